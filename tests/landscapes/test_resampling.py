"""Resampled answers, against their exact expectation and against asking each drawn table."""

import math
import statistics
from dataclasses import asdict, replace
from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest
from brute_landscape import random_table

import gsgraph
from gsgraph.core.budget import Budget
from gsgraph.landscapes import resampling
from gsgraph.landscapes.measurements import Noise
from gsgraph.landscapes.resampling import Resampling
from gsgraph.landscapes.variances import moderate_errors

DRAWS = 6
QUESTIONS = [{}, {"steps": "increasing"}, {"steps": "nondecreasing"}, {"detours": "any"}]
REPLICATES = "genotype,rep1,rep2,rep3\n00,1,1,1\n01,1.0,1.2,2.3\n10,0.3,0.5,NA\n11,2,2.2,2.1\n"
DRUGS = """drug,genotype,fitness
a/1,00,1\na/1,01,2\na/1,10,2\na/1,11,3
b,00,1\nb,01,2\nb,10,0\nb,11,3
"""


def noisy(seed, error, number=12, **keys):
    rng = Random(seed)
    for _ in range(number):
        yield gsgraph.load(random_table(rng, **keys)).changed({"error": error}, None)


def drawn_tables(instance):
    resampling = Resampling(instance, DRAWS, 1)
    for column in np.hstack(list(resampling.blocks(Budget()))).T:
        fitness = instance.table.fitness.copy()
        fitness[resampling.rows] = column
        yield replace(instance, table=instance.table.with_fitness(fitness))


def test_the_mean_count_under_a_threshold_is_its_exact_expectation():
    rng, error, genotypes = Random(0), 0.3, list(map("".join, product("01", repeat=5)))
    fitness = {genotype: rng.uniform(0.3, 1.3) for genotype in genotypes}
    survives = {g: 1 - statistics.NormalDist(x, error).cdf(0.5) for g, x in fitness.items()}
    expected = sum(
        math.prod(survives["".join("01"[i in order[:k]] for i in range(5))] for k in range(6))
        for order in permutations(range(5))
    )
    table = gsgraph.Landscape.from_lists(genotypes, fitness.values(), lethal_below=0.5, error=error)
    counted = gsgraph.count(table, resample=100_000, seed=0)
    standard_error = counted.draws.std() / math.sqrt(100_000)
    assert abs(counted.resampled.mean - expected) < 3 * standard_error < 0.02 * expected


@pytest.mark.parametrize("keys", QUESTIONS)
def test_an_error_of_0_gives_the_plain_answer(keys):
    for table in noisy(1, 0, **keys):
        counted, limits, found = (
            ask(table, resample=3) for ask in (gsgraph.count, gsgraph.thresholds, gsgraph.routes)
        )
        for resampled in counted.resampled, found.resampled:
            assert {resampled.mean, resampled.median, resampled.low, resampled.high} == {
                counted.count
            }
            assert resampled.yes == limits.resampled.yes == bool(counted.count)
        assert limits.resampled.mean == limits.resampled.low == limits.bottleneck
        assert {route.support for route in found.top} <= {1}
        assert set(found.record().routes.support) <= {1}


@pytest.mark.parametrize("keys", QUESTIONS)
def test_each_column_is_the_answer_of_its_table(keys):
    for table in noisy(2, 0.15, **keys):
        each, options = list(drawn_tables(table)), {"resample": DRAWS, "seed": 1}
        counts = [gsgraph.count(drawn).count for drawn in each]
        assert gsgraph.count(table, **options).draws.tolist() == counts

        limits, plain = gsgraph.thresholds(table, **options), list(map(gsgraph.thresholds, each))
        bottlenecks = [x.bottleneck for x in plain if x.bottleneck is not None]
        assert limits.resampled.mean == (
            pytest.approx(np.mean(bottlenecks)) if bottlenecks else None
        )
        sign = -1 if table.lower_is_better else 1
        for point in limits.band[:: 20 if table.missing == "forbid" else 1000][1:]:
            left = [
                next((n for x, n in p.curve if sign * (x - point.threshold) >= 0), 0) for p in plain
            ]
            assert (point.low, point.high) == (min(left), max(left))

        def is_open(drawn, a, b):
            return not (drawn.barrier(a) or drawn.barrier(b)) and drawn.allows_step(a, b)

        found = gsgraph.routes(table, **options)
        run = found.record()
        for (low, high, *_), support in zip(run.routes.links, run.routes.support, strict=True):
            step = run.vertices[low].state, run.vertices[high].state
            assert support == np.mean([is_open(drawn, *step) for drawn in each])
        for route in found.top if found.steps else []:
            valid = [all(is_open(drawn, *step) for step in pairwise(route.path)) for drawn in each]
            assert route.support == np.mean(valid)


