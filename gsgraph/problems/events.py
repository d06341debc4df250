"""Events: what a step does, in terms that are the same wherever on a path it is taken."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise, starmap
from typing import Any, Generic

from gsgraph.problems.space import S

Event = tuple[str, Any]
"""Its kind, which is empty but for genomes, and what tells it from the others of that kind."""
OfStep = Callable[[S, S], Any]


class Narrator(Generic[S]):
    """Tells the steps between the states of a problem, given how to tell one."""

    def __init__(self, name: OfStep[S], touched: OfStep[S]) -> None:
        self._name = name
        self.touched: Callable[[S, S], Iterable[Hashable]] = touched
        """What a step changes, in the terms of `Rule.touches`."""

    def event(self, before: S, after: S) -> Event:
        return "", self._name(before, after)

    def along(self, path: Sequence[S]) -> Iterator[Event]:
        return starmap(self.event, pairwise(path))

    def label(self, event: Event) -> str:
        return str(event[1])


def by_bit(of_step: OfStep[int]) -> OfStep[int]:
    """On the way across a cube, a step is told by its bit alone."""
    of_bit = cache(lambda bit: of_step(0, bit))
    return lambda before, after: of_bit(before ^ after)
