"""Solving, counting, sampling and explaining, for every kind of instance."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from random import Random
from time import monotonic, perf_counter
from typing import TYPE_CHECKING, Any

from gsgraph.api.advice import ESTIMATE, EVENTS, SOLVE, advising
from gsgraph.core.budget import Budget, Progress
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.instance import Instance
from gsgraph.core.limits import MAX_SAMPLES
from gsgraph.core.problem import Problem
from gsgraph.core.results import Drawn, mapped
from gsgraph.core.space import CountableSpace
from gsgraph.core.states import Plain
from gsgraph.core.text import brief, plural
from gsgraph.core.values import Item
from gsgraph.engines.methods import Engine, chosen, least_length, paths_of, prepare, run_engine
from gsgraph.engines.paper.lehman_ron import compute_lehman_ron_paths
from gsgraph.engines.paths import Causes
from gsgraph.engines.trace import Answer, no_path
from gsgraph.hypercube.model import checked_pairs
from gsgraph.runs.solution import Resampled, Solution, Task, irrelevant_in, outcome_of, restored

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart


@dataclass(frozen=True, repr=False)
class Count(Drawn):
    """The number of valid paths, as `count` returns it.

    If it is resampled, `figure` draws the chart "resampled", a histogram of `draws`.

    Attributes
    ----------
    count : int
        Shortest paths that avoid every forbidden state.
    total : int or None
        All shortest paths. None only where no formula gives it, if a limit came first.
    irrelevant : int
        Forbidden states that lie on no shortest path.
    reason : str or None
        Why nothing had to be counted, such as a forbidden target.
    distance : int
        The steps of a shortest path.
    length : int or None
        With detours: the least length of a valid path. `count` counts those of that length.
    all_lengths : int or None
        With increasing steps and any detours: the valid paths of every length.
    resampled : Resampled or None
        How the count spreads over the resampled tables.
    draws : numpy.ndarray or None
        The count in each of those.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> counted = gsgraph.count(tem1)
    >>> counted.count, counted.total, counted.share
    (18, 120, Fraction(3, 20))
    """

    count: int
    total: int | None
    irrelevant: int
    reason: str | None = None
    distance: int | None = None
    length: int | None = None
    all_lengths: int | None = None
    resampled: Resampled | None = None
    draws: Any = field(default=None, compare=False)

    def _charts(self) -> dict[str, "Chart"]:
        from gsgraph.runs.charts import histogram_chart

        if not self.resampled:
            raise InputError("a count has a picture only if it is resampled")
        return {"resampled": histogram_chart(self.draws, self.resampled, self.count, "valid paths")}

    @property
    def share(self) -> Fraction | None:
        """The part of all shortest paths that survives."""
        direct = self.count if self.length in (None, self.distance) else 0
        return Fraction(direct, self.total) if self.total else None

    def __repr__(self) -> str:
        total = "an unknown number" if self.total is None else brief(self.total)
        return f"<Count {brief(self.count)} of {total}>"


@dataclass(frozen=True, repr=False)
class Rescuer:
    """A forbidden state, and the paths that open if it alone is allowed.

    Attributes
    ----------
    state : list or str
        As an instance file writes it.
    paths : int
        How many open.

    Examples
    --------
    >>> shut = gsgraph.build(dimension=2, forbid=["{1}", "{2}"])
    >>> gsgraph.explain(shut).rescuers[0]
    <Rescuer [1] opens 1>
    """

    state: Plain
    paths: int

    def __repr__(self) -> str:
        return f"<Rescuer {self.state} opens {brief(self.paths)}>"


@dataclass(frozen=True, repr=False)
class Explanation:
    """What stands in the way of paths, as `explain` returns it. Huge lists are read-only sequences.

    Attributes
    ----------
    answer : {"yes", "no"}
        Whether a valid path exists.
    reason : str
        The same in words.
    count : int
        The valid paths.
    blockers : list
        For a no: forbidden states that block every path, none of which can be spared.
    rescuers : sequence of Rescuer
        The most paths first. For a yes, these are the forbidden states that cost the most.
    blocking_steps : sequence of tuple
        As `blockers`, for a no that a step rule causes. Each is a pair of states.
    rescuing_steps : sequence of Rescuer
        As `rescuers`, for the steps that a step rule bars. Each `state` is a pair of states.
    length : int or None
        With detours: the least length of a valid path, even if that is more than they allow.
    rules : list
        For a no that rules cause: some that block every path, none of which can be spared.

    Examples
    --------
    >>> shut = gsgraph.build(dimension=2, forbid=["{1}", "{2}"])
    >>> gsgraph.explain(shut)
    <Explanation no: every shortest path runs into a set of 2 forbidden states>
    """

    answer: Answer
    reason: str
    count: int
    blockers: list[Plain]
    rescuers: Sequence[Rescuer]
    blocking_steps: Sequence[tuple[Plain, Plain]] = field(default_factory=list)
    rescuing_steps: Sequence[Rescuer] = field(default_factory=list)
    length: int | None = None
    rules: list[Any] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Explanation {self.answer}: {self.reason}>"


def solve(
    instance: Instance[Any],
    engine: Engine = "auto",
    *,
    decide: bool = False,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find a shortest path that avoids the forbidden states, or the reason that there is none.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    engine : {"auto", "paper", "frontier", "count", "search"}
        The algorithm. All are exact. "paper" is that of Comin, Labarre, Rizzi and Vialette, and
        "auto" chooses one that suits the instance.
    decide : bool
        Only answer yes or no, and find no path.
    time_limit : float, optional
        In seconds. By default there is none.
    max_states : int, optional
        The most states to explore: by default 5,000,000, and fewer where states are large.
    progress : callable, optional
        Called a few times a second with a line on the work so far.

    Returns
    -------
    Solution
        Its `answer` is "unknown" if a limit came first.

    Raises
    ------
    InputError
        If the engine cannot take this instance.
    LimitReached
        Only under `genes="all"`, if copies could not be matched in time or no matching that was
        tried has a path.

    Examples
    --------
    >>> order = gsgraph.build(permutation="2 3 1 4", forbid=["1 3 2 4", "3 2 1 4"])
    >>> gsgraph.solve(order).path
    [[2, 3, 1, 4], [2, 1, 3, 4], [1, 2, 3, 4]]
    """
    started = perf_counter()
    instance = chosen(instance, time_limit, max_states, progress)
    problem, budget = prepare(instance, time_limit, max_states, progress, whole=engine != "auto")
    preferred = None if decide else instance.preferred_moves(problem)
    used, verdict, trace = run_engine(engine, problem, budget, decide=decide, preferred=preferred)
    path = None if decide else trace.reconstruct_path()
    explored = len(trace.source.parents) + len(trace.target.parents)
    task: Task = "decision" if decide else "search"
    outcome = outcome_of(instance, problem, verdict, used, task, started, explored)
    return Solution(instance, outcome, path and restored(problem, path), (problem, trace))


