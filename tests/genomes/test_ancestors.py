"""`ancestors`: medians against brute force, known histories, trees as programs write them."""

import json
import math
from dataclasses import replace
from functools import cache
from random import Random

import dendropy
import pytest

import gsgraph
from benchmarks.histories import History, mitochondrial_step
from gsgraph.genomes.ancestry.adjacencies import ABSENT, complete_from, dcj_distance, restrict_to
from gsgraph.genomes.ancestry.medians import Shape, median
from gsgraph.genomes.ancestry.trees import read_tree


@cache
def every_genome(genes):
    """Each as the partners of its ends."""

    def matchings(ends):
        if not ends:
            yield {}
        for other in ends:
            for rest in matchings([end for end in ends[1:] if end != other]):
                yield {ends[0]: other, other: ends[0]} | rest

    return [tuple(x[end] for end in range(2 * genes)) for x in matchings(list(range(2 * genes)))]


def steps(a, b):
    """A component of e ends takes e / 2 - 1 steps if it is a cycle, and else half of e."""
    total, left = 0, {end for end, other in enumerate(a) if other != ABSENT}
    while left:
        for end in (component := [left.pop()]):
            component += (new := {a[end], b[end]} & left)
            left -= new
        total += len(component) // 2 - all(a[end] != end != b[end] for end in component)
    return total


