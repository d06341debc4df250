"""Estimates, reversal counts by components and with hurdles, and giving up early."""

import math
from collections import Counter
from itertools import accumulate
from random import Random

import pytest
from brute import SPACES, Brute, random_case
from brute_genomes import random_genome
from scipy import stats

import gsgraph
from benchmarks import estimates
from gsgraph.core import budget, workers
from gsgraph.engines.estimating import pool_estimates, student_t_975, wilson_interval
from gsgraph.engines.sampler import Sampler, SampleTask
from gsgraph.engines.size_estimate import has_more_states
from gsgraph.genomes.rearrangements import dcj
from gsgraph.genomes.rearrangements.reversals import Reversals, breakpoint_graph
from gsgraph.runs import advice

FLY = ["examples/mitochondria.txt", "--source", "fly", "--target", "human"]


def staircase(n):
    return gsgraph.build(permutation=" ".join(map(str, range(n, 0, -1))), operations="adjacent")


@pytest.mark.parametrize("kind", SPACES)
def test_even_a_sweep_two_wide_is_unbiased(kind):
    rng, ratios = Random(1), []
    while len(ratios) < 1000:
        case = random_case(kind, rng)
        case["forbidden"] = case["forbidden"][::3]
        instance, truth = gsgraph.load(case), Brute(case).count()
        if not (problem := instance.to_count()).reason_for_no and problem.space.distance:
            logs = Sampler(instance, problem, None).log_counts(
                SampleTask(len(ratios), range(50), 2, math.inf)
            )
            assert truth or max(logs) == -math.inf
            ratios += [log - math.log(truth) for log in logs if truth]
    found = pool_estimates(ratios)
    assert abs(found.log_mean) < 1.7 * found.margin < 0.2


@pytest.mark.slow
def test_intervals_hold_known_counts_of_every_kind():
    outcomes = Counter(estimates.outcome(number)[1] for number in range(len(estimates.KINDS)))
    assert outcomes["covered"] >= outcomes.total() - 1


def test_drafts_with_too_many_pairings_to_sum_are_weighed_instead(monkeypatch):
    rng = Random(5)
    instance = gsgraph.Genomes.from_text(*(random_genome(rng, 40, "dcj") for _ in "ab"))
    exact, uniform = gsgraph.count(instance).count, gsgraph.events(instance, 300, seed=1)
    monkeypatch.setattr(dcj, "QUICK_TABLE_SIZE", 0)
    found = gsgraph.estimate(instance, samples=200, seed=1, max_states=1)
    assert found.low < math.log10(exact) < found.high < found.low + 0.1
    weighted = gsgraph.events(instance, 300, seed=1, max_states=1)
    assert (uniform.sample.uniform, weighted.sample.uniform) == (True, False)
    for name, kind in uniform.kinds.items():
        assert weighted.kinds[name].mean == pytest.approx(kind.mean, abs=2.5 * kind.margin)


def test_the_quantiles_are_those_of_the_tables():
    quantiles = [student_t_975(freedom) for freedom in (1, 2, 15, 99)]
    assert quantiles == pytest.approx([12.706, 4.303, 2.131, 1.984], abs=1e-3)
    assert wilson_interval(0.3, 40) == pytest.approx(
        stats.binomtest(12, 40).proportion_ci(0.95, "wilson")
    )


def test_a_heavy_tail_is_unknown_and_a_no_needs_a_proof():
    with pytest.raises(gsgraph.LimitReached, match="no interval can be trusted"):
        gsgraph.estimate(staircase(20), samples=64, seed=1, max_states=1)
    # Each rule holds at both ends, and some state on the way must hold just one of 1 and 2.
    rules = ["never 1 !2", "never 2 !1", *(f"never {x} {x + 1} !{x + 2}" for x in range(2, 39))]
    with pytest.raises(gsgraph.LimitReached, match="none of 64 samples"):
        gsgraph.estimate(gsgraph.build(dimension=40, rule=rules), samples=64, seed=1, max_states=1)
    shut_in = gsgraph.build(dimension=40, rule=[f"never {x} !{x % 40 + 1}" for x in range(1, 41)])
    assert gsgraph.estimate(shut_in, max_states=1).exact.count == 0


def test_a_table_is_never_estimated(cli):
    tem1 = ["examples/tem1.csv", "--steps", "increasing", "--json"]
    assert cli("count", *tem1, "--estimate", "--max-states", 1).json["count"] == "18"
    for question in ["count", "--estimate"], ["events"]:
        assert cli(*question, *tem1, "--time-limit", 0, status=3).json["answer"] == "unknown"


def test_an_estimate_is_never_printed_as_a_count(cli, monkeypatch):
    monkeypatch.setattr(workers, "POOL_FROM_SECONDS", 0)
    asked = [
        "count",
        *FLY,
        "--rule",
        "no-circles",
        "--estimate",
        "--samples",
        600,
        "--max-states",
        9,
    ]
    answer = cli(*asked, "--json", "--jobs", 1).json
    assert (answer["answer"], answer["count"], answer["share"]) == ("yes", None, None)
    assert answer["total"] == "22383521144564028014592"
    assert answer["estimate"]["log10"] == pytest.approx(16.75, abs=0.25)
    assert cli(*asked, "--json", "--jobs", 2, "--seed", answer["estimate"]["seed"]).json == answer
    out = cli(*asked, "--jobs", 1).out
    assert out.startswith("Estimate, not a count")
    assert "Valid paths" not in out
    assert cli("count", *FLY, "--estimate", "--json").json["count"] == answer["total"]
    assert cli("count", *FLY, "--json").json["estimate"] is None
    assert "only with --estimate" in cli("count", *FLY, "--samples", 99).err


