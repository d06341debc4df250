"""The questions that only a table of fitness can answer."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from gsgraph.api.instances import build_table
from gsgraph.core.budget import Budget, Progress
from gsgraph.core.errors import InputError
from gsgraph.core.files import Location, replacing, table_delimiter
from gsgraph.core.options import Combine, Conditions, DecimalMark, Input, Missing
from gsgraph.core.results import ByColumn, Drawn, Tabular, by_column
from gsgraph.core.text import brief, decimal, defused, digits, percent, plural, shorten
from gsgraph.engines.methods import graph_of, prepare
from gsgraph.engines.models import Model, ModelName
from gsgraph.engines.sweep import Array, Sweep
from gsgraph.hypercube.model import Hypercube
from gsgraph.landscapes.epistasis import by_sites
from gsgraph.landscapes.model import Landscape
from gsgraph.landscapes.peaks import (
    allowed_scores,
    measured_neighbours,
    plateaus,
    possible_neighbours,
    resampled_peaks,
    unbeaten,
    walk_ends,
)
from gsgraph.landscapes.resampling import Resampling
from gsgraph.landscapes.selection import TableProblem, absent
from gsgraph.landscapes.spelling import Sequences
from gsgraph.landscapes.sweeps import AllRows, Climbs
from gsgraph.landscapes.thresholds import band_points, curve, widest
from gsgraph.runs.solution import Resampled

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart


# --- How high a lethal threshold can be, in a table of fitness.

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
class Thresholds(Tabular, Drawn):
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
        """If it is resampled: the outcome of that, in words for a paper."""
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
        """The keys of the command's `--json`."""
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
        found = f"Bottleneck: {self.bottleneck}"
        return [found, *filter(None, [self.sentence()]), self.instance.conventions()]

    def _picture(self) -> str:
        return self.figure().svg() if self.curve else ""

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
    """Find how fit the least fit genotype on a path can be, and count the paths at each threshold.

    Parameters
    ----------
    instance : Landscape
        A table, from `build`.
    points : int
        The most thresholds on the curve.
    resample, seed
        As for `count`.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Thresholds
        The bottleneck and the curve.

    Raises
    ------
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> gsgraph.thresholds(tem1).bottleneck
    1.4
    """
    if points < 2:
        raise InputError(f"a curve needs 2 points or more, not {points}")
    problem, budget = prepare(checked(instance), time_limit, max_states, progress)
    resampling = None if resample is None else instance._resampling(resample, seed)
    with budget.lent():
        found = _measured(instance, graph_of(problem, budget), points, budget)
    return _resampled(found, resampling, points, budget) if resampling else found


def _measured(instance: Landscape, paths: Sweep, points: int, budget: Budget) -> Thresholds:
    if not paths.layers:
        return Thresholds(instance, None, None, [])
    # What has no value never limits a path: the two ends, and missing genotypes if allowed.
    known = np.append(np.where(np.isnan(instance.score), np.inf, instance.score), np.inf)
    scores = [known[paths.region.rows(layer.numbers, instance.row)] for layer in paths.layers]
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


# --- The peaks of a whole table, and where walks end.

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


