"""Signed permutations under reversals."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial
from itertools import accumulate, chain, combinations, groupby, product
from math import comb, exp, factorial, lgamma, log, prod, sqrt
from operator import neg
from typing import NamedTuple

from gsgraph.core.bits import from_flags, indices
from gsgraph.core.budget import Budget
from gsgraph.core.problem import Problem
from gsgraph.core.randomness import count_interleavings, locate_in_totals
from gsgraph.core.space import Outlook, S, Space
from gsgraph.engines.first_hit_paths import FirstHits
from gsgraph.engines.methods import Method, subject_methods
from gsgraph.engines.paths import Causes, Paths
from gsgraph.engines.search import DIRECT

# --- The breakpoint graph of a signed order, and Hannenhalli and Pevzner's distance.
#
# An order of 1..n has n + 1 gaps, which its graph joins into cycles. Cycles whose gaps alternate
# form a component. Its distance from 1..n is n + 1 - cycles + hurdles + fortress.

Order = tuple[int, ...]
Cycle = list[int]
"""Its gaps in turn, from its first: twice the gap, plus 1 if it is crossed to the left."""
Cuts = tuple[int, int]
"""The two gaps of a reversal."""
Ring = tuple[int, ...]
"""The unoriented components as they are met around the circle, each stretch of one named once."""


class BreakpointGraph(NamedTuple):
    distance: int
    cycles: list[Cycle]
    """Those of two gaps or more."""
    unoriented: list[list[Cycle]]
    """The components in which no cycle crosses a gap to the left."""


def extremities_of(order: Order) -> list[int]:
    """List the extremities in order. Gap g lies between the places 2g and 2g + 1."""
    ends = [0]
    for x in order:
        ends += (2 * x - 1, 2 * x) if x > 0 else (-2 * x, -2 * x - 1)
    ends.append(len(ends))
    return ends


def breakpoint_graph(order: Order) -> BreakpointGraph:
    """Return the cycles of an order, its unoriented components, and its reversal distance.

    References
    ----------
    - Hannenhalli and Pevzner (1999). Transforming cabbage into turnip. J. ACM 46, 1-27.
    """
    ends = extremities_of(order)
    place_of = sorted(range(len(ends)), key=ends.__getitem__)
    is_crossed = [False] * (len(order) + 1)
    cycles: list[Cycle] = []
    steps, has_unoriented_cycle = 0, False
    # `place ^ 1` is across the gap, and `end ^ 1` is the extremity that the target joins to `end`.
    for start in range(0, len(ends), 2):
        if is_crossed[start >> 1] or ends[start] == ends[start + 1] ^ 1:
            continue
        cycle, place, goes_left = [], start, 0
        while not is_crossed[gap := place >> 1]:
            is_crossed[gap] = True
            cycle.append(place)
            goes_left |= place & 1
            place = place_of[ends[place ^ 1] ^ 1]
        cycles.append(cycle)
        steps += len(cycle) - 1
        if not goes_left:
            has_unoriented_cycle = True
    if not has_unoriented_cycle:
        return BreakpointGraph(steps, cycles, [])
    unoriented = [component for component in components(cycles) if not _is_oriented(component)]
    ring, _ = _ring(unoriented)
    return BreakpointGraph(steps + count_obstacles(ring), cycles, unoriented)


def _is_oriented(component: list[Cycle]) -> bool:
    """Return whether some cycle of a component crosses a gap to the left."""
    return any(place & 1 for cycle in component for place in cycle)


def components(cycles: list[Cycle]) -> Iterator[list[Cycle]]:
    """Yield the cycles of each component, in one pass over the gaps from left to right.

    Components nest, so the unfinished ones form a stack. When the pass comes back to a cycle, that
    cycle overlaps every unfinished component that has begun since, and so they merge.
    """
    first_places: list[int] = []
    gaps_to_come: list[int] = []
    members: list[list[Cycle]] = []
    crossings = sorted((place, cycle) for cycle in cycles for place in cycle)
    for place, cycle in crossings:
        if place == cycle[0]:
            first_places.append(place)
            gaps_to_come.append(len(cycle))
            members.append([cycle])
        while first_places[-1] > cycle[0]:
            first_places.pop()
            inner_gaps, inner_members = gaps_to_come.pop(), members.pop()
            gaps_to_come[-1] += inner_gaps
            members[-1] += inner_members
        gaps_to_come[-1] -= 1
        if not gaps_to_come[-1]:
            del first_places[-1], gaps_to_come[-1]
            yield members.pop()


def gaps_of(component: list[Cycle]) -> list[int]:
    return sorted(at >> 1 for cycle in component for at in cycle)


def _ring(unoriented: list[list[Cycle]]) -> tuple[Ring, list[tuple[int, int]]]:
    """Return the ring, and the first and last gap of each stretch. The first may wrap around."""
    owner_of = {
        gap: number for number, component in enumerate(unoriented) for gap in gaps_of(component)
    }
    ring, spans = [], []
    for number, stretch in groupby(sorted(owner_of), key=owner_of.__getitem__):
        gaps = list(stretch)
        ring.append(number)
        spans.append((gaps[0], gaps[-1]))
    if len(ring) > 1 and ring[0] == ring[-1]:
        ring.pop()
        first_gap, _ = spans.pop()
        spans[0] = first_gap, spans[0][1]
    return tuple(ring), spans


@lru_cache(maxsize=1 << 12)
def count_obstacles(ring: Ring) -> int:
    """Count the hurdles, and 1 for a fortress. A hurdle is a component with a single stretch."""
    stretches = Counter(ring)
    hurdles = [i for i, number in enumerate(ring) if stretches[number] == 1]
    # A superhurdle alone keeps the component around it from being a hurdle.
    supers = (
        ring[i - 1] == ring[(i + 1) % len(ring)] and stretches[ring[i - 1]] == 2 for i in hurdles
    )
    is_fortress = len(hurdles) % 2 == 1 and all(supers)
    return len(hurdles) + 1 if is_fortress else len(hurdles)


class Clearing(NamedTuple):
    """The useful reversals that split no cycle, but take away hurdles."""

    within: list[list[int]]
    """Each has the gaps of a cycle, any two of which will do."""
    between: list[tuple[list[int], list[int]]]
    """Any gap of the one list will do with any of the other."""
    hurdles: list[list[int]]
    """The gaps of each, with those that it encloses."""


def hurdle_clearing(graph: BreakpointGraph, n: int) -> Clearing:
    """Find the reversals that remove hurdles without splitting a cycle."""
    if not graph.unoriented:
        return Clearing([], [], [])
    ring, spans = _ring(graph.unoriented)
    twice_around = [*range(n + 1)] * 2

    def gaps_from(first: int, last: int) -> list[int]:
        return twice_around[first : first + (last - first) % (n + 1) + 1]

    zones = []  # the gaps of each stretch, and then those between it and the next
    for (first, last), (following, _) in zip(spans, [*spans[1:], spans[0]], strict=True):
        zones += [gaps_from(first, last), gaps_from(last, following)[1:-1]]
    oriented_alone, zone_pairs = _useful_zones(ring)
    return Clearing(
        within=[
            [place >> 1 for place in cycle]
            for number in oriented_alone
            for cycle in graph.unoriented[number]
        ],
        between=[(zones[i], zones[j]) for i, j in zone_pairs if zones[i] and zones[j]],
        hurdles=[zones[zone] for zone in _hurdle_zones(ring)],
    )


def _hurdle_zones(ring: Ring) -> list[int]:
    """Return the zones that are the only stretch of their component."""
    return [2 * stretch for stretch, number in enumerate(ring) if ring.count(number) == 1]


@lru_cache(maxsize=1 << 10)
def _useful_zones(ring: Ring) -> tuple[list[int], list[tuple[int, int]]]:
    """Return the components worth orienting alone, and the zones worth reversing between.

    Zone 2i is stretch i, and zone 2i + 1 what follows it. A reversal between two zones costs a
    cycle, and orients each component that it starts in, ends in or cuts in two. So whether it
    helps depends on the zones alone.
    """
    alone = [number for number in sorted(set(ring)) if _obstacles_saved(ring, {number}) == 1]
    hurdles, pairs = set(_hurdle_zones(ring)), []
    for start, end in combinations(range(2 * len(ring)), 2):
        if start in hurdles or end in hurdles:
            # A stretch in which the reversal starts or ends is both inside and outside it.
            inside = ring[(start + 1) // 2 : end // 2 + 1]
            outside = ring[: start // 2 + 1] + ring[(end + 1) // 2 :]
            if _obstacles_saved(ring, set(inside) & set(outside)) == 2:
                pairs.append((start, end))
    return alone, pairs


def _obstacles_saved(ring: Ring, oriented: set[int]) -> int:
    """Return how many obstacles fewer there are once some components have been oriented."""
    rest = [number for number, _ in groupby(x for x in ring if x not in oriented)]
    if len(rest) > 1 and rest[0] == rest[-1]:  # one stretch goes round the end
        del rest[0]
    return count_obstacles(ring) - count_obstacles(tuple(rest))


# --- About how many reversal scenarios follow a state, and each of its steps.
#
# Without hurdles they are the DCJ scenarios that make no circle, so the DCJ count is the guide: a
# cycle of k steps has (k + 1)^(k - 1) of those. With hurdles it is rougher. The guess needs no
# proof. A poor one widens an estimate's interval, and does not bias it.

_Group = tuple[float, Callable[[float], tuple[Cuts, float]]]
"""Some reversals: their weight together, and from a point of [0, 1) to one and its share."""

ORIENTED = 0.5
"""About the share of a cycle's DCJ steps that are reversals."""
PER_GAP = 0.6
"""Times the gaps in a hurdle: about what the ways to clear it multiply the count by."""
CUT = 0.5
"""About the worth of cutting a hurdle alone, against merging two."""


