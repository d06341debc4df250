"""What the valid paths have in common: exactly if that is quick, and else from a sample."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, islice
from time import time
from typing import Any

from gsgraph.api.advice import has_a_formula
from gsgraph.api.choosing import chosen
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
from gsgraph.workers import Crew

WORK = 6.0  # seconds of one core, by the model
LONGEST = 9.0  # by the clock
FEWEST_PATHS, USUAL_PATHS = 20, 2_000
EXACT_STATES, EXACT_STEPS = 6_000, 50_000
TRIALS = 16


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
    if samples is not None and not 1 <= samples <= MAX_SAMPLES:
        raise InputError(f"the number of samples must lie in 1..{MAX_SAMPLES:,}, not {samples}")
    seed, instance = checked_seed(seed), chosen(instance, time_limit, None, progress)
    allowance = Allowance(time_limit, math.inf if samples else LONGEST, jobs, progress)
    problem = quick_problem(instance, allowance)
    with suppress(LimitReached):
        return _exactly(instance, problem, allowance, max_states)
    task = Task(seed, range(0), None, allowance.deadline)
    sampler = Sampler(instance, problem, None)
    try:
        first, seconds = _first_uniform(sampler, task, allowance, max_states)
    except LimitReached:
        if (verdict := searched(problem, allowance)).answer == "no":
            return Events.none(instance, problem, verdict.reason)
        sampler, first = Sampler(instance, problem, verdict.length), []
    else:
        if not first:
            return Events.none(instance, problem, no_path(problem))
    with Crew(sampler, jobs) as crew:
        if not first:
            task, seconds = _weighted(crew, task, allowance)
        usual = min(max(two_digits(WORK / seconds), FEWEST_PATHS), USUAL_PATHS)
        wanted = samples or (MAX_SAMPLES if allowance.is_given else usual)
        told = chain(first, _stories(crew, task, range(len(first), wanted), seconds))
        shares, weights = _gathered(islice(told, wanted), allowance)
    sample = Sample(len(weights), effective(weights), seed, uniform=bool(first))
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


def _first_uniform(
    sampler: Sampler, task: Task, allowance: Allowance, max_states: int | None
) -> tuple[list[Told], float]:
    """A few exactly uniform paths, or none if there is none; and the seconds for each further one.

    Raises `LimitReached` if the tables that they need are too large.
    """
    problem = sampler.problem
    budget = quick_budget(problem, allowance, max_states)
    if has_a_formula(problem) and max_states is None:
        budget.lift(allowance.left)
    sampler.paths = paths_of(problem, budget)
    [first] = sampler.stories(task._replace(numbers=range(1)))
    if not first:
        return [], 0
    sampler.length = len(first.events)
    budget.lift(allowance.left)
    told, seconds = [first], _seconds(sampler, budget.calls, budget.terms)
    if trials := min(int(1 / seconds), 4):  # the first path also paid for the tables
        calls, terms = budget.calls, budget.terms
        with suppress(LimitReached):
            told += filter(None, sampler.stories(task._replace(numbers=range(1, 1 + trials))))
        seconds = _seconds(
            sampler, (budget.calls - calls) / trials, (budget.terms - terms) / trials
        )
    return told, seconds


def _seconds(sampler: Sampler, calls: float, terms: float) -> float:
    """For a path to be drawn and told. A budget is called for each step, and for each sum."""
    space, steps = sampler.problem.space, sampler.length
    step, term = (3.0, 0.2) if isinstance(space, Cube) else (1.5 * space.effort, space.effort / 2)
    return (steps * step + max(calls - steps, 0) * max(step, 10) / 2 + terms * term) / 1e6


def _weighted(crew: Crew[Sampler], task: Task, allowance: Allowance) -> tuple[Task, float]:
    """The narrowest sweeps whose weights are about even, and the seconds for each that arrives."""
    width, arriving, seconds = 1, 1.0, TRIALS * crew.worker.seconds
    deadline = time() + allowance.left / 2
    while width * seconds < WORK / 4:
        tasks = (Task(task.seed, range(n, n + 1), width, deadline) for n in range(TRIALS))
        try:
            logs = [log for [log] in crew.each(Sampler.counts, tasks, width * seconds)]
        except LimitReached:
            width = max(width // 3, 1)
            break
        arriving = max(sum(map(math.isfinite, logs)) / TRIALS, 0.25)
        if pooled(logs).is_trustworthy:
            break
        width *= 3
    return task._replace(width=width), crew.worker.seconds * (width + 1) / arriving


def _stories(crew: Crew[Sampler], task: Task, wanted: range, seconds: float) -> Iterator[Told]:
    """Paths in the order of their numbers, until the time is up or too many sweeps have failed."""
    size, failed = max(min(int(0.1 / seconds), len(wanted)), 1), 0
    # A sweep may fail, and then another must take its place.
    firsts = count(wanted.start, size) if task.width else wanted[::size]
    tasks = (task._replace(numbers=range(first, first + size)) for first in firsts)
    for told in chain.from_iterable(crew.each(Sampler.stories, tasks, len(wanted) * seconds)):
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