class Peaks(list[Peak], Tabular, Drawn):
    """The list of `Peak` that `peaks` returns, with the fittest first.

    `to_pandas` has a row for each. `figure` draws "peaks", and if resampled the histogram
    "resampled".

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

    @property
    def doubtful(self) -> int:
        """How many have a neighbour that was not measured, and may be fitter."""
        return sum(peak.measured < peak.neighbours for peak in self)

    def conventions(self) -> str:
        """The line that says under which assumptions the answer holds."""
        return self.instance.conventions(self._walk)

    def sentence(self) -> str | None:
        """If it is resampled: the outcome of that, in words for a paper."""
        if not (resampled := self.resampled):
            return None
        firm = sum((peak.support or 0) >= 0.95 for peak in self)
        return (
            f"{resampled.method()}, the median number of peaks was {resampled.interval()}, against "
            f"{len(self):,} as measured, of which {firm:,} remained in 95% of the tables or more."
            + resampled.caveat(len(self))
        )

    def to_dict(self) -> dict[str, Any]:
        """The keys of the command's `--json`."""
        return {
            "peaks": [dict(vars(peak)) for peak in self],
            "plateaus": list(map(asdict, self.plateaus)),
            "source": self.instance.source if self.instance.has_source else None,
            "resampled": self.resampled and asdict(self.resampled),
        }

    def _columns(self, most: int | None = None) -> ByColumn:
        return by_column(self[:most], Peak.__annotations__)

    def _sentences(self) -> list[str]:
        found = f"{plural(len(self), 'peak')} and {plural(len(self.plateaus), 'plateau')}."
        return [found, *filter(None, [self.sentence()]), self.conventions()]

    def _picture(self) -> str:
        return self.figure().svg()

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import Mark, peaks_chart
        from gsgraph.runs.charts import histogram_chart

        def weight(found: Peak | Plateau) -> float | None:
            return found.probability if found.basin is None else found.basin

        marks = [Mark(p.genotype, weight(p), p.measured < p.neighbours, p.support) for p in self]
        marks += [Mark(p.genotypes[0], weight(p), plateau=len(p.genotypes)) for p in self.plateaus]
        charts = {"peaks": peaks_chart(self.instance, marks, basins=self._walk == GREEDY)}
        if self.resampled and self.draws is not None:
            charts["resampled"] = histogram_chart(self.draws, self.resampled, len(self), "peaks")
        return charts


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
    """List the genotypes that are fitter than all their neighbours. The target plays no part.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    model : {"equal", "proportional", "kimura", "uniform", "greedy"}
        How a walk chooses among the steps that gain. "greedy" takes the greatest gain. The others
        are as for `routes`.
    population : float, optional
        For "kimura": the size of the population.
    scale : float, optional
        For "kimura": the selection coefficient is this times the gain. By default 1.
    resample, seed
        As for `count`.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Peaks
        The fittest first.

    Raises
    ------
    InputError
        If the instance allows steps that gain nothing, or genotypes with no value.
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> [(peak.genotype, peak.basin) for peak in gsgraph.peaks(table, "greedy")]
    [('11111', 32)]
    """
    walk = Model("equal" if model == "greedy" else model, population, scale)
    instance = climbing(instance)
    resampling = None if resample is None else instance._resampling(resample, seed)
    region = whole_region(instance, time_limit, max_states, progress)
    groups, table = region.neighbours, instance.table
    score = allowed_scores(instance, table.fitness)
    top, tied = unbeaten(groups, score)
    rows = np.flatnonzero(top & ~tied)
    rows = rows[np.argsort(-score[rows], kind="stable")]

    lengths, chances, basins = walk_ends(
        region, score, None if model == "greedy" else walk, instance.has_source
    )
    numbers, support = resampled_peaks(resampling, region, score) if resampling else (None, None)

    def each(values: Array | None) -> list[Any]:
        return [None] * len(rows) if values is None else values[rows].tolist()

    def total(values: Array | None, members: Array) -> Any:
        return None if values is None else values[members].sum().item()

    columns = {
        "genotype": table.texts(rows),
        "fitness": each(table.fitness),
        "length": [None if length == -1 else length for length in each(lengths)],
        "probability": each(chances),
        "measured": measured_neighbours(region, rows).tolist(),
        "neighbours": possible_neighbours(instance, rows).tolist(),
        "basin": each(basins),
        "support": each(support),
    }
    flat = sorted(plateaus(groups, score, tied, region.budget), key=lambda x: -score[x[0]])
    levels = [
        Plateau(
            sorted(table.texts(x)), table.fitness[x[0]].item(), total(chances, x), total(basins, x)
        )
        for x in flat
    ]
    found = map(Peak, *(columns[field.name] for field in fields(Peak)))
    result = Peaks(found, instance, GREEDY if model == "greedy" else str(walk), levels)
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


# --- Which fitter genotypes evolution can get to, and which pairs of sites stand in its way.

WAYS = ("direct", "indirect", "unreachable")


class Fitter(NamedTuple):
    genotype: str
    fitness: float
    reach: str
    """`direct`, `indirect` or `unreachable`."""
    distance: int
    """The sites at which it differs from the source."""
    length: int | None
    """Of the shortest increasing path to it."""


