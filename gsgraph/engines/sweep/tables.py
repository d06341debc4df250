"""Regions of a table. A state's number is its row, and no row costs a Python object."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.sweep.regions import Array, Region
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.landscape.measurements import Measurements, keys_of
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

    def scores(self, numbers: Array, landscape: Landscape) -> Array:
        return landscape.score.take(numbers)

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
    """A step gives any site any allele."""

    @cached_property
    def neighbours(self) -> "Neighbours":
        return Neighbours(self.table, self.budget)

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        lows, highs = [], []
        parts = int(self.neighbours.degrees[numbers].sum()) // _PAIRS + 1
        for part in np.array_split(np.arange(len(numbers), dtype=np.int32), parts):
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


class Neighbours:
    """Rows that agree at all sites but one form a group. Only the groups are held, no pairs."""

    def __init__(self, table: Measurements, budget: Budget) -> None:
        digests = _scrambled(table.words) if len(table.words) > 1 else table.words
        digest = digests.sum(axis=0, dtype=np.uint64)
        members, sizes = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)]
        for word, _, mask in filter(lambda field: field[2], table.packing.fields):
            budget.spend()
            rest = table.words[word] & ~np.uint64(mask)
            if len(table.words) == 1:
                rows, size = _groups(rest)
            else:  # a digest only rules rows out; the few that are left are compared whole
                likely, _ = _groups(digest - digests[word] + _scrambled(rest))
                words = table.words[:, likely]
                words[word] = rest[likely]
                rows, size = _groups(keys_of(words))
                rows = likely[rows]
            members.append(rows)
            sizes.append(size)
        self.members = np.concatenate(members).astype(np.int32)
        """The rows of one group after another."""
        self.sizes = np.concatenate(sizes)
        self.starts = np.cumsum(self.sizes) - self.sizes
        group = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        self._groups = group[np.argsort(self.members, kind="stable")]
        self._memberships = np.bincount(self.members, minlength=len(table))
        self._first = np.cumsum(self._memberships) - self._memberships
        self.degrees = np.bincount(self.members, self.sizes[group], len(table))

    def of(self, rows: Array) -> tuple[Array, Array]:
        """Pairs of a position in `rows` and a row in one of its groups, itself included."""
        counts = self._memberships[rows]
        groups = self._groups[ranges(self._first[rows], counts)]
        sizes = self.sizes[groups]
        low = np.repeat(np.repeat(np.arange(len(rows), dtype=np.int32), counts), sizes)
        return low, self.members.take(ranges(self.starts[groups], sizes))


def ranges(starts: Array, sizes: Array) -> Array:
    """The numbers of several ranges, one range after another."""
    return np.asarray(np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum()))


def _groups(keys: Array) -> tuple[Array, Array]:
    """The positions whose key is not alone, ordered by key, and the size of each group."""
    order = np.argsort(keys)
    ordered = keys[order]
    sizes = np.diff(np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])))
    sizes = sizes[: len(keys)]
    return order[np.repeat(sizes > 1, sizes)], sizes[sizes > 1]


def _scrambled(words: Array) -> Array:
    mixed = (words ^ words >> 31) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(mixed ^ mixed >> 29)
