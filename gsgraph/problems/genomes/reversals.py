"""Signed permutations under reversals, with Hannenhalli and Pevzner's distance.

An order of 1..n has n + 1 gaps, which its breakpoint graph joins into cycles. Its distance from
1..n is n + 1 - cycles + hurdles + fortress. No closed form is known for the number of shortest
paths, so the space is searched and swept.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, combinations, groupby, product
from operator import neg
from typing import NamedTuple

from gsgraph.problems.space import Space

Order = tuple[int, ...]
Cycle = tuple[list[int], list[int]]
"""The gaps that it crosses to the right, and those to the left. With both, it is oriented."""

_KEPT_BYTES = 32 << 20


class Graph(NamedTuple):
    distance: int
    cycles: list[Cycle]
    """Those of two gaps or more."""
    unoriented: list[list[int]]
    """The gaps of each component that has no oriented cycle."""


def breakpoint_graph(order: Order) -> Graph:
    ends = [0]
    for x in order:
        ends += (2 * x - 1, 2 * x) if x > 0 else (-2 * x, -2 * x - 1)
    ends.append(len(ends))
    place = sorted(range(len(ends)), key=ends.__getitem__)
    cycles: list[Cycle] = []
    cycle_of, steps, stuck = [-1] * (len(order) + 1), 0, False
    for start in range(len(cycle_of)):
        if cycle_of[start] < 0 and ends[2 * start] != ends[2 * start + 1] ^ 1:
            cycle: Cycle = ([], [])
            at, number = 2 * start, len(cycles)
            while cycle_of[gap := at >> 1] < 0:
                cycle_of[gap] = number
                cycle[at & 1].append(gap)
                at = place[ends[at ^ 1] ^ 1]
                steps += 1
            cycles.append(cycle)
            stuck = stuck or not cycle[1]
    unoriented = _unoriented(cycle_of, cycles) if stuck else []
    return Graph(
        steps - len(cycles) + (_obstacles(unoriented) if unoriented else 0), cycles, unoriented
    )


def _unoriented(cycle_of: list[int], cycles: list[Cycle]) -> list[list[int]]:
    """Cycles whose gaps alternate form a component. Components nest, so a stack finds them."""
    found = []
    open_ones: list[list[int]] = []  # each with its first gap, its gaps to come, and its cycles
    for gap, number in enumerate(cycle_of):
        if number < 0:
            continue
        right, left = cycles[number]
        if gap == right[0]:
            open_ones.append([gap, len(right) + len(left), number])
        while open_ones[-1][0] > right[0]:
            _, to_come, *members = open_ones.pop()
            open_ones[-1][1] += to_come
            open_ones[-1] += members
        open_ones[-1][1] -= 1
        if not open_ones[-1][1]:
            members = open_ones.pop()[2:]
            if not any(cycles[member][1] for member in members):
                found.append([gap for member in members for gap in cycles[member][0]])
    return found


def _obstacles(unoriented: list[list[int]]) -> int:
    """A hurdle's gaps, around the circle, have no other unoriented component's among them."""
    owners = sorted((gap, number) for number, gaps in enumerate(unoriented) for gap in gaps)
    ring = [number for number, _ in groupby(number for _, number in owners)]
    ring = ring[1:] if len(ring) > 1 and ring[0] == ring[-1] else ring
    stretches = Counter(ring)
    hurdles = [i for i, number in enumerate(ring) if stretches[number] == 1]
    # A superhurdle alone keeps the component around it from being a hurdle.
    supers = (
        ring[i - 1] == ring[(i + 1) % len(ring)] and stretches[ring[i - 1]] == 2 for i in hurdles
    )
    return len(hurdles) + (len(hurdles) % 2 == 1 and all(supers))


def _reversals(order: Order, cuts: Iterable[tuple[int, int]]) -> Iterator[Order]:
    """`order` reversed between each pair of gaps."""
    mirror, n = tuple(map(neg, reversed(order))), len(order)
    for i, j in cuts:
        if i > j:
            i, j = j, i
        yield order[:i] + mirror[n - j : n - i] + order[j:]


@lru_cache(maxsize=8)
def _numbering(goal: Order) -> dict[int, int] | None:
    """The names under which `goal` is 1..n, or None if it is that already."""
    places = {sign * x: sign * place for place, x in enumerate(goal, 1) for sign in (1, -1)}
    return None if all(x == place for x, place in places.items()) else places


def _relative(order: Order, goal: Order) -> Order:
    numbering = _numbering(goal)
    return order if numbering is None else tuple(map(numbering.__getitem__, order))


class Reversals(Space[Order]):
    def __init__(self, source: Order, target: Order) -> None:
        # A sweep asks for a state's graph once for each step into it, and once to leave it.
        self._graph = lru_cache(_KEPT_BYTES // (50 * len(source) + 300))(breakpoint_graph)
        super().__init__(source, target)

    @property
    def state_bytes(self) -> int:
        return 24 * len(self.source)

    def gap(self, a: Order, b: Order) -> int:
        return self._graph(_relative(a, b)).distance

    def steps(self, state: Order, goal: Order) -> Iterator[Order]:
        order, graph_of = _relative(state, goal), self._graph
        graph = graph_of(order)
        names = () if order is state else (0, *goal, *map(neg, reversed(goal)))
        for other in _reversals(order, _candidates(graph, len(order))):
            if graph_of(other).distance < graph.distance:
                yield other if order is state else tuple(map(names.__getitem__, other))
            else:
                self.spend()

    def neighbours(self, state: Order) -> Iterator[Order]:
        return _reversals(state, combinations(range(len(state) + 1), 2))


def _candidates(graph: Graph, n: int) -> Iterator[tuple[int, int]]:
    """Pairs of gaps, the likeliest first. Without hurdles, a useful reversal splits a cycle."""
    splitting = chain.from_iterable(product(*cycle) for cycle in graph.cycles)
    if not graph.unoriented:
        return splitting
    within = ((gaps[0], gaps[1]) for gaps in graph.unoriented)
    between = combinations([gaps[0] for gaps in graph.unoriented], 2)
    return _once(chain(splitting, within, between, combinations(range(n + 1), 2)))


def _once(pairs: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    seen = set()
    for pair in pairs:
        if (gaps := (min(pair), max(pair))) not in seen:
            seen.add(gaps)
            yield gaps