@dataclass(frozen=True, repr=False, eq=False)
class Reach(Tabular, Drawn):
    """Which fitter genotypes evolution can get to, as `reach` returns it.

    `to_pandas` has a row for each of them: its "genotype", "fitness", "reach", the "distance" in
    sites, and the "length" of the shortest increasing path. `figure` draws "distance" and
    "fitness".

    Attributes
    ----------
    instance : Landscape
        The question.
    fitter : int
        The genotypes that are fitter than the source.
    direct : int
        Those reached by an increasing path that changes each differing site once.
    indirect : int
        Those reached only by longer increasing paths.
    unreachable : int
        The rest.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> found = gsgraph.reach(table)
    >>> found.direct, found.indirect, found.unreachable
    (21, 1, 3)
    """

    instance: Landscape
    fitter: int
    direct: int
    indirect: int
    unreachable: int
    work: tuple[Array, Array, Array, Array] = field(compare=False)
    """The fitter rows, fittest first, with their places in `WAYS`, distances and lengths."""

    def genotypes(self) -> Iterator[Fitter]:
        """Fittest first."""
        (rows, *others), table = self.work, self.instance.table
        columns = table.texts(rows), table.fitness[rows].tolist(), *(x.tolist() for x in others)
        for genotype, fitness, way, distance, length in zip(*columns, strict=True):
            yield Fitter(genotype, fitness, WAYS[way], distance, None if length < 0 else length)

    def by_distance(self) -> list[dict[str, int]]:
        """The three counts for each number of changed sites."""
        _, ways, distances, _ = self.work
        return [
            {"distance": d}
            | dict(zip(WAYS, np.bincount(ways[distances == d], minlength=3).tolist(), strict=True))
            for d in np.unique(distances).tolist()
        ]

    def sentence(self) -> str:
        """The counts, in words for a paper."""
        source = self.instance.show_briefly(self.instance.source, 40)
        if not self.fitter:
            return f"No genotype is fitter than {source}."
        direct, indirect, rest = (_with_share(getattr(self, way), self.fitter) for way in WAYS)
        return (
            f"Of the {plural(self.fitter, 'genotype')} fitter than {source}, increasing steps "
            f"reach {direct} by a direct path and {indirect} only by an indirect one, and leave "
            f"{rest} unreachable."
        )

    def to_dict(self) -> dict[str, Any]:
        """The keys of the command's `--json`."""
        counts = {key: getattr(self, key) for key in ("fitter", *WAYS)}
        return {"source": self.instance.source} | counts | {"by_distance": self.by_distance()}

    def write(self, location: Location) -> None:
        """`genotypes`, as a .csv or .tsv file."""
        delimiter = table_delimiter(location)
        writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n")
        writer.writerow(Fitter._fields)
        writer.writerows((defused(genotype), *rest) for genotype, *rest in self.genotypes())
        with replacing(location) as file:
            file.write(text.getvalue().encode())

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import reach_charts

        rows, ways, distances, _ = self.work
        return reach_charts(self.instance.table.fitness[rows], ways, distances)

    def _columns(self, most: int | None = None) -> ByColumn:
        return by_column(list(islice(self.genotypes(), most)), Fitter._fields)

    def _sentences(self) -> list[str]:
        return [self.sentence(), self.instance.conventions()]

    def _picture(self) -> str:
        return self.figure().svg() if self.fitter else ""

    def __repr__(self) -> str:
        return f"<Reach: {self.direct + self.indirect:,} of {self.fitter:,} fitter genotypes>"


@dataclass(frozen=True)
class SitePair:
    sites: tuple[int, int]
    """Counted from 1."""
    names: tuple[str, str]
    squares: int
    sign: int
    reciprocal: int


