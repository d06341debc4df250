"""Paths along which fitness rises. They form no cycle, so one pass follows all of them."""

from collections.abc import Iterator

import numpy as np

from gsgraph.engines.sweep.layers import renumbered
from gsgraph.engines.sweep.models import Model, log_weights
from gsgraph.engines.sweep.neighbours import ranges
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import AllRows

_DIGIT = 38  # a digit from each of 2^24 neighbours still fits in 63 bits


class Climbs:
    """All that the source reaches in a region whose step rule is `increasing`."""

    def __init__(self, region: AllRows) -> None:
        self.region = region
        self.lengths = np.full(len(region), -1)
        """The fewest steps from the source to each row, or -1."""
        self._degrees, self._firsts = np.zeros((2, len(region)), np.intp)
        ends = [np.zeros(0, np.int32)]
        rows = np.array([region.source] if region.is_open(region.source) else [], np.intp)
        while len(rows):
            self.lengths[rows] = len(ends) - 1
            low, high = region.steps(rows)
            degrees = self._degrees[rows] = np.bincount(low, minlength=len(rows))
            self._firsts[rows] = sum(map(len, ends)) + np.cumsum(degrees) - degrees
            ends.append(high)
            rows, _ = renumbered(high, len(region))
            rows = rows[self.lengths[rows] < 0]
        self._ends = np.concatenate(ends)

    def _waves(self) -> Iterator[tuple[Array, Array, Array]]:
        """Rows, once every step into them has been given, with the steps out of them."""
        waiting = np.bincount(self._ends, minlength=len(self.region))
        rows = np.flatnonzero(self.lengths == 0)
        while len(rows := rows[self._degrees[rows] > 0]):
            self.region.budget.spend()
            degrees = self._degrees[rows]
            ends = self._ends.take(ranges(self._firsts[rows], degrees))
            yield rows, degrees, ends
            np.subtract.at(waiting, ends, 1)
            rows, _ = renumbered(ends[waiting.take(ends) == 0], len(waiting))

    def counts(self, wanted: Array) -> Array:
        """The number of rising paths, of any length, from the source to each of some rows.

        Counts are added in digits of `_DIGIT` bits, which is exact and far quicker than in objects.
        """
        digits = [(self.lengths == 0).astype(np.int64)]
        for rows, degrees, ends in self._waves():
            carry = np.zeros(len(rows), np.int64)
            for digit in digits:
                carry, digit[rows] = np.divmod(digit[rows] + carry, 1 << _DIGIT)
                np.add.at(digit, ends, np.repeat(digit[rows], degrees))
                if digit is digits[-1] and carry.any():
                    digits.append(np.zeros_like(digit))
        return np.asarray(sum(x[wanted].astype(object) << _DIGIT * i for i, x in enumerate(digits)))

    def endings(self, model: Model) -> Array:
        """For each row, the chance that a walk ends there."""
        stuck = (self._degrees == 0) & (self.lengths >= 0)
        if model.name == "uniform":
            ways = self.counts(np.arange(len(stuck))) * stuck
            return np.asarray(ways / max(ways.sum(), 1), np.float64)
        score, chance = self.region.landscape.score, (self.lengths == 0).astype(np.float64)
        for rows, degrees, ends in self._waves():
            shares = np.repeat(chance[rows] / degrees, degrees)
            if model.name != "equal":
                logs = log_weights(model, np.repeat(score[rows], degrees), score.take(ends))
                firsts = np.cumsum(degrees) - degrees
                weights = np.exp(logs - np.repeat(np.maximum.reduceat(logs, firsts), degrees))
                shares *= weights * np.repeat(degrees / np.add.reduceat(weights, firsts), degrees)
            np.add.at(chance, ends, shares)
        return np.asarray(chance * stuck)
