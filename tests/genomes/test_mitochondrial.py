"""Mitochondrial steps, against a breadth-first search that lists every step."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations, product
from math import comb
from random import Random

import pytest

import gsgraph
from gsgraph.core.budget import Budget
from gsgraph.genomes.model import model_of
from gsgraph.genomes.rearrangements.mitochondrial.region import best_scenario, is_step
from gsgraph.genomes.rearrangements.mitochondrial.space import Region

MITO = {"operations": "mitochondrial"}


def mirror(genes):
    return tuple(-gene for gene in reversed(genes))


def opened(circle):
    """At its greatest gene, which is left out."""
    top = max(map(abs, circle))
    circle = circle if top in circle else mirror(circle)
    at = circle.index(top)
    return circle[at + 1 :] + circle[:at]


def on_a_line(order):
    for i, j in combinations(range(len(order) + 1), 2):
        yield order[:i] + mirror(order[i:j]) + order[j:]
        for k in range(j + 1, len(order) + 1):
            b, c = order[i:j], order[j:k]
            yield from (order[:i] + x + order[k:] for x in (c + b, mirror(c) + b, c + mirror(b)))
    for late in product((0, 1), repeat=len(order)):
        yield tuple(gene for _, gene in sorted(zip(late, order, strict=True), key=lambda x: x[0]))


@cache
def steps(size, linear):
    """From 1..size. A circle has one more gene, and is opened at each place in turn."""
    start = tuple(range(1, size + 1))
    if linear:
        return set(on_a_line(start)) - {start}
    circle = (*start, size + 1)
    turns = (circle[i:] + circle[:i] for i in range(size + 1))
    return {opened(other) for turned in turns for other in on_a_line(turned)} - {start}


def after(order, linear):
    genes = (0, *order, *mirror(order))
    return [tuple(map(genes.__getitem__, step)) for step in steps(len(order), linear)]


def levels(start, linear, forbidden=(), most=9):
    """For each order, the steps to it, and the shortest paths to it that avoid the forbidden."""
    found, level = {start: (0, 1)}, {start: 1}
    for distance in range(1, most + 1):
        following = Counter()
        for order, ways in level.items():
            for other in after(order, linear):
                if other not in found:
                    following[other] += 0 if order in forbidden else ways
        found |= {order: (distance, ways) for order, ways in following.items()}
        level = following
    return found


def text(order, linear):
    return " ".join(map(str, order)) + (" $" if linear else f" {len(order) + 1} @")


def is_one_region(instance, size):
    return [len(goal) for goal in model_of(instance).regions.goals()] == [size]


@pytest.mark.parametrize("linear", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_all_regions_of_up_to_six_blocks(size, linear):
    start = tuple(range(1, size + 1))
    found = levels(start, linear)
    assert len(found) == len(list(permutations(start))) << size
    for number, (goal, (distance, ways)) in enumerate(sorted(found.items())):
        assert is_step(goal, linear) == (distance == 1)
        if size < 5 or number % 16 == linear:
            region = Region(start, goal, linear)
            assert region.least.low == len(region.least.path) == distance
            if distance < 3 or number % 5 == 0:
                assert region.paths(start, goal, Budget()) == ways


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 6, 11])
def test_larger_regions_with_forbidden_genomes(seed):
    random, size, linear = Random(seed), 6 + seed % 2, seed % 3 == 0
    start = tuple(range(1, size + 1))
    near = levels(start, linear, most=2)
    while True:
        goal = start
        for _ in range(2 + seed % 4 // 2):
            goal = random.choice(after(goal, linear))
        instance = gsgraph.Genomes.from_text(text(start, linear), text(goal, linear), **MITO)
        if is_one_region(instance, size):
            break
    paths = gsgraph.sample(instance, 4, seed=seed)
    middles = {instance.encode(state) for path in paths for state in path[1:-1:2]}
    forbidden = {x for x in near if instance.encode(text(x, linear)) in middles}
    instance = instance.forbidding(list(middles))

    def arrivals(barred):
        found = levels(start, linear, barred, most=2)
        places = {x: i for i, x in enumerate(goal, 1)} | {-x: -i for i, x in enumerate(goal, 1)}
        undone = {tuple(map(places.__getitem__, x)): x for x in found if x not in barred}
        before = (undone.get(_inverse(step)) for step in steps(size, linear))
        return found.get(goal) or (3, sum(found[x][1] for x in before if x))

    counted = gsgraph.count(instance)
    assert (counted.distance, counted.count) == arrivals(forbidden)
    assert counted.total == arrivals(())[1]
    solution = gsgraph.solve(instance)
    assert solution.answer == gsgraph.explain(instance).answer == ("yes" if counted.count else "no")
    assert gsgraph.events(instance).count == counted.count
    for run in gsgraph.record(solution), gsgraph.routes(instance).record():
        assert gsgraph.verify(run).valid


def _inverse(order):
    places = {abs(x): i if x > 0 else -i for i, x in enumerate(order, 1)}
    return tuple(places[i] for i in range(1, len(order) + 1))


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_scenario_bounds_a_large_region_from_any_start_and_strand(seed):
    random = Random(seed)
    circle = start = tuple(range(1, 38))
    for _ in range(planted := 2 + seed % 2):
        i, j = sorted(random.sample(range(37), 2))
        dealt = tuple(sorted(circle, key=lambda _: random.random() < 0.5))
        circle = random.choice([dealt, dealt, circle[:i] + mirror(circle[i:j]) + circle[j:]])
    found = best_scenario(opened(circle), False)
    assert found.low == len(found.path) <= planted

    def told(source, target):
        ends = (" ".join(map(str, genes)) + " @" for genes in (source, target))
        return gsgraph.solve(gsgraph.Genomes.from_text(*ends, **MITO)).moves

    at = random.randrange(37)
    assert told(start, circle) == told(mirror(start[at:] + start[:at]), circle[at:] + circle[:at])


def test_regions_are_solved_apart_and_their_counts_multiply():
    one = gsgraph.Genomes.from_text("w a n c y x @", "a c w n y x @", **MITO)
    back = gsgraph.Genomes.from_text("a c w n y x 1 2 3 @", "w a n c y x 1 -2 3 @", **MITO)
    assert (one.distance, back.distance) == (1, 3)
    assert gsgraph.count(back).count == 5 * comb(3, 1)
    assert gsgraph.count(back.obeying("together 1 2 3")).count == 15
    assert gsgraph.events(back).events[0].label == "inversion of 2"


def test_a_tdrl_shows_its_losses_and_the_way_back(cli, tmp_path):
    (file := tmp_path / "wancy.txt").write_text(
        ">old\nnad2 trnW -trnA -trnN -trnC -trnY cox1 @\n"
        ">new\nnad2 -trnA -trnC trnW -trnN -trnY cox1 @"
    )
    asked = "solve", file, "--operations", "mitochondrial", "--no-store"
    answer = cli(*asked, "--json").json
    assert answer["moves"][0]["lost"] == [["trnW", "trnN"], ["trnA", "trnC"]]
    assert (answer["tally"], answer["way_back"]) == ({"tdrl": 1}, [2, 2])
    assert "way back is longer, 2 steps, which suggests that the source" in cli(*asked).out
    assert "--operations mitochondrial" in cli("solve", file, "--no-store").err
    assert "gsgraph changes" in cli("distances", *asked[1:], status=2).err
    assert "no detours" in cli(*asked, "--detours", "1", status=2).err


def test_a_scrambled_region_is_unknown_with_bounds(cli):
    random = Random(1)
    order = " ".join(str(x * random.choice((1, -1))) for x in random.sample(range(1, 31), 30))
    asked = "solve", "--permutation", order, "--operations", "mitochondrial", "--no-store", "--json"
    done = cli(*asked, status=3)
    assert (done.json["answer"], done.json["bounds"][0]) == ("unknown", 5)
    assert 5 < done.json["bounds"][1] <= 7
    assert "no credible scenario" in done.err


def test_a_run_is_stored_and_a_false_distance_is_found_out(store):
    birds = gsgraph.build("examples/mitochondria.txt", source="human", target="chicken", **MITO)
    solution = gsgraph.solve(birds)
    run = store.load(store.save(solution))
    assert store.verify(run.id).valid
    assert run.summary().solution.moves == solution.moves
    object.__setattr__(run.outcome, "distance", solution.distance + 1)
    assert not gsgraph.verify(run).valid
