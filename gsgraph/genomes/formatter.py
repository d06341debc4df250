"""Write the genomes of a long scenario, each in time that depends only on what changed.

A genome costs only the chromosomes in which it differs from the one before, and an abbreviated name
costs only its own words.
"""

from bisect import bisect, bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

from gsgraph.core.text import shorten
from gsgraph.genomes import notation
from gsgraph.genomes.layout import Block, Blocks, Layout, State, diff_states, format_stored
from gsgraph.genomes.rearrangements.scenarios import describe_step


class _FormattedChromosome(NamedTuple):
    blocks: list[Block]
    circular: bool
    text: str


class GenomeFormatter:
    """Write the same texts as the instance does, while remembering the last genome."""

    def __init__(self, layout: Layout, source: State, show_block: Callable[[Block], str]) -> None:
        self._layout, self._show_block = layout, show_block
        self._source_cuts = sorted({end for end in chain(*source) if not end % 2})
        self._state: State = ()
        self._joined = list(layout.partners)
        self._starts = sorted(layout.fixed_cuts)
        self._across = [0] * len(layout.partners)
        for left, following in pairwise(self._starts):
            self._set_block(left, following - 1)
        self._chromosomes: dict[int, _FormattedChromosome | None] = dict.fromkeys(
            _least_ends(layout.blocks(()))
        )
        """The chromosomes by their least extremity. None marks one that must be written again."""
        self._in_reserve = bytearray(len(layout.partners))
        if layout.reserve is not None:
            self._mark(2 * layout.reserve, len(layout.partners), absent=True)

    def stored(self, state: State) -> str:
        return " ".join(
            chromosome.text for chromosome in self._format_chromosomes(state)
        ) or notation.format_genome([])

    def show_briefly(self, state: State, width: int) -> str:
        chromosomes = self._format_chromosomes(state)
        text = " ".join(_take_words(width, self._words(chromosomes, 1))) or notation.format_genome(
            []
        )
        if len(text) > width:
            last = _take_words(width // 3, self._words(chromosomes, -1))
            text = " ".join([text, *reversed(last)])
        return shorten(text, width)

    def move(self, before: State, after: State) -> dict[str, Any]:
        self._advance_to(before)
        return describe_step(self._layout, *self._advance_to(after))

    def show_move(self, before: State, after: State) -> str:
        return str(self.move(before, after)["label"])

    def _advance_to(self, state: State) -> tuple[Blocks, Blocks]:
        """Make `state` current. Return the chromosomes that change, before and after, cut alike."""
        if state is self._state:
            return [], []
        layout, joined = self._layout, self._joined
        removed, added = diff_states(self._state, state)
        ends = sorted(set(chain(*removed, *added)))
        cuts = [end for end in ends if not end % 2 and end not in layout.fixed_cuts]
        for end in cuts:
            self._cut(end)
        old = self._chromosomes_with(ends)
        for end in chain(*removed):
            joined[end] = layout.partners[end]
        for a, b in added:
            joined[a], joined[b] = b, a
        if layout.reserve is not None:
            self._follow_reserve(ends)
        new = self._chromosomes_with(ends)
        for end in cuts:
            if joined[end] == layout.partners[end]:
                self._mend_cut(end)
        for key in _least_ends(old):
            del self._chromosomes[key]
        self._chromosomes |= dict.fromkeys(_least_ends(new))
        self._state = state
        return old, new

    def _chromosomes_with(self, ends: list[int]) -> Blocks:
        held = [end for end in ends if not self._in_reserve[end]]
        return self._layout.walk_chromosomes(self._across, self._joined, held)

    def _follow_reserve(self, changed: list[int]) -> None:
        """Update which genes are in the reserve.

        The reserve is long but ascending, so the walk skips to the next extremity that changed.
        """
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

    def _set_block(self, left: int, right: int) -> None:
        self._across[left], self._across[right] = right, left

    def _cut(self, end: int) -> None:
        """Split the block that holds an extremity, so that a block starts there."""
        starts = self._starts
        if starts[at := bisect_left(starts, end)] != end:
            self._set_block(starts[at - 1], end - 1)
            self._set_block(end, starts[at] - 1)
            starts.insert(at, end)

    def _mend_cut(self, end: int) -> None:
        self._set_block(self._across[end - 1], self._across[end])
        del self._starts[bisect_left(self._starts, end)]

    def _format_chromosomes(self, state: State) -> list[_FormattedChromosome]:
        self._advance_to(state)
        return [
            self._chromosomes[key] or self._format_chromosome(key)
            for key in sorted(self._chromosomes)
        ]

    def _format_chromosome(self, key: int) -> _FormattedChromosome:
        [chromosome] = self._chromosomes_with([key])
        self._chromosomes[key] = formatted = _FormattedChromosome(
            *chromosome, format_stored([chromosome])
        )
        return formatted

    def _words(self, chromosomes: list[_FormattedChromosome], way: int) -> Iterator[str]:
        """Yield the words of the whole name: forwards if `way` is 1, and backwards if it is -1."""
        for blocks, circular, _ in chromosomes[::way]:
            pieces = (
                piece for block in blocks[::way] for piece in self._split_as_in_source(block)[::way]
            )
            yield from chain(*[map(self._show_block, pieces), [notation.MARKS[circular]]][::way])

    def _split_as_in_source(self, block: Block) -> list[Block]:
        """Split a block at the source's breakpoints, as names show it."""
        (left, right), cuts = sorted(block), self._source_cuts
        starts = [left, *cuts[bisect(cuts, left) : bisect(cuts, right)], right + 1]
        pieces = [(start, following - 1) for start, following in pairwise(starts)]
        return pieces if block[0] == left else [(b, a) for a, b in reversed(pieces)]


def _least_ends(genome: Blocks) -> list[int]:
    return [min(chain.from_iterable(blocks)) for blocks, _ in genome]


def _take_words(width: int, words: Iterable[str]) -> list[str]:
    """Return the first words that together are longer than `width`, or all of them."""
    taken, length = [], -1
    for word in words:
        taken.append(word)
        if (length := length + 1 + len(word)) > width:
            break
    return taken
