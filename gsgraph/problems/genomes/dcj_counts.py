"""Counting and drawing the shortest DCJ scenarios between two genomes, from component sizes.

A component that needs k steps is sorted alone in (k + 1)^(k - 1) ways (Braga and Stoye;
Ouangraoua and Bergeron). An AA path may instead recombine with one BB path. docs/algorithms.md
has the formulas; here they are multiplied through by factorials, so that all are integers.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import comb, prod
from random import Random

from gsgraph.weights import choose, interleaved

Sizes = tuple[int, ...]
Spend = Callable[..., None]


@lru_cache(maxsize=4096)
def alone(k: int) -> int:
    return int((k + 1) ** max(k - 1, 0))


@lru_cache(maxsize=1024)
def _first_part(steps: int) -> list[int]:
    """For each k: the ways to sort a component of k steps, spread among `steps` in all."""
    return [comb(steps, k) * alone(k) for k in range(steps + 1)]


@lru_cache(maxsize=256)
def split_weights(k: int) -> list[int]:
    """The ways to finish a component of k steps once it has split into i and k - 1 - i."""
    return [ways * alone(k - 1 - i) for i, ways in enumerate(_first_part(k - 1))]


class Recombinations:
    """The sums that involve both AA and BB paths. What is computed once is kept."""

    def __init__(self) -> None:
        self._pairs: dict[tuple[int, int], int] = {}
        self._totals: dict[tuple[Sizes, Sizes], int] = {}
        self._last: tuple[object, list[dict[Sizes, int]]] = None, []

    def pair(self, a: int, b: int, spend: Spend) -> int:
        """The ways to sort an AA path of a steps and a BB path of b, if they must recombine."""
        if (a, b) not in self._pairs:
            for sizes in ((i, j) for i in range(1, a + 1) for j in range(1, b + 1)):
                if sizes not in self._pairs:
                    spend(states=1, terms=sum(sizes))
                    self._pairs[sizes] = self._pairs[sizes[::-1]] = sum(
                        map(sum, self.first_steps(*sizes))
                    )
        return self._pairs[a, b]

    def first_steps(self, a: int, b: int) -> tuple[list[int], list[int], list[int]]:
        """Those ways by their first step.

        It cuts a cycle of k = 0, 1, ... steps out of the AA path, or out of the BB path, or it
        recombines them into a path of k steps and another.
        """
        spread, pairs = _first_part(a + b - 1), self._pairs
        return (
            [(a - k) * spread[k] * pairs[a - 1 - k, b] for k in range(a - 1)],
            [(b - 1 - k) * spread[k] * pairs[a, b - 1 - k] for k in range(b - 1)],
            [
                2 * (min(a, k) - max(0, k - b + 1) + 1) * ways
                for k, ways in enumerate(split_weights(a + b))
            ],
        )

    def total(self, aa: Sequence[int], bb: Sequence[int], spend: Spend, foresee: Spend) -> int:
        """The ways to sort all even paths, over all the ways to pair some of them off."""
        key = tuple(sorted(aa)), tuple(sorted(bb))
        if key not in self._totals:
            foresee(table_size(aa, bb))
            takers, pool = sorted(key, key=_subsets, reverse=True)
            last = self._tables(takers, pool, spend)[-1]
            self._totals[key] = sum(_finished(sum(aa) + sum(bb), *entry) for entry in last.items())
        return self._totals[key]

    def _tables(self, takers: Sequence[int], pool: Sizes, spend: Spend) -> list[dict[Sizes, int]]:
        """After each of `takers` has chosen: the ways so far, by the sizes left in `pool`."""
        if self._last[0] == (takers, pool):  # each path that is drawn asks for the same
            return self._last[1].copy()
        tables, steps = [{pool: 1}], sum(pool)
        for size in takers:
            following: Counter[Sizes] = Counter()
            for left, ways in tables[-1].items():
                spend(states=1)
                for _, rest, weight in self._choices(size, left, steps - sum(left), spend):
                    following[rest] += ways * weight
            tables.append(following)
            steps += size
        self._last = (takers, pool), tables
        return tables.copy()

    def _choices(
        self, size: int, left: Sizes, steps: int, spend: Spend
    ) -> list[tuple[int, Sizes, int]]:
        """A path's partner, or 0; what that leaves; and the ways to add the two to `steps`."""
        choices = [(0, left, comb(steps + size, size) * alone(size))]
        for i, other in enumerate(left):
            if other not in left[:i]:
                ways = comb(steps + size + other, steps) * self.pair(size, other, spend)
                choices.append((other, left[:i] + left[i + 1 :], left.count(other) * ways))
        return choices

    def pairing(
        self, aa: Sequence[int], bb: Sequence[int], random: Random, spend: Spend
    ) -> list[tuple[int, int]]:
        """Which AA and BB paths recombine in a uniform scenario, as pairs of positions."""
        if _subsets(aa) < _subsets(bb):
            return [(i, j) for j, i in self.pairing(bb, aa, random, spend)]
        tables, steps = self._tables(aa, tuple(sorted(bb)), spend), sum(aa) + sum(bb)
        ends = list(tables.pop().items())
        left, _ = ends[choose((_finished(steps, *entry) for entry in ends), random)]
        free, pairs = random.sample(range(len(bb)), len(bb)), []
        for i in reversed(range(len(aa))):
            table, steps, options = tables.pop(), steps - aa[i], []
            for partner in (0, *sorted(set(bb))):
                before = tuple(sorted((*left, partner))) if partner else left
                if before in table:
                    choices = self._choices(aa[i], before, steps - sum(before), spend)
                    options += [
                        (partner, before, table[before] * w) for x, _, w in choices if x == partner
                    ]
            partner, left, _ = options[choose((weight for *_, weight in options), random)]
            if partner:
                pairs.append((i, next(j for j in free if bb[j] == partner)))
                free.remove(pairs[-1][1])
        return pairs


def table_size(aa: Sequence[int], bb: Sequence[int]) -> int:
    """How many entries the sum over all pairings holds: one for each choice of partners so far."""
    takers, pool = sorted([aa, bb], key=_subsets, reverse=True)
    by_size = [1]
    for times in Counter(pool).values():
        by_size = [sum(by_size[max(i - times, 0) : i + 1]) for i in range(len(by_size) + times)]
    return sum(sum(by_size[: taken + 1]) for taken in range(len(takers)))


def _subsets(sizes: Sequence[int]) -> int:
    return prod(times + 1 for times in Counter(sizes).values())


def _finished(steps: int, left: Sizes, ways: int) -> int:
    return interleaved([(steps - sum(left), ways), *((k, alone(k)) for k in left)])