def nested(rng, depth):
    """An order with components inside components."""
    frame = rng.choice([[2, 1], [2, 1], [3, 2, 1], [-1], [2, -1], [1, 2], [3, 1, 2], [1, 3, 2]])
    blocks = [[1]] * len(frame)
    for i in range(len(frame)):
        if depth and rng.random() < 0.45:
            inner = nested(rng, depth - 1)
            blocks[i] = [1, *(x + (1 if x > 0 else -1) for x in inner), len(inner) + 2]
    offsets, order = [0, *accumulate(map(len, blocks))], []
    for x in frame:
        block = [y + offsets[abs(x) - 1] * (1 if y > 0 else -1) for y in blocks[abs(x) - 1]]
        order += block if x > 0 else [-y for y in reversed(block)]
    return order


def test_the_steps_past_hurdles_are_those_of_trying_every_reversal():
    rng, seen = Random(1), Counter()
    fortress = [x + 6 * i for i in range(3) for x in (2, 4, 3, 5, 1, 6)]
    for order in map(tuple, [fortress, *(nested(rng, 2) for _ in range(100))]):
        space = Reversals(order, tuple(range(1, len(order) + 1)))
        if space.distance and len(order) <= 20:
            nearer = [
                v for v in space.neighbours(order) if space.gap(v, space.target) < space.distance
            ]
            assert sorted(space.steps(order, space.target)) == sorted(nearer)
            assert space.target not in space.steps(order, order)
            seen[min(len(breakpoint_graph(order).unoriented), 4)] += 1
    assert len(seen) == 5


def test_reversal_counts_and_samples_split_over_components():
    def signed(order):
        return gsgraph.build(permutation=" ".join(map(str, order)), operations="reversal")

    piece = [3, -1, 4, -2, 5]
    ways, steps = gsgraph.count(signed(piece)).count, gsgraph.solve(signed(piece)).distance
    many = signed([x + 5 * i * (1 if x > 0 else -1) for i in range(12) for x in piece])
    shuffles = math.factorial(12 * steps) // math.factorial(steps) ** 12
    assert gsgraph.count(many, max_states=100).count == shuffles * ways**12
    case = {"problem": "genomes", "operations": "reversal", "target": "1 2 3 4 5 6 $"}
    inverted_inside = gsgraph.load(case | {"source": "-5 -3 4 -2 -1 -6 $"})
    count = gsgraph.count(inverted_inside).count
    drawn = Counter(map(str, gsgraph.sample(inverted_inside, 30 * count, seed=1)))
    assert len(drawn) == count > 5
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["circular", "dcj"])
def test_no_circles_is_counted_as_reversals_or_ruled_out_by_a_knot(kind):
    rng, seen = Random(2), Counter()
    for _ in range(150):
        ends = (random_genome(rng, 6, kind) for _ in "ab")
        source, target = (x.replace("@", "$") if kind == "dcj" else x for x in ends)
        if rng.random() < 0.5:
            source, target = source.replace("-", ""), "1 2 3 4 5 6 " + target[-1]
        plain = gsgraph.Genomes.from_text(source, target)
        plain = plain.forbidding(
            [plain.encode(p[len(p) // 2]) for p in gsgraph.sample(plain, 1, seed=1) if p[2:]]
        )
        most = plain.plain(plain.source).count("@")
        ruled = gsgraph.count(plain.obeying("no-circles"))
        swept = gsgraph.count(plain.obeying(lambda genome, most=most: genome.count("@") <= most))
        assert (ruled.count, ruled.total, ruled.irrelevant) == (
            swept.count,
            swept.total,
            swept.irrelevant,
        )
        seen["knot" if ruled.reason else bool(ruled.count)] += 1
    assert seen["knot"]
    assert seen[True]


def test_random_walks_foresee_the_number_of_states():
    for instance, states in (staircase(7), 5040), (gsgraph.build(dimension=14), 2**14):
        problem = instance.to_solve()
        verdicts = [
            has_more_states(problem, problem.space.source, states * x, 60) for x in (1 / 3, 3)
        ]
        assert verdicts == [True, False]


@pytest.mark.parametrize(
    ("question", "named"),
    [
        (["count", *FLY, "--operations", "reversal"], ["--estimate", "events"]),
        (["sample", *FLY, "--operations", "reversal"], ["events"]),
        (["routes", *FLY, "--operations", "reversal", "--no-store"], ["events"]),
        (["routes", *FLY, "--no-store"], ["events", "sample"]),
    ],
)
def test_a_sweep_that_cannot_end_says_so_and_names_what_will(cli, monkeypatch, question, named):
    monkeypatch.setattr(budget, "FORECAST_AFTER_SECONDS", 0)
    said = cli(*question, status=3).err
    assert "there would be more than" in said
    assert [word for word in ("--estimate", "events", "sample") if word in said] == named


def test_a_time_limit_that_passes_after_the_answer_does_not_stop_what_follows(monkeypatch):
    order = gsgraph.build(permutation="3 -1 4 -2", operations="reversal")
    solution = gsgraph.solve(order, time_limit=60)
    monkeypatch.setattr(budget, "monotonic", lambda: 1e12)
    assert advice.next_questions(solution) == [advice.ROUTES]
    assert gsgraph.verify(gsgraph.record(solution)).valid


def test_the_next_line_suggests_only_what_will_answer(cli):
    def suggested(*instance):
        line = cli("solve", *instance, "--no-store").out.splitlines()[-1]
        return [word for word in ("routes", "events", "count`", "--estimate") if word in line]

    assert suggested("examples/figure.json") == ["routes"]
    assert suggested("--permutation", "321", "--operations", "adjacent", "--forbid", "321") == []
    assert suggested(*FLY) == ["events", "count`"]
    assert suggested(*FLY, "--operations", "reversal") == ["events", "--estimate"]
