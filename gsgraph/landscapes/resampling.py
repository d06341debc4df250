"""Resampling: how far the error of the measurements moves an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.core.errors import InputError
from gsgraph.core.instance import Instance
from gsgraph.core.limits import MAX_SAMPLES
from gsgraph.core.randomness import seed_or_fresh
from gsgraph.core.text import format_choices, plural, quote_value
from gsgraph.engines.methods import path_graph
from gsgraph.engines.models import Model, log_weights
from gsgraph.engines.path_weights import move_order
from gsgraph.engines.sweep import Layer, Sweep
from gsgraph.landscapes.selection import Selection
from gsgraph.landscapes.variances import moderate_errors
from gsgraph.runs.resampled import Resampled

if TYPE_CHECKING:
    from gsgraph.landscapes.selection import Selection

# --- Tables drawn at random around the measured one, and one graph swept for many of them at once.
#
# Only the values change between draws. So the steps are found once, and each draw is a column of
# the arrays that go along them. Counts are floats, which are exact up to 2^53.

CELLS = 1 << 21  # values in one block of draws
MOST_COLUMNS = 256


def draw_tables(landscape: Selection, rows: Array, draws: int, seed: int) -> Iterator[Array]:
    """Yield blocks of fitness, with a row for each of `rows` and a column for each draw."""
    noise, random = landscape.table.noise, np.random.default_rng(seed)
    assert noise
    measurements, which = np.unique(noise.measurements[rows], return_inverse=True)
    freedom = None
    if noise.replicates is not None:
        errors, freedom = moderate_errors(noise.errors, noise.replicates)
        noise, freedom = replace(noise, errors=errors), freedom[measurements]
    means, errors = landscape.table.fitness[rows, None], noise.of_rows()[rows, None]
    width = min(max(CELLS // max(len(rows), 1), 1), MOST_COLUMNS)
    for done in range(0, draws, width):
        # Draw by draw, so that none depends on the width of a block.
        shape = min(width, draws - done), len(measurements)
        if freedom is None:
            deviates: Array = random.standard_normal(shape, np.float32)
        else:
            deviates = random.standard_t(freedom, shape)
        block = np.ascontiguousarray(deviates.T)[which] * errors
        block += means
        yield block


def _places_in_block(landscape: Selection, rows: Array) -> Array:
    """Return the place of each row among `rows`, or -1. Row -1, which is none, has -1 too."""
    place = np.full(len(landscape.table) + 1, -1)
    place[rows] = np.arange(len(rows))
    return place


class _Steps(NamedTuple):
    """Some steps into a layer, no two of which have the same end."""

    numbers: Array
    low: Array
    high: Array | slice


class _Arithmetic(NamedTuple):
    none: float
    """The value of no path."""
    empty: float
    """The value of a path with no step."""
    add: Callable[..., Array]
    only: Callable[[Array, Array], Array]
    """The values where a mask holds, and `none` elsewhere."""


_COUNTING = _Arithmetic(0, 1, np.add, np.multiply)
_WIDEST = _Arithmetic(np.nan, np.inf, np.fmax, lambda values, mask: np.where(mask, values, np.nan))


class BatchSweep:
    """Sweeps one graph of rows for a whole block of draws, which has the fitness of `rows`."""

    def __init__(self, graph: Sweep, landscape: Selection, rows: Array) -> None:
        self._landscape, self._budget = landscape, graph.region.budget
        place = _places_in_block(landscape, rows)
        self._places = [place[graph.region.rows(x.numbers, landscape.row)] for x in graph.layers]
        self._steps = [_split_by_turn(layer) for layer in graph.layers[1:]]
        self._sizes = [len(layer.low) for layer in graph.layers[1:]]

    def _levels(self, block: Array) -> Iterator[tuple[Array, Array]]:
        """Yield each layer's scores, with NaN for no value, and which of them are not lethal."""
        for places in self._places:
            self._budget.spend()
            fitness = block[places] if len(block) else np.empty((len(places), block.shape[1]))
            fitness[places < 0] = np.nan
            score = -fitness if self._landscape.lower_is_better else fitness
            yield score, ~self._landscape.is_lethal(fitness)

    def _sweep(
        self, block: Array, sums: _Arithmetic, visit: Callable[[Array, Array], Array]
    ) -> Array:
        """Sweep in that arithmetic. `visit` takes the scores of intermediates into account."""
        if not self._places:
            return np.full(block.shape[1], sums.none, float)
        levels = self._levels(block)
        before, viable = next(levels)
        values = sums.only(np.full(viable.shape, sums.empty, float), viable)
        for steps, (score, viable) in zip(self._steps, levels, strict=True):
            following = np.full(score.shape, sums.none, float)
            for _, low, high in steps:
                arriving = values.take(low, axis=0)
                if self._landscape.steps != "any":
                    allowed = self._landscape.allows(before.take(low, axis=0), score[high])
                    arriving = sums.only(arriving, allowed)
                following[high] = sums.add(following[high], arriving, out=arriving)
            values, before = sums.only(following, viable), score
            if steps is not self._steps[-1]:
                values = visit(values, score)
        return np.asarray(values[0])

    def counts(self, block: Array, least: float = -np.inf) -> Array:
        """Count in each draw the valid paths with no intermediate that scores below `least`."""

        def visit(ways: Array, score: Array) -> Array:
            return ways if least == -np.inf else np.asarray(ways * ~(score < least))

        return self._sweep(block, _COUNTING, visit)

    def bottlenecks(self, block: Array) -> Array:
        """Return each draw's greatest least score on a valid path, or NaN if it has none."""

        def visit(widest: Array, score: Array) -> Array:
            return np.asarray(np.where(score < widest, score, widest))

        return self._sweep(block, _WIDEST, visit)

    def open_steps(self, block: Array) -> Iterator[Array]:
        """Yield for each layer but the first whether each step, in each draw, may be taken."""
        levels = self._levels(block)
        before, was_viable = next(levels)
        for size, steps, (score, viable) in zip(self._sizes, self._steps, levels, strict=True):
            is_open = np.empty((size, block.shape[1]), np.bool_)
            for numbers, low, high in steps:
                allowed = self._landscape.allows(before.take(low, axis=0), score[high])
                is_open[numbers] = allowed & was_viable.take(low, axis=0) & viable[high]
            yield is_open
            before, was_viable = score, viable