@pytest.mark.parametrize("error", [0, 0.15])
def test_the_support_of_peaks(error):
    for table in noisy(3, error, 30, steps="increasing", detours="any"):
        each = [{peak.genotype for peak in gsgraph.peaks(drawn)} for drawn in drawn_tables(table)]
        found = gsgraph.peaks(table, resample=DRAWS, seed=1)
        assert found.draws.tolist() == list(map(len, each))
        assert [p.support for p in found] == [
            np.mean([p.genotype in x for x in each]) for p in found
        ]


def test_the_width_of_a_block_changes_nothing(monkeypatch):
    table = gsgraph.build("examples/tem1.csv", steps="increasing", error=0.5)
    before = gsgraph.count(table, resample=50, seed=4)
    monkeypatch.setattr(resampling, "MOST_COLUMNS", 7)
    assert gsgraph.count(table, resample=50, seed=4) == before
    assert gsgraph.count(table, resample=50, seed=5) != before


@pytest.mark.parametrize(
    ("text", "options", "errors"),
    [
        (REPLICATES, {}, [0, statistics.stdev([1, 1.2, 2.3]) / 3**0.5, 0.1, 0.1 / 3**0.5]),
        (REPLICATES, {"error": "0.25"}, [0.25] * 4),
        ("genotype,fitness\n0,1\n1,2\n0,3\n1,2\n", {"combine": "mean"}, [1, 0]),
        ("genotype;w;se\n1;2,5;0,2\n0;1,5;0,1\n", {"error": "se"}, [0.1, 0.2]),
        (
            "genotype,w,se\n0,1,0.3\n0,2,0.4\n1,5,0.1\n",
            {"error": "se", "combine": "mean"},
            [0.25, 0.1],
        ),
        ("genotype,w,se\n1,5,0.1\n0,NA,NA\n", {"error": "se", "source_fitness": 1}, [0, 0.1]),
    ],
)
def test_where_errors_come_from(tmp_path, text, options, errors):
    (file := tmp_path / "table.csv").write_text(text)
    assert gsgraph.build(file, **options).table.noise.of_rows().tolist() == pytest.approx(
        errors, abs=0, rel=1e-12
    )


def test_two_strands_share_their_draw(tmp_path):
    (file := tmp_path / "table.csv").write_text("sequence,fitness,se\nAA,1,0.5\nAC,2,0.5\n")
    table = gsgraph.build(file, source="AA", target="AC", strands="both", error="se", detours="any")
    drawn = next(drawn_tables(table))
    assert drawn.fitness("AA") == drawn.fitness("TT") != 1


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("genotype,fitness\n0,1\n1,2\n", [], "with --error, as a column or one number"),
        ("genotype,fitness,sem\n0,1,0.1\n1,2,0.2\n", [], "The table has sem"),
        ("genotype,fitness,sem\n0,1,0.1\n1,2,-0.2\n", ["--error", "sem"], "line 3, column 'sem'"),
        ("genotype,fitness,sem\n0,1,\n1,2,0.2\n", ["--error", "sem"], "line 2, column 'sem'"),
        ("genotype,fitness,sem\n0,1,1\n1,2,1\n", ["--error", "se"], "did you mean 'sem'"),
        ("genotype,fitness\n0,1\n1,2\n", ["--error", "-1"], "must be 0 or more"),
        (REPLICATES.replace("0.5", "NA"), [], "line 4: '10' does not have two"),
        ('{"problem": "hypercube", "n": 2}', [], "is for tables"),
    ],
)
def test_a_missing_or_negative_error_is_named(cli, text, options, words):
    assert words in cli("count", "-", "--resample", 9, *options, stdin=text, status=2).err


@pytest.mark.parametrize(
    "command", [["count"], ["thresholds"], ["peaks"], ["routes", "--no-store"]]
)
def test_a_plain_answer_mentions_the_option_and_a_resampled_one_its_seed(cli, tmp_path, command):
    asked = *command, "-", "--steps", "increasing"
    assert "--resample" in cli(*asked, stdin=REPLICATES).err
    assert "--error se --resample" in cli(*asked, stdin="genotype,fitness,se\n0,1,1\n1,2,1\n").err
    first = cli(*asked, "--resample", 40, "--json", stdin=REPLICATES).json
    again = *asked, "--resample", 40, "--seed", first["resampled"]["seed"]
    assert cli(*again, "--json", stdin=REPLICATES).json == first
    printed = cli(*again, "--plot", tmp_path / "a.svg", stdin=REPLICATES).out
    assert "In 40 tables resampled with the standard errors of the replicates" in printed
    assert "tables" in (tmp_path / "a.svg").read_text()


