"""The distances within a set of genomes, and the network and the tree that follow from them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gsgraph.core.text import as_html, plural
from gsgraph.genomes.notation import copies, parse_genome
from gsgraph.runs.run import RunInfo

# --- The minimum spanning network: every edge that lies in some minimum spanning tree.

Matrix = NDArray[np.int32]
"""Distances between all pairs, with NONE where there is none."""
NONE = -1
_FAR = np.iinfo(np.int32).max


class Edge(NamedTuple):
    first: int
    second: int
    distance: int


def network(table: Matrix) -> list[Edge]:
    """An edge is in it if no path joins its ends by shorter edges alone.

    Prim's algorithm takes the vertices in some order. Between two of them, the least possible
    longest edge is the longest by which any vertex after the one, up to the other, was taken.
    """
    n = len(table)
    nearest = np.full(n, _FAR, np.int64)
    order, taken_by = np.zeros(n, np.intp), np.zeros(n, np.int64)
    edges = []
    for turn in range(n):
        order[turn] = new = nearest.argmin()
        taken_by[turn], nearest[new] = nearest[new], _FAR + 1
        row, earlier = table[new], order[:turn]
        longest = np.maximum.accumulate(taken_by[turn:0:-1])[::-1]
        for other in earlier[row[earlier] == longest].tolist():
            edges.append(Edge(min(other, int(new)), max(other, int(new)), int(row[other])))
        np.minimum(nearest, row, out=nearest, where=(row != NONE) & (nearest <= _FAR))
    return sorted(edges)


def comparable(table: Matrix) -> list[int]:
    """Vertices that all have a distance to each other. Those that lack the most are left out."""
    lacking = (table == NONE).sum(axis=1)
    while lacking.max() > 0:
        worst = len(table) - 1 - lacking[::-1].argmax()
        lacking -= table[worst] == NONE
        lacking[worst] = -1
    return [int(vertex) for vertex in np.flatnonzero(lacking == 0)]


# --- Neighbour joining (Saitou and Nei 1987).


class JoinedTree(NamedTuple):
    """Nodes 0..n-1 are the leaves, and each later one joins earlier ones. The last is the root,
    which only marks the middle of the last branch."""

    children: list[list[int]]
    lengths: list[float]
    """Of the branch above each node. A negative estimate is 0."""

    def leaves(self) -> list[int]:
        """From left to right."""
        found, waiting = [], [len(self.children) - 1]
        while waiting:
            node = waiting.pop()
            waiting += reversed(self.children[node])
            if not self.children[node]:
                found.append(node)
        return found


def neighbour_joining(table: Matrix) -> JoinedTree:
    work, nodes = table.astype(float), list(range(len(table)))
    tree = JoinedTree([[] for _ in nodes], [0.0] * len(nodes))
    sums, scores = work.sum(axis=1), np.empty_like(work)
    for n in range(len(table), 1, -1):
        apart = sums[:n] / max(n - 2, 1)
        score = np.subtract(work[:n, :n], apart, out=scores.reshape(-1)[: n * n].reshape(n, n))
        np.fill_diagonal(score, np.inf)
        i = int((score.min(axis=1) - apart).argmin())
        i, j = sorted((i, int(score[i].argmin())))
        length = min(max((work[i, j] + apart[i] - apart[j]) / 2, 0), max(work[i, j], 0))
        tree.lengths[nodes[i]] = float(length)
        tree.lengths[nodes[j]] = float(max(work[i, j] - length, 0))
        tree.children.append([nodes[i], nodes[j]])
        tree.lengths.append(0.0)
        # The new node takes the place of i, and the last one that of j.
        joined = (work[i, :n] + work[j, :n] - work[i, j]) / 2
        sums[:n] += joined - work[i, :n] - work[j, :n]
        work[i, :n] = work[:n, i] = joined
        sums[i], nodes[i] = joined.sum(), len(tree.children) - 1
        work[j, :n] = work[:n, j] = work[n - 1, :n].copy()
        work[j, j], sums[j], nodes[j] = 0, sums[n - 1], nodes[n - 1]
    return tree


# --- A set of genomes, compared two by two. It is stored, verified and drawn like any other run.

Genes = Literal["shared", "all", "core"]
Operations = Literal["dcj", "reversal"]
ROWS_SHOWN = 30

_GENES = {
    "shared": "each pair is compared on the genes that both hold once",
    "all": "all genes count, with deletions, insertions and the best matching of copies",
    "core": "only the genes that every genome holds once are compared",
}
NO_METRIC = (
    "Where gene content differs, these distances can break the triangle inequality, which a tree "
    "assumes."
)


@dataclass(frozen=True)
class Distinct:
    """One of the distinct genomes, with what decides which of its genes are another's."""

    order: str
    organism: str | None = None
    annotated: bool = False
    organelle: Literal["mitochondrion", "plastid"] | None = None
    tags: list[str] = field(default_factory=list)
    """The genes that have no name."""
    tag_lengths: list[int] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    """The genes that it has, but not in its order."""


@dataclass(repr=False, eq=False)
class Distances:
    """What `gsgraph.distances` returns."""

    info: RunInfo
    genes: Genes
    operations: Operations
    names: list[str]
    places: list[int]
    """For each name, its place in `distinct` and in `table`; NONE if it could not be read."""
    distinct: list[Distinct]
    table: Matrix
    bounds: list[tuple[int, int, int, int]]
    """Two places whose copies were not matched in time, and the least and the greatest distance."""
    errors: list[str]
    """What could not be read or compared, and why."""
    notes: list[str]

    @property
    def id(self) -> str:
        return self.info.id

    @property
    def orders(self) -> int:
        return len(self.distinct)

    @cached_property
    def groups(self) -> list[list[str]]:
        """The names of each distinct genome."""
        groups: list[list[str]] = [[] for _ in self.distinct]
        for name, place in zip(self.names, self.places, strict=True):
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
        places = np.array(self.places)
        for place in self.places:
            row = np.append(self.table[place], NONE)[places].tolist()
            if place == NONE or NONE in row:
                row = [None if NONE in (place, entry) else entry for entry in row]
            yield row

    @cached_property
    def have_the_same_genes(self) -> bool:
        contents = (copies(parse_genome(genome.order)) for genome in self.distinct)
        first = next(contents)
        return all(content == first for content in contents)

    def label(self, place: int) -> str:
        first, *others = self.groups[place]
        return f"{first} +{len(others):,}" if others else first

    def headline(self) -> str:
        read = plural(sum(map(len, self.groups)), "genome")
        nearest = plural(len(self.edges), "edge joins", "edges join")
        return f"{read} in {plural(self.orders, 'distinct order')}; {nearest} the nearest"

    def conventions(self) -> str:
        step = "a DCJ" if self.operations == "dcj" else "a reversal"
        return f"Conventions: a step is {step}; {_GENES[self.genes]}."

    def streamed(self) -> dict[str, Any]:
        """As `to_dict`, but the matrix is an iterator."""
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
        }

    def to_dict(self) -> dict[str, Any]:
        return self.streamed() | {"matrix": self.matrix}

    def __repr__(self) -> str:
        return f"<Distances of {plural(len(self.names), 'genome')}, {self.orders:,} distinct>"

    def _repr_html_(self) -> str:
        shown = range(self.orders if self.orders <= ROWS_SHOWN else 0)
        rows = [
            [f"{i + 1} {self.label(i)}", *("" if d == NONE else d for d in self.table[i].tolist())]
            for i in shown
        ]
        heads = ["", *(str(i + 1) for i in shown)]
        return as_html([f"{self.headline()}.", self.conventions()], heads, rows)
