"""Sorting by exchanges, for `verify`."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from gsgraph.runs.reference.definitions import Definitions

Order = tuple[int, ...]


class Orders(Definitions):
    stride = 2

    def moves_between(self, a: Order, b: Order) -> int:
        """Count the inversions under adjacent exchanges, and else sort one item at a time."""
        place_in_b = {item: place for place, item in enumerate(b)}
        places = [place_in_b[item] for item in a]
        moves = 0
        if self.instance.operations == "adjacent":
            seen = 0  # a bit for each place so far
            for place in places:
                moves += (seen >> place).bit_count()
                seen |= 1 << place
            return moves
        for here in range(len(places)):
            while (there := places[here]) != here:
                places[here], places[there] = places[there], there
                moves += 1
        return moves

    def nearer(self, state: Order, goal: Order) -> Iterator[Order]:
        """Exchange two neighbours that are out of order, or else two items of one cycle."""
        place_in_goal = {item: place for place, item in enumerate(goal)}
        destinations, places = [place_in_goal[item] for item in state], range(len(state))
        if self.instance.operations == "adjacent":
            pairs = [(i, j) for i, j in pairwise(places) if destinations[i] > destinations[j]]
        else:
            cycle_of: dict[int, int] = {}
            for start in places:
                place = start
                while place not in cycle_of:
                    cycle_of[place] = start
                    place = destinations[place]
            wrong = [place for place in places if destinations[place] != place]
            pairs = [(i, j) for i, j in combinations(wrong, 2) if cycle_of[i] == cycle_of[j]]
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
