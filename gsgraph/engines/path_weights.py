"""How the valid paths spread over the states, the steps and the events of a sweep."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import Any

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.problem import EventKey, EventNamer
from gsgraph.engines.estimating import EventShares
from gsgraph.engines.models import Model, log_weights
from gsgraph.engines.sweep import (
    Layer,
    Sweep,
    counts_from_source,
    counts_to_target,
    max_at_ends,
    with_steps,
)

# --- The share of all valid paths that each state and step carries.
#
# Sweep forward from the source and backward from the target; a share is the product of the two
# values over the total. Weights are added as logarithms, so that none underflows.


class PathWeights:
    """The share of the valid paths on each state and step of a sweep that has a path.

    A list of steps has an entry for each layer but the first.
    """

    def __init__(self, sweep: Sweep, model: Model) -> None:
        self.sweep, self.model, self.layers = sweep, model, sweep.layers
        self._logs = [self._log_chances(*pair) for pair in pairwise(self.layers)]
        ahead, behind = [np.zeros(1)], self._to_target(self._logs, _log_sum_at_ends)
        for layer, logs in zip(self.layers[1:], self._logs, strict=True):
            ahead.append(
                _log_sum_at_ends(ahead[-1][layer.low] + logs, layer.high, len(layer.numbers))
            )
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
        ahead, behind = self.sweep.ways, counts_to_target(self.layers)
        return [
            ahead[i].astype(object)[layer.low] * behind[i + 1].astype(object)[layer.high]
            for i, layer in enumerate(self.layers[1:])
        ]

    def _log_chances(self, before: Layer, layer: Layer) -> Array:
        """Return the chance of each step among all open ones, those into dead ends too."""
        if self.model.name == "uniform":
            return np.zeros(len(layer.low))
        region = self.sweep.region
        low, ends = region.steps(before.numbers)
        if not self.model.needs_fitness:
            return np.asarray(-np.log(np.bincount(low)[layer.low]))
        here, score = region.score[before.numbers], region.score
        every = _log_sum_at_ends(log_weights(self.model, here[low], score[ends]), low, len(here))
        taken = log_weights(self.model, here[layer.low], score[layer.numbers][layer.high])
        return np.asarray(taken - every[layer.low])

    def _to_target(
        self, logs: list[Array], combine: Callable[[Array, Array, int], Array]
    ) -> list[Array]:
        """Combine weights backwards from the target, by a sum or by a maximum."""
        values = [np.zeros(1)]
        for i in reversed(range(len(logs))):
            layer, size = self.layers[i + 1], len(self.layers[i].numbers)
            values.append(combine(logs[i] + values[-1][layer.high], layer.low, size))
        return values[::-1]

    def likeliest(self) -> Iterator[tuple[list[int], float]]:
        """Yield paths with their chances, the greatest first. A path lists its steps' numbers.

        The search is best first, by what a path loses against the best way on. Where all paths
        weigh the same, those along the busiest steps come first.
        """
        logs = self._logs
        if self.model.name == "uniform":
            logs = [np.log(np.maximum(shares, 1e-300)) for shares in self.steps]
        best_onwards, serial = self._to_target(logs, max_at_ends), count()
        # Of equal losses the longer path goes on first, so that ties do not widen the search.
        waiting: list[tuple[float, int, int, int, list[int]]] = [(0.0, 0, 0, 0, [])]
        while waiting:
            self.sweep.region.budget.spend()
            loss, _, _, state, steps = heappop(waiting)
            level = len(steps)
            if level == len(logs):
                yield steps, self._chance_of(steps)
                continue
            layer = self.layers[level + 1]
            for step in np.flatnonzero(layer.low == state).tolist():
                end = int(layer.high[step])
                by_this_step = logs[level][step] + best_onwards[level + 1][end]
                lost = float(best_onwards[level][state] - by_this_step)
                heappush(waiting, (loss + lost, -level, next(serial), end, [*steps, step]))

    def _chance_of(self, steps: list[int]) -> float:
        """Return the share of one path in the weight of all."""
        if self.model.name == "uniform":
            return 1 / self.sweep.count
        log_weight = sum(float(logs[step]) for logs, step in zip(self._logs, steps, strict=True))
        return min(float(np.exp(log_weight - self._log_total)), 1.0)

    def quantiles(self, values: list[Array], at: Sequence[float]) -> list[list[float | None]]:
        """Return weighted quantiles of the values on each level, with None for no number."""
        rows: list[list[float | None]] = []
        for level, shares in zip(values, self.states, strict=True):
            known = ~np.isnan(level) & (shares > 0)
            row = np.full(len(at), np.nan)
            if known.any():
                row = np.quantile(level[known], at, method="inverted_cdf", weights=shares[known])
            rows.append([x if math.isfinite(x) else None for x in row.tolist()])
        return rows

    def positions(self, steps: list[int]) -> list[int]:
        """Return the position in each layer of the path that takes these steps."""
        return [0, *(int(x.high[step]) for x, step in zip(self.layers[1:], steps, strict=True))]


def move_order(sweep: Sweep, steps: list[Array]) -> tuple[Array, Array]:
    """Return, on a cube, the chance that move j is step k + 1, and that move i precedes move j.

    `steps` has the share of each step, by layer.
    """
    d, region = len(steps), sweep.region
    at = np.zeros((d, d))
    before = np.zeros((d, d))
    made = region.moves_made(sweep.layers[0].numbers)
    for k, (layer, shares) in enumerate(zip(sweep.layers[1:], steps, strict=True)):
        following = region.moves_made(layer.numbers)
        # A state's moves, numbered, add up to more than its predecessor's by the one just made.
        moves = (following @ np.arange(d))[layer.high] - (made @ np.arange(d))[layer.low]
        at[k] = np.bincount(moves, shares, d)
        for move in np.flatnonzero(at[k]):
            taken = moves == move
            before[:, move] += shares[taken] @ made[layer.low[taken]]
        made = following
    return np.minimum(at, 1), np.minimum(before, 1)


def _log_sum_at_ends(logs: Array, ends: Array, size: int) -> Array:
    """Return the logarithm of the sum of the weights at each end."""
    most = max_at_ends(logs, ends, size)
    return np.asarray(most + np.log(np.bincount(ends, np.exp(logs - most[ends]), size)))


def _shares(logs: Array) -> Array:
    """Scale the weights on one level to add up to 1, since every path crosses it once."""
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


# --- The exact shares of events, from the graph of all valid paths.


def shares_on_a_cube(graph: Sweep, narrator: EventNamer[int]) -> EventShares:
    """Find each move's mean step, which is the mean number of states that lack the move."""
    weights, d = PathWeights(graph, Model("uniform")), len(graph.layers) - 1
    positions = np.zeros(d)
    for layer, shares in zip(graph.layers, weights.states, strict=True):
        positions += np.einsum("i,ij->j", shares, ~graph.region.moves_made(layer.numbers))
    events = [narrator.event(0, 1 << bit) for bit in range(d)]
    result = EventShares(1)
    for event, position in zip(events, positions.tolist(), strict=True):
        result.add_event(event, 1, position)
    return result


