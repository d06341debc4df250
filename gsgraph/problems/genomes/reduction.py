"""From states as differences from the target to the states of a space, and back."""

from collections.abc import Collection, Sequence
from itertools import chain, pairwise

from gsgraph.problems.genomes.dcj import Dcj, Matching
from gsgraph.problems.genomes.layout import Layout, State
from gsgraph.problems.genomes.reversals import Order, Reversals, breakpoint_graph


class DcjCoding:
    """Only `ends` can change. No shortest path parts two ends that both genomes join."""

    def __init__(self, layout: Layout, ends: Sequence[int]) -> None:
        self._ends = ends
        self._numbers = {end: number for number, end in enumerate(ends)}
        self.target = tuple(self._numbers[layout.partners[end]] for end in ends)

    def space(self, source: State) -> Dcj:
        return Dcj(self.encode(source), self.target)

    def holds(self, state: State) -> bool:
        return all(map(self._numbers.__contains__, chain.from_iterable(state)))

    def encode(self, state: State) -> Matching:
        partners, numbers = list(self.target), self._numbers
        for a, b in state:
            partners[numbers[a]], partners[numbers[b]] = numbers[b], numbers[a]
        return tuple(partners)

    def restore(self, partners: Matching) -> State:
        ends, target = self._ends, self.target
        return tuple((ends[a], ends[b]) for a, b in enumerate(partners) if a <= b != target[a])


class ReversalCoding:
    """The circle is cut at `ends` into blocks. The last is fixed, and the others are 1, 2, ..."""

    def __init__(self, layout: Layout, ends: Collection[int]) -> None:
        self._partners = layout.partners
        self._ends = set(ends) or {0, len(layout.partners) - 1}
        starts = sorted(end for end in self._ends if end % 2 == 0)
        rights = [self._partners[start] for start in [*starts[1:], starts[0]]]
        *moving, self._fixed = zip(starts, rights, strict=True)
        self._blocks = dict(enumerate(moving, 1)) | {
            -i: (b, a) for i, (a, b) in enumerate(moving, 1)
        }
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

    def restore(self, order: Order) -> State:
        blocks = [self._fixed, *map(self._blocks.__getitem__, order), self._fixed]
        joined = ((left[1], right[0]) for left, right in pairwise(blocks))
        return tuple(sorted((min(a, b), max(a, b)) for a, b in joined if self._partners[a] != b))


def coding(layout: Layout, operations: str, source: State | None) -> DcjCoding | ReversalCoding:
    """For the shortest paths from `source`, or with None for all paths."""
    every = range(len(layout.partners))
    ends = every if source is None else sorted(set(chain.from_iterable(source)))
    if operations == "dcj":
        return DcjCoding(layout, ends)
    merged = ReversalCoding(layout, ends)
    # To clear a hurdle, a shortest path may part two genes that both genomes have side by side.
    if source is not None and breakpoint_graph(merged.encode(source)).unoriented:
        return ReversalCoding(layout, every)
    return merged