def _split_by_turn(layer: Layer) -> list[_Steps]:
    """Group the first steps into each state, the second, and so on, for sums without scatter."""
    order = np.argsort(layer.high, kind="stable")
    ends = layer.high[order]
    turns = np.arange(len(order)) - np.searchsorted(ends, ends)
    by_turn = np.split(order[np.argsort(turns, kind="stable")], np.cumsum(np.bincount(turns))[:-1])
    return [
        _Steps(
            some,
            layer.low[some],
            slice(None) if len(some) == len(layer.numbers) else layer.high[some],
        )
        for some in by_turn
    ]


class _BatchWalks:
    """The share of the paths that takes each step of a graph, for many draws at once.

    Weights are kept as logarithms only under Kimura's model, where they would underflow.
    """

    def __init__(self, graph: Sweep, landscape: Selection, rows: Array, model: Model) -> None:
        self._landscape, self._model, self._layers = landscape, model, graph.layers
        self._budget, region = graph.region.budget, graph.region
        self._logs = model.name == "kimura"
        place = _places_in_block(landscape, rows)
        self._places = [place[region.rows(x.numbers, landscape.row)] for x in graph.layers]
        # A walk also chooses among the steps into dead ends, which the graph lacks.
        steps = (region.steps(layer.numbers) for layer in graph.layers[:-1])
        self._ways_on = [(low, place[region.rows(ends, landscape.row)]) for low, ends in steps]

    def add_shares(self, block: Array, totals: list[Array]) -> int:
        """Add each step's shares to `totals`, and return the number of draws with a path."""
        fitness = np.concatenate([block, np.full((1, block.shape[1]), np.nan)])  # for place -1
        score = -fitness if self._landscape.lower_is_better else fitness
        viable, layers = ~self._landscape.is_lethal(fitness), self._layers
        times = np.add if self._logs else np.multiply
        one = np.full((1, block.shape[1]), float(not self._logs))
        with np.errstate(all="ignore"):
            chances = [self._chances(i, score, viable) for i in range(len(totals))]
            ahead, behind = [one], one
            for layer, chance in zip(layers[1:], chances, strict=True):
                ahead.append(self._sums(times(ahead[-1][layer.low], chance), layer.high))
            arrives = ahead[-1][0] > (-np.inf if self._logs else 0)
            for i in reversed(range(len(totals))):
                onward = times(chances[i], behind[layers[i + 1].high])
                through = times(ahead[i][layers[i + 1].low], onward)
                shares = np.exp(through - ahead[-1]) if self._logs else through / ahead[-1]
                totals[i] += shares.sum(axis=1, where=arrives)
                behind = self._sums(onward, layers[i + 1].low)
        return int(arrives.sum())

    def _chances(self, level: int, score: Array, viable: Array) -> Array:
        """Return for each draw the chance of each step out of a level, or its logarithm."""
        self._budget.spend()
        layer, here = self._layers[level + 1], self._places[level]

        def weights(low: Array, high: Array) -> Array:
            before, after = score[low], score[high]
            are_open = self._landscape.allows(before, after) & viable[low] & viable[high]
            if self._logs:
                return np.where(are_open, log_weights(self._model, before, after), -np.inf)
            return np.where(are_open, after - before if self._model.needs_fitness else 1.0, 0)

        taken = weights(here[layer.low], self._places[level + 1][layer.high])
        if self._model.name == "uniform":
            return taken
        low, ends = self._ways_on[level]
        every = self._sums(weights(here[low], ends), low)[layer.low]
        if self._logs:
            return np.where(taken > -np.inf, taken - every, -np.inf)
        return np.where(taken > 0, taken / every, 0)

    def _sums(self, values: Array, ends: Array) -> Array:
        """Sum values by the ends of their steps. Every state is the end of some step."""
        order = np.argsort(ends, kind="stable")
        starts = np.flatnonzero(np.diff(ends[order], prepend=-1))
        return np.asarray((np.logaddexp if self._logs else np.add).reduceat(values[order], starts))


