"""What `estimate` and `events` share: a try at the exact answer, and else repeatable random work.

Work is sized by a model of its cost and not by the clock, and each piece has a seed of its own. So
a seed gives the same answer on any machine and any number of cores, unless a time limit ends it.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, count
from random import Random
from time import time
from typing import Any, NamedTuple

from gsgraph.core.budget import Budget, Limits
from gsgraph.core.cube import Cube
from gsgraph.core.errors import LimitReached
from gsgraph.core.instance import Instance
from gsgraph.core.problem import EventKey, Problem
from gsgraph.core.space import CountableSpace, Estimator, ParticleEstimate
from gsgraph.core.text import floor_to_two_digits
from gsgraph.core.workers import WorkerPool, cores_for
from gsgraph.engines.estimating import (
    EventShares,
    PooledEstimate,
    guide_of,
    particle_sweep,
    pool_estimates,
    step_test,
)
from gsgraph.engines.methods import has_a_formula, method_of, paths_of, prepare, run_engine
from gsgraph.engines.paths import Paths
from gsgraph.engines.trace import Answer, Verdict

QUICK_SECONDS = 4
QUICK_STATES = 40_000


class TimeBudget:
    """The time for one question. Only a time limit that the user gave is used up.

    Without one, `usual` is a safety net for when the model of the cost is wrong. A single core gets
    twice as long, so that it can come to the same answer.
    """

    def __init__(self, limits: Limits, usual: float, jobs: int | None) -> None:
        limit = limits.time_limit
        self.is_given, self.progress = limit is not None, limits.progress
        self.seconds = usual * 2 / min(cores_for(jobs), 2) if limit is None else limit
        self.deadline = time() + self.seconds

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time(), 0)

    @property
    def for_quick_try(self) -> float:
        """The seconds for one try at an exact answer."""
        return min(QUICK_SECONDS, self.seconds_left / 3)

    @property
    def for_main_try(self) -> float:
        """The seconds for a try that was asked for, or without which there is no answer."""
        return self.seconds_left * 2 / 3

    def report(self, text: str) -> None:
        if self.progress:
            self.progress(text)


def tested_step_microseconds(problem: Problem[Any]) -> float:
    """Return about how many microseconds it takes to draw one step and test it."""
    if not problem.test:
        return problem.space.step_microseconds
    everywhere = sum(rule.touches is None for rule in problem.rules) if problem.rules else 1
    if isinstance(problem.space, Cube) and not everywhere:
        touches = sum(len(rule.touches or ()) for rule in problem.rules)
        return problem.space.step_microseconds + touches / max(problem.space.distance, 1) / 2
    return problem.space.step_microseconds + (1 + 2 * everywhere) * (
        3 + problem.space.state_bytes / 100
    )


def quick_problem(instance: Instance[Any], time_budget: TimeBudget) -> Problem[Any]:
    """Reduce an instance to its problem, with little time for deciding on detours."""
    limits = Limits(time_budget.for_quick_try, progress=time_budget.progress)
    problem, _ = prepare(instance, limits, counting=True)
    if problem.is_table and not time_budget.is_given:
        time_budget.deadline = math.inf  # its work is bounded by its rows
    return problem


def quick_budget(problem: Problem[Any], time_budget: TimeBudget, max_states: int | None) -> Budget:
    """Return a budget for about a second of exact work. A table is always swept whole."""
    space = problem.space
    if problem.is_table:
        return Budget(math.inf, time_budget.seconds_left, time_budget.progress)
    if isinstance(space, CountableSpace) and space.has_quick_formula:
        apart = Budget(math.inf, time_budget.for_quick_try, time_budget.progress)
        with suppress(LimitReached):  # the space keeps these sums, which are no states of a sweep
            space.with_budget(apart).paths(space.source, space.target)
    seconds = time_budget.for_quick_try if max_states is None else time_budget.for_main_try
    if max_states is None:
        max_states = min(
            int(1e6 / (tested_step_microseconds(problem) + len(problem.rules))), QUICK_STATES
        )
        max_states += 3 * (len(problem.forbidden) + space.distance)
    terms = 3e7 if isinstance(space, Cube) else 2e7 / space.step_microseconds
    return Budget(max_states, seconds, time_budget.progress, max_terms=terms)


def search_briefly(problem: Problem[Any], time_budget: TimeBudget) -> Verdict:
    """Return what a short search finds out. With detours, it must find the least length."""
    if problem.is_table:
        raise LimitReached("the time limit came before the table was swept; --time-limit raises it")
    if problem.detours is not None:
        budget = Budget(time_limit=time_budget.for_main_try, progress=time_budget.progress)
        budget.set_state_cap(problem.space.state_bytes, None)
        verdict = run_engine("auto", problem, budget, decide=True)[1]
        if verdict.answer == "unknown":
            raise LimitReached(
                "no search found the least length of a valid path; a longer --time-limit may"
            )
        return verdict
    if not (problem.forbidden or problem.test):
        return Verdict("yes", "nothing is forbidden")
    budget = Budget(time_limit=time_budget.for_quick_try, progress=time_budget.progress)
    budget.set_state_cap(problem.space.state_bytes, None)
    searches = method_of(problem).searches
    settled = searches and searches.short(problem.with_budget(budget), budget)
    return settled[0] if settled else Verdict("unknown", "no valid path was seen")


class SampleTask(NamedTuple):
    """Some numbered samples to draw. The seed and its number decide each of them."""

    seed: int
    numbers: range
    width: int | None
    """The particles of each sweep, or None for paths that are drawn exactly uniformly."""
    deadline: float


class SampledPath(NamedTuple):
    """The events of one drawn path, and the logarithm of its weight."""

    log_weight: float
    events: list[EventKey]


class Sampler:
    """Draws samples for one problem. It is pickled as its instance, and rebuilt from that."""

    def __init__(self, instance: Instance[Any], problem: Problem[Any], length: int | None) -> None:
        self._instance = instance if problem.detours is not None else instance.allowing(None)
        self.problem, self.length = problem, length or problem.space.distance
        self.narrator = instance.narrator(problem)
        self.paths: Paths[Any] | None = None
        self._estimator: Estimator[Any] | None = None

    def __reduce__(self) -> tuple[Callable[..., "Sampler"], tuple[Any, ...]]:
        return _rebuild_sampler, (self._instance.essential(), self.length)

    @property
    def seconds(self) -> float:
        """About what one particle takes, from the source to the target."""
        return self.length * tested_step_microseconds(self.problem) / 1e6

    @cached_property
    def _needs_own_estimator(self) -> bool:
        space = self.problem.space
        return self.length == space.distance and not space.has_quick_formula

    @cached_property
    def _allows(self) -> Callable[[Any, Any], bool]:
        return step_test(self.problem, self.narrator.changed_parts)

    def log_counts(self, task: SampleTask) -> list[float]:
        """Return the logarithm of an estimate of the count for each number of the task."""
        return [self._sweep(task, number, with_path=False).log_count for number in task.numbers]

    def sample_events(self, task: SampleTask) -> list[SampledPath | None]:
        """Return the events of one path for each number, or None where none was found."""
        draw = self._draw_uniform if task.width is None else self._draw_weighted
        drawn = (draw(task, number) for number in task.numbers)
        return [
            SampledPath(log, list(self.narrator.events_along(path))) if path else None
            for log, path in drawn
        ]

    def _draw_uniform(self, task: SampleTask, number: int) -> ParticleEstimate[Any]:
        self.paths = self.paths or paths_of(self.problem, self._budget(task))
        return ParticleEstimate(0.0, next(self.paths.draws(Random(f"{task.seed} {number}")), None))

    def _draw_weighted(self, task: SampleTask, number: int) -> ParticleEstimate[Any]:
        return self._sweep(task, number, with_path=True)

    def _sweep(self, task: SampleTask, number: int, *, with_path: bool) -> ParticleEstimate[Any]:
        assert task.width
        random = Random(f"{task.seed} {task.width} {number} {with_path}")
        budget = self._budget(task)
        space = self.problem.space.with_budget(budget)
        if self._needs_own_estimator and not self._estimator:
            obstructed = self.problem.forbidden or self.problem.test
            self._estimator = space.own_estimator(self._allows if obstructed else None)
        if self._estimator:
            return self._estimator.sweep(task.width, random, budget, with_path=with_path)
        guide = guide_of(space, self.length)
        return particle_sweep(guide, self._allows, task.width, random, budget, with_path=with_path)

    def _budget(self, task: SampleTask) -> Budget:
        return Budget(math.inf, max(task.deadline - time(), 0))


def _rebuild_sampler(instance: Instance[Any], length: int) -> Sampler:
    return Sampler(instance, instance.to_count(), length)


ESTIMATE_WORK = 8.0  # seconds of one core, by the model

TARGET_MARGIN = 0.04
FEWEST_SAMPLES, MOST_SAMPLES = 32, 10**9


def estimate_in_rounds(
    pool: WorkerPool[Sampler], seed: int, samples: int | None, time_budget: TimeBudget
) -> tuple[int, PooledEstimate]:
    """Estimate the count with ever more samples. Return their last number and its estimate.

    Earlier rounds only size the last, which alone is reported, so that stopping cannot bias it.
    """
    if samples:
        return samples, _estimate_once(pool, seed, samples, time_budget)
    affordable = floor_to_two_digits(min(ESTIMATE_WORK, time_budget.seconds) / pool.worker.seconds)
    samples, began = max(floor_to_two_digits(affordable / 16), FEWEST_SAMPLES), time()
    estimate, wanted = _estimate_once(pool, seed, samples, time_budget), float(affordable)
    if time_budget.is_given:
        wanted = MOST_SAMPLES
    elif estimate.is_trustworthy:
        wanted = min(samples * max(1.5 * (estimate.margin / TARGET_MARGIN) ** 2, 2), affordable)
    while True:
        pace = samples / (time() - began) * pool.expected_speedup
        # A short round shows the pace too roughly to plan a very long one.
        following = floor_to_two_digits(
            min(wanted, 0.8 * time_budget.seconds_left * pace, 40 * samples)
        )
        if following < 1.5 * samples:
            return samples, estimate
        began = time()
        try:
            samples, estimate = following, _estimate_once(pool, seed, following, time_budget)
        except LimitReached:
            return samples, estimate


def _estimate_once(
    pool: WorkerPool[Sampler], seed: int, samples: int, time_budget: TimeBudget
) -> PooledEstimate:
    """Pool independent sweeps. More samples go as much into wider sweeps as into more of them."""
    repeats = max(math.isqrt(samples) // 3, 16)
    tasks = (
        SampleTask(seed, range(n, n + 1), samples // repeats, time_budget.deadline)
        for n in range(repeats)
    )
    logs: list[float] = []
    try:
        for part in pool.map_tasks(Sampler.log_counts, tasks, samples * pool.worker.seconds):
            logs += part
            time_budget.report(f"Estimating from {samples:,} samples: {len(logs) / repeats:.0%}")
    except LimitReached:
        if time_budget.seconds_left:
            raise
        raise LimitReached(
            f"{samples:,} samples took over {time_budget.seconds:g} s; --time-limit raises that"
        ) from None
    return pool_estimates(logs)


def why_untrusted(estimate: PooledEstimate, samples: int, answer: Answer) -> str:
    """Say why an estimate has no interval that can be trusted."""
    more = "a longer --time-limit may settle it"
    if estimate.evenness:
        return (
            f"valid paths exist, but a few of {samples:,} samples carry the whole estimate, so no "
            f"interval can be trusted; {more}"
        )
    if answer == "yes":
        return f"valid paths exist, but none of {samples:,} samples found one; {more}"
    return f"none of {samples:,} samples found a valid path; `gsgraph solve` searches for one"


EVENTS_WORK = 6.0  # seconds of one core, by the model

TRIALS = 16


def first_uniform_paths(
    sampler: Sampler, task: SampleTask, time_budget: TimeBudget, max_states: int | None
) -> tuple[list[SampledPath], float]:
    """Draw a few exactly uniform paths, if any exist, and say how long each further one takes.

    Raises `LimitReached` if the tables that they need are too large.
    """
    problem = sampler.problem
    budget = quick_budget(problem, time_budget, max_states)
    if has_a_formula(problem) and max_states is None:
        budget.lift_caps(time_budget.seconds_left)
    sampler.paths = paths_of(problem, budget)
    [first] = sampler.sample_events(task._replace(numbers=range(1)))
    if not first:
        return [], 0
    sampler.length = len(first.events)
    budget.lift_caps(time_budget.seconds_left)
    sampled, seconds = [first], _seconds_per_path(sampler, budget.calls, budget.terms)
    if trials := min(int(1 / seconds), 4):  # the first path also paid for the tables
        calls, terms = budget.calls, budget.terms
        with suppress(LimitReached):
            sampled += filter(
                None, sampler.sample_events(task._replace(numbers=range(1, 1 + trials)))
            )
        seconds = _seconds_per_path(
            sampler, (budget.calls - calls) / trials, (budget.terms - terms) / trials
        )
    return sampled, seconds


def _seconds_per_path(sampler: Sampler, calls: float, terms: float) -> float:
    """Model the time to draw a path and name its events, from the calls to its budget."""
    space, steps = sampler.problem.space, sampler.length
    step, term = (
        (3.0, 0.2)
        if isinstance(space, Cube)
        else (1.5 * space.step_microseconds, space.step_microseconds / 2)
    )
    return (steps * step + max(calls - steps, 0) * max(step, 10) / 2 + terms * term) / 1e6


def plan_weighted_sampling(
    pool: WorkerPool[Sampler], task: SampleTask, time_budget: TimeBudget
) -> tuple[SampleTask, float]:
    """Find the narrowest sweeps whose weights are about even, and the time for a path."""
    width, arriving, seconds = 1, 1.0, TRIALS * pool.worker.seconds
    deadline = time() + time_budget.seconds_left / 2
    while width * seconds < EVENTS_WORK / 4:
        tasks = (SampleTask(task.seed, range(n, n + 1), width, deadline) for n in range(TRIALS))
        try:
            logs = [log for [log] in pool.map_tasks(Sampler.log_counts, tasks, width * seconds)]
        except LimitReached:
            width = max(width // 3, 1)
            break
        arriving = max(sum(map(math.isfinite, logs)) / TRIALS, 0.25)
        if pool_estimates(logs).is_trustworthy:
            break
        width *= 3
    return task._replace(width=width), pool.worker.seconds * (width + 1) / arriving


def sample_paths(
    pool: WorkerPool[Sampler], task: SampleTask, wanted: range, seconds: float
) -> Iterator[SampledPath]:
    """Yield paths by their numbers, until the time is up or too many sweeps have failed."""
    size, failed = max(min(int(0.1 / seconds), len(wanted)), 1), 0
    # A sweep may fail, and then another must take its place.
    firsts = count(wanted.start, size) if task.width else wanted[::size]
    tasks = (task._replace(numbers=range(first, first + size)) for first in firsts)
    for path in chain.from_iterable(
        pool.map_tasks(Sampler.sample_events, tasks, len(wanted) * seconds)
    ):
        failed = 0 if path else failed + 1
        if path:
            yield path
        elif failed > 100 and failed * seconds > EVENTS_WORK and math.isinf(task.deadline):
            return


def tally_events(
    paths: Iterator[SampledPath], time_budget: TimeBudget
) -> tuple[EventShares, list[float]]:
    """Add up the events of sampled paths, and return the weight of each path too."""
    shares, weights, unit = EventShares(), list[float](), None
    try:
        for log_weight, events in paths:
            unit = log_weight if unit is None else unit
            weights.append(math.exp(min(max(log_weight - unit, -300), 300)))
            shares.add_path(events, weights[-1])
            time_budget.report(f"{len(weights):,} paths sampled")
    except LimitReached:
        if time_budget.seconds_left:
            raise
    if not weights:
        raise LimitReached(
            "no valid path was sampled; a longer --time-limit may find one, and `gsgraph solve` "
            "searches for one"
        )
    return shares, weights
