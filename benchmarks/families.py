"""Seeded instances, easy and hard: python -m benchmarks.families FAMILY SIZE [EXTRA] > FILE.

Hypercubes go from the empty set to {1..SIZE}. EXTRA is the number of forbidden states strewn at
random, for `dense` their percentage, and for `never` the groups of rules.
 The `cycle_*` families sort one cycle of SIZE items.
"""

import json
import sys
from collections.abc import Callable, Iterator
from itertools import combinations
from random import Random
from typing import Any

States = list[list[int]]
DECOYS = 6


def _elements(d: int) -> list[int]:
    return list(range(1, d + 1))


def _complements(d: int, states: States) -> States:
    everything = set(_elements(d))
    return [list(everything.difference(state)) for state in states]


def _fence(d: int, order: list[int], length: int, open_first: list[int]) -> Iterator[list[int]]:
    """Every way to leave the first `length` steps of `order`, but for `open_first` at the start."""
    for depth in range(length):
        allowed = {*order[: depth + 1], *([] if depth else open_first)}
        yield from ([*order[:depth], x] for x in _elements(d) if x not in allowed)


def scatter(d: int, number: int, random: Random) -> States:
    """States on levels drawn uniformly. Nearly every path is valid."""
    elements = _elements(d)
    return [random.sample(elements, random.randint(2, d - 2)) for _ in range(number)]


def chains(d: int, number: int, random: Random) -> States:
    """States along a few random paths, so that many pairs are comparable."""
    orders = [random.sample(_elements(d), d) for _ in range(number // (d - 3) + 1)]
    return random.sample([order[:k] for order in orders for k in range(2, d - 1)], number)


def cones(d: int, noise: int, random: Random, depth: int = 1) -> States:
    """No path: one element must be among the first `depth` steps, and among the last too."""
    others = random.sample(_elements(d), d - 1)
    without = list(map(list, combinations(others, depth)))
    return without + _complements(d, without) + scatter(d, noise, random)


def cones2(d: int, noise: int, random: Random) -> States:
    return cones(d, noise, random, depth=2)


def needle(d: int, noise: int, random: Random) -> States:
    """At each end, one first step leads through a corridor, and six into a vast dead end."""
    order = random.sample(_elements(d), d)
    pivot = order[d // 2]

    def mouth(way: list[int]) -> States:
        decoys = way[-DECOYS - 1 : -1]
        funnels = [[x, y] for x in decoys for y in _elements(d) if y not in (x, pivot)]
        return [*_fence(d, way, DECOYS + 1, decoys), *funnels]

    far = [s for s in scatter(d, noise, random) if DECOYS + 2 < len(s) < d - DECOYS - 2]
    return mouth(order) + _complements(d, mouth(order[::-1])) + far


def corridor(d: int, _: int, random: Random) -> States:
    """Exactly one path."""
    return list(_fence(d, random.sample(_elements(d), d), d - 1, []))


def dense(d: int, percent: int, random: Random) -> States:
    """A share of all states, as in a fitness landscape."""
    inner = (state for size in range(1, d) for state in combinations(_elements(d), size))
    return [list(state) for state in inner if random.random() * 100 < percent]


def _exchange(order: list[int], x: int, y: int) -> list[int]:
    order = order.copy()
    order[x - 1], order[y - 1] = order[y - 1], order[x - 1]
    return order


def cycle(k: int, noise: int, random: Random, door: bool) -> dict[str, Any]:
    """One first exchange is open, and it parts the two items of the one open last exchange.

    With `door`, a second last exchange is open, and that one can be reached.
    """
    ring = random.sample(_elements(k), k)
    start = [after for _, after in sorted(zip(ring, [*ring[1:], ring[0]], strict=True))]
    first = [{ring[0], ring[k // 2]}]
    last = [{ring[k // 4], ring[3 * k // 4]}, *([{ring[1], ring[2]}] if door else [])]
    forbidden = [
        _exchange(end, *pair)
        for end, allowed in ((start, first), (_elements(k), last))
        for pair in combinations(_elements(k), 2)
        if set(pair) not in allowed
    ]
    for _ in range(noise):
        state = start
        for _ in range(random.randint(3, k - 4)):
            orbit = [random.choice([x for x in state if state[x - 1] != x])]
            while (following := state[orbit[-1] - 1]) != orbit[0]:
                orbit.append(following)
            state = _exchange(state, *random.sample(orbit, 2))
        forbidden.append(state)
    return {"problem": "sorting", "permutation": start, "forbidden": forbidden}


def never(d: int, groups: int, random: Random) -> dict[str, Any]:
    """Groups of six elements, each linked by five rules."""
    rules = [
        "never {} {} !{}".format(*random.sample(range(6 * group + 1, 6 * group + 7), 3))
        for group in range(groups)
        for _ in range(5)
    ]
    return {"problem": "hypercube", "n": d, "rules": rules}


CUBES: dict[str, Callable[[int, int, Random], States]] = {
    family.__name__: family for family in (scatter, chains, cones, cones2, needle, corridor, dense)
}


def instance(family: str, size: int, extra: int = 0, seed: int = 0) -> dict[str, Any]:
    random = Random(seed)
    if family in ("cycle_trap", "cycle_door"):
        return cycle(size, extra, random, door=family == "cycle_door")
    if family == "never":
        return never(size, extra, random)
    states = CUBES[family](size, extra, random)
    distinct = list(dict.fromkeys(tuple(sorted(state)) for state in states))
    random.shuffle(distinct)
    return {"problem": "hypercube", "n": size, "forbidden": distinct}


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(f"{__doc__}\nFamilies: {', '.join(CUBES)}, cycle_trap, cycle_door, never")
    print(json.dumps(instance(sys.argv[1], *map(int, sys.argv[2:])), separators=(",", ":")))
