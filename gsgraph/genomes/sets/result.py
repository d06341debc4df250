"""The distances of a set of genomes as a result, and as a run to store and to verify."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.core.errors import InputError
from gsgraph.core.results import ROWS_SHOWN, ByColumn, materialize
from gsgraph.core.text import as_html, did_you_mean, plural, quote_value
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.io.instances import compare_pair
from gsgraph.genomes.io.sets import from_stored
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import count_copies, parse_genome
from gsgraph.genomes.set_run import COMPARED_GENES, GenomeSetRun, describe_min_block
from gsgraph.genomes.sets.network import (
    NONE,
    Caveat,
    Distinct,
    Edge,
    Genes,
    Matrix,
    Operations,
    caveat_names,
    spanning_network,
)
from gsgraph.genomes.sets.view import MatrixView
from gsgraph.runs.info import RunInfo

if TYPE_CHECKING:
    import pandas

    from gsgraph.core.figures import Chart


@dataclass(repr=False, eq=False)
class Distances(GenomeSetRun):
    """The distances within a set of genomes, as `distances` returns them.

    It is a run too, so it can be stored, written and verified. `figure` draws "matrix" and
    "network".

    Attributes
    ----------
    info : RunInfo
        Its `id`, `name` and time.
    genes, operations : str
        As `distances` was given them.
    names : list of str
        Of all genomes, in the order of the input.
    places : list of int
        For each name, its place in `distinct` and in `table`; -1 if it could not be read.
    distinct : list
        One of each set of equal genomes, with its `order`.
    table : numpy.ndarray
        Their distances, with -1 for none. `matrix` has them by name.
    bounds : list of tuple
        Two places whose copies were not matched in time, and the least and the greatest distance.
    errors : list of str
        What could not be read or compared, and why.
    notes : list of str
        What was made of the files.
    min_block : int
        As `distances` was given it.
    titles : list of str
        For each name, what tables and figures call it: its organism and strain, if known.

    Examples
    --------
    >>> plasmids = gsgraph.distances("examples/plasmids.txt", genes="all")
    >>> plasmids.groups
    [['first', 'fourth'], ['second'], ['third']]
    """

    task = "distances"

    info: RunInfo
    genes: Genes
    operations: Operations
    names: list[str]
    places: list[int]
    distinct: list[Distinct]
    table: Matrix
    bounds: list[tuple[int, int, int, int]]
    errors: list[str]
    notes: list[str]
    min_block: int = 1
    titles: list[str] = field(default_factory=list)
    _kept: Any = NONE
    _caveats: Any = 0
    """Each is like `table`, or one number for all its entries."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.titles = self.titles or self.names
        self._kept = np.broadcast_to(self._kept, self.table.shape)
        self._caveats = np.broadcast_to(self._caveats, self.table.shape)

    @property
    def orders(self) -> int:
        """How many distinct genomes there are."""
        return len(self.distinct)

    @cached_property
    def groups(self) -> list[list[str]]:
        """The names of each distinct genome."""
        return self._group_by_place(self.names)

    def _group_by_place(self, names: list[str]) -> list[list[str]]:
        groups: list[list[str]] = [[] for _ in self.distinct]
        for name, place in zip(names, self.places, strict=True):
            if place != NONE:
                groups[place].append(name)
        return groups

    @cached_property
    def edges(self) -> list[Edge]:
        return spanning_network(self.table)

    @property
    def network(self) -> list[dict[str, Any]]:
        """The edges of all minimum spanning trees. A group of equals goes by its first name."""
        groups = self.groups
        return [{"from": groups[a][0], "to": groups[b][0], "distance": d} for a, b, d in self.edges]

    @property
    def matrix(self) -> list[list[int | None]]:
        """The distances in the order of `names`, with None where there is none."""
        return list(self.rows())

    def rows(self) -> Iterator[list[int | None]]:
        """Yield the rows of `matrix`, one at a time."""
        return self._by_name(self.table)

    @property
    def kept(self) -> list[list[int | None]]:
        """The number of genes behind each entry of `matrix`."""
        return list(self._by_name(self._kept))

    @property
    def lower_bounds(self) -> list[dict[str, Any]]:
        """The pairs of names whose entry rests on a guess of which tRNA is which, or on a draft."""
        return list(self._pairs_with(Caveat.GUESS | Caveat.DRAFT))

    @cached_property
    def _view(self) -> MatrixView:
        return MatrixView(
            self.table,
            self._kept,
            self._caveats,
            titles=self._group_by_place(self.titles),
            is_draft=[bool(genome.draft) for genome in self.distinct],
            drafts_give_lower_bounds=self.genes != "all" and self.operations == "dcj",
        )

    def _pairs_with(self, wanted: int) -> Iterator[dict[str, Any]]:
        """Yield the pairs of names whose entry has any of the `wanted` caveats."""
        if not self._view.all_caveats & wanted:
            return
        places = np.array(self.places)
        for i, place in enumerate(self.places):
            if place == NONE:
                continue
            row = np.where(places == NONE, 0, self._caveats[place, places] & wanted)
            for j in np.flatnonzero(row).tolist():
                if i < j:
                    why = caveat_names(int(row[j]))
                    yield {"from": self.names[i], "to": self.names[j], "why": why}

    def _by_name(self, table: Matrix) -> Iterator[list[int | None]]:
        """Spread a matrix of the distinct genomes out into a row for each name."""
        places = np.array(self.places)
        for place in self.places:
            row = np.append(table[place], NONE)[places].tolist()
            if place == NONE or NONE in row:
                row = [None if NONE in (place, entry) else entry for entry in row]
            yield row

    @cached_property
    def have_the_same_genes(self) -> bool:
        contents = (count_copies(parse_genome(genome.order)) for genome in self.distinct)
        first = next(contents)
        return all(content == first for content in contents)

    def label(self, place: int) -> str:
        """Return the first title of the genome at `place`, with the number of its equals."""
        return self._view.label(place)

    def headline(self) -> str:
        """Return the size of the set and of its network, in words."""
        read = plural(sum(map(len, self.groups)), "genome")
        nearest = plural(len(self.edges), "edge joins", "edges join")
        return f"{read} in {plural(self.orders, 'distinct order')}; {nearest} the nearest"

    def conventions(self) -> str:
        """Return the line that says under which assumptions the answer holds."""
        step = "a step is a DCJ" if self.operations == "dcj" else "a step is a reversal"
        phrases = [step, COMPARED_GENES[self.genes], *describe_min_block(self.min_block)]
        return f"Conventions: {'; '.join(phrases)}."

    def streamed(self) -> dict[str, Any]:
        """Return `to_dict` with iterators in place of the matrices and the lists of pairs."""
        groups = self.groups
        unknown = [
            {"from": groups[a][0], "to": groups[b][0], "bounds": [low, high]}
            for a, b, low, high in self.bounds
        ]
        return {
            "names": self.names,
            "matrix": self.rows(),
            "orders": self.orders,
            "groups": groups,
            "network": self.network,
            "genes": self.genes,
            "operations": self.operations,
            "unknown": unknown,
            "errors": self.errors,
            "titles": self.titles,
            "min_block": self.min_block,
            "kept": self._by_name(self._kept),
            "lower_bounds": self._pairs_with(Caveat.GUESS | Caveat.DRAFT),
            "doubts": self._pairs_with(Caveat.STRAY | Caveat.FLIP),
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        return materialize(self.streamed())

    def _pair(self, source: str, target: str) -> Genomes:
        genes = "all" if self.genes == "all" else "shared"
        options = ComparisonOptions(genes, self.operations, self.min_block)
        return compare_pair(self._genome_named(source), self._genome_named(target), options)

    def _genome_named(self, name: str) -> GeneOrder:
        """Return the genome that has this name or this title."""
        if name not in self.names and name in self.titles:
            name = self.names[self.titles.index(name)]
        if name not in self.names:
            raise InputError(
                f"there is no genome {quote_value(name)}{did_you_mean(name, self.names)}"
            )
        place = self.places[self.names.index(name)]
        if place == NONE:
            raise InputError(f"genome {quote_value(name)} could not be read")
        return from_stored(self.distinct[place], name)

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.genomes.sets.charts import matrix_chart, network_chart

        matrix = matrix_chart(self._view, is_metric=self.have_the_same_genes)
        return {"matrix": matrix, "network": network_chart(self._view)}

    def __repr__(self) -> str:
        return f"<Distances of {plural(len(self.names), 'genome')}, {self.orders:,} distinct>"

    def _columns(self, most: int | None = None) -> ByColumn:
        heading = "genome"
        while heading in self.names:
            heading += "_"
        matrix: ByColumn = dict(zip(self.names, self.rows(), strict=True))  # it is symmetric
        return {heading: self.names} | matrix

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the square matrix, with the names as its index and as its columns."""
        frame = super().to_pandas()
        return frame.set_index(frame.columns[0])

    def _repr_html_(self) -> str:
        """Show equal genomes in one row, and number the columns so that more of them fit."""
        shown = range(min(self.orders, ROWS_SHOWN))
        rows = [
            [f"{i + 1} {self.label(i)}", *(self._view.entry(i, j) for j in shown)] for i in shown
        ]
        heads = ["", *(str(i + 1) for i in shown)]
        lines = [f"{self.headline()}.", *self._view.legend(), self.conventions()]
        if self.orders > ROWS_SHOWN:
            lines.append(f"These are the first {ROWS_SHOWN}; to_pandas() and to_polars() have all.")
        return as_html(lines, heads, rows) + self._figure_svg()


def view_of(distances: Distances) -> MatrixView:
    """Return the matrix of a set, with what tables and figures need to show it."""
    return distances._view
