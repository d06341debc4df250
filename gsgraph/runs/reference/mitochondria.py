"""Mitochondrial steps, for `verify`. Whole scenarios are tried, a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import Any

from gsgraph.runs.reference.definitions import Definitions, TooHard
from gsgraph.runs.reference.genomes import Adjacencies

Order = tuple[int, ...]
"""The blocks of a region after its last one, each as the end at which it is entered."""

PROVED = 4  # all scenarios of fewer steps are tried
TESTS = 400_000  # for one search
FAR = 1000  # the distance given for a genome that differs outside all regions
GOLDEN_SECTION = 0.618  # its multiples spread evenly over [0, 1)


class Mitochondria(Definitions):
    def __init__(self, instance: Any) -> None:
        self._known: dict[tuple[Order, Order], int] = {}
        self.instance = instance
        for ends in self._regions:
            ours, theirs = self._order(instance.source, ends), self._order((), ends)
            claimed = replace(instance, source=_within(instance.source, ends)).distance_bounds[1]
            proved = 0
            with suppress(TooHard):
                proved = self._least(ours, theirs)
            if not proved or proved == PROVED < claimed:
                self._known[ours, theirs] = claimed
                self.unproved = "but not that a hard region has no shorter scenario"
        super().__init__(instance)

    @cached_property
    def _regions(self) -> list[list[int]]:
        """The extremities of each region. Two sets are one region if they interleave."""
        usual, source = self.instance.layout.partners, self.instance.source
        groups = [{a, b, usual[a], usual[b]} for a, b in source]
        while pair := next((two for two in combinations(groups, 2) if _cross(*two)), None):
            groups.remove(pair[1])
            pair[0].update(pair[1])
        return list(map(sorted, groups))

    def _order(self, state: Adjacencies, ends: list[int]) -> Order:
        """Return the order of the blocks in a region. Block i has the ends 2i and 2i + 1."""
        ends = ends[ends[0] % 2 :] + ends[: ends[0] % 2]
        usual = self.instance.layout.partners
        joined = {end: usual[end] for end in ends} | dict(state) | {b: a for a, b in state}
        order = [len(ends) - 2]
        for _ in ends[2::2]:
            order.append(ends.index(joined[ends[order[-1] ^ 1]]))
        return tuple(order[1:])

    def _state(self, state: Adjacencies, ends: list[int], order: Order) -> Adjacencies:
        """Return `state` with `order` in one of its regions."""
        others = set(state).difference(_within(state, ends))
        ends, usual = ends[ends[0] % 2 :] + ends[: ends[0] % 2], self.instance.layout.partners
        last = len(ends) - 2
        joins = (sorted([ends[a ^ 1], ends[b]]) for a, b in pairwise([last, *order, last]))
        return tuple(sorted(others.union((a, b) for a, b in joins if usual[a] != b)))

    def moves_between(self, a: Adjacencies, b: Adjacencies) -> int:
        for state in a, b:
            if sum(len(_within(state, ends)) for ends in self._regions) < len(state):
                return FAR
        return sum(self._least(self._order(a, x), self._order(b, x)) for x in self._regions)

    def _least(self, a: Order, b: Order) -> int:
        """Return the fewest steps from `a` to `b`, where `PROVED` stands for that many or more."""
        if (a, b) not in self._known:
            lengths = (k for k in range(1, PROVED) if any(True for _ in self._scenarios(a, b, k)))
            self._known[a, b] = 0 if a == b else next(lengths, PROVED)
        return self._known[a, b]

    def nearer(self, state: Adjacencies, goal: Adjacencies) -> Iterator[Adjacencies]:
        # A TDRL has a direction, so towards the source this undoes the last step of a scenario.
        forwards = goal == self.instance.target
        earlier, later = (state, goal) if forwards else (goal, state)
        for ends in self._regions:
            a, b = self._order(earlier, ends), self._order(later, ends)
            if steps := self._least(a, b):
                paths = ((a, *middles, b) for middles in self._scenarios(a, b, steps))
                for order in sorted({path[1] if forwards else path[-2] for path in paths}):
                    yield self._state(state, ends, order)

    def around(self, state: Adjacencies) -> Iterator[Adjacencies]:
        raise TooHard  # no run has detours

    def _scenarios(self, a: Order, b: Order, steps: int) -> Iterator[tuple[Order, ...]]:
        """Yield the intermediate orders of each scenario of at most `steps` steps.

        A scenario stays one when a block is left out of all its orders. So scenarios are built up
        a block at a time, by trying the new block at each place of each intermediate order.
        """
        tests, linear = 0, self.instance.layout.capped

        def insert(
            block: int, start: Order, middles: tuple[Order, ...], end: Order
        ) -> Iterator[tuple[Order, ...]]:
            """Yield each way to add `block` to `middles` that leads from `start` to `end`."""
            nonlocal tests
            tests += 1 + 2 * len(start) if middles else 1
            if tests > TESTS:
                raise TooHard
            if not middles:
                if _is_near(start, end, linear):
                    yield ()
                return
            following, later = middles[0], middles[1:]
            for place, entry in product(range(len(start)), (block, block ^ 1)):
                order = (*following[:place], entry, *following[place:])
                if _is_near(start, order, linear):
                    yield from ((order, *rest) for rest in insert(block, order, later, end))

        blocks = _most_telling_first(a, b)
        waiting: list[tuple[int, tuple[Order, ...]]] = [(0, ((),) * (steps - 1))]
        while waiting:
            taken, middles = waiting.pop()
            if taken == len(blocks):
                yield middles
                continue
            held = {entry // 2 for entry in blocks[: taken + 1]}
            start = tuple(entry for entry in a if entry // 2 in held)
            end = tuple(entry for entry in b if entry // 2 in held)
            waiting += ((taken + 1, more) for more in insert(blocks[taken], start, middles, end))


def _within(state: Adjacencies, ends: list[int]) -> Adjacencies:
    return tuple(join for join in state if join[0] in ends and join[1] in ends)


def _cross(one: set[int], other: set[int]) -> bool:
    """Return whether two sets of extremities overlap or interleave."""
    owners = [end in one for end in sorted(one | other)]
    return bool(one & other) or sum(a != b for a, b in pairwise(owners)) > 2


def _most_telling_first(a: Order, b: Order) -> list[int]:
    """Order the blocks: first one of each run that both orders have, from all over the region."""
    adjacencies_of_b = {pair for x, y in pairwise(b) for pair in [(x, y), (y ^ 1, x ^ 1)]}

    def rank(entry: int) -> tuple[bool, float]:
        continues_a_run = (a[a.index(entry) - 1], entry) in adjacencies_of_b
        return continues_a_run, (entry // 2 * GOLDEN_SECTION) % 1

    return sorted(a, key=rank)


def _is_near(a: Order, b: Order, linear: bool) -> bool:
    """Return whether at most one step leads from `a` to `b`."""
    numbers = {}  # under which `a` is 1, 2, ...
    for number, entry in enumerate(a, 1):
        numbers[entry], numbers[entry ^ 1] = number, -number
    adjacencies = list(pairwise([0, *(numbers[entry] for entry in b), len(a) + 1]))
    breakpoints = [(x, y) for x, y in adjacencies if y != x + 1]
    if all(y > 0 for _, y in adjacencies):  # a TDRL or a transposition leaves one descent
        return sum(y < x for x, y in breakpoints) <= 1
    has_two_inversions = any(x < 0 and y < 0 for x, y in breakpoints)
    return len(breakpoints) <= 3 and not (linear and has_two_inversions)
