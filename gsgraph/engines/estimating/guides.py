"""What steers a thinned sweep: a closed form where there is one, and else the space's own guess."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from random import Random
from typing import Any, Generic, TypeGuard

from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.problem import Problem
from gsgraph.problems.rules import Rule
from gsgraph.problems.space import CountableSpace, Outlook, S, Space, evenly


class Guide(Generic[S]):
    """For the paths of `length` steps, which is more than the distance only with detours."""

    log_scale = 0.0
    """What `outlook` leaves out of its logarithms."""

    def __init__(self, space: Space[S], length: int) -> None:
        self.space, self.length = space, length
        self.source, self.target = space.source, space.target

    def outlook(self, state: S, left: int, random: Random) -> Outlook[S] | None:
        space = self.space
        if self.length == space.distance or space.gap(state, self.target) == left:
            return space.outlook(state, left)
        return evenly(v for v in space.neighbours(state) if self._is_within(v, left - 1))

    def _is_within(self, state: S, steps: int) -> bool:
        self.space.spend()
        return self.space.gap(state, self.target) <= steps


class ClosedForm(Guide[S]):
    """A particle follows a uniform shortest path, so all weigh the same until one is forbidden."""

    space: CountableSpace[S]

    def __init__(self, space: CountableSpace[S]) -> None:
        super().__init__(space, space.distance)
        self.log_scale = math.log(space.paths(space.source, space.target))
        self._left = 0
        self._paths: dict[S, Iterator[S]] = {}
        self._next_paths: dict[S, Iterator[S]] = {}

    def outlook(self, state: S, left: int, random: Random) -> Outlook[S] | None:
        if left != self._left:
            self._left, self._paths, self._next_paths = left, self._next_paths, {}
        return Outlook(0.0, partial(self._step, state, random))

    def _step(self, state: S, random: Random, _: float) -> tuple[S, float]:
        """A state's first step goes on along its path. Only a further one needs a new path."""
        path = self._paths.pop(state, None)
        path = path or self.space.between(state, self.target).random_path(random)
        self._next_paths[following := next(path)] = path
        return following, 1.0


def is_guided_by_a_closed_form(space: Space[S]) -> TypeGuard[CountableSpace[S]]:
    """A cube's steps are all alike, so it needs none."""
    return isinstance(space, CountableSpace) and not isinstance(space, Cube)


def guide_of(space: Space[S], length: int) -> Guide[S]:
    """For one sweep."""
    if length == space.distance and is_guided_by_a_closed_form(space):
        return ClosedForm(space)
    return Guide(space, length)


def step_test(
    problem: Problem[S], touched: Callable[[S, S], Iterable[Hashable]]
) -> Callable[[S, S], bool]:
    """Whether a step out of an allowed state is allowed, by the rules that it touches."""
    if not problem.rules:
        return lambda _, state: state not in problem.barred
    everywhere = [rule for rule in problem.rules if rule.touches is None]
    local: dict[Hashable, list[Rule]] = {}
    for rule in problem.rules:
        for feature in rule.touches or ():
            local.setdefault(feature, []).append(rule)

    def allows(before: Any, after: Any) -> bool:
        if after in problem.forbidden:
            return False
        features = touched(before, after) if local else ()
        rules = everywhere + [rule for feature in features for rule in local.get(feature, ())]
        state = problem.restore(after) if rules else None
        return all(rule.holds(state) for rule in rules)

    return allows
