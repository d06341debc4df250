"""The minimum spanning network: every edge that lies in some minimum spanning tree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int32]
"""Distances between all pairs, with NONE where there is none."""
NONE = -1
_FAR = np.iinfo(np.int32).max


class Edge(NamedTuple):
    first: int
    second: int
    distance: int


def network(table: Table) -> list[Edge]:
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


def comparable(table: Table) -> list[int]:
    """Vertices that all have a distance to each other. Those that lack the most are left out."""
    lacking = (table == NONE).sum(axis=1)
    while lacking.max() > 0:
        worst = len(table) - 1 - lacking[::-1].argmax()
        lacking -= table[worst] == NONE
        lacking[worst] = -1
    return [int(vertex) for vertex in np.flatnonzero(lacking == 0)]
