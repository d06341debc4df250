"""Which forbidden states block every path, and which one to allow."""

from gsgraph.bits import indices
from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.deciding import count_valid
from gsgraph.engines.counting.first import first_hits, is_dense, tabulate
from gsgraph.engines.paths import Causes
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import CountableSpace, S


def find_causes(problem: Problem[S], budget: Budget) -> Causes[S]:
    space, ends = problem.space, problem.forbidden_ends
    if problem.impossible:
        return Causes(0)
    if ends:
        opened = count_valid(Problem(space, problem.forbidden - {ends[0]}), budget)
        return Causes(0, ends[:1], [(ends[0], opened)] if opened else [])

    count, first = _reached(problem, budget)
    _, last = _reached(problem.mirrored(), budget)
    rescuers = [(state, ways * last[state]) for state, ways in first.items() if state in last]
    rescuers.sort(key=lambda rescuer: -rescuer[1])
    if count:
        return Causes(count, [], rescuers)
    # The states hit first block every path. Each that is also hit last, with only those
    # forbidden, lies on a path that meets no other of them.
    needed = set(last)
    if len(first) < len(problem.forbidden):
        needed = _hit_last(Problem(space.mirrored(), frozenset(first)), needed, budget)
    return Causes(0, [state for state in first if state in needed], rescuers)


def _hit_last(mirrored: Problem[S], known: set[S], budget: Budget) -> set[S]:
    """The forbidden states with last(f) > 0. No count is needed where a way is easy to find."""
    space, states = mirrored.space, list(mirrored.forbidden)
    if not isinstance(space, CountableSpace) or is_dense(mirrored):
        return set(_reached(mirrored, budget)[1])
    before, after = space.order(states), space.mirrored().order(states)
    doubtful = 0
    for position, state in enumerate(states):
        if state in known:
            continue
        # Step from the target towards the state, until nothing forbidden lies between the two.
        tip: S | None = space.source
        in_the_way = between = before(state, (1 << len(states)) - 1) & ~(1 << position)
        while between and tip is not None:
            budget.spend()
            tip = next((v for v in space.steps(tip, state) if v not in mirrored.forbidden), None)
            between = between if tip is None else after(tip, between)
        if between:
            doubtful |= in_the_way | 1 << position
        else:
            known.add(state)
    rest = frozenset(states[position] for position in indices(doubtful))
    return known | set(_reached(Problem(space, rest), budget)[1])


def _reached(problem: Problem[S], budget: Budget) -> tuple[int, dict[S, int]]:
    """The number of valid paths, and the first-hit counts that are not zero."""
    with budget.lent():  # only one table is held at a time
        first = tabulate(problem, budget)
        hits = {state: ways for state, ways in first_hits(problem, first, budget).items() if ways}
        return first(problem.space.target, problem.space.distance), hits
