"""Deletions and insertions: their distance, and the DCJ space that they are turned into."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, pairwise
from operator import itemgetter
from typing import NamedTuple

from gsgraph.core.problem import EventKey
from gsgraph.genomes.layout import Block, Blocks, Layout, Pair, State, apply_diff
from gsgraph.genomes.rearrangements.codings import new_adjacencies
from gsgraph.genomes.rearrangements.dcj import Dcj, Matching, as_matching, differences

# --- The DCJ distance with deletions and insertions, and the completions that reach it.
#
# Laid over each other, two genomes fall into cycles and paths. A path stops at a telomere of the
# source (`A`) or of the target (`B`), or at a gene that only the source (`a`) or only the target
# (`b`) has. The distance follows from the numbers of paths of each kind (Bohnenkämper 2023).
#
# A completion gives each genome the genes that it lacks, as circles (Compeau 2013). So it joins the
# `a` ends in pairs, and the `b` ends.

Partners = Mapping[int, int]
"""The partner of each extremity that a genome has. A telomere is its own."""
EndRow = tuple[Sequence[int], bool]
"""A chromosome: the end at which each gene is entered, and whether it is circular. Gene i has the
ends 2i and 2i + 1."""
Pairs = list[tuple[int, int]]


class Stop(NamedTuple):
    kind: str
    end: int


def entries_of(names: Iterable[str]) -> dict[str, int]:
    """Return the extremity at which each gene is entered, on either strand."""
    return {
        gene: 2 * number + side
        for number, name in enumerate(names)
        for side, gene in enumerate((name, f"-{name}"))
    }


def partners_of(rows: Iterable[EndRow]) -> dict[int, int]:
    """Map each extremity to the one that it is joined to. A telomere is its own partner."""
    joins = {}
    for entries, circular in rows:
        for left, right in pairwise(entries):
            joins[left ^ 1], joins[right] = right, left ^ 1
        first, last = entries[0], entries[-1] ^ 1
        joins[first], joins[last] = (last, first) if circular else (first, last)
    return joins


def indel_distance(source: Partners, target: Partners) -> int:
    """Return the DCJ-indel distance, without the step for each circle that shares no gene.

    Adjacencies that both genomes have may be left out. As for DCJ alone, the distance is the number
    of shared genes less that of cycles, and the paths of the adjacency graph add half their excess.
    """
    cycles, paths = _overlay(source, target)
    shared_ends = len(source.keys() & target.keys())
    paths_by_kind = Counter(map(_kind, paths))
    return _half_up(shared_ends + _excess(paths_by_kind)) - cycles


def pairings_of_ends(source: Partners, target: Partners) -> Iterator[Pairs]:
    """Yield each pairing of the `a` ends and of the `b` ends that gives the least distance."""
    _, paths = _overlay(source, target)
    picks: list[int] = []
    while True:
        pairs, options = _complete(paths, picks)
        yield pairs
        # Count on like an odometer, whose wheels have as many places as there were options.
        picks += [0] * (len(options) - len(picks))
        while picks and picks[-1] + 1 == options[len(picks) - 1]:
            picks.pop()
        if not picks:
            return
        picks[-1] += 1


def _overlay(source: Partners, target: Partners) -> tuple[int, list[tuple[Stop, Stop]]]:
    """Return the number of cycles of two genomes, and the two stops of each path."""
    sides = (source, "A", "b"), (target, "B", "a")
    seen: set[int] = set()

    def follow(end: int, side: int) -> Stop | None:
        while True:
            seen.add(end)
            joins, telomere, foreign = sides[side]
            if (other := joins.get(end)) is None:
                return Stop(foreign, end)
            if other == end:
                return Stop(telomere, end)
            if other in seen:
                return None
            end, side = other, 1 - side

    cycles, paths = 0, []
    for end in chain(source, target):
        if end not in seen:
            if (one := follow(end, 0)) and (other := follow(end, 1)):
                paths.append((one, other))
            else:
                cycles += 1
    return cycles, paths


def _kind(path: tuple[Stop, Stop]) -> str:
    one, other = path[0].kind, path[1].kind
    return one + other if one <= other else other + one


def _excess(paths: Counter[str]) -> int:
    return paths["ab"] + max(paths["Aa"], paths["Ba"]) + max(paths["Ab"], paths["Bb"]) - paths["AB"]


def _half_up(number: int) -> int:
    return (number + 1) // 2


def _complete(paths: list[tuple[Stop, Stop]], picks: Sequence[int]) -> tuple[Pairs, list[int]]:
    """Return the completion that `picks` chooses, and how many options each join had.

    A path between two `a` ends, or two `b` ends, closes on itself. Any other join makes one more
    gene's worth of ends shared, so it must take one off the rest of the formula.
    """
    pairs: Pairs = []
    options: list[int] = []
    tally: Counter[str] = Counter()
    # By the kinds of a stop and of its path's far stop: the far stop of each.
    loose: defaultdict[tuple[str, str], dict[Stop, Stop]] = defaultdict(dict)

    def add(one: Stop, other: Stop) -> None:
        if one.kind == other.kind and one.kind in "ab":
            pairs.append((one.end, other.end))
            return
        tally[_kind((one, other))] += 1
        loose[one.kind, other.kind][one], loose[other.kind, one.kind][other] = other, one

    def take(near: Stop, far: Stop) -> None:
        tally[_kind((near, far))] -= 1
        del loose[near.kind, far.kind][near], loose[far.kind, near.kind][far]

    for path in paths:
        add(*path)
    for side, far_kind in [(side, far) for side in "ab" for far in "abAB" if far != side]:
        while group := loose[side, far_kind]:
            wanted = _half_up(_excess(tally)) - 1
            near, far = next(reversed(group.items()))
            take(near, far)
            fitting = []
            for kind in "abAB":
                if others := loose[side, kind]:
                    other = next(reversed(others.items()))
                    after = tally + Counter([_kind((far, other[1]))]) - Counter([_kind(other)])
                    if _half_up(_excess(after)) == wanted:
                        fitting.append(others)
            pick = picks[len(options)] if len(options) < len(picks) else 0
            options.append(sum(map(len, fitting)))
            partners = chain.from_iterable(reversed(others.items()) for others in fitting)
            partner, beyond = next(islice(partners, pick, None))
            take(partner, beyond)
            pairs.append((near.end, partner.end))
            add(far, beyond)
    return pairs, options


# --- From genomes to the states of the DCJ space of one completion, and back.

Circles = tuple[tuple[Block, ...], ...]
"""A completion: each stretch that is deleted or inserted in one step, closed into a circle."""


def partners_in_blocks(layout: Layout, genome: Blocks) -> dict[int, int]:
    pairs = chain.from_iterable(layout.junctions(*chromosome) for chromosome in genome)
    return {a: b for pair in pairs for a, b in (pair, pair[::-1])}


def source_and_target(layout: Layout, source: State) -> tuple[Blocks, Blocks]:
    """Return the source and the target, cut into the same blocks."""
    return layout.blocks(source), layout.blocks((), source)


def lone_circles(one: Blocks, other: Blocks) -> list[frozenset[int]]:
    """Return the extremities of each circle that shares no gene with the other genome."""
    held = [{end for row, _ in genome for block in row for end in block} for genome in (one, other)]
    circles = (frozenset(chain(*row)) for row, circular in [*one, *other] if circular)
    return [ends for ends in circles if ends.isdisjoint(held[0]) or ends.isdisjoint(held[1])]


def state_distance(layout: Layout, source: State) -> int:
    """Return the DCJ-indel distance from a state to the target."""
    genomes = source_and_target(layout, source)
    partners = (partners_in_blocks(layout, genome) for genome in genomes)
    return indel_distance(*partners) + len(lone_circles(*genomes))


def completions_of(layout: Layout, source: State) -> Iterator[Circles]:
    """Yield the completions that give shortest scenarios. A lone circle is its own stretch."""
    genomes = source_and_target(layout, source)
    blocks = (block for genome in genomes for row, _ in genome for block in row)
    across = {a: b for block in blocks for a, b in (block, block[::-1])}
    for pairs in pairings_of_ends(*(partners_in_blocks(layout, genome) for genome in genomes)):
        partners = {a: b for pair in pairs for a, b in (pair, pair[::-1])}
        circles = []
        for entry in sorted(partners):
            circle = []
            while entry in partners:
                circle.append((entry, across[entry]))
                del partners[entry]
                entry = partners.pop(across[entry])
            circles.append(tuple(circle))
        yield tuple(filter(None, circles))


class _Stretch(NamedTuple):
    circle: tuple[Block, ...]
    ends: frozenset[int]
    joins: dict[int, int]
    """Of its circle."""
    sign: dict[int, int]
    """The joins of the space that all hold just if the genome lacks it."""


class CompletedCoding:
    """In the space, a stretch that a genome lacks is a circle beside its chromosomes.

    A lone circle is the same whether it is there or not, so it gets a switch: four ends of no
    gene, which one step turns over.
    """

    def __init__(self, layout: Layout, source: State, circles: Circles) -> None:
        self._layout, self._source = layout, source
        self._cuts = tuple(chain(source, *circles))
        genomes = layout.blocks(source, self._cuts), layout.blocks((), self._cuts)
        self._blocks = sorted({tuple(sorted(b)) for g in genomes for row, _ in g for b in row})
        self.ends = list(chain.from_iterable(self._blocks))
        self.numbers = {end: number for number, end in enumerate(self.ends)}
        self._size, self._stretches = len(self.ends), []
        lone = set(lone_circles(*genomes))
        for circle in circles:
            sign = joins = self._renumber(partners_in_blocks(layout, [(list(circle), True)]))
            if frozenset(chain(*circle)) in lone:
                a, b, c, d = range(self._size, self._size + 4)
                sign, self._size = {a: d, d: a, b: c, c: b}, self._size + 4
            self._stretches.append(_Stretch(circle, frozenset(joins), joins, sign))
        self._signs = [(itemgetter(*s.sign), tuple(s.sign.values())) for s in self._stretches]
        self._stretch_at = {end: i for i, s in enumerate(self._stretches) for end in s.sign}
        target, unseen = self.encode(()), 2 * len(layout.genes)
        assert target is not None
        self._target = target
        lost = [end for end in self.ends if end >= 2 * (layout.reserve or 0)]
        self._last: tuple[Matching, State, list[int]] = target, (), [*lost, unseen, unseen + 1]
        """A state of the space, that state restored, and the sorted ends of its reserve."""

    def _renumber(self, joins: dict[int, int]) -> dict[int, int]:
        return {self.numbers[a]: self.numbers[b] for a, b in joins.items()}

    def space(self) -> Dcj:
        source = self.encode(self._source)
        assert source is not None
        return Dcj(source, self._target)

    def can_cut(self, end: int) -> bool:
        return end in self.numbers

    def encode(self, state: State) -> Matching | None:
        """Return None for a state that lacks part of a stretch, or cuts where no path does."""
        joins = partners_in_blocks(self._layout, self._layout.blocks(state, self._cuts))
        if not joins.keys() <= self.numbers.keys():
            return None
        partners = {end: end ^ 1 for end in range(len(self.ends), self._size)}
        partners |= self._renumber(joins)
        for stretch in self._stretches:
            if partners.keys().isdisjoint(stretch.ends):
                partners |= stretch.joins | stretch.sign
            elif stretch.sign.items() <= partners.items():
                return None  # a stretch as a circle of its own is as good as gone
        if len(partners) < self._size:
            return None
        return as_matching([partners[end] for end in range(self._size)])

    def restore(self, partners: Matching) -> State:
        """Return the instance's state, by editing the last one, which is mostly one step away."""
        before, state, was_absent = self._last
        changed = list(differences(before, partners))
        moved = [
            self.ends[number]
            for stretch in self._toggled_stretches(before, partners, changed)
            for number in self._stretches[stretch].ends
        ]
        absent = was_absent.copy() if moved else was_absent
        for end in moved:
            if absent[at := bisect_left(absent, end)] == end:
                del absent[at]
            else:
                absent.insert(at, end)
        rings = [(ring, bisect_left(ring, end)) for ring in (was_absent, absent) for end in moved]
        touched = {ring[at + side] for ring, at in rings for side in (-1, 0, 1)}
        touched.update(self.ends[number] for number in changed if number < len(self.ends))
        parted = self._pairs(before, was_absent, touched)
        made = self._pairs(partners, absent, touched)
        self._last = partners, (state := apply_diff(state, parted - made, made - parted)), absent
        return state

    def _pairs(self, partners: Matching, absent: list[int], ends: set[int]) -> set[Pair]:
        """Return the adjacencies of a state at `ends`. The `absent` extremities are its reserve."""
        pairs = set()
        for end in ends:
            if absent[at := bisect_left(absent, end)] == end:
                other = absent[(at + 1) % len(absent) if end % 2 else at - 1]
            else:
                other = self.ends[partners[self.numbers[end]]]
            if other != self._layout.partners[end]:
                pairs.add((min(end, other), max(end, other)))
        return pairs

    def chromosomes(self, state: Matching) -> Blocks:
        """Return the chromosomes of a state, with a circle for each stretch that it lacks."""
        absent = (s.circle for i, s in enumerate(self._stretches) if self._lacks(state, i))
        held = self._layout.blocks(self.restore(state), self._cuts)
        return [*held, *((list(circle), True) for circle in absent)]

    def joins(self, before: Matching, after: Matching) -> list[Pair]:
        return new_adjacencies(before, after, self.ends)

    def indel(self, before: Matching, after: Matching) -> EventKey | None:
        for stretch in self._toggled_stretches(before, after, differences(before, after)):
            ends = tuple(sorted(chain(*self._stretches[stretch].circle)))
            return "deletion" if self._lacks(after, stretch) else "insertion", ends
        return None

    def _toggled_stretches(
        self, before: Matching, after: Matching, changed: Iterable[int]
    ) -> list[int]:
        """Return the stretches that only one of two states lacks, given where they differ."""
        near = dict.fromkeys(self._stretch_at[end] for end in changed if end in self._stretch_at)
        return [i for i in near if self._lacks(before, i) != self._lacks(after, i)]

    def _lacks(self, state: Matching, stretch: int) -> bool:
        get, joined = self._signs[stretch]
        return bool(get(state) == joined)
