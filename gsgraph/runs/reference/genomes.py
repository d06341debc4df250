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
    if most:
        for other in ends:
            rest = [end for end in ends[1:] if end != other]
            yield from ([(ends[0], other), *joins] for joins in rejoinings(rest, most - 1))


def dcj_distance(a: Mapping[End, End], b: Mapping[End, End], ends: set[End]) -> int:
    """Sum the steps of the components: e / 2 - 1 for a cycle of e extremities, else e // 2."""
    steps, unvisited = 0, set(ends)
    while unvisited:
        component = [unvisited.pop()]
        for end in component:
            for partner in (a[end], b[end]):
                if partner in unvisited:
                    unvisited.remove(partner)
                    component.append(partner)
        has_telomere = any(end in (a[end], b[end]) for end in component)
        steps += len(component) // 2 if has_telomere else len(component) // 2 - 1
    return steps


def reversal_distance(a: list[End], b: list[End]) -> int:
    """Apply Hannenhalli and Pevzner's formula to the arcs that `b` draws over `a`.

    An arc joins two places of `a`. Place `x ^ 1` is the one that `a` itself joins to place `x`.
    """
    place = {end: position for position, end in enumerate(a)}
    adjacencies = zip(b[::2], b[1::2], strict=True)
    arcs = {(min(place[x], place[y]), max(place[x], place[y])) for x, y in adjacencies}
    partners = dict(arcs) | {y: x for x, y in arcs}
    steps = dcj_distance({x: x ^ 1 for x in partners}, partners, set(partners))

    component_at = _unoriented_components({(x, y) for x, y in arcs if x ^ 1 != y})
    ring = [component_at[position] for position in sorted(component_at)]
    hurdles = _hurdles(ring)
    # A superhurdle is one whose removal makes a hurdle of another component.
    is_fortress = len(hurdles) % 2 == 1 and all(
        len(_hurdles([x for x in ring if x != removed])) == len(hurdles) for removed in hurdles
    )
    return steps + len(hurdles) + (1 if is_fortress else 0)


def _unoriented_components(arcs: set[tuple[int, int]]) -> dict[int, int]:
    """Map each place in an unoriented component to a number for that component."""
    unvisited, component_at = set(arcs), {}
    while unvisited:
        component = [unvisited.pop()]
        for x, y in component:
            # Two arcs overlap if they cross, or if they meet at one adjacency.
            overlapping = [
                (u, v)
                for u, v in unvisited
                if (x < u < y) != (x < v < y) or {u ^ 1, v ^ 1} & {x, y}
            ]
            unvisited.difference_update(overlapping)
            component += overlapping
        if all((y - x) % 2 == 1 for x, y in component):
            number = component[0][0]
            component_at.update({place: number for arc in component for place in arc})
    return component_at


def _hurdles(ring: list[int]) -> list[int]:
    """Return the components whose places around the circle form a single stretch."""
    stretches = Counter(x for i, x in enumerate(ring) if ring[i - 1] != x)
    return [x for x in set(ring) if stretches[x] < 2]
