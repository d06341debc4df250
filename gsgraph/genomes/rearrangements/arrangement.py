"""A genome as rows of blocks that steps cut and join.

A step costs only the chromosomes that it touches. What it does not move keeps its direction, so
that successive genomes can be drawn one below another.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from operator import sub
from typing import NamedTuple

from gsgraph.core.problem import EventKey
from gsgraph.genomes.layout import Block, Blocks, Pair

# The kind of a step, by how many linear and circular chromosomes it adds.
_EVENTS = {
    (-1, 0): "fusion",
    (1, 0): "fission",
    (0, 1): "excision",
    (0, -1): "integration",
    (-1, 1): "fusion",
    (1, -1): "fission",
}


def kind_of_step(linear: int, circular: int, *, alone: bool) -> str:
    """Name a step by the chromosomes of each shape that it gains, and if it acts on one `alone`."""
    return _EVENTS.get((linear, circular), "inversion" if alone else "translocation")


Ends = list[int]
"""Blocks in a row, each as the extremities at which it is entered and left."""
BY_CUTS = ("translocation", "fusion", "fission")
"""The kinds whose events are told apart by their cuts. The others go by the genes that move."""


class Row(NamedTuple):
    ends: Ends
    circular: bool

    @property
    def blocks(self) -> list[Block]:
        return list(zip(self.ends[::2], self.ends[1::2], strict=True))


class Step(NamedTuple):
    kind: str
    cuts: list[Pair]
    moved: Ends
    """What is inverted, excised or integrated. On a circle, the side with fewer genes."""
    old: list[int]
    """The numbers of the rows that it replaces."""
    new: list[Row]
    """In the same order. The first stays the most like the first of the old."""
    arrivals: list[Ends]
    """What each new row has from another."""

    @property
    def event(self) -> EventKey:
        if self.kind in BY_CUTS:
            return self.kind, tuple(self.cuts)
        return self.kind, tuple(sorted(self.moved))


class _Piece(NamedTuple):
    ends: Ends
    row: int
    is_loose: bool
    """Whether the step joins both its ends anew."""


def count_genes(ends: Sequence[int]) -> int:
    """Count the genes of some blocks. The two ends of a block of k genes are 2k - 1 apart."""
    spans = sum(map(abs, map(sub, ends[::2], ends[1::2])))
    return (spans + len(ends) // 2) // 2


class Arrangement:
    def __init__(self, genome: Blocks) -> None:
        self.rows = {
            number: Row(list(chain.from_iterable(blocks)), circular)
            for number, (blocks, circular) in enumerate(genome)
        }
        self.row_of = {end: number for number, row in self.rows.items() for end in row.ends}
        self._unused = len(self.rows)

    def circles_from_joining(self, a: int, b: int) -> list[Ends]:
        """Return the circles that joining two extremities, and also their partners, would make.

        The one that holds the partners comes first.
        """
        if self.row_of[a] != self.row_of[b]:
            return []
        ends, circular = self.rows[self.row_of[a]]
        left, right = sorted([ends.index(a), ends.index(b)])
        if left % 2 == right % 2:  # they face the same way, so joining them is an inversion
            return []
        face_each_other = left % 2 == 1  # then their partners lie between them
        start, stop = (left + 1, right) if face_each_other else (left, right + 1)
        circles = [ends[start:stop]]
        if circular:
            circles.append(ends[stop:] + ends[:start])
        return circles if face_each_other else circles[::-1]

    def step(self, joins: Sequence[Pair]) -> Step:
        """Return what making these adjacencies would do, without doing it."""
        partners = dict(joins) | {b: a for a, b in joins}
        places = {end: self.rows[self.row_of[end]].ends.index(end) for end in partners}
        old = sorted({self.row_of[end] for end in partners})
        pieces = [piece for number in old for piece in self._pieces(number, places)]
        moved = _shortest([piece.ends for piece in pieces if piece.is_loose])
        # Each new row is built around a piece that stays still: a flank, or else the longer one.
        pieces.sort(key=lambda piece: (piece.is_loose, -len(piece.ends)))
        old.sort(key=lambda number: number != pieces[0].row)
        new, arrivals = _new_rows(pieces, partners, old)

        circles = sum(row.circular for row in new) - sum(self.rows[n].circular for n in old)
        kind = kind_of_step(len(new) - len(old) - circles, circles, alone=len(old) == 1)
        cuts = {self._cut_at(end, place) for end, place in places.items()}
        return Step(kind, sorted(cuts), moved, old, new, arrivals)

    def apply(self, step: Step) -> None:
        """Replace the rows that a step touches by those that it makes."""
        numbers = [*step.old, self._unused]
        if len(step.new) > len(step.old):
            self._unused += 1
        for number in step.old[len(step.new) :]:
            del self.rows[number]
        for number, row, arrived in zip(numbers, step.new, step.arrivals, strict=False):
            self.rows[number] = row
            self.row_of.update(dict.fromkeys(arrived, number))

    def _pieces(self, number: int, places: dict[int, int]) -> list[_Piece]:
        """Cut a row beside each of the extremities that `places` has."""
        ends, circular = self.rows[number]
        gaps = {place + place % 2 for end, place in places.items() if self.row_of[end] == number}
        if circular:
            cuts = sorted({gap % len(ends) for gap in gaps})
            cuts.append(cuts[0] + len(ends))
            ends = ends + ends
        else:
            cuts = sorted({0, *gaps, len(ends)})
        return [
            _Piece(ends[start:stop], number, ends[start] in places and ends[stop - 1] in places)
            for start, stop in pairwise(cuts)
        ]

    def _cut_at(self, end: int, place: int) -> Pair:
        """Return the adjacency of the extremity at `place`. A telomere is joined to itself."""
        ends, circular = self.rows[self.row_of[end]]
        beside = place + 1 if place % 2 else place - 1
        other = ends[beside % len(ends)] if circular or 0 <= beside < len(ends) else end
        return min(end, other), max(end, other)


def _shortest(stretches: list[Ends]) -> Ends:
    """Return the stretch with the fewest genes, or an empty one if there is none."""
    if len(stretches) < 2:  # counting the genes takes a pass over them
        return stretches[0] if stretches else []
    return min(stretches, key=lambda ends: (count_genes(ends), -min(ends)))


def _new_rows(
    pieces: list[_Piece], partners: dict[int, int], old: list[int]
) -> tuple[list[Row], list[Ends]]:
    """Join pieces into the rows that replace `old`. Also return what each has from another row."""
    rows: list[Row] = []
    arrivals = []
    while pieces:
        joined, circular = _take_chromosome(pieces, partners)
        replaced = old[len(rows)] if len(rows) < len(old) else None
        arrivals.append(_concatenate(piece for piece in joined if piece.row != replaced))
        rows.append(Row(_concatenate(joined), circular))
        pieces.sort(key=lambda piece: piece.row == old[0])  # the next row starts from the other
    return rows, arrivals


def _take_chromosome(waiting: list[_Piece], partners: dict[int, int]) -> tuple[list[_Piece], bool]:
    """Remove the first piece with all that is joined to it. Also return if that is a circle."""

    def joined_to(end: int, side: int) -> list[_Piece]:
        """Remove the next piece, if any, turned so that the adjacency is at that `side`."""
        for number, piece in enumerate(waiting):
            if partners.get(end) in (piece.ends[0], piece.ends[-1]):
                del waiting[number]
                as_it_is = piece.ends[side] == partners[end]
                return [piece if as_it_is else piece._replace(ends=piece.ends[::-1])]
        return []

    glued = [waiting.pop(0)]
    while after := joined_to(glued[-1].ends[-1], 0):
        glued += after
    while before := joined_to(glued[0].ends[0], -1):
        glued = before + glued
    return glued, partners.get(glued[-1].ends[-1]) == glued[0].ends[0]


def _concatenate(pieces: Iterable[_Piece]) -> Ends:
    ends: Ends = []
    for piece in pieces:
        ends += piece.ends
    return ends
