"""Where DCJ cannot do without a circle.

An unoriented component that lies within one chromosome of both genomes is a knot. Each of its own
steps cuts a circle out, and no other component's step changes that.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate, chain

from gsgraph.problems.genomes.dcj import Matching
from gsgraph.problems.genomes.layout import Block, Layout, State
from gsgraph.problems.genomes.reversals.graph import breakpoint_graph, gaps_of
from gsgraph.problems.genomes.tidy import TidySteps


def cannot_spare_a_circle(layout: Layout, source: State) -> bool:
    """Whether `no-circles` bars each excision: both ends are one circle, or have none."""
    shapes = [[circular for _, circular in layout.blocks(state)] for state in (source, ())]
    same_genes = layout.reserve is None
    return same_genes and (shapes == [[True], [True]] or not any(chain(*shapes)))


def unknotted(
    moves: TidySteps, layout: Layout, restore: Callable[[Matching], State], state: Matching
) -> Iterator[list[Matching]]:
    """The single steps among those moves, but for any that ties a knot: that is a dead end."""
    for move in moves(state):
        yield move if len(move) == 1 and not knot(layout, restore(move[0])) else []


def knot(layout: Layout, source: State) -> Block | None:
    """The run of the target that the least knot spans. Both must be one circle, or have none."""
    rows, targets = layout.blocks(source), layout.blocks((), source)
    blocks = [block for row, _ in targets for block in row]
    circular = rows[0][1]
    # A circle starts with its first block in both, which then serves as the frame.
    names = dict(enumerate(blocks[circular:], 1))
    numbers = {block: x for x, block in names.items()}
    numbers |= {block[::-1]: -x for block, x in numbers.items()}
    order = tuple(numbers[block] for row, _ in rows for block in row if block in numbers)
    ours, theirs = (
        [] if circular else [0, *accumulate(len(row) for row, _ in genome)]
        for genome in (rows, targets)
    )
    spans = []
    for component in breakpoint_graph(order).unoriented:
        first, *_, last = gaps_of(component)
        least = min(map(abs, order[first:last]))
        most = least + last - first - 1
        if not (_any_within(ours, first, last) or _any_within(theirs, least - 1, most)):
            spans.append((names[least][0], names[most][1]))
    return min(spans, key=lambda span: span[1] - span[0], default=None)


def _any_within(gaps: list[int], first: int, last: int) -> bool:
    return bisect_left(gaps, first) < bisect_left(gaps, last + 1)
