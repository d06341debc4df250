"""Scenarios: the steps between two genomes as events that a biologist can read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple, Protocol

from gsgraph.core.problem import EventKey, EventNamer
from gsgraph.core.text import format_names, plural
from gsgraph.genomes.layout import Blocks, Layout, Pair
from gsgraph.genomes.places import Place, Places
from gsgraph.genomes.rearrangements.arrangement import BY_CUTS, Arrangement, Row, kind_of_step

# --- What one step did to a genome, in a biologist's words.


_REMARKS = {(-1, 1): " into a circle", (1, -1): " of a circle"}
NAMES_WIDTH = 30
NO_END = -1  # stands beside a telomere
OF_TWO_STEPS = ("transposition", "block interchange")


def describe_step(layout: Layout, old: Blocks, new: Blocks) -> dict[str, Any]:
    """Return the kind of a step, and the adjacencies that it cuts and makes.

    `old` and `new` are cut alike. They may leave out the chromosomes that the step leaves alone.
    """
    blocks_gained = sum(len(row) for row, _ in new) - sum(len(row) for row, _ in old)
    if blocks_gained < 0:
        return _describe_indel(layout, "deletion", old, new)
    if blocks_gained > 0:
        return _describe_indel(layout, "insertion", new, old)
    before, after = _junctions(layout, old), _junctions(layout, new)
    lost = [before[pair] for pair in before if pair not in after]
    made = [after[pair] for pair in after if pair not in before]
    cuts = [_neighbours(layout, *ends) for _, ends in lost]
    joins = [_neighbours(layout, *ends) for _, ends in made]

    circles_gained = sum(circular for _, circular in new) - sum(circular for _, circular in old)
    gained = len(new) - len(old) - circles_gained, circles_gained
    event = kind_of_step(*gained, alone=len({chromosome for chromosome, _ in lost}) == 1)
    places = " and ".join(map(_adjacency_text, joins if event == "fusion" else cuts))
    label = f"{event}{_REMARKS.get(gained, '')} at {places}"
    return {"event": event, "cuts": cuts, "joins": joins, "label": label}


def _adjacency_text(genes: list[str | None]) -> str:
    return "|".join(gene or "end" for gene in genes)


def _describe_indel(layout: Layout, event: str, fuller: Blocks, other: Blocks) -> dict[str, Any]:
    """Describe the deletion or insertion of the stretch that only `fuller` has."""
    staying = {min(block) for row, _ in other for block in row}
    row, circular = next(x for x in fuller if not staying.issuperset(map(min, x[0])))
    places = [i for i, block in enumerate(row) if min(block) not in staying]
    # On a circle it may run past the end, and then starts after the last block that stays.
    start = next((i for i in reversed(places) if i and min(row[i - 1]) in staying), places[0])
    stop = start + len(places)
    stretch = (row + row)[start:stop]
    genes = [gene for block in layout.genes_of_blocks(stretch) for gene in block]
    label = f"{event} of {format_names(genes, NAMES_WIDTH)}"
    if len(stretch) == len(row):
        label += ", a whole chromosome"
        return {"event": event, "genes": genes, "cuts": [], "joins": [], "label": label}

    left = row[start - 1][1] if start or circular else NO_END
    right = row[stop % len(row)][0] if stop < len(row) or circular else NO_END
    flanks = [_neighbours(layout, left, stretch[0][0]), _neighbours(layout, stretch[-1][1], right)]
    closed = _neighbours(layout, left, right)
    label += f" at {_adjacency_text(closed)}"
    cuts, joins = (flanks, [closed]) if event == "deletion" else ([closed], flanks)
    return {"event": event, "genes": genes, "cuts": cuts, "joins": joins, "label": label}


def _junctions(
    layout: Layout, genome: Blocks
) -> dict[tuple[int, int], tuple[int, tuple[int, int]]]:
    """Map each adjacency to its chromosome's number, and its extremities in their order there."""
    junctions = {}
    for number, (blocks, circular) in enumerate(genome):
        for a, b in layout.junctions(blocks, circular):
            ends = a, b
            if a == b:  # a telomere
                ends = (NO_END, b) if b == blocks[0][0] else (a, NO_END)
            junctions[(a, b) if a < b else (b, a)] = number, ends
    return junctions


def _neighbours(layout: Layout, left: int, right: int) -> list[str | None]:
    """Return the genes on the two sides of an adjacency, with None for a chromosome's end."""
    return [
        layout.names[end] if 0 <= end < len(layout.names) else None for end in (left ^ 1, right)
    ]


# --- The events of a scenario: each a kind, with the genes that it moves or else with its cuts.

