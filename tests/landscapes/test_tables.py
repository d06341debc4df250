"""The questions on tables against brute force."""

import json
import math
from collections import Counter, defaultdict
from itertools import pairwise
from random import Random

import pytest
from brute_landscape import BruteTable, random_table
from scipy.stats import chisquare

import gsgraph
from gsgraph.store.run_file import from_document, to_bytes

every_rule = pytest.mark.parametrize("steps", ["any", "increasing", "nondecreasing"])
TEM_1 = "examples/tem1.csv"


def cases(seed, number, **keys):
    rng = Random(seed)
    for _ in range(number):
        case = random_table(rng, **keys)
        yield gsgraph.load(case), BruteTable(case)


@pytest.mark.slow
@every_rule
@pytest.mark.parametrize("detours", [None, 1, "any"])
def test_counts_paths_samples_and_runs(steps, detours):
    answers = Counter()
    engines = ["auto", "count", "search"] + ["paper", "frontier"] * (steps == "any" and not detours)
    for instance, brute in cases(1, 120, steps=steps, detours=detours):
        paths, counted = brute.paths(), gsgraph.count(instance)
        assert (counted.count, counted.total) == (len(paths), math.factorial(brute.distance))
        assert counted.length == (len(paths[0]) - 1 if paths and detours else None)
        for engine in engines:
            solution = gsgraph.solve(instance, engine)
            assert solution.path in paths if paths else solution.answer == "no"
            run = gsgraph.record(solution)
            assert gsgraph.verify(run).valid, (brute.case, engine)
            assert from_document(json.loads(to_bytes(run))) == run
        drawn = gsgraph.sample(instance, 3, seed=1)
        assert len(drawn) == 3 * bool(paths)
        assert all(path in paths for path in drawn)
        answers[bool(paths)] += 1
    assert min(answers[True], answers[False]) > 10


@pytest.mark.slow
@every_rule
@pytest.mark.parametrize("detours", [None, "any"])
def test_blockers_block_and_each_is_needed(steps, detours):
    seen = Counter()
    for instance, brute in cases(2, 300, steps=steps, detours=detours):
        why = gsgraph.explain(instance)
        assert why.count == len(brute.paths())
        if why.count or not (brute.is_viable(brute.source) and brute.is_viable(brute.target)):
            continue

        def paths(barred, brute=brute, by_step=bool(why.blocking_steps)):
            def is_open(a, b):
                if by_step:
                    return brute.is_viable(b) and (a, b) not in barred
                known = not detours or b in brute.fitness or brute.case.get("missing") == "allow"
                return known and b not in barred

            return brute.paths(lambda a: [b for b in brute.around(a) if is_open(a, b)])

        named = set(why.blocking_steps or why.blockers)
        assert not any(map(brute.is_viable, why.blockers))
        assert not any(brute.allows(*step) for step in why.blocking_steps)
        assert not paths(named)
        assert all(paths(named - {one}) for one in named)
        seen["steps" if why.blocking_steps else "states"] += 1
    assert seen["states" if steps == "any" else "steps"] > 1


@pytest.mark.slow
@every_rule
def test_rescuers_are_exact(steps):
    for instance, brute in cases(3, 150, steps=steps):
        if not (brute.is_viable(brute.source) and brute.is_viable(brute.target)):
            continue
        why = gsgraph.explain(instance)

        def gained(one, brute=brute, count=why.count):
            def is_open(a, b):
                viable = brute.is_viable(b) or b == one
                return viable and ((a, b) == one or brute.allows(a, b))

            return len(brute.paths(lambda a: [b for b in brute.around(a) if is_open(a, b)])) - count

        found = {r.state: r.paths for r in why.rescuers + why.rescuing_steps}
        known = [*brute.fitness, *((g, h) for g in brute.fitness for h in brute.around(g))]
        assert found == {one: gained(one) for one in [*known, *found] if gained(one)}


@every_rule
def test_thresholds(steps):
    for instance, brute in cases(4, 150, steps=steps):
        found = gsgraph.thresholds(instance)

        def least(path, brute=brute):
            values = (
                brute.sign * float(brute.fitness[g]) for g in path[1:-1] if g in brute.fitness
            )
            return min(values, default=math.inf)

        worst = sorted(map(least, brute.paths()))
        limited = worst and worst[-1] < math.inf
        assert found.bottleneck == (brute.sign * worst[-1] if limited else None)
        assert least(found.path) == worst[-1] if worst else found.path is None
        curve = {brute.sign * x: sum(y >= x for y in worst) for x in worst if x < math.inf}
        assert found.curve == list(curve.items())


