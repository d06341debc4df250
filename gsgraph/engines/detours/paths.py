"""What the methods for detours share."""

import math
from dataclasses import replace

from gsgraph.engines.detours.reach import wall
from gsgraph.engines.paths import Causes, Paths
from gsgraph.problems.space import S


class WithDetours(Paths[S]):
    def causes(self) -> Causes[S]:
        """Blockers are named where no path of any length exists; else the least length is."""
        problem = self.problem
        if problem.refusal:
            return Causes(0, problem.forbidden_ends[:1])
        unbounded = type(self)(replace(problem, detours=math.inf), self.budget)
        if (length := unbounded.length()) is None:
            return self.without_any_path()
        allowed = length <= problem.space.distance + (problem.detours or 0)
        return Causes(unbounded.count() if allowed else 0, length=length)

    def without_any_path(self) -> Causes[S]:
        return Causes(0, wall(self.problem, self.budget))
