"""Estimates for DCJ where even the closed form is too large to sum: pairings are drawn instead."""

import math
from collections.abc import Callable
from random import Random

from gsgraph.engines.budget import Budget
from gsgraph.engines.estimating.particles import Swept
from gsgraph.problems.genomes.dcj import Dcj, Matching

PAIRINGS = 8  # for each unit of width: a pairing costs far less than a path


class Drafts:
    """One path stands for a whole sweep, so a forbidden state loses all of it."""

    def __init__(self, space: Dcj, allows: Callable[[Matching, Matching], bool] | None) -> None:
        self._space, self._allows = space, allows
        self._log_unpaired, self._pairings = space.draft_pairings()

    def sweep(
        self, width: int, random: Random, budget: Budget, *, with_path: bool
    ) -> Swept[Matching]:
        drawn = []
        for _ in range(PAIRINGS * width):
            budget.spend()
            drawn.append(self._pairings.draw(random))
        top = max(log for log, _ in drawn)
        weights = [math.exp(log - top) for log, _ in drawn]
        log_count = self._log_unpaired + top + math.log(sum(weights) / len(weights))
        if not (with_path or self._allows):
            return Swept(log_count, None)
        [(_, pairs)] = random.choices(drawn, weights)
        path = [self._space.source]
        for state in self._space.random_path(random, pairs):
            budget.spend()
            if self._allows and not self._allows(path[-1], state):
                return Swept(-math.inf, None)
            path.append(state)
        return Swept(log_count, path)
