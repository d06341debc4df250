"""The hypercube as a space: states are bit masks, and a move flips one bit."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from itertools import compress
from operator import or_
from random import Random
from typing import Self

from gsgraph.core.bits import SetIndex, SubsetMap, flags, indices, single_bits
from gsgraph.core.space import CountableSpace, Outlook, PredecessorQuery

_factorial = lru_cache(maxsize=8192)(math.factorial)


class Cube(CountableSpace[int]):
    """A hypercube. Without detours it is crossed from one corner to the opposite one."""

    stride = 2
    same_events = True
    paths_of_length = staticmethod(_factorial)

    def __init__(self, source: int, target: int, dimension: int) -> None:
        super().__init__(source, target)
        self.dimension = dimension

    @classmethod
    def of_dimension(cls, d: int) -> Self:
        return cls(0, (1 << d) - 1, d)

    @property
    def state_bytes(self) -> int:
        return self.dimension // 7

    @property
    def step_microseconds(self) -> float:
        return 5 + self.dimension / 50

    def gap(self, a: int, b: int) -> int:
        return (a ^ b).bit_count()

    def steps(self, state: int, goal: int) -> Iterator[int]:
        left = state ^ goal
        while left:
            bit = left & -left
            yield state ^ bit
            left ^= bit

    def first_steps(self, states: list[int], goal: int) -> Iterator[tuple[int, list[int]]]:
        """Yield each state of one level, with the steps to states that no earlier one reaches.

        Two states have a step in common just if they have a state behind them in common. That
        level is the smaller one while a search widens, so the steps need not be looked up.
        """
        bits = list(single_bits((1 << self.dimension) - 1))
        varying = reduce(or_, (state ^ states[0] for state in states))
        taken_from = SubsetMap(self.dimension)
        for state in states:
            new = ahead = state ^ goal
            for bit in single_bits(varying & ~ahead):
                taken = taken_from.get(state ^ bit, 0)
                taken_from[state ^ bit] = taken | bit
                new &= ~taken
            yield state, [state ^ bit for bit in compress(bits, flags(new))]

    def outlook(self, state: int, left: int) -> Outlook[int] | None:
        bits = indices(state ^ self.target)
        return Outlook(math.log(left), lambda at: (state ^ 1 << bits[int(at * left)], 1 / left))

    def neighbours(self, state: int) -> Iterator[int]:
        return (state ^ 1 << bit for bit in range(self.dimension))

    def paths(self, a: int, b: int) -> int:
        return _factorial(self.gap(a, b))

    def index_predecessors(self, states: Sequence[int]) -> PredecessorQuery[int]:
        # An earlier state still has to make every move that a later one has to make.
        index = SetIndex([state ^ self.target for state in states], self.dimension)
        return lambda state, among: index.supersets(state ^ self.target, among)

    def parts(self) -> list[int]:
        return list(single_bits(self.source ^ self.target))

    def blend(self, a: int, b: int, part: int) -> int:
        return a ^ (a ^ b) & part

    def random_path(self, random: Random) -> Iterator[int]:
        state, left = self.source, indices(self.source ^ self.target)
        while left:
            yield (state := state ^ 1 << left.pop(random.randrange(len(left))))