def shares_in_graph(graph: Sweep, narrator: EventNamer[Any]) -> EventShares:
    """Count exactly the paths that hold each event."""
    numbers: dict[EventKey, int] = {}
    steps = []  # for each level, the number of each step's event
    for before, layer in pairwise(graph.layers):
        starts, ends = (graph.region.states(x.numbers) for x in (before, layer))
        pairs = zip(layer.low.tolist(), layer.high.tolist(), strict=True)
        events = (narrator.event(starts[low], ends[high]) for low, high in pairs)
        steps.append(np.array([numbers.setdefault(event, len(numbers)) for event in events]))
        graph.region.budget.spend()
    result, events_by_number = EventShares(graph.count), list(numbers)
    behind = counts_to_target(graph.layers)

    def add_events(ahead: list[Array], chosen: list[Array]) -> None:
        """Add the paths through the chosen steps, given the ways that lead to each state."""
        for level, (layer, taken) in enumerate(zip(graph.layers[1:], chosen, strict=True)):
            before, after = ahead[level][layer.low[taken]], behind[level + 1][layer.high[taken]]
            columns = steps[level][taken].tolist(), before.tolist(), after.tolist()
            for number, ways_before, ways_after in zip(*columns, strict=True):
                result.add_event(events_by_number[number], ways_before * ways_after, level + 1)

    repeated = _repeated_events(graph, steps)
    add_events(graph.ways, [~np.isin(level, repeated) for level in steps])
    for number in repeated:  # only its first time counts, so the way there must avoid it
        graph.region.budget.spend()
        taken = [level == number for level in steps]
        add_events(list(counts_from_source(with_steps(graph.layers, (~x for x in taken)))), taken)
    kinds = np.array([kind for kind, _ in events_by_number])
    for kind in set(kinds.tolist()) - {""}:
        result.kinds[kind] = _paths_by_number(graph, [kinds[level] == kind for level in steps])
    return result


def _repeated_events(graph: Sweep, steps: list[Array]) -> list[int]:
    """Return the events that some path holds twice."""
    earlier, repeated = [0], set()  # for each state, a bit for every event on a way to it
    for layer, events in zip(graph.layers[1:], steps, strict=True):
        following = [0] * len(layer.numbers)
        for low, high, event in zip(
            *(x.tolist() for x in (layer.low, layer.high, events)), strict=True
        ):
            if earlier[low] >> event & 1:
                repeated.add(event)
            following[high] |= earlier[low] | 1 << event
        earlier = following
    return sorted(repeated)


def _paths_by_number(graph: Sweep, marked: list[Array]) -> Counter[int]:
    """Count the paths with 0, 1, 2, ... marked steps, as the digits of one large integer."""
    digit, ways = graph.count.bit_length(), np.ones(1, object)
    for layer, marks in zip(graph.layers[1:], marked, strict=True):
        sums = np.zeros(len(layer.numbers), object)
        np.add.at(sums, layer.high, ways[layer.low] << (marks * digit).astype(object))
        ways = sums
    counts = (ways[0] >> digit * number & (1 << digit) - 1 for number in range(len(marked) + 1))
    return +Counter(dict(enumerate(counts)))
