"""The share of all valid paths that each state and step carries.

Sweep forward from the source and backward from the target; a share is the product of the two
values over the total. Weights are added as logarithms, so that none underflows.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, pairwise

import numpy as np

from gsgraph.engines.sweep.layers import Layer, Sweep, backward, greatest
from gsgraph.engines.sweep.models import Model, log_weights
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import TableRegion


class Traffic:
    """Lists of steps have an entry for each layer but the first. `sweep` must have a path."""

    def __init__(self, sweep: Sweep, model: Model) -> None:
        self.sweep, self.model, self.layers = sweep, model, sweep.layers
        self._logs = [self._log_chances(*pair) for pair in pairwise(self.layers)]
        ahead, behind = [np.zeros(1)], self._to_target(self._logs, _total)
        for layer, logs in zip(self.layers[1:], self._logs, strict=True):
            ahead.append(_total(ahead[-1][layer.low] + logs, layer.high, len(layer.numbers)))
        self._log_total = float(behind[0][0])
        self.states = [_shares(a + b) for a, b in zip(ahead, behind, strict=True)]
        self.steps = [
            _shares(ahead[i][layer.low] + self._logs[i] + behind[i + 1][layer.high])
            for i, layer in enumerate(self.layers[1:])
        ]

    @property
    def reach(self) -> float | None:
        """The chance that the walk arrives."""
        return None if self.model.name == "uniform" else min(float(np.exp(self._log_total)), 1.0)

    @cached_property
    def paths(self) -> list[Array]:
        """The exact number of valid paths through each step."""
        ahead, behind = self.sweep.ways, backward(self.layers)
        return [
            ahead[i].astype(object)[layer.low] * behind[i + 1].astype(object)[layer.high]
            for i, layer in enumerate(self.layers[1:])
        ]

    def _log_chances(self, before: Layer, layer: Layer) -> Array:
        """The walk chooses among all open steps, those into dead ends included."""
        if self.model.name == "uniform":
            return np.zeros(len(layer.low))
        region = self.sweep.region
        low, ends = region.steps(before.numbers)
        if not self.model.needs_fitness:
            return np.asarray(-np.log(np.bincount(low)[layer.low]))
        assert isinstance(region, TableRegion)
        here, score = region.landscape.score[before.numbers], region.landscape.score
        every = _total(log_weights(self.model, here[low], score[ends]), low, len(here))
        taken = log_weights(self.model, here[layer.low], score[layer.numbers][layer.high])
        return np.asarray(taken - every[layer.low])

    def _to_target(
        self, logs: list[Array], combine: Callable[[Array, Array, int], Array]
    ) -> list[Array]:
        values = [np.zeros(1)]
        for i in reversed(range(len(logs))):
            layer, size = self.layers[i + 1], len(self.layers[i].numbers)
            values.append(combine(logs[i] + values[-1][layer.high], layer.low, size))
        return values[::-1]

    def likeliest(self) -> Iterator[tuple[list[int], float]]:
        """Paths, as the number of each of their steps, with their chances, the greatest first.

        Best first, by what a path loses against the best way on. Where all paths weigh the same,
        those along the busiest steps come first.
        """
        uniform = self.model.name == "uniform"
        logs = [np.log(np.maximum(x, 1e-300)) for x in self.steps] if uniform else self._logs
        best, serial = self._to_target(logs, greatest), count()
        waiting: list[tuple[float, int, int, int, list[int]]] = [(0.0, 0, 0, 0, [])]
        while waiting:
            self.sweep.region.budget.spend()
            loss, _, _, position, steps = heappop(waiting)
            if (i := len(steps)) == len(logs):
                log = sum(float(x[step]) for x, step in zip(self._logs, steps, strict=True))
                yield (
                    steps,
                    1 / self.sweep.count
                    if uniform
                    else min(float(np.exp(log - self._log_total)), 1.0),
                )
                continue
            layer = self.layers[i + 1]
            for step in np.flatnonzero(layer.low == position).tolist():
                end = int(layer.high[step])
                lost = float(best[i][position] - (logs[i][step] + best[i + 1][end]))
                heappush(waiting, (loss + lost, -i, next(serial), end, [*steps, step]))

    def quantiles(self, values: list[Array], at: Sequence[float]) -> list[list[float | None]]:
        """Of the states' values on each level, weighted by their shares. None where a value is
        lacking or infinite."""
        found: list[list[float | None]] = []
        for level, shares in zip(values, self.states, strict=True):
            known = ~np.isnan(level) & (shares > 0)
            row = np.full(len(at), np.nan)
            if known.any():
                row = np.quantile(level[known], at, method="inverted_cdf", weights=shares[known])
            found.append([x if math.isfinite(x) else None for x in row.tolist()])
        return found

    def positions(self, steps: list[int]) -> list[int]:
        return [0, *(int(x.high[step]) for x, step in zip(self.layers[1:], steps, strict=True))]

    def order(self) -> tuple[Array, Array]:
        """On a cube: the chance that move j is step k + 1, and that move i comes before move j."""
        d, region = len(self.steps), self.sweep.region
        at, before, made = (
            np.zeros((d, d)),
            np.zeros((d, d)),
            region.moves_made(self.layers[0].numbers),
        )
        for k, (layer, shares) in enumerate(zip(self.layers[1:], self.steps, strict=True)):
            following = region.moves_made(layer.numbers)
            # A state's moves, numbered, add up to more than its predecessor's by the one just made.
            moves = (following @ np.arange(d))[layer.high] - (made @ np.arange(d))[layer.low]
            at[k] = np.bincount(moves, shares, d)
            for move in np.flatnonzero(at[k]):
                taken = moves == move
                before[:, move] += shares[taken] @ made[layer.low[taken]]
            made = following
        return np.minimum(at, 1), np.minimum(before, 1)


def _total(logs: Array, ends: Array, size: int) -> Array:
    """The logarithm of the sum of the weights at each end."""
    most = greatest(logs, ends, size)
    return np.asarray(most + np.log(np.bincount(ends, np.exp(logs - most[ends]), size)))


def _shares(logs: Array) -> Array:
    """Every path crosses a level once, so the shares there add up to 1."""
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