@pytest.mark.parametrize("model", ["equal", "proportional", "kimura", "uniform"])
def test_peaks_and_paths_of_all_lengths(model):
    options = {"population": 5, "scale": 2} if model == "kimura" else {}
    weight = {"proportional": float, "kimura": lambda g: math.expm1(-2 * g) / math.expm1(-10 * g)}
    weight = weight.get(model, lambda _: 1)
    for instance, brute in cases(5, 60, steps="increasing", detours="any"):
        climbs = list(brute.climbs([brute.source])) if brute.is_viable(brute.source) else []
        assert gsgraph.count(instance).all_lengths == sum(p[-1] == brute.target for p in climbs)
        ending = defaultdict(float)
        for path in (path for path in climbs if not brute.steps(path[-1])):
            ending[path[-1]] += model == "uniform" or math.prod(
                weight(brute.gain(a, b)) / sum(weight(brute.gain(a, c)) for c in brute.steps(a))
                for a, b in pairwise(path)
            )
        peaks = gsgraph.peaks(instance, model, **options)
        assert {peak.genotype for peak in peaks} == {
            g
            for g in filter(brute.is_viable, brute.fitness)
            if all(brute.gain(h, g) > 0 for h in filter(brute.is_viable, brute.around(g)))
        }
        assert peaks == sorted(peaks, key=lambda peak: -brute.sign * peak.fitness)
        for peak in peaks:
            lengths = [len(path) - 1 for path in climbs if path[-1] == peak.genotype]
            assert peak.length == min(lengths, default=None)
            assert peak.probability == pytest.approx(
                ending[peak.genotype] / (sum(ending.values()) or 1)
            )


def test_genotypes_wider_than_a_word_give_the_same_answers():
    """Seventy more sites, each mutated in one unconnected row, change no path."""
    for instance, brute in cases(6, 40, steps="increasing", detours="any"):
        case = dict(brute.case)
        for key in ("genotypes", "forbidden"):
            case[key] = [g[0] + "A" * 70 + g[1:] for g in case[key]]
        for key in ("source", "target"):
            case[key] = case[key][0] + "A" * 70 + case[key][1:]
        case["alleles"] = [case["alleles"][0], *["AC"] * 70, *case["alleles"][1:]]
        case["genotypes"].append("A" + "C" * 70 + brute.source[1:])
        case["fitness"] = [*case["fitness"], 0.0]
        wide = gsgraph.load(case)
        assert gsgraph.count(wide) == gsgraph.count(instance)
        assert gsgraph.count(wide.allowing(None)) == gsgraph.count(instance.allowing(None))
        assert len(gsgraph.peaks(wide)) == len(gsgraph.peaks(instance)) + (
            not wide.barrier(case["genotypes"][-1])
        )


def test_counts_pass_64_bits_on_a_sparse_table():
    """Seventy diamonds in a row: each of the pairs of sites can be changed in either order."""
    rows = ["11" * k + pair + "00" * (69 - k) for k in range(70) for pair in ("00", "01", "10")]
    rows.append("1" * 140)
    ladder = gsgraph.Landscape.from_lists(rows, [g.count("1") for g in rows], steps="increasing")
    assert gsgraph.count(ladder).count == gsgraph.count(ladder.allowing("any")).all_lengths == 2**70
    assert len(gsgraph.sample(ladder)[0]) == 141


def test_tem_1_has_the_published_18_paths_and_samples_them_uniformly():
    tem1 = gsgraph.build(TEM_1, steps="increasing")
    drawn = Counter(map(tuple, gsgraph.sample(tem1, 900, seed=1)))
    assert len(drawn) == gsgraph.count(tem1).count == 18
    assert chisquare(list(drawn.values())).pvalue > 0.001


def test_the_papers_engines_say_which_can_take_a_step_rule():
    with pytest.raises(gsgraph.InputError, match="engines count and search can"):
        gsgraph.solve(gsgraph.build(TEM_1, steps="increasing"), "paper")
