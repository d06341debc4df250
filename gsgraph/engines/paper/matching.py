"""Matchings and covers in bipartite graphs: Algorithm 5, Hopcroft-Karp and König.

Vertices are numbered from 0 on each side. A graph is a function from a left vertex to the bit
set of its right neighbours, so no table of edges is ever held. A matching maps left to right.
"""

from collections.abc import Callable, Iterable, Sequence

from gsgraph.core.bits import indices, lowest_bit
from gsgraph.core.budget import Budget

Neighbours = Callable[[int], int]
Matching = dict[int, int]


def self_reduction(left: Iterable[int], neighbours: Neighbours, k: int, budget: Budget) -> Matching:
    """Find a matching of k edges, or a maximum one if none is that large (Algorithm 5).

    A vertex with k neighbours can always be matched last, so it is set aside and k falls by one.
    The paper takes the vertex of highest degree; any of degree k or more will do.
    """
    set_aside: list[int] = []
    kept: list[int] = []
    for vertex in left:
        if len(set_aside) == k:
            break
        budget.spend()
        degree = neighbours(vertex).bit_count()
        if degree >= k - len(set_aside):
            set_aside.append(vertex)
        elif degree:
            kept.append(vertex)

    matching = hopcroft_karp(kept, neighbours, k - len(set_aside), budget)
    _match_greedily(reversed(set_aside), neighbours, k, budget, matching)
    return matching


def hopcroft_karp(
    left: Sequence[int],
    neighbours: Neighbours,
    cut_off: int,
    budget: Budget,
    start: Matching | None = None,
) -> Matching:
    """Grow `start` to a maximum matching, but stop at `cut_off` edges."""
    matching = dict(start or {})
    _match_greedily(left, neighbours, cut_off, budget, matching)
    partner = {right: vertex for vertex, right in matching.items()}
    while len(matching) < cut_off:
        free = [vertex for vertex in left if vertex not in matching]
        layers, augmentable = _alternating_layers(free, neighbours, partner, budget)
        if not augmentable:
            break
        for vertex in free:
            for new_left, new_right in _augmenting_path(vertex, layers, neighbours, partner):
                matching[new_left], partner[new_right] = new_right, new_left
            budget.spend()
            if len(matching) == cut_off:
                break
    return matching


def koenig_cover(
    left: Iterable[int], neighbours: Neighbours, matching: Matching, budget: Budget
) -> tuple[list[int], list[int]]:
    """Return the left and right part of a minimum vertex cover, given a maximum matching."""
    partner = {right: vertex for vertex, right in matching.items()}
    free = [vertex for vertex in left if vertex not in matching]
    layers, _ = _alternating_layers(free, neighbours, partner, budget)
    reached = indices(sum(layers))
    return sorted(matching.keys() - map(partner.__getitem__, reached)), reached


def _match_greedily(
    left: Iterable[int], neighbours: Neighbours, cut_off: int, budget: Budget, matching: Matching
) -> None:
    """Match each free left vertex to its first free neighbour, up to `cut_off` edges."""
    taken = sum(1 << right for right in matching.values())
    for vertex in left:
        if len(matching) == cut_off:
            return
        budget.spend()
        if vertex not in matching and (choices := neighbours(vertex) & ~taken):
            matching[vertex] = lowest_bit(choices)
            taken |= choices & -choices


def _alternating_layers(
    free: list[int], neighbours: Neighbours, partner: dict[int, int], budget: Budget
) -> tuple[list[int], bool]:
    """Return right vertices by distance from `free`, and whether the last has a free one."""
    layers: list[int] = []
    seen, vertices = 0, free
    while vertices:
        layer = 0
        for vertex in vertices:
            budget.spend()
            layer |= neighbours(vertex)
        layer &= ~seen
        seen |= layer
        layers.append(layer)
        rights = indices(layer)
        if not all(right in partner for right in rights):
            return layers, True
        vertices = [partner[right] for right in rights]
    return layers, False


def _augmenting_path(
    start: int, layers: list[int], neighbours: Neighbours, partner: dict[int, int]
) -> list[tuple[int, int]]:
    """Return the new edges of a shortest augmenting path. Vertices tried leave `layers`."""
    lefts = [start]
    rights: list[int] = []
    while lefts:
        depth = len(lefts) - 1
        choices = neighbours(lefts[-1]) & layers[depth]
        if not choices:
            lefts.pop()
            del rights[-1:]
            continue
        right = lowest_bit(choices)
        layers[depth] ^= 1 << right
        if right not in partner:
            return list(zip(lefts, [*rights, right], strict=True))
        if depth + 1 < len(layers):
            rights.append(right)
            lefts.append(partner[right])
    return []
