"""The questions that only a table of fitness can answer."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.api.questions import prepare
from gsgraph.engines.budget import Progress
from gsgraph.engines.methods import graph_of
from gsgraph.engines.sweep import climbs
from gsgraph.engines.sweep.models import Model, ModelName
from gsgraph.engines.sweep.tables import AllRows
from gsgraph.engines.sweep.thresholds import curve, widest
from gsgraph.errors import InputError
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.text import as_html

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure

POINTS = 100


@dataclass(frozen=True, repr=False)
class Thresholds:
    """What `gsgraph.thresholds` returns. Where lower is better, read "above" for "below"."""

    instance: Landscape
    bottleneck: float | None
    """The highest X such that some valid path has no intermediate below X.

    None if there is no valid path, or one without a measured intermediate.
    """
    path: list[str] | None
    """Such a path."""
    curve: list[tuple[float, int]]
    """Thresholds up to the bottleneck, each with the paths that have no intermediate below."""

    def figure(self) -> "Figure":
        """The curve as a Matplotlib figure, with the bottleneck marked."""
        from gsgraph.charts.figures import alone
        from gsgraph.charts.landscapes import thresholds_chart

        if not self.curve:
            raise InputError("there is no curve to draw: no valid path has a measured intermediate")
        return alone(thresholds_chart(self.instance, self.curve, self.bottleneck))

    def _repr_html_(self) -> str:
        lines = [f"Bottleneck: {self.bottleneck}", self.instance.conventions()]
        return as_html(lines, [], []) + (self.figure().svg() if self.curve else "")

    def __repr__(self) -> str:
        return f"<Thresholds: bottleneck {self.bottleneck}>"


@dataclass(frozen=True)
class Peak:
    """A genotype that is fitter than each of its measured neighbours."""

    genotype: str
    fitness: float
    length: int | None
    """Of the shortest increasing path from the source; None if there is none."""
    probability: float
    """That a walk from the source, which may undo its steps but must gain, ends here."""


def thresholds(
    instance: Landscape,
    points: int = POINTS,
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Thresholds:
    """Find how fit the least fit intermediate can be, and count the paths at each threshold."""
    if points < 2:
        raise InputError(f"a curve needs 2 points or more, not {points}")
    problem, budget = prepare(_checked(instance), time_limit, max_states, progress)
    paths = graph_of(problem, budget)
    if not paths.layers:
        return Thresholds(instance, None, None, [])
    # What has no value never limits a path: the two ends, and missing genotypes if allowed.
    scores = [paths.region.scores(layer.numbers, instance) for layer in paths.layers]
    scores = [np.where(np.isnan(score), np.inf, score) for score in scores]
    scores[0] = scores[-1] = np.array([np.inf])
    through, positions = widest(paths.layers, scores)
    path = paths.region.restore(paths.numbers_at(positions))
    sign, best = -1 if instance.lower_is_better else 1, through[0].item()
    steps = curve(paths.layers, scores, through, points, budget)
    counts = [(sign * score, count) for score, count in steps if score < np.inf]
    return Thresholds(instance, sign * best if best < np.inf else None, path, counts)


def peaks(
    instance: Landscape,
    model: ModelName = "equal",
    *,
    population: float | None = None,
    scale: float | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> list[Peak]:
    """List the local optima of the whole table, fittest first. The target plays no part."""
    walk = Model(model, population, scale)
    problem, budget = prepare(climbing(instance), time_limit, max_states, progress)
    assert isinstance(problem, TableProblem)
    region = AllRows(problem, budget)
    rows, rising = climbs.peaks(region), climbs.Climbs(region)
    lengths = [None if length < 0 else length for length in rising.lengths[rows].tolist()]
    fitness, chances = instance.table.fitness[rows].tolist(), rising.endings(walk)[rows].tolist()
    return list(map(Peak, region.restore(rows), fitness, lengths, chances))


def climbing(instance: Landscape) -> Landscape:
    """The question that `peaks` answers: every step gains, and may go anywhere."""
    if _checked(instance).steps == "nondecreasing":
        raise InputError("a walk to a peak must gain at each step; leave out --steps nondecreasing")
    instance = replace(instance, steps="increasing", detours="any", target=instance.source)
    instance.check_measured("peaks")
    return instance


def _checked(instance: Any) -> Landscape:
    if not isinstance(instance, Landscape):
        raise TypeError("expected a Landscape; gsgraph.build makes one from a table")
    return instance
