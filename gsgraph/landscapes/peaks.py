"""Where a table has no step upwards: its peaks, its plateaus, and where greedy walks end.

Scores are by row, with NaN for a row that is not allowed, which is then as good as absent.
"""

from typing import NamedTuple

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.engines.models import Model
from gsgraph.landscapes.resampling import Resampling
from gsgraph.landscapes.selection import Selection
from gsgraph.landscapes.sweeps import AccessibleSet, AllRows, Neighbourhood, split_by_cost

_PAIRS = 1 << 20


def allowed_scores(landscape: Selection, fitness: Array) -> Array:
    """Turn fitness into scores, where more is better and a row that is not allowed has NaN."""
    open_rows = landscape.unforbidden & ~landscape.is_lethal(fitness)
    return np.where(open_rows, -fitness if landscape.lower_is_better else fitness, np.nan)


def local_maxima(groups: Neighbourhood, score: Array) -> tuple[Array, Array]:
    """Return masks of the rows that no neighbour beats, and of those among them that one equals."""
    values = score.take(groups.members)
    best = values == groups.greatest_in_group(values)
    top, tied = ~np.isnan(score), np.zeros(len(score), np.bool_)
    if len(values):
        top[groups.members[~best]] = False
        several = np.add.reduceat(best, groups.starts, dtype=np.intp) > 1
        tied[groups.members[np.repeat(several, groups.sizes)]] = True
    return top, top & tied


def plateaus(groups: Neighbourhood, score: Array, tied: Array, budget: Budget) -> list[Array]:
    """Return the connected sets of equal rows, all of which are `tied` and unbeaten."""
    rows, lows, highs = np.flatnonzero(tied), [], []
    for part in split_by_cost(groups.degrees[rows], _PAIRS):
        budget.spend()
        low, high = groups.of(rows[part])
        low = rows[part][low]
        equal = score[low] == score[high]
        lows.append(low[equal])
        highs.append(high[equal])
    low, high = np.concatenate(lows), np.concatenate(highs)
    # Each row takes the least label that it is joined to. A row with a way up has the label 0.
    label = np.concatenate([[0], np.where(tied, np.arange(1, len(tied) + 1), 0)])
    while (differ := label[low + 1] != label[high + 1]).any():
        budget.spend()
        ends = label[low[differ] + 1], label[high[differ] + 1]
        np.minimum.at(label, np.maximum(*ends), np.minimum(*ends))
        label = _follow_pointers(label)
    rows = rows[label[rows + 1] > 0]
    rows = rows[np.argsort(label[rows + 1], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(label[rows + 1])) + 1) if len(rows) else []


def best_neighbours(groups: Neighbourhood, score: Array) -> Array:
    """Return for each row the fittest of itself and its neighbours, and of equals the first."""
    order = np.argsort(-score, kind="stable")[::-1]
    merit = np.empty_like(order)
    merit[order] = np.arange(len(order))
    np.maximum.at(merit, groups.members, groups.greatest_in_group(merit[groups.members]))
    return np.asarray(order[merit])


def greedy_ends(groups: Neighbourhood, score: Array, landscape: Selection) -> Array:
    """Return for each row where a walk ends that always takes the greatest gain."""
    best = best_neighbours(groups, score)
    return _follow_pointers(
        np.where(landscape.allows(score, score[best]), best, np.arange(len(score)))
    )


def _strict_peaks(rivals: Array, groups: Neighbourhood, score: Array) -> Array:
    """Return the rows that beat all neighbours. Most are ruled out by their one likely rival."""
    rows = np.flatnonzero(~((score.take(rivals) > score) | np.isnan(score)))
    low, high = groups.of(rows)
    start = rows.take(low)
    return np.delete(rows, low[(score.take(high) >= score.take(start)) & (high != start)])


def _follow_pointers(pointers: Array) -> Array:
    """Return where the chain of pointers from each row ends, by doubling the jumps."""
    while ((further := pointers[pointers]) != pointers).any():
        pointers = further
    return pointers


class WalkEnds(NamedTuple):
    """Where adaptive walks end. Each array has an entry for each row of the table."""

    lengths: Array | None = None
    """The fewest steps on an accessible path from the source, or -1."""
    chances: Array | None = None
    """The chance that a walk from the source ends there."""
    basins: Array | None = None
    """How many genotypes have their greedy walk end there."""


def walk_ends(region: AllRows, score: Array, model: Model | None, from_source: bool) -> WalkEnds:
    """Find where walks end under `model`. None stands for the greedy walk, which has basins."""
    accessible = AccessibleSet(region) if from_source else None
    if model:
        return (
            WalkEnds(accessible.lengths, accessible.end_chances(model))
            if accessible
            else WalkEnds()
        )
    ends = greedy_ends(region.neighbours, score, region.landscape)
    basins = np.bincount(ends[~np.isnan(score)], minlength=len(region))
    if not accessible:
        return WalkEnds(basins=basins)
    chances = np.bincount(ends[accessible.lengths == 0], minlength=len(region)).astype(float)
    return WalkEnds(accessible.lengths, chances, basins)


def measured_neighbours(region: AllRows, rows: Array) -> Array:
    """Count each row's neighbours, except a wild type that was not measured."""
    _, beside = region.neighbours.of(np.flatnonzero(np.isnan(region.table.fitness)))
    return np.asarray(region.neighbours.count_neighbours(rows) - np.isin(rows, beside))


def possible_neighbours(landscape: Selection, rows: Array) -> Array:
    """Count the neighbours that each row could have, with the table's alleles."""
    table, possible = landscape.table, landscape.possible_changes
    if possible is None:
        return np.full(len(rows), sum(len(alleles) - 1 for alleles in table.spelling.alleles))
    others = (changes.sum(axis=1) - 1 for changes in possible)
    return np.sum([n[table.column(site, rows)] for site, n in enumerate(others)], axis=0)  # type: ignore[no-any-return]


def resample_peaks(resampling: Resampling, region: AllRows, score: Array) -> tuple[Array, Array]:
    """Return the number of peaks in each draw, and the share of draws in which each row is one."""
    numbers, times = [], np.zeros(len(region))
    rivals = best_neighbours(region.neighbours, score)
    for block in resampling.blocks(region.budget):
        for fitness in np.ascontiguousarray(block.T):
            drawn = allowed_scores(resampling.landscape, fitness)
            peaks = _strict_peaks(rivals, region.neighbours, drawn)
            times[peaks] += 1
            numbers.append(len(peaks))
    return np.array(numbers, float), times / resampling.draws