LONG_RUN = 4  # so many genes that stay together are shown as one block


class Coding(Protocol):
    """Translates between the states of a space and the extremities of genes."""

    def encode(self, state: Any) -> Any: ...

    def chromosomes(self, state: Any) -> Blocks:
        """Return the chromosomes of a state, cut wherever a path can cut them."""

    def joins(self, before: Any, after: Any) -> list[Pair]:
        """Return the adjacencies that a step makes."""

    def indel(self, before: Any, after: Any) -> EventKey | None:
        """Return the step as a deletion or an insertion, if it is one."""


class ReplayedStep(NamedTuple):
    event: EventKey
    cuts: list[Pair]
    joins: list[Pair]
    """Each pair is sorted."""


class GenomeEventNamer(EventNamer[Any]):
    def __init__(self, layout: Layout, coding: Coding, places: Places) -> None:
        self.layout, self.coding, self.places = layout, coding, places
        self.changed_parts = lambda before, after: chain(*coding.joins(before, after))
        # The steps out of one state are asked for together.
        self._arrangement = lru_cache(1)(lambda state: Arrangement(coding.chromosomes(state)))

    def event(self, before: Any, after: Any) -> EventKey:
        indel = self.coding.indel(before, after)
        return indel or self._arrangement(before).step(self.coding.joins(before, after)).event

    def events_along(self, path: Sequence[Any]) -> Iterator[EventKey]:
        return (step.event for step in self.replay(path))

    def replay(self, path: Sequence[Any]) -> Iterator[ReplayedStep]:
        """Apply the steps of a path in turn, and yield what each does."""
        genome = Arrangement(self.coding.chromosomes(path[0]))
        for before, after in pairwise(path):
            indel, joins = self.coding.indel(before, after), self.coding.joins(before, after)
            if indel and not joins:  # a whole circle
                yield ReplayedStep(indel, [], [])
                continue
            genome.apply(step := genome.step(joins))
            yield ReplayedStep(indel or step.event, step.cuts, [(min(x), max(x)) for x in joins])

    def label(self, event: EventKey) -> str:
        kind, what = event
        if kind == "fusion":
            return f"fusion at {cut_text(self.layout, (what[0][0], what[1][0]))}"
        if kind in BY_CUTS:
            return f"{kind} at {' and '.join(cut_text(self.layout, cut) for cut in what)}"
        return f"{kind} of {genes_text(self.layout, what)}"

    def place_of(self, event: EventKey) -> Place | None:
        """Return the place of an event in bases, if the source's file has them."""
        kind, what = event
        if not self.places:
            return None
        return self.places.locate_cuts(what) if kind in BY_CUTS else self.places.locate_blocks(what)


def cut_text(layout: Layout, cut: Pair) -> str:
    """Write an adjacency as `a|b`, in the direction that its genes have in the target."""
    names, (a, b) = layout.names, cut
    if a == b:
        return f"{names[a ^ 1]}|end" if a % 2 else f"end|{names[a]}"
    left, right = (b, a) if b % 2 > a % 2 else (a, b)
    return f"{names[left ^ 1]}|{names[right]}"