def reversal_outlook(graph: BreakpointGraph, n: int, reverse: Callable[[Cuts], S]) -> Outlook[S]:
    """Guess the scenarios after each reversal. `reverse` makes the state after one."""
    groups: list[_Group] = []
    log_paths = 0.0
    for cycle in graph.cycles:
        log_paths += _log_ways(len(cycle) - 1)
        totals, opposed = _splits(bytes([at & 1 for at in cycle]))
        if totals:
            groups.append((totals[-1], partial(_split, cycle, totals, opposed)))
    if graph.unoriented:
        clearing = hurdle_clearing(graph, n)
        groups += _clearings(graph, clearing)
        log_paths += sum(log(PER_GAP * len(gaps)) for gaps in clearing.hurdles)
        log_paths += lgamma(len(clearing.hurdles) + 1) / 2  # the ways to pair them off
    running = list(accumulate([weight for weight, _ in groups]))

    def step(at: float) -> tuple[S, float]:
        number, within = locate_in_totals(running, at)
        weight, pick = groups[number]
        cuts, share = pick(within)
        return reverse(cuts), share * weight / running[-1]

    return Outlook(log_paths + log(running[-1]), step)


@cache
def _log_ways(k: int) -> float:
    """Return the log of the scenarios of a cycle of k steps, over the k! of its interleavings."""
    return (k - 1) * log(k + 1) - lgamma(k + 1) if k else 0.0


