"""What follows from a kind's distance and steps, by the plainest methods."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import Any


class TooHard(Exception):
    """The plain method would need more work than it was given."""


class Definitions(ABC):
    def __init__(self, instance: Any) -> None:
        self.instance = instance
        self.distance = self.moves_between(instance.source, instance.target)
        self._work = 0

    @abstractmethod
    def moves_between(self, a: Any, b: Any) -> int:
        """The fewest moves from `a` to `b`."""

    @abstractmethod
    def nearer(self, state: Any, goal: Any) -> Iterator[Any]:
        """The neighbours of `state` on shortest paths to `goal`."""

    @abstractmethod
    def changes(self, state: Any) -> set[Any]:
        """Where `state` differs from the source. On a hypercube these sets grow along a path."""

    @property
    def cost(self) -> int:
        """The work of looking at one state."""
        return int(1 + self.instance.n // 8)

    def leads_to(self, a: Any, b: Any, moves: int) -> bool:
        """Whether `b` is exactly `moves` moves from `a`."""
        return self.moves_between(a, b) == moves

    def level(self, state: Any) -> int | None:
        """Moves from the source, or None if no shortest path goes through `state`."""
        level = self.moves_between(self.instance.source, state)
        return level if self.leads_to(state, self.instance.target, self.distance - level) else None

    def path_exists(self, work: int) -> bool:
        """Widen both ends level by level, dropping states that cannot reach the other end's."""
        instance, self._work = self.instance, work
        if self.level(instance.source) is None:
            return False
        goals = instance.target, instance.source
        ends = [{instance.source} - instance.forbidden, {instance.target} - instance.forbidden]
        turns = [0, 0]
        for gap in reversed(range(self.distance)):
            side = min((0, 1), key=lambda i: (len(ends[i]) << turns[i].bit_length(), i))
            turns[side] += 1
            ends[side] = set(self._widen(Counter(ends[side]), goals[side])) - instance.forbidden
            low, high = ends
            if len(low) * len(high) * self.cost < self._work // 4:
                low = {a for a in low if any(self._tested(a, b, gap) for b in high)}
                ends = [low, {b for b in high if any(self._tested(a, b, gap) for a in low)}]
            if not all(ends):
                return False
        return bool(ends[0] & ends[1])

    def first_arrivals(self, work: int) -> Counter[Any]:
        """For each state, the paths that reach it with no forbidden state before it."""
        instance, self._work = self.instance, work
        level = Counter([instance.source])
        arrivals = level.copy()
        for _ in range(self.distance):
            allowed = Counter({v: ways for v, ways in level.items() if v not in instance.forbidden})
            level = self._widen(allowed, instance.target)
            arrivals.update(level)
        return arrivals

    def _spend(self) -> None:
        self._work -= self.cost
        if self._work < 0:
            raise TooHard

    def _tested(self, a: Any, b: Any, gap: int) -> bool:
        self._spend()
        return self.leads_to(a, b, gap)

    def _widen(self, ways: Counter[Any], goal: Any) -> Counter[Any]:
        following: Counter[Any] = Counter()
        for state, count in ways.items():
            for neighbour in self.nearer(state, goal):
                self._spend()
                following[neighbour] += count
        return following
