"""All valid paths at once, for every kind of instance."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import islice, pairwise
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.api.advice import EVENTS, SAMPLE, advising
from gsgraph.api.questions import explain
from gsgraph.core.budget import Progress
from gsgraph.core.cube import Cube
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.instance import Instance
from gsgraph.core.results import Drawn
from gsgraph.core.states import Plain
from gsgraph.core.text import as_html, brief, digits, percent, plural
from gsgraph.engines.methods import chosen, graph_of, prepare
from gsgraph.engines.models import Model, ModelName
from gsgraph.engines.trace import Verdict, no_path
from gsgraph.engines.traffic import Traffic
from gsgraph.landscapes.resampling import Resampling
from gsgraph.runs.maps import Work, record_map
from gsgraph.runs.run import QUANTILES, MoveOrder, Totals
from gsgraph.runs.solution import Outcome, Resampled, outcome_of

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart
    from gsgraph.runs.run import Run


EXPLAINING_SECONDS = 5


@dataclass(frozen=True)
class Route:
    path: list[Plain]
    probability: float
    """Given that the walk arrives."""
    support: float | None = None
    """The share of resampled tables in which it is valid."""


@dataclass(frozen=True, repr=False)
class Routes(Drawn):
    """What `gsgraph.routes` returns."""

    instance: Instance[Any]
    outcome: Outcome
    model: Model
    count: int = 0
    states: int = 0
    """How many lie on a valid path, the two ends included."""
    steps: int = 0
    gateways: list[Plain] = field(default_factory=list)
    """The intermediate states that every valid path visits."""
    reach: float | None = None
    """The chance that the walk arrives; None for `uniform`."""
    top: list[Route] = field(default_factory=list)
    order: MoveOrder | None = None
    work: Any = field(default=None, compare=False)
    levels: list[list[float | None]] | None = None
    """For a table: the 2.5, 25, 50, 75 and 97.5% points of the fitness on each level, by share."""
    resampled: Resampled | None = None

    def record(self, name: str | None = None, *, max_trace: int | None = None) -> "Run":
        """The map as a run. Beyond `max_trace` states and steps, it keeps the busiest."""
        figures = Totals(
            self.model, self.states, self.steps, self.reach, self.order, self.levels, self.resampled
        )
        return record_map(self.instance, self.outcome, figures, self.work, name, max_trace)

    def _charts(self) -> dict[str, "Chart"]:
        return self.record()._charts()

    def conventions(self) -> str:
        return self.instance.conventions(str(self.model))

    def moves(self, route: Route) -> list[str]:
        return [
            self.instance.show_move(*step)
            for step in pairwise(map(self.instance.encode, route.path))
        ]

    def to_dict(self) -> dict[str, Any]:
        about = {
            key: getattr(self.outcome, key) for key in ("answer", "reason", "distance", "length")
        }
        own = {key: getattr(self, key) for key in ("states", "steps", "gateways", "reach")}
        lists = {
            "top": list(map(asdict, self.top)),
            "order": self.order and asdict(self.order),
            "levels": self.levels,
            "resampled": self.resampled and asdict(self.resampled),
        }
        return about | {"count": digits(self.count), "model": self.model.name} | own | lists

    def __repr__(self) -> str:
        return f"<Routes: {brief(self.count)} paths, {self.states:,} states, {self.steps:,} steps>"

    def _repr_html_(self) -> str:
        rows = [(percent(route.probability), " → ".join(self.moves(route))) for route in self.top]
        lines = [f"{self.outcome.answer.upper()}: {self.outcome.reason}.", self.conventions()]
        return as_html(lines, ["chance", "moves"], rows) + (
            self.figure().svg() if self.count else ""
        )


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
    """Map all valid paths, weighted by `model`, and list the `top` likeliest."""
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
    order = levels = None
    if fitness := instance._fitness_by_level(paths):
        levels = traffic.quantiles(fitness, QUANTILES)
    if isinstance(problem.space, Cube) and instance.detours is None:
        start, bits = problem.restore(0), range(problem.space.distance)
        moves = [instance.show_move(start, problem.restore(1 << bit)) for bit in bits]
        order = MoveOrder(moves, *(matrix.tolist() for matrix in traffic.order()))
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
