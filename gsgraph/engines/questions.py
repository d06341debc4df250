"""Counting, sampling and explaining, each by the method that suits the problem."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import count_valid
from gsgraph.engines.counting.explaining import Causes, find_causes
from gsgraph.engines.counting.parts import folded
from gsgraph.engines.counting.sampling import uniform_paths
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.problems.problem import Problem

CROWDED = 8  # a cube with one state in this many forbidden is swept, even for detours


def is_swept(problem: Problem[Any]) -> bool:
    return isinstance(problem, TableProblem) or problem.detours is not None


def least_paths(problem: Problem[Any], budget: Budget) -> Any:
    """The valid paths of a problem that `is_swept`, with `count`, `length`, `path` and `draw`."""
    space, listed = problem.space, len(problem.forbidden)
    by_formula = not problem.test and not problem.refusal
    if by_formula and isinstance(space, Cube) and 1 << space.dimension > CROWDED * listed:
        from gsgraph.engines.detours.cube import CubeWalks

        return CubeWalks(problem, budget)
    from gsgraph.engines.sweep.layers import sweep

    return sweep(problem, budget)


def count_paths(problem: Problem[Any], budget: Budget) -> tuple[int, int | None]:
    """The number of valid paths, and with detours their length."""
    if problem.detours is not None:
        paths = least_paths(problem, budget)
        return paths.count, paths.length
    if isinstance(problem, TableProblem) and not problem.refusal:
        from gsgraph.engines.sweep.layers import count_direct, region_of

        return count_direct(region_of(problem, budget)), None
    return count_valid(folded(problem, budget), budget), None


def all_lengths(problem: Problem[Any], budget: Budget) -> int | None:
    """The valid paths of every length, where any detour is allowed but fitness must rise."""
    if not isinstance(problem, TableProblem) or problem.detours != math.inf:
        return None
    if problem.landscape.steps != "increasing":
        return None
    import numpy as np

    from gsgraph.engines.sweep.climbs import Climbs
    from gsgraph.engines.sweep.tables import AllRows

    region = AllRows(problem, budget)
    return 0 if problem.refusal else int(Climbs(region).counts(np.array([region.target]))[0])


def draw_paths(problem: Problem[Any], random: Random, budget: Budget) -> Iterator[list[Any]]:
    """Independent uniform valid paths without end, or none if there is no valid path."""
    if not is_swept(problem):
        yield from uniform_paths(folded(problem, budget), random, budget)
        return
    paths = least_paths(problem, budget)
    while paths.count:
        budget.spend()
        yield paths.draw(random)


def causes_of(problem: Problem[Any], budget: Budget) -> Causes[Any]:
    if problem.detours is not None:
        return _causes_with_detours(problem, budget)
    if listed := folded(problem, budget).listed:
        return find_causes(listed, budget)
    if not isinstance(problem, TableProblem):
        return Causes(0)  # an end breaks a rule
    from gsgraph.engines.sweep.causes import under_a_step_rule

    return under_a_step_rule(problem, budget)


def _causes_with_detours(problem: Problem[Any], budget: Budget) -> Causes[Any]:
    """Blockers are named where no path of any length exists; else the least length is."""
    if problem.refusal:
        return Causes(0, problem.forbidden_ends[:1])
    count, length = count_paths(replace(problem, detours=math.inf), budget)
    if length is not None:
        allowed = length <= problem.space.distance + (problem.detours or 0)
        return Causes(count if allowed else 0, length=length)
    if isinstance(problem, TableProblem):
        from gsgraph.engines.sweep.causes import of_no_path_at_all

        return of_no_path_at_all(problem, budget)
    from gsgraph.engines.detours.reach import wall

    return Causes(0, wall(problem, budget))