def rows(genome):
    left = set(range(len(genome) // 2))
    for end in sorted(range(len(genome)), key=lambda end: genome[end] != end):
        row, closed = [], genome[end] != end
        while end // 2 in left:
            left.remove(end // 2)
            row.append(f"{'-' * (end % 2)}{end // 2 + 1}")
            end = genome[end ^ 1]
        if row:
            yield " ".join(row) + (" @" if closed else " $")


def written(tmp_path, orders):
    (file := tmp_path / "leaves.txt").write_text("".join(f">{k}\n{v}\n" for k, v in orders.items()))
    return file


@pytest.mark.parametrize("seed", range(4))
def test_medians_of_any_genomes_match_brute_force(seed):
    random, every = Random(seed), every_genome(4)
    for _ in range(25):
        three = random.choices(every, k=3)
        least = min(sum(dcj_distance(x, genome) for x in three) for genome in every)
        found = median(three, Shape(), random, math.inf)
        assert sum(steps(x, found.genome) for x in three) == found.least == least
        assert dcj_distance(*three[:2]) == steps(*three[:2])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_three_leaves_get_the_least_score_of_their_shape(seed, tmp_path):
    random, texts = Random(seed), {x: " ".join(rows(x)) for x in every_genome(5)}
    marks = ["@", "$", "$$"][seed % 3]
    three = random.sample(
        [x for x, text in texts.items() if "".join(c for c in text if c in "@$") == marks], 3
    )
    file = written(tmp_path, dict(zip("abc", map(texts.get, three), strict=True)))
    scores = {x: sum(dcj_distance(x, leaf) for leaf in three) for x in texts}
    for any_shape in True, False:
        fitting = (x for x in texts if any_shape or texts[x].count("@") <= marks.count("@"))
        found = gsgraph.ancestors(
            file, tree="((a,b),c);" if seed % 2 else "(a,b,c);", any_shape=any_shape, seed=seed
        )
        assert found.score == found.lower_bound == min(map(scores.get, fitting))
        assert gsgraph.verify(found).valid


def test_what_a_leaf_lacks_can_be_put_back_at_no_cost():
    random, every = Random(0), every_genome(5)
    for _ in range(300):
        guide, other = random.choices(every, k=2)
        lacking = random.sample(range(5), random.randint(1, 4))
        leaf = restrict_to(other, tuple(ABSENT if end // 2 in lacking else 0 for end in range(10)))
        whole = complete_from(leaf, guide, random)
        assert restrict_to(whole, leaf) == leaf
        assert steps(whole, guide) == steps(leaf, restrict_to(guide, leaf))


@pytest.mark.parametrize("operations", ["dcj", "reversal", "mitochondrial"])
def test_a_sparse_history_is_found_again(operations, tmp_path):
    true = History(
        12, 60, 9, seed=3, **({"step": mitochondrial_step} if operations == "mitochondrial" else {})
    )
    (file := tmp_path / "leaves.txt").write_text(true.genomes())
    found = gsgraph.ancestors(file, tree=true.tree(), operations=operations, seed=1)
    assert found.lower_bound <= found.score <= 9
    right = [branch.distance == true.events[int(branch.name[1:])] for branch in found.branches]
    assert sum(right) >= len(right) - 2 * (operations == "mitochondrial")
    assert gsgraph.verify(found).valid


def test_the_answer_is_the_same_on_any_number_of_cores(tmp_path, monkeypatch):
    monkeypatch.setattr("gsgraph.core.workers.POOL_FROM_SECONDS", 0)
    true = History(8, 20, 16)
    (file := tmp_path / "leaves.txt").write_text(true.genomes())
    one, two = (
        gsgraph.ancestors(file, tree=true.tree(), seed=1, jobs=n, rule="no-circles") for n in (1, 2)
    )
    assert one.to_dict() == two.to_dict()


TWICE = {
    "a": "1 -2 3 4 5 6 7 8 @",
    "b": "1 2 3 4 5 6 7 8 @",
    "c": "1 2 3 4 5 7 8 @",
    "d": "1 2 3 4 5 6 7 8 @",
    "e": "1 -2 3 4 5 -6 7 8 @",
    "f": "1 2 3 4 5 6 7 8 9 @",
    "spare": "1 2 @",
}
TREE = "((a,b),(c,d),(e,f));"


def test_an_event_that_recurs_and_a_gene_that_a_leaf_lacks(tmp_path):
    file = written(tmp_path, TWICE)
    found = gsgraph.ancestors(file, tree=TREE, seed=1)
    [(event, branches)] = found.recurrent
    assert (found.score, event.label, branches, event.agreed) == (
        3,
        "inversion of 2",
        ["a", "e"],
        True,
    )
    assert all(node.agreed and node.order == TWICE["b"] for node in found.ancestors)
    assert "tree lacks them: spare" in "".join(found.notes)
    assert gsgraph.ancestors(file, tree=TREE, genes="core").score == 2


def test_the_side_of_the_root_on_which_an_event_lies_is_in_doubt(tmp_path):
    found = gsgraph.ancestors(written(tmp_path, TWICE), tree="(b,(d,f),a);", outgroup="a")
    assert [node.agreed for node in found.ancestors] == [False, True, True]
    assert [(x.name, x.events[0].agreed) for x in found.branches if x.events] == [("a", False)]
    assert found.root == "the root joins a and b +2"


def test_no_ancestor_is_forbidden_and_a_blocked_branch_is_named(tmp_path):
    file = written(
        tmp_path,
        {"a": "1 -2 3 4 5 6 @", "b": "1 2 3 -4 5 6 @", "c": "1 2 3 4 5 -6 @", "x": "1 2 3 4 5 6 @"},
    )
    assert gsgraph.ancestors(file, tree="(a,b,c);").score == 3
    found = gsgraph.ancestors(file, tree="(a,b,c);", forbid="x")
    assert (found.score, found.is_least) == (4, True)
    assert found.ancestors[0].order != "1 2 3 4 5 6 @"
    assert gsgraph.verify(found).valid
    with pytest.raises(gsgraph.InputError, match="leaf 'a' is ruled out by 'apart 1 2'"):
        gsgraph.ancestors(file, tree="(a,b,c);", rule="apart 1 2")

    file = written(tmp_path, {"a": "1 2 3 4 5 @", "b": "1 2 3 4 5 @", "c": "1 -2 3 -4 5 @"})
    found = gsgraph.ancestors(file, tree="(a,b,c);", forbid=["1 -2 3 4 5 @", "1 2 3 -4 5 @"])
    assert "a set of 2 forbidden states" in found.branches[2].blocked
    assert gsgraph.solve(gsgraph.pair(found, "A1", "c")).answer == "no"
    assert gsgraph.verify(found).valid
    for place, claim in [
        (3, {"blocked": None}),
        (3, {"blocked": "a rule blocks every path"}),
        (3, {"blocked": "unknown"}),
        (3, {"lost": ["5"]}),
        (1, {"blocked": "a rule blocks every path"}),
        (0, {"blocked": "a rule blocks every path"}),
        (0, {"gained": ["5"]}),
    ]:
        nodes = list(found.nodes)
        nodes[place] = replace(nodes[place], **claim)
        assert not gsgraph.verify(replace(found, nodes=nodes)).valid, claim


NEXUS = """#NEXUS
[ID: 123]
begin taxa; dimensions ntax=4;
  taxlabels Homo_sapiens 'Gallus gallus'[&!color=#ff0000] lamprey fly; end;
begin trees;
  translate 1 Homo_sapiens, 2 'Gallus gallus', 3 lamprey, 4 fly;
  tree con_50_majrule = [&U] (4[&prob=1.0,hpd={0.1,0.2}]:1e-02[&mean=1],
    3:0.1,(1:0.2,2:0.1)[&prob=0.9]:0.3);
end;
begin figtree; set appearance.backgroundColour=#ffffff; end;
"""


@pytest.mark.parametrize(
    "text",
    [
        NEXUS,
        "(fly:0.1,lamprey:0.2,(human:0.1,chicken:1e-06)98.5/100:0.3);\n",
        "(fly:0.1,lamprey:0.2,(human:0.1,chicken:0.1):0.3[100]):0.0;",
        "[&U] ('Drosophila melanogaster',\r\n ((Petromyzon_marinus)), (HUMAN,chicken)1e2)",
        "(fly,lamprey,(human,chicken));\n(fly,(chicken,human),lamprey);",
    ],
)
def test_trees_as_programs_write_them(text, tmp_path):
    (file := tmp_path / "tree").write_text(text)
    found = gsgraph.ancestors("examples/genbank", tree=file, operations="dcj", seed=1)
    assert {x.name: x.parent for x in found.branches} == {
        **dict.fromkeys(["fly", "lamprey", "A2"], "A1"),
        **dict.fromkeys(["human", "chicken"], "A2"),
    }


@pytest.mark.parametrize(
    ("tree", "options", "words"),
    [
        ("(human,(chiken,fly));", [], "nearest names are chicken"),
        ("(human,(chicken,fly);", [], "line 1"),
        ("(human,(human,fly));", [], "several leaves called human"),
        ("(human,(Homo_sapiens,fly));", [], "genome of the leaf 'human' too"),
        ("(human,(,fly));", [], "no name"),
        ("(human,(chicken,fly));(fly,(chicken,human));", [], "2 trees that differ"),
        (">human", [], "no tree"),
        (
            "((human,fly),(chicken,lamprey));",
            ["--outgroup", "fly,lamprey"],
            "no branch of the tree",
        ),
        ("(human,chicken);", ["--genes", "all"], "not for ancestors"),
        ("(human,chicken);", ["--forbid", "human"], "'human' is forbidden"),
    ],
)
def test_refusals(cli, tmp_path, tree, options, words):
    (file := tmp_path / "tree.nwk").write_text(tree)
    assert words in cli("ancestors", "examples/genbank", "--tree", file, *options, status=2).err


def test_a_ladder_of_thousands_of_leaves_is_read():
    assert (
        len(read_tree("(" * 2999 + "x" + "".join(f",x{i})" for i in range(2999)) + ";").leaves)
        == 3000
    )


def test_clades_of_one_order_are_drawn_as_one(tmp_path):
    [axes] = gsgraph.ancestors(written(tmp_path, TWICE), tree=TREE, seed=1).figure().axes
    texts = [text.get_text() for text in axes.texts]
    assert {"d +1", "a", "b", "e", "f"} <= set(texts)
    assert sum(text.endswith("inversion of 2") for text in texts) == 1


def test_it_is_stored_queried_written_and_verified(store, cli, tmp_path):
    (tree := tmp_path / "in.nwk").write_text(TREE)
    files = [tmp_path / f"out.{suffix}" for suffix in ("nwk", "txt", "tsv", "json")]
    outputs = [word for file in files for word in ("-o", file)]
    answer = cli(
        "ancestors",
        written(tmp_path, TWICE),
        "--tree",
        tree,
        "--rule",
        "together 3 4",
        *outputs,
        "--json",
    ).json
    assert store.load("last").to_dict() | {"run": answer["run"]} == answer
    assert store.verify("last").valid
    total = "MATCH (:Ancestor {run: $run})-[b:BRANCH]->(:Genome) RETURN sum(b.distance) AS steps"
    assert store.cypher(total, {"run": answer["run"]}) == [{"steps": 3}]
    assert [row["event"] for row in store.query("lineage", genome="e")] == [
        "inversion of 2",
        "inversion of 6",
    ]
    assert store.query("recurrent") == [
        {"event": "inversion of 2", "branches": 2, "to": ["a", "e"]}
    ]
    pair = cli("runs", "pair", "last", "A4", "e").out
    assert cli("count", "-", "--json", stdin=pair).json["count"] == "2"
    cli("report", "last", "-o", tmp_path / "run.html")
    assert "On several branches" in (tmp_path / "run.html").read_text()

    assert dendropy.Tree.get(path=files[0], schema="newick").length() == 3
    assert [genome.name for genome in gsgraph.genes(files[1])] == ["A1", "A2", "A3", "A4"]
    assert len(files[2].read_text().splitlines()) == 4
    content = json.loads(files[3].read_text())
    content["nodes"][1]["order"] = "1 2 3 4 5 6 -7 8 @"
    files[3].write_text(json.dumps(content))
    assert "the distance is 1, not 0" in cli("verify", files[3], status=1).out
