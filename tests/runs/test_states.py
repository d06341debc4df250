"""The ids, subsets and arcs that the graph gives to the states of a run."""

from itertools import product
from random import Random

import pytest
from brute import SPACES, random_case

import gsgraph
from gsgraph.run_kinds.path_graph import PathGraph
from gsgraph.run_kinds.states import state_id
from gsgraph.runs.reference import definitions_of

OTHER_KINDS = [
    gsgraph.build("examples/wancy.txt", operations="mitochondrial"),
    gsgraph.build("examples/plasmids.txt", source="first", target="second", genes="all"),
    gsgraph.build("examples/tem1.csv", steps="increasing"),
]


def assert_arcs_are_all_steps(run):
    defined, vertices = definitions_of(run.instance), run.vertices
    expected = {
        (i, j)
        for (i, a), (j, b) in product(enumerate(vertices), repeat=2)
        if a.level is not None and b.level == a.level + 1
        if defined.leads_to(a.state, b.state, 1) and defined.allows(a.state, b.state)
    }
    arcs = [link[1:3] for link in PathGraph(run).links() if link.type == "ARC"]
    assert sorted(arcs) == sorted(expected)
    return len(arcs)


@pytest.mark.parametrize("kind", SPACES)
def test_arcs_are_all_the_steps_between_stored_states(kind):
    rng, arcs = Random(1), 0
    for _ in range(25):
        instance = gsgraph.load(random_case(kind, rng))
        arcs += assert_arcs_are_all_steps(gsgraph.record(gsgraph.solve(instance, "search")))
        arcs += assert_arcs_are_all_steps(gsgraph.routes(instance).record(max_trace=60))
    assert arcs > 50


@pytest.mark.parametrize("instance", OTHER_KINDS, ids=["mitochondrial", "all genes", "step rule"])
def test_arcs_of_the_other_kinds(instance):
    assert assert_arcs_are_all_steps(gsgraph.routes(instance).record())
    assert assert_arcs_are_all_steps(gsgraph.record(gsgraph.solve(instance)))


def random_genome(rng, genes):
    words = [rng.choice(["", "-"]) + gene for gene in rng.sample(genes, len(genes))]
    marked = [f"{word} {rng.choice(['', '', '$', '@'])}" for word in words[:-1]]
    return " ".join([*marked, words[-1], rng.choice("$@")])


def test_a_genome_has_one_id_whatever_the_target():
    rng, genes = Random(1), list("abcd")
    plain = gsgraph.Genomes.from_text("a b c d $", "a b c d $")
    pairs = set()
    for _ in range(400):
        genome = random_genome(rng, genes)
        instance = gsgraph.Genomes.from_text(genome, random_genome(rng, genes))
        pairs.add((plain.encode(genome), state_id(instance, instance.source)))
    genomes, ids = map(set, zip(*pairs, strict=True))
    assert 200 < len(genomes) == len(ids) == len(pairs) < 400


def test_a_genome_that_lacks_genes_has_the_id_of_what_is_there():
    keys = {"problem": "genomes", "source": "a -b $", "target": "a x b $", "genes": "all"}
    lacking, whole = gsgraph.load(keys), gsgraph.Genomes.from_text("b -a $", "a b $")
    assert state_id(lacking, lacking.source) == state_id(whole, whole.source)


def test_ids_never_change_since_stored_graphs_hold_them():
    instances = [
        gsgraph.build(dimension=3),
        gsgraph.build(permutation="2 1 3"),
        gsgraph.build("examples/tem1.csv"),
        gsgraph.Genomes.from_text("a -b $ c @", "a b $ c @"),
    ]
    assert [state_id(instance, instance.target) for instance in instances] == [
        "0a24e36a50882a2b",
        "fb49e246b413fb53",
        "b3c4dc37fff1e33f",
        "1f23e2376b854417",
    ]


def test_an_involutions_vertices_have_their_subsets():
    instance = gsgraph.build(permutation="2 1 3 5 4", forbid=["2 1 3 4 5", "3 2 1 4 5"])
    nodes = PathGraph(gsgraph.record(gsgraph.solve(instance))).nodes()
    assert {x["name"]: x.get("subset") for labels, x in nodes if "Vertex" in labels} == {
        "⟨2 1 3 5 4⟩": [],
        "⟨1 2 3 5 4⟩": [1],
        "⟨2 1 3 4 5⟩": [2],
        "⟨1 2 3 4 5⟩": [1, 2],
        "⟨3 2 1 4 5⟩": None,
    }
