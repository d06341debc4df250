"""The space of reversals. No closed form counts its paths, so it is searched and swept."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import chain, combinations, product
from operator import neg

from gsgraph.problems.genomes.reversals.graph import Cuts, Graph, Order, breakpoint_graph, clearing
from gsgraph.problems.genomes.reversals.guide import guided
from gsgraph.problems.genomes.reversals.parts import Parts
from gsgraph.problems.space import Outlook, Space

_KEPT_BYTES = 8 << 20


def _reversals(order: Order, cuts: Iterable[Cuts]) -> Iterator[Order]:
    """`_reversed` for many cuts, which share one mirror image."""
    mirror, n = tuple(map(neg, reversed(order))), len(order)
    for i, j in cuts:
        if i > j:
            i, j = j, i
        yield order[:i] + mirror[n - j : n - i] + order[j:]


def _reversed(order: Order, cuts: Cuts) -> Order:
    i, j = sorted(cuts)
    return (*order[:i], *map(neg, reversed(order[i:j])), *order[j:])


@lru_cache(maxsize=8)
def _numbering(goal: Order) -> dict[int, int] | None:
    """The names under which `goal` is 1..n, or None if it is that already."""
    places = {sign * x: sign * place for place, x in enumerate(goal, 1) for sign in (1, -1)}
    return None if all(x == place for x, place in places.items()) else places


def relative(order: Order, goal: Order) -> Order:
    numbering = _numbering(goal)
    return order if numbering is None else tuple(map(numbering.__getitem__, order))


def _splitting(graph: Graph) -> Iterator[Cuts]:
    """Between two gaps that a cycle crosses in opposite directions. Most of these are steps."""
    for cycle in graph.cycles:
        leftwards = [at >> 1 for at in cycle if at & 1]
        yield from product([at >> 1 for at in cycle if not at & 1], leftwards)


def _clearing(graph: Graph, n: int) -> Iterator[Cuts]:
    within, between, _ = clearing(graph, n)
    return chain(*(combinations(gaps, 2) for gaps in within), *(product(*two) for two in between))


class Reversals(Space[Order]):
    def __init__(self, source: Order, target: Order) -> None:
        self._kept = lru_cache(_KEPT_BYTES // (50 * len(source) + 300))(breakpoint_graph)
        super().__init__(source, target)

    @property
    def state_bytes(self) -> int:
        return 24 * len(self.source)

    @property
    def has_parts(self) -> bool:
        """Whether the components of the source are independent, and the target is 1..n."""
        return not (_numbering(self.target) or self._kept(self.source).unoriented)

    def parts(self) -> Parts:
        return Parts(self.source, self._kept(self.source))

    @property
    def effort(self) -> float:
        return 10 + 0.7 * len(self.source) + 0.7 * self.distance

    def gap(self, a: Order, b: Order) -> int:
        return self._kept(relative(a, b)).distance

    def steps(self, state: Order, goal: Order) -> Iterator[Order]:
        graph = self._kept(relative(state, goal))
        for other in _reversals(state, _splitting(graph)):
            self.spend()
            if self.gap(other, goal) < graph.distance:
                yield other
        yield from _reversals(state, _clearing(graph, len(state)))

    def likely_steps(self, state: Order, left: int) -> Iterator[Order]:
        """Whether a reversal made a hurdle is seen once, when the state's own turn comes."""
        graph = breakpoint_graph(relative(state, self.target))
        if graph.distance != left:
            return iter(())
        if not graph.unoriented:
            return _reversals(state, _splitting(graph))
        return _reversals(state, chain(_splitting(graph), _clearing(graph, len(state))))

    def outlook(self, state: Order, left: int) -> Outlook[Order] | None:
        graph = breakpoint_graph(relative(state, self.target))
        if graph.distance != left:
            return None
        return guided(graph, len(state), partial(_reversed, state))

    def neighbours(self, state: Order) -> Iterator[Order]:
        return _reversals(state, combinations(range(len(state) + 1), 2))
