"""Without hurdles, each component of an order is sorted on its own, and their steps interleave."""

from collections.abc import Sequence

from gsgraph.problems.genomes.reversals.graph import Graph, Order, components, ends_of, gaps_of


class Parts:
    """Each component as a short order of its own, whose target is 1, 2, ..."""

    def __init__(self, order: Order, graph: Graph) -> None:
        ends = ends_of(order)
        self._size = len(ends)
        self._ends: list[list[int]] = []
        self.orders: list[Order] = []
        for component in components(graph.cycles):
            own = [end for gap in gaps_of(component) for end in ends[2 * gap : 2 * gap + 2]]
            self._ends.append(sorted(own))
            rank = {end: number for number, end in enumerate(self._ends[-1])}
            ranks = [rank[end] for end in (own if own[0] < own[-1] else reversed(own))]
            self.orders.append(tuple(map(_entered_at, ranks[1:-1:2])))

    def joined(self, orders: Sequence[Order]) -> Order:
        """The whole order in which each component is as in `orders`."""
        partners = [end ^ 1 for end in range(self._size)]
        for names, order in zip(self._ends, orders, strict=True):
            ends = [names[end] for end in ends_of(order)]
            for a, b in zip(ends[::2], ends[1::2], strict=True):
                partners[a], partners[b] = b, a
        whole, entry = [], partners[0]
        while entry != self._size - 1:
            whole.append(_entered_at(entry))
            entry = partners[entry + 1 if entry % 2 else entry - 1]
        return tuple(whole)


def _entered_at(end: int) -> int:
    return (end + 1) // 2 if end % 2 else -(end // 2)
