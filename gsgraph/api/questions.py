"""Solving, counting, sampling and explaining, for every kind of instance."""

from collections.abc import Iterable, Iterator
from itertools import islice
from random import Random
from time import perf_counter
from typing import Any

from gsgraph.api.answers import Count, Explanation, Rescuer
from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.counting.deciding import count_all
from gsgraph.engines.counting.explaining import Causes
from gsgraph.engines.dispatch import Engine, no_path, run_engine
from gsgraph.engines.paper.lehman_ron import compute_lehman_ron_paths
from gsgraph.engines.questions import all_lengths, causes_of, count_paths, draw_paths
from gsgraph.engines.trace import Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.limits import MAX_SAMPLES, default_max_states
from gsgraph.problems.hypercube.pairs import checked_pairs
from gsgraph.problems.instance import Instance, Item, Plain
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace
from gsgraph.runs.solution import Outcome, Solution, Task
from gsgraph.text import digits, plural


def solve(
    instance: Instance[Any],
    engine: Engine = "auto",
    *,
    decide: bool = False,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find a shortest path that avoids the forbidden states, or the reason that there is none.

    With `decide`, only answer yes or no.
    """
    started = perf_counter()
    problem, budget = prepare(instance, time_limit, max_states, progress)
    used, verdict, trace = run_engine(engine, problem, budget, decide=decide)
    path = None if decide else trace.reconstruct_path()
    explored = len(trace.source.parents) + len(trace.target.parents)
    task: Task = "decision" if decide else "search"
    outcome = outcome_of(instance, problem, verdict, used, task, started, explored)
    return Solution(instance, outcome, path and list(map(problem.restore, path)), (problem, trace))


def outcome_of(
    instance: Instance[Any],
    problem: Problem[Any],
    verdict: Verdict,
    engine: Engine,
    task: Task,
    started: float,
    explored: int = 0,
) -> Outcome:
    return Outcome(
        answer=verdict.answer,
        reason=verdict.reason,
        engine=engine,
        task=task,
        distance=problem.space.distance,
        explored=explored,
        forbidden=len(instance.forbidden),
        duplicates=instance.duplicates,
        irrelevant=_irrelevant(instance, problem),
        seconds=round(perf_counter() - started, 6),
        count=None if verdict.count is None else digits(verdict.count),
        length=verdict.length,
    )


def count(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Count:
    """Count exactly the valid paths, and all shortest paths."""
    problem, budget = prepare(instance, time_limit, max_states, progress)
    valid, length = count_paths(problem, budget)
    total: int | None = 0 if problem.impossible else valid
    if problem.forbidden or problem.test or problem.detours is not None:
        budget.states = 0
        space = (
            problem.space if isinstance(problem.space, CountableSpace) else instance.reduce().space
        )
        try:
            total = 0 if problem.impossible else count_all(space, budget)
        except LimitReached:
            total = None
    irrelevant, distance = _irrelevant(instance, problem), problem.space.distance
    return Count(
        valid, total, irrelevant, problem.refusal, distance, length, all_lengths(problem, budget)
    )


def _irrelevant(instance: Instance[Any], problem: Problem[Any]) -> int:
    return len(instance.forbidden) - len(problem.forbidden) + problem.unlisted


def sample(
    instance: Instance[Any],
    samples: int = 1,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> list[list[Plain]]:
    """Draw valid paths independently and exactly uniformly. The list is empty if none exists."""
    if not 0 <= samples <= MAX_SAMPLES:
        raise InputError(f"the number of samples must lie in 0..{MAX_SAMPLES:,}, not {samples}")
    paths = draw(
        instance, seed=seed, time_limit=time_limit, max_states=max_states, progress=progress
    )
    return list(islice(paths, samples))


def draw(
    instance: Instance[Any],
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Iterator[list[Plain]]:
    """The paths of `sample`, one at a time and without end."""
    paths = draw_states(instance, seed, time_limit, max_states, progress)
    return (list(map(instance.plain, path)) for path in paths)


def draw_states(
    instance: Instance[Any],
    seed: int | None,
    time_limit: float | None,
    max_states: int | None,
    progress: Progress | None,
) -> Iterator[list[Any]]:
    """As `draw`, with states in the instance's compact form."""
    problem, budget = prepare(instance, time_limit, max_states, progress)
    return (list(map(problem.restore, path)) for path in draw_paths(problem, Random(seed), budget))


def explain(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Find the forbidden states that block every path, and those that would open the most."""
    problem, budget = prepare(instance, time_limit, max_states, progress)
    causes = causes_of(problem, budget)

    def plain(state: Any) -> Plain:
        return instance.plain(problem.restore(state))

    return Explanation(
        "yes" if causes.count else "no",
        problem.refusal or _reason(causes, problem),
        causes.count,
        list(map(plain, causes.blockers)),
        [Rescuer(plain(state), paths) for state, paths in causes.rescuers],
        [(plain(a), plain(b)) for a, b in causes.blocking_steps],
        [Rescuer((plain(a), plain(b)), paths) for (a, b), paths in causes.rescuing_steps],
        causes.length,
    )


def _reason(causes: Causes[Any], problem: Problem[Any]) -> str:
    long = "" if causes.length is None else f" of {plural(causes.length, 'step')}"
    if causes.count:
        return plural(causes.count, f"valid path{long} exists", f"valid paths{long} exist")
    if causes.length is not None:
        needed = causes.length - problem.space.distance
        return f"{no_path(problem)}; --detours {needed} allows one{long}"
    every = "every shortest path" if problem.detours is None else "every path, of any length,"
    if causes.blocking_steps:
        steps = plural(len(causes.blocking_steps), "step")
        return f"{every} runs into a set of {steps} that the step rule bars"
    if not causes.blockers:
        return "no path of any length joins the two ends through measured genotypes"
    return f"{every} runs into a set of {plural(len(causes.blockers), 'forbidden state')}"


def disjoint_paths(n: int, pairs: Iterable[Iterable[Iterable[int]]]) -> list[list[list[Item]]]:
    """Lehman-Ron paths: vertex-disjoint, one from the lower set of each (lower, upper) pair.

    Every upper set ends one path, though not always the path from its own lower set.
    """
    cube, masks = checked_pairs(n, pairs)
    return [list(map(cube.plain, path)) for path in compute_lehman_ron_paths(masks, Budget())]


def prepare(
    instance: Instance[Any],
    time_limit: float | None,
    max_states: int | None,
    progress: Progress | None,
) -> tuple[Problem[Any], Budget]:
    if not isinstance(instance, Instance):
        raise TypeError("expected an instance; gsgraph.load makes one from a file or a dict")
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, not {time_limit}")
    budget = Budget(time_limit=time_limit, progress=progress)
    problem = instance.to_solve()
    problem.space.spend = budget.spend
    default = default_max_states(problem.space.state_bytes)
    budget.max_states = default if max_states is None else max_states
    return problem, budget
