"""Why there is no path, and what costs the most."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any

from gsgraph.api.advice import EVENTS, SOLVE, advising
from gsgraph.api.answers import Explanation, Rescuer
from gsgraph.api.choosing import chosen
from gsgraph.api.questions import least_length, prepare, solve
from gsgraph.engines.budget import Progress
from gsgraph.engines.methods import paths_of
from gsgraph.engines.paths import Causes
from gsgraph.engines.trace import no_path
from gsgraph.errors import LimitReached
from gsgraph.lazy import mapped
from gsgraph.problems.instance import Instance, Plain
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.problem import Problem
from gsgraph.text import plural


def explain(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Find the rules, states or steps that block every path, and what would open the most.

    Rules are blamed only if there would be a path without them.
    """
    started = monotonic()

    def limits() -> dict[str, Any]:
        left = time_limit and max(time_limit - round(monotonic() - started, 1), 0)
        return {"time_limit": left, "max_states": max_states, "progress": progress}

    def blocked_by(rules: list[Any]) -> bool:
        solution = solve(replace(instance, rules=tuple(rules)), decide=True, **limits())
        if solution.answer == "unknown":
            raise LimitReached(solution.reason)
        return solution.answer == "no"

    if (
        not isinstance(instance, Instance)
        or not instance.rules
        or not blocked_by([*instance.rules])
    ):
        return _by_states(instance, limits())
    if blocked_by([]):
        found = _by_states(replace(instance, rules=()), limits())
    else:
        rules = _minimal(list(instance.rules), blocked_by)
        which = "the rule" if len(rules) == 1 else f"one of {len(rules):,} rules"
        every = (
            "every shortest path"
            if instance.detours is None
            else "every path that the detours allow"
        )
        found = Explanation("no", f"{every} breaks {which}", 0, [], [], rules=rules)
    if instance.detours is not None or not (instance.forbidden or isinstance(instance, Landscape)):
        return found
    ruled = _by_states(instance, limits())  # a rescuer must open a path that obeys the rules
    return replace(found, rescuers=ruled.rescuers, rescuing_steps=ruled.rescuing_steps)


def _minimal(rules: list[Any], blocks: Callable[[list[Any]], bool]) -> list[Any]:
    """Drop rules for as long as the rest still block: many at a time, and in the end singly."""
    size = len(rules)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(rules):
            if blocks(rest := rules[:start] + rules[start + size :]):
                rules = rest
            else:
                start += size
    return rules


def _by_states(instance: Instance[Any], limits: dict[str, Any]) -> Explanation:
    instance = chosen(instance, **limits)
    problem, budget = prepare(instance, **limits)
    with advising(problem, SOLVE, EVENTS):
        causes = paths_of(problem, budget).causes()
    causes.length = least_length(instance, problem, causes.count, causes.length)

    def plain(state: Any) -> Plain:
        return instance.plain(problem.restore(state))

    def step(ends: tuple[Any, Any]) -> tuple[Plain, Plain]:
        return plain(ends[0]), plain(ends[1])

    return Explanation(
        "yes" if causes.count else "no",
        problem.refusal or _reason(causes, problem),
        causes.count,
        list(map(plain, causes.blockers)),
        mapped(lambda found: Rescuer(plain(found[0]), found[1]), causes.rescuers),
        mapped(step, causes.blocking_steps),
        mapped(lambda found: Rescuer(step(found[0]), found[1]), causes.rescuing_steps),
        causes.length,
    )


def _reason(causes: Causes[Any], problem: Problem[Any]) -> str:
    long = "" if causes.length is None else f" of {plural(causes.length, 'step')}"
    if causes.count:
        return plural(causes.count, f"valid path{long} exists", f"valid paths{long} exist")
    if causes.length is not None:
        needed = causes.length - problem.space.distance
        return f"{no_path(problem)}; --detours {needed} allows one{long}"
    every = "every shortest path" if problem.detours is None else "every path, of any length,"
    if causes.blocking_steps:
        steps = plural(len(causes.blocking_steps), "step")
        return f"{every} runs into a set of {steps} that the step rule bars"
    if not causes.blockers:
        return "no path of any length joins the two ends through measured genotypes"
    return f"{every} runs into a set of {plural(len(causes.blockers), 'forbidden state')}"
