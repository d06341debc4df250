"""Searches as engines run them: a short attempt before any counting, and a full search."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from gsgraph.engines.budget import Budget
from gsgraph.engines.detours.reach import lengths
from gsgraph.engines.detours.search import path_within
from gsgraph.engines.search.depth_first import BY_SEARCH, search
from gsgraph.engines.search.pincer import pincer_search
from gsgraph.engines.trace import Trace, Verdict, found, no_path
from gsgraph.errors import LimitReached
from gsgraph.problems.problem import Problem

Settled = tuple[Verdict, Trace[Any]]


class Searches(NamedTuple):
    short: Callable[[Problem[Any], Budget], Settled | None]
    """Its work is bounded by a small multiple of the size of the input."""
    full: Callable[[Problem[Any], Trace[Any], Budget], Verdict | None]


def _short_direct(problem: Problem[Any], budget: Budget) -> Settled | None:
    d, forbidden = problem.space.distance, len(problem.forbidden)
    for attempt, patience in (search, 10 * d + 2000), (pincer_search, 50 * d + 5 * forbidden):
        trace: Trace[Any] = Trace()
        # What follows may need fewer states; if it is time that ran out, it says so at once.
        with suppress(LimitReached), budget.lent():
            if verdict := attempt(problem, trace, budget, patience):
                return verdict, trace
    return None


def _short_detour(problem: Problem[Any], budget: Budget) -> Settled | None:
    """Only the first open length can be tried so: a later one needs the earlier ruled out."""
    space, trace = problem.space, Trace[Any]()
    extra = space.stride if problem.no_direct_path else 0
    if extra > (problem.detours or 0):
        return None
    with suppress(LimitReached), budget.lent():
        if path := path_within(problem, space.distance + extra, budget, 10 * space.distance + 2000):
            return found(problem, trace, path, BY_SEARCH), trace
    return None


def _each_length(problem: Problem[Any], trace: Trace[Any], budget: Budget) -> Verdict:
    for length in lengths(problem, budget):
        if path := path_within(problem, length, budget):
            return found(problem, trace, path, BY_SEARCH)
    return Verdict("no", no_path(problem))


DIRECT = Searches(_short_direct, search)
BY_LENGTH = Searches(_short_detour, _each_length)
