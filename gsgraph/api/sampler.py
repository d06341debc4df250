"""What `estimate` and `events` share: a try at the exact answer, and else repeatable random work.

Work is sized by a model of its cost and not by the clock, and each piece has a seed of its own. So
a seed gives the same answer on any machine and any number of cores, unless a time limit ends it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from random import Random
from time import time
from typing import Any, NamedTuple

from gsgraph.api.questions import check_time_limit, prepare
from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.dispatch import run_engine
from gsgraph.engines.estimating.drafts import Drafts
from gsgraph.engines.estimating.guides import guide_of, step_test
from gsgraph.engines.estimating.particles import Swept, thinned_sweep
from gsgraph.engines.methods import method_of, paths_of
from gsgraph.engines.paths import Paths
from gsgraph.engines.trace import Verdict
from gsgraph.errors import LimitReached
from gsgraph.problems.events import Event
from gsgraph.problems.genomes.dcj import Dcj
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.problems.problem import Problem
from gsgraph.workers import cores_for

QUICK_SECONDS = 4
QUICK_STATES = 40_000


class Allowance:
    """The time for one question. Only a `limit` that was asked for is used up.

    Else `usual` is a safety net, for where the model of the cost is wrong. A single core gets twice
    as long, so that it can come to the same answer.
    """

    def __init__(
        self, limit: float | None, usual: float, jobs: int | None, progress: Progress | None
    ) -> None:
        check_time_limit(limit)
        self.is_given, self.progress = limit is not None, progress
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
    problem, _ = prepare(instance, allowance.quick, None, allowance.progress, counting=True)
    if isinstance(problem, TableProblem) and not allowance.is_given:
        allowance.deadline = math.inf  # its work is bounded by its rows
    return problem


def quick_budget(problem: Problem[Any], allowance: Allowance, max_states: int | None) -> Budget:
    """For about a second of exact work. A table is always swept whole."""
    space = problem.space
    if isinstance(problem, TableProblem):
        return Budget(math.inf, allowance.left, allowance.progress)
    if isinstance(space, Dcj) and space.is_soon_summed:  # these sums are no states of a sweep
        Budget(math.inf, allowance.quick, allowance.progress).watch(space)
        with suppress(LimitReached):
            space.paths(space.source, space.target)
    seconds = allowance.quick if max_states is None else allowance.most
    if max_states is None:
        max_states = min(int(1e6 / (step_effort(problem) + len(problem.rules))), QUICK_STATES)
        max_states += 3 * (len(problem.forbidden) + space.distance)
    terms = 3e7 if isinstance(space, Cube) else 2e7 / space.effort
    budget = Budget(max_states, seconds, allowance.progress, max_terms=terms)
    budget.watch(space)
    return budget


def searched(problem: Problem[Any], allowance: Allowance) -> Verdict:
    """What a brief search finds out. With detours, that must include the least length."""
    if isinstance(problem, TableProblem):
        raise LimitReached("the time limit came before the table was swept; --time-limit raises it")
    if problem.detours is not None:
        budget = Budget(time_limit=allowance.most, progress=allowance.progress)
        budget.fit(problem.space, None)
        verdict = run_engine("auto", problem, budget, decide=True)[1]
        if verdict.answer == "unknown":
            raise LimitReached(
                "no search found the least length of a valid path; a longer --time-limit may"
            )
        return verdict
    if not (problem.forbidden or problem.test):
        return Verdict("yes", "nothing is forbidden")
    budget = Budget(time_limit=allowance.quick, progress=allowance.progress)
    budget.fit(problem.space, None)
    searches = method_of(problem).searches
    settled = searches and searches.short(problem, budget)
    return settled[0] if settled else Verdict("unknown", "no valid path was seen")


class Task(NamedTuple):
    seed: int
    numbers: range
    width: int | None
    """Of each thinned sweep. None for paths that are drawn exactly uniformly."""
    deadline: float


class Told(NamedTuple):
    log_weight: float
    events: list[Event]


class Sampler:
    """It is pickled as its instance, from which each process builds the rest."""

    def __init__(self, instance: Instance[Any], problem: Problem[Any], length: int | None) -> None:
        self._instance = instance if problem.detours is not None else instance.allowing(None)
        self.problem, self.length = problem, length or problem.space.distance
        self.narrator = instance.narrator(problem)
        self.paths: Paths[Any] | None = None

    def __reduce__(self) -> tuple[Callable[..., "Sampler"], tuple[Any, ...]]:
        return _rebuilt, (replace(self._instance.essential()), self.length)

    @property
    def seconds(self) -> float:
        """About what one particle takes, from the source to the target."""
        return self.length * step_effort(self.problem) / 1e6

    @cached_property
    def _drafts(self) -> Drafts | None:
        problem, space = self.problem, self.problem.space
        if not isinstance(space, Dcj) or self.length > space.distance or space.is_soon_summed:
            return None
        return Drafts(space, self._allows if problem.forbidden or problem.test else None)

    @cached_property
    def _allows(self) -> Callable[[Any, Any], bool]:
        return step_test(self.problem, self.narrator.touched)

    def counts(self, task: Task) -> list[float]:
        return [self._sweep(task, number, with_path=False).log_count for number in task.numbers]

    def stories(self, task: Task) -> list[Told | None]:
        """The events of one path for each number, or None where there was none."""
        draw = self._uniform if task.width is None else self._weighted
        drawn = (draw(task, number) for number in task.numbers)
        return [Told(log, list(self.narrator.along(path))) if path else None for log, path in drawn]

    def _uniform(self, task: Task, number: int) -> Swept[Any]:
        self.paths = self.paths or paths_of(self.problem, self._budget(task))
        return Swept(0.0, next(self.paths.draws(Random(f"{task.seed} {number}")), None))

    def _weighted(self, task: Task, number: int) -> Swept[Any]:
        return self._sweep(task, number, with_path=True)

    def _sweep(self, task: Task, number: int, *, with_path: bool) -> Swept[Any]:
        assert task.width
        random = Random(f"{task.seed} {task.width} {number} {with_path}")
        budget = self._budget(task)
        if self._drafts:
            return self._drafts.sweep(task.width, random, budget, with_path=with_path)
        guide = guide_of(self.problem.space, self.length)
        return thinned_sweep(guide, self._allows, task.width, random, budget, with_path=with_path)

    def _budget(self, task: Task) -> Budget:
        budget = Budget(math.inf, max(task.deadline - time(), 0))
        budget.watch(self.problem.space)
        return budget


def _rebuilt(instance: Instance[Any], length: int) -> Sampler:
    return Sampler(instance, instance.to_count(), length)
