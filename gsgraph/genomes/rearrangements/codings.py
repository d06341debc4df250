"""From states as differences from the target to the states of a space, and back."""

from collections.abc import Collection, Sequence
from itertools import chain, compress, count, pairwise
from operator import ne, neg

from gsgraph.core.errors import InputError
from gsgraph.genomes.layout import Block, Blocks, Layout, Pair, State, apply_diff
from gsgraph.genomes.rearrangements.dcj import Dcj, Matching, as_matching, differences
from gsgraph.genomes.rearrangements.reversals import Order, Reversals

NO_STEP = "two genomes in a row of the path are not one step apart; `gsgraph verify` says more"


class DcjCoding:
    """Numbers the extremities that can change. No shortest path parts a shared adjacency."""

    def __init__(self, layout: Layout, ends: Sequence[int]) -> None:
        self._layout, self.ends = layout, ends
        self.numbers = {end: number for number, end in enumerate(ends)}
        self.target = as_matching([self.numbers[layout.partners[end]] for end in ends])
        self._last: tuple[Matching, State] = self.target, ()

    def space(self, source: State) -> Dcj:
        return Dcj(self.encode(source), self.target)

    def holds(self, state: State) -> bool:
        return all(map(self.numbers.__contains__, chain.from_iterable(state)))

    def encode(self, state: State) -> Matching:
        partners, numbers = list(self.target), self.numbers
        for a, b in state:
            partners[numbers[a]], partners[numbers[b]] = numbers[b], numbers[a]
        return as_matching(partners)

    def restore(self, partners: Matching) -> State:
        """Return the instance's state, by editing the last one, which is mostly one step away."""
        ends, target = self.ends, self.target
        last_partners, last_state = self._last
        changed = list(differences(last_partners, partners))

        def not_in_target(joined: Matching) -> list[Pair]:
            return [(ends[a], ends[joined[a]]) for a in changed if a <= joined[a] != target[a]]

        state = apply_diff(last_state, not_in_target(last_partners), not_in_target(partners))
        self._last = partners, state
        return state

    def chromosomes(self, state: Matching) -> Blocks:
        return self._layout.blocks(self.restore(state), _as_cuts(self.ends))

    def joins(self, before: Matching, after: Matching) -> list[Pair]:
        return new_adjacencies(before, after, self.ends)

    def indel(self, before: Matching, after: Matching) -> None:
        return None


def new_adjacencies(before: Matching, after: Matching, ends: Sequence[int]) -> list[Pair]:
    """Return the adjacencies that a step makes. `ends` names the places of a matching."""
    if not 2 <= len(changed := list(differences(before, after))) <= 4:
        raise InputError(NO_STEP)
    return [(ends[a], ends[after[a]]) for a in changed if a <= after[a] < len(ends)]


def _as_cuts(ends: Collection[int]) -> State:
    return tuple((end, end) for end in ends)


class ReversalCoding:
    """The circle is cut at `ends` into blocks. The last is fixed, and the others are 1, 2, ..."""

    def __init__(self, layout: Layout, ends: Collection[int]) -> None:
        self._layout, self._partners = layout, layout.partners
        self._ends = set(ends) or {0, len(layout.partners) - 1}
        firsts = sorted(end for end in self._ends if end % 2 == 0)
        lasts = [self._partners[following] for following in [*firsts[1:], firsts[0]]]
        *moving, self._fixed = zip(firsts, lasts, strict=True)
        self._blocks: dict[int, Block] = {}
        for number, (first, last) in enumerate(moving, 1):
            self._blocks[number], self._blocks[-number] = (first, last), (last, first)
        self._entered_at = {entry: number for number, (entry, _) in self._blocks.items()}
        self.target = tuple(range(1, len(moving) + 1))

    def space(self, source: State) -> Reversals:
        return Reversals(self.encode(source), self.target)

    def holds(self, state: State) -> bool:
        return self._ends.issuperset(chain.from_iterable(state))

    def encode(self, state: State) -> Order:
        joined = dict(state) | {b: a for a, b in state}
        order, end = [], self._fixed[1]
        for _ in self.target:
            order.append(self._entered_at[joined.get(end, self._partners[end])])
            end = self._blocks[order[-1]][1]
        return tuple(order)

    def junctions(self, order: Order) -> list[Pair]:
        """Return the two extremities at each gap."""
        blocks = [self._fixed, *self.blocks(order), self._fixed]
        return [(left[1], right[0]) for left, right in pairwise(blocks)]

    def blocks(self, order: Order) -> list[Block]:
        """Return the blocks of an order, without the fixed one."""
        return list(map(self._blocks.__getitem__, order))

    def restore(self, order: Order) -> State:
        joined = self.junctions(order)
        return tuple(sorted((min(a, b), max(a, b)) for a, b in joined if self._partners[a] != b))

    def chromosomes(self, state: Order) -> Blocks:
        """Return the chromosome, with empty blocks at fixed ends to tell it from its mirror."""
        [(blocks, circular)] = self._layout.blocks(self.restore(state), _as_cuts(self._ends))
        if not self._layout.capped:
            return [(blocks, circular)]
        cap = 2 * len(self._layout.genes)
        return [([(-2, cap + 1), *blocks, (cap, -1)], False)]

    def joins(self, before: Order, after: Order) -> list[Pair]:
        """Return the two adjacencies that a reversal makes, at its start and at its end."""
        changed = list(compress(count(), map(ne, before, after)))
        if not changed:
            raise InputError(NO_STEP)
        start, stop = changed[0], changed[-1] + 1
        if after[start:stop] != tuple(map(neg, reversed(before[start:stop]))):
            raise InputError(NO_STEP)

        def block_at(place: int) -> Block:
            return self._blocks[after[place]] if 0 <= place < len(after) else self._fixed

        return [(block_at(gap - 1)[1], block_at(gap)[0]) for gap in (start, stop)]

    def indel(self, before: Order, after: Order) -> None:
        return None
