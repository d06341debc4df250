"""The parts of counting that need NumPy."""

from collections.abc import Callable
from typing import Generic

import numpy as np

from gsgraph.core.bits import indices, single_bits
from gsgraph.core.budget import Budget
from gsgraph.core.problem import Problem
from gsgraph.core.space import CountableSpace, S

_FEW = 8  # up to this many terms, a plain loop beats NumPy


class PathSum(Generic[S]):
    """`total(v)` is the sum of c(e) * N(e, v) over all e up to v, for given coefficients c.

    In the formula for first(v), c(S) = 1 and c(f) = -first(f).

    The states below v come from the space's bit-set index, so no table of pairs is kept, and a
    state with coefficient 0 costs nothing.
    """

    def __init__(
        self, space: CountableSpace[S], states: list[tuple[S, int]], budget: Budget
    ) -> None:
        """Index `states`, which pairs each state that may get a coefficient with its level."""
        self._space = space
        self._budget = budget
        self._states = [state for state, _ in states]
        self._below = space.index_predecessors(self._states)
        self._nonzero = 0
        self._coefficients = np.zeros(len(states), object)
        self._levels = np.array([level for _, level in states], np.intp)
        # In a graded space a term is the same for every v on a level, so the last one is kept.
        self._terms = np.zeros(len(states), object)
        self._term_levels = np.full(len(states), -1, np.intp)
        self._paths_of_length = np.zeros(space.distance + 1, object)
        self._length_unseen = np.ones(space.distance + 1, np.bool_)
        self._last = -1, 0, 0

    def put(self, position: int, coefficient: int) -> None:
        if coefficient:
            self._coefficients[position] = coefficient
            self._nonzero |= 1 << position

    def total(self, state: S, level: int) -> int:
        below = self._below(state, self._nonzero)
        last_level, last_below, total = self._last
        if level == last_level and (below ^ last_below).bit_count() < below.bit_count():
            # Neighbours on a level often share most of their terms: sum only the difference.
            total += self._sum(below & ~last_below, state, level)
            total -= self._sum(last_below & ~below, state, level)
        else:
            total = self._sum(below, state, level)
        if self._space.paths_of_length:
            self._last = level, below, total
        return total

    def _sum(self, chosen: int, state: S, level: int) -> int:
        """Sum the terms of the states in the mask `chosen`, for the paths to `state`."""
        terms = chosen.bit_count()
        self._budget.spend(terms=terms)
        graded = self._space.paths_of_length
        paths = self._space.paths
        coefficients = self._coefficients
        if not graded:
            return sum(coefficients[i] * paths(self._states[i], state) for i in indices(chosen))
        if terms <= _FEW:
            return sum(
                coefficients[i] * graded(level - self._levels.item(i)) for i in indices(chosen)
            )
        return self._graded_sum(chosen, level)

    def _graded_sum(self, below: int, level: int) -> int:
        """Sum many terms at once, where a number of paths depends only on their length."""
        assert self._space.paths_of_length
        packed = np.frombuffer(below.to_bytes((below.bit_length() + 7) // 8, "little"), np.uint8)
        chosen = np.unpackbits(packed, bitorder="little").view(np.bool_).nonzero()[0]
        stale = chosen[self._term_levels[chosen] != level]
        if len(stale):
            lengths = level - self._levels[stale]
            for length in set(lengths[self._length_unseen[lengths]].tolist()):
                self._paths_of_length[length] = self._space.paths_of_length(length)
                self._length_unseen[length] = False
                self._budget.spend()
            self._terms[stale] = self._coefficients[stale] * self._paths_of_length[lengths]
            self._term_levels[stale] = level
        return int(sum(self._terms[chosen].tolist()))


# --- The level sweep for a small cube with much forbidden: one array cell for every vertex.

_LAST_64_BIT_LEVEL = 20  # 20! < 2^64 < 21!


def dense_sweep(problem: Problem[int], budget: Budget) -> Callable[[int, int], int]:
    """Count the valid paths to every vertex of a hypercube in one array.

    Its size is bounded by the dimension, and not by the limit on states.
    """
    dimension, source = problem.space.distance, problem.space.source
    levels = np.bitwise_count(np.arange(1 << dimension, dtype=np.uint32))
    # A forbidden vertex is moved beyond the last level, so that its count stays 0.
    levels[np.fromiter(problem.forbidden, np.intp, len(problem.forbidden)) ^ source] = dimension + 1

    counts = np.zeros(1 << dimension, np.uint64)  # valid paths to each allowed vertex
    counts[0] = 1
    for level in range(1, min(dimension, _LAST_64_BIT_LEVEL) + 1):
        vertices = np.flatnonzero(levels == level)
        ways = np.zeros(len(vertices), np.uint64)
        for bit in range(dimension):
            budget.spend()
            # A vertex without this bit reads its own cell, which is still 0.
            ways += counts.take(vertices & ~(1 << bit))
        counts[vertices] = ways

    large_counts: dict[int, int] = {}  # the same on the few top levels, in Python integers

    def first(state: int, level: int) -> int:
        vertex = state ^ source
        previous = [vertex ^ bit for bit in single_bits(vertex)]
        if level > _LAST_64_BIT_LEVEL + 1:
            return sum(large_counts.get(before, 0) for before in previous)
        return sum(map(counts.item, previous)) if level else 1

    for level in range(_LAST_64_BIT_LEVEL + 1, dimension + 1):
        for vertex in np.flatnonzero(levels == level).tolist():
            large_counts[vertex] = first(vertex ^ source, level)
    return first
