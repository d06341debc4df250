"""Engine `search`: depth first from both ends in turn, never entering a state twice."""

import math
from collections.abc import Iterator
from typing import Generic

from gsgraph.engines.budget import Budget
from gsgraph.engines.trace import SIDES, Side, Trace, Verdict
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S
from gsgraph.text import plural

BY_SEARCH = "a depth-first search found a path"


def search(
    problem: Problem[S], trace: Trace[S], budget: Budget, patience: float = math.inf
) -> Verdict | None:
    """The exact answer, or None after looking at `patience` neighbours without one."""
    forward, backward = (_Descent(problem, trace, side) for side in SIDES)
    unobstructed = not (problem.forbidden or problem.test)  # then one end walks straight there
    while forward.looked + backward.looked <= patience:
        # The end that has worked less goes next, so the total is at most twice the better one's.
        ahead = unobstructed or forward.looked <= backward.looked
        mover, other = (forward, backward) if ahead else (backward, forward)
        state = mover.advance()
        if state is None:
            reached = plural(len(mover.tree.dead_ends), "state")
            return Verdict("no", f"the {mover.side} reaches {reached}, and all are dead ends")
        if state == mover.goal or state in other.tree.parents:
            trace.bridge = [state]
            return Verdict("yes", BY_SEARCH)
        budget.spend(states=1)
    return None


class _Descent(Generic[S]):
    """The search from one end."""

    def __init__(self, problem: Problem[S], trace: Trace[S], side: Side) -> None:
        space = problem.space if side == "source" else problem.space.mirrored()
        self.side = side
        self.goal = space.target
        self.tree = trace.tree(side)
        self.looked = 0
        self._steps = problem.steps
        self._forbidden = problem.barred
        self._stack: list[tuple[S, Iterator[S]]] = []
        self._enter(space.source)

    def _enter(self, state: S) -> None:
        self._stack.append((state, self._steps(state, self.goal)))

    def advance(self) -> S | None:
        """Enter one new state and return it, or None if none is left."""
        parents, hits = self.tree.parents, self.tree.hits
        while self._stack:
            state, untried = self._stack[-1]
            for neighbour in untried:
                self.looked += 1
                if neighbour in self._forbidden:
                    hits.setdefault(neighbour, state)
                elif neighbour not in parents:
                    parents[neighbour] = state
                    self._enter(neighbour)
                    return neighbour
            self._stack.pop()
            self.tree.dead_ends.append(state)
        return None
