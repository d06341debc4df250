"""Algorithm 1: vertex-disjoint paths between two levels of a hypercube.

Lehman and Ron proved that if m sets on one level can be paired with m supersets on a higher
level, then m disjoint paths join the two families, though not always in those pairs.
"""

from collections.abc import Sequence

from gsgraph.core.bits import SetIndex, indices, single_bits
from gsgraph.core.budget import Budget
from gsgraph.engines.paper.matching import hopcroft_karp


def compute_lehman_ron_paths(pairs: Sequence[tuple[int, int]], budget: Budget) -> list[list[int]]:
    """Return one ascending path from the lower set of each pair, in their order."""
    if not pairs:
        return []
    lower = [low for low, _ in pairs]
    tails = [[high] for _, high in pairs]  # tails[i] descends to a superset of lower[i]
    for _ in range(pairs[0][1].bit_count() - lower[0].bit_count() - 1):
        budget.spend(states=len(pairs))
        routes = _vertex_disjoint_paths(lower, [tail[-1] for tail in tails], budget)
        for middle, owner in routes:
            tails[owner].append(middle)
        tails = [tails[owner] for _, owner in routes]
    return [[low, *reversed(tail)] for low, tail in zip(lower, tails, strict=True)]


def _vertex_disjoint_paths(
    lower: list[int], upper: list[int], budget: Budget
) -> list[tuple[int, int]]:
    """Give each lower set its own Q, and the number of the upper set above it (lines 4-7)."""
    greedy: dict[int, int] = {}
    for i, (low, high) in enumerate(zip(lower, upper, strict=True)):
        for bit in single_bits(high ^ low):
            if high ^ bit not in greedy:
                greedy[high ^ bit] = i
                break
    if len(greedy) == len(lower):
        return list(greedy.items())

    # The graph K' has R and Q(out) on the left, S and Q(in) on the right. On both sides the
    # m outer sets are numbered first.
    m, width = len(lower), max(upper).bit_length()
    uppers_of = _compute_q(lower, upper, width, budget)
    middles = list(uppers_of)
    index = SetIndex(middles, width)

    def neighbours(vertex: int) -> int:
        if vertex < m:
            return index.supersets(lower[vertex]) << m
        return uppers_of[middles[vertex - m]] | 1 << vertex

    start = {}
    for vertex, middle in enumerate(middles, m):
        start[vertex] = greedy.get(middle, vertex)
        if middle in greedy:
            start[greedy[middle]] = vertex
    size = m + len(middles)
    perfect = hopcroft_karp(range(size), neighbours, size, budget, start)
    return [(middles[perfect[i] - m], perfect[perfect[i]]) for i in range(m)]


def _compute_q(lower: list[int], upper: list[int], width: int, budget: Budget) -> dict[int, int]:
    """Return the sets one step below `upper` that contain a lower set, with their uppers."""
    uppers_of: dict[int, int] = {}
    for j, high in enumerate(upper):
        budget.spend()
        for bit in single_bits(high):
            uppers_of[high ^ bit] = uppers_of.get(high ^ bit, 0) | 1 << j
    candidates = list(uppers_of)
    index = SetIndex(candidates, width)
    useful = 0
    for low in lower:
        budget.spend()
        useful |= index.supersets(low)
    return {candidates[i]: uppers_of[candidates[i]] for i in indices(useful)}
