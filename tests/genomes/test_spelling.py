"""Spelling and restoring genomes one after another gives what each gives alone."""

from itertools import pairwise
from random import Random

import pytest
from brute_genomes import written
from brute_indels import random_rows

import gsgraph
from gsgraph.core.states import formatter_of
from gsgraph.genomes import layout
from gsgraph.genomes.rearrangements import dcj


def genomes(kind, rng):
    """A few events apart or shuffled, and with genes that only one end has if `kind` is all."""
    n = rng.choice([3, 8, 30])
    genes = list(range(1, n + 1))
    if kind == "reversal":
        signed = [gene * rng.choice([1, -1]) for gene in rng.sample(genes, n)]
        mark = rng.choice("$@")
        ends = [f"{' '.join(map(str, row))} {mark}" for row in (signed, genes)]
    else:
        held = (rng.sample(genes, rng.randint(1, n)) if kind == "all" else genes for _ in "st")
        ends = [written(random_rows(rng, row)) for row in held]
    keys = {"genes": "all"} if kind == "all" else {"operations": kind}
    return gsgraph.load({"problem": "genomes", "source": ends[0], "target": ends[1]} | keys)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["dcj", "reversal", "all"])
def test_a_speller_agrees_with_the_instance_in_any_order(kind, monkeypatch):
    monkeypatch.setattr(layout, "STRETCH", 3)
    rng = Random(0)
    for _ in range(60):
        solution = gsgraph.solve(genomes(kind, rng))
        instance, states = solution.instance, solution.states
        speller, steps = formatter_of(instance), list(pairwise(states))
        for state in [*states, *rng.choices(states, k=10)]:
            assert speller.stored(state) == instance.stored(state)
            for width in (12, 40, 120):
                assert speller.show_briefly(state, width) == instance.show_briefly(state, width)
        for step in [*steps, *rng.sample(steps, len(steps))]:
            assert speller.move(*step) == instance.move(*step)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("wide", [0, 256])
@pytest.mark.parametrize("kind", ["dcj", "all"])
def test_restoring_undoes_encoding_in_any_order(kind, wide, monkeypatch):
    monkeypatch.setattr(dcj, "WIDE", wide)
    rng = Random(1)
    for _ in range(60):
        solution = gsgraph.solve(genomes(kind, rng))
        instance, (problem, _) = solution.instance, solution.work
        path = [problem.space.source, *problem.space.random_path(rng)]
        for state in [*path, *reversed(path), *rng.choices(path, k=10)]:
            restored = problem.restore(state)
            assert problem.coding.encode(restored) == state
            assert instance.from_stored(instance.stored(restored)) == restored
