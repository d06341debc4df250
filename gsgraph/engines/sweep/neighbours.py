"""The rows of a table that differ at one site."""

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.sweep.regions import Array
from gsgraph.problems.landscape.measurements import Measurements, keys_of


class Neighbours:
    """Rows that agree at all sites but one form a group. Only the groups are held, no pairs.

    Where only some changes are `possible`, each pair that makes one is a group of its own.
    """

    def __init__(self, table: Measurements, possible: list[Array] | None, budget: Budget) -> None:
        digests = _scrambled(table.words) if len(table.words) > 1 else table.words
        digest = digests.sum(axis=0, dtype=np.uint64)
        members, sizes = [], []
        for site, (word, _, mask) in enumerate(table.packing.fields):
            budget.spend()
            rest = table.words[word] & ~np.uint64(mask)
            if not mask:
                rows = size = np.zeros(0, np.intp)
            elif len(table.words) == 1:
                rows, size = _groups(rest)
            else:  # a digest only rules rows out; the few that are left are compared whole
                likely, _ = _groups(digest - digests[word] + _scrambled(rest))
                words = table.words[:, likely]
                words[word] = rest[likely]
                rows, size = _groups(keys_of(words))
                rows = likely[rows]
            if possible and not possible[site].all():
                rows, size = _possible_pairs(rows, size, table.column(site, rows), possible[site])
            members.append(rows)
            sizes.append(size)
        self.members = np.concatenate(members).astype(np.int32)
        """The rows of one group after another."""
        self.sizes = np.concatenate(sizes)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self._sites = np.repeat(np.arange(len(sizes), dtype=np.int32), list(map(len, sizes)))
        group = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        self._groups = group[np.argsort(self.members, kind="stable")]
        self._memberships = np.bincount(self.members, minlength=len(table))
        self._first = np.cumsum(self._memberships) - self._memberships
        self.degrees = np.bincount(self.members, self.sizes[group], len(table)).astype(np.intp)
        """How many pairs `of` gives for each row."""

    def measured(self, rows: Array) -> Array:
        """The number of neighbours of each."""
        return np.asarray(self.degrees[rows] - self._memberships[rows])

    def of(self, rows: Array) -> tuple[Array, Array]:
        """Pairs of a position in `rows` and a row in one of its groups, itself included."""
        groups = self._groups_of(rows)
        positions = np.repeat(np.arange(len(rows), dtype=np.int32), self._memberships[rows])
        sizes = self.sizes[groups]
        return np.repeat(positions, sizes), self.members.take(ranges(self.starts[groups], sizes))

    def sites_of(self, rows: Array) -> Array:
        """The site of each pair of `of`. For each row they ascend."""
        groups = self._groups_of(rows)
        return np.repeat(self._sites[groups], self.sizes[groups])

    def greatest_in_group(self, values: Array) -> Array:
        """For each of `members`, the greatest of `values`, which are by member, in its group."""
        if not len(values):
            return values
        return np.repeat(np.fmax.reduceat(values, self.starts), self.sizes)

    def _groups_of(self, rows: Array) -> Array:
        return np.asarray(self._groups[ranges(self._first[rows], self._memberships[rows])])


def ranges(starts: Array, sizes: Array) -> Array:
    """The numbers of several ranges, one range after another."""
    return np.asarray(np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum()))


def portions(costs: Array, most: int) -> list[Array]:
    """Their positions, in runs that cost about `most` each."""
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // most)) + 1
    return np.split(np.arange(len(costs), dtype=np.int32), cuts)


def _groups(keys: Array) -> tuple[Array, Array]:
    """The positions whose key is not alone, ordered by key, and the size of each group."""
    order = np.argsort(keys)
    ordered = keys[order]
    sizes = np.diff(np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])))
    sizes = sizes[: len(keys)]
    return order[np.repeat(sizes > 1, sizes)], sizes[sizes > 1]


def _possible_pairs(
    rows: Array, sizes: Array, alleles: Array, possible: Array
) -> tuple[Array, Array]:
    places = np.arange(len(rows))
    later = np.repeat(np.cumsum(sizes), sizes) - places - 1
    one, other = np.repeat(places, later), ranges(places + 1, later)
    kept = possible[alleles[one], alleles[other]]
    return np.stack([rows[one[kept]], rows[other[kept]]], axis=1).ravel(), np.full(kept.sum(), 2)


def _scrambled(words: Array) -> Array:
    mixed = (words ^ words >> 31) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(mixed ^ mixed >> 29)
