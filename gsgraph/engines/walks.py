"""Detours on a hypercube, in polynomial time.

W(t, h) counts the walks of t steps between two vertices h apart. first(v, t) counts those from the
source that reach v at step t with no forbidden state before it:

    first(v, t) = W(t, |S ^ v|) - Σ first(e, s) W(t - s, |e ^ v|), over forbidden e and s < t

At the least L with first(T, L) > 0, those walks are exactly the shortest valid paths.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gsgraph.core.budget import Budget
from gsgraph.core.cube import Cube
from gsgraph.core.problem import Problem
from gsgraph.engines.detours import DetourPaths, allowed_lengths
from gsgraph.engines.paths import walk_back


class CubeWalks(DetourPaths[int]):
    def __init__(self, problem: Problem[int], budget: Budget) -> None:
        assert isinstance(problem.space, Cube)
        super().__init__(problem, budget)
        self._space = problem.space
        self._size = 8 * (self._space.dimension // 64 + 1)
        self._walks: list[list[int]] = []
        self._hits = 0
        self._states = np.zeros((0, self._size // 8), np.uint64)
        self._times, self._values = np.zeros(0, np.intp), np.zeros(0, object)

    def count(self) -> int:
        return self._least[0]

    def length(self) -> int | None:
        return self._least[1]

    @cached_property
    def _least(self) -> tuple[int, int | None]:
        """The number of valid paths of least length, and that length."""
        problem, space = self.problem, self._space
        if problem.reason_for_no:
            return 0, None
        by_detour = defaultdict(list)  # by how many steps longer a path through them must be
        for state in sorted(problem.forbidden):
            detour = space.level(state) + space.gap(state, space.target) - space.distance
            by_detour[detour].append(state)
        counted = -2  # the longest detour whose hits are known; on a hypercube all are even
        for length in allowed_lengths(problem, self.budget):
            while space.distance + counted < length:
                counted += 2
                near = [state for detour in range(0, counted + 1, 2) for state in by_detour[detour]]
                self._add_hits(near, space.distance + counted)
            if count := self.first(space.target, length):
                return count, length
        return 0, None

    def _add_hits(self, states: list[int], length: int) -> None:
        """Add first(f, t) for the latest t from which the target is still within `length`."""
        self._states = np.resize(self._states, (self._hits + len(states), self._size // 8))
        self._times = np.resize(self._times, len(self._states))
        self._values = np.resize(self._values, len(self._states))
        for time, state in sorted(
            (length - self._space.gap(f, self._space.target), f) for f in states
        ):
            if ways := self.first(state, time):
                self.budget.spend(states=1)
                at, self._hits = self._hits, self._hits + 1
                self._states[at], self._times[at], self._values[at] = self._words(state), time, ways

    def _words(self, state: int) -> np.ndarray:
        return np.frombuffer(state.to_bytes(self._size, "little"), np.uint64)

    def walks(self, steps: int, apart: int) -> int:
        """Return W(t, h) = h W(t - 1, h - 1) + (n - h) W(t - 1, h + 1), from a growing table."""
        if steps < apart:
            return 0
        n, table = self._space.dimension, self._walks
        while len(table) <= (steps - apart) // 2:
            row: list[int] = []
            before = [*table[-1][1:], 0] if table else [0] * (n + 1)
            for h, longer in enumerate(before):
                from_nearer = h * row[-1] if h else int(not table)  # W(0, 0) = 1
                row.append(from_nearer + (n - h) * longer)
            table.append(row)
        return table[(steps - apart) // 2][apart]

    def first(self, state: int, time: int) -> int:
        """Count the walks that reach `state` at step `time` with no forbidden state before."""
        hits, total = slice(self._hits), self.walks(time, self._space.level(state))
        apart = np.bitwise_count(self._states[hits] ^ self._words(state)).sum(axis=1, dtype=np.intp)
        steps = time - self._times[hits]
        [terms] = ((steps > 0) & (steps >= apart)).nonzero()
        self.budget.spend(terms=len(terms))
        # Terms with the same factor W are added up before they are multiplied by it.
        base = self._space.dimension + 1
        kinds, kind = np.unique(steps[terms] * base + apart[terms], return_inverse=True)
        sums = np.zeros(len(kinds), object)
        np.add.at(sums, kind, self._values[terms])
        factors = (self.walks(*divmod(key, base)) for key in kinds.tolist())
        return int(total - sum(map(int.__mul__, sums.tolist(), factors)))

    def ranked(self, rank: int) -> list[int]:
        space = self._space

        def earlier(state: int, time: int) -> Iterator[tuple[int, int]]:
            for other in sorted(space.neighbours(state), key=space.level):
                if other not in self.problem.forbidden and space.level(other) <= time:
                    yield other, self.first(other, time)

        return walk_back(space.target, self.length() or 0, earlier, rank)
