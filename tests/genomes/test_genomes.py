"""Distances, steps and events of genomes. test_counting.py has their counts and samples."""

from collections import Counter
from itertools import pairwise, permutations, product
from math import factorial
from random import Random

import pytest
from brute import GENOMES, Brute, random_case
from brute_genomes import distances, parse, random_genome, written
from scipy.stats import chisquare

import gsgraph
from benchmarks import genomes
from gsgraph import Genomes
from gsgraph.genomes.rearrangements.dcj import Recombinations
from gsgraph.genomes.rearrangements.reversals import breakpoint_graph
from gsgraph.runs.reference import definitions_of


def signed(order):
    return gsgraph.build(permutation=order, operations="reversal")


@pytest.mark.slow
def test_the_reversal_distance_of_every_order_of_six():
    known = distances("linear", 6, tuple(range(1, 7)))
    assert len(known) == 2**6 * factorial(6)
    assert all(breakpoint_graph(order).distance == steps for order, steps in known.items())


def test_hurdles_and_fortresses_agree_with_the_independent_checker():
    """Components are nested and chained at random, so that every kind of obstacle occurs."""
    pieces = [[2, 1], [1, 3, 2], [-1], [2, -1], [2, 4, 3, 5, 1], [2, 4, 3, 5, 1], [2, 4, 3, 5, 1]]
    rng, extra = Random(1), Counter()
    for _ in range(300):
        order = []
        for piece in rng.choices(pieces, k=rng.randint(1, 5)):
            order += [x + len(order) * (1 if x > 0 else -1) for x in [*piece, len(piece) + 1]]
        graph, instance = breakpoint_graph(tuple(order)), signed(" ".join(map(str, order)))
        assert definitions_of(instance).distance == graph.distance
        assert len(gsgraph.solve(instance).path) == graph.distance + 1
        extra[graph.distance - sum(len(cycle) - 1 for cycle in graph.cycles)] += 1
    assert len(extra) > 4
    assert gsgraph.solve(signed("2 4 3 5 1 6 8 10 9 11 7 12 14 16 15 17 13")).distance == 16


def test_with_hurdles_a_path_may_part_shared_neighbours():
    assert gsgraph.count(signed("2 3 1 4 6 5")).count == 1540


def test_recombining_pairs():
    sums = Recombinations()
    sizes = [(1, 1), (1, 2), (1, 3), (2, 2)]
    assert [sums.pair(a, b, lambda **_: None) for a, b in sizes] == [4, 24, 196, 208]


def test_the_closed_form_agrees_with_a_sweep_on_many_chromosomes():
    rng = Random(2)
    for _ in range(25):
        instance = Genomes.from_text(*(random_genome(rng, 6, "dcj") for _ in "ab"))
        swept = definitions_of(instance).first_arrivals(10**9)[instance.target]
        assert gsgraph.count(instance).count == swept


def test_scenarios_visit_each_state_as_often_as_the_counts_say():
    """Two AA paths and two BB paths, long enough to shed cycles before they recombine."""
    space = Genomes.from_text("1 -2 -3 $ 4 -5 @ 6 $ 7 @", "1 2 3 @ 4 5 $ 6 @ 7 $").reduce().space
    rng, paths, total = Random(4), space.paths, space.paths(space.source, space.target)
    drawn = [list(space.random_path(rng)) for _ in range(6000)]
    for level in (0, 1, space.distance - 2):
        seen = Counter(path[level] for path in drawn)
        shares = [paths(space.source, v) * paths(v, space.target) / total for v in seen]
        assert sum(shares) > 0.99
        assert (
            chisquare(list(seen.values()), [6000 * x / sum(shares) for x in shares]).pvalue > 0.001
        )


def test_the_sum_over_pairings_obeys_the_budget():
    sizes = list(pairwise(sum(range(k)) for k in range(1, 42)))
    chromosomes = [(list(range(a + 1, b + 1)), number % 2) for number, (a, b) in enumerate(sizes)]
    source = written((genes, circle) for genes, circle in chromosomes)
    target = written(
        ([g for i in range(0, len(genes), 2) for g in genes[i : i + 2][::-1]], not circle)
        for genes, circle in chromosomes
    )
    with pytest.raises(gsgraph.LimitReached):
        gsgraph.count(Genomes.from_text(source, target), max_states=20)


@pytest.mark.parametrize("kind", GENOMES)
def test_events_and_spellings(kind):
    rng, seen = Random(3), set()
    for _ in range(150):
        case = random_case(kind, rng) | {"forbidden": []}
        instance, brute = gsgraph.load(case), Brute(case)
        [path] = gsgraph.sample(instance, seed=1)
        assert len(path) - 1 == brute.left[brute.source]
        for before, after in pairwise(path):
            old, new = instance.encode(before), instance.encode(after)
            assert instance.plain(new) == after
            assert (
                instance.from_stored(instance.stored(new))
                == instance.encode(instance.show(new))
                == new
            )
            move = instance.move(old, new)
            seen.add(move["event"])
            grown = len(parse(after)) - len(parse(before))
            assert grown in {
                "fusion": [-1, 0],
                "fission": [0, 1],
                "excision": [1],
                "integration": [-1],
            }.get(move["event"], [0])
            assert all(
                " ".join(filter(None, pair)) in f"{before} {before}" or "@" in before
                for pair in move["cuts"]
            )
    assert len(seen) == (6 if kind == "dcj" else 1)


def test_no_answer_depends_on_how_a_genome_is_written():
    answers = set()
    for parts in product(["1 -4 2 @", "2 1 -4 @", "4 -1 -2 @"], ["3 5 $", "-5 -3 $"]):
        for source, target in product(permutations(parts), ["1 2 3 $ 4 5 @", "5 4 @ -3 -2 -1 $"]):
            instance = Genomes.from_text(" ".join(source), target)
            answers.add(str([gsgraph.solve(instance).path, gsgraph.sample(instance, seed=1)]))
    assert len(answers) == 1


def test_a_large_scenario_is_drawn_and_verified():
    instance = Genomes.from_text(*genomes.pair(1500, 8, 120))
    [path] = gsgraph.sample(instance, seed=1)
    defined, states = definitions_of(instance), list(map(instance.encode, path))
    assert [defined.level(state) for state in states] == list(range(defined.distance + 1))
    assert gsgraph.verify(gsgraph.record(gsgraph.solve(instance))).valid
