"""What the valid paths have in common: exactly if that is quick, and else from a sample."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from random import Random
from typing import Any

from gsgraph.api.choosing import chosen
from gsgraph.api.crew import Crew
from gsgraph.api.event_shares import Events, Sample
from gsgraph.api.sampler import (
    Allowance,
    Sampler,
    Task,
    Told,
    quick_budget,
    quick_problem,
    searched,
)
from gsgraph.engines.budget import Progress
from gsgraph.engines.estimating.intervals import effective, pooled
from gsgraph.engines.estimating.shares import Shares
from gsgraph.engines.methods import graph_of, paths_of
from gsgraph.engines.sweep.events import shares_along, shares_on_a_cube
from gsgraph.engines.trace import no_path
from gsgraph.errors import InputError, LimitReached
from gsgraph.limits import MAX_SAMPLES
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.instance import Instance
from gsgraph.problems.problem import Problem
from gsgraph.seeds import checked_seed
from gsgraph.text import two_digits

WORK = 6.0  # seconds of one core, by the model
LONGEST = 9.0  # by the clock, where the model is wrong or the machine slow
FEWEST_PATHS, USUAL_PATHS = 20, 2_000
EXACT_STATES, EXACT_STEPS = 6_000, 50_000
TRIALS = 16
EVEN_ENOUGH = 0.5


def events(
    instance: Instance[Any],
    samples: int | None = None,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Events:
    """The share of valid paths that hold each event, all paths weighing the same.

    It is exact if that takes at most `max_states`, and else from `samples` paths. Without that
    number it uses up `time_limit`, or else works for a few seconds. `jobs` is as for `distances`.
    """
    seed, allowance = (
        checked_seed(seed),
        Allowance(time_limit, math.inf if samples else LONGEST, progress),
    )
    if samples is not None and not 1 <= samples <= MAX_SAMPLES:
        raise InputError(f"the number of samples must lie in 1..{MAX_SAMPLES:,}, not {samples}")
    instance = chosen(instance, time_limit, None, progress)
    problem = quick_problem(instance, allowance)
    with suppress(LimitReached):
        return _exactly(instance, problem, allowance, max_states)
    try:
        sampler, seconds = _uniform(instance, problem, allowance, max_states)
    except LimitReached:
        verdict = searched(problem, allowance)
        sampler = None if verdict.answer == "no" else Sampler(instance, problem, verdict.length)
        seconds = None
    if sampler is None:
        return Events.none(instance, problem, no_path(problem))
    with Crew(sampler, jobs) as crew:
        width, arriving = (None, 1.0) if seconds else _width(crew, seed, allowance)
        seconds = seconds or sampler.seconds * ((width or 0) + 1)
        usual = min(max(two_digits(WORK / seconds * arriving), FEWEST_PATHS), USUAL_PATHS)
        wanted = samples or (MAX_SAMPLES if allowance.is_given else usual)
        told = _stories(crew, Task(seed, range(0), width, allowance.deadline), wanted, seconds)
        shares, weights = _gathered(islice(told, wanted), allowance)
    sample = Sample(len(weights), effective(weights), seed, width is None)
    return Events.of(instance, problem, sampler.length, shares, sample=sample)


def _exactly(
    instance: Instance[Any], problem: Problem[Any], allowance: Allowance, max_states: int | None
) -> Events:
    on_a_cube = isinstance(problem.space, Cube) and problem.detours is None
    budget = quick_budget(problem, allowance, max_states)
    if max_states is None and not on_a_cube:
        budget.max_states = min(budget.max_states, EXACT_STATES)
    graph = graph_of(problem, budget)
    if graph.length is None:
        return Events.none(instance, problem, problem.refusal or no_path(problem))
    steps = sum(len(layer.low) for layer in graph.layers)
    if max_states is None and not on_a_cube and steps > EXACT_STEPS:
        raise LimitReached("too many steps to name each")
    shares = (shares_on_a_cube if on_a_cube else shares_along)(graph, instance.narrator(problem))
    return Events.of(instance, problem, graph.length, shares, count=graph.count)


def _uniform(
    instance: Instance[Any], problem: Problem[Any], allowance: Allowance, max_states: int | None
) -> tuple[Sampler | None, float | None]:
    """A sampler of exactly uniform paths, and its seconds for each; or None if there is no path."""
    budget = quick_budget(problem, allowance, max_states)
    paths = paths_of(problem, budget)
    drawn = paths.draws(Random(0))
    if not (path := next(drawn, None)):
        return None, None
    sampler = Sampler(instance, problem, len(path) - 1, paths)
    # The first path paid for the tables. Later ones show what drawing takes.
    calls, terms = budget.calls, budget.terms
    trials = len(list(islice(drawn, min(max(int(0.05 / sampler.seconds), 1), TRIALS))))
    term = 0.05 if isinstance(problem.space, Cube) else problem.space.effort / 2
    drawing = (budget.calls - calls) * problem.space.effort + (budget.terms - terms) * term
    budget.lift()
    return sampler, drawing / trials / 1e6 + sampler.seconds / 2


def _width(crew: Crew[Sampler], seed: int, allowance: Allowance) -> tuple[int, float]:
    """The narrowest sweeps whose weights are about even, and the share of them that arrives."""
    width, arriving, seconds = 1, 1.0, TRIALS * crew.worker.seconds
    while width * seconds < WORK / 4:
        tasks = (Task(seed, range(n, n + 1), width, allowance.deadline) for n in range(TRIALS))
        try:
            logs = [log for [log] in crew.each(Sampler.counts, tasks, width * seconds)]
        except LimitReached:
            break
        arriving = max(sum(map(math.isfinite, logs)) / TRIALS, 0.25)
        if pooled(logs).evenness >= EVEN_ENOUGH:
            break
        width *= 3
    return width, arriving


def _stories(crew: Crew[Sampler], task: Task, wanted: int, seconds: float) -> Iterator[Told]:
    """Paths in the order of their numbers, until the time is up or too many sweeps have failed."""
    size, failed = min(max(int(0.1 / seconds), 1), wanted), 0
    tasks = (task._replace(numbers=range(first, first + size)) for first in count(0, size))
    for batch in crew.each(Sampler.stories, tasks, wanted * seconds):
        for told in batch:
            failed = 0 if told else failed + 1
            if told:
                yield told
            elif failed > 100 and failed * seconds > WORK and math.isinf(task.deadline):
                return


def _gathered(stories: Iterator[Told], allowance: Allowance) -> tuple[Shares, list[float]]:
    shares, weights, unit = Shares(), list[float](), None
    try:
        for log_weight, found in stories:
            unit = log_weight if unit is None else unit
            weights.append(math.exp(min(max(log_weight - unit, -300), 300)))
            shares.add_path(found, weights[-1])
            allowance.report(f"{len(weights):,} paths sampled")
    except LimitReached:
        if allowance.left:
            raise
    if not weights:
        raise LimitReached(
            "no valid path was sampled; a longer --time-limit may find one, and `gsgraph solve` "
            "searches for one"
        )
    return shares, weights
