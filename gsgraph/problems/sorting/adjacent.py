"""Permutations under exchanges of neighbours. A useful move removes one inversion.

No closed form is known for the number of shortest paths here, so the space is not countable:
it is searched and swept.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from math import log

from gsgraph.problems.sorting.permutations import (
    Permutation,
    PermutationSpace,
    destinations,
    exchanged,
    inverse,
)
from gsgraph.problems.space import Outlook


class AdjacentExchanges(PermutationSpace):
    moves = "adjacent exchanges"
    same_events = True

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

    @property
    def effort(self) -> float:
        return 5 + len(self.source) / 4

    def outlook(self, state: Permutation, left: int) -> Outlook[Permutation] | None:
        """Each descent is a step, and one that stays open for several levels: it counts twice."""
        place = inverse(self.target)
        descents = [i for i, (a, b) in enumerate(pairwise(state)) if place[a] > place[b]]

        def step(at: float) -> tuple[Permutation, float]:
            i = descents[int(at * len(descents))]
            return exchanged(state, i, i + 1), 1 / len(descents)

        return Outlook(2 * log(len(descents)), step)

    def steps(self, state: Permutation, goal: Permutation) -> Iterator[Permutation]:
        place = inverse(goal)
        for i, (left, right) in enumerate(pairwise(state)):
            if place[left] > place[right]:
                yield exchanged(state, i, i + 1)
