"""The peaks of a whole table, and where walks end."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from gsgraph.api.landscapes import checked
from gsgraph.api.questions import prepare, resampling_of
from gsgraph.api.resampling import Resampling
from gsgraph.engines.budget import Progress
from gsgraph.engines.sweep import summits
from gsgraph.engines.sweep.climbs import Climbs
from gsgraph.engines.sweep.models import Model, ModelName
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import AllRows
from gsgraph.errors import InputError
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.runs.resampled import Resampled

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure

GREEDY = "a walk takes the greatest gain, and of equal ones the first genotype in the sorted table"


@dataclass(frozen=True)
class Peak:
    """An allowed genotype that is fitter than each of its measured, allowed neighbours."""

    genotype: str
    fitness: float
    length: int | None
    """Of the shortest increasing path from the source; None if there is none."""
    probability: float | None
    """That a walk from the source, which may undo its steps but must gain, ends here. None if
    there is no source."""
    measured: int = 0
    """How many of its neighbours have a value."""
    neighbours: int = 0
    """How many it could have, with the table's alleles."""
    basin: int | None = None
    """With the model `greedy`: the genotypes whose walk ends here, itself included."""
    support: float | None = None
    """The share of resampled tables in which it is a peak."""


@dataclass(frozen=True)
class Plateau:
    """Neighbours of equal fitness, none of which has a fitter one."""

    genotypes: list[str]
    fitness: float
    probability: float | None
    basin: int | None = None


class Peaks(list[Peak]):
    """What `gsgraph.peaks` returns: the peaks, fittest first."""

    def __init__(
        self, peaks: Iterable[Peak], instance: Landscape, walk: str, plateaus: list[Plateau]
    ) -> None:
        super().__init__(peaks)
        self.instance, self.plateaus, self._walk = instance, plateaus, walk
        self.resampled: Resampled | None = None
        self.draws: Array | None = None
        """The number of peaks in each resampled table."""

    @property
    def doubtful(self) -> int:
        """How many have a neighbour that was not measured, and may be fitter."""
        return sum(peak.measured < peak.neighbours for peak in self)

    def conventions(self) -> str:
        return self.instance.conventions(self._walk)

    def sentence(self) -> str | None:
        if not (resampled := self.resampled):
            return None
        firm = sum((peak.support or 0) >= 0.95 for peak in self)
        return (
            f"{resampled.method()}, the median number of peaks was {resampled.interval()}, against "
            f"{len(self):,} as measured, of which {firm:,} remained in 95% of the tables or more."
            + resampled.caveat(len(self))
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "peaks": [dict(vars(peak)) for peak in self],
            "plateaus": list(map(asdict, self.plateaus)),
            "source": self.instance.source if self.instance.has_source else None,
            "resampled": self.resampled and asdict(self.resampled),
        }

    def figure(self) -> "Figure":
        from gsgraph.charts.figures import stacked
        from gsgraph.charts.peaks import Mark, peaks_chart
        from gsgraph.charts.spread import histogram_chart

        def weight(found: Peak | Plateau) -> float | None:
            return found.probability if found.basin is None else found.basin

        marks = [Mark(p.genotype, weight(p), p.measured < p.neighbours, p.support) for p in self]
        marks += [Mark(p.genotypes[0], weight(p), plateau=len(p.genotypes)) for p in self.plateaus]
        charts = [peaks_chart(self.instance, marks, basins=self._walk == GREEDY)]
        if self.resampled and self.draws is not None:
            charts.append(histogram_chart(self.draws, self.resampled, len(self), "peaks"))
        return stacked([charts])


