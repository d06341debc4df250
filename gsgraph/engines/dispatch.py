"""The engines by name, what each can take, and the choice that `auto` makes."""

from typing import Any, Literal, get_args

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting import solve_by_counting
from gsgraph.engines.frontier import FrontierSearch
from gsgraph.engines.search import search
from gsgraph.engines.trace import Trace, Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.cube import Cube
from gsgraph.problems.reduction import Problem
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
    plan = _plan(problem) if engine == "auto" else [engine]
    if problem.refusal:
        return plan[0], Verdict("no", problem.refusal), Trace()
    if not problem.space.distance:
        verdict = Verdict("yes", "the source is the target")
        return plan[0], verdict, Trace(bridge=[problem.space.source])
    if len(plan) == 2:
        # Enough to run into every forbidden state and to back out of small dead ends.
        patience = 2 * len(problem.forbidden) + 20 * problem.space.distance
        trace: Trace[Any] = Trace()
        try:
            if quick := search(problem, trace, budget, patience):
                return plan[0], quick, trace
        except LimitReached:
            pass  # counting may need fewer states; if time is up, it says so at once
        budget.states = 0
    trace = Trace()
    try:
        return plan[-1], _run(plan[-1], problem, trace, budget, decide), trace
    except LimitReached as limit:
        return plan[-1], Verdict("unknown", str(limit)), trace


def _plan(problem: Problem[Any]) -> list[Engine]:
    """One engine, or a short search and then another. It depends on the instance alone."""
    small = problem.space.distance <= SMALL_DISTANCE and len(problem.forbidden) <= SMALL_FORBIDDEN
    if small and isinstance(problem.space, Cube):
        return ["frontier"]
    return ["search", "count"] if isinstance(problem.space, CountableSpace) else ["search"]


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
