"""A question asked again of tables whose values are drawn around the measured ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.methods import graph_of
from gsgraph.engines.sweep.draws import Columns, drawn
from gsgraph.engines.sweep.layers import Sweep
from gsgraph.engines.sweep.regions import Array
from gsgraph.errors import InputError
from gsgraph.limits import MAX_SAMPLES
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.resampled import Resampled
from gsgraph.seeds import checked_seed
from gsgraph.text import listing, plural, quoted


class Resampling:
    """The same seed gives the same tables to `count`, `thresholds` and `routes`."""

    def __init__(self, instance: Instance[Any], draws: int, seed: int | None) -> None:
        if not isinstance(instance, Landscape):
            raise InputError(f"--resample is for tables of measurements, not for {instance.noun}")
        if not 1 <= draws <= MAX_SAMPLES:
            raise InputError(f"--resample must lie in 1..{MAX_SAMPLES:,}, not {draws}")
        self.landscape, self.draws = instance, draws
        self.seed = checked_seed(seed)
        table, direct = instance.table, instance.detours is None
        self.rows = table.between(*instance.ends) if direct else np.arange(len(table))
        self._errors = self._checked_errors()

    def _checked_errors(self) -> str:
        table, columns = self.landscape.table, self.landscape.error_columns
        if not (noise := table.noise):
            hint = f", such as {listing(columns, 5)}," if columns else ""
            raise InputError(
                "--resample needs the error of each value, and no replicates are in use; "
                f"give a column of standard errors{hint} or one number, with --error"
            )
        errors = noise.of_rows()[self.rows]
        if len(lacking := self.rows[np.isnan(errors)]):
            [genotype] = table.texts(lacking[:1])
            more = f", nor {plural(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
            raise InputError(
                f"{noise.place(lacking[0])}: {quoted(genotype)} does not have two finite replicates"
                f"{more}, so its error is not known; give a column or one number with --error"
            )
        exact = int((errors == 0).sum())
        if 0 < exact < len(errors):
            return f"{noise.source}, which are 0 for {exact:,} of {len(errors):,} genotypes"
        return noise.source

    def blocks(self, budget: Budget) -> Iterator[Array]:
        done = 0
        for block in drawn(self.landscape, self.rows, self.draws, self.seed):
            budget.report(f"{done:,} of {plural(self.draws, 'table')} resampled")
            yield block
            done += block.shape[1]

    def trials(self, budget: Budget) -> Iterator[tuple[Columns, Array]]:
        """Blocks of draws, each with a graph that holds all their valid paths."""
        landscape = self.landscape
        if landscape.detours is None:
            free = replace(landscape, lethal_below=None, lethal_above=None, steps="any")
            columns = self.columns(_graph(free, budget))
            yield from ((columns, block) for block in self.blocks(budget))
            return
        for block in self.blocks(budget):  # the least length, and so the graph, is each draw's own
            for fitness in block.T:
                graph = _graph(replace(landscape, table=landscape.table.valued(fitness)), budget)
                yield self.columns(graph), fitness[:, None]

    def columns(self, graph: Sweep) -> Columns:
        return Columns(graph, self.landscape, self.rows)

    def counts(self, budget: Budget) -> Array:
        return np.concatenate([columns.counts(block) for columns, block in self.trials(budget)])

    def summary(self, values: Array, yes: Array | None = None) -> Resampled:
        """`yes` has an entry for each draw; by default, whether its value is above 0."""
        share = float(np.mean(values > 0 if yes is None else yes))
        return Resampled.of(values, share, self.draws, self.seed, self._errors)


def _graph(landscape: Landscape, budget: Budget) -> Sweep:
    problem = landscape.to_solve()
    budget.watch(problem.space)
    with budget.lent():
        return graph_of(problem, budget)
