"""Detours: the valid paths of least length, where a step may lead away from the target."""

import math
from heapq import heappop, heappush
from typing import Any, cast

from gsgraph.engines.budget import Budget
from gsgraph.engines.sweep.layers import Sweep, foreseen, reached, region_of
from gsgraph.engines.sweep.regions import SpaceRegion
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S


def sweep(problem: Problem[Any], budget: Budget) -> Sweep:
    """The graph of all valid paths of least length, with or without detours."""
    region, d = region_of(problem, budget), problem.space.distance
    if problem.refusal:
        return Sweep(region, [])
    longest = d + (problem.detours or 0)
    if not isinstance(region, SpaceRegion):
        return Sweep(region, list(reached(region, longest)))
    if problem.detours is None:
        return Sweep(region, list(foreseen(region)))
    # The distance to the target bounds a search, so each length is tried in turn.
    length = d
    while not (found := Sweep(region, list(reached(region, length)))).layers and length < longest:
        if length == d and longest - d > 2 and not is_connected(problem, budget):
            break
        length += 1
    return found


def is_connected(problem: Problem[S], budget: Budget, enough: float = math.inf) -> bool:
    """Whether any valid path exists, of whatever length."""
    return enclosure(problem, budget, enough) is None


def enclosure(problem: Problem[S], budget: Budget, enough: float = math.inf) -> set[S] | None:
    """All the states that one end can reach, if the other end is not among them.

    Both ends search in turn, each from its state nearest to the other. None is returned when
    they meet, or when both have reached more than `enough` states.
    """
    space, held = problem.space, budget.states
    ends = [space.source, space.target]
    seen, waiting = [{end} for end in ends], [[(0, 0, end)] for end in ends]
    try:
        while min(map(len, seen)) <= enough and space.distance:
            side = len(seen[1]) < len(seen[0])
            if not waiting[side]:
                return seen[side]
            for other in space.neighbours(heappop(waiting[side])[2]):
                if other in seen[not side]:
                    return None
                if other not in seen[side] and other not in problem.barred:
                    budget.spend(states=1)
                    seen[side].add(other)
                    heappush(
                        waiting[side], (space.gap(other, ends[not side]), -len(seen[side]), other)
                    )
        return None
    finally:
        budget.states = held


def wall(problem: Problem[S], budget: Budget) -> list[S]:
    """Where no path exists: forbidden states that shut one end in, none of which can be spared."""
    space, inside = problem.space, enclosure(problem, budget)
    assert inside
    around = frozenset(other for state in inside for other in space.neighbours(state)) - inside
    far = space.target if space.source in inside else space.source
    # Each of them is entered from the inside. It is needed if the far end is reached from it.
    closed = around | inside
    return [
        state
        for state in sorted(cast(frozenset[Any], around))
        if is_connected(Problem(space.between(state, far), closed), budget)
    ]
