"""Solving, counting and sampling, for every kind of instance."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random
from time import perf_counter
from typing import TYPE_CHECKING, Any

from gsgraph.api.advice import ESTIMATE, EVENTS, advising
from gsgraph.api.answers import Count
from gsgraph.api.choosing import chosen
from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.dispatch import run_engine
from gsgraph.engines.methods import Engine, method_of, paths_of
from gsgraph.engines.paper.lehman_ron import compute_lehman_ron_paths
from gsgraph.engines.trace import Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.limits import MAX_SAMPLES
from gsgraph.problems.hypercube.pairs import checked_pairs
from gsgraph.problems.instance import Instance, Plain
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace
from gsgraph.problems.values import Item
from gsgraph.runs.solution import Outcome, Solution, Task, restored
from gsgraph.text import digits

if TYPE_CHECKING:
    from gsgraph.api.resampling import Resampling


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
    instance = chosen(instance, time_limit, max_states, progress)
    problem, budget = prepare(instance, time_limit, max_states, progress, whole=engine != "auto")
    preferred = None if decide else instance.preferred_moves(problem)
    used, verdict, trace = run_engine(engine, problem, budget, decide=decide, preferred=preferred)
    path = None if decide else trace.reconstruct_path()
    explored = len(trace.source.parents) + len(trace.target.parents)
    task: Task = "decision" if decide else "search"
    outcome = outcome_of(instance, problem, verdict, used, task, started, explored)
    return Solution(instance, outcome, path and restored(problem, path), (problem, trace))


def outcome_of(
    instance: Instance[Any],
    problem: Problem[Any],
    verdict: Verdict,
    engine: Engine,
    task: Task,
    started: float,
    explored: int = 0,
) -> Outcome:
    same = verdict.answer == "yes" and not problem.space.distance
    return Outcome(
        answer=verdict.answer,
        reason=verdict.reason + instance.scope() if same else verdict.reason,
        engine=engine,
        task=task,
        distance=problem.space.distance,
        explored=explored,
        forbidden=len(instance.forbidden),
        duplicates=instance.duplicates,
        irrelevant=_irrelevant(instance, problem),
        seconds=round(perf_counter() - started, 6),
        count=None if verdict.count is None else digits(verdict.count),
        length=least_length(instance, problem, verdict.answer == "yes", verdict.length),
    )


def count(
    instance: Instance[Any],
    *,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Count:
    """Count exactly the valid paths, and all shortest paths; and again in `resample` tables."""
    resampling = resampling_of(instance, resample, seed)
    instance = chosen(instance, time_limit, max_states, progress)
    problem, budget = prepare(instance, time_limit, max_states, progress, counting=True)
    with advising(problem, ESTIMATE, EVENTS):
        found = counted(instance, problem, budget)
    if not resampling:
        return found
    draws = resampling.counts(budget)
    return replace(found, resampled=resampling.summary(draws), draws=draws)


def counted(instance: Instance[Any], problem: Problem[Any], budget: Budget) -> Count:
    paths = paths_of(problem, budget)
    with budget.lent():
        valid, length, all_lengths = paths.count_alone(), paths.length(), paths.all_lengths()
    del paths
    total = total_of(instance, problem, budget, valid)
    return replace(as_count(instance, problem, valid, total, length), all_lengths=all_lengths)


def total_of(
    instance: Instance[Any], problem: Problem[Any], budget: Budget, valid: int | None = None
) -> int | None:
    """All shortest paths, or None at a limit. With nothing in their way, they are the `valid`."""
    if not (problem.forbidden or problem.test or instance.rules or problem.detours is not None):
        return valid
    bare = instance.reduce() if instance.rules or problem.detours is not None else problem
    if bare.impossible:
        return 0
    space = bare.space
    budget.watch(space)
    with suppress(LimitReached):
        if isinstance(space, CountableSpace):
            return space.paths(space.source, space.target)
        return paths_of(Problem(space, frozenset()), budget).count()
    return None


def as_count(
    instance: Instance[Any],
    problem: Problem[Any],
    valid: int,
    total: int | None,
    length: int | None,
) -> Count:
    length = least_length(instance, problem, valid, length)
    irrelevant = _irrelevant(instance, problem)
    return Count(valid, total, irrelevant, problem.refusal, problem.space.distance, length)


def resampling_of(
    instance: Instance[Any], draws: int | None, seed: int | None
) -> "Resampling | None":
    if draws is None:
        return None
    from gsgraph.api.resampling import Resampling

    return Resampling(instance, draws, seed)


def least_length(
    instance: Instance[Any], problem: Problem[Any], found: object, length: int | None
) -> int | None:
    """With detours, the least length; also where `prepare` found that none is needed."""
    solved_directly = instance.detours is not None and problem.detours is None
    return problem.space.distance if found and solved_directly else length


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
    instance = chosen(instance, time_limit, max_states, progress)
    paths = draw_states(instance, seed, time_limit, max_states, progress)
    return (list(map(instance.plain, path)) for path in paths)


def draw_states(
    instance: Instance[Any],
    seed: int | None,
    time_limit: float | None,
    max_states: int | None,
    progress: Progress | None,
) -> Iterator[list[Any]]:
    """As `draw`, for an instance that is `chosen`, with states in its compact form."""
    problem, budget = prepare(instance, time_limit, max_states, progress, counting=True)

    def drawn() -> Iterator[list[Any]]:
        with advising(problem, EVENTS):
            for path in paths_of(problem, budget).draws(Random(seed)):
                yield list(map(problem.restore, path))

    return drawn()


def disjoint_paths(n: int, pairs: Iterable[Iterable[Iterable[int]]]) -> list[list[list[Item]]]:
    """Lehman-Ron paths: vertex-disjoint, one from the lower set of each (lower, upper) pair.

    Every upper set ends one path, though not always the path from its own lower set.
    """
    cube, masks = checked_pairs(n, pairs)
    return [list(map(cube.plain, path)) for path in compute_lehman_ron_paths(masks, Budget())]


def check_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be a number of seconds, not {time_limit}")


def prepare(
    instance: Instance[Any],
    time_limit: float | None,
    max_states: int | None,
    progress: Progress | None,
    *,
    whole: bool = False,
    counting: bool = False,
) -> tuple[Problem[Any], Budget]:
    """The problem, and a budget for it.

    Where detours are allowed but a shortest path survives, the problem is that of shortest paths,
    which is far smaller; unless the `whole` one is asked for. For `counting`, any space with the
    same valid paths will do.
    """
    if not isinstance(instance, Instance):
        raise TypeError("expected an instance; gsgraph.load makes one from a file or a dict")
    check_time_limit(time_limit)
    budget = Budget(time_limit=time_limit, progress=progress)

    def watched(problem: Problem[Any]) -> Problem[Any]:
        budget.fit(problem.space, max_states)
        return problem

    problem = instance.to_count() if counting else instance.to_solve()
    if problem.detours is not None and not whole and method_of(problem).searches:
        direct = watched(instance.allowing(None).to_solve())
        answer = run_engine("auto", direct, budget, decide=True)[1].answer
        if answer == "yes":
            return (watched(instance.allowing(None).to_count()) if counting else direct), budget
        problem = replace(problem, no_direct_path=answer == "no" and not direct.impossible)
    return watched(problem), budget
