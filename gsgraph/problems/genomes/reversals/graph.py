"""The breakpoint graph of a signed order, and Hannenhalli and Pevzner's distance.

An order of 1..n has n + 1 gaps, which its graph joins into cycles. Cycles whose gaps alternate
form a component. Its distance from 1..n is n + 1 - cycles + hurdles + fortress.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, groupby
from typing import NamedTuple

Order = tuple[int, ...]
Cycle = list[int]
"""Its gaps in turn, from its first: twice the gap, plus 1 if it is crossed to the left."""
Cuts = tuple[int, int]
"""The two gaps of a reversal."""
Ring = tuple[int, ...]
"""The unoriented components as they are met around the circle, each stretch of one named once."""


class Graph(NamedTuple):
    distance: int
    cycles: list[Cycle]
    """Those of two gaps or more."""
    unoriented: list[list[Cycle]]
    """The components in which no cycle crosses a gap to the left."""


def ends_of(order: Order) -> list[int]:
    """Gap g lies between the ends at places 2g and 2g + 1. In 1..n those are 2g and 2g + 1."""
    ends = [0]
    for x in order:
        ends += (2 * x - 1, 2 * x) if x > 0 else (-2 * x, -2 * x - 1)
    ends.append(len(ends))
    return ends


def breakpoint_graph(order: Order) -> Graph:
    ends = ends_of(order)
    place = sorted(range(len(ends)), key=ends.__getitem__)
    cycles: list[Cycle] = []
    met, steps, stuck = [False] * (len(order) + 1), 0, False
    for start in range(0, len(ends), 2):
        if not met[start >> 1] and ends[start] != ends[start + 1] ^ 1:
            cycle, at, sides = [], start, 0
            while not met[gap := at >> 1]:
                met[gap] = True
                cycle.append(at)
                sides |= at
                at = place[ends[at ^ 1] ^ 1]
            cycles.append(cycle)
            steps += len(cycle) - 1
            stuck = stuck or not sides & 1
    if not stuck:
        return Graph(steps, cycles, [])
    unoriented = [c for c in components(cycles) if not any(at & 1 for cycle in c for at in cycle)]
    return Graph(steps + obstacles(_ring(unoriented)[0]), cycles, unoriented)


def components(cycles: list[Cycle]) -> Iterator[list[Cycle]]:
    """Components nest, so a stack finds them."""
    begun: list[list[int]] = []  # each with its first place, its gaps to come, and its cycles
    for at, number in sorted((at, n) for n, cycle in enumerate(cycles) for at in cycle):
        first = cycles[number][0]
        if at == first:
            begun.append([first, len(cycles[number]), number])
        while begun[-1][0] > first:
            _, to_come, *members = begun.pop()
            begun[-1][1] += to_come
            begun[-1] += members
        begun[-1][1] -= 1
        if not begun[-1][1]:
            yield [cycles[member] for member in begun.pop()[2:]]


def gaps_of(component: list[Cycle]) -> list[int]:
    return sorted(at >> 1 for cycle in component for at in cycle)


def _ring(unoriented: list[list[Cycle]]) -> tuple[Ring, list[tuple[int, int]]]:
    """The ring, and the first and last gap of each stretch. The first may go round the end."""
    owners = sorted((gap, number) for number, c in enumerate(unoriented) for gap in gaps_of(c))
    runs = [list(run) for _, run in groupby(owners, key=lambda owner: owner[1])]
    if len(runs) > 1 and runs[0][0][1] == runs[-1][0][1]:
        runs[0] = runs.pop() + runs[0]
    return tuple(run[0][1] for run in runs), [(run[0][0], run[-1][0]) for run in runs]


@lru_cache(maxsize=1 << 12)
def obstacles(ring: Ring) -> int:
    """Hurdles + fortress. A hurdle is a component with a single stretch."""
    stretches = Counter(ring)
    hurdles = [i for i, number in enumerate(ring) if stretches[number] == 1]
    # A superhurdle alone keeps the component around it from being a hurdle.
    supers = (
        ring[i - 1] == ring[(i + 1) % len(ring)] and stretches[ring[i - 1]] == 2 for i in hurdles
    )
    return len(hurdles) + (len(hurdles) % 2 == 1 and all(supers))


class Clearing(NamedTuple):
    """The useful reversals that split no cycle, but take away hurdles."""

    within: list[list[int]]
    """Each has the gaps of a cycle, any two of which will do."""
    between: list[tuple[list[int], list[int]]]
    """Any gap of the one list will do with any of the other."""
    hurdles: list[list[int]]
    """The gaps of each, with those that it encloses."""


def clearing(graph: Graph, n: int) -> Clearing:
    if not graph.unoriented:
        return Clearing([], [], [])
    ring, spans = _ring(graph.unoriented)
    around = [*range(n + 1)] * 2
    zones = []
    for (first, last), (following, _) in zip(spans, [*spans[1:], spans[0]], strict=True):
        zones.append(around[first : first + (last - first) % (n + 1) + 1])
        zones.append(around[last + 1 : last + (following - last) % (n + 1)])
    alone, pairs = _useful(ring)
    return Clearing(
        [[at >> 1 for at in cycle] for number in alone for cycle in graph.unoriented[number]],
        [(zones[i], zones[j]) for i, j in pairs if zones[i] and zones[j]],
        [zones[2 * i] for i, number in enumerate(ring) if ring.count(number) == 1],
    )


@lru_cache(maxsize=1 << 10)
def _useful(ring: Ring) -> tuple[list[int], list[tuple[int, int]]]:
    """The components that it pays to orient alone, and the zones between which it pays to reverse.

    Zone 2i is stretch i, and zone 2i + 1 what follows it. A reversal between two zones costs a
    cycle, and orients each component that it starts in, ends in or cuts in two. So whether it
    helps depends on the zones alone.
    """

    def saved(oriented: set[int]) -> int:
        rest = [number for number, _ in groupby(x for x in ring if x not in oriented)]
        return obstacles(ring) - obstacles(tuple(rest[len(rest) > 1 and rest[0] == rest[-1] :]))

    def touched(i: int, j: int) -> set[int]:
        inside, outside = ring[(i + 1) // 2 : j // 2 + 1], ring[: i // 2 + 1] + ring[(j + 1) // 2 :]
        return set(inside) & set(outside)

    hurdles = {2 * i for i, number in enumerate(ring) if ring.count(number) == 1}
    pairs = (pair for pair in combinations(range(2 * len(ring)), 2) if hurdles.intersection(pair))
    alone = [number for number in sorted(set(ring)) if saved({number}) == 1]
    return alone, [pair for pair in pairs if saved(touched(*pair)) == 2]
