"""What engines solve: a space and the forbidden states in it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, cast

from gsgraph.problems.space import S, Space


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
