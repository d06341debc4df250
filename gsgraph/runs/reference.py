"""The rules of the game a second time, straight from the definitions, for `verify`.

Nothing here uses the spaces, the reductions or the engines, and that is on purpose: a mistake
in them must not be able to confirm itself.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

from gsgraph.problems.instance import Instance
from gsgraph.problems.sorting import Sorting


class TooHard(Exception):
    """The plain method would need more work than it was given."""


class Rules:
    def __init__(self, instance: Instance[Any]) -> None:
        self.instance = instance
        self.operations = instance.operations if isinstance(instance, Sorting) else None
        self.distance = self.moves_between(instance.source, instance.target)
        self._work = 0

    def moves_between(self, a: Any, b: Any) -> int:
        """The fewest moves from `a` to `b`. For sets: the elements that `a` lacks."""
        if self.operations is None:
            return int((b & ~a).bit_count())
        place_in_b = {item: place for place, item in enumerate(b)}
        places = [place_in_b[item] for item in a]
        moves = 0
        if self.operations == "adjacent":
            seen = 0
            for place in places:
                moves += (seen >> place).bit_count()
                seen |= 1 << place
            return moves
        for i in range(len(places)):
            while (j := places[i]) != i:
                places[i], places[j] = places[j], j
                moves += 1
        return moves

    def leads_to(self, a: Any, b: Any, moves: int) -> bool:
        """Whether `b` is exactly `moves` moves from `a`."""
        return (self.operations is not None or not a & ~b) and self.moves_between(a, b) == moves

    def level(self, state: Any) -> int | None:
        """Moves from the source, or None if no shortest path goes through `state`."""
        source, target = self.instance.source, self.instance.target
        level = self.moves_between(source, state)
        if self.operations is None and source & ~state:
            return None
        return level if self.leads_to(state, target, self.distance - level) else None

    def changes(self, state: Any) -> set[int]:
        """Where `state` differs from the source. On a hypercube these sets grow along a path."""
        source = self.instance.source
        if self.operations is None:
            return {i for i, digit in enumerate(reversed(f"{state ^ source:b}")) if digit == "1"}
        return {i for i in range(len(state)) if state[i] != source[i]}

    def nearer(self, state: Any, goal: Any) -> Iterator[Any]:
        """The neighbours of `state` on shortest paths to `goal`."""
        n = self.instance.n
        if self.operations is None:
            yield from (state ^ 1 << i for i in range(n) if (state ^ goal) >> i & 1)
            return
        place = {item: place for place, item in enumerate(goal)}
        if self.operations == "adjacent":
            pairs = [(i, j) for i, j in pairwise(range(n)) if place[state[i]] > place[state[j]]]
        else:
            orbit: dict[int, int] = {}
            for start in range(n):
                i = start
                while i not in orbit:
                    orbit[i] = start
                    i = place[state[i]]
            wrong = [i for i in range(n) if state[i] != goal[i]]
            pairs = [(i, j) for i, j in combinations(wrong, 2) if orbit[i] == orbit[j]]
        for i, j in pairs:
            yield (*state[:i], state[j], *state[i + 1 : j], state[i], *state[j + 1 :])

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
            if len(low) * len(high) * self._cost < self._work // 4:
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

    @property
    def _cost(self) -> int:
        return 1 + self.instance.n // (200 if self.operations is None else 8)

    def _charge(self) -> None:
        self._work -= self._cost
        if self._work < 0:
            raise TooHard

    def _tested(self, a: Any, b: Any, gap: int) -> bool:
        self._charge()
        return self.leads_to(a, b, gap)

    def _widen(self, ways: Counter[Any], goal: Any) -> Counter[Any]:
        following: Counter[Any] = Counter()
        for state, count in ways.items():
            for neighbour in self.nearer(state, goal):
                self._charge()
                following[neighbour] += count
        return following