def test_supports_are_stored(store, cli, tmp_path):
    table = gsgraph.build("examples/tem1.csv", steps="increasing", error=0.3)
    run = gsgraph.routes(table, resample=200, seed=1).record(max_trace=60)
    assert store.load(store.save(run)) == run
    assert store.verify(run.id).valid
    assert store.summary(run.id).to_dict()["resampled"] == asdict(run.routes.figures.resampled)
    [found] = store.cypher("MATCH ()-[step:ROUTE]->() RETURN min(step.support) AS least")
    assert 0.4 < found["least"] == min(run.routes.support) < 1
    assert "against 18 as measured" in cli("runs", "show", "last").out
    cli("report", "last", "-o", tmp_path / "run.html")
    assert "<th>support</th>" in (tmp_path / "run.html").read_text()


@pytest.mark.parametrize(
    "command", ["count", "thresholds", "explain", "peaks", "reach", "epistasis"]
)
def test_by_gives_the_answer_of_each_value(cli, command):
    answers = cli(command, "-", "--by", "DRUG", "--json", stdin=DRUGS).json["by"]
    assert list(answers) == ["a/1", "b"]
    for drug, answer in answers.items():
        assert answer == cli(command, "-", "--where", f"drug={drug}", "--json", stdin=DRUGS).json
    head, first, second, *_ = cli(command, "-", "--by", "drug", stdin=DRUGS).out.splitlines()
    assert [line.split()[0] for line in (head, first, second)] == ["drug", "a/1", "b"]


def test_by_goes_on_after_a_value_with_no_answer(cli):
    done = cli("count", "-", "--by", "drug", "--json", stdin=f"{DRUGS}c,00,NA\n", status=2)
    assert done.json["by"]["b"]["count"] == "2"
    assert "no fitness value" in done.json["by"]["c"]["error"]
    assert (
        "line 10, column 'drug'"
        in cli("count", "-", "--by", "drug", stdin=f"{DRUGS},00,1\n", status=2).err
    )
    chosen = cli("count", "-", "--by", "drug", "--where", "drug=b", "--json", stdin=DRUGS)
    assert list(chosen.json["by"]) == ["b"]


def test_by_takes_a_column_of_fitness_for_each_drug(cli):
    columns = "--fitness", "rep1", "--fitness", "rep3", "--steps", "nondecreasing"
    answers = cli("count", "-", "--by", "fitness", *columns, "--json", stdin=REPLICATES).json["by"]
    assert {name: answer["count"] for name, answer in answers.items()} == {"rep1": "1", "rep3": "0"}


def test_by_stores_each_map_for_shared_steps(store, cli, tmp_path):
    asked = "routes", "-", "--by", "drug", "--steps", "increasing", "--name", "under"
    printed = cli(*asked, "--plot", tmp_path / "map.svg", stdin=DRUGS).out
    assert sorted(file.name for file in tmp_path.glob("map*")) == ["map-a_1.svg", "map-b.svg"]
    assert "query shared-steps" in printed
    assert len(store.query("shared-steps", "under a/1", other="under b")) == 2


def replicated(path, values):
    """From the replicates of each genotype of bits."""
    width = (len(values) - 1).bit_length()
    heads = ",".join(f"rep{i + 1}" for i in range(len(values[0])))
    rows = (f"{i:0{width}b},{','.join(map(str, row))}\n" for i, row in enumerate(values))
    path.write_text(f"genotype,{heads}\n{''.join(rows)}")
    return path


@pytest.mark.parametrize("replicates", [2, 3])
@pytest.mark.parametrize(("genotypes", "spread"), [(2, 0), (8, 0), (8, 0.6), (32, 0.6)])
def test_equal_genotypes_are_seldom_told_apart(tmp_path, replicates, genotypes, spread):
    """With one variance, and with variances that differ from one genotype to the next."""
    random, supports = np.random.default_rng(replicates), []
    while len(supports) < 400:
        deviations = random.lognormal(0, spread, (genotypes, 1))
        values = random.normal(0, deviations, (genotypes, replicates))
        errors = values.std(axis=1, ddof=1) / replicates**0.5
        noise = Noise("", errors, np.arange(genotypes), replicates=np.full(genotypes, replicates))
        if not supports:
            first = gsgraph.build(replicated(tmp_path / "table", values), genotype="genotype")
            assert first.table.noise.errors == pytest.approx(errors)
        table = first.table.with_fitness(values.mean(axis=1))
        table.noise = noise
        blocks = resampling.draw_tables(
            replace(first, table=table), np.arange(genotypes), 512, len(supports)
        )
        drawn = np.concatenate(list(blocks), axis=1)
        supports += (drawn[1::2] > drawn[::2]).mean(axis=1).tolist()
    assert np.mean([not 0.025 <= support <= 0.975 for support in supports]) <= 0.09


