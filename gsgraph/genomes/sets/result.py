"""The distances of a set of genomes as a result, and as a run to store and to verify."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.core.results import ROWS_SHOWN, ByColumn, Tabular
from gsgraph.core.text import as_html, plural
from gsgraph.genomes.notation import copies, parse_genome
from gsgraph.genomes.sets.network import (
    CAVEATS,
    NONE,
    Caveat,
    Distinct,
    Edge,
    Genes,
    Matrix,
    Operations,
    alike,
    marked,
    network,
)
from gsgraph.runs.info import RunInfo

if TYPE_CHECKING:
    import pandas

    from gsgraph.core.figures import Chart

NEARLY_WHOLE = 0.9  # the share of the usual number of genes
_GENES = {
    "shared": "each pair is compared on the genes that both hold once",
    "all": "all genes count, with deletions, insertions and the best matching of copies",
    "core": "only the genes that every genome holds once are compared",
}


@dataclass(repr=False, eq=False)
class Distances(Tabular):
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
        self.titles = self.titles or self.names
        self._kept = np.broadcast_to(self._kept, self.table.shape)
        self._caveats = np.broadcast_to(self._caveats, self.table.shape)

    @property
    def id(self) -> str:
        """That of the run."""
        return self.info.id

    @property
    def orders(self) -> int:
        """How many distinct genomes there are."""
        return len(self.distinct)

    @cached_property
    def groups(self) -> list[list[str]]:
        """The names of each distinct genome."""
        return self._grouped(self.names)

    @cached_property
    def _titled(self) -> list[list[str]]:
        return self._grouped(self.titles)

    def _grouped(self, names: list[str]) -> list[list[str]]:
        groups: list[list[str]] = [[] for _ in self.distinct]
        for name, place in zip(names, self.places, strict=True):
            if place != NONE:
                groups[place].append(name)
        return groups

    @cached_property
    def edges(self) -> list[Edge]:
        return network(self.table)

    @property
    def network(self) -> list[dict[str, Any]]:
        """The edges of all minimum spanning trees. A group goes by its first name."""
        groups = self.groups
        return [{"from": groups[a][0], "to": groups[b][0], "distance": d} for a, b, d in self.edges]

    @property
    def matrix(self) -> list[list[int | None]]:
        """By `names`, with None where there is no distance."""
        return list(self.rows())

    def rows(self) -> Iterator[list[int | None]]:
        """The rows of `matrix`, one at a time."""
        return self._by_name(self.table)

    @property
    def kept(self) -> list[list[int | None]]:
        """Like `matrix`: the number of genes behind each entry."""
        return list(self._by_name(self._kept))

    @property
    def lower_bounds(self) -> list[dict[str, Any]]:
        """The pairs of names whose entry rests on a guess of which tRNA is which, or on a draft."""
        return list(self._pairs_with(Caveat.GUESS | Caveat.DRAFT))

    def _pairs_with(self, kinds: int) -> Iterator[dict[str, Any]]:
        places = np.array(self.places)
        for i, place in enumerate(self.places if self._caveats_met & kinds else []):
            row = self._caveats[place, places] & kinds
            for j in np.flatnonzero(row * (places != NONE) * (place != NONE)).tolist():
                if i < j:
                    why = [str(caveat.name).lower() for caveat in Caveat(int(row[j]))]
                    yield {"from": self.names[i], "to": self.names[j], "why": why}

    @cached_property
    def _caveats_met(self) -> int:
        return int(np.bitwise_or.reduce(self._caveats, axis=None))

    def _marked(self, a: int, b: int) -> int | str:
        """An entry of `table`, with the marks that `_legend` explains."""
        distance, caveats = int(self.table[a, b]), int(self._caveats[a, b]) * (a != b)
        return "–" if distance == NONE else marked(distance, caveats) if caveats else distance

    @cached_property
    def _nodes(self) -> tuple[list[list[int]], list[int]]:
        """The places that a network shows as one, and those that would belong to several."""
        genes = self._kept.diagonal()
        enough = genes >= NEARLY_WHOLE * np.median(genes)
        return alike(
            self.table, [x and not g.draft for x, g in zip(enough, self.distinct, strict=True)]
        )

    def _size(self, node: list[int]) -> int:
        return sum(len(self.groups[place]) for place in node)

    def _steps(self, one: list[int], other: list[int]) -> str:
        """Between two nodes: from that of the nearest genomes, with its marks, to the greatest."""
        entries = self.table[one][:, other]
        a, b = np.unravel_index(entries.astype(np.uint32).argmin(), entries.shape)
        least = self._marked(one[a], other[b])
        return f"{least}–{entries.max()}" if entries.max() > entries[a, b] else str(least)

    def _legend(self) -> list[str]:
        """A line for each kind of caveat, with the number of pairs that have it."""
        sizes, lines = np.array(list(map(len, self.groups))), []
        for caveat in Caveat(self._caveats_met):
            has, (mark, meaning) = self._caveats & int(caveat) > 0, CAVEATS[caveat]
            pairs = (
                sum(size * sizes[row].sum() for size, row in zip(sizes, has, strict=True))
                - sizes @ has.diagonal()
            ) // 2
            if caveat is Caveat.DRAFT and (self.genes == "all" or self.operations != "dcj"):
                meaning = (
                    "no sure bound: a draft is joined for the fewest DCJ steps on the shared genes"
                )
            lines += [f"Marked {mark}, {plural(int(pairs), 'pair')}: {meaning}."] if pairs else []
        return lines

    def _by_name(self, table: Matrix) -> Iterator[list[int | None]]:
        places = np.array(self.places)
        for place in self.places:
            row = np.append(table[place], NONE)[places].tolist()
            if place == NONE or NONE in row:
                row = [None if NONE in (place, entry) else entry for entry in row]
            yield row

    @cached_property
    def have_the_same_genes(self) -> bool:
        contents = (copies(parse_genome(genome.order)) for genome in self.distinct)
        first = next(contents)
        return all(content == first for content in contents)

    def label(self, place: int) -> str:
        """The first title of a distinct genome, with the number of its others."""
        first, *others = self._titled[place]
        return f"{first} +{len(others):,}" if others else first

    def headline(self) -> str:
        """The size of the set and of its network, in words."""
        read = plural(sum(map(len, self.groups)), "genome")
        nearest = plural(len(self.edges), "edge joins", "edges join")
        return f"{read} in {plural(self.orders, 'distinct order')}; {nearest} the nearest"

    def conventions(self) -> str:
        """The line that says under which assumptions the answer holds."""
        step = "a DCJ" if self.operations == "dcj" else "a reversal"
        blocks = f"; runs of fewer than {self.min_block:,} shared genes are left out"
        return (
            f"Conventions: a step is {step}; {_GENES[self.genes]}{blocks * (self.min_block > 1)}."
        )

    def streamed(self) -> dict[str, Any]:
        """As `to_dict`, but the matrices and the lists of pairs are iterators."""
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
        """The keys of the command's `--json`."""
        return {k: list(v) if isinstance(v, Iterator) else v for k, v in self.streamed().items()}

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.genomes.sets.charts import matrix_chart, network_chart

        return {"matrix": matrix_chart(self), "network": network_chart(self)}

    def __repr__(self) -> str:
        return f"<Distances of {plural(len(self.names), 'genome')}, {self.orders:,} distinct>"

    def _columns(self, most: int | None = None) -> ByColumn:
        heading = "genome"
        while heading in self.names:
            heading += "_"
        matrix: ByColumn = dict(zip(self.names, self.rows(), strict=True))  # it is symmetric
        return {heading: self.names} | matrix

    def to_pandas(self) -> "pandas.DataFrame":
        """The square matrix, with the names of the genomes as its index and as its columns."""
        frame = super().to_pandas()
        return frame.set_index(frame.columns[0])

    def _repr_html_(self) -> str:
        """Equal genomes share a row, and columns go by number, so that more of it fits."""
        shown = range(min(self.orders, ROWS_SHOWN))
        rows = [[f"{i + 1} {self.label(i)}", *(self._marked(i, j) for j in shown)] for i in shown]
        heads = ["", *(str(i + 1) for i in shown)]
        lines = [f"{self.headline()}.", *self._legend(), self.conventions()]
        if self.orders > ROWS_SHOWN:
            lines.append(f"These are the first {ROWS_SHOWN}; to_pandas() and to_polars() have all.")
        return as_html(lines, heads, rows) + self._picture()
