"""Reversal scenarios with nothing in their way, as shuffles of those of the components."""

from collections import Counter
from functools import cached_property
from math import factorial, prod

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.paths import FirstHits
from gsgraph.engines.paths import Causes, Paths
from gsgraph.problems.genomes.reversals.graph import Order
from gsgraph.problems.genomes.reversals.space import Reversals
from gsgraph.problems.problem import Problem
from gsgraph.weights import interleaved


class Components(Paths[Order]):
    def __init__(self, problem: Problem[Order], budget: Budget) -> None:
        super().__init__(problem, budget)
        assert isinstance(problem.space, Reversals)
        assert problem.space.has_parts
        self._parts = problem.space.parts()
        self._own = {order: self._paths_of(order) for order in self._parts.orders}

    def _paths_of(self, order: Order) -> FirstHits[Order]:
        space = Reversals(order, tuple(range(1, len(order) + 1)))
        self.budget.watch(space)
        return FirstHits(Problem(space, frozenset()), self.budget)

    @cached_property
    def _sizes(self) -> list[tuple[int, int]]:
        """Each component's steps and scenarios. The largest goes first, as it may not finish."""
        for paths in sorted(self._own.values(), key=lambda paths: -paths.problem.space.distance):
            paths.count()
        each = map(self._own.__getitem__, self._parts.orders)
        return [(paths.problem.space.distance, paths.count()) for paths in each]

    def count(self) -> int:
        return interleaved(self._sizes)

    def causes(self) -> Causes[Order]:
        return Causes(self.count())

    def ranked(self, rank: int) -> list[Order]:
        """The rank's digits give each component's scenario, and then whose turn each step is."""
        orders, own = list(self._parts.orders), []
        for order, (_, ways) in zip(orders, self._sizes, strict=True):
            rank, digit = divmod(rank, ways)
            own.append(iter(self._own[order].ranked(digit)[1:]))
        left = Counter(dict(enumerate(steps for steps, _ in self._sizes)))
        shuffles = factorial(left.total()) // prod(map(factorial, left.values()))
        path = [self.problem.space.source]
        while steps := left.total():
            self.budget.spend()
            for number in left:
                if rank < (starting_so := shuffles * left[number] // steps):
                    break
                rank -= starting_so
            shuffles, orders[number] = starting_so, next(own[number])
            left[number] -= 1
            path.append(self._parts.joined(orders))
        return path
