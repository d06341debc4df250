"""Sign epistasis (Weinreich, Watson and Chao 2005; Poelwijk and others 2007).

A square is two changes at two sites on one background, with all four genotypes measured. It is
found from its corner with the first allele at both sites, as two steps up and the row they lead to.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gsgraph.core.budget import Budget
from gsgraph.engines.sweep import Array
from gsgraph.landscapes.selection import Selection
from gsgraph.landscapes.sweeps import Neighbourhood, portions, ranges

_INCOMPLETE = 3
_AT_ONCE = 1 << 15  # pairs of steps; more would leave the processor's cache


def by_sites(landscape: Selection, budget: Budget) -> dict[tuple[int, int], list[int]]:
    """For each two sites, the squares in which 0, 1 and 2 of the changes turn their sign.

    A change gains or loses as far as the landscape's step rule, `increasing`, says so.
    """
    table, score = landscape.table, landscape.score
    groups, sites = (
        Neighbourhood(table, landscape.possible_changes, budget),
        len(table.packing.fields),
    )
    found: defaultdict[int, Array] = defaultdict(lambda: np.zeros(4, np.int64))
    padded = np.append(score, np.nan)  # the last is read for row -1

    def sign(before: Array, after: Array) -> Array:
        gains, loses = landscape.allows(before, after), landscape.allows(after, before)
        return np.asarray(gains.view(np.int8) - loses.view(np.int8))

    for corner, end, site in _steps_up(groups, ~np.isnan(score)):
        words, there = table.words[:, end], score[end]
        change, alone = words ^ table.words[:, corner], sign(score[corner], there)
        # Each step pairs with those of its corner at later sites, which follow it in one run.
        keys = corner * np.int64(sites) + site
        first = np.searchsorted(keys, keys, "right")
        partners = np.searchsorted(corner, corner, "right") - first
        for part in portions(partners, _AT_ONCE):
            budget.spend()
            times, other = partners[part], ranges(first[part], partners[part])
            far = table.find(words[:, part].repeat(times, axis=1) ^ change.take(other, axis=1))
            both = padded.take(far)
            kinds = (alone[part].repeat(times) * sign(there.take(other), both) < 0).view(np.int8)
            kinds += alone.take(other) * sign(there[part].repeat(times), both) < 0
            kinds += _INCOMPLETE * np.isnan(both).view(np.int8)
            codes = (4 * sites * site[part]).repeat(times) + 4 * site.take(other) + kinds
            for code, number in zip(*_tallied(codes), strict=True):
                found[code // 4][code % 4] += number
    counts = {pair: found[pair][:_INCOMPLETE].tolist() for pair in sorted(found)}
    return {divmod(pair, sites): row for pair, row in counts.items() if any(row)}


def _tallied(codes: Array) -> tuple[list[int], list[int]]:
    if codes.max(initial=0) > len(codes):
        distinct, numbers = np.unique(codes, return_counts=True)
        return distinct.tolist(), numbers.tolist()
    numbers = np.bincount(codes)
    return np.flatnonzero(numbers).tolist(), numbers[numbers > 0].tolist()


def _steps_up(groups: Neighbourhood, measured: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The start, the end and the site of each step to a later allele, by start and then by site."""
    for rows in portions(groups.degrees, _AT_ONCE):
        low, end = groups.of(rows)
        corner = rows[low]
        kept = (corner < end) & measured[corner] & measured[end]
        yield corner[kept], end[kept], groups.sites_of(rows)[kept]
