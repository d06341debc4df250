"""How many states a sweep would visit, from a few random walks.

A walk that had a choice of b steps, and could have come to its new state in c ways, now stands for
b / c times as many states as before (Knuth 1975; Pitt 1987). Ways in that the source does not reach
are counted in c too, so the estimate errs on the low side.
"""

import math
from collections.abc import Iterator
from itertools import islice
from random import Random
from time import monotonic

from gsgraph.engines.budget import Budget
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S

WALKS = 32
WIDEST = 300  # a state with more steps than this is taken to have this many
SECONDS = 2
MARGIN = 2  # the walks may overestimate, so they must pass a limit by this factor


def expected_states(
    problem: Problem[S], start: S, enough: float = math.inf, seconds: float = SECONDS
) -> tuple[float, bool]:
    """About how many states lie beyond `start`, and whether the walks ended in time.

    It stops as soon as the number is above `enough`.
    """
    random, total, deadline = Random(0), 0.0, monotonic() + seconds
    for _ in range(WALKS):
        for width in _widths(problem, start, random):
            total += width / WALKS
            if total > enough or monotonic() > deadline:
                return total, total > enough
    return total, True


def _widths(problem: Problem[S], start: S, random: Random) -> Iterator[float]:
    """What one walk makes of the width of each level."""

    def allowed(state: S, goal: S) -> Iterator[S]:
        return (other for other in problem.steps(state, goal) if other not in problem.barred)

    state, width = start, 1.0
    while steps := list(islice(allowed(state, problem.space.target), WIDEST)):
        state = random.choice(steps)
        width *= len(steps) / sum(1 for _ in allowed(state, start))
        yield width


def watch_growth(problem: Problem[S], start: S, budget: Budget) -> None:
    """Give up if clearly more states lie beyond `start` than there is room or time for."""
    budget.foresee(expected_states(problem, start, MARGIN * budget.room())[0] / MARGIN)
