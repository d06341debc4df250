"""From an instance to the problem that engines solve: a space and the forbidden states in it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, Generic, cast

from gsgraph.bits import flags, indices, single_bits
from gsgraph.problems.cube import Cube
from gsgraph.problems.hypercube import Hypercube
from gsgraph.problems.instance import Instance, S
from gsgraph.problems.permutations import Permutation, cycles
from gsgraph.problems.sorting import OPERATIONS, Sorting
from gsgraph.problems.space import Space


def _same(state: S) -> S:
    return state


@dataclass(frozen=True)
class Problem(Generic[S]):
    """An instance without what cannot matter. `restore` turns its states into the instance's."""

    space: Space[S]
    forbidden: frozenset[S]
    restore: Callable[[S], Any] = _same
    impossible: str | None = None
    """Why there is no path even with nothing forbidden, if so."""

    @cached_property
    def forbidden_by_level(self) -> list[list[S]]:
        """Sorted within each level, so that no result depends on the order of the input."""
        levels: list[list[S]] = [[] for _ in range(self.space.distance + 1)]
        for state in sorted(cast(frozenset[Any], self.forbidden)):
            levels[self.space.level(state)].append(state)
        return levels

    @property
    def forbidden_ends(self) -> list[S]:
        ends = dict.fromkeys([self.space.source, self.space.target])
        return [state for state in ends if state in self.forbidden]

    @property
    def refusal(self) -> str | None:
        """Why the answer is no before any search, if it is."""
        if self.impossible or not self.forbidden_ends:
            return self.impossible
        if len(self.forbidden_ends) == 2:
            return "the source and the target are both forbidden"
        end = "source" if self.space.source in self.forbidden else "target"
        return f"the {end} itself is forbidden"


def reduce(instance: Instance[Any]) -> Problem[Any]:
    """The problem for `instance`: on a hypercube wherever the instance is equivalent to one."""
    if isinstance(instance, Hypercube):
        return _subcube(instance)
    assert isinstance(instance, Sorting)
    kind = OPERATIONS[instance.operations]
    pairs = cycles(instance.source)
    if all(len(pair) == 2 and kind.allows(*pair) for pair in pairs):
        return _involution(instance, pairs)
    space = kind(instance.source, instance.target)
    return Problem(space, frozenset(filter(space.__contains__, instance.forbidden)))


def _subcube(instance: Hypercube) -> Problem[int]:
    """Keep the sets between source and target, and number the elements to add from 0."""
    source, free = instance.source, instance.target & ~instance.source
    cube = Cube.of_dimension(free.bit_count())
    if extra := source & ~instance.target:
        why = f"the source holds {instance.show(extra & -extra)} and the target does not"
        return Problem(cube, frozenset(), impossible=f"{why}, but a step can only add")
    if cube.distance == instance.n:
        return Problem(cube, instance.forbidden)

    bits, chosen = list(single_bits(free)), flags(free)

    def relabel(state: int) -> int:
        return int("".join(compress(bin(state)[:1:-1], chosen))[::-1] or "0", 2)

    def restore(vertex: int) -> int:
        return source + sum(compress(bits, flags(vertex)))

    inside = (state for state in instance.forbidden if state & ~free == source)
    return Problem(cube, frozenset(map(relabel, inside)), restore)


def _involution(instance: Sorting, pairs: list[list[int]]) -> Problem[int]:
    """Sections 3.2 and 3.3 of the paper. A vertex is the set of pairs already put right."""

    def restore(vertex: int) -> Permutation:
        order = list(instance.source)
        for i, j in map(pairs.__getitem__, indices(vertex)):
            order[i], order[j] = i, j
        return tuple(order)

    forbidden = set()
    for state in instance.forbidden:
        vertex = sum(1 << bit for bit, (i, _) in enumerate(pairs) if state[i] == i)
        if restore(vertex) == state:
            forbidden.add(vertex)
    return Problem(Cube.of_dimension(len(pairs)), frozenset(forbidden), restore)
