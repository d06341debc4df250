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
from gsgraph.core.space import CountableSpace, Estimator, Thinned
from gsgraph.core.text import two_digits
from gsgraph.core.workers import Crew, cores_for
from gsgraph.engines.estimating import Pooled, Shares, guide_of, pooled, step_test, thinned_sweep
from gsgraph.engines.methods import has_a_formula, method_of, paths_of, prepare, run_engine
from gsgraph.engines.paths import Paths
from gsgraph.engines.trace import Answer, Verdict

QUICK_SECONDS = 4
QUICK_STATES = 40_000


class Allowance:
    """The time for one question. Only a `limit` that was asked for is used up.

    Else `usual` is a safety net, for where the model of the cost is wrong. A single core gets twice
    as long, so that it can come to the same answer.
    """

    def __init__(self, limits: Limits, usual: float, jobs: int | None) -> None:
        limit = limits.time_limit
        self.is_given, self.progress = limit is not None, limits.progress
        self.seconds = usual * 2 / min(cores_for(jobs), 2) if limit is None else limit
        self.deadline = time() + self.seconds

    @property
    def left(self) -> float:
        return max(self.deadline - time(), 0)

    @property
    def quick(self) -> float:
        """For one try at an exact answer."""
        return min(QUICK_SECONDS, self.left / 3)

    @property
    def most(self) -> float:
        """For a try that was asked for, or without which there is no answer."""
        return self.left * 2 / 3

    def report(self, text: str) -> None:
        if self.progress:
            self.progress(text)


def step_effort(problem: Problem[Any]) -> float:
    """About how many microseconds it takes to draw one step and test it."""
    if not problem.test:
        return problem.space.effort
    everywhere = sum(rule.touches is None for rule in problem.rules) if problem.rules else 1
    if isinstance(problem.space, Cube) and not everywhere:
        touches = sum(len(rule.touches or ()) for rule in problem.rules)
        return problem.space.effort + touches / max(problem.space.distance, 1) / 2
    return problem.space.effort + (1 + 2 * everywhere) * (3 + problem.space.state_bytes / 100)


def quick_problem(instance: Instance[Any], allowance: Allowance) -> Problem[Any]:
    limits = Limits(allowance.quick, progress=allowance.progress)
    problem, _ = prepare(instance, limits, counting=True)
    if problem.tabulated and not allowance.is_given:
        allowance.deadline = math.inf  # its work is bounded by its rows
    return problem


def quick_budget(problem: Problem[Any], allowance: Allowance, max_states: int | None) -> Budget:
    """For about a second of exact work. A table is always swept whole."""
    space = problem.space
    if problem.tabulated:
        return Budget(math.inf, allowance.left, allowance.progress)
    if isinstance(space, CountableSpace) and space.is_soon_summed:
        apart = Budget(math.inf, allowance.quick, allowance.progress)
        with suppress(LimitReached):  # the space keeps these sums, which are no states of a sweep
            space.under(apart).paths(space.source, space.target)
    seconds = allowance.quick if max_states is None else allowance.most
    if max_states is None:
        max_states = min(int(1e6 / (step_effort(problem) + len(problem.rules))), QUICK_STATES)
        max_states += 3 * (len(problem.forbidden) + space.distance)
    terms = 3e7 if isinstance(space, Cube) else 2e7 / space.effort
    return Budget(max_states, seconds, allowance.progress, max_terms=terms)


