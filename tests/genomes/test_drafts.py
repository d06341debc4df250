"""Drafts, short blocks, folders, and what a set says of its entries. All genomes are made up."""

from itertools import pairwise, product
from random import Random

import numpy as np
import pytest
from annotated import in_a_row
from helpers import refused

import gsgraph
from gsgraph.genomes.sets.network import groups_at_zero

pytestmark = pytest.mark.filterwarnings("ignore:genes are matched by name alone")


def joinings(tips):
    """Every way to join some of them in pairs."""
    if not tips:
        yield []
        return
    first, *rest = tips
    yield from joinings(rest)
    for other in rest:
        yield from ([(first, other), *more] for more in joinings([x for x in rest if x != other]))


def ends(gene):
    return (2 * gene, 2 * gene + 1) if gene > 0 else (-2 * gene + 1, -2 * gene)


def dcj(one, other, n):
    """From the joins of each: genes, less cycles and half the paths with an odd number of ends."""
    parts = {end: {end} for end in range(2, 2 * n + 2)}
    for a, b in one + other:
        for end in (merged := parts[a] | parts[b]):
            parts[end] = merged
    distinct = {frozenset(part) for part in parts.values()}
    cycles = sum(sum(a in part for a, _ in one + other) == len(part) for part in distinct)
    return n - cycles - sum(len(part) % 2 for part in distinct) // 2


@pytest.mark.parametrize("seed", range(40))
def test_a_draft_is_as_near_as_its_best_joining(tmp_path, seed):
    random, text, choices = Random(seed), "", []
    for name in "ab":
        genes = [gene * random.choice([1, -1]) for gene in random.sample(range(1, 8), 7)]
        cuts = [0, *sorted(random.sample(range(1, 7), random.randint(0, 2))), 7]
        rows = [(genes[a:b], random.choice("$$$@")) for a, b in pairwise(cuts)]
        text += f">{name}\n" + "".join(f"{' '.join(map(str, x))} {mark}\n" for x, mark in rows)
        closed = (row + row[: mark == "@"] for row, mark in rows)
        fixed = [(ends(a)[1], ends(b)[0]) for row in closed for a, b in pairwise(row)]
        tips = [tip for x, mark in rows if mark == "$" for tip in (ends(x[0])[0], ends(x[-1])[1])]
        choices.append([fixed + more for more in joinings(tips)])
    (tmp_path / "drafts").write_text(text)
    least = min(dcj(one, other, 7) for one, other in product(*choices))
    instance = gsgraph.build(tmp_path / "drafts", draft=True)
    assert instance.distance == least
    assert gsgraph.verify(gsgraph.record(gsgraph.solve(instance))).valid
    assert gsgraph.build(tmp_path / "drafts", draft=True, genes="all").distance == least


def pieces(*orders, name="X", source=()):
    rows = enumerate(orders)
    return "".join(in_a_row(f"{name}{i}", x, shape="linear", source=source) for i, x in rows)


WHOLE = in_a_row("W", "a b c d e f", source=())


@pytest.mark.parametrize(
    ("about", "options", "distance"),
    [
        ({"name": "contig"}, {}, 0),
        ({"name": "NODE_"}, {"circular": True}, 0),
        ({"name": "contig"}, {"operations": "reversal"}, 0),
        ({"name": "contig"}, {"draft": False}, 2),
        ({"source": ['organelle="mitochondrion"']}, {}, 0),
        ({}, {}, 2),
        ({}, {"draft": True}, 0),
        ({}, {"circular": True}, 1),
    ],
)
def test_which_records_are_contigs(build, about, options, distance):
    draft = pieces("-c -b -a", "d e f", **about)
    assert build(draft, WHOLE, target="second", **options).distance == distance


def test_a_draft_stays_one_when_its_genes_are_given_back(build, cli, tmp_path):
    (tmp_path / "draft").write_text(pieces("-c -b -a", "d e f", name="contig"))
    printed = cli("genes", tmp_path / "draft").out
    assert build(printed, WHOLE, target="second", circular=True).distance == 0


def test_a_contig_that_nothing_places_is_no_event(build):
    draft = pieces("a b c", "x y", "d e z f", name="contig")
    instance = build(draft, WHOLE, target="second", genes="all")
    assert (instance.distance, instance.why_dropped["unplaced"]) == (1, ["x", "y"])


def test_reversals_refuse_a_draft_that_stays_in_pieces(build):
    draft = pieces("a b c", "d e f", name="contig")
    with refused("still in 2 pieces"):
        build(draft, draft, target="second", operations="reversal")