# --- A question asked again of tables whose values are drawn around the measured ones.


class Resampling:
    """The same seed gives the same tables to `count`, `thresholds` and `routes`."""

    def __init__(self, instance: Selection, draws: int, seed: int | None) -> None:
        if not 1 <= draws <= MAX_SAMPLES:
            raise InputError(f"--resample must lie in 1..{MAX_SAMPLES:,}, not {draws}")
        self.landscape, self.draws = instance, draws
        self.seed = seed_or_fresh(seed)
        table, direct = instance.table, instance.detours is None
        self.rows = table.between(*instance.ends) if direct else np.arange(len(table))
        self._errors = self._describe_errors()

    def _describe_errors(self) -> str:
        """Check that every value has an error, and say where the errors come from."""
        table, columns = self.landscape.table, self.landscape.error_columns
        if not table.noise and self.landscape.derived_from:
            raise InputError(
                "a run keeps each value but not its error, so --resample needs the original file, "
                "or one standard error for all values with --error"
            )
        if not (noise := table.noise):
            hint = f". The table has {format_choices(columns, 5)}" if columns else ""
            raise InputError(
                "--resample needs the error of each value, and no replicates are in use; "
                "give standard errors with --error, as a column or one number, or a column of "
                f"deviations with --deviation and --replicates{hint}"
            )
        errors = noise.of_rows()[self.rows]
        if len(lacking := self.rows[np.isnan(errors)]):
            [genotype] = table.texts(lacking[:1])
            more = f", nor {plural(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
            raise InputError(
                f"{noise.place(lacking[0])}: {quote_value(genotype)} "
                "does not have two finite replicates"
                f"{more}, so its error is not known; give a column or one number with --error"
            )
        exact = int((errors == 0).sum())
        law = "" if noise.replicates is None else ", moderated and drawn from Student's t"
        if 0 < exact < len(errors):
            return f"{noise.source}{law}, which are 0 for {exact:,} of {len(errors):,} genotypes"
        return noise.source + law

    def blocks(self, budget: Budget) -> Iterator[Array]:
        done = 0
        for block in draw_tables(self.landscape, self.rows, self.draws, self.seed):
            budget.report(f"{done:,} of {plural(self.draws, 'table')} resampled")
            yield block
            done += block.shape[1]

    def trials(self, budget: Budget) -> Iterator[tuple[BatchSweep, Array]]:
        """Yield blocks of draws, each with a graph that holds all their valid paths."""
        landscape = self.landscape
        if landscape.detours is None:
            columns = self.columns(self._free_graph(budget))
            yield from ((columns, block) for block in self.blocks(budget))
            return
        for block in self.blocks(budget):  # the least length, and so the graph, is each draw's own
            for fitness in block.T:
                graph = _graph(
                    replace(landscape, table=landscape.table.with_fitness(fitness)), budget
                )
                yield self.columns(graph), fitness[:, None]

    def _free_graph(self, budget: Budget) -> Sweep:
        """Return the direct paths that some values could make valid."""
        free = replace(self.landscape, lethal_below=None, lethal_above=None, steps="any")
        return _graph(free, budget)

    def move_order_support(self, model: Model, budget: Budget) -> Array | None:
        """Return the chance that move i precedes move j, averaged over tables with a path."""
        graph = self._free_graph(budget)
        walks = _BatchWalks(graph, self.landscape, self.rows, model)
        shares, tables = [np.zeros(len(layer.low)) for layer in graph.layers[1:]], 0
        for block in self.blocks(budget):
            tables += walks.add_shares(block, shares)
        return move_order(graph, [total / tables for total in shares])[1] if tables else None

    def columns(self, graph: Sweep) -> BatchSweep:
        return BatchSweep(graph, self.landscape, self.rows)

    def counts(self, budget: Budget) -> Array:
        return np.concatenate([columns.counts(block) for columns, block in self.trials(budget)])

    def summary(self, values: Array, yes: Array | None = None) -> Resampled:
        """Summarize the draws. `yes` marks those with a path, by default those above 0."""
        share = float(np.mean(values > 0 if yes is None else yes))
        return Resampled.of(values, share, self.draws, self.seed, self._errors)


def _graph(landscape: Selection, budget: Budget) -> Sweep:
    with budget.temporary_states():
        return path_graph(landscape.to_solve(), budget)


def resampling_of(instance: Instance[Any], draws: int, seed: int | None) -> Resampling:
    """Prepare `draws` resampled tables, or refuse an instance that is not a table."""
    if not isinstance(instance, Selection):
        raise InputError(f"--resample is for tables of measurements, not for {instance.noun}")
    return Resampling(instance, draws, seed)
