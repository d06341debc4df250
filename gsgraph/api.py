"""The questions that gsgraph answers. None of these functions touches a database.

They share three keyword arguments. `time_limit` is in seconds. `max_states` caps the states
explored (default: 5,000,000, fewer where states are wide). `progress` is called a few times a
second with a line about the work so far. At a limit, `solve` answers `unknown` and the others
raise `LimitReached`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from random import Random
from time import perf_counter
from typing import Any

from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.counting.deciding import count_all, count_valid
from gsgraph.engines.counting.explaining import find_causes
from gsgraph.engines.counting.sampling import uniform_paths
from gsgraph.engines.dispatch import Engine, run_engine
from gsgraph.engines.paper.lehman_ron import compute_lehman_ron_paths
from gsgraph.engines.trace import Answer
from gsgraph.errors import InputError, LimitReached
from gsgraph.limits import MAX_SAMPLES, default_max_states
from gsgraph.problems.hypercube.pairs import checked_pairs
from gsgraph.problems.instance import Instance, Item
from gsgraph.problems.problem import Problem
from gsgraph.runs.solution import Outcome, Solution
from gsgraph.text import brief, digits, plural


@dataclass(frozen=True, repr=False)
class Count:
    """What `gsgraph.count` returns."""

    count: int
    """Shortest paths that avoid every forbidden state."""
    total: int | None
    """All shortest paths. None only under adjacent exchanges, if a limit came first."""
    irrelevant: int
    """Forbidden states that lie on no shortest path."""
    reason: str | None = None
    """Why nothing had to be counted, such as a forbidden target."""

    @property
    def share(self) -> Fraction | None:
        """The part of all shortest paths that survives."""
        return Fraction(self.count, self.total) if self.total else None

    def __repr__(self) -> str:
        total = "an unknown number" if self.total is None else brief(self.total)
        return f"<Count {brief(self.count)} of {total}>"


@dataclass(frozen=True, repr=False)
class Rescuer:
    """A forbidden state, and the number of paths that open if it alone is allowed."""

    state: list[Item]
    paths: int

    def __repr__(self) -> str:
        return f"<Rescuer {self.state} opens {brief(self.paths)}>"


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `gsgraph.explain` returns."""

    answer: Answer
    reason: str
    count: int
    blockers: list[list[Item]]
    """For a no: forbidden states that block every path, none of which can be spared."""
    rescuers: list[Rescuer]
    """The most paths first. For a yes, these are the forbidden states that cost the most."""

    def __repr__(self) -> str:
        return f"<Explanation {self.answer}: {self.reason}>"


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
    problem, budget = _prepare(instance, time_limit, max_states, progress)
    used, verdict, trace = run_engine(engine, problem, budget, decide=decide)
    path = None if decide else trace.reconstruct_path()
    outcome = Outcome(
        answer=verdict.answer,
        reason=verdict.reason,
        engine=used,
        task="decision" if decide else "search",
        distance=problem.space.distance,
        explored=len(trace.source.parents) + len(trace.target.parents),
        forbidden=len(instance.forbidden),
        duplicates=instance.duplicates,
        irrelevant=len(instance.forbidden) - len(problem.forbidden),
        seconds=round(perf_counter() - started, 6),
        count=None if verdict.count is None else digits(verdict.count),
    )
    return Solution(instance, outcome, path and list(map(problem.restore, path)), (problem, trace))


def count(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Count:
    """Count exactly the valid paths, and all shortest paths."""
    problem, budget = _prepare(instance, time_limit, max_states, progress)
    valid = count_valid(problem, budget)
    total: int | None = valid
    if problem.forbidden:
        budget.states = 0
        try:
            total = count_all(problem.space, budget)
        except LimitReached:
            total = None
    return Count(valid, total, len(instance.forbidden) - len(problem.forbidden), problem.refusal)


def sample(
    instance: Instance[Any],
    samples: int = 1,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> list[list[list[Item]]]:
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
) -> Iterator[list[list[Item]]]:
    """The paths of `sample`, one at a time and without end."""
    problem, budget = _prepare(instance, time_limit, max_states, progress)
    paths = uniform_paths(problem, Random(seed), budget)
    return ([instance.plain(problem.restore(state)) for state in path] for path in paths)


def explain(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Find the forbidden states that block every path, and those that would open the most."""
    problem, budget = _prepare(instance, time_limit, max_states, progress)
    causes = find_causes(problem, budget)

    def plain(state: Any) -> list[Item]:
        return instance.plain(problem.restore(state))

    if causes.count:
        reason = plural(causes.count, "valid path exists", "valid paths exist")
    else:
        blockers = plural(len(causes.blockers), "forbidden state")
        reason = problem.refusal or f"every shortest path runs into a set of {blockers}"
    return Explanation(
        "yes" if causes.count else "no",
        reason,
        causes.count,
        list(map(plain, causes.blockers)),
        [Rescuer(plain(state), paths) for state, paths in causes.rescuers],
    )


def disjoint_paths(n: int, pairs: Iterable[Iterable[Iterable[int]]]) -> list[list[list[Item]]]:
    """Lehman-Ron paths: vertex-disjoint, one from the lower set of each (lower, upper) pair.

    Every upper set ends one path, though not always the path from its own lower set.
    """
    cube, masks = checked_pairs(n, pairs)
    return [list(map(cube.plain, path)) for path in compute_lehman_ron_paths(masks, Budget())]


def _prepare(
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
    problem = instance.reduce()
    default = default_max_states(problem.space.state_bytes)
    budget.max_states = default if max_states is None else max_states
    return problem, budget
