"""The level sweep for a small cube with much forbidden: one array cell for every vertex."""

from collections.abc import Callable

import numpy as np

from gsgraph.bits import single_bits
from gsgraph.engines.budget import Budget
from gsgraph.problems.problem import Problem

_LAST_64_BIT_LEVEL = 20  # 20! < 2^64 < 21!


def dense_sweep(problem: Problem[int], budget: Budget) -> Callable[[int, int], int]:
    """The table of first(v). Its size is bounded by the dimension, not by the cap on states."""
    d, source = problem.space.distance, problem.space.source
    levels = np.bitwise_count(np.arange(1 << d, dtype=np.uint32))
    levels[np.fromiter(problem.forbidden, np.intp, len(problem.forbidden)) ^ source] = d + 1

    narrow = np.zeros(1 << d, np.uint64)  # valid paths to each allowed vertex
    narrow[0] = 1
    for level in range(1, min(d, _LAST_64_BIT_LEVEL) + 1):
        vertices = np.flatnonzero(levels == level)
        ways = np.zeros(len(vertices), np.uint64)
        for bit in range(d):
            budget.spend()
            # A vertex without this bit reads its own cell, which is still 0.
            ways += narrow.take(vertices & ~(1 << bit))
        narrow[vertices] = ways

    wide: dict[int, int] = {}  # the same on the few top levels, in Python integers

    def first(state: int, level: int) -> int:
        vertex = state ^ source
        previous = [vertex ^ bit for bit in single_bits(vertex)]
        if level > _LAST_64_BIT_LEVEL + 1:
            return sum(wide.get(before, 0) for before in previous)
        return sum(map(narrow.item, previous)) if level else 1

    for level in range(_LAST_64_BIT_LEVEL + 1, d + 1):
        for vertex in np.flatnonzero(levels == level).tolist():
            wide[vertex] = first(vertex ^ source, level)
    return first
