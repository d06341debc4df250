"""One region: its steps, and the fewest that lead to a goal.

An order lists the blocks after a fixed one, which on a linear chromosome holds its two ends. A
goal is given by the places that its blocks have now, so a search always starts from 1..n.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from gsgraph.core.budget import Budget
from gsgraph.core.errors import LimitReached
from gsgraph.genomes.rearrangements.reversals import Order, breakpoint_graph, relative

EXHAUSTIVE_STEPS = 4  # steps, up to which the search is exhaustive
CELLS = 30_000_000  # for the search for four steps, which then gives up after a few seconds
MOST_BLOCKS, GREEDY_BLOCKS = 1_000, 60  # beyond which a search, and greedy steps, are too slow
STEPS_COMPARED = 60  # steps, among which a heuristic chooses

Spend = Callable[[int], None]


# --- What one step is.


class Move(NamedTuple):
    kind: str
    stretch: list[int]
    """The places, from 0 for the fixed block, of those that move or are duplicated."""
    second: Sequence[int] = ()
    """Under a TDRL, those that are left of the second copy. The first keeps the others."""


def move_to(goal: Order, sizes: Sequence[int], linear: bool) -> Move | None:
    """Return the one step that gives the goal, or None. `sizes` has the size of each block.

    On a circle a step can be described in several ways. The one that moves the least is taken.
    """
    runs = _runs(goal)
    pieces = [sorted(map(abs, run)) for run in runs]  # the first holds the fixed block
    if len(runs) > 1 and runs[-1][-1] == len(goal):  # the last run goes on into the first
        runs = runs[:-1]
        last_piece = pieces.pop()
        pieces[0] = last_piece + pieces[0]
    inverted = [piece for piece, run in zip(pieces, runs, strict=True) if run[0] < 0]

    def size(piece: list[int]) -> float:
        holds_telomeres = linear and piece is pieces[0]  # and so cannot move
        return math.inf if holds_telomeres else sum(sizes[block] for block in piece)

    smallest = min(reversed(pieces), key=size)
    if len(pieces) == 2:
        return Move("inversion", smallest)
    if len(pieces) == 3 and not inverted:
        return Move("transposition", smallest)
    if len(pieces) == 3 and len(inverted) == 1:
        return Move("inverse transposition", inverted[0])
    if len(pieces) == 3 and not linear:  # on a circle, to invert two pieces is to move the third
        return Move("inverse transposition", pieces[0])
    descents = sum(a > b for a, b in pairwise(goal))
    if inverted or descents != 1:
        return None
    # A TDRL duplicates all but the largest piece, and each copy keeps half of the other pieces.
    staying = max(pieces, key=size)
    position = pieces.index(staying)
    others = pieces[position + 1 :] + pieces[:position]
    duplicated = [(staying[-1] + i) % len(sizes) for i in range(1, len(sizes) - len(staying) + 1)]
    second_copy = [block for piece in others[len(others) // 2 :] for block in piece]
    return Move("tdrl", duplicated, second_copy)


def _runs(goal: Order) -> list[list[int]]:
    """Split an order into runs of consecutive blocks. The first starts with the fixed block 0."""
    runs = [[0]]
    for block in goal:
        if block == runs[-1][-1] + 1:
            runs[-1].append(block)
        else:
            runs.append([block])
    return runs


def is_step(goal: Order, linear: bool) -> bool:
    return move_to(goal, [1] * (len(goal) + 1), linear) is not None


def apply_step(order: Order, step: Order) -> Order:
    """Return an order after a step, which is given by what it makes of 1..n."""
    return tuple(order[i - 1] if i > 0 else -order[-i - 1] for i in step)


def _identity(goal: Order) -> Order:
    return tuple(range(1, len(goal) + 1))


# --- The fewest steps.


class BestScenario(NamedTuple):
    low: int
    """No scenario is shorter."""
    path: list[Order]
    """The orders after each step of the shortest one that was found."""


@lru_cache(1 << 14)
def best_scenario(goal: Order, linear: bool) -> BestScenario:
    """Return the shortest scenario that can be found, and a lower bound on its length."""
    if len(goal) > MOST_BLOCKS and not is_step(goal, linear):
        return BestScenario(2, sort_by_tdrls(goal))
    try:
        path = shortest_scenario(goal, linear, CELLS)
    except LimitReached:
        return BestScenario(EXHAUSTIVE_STEPS, _heuristic_scenario(goal, linear))
    return (
        BestScenario(EXHAUSTIVE_STEPS + 1, _heuristic_scenario(goal, linear))
        if path is None
        else BestScenario(len(path), path)
    )


@lru_cache(1 << 14)
def shortest_scenario(goal: Order, linear: bool, cells: int) -> list[Order] | None:
    """Return a shortest scenario, or None if it has over four steps. Four may cost `cells`."""
    if goal == _identity(goal):
        return []
    if is_step(goal, linear):
        return [goal]
    from gsgraph.genomes.rearrangements.mitochondrial.midpoints import is_within_two, middle_orders

    cap = Budget(cells)
    for before, after in [(1, 1)] if is_within_two(goal, linear) else [(1, 2), (2, 2)]:
        for middle in middle_orders(
            goal, before, after, linear, cap.spend if before == 2 else _spend_nothing
        ):
            there, on = (
                shortest_scenario(x, linear, 0) or [] for x in (middle, relative(goal, middle))
            )
            return [*there, *(apply_step(middle, step) for step in on)]
    return None


def _spend_nothing(cells: int) -> None:
    """Stand in for a budget where the work has no limit."""


def orders_on_scenarios(
    goal: Order, steps: int, after: int, linear: bool, spend: Spend
) -> Iterator[Order]:
    """Yield the orders `after` one, or all but one, of the `steps` of a shortest scenario."""
    if steps == 1:
        yield goal if after else _identity(goal)
        return
    from gsgraph.genomes.rearrangements.mitochondrial.midpoints import middle_orders

    if steps < EXHAUSTIVE_STEPS:
        yield from middle_orders(goal, after, steps - after, linear, spend)
        return
    known = best_scenario(goal, linear).path[after - 1]
    yield known
    if steps > EXHAUSTIVE_STEPS:
        raise LimitReached(f"of a region of {steps} steps, only one scenario can be found")
    seen = {known}
    for middle in middle_orders(goal, 2, 2, linear, spend):
        start = _identity(goal) if after == 1 else middle
        leg = middle if after == 1 else relative(goal, middle)
        orders = [apply_step(start, step) for step in middle_orders(leg, 1, 1, linear, spend)]
        yield from (order for order in orders if order not in seen)
        seen.update(orders)


def simplest_scenario(goal: Order, sizes: Sequence[int], linear: bool) -> list[Order]:
    """Return a scenario as short as the best known, whose last three steps move little."""

    def genes_moved(before: Order, after: Order) -> int:
        own = [sizes[0], *(sizes[abs(block)] for block in before)]
        move = move_to(relative(after, before), own, linear)
        return sum(own[place] for place in move.stretch) if move else 0

    known = best_scenario(goal, linear).path
    path = [_identity(goal), *known[:-3]]
    for left in range(min(len(known), 3), 0, -1):
        now = path[-1]
        steps = islice(
            orders_on_scenarios(relative(goal, now), left, 1, linear, _spend_nothing),
            STEPS_COMPARED,
        )
        choices = [apply_step(now, step) for step in steps]
        path.append(
            min(
                choices,
                key=lambda x: genes_moved(now, x) + (genes_moved(x, goal) if left == 2 else 0),
            )
        )
    return path[1:]


# --- Some scenario, where no shortest one is found. It bounds the distance.


def _heuristic_scenario(goal: Order, linear: bool) -> list[Order]:
    """Return the shorter of a greedy scenario and one by TDRLs."""
    by_tdrls = sort_by_tdrls(goal)
    greedy = _greedy_scenario(goal, linear, len(by_tdrls)) if len(goal) <= GREEDY_BLOCKS else None
    return greedy if greedy is not None and len(greedy) <= len(by_tdrls) else by_tdrls


def _greedy_scenario(goal: Order, linear: bool, most_steps: int) -> list[Order] | None:
    """Take greedy steps until the exact search finds the rest, while `most_steps` is in reach."""
    order, path = _identity(goal), list[Order]()
    while len(path) + EXHAUSTIVE_STEPS <= most_steps:
        order = _greedy_step(order, goal, linear)
        path.append(order)
        with suppress(LimitReached):
            rest = shortest_scenario(relative(goal, order), linear, CELLS // 8)
            if rest is not None:
                return [*path, *(apply_step(order, step) for step in rest)]
    return None


def _greedy_step(order: Order, goal: Order, linear: bool) -> Order:
    """Return the most ordered result of some promising steps."""
    choices = islice(_promising_steps(order, goal, linear), 4 * STEPS_COMPARED)
    return min(choices, key=lambda choice: _disorder(relative(choice, goal)))


def _disorder(order: Order) -> tuple[int, int]:
    """Return a guess of the steps left, from the cycles of the breakpoint graph."""
    cycles = breakpoint_graph(order).cycles
    return sum(len(cycle) // 2 for cycle in cycles), sum(map(len, cycles))


def _promising_steps(order: Order, goal: Order, linear: bool) -> Iterator[Order]:
    """Yield the steps, other than TDRLs, at gaps that follow each other on a cycle."""
    for cycle in breakpoint_graph(relative(order, goal)).cycles:
        gaps = [at >> 1 for at in cycle]
        for start in range(len(gaps)):
            i, j, *more = sorted((gaps + gaps)[start : start + min(len(gaps), 3)])
            yield order[:i] + _invert(order[i:j]) + order[j:]
            for k in more:
                b, c = order[i:j], order[j:k]
                middles = [c + b, _invert(c) + b, c + _invert(b)]
                if not linear:  # on a circle, this moves the rest as one stretch
                    middles.append(_invert(b) + _invert(c))
                yield from (order[:i] + middle + order[k:] for middle in middles)


def _invert(blocks: Order) -> Order:
    return tuple(-block for block in reversed(blocks))


def sort_by_tdrls(goal: Order) -> list[Order]:
    """Gather the inverted blocks and invert them, and then halve the ascending runs by TDRLs."""
    path = [_identity(goal)]
    if inverted := tuple(sorted(-block for block in goal if block < 0)):
        are_one_stretch = inverted[-1] - inverted[0] < len(inverted)
        if not are_one_stretch:
            path.append((*sorted(block for block in goal if block > 0), *inverted))
        order = path[-1]
        start = order.index(inverted[0])
        path.append(order[:start] + _invert(inverted) + order[start + len(inverted) :])
    # This is a radix sort by the number of each block's run. Each pass is one TDRL.
    descents = (a > b for a, b in pairwise(relative(goal, path[-1])))
    run_of = dict(zip(goal, accumulate(descents, initial=0), strict=True))
    for bit in range(run_of[goal[-1]].bit_length()):
        path.append(tuple(sorted(path[-1], key=lambda block: run_of[block] >> bit & 1)))
    return [after for before, after in pairwise(path) if before != after]
