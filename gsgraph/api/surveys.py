"""Which fitter genotypes evolution can get to, and which pairs of sites stand in its way."""

import csv
import io
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gsgraph.api.landscapes import checked
from gsgraph.api.peaks import climbing, whole_region
from gsgraph.engines.budget import Budget, Progress
from gsgraph.engines.sweep import squares
from gsgraph.engines.sweep.climbs import Climbs
from gsgraph.engines.sweep.regions import Array
from gsgraph.errors import InputError
from gsgraph.formats.files import Location, replacing, table_delimiter
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.text import as_html, decimal, defused, percent, plural

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure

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
class Reach:
    """What `gsgraph.reach` returns."""

    instance: Landscape
    fitter: int
    direct: int
    """Reached by an increasing path that changes each differing site once."""
    indirect: int
    """Reached only by longer increasing paths."""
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
        _, ways, distances, _ = self.work
        return [
            {"distance": d}
            | dict(zip(WAYS, np.bincount(ways[distances == d], minlength=3).tolist(), strict=True))
            for d in np.unique(distances).tolist()
        ]

    def sentence(self) -> str:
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

    def figure(self) -> "Figure":
        from gsgraph.charts.figures import stacked
        from gsgraph.charts.surveys import reach_charts

        rows, ways, distances, _ = self.work
        return stacked([reach_charts(self.instance.table.fitness[rows], ways, distances)])

    def _repr_html_(self) -> str:
        picture = self.figure().svg() if self.fitter else ""
        return as_html([self.sentence(), self.instance.conventions()], [], []) + picture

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
class Epistasis:
    """What `gsgraph.epistasis` returns."""

    instance: Landscape
    squares: int
    """Two changes on one background, with all four genotypes measured."""
    sign: int
    """The squares in which just one change gains on one side and loses on the other."""
    reciprocal: int
    """Those in which both do."""
    pairs: list[SitePair]
    """The same for each two sites that have a square, in the order of the sites."""

    def sentence(self) -> str:
        if not self.squares:
            return "No two changes were measured alone and together on one background."
        sign, reciprocal = (_with_share(x, self.squares) for x in (self.sign, self.reciprocal))
        return (
            f"Of {plural(self.squares, 'measured square')} (two changes on one background), {sign} "
            f"show sign epistasis and {reciprocal} reciprocal sign epistasis."
        )

    def conventions(self) -> str:
        tolerance, code = self.instance.tolerance, self.instance.genetic_code
        gain = f"must be more than {decimal(tolerance)}" if tolerance else "of any size counts"
        changes = "each change needs one changed base" if code else "any allele may follow any"
        return f"Conventions: a gain or a loss {gain}, and a tie is neither; {changes}."

    def to_dict(self) -> dict[str, Any]:
        counts = {key: getattr(self, key) for key in ("squares", "sign", "reciprocal")}
        return counts | {"pairs": list(map(asdict, self.pairs))}

    def figure(self) -> "Figure":
        from gsgraph.charts.figures import stacked
        from gsgraph.charts.surveys import epistasis_charts

        return stacked([epistasis_charts(self.to_dict()["pairs"])])

    def _repr_html_(self) -> str:
        picture = self.figure().svg() if self.squares else ""
        return as_html([self.sentence(), self.conventions()], [], []) + picture

    def __repr__(self) -> str:
        return (
            f"<Epistasis: {self.sign:,} sign, {self.reciprocal:,} reciprocal of {self.squares:,}>"
        )


def reach(
    instance: Landscape, *, time_limit: float | None = None, progress: Progress | None = None
) -> Reach:
    """Sort the genotypes that are fitter than the source by how increasing steps get to them."""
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
    """Classify every measured square of the table. Its ends and what it forbids play no part."""
    instance = replace(checked(instance), steps="increasing")
    found = squares.by_sites(instance, Budget(time_limit=time_limit, progress=progress))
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
