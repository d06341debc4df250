"""About how many reversal scenarios follow a state, and each of its steps.

Without hurdles they are the DCJ scenarios that make no circle, so the DCJ count is the guide: a
cycle of k steps has (k + 1)^(k - 1) of those. With hurdles it is rougher. The guess needs no proof.
A poor one widens an estimate's interval, and does not bias it.
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from itertools import accumulate, combinations
from math import comb, exp, lgamma, log, sqrt

from gsgraph.bits import from_flags, indices
from gsgraph.problems.genomes.reversals.graph import Clearing, Cuts, Cycle, Graph, clearing
from gsgraph.problems.space import Outlook, S
from gsgraph.weights import weighted

_Group = tuple[float, Callable[[float], tuple[Cuts, float]]]
"""Some reversals: their weight together, and from a point of [0, 1) to one and its share."""

ORIENTED = 0.5
"""About the share of a cycle's DCJ steps that are reversals."""
PER_GAP = 0.6
"""Times the gaps in a hurdle: about what the ways to clear it multiply the count by."""
CUT = 0.5
"""About the worth of cutting a hurdle alone, against merging two."""


def guided(graph: Graph, n: int, reverse: Callable[[Cuts], S]) -> Outlook[S]:
    """`reverse` makes the state after a reversal."""
    groups: list[_Group] = []
    log_paths = 0.0
    for cycle in graph.cycles:
        log_paths += _log_ways(len(cycle) - 1)
        totals, opposed = _splits(bytes([at & 1 for at in cycle]))
        if totals:
            groups.append((totals[-1], partial(_split, cycle, totals, opposed)))
    if graph.unoriented:
        found = clearing(graph, n)
        groups += _clearings(graph, found)
        log_paths += sum(log(PER_GAP * len(gaps)) for gaps in found.hurdles)
        log_paths += lgamma(len(found.hurdles) + 1) / 2  # the ways to pair them off
    running = list(accumulate([weight for weight, _ in groups]))

    def step(at: float) -> tuple[S, float]:
        number, within = weighted(running, at)
        weight, pick = groups[number]
        cuts, share = pick(within)
        return reverse(cuts), share * weight / running[-1]

    return Outlook(log_paths + log(running[-1]), step)


@cache
def _log_ways(k: int) -> float:
    """For a cycle of k steps, over the k! by which its steps interleave with the others."""
    return (k - 1) * log(k + 1) - lgamma(k + 1) if k else 0.0


@lru_cache(maxsize=1 << 13)
def _splits(directions: bytes) -> tuple[list[float], list[tuple[int, int]]]:
    """The reversals that split a cycle, by how far apart their gaps are along it.

    Returns their running weights, and each distance with a bit for every gap that starts one.
    """
    k, leftwards = len(directions) - 1, from_flags(map(bool, directions))
    masks = ((far, (leftwards ^ leftwards >> far) & (2 << k - far) - 1) for far in range(1, k + 1))
    opposed = [(far, firsts) for far, firsts in masks if firsts]
    weights = (
        firsts.bit_count() * exp(_log_ways(far - 1) + _log_ways(k - far) - _log_ways(k))
        for far, firsts in opposed
    )
    return list(accumulate(weights)), opposed


def _split(
    cycle: Cycle, totals: list[float], opposed: list[tuple[int, int]], at: float
) -> tuple[Cuts, float]:
    number, within = weighted(totals, at)
    far, firsts = opposed[number]
    starts = indices(firsts)
    first = starts[int(within * len(starts))]
    weight = totals[number] - (totals[number - 1] if number else 0)
    return (cycle[first] >> 1, cycle[first + far] >> 1), weight / totals[-1] / len(starts)


def _clearings(graph: Graph, found: Clearing) -> Iterator[_Group]:
    """Like any part, the unoriented components get the share that they have of the steps.

    A hurdle that is cut alone leaves more ways to pair the others off than two that are merged.
    """
    sizes = {gap: len(gaps) for gaps in found.hurdles for gap in gaps}
    cut = CUT * sqrt(len(found.hurdles))
    groups: list[_Group] = [(1.0, partial(_one_of_each, *two)) for two in found.between]
    for gaps in found.within:
        weight = cut * comb(len(gaps), 2) / sizes.get(gaps[0], len(gaps))
        groups.append((weight, partial(_two_of, gaps)))
    steps = sum(map(_steps_of, graph.unoriented)) + graph.distance - _steps_of(graph.cycles)
    scale = ORIENTED * steps / sum(weight for weight, _ in groups)
    return ((weight * scale, pick) for weight, pick in groups)


def _steps_of(cycles: list[Cycle]) -> int:
    return sum(map(len, cycles)) - len(cycles)


def _one_of_each(one: list[int], other: list[int], at: float) -> tuple[Cuts, float]:
    i, j = divmod(int(at * len(one) * len(other)), len(other))
    return (one[i], other[j]), 1 / len(one) / len(other)


def _two_of(gaps: list[int], at: float) -> tuple[Cuts, float]:
    pairs = list(combinations(gaps, 2))
    return pairs[int(at * len(pairs))], 1 / len(pairs)
