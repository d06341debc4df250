"""Sorting by exchanges, for `verify`."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from gsgraph.runs.reference.definitions import Definitions

Order = tuple[int, ...]


class Orders(Definitions):
    stride = 2

    def moves_between(self, a: Order, b: Order) -> int:
        place_in_b = {item: place for place, item in enumerate(b)}
        places = [place_in_b[item] for item in a]
        moves = 0
        if self.instance.operations == "adjacent":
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

    def nearer(self, state: Order, goal: Order) -> Iterator[Order]:
        n, place = len(state), {item: place for place, item in enumerate(goal)}
        if self.instance.operations == "adjacent":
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
        return (_exchange(state, i, j) for i, j in pairs)

    def around(self, state: Order) -> Iterator[Order]:
        places = range(len(state))
        adjacent = self.instance.operations == "adjacent"
        return (
            _exchange(state, *p)
            for p in (pairwise(places) if adjacent else combinations(places, 2))
        )


def _exchange(state: Order, i: int, j: int) -> Order:
    return (*state[:i], state[j], *state[i + 1 : j], state[i], *state[j + 1 :])
