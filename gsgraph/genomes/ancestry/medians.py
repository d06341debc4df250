"""The genome with the fewest DCJ steps to three others, by branch and bound.

Twice its steps are the three distances between the others, plus an excess. Deciding one join of
the median shrinks all three, and adds to the excess an amount that is seen at once: for each two
genomes, from the cycle or path in which they put the two ends. So the least excess is sought.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from random import Random
from time import monotonic
from typing import NamedTuple

from gsgraph.genomes.ancestry.adjacencies import Adjacencies, chromosomes, dcj_distance

LARGEST = 100  # ends that are searched with next to no work allowed

Links = dict[int, int]
OWN, DECIDED = -1, -2
"""In place of a partner: a telomere of that genome; or an end that is one in the median."""

# A path of two genomes stops twice: at OWN or DECIDED in the one (0, 1) or in the other (2, 3).
# This is the most half cycles that it can still add, beyond one for each end on it.
_WORTH = [[0, 1, 1, 0], [1, 0, 0, -1], [1, 0, 0, 1], [0, -1, 1, 0]]
_PATHS = list(product(range(4), repeat=2))
_CYCLE = len(_PATHS)
_ACROSS = [
    [1 - (_WORTH[a][c] + _WORTH[b][d] - _WORTH[a][b] - _WORTH[c][d]) // 2 for c, d in _PATHS] + [2]
    for a, b in _PATHS
] + [[2] * (_CYCLE + 1)]
"""The excess of a join between two components, by their kinds."""
_ALONE = [(1 - _WORTH[a][1] - _WORTH[b][3] + _WORTH[a][b]) // 2 for a, b in _PATHS] + [2]
"""That of a telomere."""


class Shape(NamedTuple):
    circles: float = math.inf
    """The most that an ancestor may have."""
    telomeres: bool = True

    @classmethod
    def of(cls, leaves: Iterable[Adjacencies]) -> "Shape":
        shapes = [[circular for _, circular in chromosomes(leaf)] for leaf in leaves]
        return cls(max(map(sum, shapes)), not all(map(all, shapes)))


class Median(NamedTuple):
    genome: Adjacencies | None
    """None if none was found that is allowed."""
    least: int
    """No genome that was searched for has fewer steps to the three."""


class _Side(NamedTuple):
    """Every other end of a cycle or path."""

    component: int
    kind: int
    size: int


@dataclass(slots=True)
class _PartialMedian:
    """A median of which only some adjacencies are decided."""

    genomes: list[Links]
    """On the ends that are still to be decided."""
    joins: Links
    far: Links
    """For each of those, the other end of its piece of the median, unless that is a telomere."""
    circles: int = 0
    excess: int = 0

    def copy(self) -> "_PartialMedian":
        links = [genome.copy() for genome in self.genomes]
        return _PartialMedian(links, self.joins.copy(), self.far.copy(), self.circles, self.excess)

    def may_join(self, u: int, v: int, shape: Shape) -> bool:
        """Return whether an adjacency, or a telomere if u is v, leaves a shape that is allowed."""
        if u == v:
            return shape.telomeres
        if self.far[u] != v:
            return True
        # This closes a circle. Without telomeres, whatever is left needs one more.
        needs_another = len(self.far) > 2 and not shape.telomeres
        return self.circles + (2 if needs_another else 1) <= shape.circles

    def join(self, u: int, v: int) -> None:
        """Make two extremities adjacent, or one a telomere if they are the same."""
        self.joins[u], self.joins[v] = v, u
        self.circles += self.far[u] == v
        for links in *self.genomes, self.far:
            a, b = links.pop(u), links.pop(v, DECIDED)
            if a >= 0 and a != v:
                links[a] = b
            if b >= 0 and b != u:
                links[b] = a

    def join_majority(self, votes: int, shape: Shape) -> None:
        """Make the adjacencies that `votes` genomes have. Some free median has those of two."""
        a, b, c = self.genomes
        waiting = list(a)
        for end in waiting:
            if end not in a:  # it has been joined meanwhile
                continue
            partners = [a[end], b[end], c[end]]
            commonest = a[end] if a[end] in partners[1:] else b[end]
            # A telomere is its own partner, and is made only if all three genomes have it.
            partner, needed = (end, 3) if commonest == OWN else (commonest, votes)
            is_backed = partner >= 0 and partners.count(commonest) >= needed
            if is_backed and self.may_join(end, partner, shape):
                waiting += *partners, a[partner], b[partner], c[partner]
                self.join(end, partner)


def median(
    genomes: Sequence[Adjacencies],
    shape: Shape,
    random: Random,
    work: float,
    *,
    allowed: Callable[[Adjacencies], bool] | None = None,
    deadline: float = math.inf,
) -> Median:
    """Find a DCJ median, at random among the best. After `work` extremities, take the best so far.

    The bound `least` holds for any shape. With `allowed`, the search is thorough and slow, and the
    bound is for the allowed genomes that have the adjacencies which all three share.
    """
    partners = [{u: OWN if u == v else v for u, v in enumerate(genome)} for genome in genomes]
    state = _PartialMedian(partners, {}, {end: end ^ 1 for end in partners[0]})
    search = _BranchAndBound(shape, random, allowed, deadline)
    state.join_majority(search.votes, shape)

    unjoined = state.genomes
    is_unconstrained = not allowed and shape.circles == math.inf
    parts = _independent_parts(unjoined) if is_unconstrained else [list(unjoined[0])]
    searchable_size = LARGEST + int(math.sqrt(min(work, 1e7)))
    proved_excess = 0
    for ends in parts:
        state.genomes = [{end: genome[end] for end in ends} for genome in unjoined]
        state.excess = 0
        was_greedy = not allowed and search.join_greedily(state, searchable_size)
        best, finished = search.best(state, work)
        if not best:
            return Median(None, 0)
        if finished and not was_greedy and (allowed or is_unconstrained):
            proved_excess += best.excess
        state = best
    perimeter = sum(dcj_distance(a, b) for a, b in combinations(genomes, 2))
    return Median(_as_genome(state), (perimeter + proved_excess + 1) // 2)


def _greedy_rank(all_sides: list[dict[int, _Side]], join: tuple[int, int]) -> tuple[int, int]:
    """Rank an adjacency by the excess that it costs, and then by the sizes of its components."""
    u, v = join
    excess = sum(_excess(sides[u], sides[v]) for sides in all_sides)
    return excess, math.prod(sides[u].size for sides in all_sides)


def _as_genome(state: _PartialMedian) -> Adjacencies:
    return tuple(map(state.joins.__getitem__, range(len(state.joins))))


def _independent_parts(genomes: list[Links]) -> list[list[int]]:
    """Split the extremities into parts that no genome links. All telomeres share one part."""
    with_telomeres: list[int] = []
    closed_parts = []
    seen = {OWN, DECIDED}
    for first in genomes[0]:
        if first in seen:
            continue
        seen.add(first)
        part = [first]
        for end in part:
            new = {genome[end] for genome in genomes} - seen
            part += new
            seen |= new
        if any(genome[end] < 0 for genome in genomes for end in part):
            with_telomeres += part
        else:
            closed_parts.append(part)
    return [with_telomeres, *closed_parts]


@dataclass
class _BranchAndBound:
    shape: Shape
    random: Random
    allowed: Callable[[Adjacencies], bool] | None
    deadline: float
    _most_excess: float = math.inf

    @property
    def votes(self) -> int:
        return 3 if self.allowed else 2

    def join_greedily(self, state: _PartialMedian, size: int) -> bool:
        """Make adjacencies greedily until `size` extremities are left. Return whether any were."""
        before = len(state.genomes[0])
        while (left := len(state.genomes[0])) > size:
            all_sides = [_sides(*pair) for pair in combinations(state.genomes, 2)]
            joins = [(u, v) for genome in state.genomes for u, v in genome.items() if u < v]
            self.random.shuffle(joins)
            joins.sort(key=partial(_greedy_rank, all_sides))
            for u, v in joins[: left // 25]:
                is_still_there = any(genome.get(u) == v for genome in state.genomes)
                if is_still_there and state.may_join(u, v, self.shape):
                    state.join(u, v)
            state.join_majority(self.votes, self.shape)
            if len(state.genomes[0]) == left:
                break
        return len(state.genomes[0]) < before

    def best(self, start: _PartialMedian, work: float) -> tuple[_PartialMedian | None, bool]:
        """Search depth first for the best completion. Also return whether it is proved the best."""
        best: _PartialMedian | None = None
        self._most_excess = math.inf
        stack = [iter([start])]
        while stack and self._most_excess >= 0:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif state.genomes[0]:
                work -= len(state.genomes[0]) + 10
                may_give_up = best is not None or self.allowed is not None
                if may_give_up and (work < 0 or monotonic() > self.deadline):
                    return best, False
                stack.append(self._branches(state))
            elif not self.allowed or self.allowed(_as_genome(state)):
                best, self._most_excess = state, state.excess - 2  # the excess keeps its parity
        return best, True

    def _branches(self, state: _PartialMedian) -> Iterator[_PartialMedian]:
        """Yield each way to decide one more extremity that could still beat the best so far."""
        u, choices = self._choices(state)
        for excess, v in choices:
            if state.excess + excess > self._most_excess:
                return
            if state.may_join(u, v, self.shape):
                child = state.copy()
                child.join(u, v)
                child.excess += excess
                child.join_majority(self.votes, self.shape)
                yield child

    def _choices(self, state: _PartialMedian) -> tuple[int, list[tuple[int, int]]]:
        """Return the extremity with the fewest good partners, and each partner with its excess."""
        one, two, three = all_sides = [_sides(*pair) for pair in combinations(state.genomes, 2)]
        ends = list(one)
        self.random.shuffle(ends)
        chosen = min(ends, key=lambda end: one[end].size * two[end].size * three[end].size)
        excesses = dict.fromkeys(ends, 0)
        for sides in all_sides:
            chosen_side = sides[chosen]
            for end, side in sides.items():
                excesses[end] += _excess(chosen_side, side)
        excesses[chosen] = sum(_ALONE[sides[chosen].kind] for sides in all_sides)  # a telomere
        partners = {genome[chosen] for genome in state.genomes}
        ends.sort(key=lambda end: (excesses[end], end not in partners))
        return chosen, [(excesses[end], end) for end in ends]


def _excess(a: _Side, b: _Side) -> int:
    """Return what an adjacency adds to the excess, by the sides of its two extremities."""
    if a.component != b.component:
        return _ACROSS[a.kind][b.kind]
    return 1 if a is b else 0  # opposite sides split the component


def _sides(a: Links, b: Links) -> dict[int, _Side]:
    """Return the side of each extremity in the cycles and paths of two genomes."""
    sides: dict[int, _Side] = {}
    for first in a:
        if first in sides:
            continue
        even, odd = [first], list[int]()
        ahead = _follow(a, b, first, even, odd)
        kinds = _CYCLE, _CYCLE
        if ahead is not None:
            behind = (_follow(b, a, first, even, odd) or 0) ^ 2
            kinds = 4 * ahead + behind, 4 * behind + ahead
        size = len(even) + len(odd) + 2 * (ahead is not None)
        sides.update(dict.fromkeys(even, _Side(first, kinds[0], size)))
        sides.update(dict.fromkeys(odd, _Side(first, kinds[1], size)))
    return sides


def _follow(a: Links, b: Links, first: int, even: list[int], odd: list[int]) -> int | None:
    """Gather the extremities along a component. Return how its path stops, or None for a cycle."""
    end = first
    while (end := a[end]) >= 0:
        odd.append(end)
        if (end := b[end]) < 0:
            return 1 - end
        if end == first:
            return None
        even.append(end)
    return -1 - end
