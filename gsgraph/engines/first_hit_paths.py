"""Count, sample and explain shortest paths with the table of first hits."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from random import Random

from gsgraph.core.budget import Budget
from gsgraph.core.problem import Problem
from gsgraph.core.space import CountableSpace, S
from gsgraph.engines.constrained import with_rules_in_space
from gsgraph.engines.counting import (
    First,
    find_causes,
    is_dense,
    levels_by_weight,
    path_of_rank,
    solve_by_counting,
    tabulate,
)
from gsgraph.engines.paths import Causes, Paths
from gsgraph.engines.trace import Trace, Verdict

TRIES = 8  # reject and redraw where at least one path in this many is valid


class FirstHits(Paths[S]):
    def __init__(self, problem: Problem[S], budget: Budget) -> None:
        super().__init__(with_rules_in_space(problem, budget), budget)

    @cached_property
    def _first(self) -> First[S]:
        return lru_cache(maxsize=1 << 14)(tabulate(self.problem, self.budget))

    def count(self) -> int:
        space = self.problem.space
        return 0 if self.problem.reason_for_no else self._first(space.target, space.distance)

    def ranked(self, rank: int) -> list[S]:
        return path_of_rank(self.problem, self._first, rank, self.budget)

    def causes(self) -> Causes[S]:
        listed = self.problem.with_list_only
        return find_causes(listed, self.budget) if listed else Causes(0)  # an end breaks a rule

    def solve(self, trace: Trace[S], *, decide: bool) -> Verdict:
        if isinstance(self.problem.space, CountableSpace):
            return solve_by_counting(self.problem, trace, self.budget, decide=decide)
        return super().solve(trace, decide=decide)

    def draws(self, random: Random) -> Iterator[list[S]]:
        space = self.problem.space
        if (
            isinstance(space, CountableSpace)
            and not self.problem.reason_for_no
            and self._often_valid
        ):
            yield from self._by_rejection(space, random)
        yield from super().draws(random)

    @cached_property
    def _often_valid(self) -> bool:
        """Whether enough shortest paths are valid to sample by rejection."""
        space = self.problem.space
        assert isinstance(space, CountableSpace)
        total = space.paths(space.source, space.target)
        if total and not is_dense(self.problem):
            blocked = sum(weight for weight, _ in levels_by_weight(self.problem, self.budget))
            if (total - blocked) * TRIES >= total:
                return True
        return self.count() * TRIES >= total > 0

    def _by_rejection(self, space: CountableSpace[S], random: Random) -> Iterator[list[S]]:
        """Draw uniform shortest paths, and yield those that meet no forbidden state."""
        while True:
            path = [space.source]
            for state in space.random_path(random):
                self.budget.spend()
                if state in self.problem.forbidden:
                    break
                path.append(state)
            else:
                yield path
