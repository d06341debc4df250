"""A short search that takes only the moves which make a path easy to read."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

from gsgraph.engines.budget import Budget
from gsgraph.engines.trace import Trace
from gsgraph.errors import LimitReached
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S

Moves = Callable[[S], Iterator[list[S]]]
"""From a state to its moves, the best first, each as the states that it visits."""

PATIENCE = 300_000  # microseconds, beyond a few moves for each step


def preferred_search(problem: Problem[S], moves: Moves[S], budget: Budget) -> Trace[S] | None:
    """The trace of a path, or None. That proves nothing, since other steps were not tried."""
    space, trace = problem.space, Trace[S]()
    path, entered = [space.source], set()
    stack = [(moves(space.source), 1)]
    with suppress(LimitReached), budget.lent():
        for _ in range(4 * space.distance + int(PATIENCE / space.effort)):
            budget.spend()
            untried, length = stack[-1]
            del path[length:]
            if (move := next(untried, None)) is None:
                stack.pop()
                if not stack:
                    return None
            elif move and move[-1] not in entered and _is_open(problem, path[-1], move, trace):
                budget.spend(states=len(move))
                entered.add(move[-1])
                path += move
                if path[-1] == space.target:
                    trace.source.parents.update({after: state for state, after in pairwise(path)})
                    trace.bridge = path[-1:]
                    return trace
                stack.append((moves(path[-1]), len(path)))
    return None


def _is_open(problem: Problem[S], start: S, move: list[S], trace: Trace[S]) -> bool:
    for before, state in pairwise([start, *move]):
        if state in problem.barred:
            trace.source.hits.setdefault(state, before)
            return False
        trace.source.parents.setdefault(state, before)
    return True
