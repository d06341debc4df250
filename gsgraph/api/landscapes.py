"""How high a lethal threshold can be, in a table of fitness."""

from dataclasses import asdict, astuple, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.api.questions import prepare, resampling_of
from gsgraph.api.resampling import Resampling
from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.methods import graph_of
from gsgraph.engines.sweep.layers import Sweep
from gsgraph.engines.sweep.thresholds import band_points, curve, widest
from gsgraph.errors import InputError
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.runs.resampled import Resampled
from gsgraph.text import as_html, digits, percent

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure

POINTS = 100
BAND_POINTS = 12  # at least; more, up to those of the curve, while BAND_WORK allows
BAND_WORK = 40_000_000  # rows times draws times points


@dataclass(frozen=True)
class Band:
    """The paths that survive a threshold in resampled tables: the median and the middle 95%."""

    threshold: float
    low: float | None
    median: float | None
    high: float | None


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
    resampled: Resampled | None = None
    """The bottleneck in the resampled tables that have one."""
    band: list[Band] = field(default_factory=list)

    def sentence(self) -> str | None:
        if not (resampled := self.resampled):
            return None
        found = f"{resampled.method()}, {percent(resampled.yes)} had a valid path"
        if resampled.median is None:
            return f"{found}."
        measured = "" if self.bottleneck is None else f", against {self.bottleneck:.4g} as measured"
        return (
            f"{found}, and their median bottleneck was {resampled.interval()}{measured}."
            + resampled.caveat(self.bottleneck)
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "answer": "yes" if self.path else "no",
            "bottleneck": self.bottleneck,
            "path": self.path,
            "curve": [{"threshold": x, "count": digits(count)} for x, count in self.curve],
            "resampled": self.resampled and asdict(self.resampled),
            "band": list(map(asdict, self.band)),
        }

    def figure(self) -> "Figure":
        """The curve as a Matplotlib figure, with the bottleneck marked."""
        from gsgraph.charts.figures import alone
        from gsgraph.charts.landscapes import thresholds_chart

        if not (self.curve or self.band):
            raise InputError("there is no curve to draw: no valid path has a measured intermediate")
        return alone(
            thresholds_chart(
                self.instance,
                self.curve,
                self.bottleneck,
                list(map(astuple, self.band)),
                self.resampled,
            )
        )

    def _repr_html_(self) -> str:
        lines = [f"Bottleneck: {self.bottleneck}", self.instance.conventions()]
        return as_html(lines, [], []) + (self.figure().svg() if self.curve else "")

    def __repr__(self) -> str:
        return f"<Thresholds: bottleneck {self.bottleneck}>"


def thresholds(
    instance: Landscape,
    points: int = POINTS,
    *,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Thresholds:
    """Find how fit the least fit intermediate can be, and count the paths at each threshold."""
    if points < 2:
        raise InputError(f"a curve needs 2 points or more, not {points}")
    problem, budget = prepare(checked(instance), time_limit, max_states, progress)
    resampling = resampling_of(instance, resample, seed)
    with budget.lent():
        found = _measured(instance, graph_of(problem, budget), points, budget)
    return _resampled(found, resampling, points, budget) if resampling else found


def _measured(instance: Landscape, paths: Sweep, points: int, budget: Budget) -> Thresholds:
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


def _resampled(found: Thresholds, resampling: Resampling, most: int, budget: Budget) -> Thresholds:
    """The band reaches as far as the bottlenecks of the draws do, so it takes a second pass."""
    sign = -1 if found.instance.lower_is_better else 1
    widest = np.concatenate([x.bottlenecks(block) for x, block in resampling.trials(budget)])
    finite = widest[np.isfinite(widest)]
    resampled = resampling.summary(sign * finite, ~np.isnan(widest))
    if not len(finite):
        return replace(found, resampled=resampled)
    scores = np.array([sign * threshold for threshold, _ in found.curve])
    affordable = BAND_WORK // (len(resampling.rows) * resampling.draws)
    points = band_points(
        scores[np.isfinite(scores)], finite, max(BAND_POINTS, min(affordable, most))
    )
    trials = resampling.trials(budget)
    counts = np.hstack([[x.counts(block, least) for least in points] for x, block in trials])
    spreads = map(resampling.summary, counts)
    band = [Band(sign * x, r.low, r.median, r.high) for x, r in zip(points, spreads, strict=True)]
    return replace(found, resampled=resampled, band=band)


def checked(instance: Any) -> Landscape:
    if not isinstance(instance, Landscape):
        raise TypeError("expected a Landscape; gsgraph.build makes one from a table")
    return instance
