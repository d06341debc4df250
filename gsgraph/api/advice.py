"""Which questions an instance can answer, for the hints that follow an answer or a limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gsgraph.core.budget import Budget
from gsgraph.core.errors import LimitReached
from gsgraph.core.problem import Problem
from gsgraph.core.space import CountableSpace
from gsgraph.engines.estimating import is_guided_by_a_closed_form
from gsgraph.engines.foresight import are_more_than
from gsgraph.engines.methods import has_a_formula, traits
from gsgraph.runs.solution import Solution

ESTIMATE = "`gsgraph count --estimate` estimates the number of paths"
PATIENT = "`gsgraph count --estimate --time-limit 600` may estimate the number of paths"
EVENTS = "`gsgraph events` says what the paths have in common"
SOLVE = "`gsgraph solve` searches for one path"
SAMPLE = "`gsgraph sample` draws paths without a map"
COUNT = "`gsgraph count` counts them"
ROUTES = "`gsgraph routes` maps all valid paths"
EXPLAIN = "`gsgraph explain` names what blocks every path"

SOON = 5e5  # in `Space.effort`, for states that each have several steps
GLANCE = 0.1  # seconds
WIDE = 3000  # in `Space.effort`, for one path: beyond it a glance would show nothing
FEW_STEPS = 4


@contextmanager
def advising(problem: Problem[Any], *questions: str) -> Iterator[None]:
    """At a limit, name those of the questions that need no sweep of this problem."""
    try:
        yield
    except LimitReached as limit:
        working = [hint for hint in questions if hint != SAMPLE or has_a_formula(problem)]
        if not _is_soon_sampled(problem):
            working = [PATIENT if hint == ESTIMATE else hint for hint in working]
        raise LimitReached(f"{limit}. Instead, {'; '.join(working)}") from None


def next_questions(solution: Solution) -> list[str]:
    """What is worth asking after a yes or a no, and will be answered in seconds."""
    assert solution.work
    problem, _ = solution.work
    Budget().watch(problem.space)  # the question's own time may have run out since
    if solution.answer == "yes":
        if _is_soon_swept(problem):
            return [ROUTES] if problem.space.distance > 1 else []
        if has_a_formula(problem):
            return [EVENTS, COUNT]
        return [EVENTS, ESTIMATE] if _is_soon_sampled(problem) else []
    # Rules are blamed by searches like the one that has just ended.
    ruled = solution.instance.rules and not solution.instance.forbidden
    if ruled or has_a_formula(problem) or all(map(_is_soon_swept, [problem, problem.mirrored()])):
        return [EXPLAIN]
    return []


def _is_soon_swept(problem: Problem[Any]) -> bool:
    """Whether a glance shows that the states which the source reaches are few."""
    space = problem.space
    if "table" in traits(problem):
        return True
    if problem.detours is not None:
        return space.distance <= FEW_STEPS
    most = SOON / space.effort
    if (
        isinstance(space, CountableSpace)
        and 2 ** min(space.distance, 99) - len(problem.forbidden) > most
    ):
        return False
    wide = space.distance * space.effort > WIDE
    return not wide and are_more_than(problem, space.source, most, GLANCE) is False


def _is_soon_sampled(problem: Problem[Any]) -> bool:
    """Without a closed form, an estimate needs sweeps as wide as the paths are long."""
    space = problem.space
    guided = is_guided_by_a_closed_form(space)
    return problem.detours is None and (guided or space.distance**2 * space.effort < SOON / 6)
