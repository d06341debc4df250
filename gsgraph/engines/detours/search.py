"""One valid path of least length, by depth-first searches with a growing bound."""

import math
from collections.abc import Iterator

from gsgraph.engines.budget import Budget
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S


def path_within(
    problem: Problem[S], length: int, budget: Budget, patience: float = math.inf
) -> list[S] | None:
    """A valid path of at most `length` steps. None if there is none, or if patience runs out."""
    space, barred = problem.space, problem.barred

    def onwards(state: S, left: int, spare: int) -> Iterator[tuple[S, int]]:
        """Neighbours with their distances to the target, the nearer ones first."""
        yield from ((other, left - 1) for other in space.steps(state, space.target))
        for other in space.neighbours(state) if spare else ():
            budget.spend()
            if left <= (gap := space.gap(other, space.target)) < left + spare:
                yield other, gap

    path, earliest = [space.source], {space.source: 0}
    stack = [onwards(space.source, space.distance, length - space.distance)]
    while stack and path[-1] != space.target and len(earliest) <= patience:
        for state, left in stack[-1]:
            if len(path) < earliest.get(state, length + 1) and state not in barred:
                budget.spend(states=state not in earliest)
                earliest[state] = len(path)
                stack.append(onwards(state, left, length - len(path) - left))
                path.append(state)
                break
        else:
            del stack[-1], path[-1]
    return path if path and path[-1] == space.target else None
