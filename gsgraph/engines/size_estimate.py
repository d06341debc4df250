"""How many states a sweep would visit, from a few random walks.

A walker that had a choice of b steps, and could have come to its new state in c ways, now stands
for b / c times as many states as before. Ways in that the source does not reach are counted in c
too, so the estimate errs on the low side.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from random import Random
from time import monotonic

from gsgraph.core.budget import Budget
from gsgraph.core.problem import Problem
from gsgraph.core.space import S

MOST_STEPS = 300  # a state with more steps than this is taken to have this many
SECONDS = 1.5
ERROR_FACTORS = {1: 1000, 8: 30, 64: 4, 256: 1.5}
"""For each number of walkers in turn, the factor by which their estimate may be off."""


def has_more_states(problem: Problem[S], start: S, most: float, seconds: float) -> bool | None:
    """Return whether over `most` states lie beyond `start`, or None if that is not clear."""
    deadline = monotonic() + seconds
    for walkers, doubt in ERROR_FACTORS.items():
        total = 0.0
        for states in _walk_weights(problem, start, walkers):
            total += states
            if total > most * doubt:
                return True
            if monotonic() > deadline:
                return None
        if total * doubt < most:
            return False
    return None


def _walk_weights(problem: Problem[S], start: S, walkers: int) -> Iterator[float]:
    """Yield the states that each step of each walker stands for. Heavy walkers go on more often."""

    def allowed(state: S, goal: S) -> Iterator[S]:
        return (other for other in problem.steps(state, goal) if other not in problem.all_forbidden)

    steps = lru_cache(1)(
        lambda state: list(islice(allowed(state, problem.space.target), MOST_STEPS))
    )
    random, level = Random(0), {start: 1.0}
    while level:
        each, following = sum(level.values()) / walkers, dict[S, float]()
        chosen = random.choices(range(len(level)), list(level.values()), k=walkers)
        for state in map(list(level).__getitem__, sorted(chosen)):
            if steps(state):
                other = random.choice(steps(state))
                ways_in = sum(1 for _ in allowed(other, start)) or 1  # the start may be forbidden
                share = each * len(steps(state)) / ways_in
                following[other] = following.get(other, 0) + share
                yield share
        level = following


def watch_growth(problem: Problem[S], start: S, budget: Budget) -> None:
    """Give up if clearly more states lie beyond `start` than there is room or time for."""
    if (room := budget.states_left()) < math.inf and has_more_states(problem, start, room, SECONDS):
        budget.check_forecast(room + 1)
