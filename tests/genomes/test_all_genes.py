"""`--genes all`, against a search with real deletions and insertions, and all matchings."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest
from brute_genomes import parse, written
from brute_indels import BruteIndels, random_rows, state, text

import gsgraph
from gsgraph.genomes import notation
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.indels import matching, program
from gsgraph.genomes.indels.copies import Copies
from gsgraph.genomes.io.instances import compare_pair
from gsgraph.runs.reference.indels import indel_distance, read


def all_genes(source, target, **keys):
    ends = {"source": source, "target": target}
    return gsgraph.load({"problem": "genomes", "genes": "all"} | ends | keys)


def small_pair(seed):
    rng = Random(seed)
    shared, lost, gained = rng.choice(
        [(2, 2, 1), (2, 1, 2), (3, 1, 1), (1, 2, 2), (3, 2, 0), (0, 2, 1)]
    )
    genes = list(range(1, shared + lost + gained + 1))
    source = random_rows(rng, genes[: shared + lost])
    target = random_rows(rng, genes[:shared] + genes[shared + lost :])
    return rng, BruteIndels(source, target), all_genes(written(source), written(target))


def with_copies(rng, genes, extra):
    names = range(1, genes + 1)
    return [
        written(random_rows(rng, [*rng.sample(names, genes - 1), *rng.choices(names, k=extra)]))
        for _ in range(2)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_scenarios_are_shortest_and_the_choices_hold_them_all(seed):
    _, brute, instance = small_pair(seed)
    solution = gsgraph.solve(instance)
    assert instance.distance == solution.distance == brute.distance
    for path in [solution.path, *gsgraph.sample(instance, 3, seed=seed)]:
        states = [state(parse(genome)) for genome in path]
        assert (states[0], states[-1]) == (brute.source, brute.target)
        assert all(after in brute.successors(before) for before, after in pairwise(states))
    for (before, after), move in zip(pairwise(solution.path), solution.moves, strict=True):
        had, has = state(parse(before))[0], state(parse(after))[0]
        assert {abs(int(gene)) for gene in move.get("genes", [])} == had ^ has
        assert (move["event"] == "deletion", move["event"] == "insertion") == (has < had, had < has)
    choices = instance.choices(None, None)
    counts = [gsgraph.count(choice).count for choice in choices.instances]
    assert sum(counts) == brute.count() if choices.every else sum(counts) <= brute.count()
    assert (solution.instance.choice == "the only one") == (choices.every and len(counts) == 1)
    assert gsgraph.verify(gsgraph.record(gsgraph.solve(instance, "count"))).valid


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 80))
def test_a_no_holds_for_every_scenario(seed):
    rng, brute, instance = small_pair(seed)
    between = sorted(map(text, set().union(*brute.levels[1:-1])))
    forbidden = rng.sample(between, int(len(between) * rng.choice([0.3, 0.6, 0.9])))
    barred = {state(parse(genome)) for genome in forbidden}
    rules = rng.choice([[], [], ["no-circles"], ["apart 1 3"], ["together 1 3"]])
    instance = instance.forbidding(list(map(instance.encode, forbidden))).obeying(*rules)
    exists = brute.count(
        lambda g: g not in barred and not instance.barrier(instance.encode(text(g)))
    )
    try:
        solution = gsgraph.solve(instance)
    except gsgraph.LimitReached:
        assert not instance.choices(None, None).every
        return
    assert (solution.answer == "yes") == bool(exists) == bool(gsgraph.count(instance).count)
    assert gsgraph.explain(instance).answer == solution.answer
    assert barred.isdisjoint(state(parse(genome)) for genome in solution.path or [])
    for run in gsgraph.record(solution), gsgraph.routes(instance).record():
        assert gsgraph.verify(run).valid


@pytest.mark.parametrize("seed", range(25))
def test_the_integer_program_equals_trying_all_matchings(seed):
    copies = Copies(*map(notation.parse_genome, with_copies(Random(seed), 4 + seed % 5, 3)))
    least = min(map(copies.distance, copies.matchings()))
    solved = program.solve(copies, 60, lambda *_: None)
    assert solved.lower_bound == copies.distance(solved.matching) == least
    assert copies.lower_bound <= least <= copies.distance(copies.greedy_matching)
    numbered = map(notation.format_genome, copies.label_copies(solved.matching))
    assert indel_distance(*map(read, numbered)) == least


def test_a_failure_of_the_solver_is_not_called_a_time_out(monkeypatch):
    copies = Copies(*map(notation.parse_genome, with_copies(Random(1), 30, 30)))
    with pytest.raises(gsgraph.DistanceUnknown, match="within 0 s"):
        matching.best_matchings(copies, 0)
    monkeypatch.setattr(program._Model, "add_up_to", lambda model, *_: model.at_most([], -1))
    with pytest.raises(gsgraph.DistanceUnknown, match="with the status 'Infeasible'"):
        matching.best_matchings(copies)


def test_programs_can_run_in_several_threads():
    copies = Copies(*map(notation.parse_genome, with_copies(Random(1), 8, 6)))
    with ThreadPoolExecutor(3) as threads:
        solved = list(threads.map(lambda _: program.solve(copies, 60, lambda *_: None), range(3)))
    assert {result.lower_bound for result in solved} == {matching.best_matchings(copies).distance}


@pytest.mark.parametrize("seed", range(15))
def test_a_forbidden_genome_is_forbidden_however_its_copies_are_numbered(seed):
    source, target = with_copies(Random(seed), 4, 2)
    path = gsgraph.solve(all_genes(source, target)).path
    unnumbered = [re.sub("#[0-9]+", "", genome) for genome in path[1:-1]]
    instance = all_genes(source, target, forbidden=unnumbered)
    try:
        solution = gsgraph.solve(instance)
    except gsgraph.LimitReached:
        assert not instance.choices(None, None).every
        return
    for genome in solution.path or []:
        bare = re.sub("#[0-9]+", "", genome)
        assert all(all_genes(bare, other).distance for other in unnumbered)
    assert gsgraph.verify(gsgraph.record(solution)).valid


def test_another_matching_is_tried_before_the_answer_is_no():
    for neighbour in "xy":
        solution = gsgraph.solve(all_genes("a x y a $", "a $", rules=[f"apart {neighbour} a#1"]))
        [deletion] = solution.moves
        assert (solution.answer, deletion["event"]) == ("yes", "deletion")
    blocked = gsgraph.solve(all_genes("a x a $", "a $", rules=["apart x a#1"]))
    assert (blocked.answer, blocked.instance.choice) == ("no", "all tried")


def test_a_matching_that_was_chosen_earlier_proves_no_no():
    chosen = gsgraph.solve(all_genes("a x y a $", "a $")).instance
    kept_beside = "x" if chosen.plain(chosen.source).index("a#1") < 3 else "y"
    with pytest.raises(gsgraph.LimitReached, match="other ways may be as short"):
        gsgraph.solve(chosen.obeying(f"apart {kept_beside} a#1"))


def test_a_name_beside_its_numbered_copy():
    instance = all_genes("t -t#1 -u $", "t t#1 u $", forbidden=["t#1 t -u $"])
    assert repr(gsgraph.count(instance)) == "<Count 2 of 3>"


def test_a_program_that_does_not_finish_gives_both_bounds(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(matching, "FEW", 0)
    source, target = with_copies(Random(1), 8, 6)
    (file := tmp_path / "pair.txt").write_text(f">a\n{source}\n>b\n{target}\n")
    asked = "solve", file, "--genes", "all", "--no-store", "--json"
    answer, distance = cli(*asked, "--time-limit", 0, status=3).json, cli(*asked).json["distance"]
    low, high = answer["bounds"]
    assert (answer["answer"], answer["distance"]) == ("unknown", None)
    assert low <= distance <= high
    assert f"between {low} and {high}" in answer["reason"]


def test_shared_says_when_all_genes_give_another_distance(cli, tmp_path):
    (file := tmp_path / "pair.txt").write_text(
        ">a\n1 2 x 3 @\n>b\n1 2 3 @\n>c\n1 x x 2 3 @\n>d\n1 x x 2 3 @"
    )
    assert (
        "--genes all, which drops none of the genes, the distance is 1"
        in cli("count", file, "--source", "a", "--target", "b").err
    )
    assert "--genes all" not in cli("count", file, "--source", "c", "--target", "d").err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--genes", "all", "--operations", "reversal"], "the others cannot delete"),
        (["--genes", "all", "--detours", "1"], "detours need genomes with the same genes"),
        (["--genes", "core"], "gsgraph distances"),
        (["--genes", "all", "--rule", "apart 1 2"], "name one, such as 2#1"),
        (["--genes", "all", "--forbid", "2 3 @"], "it lacks 1 gene: 1"),
        (["--genes", "all", "--forbid", "1 2 2 2 @"], "more copies of '2'"),
    ],
)
def test_what_all_genes_cannot_take_is_refused(cli, tmp_path, options, words):
    (file := tmp_path / "pair.txt").write_text(">a\n1 2 3 2 @\n>b\n1 -2 4 @\n")
    assert words in cli("count", file, *options, status=2).err


def test_verify_holds_a_deletion_to_its_definition():
    run = gsgraph.record(gsgraph.solve(all_genes("1 x 2 y 3 $", "1 2 3 $")))
    [middle] = run.path[1:-1]
    run.vertices[middle] = replace(run.vertices[middle], state=run.instance.encode("1 2 x y 3 $"))
    assert not gsgraph.verify(run).valid


def test_a_completion_must_be_that_of_a_shortest_scenario():
    with pytest.raises(gsgraph.InputError, match="no shortest scenario"):
        all_genes("1 x 2 y 3 $", "1 2 3 $", completion="x y @")
    with pytest.raises(gsgraph.InputError, match="each deleted and each inserted gene once"):
        all_genes("1 x 2 y 3 $", "1 2 3 $", completion="x @")


def test_deletions_and_insertions_are_stored_drawn_and_verified(store, cli, tmp_path):
    (file := tmp_path / "pair.txt").write_text(">a\n1 x 2 -3 2 @ p q @\n>b\n1 2 y 3 @\n")
    out = "-o", tmp_path / "run.json", "--plot", tmp_path / "steps.svg"
    answer = cli("solve", file, "--genes", "all", "--json", *out).json
    assert answer["genes"]["choice"] == "one of several"
    assert store.path("last") == answer["path"]
    moves = [row["move"] for row in store.query("solution-path")[1:]]
    assert moves == [move["label"] for move in answer["moves"]]
    assert "deletion of p q, a whole chromosome" in moves
    assert cli("verify", "last", "--json").json["valid"]
    assert cli("verify", tmp_path / "run.json", "--json").json["valid"]
    assert "others may be as short" in cli("runs", "show", "last").out
    assert "deleted next" in (tmp_path / "steps.svg").read_text()


def plastome(*names, **fields):
    chromosomes = notation.parse_genome(f"psbA {' '.join(names)} rbcL @")
    return GeneOrder(
        name="x", chromosomes=chromosomes, annotated=True, organelle="plastid", **fields
    )


@pytest.mark.parametrize(
    ("source", "target", "distance"),
    [
        (plastome("trnS", "ycf3", "trnS"), plastome("trnS-GCU", "ycf3", "trnS-UGA"), 0),
        (plastome("trnM-CAU", "ycf3", "trnM-CAU"), plastome("trnfM-CAU", "ycf3", "trnI-CAU"), 0),
        (plastome("trnS-UGA", "ycf3"), plastome("trnS-GCU", "ycf3"), 2),
        (plastome("rps12"), plastome(left_out={"trans_spliced": ["rps12"]}), 0),
        (plastome("ycf1"), plastome(left_out={"pseudogene": ["ycf1"]}), 1),
    ],
)
def test_a_gene_that_is_annotated_otherwise_is_not_lost(source, target, distance):
    instance = compare_pair(source, target, ComparisonOptions("all"))
    assert instance.distance == distance
    assert ("trnS-UGA/trnS-GCU" in " ".join(instance.notes)) == (distance == 2)
