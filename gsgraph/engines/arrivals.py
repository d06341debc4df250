"""How many paths from the source arrive at a state with no forbidden state before it.

For the target that is the number of valid paths. For a forbidden state it is its first-hit
count. Counting, sampling and explaining all read this one table.
"""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from gsgraph.engines.budget import Budget
from gsgraph.problems.cube import Cube
from gsgraph.problems.instance import S
from gsgraph.problems.reduction import Problem
from gsgraph.problems.space import CountableSpace

Arrivals = Callable[[S, int], int]
"""From a state and its level to its number of arrivals."""

DENSE_DIMENSION = 24
DENSE_SHARE = 200


def is_dense(problem: Problem[Any]) -> bool:
    """Whether sweeping the whole cube is cheaper than summing over its forbidden states."""
    d = problem.space.distance
    small_cube = isinstance(problem.space, Cube) and 10 < d <= DENSE_DIMENSION
    return small_cube and 1 << d <= DENSE_SHARE * len(problem.forbidden)


def tabulate(problem: Problem[Any], budget: Budget) -> Arrivals[Any]:
    """The table of arrivals, by the method that suits the problem. The source must be allowed."""
    if is_dense(problem):
        from gsgraph.engines.dense import dense_sweep

        return dense_sweep(problem, budget)
    if isinstance(problem.space, CountableSpace):
        return first_hit_formula(problem, budget)
    return level_sweep(problem, budget)


def first_hits(problem: Problem[S], arrivals: Arrivals[S], budget: Budget) -> dict[S, int]:
    """The arrivals at each forbidden state."""
    hits = {}
    for level, states in enumerate(problem.forbidden_by_level):
        budget.spend()
        hits.update({state: arrivals(state, level) for state in states})
    return hits


def level_sweep(problem: Problem[S], budget: Budget) -> Arrivals[S]:
    """Visit every state that the source can reach. This works in any space."""
    levels = list(_sweep(problem, budget, math.inf))
    return lambda state, level: levels[level].get(state, 0)


def first_hit_formula(problem: Problem[S], budget: Budget) -> Arrivals[S]:
    """arrivals(v) = N(S, v) - the sum over forbidden f < v of arrivals(f) * N(f, v).

    Where the first levels are mostly forbidden, it has fewer terms if a sweep crosses them and
    the few states that survive take the place of S, each weighted by its arrivals.
    """
    from gsgraph.engines.charges import Charges

    space, by_level = problem.space, problem.forbidden_by_level
    assert isinstance(space, CountableSpace)
    swept, alive = narrow_start(problem, list(map(len, by_level)), budget)
    cut = len(swept) - 1
    later = [(f, level) for level in range(cut + 1, len(by_level)) for f in by_level[level]]
    charges = Charges(space, [(state, cut) for state in alive] + later, budget)
    for position, state in enumerate(alive):
        charges.put(position, swept[cut][state])
    known = {}
    for position, (state, level) in enumerate(later, len(alive)):
        known[state] = charges.total(state, level)
        charges.put(position, -known[state])

    def arrivals(state: S, level: int) -> int:
        if level <= cut:
            return swept[level].get(state, 0)
        return known[state] if state in known else charges.total(state, level)

    return arrivals


def narrow_start(
    problem: Problem[S], forbidden_per_level: list[int], budget: Budget
) -> tuple[list[dict[S, int]], list[S]]:
    """Sweep a little way, and cut where the survivors are fewest against the forbidden passed.

    Returns the arrivals on each level up to the cut, and the allowed states on the last.
    """
    before = budget.states
    room = min(1.25 * len(problem.forbidden) + problem.space.distance, budget.max_states - before)
    swept = list(_sweep(problem, budget, room))
    alive = [[state for state in states if state not in problem.forbidden] for states in swept]
    passed = list(accumulate(forbidden_per_level))
    cut = min(range(len(swept)), key=lambda level: len(alive[level]) - passed[level])
    budget.states = before + sum(map(len, swept[1 : cut + 1]))
    return swept[: cut + 1], alive[cut]


def _sweep(problem: Problem[S], budget: Budget, room: float) -> Iterator[dict[S, int]]:
    """The arrivals on each level in turn, for as long as they take at most `room` states."""
    space, forbidden = problem.space, problem.forbidden
    current = {space.source: 1}
    yield current
    for _ in range(space.distance):
        following: dict[S, int] = {}
        for state, ways in current.items():
            if state in forbidden:
                continue
            known = len(following)
            for neighbour in space.steps(state, space.target):
                following[neighbour] = following.get(neighbour, 0) + ways
                if len(following) > room:
                    return
            budget.spend(states=len(following) - known)
        room -= len(following)
        current = following
        yield current
