"""The distances of a set of genomes as a result, and as a run to store and to verify."""

import re
import shlex
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from itertools import chain, combinations, islice, starmap
from math import comb
from os.path import commonprefix
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from msgspec import Meta

from gsgraph.core.errors import InputError, located
from gsgraph.core.results import ROWS_SHOWN, ByColumn, Tabular
from gsgraph.core.text import as_html, plural, shorten
from gsgraph.genomes import notation
from gsgraph.genomes.annotation.identity import namings
from gsgraph.genomes.distances import (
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
from gsgraph.genomes.io.sets import from_stored
from gsgraph.genomes.notation import copies, parse_genome, written
from gsgraph.genomes.terms import Terms
from gsgraph.runs.graph import HEAD, NAME_WIDTH, Link, Node, Properties, node_of, rows_of
from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.reference.indels import read
from gsgraph.runs.reference.pairs import least_distance
from gsgraph.runs.run import RunInfo
from gsgraph.runs.verification import FAULTS_SHOWN, Check, Verification, verification_of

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
        from gsgraph.genomes.set_charts import matrix_chart, network_chart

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


# --- A set of genomes as nodes and relationships, and back.

_OWN = ("genes", "operations", "names", "places", "errors", "notes")


def _packed(row: Any, default: int) -> list[int]:
    """One number stands for a row of it, and none for a row of the default."""
    return row.tolist() if (row != row[0]).any() else [] if row[0] == default else [int(row[0])]


def _unpacked(rows: list[list[int]], n: int, default: int) -> Any:
    if rows and (len(rows) != n or any(len(row) not in (0, 1, n) for row in rows)):
        raise InputError("its kept and its caveats must have the shape of its table")
    return np.array([np.broadcast_to(row or default, n) for row in rows] or default, np.int32)


class SetRows:
    """A genome's key is its place in the table."""

    def __init__(self, run: Distances) -> None:
        self.run, self.size = run, run.orders

    def head(self) -> Node:
        run = self.run
        about = {
            "problem": "genomes",
            "task": "distances",
            "answer": "unknown" if run.bounds else None,
            "n": len(run.names),
            "orders": run.orders,
            "bounds": list(chain.from_iterable(run.bounds)),
            "min_block": run.min_block if run.min_block > 1 else None,
            "titles": None if run.titles == run.names else run.titles,
        }
        own = {key: getattr(run, key) for key in _OWN}
        return node_of(run.id, ("Run",), HEAD, asdict(run.info) | about | own)

    def nodes(self) -> Iterator[Node]:
        run = self.run
        common = common_start(run.titles)
        for key, (genome, names) in enumerate(zip(run.distinct, run.groups, strict=True)):
            about = {
                "name": shorten(run.label(key), NAME_WIDTH),
                "caption": shorten(run.label(key).removeprefix(common), NAME_WIDTH),
                "names": names,
                "members": len(names),
                "distances": run.table[key].tolist(),
                "kept": _packed(run._kept[key], NONE) or None,
                "caveats": _packed(run._caveats[key], 0) or None,
            }
            labels = ("Genome", "Group") if len(names) > 1 else ("Genome",)
            yield node_of(run.id, labels, key, asdict(genome) | about)

    def links(self) -> Iterator[Link]:
        run = self.run
        yield from (Link("HAS", HEAD, key, {}) for key in range(run.orders))
        for a, b, distance in run.edges:
            solve = solve_command(run.id[:8], run.groups[a][0], run.groups[b][0])
            doubts = [str(caveat.name).lower() for caveat in Caveat(int(run._caveats[a, b]))]
            about = {"distance": distance, "solve": solve} | ({"caveats": doubts} if doubts else {})
            yield Link("NEAR", a, b, about)


rows_of.register(Distances, SetRows)


def common_start(titles: list[str]) -> str:
    """Browser cuts captions short, and the names of a set often differ only at their ends."""
    return re.sub(r"[^ ._:-]*$", "", commonprefix(titles)[:NAME_WIDTH])  # noqa: RUF071


def solve_command(run: str, source: str, target: str) -> str:
    dashes = ["--"] if "-" in (source[:1], target[:1]) else []
    return f"gsgraph runs pair {shlex.join([run, *dashes, source, target])} | gsgraph solve -"


def document_of(head: Properties, genomes: list[Properties]) -> dict[str, Any]:
    """The keys of its run file, but for the format. `genomes` are in the order of their keys."""
    flat = iter(head["bounds"])
    return {key: head[key] for key in ("task", *_OWN)} | {
        "run": {key.name: head.get(key.name) for key in fields(RunInfo)},
        "distinct": [{key.name: g.get(key.name) for key in fields(Distinct)} for g in genomes],
        "table": [genome["distances"] for genome in genomes],
        "bounds": list(zip(flat, flat, flat, flat, strict=True)),
        "min_block": head.get("min_block", 1),
        "titles": head.get("titles", []),
        "kept": [genome.get("kept", []) for genome in genomes],
        "caveats": [genome.get("caveats", []) for genome in genomes],
    }


# --- The run file of a set of genomes.

Entry = Annotated[int, Meta(ge=NONE, lt=1 << 31)]


@dataclass
class Content:
    format: str
    version: int
    task: str
    run: RunInfo
    genes: Genes
    operations: Operations
    names: list[str]
    places: list[Entry]
    distinct: list[Distinct]
    table: list[list[Entry]]
    bounds: list[tuple[Entry, Entry, Entry, Entry]]
    errors: list[str]
    notes: list[str]
    min_block: Annotated[int, Meta(ge=1)] = 1
    titles: list[str] = field(default_factory=list)
    kept: list[list[Entry]] = field(default_factory=list)
    caveats: list[list[Annotated[int, Meta(ge=0, le=int(~Caveat(0)))]]] = field(
        default_factory=list
    )


def content_of(distances: Distances, **head: Any) -> Content:
    own = {key.name: getattr(distances, key.name) for key in fields(distances)}
    own |= {"run": own.pop("info"), "table": distances.table.tolist()}
    own["distinct"] = list(map(asdict, distances.distinct))  # with the keys that a file left out
    own["kept"] = [_packed(row, NONE) for row in own.pop("_kept")]
    own["caveats"] = [_packed(row, 0) for row in own.pop("_caveats")]
    return Content(**head, task="distances", **own)


def distances_of(content: Content) -> Distances:
    """This checks its shape; `verify` checks its claims."""
    n = len(content.distinct)
    if not n or len(content.table) != n or any(len(row) != n for row in content.table):
        raise InputError("its table must have a row and a column for each distinct genome")
    if len(set(content.names)) != len(content.places) or len(content.names) != len(content.places):
        raise InputError("it must have one place for each name, and no name twice")
    if content.titles and len(content.titles) != len(content.names):
        raise InputError("it must have one title for each name")
    named = {place for bound in content.bounds for place in bound[:2]}
    if set(content.places) - {NONE} != set(range(n)) or not named <= set(range(n)):
        raise InputError("its places must be those of its distinct genomes")
    for place, genome in enumerate(content.distinct):
        with located(f"genome {place}"):
            if not notation.copies(
                notation.shaped(notation.parse_genome(genome.order), None, genome.draft)
            ):
                raise InputError("it has no gene")
    own = {key.name: getattr(content, key.name, None) for key in fields(Distances)}
    own |= {"info": content.run, "table": np.array(content.table, np.int32)}
    own |= {"_kept": _unpacked(content.kept, n, NONE), "_caveats": _unpacked(content.caveats, n, 0)}
    return Distances(**own)  # type: ignore[arg-type]


# --- A set of genomes under `verify`.

SECONDS = 60


@verification_of.register
def _verified(run: Distances, time_limit: float | None = None) -> Verification:
    square = (run.table == run.table.T).all() and not run.table.diagonal().any()
    checks = [Check("matrix", [] if square else ["it is not symmetric with zeros on its diagonal"])]
    if square:
        checks.append(checked_entries(run, SECONDS if time_limit is None else time_limit))
        checks.append(Check("network", list(islice(network_faults(run), FAULTS_SHOWN))))
    return Verification(checks)


def checked_entries(run: Distances, seconds: float) -> Check:
    """The edges of the network come first, in case the time runs out."""
    genomes = [from_stored(g, names[0]) for g, names in zip(run.distinct, run.groups, strict=True)]
    near, unknown = {edge[:2] for edge in run.edges}, {bound[:2] for bound in run.bounds}
    others = (pair for pair in combinations(range(run.orders), 2) if pair not in near)
    deadline, checked = monotonic() + seconds, 0
    terms = Terms(run.genes, run.operations, run.min_block)
    faults: list[str] = []
    for a, b in chain(sorted(near), others):
        if monotonic() > deadline or len(faults) == FAULTS_SHOWN:
            break
        if (a, b) in unknown:
            continue
        try:
            rows = starmap(terms.genomes, namings(genomes[a], genomes[b], run.genes))
            pairs = [(read(written(x)), read(written(y))) for x, y in rows]
            distance = least_distance(pairs, run.operations, all_genes=run.genes == "all")
        except InputError:
            distance = None
        except TooHard:
            continue
        checked += 1
        if (stored := int(run.table[a, b])) != (NONE if distance is None else distance):
            faults.append(f"{genomes[a].name} to {genomes[b].name} is {distance}, not {stored}")
    total = comb(run.orders, 2)
    rest = "the rest have too many matchings, or need a longer --time-limit"
    note = f"{checked:,} of {plural(total, 'pair')}; {rest}"
    return Check("distances", faults, note if checked < total and not faults else "")


def network_faults(run: Distances) -> Iterator[str]:
    """Kruskal's algorithm, with all edges of one length tried before any is taken."""
    part, expected = np.arange(run.orders), set()
    for length in np.unique(run.table[run.table != NONE]):
        found = np.argwhere(np.triu((run.table == length) & (part[:, None] != part))).tolist()
        for a, b in found:
            expected.add((a, b, int(length)))
            part[part == part[a]] = part[b]
        if (part == part[0]).all():
            break
    for a, b, _ in sorted(expected.symmetric_difference(run.edges)):
        yield f"it is wrong about {run.label(a)} and {run.label(b)}"
