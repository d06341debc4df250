"""Sweeps, level by level and with arrays, over the states that the source can reach."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.bits import flags
from gsgraph.core.budget import Budget
from gsgraph.core.problem import Problem
from gsgraph.core.space import CountableSpace
from gsgraph.engines.detours import DetourPaths, allowed_lengths
from gsgraph.engines.paths import Paths, walk_back
from gsgraph.engines.size_estimate import watch_growth

# --- The allowed states of a problem, numbered, with their steps found many at a time.


class Region(ABC):
    """The allowed states of a problem, numbered, with their steps found many at a time."""

    source: int
    target: int
    score: Array
    """Only where states are the rows of a table: their fitness, turned so that more is better."""

    def __init__(self, problem: Problem[Any], budget: Budget) -> None:
        self.problem, self.budget = problem, budget

    @abstractmethod
    def __len__(self) -> int:
        """Return how many states have a number so far."""

    @abstractmethod
    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        """Return the allowed steps out of these states: their starts' positions, and their ends.

        Steps that cannot lead to the target `within` so many may be left out.
        """

    @abstractmethod
    def states(self, numbers: Array) -> list[Any]:
        """Return the states with these numbers, as the problem has them."""

    def restore(self, numbers: Array) -> list[Any]:
        """Return the states with these numbers, as the instance has them."""
        return list(map(self.problem.restore, self.states(numbers)))

    def rows(self, numbers: Array, row_of: Callable[[Any], int]) -> Array:
        """Return the row of each state in a table. `row_of` finds that of one state."""
        return np.array(list(map(row_of, self.restore(numbers))), np.intp)

    def steps_to_target(self, numbers: Array) -> Array | int:
        """Return a lower bound on the steps from each state to the target."""
        return 0

    def moves_made(self, numbers: Array) -> Array:
        """Return, on a cube, a row for each state that says which moves it has made."""
        d = self.problem.space.distance
        rows = b"".join(flags(state | 1 << d)[:d] for state in self.states(numbers))
        return np.frombuffer(rows, np.bool_).reshape(len(numbers), d)


class SpaceRegion(Region):
    """A region of any space. States get their numbers as they are met."""

    def __init__(self, problem: Problem[Any], budget: Budget) -> None:
        super().__init__(problem, budget)
        self._states = list(dict.fromkeys([problem.space.source, problem.space.target]))
        self._numbers = {state: number for number, state in enumerate(self._states)}
        self._left: list[int] = []
        self.source, self.target = 0, len(self._states) - 1

    def __len__(self) -> int:
        return len(self._states)

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        space, known, barred = self.problem.space, self._numbers, self.problem.all_forbidden
        direct = self.problem.detours is None
        ends: list[int] = []
        sizes = []
        tight = (
            [True] * len(numbers)
            if direct
            else self.steps_to_target(numbers) + space.stride > within
        )
        for state, straight in zip(self.states(numbers), tight, strict=True):
            before = len(ends)
            for other in space.steps(state, space.target) if straight else space.neighbours(state):
                if (number := known.get(other)) is None:
                    self.budget.spend(states=1)
                    number = known[other] = -1 if other in barred else len(self._states)
                    if number >= 0:
                        self._states.append(other)
                ends.append(number)
            self.budget.spend()
            sizes.append(len(ends) - before)
        low, high = np.repeat(np.arange(len(numbers)), sizes), np.array(ends, np.intp)
        return low[high >= 0], high[high >= 0]

    def states(self, numbers: Array) -> list[Any]:
        return list(map(self._states.__getitem__, numbers.tolist()))

    def steps_to_target(self, numbers: Array) -> Array:
        space = self.problem.space
        for state in self._states[len(self._left) :]:
            self.budget.spend()
            self._left.append(space.gap(state, space.target))
        return np.array(self._left, np.intp)[numbers]


# --- The valid paths of least length as a graph in levels, and what is counted along it.

_NONE = np.zeros(0, np.int32)


class Layer(NamedTuple):
    """The states of one level, and the steps into them."""

    numbers: Array
    low: Array
    """For each step, the position of its start in the layer before."""
    high: Array
    """For each step, the position of its end in `numbers`."""


def breadth_first_layers(region: Region, longest: float = math.inf) -> Iterator[Layer]:
    """Yield layers from the source, until the target is met or no step is left.

    With detours, states from which the target is more than `longest` steps in all are left out.
    """
    numbers, seen = np.array([region.source]), np.zeros(len(region), np.bool_)
    yield Layer(numbers, _NONE, _NONE)
    while len(numbers) and not (numbers == region.target).any():
        low, ends = region.steps(numbers, longest)
        if region.problem.detours is not None:
            longest -= 1
            seen = np.append(seen, np.zeros(len(region) - len(seen), np.bool_))
            seen[numbers] = True
            kept = ~seen[ends] & (region.steps_to_target(ends) <= longest)
            low, ends = low[kept], ends[kept]
        numbers, high = renumber(ends, len(region))
        yield Layer(numbers, low, high)


def layers_within_budget(region: Region, longest: float = math.inf) -> list[Layer]:
    """Return all layers, but give up once their growth shows that a limit will be passed."""
    problem, budget = region.problem, region.budget
    layers: list[Layer] = []
    if isinstance(problem.space, CountableSpace) and not (problem.forbidden or problem.test):
        budget.check_forecast(2 ** min(problem.space.distance, 100) - 2)

    def forecast() -> None:
        # The source of a detour may have no step ahead, but a later state has.
        start = layers[0 if problem.detours is None else -1]
        watch_growth(problem, region.states(start.numbers[:1])[0], budget)

    with budget.with_forecast(forecast):
        for layer in breadth_first_layers(region, longest):
            layers.append(layer)
    return layers


def renumber(numbers: Array, size: int) -> tuple[Array, Array]:
    """Return the distinct numbers in order, and the position of each number among them."""
    if len(numbers) * 32 < size:
        return np.unique(numbers, return_inverse=True)
    positions = np.zeros(size, np.int32)
    positions[numbers] = 1
    distinct = np.flatnonzero(positions)
    positions[distinct] = np.arange(len(distinct), dtype=np.int32)
    return distinct, positions.take(numbers)


def sum_along_steps(ways: Array, start: Array, end: Array, size: int) -> Array:
    """Add up path counts along steps: in 64 bits while they surely fit, then in Python integers."""
    if ways.dtype != object and len(end) and int(ways.max()) * len(end) >> 63:
        degree = int(np.bincount(end).max())
        ways = ways.astype(object) if int(ways.max()) * degree >> 63 else ways
    sums = np.zeros(size, ways.dtype)
    np.add.at(sums, end, ways.take(start))
    return sums


def max_at_ends(values: Array, ends: Array, size: int) -> Array:
    """Return the greatest value at each end."""
    most = np.full(size, -np.inf)
    np.maximum.at(most, ends, values)
    return most


def counts_from_source(layers: Iterable[Layer]) -> Iterator[Array]:
    """Yield, for each layer, the number of paths from the source to each of its states."""
    ways = np.ones(1, np.int64)
    for level, (numbers, low, high) in enumerate(layers):
        ways = sum_along_steps(ways, low, high, len(numbers)) if level else ways
        yield ways


def counts_to_target(layers: list[Layer]) -> list[Array]:
    """Return, for each layer, the number of paths from each state to the last layer."""
    ways = [np.ones(len(layers[-1].numbers), np.int64)]
    for before, layer in zip(layers[-2::-1], layers[:0:-1], strict=True):
        ways.append(sum_along_steps(ways[-1], layer.high, layer.low, len(before.numbers)))
    return ways[::-1]


def with_steps(layers: list[Layer], kept: Iterable[Array]) -> list[Layer]:
    """Keep only some steps. `kept` has a mask for each layer but the first."""
    pairs = zip(layers[1:], kept, strict=True)
    return [layers[0], *(Layer(x.numbers, x.low[mask], x.high[mask]) for x, mask in pairs)]


def trim_dead_ends(layers: list[Layer], target: int) -> list[Layer]:
    """Keep only what leads to the target, and so nothing if the target was not reached."""
    alive, kept = layers[-1].numbers == target, []
    if not alive.any():
        return []
    for before, (numbers, low, high) in zip(layers[-2::-1], layers[:0:-1], strict=True):
        useful = alive.take(high)
        low, high = low[useful], np.cumsum(alive, dtype=np.int32).take(high[useful]) - 1
        numbers, alive = numbers[alive], np.zeros(len(before.numbers), np.bool_)
        alive[low] = True
        kept.append(Layer(numbers, np.cumsum(alive, dtype=np.int32).take(low) - 1, high))
    return [layers[0], *reversed(kept)]


def count_direct(region: Region) -> int:
    """Count the valid direct paths, with one layer in memory at a time."""
    *_, ways = (sum(ways[:1].tolist()) for ways in counts_from_source(breadth_first_layers(region)))
    return int(ways)


class Sweep:
    """Every state and step on a valid path of least length. With no such path, it has no layers."""

    def __init__(self, region: Region, layers: list[Layer]) -> None:
        self.region, self.layers = region, trim_dead_ends(layers, region.target) if layers else []

    @property
    def length(self) -> int | None:
        return len(self.layers) - 1 if self.layers else None

    @cached_property
    def ways(self) -> list[Array]:
        return list(counts_from_source(self.layers))

    @property
    def count(self) -> int:
        return int(self.ways[-1][0]) if self.layers else 0

    @cached_property
    def _steps_by_end(self) -> list[tuple[Array, Array]]:
        orders = (np.argsort(layer.high, kind="stable") for layer in self.layers)
        return [(x.low[order], x.high[order]) for x, order in zip(self.layers, orders, strict=True)]

    def numbers_at(self, positions: list[int]) -> Array:
        """Turn a path, given as a position in each layer, into the region's numbers."""
        return np.array([x.numbers[at] for x, at in zip(self.layers, positions, strict=True)])

    def path(self) -> list[Any]:
        """Return one valid path, as the problem's states."""
        positions = [0]
        for layer in self.layers[1:]:
            positions.append(layer.high[np.argmax(layer.low == positions[-1])])
        return self.region.states(self.numbers_at(positions))

    def ranked(self, rank: int) -> list[Any]:
        def earlier(position: int, level: int) -> Iterable[tuple[int, int]]:
            low, high = self._steps_by_end[level + 1]
            first, last = np.searchsorted(high, np.array([position, position + 1], high.dtype))
            starts = low[first:last]
            return zip(starts.tolist(), self.ways[level][starts].tolist(), strict=True)

        positions = walk_back(0, len(self.layers) - 1, earlier, rank)
        return self.region.states(self.numbers_at(positions))


