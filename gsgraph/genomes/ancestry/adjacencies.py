"""The genomes of a tree, as the adjacencies between the extremities of blocks.

A block is a run of genes that every leaf has whole, or lacks. Block i has the extremities 2i and 2i
+ 1. A genome lists the partner of each extremity. A telomere is its own partner, and a block that
the genome lacks has `ABSENT`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain, compress, count
from operator import ne
from random import Random

from gsgraph.genomes.indels.completions import partners_of
from gsgraph.genomes.notation import Chromosome, Genome, canonical_form, flip_strand, name_of
from gsgraph.genomes.rearrangements.reversals import Order

Adjacencies = tuple[int, ...]
ABSENT = -1
CAP = "$"
"""An unseen gene, which closes a linear chromosome whose ends are fixed. It is the last block."""


def _conserved_runs(leaves: Sequence[Genome]) -> list[list[str]]:
    """Split the genes into the longest runs that no leaf breaks."""
    successors: defaultdict[str, set[str | None]] = defaultdict(set)  # None is a telomere
    for genes, circular in chain(*leaves):
        for strand in genes, Chromosome(genes, None).reverse().genes:
            for gene, after in zip(
                strand, [*strand[1:], strand[0] if circular else None], strict=True
            ):
                successors[gene].add(after)
    always_next = {
        gene: after
        for gene, (after, *others) in successors.items()
        if after and not others and successors[flip_strand(after)] == {flip_strand(gene)}
    }
    runs, taken = [], set()
    # The genes that start a run come first. What is left after them are whole circles.
    for gene in sorted(successors, key=lambda gene: flip_strand(gene) in always_next):
        run = []
        while name_of(gene) not in taken:
            taken.add(name_of(gene))
            run.append(gene)
            gene = always_next.get(gene, gene)
        if run:
            runs.append(run)
    return runs


class Blocks:
    """Translates between genomes as lists of genes and as adjacencies of blocks."""

    def __init__(self, leaves: Sequence[Genome], *, capped: bool) -> None:
        self._capped = capped
        self._genes = _conserved_runs(leaves)
        if capped:
            self._genes.append([CAP])
        self._entries = {self.gene_at(end): end for end in range(2 * len(self._genes))}

    def gene_at(self, end: int) -> str:
        """Return the signed gene that is met first when a block is entered at this extremity."""
        return flip_strand(self._genes[end // 2][-1]) if end % 2 else self._genes[end // 2][0]

    def adjacencies(self, leaf: Genome) -> Adjacencies:
        """Return a leaf as the partner of each extremity. Those that it lacks are `ABSENT`."""
        entries, cap = self._entries, [CAP] if self._capped else []
        partners = partners_of(
            ([entries[x] for x in genes + cap if x in entries], bool(circular or cap))
            for genes, circular in leaf
        )
        return tuple(partners.get(end, ABSENT) for end in range(len(entries)))

    def genome(self, genome: Adjacencies) -> Genome:
        def spell(end: int) -> list[str]:
            block = Chromosome(self._genes[end // 2], None)
            return (block.reverse() if end % 2 else block).genes

        if self._capped:
            return [Chromosome(list(chain(*map(spell, _walk(genome, len(genome) - 2)[1:]))), False)]
        return canonical_form(
            [
                Chromosome(list(chain(*map(spell, row))), closed)
                for row, closed in chromosomes(genome)
            ]
        )


def _walk(genome: Adjacencies, first: int) -> list[int]:
    """Return the extremities at which blocks are entered, until a telomere or the first again."""
    entries = [first]
    while True:
        leaving = entries[-1] ^ 1
        entry = genome[leaving]
        if entry in (first, leaving):
            return entries
        entries.append(entry)


def chromosomes(genome: Adjacencies) -> Iterator[tuple[list[int], bool]]:
    """Yield the entries of each chromosome's blocks, and whether it is circular."""
    met: set[int] = set()
    for end in [
        *(end for end, other in enumerate(genome) if end == other),
        *range(0, len(genome), 2),
    ]:
        if end // 2 not in met and genome[end] != ABSENT:
            row = _walk(genome, end)
            met.update(entry // 2 for entry in row)
            yield row, genome[end] != end


def common_blocks(leaves: Iterable[Adjacencies]) -> Adjacencies:
    """Return a mask for `restrict_to` that lacks each block which any leaf lacks."""
    return tuple(map(min, zip(*leaves, strict=True)))


def restrict_to(genome: Adjacencies, leaf: Adjacencies) -> Adjacencies:
    """Return a genome without the blocks that the leaf lacks."""
    if ABSENT not in leaf:
        return genome
    cut = list(genome)
    for end in compress(count(0, 2), map(ABSENT.__eq__, leaf[::2])):
        if cut[end] != ABSENT:
            left, right = cut[end], cut[end + 1]
            cut[left] = left if right == end + 1 else right
            cut[right] = right if left == end else left
            cut[end] = cut[end + 1] = ABSENT
    return tuple(cut)


def complete_from(genome: Adjacencies, guide: Adjacencies, random: Random) -> Adjacencies:
    """Add the blocks that only the guide has, each stretch beside one of its neighbours there.

    That adds nothing to the distance between the two.
    """
    if ABSENT not in genome:
        return genome
    whole = list(genome)
    held = [
        end
        for end, other in enumerate(genome)
        if other != ABSENT != guide[end] and genome[guide[end]] == ABSENT
    ]
    for end in random.sample(held, len(held)):
        while whole[entry := guide[end]] == ABSENT:
            _insert(whole, entry, end)
            end = entry ^ 1
    return tuple(other if other != ABSENT else guide[end] for end, other in enumerate(whole))


def insert_beside(genome: Adjacencies, entry: int, end: int) -> Adjacencies:
    """Add a missing block, with its extremity `entry` adjacent to `end`."""
    _insert(whole := list(genome), entry, end)
    return tuple(whole)


def _insert(genome: list[int], entry: int, end: int) -> None:
    beyond = entry ^ 1 if genome[end] == end else genome[end]
    genome[entry ^ 1], genome[beyond] = beyond, entry ^ 1
    genome[end], genome[entry] = entry, end


def fill_between(genome: Adjacencies, guides: Sequence[Adjacencies]) -> Adjacencies:
    """Add each missing stretch that a guide has between two blocks that are adjacent here.

    Unlike `complete_from`, this never guesses in which order the stretches of two guides lie.
    """
    if ABSENT not in genome:
        return genome
    filled = list(genome)
    for guide in [*guides, *guides]:  # one guide may open a place for an earlier one's stretch
        for first in [end for end, partner in enumerate(filled) if partner == ABSENT]:
            left = guide[first]
            if filled[first] != ABSENT or left == ABSENT or filled[left] == ABSENT:
                continue
            stretch = [first, first ^ 1]
            right = guide[stretch[-1]]
            while filled[right] == ABSENT and right != stretch[-1]:
                stretch += right, right ^ 1
                right = guide[stretch[-1]]
            ends_in_telomere = right == stretch[-1]
            if filled[left] == (left if ends_in_telomere else right):
                for end in left, right, *stretch:
                    filled[end] = guide[end]
    return tuple(filled)


def with_all_blocks(leaves: Iterable[Adjacencies]) -> Adjacencies:
    """Return some genome that has every block of the leaves."""
    return reduce(partial(complete_from, random=Random(0)), leaves)


def dcj_distance(a: Adjacencies, b: Adjacencies) -> int:
    """Count the DCJ steps that make each adjacency of `b` in turn, and then each telomere."""
    current, steps = list(a), 0
    differing = list(compress(count(), map(ne, a, b)))
    for end in differing:
        wanted, x = b[end], current[end]
        if wanted != end and wanted != x:
            y = current[wanted]
            # The two old partners become adjacent. One that is left alone becomes a telomere.
            current[x], current[y] = (x if y == wanted else y), (y if x == end else x)
            current[end], current[wanted] = wanted, end
            steps += 1
    return steps + sum(b[end] == end and current[end] > end for end in differing)


def as_order(genome: Adjacencies, goal: Adjacencies) -> tuple[Order, list[int]]:
    """Write one circle as a signed order in which the goal is 1..n.

    The last block is held fixed. The entries of the goal's blocks are returned too.
    """
    last = next(end for end in range(len(goal) - 2, -1, -2) if goal[end] != ABSENT)
    entries = _walk(goal, last)
    places = {end ^ side: -i if side else i for i, end in enumerate(entries) for side in (0, 1)}
    return tuple(map(places.__getitem__, _walk(genome, last)[1:])), entries


def from_order(order: Order, entries: list[int]) -> Adjacencies:
    """Turn a signed order back into a genome that lacks no block."""
    row = [entries[0], *(entries[abs(x)] ^ (x < 0) for x in order)]
    return tuple(other for _, other in sorted(partners_of([(row, True)]).items()))
