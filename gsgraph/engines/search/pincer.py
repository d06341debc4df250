"""A second short search for `auto`: grow both ends of one path, always the tighter end first.

Each end only takes steps towards the other's tip, so two narrow places that exclude each other
are found out at once, where a search from one end would first cross all that lies between.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import Generic

from gsgraph.engines.budget import Budget
from gsgraph.engines.trace import Trace, Tree, Verdict
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S

WIDE = 12  # an end with this many open steps is not tight, so the rest are not counted
FAILURES = 300  # after so many dead pairs of tips, the ends are not tight enough for this search


def pincer_search(
    problem: Problem[S], trace: Trace[S], budget: Budget, patience: float
) -> Verdict | None:
    """The exact answer, or None after looking at `patience` neighbours without one."""
    ends = _Ends(problem, trace, budget)
    tried: set[tuple[S, S]] = set()
    stack = [iter([(problem.space.source, problem.space.target)])]
    while stack:
        failures = len(tried) - len(stack)
        if ends.looked > patience or (failures > FAILURES and patience < math.inf):
            return None
        tips = next(stack[-1], None)
        if tips is None:
            stack.pop()
        elif tips[0] == tips[1]:
            trace.bridge = [tips[0]]
            return Verdict("yes", "a depth-first search from both ends found a path")
        elif tips not in tried:
            tried.add(tips)
            stack.append(ends.branches(*tips, source_first=len(stack) % 2 == 1))
    return Verdict("no", "every open way out of the source excludes every open way into the target")


class _Ends(Generic[S]):
    def __init__(self, problem: Problem[S], trace: Trace[S], budget: Budget) -> None:
        self.problem, self.trace, self.budget = problem, trace, budget
        self.looked = 0

    def branches(self, low: S, high: S, *, source_first: bool) -> Iterator[tuple[S, S]]:
        """The pairs of tips after each open step of the end that has fewer."""
        source, target = self.trace.source, self.trace.target
        ups, downs = self._open(low, high, source), self._open(high, low, target)
        some_ups = list(islice(ups, WIDE))
        if not some_ups:
            return
        some_downs = list(islice(downs, min(len(some_ups) + 1, WIDE)))
        if len(some_ups) < len(some_downs) + source_first:
            for state in chain(some_ups, ups):
                source.parents.setdefault(state, low)
                yield state, high
        else:
            for state in chain(some_downs, downs):
                target.parents.setdefault(state, high)
                yield low, state

    def _open(self, tip: S, goal: S, tree: Tree[S]) -> Iterator[S]:
        forbidden = self.problem.barred
        for state in self.problem.steps(tip, goal):
            self.looked += 1
            if state in forbidden:
                tree.hits.setdefault(state, tip)
            else:
                self.budget.spend(states=1)  # it is held until its turn comes
                yield state