# --- Paths by sweeps: over the rows of a table, or with detours over any space.


def direct_sweep(problem: Problem[Any], budget: Budget) -> Sweep:
    """Return the graph of the valid shortest paths in any space."""
    region = SpaceRegion(problem, budget)
    return Sweep(region, [] if problem.reason_for_no else layers_within_budget(region))


class SweptPaths(Paths[Any]):
    """Paths that are read off the graph of all their states and steps."""

    @cached_property
    def graph(self) -> Sweep:
        if self.problem.reason_for_no:
            return Sweep(SpaceRegion(self.problem, self.budget), [])
        return self._sweep()

    @abstractmethod
    def _sweep(self) -> Sweep: ...

    def count(self) -> int:
        return self.graph.count

    def ranked(self, rank: int) -> list[Any]:
        return self.graph.ranked(rank)

    def path(self) -> list[Any]:
        return self.graph.path()


class SweptDetours(DetourPaths[Any], SweptPaths):
    def _sweep(self) -> Sweep:
        """Sweep for each allowed length in turn, which bounds how far a path may stray."""
        region = SpaceRegion(self.problem, self.budget)
        tries = (
            Sweep(region, layers_within_budget(region, x))
            for x in allowed_lengths(self.problem, self.budget)
        )
        return next((sweep for sweep in tries if sweep.layers), Sweep(region, []))

    def length(self) -> int | None:
        return self.graph.length
