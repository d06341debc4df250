"""Whether a path of any length exists, and so which lengths are worth trying."""

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any, cast

from gsgraph.engines.budget import Budget
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S


def lengths(problem: Problem[Any], budget: Budget) -> Iterator[int]:
    """The lengths that the detours allow, ascending. They stop if the two ends are cut apart."""
    space, listed = problem.space, len(problem.forbidden)
    length = first = space.distance + (space.stride if problem.no_direct_path else 0)
    # By the cube's isoperimetry, at most one component has more than n * |F| vertices.
    proof = space.dimension * listed if isinstance(space, Cube) and not problem.test else math.inf
    while length <= space.distance + (problem.detours or 0):
        # A small enclosure is found at once. The full search waits until short detours have failed.
        enough = {first: min(proof, 100 + listed // 8), first + 2: proof}.get(length)
        if enough is not None and enclosure(problem, budget, enough) is not None:
            return
        yield length
        length += space.stride


def enclosure(problem: Problem[S], budget: Budget, enough: float = math.inf) -> set[S] | None:
    """All the states that one end can reach, if the other end is not among them.

    Both ends search in turn, each from its state nearest to the other. None is returned when
    they meet, or when both have reached more than `enough` states.
    """
    space = problem.space
    ends = [space.source, space.target]
    seen, waiting = [{end} for end in ends], [[(0, 0, end)] for end in ends]
    with budget.lent():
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
        if enclosure(Problem(space.between(state, far), closed), budget) is None
    ]
