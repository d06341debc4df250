"""A sweep that is thinned to a fixed width. It gives an unbiased count, and a nearly uniform path.

Each state that is kept has a weight: the paths to it that it stands for. A level's states share
`width` steps among them, by weight times the guide's guess of the paths beyond. A step's weight
is the inverse of the number of times that it was expected to be taken, which removes the guess
from the result. Steps into forbidden states are lost, and those into one state add up.
"""

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import Any, Generic, NamedTuple

from gsgraph.engines.budget import Budget
from gsgraph.engines.estimating.guides import Guide
from gsgraph.problems.space import Outlook, S
from gsgraph.weights import ALMOST_ONE

Line = tuple[Any, Any]
"""A state, and the line that led to it, or None."""


class Swept(NamedTuple, Generic[S]):
    log_count: float
    """Its exponential has the number of valid paths as its mean. -inf if nothing arrived."""
    path: list[S] | None
    """If paths are weighted by that estimate, every valid one is equally likely."""


class _Particle:
    __slots__ = ("line", "weight")

    def __init__(self, weight: float, line: Line) -> None:
        self.weight, self.line = weight, line


def thinned_sweep(
    guide: Guide[S],
    allows: Callable[[S, S], bool],
    width: int,
    random: Random,
    budget: Budget,
    *,
    with_path: bool = False,
) -> Swept[S]:
    """`allows` says whether a step leads to a state that is not forbidden."""
    level, log_unit = {guide.source: _Particle(1.0, (guide.source, None))}, guide.log_scale
    for left in range(guide.length, 0, -1):
        ahead = []
        for state, particle in level.items():
            budget.spend()
            if outlook := guide.outlook(state, left, random):
                ahead.append((particle, outlook))
        if not ahead:
            return Swept(-math.inf, None)
        best = max(outlook.log_paths for _, outlook in ahead)
        masses = [p.weight * math.exp(outlook.log_paths - best) for p, outlook in ahead]
        log_unit += math.log(sum(masses) / width)
        following: dict[S, _Particle] = {}
        for (parent, outlook), times in zip(ahead, _shares(masses, width, random), strict=True):
            for state, chance in _steps(outlook, times, random):
                budget.spend()
                weight = math.exp(best - outlook.log_paths) / chance
                line = state, parent.line if with_path else None
                if known := following.get(state):
                    known.weight += weight
                    if random.random() * known.weight < weight:
                        known.line = line
                elif allows(parent.line[0], state):
                    following[state] = _Particle(weight, line)
        level = following
    if not (arrived := level.get(guide.target)):
        return Swept(-math.inf, None)
    return Swept(log_unit + math.log(arrived.weight), _path(arrived.line) if with_path else None)


def _shares(masses: list[float], width: int, random: Random) -> Iterator[int]:
    """Whole numbers that add up to `width`. On average, each is its mass's share of that."""
    scale, reached = width / sum(masses), random.random()
    for mass in masses:
        before, reached = reached, reached + mass * scale
        yield int(reached) - int(before)


def _steps(outlook: Outlook[S], times: int, random: Random) -> Iterator[tuple[S, float]]:
    """At evenly spaced points, so that a step is taken twice only if it deserves that."""
    offset = random.random() * ALMOST_ONE if times else 0
    return (outlook.step((offset + turn) / times) for turn in range(times))


def _path(line: Line | None) -> list[Any]:
    states = []
    while line:
        state, line = line
        states.append(state)
    return states[::-1]
