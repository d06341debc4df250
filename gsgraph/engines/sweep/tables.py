"""Regions of a table. A state's number is its row, and no row costs a Python object."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.sweep.neighbours import Neighbours, portions
from gsgraph.engines.sweep.regions import Array, Region
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.landscape.problem import TableProblem

_PAIRS = 1 << 20  # how many neighbours are looked at in one go


class TableRegion(Region):
    """With `free`, every measured genotype and every step between two of them is allowed."""

    def __init__(self, problem: TableProblem, budget: Budget, *, free: bool = False) -> None:
        super().__init__(problem, budget)
        self.landscape = landscape = problem.landscape
        self.table = landscape.table
        self.source, self.target = map(self.table.row, landscape.ends)
        self._open = np.append(landscape.viable | free, False)  # the last is read for row -1
        self._ruled = landscape.steps != "any" and not free

    def __len__(self) -> int:
        return len(self.table)

    def restore(self, numbers: Array) -> list[Any]:
        return self.table.texts(numbers)

    def rows(self, numbers: Array, landscape: Landscape) -> Array:
        return numbers

    def is_open(self, row: int) -> bool:
        return bool(self._open[row])

    def allowed(self, start: Array, end: Array) -> Array:
        allowed = self._open.take(end)
        if self._ruled:
            score = self.landscape.score
            allowed &= self.landscape.allows(score.take(start), score.take(end))
        return allowed


class DirectRows(TableRegion):
    """A step gives one site the target's allele."""

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        table = self.table
        source, target = map(table.packing.one, self.landscape.ends)
        words = table.words[:, numbers]
        lows, highs = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        for site, _ in self.landscape.changes:
            self.budget.spend()
            word, _, mask = table.packing.fields[site]
            low = np.flatnonzero(words[word] & mask == source[word] & mask)
            moved = words.take(low, axis=1)
            moved[word] ^= (source[word] ^ target[word]) & mask
            high = table.find(moved)
            kept = np.flatnonzero(self.allowed(numbers.take(low), high))
            lows.append(low.take(kept).astype(np.int32))
            highs.append(high.take(kept))
        return np.concatenate(lows), np.concatenate(highs)

    def states(self, numbers: Array) -> list[Any]:
        return self.table.masks(numbers, self.landscape.changes)

    def moves_made(self, numbers: Array) -> Array:
        return self.table.marks(numbers, self.landscape.changes)


class AllRows(TableRegion):
    """A step gives any site any allele that is possible."""

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours(self.table, self.landscape.possible_changes, self.budget)

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        lows, highs = [], []
        for part in portions(self.neighbours.degrees[numbers], _PAIRS):
            self.budget.spend()
            low, high = self.neighbours.of(numbers[part])
            low = part.take(low)
            start = numbers.take(low)
            kept = np.flatnonzero(self.allowed(start, high) & (start != high))
            lows.append(low.take(kept))
            highs.append(high.take(kept))
        return np.concatenate(lows), np.concatenate(highs)

    def states(self, numbers: Array) -> list[Any]:
        return self.restore(numbers)
