"""The orders that lie within two mitochondrial steps of both ends of a region.

Leave some blocks out of a scenario, and what remains is a scenario that is no longer. So the
middle orders are built up a block at a time, and those that are already too far from either end
are dropped. No step is ever listed, which matters since n blocks have about 2^n TDRLs.

An array holds an order in each column, as the places that its blocks have in an earlier order.
They count from 1, with a sign, and the fixed block comes first.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.genomes.rearrangements.reversals import Order

CELLS = 1 << 18  # of the array that is worked on
CHOSEN_WITH_CARE = 14  # blocks; after so many, few middles are left whichever comes next


def middle_orders(
    goal: Order, before: int, after: int, linear: bool, spend: Callable[[int], None]
) -> Iterator[Order]:
    """Yield the orders at most `before` steps from 1..n, and `after` from the goal.

    Both numbers are 1 or 2. `spend` is called with the number of cells that are worked on.
    """
    target = _column(goal)[:, 0].tolist()
    blocks = _hardest_first(target)

    @cache
    def stage(size: int) -> tuple[int, Array]:
        taken = sorted(blocks[:size])
        return taken.index(blocks[size - 1]) + 1, np.array(_renumber_among(target, taken), np.int16)

    waiting = [_every_order(min(len(goal), 4))]
    while waiting:
        orders = waiting.pop()
        rank, end = stage(len(orders) + 1)
        spend((orders := _insert_block(orders, rank)).size)
        orders = orders.compress(_within(orders, before, linear), axis=1)
        orders = orders.compress(_within(_seen_from(orders, end), after, linear), axis=1)
        if len(orders) == len(target):
            yield from map(tuple, (orders - np.sign(orders))[1:].T.tolist())
        else:
            width = max(CELLS // (2 * len(orders) ** 2), 1)
            waiting += (orders[:, at : at + width] for at in range(0, orders.shape[1], width))


def is_within_two(goal: Order, linear: bool) -> bool:
    return bool(_within(_column(goal), 2, linear)[0])


def _column(order: Order) -> Array:
    return np.array([1, *(x + 1 if x > 0 else x - 1 for x in order)], np.int16)[:, None]


@cache
def _every_order(size: int) -> Array:
    return _insert_block(_every_order(size - 1), size) if size > 1 else _column(())


def _renumber_among(order: list[int], blocks: list[int]) -> list[int]:
    ranks = {block: rank for rank, block in enumerate(sorted(blocks), 1)}
    return [ranks[x] if x > 0 else -ranks[-x] for x in order if abs(x) in ranks]


def _hardest_first(target: list[int]) -> list[int]:
    """Order the blocks so that the ends differ most on the first, which leaves fewer middles."""
    taken, left = [1], list(range(2, len(target) + 1))

    def disorder_with(block: int) -> int:
        return _disorder(_renumber_among(target, [*taken, block]))

    while left and len(taken) < CHOSEN_WITH_CARE:
        hardest = max(left, key=disorder_with)
        taken.append(hardest)
        left.remove(hardest)
    return taken + left


def _disorder(order: list[int]) -> int:
    """Score roughly how far an order is from 1..n. Breakpoints weigh the most."""
    adjacencies = list(pairwise([*order, len(order) + 1]))
    breakpoints = sum(b != a + 1 for a, b in adjacencies)
    descents_or_flips = sum(b < a or a * b < 0 for a, b in adjacencies)
    strands_by_block = [block > 0 for block in sorted(order, key=abs)]
    strand_changes = sum(a != b for a, b in pairwise([*strands_by_block, True]))
    return 3 * breakpoints + descents_or_flips + strand_changes


def _insert_block(orders: Array, rank: int) -> Array:
    """Extend each order by a new block of that rank, at each place and on each strand."""
    size, count = orders.shape
    orders = orders + (orders >= rank) - (orders <= -rank).astype(np.int16)
    both = np.concatenate([orders, np.full((1, count), rank, np.int16)])
    row, place = np.ogrid[: size + 1, 1 : size + 1]
    forwards = both[np.where(row == place, size, row - (row > place))]
    backwards = forwards * np.where(row == place, -1, 1).astype(np.int16)[:, :, None]
    return np.concatenate([forwards, backwards], axis=1).reshape(size + 1, -1)


def _seen_from(orders: Array, end: Array) -> Array:
    """Renumber `end` by the places that its blocks have in each of the orders."""
    numbers = np.arange(1, len(orders) + 1, dtype=np.int16)[:, None]
    places = _scatter(np.sign(orders) * numbers, np.abs(orders) - 1)
    seen: Array = places[np.abs(end) - 1] * np.sign(end)[:, None]
    return seen


def _scatter(values: Array, rows: Array) -> Array:
    """Put each value into the given row of its column."""
    width, result = values.shape[1], np.empty(values.size, values.dtype)
    result[(rows * np.intp(width) + np.arange(width)).ravel()] = values.ravel()
    return result.reshape(values.shape)


def _wrap(steps: Array, n: int) -> Array:
    """Return `steps % n` for values above -n, several times faster than that operator."""
    around: Array = steps + (steps < 0) * np.int16(n)
    return around


def _following(orders: Array) -> Array:
    return np.concatenate([orders[1:], orders[:1]])


def _count(flags: Array) -> Array:
    counts: Array = np.add.reduce(flags, axis=0, dtype=np.int16)
    return counts


def _breakpoints(orders: Array) -> Array:
    return np.concatenate([orders[1:] != orders[:-1] + 1, orders[-1:] != len(orders)])


def _within(orders: Array, steps: int, linear: bool) -> Array:
    """Return which orders are within one or two steps of 1..n.

    k TDRLs reach just the orders with no inverted block and at most 2^k descents, and a
    transposition is a TDRL. The other steps invert a stretch, and make up to three breakpoints.
    """
    inverted, broken, following = orders < 0, _breakpoints(orders), _following(orders)
    turned = inverted.any(axis=0)
    near: Array = ~turned & (_count(following < orders) <= 2**steps)
    few_cuts: Array = _count(broken) <= 3 * steps
    if steps == 1:
        if linear:  # two inversions side by side, which on a circle move the rest as one stretch
            few_cuts &= ~(broken & inverted & (following < 0)).any(axis=0)
        return near | few_cuts
    if few_cuts.any():
        near[few_cuts] = _two_steps(linear)[_keys(orders.compress(few_cuts, axis=1))]
    few_runs = _count((following < orders) & (inverted == (following < 0))) <= 4
    if len(undecided := np.flatnonzero(turned & few_runs & ~few_cuts)):
        some = orders.take(undecided, axis=1)
        if not linear:  # then the inverted blocks may be those that stayed
            some = np.concatenate([some, -some[::-1]], axis=1)
        fits = _is_tdrl_then_inversion(some) | _is_inversion_then_tdrl(some)
        near[undecided] = fits.reshape(-1, len(undecided)).any(axis=0)
    return near


def _keys(orders: Array) -> Array:
    """Reduce orders of up to six breakpoints to the number of an equally far one of six blocks."""
    if len(orders) < 6:
        rest = np.arange(len(orders) + 1, 7, dtype=np.int16)[:, None]
        orders = np.concatenate([orders, np.broadcast_to(rest, (len(rest), orders.shape[1]))])
    broken = _breakpoints(orders)
    spare = (~broken).cumsum(axis=0, dtype=np.int16) <= 6 - _count(broken)
    lasts = orders.T[(broken | spare).T].reshape(-1, 6).T.copy()
    ranks = _count(np.abs(lasts)[:, None] < np.abs(lasts))
    keys: Array = 12 ** np.arange(5) @ (2 * ranks + (lasts < 0))[1:]
    return keys


@cache
def _two_steps(linear: bool) -> Array:
    """Return a table, indexed by `_keys`, of whether two steps lead to an order."""
    steps = _every_order(6)[:, _within(_every_order(6), 1, linear)]
    both = steps[np.abs(steps) - 1] * np.sign(steps)[:, :, None]
    table = np.zeros(12**5, np.bool_)
    table[_keys(both.reshape(6, -1))] = True
    return table


def _is_tdrl_then_inversion(orders: Array) -> Array:
    """Return which orders a TDRL and then an inverting step make.

    Their inverted blocks are one stretch, which fits in somewhere so that, turned back, the order
    goes round the circle at most twice.
    """
    n, inverted = len(orders), orders < 0
    fits: Array = _count(inverted != _following(inverted)) == 2
    orders = orders.compress(fits, axis=1)
    places, inverted = np.abs(orders), orders < 0
    following, before_inverted = _following(places), _following(inverted)
    entering, leaving = ~inverted & before_inverted, inverted & ~before_inverted
    first, last = _count(places * leaving), _count(following * entering)
    following = np.where(entering, _count(following * leaving), following)
    ways = _wrap((following - places) * np.sign(orders), n) * ~leaving
    detours = _wrap(first - places, n) + _wrap(following - last, n) - ways
    fits[fits] = ways.sum(axis=0) + (detours + inverted * np.int16(4 * n)).min(axis=0) <= 2 * n
    return fits


def _is_inversion_then_tdrl(orders: Array) -> Array:
    """Return which orders an inverting step and then a TDRL make.

    Their inverted blocks were one stretch, which could be put somewhere so that the order has at
    most two descents.
    """
    n, inverted, places = len(orders), orders < 0, np.abs(orders) - 1
    were = _scatter(inverted, places)
    starts = ~were & _following(were)
    fits: Array = _count(starts) == 1
    first = _count(starts * np.arange(1, n + 1, dtype=np.int16)[:, None])
    inverted, places = (x.compress(fits, axis=1) for x in (inverted, _wrap(places - first, n)))
    following, before_inverted = _following(places), _following(inverted)
    alike = inverted == before_inverted
    inner = _count(alike & ((following < places) != inverted))
    # Put before place g, it is entered by a descent from g on, and left by one to below g.
    entered, left = ~alike & ~inverted, np.roll(~alike & inverted, 1, axis=0)
    gains = _scatter(left.astype(np.int16) - entered, places)
    joints = _count(entered) + gains.cumsum(axis=0, dtype=np.int16).min(axis=0)
    fits[fits] = inner + joints <= 2
    return fits
