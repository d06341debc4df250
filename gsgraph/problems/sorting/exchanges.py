"""Permutations under exchanges of any two items. A useful move splits a cycle in two."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, combinations
from random import Random

from gsgraph.problems.sorting.permutations import (
    Permutation,
    PermutationSpace,
    cycles,
    destinations,
    exchanged,
)
from gsgraph.problems.space import Below, CountableSpace, blended
from gsgraph.weights import interleaved

_INDEX_BYTES = 64 << 20


class Exchanges(PermutationSpace, CountableSpace[Permutation]):
    moves = "exchanges"

    @staticmethod
    def allows(i: int, j: int) -> bool:
        return True

    def gap(self, a: Permutation, b: Permutation) -> int:
        found = cycles(destinations(b, a))
        return sum(map(len, found)) - len(found)

    def steps(self, state: Permutation, goal: Permutation) -> Iterator[Permutation]:
        for cycle in cycles(destinations(state, goal)):
            for i, j in combinations(cycle, 2):
                yield exchanged(state, i, j)

    def paths(self, a: Permutation, b: Permutation) -> int:
        return _factorisations(tuple(sorted(map(len, cycles(destinations(a, b))))))

    def order(self, states: Sequence[Permutation]) -> Below[Permutation]:
        # Within the space, b comes after a exactly if every cycle of b lies within one of a.
        import numpy as np

        n = len(self.target)
        cycle_of = np.empty((n, len(states)), np.uint16)
        for column, state in enumerate(states):
            names = list(range(n))
            for cycle in cycles(destinations(state, self.target)):
                for position in cycle:
                    names[position] = cycle[0]
            cycle_of[:, column] = names

        @lru_cache(maxsize=_INDEX_BYTES // (len(states) // 8 + 200))
        def together(i: int, j: int) -> int:
            same = np.packbits(cycle_of[i] == cycle_of[j], bitorder="little")
            return int.from_bytes(same.tobytes(), "little")

        def below(state: Permutation, among: int) -> int:
            for i, j in enumerate(destinations(state, self.target)):
                if i != j and among:
                    among &= together(i, j)
            return among

        return below

    def parts(self) -> list[frozenset[int]]:
        return list(map(frozenset, cycles(destinations(self.source, self.target))))

    blend = staticmethod(blended)

    def random_path(self, random: Random) -> Iterator[Permutation]:
        state = self.source
        while found := cycles(destinations(state, self.target)):
            # A cycle of length l takes l - 1 of the moves, and all their interleavings are alike.
            cycle = random.choice([c for c in found for _ in c[1:]])
            weights = _split_weights(len(cycle))
            part = 1 + bisect_right(weights, random.randrange(weights[-1]))
            start = random.randrange(len(cycle))
            yield (state := exchanged(state, cycle[start], cycle[start - part]))


@lru_cache(maxsize=1 << 14)
def _factorisations(lengths: tuple[int, ...]) -> int:
    """Dénes: an l-cycle is sorted in l^(l-2) shortest ways, and cycles interleave freely."""
    return interleaved((length - 1, length ** max(length - 2, 0)) for length in lengths)


@lru_cache(maxsize=256)
def _split_weights(length: int) -> list[int]:
    """Running totals of the ways to finish after splitting 1, 2, ... items off a cycle."""
    return list(accumulate(_factorisations((part, length - part)) for part in range(1, length)))
