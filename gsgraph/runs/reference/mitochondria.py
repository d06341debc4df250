"""Mitochondrial steps, for `verify`. Whole scenarios are tried, a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

from gsgraph.runs.reference.definitions import Definitions, TooHard
from gsgraph.runs.reference.genomes import Adjacencies

Order = tuple[int, ...]
"""The blocks of a region after its last one, each as the end at which it is entered."""

PROVED = 4  # all scenarios of fewer steps are tried
TESTS = 400_000  # for one search
FAR = 1000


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
        if (a, b) not in self._known:
            lengths = (k for k in range(1, PROVED) if any(True for _ in self._scenarios(a, b, k)))
            self._known[a, b] = 0 if a == b else next(lengths, PROVED)
        return self._known[a, b]

    def nearer(self, state: Adjacencies, goal: Adjacencies) -> Iterator[Adjacencies]:
        forwards = goal == self.instance.target
        for ends in self._regions:
            a, b = (self._order(x, ends) for x in (state, goal)[:: 1 if forwards else -1])
            if steps := self._least(a, b):
                paths = ((a, *middle, b) for middle in self._scenarios(a, b, steps))
                for order in sorted({path[1 if forwards else -2] for path in paths}):
                    yield self._state(state, ends, order)

    def around(self, state: Adjacencies) -> Iterator[Adjacencies]:
        raise TooHard  # no run has detours

    def _scenarios(self, a: Order, b: Order, steps: int) -> Iterator[tuple[Order, ...]]:
        """Yield the intermediate orders of each scenario of at most `steps` steps."""
        tests, linear = 0, self.instance.layout.capped

        def extend(start: Order, rest: tuple[Order, ...], end: Order, block: int) -> Iterator[Any]:
            nonlocal tests
            if (tests := tests + 1 + 2 * len(start) * bool(rest)) > TESTS:
                raise TooHard
            if not rest:
                if _is_near(start, end, linear):
                    yield ()
                return
            for at in range(len(start)):
                for entry in block, block ^ 1:
                    if _is_near(start, order := (*rest[0][:at], entry, *rest[0][at:]), linear):
                        yield from ((order, *x) for x in extend(order, rest[1:], end, block))

        # One block of each run that both have comes first, and those from all over the region.
        kept = {pair for x, y in pairwise(b) for pair in [(x, y), (y ^ 1, x ^ 1)]}
        blocks = sorted(a, key=lambda x: ((a[a.index(x) - 1], x) in kept, x // 2 * 0.618 % 1))
        waiting = [(0, ((),) * (steps - 1))]
        while waiting:
            taken, middle = waiting.pop()
            if taken == len(blocks):
                yield middle
                continue
            held = {x // 2 for x in blocks[: taken + 1]}
            start, end = (tuple(x for x in order if x // 2 in held) for order in (a, b))
            waiting += ((taken + 1, x) for x in extend(start, middle, end, blocks[taken]))


def _within(state: Adjacencies, ends: list[int]) -> Adjacencies:
    return tuple(join for join in state if join[0] in ends and join[1] in ends)


def _cross(one: set[int], other: set[int]) -> bool:
    owners = [end in one for end in sorted(one | other)]
    return bool(one & other) or sum(a != b for a, b in pairwise(owners)) > 2


def _is_near(a: Order, b: Order, linear: bool) -> bool:
    """Return whether at most one step leads from `a` to `b`."""
    places = {x ^ turned: -i if turned else i for i, x in enumerate(a, 1) for turned in (0, 1)}
    joins = list(pairwise([0, *map(places.__getitem__, b), len(a) + 1]))
    cuts = [(x, y) for x, y in joins if y != x + 1]
    if all(y > 0 for _, y in joins):
        return sum(y < x for x, y in cuts) <= 1
    return len(cuts) <= 3 and not (linear and any(x < 0 and y < 0 for x, y in cuts))
