"""The distances within a set of genomes, and the network and the tree that follow from them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntFlag
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

# --- The minimum spanning network: every edge that lies in some minimum spanning tree.

Matrix = NDArray[np.int32]
"""Distances between all pairs, with NONE where there is none."""
NONE = -1
_FAR = np.iinfo(np.int32).max


class Edge(NamedTuple):
    first: int
    second: int
    distance: int


def spanning_network(table: Matrix) -> list[Edge]:
    """Return the edges of all minimum spanning trees: those whose ends no shorter edges join.

    Prim's algorithm takes the vertices in some order. Between two of them, the least possible
    longest edge is the longest by which any vertex after the one, up to the other, was taken.

    References
    ----------
    - Bandelt, Forster and Röhl (1999). Median-joining networks for inferring intraspecific
      phylogenies. Mol. Biol. Evol. 16, 37-48.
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


def fully_compared(table: Matrix) -> list[int]:
    """Return vertices that all have a distance to each other, dropping those that lack most."""
    lacking = (table == NONE).sum(axis=1)
    while lacking.max() > 0:
        worst = len(table) - 1 - lacking[::-1].argmax()
        lacking -= table[worst] == NONE
        lacking[worst] = -1
    return [int(vertex) for vertex in np.flatnonzero(lacking == 0)]


def groups_at_zero(table: Matrix, complete: Sequence[bool]) -> tuple[list[list[int]], list[int]]:
    """Group the vertices that are at distance 0, and list those that fit several groups.

    A draft, or a genome that lacks many genes, may fit different orders, and so comes last.
    """
    twins = defaultdict(list)
    for vertex, row in enumerate(table):
        twins[np.packbits(row == 0).tobytes()].append(vertex)
    groups: list[list[int]] = []
    group_of, between = np.full(len(table), NONE), []
    for own in sorted(twins.values(), key=lambda x: (not any(complete[i] for i in x), -len(x))):
        near = Counter(group_of[(table[own[0]] == 0) & (group_of != NONE)].tolist())
        fitting = [group for group, members in near.items() if members == len(groups[group])]
        if fitting[1:]:
            between += own
            continue
        if not fitting:
            groups.append([])
        group_of[own] = group = fitting[0] if fitting else len(groups) - 1
        groups[group] += own
    return sorted(map(sorted, groups)), sorted(between)


def group_distances(table: Matrix, groups: list[list[int]]) -> Matrix:
    """Return the least distance between the vertices of each two groups."""
    least = table.view(np.uint32)  # in which NONE is the greatest
    for _ in range(2):
        least = np.array([least[group].min(axis=0) for group in groups]).T
    return least.astype(np.int32)


# --- Neighbour joining (Saitou and Nei 1987).


class JoinedTree(NamedTuple):
    """A tree whose nodes 0..n-1 are the leaves, and whose later nodes join earlier ones.

    The last node is the root, which only marks the middle of the last branch.
    """

    children: list[list[int]]
    lengths: list[float]
    """Of the branch above each node. A negative estimate is 0."""

    def leaves(self) -> list[int]:
        """Return the leaves from left to right."""
        leaves, waiting = [], [len(self.children) - 1]
        while waiting:
            node = waiting.pop()
            waiting += reversed(self.children[node])
            if not self.children[node]:
                leaves.append(node)
        return leaves


def neighbour_joining(table: Matrix) -> JoinedTree:
    """Build the neighbour-joining tree of a matrix that has every distance.

    References
    ----------
    - Saitou and Nei (1987). The neighbor-joining method. Mol. Biol. Evol. 4, 406-425.
    """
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
    draft: bool | None = None


class Caveat(IntFlag):
    """Why an entry may not be the number of events."""

    GUESS = 1
    DRAFT = 2
    STRAY = 4
    FLIP = 8


CAVEATS = {
    Caveat.GUESS: (
        "≥",
        "a lower bound: tRNAs that a record does not tell apart are paired for the least distance",
    ),
    Caveat.DRAFT: ("≥", "a lower bound: the contigs of a draft are joined for the least distance"),
    Caveat.STRAY: (
        "*",
        "steps go to single genes, which may be falsely paired or annotated on the wrong strand; "
        "--min-block 2 leaves those out",
    ),
    Caveat.FLIP: (
        "†",
        "one step only turns a plastid's small single-copy region, which lies both ways round "
        "in one plant",
    ),
}
"""The mark of each, and what it means."""


def with_marks(distance: int, caveats: int) -> str:
    """Return a distance with the marks of its caveats: "≥" before it, and the others after it."""
    marks = dict.fromkeys(mark for caveat, (mark, _) in CAVEATS.items() if caveats & caveat)
    prefix = "≥" if "≥" in marks else ""
    return f"{prefix}{distance}{''.join(marks).lstrip('≥')}"


def caveat_names(caveats: int) -> list[str]:
    """Return the names by which JSON and the graph know these caveats."""
    return [str(caveat.name).lower() for caveat in Caveat(caveats)]