@dataclass(frozen=True, repr=False)
class Epistasis(Tabular, Drawn):
    """The squares of a table by their kind, as `epistasis` returns them.

    `to_pandas` has a row for each two sites: their names "first" and "second", and the three
    counts. `figure` draws "sign" and "reciprocal".

    Attributes
    ----------
    instance : Landscape
        The question.
    squares : int
        Two changes on one background, with all four genotypes measured.
    sign : int
        The squares in which just one change gains on one side and loses on the other.
    reciprocal : int
        Those in which both do.
    pairs : list of SitePair
        The same three for each two `sites` that have a square, with their `names`.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.epistasis(table).to_polars().row(0)
    ('g4205a', 'A42G', 8, 1, 0)
    """

    instance: Landscape
    squares: int
    sign: int
    reciprocal: int
    pairs: list[SitePair]

    def sentence(self) -> str:
        """The counts, in words for a paper."""
        if not self.squares:
            return "No two changes were measured alone and together on one background."
        sign, reciprocal = (_with_share(x, self.squares) for x in (self.sign, self.reciprocal))
        return (
            f"Of {plural(self.squares, 'measured square')} (two changes on one background), {sign} "
            f"show sign epistasis and {reciprocal} reciprocal sign epistasis."
        )

    def conventions(self) -> str:
        """The line that says under which assumptions the answer holds."""
        tolerance, code = self.instance.tolerance, self.instance.genetic_code
        gain = f"must be more than {decimal(tolerance)}" if tolerance else "of any size counts"
        changes = "each change needs one changed base" if code else "any allele may follow any"
        return f"Conventions: a gain or a loss {gain}, and a tie is neither; {changes}."

    def to_dict(self) -> dict[str, Any]:
        """The keys of the command's `--json`."""
        counts = {key: getattr(self, key) for key in ("squares", "sign", "reciprocal")}
        return counts | {"pairs": list(map(asdict, self.pairs))}

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import epistasis_charts

        return epistasis_charts(self.to_dict()["pairs"])

    def _columns(self, most: int | None = None) -> ByColumn:
        sites: ByColumn = {
            "first": [pair.names[0] for pair in self.pairs],
            "second": [pair.names[1] for pair in self.pairs],
        }
        return sites | by_column(self.pairs, ["squares", "sign", "reciprocal"])

    def _sentences(self) -> list[str]:
        return [self.sentence(), self.conventions()]

    def _picture(self) -> str:
        return self.figure().svg() if self.squares else ""

    def __repr__(self) -> str:
        return (
            f"<Epistasis: {self.sign:,} sign, {self.reciprocal:,} reciprocal of {self.squares:,}>"
        )


def reach(
    instance: Landscape, *, time_limit: float | None = None, progress: Progress | None = None
) -> Reach:
    """Sort the genotypes that are fitter than the source by how increasing steps get to them.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    time_limit, progress
        As for `solve`.

    Returns
    -------
    Reach
        How many are reached directly, indirectly, or not at all.

    Raises
    ------
    InputError
        If the source is not known, or has no value.
    LimitReached
        At the time limit.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.reach(table)
    <Reach: 22 of 25 fitter genotypes>
    """
    instance = climbing(instance)
    instance.check_source()
    region, table, score = (
        whole_region(instance, time_limit, None, progress),
        instance.table,
        instance.score,
    )
    if region.source < 0:
        raise InputError("the source has no value to compare with; give it with --source-fitness")
    rows = np.flatnonzero(score > score[region.source])
    rows = rows[np.argsort(-score[rows], kind="stable")]
    distances, lengths = table.distances(instance.ends[0], rows), Climbs(region).lengths[rows]
    ways = np.select([lengths == distances, lengths >= 0], [0, 1], 2)
    direct, indirect, unreachable = np.bincount(ways, minlength=3).tolist()
    return Reach(
        instance, len(rows), direct, indirect, unreachable, (rows, ways, distances, lengths)
    )


def epistasis(
    instance: Landscape, *, time_limit: float | None = None, progress: Progress | None = None
) -> Epistasis:
    """Count the pairs of changes in which one change decides whether the other gains or loses.

    The ends of the instance, and what it forbids, play no part.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    time_limit, progress
        As for `solve`.

    Returns
    -------
    Epistasis
        In all, and for each two sites.

    Raises
    ------
    LimitReached
        At the time limit.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.epistasis(table).squares
    80
    """
    instance = replace(checked(instance), steps="increasing")
    found = by_sites(instance, Budget(time_limit=time_limit, progress=progress))
    name = instance.table.spelling.site_name
    pairs = [
        SitePair((i + 1, j + 1), (name(i), name(j)), plain + sign + reciprocal, sign, reciprocal)
        for (i, j), (plain, sign, reciprocal) in found.items()
    ]
    totals = [
        sum(getattr(pair, key) for pair in pairs) for key in ("squares", "sign", "reciprocal")
    ]
    return Epistasis(instance, totals[0], totals[1], totals[2], pairs)


def _with_share(part: int, whole: int) -> str:
    return f"{part:,} ({percent(part / whole, 3)})"


# --- A table with a lethal threshold as a hypercube instance, which `gsgraph landscape` writes.

LISTED_DISTANCE = 20  # beyond it, only the absent genotypes next to a measured one are listed


