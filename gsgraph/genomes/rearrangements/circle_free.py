"""Scenarios under DCJ that leave no circle loose, and where there can be none."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, pairwise, product, starmap, takewhile
from typing import Protocol

from gsgraph.core.space import Space
from gsgraph.genomes.layout import Block, Blocks, Layout, State
from gsgraph.genomes.rearrangements.arrangement import Arrangement, Ends, Step, count_genes
from gsgraph.genomes.rearrangements.dcj import Matching, components, differences, join_extremities
from gsgraph.genomes.rearrangements.reversals import breakpoint_graph, gaps_of
from gsgraph.genomes.rearrangements.scenarios import Coding

# --- The DCJ steps that leave no circle loose: one that is cut out is taken back by the next step.
#
# With nothing forbidden, such steps always make a shortest scenario (Yancopoulos et al. 2005; Kováč
# et al. 2011). Joining two ends as the target does is always a step of one, so those are tried
# first.

WINDOW = 16  # after so many joins that would each cut a circle out, the best of them is taken


class MatchingCoding(Coding, Protocol):
    @property
    def ends(self) -> Sequence[int]: ...
    @property
    def numbers(self) -> Mapping[int, int]: ...


class CircleFreeMoves:
    """Gives the moves from a state, each as the one or two states that it visits.

    An empty move stands for a step that was looked at and passed over.
    """

    def __init__(self, space: Space[Matching], coding: MatchingCoding) -> None:
        self._space, self._coding, self._target = space, coding, space.target
        rows = Arrangement(coding.chromosomes(space.target)).rows.values()
        self._circles = {frozenset(row.ends) for row in rows if row.circular}
        self._sizes = set(map(len, self._circles))
        self._may_recombine, self._latest = True, 0
        self._genome = Arrangement([])
        self._state: Matching = ()
        self._move: list[Matching] = [self._state]

    def __call__(self, state: Matching) -> Iterator[list[Matching]]:
        for move in chain(
            self._recombinations(state), self._sorting_joins(state), self._other_steps(state)
        ):
            self._move = [state, *move]
            yield move

    def _arrangement(self, state: Matching) -> Arrangement:
        """Return a state's chromosomes, by editing the last ones if it follows on from them."""
        if state is self._state:
            return self._genome
        if self._state is self._move[0] and state is self._move[-1]:
            for joins in filter(None, starmap(self._coding.joins, pairwise(self._move))):
                self._genome.apply(self._genome.step(joins))
        else:
            self._genome = Arrangement(self._coding.chromosomes(state))
        self._state = state
        return self._genome

    def _recombinations(self, state: Matching) -> Iterator[list[Matching]]:
        """Yield steps that move a telomere to its place. Each spares a fusion and a fission."""
        if not self._may_recombine:
            return
        telomeres: list[int] = []
        target_telomeres: list[int] = []
        for kind, slots in components(state, self._target):
            if kind == "AA":
                telomeres += slots[0][1], slots[-1][0]
            elif kind == "BB":  # what is joined to each extremity that is to become a telomere
                target_telomeres += slots[0][1], slots[-2][0]
        self._may_recombine, ends = bool(telomeres and target_telomeres), self._coding.ends
        for a, b in product(telomeres, target_telomeres):
            if not self._arrangement(state).circles_from_joining(ends[a], ends[b]):
                yield [join_extremities(state, a, b)]

    def _sorting_joins(self, state: Matching) -> Iterator[list[Matching]]:
        """Yield steps that make no circle, then short transpositions, then block interchanges."""
        ends, target, waiting = self._coding.ends, self._target, []
        self._arrangement(state)
        # It goes on from the last join, so that those which must wait are not asked at each step.
        earlier = takewhile(self._latest.__gt__, differences(state, target))
        for a in chain(differences(state, target, self._latest), earlier):
            if a >= target[a]:
                continue
            self._latest = a
            sides = a < len(ends) and self._arrangement(state).circles_from_joining(
                ends[a], ends[target[a]]
            )
            if not sides or any(map(self._is_kept_circle, sides)):
                yield from self._excise_and_reintegrate(
                    state, self._instead_of_translocations(state, a)
                )
                yield [join_extremities(state, a, target[a])]
                continue
            size = count_genes(sides[0]).bit_length()  # of two that are about as long, the first
            waiting.append((not self._goes_whole(sides[0]), size, a))
            if len(waiting) == WINDOW:
                yield from self._excise_and_reintegrate(state, waiting)
                waiting = []
        yield from self._excise_and_reintegrate(state, waiting)

    def _instead_of_translocations(self, state: Matching, a: int) -> list[tuple[bool, int, int]]:
        """Return the excision of a stretch beside `a` that has only changed chromosome."""
        ends, target, cycle = self._coding.ends, self._target, [a]
        for _ in range(3):
            cycle.append(state[target[cycle[-1]]])
        if cycle.pop() != a or len({*cycle, *map(target.__getitem__, cycle)}) < 6:
            return []
        genome = self._arrangement(state)
        if len({genome.row_of[ends[x]] for x in cycle}) != 2:
            return []
        sides = {x: genome.circles_from_joining(ends[x], ends[target[x]]) for x in cycle}
        return [(False, 0, x) for x in cycle if sides[x]]

    def _is_kept_circle(self, circle: Ends) -> bool:
        """Return whether the target has a circle of just those genes, or deletes them."""
        return len(circle) in self._sizes and frozenset(circle) in self._circles

    def _goes_whole(self, stretch: Ends) -> bool:
        """Return whether the target joins an outer extremity of a stretch to something else."""
        numbers, ends = self._coding.numbers, self._coding.ends
        outer = (numbers.get(end) for end in (stretch[0], stretch[-1]))
        return any(x is not None and ends[self._target[x]] not in stretch for x in outer)

    def _excise_and_reintegrate(
        self, state: Matching, waiting: list[tuple[bool, int, int]]
    ) -> Iterator[list[Matching]]:
        for *_, a in sorted(waiting):
            between = join_extremities(state, a, self._target[a])
            yield from self._reintegrations(between, self._step(state, between), every=False)

    def _other_steps(self, state: Matching) -> Iterator[list[Matching]]:
        """Yield all steps. One that leaves a circle loose comes only with its reintegration."""
        for after in self._space.steps(state, self._target):
            if self._coding.indel(state, after):
                yield [after]
                continue
            step = self._step(state, after)
            made = [row.ends for row in step.new if row.circular]
            if (
                step.kind not in ("excision", "fusion")
                or not made
                or any(map(self._is_kept_circle, made))
            ):
                yield [after]
            else:
                yield from self._reintegrations(after, step, every=True)

    def _step(self, state: Matching, after: Matching) -> Step:
        return self._arrangement(state).step(self._coding.joins(state, after))

    def _reintegrations(
        self, state: Matching, step: Step, *, every: bool
    ) -> Iterator[list[Matching]]:
        """Yield the integrations after a step: `every` one, or those the target asks for."""
        yield []
        if step.kind != "excision":
            return
        coding, target, circle = self._coding, self._target, set(step.moved)

        def joins_of_target() -> Iterator[Matching]:
            """Join the circle to the rest as the target does, beside the excision's cuts first."""
            for end in chain(*step.cuts, step.moved):
                a = coding.numbers.get(end)
                if a is not None and (end in circle) != (coding.ends[target[a]] in circle):
                    yield join_extremities(state, a, target[a])

        for after in self._space.steps(state, target) if every else joins_of_target():
            in_circle = {end in circle for end in chain(*coding.joins(state, after))}
            integrates = in_circle == {True, False} and not coding.indel(state, after)
            yield [state, after] if integrates else []