def _runs(layout: Layout, ends: Sequence[int]) -> list[tuple[str, ...]]:
    """Return the runs that the target has of the blocks with these sorted extremities."""
    starts: list[int] = []
    stops: list[int] = []
    for left, right in zip(ends[::2], ends[1::2], strict=True):
        if stops and stops[-1] + 1 == left and layout.is_block(starts[-1], right):
            stops[-1] = right
        else:
            starts.append(left)
            stops.append(right)
    runs = [layout.genes[a // 2 : b // 2 + 1] for a, b in zip(starts, stops, strict=True)]
    if len(runs) > 1 and layout.partners[ends[0]] == ends[-1]:  # across the start of a circle
        return [*runs[1:-1], runs[-1] + runs[0]]
    return runs


def genes_of(layout: Layout, ends: Sequence[int]) -> list[str]:
    """Return the genes of some blocks, without their signs."""
    return [gene.removeprefix("-") for run in _runs(layout, ends) for gene in run]


def genes_text(layout: Layout, ends: Sequence[int]) -> str:
    """Write the genes of some blocks, with each long run as its first and its last."""
    words = []
    for genes in _runs(layout, ends):
        if len(genes) < LONG_RUN:
            words += [gene.removeprefix("-") for gene in genes]
        else:
            words.append(f"[{genes[0].removeprefix('-')}..{genes[-1].removeprefix('-')}]")
    return " ".join(words)


# --- One path between two genomes as a biologist reads it, and as rows to draw.

MOVED_WIDTH = 50


class RearrangementEvent(NamedTuple):
    """A step, or an excision together with the integration that takes its circle back."""

    kind: str
    first: int
    last: int
    """Its steps, from 1."""


class EventDescription(NamedTuple):
    """What one event does."""

    kind: str
    label: str
    genes: list[str]
    """Those that move. An event that only cuts and joins chromosomes has none."""
    moved: Sequence[int]
    """The sorted ends of their blocks."""
    ends: set[int]
    """Those that it parts or joins."""
    to: Sequence[int] = ()
    """Those between which a transposition puts the genes."""
    lost: list[list[str]] | None = None
    """Under a TDRL, the genes that the first copy loses, and those that the second does."""


class Scenario:
    """The events along `path`, which holds the states of the namer's space."""

    def __init__(self, narrator: GenomeEventNamer, path: Sequence[Any]) -> None:
        self._narrator, self._path = narrator, path
        self._steps = list(narrator.replay(path))

    @cached_property
    def events(self) -> list[RearrangementEvent]:
        events: list[RearrangementEvent] = []
        for number, step in enumerate(self._steps, 1):
            if events and _takes_back(before := self._steps[number - 2], step):
                three_cuts = not set(before.joins).isdisjoint(step.cuts)
                events[-1] = RearrangementEvent(
                    "transposition" if three_cuts else "block interchange", number - 1, number
                )
            else:
                events.append(RearrangementEvent(step.event[0], number, number))
        return events

    @property
    def tally(self) -> dict[str, int]:
        """The number of events of each kind, the commonest first."""
        return dict(Counter(event.kind for event in self.events).most_common())

    def tally_text(self) -> str:
        counts = ", ".join(plural(number, kind) for kind, number in self.tally.items())
        paired = " or ".join(
            sorted({x.kind for x in self.events if x.first < x.last}, reverse=True)
        )
        return counts + (f". A {paired} is two steps." if paired else ".")

    def place_of(self, event: RearrangementEvent) -> Place | None:
        return self._narrator.place_of(self._steps[event.first - 1].event)

    def describe(self, event: RearrangementEvent) -> EventDescription:
        """Return an event in words, with the genes and extremities that it touches."""
        layout, steps = self._narrator.layout, self._steps[event.first - 1 : event.last]
        moved = () if event.kind in BY_CUTS else steps[0].event[1]
        genes = genes_of(layout, moved)
        ends = {end for step in steps for pair in step.cuts + step.joins for end in pair}
        if len(steps) == 1:
            label = self._narrator.label(steps[0].event)
            return EventDescription(event.kind, label, genes, moved, ends)

        excision, integration = steps
        names = format_names(genes_text(layout, moved).split(), MOVED_WIDTH)
        in_circle, destination = sorted(integration.cuts, key=lambda cut: cut[0] not in moved)
        if in_circle in excision.joins:  # the circle opens just where it was closed
            label = f"transposition of {names}"
        else:
            label = f"{event.kind} of {names}, opened at {cut_text(layout, in_circle)},"
        label += f" to {cut_text(layout, destination)}"
        return EventDescription(event.kind, label, genes, moved, ends, destination)

    def genomes(self) -> Iterator[dict[int, Row]]:
        """Yield the genomes from the target back, with chromosomes under numbers that they keep."""
        coding = self._narrator.coding
        genome = Arrangement(coding.chromosomes(self._path[-1]))
        absent = {
            end for step in self._steps if step.event[0] == "deletion" for end in step.event[1]
        }

        def present() -> dict[int, Row]:
            return {n: row for n, row in genome.rows.items() if row.ends[0] not in absent}

        yield present()
        for step, (before, after) in zip(
            self._steps[::-1], list(pairwise(self._path))[::-1], strict=True
        ):
            if joins := coding.joins(after, before):
                genome.apply(genome.step(joins))
            if step.event[0] in ("deletion", "insertion"):
                absent.symmetric_difference_update(step.event[1])
            yield present()

    def annotate(self, moves: list[dict[str, Any]]) -> None:
        """Add to each move the event that it is part of, and its place in the source's file."""
        for event in self.events:
            place = self.place_of(event)
            for move in moves[event.first - 1 : event.last]:
                move["part_of"] = event.kind if event.first < event.last else None
                if place:
                    move |= place.to_dict()


def _takes_back(before: ReplayedStep, step: ReplayedStep) -> bool:
    """Return whether a step integrates the circle that the step before has excised."""
    (earlier_kind, circle), (kind, _) = before.event, step.event
    if (earlier_kind, kind) != ("excision", "integration"):
        return False
    return sum(end in circle for end, _ in step.cuts) == 1