@lru_cache(maxsize=1 << 13)
def _splits(directions: bytes) -> tuple[list[float], list[tuple[int, int]]]:
    """Group the reversals that split a cycle by how far apart their gaps are along it.

    `directions` has a 1 for each gap that the cycle crosses to the left. Two gaps split it if their
    directions differ. Return the running weights of the groups, and for each group its distance,
    with a bit for every gap that is the first of such a pair.
    """
    steps, leftwards = len(directions) - 1, from_flags(map(bool, directions))
    weights, groups = [], []
    for apart in range(1, steps + 1):
        has_a_second = (2 << (steps - apart)) - 1
        if firsts := (leftwards ^ (leftwards >> apart)) & has_a_second:
            log_share = _log_ways(apart - 1) + _log_ways(steps - apart) - _log_ways(steps)
            weights.append(firsts.bit_count() * exp(log_share))
            groups.append((apart, firsts))
    return list(accumulate(weights)), groups


def _split(
    cycle: Cycle, totals: list[float], groups: list[tuple[int, int]], point: float
) -> tuple[Cuts, float]:
    """Return the reversal of `_splits` at a point of [0, 1), and its share of their weight."""
    number, within = locate_in_totals(totals, point)
    apart, firsts = groups[number]
    starts = indices(firsts)
    first = starts[int(within * len(starts))]
    weight = totals[number] - (totals[number - 1] if number else 0)
    return (cycle[first] >> 1, cycle[first + apart] >> 1), weight / totals[-1] / len(starts)


def _clearings(graph: BreakpointGraph, clearing: Clearing) -> Iterator[_Group]:
    """Weigh the reversals that clear hurdles by the share of the steps that those take.

    A hurdle that is cut alone leaves more ways to pair the others off than two that are merged.
    """
    sizes = {gap: len(gaps) for gaps in clearing.hurdles for gap in gaps}
    cut = CUT * sqrt(len(clearing.hurdles))
    groups: list[_Group] = [(1.0, partial(_one_of_each, *two)) for two in clearing.between]
    for gaps in clearing.within:
        weight = cut * comb(len(gaps), 2) / sizes.get(gaps[0], len(gaps))
        groups.append((weight, partial(_two_of, gaps)))
    steps = sum(map(_steps_of, graph.unoriented)) + graph.distance - _steps_of(graph.cycles)
    scale = ORIENTED * steps / sum(weight for weight, _ in groups)
    return ((weight * scale, pick) for weight, pick in groups)


