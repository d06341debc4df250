"""The texts of many genomes in a row. Each costs only the chromosomes in which it differs from the
one before, and a short name costs only its own words.
"""

from bisect import bisect, bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

from gsgraph.core.text import shorten
from gsgraph.genomes import notation
from gsgraph.genomes.layout import Block, Blocks, Layout, State, changes, stored_text
from gsgraph.genomes.rearrangements.scenarios import describe_step


class _Spelled(NamedTuple):
    blocks: list[Block]
    circular: bool
    text: str


class GenomeSpeller:
    """It gives what the instance's own methods give."""

    def __init__(self, layout: Layout, source: State, show_block: Callable[[Block], str]) -> None:
        self._layout, self._show_block = layout, show_block
        self._source_cuts = sorted({end for end in chain(*source) if not end % 2})
        self._state: State = ()
        self._joined = list(layout.partners)
        self._starts = sorted(layout.fixed_cuts)
        self._across = [0] * len(layout.partners)
        for left, following in pairwise(self._starts):
            self._span(left, following - 1)
        self._chromosomes: dict[int, _Spelled | None] = dict.fromkeys(_keys(layout.blocks(())))
        """By their least end. None for one that has changed since it was spelled."""
        self._in_reserve = bytearray(len(layout.partners))
        if layout.reserve is not None:
            self._mark(2 * layout.reserve, len(layout.partners), absent=True)

    def stored(self, state: State) -> str:
        return " ".join(chromosome.text for chromosome in self._spelled(state)) or notation.written(
            []
        )

    def show_briefly(self, state: State, width: int) -> str:
        chromosomes = self._spelled(state)
        text = " ".join(_filling(width, self._words(chromosomes, 1))) or notation.written([])
        if len(text) > width:
            last = _filling(width // 3, self._words(chromosomes, -1))
            text = " ".join([text, *reversed(last)])
        return shorten(text, width)

    def move(self, before: State, after: State) -> dict[str, Any]:
        self._go(before)
        return describe_step(self._layout, *self._go(after))

    def show_move(self, before: State, after: State) -> str:
        return str(self.move(before, after)["label"])

    def _go(self, state: State) -> tuple[Blocks, Blocks]:
        """Returns the chromosomes that change, as they were and as they are, cut alike."""
        if state is self._state:
            return [], []
        layout, joined = self._layout, self._joined
        parted, made = changes(self._state, state)
        ends = sorted(set(chain(*parted, *made)))
        cuts = [end for end in ends if not end % 2 and end not in layout.fixed_cuts]
        for end in cuts:
            self._cut(end)
        old = self._holding(ends)
        for end in chain(*parted):
            joined[end] = layout.partners[end]
        for a, b in made:
            joined[a], joined[b] = b, a
        if layout.reserve is not None:
            self._follow_reserve(ends)
        new = self._holding(ends)
        for end in cuts:
            if joined[end] == layout.partners[end]:
                self._heal(end)
        for key in _keys(old):
            del self._chromosomes[key]
        self._chromosomes |= dict.fromkeys(_keys(new))
        self._state = state
        return old, new

    def _holding(self, ends: list[int]) -> Blocks:
        held = [end for end in ends if not self._in_reserve[end]]
        return self._layout.walked(self._across, self._joined, held)

    def _follow_reserve(self, changed: list[int]) -> None:
        """The reserve is long, but ascends. So where it was, it can be left until it changes."""
        top = len(self._in_reserve) - 1
        exits = [*(end for end in changed if end % 2 and self._in_reserve[end]), top]
        last, entry = -1, self._joined[top]
        while last != top:
            self._mark(last + 1, entry, absent=False)
            if self._in_reserve[entry]:
                last = exits[bisect(exits, entry)]
            else:
                self._mark(entry, (last := self._across[entry]) + 1, absent=True)
            entry = self._joined[last]

    def _mark(self, start: int, stop: int, *, absent: bool) -> None:
        self._in_reserve[start:stop] = bytes([absent]) * (stop - start)

    def _span(self, left: int, right: int) -> None:
        self._across[left], self._across[right] = right, left

    def _cut(self, end: int) -> None:
        starts = self._starts
        if starts[at := bisect_left(starts, end)] != end:
            self._span(starts[at - 1], end - 1)
            self._span(end, starts[at] - 1)
            starts.insert(at, end)

    def _heal(self, end: int) -> None:
        self._span(self._across[end - 1], self._across[end])
        del self._starts[bisect_left(self._starts, end)]

    def _spelled(self, state: State) -> list[_Spelled]:
        self._go(state)
        return [self._chromosomes[key] or self._spell(key) for key in sorted(self._chromosomes)]

    def _spell(self, key: int) -> _Spelled:
        [chromosome] = self._holding([key])
        self._chromosomes[key] = spelled = _Spelled(*chromosome, stored_text([chromosome]))
        return spelled

    def _words(self, chromosomes: list[_Spelled], way: int) -> Iterator[str]:
        """Those of the whole name: forwards if `way` is 1, and backwards if it is -1."""
        for blocks, circular, _ in chromosomes[::way]:
            pieces = (piece for block in blocks[::way] for piece in self._parted(block)[::way])
            yield from chain(*[map(self._show_block, pieces), [notation.MARKS[circular]]][::way])

    def _parted(self, block: Block) -> list[Block]:
        """A name shows a block in the pieces that the source has."""
        (left, right), cuts = sorted(block), self._source_cuts
        starts = [left, *cuts[bisect(cuts, left) : bisect(cuts, right)], right + 1]
        pieces = [(start, following - 1) for start, following in pairwise(starts)]
        return pieces if block[0] == left else [(b, a) for a, b in reversed(pieces)]


def _keys(genome: Blocks) -> list[int]:
    return [min(chain.from_iterable(blocks)) for blocks, _ in genome]


def _filling(width: int, words: Iterable[str]) -> list[str]:
    """The first words that, with spaces between them, are longer than `width`; or all."""
    taken, length = [], -1
    for word in words:
        taken.append(word)
        if (length := length + 1 + len(word)) > width:
            break
    return taken
