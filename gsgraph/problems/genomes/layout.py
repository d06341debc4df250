"""Genomes as differences from the target, so that a state costs what it has changed.

Genes are numbered from 0 along the target. Gene i has the ends 2i and 2i + 1, in the order in
which the target meets them. A genome joins ends in pairs; a telomere is an end joined to itself.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, pairwise
from operator import ne

from gsgraph.problems.genomes.typed import flipped

State = tuple[tuple[int, int], ...]
"""The pairs of ends that the target does not join, in order, the lesser end first."""
Block = tuple[int, int]
"""A run of the target's genes: the end at which it is entered, and that at which it is left."""
Blocks = list[tuple[list[Block], bool]]
"""For each chromosome, its blocks and whether it is circular."""


@dataclass(frozen=True)
class Layout:
    """The target. With `capped`, its one chromosome has fixed ends: an unseen gene joins them."""

    genes: tuple[str, ...]
    """Signed, as the target reads them."""
    chromosomes: tuple[tuple[int, bool], ...]
    """The number of each one's first gene, and whether it is circular."""
    capped: bool

    @cached_property
    def partners(self) -> list[int]:
        """What the target joins each end to."""
        n = len(self.genes)
        partners = [end + (1 if end % 2 else -1) for end in range(2 * (n + self.capped))]
        spans = pairwise([*(first for first, _ in self.chromosomes), n + self.capped])
        for (first, after), (_, circular) in zip(spans, self.chromosomes, strict=True):
            left, right = 2 * first, 2 * after - 1
            closed = circular or self.capped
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
        return [self.partners[end ^ 1] for end in range(len(self.partners))]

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
        partners = self.partners
        return tuple(sorted((a, b) if a < b else (b, a) for a, b in joined if partners[a] != b))

    def blocks(self, state: State, *others: State) -> Blocks:
        """The chromosomes of `state`, cut wherever it or one of `others` leaves the target.

        Each reads forwards the gene that comes first in the target, and a circle starts there.
        """
        n, partners = len(self.genes), self.partners
        joined = dict(state) | {b: a for a, b in state}
        ends = chain(joined, *map(chain.from_iterable, others))
        starts = {end for end in ends if not end % 2} | {2 * gene for gene, _ in self.chromosomes}
        across = {}
        for left, following in pairwise(sorted(starts | {2 * n, 2 * (n + self.capped)})):
            across[left], across[following - 1] = following - 1, left

        def walk(end: int) -> Iterator[Block]:
            """The blocks that follow an end, up to a telomere or a block that was met before."""
            while (entry := joined.get(end, partners[end])) in across:
                end = across.pop(entry)
                del across[end]
                yield entry, end

        chromosomes = []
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
