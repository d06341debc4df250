"""The fitter genotypes that accessible paths reach, as a result."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.files import Location, atomic_write, table_delimiter
from gsgraph.core.results import ByColumn, Tabular, by_column
from gsgraph.core.text import escape_formula, plural, with_share
from gsgraph.landscapes.model import Landscape

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart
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
class Reach(Tabular):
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
        """Yield the genotypes that are fitter than the source, the fittest first."""
        (rows, *others), table = self.work, self.instance.table
        columns = table.texts(rows), table.fitness[rows].tolist(), *(x.tolist() for x in others)
        for genotype, fitness, way, distance, length in zip(*columns, strict=True):
            yield Fitter(genotype, fitness, WAYS[way], distance, None if length < 0 else length)

    def by_distance(self) -> list[dict[str, int]]:
        """Return the three counts for each number of changed sites."""
        _, ways, distances, _ = self.work
        return [
            {"distance": d}
            | dict(zip(WAYS, np.bincount(ways[distances == d], minlength=3).tolist(), strict=True))
            for d in np.unique(distances).tolist()
        ]

    def sentence(self) -> str:
        """Return the counts, in words for a paper."""
        source = self.instance.show_briefly(self.instance.source, 40)
        if not self.fitter:
            return f"No genotype is fitter than {source}."
        direct, indirect, rest = (with_share(getattr(self, way), self.fitter) for way in WAYS)
        return (
            f"Of the {plural(self.fitter, 'genotype')} fitter than {source}, increasing steps "
            f"reach {direct} by a direct path and {indirect} only by an indirect one, and leave "
            f"{rest} unreachable."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        counts = {key: getattr(self, key) for key in ("fitter", *WAYS)}
        return {"source": self.instance.source} | counts | {"by_distance": self.by_distance()}

    def write(self, location: Location) -> None:
        """Write the rows of `genotypes` to `location`, a .csv or .tsv file."""
        delimiter = table_delimiter(location)
        writer = csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n")
        writer.writerow(Fitter._fields)
        writer.writerows((escape_formula(genotype), *rest) for genotype, *rest in self.genotypes())
        with atomic_write(location) as file:
            file.write(text.getvalue().encode())

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.landscapes.charts import reach_charts

        rows, ways, distances, _ = self.work
        return reach_charts(self.instance.table.fitness[rows], ways, distances) if len(rows) else {}

    def _columns(self, most: int | None = None) -> ByColumn:
        return by_column(list(islice(self.genotypes(), most)), Fitter._fields)

    def _sentences(self) -> list[str]:
        return [self.sentence(), self.instance.conventions()]

    def __repr__(self) -> str:
        return f"<Reach: {self.direct + self.indirect:,} of {self.fitter:,} fitter genotypes>"
