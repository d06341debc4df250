"""Sets of genomes: entries against `solve`, and the network and the tree by their definitions."""

import csv
import json
import shlex
from itertools import combinations
from random import Random

import networkx
import numpy as np
import pytest
from Bio import Phylo
from brute_genomes import random_genome, written
from brute_indels import random_rows
from commonnexus import Nexus
from helpers import HOSTILE

import gsgraph
from benchmarks.annotations import mitochondria
from gsgraph.genomes.sets import pairs
from gsgraph.genomes.sets.network import NONE, neighbour_joining, spanning_network

SET = {
    "one": "1 2 3 4 5 @",
    "its mirror": "-3 -2 -1 -5 -4 @",
    "O'Brien_2": "1 -3 -2 4 5 @",
    "=far": "1 3 -5 2 4 @",
    "short": "1 2 4 5 @",
}


def file_of(folder, genomes, name="set.txt"):
    (folder / name).write_text("".join(f">{name}\n{order}\n" for name, order in genomes.items()))
    return folder / name


def by_solve(file, source, target, **options):
    try:
        return gsgraph.solve(gsgraph.build(file, source=source, target=target, **options)).distance
    except gsgraph.InputError:
        return None


def unequal(rng):
    return written(random_rows(rng, rng.choices(range(1, 9), k=rng.randint(2, 8))))


@pytest.mark.filterwarnings("ignore::gsgraph.InputWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda rng: random_genome(rng, 5, "dcj"), {}),
        (lambda rng: random_genome(rng, 4, "linear"), {"operations": "reversal"}),
        (lambda rng: random_genome(rng, 5, "circular"), {"operations": "reversal"}),
        (unequal, {}),
        (unequal, {"operations": "reversal"}),
        (unequal, {"genes": "all"}),
    ],
)
def test_an_entry_is_what_solve_gives(tmp_path, make, options, seed):
    rng = Random(seed)
    file = file_of(tmp_path, {f"g{i}": make(rng) for i in range(7)})
    found = gsgraph.distances(file, **options)
    for (i, a), (j, b) in combinations(enumerate(found.names), 2):
        assert found.matrix[i][j] == found.matrix[j][i] == by_solve(file, a, b, **options)
        if found.matrix[i][j] is not None:
            assert gsgraph.pair(found, a, b).distance == found.matrix[i][j]
    assert gsgraph.verify(found).valid


@pytest.mark.parametrize("genes", ["shared", "all"])
def test_open_trnas_are_matched_for_each_pair(tmp_path, genes):
    (file := tmp_path / "set.gb").write_text("\n".join(mitochondria(5)))
    found = gsgraph.distances(file, genes=genes)
    assert found.matrix[0] == [
        0,
        *(by_solve(file, "M0", f"M{i}", genes=genes) for i in range(1, 5)),
    ]
    assert gsgraph.verify(found).checks[1].note == ""
    assert "The core is 33 of" in gsgraph.distances(file, genes="core").notes[-1]


@pytest.mark.parametrize("seed", range(20))
def test_the_network_is_the_union_of_all_minimum_spanning_trees(seed):
    table = np.triu(np.random.default_rng(seed).integers(NONE, 4, (7, 7), np.int32), 1)
    table += table.T
    edges = [(a, b, int(table[a, b])) for a, b in combinations(range(7), 2) if table[a, b] != NONE]

    def is_needed(a, b, length):
        shorter = networkx.empty_graph(7)
        shorter.add_edges_from(edge[:2] for edge in edges if edge[2] < length)
        return not networkx.has_path(shorter, a, b)

    assert spanning_network(table) == [edge for edge in edges if is_needed(*edge)]


@pytest.mark.parametrize("seed", range(5))
def test_neighbour_joining_finds_the_tree_that_made_the_distances(seed):
    rng, made = Random(seed), networkx.random_labeled_tree(16, seed=seed)
    networkx.set_edge_attributes(made, {edge: rng.randint(1, 9) for edge in made.edges}, "weight")
    leaves = [node for node, degree in made.degree if degree == 1]
    table = networkx.floyd_warshall_numpy(made, range(16))[leaves][:, leaves]
    tree, found = neighbour_joining(table.astype(np.int32)), networkx.Graph()
    for node, children in enumerate(tree.children):
        found.add_weighted_edges_from((node, child, tree.lengths[child]) for child in children)
    apart = networkx.floyd_warshall_numpy(found, sorted(found))[: len(leaves), : len(leaves)]
    assert apart == pytest.approx(table)


def test_each_format_opens_in_a_library_that_reads_it(cli, tmp_path):
    out = {
        suffix: tmp_path / f"out.{suffix}"
        for suffix in ["tsv", "csv", "phy", "nex", "nwk", "graphml"]
    }
    asked = [word for file in out.values() for word in ("-o", file)]
    done = cli(
        "distances", file_of(tmp_path, SET), "--genes", "all", "--no-store", "--json", *asked
    )
    matrix, names = done.json["matrix"], list(SET)
    assert done.json["groups"][0] == ["one", "its mirror"]
    assert "triangle inequality" in done.err
    for suffix, delimiter in ("tsv", "\t"), ("csv", ","):
        head, *rows = csv.reader(out[suffix].open(), delimiter=delimiter)
        assert head[1:] == [name.replace("=", "'=") for name in names]
        assert [list(map(int, row[1:])) for row in rows] == matrix
    assert np.loadtxt(out["phy"], skiprows=1, usecols=range(1, 6)).tolist() == matrix
    nexus = Nexus.from_file(out["nex"]).DISTANCES.get_matrix()
    assert [[nexus[a][b] for b in names] for a in names] == matrix
    tree = Phylo.read(out["nwk"], "newick")
    assert sorted(leaf.name for leaf in tree.get_terminals()) == sorted(names)
    assert tree.distance("one", "its mirror") == 0
    graph = networkx.read_graphml(out["graphml"])
    assert graph.nodes["0"]["members"] == 2
    assert graph.number_of_edges() == len(done.json["network"])


