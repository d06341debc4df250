"""A genome as rows that steps cut and join. A step costs only the chromosomes that it touches.

What a step does not move keeps its direction and its place, so the rows can be drawn as they are.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from operator import sub
from typing import NamedTuple

from gsgraph.problems.events import Event
from gsgraph.problems.genomes.layout import Block, Blocks
from gsgraph.problems.genomes.moves import event_of

Pair = tuple[int, int]
"""Two ends that are joined. A telomere is joined to itself."""
Ends = list[int]
"""Blocks in a row, each as the end at which it is entered and that at which it is left."""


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

    @property
    def event(self) -> Event:
        if self.kind in ("inversion", "excision", "integration"):
            return self.kind, tuple(sorted(self.moved))
        return self.kind, tuple(sorted(self.cuts))


class _Piece(NamedTuple):
    ends: Ends
    row: int
    start: int
    """Its place in that row."""


def genes_in(ends: Sequence[int]) -> int:
    return (sum(map(abs, map(sub, ends[::2], ends[1::2]))) + len(ends) // 2) // 2


class Arrangement:
    def __init__(self, genome: Blocks) -> None:
        self.rows = {
            number: Row(list(chain.from_iterable(blocks)), circular)
            for number, (blocks, circular) in enumerate(genome)
        }
        self.row_of = {end: number for number, row in self.rows.items() for end in row.ends}
        self._unused = len(self.rows)

    def closes_a_circle(self, a: int, b: int) -> bool:
        """Whether joining two ends, and their partners with each other, makes one more circle."""
        if (number := self.row_of[a]) != self.row_of[b]:
            return False
        ends = self.rows[number].ends
        return (ends.index(a) ^ ends.index(b)) & 1 == 1

    def step(self, joins: Sequence[Pair]) -> Step:
        """What making these joins would do."""
        partners = {a: b for pair in joins for a, b in (pair, pair[::-1])}
        old = sorted({self.row_of[end] for end in partners})
        pieces = [piece for number in old for piece in self._pieces(number, partners)]
        loose = [p for p in pieces if p.ends[0] in partners and p.ends[-1] in partners]
        if len(loose) > 1:
            loose.sort(key=lambda piece: (genes_in(piece.ends), -min(piece.ends)))
        # Each new row is built around a piece that stays still: a flank, or else the larger one.
        flanks = sorted((p for p in pieces if p not in loose), key=lambda p: -len(p.ends))
        waiting, new = [*flanks, *reversed(loose)], []
        old.sort(key=lambda number: number != waiting[0].row)
        while waiting:
            new.append(_glued(waiting, partners))
        circles = sum(row.circular for row in new) - sum(self.rows[n].circular for n in old)
        kind = event_of(len(new) - len(old) - circles, circles, alone=len(old) == 1)
        cuts = {self._cut_at(end) for end in partners}
        return Step(kind, list(cuts), loose[0].ends if loose else [], old, new)

    def take(self, step: Step) -> None:
        numbers = [*step.old, self._unused]
        self._unused += len(step.new) > len(step.old)
        for number in step.old[len(step.new) :]:
            del self.rows[number]
        for number, row in zip(numbers, step.new, strict=False):
            self.rows[number] = row
            if len(step.old) > 1 or number != numbers[0]:
                self.row_of.update(dict.fromkeys(row.ends, number))

    def _pieces(self, number: int, at: dict[int, int]) -> list[_Piece]:
        """A row, cut beside each of those ends."""
        ends, circular = self.rows[number]
        places = {ends.index(end) + 1 & ~1 for end in at if self.row_of[end] == number}
        if circular:
            cuts = sorted({place % len(ends) for place in places})
            cuts.append(cuts[0] + len(ends))
            ends = ends + ends
        else:
            cuts = sorted({0, *places, len(ends)})
        return [_Piece(ends[start:stop], number, start) for start, stop in pairwise(cuts)]

    def _cut_at(self, end: int) -> Pair:
        ends, circular = self.rows[self.row_of[end]]
        place = ends.index(end)
        beside = place + 1 if place % 2 else place - 1
        other = ends[beside % len(ends)] if circular or 0 <= beside < len(ends) else end
        return min(end, other), max(end, other)


def _glued(waiting: list[_Piece], partners: dict[int, int]) -> Row:
    """Take the first piece out of `waiting`, with all that is joined to it."""
    still = waiting.pop(0)

    def after(end: int) -> Ends:
        for piece in waiting:
            if partners.get(end) in (piece.ends[0], piece.ends[-1]):
                waiting.remove(piece)
                ends = piece.ends if piece.ends[0] == partners[end] else piece.ends[::-1]
                return ends + after(ends[-1])
        return []

    ends = still.ends + after(still.ends[-1])
    if partners.get(ends[-1]) != ends[0]:
        return Row(after(ends[0])[::-1] + ends, False)
    turn = -still.start % len(ends)
    return Row(ends[turn:] + ends[:turn], True)
