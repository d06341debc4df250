"""Genomes as differences from the target, so that a state costs what it has changed.

Genes are numbered from 0 along the target. Gene i has the ends 2i and 2i + 1, in the order in
which the target meets them. A genome joins ends in pairs; a telomere is an end joined to itself.
"""

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, compress, pairwise
from operator import ne
from typing import Self

from gsgraph.problems.genomes.typed import Genome, flipped

State = tuple[tuple[int, int], ...]
"""The pairs of ends that the target does not join, in order, the lesser end first."""
Block = tuple[int, int]
"""A run of the target's genes: the end at which it is entered, and that at which it is left."""
Blocks = list[tuple[list[Block], bool]]
"""For each chromosome, its blocks and whether it is circular."""


@dataclass(frozen=True)
class Layout:
    """The target. With `capped`, its one chromosome has fixed ends: an unseen gene joins them.

    With `reserve`, a genome may lack genes. Its state then keeps them, in the order of their
    numbers, on a circle with an unseen gene. That circle is no chromosome, and is never shown.
    """

    genes: tuple[str, ...]
    """Signed, as the target reads them."""
    chromosomes: tuple[tuple[int, bool], ...]
    """The number of each one's first gene, and whether it is circular."""
    capped: bool
    reserve: int | None = None
    """The number of genes in the target. Those that only the source has follow them."""

    @classmethod
    def of(cls, target: Genome, *, capped: bool = False, lost: Sequence[str] | None = None) -> Self:
        firsts = accumulate((len(chromosome.genes) for chromosome in target), initial=0)
        chromosomes = tuple((at, bool(c.circular)) for c, at in zip(target, firsts, strict=False))
        genes = tuple(chain.from_iterable(chromosome.genes for chromosome in target))
        if lost is None:
            return cls(genes, chromosomes, capped)
        return cls((*genes, *lost), chromosomes, capped, len(genes))

    @cached_property
    def _spans(self) -> list[tuple[int, int, bool]]:
        """The first and last end of each chromosome and of the reserve, and whether they meet."""
        rows = [*self.chromosomes, *([] if self.reserve is None else [(self.reserve, True)])]
        unseen = self.capped or self.reserve is not None
        firsts = pairwise([*(first for first, _ in rows), len(self.genes) + unseen])
        return [
            (2 * first, 2 * after - 1, circular or self.capped)
            for (first, after), (_, circular) in zip(firsts, rows, strict=True)
        ]

    @cached_property
    def partners(self) -> list[int]:
        """What the target joins each end to."""
        partners = [end + (1 if end % 2 else -1) for end in range(self._spans[-1][1] + 1)]
        for left, right, closed in self._spans:
            partners[left], partners[right] = (right, left) if closed else (left, right)
        return partners

    @cached_property
    def names(self) -> list[str]:
        """Each gene as it reads when it is entered at that end."""
        return [name for gene in self.genes for name in (gene, flipped(gene))]

    @cached_property
    def entries(self) -> dict[str, int]:
        return {name: end for end, name in enumerate(self.names)}

    @cached_property
    def _follows(self) -> list[int]:
        """The end at which a block goes on. None goes past the end of a chromosome."""
        follows = [self.partners[end ^ 1] for end in range(len(self.partners))]
        for left, right, _ in self._spans:
            follows[left ^ 1] = follows[right ^ 1] = -1
        return follows

    def is_block(self, left: int, right: int) -> bool:
        return self._spans[bisect(self._spans, (left + 1,)) - 1][1] >= right

    def blocks_of(self, entries: list[int]) -> list[Block]:
        """A chromosome, given as the end at which each gene is entered, in few blocks."""
        breaks = map(ne, map(self._follows.__getitem__, entries), entries[1:])
        cuts = [0, *compress(range(1, len(entries)), breaks), len(entries)]
        return [(entries[first], entries[after - 1] ^ 1) for first, after in pairwise(cuts)]

    def junctions(self, blocks: list[Block], circular: bool) -> list[tuple[int, int]]:
        """The ends that a chromosome joins, from left to right, with its telomeres or its cap."""
        first, last, cap = blocks[0][0], blocks[-1][1], 2 * len(self.genes)
        inner = [(left[1], right[0]) for left, right in pairwise(blocks)]
        if self.capped:
            return [(cap + 1, first), *inner, (last, cap)]
        return [*inner, (last, first)] if circular else [(first, first), *inner, (last, last)]

    def state(self, chromosomes: Blocks) -> State:
        joined = chain.from_iterable(self.junctions(*chromosome) for chromosome in chromosomes)
        pairs = self._new(joined)
        if self.reserve is not None:
            pairs += self.reserving(self._lacking(chromosomes))
        return tuple(sorted(pairs))

    def reserving(self, lacking: list[Block]) -> list[tuple[int, int]]:
        """The part of a state that puts these blocks, which are in order, into the reserve."""
        unseen = 2 * len(self.genes)
        return self._new(self.junctions([(unseen, unseen + 1), *lacking], True))

    def _new(self, joined: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        partners = self.partners
        return [(a, b) if a < b else (b, a) for a, b in joined if partners[a] != b]

    def _lacking(self, chromosomes: Blocks) -> list[Block]:
        held = {min(block): max(block) for row, _ in chromosomes for block in row}
        after = (right + 1 for right in held.values())
        starts = sorted({*held, *after, *(left for left, *_ in self._spans), 2 * len(self.genes)})
        return [(left, following - 1) for left, following in pairwise(starts) if left not in held]

    def blocks(self, state: State, *others: State) -> Blocks:
        """The chromosomes of `state`, cut wherever it or one of `others` leaves the target.

        Each reads forwards the gene that comes first in the target, and a circle starts there.
        """
        n, partners = len(self.genes), self.partners
        joined = dict(state) | {b: a for a, b in state}
        ends = chain(joined, *map(chain.from_iterable, others))
        starts = {end for end in ends if not end % 2} | {left for left, *_ in self._spans}
        across = {}
        for left, following in pairwise(sorted(starts | {2 * n, len(partners)})):
            across[left], across[following - 1] = following - 1, left

        def walk(end: int) -> Iterator[Block]:
            """The blocks that follow an end, up to a telomere or a block that was met before."""
            while (entry := joined.get(end, partners[end])) in across:
                end = across.pop(entry)
                del across[end]
                yield entry, end

        chromosomes = []
        if self.reserve is not None:
            list(walk(2 * n + 1))  # its blocks are then met, and start no chromosome
        for left in [2 * n] if self.capped else sorted(starts):
            if left in across:
                del across[right := across.pop(left)]
                after = list(walk(right))
                before = [(b, a) for a, b in walk(left)][::-1]
                closed = joined.get(left, partners[left]) == (after[-1][1] if after else right)
                whole = [*before, (left, right), *after], closed
                chromosomes.append((after, False) if self.capped else whole)
        return chromosomes

    def spelled(self, blocks: Iterable[Block]) -> Iterator[list[str]]:
        """The genes of each block."""
        names = self.names
        return (names[a:b:2] if a < b else names[a:b:-2] for a, b in blocks)
