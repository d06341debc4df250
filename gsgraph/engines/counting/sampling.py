"""Valid paths drawn exactly uniformly. Only integers are used, so nothing is rounded."""

from collections.abc import Iterator
from functools import lru_cache
from random import Random

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import levels_by_weight
from gsgraph.engines.counting.first import First, is_dense, tabulate
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace, S

TRIES = 8  # reject and redraw where at least one path in this many is valid


def uniform_paths(problem: Problem[S], random: Random, budget: Budget) -> Iterator[list[S]]:
    """Independent uniform valid paths without end, or none if there is no valid path."""
    space = problem.space
    if problem.refusal:
        return
    total = space.paths(space.source, space.target) if isinstance(space, CountableSpace) else None
    if total and not is_dense(problem):
        blocked = sum(weight for weight, _ in levels_by_weight(problem, budget))
        if (total - blocked) * TRIES >= total:
            yield from _by_rejection(problem, random, budget)
    first = lru_cache(maxsize=1 << 14)(tabulate(problem, budget))
    count = first(space.target, space.distance)
    if total and count * TRIES >= total:
        yield from _by_rejection(problem, random, budget)
    while count:
        yield _path_of_rank(problem, first, random.randrange(count), budget)


def _by_rejection(problem: Problem[S], random: Random, budget: Budget) -> Iterator[list[S]]:
    space = problem.space
    assert isinstance(space, CountableSpace)
    while True:
        path = [space.source]
        for state in space.random_path(random):
            budget.spend()
            if state in problem.forbidden:
                break
            path.append(state)
        else:
            yield path


def _path_of_rank(problem: Problem[S], first: First[S], rank: int, budget: Budget) -> list[S]:
    """Valid paths are numbered by their last step, then by the step before, and so on."""
    space = problem.space
    path = [space.target]
    for level in reversed(range(space.distance)):
        budget.spend()
        for state in space.steps(path[-1], space.source):
            ways = 0 if state in problem.forbidden else first(state, level)
            if rank < ways:
                path.append(state)
                break
            rank -= ways
    return path[::-1]
