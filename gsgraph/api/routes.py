"""All valid paths at once, for every kind of instance."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from gsgraph.api.questions import explain
from gsgraph.core.budget import Progress
from gsgraph.core.cube import Cube
from gsgraph.core.errors import InputError, LimitReached, warn
from gsgraph.core.instance import Instance
from gsgraph.core.states import Plain
from gsgraph.core.text import plural
from gsgraph.engines.methods import chosen, graph_of, prepare
from gsgraph.engines.models import Model, ModelName
from gsgraph.engines.path_weights import Traffic, order_of
from gsgraph.engines.sweep import Sweep
from gsgraph.engines.trace import Verdict, no_path
from gsgraph.landscapes.model import Landscape
from gsgraph.landscapes.resampling import Resampling
from gsgraph.runs.advice import EVENTS, SAMPLE, advising
from gsgraph.runs.maps import Work
from gsgraph.runs.route_map import QUANTILES, MoveOrder
from gsgraph.runs.routes import Route, Routes
from gsgraph.runs.solution import outcome_of

EXPLAINING_SECONDS = 5


def routes(
    instance: Instance[Any],
    model: ModelName = "uniform",
    *,
    population: float | None = None,
    scale: float | None = None,
    top: int = 5,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Routes:
    """Map all valid paths at once, with the share of them that takes each state and step.

    Parameters
    ----------
    instance : Instance
        The question, from `build` or `load`.
    model : {"uniform", "equal", "proportional", "kimura"}
        What a path weighs. Under "uniform" all weigh the same. Under the others, it is the chance
        that a walk takes it: one that chooses among the open steps evenly, by their gain in
        fitness, or by their chance of fixation.
    population : float, optional
        For "kimura": the size of the population.
    scale : float, optional
        For "kimura": the selection coefficient is this times the gain. By default 1.
    top : int
        How many of the likeliest paths to list.
    resample, seed
        As for `count`.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Routes
        The map.

    Raises
    ------
    InputError
        If the model needs fitness, and the instance is no table.
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> found = gsgraph.routes(tem1, "proportional")
    >>> found.moves(found.top[0])
    ['G238S', 'E104K', 'A42G', 'M182T', 'g4205a']
    """
    started, walk = perf_counter(), Model(model, population, scale)
    if top < 1:
        raise InputError(f"top must be 1 or more, not {top}")
    if walk.needs_fitness:
        instance = instance._walked_by(model)
    instance = chosen(instance, time_limit, max_states, progress)
    resampling = None if resample is None else instance._resampling(resample, seed)
    problem, budget = prepare(instance, time_limit, max_states, progress, whole=model != "uniform")
    with advising(problem, EVENTS, SAMPLE):
        paths = graph_of(problem, budget)
    resampled = resampling.summary(resampling.counts(budget)) if resampling else None
    if not paths.count:
        reason = problem.refusal or no_path(problem)
        with suppress(LimitReached):
            reason = explain(instance, time_limit=EXPLAINING_SECONDS, max_states=max_states).reason
        outcome = outcome_of(
            instance, problem, Verdict("no", reason, 0), "count", "routes", started
        )
        return Routes(
            instance, outcome, walk, reach=None if model == "uniform" else 0.0, resampled=resampled
        )

    traffic, region, layers = Traffic(paths, walk), paths.region, paths.layers
    likeliest = list(islice(traffic.likeliest(), top))

    def plain(numbers: Any) -> list[Plain]:
        return list(map(instance.plain, region.restore(numbers)))

    work = (
        _supported(Work(traffic, likeliest), resampling) if resampling else Work(traffic, likeliest)
    )
    supports: Sequence[float | None] = work.top_support or [None] * len(likeliest)
    if model == "equal" and _may_fall(paths, instance):
        warn(
            "this walk also takes steps that gain nothing, unlike that of `gsgraph peaks`; "
            "--steps increasing keeps it out of valleys"
        )
    order = levels = None
    if fitness := instance._fitness_by_level(paths):
        levels = traffic.quantiles(fitness, QUANTILES)
    if isinstance(problem.space, Cube) and instance.detours is None:
        start, bits = problem.restore(0), range(problem.space.distance)
        moves = [instance.show_move(start, problem.restore(1 << bit)) for bit in bits]
        at, before = order_of(paths, traffic.steps)
        support = resampling.order(walk, budget) if resampling else None
        order = MoveOrder(
            moves, at.tolist(), before.tolist(), None if support is None else support.tolist()
        )
    states, steps = sum(map(len, traffic.states)), sum(map(len, traffic.steps))
    long = "" if instance.detours is None else f" of length {paths.length}"
    through = f"through {plural(states, 'state')} and {plural(steps, 'step')}"
    reason = f"{plural(paths.count, 'valid path')}{long}, {through}"
    verdict = Verdict("yes", reason, paths.count, paths.length if long else None)
    return Routes(
        instance,
        outcome_of(instance, problem, verdict, "count", "routes", started),
        walk,
        paths.count,
        states,
        steps,
        [plain(layer.numbers)[0] for layer in layers[1:-1] if len(layer.numbers) == 1],
        traffic.reach,
        [
            Route(plain(paths.numbers_at(traffic.positions(path))), probability, support)
            for (path, probability), support in zip(likeliest, supports, strict=True)
        ],
        order,
        work,
        levels,
        resampled,
    )


def _may_fall(paths: Sweep, instance: Instance[Any]) -> bool:
    """Whether a walk on a table with no step rule is ever offered a step that gains nothing."""
    if not isinstance(instance, Landscape) or instance.steps != "any":
        return False
    region, score = paths.region, np.append(instance.score, np.nan)  # the last is read for row -1
    for layer in paths.layers[:-1]:
        low, ends = region.steps(layer.numbers)
        before, after = (score[region.rows(x, instance.row)] for x in (layer.numbers, ends))
        if (after <= before[low]).any():
            return True
    return False


def _supported(work: Work, resampling: Resampling) -> Work:
    """With the share of draws in which each step is open, and each likely path valid."""
    graph = work.traffic.sweep
    columns, paths = resampling.columns(graph), np.array([path for path, _ in work.top], np.intp)
    steps, top = [np.zeros(len(layer.low)) for layer in graph.layers[1:]], np.zeros(len(paths))
    for block in resampling.blocks(graph.region.budget):
        valid = np.ones((len(paths), block.shape[1]), np.bool_)
        for level, are_open in enumerate(columns.open_steps(block)):
            steps[level] += np.count_nonzero(are_open, axis=1)
            valid &= are_open[paths[:, level]]
        top += valid.sum(axis=1)
    support = np.concatenate([[], *steps]) / resampling.draws
    return work._replace(support=support, top_support=(top / resampling.draws).tolist())