# --- Where DCJ cannot do without a circle.
#
# An unoriented component that lies within one chromosome of both genomes is a knot. Each of its own
# steps cuts a circle out, and no other component's step changes that.


def cannot_spare_a_circle(layout: Layout, source: State) -> bool:
    """Return whether `no-circles` bars each excision: both ends are one circle, or have none."""
    shapes = [[circular for _, circular in layout.blocks(state)] for state in (source, ())]
    same_genes = layout.reserve is None
    return same_genes and (shapes == [[True], [True]] or not any(chain(*shapes)))


def moves_without_knots(
    moves: CircleFreeMoves, layout: Layout, restore: Callable[[Matching], State], state: Matching
) -> Iterator[list[Matching]]:
    """Yield the moves of a single step, but none that ties a knot, which is a dead end."""
    for move in moves(state):
        yield move if len(move) == 1 and not find_knot(layout, restore(move[0])) else []


def find_knot(layout: Layout, source: State) -> Block | None:
    """Return the run of the target that the smallest knot spans, or None if there is no knot."""
    source_rows, target_rows = layout.blocks(source), layout.blocks((), source)
    is_circular = source_rows[0][1]
    target_blocks = [block for row, _ in target_rows for block in row]
    if is_circular:  # a circle starts with its first block in both, which serves as the frame
        del target_blocks[0]
    numbers = {block: number for number, block in enumerate(target_blocks, 1)}
    numbers |= {block[::-1]: -number for block, number in numbers.items()}
    order = tuple(numbers[block] for row, _ in source_rows for block in row if block in numbers)
    source_telomeres = [] if is_circular else _telomere_gaps(source_rows)
    target_telomeres = [] if is_circular else _telomere_gaps(target_rows)

    spans = []
    for component in breakpoint_graph(order).unoriented:
        first, *_, last = gaps_of(component)
        target_first = min(map(abs, order[first:last])) - 1
        target_last = target_first + last - first
        if not (
            _any_within(source_telomeres, first, last)
            or _any_within(target_telomeres, target_first, target_last)
        ):
            spans.append((target_blocks[target_first][0], target_blocks[target_last - 1][1]))
    return min(spans, key=lambda span: span[1] - span[0], default=None)


def _telomere_gaps(genome: Blocks) -> list[int]:
    """Return the gaps at which chromosomes start or end, if all stand in one row."""
    return [0, *accumulate(len(row) for row, _ in genome)]


def _any_within(gaps: list[int], first: int, last: int) -> bool:
    return bisect_left(gaps, first) < bisect_left(gaps, last + 1)