@dataclass(frozen=True)
class TableAsCube:
    """What `gsgraph.read_landscape` returns."""

    instance: Hypercube
    summary: list[str]
    """Which columns were chosen and what was found in them, a line at a time."""


def read_landscape(
    location: Input,
    lethal_below: float | str | None = None,
    *,
    source: str | None = None,
    target: str | None = None,
    missing: Missing = "forbid",
    fitness: Sequence[str] = (),
    genotype: str | None = None,
    loci: Sequence[str] = (),
    combine: Combine | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    where: Conditions = (),
    lethal_above: float | str | None = None,
    lower_is_better: bool = False,
    source_fitness: float | str | None = None,
    **more: Any,
) -> TableAsCube:
    """Read a table with a lethal threshold as a hypercube, as `gsgraph landscape` does.

    The hypercube has no fitness. To keep that, use `build`.

    Parameters
    ----------
    location : str, path or DataFrame
        A table of genotypes and their fitness.
    lethal_below, lethal_above, lower_is_better, source, target, source_fitness, missing
        The question, as for `build`.
    fitness, genotype, where, combine, decimal, sheet, encoding, **more
        How to read the table, as for `build`.
    loci : list of str
        The columns that `build` takes as `locus`.

    Returns
    -------
    TableAsCube
        Its `instance` is the `Hypercube`, and the lines of its `summary` say what was read.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> gsgraph.read_landscape("examples/tem1.csv", lethal_below=0.05).instance
    <Hypercube n=5, 0 forbidden>
    """
    table = build_table(
        location,
        source=source,
        target=target,
        lethal_below=lethal_below,
        lethal_above=lethal_above,
        lower_is_better=lower_is_better,
        source_fitness=source_fitness,
        missing=missing,
        fitness=fitness,
        genotype=genotype,
        locus=loci,
        where=where,
        combine=combine,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        **more,
    )
    return as_cube(table)


def as_cube(landscape: Landscape) -> TableAsCube:
    table, (source, target) = landscape.table, landscape.ends
    inside = table.between(source, target)
    elements, rows = _elements(landscape), inside
    if all(len(alleles) <= 2 for alleles in table.spelling.alleles):
        rows = np.arange(len(table))
    labels = [table.spelling.change(*element) for element in elements]
    ends = [
        sum(1 << i for i, (at, _, x) in enumerate(elements) if end[at] == x)
        for end in (source, target)
    ]
    cube = Hypercube.from_lists(len(labels), labels=labels, name=landscape.name)
    cube = replace(cube, source=ends[0], target=ends[1])

    marks = [(site, allele) for site, _, allele in elements]
    forbidden = table.masks(rows[~landscape.viable[rows]], marks)
    if landscape.missing == "forbid":
        every = len(landscape.changes) <= LISTED_DISTANCE
        forbidden += absent(set(table.masks(inside, marks)), *ends, every=every)

    between, dead = 1 << len(landscape.changes), int((~landscape.viable[inside]).sum())
    unbounded = landscape.lethal_below is None and landscape.lethal_above is None
    summary = [
        f"Source: {shorten(landscape.source, 60)}",
        f"Target: {shorten(landscape.target, 60)}",
        f"Between them: {brief(between)} genotypes: {len(inside) - dead:,} viable, "
        + ("none lethal (no --lethal-below)" if unbounded else f"{dead:,} lethal")
        + f", {brief(between - len(inside))} missing"
        + (" (forbidden)" if landscape.missing == "forbid" else " (allowed)"),
    ]
    return TableAsCube(cube.forbidding(forbidden), [*landscape.notes, *summary])


def _elements(landscape: Landscape) -> list[tuple[int, int, int]]:
    """For each element: its site, the allele without it, and the allele with it.

    With two alleles, every site that varies is an element. With more, those where the ends differ.
    """
    spelling, (source, target) = landscape.table.spelling, landscape.ends
    if any(len(alleles) > 2 for alleles in spelling.alleles):
        return [(site, source[site], allele) for site, allele in landscape.changes]
    if isinstance(spelling, Sequences) and spelling.is_bits:
        reverting = (old > new for old, new in zip(source, target, strict=True))
        return [(site, int(back), int(not back)) for site, back in enumerate(reverting)]
    return [(site, x, 1 - x) for site, x in enumerate(source) if len(spelling.alleles[site]) == 2]