def test_a_bad_genome_is_reported_and_the_others_go_on(cli, tmp_path):
    file = file_of(tmp_path, SET | {"open": "1 2 3", "empty": "", "alien": "x y @"})
    out = "-o", tmp_path / "out.phy", "--plot", tmp_path / "out.svg"
    done = cli("distances", file, tmp_path / "gone.gb", "--no-store", "--json", *out)
    assert done.json["matrix"][0] == [0, 0, 1, 4, 0, None, None, None]
    assert done.json["matrix"][5] == [None] * 8
    for words in "open: nothing says", "empty: it has no gene", "gone.gb", "one and alien share no":
        assert words in done.err
    assert "leaves out open, empty, alien" in done.err
    assert "grey: no distance" in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("genomes", "options", "words"),
    [
        ({"a": "1 2 @"}, [], "two or more"),
        ({"a": "1 2", "b": "2 1"}, [], "give --circular or --linear"),
        ({"a": "1 @", "b": "2 @"}, ["--genes", "core"], "no gene is in every genome"),
        (SET, ["-o", "out.xls"], "must end in .tsv"),
        (SET, ["--genes", "all", "--operations", "reversal"], "the others cannot delete"),
        ({str(i): "1 @" for i in range(5001)}, [], "limit of 5,000"),
    ],
)
def test_what_cannot_be_compared_is_refused(cli, tmp_path, genomes, options, words):
    assert words in cli("distances", file_of(tmp_path, genomes), *options, status=2).err


def test_a_large_set_is_summarised(cli, tmp_path):
    rng = Random(0)
    file = file_of(tmp_path, {f"g{i}": random_genome(rng, 9, "circular") for i in range(30)})
    assert "with a median of" in cli("distances", file, "--no-store").out
    assert "30  g29" in cli("distances", file, "--no-store", "--full").out


def test_workers_give_the_same_and_a_time_limit_gives_bounds(cli, tmp_path, monkeypatch):
    rng = Random(3)
    orders = (written(random_rows(rng, [*range(1, 7)] * 3)) for _ in range(3))
    file = file_of(tmp_path, dict(zip("abc", orders, strict=True)))
    monkeypatch.setattr(pairs, "SECONDS_ALONE", 0)
    asked = "distances", file, "--genes", "all", "--no-store", "--json"
    stopped = cli(*asked, "--time-limit", 0, "--jobs", 2, status=3).json
    assert stopped["matrix"][0] == [0, None, None]
    assert [pair["bounds"][0] < pair["bounds"][1] for pair in stopped["unknown"]] == [True] * 3
    file = file_of(tmp_path, SET)
    assert cli(*asked, "--jobs", 2).json == cli(*asked, "--jobs", 1).json


def test_verify_finds_a_wrong_entry(cli, tmp_path):
    cli("distances", file_of(tmp_path, SET), "--no-store", "-o", run := tmp_path / "run.json")
    cli("verify", run)
    content = json.loads(run.read_text())
    content["table"][0][1] = content["table"][1][0] = 2
    run.write_text(json.dumps(content))
    assert "is 1, not 2" in cli("verify", run, status=1).out
    run.write_text(json.dumps(content | {"places": [0, 0, 1, 2, 9]}))
    assert "its places" in cli("verify", run, status=2).err


def test_a_stored_set_leads_from_an_edge_to_its_scenario(store, cli, cypher, tmp_path):
    hostile = " ".join(HOSTILE.replace("#", "").replace("//", "").split())
    file = file_of(tmp_path, SET | {hostile: "1 2 3 4 5 5 @"})
    answer = cli("distances", file, "--genes", "all", "--json").json
    assert store.load("last").to_dict() | {"run": answer["run"]} == answer
    assert cli("runs", "show", "last", "--json").json["matrix"] == answer["matrix"]
    assert "distances" in cli("runs", "list").out
    assert "NEAR" in cli("browse", "last", "--no-open").out
    assert [row["names"] for row in store.query("equal-genomes")] == [["one", "its mirror"]]
    nearest = cli("query", "nearest", "--param", "genome=its mirror", "--json").json["rows"]
    assert [row["distance"] for row in nearest] == sorted(answer["matrix"][0][2:])

    edges = [row["near"] for row in store.query("network")]
    assert len(edges) == len(answer["network"])
    for edge in edges:
        words = shlex.split(edge["solve"])
        instance = cli(*words[1:-4]).out
        assert (
            cli(*words[-2:], "--no-store", "--json", stdin=instance).json["distance"]
            == edge["distance"]
        )

    cli("report", "last", "-o", page := tmp_path / "run.html")
    assert "Minimum spanning network" in page.read_text()
    assert "<script" not in page.read_text()
    cli("runs", "export", "last", "-o", tmp_path / "again.nwk")
    assert "has no path" in cli("runs", "path", "last", status=2).err
    cli("verify", "last")
    cypher("MATCH ()-[near:NEAR]->() WITH near LIMIT 1 SET near.distance = 9")
    assert "NEAR" in cli("verify", "last", status=1).out
    cli("runs", "delete", "last", "--yes")
    assert not store.cypher("MATCH (g:Genome) RETURN g")
