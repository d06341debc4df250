"""The allowed states of a problem, numbered, with their steps found many at a time."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsgraph.bits import flags
from gsgraph.engines.budget import Budget
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.problem import Problem

Array = NDArray[Any]


class Region(ABC):
    source: int
    target: int

    def __init__(self, problem: Problem[Any], budget: Budget) -> None:
        self.problem, self.budget = problem, budget

    @abstractmethod
    def __len__(self) -> int:
        """How many states have a number so far."""

    @abstractmethod
    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        """Each allowed step out of these states: its start's position in them, and its end.

        Steps that cannot lead to the target `within` so many may be left out.
        """

    @abstractmethod
    def states(self, numbers: Array) -> list[Any]:
        """The problem's own states."""

    def restore(self, numbers: Array) -> list[Any]:
        """The instance's states."""
        return list(map(self.problem.restore, self.states(numbers)))

    def rows(self, numbers: Array, landscape: Landscape) -> Array:
        """The row of each state in a table, or -1."""
        return np.array(list(map(landscape.row, self.restore(numbers))), np.intp)

    def scores(self, numbers: Array, landscape: Landscape) -> Array:
        """The fitness of each state, turned so that more is better. NaN where it has none."""
        rows = self.rows(numbers, landscape)
        return np.where(rows >= 0, landscape.score[rows], np.nan)

    def left(self, numbers: Array) -> Array | int:
        """A lower bound on the steps from each state to the target."""
        return 0

    def moves_made(self, numbers: Array) -> Array:
        """On a cube, a row for each state that says which moves it has made."""
        d = self.problem.space.distance
        rows = b"".join(flags(state | 1 << d)[:d] for state in self.states(numbers))
        return np.frombuffer(rows, np.bool_).reshape(len(numbers), d)


class SpaceRegion(Region):
    """In any space. States get their numbers as they are met."""

    def __init__(self, problem: Problem[Any], budget: Budget) -> None:
        super().__init__(problem, budget)
        self._states = list(dict.fromkeys([problem.space.source, problem.space.target]))
        self._numbers = {state: number for number, state in enumerate(self._states)}
        self._left: list[int] = []
        self.source, self.target = 0, len(self._states) - 1

    def __len__(self) -> int:
        return len(self._states)

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        space, known, barred = self.problem.space, self._numbers, self.problem.barred
        direct = self.problem.detours is None
        ends: list[int] = []
        sizes = []
        tight = [True] * len(numbers) if direct else self.left(numbers) + space.stride > within
        for state, straight in zip(self.states(numbers), tight, strict=True):
            before = len(ends)
            for other in space.steps(state, space.target) if straight else space.neighbours(state):
                if (number := known.get(other)) is None:
                    self.budget.spend(states=1)
                    number = known[other] = -1 if other in barred else len(self._states)
                    if number >= 0:
                        self._states.append(other)
                ends.append(number)
            self.budget.spend()
            sizes.append(len(ends) - before)
        low, high = np.repeat(np.arange(len(numbers)), sizes), np.array(ends, np.intp)
        return low[high >= 0], high[high >= 0]

    def states(self, numbers: Array) -> list[Any]:
        return list(map(self._states.__getitem__, numbers.tolist()))

    def left(self, numbers: Array) -> Array:
        space = self.problem.space
        for state in self._states[len(self._left) :]:
            self.budget.spend()
            self._left.append(space.gap(state, space.target))
        return np.array(self._left, np.intp)[numbers]
