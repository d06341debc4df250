"""Which questions an instance can answer, for the hints that follow an answer or a limit."""

import math
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gsgraph.core.errors import LimitReached
from gsgraph.core.problem import Problem
from gsgraph.engines.estimating import is_guided_by_a_closed_form
from gsgraph.engines.methods import has_a_formula
from gsgraph.runs.solution import Outcome, Solution

ESTIMATE = "`gsgraph count --estimate` estimates the number of paths"
SLOW_ESTIMATE = "`gsgraph count --estimate --time-limit 600` may estimate the number of paths"
EVENTS = "`gsgraph events` says what the paths have in common"
SOLVE = "`gsgraph solve` searches for one path"
SAMPLE = "`gsgraph sample` draws paths without a map"
COUNT = "`gsgraph count` counts them"
ROUTES = "`gsgraph routes` maps all valid paths"
EXPLAIN = "`gsgraph explain` names what blocks every path"

QUICK_MICROSECONDS = 5e5  # in `Space.step_microseconds`, for states that each have several steps
FEW_STEPS = 4


@contextmanager
def advise_at_limit(problem: Problem[Any], *questions: str) -> Iterator[None]:
    """Add to any `LimitReached` those of the hints that need no sweep of this problem."""
    try:
        yield
    except LimitReached as limit:
        working = [hint for hint in questions if hint != SAMPLE or has_a_formula(problem)]
        if not _is_quick_to_sample(problem):
            working = [SLOW_ESTIMATE if hint == ESTIMATE else hint for hint in working]
        raise LimitReached(f"{limit.message}. Instead, {'; '.join(working)}") from None


def next_questions(solution: Solution) -> list[str]:
    """Return hints on what is worth asking after a yes or a no, and takes only seconds."""
    assert solution.work
    problem, _ = solution.work
    if solution.answer == "yes":
        if _is_quick_to_sweep(problem):
            return [ROUTES] if problem.space.distance > 1 else []
        if has_a_formula(problem):
            return [EVENTS, COUNT]
        return [EVENTS, ESTIMATE] if _is_quick_to_sample(problem) else []
    # Rules are blamed by searches like the one that has just ended.
    ruled = solution.instance.rules and not solution.instance.forbidden
    if ruled or has_a_formula(problem) or _is_quick_to_sweep(problem):
        return [EXPLAIN]
    return []


def _is_quick_to_sweep(problem: Problem[Any]) -> bool:
    """Guess whether a sweep ends in seconds.

    Each further step doubles the states where all paths take the same steps. Elsewhere it
    multiplies them by about 5.
    """
    space = problem.space
    if problem.is_table:
        return True
    if problem.detours is not None:
        return space.distance <= FEW_STEPS
    growth = 2 if space.same_events else 5
    return space.distance * math.log(growth) <= math.log(
        QUICK_MICROSECONDS / space.step_microseconds
    )


def _is_quick_to_sample(problem: Problem[Any]) -> bool:
    """Guess whether an estimate ends in seconds. Without a formula, sweeps must be wide."""
    space = problem.space
    guided = is_guided_by_a_closed_form(space)
    return problem.detours is None and (
        guided or space.distance**2 * space.step_microseconds < QUICK_MICROSECONDS / 6
    )


def ask_again(outcome: Outcome, run: str) -> str:
    """Return the hint that follows an unknown. `run` is the start of its id, or its file."""
    words = ["gsgraph", "solve", "--run", run, "--engine", outcome.engine]
    if outcome.task == "decision":
        words.append("--decide")
    if outcome.higher_limit is None:
        return f"`{shlex.join(words)}` asks again; --time-limit and --max-states set its limits"
    return f"`{shlex.join(words + outcome.higher_limit.split())}` asks again with a higher limit"