def test_moderation_finds_the_law_of_the_variances():
    random = np.random.default_rng(0)
    variances = 4 * 6 / random.chisquare(6, 50_000) * random.chisquare(2, 50_000) / 2
    variances[0] = 0
    errors, freedom = moderate_errors(np.sqrt(variances / 3), np.full(len(variances), 3))
    assert (errors[0], freedom[1]) == (0, pytest.approx(8, rel=0.06))
    assert 3 * errors[1:] ** 2 == pytest.approx((6 * 4 + 2 * variances[1:]) / 8, rel=0.06)


def test_a_deviation_with_its_replicates_is_as_good_as_they(tmp_path):
    values = [[1.0, 1.2, 1.1], [1.1, 1.5, 1.0]]
    rows = (f"{i},{statistics.mean(x)},{statistics.stdev(x)},3\n" for i, x in enumerate(values))
    (tmp_path / "summary").write_text("genotype,mean,sd,n\n" + "".join(rows))
    instances = [gsgraph.build(replicated(tmp_path / "whole", values), steps="increasing")]
    for n in "n", 3:
        options = {"fitness": "mean", "deviation": "sd", "replicates": n, "steps": "increasing"}
        instances.append(gsgraph.build(tmp_path / "summary", **options))
    [share] = {gsgraph.count(x, resample=500, seed=1).resampled.yes for x in instances}
    assert 0.6 < share < 0.8
    with pytest.raises(gsgraph.InputError, match="go together"):
        gsgraph.build(tmp_path / "summary", deviation="sd")


@pytest.mark.filterwarnings("ignore:this walk also takes")
@pytest.mark.parametrize("model", ["uniform", "equal", "proportional", "kimura"])
@pytest.mark.parametrize("keys", [{"steps": "increasing"}, {"lethal_below": 0.4}])
def test_the_support_of_an_order_is_its_mean_over_the_tables(model, keys):
    random = Random(1)
    genotypes = [x for x in map("".join, product("01", repeat=4)) if x not in ("0111", "1011")]
    fitness = [1 + x.count("1") * 0.3 + random.gauss(0, 0.1) for x in genotypes]
    instance = gsgraph.Landscape.from_lists(genotypes, fitness, error=0.5, **keys)
    walk = {"model": model, "population": 2000 if model == "kimura" else None}
    [block] = Resampling(instance, 30, 1).blocks(Budget())
    maps = (
        gsgraph.routes(replace(instance, table=instance.table.with_fitness(x)), **walk)
        for x in block.T
    )
    expected = np.mean([found.order.before for found in maps if found.count], axis=0)
    found = gsgraph.routes(instance, resample=30, seed=1, **walk)
    assert np.array(found.order.support) == pytest.approx(expected, abs=1e-6)


def test_an_order_that_hangs_on_a_coin_toss_is_no_habit():
    keys = {"steps": "increasing", "error": 0.1}
    instance = gsgraph.Landscape.from_lists(["00", "01", "10", "11"], [1, 0.99, 1.01, 2], **keys)
    assert gsgraph.routes(instance).order.habits(0.9)
    assert not gsgraph.routes(instance, resample=200, seed=1).order.habits(0.9)


def test_a_rival_of_a_peak_is_listed():
    table = gsgraph.Landscape.from_lists(["00", "01", "10", "11"], [0, 0, 1, 1.02], error=0.1)
    found = gsgraph.peaks(table, resample=500, seed=1)
    [rival] = found.rivals
    assert (rival.genotype, rival.support) == ("10", pytest.approx(1 - found[0].support))
    assert "not a confidence interval" in found.sentence()


def test_supported_squares_are_those_of_nearly_all_tables():
    random, genotypes = Random(0), list(map("".join, product("01", repeat=4)))
    instance = gsgraph.Landscape.from_lists(
        genotypes, [random.random() for _ in genotypes], error=0.05
    )
    [block] = Resampling(instance, 100, 1).blocks(Budget())
    supported = 0
    for row, a, b in product(range(16), [1, 2, 4, 8], [1, 2, 4, 8]):
        if a < b and not row & (a | b):
            neither, one, other, both = block[[row, row + a, row + b, row + a + b]]
            turns = ((one - neither) * (both - other) < 0) | ((other - neither) * (both - one) < 0)
            supported += turns.mean() >= 0.95
    found = gsgraph.epistasis(instance, resample=100, seed=1)
    assert 0 < found.supported == supported < found.sign + found.reciprocal
