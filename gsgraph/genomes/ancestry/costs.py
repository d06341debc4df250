"""What the search needs to know of a kind of step: its costs, and good genomes to try."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from gsgraph.core.errors import LimitReached
from gsgraph.genomes.ancestry.adjacencies import Adjacencies, as_order, dcj_distance, from_order
from gsgraph.genomes.rearrangements.mitochondrial.region import (
    EXHAUSTIVE_STEPS,
    apply_step,
    is_step,
    orders_on_scenarios,
    shortest_scenario,
    sort_by_tdrls,
)
from gsgraph.genomes.rearrangements.reversals import Order, Parts, breakpoint_graph, relative

FIRST_STEPS_TRIED = 10  # first steps in one region
SURELY_FOUR = 13  # blocks, which nearly always take no more steps


class DcjCosts:
    """The costs of branches under DCJ. A parent and its child must have the same blocks."""

    directed = False
    is_guessed = False

    def guess(self, parent: Adjacencies, child: Adjacencies) -> int:
        """Return the steps from a parent to a child, or a quick guess of them."""
        return dcj_distance(parent, child)

    def steps(self, parent: Adjacencies, child: Adjacencies) -> int:
        """Return the steps from a parent to a child, more slowly and surely than `guess`."""
        return dcj_distance(parent, child)

    def between_leaves(self, a: Adjacencies, b: Adjacencies) -> int:
        """Return the fewest steps on the way between two leaves of any tree."""
        return self.steps(a, b)

    def towards(self, genome: Adjacencies, other: Adjacencies) -> Iterator[Adjacencies]:
        """Yield genomes on the way from one to the other that DCJ medians would miss."""
        return iter(())


class ReversalCosts(DcjCosts):
    is_guessed = True

    def steps(self, parent: Adjacencies, child: Adjacencies) -> int:
        return breakpoint_graph(as_order(parent, child)[0]).distance


class MitochondrialCosts(DcjCosts):
    """Regions of over three steps are only guessed, until the branches of the answer are solved."""

    directed = is_guessed = True

    def __init__(self, linear: bool) -> None:
        self._linear = linear

    def guess(self, parent: Adjacencies, child: Adjacencies) -> int:
        return sum(_guess(goal, self._linear) for goal in _goals(_regions(parent, child)[0]))

    def steps(self, parent: Adjacencies, child: Adjacencies) -> int:
        return sum(_steps(goal, self._linear) for goal in _goals(_regions(parent, child)[0]))

    def between_leaves(self, a: Adjacencies, b: Adjacencies) -> int:
        """Return at most 2, since two TDRLs can part two leaves by any distance."""
        if a == b:
            return 0
        orders = (as_order(*pair)[0] for pair in [(a, b), (b, a)])
        return 1 if any(is_step(order, self._linear) for order in orders) else 2

    def towards(self, genome: Adjacencies, other: Adjacencies) -> Iterator[Adjacencies]:
        parts, entries = _regions(genome, other)
        for i, (order, goal) in enumerate(zip(parts.orders, _goals(parts), strict=True)):
            steps = [goal]
            if _guess(goal, self._linear) == 2:
                steps += _first_steps(goal, self._linear)
            for step in steps:
                orders = [*parts.orders[:i], apply_step(order, step), *parts.orders[i + 1 :]]
                yield from_order(parts.join(orders), entries)


def _regions(parent: Adjacencies, child: Adjacencies) -> tuple[Parts, list[int]]:
    order, entries = as_order(parent, child)
    return Parts(order, breakpoint_graph(order)), entries


def _goals(parts: Parts) -> list[Order]:
    return [relative(tuple(range(1, len(order) + 1)), order) for order in parts.orders]


@lru_cache(1 << 12)
def _first_steps(goal: Order, linear: bool) -> list[Order]:
    return list(islice(orders_on_scenarios(goal, 2, 1, linear, lambda _: None), FIRST_STEPS_TRIED))


@lru_cache(1 << 16)
def _guess(goal: Order, linear: bool) -> int:
    """Return the mitochondrial steps of a region: exactly up to 2, and beyond that by guess."""
    from gsgraph.genomes.rearrangements.mitochondrial.midpoints import is_within_two

    if is_step(goal, linear):
        return 1
    return 2 if is_within_two(goal, linear) else min(len(sort_by_tdrls(goal)), 3 + len(goal) // 9)


@lru_cache(1 << 14)
def _steps(goal: Order, linear: bool) -> int:
    """Return the mitochondrial steps of a region, with a search where `_guess` is not sure."""
    if (guess := _guess(goal, linear)) < 3:
        return guess
    with suppress(LimitReached):
        return len(shortest_scenario(goal, linear, 0) or ())
    return (
        EXHAUSTIVE_STEPS
        if len(goal) < SURELY_FOUR
        else min(len(sort_by_tdrls(goal)), EXHAUSTIVE_STEPS + len(goal) // SURELY_FOUR)
    )


def costs_of(operations: str, linear: bool) -> DcjCosts:
    if operations == "mitochondrial":
        return MitochondrialCosts(linear)
    return ReversalCosts() if operations == "reversal" else DcjCosts()