def searched(problem: Problem[Any], allowance: Allowance) -> Verdict:
    """What a brief search finds out. With detours, that must include the least length."""
    if problem.tabulated:
        raise LimitReached("the time limit came before the table was swept; --time-limit raises it")
    if problem.detours is not None:
        budget = Budget(time_limit=allowance.most, progress=allowance.progress)
        budget.fit(problem.space.state_bytes, None)
        verdict = run_engine("auto", problem, budget, decide=True)[1]
        if verdict.answer == "unknown":
            raise LimitReached(
                "no search found the least length of a valid path; a longer --time-limit may"
            )
        return verdict
    if not (problem.forbidden or problem.test):
        return Verdict("yes", "nothing is forbidden")
    budget = Budget(time_limit=allowance.quick, progress=allowance.progress)
    budget.fit(problem.space.state_bytes, None)
    searches = method_of(problem).searches
    settled = searches and searches.short(problem.under(budget), budget)
    return settled[0] if settled else Verdict("unknown", "no valid path was seen")


class Errand(NamedTuple):
    seed: int
    numbers: range
    width: int | None
    """Of each thinned sweep. None for paths that are drawn exactly uniformly."""
    deadline: float


class Told(NamedTuple):
    log_weight: float
    events: list[EventKey]


class Sampler:
    """It is pickled as its instance, from which each process builds the rest."""

    def __init__(self, instance: Instance[Any], problem: Problem[Any], length: int | None) -> None:
        self._instance = instance if problem.detours is not None else instance.allowing(None)
        self.problem, self.length = problem, length or problem.space.distance
        self.narrator = instance.narrator(problem)
        self.paths: Paths[Any] | None = None
        self._drafts: Estimator[Any] | None = None

    def __reduce__(self) -> tuple[Callable[..., "Sampler"], tuple[Any, ...]]:
        return _rebuilt, (self._instance.essential(), self.length)

    @property
    def seconds(self) -> float:
        """About what one particle takes, from the source to the target."""
        return self.length * step_effort(self.problem) / 1e6

    @cached_property
    def _needs_drafts(self) -> bool:
        space = self.problem.space
        return self.length == space.distance and not space.is_soon_summed

    @cached_property
    def _allows(self) -> Callable[[Any, Any], bool]:
        return step_test(self.problem, self.narrator.touched)

    def counts(self, task: Errand) -> list[float]:
        return [self._sweep(task, number, with_path=False).log_count for number in task.numbers]

    def stories(self, task: Errand) -> list[Told | None]:
        """The events of one path for each number, or None where there was none."""
        draw = self._uniform if task.width is None else self._weighted
        drawn = (draw(task, number) for number in task.numbers)
        return [Told(log, list(self.narrator.along(path))) if path else None for log, path in drawn]

    def _uniform(self, task: Errand, number: int) -> Thinned[Any]:
        self.paths = self.paths or paths_of(self.problem, self._budget(task))
        return Thinned(0.0, next(self.paths.draws(Random(f"{task.seed} {number}")), None))

    def _weighted(self, task: Errand, number: int) -> Thinned[Any]:
        return self._sweep(task, number, with_path=True)

    def _sweep(self, task: Errand, number: int, *, with_path: bool) -> Thinned[Any]:
        assert task.width
        random = Random(f"{task.seed} {task.width} {number} {with_path}")
        budget = self._budget(task)
        space = self.problem.space.under(budget)
        if self._needs_drafts and not self._drafts:
            obstructed = self.problem.forbidden or self.problem.test
            self._drafts = space.drafts(self._allows if obstructed else None)
        if self._drafts:
            return self._drafts.sweep(task.width, random, budget, with_path=with_path)
        guide = guide_of(space, self.length)
        return thinned_sweep(guide, self._allows, task.width, random, budget, with_path=with_path)

    def _budget(self, task: Errand) -> Budget:
        return Budget(math.inf, max(task.deadline - time(), 0))


def _rebuilt(instance: Instance[Any], length: int) -> Sampler:
    return Sampler(instance, instance.to_count(), length)


ESTIMATE_WORK = 8.0  # seconds of one core, by the model

AIM = 0.04
FEWEST_SAMPLES, MOST_SAMPLES = 32, 10**9


