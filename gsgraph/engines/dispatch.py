"""Running an engine: the one named, or for `auto` short searches and then the method's own."""

from typing import Any, get_args

from gsgraph.engines.budget import Budget
from gsgraph.engines.methods import Engine, Method, method_of, traits
from gsgraph.engines.paper.frontier import FrontierSearch
from gsgraph.engines.search.depth_first import BY_SEARCH
from gsgraph.engines.search.preferred import Moves, preferred_search
from gsgraph.engines.trace import Trace, Verdict
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.problem import Problem
from gsgraph.text import quoted


def run_engine(
    engine: Engine,
    problem: Problem[Any],
    budget: Budget,
    *,
    decide: bool,
    preferred: Moves[Any] | None = None,
) -> tuple[Engine, Verdict, Trace[Any]]:
    """The engine that answered, its verdict and its trace. A limit gives `unknown`.

    The path is one of `preferred` moves, if a short search finds one.
    """
    method = method_of(problem)
    if engine != "auto" and engine not in method.engines:
        raise _unfit(engine, problem, method)
    chosen = method.engines[0] if engine == "auto" else engine
    if problem.refusal:
        return chosen, Verdict("no", problem.refusal), Trace()
    if not problem.space.distance:
        length = None if problem.detours is None else 0
        verdict = Verdict("yes", "the source is the target", None, length)
        return chosen, verdict, Trace(bridge=[problem.space.source])
    if preferred and (tidy := preferred_search(problem, preferred, budget)):
        if engine != "count":
            return "search", Verdict("yes", BY_SEARCH), tidy
        verdict, trace = _run(engine, method, problem, budget, decide=True)
        if verdict.answer == "yes":
            trace.follow(tidy.reconstruct_path() or [])
        return engine, verdict, trace
    searches = method.searches if engine == "auto" and chosen != "frontier" else None
    if searches and (quick := searches.short(problem, budget)):
        return "search", *quick
    verdict, trace = _run(chosen, method, problem, budget, decide)
    if verdict.answer == "unknown" and searches and problem.rules and chosen != "search":
        # Where a rule's part is too large to count, a search may still get through it.
        return "search", *_run("search", method, problem, budget, decide)
    return chosen, verdict, trace


def _run(
    engine: Engine, method: Method, problem: Problem[Any], budget: Budget, decide: bool
) -> tuple[Verdict, Trace[Any]]:
    trace: Trace[Any] = Trace()
    verdict: Verdict | None
    try:
        with budget.lent():
            if engine in ("paper", "frontier"):
                assert problem.listed
                options = {"printed_thresholds": engine == "paper", "decide": decide}
                verdict = FrontierSearch(problem.listed, trace, budget, **options).solve()
            elif engine == "search" and method.searches:
                verdict = method.searches.full(problem, trace, budget)
            else:
                verdict = method.paths(problem, budget).solve(trace, decide=decide)
    except LimitReached as limit:
        verdict = Verdict("unknown", str(limit))
    assert verdict
    return verdict, trace


def _unfit(engine: str, problem: Problem[Any], method: Method) -> InputError:
    if engine not in get_args(Engine):
        known = ", ".join(get_args(Engine))
        return InputError(f"there is no engine {quoted(engine)}; the engines are {known}")
    if engine == "count":
        return InputError(
            "engine count needs a closed form for the number of shortest paths, and none is "
            "known for adjacent exchanges or reversals; use --engine search"
        )
    counts, held = "count" in method.engines, traits(problem)
    obstacles = {
        "detours": "detours" in held,
        "rules": problem.rules,
        "a step rule": "step rule" in held,
    }
    if what := next(filter(obstacles.__getitem__, obstacles), None):
        others = "engines count and search" if counts else "engine search"
        return InputError(f"engine {engine} cannot take {what}; {others} can")
    return InputError(
        f"engine {engine} needs an instance that reduces to a hypercube, as an involution "
        f"does, and this one does not; use --engine {'count' if counts else 'search'}"
    )
