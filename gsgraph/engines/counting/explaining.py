"""Which forbidden states block every path, and which one to allow."""

from dataclasses import dataclass, field
from typing import Generic

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import count_valid
from gsgraph.engines.counting.first import first_hits, tabulate
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import S


@dataclass
class Causes(Generic[S]):
    count: int
    blockers: list[S] = field(default_factory=list)
    """If there is no path: states that block every path, none of which can be spared."""
    rescuers: list[tuple[S, int]] = field(default_factory=list)
    """The states that would open paths if allowed alone, with how many, the most first."""


def find_causes(problem: Problem[S], budget: Budget) -> Causes[S]:
    space, ends = problem.space, problem.forbidden_ends
    if problem.impossible:
        return Causes(0)
    if ends:
        opened = count_valid(Problem(space, problem.forbidden - {ends[0]}), budget)
        return Causes(0, ends[:1], [(ends[0], opened)] if opened else [])

    count, first = _reached(problem, budget)
    _, last = _reached(Problem(space.mirrored(), problem.forbidden), budget)
    rescuers = [(state, ways * last[state]) for state, ways in first.items() if state in last]
    rescuers.sort(key=lambda rescuer: -rescuer[1])
    if count:
        return Causes(count, [], rescuers)
    # The states hit first block every path. Each that is also hit last, with only those
    # forbidden, lies on a path that meets no other of them.
    if len(first) < len(problem.forbidden):
        _, last = _reached(Problem(space.mirrored(), frozenset(first)), budget)
    return Causes(0, [state for state in first if state in last], rescuers)


def _reached(problem: Problem[S], budget: Budget) -> tuple[int, dict[S, int]]:
    """The number of valid paths, and the first-hit counts that are not zero."""
    budget.states = 0  # only one table is held at a time
    first = tabulate(problem, budget)
    hits = {state: ways for state, ways in first_hits(problem, first, budget).items() if ways}
    return first(problem.space.target, problem.space.distance), hits
