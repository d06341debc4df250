"""Sign epistasis (Weinreich, Watson and Chao 2005; Poelwijk and others 2007).

A square is two changes at two sites on one background, with all four genotypes measured. It is
found from its corner with the first allele at both sites, as two steps up and the row they lead to.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.landscapes.resampling import Resampling
from gsgraph.landscapes.selection import Selection
from gsgraph.landscapes.sweeps import Neighbourhood, concatenate_ranges, split_by_cost

_INCOMPLETE = 3
_AT_ONCE = 1 << 15  # pairs of steps; more would leave the processor's cache


def count_squares(
    landscape: Selection, budget: Budget, *, listed: bool
) -> tuple[dict[tuple[int, int], list[int]], Array]:
    """Count for each two sites the squares in which 0, 1 and 2 changes reverse their sign.

    A change gains or loses as far as the landscape's step rule, `increasing`, says so. If they
    are to be `listed`, the second result has the four rows of each square in which some do.
    """
    table, score = landscape.table, landscape.score
    neighbours = Neighbourhood(table, landscape.possible_changes, budget)
    sites = len(table.packing.fields)
    totals: defaultdict[int, Array] = defaultdict(lambda: np.zeros(4, np.int64))
    padded_score = np.append(score, np.nan)  # the last is read for row -1
    sign = partial(_sign, landscape)
    sign_squares = [np.zeros((4, 0), np.int32)]

    # A square is two steps from one corner, each to a single mutant, and their double mutant.
    for corner, single, site in _steps_up(neighbours, ~np.isnan(score)):
        words, single_score = table.words[:, single], score[single]
        change, effect = words ^ table.words[:, corner], sign(score[corner], single_score)
        # Each step pairs with those of its corner at later sites, which follow it in one run.
        keys = corner * np.int64(sites) + site
        first_partner = np.searchsorted(keys, keys, "right")
        partners = np.searchsorted(corner, corner, "right") - first_partner
        for part in split_by_cost(partners, _AT_ONCE):
            budget.spend()
            times = partners[part]
            other = concatenate_ranges(first_partner[part], times)
            double = table.find(words[:, part].repeat(times, axis=1) ^ change.take(other, axis=1))
            double_score = padded_score.take(double)
            effect_after_other = sign(single_score.take(other), double_score)
            others_effect_after = sign(single_score[part].repeat(times), double_score)
            reversed_signs = (effect[part].repeat(times) * effect_after_other < 0).view(np.int8)
            reversed_signs += effect.take(other) * others_effect_after < 0
            kinds = reversed_signs + _INCOMPLETE * np.isnan(double_score).view(np.int8)
            if listed:
                rows = corner[part].repeat(times), single[part].repeat(times), single[other], double
                sign_squares.append(np.array(rows, np.int32)[:, (kinds == 1) | (kinds == 2)])
            # One number stands for the two sites and the kind, so that one pass counts them all.
            codes = (4 * sites * site[part]).repeat(times) + 4 * site.take(other) + kinds
            for code, number in zip(*_tally(codes), strict=True):
                totals[code // 4][code % 4] += number
    counts = {pair: totals[pair][:_INCOMPLETE].tolist() for pair in sorted(totals)}
    by_pair = {divmod(pair, sites): row for pair, row in counts.items() if any(row)}
    return by_pair, np.concatenate(sign_squares, axis=1)


def _sign(landscape: Selection, before: Array, after: Array) -> Array:
    gains, loses = landscape.allows(before, after), landscape.allows(after, before)
    return np.asarray(gains.view(np.int8) - loses.view(np.int8))


def resample_squares(resampling: Resampling, squares: Array, budget: Budget) -> tuple[Array, Array]:
    """Count the squares with sign epistasis in each draw, and find each square's support.

    Noise is as likely up as down, so a square that turns none as measured cannot nearly always.
    """
    sign, numbers, times = partial(_sign, resampling.landscape), [], np.zeros(squares.shape[1])
    for block in resampling.blocks(budget):
        numbers.append(np.zeros(block.shape[1]))
        step = max(_AT_ONCE // block.shape[1], 1)
        for start in range(0, len(times), step):
            budget.spend()
            neither, one, other, both = block[squares[:, start : start + step]]
            turns = sign(neither, one) * sign(other, both) < 0
            turns |= sign(neither, other) * sign(one, both) < 0
            times[start : start + step] += turns.sum(axis=1)
            numbers[-1] += turns.sum(axis=0)
    return np.concatenate(numbers), times / resampling.draws


def _tally(codes: Array) -> tuple[list[int], list[int]]:
    """Return the distinct codes, and how often each occurs."""
    if codes.max(initial=0) > len(codes):
        distinct, numbers = np.unique(codes, return_counts=True)
        return distinct.tolist(), numbers.tolist()
    numbers = np.bincount(codes)
    return np.flatnonzero(numbers).tolist(), numbers[numbers > 0].tolist()


def _steps_up(groups: Neighbourhood, measured: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the start, end and site of each step to a later allele, by start and then by site."""
    for rows in split_by_cost(groups.degrees, _AT_ONCE):
        low, end = groups.of(rows)
        corner = rows[low]
        kept = (corner < end) & measured[corner] & measured[end]
        yield corner[kept], end[kept], groups.sites_of(rows)[kept]
