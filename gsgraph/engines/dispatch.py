"""The engines by name, what each can take, and the choice that `auto` makes."""

from contextlib import suppress
from typing import Any, Literal, get_args

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import solve_by_counting
from gsgraph.engines.paper.frontier import FrontierSearch
from gsgraph.engines.search.depth_first import search
from gsgraph.engines.search.pincer import pincer_search
from gsgraph.engines.trace import Trace, Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.hypercube.cube import Cube
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace
from gsgraph.text import quoted

Engine = Literal["auto", "paper", "frontier", "count", "search"]

SMALL_DISTANCE = 16
SMALL_FORBIDDEN = 100


def run_engine(
    engine: Engine, problem: Problem[Any], budget: Budget, *, decide: bool
) -> tuple[Engine, Verdict, Trace[Any]]:
    """The engine that answered, its verdict and its trace. A limit gives `unknown`."""
    _check_fit(engine, problem)
    chosen = _last_resort(problem) if engine == "auto" else engine
    if problem.refusal:
        return chosen, Verdict("no", problem.refusal), Trace()
    if not problem.space.distance:
        verdict = Verdict("yes", "the source is the target")
        return chosen, verdict, Trace(bridge=[problem.space.source])
    if engine == "auto" and chosen != "frontier" and (quick := _short_searches(problem, budget)):
        return "search", *quick
    trace: Trace[Any] = Trace()
    budget.states = 0
    try:
        return chosen, _run(chosen, problem, trace, budget, decide), trace
    except LimitReached as limit:
        return chosen, Verdict("unknown", str(limit)), trace


def _last_resort(problem: Problem[Any]) -> Engine:
    """The engine that `auto` ends with. The choice depends on the instance alone."""
    small = problem.space.distance <= SMALL_DISTANCE and len(problem.forbidden) <= SMALL_FORBIDDEN
    if small and isinstance(problem.space, Cube):
        return "frontier"
    return "count" if isinstance(problem.space, CountableSpace) else "search"


def _short_searches(problem: Problem[Any], budget: Budget) -> tuple[Verdict, Trace[Any]] | None:
    """Two searches whose work is bounded by a small multiple of the size of the input."""
    d, forbidden = problem.space.distance, len(problem.forbidden)
    for attempt, patience in (search, 10 * d + 2000), (pincer_search, 50 * d + 5 * forbidden):
        trace: Trace[Any] = Trace()
        budget.states = 0
        # What follows may need fewer states; if it is time that ran out, it says so at once.
        with suppress(LimitReached):
            if verdict := attempt(problem, trace, budget, patience):
                return verdict, trace
    return None


def _run(
    engine: Engine, problem: Problem[Any], trace: Trace[Any], budget: Budget, decide: bool
) -> Verdict:
    if engine == "count":
        return solve_by_counting(problem, trace, budget, decide=decide)
    if engine == "search":
        verdict = search(problem, trace, budget)
        assert verdict
        return verdict
    printed = engine == "paper"
    return FrontierSearch(problem, trace, budget, printed_thresholds=printed, decide=decide).solve()


def _check_fit(engine: Engine, problem: Problem[Any]) -> None:
    if engine not in get_args(Engine):
        known = ", ".join(get_args(Engine))
        raise InputError(f"there is no engine {quoted(engine)}; the engines are {known}")
    countable = isinstance(problem.space, CountableSpace)
    if engine in ("paper", "frontier") and not isinstance(problem.space, Cube):
        fault = "is not an involution" if countable else "has inversions that are not adjacent"
        raise InputError(
            f"engine {engine} needs an instance that reduces to a hypercube, and this "
            f"permutation {fault}; use --engine {'count' if countable else 'search'}"
        )
    if engine == "count" and not countable:
        raise InputError(
            "engine count needs a closed form for the number of shortest paths, and none is "
            "known for adjacent exchanges on this permutation; use --engine search"
        )
