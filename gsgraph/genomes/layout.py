"""Genomes in the compact forms that engines and runs hold."""

from bisect import bisect, bisect_left, insort
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, chain, compress, pairwise
from operator import ne
from typing import Self

from gsgraph.core.errors import InputError
from gsgraph.core.text import quote_value
from gsgraph.core.values import as_text
from gsgraph.genomes import notation
from gsgraph.genomes.notation import Genome, flip_strand

# --- Genomes as differences from the target, so that a state costs what it has changed.
#
# Genes are numbered from 0 along the target. Gene i has the extremities, or ends, 2i and 2i + 1,
# in the order in which the target meets them. An adjacency is a pair of extremities, and a
# telomere is written as an extremity that is paired with itself.

Pair = tuple[int, int]
"""An adjacency of two extremities, or a telomere, which is paired with itself."""
State = tuple[Pair, ...]
"""The adjacencies and telomeres that the target lacks, sorted, with the lesser extremity first."""
Block = tuple[int, int]
"""A run of the target's genes, as the extremities at which it is entered and left."""
Blocks = list[tuple[list[Block], bool]]
"""For each chromosome, its blocks and whether it is circular."""
Links = dict[int, int] | list[int]
"""A map from one extremity to another."""

STRETCH = 64


@dataclass(frozen=True)
class Layout:
    """The target genome, which fixes the numbers of all genes and extremities.

    With `capped`, the target's one chromosome has fixed ends: a hidden gene joins them.

    With `reserve`, a genome may lack genes. Its state then keeps them, in the order of their
    numbers, on a circle with a hidden gene. That circle is no chromosome, and is never shown.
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
        """The outer extremities of each chromosome and the reserve, and whether they meet."""
        rows = [*self.chromosomes, *([] if self.reserve is None else [(self.reserve, True)])]
        unseen = self.capped or self.reserve is not None
        firsts = pairwise([*(first for first, _ in rows), len(self.genes) + unseen])
        return [
            (2 * first, 2 * after - 1, circular or self.capped)
            for (first, after), (_, circular) in zip(firsts, rows, strict=True)
        ]

    @cached_property
    def partners(self) -> list[int]:
        """The extremity that is adjacent to each one in the target."""
        partners = [end + (1 if end % 2 else -1) for end in range(self._spans[-1][1] + 1)]
        for left, right, closed in self._spans:
            partners[left], partners[right] = (right, left) if closed else (left, right)
        return partners

    @cached_property
    def names(self) -> list[str]:
        """Each gene as it reads when it is entered at that end."""
        return [name for gene in self.genes for name in (gene, flip_strand(gene))]

    @cached_property
    def entries(self) -> dict[str, int]:
        return {name: end for end, name in enumerate(self.names)}

    @cached_property
    def _follows(self) -> list[int]:
        """The extremity at which a block continues, or -1 at the end of a chromosome."""
        follows = [self.partners[end ^ 1] for end in range(len(self.partners))]
        for left, right, _ in self._spans:
            follows[left ^ 1] = follows[right ^ 1] = -1
        return follows

    def is_block(self, left: int, right: int) -> bool:
        return self._spans[bisect(self._spans, (left + 1,)) - 1][1] >= right

    def blocks_of(self, entries: list[int]) -> list[Block]:
        """Merge a chromosome, given by the extremity at which each gene is entered, into blocks."""
        breaks = map(ne, map(self._follows.__getitem__, entries), entries[1:])
        cuts = [0, *compress(range(1, len(entries)), breaks), len(entries)]
        return [(entries[first], entries[after - 1] ^ 1) for first, after in pairwise(cuts)]

    def junctions(self, blocks: list[Block], circular: bool) -> list[tuple[int, int]]:
        """Return a chromosome's adjacencies from left to right, with its telomeres or cap."""
        first, last, cap = blocks[0][0], blocks[-1][1], 2 * len(self.genes)
        inner = [(left[1], right[0]) for left, right in pairwise(blocks)]
        if self.capped:
            return [(cap + 1, first), *inner, (last, cap)]
        return [*inner, (last, first)] if circular else [(first, first), *inner, (last, last)]

    def state(self, chromosomes: Blocks) -> State:
        """Return the sorted adjacencies that some chromosomes have, and the target has not."""
        joined = chain.from_iterable(self.junctions(*chromosome) for chromosome in chromosomes)
        pairs = self._new(joined)
        if self.reserve is not None:
            unseen = 2 * len(self.genes)
            reserve = [(unseen, unseen + 1), *self._lacking(chromosomes)]
            pairs += self._new(self.junctions(reserve, True))
        return tuple(sorted(pairs))

    def _new(self, joined: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        partners = self.partners
        return [(a, b) if a < b else (b, a) for a, b in joined if partners[a] != b]

    def _lacking(self, chromosomes: Blocks) -> list[Block]:
        """Return the blocks of the genes that some chromosomes do not hold."""
        held = {min(block): max(block) for row, _ in chromosomes for block in row}
        after = (right + 1 for right in held.values())
        starts = sorted({*held, *after, *(left for left, *_ in self._spans), 2 * len(self.genes)})
        return [(left, following - 1) for left, following in pairwise(starts) if left not in held]

    @cached_property
    def fixed_cuts(self) -> frozenset[int]:
        """The ends at which a block starts in every genome, and one beyond the last."""
        lefts = (left for left, *_ in self._spans)
        return frozenset([*lefts, 2 * len(self.genes), len(self.partners)])

    def blocks(self, state: State, *others: State) -> Blocks:
        """Return the chromosomes of `state`, cut at its breakpoints and at those of `others`."""
        ends = chain.from_iterable(chain(state, *others))
        starts = sorted(self.fixed_cuts.union(end for end in ends if not end % 2))
        across, joined, partners = {}, {}, self.partners
        for left, following in pairwise(starts):
            right = following - 1
            across[left], across[right] = right, left
            joined[left], joined[right] = partners[left], partners[right]
        for a, b in state:
            joined[a], joined[b] = b, a
        return self.walk_chromosomes(across, joined, starts[:-1])

    def walk_chromosomes(self, across: Links, joined: Links, through: list[int]) -> Blocks:
        """Return the chromosomes that hold any extremity of `through`, in the target's order.

        `across` leads from either end of a block to the other, and `joined` on to the next block.
        Each chromosome reads forwards the gene that comes first in the target, and a circle starts
        there.
        """
        unseen, chromosomes, waiting = 2 * len(self.genes), [], set(through)
        if self.capped:
            ends, _ = _walk_chromosome(across, joined, unseen)
            return [(_pair_ends(ends[2:]), False)] if through else []
        for start in filter(waiting.__contains__, through):
            ends, circular = _walk_chromosome(across, joined, start)
            waiting.difference_update(ends)
            if unseen not in ends:  # else it is the reserve
                if ends.index(least := min(ends)) % 2:
                    ends.reverse()
                at = ends.index(least) if circular else 0
                chromosomes.append((least, _pair_ends(ends[at:] + ends[:at]), circular))
        return [(blocks, circular) for _, blocks, circular in sorted(chromosomes)]

    def genes_of_blocks(self, blocks: Iterable[Block]) -> Iterator[list[str]]:
        """Yield the signed genes of each block."""
        names = self.names
        return (names[a:b:2] if a < b else names[a:b:-2] for a, b in blocks)


def _walk_chromosome(across: Links, joined: Links, first: int) -> tuple[list[int], bool]:
    """Return the extremities of a chromosome's blocks in order, and whether it is circular.

    The chromosome is the one that enters a block at `first`.
    """

    def beyond(end: int) -> list[int]:
        ends: list[int] = []
        while first != (entry := joined[end]) != end:
            end = across[entry]
            ends += entry, end
        return ends

    ends = [first, across[first], *beyond(across[first])]
    if joined[ends[-1]] == first:
        return ends, True
    return beyond(first)[::-1] + ends, False


def _pair_ends(ends: list[int]) -> list[Block]:
    return list(zip(ends[::2], ends[1::2], strict=True))


def diff_states(before: State, after: State) -> tuple[set[Pair], set[Pair]]:
    """Return the adjacencies that only `before` has, and those that only `after` has.

    Equal stretches of the two are skipped with one comparison.
    """
    ours, theirs, i, j = set[Pair](), set[Pair](), 0, 0
    while i < len(before) and j < len(after):
        if (a := before[i : i + STRETCH]) == (b := after[j : j + STRETCH]):
            i, j = i + STRETCH, j + STRETCH
        else:
            last = min(a[-1], b[-1])
            a, b = a[: bisect(a, last)], b[: bisect(b, last)]
            ours.update(a)
            theirs.update(b)
            i, j = i + len(a), j + len(b)
    ours.update(before[i:])
    theirs.update(after[j:])
    return ours - theirs, theirs - ours


def apply_diff(state: State, removed: Iterable[Pair], added: Iterable[Pair]) -> State:
    """Return the state with some adjacencies removed and others added."""
    pairs = list(state)
    for pair in removed:
        del pairs[bisect_left(pairs, pair)]
    for pair in added:
        insort(pairs, pair)
    return tuple(pairs)


# --- A genome as runs hold it: blocks by the places of their genes, as in `1..7 -9..-8 10 $`.


def format_stored(genome: Blocks) -> str:
    return notation.format_genome((map(_format_block, row), circular) for row, circular in genome)


def parse_stored(layout: Layout, value: object) -> Blocks:
    """Read a genome as runs store it, which is as blocks of the target."""
    try:
        genome = notation.parse_genome(as_text(value, "a state"))
        chromosomes = [(list(map(parse_block, c.genes)), bool(c.circular)) for c in genome]
    except ValueError:
        chromosomes = None
    if chromosomes is None or not _is_arrangement(layout, chromosomes):
        raise InputError(f"{quote_value(value)} is not an arrangement of the target's genes")
    return chromosomes


@lru_cache(1 << 16)  # the states of a path share nearly all their blocks
def _format_block(block: Block) -> str:
    first, last = ((end // 2 + 1) * (-1 if block[0] % 2 else 1) for end in block)
    return str(first) if first == last else f"{first}..{last}"


def parse_block(run: str) -> Block:
    first, _, last = run.partition("..")
    a, b = int(first), int(last or first)
    return (2 * a - 2, 2 * b - 1) if a > 0 else (-2 * a - 1, -2 * b - 2)


def _is_arrangement(layout: Layout, chromosomes: Blocks) -> bool:
    """Check that each block lies in one chromosome of the target, and each gene in one block."""
    forwards = sorted((b, a) if a % 2 else (a, b) for row, _ in chromosomes for a, b in row)
    lasts = [-1, *(last for _, last in forwards)]
    firsts = [*(first for first, _ in forwards), 2 * len(layout.genes)]
    skipped = [first - last - 1 for last, first in zip(lasts, firsts, strict=True)]
    overlaps, lacks_genes = min(skipped) < 0, max(skipped) > 0
    if overlaps or (lacks_genes and layout.reserve is None):
        return False
    return all(
        first < last and last % 2 and layout.is_block(first, last) for first, last in forwards
    )
