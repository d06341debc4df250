"""Permutations under exchanges of neighbours. A useful move removes one inversion.

No closed form is known for the number of shortest paths here, so the space is not countable:
it is searched and swept.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from gsgraph.problems.sorting.permutations import (
    Permutation,
    PermutationSpace,
    destinations,
    exchanged,
    inverse,
)


class AdjacentExchanges(PermutationSpace):
    moves = "adjacent exchanges"

    @staticmethod
    def allows(i: int, j: int) -> bool:
        return j == i + 1

    def gap(self, a: Permutation, b: Permutation) -> int:
        inversions = 0
        seen: list[int] = []
        for position in destinations(b, a):
            smaller = bisect_left(seen, position)
            inversions += len(seen) - smaller
            seen.insert(smaller, position)
        return inversions

    def steps(self, state: Permutation, goal: Permutation) -> Iterator[Permutation]:
        place = inverse(goal)
        for i, (left, right) in enumerate(pairwise(state)):
            if place[left] > place[right]:
                yield exchanged(state, i, i + 1)
