"""What one step did to a genome, in a biologist's words."""

from typing import Any

from gsgraph.problems.genomes.layout import Blocks, Layout
from gsgraph.text import some_of

# By the change in the numbers of linear and of circular chromosomes.
_EVENTS = {
    (-1, 0): "fusion",
    (1, 0): "fission",
    (0, 1): "excision",
    (0, -1): "integration",
    (-1, 1): "fusion",
    (1, -1): "fission",
}
_REMARKS = {(-1, 1): " into a circle", (1, -1): " of a circle"}
NAMES_WIDTH = 30


def event_of(linear: int, circular: int, *, alone: bool) -> str:
    """Of a step that gains so many chromosomes of each shape, and acts on one `alone` or on two."""
    return _EVENTS.get((linear, circular), "inversion" if alone else "translocation")


def describe(layout: Layout, old: Blocks, new: Blocks) -> dict[str, Any]:
    """The event, and the neighbours that it parts and joins. None stands for a chromosome's end.

    `old` and `new` are cut alike. They may leave out the chromosomes that the step leaves alone.
    """
    if (gained := sum(len(row) for row, _ in new) - sum(len(row) for row, _ in old)) < 0:
        return _indel(layout, "deletion", old, new)
    if gained:
        return _indel(layout, "insertion", new, old)
    was, now = _junctions(layout, old), _junctions(layout, new)
    cuts = [was[pair] for pair in was if pair not in now]
    joins = [now[pair] for pair in now if pair not in was]
    circles = sum(circle for _, circle in new) - sum(circle for _, circle in old)
    change = len(new) - len(old) - circles, circles
    one = len({number for number, _ in cuts}) == 1
    event = event_of(*change, alone=one)
    cut, joined = ([_neighbours(layout, *ends) for _, ends in found] for found in (cuts, joins))
    places = " and ".join(
        "|".join(x or "end" for x in pair) for pair in (joined if event == "fusion" else cut)
    )
    label = f"{event}{_REMARKS.get(change, '')} at {places}"
    return {"event": event, "cuts": cut, "joins": joined, "label": label}


def _indel(layout: Layout, event: str, fuller: Blocks, other: Blocks) -> dict[str, Any]:
    """The stretch that only `fuller` has. A whole chromosome has no neighbours."""
    staying = {min(block) for row, _ in other for block in row}
    row, circular = next(c for c in fuller if not staying.issuperset(map(min, c[0])))
    places = [i for i, block in enumerate(row) if min(block) not in staying]
    # On a circle it may run past the end, and then starts after the last block that stays.
    start = next((i for i in reversed(places) if i and min(row[i - 1]) in staying), places[0])
    stretch = (row + row)[start : start + len(places)]
    genes = [gene for block in layout.spelled(stretch) for gene in block]
    label = f"{event} of {some_of(genes, NAMES_WIDTH)}"
    cuts: list[list[str | None]] = []
    joins: list[list[str | None]] = []
    if len(stretch) == len(row):
        label += ", a whole chromosome"
    else:
        after = start + len(stretch)
        left = row[start - 1][1] if start or circular else -1
        right = row[after % len(row)][0] if after < len(row) or circular else -1
        cuts = [
            _neighbours(layout, left, stretch[0][0]),
            _neighbours(layout, stretch[-1][1], right),
        ]
        joins = [_neighbours(layout, left, right)]
        label += f" at {'|'.join(x or 'end' for x in joins[0])}"
    cuts, joins = (cuts, joins) if event == "deletion" else (joins, cuts)
    return {"event": event, "genes": genes, "cuts": cuts, "joins": joins, "label": label}


def _junctions(
    layout: Layout, genome: Blocks
) -> dict[tuple[int, int], tuple[int, tuple[int, int]]]:
    """By pair of ends: the chromosome's number, and the ends in the order that it has them."""
    found = {}
    for number, (blocks, circular) in enumerate(genome):
        for a, b in layout.junctions(blocks, circular):
            ends = (a, b) if a != b else (-1, b) if b == blocks[0][0] else (a, -1)
            found[(a, b) if a < b else (b, a)] = number, ends
    return found


def _neighbours(layout: Layout, left: int, right: int) -> list[str | None]:
    return [
        layout.names[end] if 0 <= end < len(layout.names) else None for end in (left ^ 1, right)
    ]
