"""The one place where a method is chosen. The first row of `METHODS` that fits is taken."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.components import Components
from gsgraph.engines.counting.paths import FirstHits
from gsgraph.engines.paths import Paths
from gsgraph.engines.search.attempts import BY_LENGTH, DIRECT, Searches
from gsgraph.problems.genomes.reversals.space import Reversals
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace

if TYPE_CHECKING:
    from gsgraph.engines.sweep.layers import Sweep

Engine = Literal["auto", "paper", "frontier", "count", "search"]

SMALL_DISTANCE = 16
SMALL_FORBIDDEN = 100
CROWDED = 8  # a cube with one state in this many forbidden is swept, even for detours


def traits(problem: Problem[Any]) -> set[str]:
    """All that the choice depends on."""
    space, listed = problem.space, len(problem.forbidden)
    holding = {
        "table": isinstance(problem, TableProblem),
        "step rule": isinstance(problem, TableProblem) and problem.landscape.steps != "any",
        "detours": problem.detours is not None,
        "listed cube": isinstance(space, Cube) and not problem.test,
        "sparse": isinstance(space, Cube) and 1 << space.dimension > CROWDED * listed,
        "small": space.distance <= SMALL_DISTANCE and listed <= SMALL_FORBIDDEN,
        "closed form": isinstance(space, CountableSpace),
        "components": isinstance(space, Reversals) and _is_open(problem) and space.has_parts,
        "local rules": all(rule.touches is not None for rule in problem.rules),
    }
    return {trait for trait, holds in holding.items() if holds}


def _is_open(problem: Problem[Any]) -> bool:
    return not (problem.forbidden or problem.test or problem.impossible)


# These need NumPy, which takes longer to import than a small instance takes to solve.
def _rows(problem: Problem[Any], budget: Budget) -> Paths[Any]:
    from gsgraph.engines.sweep.paths import Rows

    return Rows(problem, budget)


def _all_rows(problem: Problem[Any], budget: Budget) -> Paths[Any]:
    from gsgraph.engines.sweep.paths import RowsWithDetours

    return RowsWithDetours(problem, budget)


def _sweeps(problem: Problem[Any], budget: Budget) -> Paths[Any]:
    from gsgraph.engines.sweep.paths import SweptDetours

    return SweptDetours(problem, budget)


def _cube_walks(problem: Problem[Any], budget: Budget) -> Paths[Any]:
    from gsgraph.engines.detours.cube import CubeWalks

    return CubeWalks(problem, budget)


class Method(NamedTuple):
    needs: set[str]
    paths: Callable[[Problem[Any], Budget], Paths[Any]]
    searches: Searches | None
    """None where a sweep is always quicker."""
    engines: tuple[Engine, ...]
    """Those that can solve it. `auto` ends with the first."""


METHODS = [
    Method({"table", "detours"}, _all_rows, None, ("count", "search")),
    Method({"table", "step rule"}, _rows, DIRECT, ("count", "search")),
    Method({"table"}, _rows, DIRECT, ("count", "search", "frontier", "paper")),
    Method({"detours", "listed cube", "sparse"}, _cube_walks, BY_LENGTH, ("count", "search")),
    Method({"detours", "listed cube"}, _sweeps, BY_LENGTH, ("count", "search")),
    Method({"detours"}, _sweeps, BY_LENGTH, ("search", "count")),
    Method({"listed cube", "small"}, FirstHits, DIRECT, ("frontier", "paper", "count", "search")),
    Method({"listed cube"}, FirstHits, DIRECT, ("count", "search", "frontier", "paper")),
    Method({"closed form", "local rules"}, FirstHits, DIRECT, ("count", "search")),
    Method({"closed form"}, FirstHits, DIRECT, ("search", "count")),
    Method({"components"}, Components, DIRECT, ("search",)),
    Method(set(), FirstHits, DIRECT, ("search",)),
]


def method_of(problem: Problem[Any]) -> Method:
    held = traits(problem)
    return next(method for method in METHODS if method.needs <= held)


def paths_of(problem: Problem[Any], budget: Budget) -> Paths[Any]:
    return method_of(problem).paths(problem, budget)


def graph_of(problem: Problem[Any], budget: Budget) -> "Sweep":
    """Every state and step on a valid path. Where a formula would count them, they are swept."""
    from gsgraph.engines.sweep.paths import Swept, SweptDetours, direct_sweep

    paths = paths_of(problem, budget)
    if isinstance(paths, Swept):
        return paths.graph
    if problem.detours is None:
        return direct_sweep(problem, budget)
    return SweptDetours(problem, budget).graph
