"""Paths by sweeps: over the rows of a table, or with detours over any space."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.explaining import find_causes
from gsgraph.engines.detours.paths import WithDetours
from gsgraph.engines.detours.reach import lengths
from gsgraph.engines.paths import Causes, Paths
from gsgraph.engines.sweep.causes import of_no_path_at_all, under_a_step_rule
from gsgraph.engines.sweep.climbs import Climbs
from gsgraph.engines.sweep.layers import Sweep, count_direct, reached, reached_within_cap
from gsgraph.engines.sweep.regions import SpaceRegion
from gsgraph.engines.sweep.tables import AllRows, DirectRows
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.problems.problem import Problem


def direct_sweep(problem: Problem[Any], budget: Budget) -> Sweep:
    """The graph of the shortest paths in any space."""
    region = SpaceRegion(problem, budget)
    return Sweep(region, [] if problem.refusal else reached_within_cap(region))


class Swept(Paths[Any]):
    """Paths that are read off the graph of all their states and steps."""

    @cached_property
    def graph(self) -> Sweep:
        if self.problem.refusal:
            return Sweep(SpaceRegion(self.problem, self.budget), [])
        return self._sweep()

    @abstractmethod
    def _sweep(self) -> Sweep: ...

    def count(self) -> int:
        return self.graph.count

    def ranked(self, rank: int) -> list[Any]:
        return self.graph.ranked(rank)

    def path(self) -> list[Any]:
        return self.graph.path()


class Rows(Swept):
    """The direct paths of a table."""

    problem: TableProblem

    def _sweep(self) -> Sweep:
        region = DirectRows(self.problem, self.budget)
        return Sweep(region, list(reached(region)))

    def count_alone(self) -> int:
        return 0 if self.problem.refusal else count_direct(DirectRows(self.problem, self.budget))

    def causes(self) -> Causes[Any]:
        if listed := self.problem.listed:
            return find_causes(listed, self.budget)
        return under_a_step_rule(self.problem, self.budget)


class SweptDetours(WithDetours[Any], Swept):
    def _sweep(self) -> Sweep:
        """The distance to the target bounds a sweep, so each length is tried in turn."""
        region = SpaceRegion(self.problem, self.budget)
        tries = (
            Sweep(region, reached_within_cap(region, x)) for x in lengths(self.problem, self.budget)
        )
        return next((sweep for sweep in tries if sweep.layers), Sweep(region, []))

    def length(self) -> int | None:
        return self.graph.length


class RowsWithDetours(SweptDetours):
    problem: TableProblem

    def _sweep(self) -> Sweep:
        region = AllRows(self.problem, self.budget)
        longest = self.problem.space.distance + (self.problem.detours or 0)
        return Sweep(region, list(reached(region, longest)))

    def all_lengths(self) -> int | None:
        if self.problem.detours != math.inf or self.problem.landscape.steps != "increasing":
            return None
        if self.problem.refusal:
            return 0
        region = AllRows(self.problem, self.budget)
        return int(Climbs(region).counts(np.array([region.target]))[0])

    def without_any_path(self) -> Causes[Any]:
        return of_no_path_at_all(self.problem, self.budget)