def _steps_of(cycles: list[Cycle]) -> int:
    """Return how many splits take these cycles apart into adjacencies."""
    return sum(map(len, cycles)) - len(cycles)


def _one_of_each(one: list[int], other: list[int], at: float) -> tuple[Cuts, float]:
    """Pick a gap of each list by a point of [0, 1). Also return the chance of that pair."""
    i, j = divmod(int(at * len(one) * len(other)), len(other))
    return (one[i], other[j]), 1 / len(one) / len(other)


def _two_of(gaps: list[int], at: float) -> tuple[Cuts, float]:
    """Pick two gaps by a point of [0, 1). Also return the chance of that pair."""
    pairs = list(combinations(gaps, 2))
    return pairs[int(at * len(pairs))], 1 / len(pairs)


# --- Without hurdles, each component of an order is sorted on its own, and their steps interleave.


class Parts:
    """Each component as a short order of its own, whose target is 1, 2, ..."""

    def __init__(self, order: Order, graph: BreakpointGraph) -> None:
        ends = extremities_of(order)
        self._size = len(ends)
        self._ends: list[list[int]] = []
        self.orders: list[Order] = []
        for component in components(graph.cycles):
            own_ends = [end for gap in gaps_of(component) for end in ends[2 * gap : 2 * gap + 2]]
            if own_ends[0] > own_ends[-1]:  # it lies in a stretch that is reversed as a whole
                own_ends.reverse()
            self._ends.append(sorted(own_ends))
            rank = {end: number for number, end in enumerate(self._ends[-1])}
            left_ends = own_ends[1:-1:2]
            self.orders.append(tuple(_entered_at(rank[end]) for end in left_ends))

    def join(self, orders: Sequence[Order]) -> Order:
        """Return the whole order in which each component is as in `orders`."""
        partners = [end ^ 1 for end in range(self._size)]
        for names, order in zip(self._ends, orders, strict=True):
            ends = [names[end] for end in extremities_of(order)]
            for a, b in zip(ends[::2], ends[1::2], strict=True):
                partners[a], partners[b] = b, a
        whole, entry = [], partners[0]
        while entry != self._size - 1:
            whole.append(_entered_at(entry))
            entry = partners[entry + 1 if entry % 2 else entry - 1]
        return tuple(whole)


def _entered_at(end: int) -> int:
    """Return the signed gene whose left extremity this is."""
    return (end + 1) // 2 if end % 2 else -(end // 2)


# --- The space of reversals. No closed form counts its paths, so it is searched and swept.

_KEPT_BYTES = 8 << 20


def _reversals(order: Order, cuts: Iterable[Cuts]) -> Iterator[Order]:
    """Yield the order after each reversal, with one mirror image for them all."""
    mirror, n = tuple(map(neg, reversed(order))), len(order)
    for i, j in cuts:
        if i > j:
            i, j = j, i
        yield order[:i] + mirror[n - j : n - i] + order[j:]


def _reverse(order: Order, cuts: Cuts) -> Order:
    i, j = sorted(cuts)
    return (*order[:i], *map(neg, reversed(order[i:j])), *order[j:])


@lru_cache(maxsize=8)
def _numbering(goal: Order) -> dict[int, int] | None:
    """Return the numbering under which `goal` is 1..n, or None if it is that already."""
    places = {sign * x: sign * place for place, x in enumerate(goal, 1) for sign in (1, -1)}
    return None if all(x == place for x, place in places.items()) else places


def relative(order: Order, goal: Order) -> Order:
    """Renumber an order so that `goal` becomes 1..n."""
    numbering = _numbering(goal)
    return order if numbering is None else tuple(map(numbering.__getitem__, order))


def _splitting_cuts(graph: BreakpointGraph) -> Iterator[Cuts]:
    """Yield the pairs of gaps that a cycle crosses in opposite directions. Most are steps."""
    for cycle in graph.cycles:
        leftwards = [at >> 1 for at in cycle if at & 1]
        yield from product([at >> 1 for at in cycle if not at & 1], leftwards)


def _clearing_cuts(graph: BreakpointGraph, n: int) -> Iterator[Cuts]:
    within, between, _ = hurdle_clearing(graph, n)
    return chain(*(combinations(gaps, 2) for gaps in within), *(product(*two) for two in between))