def narrowed(
    crew: Crew[Sampler], seed: int, samples: int | None, allowance: Allowance
) -> tuple[int, Pooled]:
    """Earlier rounds only size the last, which alone is reported: stopping cannot then bias it."""
    if samples:
        return samples, _round(crew, seed, samples, allowance)
    affordable = two_digits(min(ESTIMATE_WORK, allowance.seconds) / crew.worker.seconds)
    samples, began = max(two_digits(affordable / 16), FEWEST_SAMPLES), time()
    found, wanted = _round(crew, seed, samples, allowance), float(affordable)
    if allowance.is_given:
        wanted = MOST_SAMPLES
    elif found.is_trustworthy:
        wanted = min(samples * max(1.5 * (found.margin / AIM) ** 2, 2), affordable)
    while True:
        pace = samples / (time() - began) * crew.speed_to_come
        # A short round shows the pace too roughly to plan a very long one.
        following = two_digits(min(wanted, 0.8 * allowance.left * pace, 40 * samples))
        if following < 1.5 * samples:
            return samples, found
        began = time()
        try:
            samples, found = following, _round(crew, seed, following, allowance)
        except LimitReached:
            return samples, found


def _round(crew: Crew[Sampler], seed: int, samples: int, allowance: Allowance) -> Pooled:
    """More samples go as much into wider sweeps as into more of them."""
    repeats = max(math.isqrt(samples) // 3, 16)
    tasks = (
        Errand(seed, range(n, n + 1), samples // repeats, allowance.deadline)
        for n in range(repeats)
    )
    logs: list[float] = []
    try:
        for part in crew.each(Sampler.counts, tasks, samples * crew.worker.seconds):
            logs += part
            allowance.report(f"Estimating from {samples:,} samples: {len(logs) / repeats:.0%}")
    except LimitReached:
        if allowance.left:
            raise
        raise LimitReached(
            f"{samples:,} samples took over {allowance.seconds:g} s; --time-limit raises that"
        ) from None
    return pooled(logs)


def why_untrusted(found: Pooled, samples: int, answer: Answer) -> str:
    more = "a longer --time-limit may settle it"
    if found.evenness:
        return (
            f"valid paths exist, but a few of {samples:,} samples carry the whole estimate, so no "
            f"interval can be trusted; {more}"
        )
    if answer == "yes":
        return f"valid paths exist, but none of {samples:,} samples found one; {more}"
    return f"none of {samples:,} samples found a valid path; `gsgraph solve` searches for one"


EVENTS_WORK = 6.0  # seconds of one core, by the model

TRIALS = 16


def first_uniform(
    sampler: Sampler, task: Errand, allowance: Allowance, max_states: int | None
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


def weighted_task(crew: Crew[Sampler], task: Errand, allowance: Allowance) -> tuple[Errand, float]:
    """The narrowest sweeps whose weights are about even, and the seconds for each that arrives."""
    width, arriving, seconds = 1, 1.0, TRIALS * crew.worker.seconds
    deadline = time() + allowance.left / 2
    while width * seconds < EVENTS_WORK / 4:
        tasks = (Errand(task.seed, range(n, n + 1), width, deadline) for n in range(TRIALS))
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


def stories_of(crew: Crew[Sampler], task: Errand, wanted: range, seconds: float) -> Iterator[Told]:
    """Paths in the order of their numbers, until the time is up or too many sweeps have failed."""
    size, failed = max(min(int(0.1 / seconds), len(wanted)), 1), 0
    # A sweep may fail, and then another must take its place.
    firsts = count(wanted.start, size) if task.width else wanted[::size]
    tasks = (task._replace(numbers=range(first, first + size)) for first in firsts)
    for told in chain.from_iterable(crew.each(Sampler.stories, tasks, len(wanted) * seconds)):
        failed = 0 if told else failed + 1
        if told:
            yield told
        elif failed > 100 and failed * seconds > EVENTS_WORK and math.isinf(task.deadline):
            return


def gathered(stories: Iterator[Told], allowance: Allowance) -> tuple[Shares, list[float]]:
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
