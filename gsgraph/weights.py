"""Exact arithmetic on numbers of paths."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from math import comb
from random import Random


def interleaved(parts: Iterable[tuple[int, int]]) -> int:
    """The ways to take the steps of independent parts, each given as its steps and its ways."""
    ways, steps = 1, 0
    for own_steps, own_ways in parts:
        steps += own_steps
        ways *= comb(steps, own_steps) * own_ways
    return ways


def choose(weights: Iterable[int], random: Random) -> int:
    """A position, with a chance that is exactly proportional to its weight."""
    totals = list(accumulate(weights))
    return bisect_right(totals, random.randrange(totals[-1]))
