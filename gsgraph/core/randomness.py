"""Seeds, weighted choices, and exact arithmetic on numbers of paths."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import comb
from random import Random, SystemRandom

from gsgraph.core.errors import InputError


def fresh_seed() -> int:
    return SystemRandom().randrange(10**9)


def seed_or_fresh(seed: int | None) -> int:
    """Check a seed that was given, or else return a fresh one."""
    if seed is not None and not 0 <= seed < 1 << 63:
        raise InputError(f"--seed must be a whole number from 0 up to 2^63, not {seed}")
    return fresh_seed() if seed is None else seed


ALMOST_ONE = 1 - 1e-12


def count_interleavings(parts: Iterable[tuple[int, int]]) -> int:
    """Count the paths through independent parts, each given as its steps and its paths."""
    ways, steps = 1, 0
    for own_steps, own_ways in parts:
        steps += own_steps
        ways *= comb(steps, own_steps) * own_ways
    return ways


def locate_in_totals(totals: Sequence[float], at: float) -> tuple[int, float]:
    """Return in which weight a point of [0, 1) falls, and how far into that weight."""
    point = at * totals[-1]
    number = min(bisect_right(totals, point), len(totals) - 1)
    before = totals[number - 1] if number else 0.0
    return number, min((point - before) / (totals[number] - before), ALMOST_ONE)


def choose_weighted(weights: Iterable[int], random: Random) -> int:
    """Draw a position with a chance that is exactly proportional to its weight."""
    totals = list(accumulate(weights))
    return bisect_right(totals, random.randrange(totals[-1]))