def test_short_blocks_go_from_the_shortest_up(build):
    """Without 9, the runs on its two sides are one."""
    order = [1, 2, 9, 3, 4, -6, -5, 7, 8, *range(10, 61)]
    text = f">a\n{' '.join(map(str, order))} @\n>b\n{' '.join(map(str, range(1, 61)))} @"
    assert "With --min-block 1, 3, 5, 10, 20 the distance is 3, 0, 0, 0, 0" in build(text).notes
    for least, dropped in (2, ["9"]), (4, ["5", "6", "9"]):
        assert build(text, min_block=least).why_dropped == {"short_block": dropped}
    with refused("share no run of 99 genes"):
        build(text, min_block=99)
    with refused("must be 1 or more"):
        build(text, min_block=0)


def strain(name, order):
    return in_a_row(name, order, source=['organism="Testus unus"', f'strain="{name}x"'])


def test_a_set_tells_of_stray_genes(tmp_path, cli):
    genes = [f"g{chr(97 + i % 26)}{i}" for i in range(60)]
    orders = {"A": genes, "B": [*genes[:9], *genes[10:30], genes[9], *genes[30:]], "C": genes[1:]}
    for name, order in orders.items():
        (tmp_path / f"{name}.gb").write_text(strain(name, " ".join(order)))
    shown = cli("distances", tmp_path, "--no-store").out
    assert "Testus unus Bx" in shown
    assert "2*" in shown
    assert "Marked *, 2 pairs: steps go to single genes" in shown
    for genes in "shared", "core", "all":
        doubts = gsgraph.distances(tmp_path, genes=genes).to_dict()["doubts"]
        assert doubts[0] == {"from": "A.1", "to": "B.1", "why": ["stray"]}
    found = gsgraph.distances(tmp_path, min_block=2)
    assert (found.matrix[0], found.kept[0]) == ([0, 0, 0], [60, 59, 59])
    gsgraph.write_run(found, tmp_path / "run.json")
    again = gsgraph.read_run(tmp_path / "run.json")
    assert again.to_dict() == found.to_dict()
    assert gsgraph.verify(again).valid
    assert gsgraph.pair(again, "Testus unus Ax", "B.1").distance == 0


def test_a_set_tells_of_a_flipped_small_region(tmp_path):
    for name, small in ("A", "ndhF ccsA"), ("B", "-ccsA -ndhF"):
        order = f"psbA matK rbcL atpB rrn16 {small} -rrn16"
        (tmp_path / f"{name}.gb").write_text(in_a_row(name, order, source=['organelle="plastid"']))
    assert gsgraph.distances(tmp_path).to_dict()["doubts"][0]["why"] == ["flip"]


def test_a_folder_gives_one_file_for_each_name(tmp_path):
    for sample in "ba":
        (folder := tmp_path / sample / "out").mkdir(parents=True)
        (folder / "result.gbk").write_text(WHOLE)
        for name in "result.bed", "log.txt", ".hidden.gb":
            (folder / name).write_text("no genome")
    found = gsgraph.distances(tmp_path)
    assert (found.names, found.errors) == (["a", "b"], [])
    assert "passed over a/out/log.txt" in found.notes[0]
    assert [genome.name for genome in gsgraph.genes(tmp_path)] == ["a", "b"]
    (tmp_path / "empty").mkdir()
    with refused("no file of genomes"):
        gsgraph.genes(tmp_path / "empty")


def test_what_fits_two_orders_is_drawn_with_neither():
    table = np.array([[0, 0, 0, 0], [0, 0, 0, 2], [0, 0, 0, 3], [0, 2, 3, 0]], np.int32)
    assert groups_at_zero(table, [False, True, True, True]) == ([[1, 2], [3]], [0])


def test_the_dot_plot_names_chromosomes(build):
    genes = [f"g{chr(97 + i % 26)}{i}" for i in range(300)]

    def genome(order):
        halves = zip(["I", "II"], [order[:150], order[150:]], strict=True)
        return "".join(pieces(" ".join(x), name=n, source=[f'chromosome="{n}"']) for n, x in halves)

    instance = build(genome(Random(0).sample(genes, 300)), genome(genes), target="second")
    [axes] = gsgraph.solve(instance).figure("scenario").axes
    assert sorted(label.get_text() for label in axes.get_xticklabels()) == ["I", "II"]


def test_a_set_with_a_draft_is_stored_whole(store, cypher, tmp_path):
    (tmp_path / "draft.gb").write_text(pieces("a -b c", "d e f x", name="contig"))
    (tmp_path / "whole.gb").write_text(strain("W", "a b c d e f"))
    found = gsgraph.distances(tmp_path)
    assert store.load(store.save(found)).to_dict() == found.to_dict()
    assert store.verify(found.id).valid
    assert cypher("MATCH ()-[edge:NEAR]->() RETURN edge.caveats").records[0][0] == ["draft"]
