"""Which questions an instance can answer, for the hints that follow an answer or a limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gsgraph.engines.foresight import expected_states
from gsgraph.engines.methods import traits
from gsgraph.errors import LimitReached
from gsgraph.problems.problem import Problem

ESTIMATE = "`gsgraph count --estimate` estimates the number of paths"
EVENTS = "`gsgraph events` says what the paths have in common"
SOLVE = "`gsgraph solve` searches for one path"
SAMPLE = "`gsgraph sample` draws paths without a map"
SOON = 3e6  # microseconds of sweeping
GLANCE = 0.1  # seconds


@contextmanager
def advising(problem: Problem[Any], *questions: str) -> Iterator[None]:
    """At a limit, name those of the questions that need no sweep of this problem."""
    try:
        yield
    except LimitReached as limit:
        working = [hint for hint in questions if hint != SAMPLE or has_a_formula(problem)]
        raise LimitReached(f"{limit}. Instead, {'; '.join(working)}") from None


def has_a_formula(problem: Problem[Any]) -> bool:
    """Whether paths are counted, sampled and explained in polynomial time."""
    held = traits(problem)
    if "detours" in held:
        return bool(held & {"table", "listed cube"})
    return "table" in held or ("closed form" in held and not problem.rules)


def is_soon_swept(problem: Problem[Any]) -> bool:
    """Whether a glance shows that all states that the source reaches are swept in seconds."""
    if "table" in traits(problem):
        return True
    space = problem.space
    if problem.detours is not None or (
        space.distance > 20 and not (problem.forbidden or problem.test)
    ):
        return space.distance <= 4
    most = SOON / space.effort / 5
    states, ended = expected_states(problem, space.source, most, GLANCE)
    return ended and states <= most