def count(
    instance: Instance[Any],
    *,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Count:
    """Count exactly the valid paths, and all shortest paths.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    resample : int, optional
        For a table with errors: ask again of this many tables, drawn around the measured one.
    seed : int, optional
        The same seed draws the same tables. By default a new one is taken, and reported.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Count
        The two numbers, as Python integers.

    Raises
    ------
    InputError
        If `resample` is given and no errors are known.
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> gsgraph.count(tem1)
    <Count 18 of 120>
    """
    resampling = None if resample is None else instance._resampling(resample, seed)
    instance = chosen(instance, time_limit, max_states, progress)
    problem, budget = prepare(instance, time_limit, max_states, progress, counting=True)
    with advising(problem, ESTIMATE, EVENTS):
        found = counted(instance, problem, budget)
    if not resampling:
        return found
    draws = resampling.counts(budget)
    return replace(found, resampled=resampling.summary(draws), draws=draws)


def counted(instance: Instance[Any], problem: Problem[Any], budget: Budget) -> Count:
    paths = paths_of(problem, budget)
    with budget.lent():
        valid, length, all_lengths = paths.count_alone(), paths.length(), paths.all_lengths()
    del paths
    total = total_of(instance, problem, budget, valid)
    return replace(as_count(instance, problem, valid, total, length), all_lengths=all_lengths)


def total_of(
    instance: Instance[Any], problem: Problem[Any], budget: Budget, valid: int | None = None
) -> int | None:
    """All shortest paths, or None at a limit. With nothing in their way, they are the `valid`."""
    if not (problem.forbidden or problem.test or instance.rules or problem.detours is not None):
        return valid
    bare = instance.reduce() if instance.rules or problem.detours is not None else problem
    if bare.impossible:
        return 0
    space = bare.space.under(budget)
    with suppress(LimitReached):
        if isinstance(space, CountableSpace):
            return space.paths(space.source, space.target)
        return paths_of(Problem(space, frozenset()), budget).count()
    return None


def as_count(
    instance: Instance[Any],
    problem: Problem[Any],
    valid: int,
    total: int | None,
    length: int | None,
) -> Count:
    length = least_length(instance, problem, valid, length)
    irrelevant = irrelevant_in(instance, problem)
    return Count(valid, total, irrelevant, problem.refusal, problem.space.distance, length)


def sample(
    instance: Instance[Any],
    samples: int = 1,
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> list[list[Plain]]:
    """Draw valid paths independently, each with exactly the same chance.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    samples : int
        How many, up to 1,000,000.
    seed : int, optional
        The same seed draws the same paths.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    list of list
        Each path is a list of states, written as in an instance file. The list is empty if there is
        no valid path.

    Raises
    ------
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> cube = gsgraph.load("examples/figure.json")
    >>> gsgraph.sample(cube, 1, seed=1)
    [[[], [1], [1, 3], [1, 2, 3]]]
    """
    if not 0 <= samples <= MAX_SAMPLES:
        raise InputError(f"the number of samples must lie in 0..{MAX_SAMPLES:,}, not {samples}")
    paths = draw(
        instance, seed=seed, time_limit=time_limit, max_states=max_states, progress=progress
    )
    return list(islice(paths, samples))


def draw(
    instance: Instance[Any],
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Iterator[list[Plain]]:
    """Draw the paths of `sample` one at a time, and without end.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    seed : int, optional
        The same seed draws the same paths.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    iterator of list
        It is empty if there is no valid path.

    Raises
    ------
    LimitReached
        From the iterator, at a limit.

    Examples
    --------
    >>> cube = gsgraph.load("examples/figure.json")
    >>> next(gsgraph.draw(cube))
    [[], [1], [1, 3], [1, 2, 3]]
    """
    instance = chosen(instance, time_limit, max_states, progress)
    paths = draw_states(instance, seed, time_limit, max_states, progress)
    return (list(map(instance.plain, path)) for path in paths)


def draw_states(
    instance: Instance[Any],
    seed: int | None,
    time_limit: float | None,
    max_states: int | None,
    progress: Progress | None,
) -> Iterator[list[Any]]:
    """As `draw`, for an instance that is `chosen`, with states in its compact form."""
    problem, budget = prepare(instance, time_limit, max_states, progress, counting=True)

    def drawn() -> Iterator[list[Any]]:
        with advising(problem, EVENTS):
            for path in paths_of(problem, budget).draws(Random(seed)):
                yield list(map(problem.restore, path))

    return drawn()


def disjoint_paths(n: int, pairs: Iterable[Iterable[Iterable[int]]]) -> list[list[list[Item]]]:
    """Join sets to larger ones by paths that share no vertex, as Lehman and Ron showed possible.

    Parameters
    ----------
    n : int
        The elements are 1..n.
    pairs : iterable of (lower, upper)
        Each lower set is a subset of its upper one. The lower sets are distinct and of one size,
        and so are the upper ones.

    Returns
    -------
    list of list
        A path from each lower set. Every upper set ends one path, though not always the path from
        its own lower set.

    Raises
    ------
    InputError
        If the pairs are not like that.

    Examples
    --------
    >>> gsgraph.disjoint_paths(3, [([1], [1, 2]), ([2], [2, 3])])
    [[[1], [1, 2]], [[2], [2, 3]]]
    """
    cube, masks = checked_pairs(n, pairs)
    return [list(map(cube.plain, path)) for path in compute_lehman_ron_paths(masks, Budget())]


def explain(
    instance: Instance[Any],
    *,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Find the rules, states or steps that block every path, and what would open the most.

    Rules are blamed only if there would be a path without them.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Explanation
        For a yes too: it then lists what costs the most paths.

    Raises
    ------
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> shut = gsgraph.build(dimension=2, forbid=["{1}", "{2}"])
    >>> gsgraph.explain(shut).blockers
    [[1], [2]]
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

    if not getattr(instance, "rules", ()) or not blocked_by([*instance.rules]):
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
    if instance.detours is not None or not (instance.forbidden or instance._has_fitness):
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