def peaks(
    instance: Landscape,
    model: ModelName | Literal["greedy"] = "equal",
    *,
    population: float | None = None,
    scale: float | None = None,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Peaks:
    """List the local optima of the whole table, fittest first. The target plays no part."""
    walk = Model("equal" if model == "greedy" else model, population, scale)
    instance = climbing(instance)
    resampling = resampling_of(instance, resample, seed)
    region = whole_region(instance, time_limit, max_states, progress)
    groups, table = region.neighbours, instance.table
    score = summits.allowed_scores(instance, table.fitness)
    top, tied = summits.unbeaten(groups, score)
    rows = np.flatnonzero(top & ~tied)
    rows = rows[np.argsort(-score[rows], kind="stable")]

    lengths, chances, basins = _walks(
        region, score, None if model == "greedy" else walk, instance.has_source
    )
    numbers, support = _resampled(resampling, region, score) if resampling else (None, None)

    def each(values: Array | None) -> list[Any]:
        return [None] * len(rows) if values is None else values[rows].tolist()

    def total(values: Array | None, members: Array) -> Any:
        return None if values is None else values[members].sum().item()

    fewest = [None if length == -1 else length for length in each(lengths)]
    about = _measured(region, rows).tolist(), _possible(instance, rows).tolist()
    columns = table.texts(rows), each(table.fitness), fewest, each(chances), *about
    flat = sorted(summits.plateaus(groups, score, tied, region.budget), key=lambda x: -score[x[0]])
    plateaus = [
        Plateau(
            sorted(table.texts(x)), table.fitness[x[0]].item(), total(chances, x), total(basins, x)
        )
        for x in flat
    ]
    found = map(Peak, *columns, each(basins), each(support))
    result = Peaks(found, instance, GREEDY if model == "greedy" else str(walk), plateaus)
    if resampling and numbers is not None:
        result.resampled, result.draws = resampling.summary(numbers), numbers
    return result


def climbing(instance: Landscape) -> Landscape:
    """The question of a survey: every step gains, and may go anywhere."""
    if checked(instance).steps == "nondecreasing":
        raise InputError("this needs a gain at each step; leave out --steps nondecreasing")
    instance = replace(instance, steps="increasing", detours="any", target=instance.source)
    instance.check_measured("a survey of the table")
    return instance


def whole_region(
    instance: Landscape, time_limit: float | None, max_states: int | None, progress: Progress | None
) -> AllRows:
    problem, budget = prepare(replace(instance, has_source=True), time_limit, max_states, progress)
    assert isinstance(problem, TableProblem)
    return AllRows(problem, budget)


def _walks(
    region: AllRows, score: Array, model: Model | None, from_source: bool
) -> tuple[Array | None, Array | None, Array | None]:
    """By row: the fewest steps to it, the chance that a walk ends there, and its basin.

    Only a greedy walk, which is that of no `model`, has basins.
    """
    climbs = Climbs(region) if from_source else None
    if model:
        return (climbs.lengths, climbs.endings(model), None) if climbs else (None, None, None)
    ends = summits.greedy_ends(region.neighbours, score, region.landscape)
    basins = np.bincount(ends[~np.isnan(score)], minlength=len(region))
    if not climbs:
        return None, None, basins
    chances = np.bincount(ends[climbs.lengths == 0], minlength=len(region)).astype(float)
    return climbs.lengths, chances, basins


def _measured(region: AllRows, rows: Array) -> Array:
    """A wild type that has no row is among the table's rows, but was not measured."""
    _, beside = region.neighbours.of(np.flatnonzero(np.isnan(region.table.fitness)))
    return np.asarray(region.neighbours.measured(rows) - np.isin(rows, beside))


def _possible(landscape: Landscape, rows: Array) -> Array:
    table, possible = landscape.table, landscape.possible_changes
    if possible is None:
        return np.full(len(rows), sum(len(alleles) - 1 for alleles in table.spelling.alleles))
    others = (changes.sum(axis=1) - 1 for changes in possible)
    return np.sum([n[table.column(site, rows)] for site, n in enumerate(others)], axis=0)  # type: ignore[no-any-return]


def _resampled(resampling: Resampling, region: AllRows, score: Array) -> tuple[Array, Array]:
    """The number of peaks in each draw, and the share of draws in which each row is one."""
    numbers, times = [], np.zeros(len(region))
    rivals = summits.best_neighbours(region.neighbours, score)
    for block in resampling.blocks(region.budget):
        for fitness in np.ascontiguousarray(block.T):
            drawn = summits.allowed_scores(resampling.landscape, fitness)
            found = summits.peaks_despite(rivals, region.neighbours, drawn)
            times[found] += 1
            numbers.append(len(found))
    return np.array(numbers, float), times / resampling.draws
