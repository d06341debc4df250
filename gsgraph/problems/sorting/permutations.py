"""Permutations of 0..n-1 as tuples, and what their spaces have in common."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import ClassVar

from gsgraph.problems.space import Space

Permutation = tuple[int, ...]


class PermutationSpace(Space[Permutation]):
    """A space of permutations under one kind of operation."""

    stride = 2
    moves: ClassVar[str]
    """What its moves are called."""

    @staticmethod
    @abstractmethod
    def allows(i: int, j: int) -> bool:
        """Whether exchanging positions i < j is one move."""

    def neighbours(self, state: Permutation) -> Iterator[Permutation]:
        pairs = combinations(range(len(state)), 2)
        return (exchanged(state, i, j) for i, j in pairs if self.allows(i, j))

    @property
    def state_bytes(self) -> int:
        return 8 * len(self.source)


@lru_cache(maxsize=8)
def inverse(permutation: Permutation) -> list[int]:
    return sorted(range(len(permutation)), key=permutation.__getitem__)


def destinations(state: Permutation, goal: Permutation) -> list[int]:
    """For each position of `state`, the position that its item has in `goal`."""
    return list(map(inverse(goal).__getitem__, state))


def cycles(permutation: Sequence[int]) -> list[list[int]]:
    """The cycles of length two or more, each from its least member."""
    rest = list(permutation)
    found = []
    for start, member in enumerate(rest):
        if member != start:
            cycle = [start]
            while member != start:
                cycle.append(member)
                rest[member], member = member, rest[member]
            found.append(cycle)
    return found


def exchanged(state: Permutation, i: int, j: int) -> Permutation:
    items = list(state)
    items[i], items[j] = items[j], items[i]
    return tuple(items)
