"""Genomes, for `verify`. Steps are found by trying every cut and measuring the distance again."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TypeVar

from gsgraph.runs.reference.definitions import Definitions

End = TypeVar("End")
Adjacencies = tuple[tuple[int, int], ...]


class Arrangements(Definitions):
    """A state lists the adjacencies that it has and the target lacks."""

    @property
    def cost(self) -> int:
        return 4 + len(self.instance.source)

    def _partners(self, state: Adjacencies, ends: set[int]) -> dict[int, int]:
        usual = self.instance.layout.partners
        return {end: usual[end] for end in ends} | dict(state) | {b: a for a, b in state}

    def moves_between(self, a: Adjacencies, b: Adjacencies) -> int:
        if self.instance.operations == "reversal":
            ends = _ends(a) | _ends(b)
            return reversal_distance(self._circle(a, ends), self._circle(b, ends)) if ends else 0
        ends = _ends(tuple(set(a) ^ set(b)))
        return dcj_distance(self._partners(a, ends), self._partners(b, ends), ends)

    def _circle(self, state: Adjacencies, ends: set[int]) -> list[int]:
        """Order `ends` as the one chromosome meets them, starting across an adjacency."""
        partners, ordered = self._partners(state, ends), sorted(ends)
        # The target's genes lead from a left end, which is even, to the next of these ends.
        along = {
            x: ordered[(i + (-1 if x % 2 else 1)) % len(ordered)] for i, x in enumerate(ordered)
        }
        circle = [ordered[0]]
        while len(circle) < len(ordered):
            circle.append((partners if len(circle) % 2 else along)[circle[-1]])
        return circle

    def _rearrangements(self, state: Adjacencies, ends: set[int]) -> Iterator[Adjacencies]:
        """Yield each genome that one step on the extremities `ends` makes of `state`."""
        partners = self._partners(state, ends)
        joins = sorted({(min(a, b), max(a, b)) for a, b in partners.items()})
        usual, seen = self.instance.layout.partners, {state}
        for old in [*combinations(joins, 2), *((join,) for join in joins)]:
            loose = sorted({end for join in old for end in join})
            for new in rejoinings(loose, 2):
                self._spend()
                other = tuple(
                    sorted(set(state) - set(old) | {j for j in new if usual[j[0]] != j[1]})
                )
                if other not in seen and self._is_one_circle(other):
                    seen.add(other)
                    yield other

    def _is_one_circle(self, state: Adjacencies) -> bool:
        """Under reversals, check that a DCJ has left one circle. Any DCJ passes otherwise."""
        if self.instance.operations == "dcj" or not state:
            return True
        return len(set(self._circle(state, _ends(state)))) == len(_ends(state)) == 2 * len(state)

    def around(self, state: Adjacencies) -> Iterator[Adjacencies]:
        return self._rearrangements(state, set(range(len(self.instance.layout.partners))))

    def nearer(self, state: Adjacencies, goal: Adjacencies) -> Iterator[Adjacencies]:
        left = self.moves_between(state, goal)
        dcj = self.instance.operations == "dcj"
        others = (
            self._rearrangements(state, _ends(state) | _ends(goal)) if dcj else self.around(state)
        )
        return (other for other in others if self.moves_between(other, goal) < left)


def _ends(state: Adjacencies) -> set[int]:
    return {end for join in state for end in join}


def rejoinings(ends: list[End], most: int) -> Iterator[list[tuple[End, End]]]:
    """Yield the ways to make at most `most` adjacencies or telomeres of these extremities."""
    if not ends:
        yield []
    for other in ends if most else []:
        rest = [end for end in ends[1:] if end != other]
        yield from ([(ends[0], other), *joins] for joins in rejoinings(rest, most - 1))


def dcj_distance(a: Mapping[End, End], b: Mapping[End, End], ends: set[End]) -> int:
    """Sum the steps of the components: e / 2 - 1 for a cycle of e extremities, else e // 2."""
    steps, left = 0, set(ends)
    while left:
        component = [left.pop()]
        for end in component:
            for other in (a[end], b[end]):
                if other in left:
                    left.remove(other)
                    component.append(other)
        steps += len(component) // 2 - all(a[end] != end != b[end] for end in component)
    return steps


def reversal_distance(a: list[End], b: list[End]) -> int:
    """Apply Hannenhalli and Pevzner's formula to the arcs that `b` draws over `a`."""
    place = {end: position for position, end in enumerate(a)}
    arcs = [sorted((place[x], place[y])) for x, y in zip(b[::2], b[1::2], strict=True)]
    other = {x: y for arc in arcs for x, y in (arc, arc[::-1])}
    steps = dcj_distance({x: x ^ 1 for x in other}, other, set(other))

    left = {(x, y) for x, y in arcs if x ^ 1 != y}
    owner: dict[int, int] = {}
    while left:
        component = [left.pop()]
        for x, y in component:
            # Two arcs overlap if they cross, or if they meet at one join of `a`.
            near = [
                (u, v) for u, v in left if (x < u < y) != (x < v < y) or {u ^ 1, v ^ 1} & {x, y}
            ]
            left.difference_update(near)
            component += near
        if all((y - x) % 2 for x, y in component):
            owner |= dict.fromkeys((x for arc in component for x in arc), component[0][0])

    def hurdles(ring: list[int]) -> list[int]:
        starts = Counter(x for i, x in enumerate(ring) if ring[i - 1] != x)
        return [x for x in set(ring) if starts[x] < 2]

    ring = [owner[position] for position in sorted(owner)]
    plain_hurdles = hurdles(ring)
    supers = (
        len(hurdles([x for x in ring if x != gone])) == len(plain_hurdles) for gone in plain_hurdles
    )
    return steps + len(plain_hurdles) + (len(plain_hurdles) % 2 == 1 and all(supers))
