"""Epistasis: how often one change decides whether another gains or loses."""

from dataclasses import replace
from typing import Any

from gsgraph.core.budget import Budget, Progress
from gsgraph.core.instance import Instance
from gsgraph.landscapes.epistasis import count_squares, resample_squares
from gsgraph.landscapes.model import as_landscape
from gsgraph.landscapes.resampling import resampling_of
from gsgraph.landscapes.results.epistasis import Epistasis, SitePair
from gsgraph.runs.resampled import FIRM


def epistasis(
    instance: Instance[Any],
    *,
    resample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Epistasis:
    """Count the pairs of changes in which one change decides whether the other gains or loses.

    The ends of the instance, and what it forbids, play no part.

    Parameters
    ----------
    instance : Landscape
        A table, from `build` or `whole_table`.
    resample, seed
        As for `count`.
    time_limit, progress
        As for `solve`.

    Returns
    -------
    Epistasis
        In all, and for each two sites.

    Raises
    ------
    LimitReached
        At the time limit.

    References
    ----------
    - Poelwijk, Tănase-Nicola, Kiviet and Tans (2011). Reciprocal sign epistasis is a necessary
      condition for multi-peaked fitness landscapes. J. Theor. Biol. 272, 141-144.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> gsgraph.epistasis(table).squares
    80
    """
    landscape = replace(as_landscape(instance), steps="increasing")
    budget, whole = (
        Budget(time_limit=time_limit, progress=progress),
        replace(landscape, detours="any"),
    )
    resampling = None if resample is None else resampling_of(whole, resample, seed)
    counts_by_sites, turning = count_squares(landscape, budget, listed=resampling is not None)
    name = landscape.table.spelling.site_name
    pairs = [
        SitePair((i + 1, j + 1), (name(i), name(j)), plain + sign + reciprocal, sign, reciprocal)
        for (i, j), (plain, sign, reciprocal) in counts_by_sites.items()
    ]
    totals = [
        sum(getattr(pair, key) for pair in pairs) for key in ("squares", "sign", "reciprocal")
    ]
    result = Epistasis(landscape, totals[0], totals[1], totals[2], pairs)
    if not resampling:
        return result
    numbers, support = resample_squares(resampling, turning, budget)
    supported = int((support >= FIRM).sum())
    return replace(result, supported=supported, resampled=resampling.summary(numbers))
