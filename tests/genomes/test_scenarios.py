"""The scenario that `solve` gives between genomes: no loose circles, its tally, its picture."""

from collections import Counter
from functools import cache
from itertools import pairwise
from random import Random

import pytest
from brute import Brute, random_case
from brute_genomes import parse, random_genome

import gsgraph
from benchmarks import genomes
from gsgraph import Genomes
from gsgraph.genomes.charts import lay_out_rows


def circles(text):
    return text.count("@")


def scrambled(rng, n, shape):
    kind = "circular" if shape == "@" else "dcj"
    return Genomes.from_text(*(random_genome(rng, n, kind).replace("@", shape) for _ in "ab"))


@pytest.mark.slow
@pytest.mark.parametrize("shape", "$@")
def test_each_circle_is_taken_back_at_once(shape):
    rng, seen = Random(1), Counter()
    for _ in range(150):
        instance = scrambled(rng, rng.choice([5, 9, 30, 150]), shape)
        if rng.random() < 0.5:
            instance = Genomes.from_text(
                *(instance.plain(x).replace("-", "") for x in (instance.source, ()))
            )
        solution = gsgraph.solve(instance, rng.choice(["auto", "search", "count"]))
        extra = [circles(genome) - (shape == "@") for genome in solution.path]
        assert len(extra) == instance.distance + 1
        assert all(a + b <= 1 for a, b in pairwise(extra))
        pairs = solution.tally.get("transposition", 0) + solution.tally.get("block interchange", 0)
        assert pairs == sum(extra) == instance.distance - sum(solution.tally.values())
        assert not {"fusion", "fission"} <= solution.tally.keys() or instance.n < 30
        seen.update(solution.tally)
    assert len(seen) == (3 if shape == "@" else 6)


def test_forbidden_genomes_leave_a_circle_loose_only_if_they_must():
    rng, seen = Random(2), Counter()
    while seen.total() < 150:
        case = random_case("dcj", rng)
        if circles(case["source"] + case["target"]):
            continue
        brute = Brute(case)

        @cache
        def is_tidy(state, brute=brute):
            """A circle is made by an excision alone, and the next step integrates it."""
            if state == brute.target:
                return True
            lines = brute.plain(state).count("$")
            for other in brute.steps(state):
                if not circles(text := brute.plain(other)):
                    onward = [other]
                else:
                    back = {x: brute.plain(x) for x in brute.steps(other)}
                    onward = [x for x in back if back[x].count("$") == text.count("$") == lines]
                if any(not circles(brute.plain(x)) and is_tidy(x) for x in onward):
                    return True
            return False

        solution = gsgraph.solve(gsgraph.load(case))
        if solution.answer == "yes":
            assert brute.is_valid(solution.path)
            pairs = sum(map(solution.tally.get, ["transposition", "block interchange"], [0, 0]))
            loose = sum(map(circles, solution.path)) > pairs
            assert not (loose and is_tidy(brute.source)), case
            assert gsgraph.verify(gsgraph.record(solution)).valid
            seen[bool(loose)] += 1
    assert seen[True]


@pytest.mark.parametrize(
    ("source", "target", "tally"),
    [
        ("1 4 2 3 5 $", "1 2 3 4 5 $", {"transposition": 1}),
        ("1 4 3 2 5 $", "1 2 3 4 5 $", {"block interchange": 1}),
        ("1 5 2 3 $ 4 6 $", "1 2 3 $ 4 5 6 $", {"transposition": 1}),
        ("1 2 3 4 @", "1 2 @ 3 4 @", {"excision": 1}),
        ("1 2 $", "1 2 $", {}),
    ],
)
def test_the_tally(source, target, tally):
    solution = gsgraph.solve(Genomes.from_text(source, target))
    assert solution.tally == gsgraph.record(solution).summary().solution.tally == tally


@pytest.mark.parametrize("operations", ["dcj", "reversal"])
def test_a_damaged_path_gets_no_tally(operations):
    instance = gsgraph.build(permutation="-1 2 -3 4 -5 6", operations=operations)
    source, _, third, target = gsgraph.solve(instance).states
    for states in [source, third, target], [source, source]:
        with pytest.raises(gsgraph.InputError, match="not one step apart"):
            instance.scenario(states)


def test_a_transposition_is_one_row_and_two_moves(cli):
    asked = ["solve", "--permutation=1 2 3 4 7 5 6 8", "--operations", "dcj", "--no-store"]
    assert "1–2  transposition of 7 to 6|8" in cli(*asked).out
    moves = cli(*asked, "--json").json["moves"]
    assert [(move["event"], move["part_of"]) for move in moves] == [
        ("excision", "transposition"),
        ("integration", "transposition"),
    ]


@pytest.mark.parametrize("shape", "$@")
def test_the_picture_shows_each_genome_and_moves_only_what_an_inversion_does(shape):
    rng, inversions = Random(3), 0
    for _ in range(40):
        instance = scrambled(rng, 10, shape)
        solution = gsgraph.solve(instance)
        scenario = instance.scenario(solution.states)
        rows = lay_out_rows(scenario)
        for act, before, after in zip(scenario.events, rows, rows[1:], strict=False):
            assert instance.layout.state([c[1:] for c in after]) == solution.states[act.last]
            was, now = (
                {b: c.x + i for c in row for i, b in enumerate(c.blocks)} for row in (before, after)
            )
            if act.kind == "inversion":
                inversions += 1
                assert all(was[block] == pytest.approx(now[block]) for block in was.keys() & now)
                assert shape == "$" or 2 * len(was.keys() & now) >= len(was)
    assert inversions > 30


def test_distant_genomes_are_drawn_as_a_dot_plot_with_the_tally():
    run = gsgraph.record(gsgraph.solve(Genomes.from_text(*genomes.pair(600, 4, 90))))
    figures = gsgraph.figures(run)
    assert list(figures) == ["scenario", "tally"]
    lines = [
        line for lines in figures["scenario"].axes[0].collections for line in lines.get_segments()
    ]
    assert sum(abs(b[1] - a[1]) for a, b in lines) == sum(b[0] - a[0] for a, b in lines) == 600
    assert len(parse(run.instance.plain(()))) == len(figures["scenario"].axes[0].get_yticks())
