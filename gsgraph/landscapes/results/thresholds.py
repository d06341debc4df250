"""The paths that survive each lethal threshold, as a result."""

from dataclasses import asdict, astuple, dataclass, field
from typing import TYPE_CHECKING, Any

from gsgraph.core.errors import InputError
from gsgraph.core.results import ByColumn, Tabular
from gsgraph.core.text import digits, format_number, percent
from gsgraph.landscapes.model import Landscape
from gsgraph.runs.resampled import Resampled, describe_range

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart


@dataclass(frozen=True)
class Band:
    """The paths that survive a threshold in resampled tables: the median and the middle 95%."""

    threshold: float
    low: float | None
    median: float | None
    high: float | None


@dataclass(frozen=True, repr=False)
class Thresholds(Tabular):
    """How high a lethal threshold can be, as `thresholds` returns it.

    Where lower is better, read "above" for "below". `to_pandas` has the curve, as "threshold"
    and "count". `figure` draws it, as the chart "thresholds".

    Attributes
    ----------
    instance : Landscape
        The question.
    bottleneck : float or None
        The highest X such that some valid path has no intermediate below X. None if there is no
        valid path, or one without a measured intermediate.
    path : list of str or None
        Such a path.
    curve : list of (float, int)
        Thresholds up to the bottleneck, each with the paths that have no intermediate below it.
    resampled : Resampled or None
        The bottleneck in the resampled tables that have one.
    band : list of Band
        For each of some `threshold` values, the `low`, `median` and `high` of the paths in those
        tables.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> gsgraph.thresholds(tem1).curve
    [(0.13, 18), (1.4, 8)]
    """

    instance: Landscape
    bottleneck: float | None
    path: list[str] | None
    curve: list[tuple[float, int]]
    resampled: Resampled | None = None
    band: list[Band] = field(default_factory=list)

    def sentence(self) -> str | None:
        """Return the outcome of resampling in words for a paper, or None if there was none."""
        if not (resampled := self.resampled):
            return None
        start = f"{resampled.method()}, {percent(resampled.yes)} had a valid path"
        if resampled.median is None:
            return f"{start}."
        measured = "" if self.bottleneck is None else f", against {self.bottleneck:.4g} as measured"
        return (
            f"{start}, and their median bottleneck was "
            f"{format_number(resampled.median)}{measured}; "
            f"{describe_range(resampled)}.{resampled.caveat(self.bottleneck)}"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        return {
            "answer": "yes" if self.path else "no",
            "bottleneck": self.bottleneck,
            "path": self.path,
            "curve": [{"threshold": x, "count": digits(count)} for x, count in self.curve],
            "resampled": self.resampled and asdict(self.resampled),
            "band": list(map(asdict, self.band)),
        }

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import thresholds_chart

        if not (self.curve or self.band):
            raise InputError("there is no curve to draw: no valid path has a measured intermediate")
        band = list(map(astuple, self.band))
        chart = thresholds_chart(self.instance, self.curve, self.bottleneck, band, self.resampled)
        return {"thresholds": chart}

    def _columns(self, most: int | None = None) -> ByColumn:
        return {"threshold": [x for x, _ in self.curve], "count": [n for _, n in self.curve]}

    def _sentences(self) -> list[str]:
        headline = f"Bottleneck: {self.bottleneck}"
        return [headline, *filter(None, [self.sentence()]), self.instance.conventions()]

    def __repr__(self) -> str:
        return f"<Thresholds: bottleneck {self.bottleneck}>"
