"""Depth-first searches, which work in any space."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import Any, Generic, NamedTuple

from gsgraph.core.budget import Budget
from gsgraph.core.errors import LimitReached
from gsgraph.core.problem import Problem
from gsgraph.core.space import S
from gsgraph.core.text import plural
from gsgraph.engines.detours import allowed_lengths, path_within
from gsgraph.engines.trace import SIDES, Side, Trace, Tree, Verdict, describe_no_path, yes_with_path

# --- Engine `search`: depth first from both ends in turn, never entering a state twice.

BY_SEARCH = "a depth-first search found a path"


def search(
    problem: Problem[S], trace: Trace[S], budget: Budget, patience: float = math.inf
) -> Verdict | None:
    """Search from both ends in turn. Return None after `patience` neighbours with no answer."""
    forward, backward = (_DepthFirstSearch(problem, trace, side) for side in SIDES)
    unobstructed = not (problem.forbidden or problem.test)  # then one end walks straight there
    while forward.neighbours_seen + backward.neighbours_seen <= patience:
        # The end that has worked less goes next, so the total is at most twice the better one's.
        ahead = unobstructed or forward.neighbours_seen <= backward.neighbours_seen
        mover, other = (forward, backward) if ahead else (backward, forward)
        state = mover.advance()
        if state is None:
            reached = plural(len(mover.tree.dead_ends), "state")
            return Verdict("no", f"the {mover.side} reaches {reached}, and all are dead ends")
        if state == mover.goal or state in other.tree.parents:
            trace.bridge = [state]
            return Verdict("yes", BY_SEARCH)
        budget.spend(states=1)
    return None


class _DepthFirstSearch(Generic[S]):
    """The search from one end."""

    def __init__(self, problem: Problem[S], trace: Trace[S], side: Side) -> None:
        space = problem.space if side == "source" else problem.space.backwards()
        self.side = side
        self.goal = space.target
        self.tree = trace.tree(side)
        self.neighbours_seen = 0
        self._steps = problem.steps
        self._forbidden = problem.all_forbidden
        self._stack: list[tuple[S, Iterator[S]]] = []
        self._enter(space.source)

    def _enter(self, state: S) -> None:
        self._stack.append((state, self._steps(state, self.goal)))

    def advance(self) -> S | None:
        """Enter one new state and return it, or None if none is left."""
        parents, hits = self.tree.parents, self.tree.hits
        while self._stack:
            state, untried = self._stack[-1]
            for neighbour in untried:
                self.neighbours_seen += 1
                if neighbour in self._forbidden:
                    hits.setdefault(neighbour, state)
                elif neighbour not in parents:
                    parents[neighbour] = state
                    self._enter(neighbour)
                    return neighbour
            self._stack.pop()
            self.tree.dead_ends.append(state)
        return None


# --- A second short search for `auto`: grow both ends of one path, always the tighter end first.
#
# Each end only takes steps towards the other's tip, so two narrow places that exclude each other
# are found out at once, where a search from one end would first cross all that lies between.

MANY_OPEN_STEPS = 12  # an end with this many open steps is not tight, so the rest are not counted
MOST_FAILURES = (
    300  # after so many dead pairs of tips, the ends are not tight enough for this search
)


def two_ended_search(
    problem: Problem[S], trace: Trace[S], budget: Budget, patience: float
) -> Verdict | None:
    """Grow both ends of one path. Return None after `patience` neighbours with no answer."""
    ends = _PathTips(problem, trace, budget)
    tried: set[tuple[S, S]] = set()
    stack = [iter([(problem.space.source, problem.space.target)])]
    while stack:
        failures = len(tried) - len(stack)
        if ends.neighbours_seen > patience or (failures > MOST_FAILURES and patience < math.inf):
            return None
        tips = next(stack[-1], None)
        if tips is None:
            stack.pop()
        elif tips[0] == tips[1]:
            trace.bridge = [tips[0]]
            return Verdict("yes", "a depth-first search from both ends found a path")
        elif tips not in tried:
            tried.add(tips)
            stack.append(ends.branches(*tips, source_first=len(stack) % 2 == 1))
    return Verdict("no", "every open way out of the source excludes every open way into the target")


class _PathTips(Generic[S]):
    def __init__(self, problem: Problem[S], trace: Trace[S], budget: Budget) -> None:
        self.problem, self.trace, self.budget = problem, trace, budget
        self.neighbours_seen = 0

    def branches(self, low: S, high: S, *, source_first: bool) -> Iterator[tuple[S, S]]:
        """Yield the pairs of tips after each open step of the end that has fewer."""
        source, target = self.trace.source, self.trace.target
        ups, downs = self._open_steps(low, high, source), self._open_steps(high, low, target)
        some_ups = list(islice(ups, MANY_OPEN_STEPS))
        if not some_ups:
            return
        some_downs = list(islice(downs, min(len(some_ups) + 1, MANY_OPEN_STEPS)))
        if len(some_ups) < len(some_downs) + source_first:
            for state in chain(some_ups, ups):
                source.parents.setdefault(state, low)
                yield state, high
        else:
            for state in chain(some_downs, downs):
                target.parents.setdefault(state, high)
                yield low, state

    def _open_steps(self, tip: S, goal: S, tree: Tree[S]) -> Iterator[S]:
        """Yield the allowed steps from a tip, and note the forbidden ones as hits."""
        forbidden = self.problem.all_forbidden
        for state in self.problem.steps(tip, goal):
            self.neighbours_seen += 1
            if state in forbidden:
                tree.hits.setdefault(state, tip)
            else:
                self.budget.spend(states=1)  # it is held until its turn comes
                yield state


# --- A short search that takes only the moves which make a path easy to read.

Moves = Callable[[S], Iterator[list[S]]]
"""From a state to its moves, the best first, each as the states that it visits."""

PREFERRED_MICROSECONDS = 300_000  # microseconds, beyond a few moves for each step


def preferred_search(problem: Problem[S], moves: Moves[S], budget: Budget) -> Trace[S] | None:
    """Return the trace of a path of preferred moves. None does not prove that no path exists."""
    space, trace = problem.space, Trace[S]()
    path, entered = [space.source], set()
    stack = [(moves(space.source), 1)]
    with suppress(LimitReached), budget.temporary_states():
        for _ in range(4 * space.distance + int(PREFERRED_MICROSECONDS / space.step_microseconds)):
            budget.spend()
            untried, length = stack[-1]
            del path[length:]
            if (move := next(untried, None)) is None:
                stack.pop()
                if not stack:
                    return None
            elif move and move[-1] not in entered and _is_open(problem, path[-1], move, trace):
                budget.spend(states=len(move))
                entered.add(move[-1])
                path += move
                if path[-1] == space.target:
                    trace.source.parents.update({after: state for state, after in pairwise(path)})
                    trace.bridge = path[-1:]
                    return trace
                stack.append((moves(path[-1]), len(path)))
    return None


def _is_open(problem: Problem[S], start: S, move: list[S], trace: Trace[S]) -> bool:
    """Return whether no state of a move is forbidden, and record the states in the trace."""
    for before, state in pairwise([start, *move]):
        if state in problem.all_forbidden:
            trace.source.hits.setdefault(state, before)
            return False
        trace.source.parents.setdefault(state, before)
    return True


# --- Searches as engines run them: a short attempt before any counting, and a full search.

SearchResult = tuple[Verdict, Trace[Any]]


class Searches(NamedTuple):
    short: Callable[[Problem[Any], Budget], SearchResult | None]
    """Its work is bounded by a small multiple of the size of the input."""
    full: Callable[[Problem[Any], Trace[Any], Budget], Verdict | None]


def _short_direct(problem: Problem[Any], budget: Budget) -> SearchResult | None:
    """Try a brief search from the source, and then one from both ends."""
    d, forbidden = problem.space.distance, len(problem.forbidden)
    for attempt, patience in (search, 10 * d + 2000), (two_ended_search, 50 * d + 5 * forbidden):
        trace: Trace[Any] = Trace()
        # What follows may need fewer states; if it is time that ran out, it says so at once.
        with suppress(LimitReached), budget.temporary_states():
            if verdict := attempt(problem, trace, budget, patience):
                return verdict, trace
    return None


def _short_detour(problem: Problem[Any], budget: Budget) -> SearchResult | None:
    """Search at the first open length only, since a later one needs the earlier ruled out."""
    space, trace = problem.space, Trace[Any]()
    extra = space.stride if problem.no_direct_path else 0
    if extra > (problem.detours or 0):
        return None
    with suppress(LimitReached), budget.temporary_states():
        if path := path_within(problem, space.distance + extra, budget, 10 * space.distance + 2000):
            return yes_with_path(problem, trace, path, BY_SEARCH), trace
    return None


def _search_each_length(problem: Problem[Any], trace: Trace[Any], budget: Budget) -> Verdict:
    """Search for a path of each allowed length in turn, the shortest first."""
    for length in allowed_lengths(problem, budget):
        if path := path_within(problem, length, budget):
            return yes_with_path(problem, trace, path, BY_SEARCH)
    return Verdict("no", describe_no_path(problem))


DIRECT = Searches(_short_direct, search)
BY_LENGTH = Searches(_short_detour, _search_each_length)
