"""The space of mitochondrial steps. Each region is sorted alone, and their steps interleave."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain
from random import Random

from gsgraph.core.bits import indices
from gsgraph.core.budget import Budget
from gsgraph.core.errors import DistanceUnknown, LimitReached
from gsgraph.core.randomness import choose_weighted, count_interleavings
from gsgraph.core.space import CountableSpace, PredecessorQuery
from gsgraph.core.text import plural
from gsgraph.genomes.layout import Block, Layout, State
from gsgraph.genomes.notation import name_of
from gsgraph.genomes.rearrangements.codings import ReversalCoding
from gsgraph.genomes.rearrangements.mitochondrial.region import (
    CELLS,
    EXHAUSTIVE_STEPS,
    apply_step,
    best_scenario,
    orders_on_scenarios,
    shortest_scenario,
    simplest_scenario,
)
from gsgraph.genomes.rearrangements.reversals import (
    Order,
    breakpoint_graph,
    components,
    gaps_of,
    relative,
)

Orders = tuple[Order, ...]
"""One for each region."""

CELLS_PER_STATE = 6  # so that the usual cap on states ends the listing of a hard region
TRNAS_IN_A_GENE = 15  # by length
NOT_CREDIBLE = "so many steps in one region leave no credible scenario"


class Region:
    """The shortest scenarios of one region. What is found of them is kept."""

    def __init__(self, source: Order, target: Order, linear: bool) -> None:
        self.source, self.target, self._linear = source, target, linear
        self.least = best_scenario(relative(target, source), linear)
        self._levels: dict[Order, int | None] = {source: 0, target: len(self.least.path)}
        self._steps: dict[tuple[Order, Order], list[Order]] = {}
        self._paths: dict[tuple[Order, Order], int] = {}

    def level(self, order: Order) -> int | None:
        """Return the steps from the source to an order, or None off the shortest scenarios."""
        if order not in self._levels:
            there, on = self._between(self.source, order), self._between(order, self.target)
            self._levels[order] = there if there + on == len(self.least.path) else None
        return self._levels[order]

    def _between(self, a: Order, b: Order) -> int:
        """Return the steps from one order to another, or too many if they are over four."""
        path = shortest_scenario(relative(b, a), self._linear, CELLS)
        return len(self.least.path) + 1 if path is None else len(path)

    def leads(self, a: Order, b: Order) -> bool:
        """Return whether a shortest scenario visits `a`, and then or later `b`."""
        if (rise := self.rise(a, b)) <= 0:
            return a == b
        return a == self.source or b == self.target or self._between(a, b) == rise

    def rise(self, a: Order, b: Order) -> int:
        return (self.level(b) or 0) - (self.level(a) or 0)

    def steps(self, order: Order, goal: Order, budget: Budget) -> Iterator[Order]:
        """Yield the next orders towards a goal, or the previous ones if the goal is earlier."""
        if (order, goal) in self._steps or not (rise := self.rise(order, goal)):
            yield from self._steps.get((order, goal), ())
            return
        hard = self.least.low >= EXHAUSTIVE_STEPS

        def spend(cells: int) -> None:
            budget.spend(states=200 + cells // CELLS_PER_STATE if hard else 0)

        a, b, after = (order, goal, 1) if rise > 0 else (goal, order, -rise - 1)
        others = []
        for step in orders_on_scenarios(relative(b, a), abs(rise), after, self._linear, spend):
            others.append(other := apply_step(a, step))
            self._levels[other] = (self.level(a) or 0) + after
            yield other
        self._steps[order, goal] = others

    def paths(self, a: Order, b: Order, budget: Budget) -> int:
        if abs(self.rise(a, b)) <= 1:
            return 1
        if (a, b) not in self._paths:
            following = list(self.steps(a, b, budget))
            self._paths[a, b] = sum(self.paths(other, b, budget) for other in following)
        return self._paths[a, b]


class Regions(CountableSpace[Orders]):
    """A step has a direction. Between two states of the shortest paths, their levels tell it.

    References
    ----------
    - Bernt and others (2007). CREx: inferring genomic rearrangements based on common intervals.
      Bioinformatics 23, 2957-2958.
    """

    def __init__(self, regions: list[Region]) -> None:
        self._regions = regions
        super().__init__(tuple(x.source for x in regions), tuple(x.target for x in regions))

    def _each(self, a: Orders, b: Orders) -> Iterator[tuple[Region, Order, Order]]:
        return zip(self._regions, a, b, strict=True)

    @property
    def state_bytes(self) -> int:
        return 8 * len(self.source) + 60

    @property
    def step_microseconds(self) -> float:
        return 300

    def gap(self, a: Orders, b: Orders) -> int:
        return sum(abs(region.rise(x, y)) for region, x, y in self._each(a, b))

    def __contains__(self, state: Orders) -> bool:
        return all(region.level(x) is not None for region, x, _ in self._each(state, state))

    def steps(self, state: Orders, goal: Orders) -> Iterator[Orders]:
        for i, (region, order, end) in enumerate(self._each(state, goal)):
            for other in region.steps(order, end, self.budget):
                yield (*state[:i], other, *state[i + 1 :])

    def neighbours(self, state: Orders) -> Iterator[Orders]:
        raise LimitReached("mitochondrial steps take no detours")

    def paths(self, a: Orders, b: Orders) -> int:
        return count_interleavings(
            (abs(region.rise(x, y)), region.paths(x, y, self.budget))
            for region, x, y in self._each(a, b)
        )

    def index_predecessors(self, states: Sequence[Orders]) -> PredecessorQuery[Orders]:
        backwards = any(
            region.rise(a, b) < 0 for region, a, b in self._each(self.source, self.target)
        )

        def leads(a: Orders, b: Orders) -> bool:
            pairs = self._each(b, a) if backwards else self._each(a, b)
            return all(region.leads(x, y) for region, x, y in pairs)

        def below(state: Orders, among: int) -> int:
            return sum(1 << i for i in indices(among) if leads(states[i], state))

        return below

    def parts(self) -> list[frozenset[int]]:
        return [frozenset([i]) for i in range(len(self._regions))]

    def blend(self, a: Orders, b: Orders, part: frozenset[int]) -> Orders:
        return tuple(b[i] if i in part else order for i, order in enumerate(a))

    def random_path(self, random: Random) -> Iterator[Orders]:
        each, state = list(self._each(self.source, self.target)), list(self.source)
        turns = [i for i, (region, a, b) in enumerate(each) for _ in range(abs(region.rise(a, b)))]
        random.shuffle(turns)
        for i in turns:
            region, _, end = each[i]
            following = list(region.steps(state[i], end, self.budget))
            ways = (region.paths(order, end, self.budget) for order in following)
            state[i] = following[choose_weighted(ways, random)]
            yield tuple(state)


def block_sizes(layout: Layout, blocks: Sequence[Block]) -> list[int]:
    """Return roughly the size of all other genes, and then that of each block."""
    before = _running_sizes(layout.genes)
    sizes = [before[max(block) // 2 + 1] - before[min(block) // 2] for block in blocks]
    return [before[-1] - sum(sizes), *sizes]


@lru_cache(16)
def _running_sizes(genes: tuple[str, ...]) -> list[int]:
    """Return the running sizes of some genes, in units of a tRNA."""
    from gsgraph.genomes.annotation.vocabulary import parse_trna

    return list(
        accumulate((1 if parse_trna(name_of(x)) else TRNAS_IN_A_GENE for x in genes), initial=0)
    )


class RegionCoding:
    """A region is a component of the breakpoint graph. Its blocks lie between its own cuts."""

    def __init__(self, layout: Layout, source: State) -> None:
        self._layout, self._linear = layout, layout.capped
        whole = ReversalCoding(layout, sorted(set(chain.from_iterable(source))))
        order = whole.encode(source)
        joins = whole.junctions(order)
        ends = [
            sorted(end for gap in gaps_of(component) for end in joins[gap])
            for component in components(breakpoint_graph(order).cycles)
        ]
        self._codings = [ReversalCoding(layout, own) for own in sorted(ends)]
        self._region_of = {end: i for i, own in enumerate(sorted(ends)) for end in own}
        self._source = self.encode(source)

    def goals(self, *, back: bool = False) -> list[Order]:
        """Return each region's target as seen from its source, or with `back` the reverse."""
        pairs = zip(self._source, self._codings, strict=True)
        return [order if back else relative(coding.target, order) for order, coding in pairs]

    def bounds(self, *, back: bool = False) -> tuple[int, int]:
        best = [best_scenario(goal, self._linear) for goal in self.goals(back=back)]
        return sum(x.low for x in best), sum(len(x.path) for x in best)

    def space(self, source: State) -> Regions:
        """Return the space of all regions, unless the distance of one of them is unknown."""
        pairs, (low, high) = zip(self.encode(source), self._codings, strict=True), self.bounds()
        regions = [Region(order, coding.target, self._linear) for order, coding in pairs]
        region = next((x for x in regions if x.least.low < len(x.least.path)), None)
        if region:
            why = NOT_CREDIBLE if region.least.low >= EXHAUSTIVE_STEPS else "is too large to search"
            raise DistanceUnknown(
                f"the distance is {low:,} to {high:,}. A region of "
                f"{plural(len(region.source) + 1, 'block')} takes at least {region.least.low} "
                f"steps, and {why}; --operations dcj gives a distance",
                low,
                high,
            )
        return Regions(regions)

    def simplest_path(self) -> list[Orders]:
        """Return the best path known, a region at a time. It need not be a shortest one."""
        path = [self._source]
        for i, (start, goal) in enumerate(zip(self._source, self.goals(), strict=True)):
            sizes = block_sizes(self._layout, self._codings[i].blocks(start))
            for step in simplest_scenario(goal, sizes, self._linear):
                path.append((*path[-1][:i], apply_step(start, step), *path[-1][i + 1 :]))
        return path

    def simplest_moves(self, state: Orders) -> Iterator[list[Orders]]:
        """Yield the whole of `simplest_path` as one move from the source."""
        if state == self._source:
            yield self.simplest_path()[1:]

    def holds(self, state: State) -> bool:
        return all(self._region_of.get(a, -1) == self._region_of.get(b) for a, b in state)

    def encode(self, state: State) -> Orders:
        return tuple(coding.encode(state) for coding in self._codings)

    def restore(self, orders: Orders) -> State:
        pairs = zip(self._codings, orders, strict=True)
        return tuple(sorted(chain.from_iterable(coding.restore(order) for coding, order in pairs)))