class Reversals(Space[Order]):
    """The space of signed permutations under reversals."""

    def __init__(self, source: Order, target: Order) -> None:
        self._graph_of = lru_cache(_KEPT_BYTES // (50 * len(source) + 300))(breakpoint_graph)
        super().__init__(source, target)

    @property
    def state_bytes(self) -> int:
        return 24 * len(self.source)

    def parts(self) -> Parts:
        return Parts(self.source, self._graph_of(self.source))

    @property
    def step_microseconds(self) -> float:
        return 10 + 0.7 * len(self.source) + 0.7 * self.distance

    def gap(self, a: Order, b: Order) -> int:
        return self._graph_of(relative(a, b)).distance

    def steps(self, state: Order, goal: Order) -> Iterator[Order]:
        graph = self._graph_of(relative(state, goal))
        for other in _reversals(state, _splitting_cuts(graph)):
            self.budget.spend()
            if self.gap(other, goal) < graph.distance:
                yield other
        yield from _reversals(state, _clearing_cuts(graph, len(state)))

    def candidate_steps(self, state: Order, left: int) -> Iterator[Order]:
        """Yield likely steps. One that makes a hurdle is found out when its own turn comes."""
        graph = breakpoint_graph(relative(state, self.target))
        if graph.distance != left:
            return iter(())
        if not graph.unoriented:
            return _reversals(state, _splitting_cuts(graph))
        return _reversals(state, chain(_splitting_cuts(graph), _clearing_cuts(graph, len(state))))

    def outlook(self, state: Order, left: int) -> Outlook[Order] | None:
        graph = breakpoint_graph(relative(state, self.target))
        if graph.distance != left:
            return None
        return reversal_outlook(graph, len(state), partial(_reverse, state))

    def neighbours(self, state: Order) -> Iterator[Order]:
        return _reversals(state, combinations(range(len(state) + 1), 2))

    @property
    def has_independent_components(self) -> bool:
        """Whether each component is sorted alone: none is unoriented, and the target is 1..n."""
        return not (_numbering(self.target) or self._graph_of(self.source).unoriented)


# --- Reversal scenarios with nothing in their way, as shuffles of those of the components.


class Components(Paths[Order]):
    def __init__(self, problem: Problem[Order], budget: Budget) -> None:
        super().__init__(problem, budget)
        assert isinstance(problem.space, Reversals)
        self._parts = problem.space.parts()
        self._own = {order: self._paths_of(order) for order in self._parts.orders}

    def _paths_of(self, order: Order) -> FirstHits[Order]:
        space = Reversals(order, tuple(range(1, len(order) + 1)))
        return FirstHits(Problem(space.with_budget(self.budget), frozenset()), self.budget)

    @cached_property
    def _sizes(self) -> list[tuple[int, int]]:
        """Each component's steps and scenarios. The largest goes first, as it may not finish."""
        for paths in sorted(self._own.values(), key=lambda paths: -paths.problem.space.distance):
            paths.count()
        each = map(self._own.__getitem__, self._parts.orders)
        return [(paths.problem.space.distance, paths.count()) for paths in each]

    def count(self) -> int:
        return count_interleavings(self._sizes)

    def causes(self) -> Causes[Order]:
        return Causes(self.count())

    def ranked(self, rank: int) -> list[Order]:
        """Read each component's scenario from the digits of the rank, and then their turns."""
        orders = list(self._parts.orders)
        scenarios = []
        for order, (_, ways) in zip(orders, self._sizes, strict=True):
            rank, digit = divmod(rank, ways)
            scenarios.append(iter(self._own[order].ranked(digit)[1:]))

        steps_left = [steps for steps, _ in self._sizes]
        shuffles = factorial(sum(steps_left)) // prod(map(factorial, steps_left))
        path = [self.problem.space.source]
        for total_left in range(sum(steps_left), 0, -1):
            self.budget.spend()
            turn = 0  # the component that takes the next step
            while rank >= (with_this_turn := shuffles * steps_left[turn] // total_left):
                rank -= with_this_turn
                turn += 1
            shuffles = with_this_turn
            steps_left[turn] -= 1
            orders[turn] = next(scenarios[turn])
            path.append(self._parts.join(orders))
        return path


@subject_methods.register
def _reversal_methods(space: Reversals) -> Sequence[Method]:
    if space.has_independent_components:
        return [Method({"unobstructed"}, Components, DIRECT, ("search",))]
    return []
