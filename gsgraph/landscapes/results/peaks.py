"""The local fitness peaks and plateaus of a table, as a result."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from gsgraph.core.arrays import Array
from gsgraph.core.results import ByColumn, Tabular, by_column
from gsgraph.core.text import format_number, plural
from gsgraph.landscapes.model import Landscape
from gsgraph.runs.resampled import FIRM, Resampled, describe_range

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart
GREEDY = "a walk takes the greatest gain, and of equal ones the first genotype in the sorted table"


@dataclass(frozen=True)
class Peak:
    """An allowed genotype that is fitter than each of its measured, allowed neighbours.

    Attributes
    ----------
    genotype : str
        As the table writes it.
    fitness : float
        Its value.
    length : int or None
        The fewest increasing steps from the source. None if no such path leads here.
    probability : float or None
        The chance that a walk from the source ends here. It may undo its steps, but must gain. None
        if there is no source.
    measured : int
        How many of its neighbours have a value.
    neighbours : int
        How many it could have, with the table's alleles.
    basin : int or None
        Under "greedy": the genotypes whose walk ends here, itself included.
    support : float or None
        The share of resampled tables in which it is a peak.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.peaks(table)[0].fitness
    4100.0
    """

    genotype: str
    fitness: float
    length: int | None
    probability: float | None
    measured: int = 0
    neighbours: int = 0
    basin: int | None = None
    support: float | None = None


@dataclass(frozen=True)
class Plateau:
    """Neighbours of equal fitness, none of which has a fitter one.

    Attributes
    ----------
    genotypes : list of str
        In sorted order.
    fitness : float
        The value of each.
    probability, basin
        As for a `Peak`, summed over the genotypes.

    Examples
    --------
    >>> flat = gsgraph.Landscape.from_lists(["00", "01", "10", "11"], [1, 2, 0, 2])
    >>> gsgraph.peaks(flat).plateaus[0].genotypes
    ['01', '11']
    """

    genotypes: list[str]
    fitness: float
    probability: float | None
    basin: int | None = None


class Rival(NamedTuple):
    """A genotype that is no peak as measured, but is one in some of the resampled tables."""

    genotype: str
    fitness: float
    support: float


class Peaks(list[Peak], Tabular):
    """The list of `Peak` that `peaks` returns, with the fittest first.

    `to_pandas` has a row for each. `figure` draws "peaks"; for up to 128 genotypes, the whole
    "graph" in its place; and if resampled, the histogram "resampled".

    Attributes
    ----------
    instance : Landscape
        The question.
    plateaus : list of Plateau
        The fittest first.
    resampled : Resampled or None
        How the number of peaks spreads over the resampled tables.
    draws : numpy.ndarray or None
        That number in each of them.
    rivals : list of Rival
        The other genotypes that are a peak in 5% of them or more, the commonest first. Each has
        its `genotype`, `fitness` and `support`.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.peaks(table).to_polars()["genotype"].to_list()
    ['11111']
    """

    def __init__(
        self, peaks: Iterable[Peak], instance: Landscape, walk: str, plateaus: list[Plateau]
    ) -> None:
        super().__init__(peaks)
        self.instance, self.plateaus, self._walk = instance, plateaus, walk
        self.resampled: Resampled | None = None
        self.draws: Array | None = None
        self.rivals: list[Rival] = []

    @property
    def doubtful(self) -> int:
        """How many have a neighbour that was not measured, and may be fitter."""
        return sum(peak.measured < peak.neighbours for peak in self)

    def conventions(self) -> str:
        """Return the line that says under which assumptions the answer holds."""
        return self.instance.conventions(self._walk)

    def sentence(self) -> str | None:
        """Return the outcome of resampling in words for a paper, or None if there was none."""
        if not (resampled := self.resampled):
            return None
        firm = sum((peak.support or 0) >= FIRM for peak in self)
        rivals = plural(len(self.rivals), "other genotype was", "other genotypes were")
        return (
            f"{resampled.method()}, the median number of peaks was "
            f"{format_number(resampled.median or 0)}, against {len(self):,} as measured; "
            f"{describe_range(resampled)}. Of the measured peaks, {firm:,} remained in 95% of "
            f"the tables or more, and {rivals} a peak in 5% or more."
            f"{resampled.caveat(len(self))}"
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        return {
            "peaks": [dict(vars(peak)) for peak in self],
            "plateaus": list(map(asdict, self.plateaus)),
            "source": self.instance.source if self.instance.has_source else None,
            "resampled": self.resampled and asdict(self.resampled),
            "rivals": [rival._asdict() for rival in self.rivals],
        }

    def _columns(self, most: int | None = None) -> ByColumn:
        return by_column(self[:most], Peak.__annotations__)

    def _sentences(self) -> list[str]:
        counts = f"{plural(len(self), 'peak')} and {plural(len(self.plateaus), 'plateau')}."
        return [counts, *filter(None, [self.sentence()]), self.conventions()]

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import Mark, peaks_chart
        from gsgraph.landscapes.graph_chart import graph_charts
        from gsgraph.runs.charts import histogram_chart

        def weight(summit: Peak | Plateau) -> float | None:
            return summit.probability if summit.basin is None else summit.basin

        marks = [Mark(p.genotype, weight(p), p.measured < p.neighbours, p.support) for p in self]
        marks += [Mark(p.genotypes[0], weight(p), plateau=len(p.genotypes)) for p in self.plateaus]
        marks += [
            Mark(rival.genotype, None, support=rival.support, rival=True) for rival in self.rivals
        ]
        supports = {mark.genotype: mark.support for mark in marks if mark.support is not None}
        charts = graph_charts(self.instance, supports)
        spread = peaks_chart(self.instance, marks, basins=self._walk == GREEDY)
        charts["peaks"] = spread._replace(minor=bool(charts))
        if self.resampled and self.draws is not None:
            charts["resampled"] = histogram_chart(self.draws, self.resampled, len(self), "peaks")
        return charts
