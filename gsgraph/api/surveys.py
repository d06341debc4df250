"""Surveys of a whole table of fitness: its peaks, and what evolution can reach."""

from dataclasses import fields, replace
from typing import Any, Literal

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Progress
from gsgraph.core.errors import InputError
from gsgraph.core.instance import Instance
from gsgraph.engines.methods import prepare
from gsgraph.engines.models import Model, ModelName
from gsgraph.landscapes.model import Landscape, as_landscape
from gsgraph.landscapes.peaks import (
    allowed_scores,
    measured_neighbours,
    plateaus,
    possible_neighbours,
    resampled_peaks,
    unbeaten,
    walk_ends,
)
from gsgraph.landscapes.results.peaks import GREEDY, Peak, Peaks, Plateau, Rival
from gsgraph.landscapes.results.reach import Reach
from gsgraph.landscapes.selection import TableProblem
from gsgraph.landscapes.sweeps import AllRows, Climbs

# --- The peaks of a whole table, and where walks end.

RIVAL = 0.05  # a share of the resampled tables


def peaks(
    instance: Instance[Any],
    model: ModelName | Literal["greedy"] = "equal",
    *,
    population: float | None = None,
    scale: float | None = None,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    progress: Progress | None = None,
) -> Peaks:
    """List the genotypes that are fitter than all their neighbours. The target plays no part.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    model : {"equal", "proportional", "kimura", "uniform", "greedy"}
        How a walk chooses among the steps that gain. "greedy" takes the greatest gain. The others
        are as for `routes`.
    population : float, optional
        For "kimura": the size of the population.
    scale : float, optional
        For "kimura": the selection coefficient is this times the gain. By default 1.
    resample, seed
        As for `count`.
    time_limit, max_states, progress
        As for `solve`.

    Returns
    -------
    Peaks
        The fittest first.

    Raises
    ------
    InputError
        If the instance allows steps that gain nothing, or genotypes with no value.
    LimitReached
        If `time_limit` or `max_states` comes before the answer.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> [(peak.genotype, peak.basin) for peak in gsgraph.peaks(table, "greedy")]
    [('11111', 32)]
    """
    walk = Model("equal" if model == "greedy" else model, population, scale)
    landscape = climbing(as_landscape(instance))
    resampling = None if resample is None else landscape._resampling(resample, seed)
    region = whole_region(landscape, time_limit, max_states, progress)
    groups, table = region.neighbours, landscape.table
    score = allowed_scores(landscape, table.fitness)
    top, tied = unbeaten(groups, score)
    rows = np.flatnonzero(top & ~tied)
    rows = rows[np.argsort(-score[rows], kind="stable")]

    lengths, chances, basins = walk_ends(
        region, score, None if model == "greedy" else walk, landscape.has_source
    )
    numbers, support = resampled_peaks(resampling, region, score) if resampling else (None, None)

    def each(values: Array | None) -> list[Any]:
        return [None] * len(rows) if values is None else values[rows].tolist()

    def total(values: Array | None, members: Array) -> Any:
        return None if values is None else values[members].sum().item()

    columns = {
        "genotype": table.texts(rows),
        "fitness": each(table.fitness),
        "length": [None if length == -1 else length for length in each(lengths)],
        "probability": each(chances),
        "measured": measured_neighbours(region, rows).tolist(),
        "neighbours": possible_neighbours(landscape, rows).tolist(),
        "basin": each(basins),
        "support": each(support),
    }
    flat = sorted(plateaus(groups, score, tied, region.budget), key=lambda x: -score[x[0]])
    levels = [
        Plateau(
            sorted(table.texts(x)), table.fitness[x[0]].item(), total(chances, x), total(basins, x)
        )
        for x in flat
    ]
    found = map(Peak, *(columns[field.name] for field in fields(Peak)))
    result = Peaks(found, landscape, GREEDY if model == "greedy" else str(walk), levels)
    if resampling and numbers is not None and support is not None:
        result.resampled, result.draws = resampling.summary(numbers), numbers
        others = np.setdiff1d(np.flatnonzero(support >= RIVAL), rows)
        others = others[np.argsort(-support[others], kind="stable")]
        about = table.texts(others), table.fitness[others].tolist(), support[others].tolist()
        result.rivals = list(map(Rival, *about))
    return result


def climbing(instance: Landscape) -> Landscape:
    """The question of a survey: every step gains, and may go anywhere."""
    if instance.steps == "nondecreasing":
        raise InputError("this needs a gain at each step; leave out --steps nondecreasing")
    instance = replace(instance, steps="increasing", detours="any", target=instance.source)
    instance.check_measured("a survey of the table")
    return instance


def whole_region(
    instance: Landscape, time_limit: float | None, max_states: int | None, progress: Progress | None
) -> AllRows:
    problem, budget = prepare(replace(instance, has_source=True), time_limit, max_states, progress)
    assert isinstance(problem, TableProblem)
    return AllRows(problem, budget)


# --- Which fitter genotypes evolution can get to.


def reach(
    instance: Instance[Any], *, time_limit: float | None = None, progress: Progress | None = None
) -> Reach:
    """Sort the genotypes that are fitter than the source by how increasing steps get to them.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    time_limit, progress
        As for `solve`.

    Returns
    -------
    Reach
        How many are reached directly, indirectly, or not at all.

    Raises
    ------
    InputError
        If the source is not known, or has no value.
    LimitReached
        At the time limit.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.reach(table)
    <Reach: 22 of 25 fitter genotypes>
    """
    landscape = climbing(as_landscape(instance))
    landscape.check_source()
    region, table, score = (
        whole_region(landscape, time_limit, None, progress),
        landscape.table,
        landscape.score,
    )
    if region.source < 0:
        raise InputError("the source has no value to compare with; give it with --source-fitness")
    rows = np.flatnonzero(score > score[region.source])
    rows = rows[np.argsort(-score[rows], kind="stable")]
    distances, lengths = table.distances(landscape.ends[0], rows), Climbs(region).lengths[rows]
    ways = np.select([lengths == distances, lengths >= 0], [0, 1], 2)
    direct, indirect, unreachable = np.bincount(ways, minlength=3).tolist()
    return Reach(
        landscape, len(rows), direct, indirect, unreachable, (rows, ways, distances, lengths)
    )
