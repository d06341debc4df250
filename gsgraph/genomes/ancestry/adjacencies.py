"""The genomes of a tree, as what each end of a block is joined to.

A block is a run of genes that every leaf has whole, or lacks. Block i has the ends 2i and 2i + 1.
A telomere is joined to itself, and the end of a block that a genome lacks to `ABSENT`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain, compress, count, pairwise
from operator import ne
from random import Random

from gsgraph.genomes.indels.completions import partners_of
from gsgraph.genomes.notation import Chromosome, Genome, canonical, flipped, name_of
from gsgraph.genomes.rearrangements.reversals import Order

Adjacencies = tuple[int, ...]
ABSENT = -1
CAP = "$"
"""An unseen gene, which closes a linear chromosome whose ends are fixed. It is the last block."""


class Blocks:
    def __init__(self, leaves: Sequence[Genome], *, capped: bool) -> None:
        self._capped = capped
        following: defaultdict[str, set[str | None]] = defaultdict(set)
        for genes, circular in chain(*leaves):
            for row in genes, Chromosome(genes, None).mirrored().genes:
                for gene, after in pairwise([*row, row[0] if circular else None]):
                    following[gene or ""].add(after)
        always = {
            gene: after
            for gene, (after, *others) in following.items()
            if after and not others and following[flipped(after)] == {flipped(gene)}
        }
        self._genes: list[list[str]] = []
        taken = set()
        for gene in sorted(following, key=lambda gene: flipped(gene) in always):
            block = []
            while name_of(gene) not in taken:
                taken.add(name_of(gene))
                block.append(gene)
                gene = always.get(gene, gene)
            self._genes += [block] if block else []
        self._genes += [[CAP]] * capped
        self._entries = {self.gene_at(end): end for end in range(2 * len(self._genes))}

    def gene_at(self, end: int) -> str:
        """The signed gene that is met first at that end."""
        return flipped(self._genes[end // 2][-1]) if end % 2 else self._genes[end // 2][0]

    def genome(self, leaf: Genome) -> Adjacencies:
        entries, cap = self._entries, [CAP] * self._capped
        partners = partners_of(
            ([entries[x] for x in genes + cap if x in entries], bool(circular or cap))
            for genes, circular in leaf
        )
        return tuple(partners.get(end, ABSENT) for end in range(len(entries)))

    def genome(self, genome: Adjacencies) -> Genome:
        def spell(end: int) -> list[str]:
            block = Chromosome(self._genes[end // 2], None)
            return (block.mirrored() if end % 2 else block).genes

        if self._capped:
            return [Chromosome(list(chain(*map(spell, _walk(genome, len(genome) - 2)[1:]))), False)]
        return canonical(
            [
                Chromosome(list(chain(*map(spell, row))), closed)
                for row, closed in chromosomes(genome)
            ]
        )


def _walk(genome: Adjacencies, first: int) -> list[int]:
    """The ends at which blocks are entered, until a telomere or the first again."""
    entries = [first]
    while first != (entry := genome[entries[-1] ^ 1]) != entries[-1] ^ 1:
        entries.append(entry)
    return entries


def chromosomes(genome: Adjacencies) -> Iterator[tuple[list[int], bool]]:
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
    """For `restrict_to`: it lacks the blocks that any of them does."""
    return tuple(map(min, zip(*leaves, strict=True)))


def restrict_to(genome: Adjacencies, leaf: Adjacencies) -> Adjacencies:
    """Without the blocks that the leaf lacks."""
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
    """With the blocks that only the guide has, each stretch beside one of its neighbours there.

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
    """With a block that it lacked, whose `entry` is joined to that `end`."""
    _insert(whole := list(genome), entry, end)
    return tuple(whole)


def _insert(genome: list[int], entry: int, end: int) -> None:
    beyond = entry ^ 1 if genome[end] == end else genome[end]
    genome[entry ^ 1], genome[beyond] = beyond, entry ^ 1
    genome[end], genome[entry] = entry, end


def fill_between(genome: Adjacencies, guides: Sequence[Adjacencies]) -> Adjacencies:
    """With those stretches that it lacks, and that a guide has between two of its neighbours.

    Unlike `complete_from` it never guesses in which order the stretches of two guides lie.
    """
    whole = list(genome)
    for guide in [*guides, *guides] if ABSENT in genome else ():
        for first in [end for end, other in enumerate(whole) if other == ABSENT]:
            if whole[first] == ABSENT != (left := guide[first]) and whole[left] != ABSENT:
                stretch = [first, first ^ 1]
                while whole[right := guide[stretch[-1]]] == ABSENT and right != stretch[-1]:
                    stretch += right, right ^ 1
                if whole[left] == (left if right == stretch[-1] else right):
                    for end in left, right, *stretch:
                        whole[end] = guide[end]
    return tuple(whole)


def with_all_blocks(leaves: Iterable[Adjacencies]) -> Adjacencies:
    """Some genome that has them all."""
    return reduce(partial(complete_from, random=Random(0)), leaves)


def dcj_distance(a: Adjacencies, b: Adjacencies) -> int:
    """Each step makes one of the joins of `b`, and then one of its telomeres."""
    now, steps = list(a), 0
    differing = list(compress(count(), map(ne, a, b)))
    for end in differing:
        if end != (other := b[end]) != (x := now[end]):
            y, steps = now[other], steps + 1
            now[x], now[y] = x if y == other else y, y if x == end else x
            now[end], now[other] = other, end
    return steps + sum(now[end] > end == b[end] for end in differing)


def as_order(genome: Adjacencies, goal: Adjacencies) -> tuple[Order, list[int]]:
    """One circle as a signed order in which the goal is 1..n; and the goal's entries. The last
    block is held fixed."""
    last = next(end for end in range(len(goal) - 2, -1, -2) if goal[end] != ABSENT)
    entries = _walk(goal, last)
    places = {end ^ side: -i if side else i for i, end in enumerate(entries) for side in (0, 1)}
    return tuple(map(places.__getitem__, _walk(genome, last)[1:])), entries


def from_order(order: Order, entries: list[int]) -> Adjacencies:
    """The reverse of `as_order`, for a genome that lacks nothing."""
    row = [entries[0], *(entries[abs(x)] ^ (x < 0) for x in order)]
    return tuple(other for _, other in sorted(partners_of([(row, True)]).items()))
