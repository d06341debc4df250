"""first(v): the shortest paths from the source S to v with no forbidden state before v.

For the target that is the number of valid paths. For a forbidden state it is its first-hit
count. Counting, sampling and explaining all read this one table. N(a, b) is the number of
shortest paths from a to b with nothing forbidden. docs/algorithms.md has the proofs.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any

from gsgraph.engines.budget import Budget
from gsgraph.engines.foresight import watch_growth
from gsgraph.engines.paths import walk_back
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace, S

First = Callable[[S, int], int]
"""From a state and its level to first(state)."""

TINY_DIMENSION = 5  # such a cube is swept in less time than NumPy takes to import
DENSE_DIMENSION = 24
DENSE_SHARE = 200


def is_dense(problem: Problem[Any]) -> bool:
    """Whether sweeping the whole cube is cheaper than summing over its forbidden states."""
    d = problem.space.distance
    small_cube = isinstance(problem.space, Cube) and 10 < d <= DENSE_DIMENSION
    return small_cube and 1 << d <= DENSE_SHARE * len(problem.forbidden)


def tabulate(problem: Problem[Any], budget: Budget) -> First[Any]:
    """The table of first(v), by the method that suits the problem. The source must be allowed."""
    if is_dense(problem):
        from gsgraph.engines.counting.dense import dense_sweep

        return dense_sweep(problem, budget)
    tiny = isinstance(problem.space, Cube) and problem.space.distance <= TINY_DIMENSION
    if isinstance(problem.space, CountableSpace) and not tiny:
        return first_hit_formula(problem, budget)
    return level_sweep(problem, budget)


def first_hits(problem: Problem[S], first: First[S], budget: Budget) -> dict[S, int]:
    """first(f) for each forbidden state."""
    hits = {}
    for level, states in enumerate(problem.forbidden_by_level):
        budget.spend()
        hits.update({state: first(state, level) for state in states})
    return hits


def path_of_rank(problem: Problem[S], first: First[S], rank: int, budget: Budget) -> list[S]:
    space = problem.space

    def earlier(state: S, level: int) -> Iterator[tuple[S, int]]:
        budget.spend()
        allowed = (v for v in space.steps(state, space.source) if v not in problem.forbidden)
        return ((v, first(v, level)) for v in allowed)

    return walk_back(space.target, space.distance, earlier, rank)


def level_sweep(problem: Problem[S], budget: Budget) -> First[S]:
    """Visit every state that the source can reach. This works in any space."""
    levels = sweep_levels(problem, budget)
    return lambda state, level: levels[level].get(state, 0)


def sweep_levels(problem: Problem[S], budget: Budget) -> list[dict[S, int]]:
    """It gives up early if it grows towards more states than the budget allows."""
    with budget.looking_ahead(partial(watch_growth, problem, problem.space.source, budget)):
        return list(_sweep(problem, budget, math.inf, lambda _: math.inf))


def first_hit_formula(problem: Problem[S], budget: Budget) -> First[S]:
    """first(v) = N(S, v) - the sum over forbidden f < v of first(f) * N(f, v).

    Where the first levels are mostly forbidden, it has fewer terms if a sweep crosses them and
    the few states that survive take the place of S, each with its own first(v).
    """
    from gsgraph.engines.counting.sums import PathSum

    space, by_level = problem.space, problem.forbidden_by_level
    assert isinstance(space, CountableSpace)
    swept, alive = narrow_start(problem, list(map(len, by_level)), budget)
    cut = len(swept) - 1
    later = [(f, level) for level in range(cut + 1, len(by_level)) for f in by_level[level]]
    terms = PathSum(space, [(state, cut) for state in alive] + later, budget)
    for position, state in enumerate(alive):
        terms.put(position, swept[cut][state])
    known = {}
    for position, (state, level) in enumerate(later, len(alive)):
        known[state] = terms.total(state, level)
        terms.put(position, -known[state])

    def first(state: S, level: int) -> int:
        if level <= cut:
            return swept[level].get(state, 0)
        return known[state] if state in known else terms.total(state, level)

    return first


def narrow_start(
    problem: Problem[S], forbidden_per_level: list[int], budget: Budget
) -> tuple[list[dict[S, int]], list[S]]:
    """Sweep a little way, and cut where the survivors are fewest against the forbidden passed.

    Returns first(v) on each level up to the cut, and the allowed states on the last.
    """
    room = min(
        1.25 * len(problem.forbidden) + problem.space.distance, budget.max_states - budget.states
    )
    d, passed = problem.space.distance, list(accumulate(forbidden_per_level))

    def widest(level: int) -> float:
        """A level is worth crossing only for the forbidden states soon after it."""
        return 1.25 * (passed[min(max(level + 3, d // 2), d)] - passed[level - 1]) + 2 * d

    with budget.lent():
        swept = list(_sweep(problem, budget, room, widest))
    alive = [[state for state in states if state not in problem.forbidden] for states in swept]
    cut = min(range(len(swept)), key=lambda level: len(alive[level]) - passed[level])
    budget.spend(states=sum(map(len, swept[1 : cut + 1])))
    return swept[: cut + 1], alive[cut]


def _sweep(
    problem: Problem[S], budget: Budget, room: float, widest: Callable[[int], float]
) -> Iterator[dict[S, int]]:
    """first(v) on each level in turn, while all fit in `room` and none is too wide."""
    space, forbidden = problem.space, problem.forbidden
    current = {space.source: 1}
    yield current
    for level in range(1, space.distance + 1):
        following: dict[S, int] = {}
        most = min(room, widest(level))
        for state, ways in current.items():
            if state in forbidden:
                continue
            for neighbour in space.likely_steps(state, space.distance - level + 1):
                before = following.get(neighbour, 0)
                following[neighbour] = before + ways
                if not before:
                    if len(following) > most:
                        return
                    budget.spend(states=1)
            budget.spend()
        room -= len(following)
        current = following
        yield current
