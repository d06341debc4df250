"""Engine `count`: decide by counting, and find a path by following positive counts."""

from bisect import bisect_left
from itertools import accumulate

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.first import First, is_dense, narrow_start, path_of_rank, tabulate
from gsgraph.engines.trace import Trace, Verdict
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace, S, Space
from gsgraph.text import plural

FEW_FORBIDDEN = 256  # up to this many, the full count is quick, so nothing is left out


def count_valid(problem: Problem[S], budget: Budget) -> int:
    """The number of shortest paths that avoid every forbidden state."""
    if problem.refusal:
        return 0
    return tabulate(problem, budget)(problem.space.target, problem.space.distance)


def levels_by_weight(problem: Problem[S], budget: Budget) -> list[tuple[int, list[S]]]:
    """Each level's forbidden states and the sum of their weights, the greatest mean first.

    The weight w(f) = N(S, f) * N(f, T) is the number of shortest paths through f.
    """
    space = problem.space
    assert isinstance(space, CountableSpace)

    def weight(state: S) -> int:
        budget.spend()
        return space.paths(state, space.source) * space.paths(state, space.target)

    levels = [
        (weight(states[0]) * len(states) if space.graded else sum(map(weight, states)), states)
        for states in filter(None, problem.forbidden_by_level)
    ]
    return sorted(levels, key=lambda level: level[0] // len(level[1]), reverse=True)


def solve_by_counting(
    problem: Problem[S], trace: Trace[S], budget: Budget, *, decide: bool
) -> Verdict:
    """Count with only a part H of the states forbidden, and grow H until that settles the answer.

    A count of 0 proves no. A count above the sum of w(f) over the rest proves yes.
    """
    space = problem.space
    if is_dense(problem) or len(problem.forbidden) <= FEW_FORBIDDEN:
        part, first = problem, tabulate(problem, budget)
    elif reason := _ends_exclude_each_other(problem, budget):
        return Verdict("no", reason, 0)
    else:
        part, first = _decisive_part(problem, budget)
    count = first(space.target, space.distance)
    rest = problem.forbidden - part.forbidden
    if not count:
        blockers = plural(len(part.forbidden), "forbidden state")
        avoiding = (
            f"shortest path that avoids {blockers}" if part.forbidden else "valid shortest path"
        )
        return Verdict("no", f"an exact count finds no {avoiding}", 0)
    if not decide:
        difference = _difference(rest, first, space, budget) if rest else first
        budget.spend(states=space.distance)
        trace.follow(path_of_rank(problem, difference, 0, budget))
    if rest:
        return Verdict("yes", "counting shows more paths than the forbidden states can block")
    return Verdict("yes", f"counting finds {plural(count, 'valid path')}", count)


def _ends_exclude_each_other(problem: Problem[S], budget: Budget) -> str | None:
    """Sweep the narrow levels at both ends. If no survivors are comparable, the count is 0."""
    space, sizes = problem.space, list(map(len, problem.forbidden_by_level))
    assert isinstance(space, CountableSpace)
    with budget.lent():
        rising, lower = narrow_start(problem, sizes, budget)
        falling, upper = narrow_start(problem.mirrored(), sizes[::-1], budget)
    low, high = len(rising) - 1, space.distance - len(falling) + 1
    below, everything = space.order(lower), (1 << len(lower)) - 1
    if low > high or any(below(state, everything) for state in upper):
        return None
    return f"no state on level {low} that the source reaches leads to an open one on level {high}"


def _decisive_part(problem: Problem[S], budget: Budget) -> tuple[Problem[S], First[S]]:
    """Levels are taken whole: a level that is mostly forbidden is then crossed by a sweep."""
    space, levels = problem.space, levels_by_weight(problem, budget)
    sizes = [0, *accumulate(len(states) for _, states in levels)]
    spared = [0, *accumulate(weight for weight, _ in levels)]
    taken = 0
    while True:
        part = Problem(space, frozenset(f for _, states in levels[:taken] for f in states))
        with budget.lent():
            first = tabulate(part, budget)
        count = first(space.target, space.distance)
        if not count or count > spared[-1] - spared[taken]:
            return part, first
        # Aim to leave out less weight than half this count, growing 1.25 to 4 times a round.
        enough = bisect_left(spared, spared[-1] - count // 2)
        least = bisect_left(sizes, sizes[taken] * 5 // 4 + 1)
        most = bisect_left(sizes, sizes[taken] * 4 + FEW_FORBIDDEN + 1)
        taken = min(max(enough, least), most, len(levels))


def _difference(rest: frozenset[S], first: First[S], space: Space[S], budget: Budget) -> First[S]:
    """A lower bound on the true first(v): take off N(S, f) * N(f, v) for each f outside H.

    A state where it is positive has an allowed predecessor where it is, down to S.
    """
    from gsgraph.engines.counting.sums import PathSum

    assert isinstance(space, CountableSpace)
    states = [(state, space.level(state)) for state in rest]
    through = PathSum(space, states, budget)
    for position, (state, _) in enumerate(states):
        through.put(position, space.paths(state, space.source))
    return lambda state, level: (
        (n := first(state, level)) and max(n - through.total(state, level), 0)
    )
