"""The engines by name, what each can take, and the choice that `auto` makes."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, get_args

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import solve_by_counting
from gsgraph.engines.counting.parts import folded
from gsgraph.engines.detours.reach import lengths
from gsgraph.engines.detours.search import path_within
from gsgraph.engines.paper.frontier import FrontierSearch
from gsgraph.engines.questions import is_swept, least_paths
from gsgraph.engines.search.depth_first import search
from gsgraph.engines.search.pincer import pincer_search
from gsgraph.engines.trace import Trace, Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.landscape.problem import TableProblem
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace
from gsgraph.text import plural, quoted

Engine = Literal["auto", "paper", "frontier", "count", "search"]

SMALL_DISTANCE = 16
SMALL_FORBIDDEN = 100


def run_engine(
    engine: Engine, problem: Problem[Any], budget: Budget, *, decide: bool
) -> tuple[Engine, Verdict, Trace[Any]]:
    """The engine that answered, its verdict and its trace. A limit gives `unknown`."""
    _check_fit(engine, problem)
    problem.space.spend = budget.spend
    chosen = _last_resort(problem) if engine == "auto" else engine
    direct = problem.detours is None
    if problem.refusal:
        return chosen, Verdict("no", problem.refusal), Trace()
    if not problem.space.distance:
        verdict = Verdict("yes", "the source is the target", None, None if direct else 0)
        return chosen, verdict, Trace(bridge=[problem.space.source])
    searching = engine == "auto" and chosen != "frontier"
    if searching and (quick := _short_searches(problem, budget)):
        return "search", *quick
    # Where a rule's part is too large to count, a search may still get through it.
    for used in [chosen, "search"] if engine == "auto" and problem.rules else [chosen]:
        trace: Trace[Any] = Trace()
        budget.states = 0
        try:
            return used, _run(used, problem, trace, budget, decide), trace
        except LimitReached as limit:
            verdict = Verdict("unknown", str(limit))
        if used == "search":
            break
    return used, verdict, trace


def _last_resort(problem: Problem[Any]) -> Engine:
    """The engine that `auto` ends with. The choice depends on the instance alone."""
    space, plain = problem.space, not problem.test
    if isinstance(problem, TableProblem):
        return "count"
    if problem.detours is not None:
        return "count" if isinstance(space, Cube) and plain else "search"
    small = space.distance <= SMALL_DISTANCE and len(problem.forbidden) <= SMALL_FORBIDDEN
    if small and isinstance(space, Cube) and plain:
        return "frontier"
    local = all(rule.touches is not None for rule in problem.rules)
    return "count" if isinstance(space, CountableSpace) and local else "search"


def _short_searches(problem: Problem[Any], budget: Budget) -> tuple[Verdict, Trace[Any]] | None:
    """Two searches whose work is bounded by a small multiple of the size of the input."""
    d, forbidden = problem.space.distance, len(problem.forbidden)
    if problem.detours is not None:
        return _short_detour(problem, budget)
    for attempt, patience in (search, 10 * d + 2000), (pincer_search, 50 * d + 5 * forbidden):
        trace: Trace[Any] = Trace()
        budget.states = 0
        # What follows may need fewer states; if it is time that ran out, it says so at once.
        with suppress(LimitReached):
            if verdict := attempt(problem, trace, budget, patience):
                return verdict, trace
    return None


def _short_detour(problem: Problem[Any], budget: Budget) -> tuple[Verdict, Trace[Any]] | None:
    """Only the first open length can be tried so: a later one needs the earlier ruled out."""
    space, trace = problem.space, Trace[Any]()
    extra = space.stride * problem.no_direct_path
    if isinstance(problem, TableProblem) or extra > (problem.detours or 0):
        return None
    with suppress(LimitReached):
        if path := path_within(problem, space.distance + extra, budget, 10 * space.distance + 2000):
            return _found(problem, trace, path, "a depth-first search found a path"), trace
    return None


def _run(
    engine: Engine, problem: Problem[Any], trace: Trace[Any], budget: Budget, decide: bool
) -> Verdict:
    if problem.detours is not None and engine == "search" and not isinstance(problem, TableProblem):
        tries = (path_within(problem, length, budget) for length in lengths(problem, budget))
        if path := next(filter(None, tries), None):
            return _found(problem, trace, path, "a depth-first search found a path")
        return Verdict("no", no_path(problem))
    if problem.detours is not None or engine == "count":
        if not is_swept(problem):
            counted = folded(problem, budget)
            if isinstance(counted.space, CountableSpace):
                return solve_by_counting(counted, trace, budget, decide=decide)
        paths = least_paths(problem, budget)
        if not paths.count:
            return Verdict("no", no_path(problem), 0)
        how = f"counting finds {plural(paths.count, 'valid path')}"
        return replace(_found(problem, trace, paths.path(), how), count=paths.count)
    if engine == "search":
        verdict = search(problem, trace, budget)
        assert verdict
        return verdict
    printed = engine == "paper"
    assert problem.listed
    paper = FrontierSearch(problem.listed, trace, budget, printed_thresholds=printed, decide=decide)
    return paper.solve()


def _found(problem: Problem[Any], trace: Trace[Any], path: list[Any], how: str) -> Verdict:
    trace.follow(path)
    if problem.detours is None:
        return Verdict("yes", how)
    length, extra = len(path) - 1, len(path) - 1 - problem.space.distance
    beyond = f"{extra:,} more than the distance" if extra else "so no detour is needed"
    return Verdict("yes", f"{how} of {plural(length, 'step')}, {beyond}", length=length)


def no_path(problem: Problem[Any]) -> str:
    if problem.detours is None:
        return "an exact count finds no valid shortest path"
    if problem.detours == math.inf:
        return "there is no valid path of any length"
    longest = problem.space.distance + int(problem.detours)
    return f"there is no valid path of up to {plural(longest, 'step')}"


def _check_fit(engine: Engine, problem: Problem[Any]) -> None:
    if engine not in get_args(Engine):
        known = ", ".join(get_args(Engine))
        raise InputError(f"there is no engine {quoted(engine)}; the engines are {known}")
    countable = isinstance(problem.space, CountableSpace) or is_swept(problem)
    if engine in ("paper", "frontier") and (problem.detours is not None or not problem.listed):
        what = (
            "detours"
            if problem.detours is not None
            else "rules"
            if problem.rules
            else "a step rule"
        )
        others = "engines count and search" if countable else "engine search"
        raise InputError(f"engine {engine} cannot take {what}; {others} can")
    if engine in ("paper", "frontier") and not isinstance(problem.space, Cube):
        raise InputError(
            f"engine {engine} needs an instance that reduces to a hypercube, as an involution "
            f"does, and this one does not; use --engine {'count' if countable else 'search'}"
        )
    if engine == "count" and not countable:
        raise InputError(
            "engine count needs a closed form for the number of shortest paths, and none is "
            "known for adjacent exchanges or reversals; use --engine search"
        )
