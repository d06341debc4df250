"""Mitochondrial steps in a biologist's words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, groupby, pairwise, starmap
from typing import Any, NamedTuple

from gsgraph.core.errors import InputError
from gsgraph.core.problem import EventKey, EventNamer
from gsgraph.core.text import plural
from gsgraph.genomes.layout import Block, Layout, Pair, State
from gsgraph.genomes.notation import name_of
from gsgraph.genomes.places import Place, Places
from gsgraph.genomes.rearrangements.arrangement import Row, count_genes
from gsgraph.genomes.rearrangements.codings import NO_STEP
from gsgraph.genomes.rearrangements.mitochondrial.region import move_to
from gsgraph.genomes.rearrangements.mitochondrial.space import block_sizes
from gsgraph.genomes.rearrangements.scenarios import (
    EventDescription,
    RearrangementEvent,
    Scenario,
    cut_text,
    describe_step,
    genes_of,
    genes_text,
)

WORDS = 6  # a TDRL of more is told by its ends

Stretch = tuple[int, ...]
"""Some genes, as the sorted ends of the runs that they are in the target."""


class Shift(NamedTuple):
    """What a step moves, in terms that do not depend on what other regions have done."""

    pieces: tuple[Stretch, ...]
    """One; or under a TDRL those that the first copy and the second lose in turn."""
    ends: Pair | None = None
    """Those between which it is put; or under a TDRL its own first and last."""

    @property
    def moved(self) -> Stretch:
        return _stretch(self.pieces)


def _stretch(blocks: Iterable[Sequence[int]]) -> Stretch:
    ends = set(chain(*blocks))
    return tuple(sorted(end for end in ends if end + (1 if end % 2 else -1) not in ends))


def _ring(layout: Layout, state: State, *others: State) -> list[Block]:
    """Return a state's blocks. A linear chromosome starts with an unseen gene that closes it."""
    [(blocks, _)] = layout.blocks(state, *others)
    cap = 2 * len(layout.genes)
    return [(cap, cap + 1), *blocks] if layout.capped else blocks


def _event(layout: Layout, before: State, after: State) -> tuple[str, Shift]:
    """Return the kind of the step between two states, with what it moves and to where."""
    old, new = _ring(layout, before, after), _ring(layout, after, before)
    old_place = {}
    for place, (first, last) in enumerate(old):
        old_place[first, last], old_place[last, first] = place, -place
    goal = tuple(old_place[block] for block in new[1:])
    move = move_to(goal, block_sizes(layout, old[1:]), layout.capped)
    if not move:
        raise InputError(NO_STEP)
    in_second_copy = set(move.second)
    runs = groupby(move.stretch, lambda place: place in in_second_copy)
    pieces = tuple(_stretch(old[place] for place in run) for _, run in runs)
    if move.kind == "inversion":
        return move.kind, Shift(pieces)
    if move.kind == "tdrl":  # it is the same event on either strand
        first, last = old[move.stretch[0]][0], old[move.stretch[-1]][1]
        return move.kind, max(Shift(pieces, (first, last)), Shift(pieces[::-1], (last, first)))

    has_moved = [abs(old_place[block]) in move.stretch for block in new]
    start = next(i for i in range(len(new)) if has_moved[i] and not has_moved[i - 1])
    (_, left), (right, _) = new[start - 1], new[(start + len(move.stretch)) % len(new)]
    flanks = [end for end in (left, right) if end < len(layout.names)]  # a telomere has no gene
    return move.kind, Shift(pieces, (min(flanks), max(flanks)))


def _label(layout: Layout, kind: str, shift: Shift) -> str:
    """Say what an event moves, and to where or which genes each copy loses."""
    words = [genes_text(layout, piece) for piece in shift.pieces]
    label = f"{kind} of {' '.join(words)}"
    if not shift.ends:
        return label
    if kind != "tdrl":
        return f"{label} to {cut_text(layout, shift.ends)}"
    lost = [" ".join(words[::2]), " ".join(words[1::2])]
    if len(label.split()) > 2 + WORDS:
        first, last = (name_of(layout.names[end]) for end in shift.ends)
        label = f"tdrl of the {count_genes(shift.moved)} genes from {first} to {last}"
        longer = 1 if len(lost[1]) > len(lost[0]) else 0
        lost[longer] = "all others"
    return f"{label}: the first copy loses {lost[0]}, and the second {lost[1]}"


def _describe_event(layout: Layout, before: State, after: State) -> EventDescription:
    kind, shift = _event(layout, before, after)
    genes = [genes_of(layout, piece) for piece in shift.pieces]
    lost = [list(chain(*genes[copy::2])) for copy in (0, 1)] if kind == "tdrl" else None
    ends = set(chain(*set(before) ^ set(after)))
    return EventDescription(
        kind,
        _label(layout, kind, shift),
        list(chain(*genes)),
        shift.moved,
        ends,
        () if lost else shift.ends or (),
        lost,
    )


def describe_region_step(layout: Layout, before: State, after: State) -> dict[str, Any]:
    """Describe a step as `describe_step` does, with the genes that move or are lost."""
    description = _describe_event(layout, before, after)
    cuts = describe_step(layout, layout.blocks(before, after), layout.blocks(after, before))
    own = {"event": description.kind, "genes": description.genes, "label": description.label}
    return cuts | own | ({"lost": description.lost} if description.lost else {})


class RegionEventNamer(EventNamer[Any]):
    def __init__(self, layout: Layout, restore: Callable[[Any], State], places: Places) -> None:
        self._layout, self._restore, self._places = layout, restore, places
        self.changed_parts = lambda a, b: chain(*set(restore(a)) ^ set(restore(b)))

    def event(self, before: Any, after: Any) -> EventKey:
        return _event(self._layout, self._restore(before), self._restore(after))

    def label(self, event: EventKey) -> str:
        return _label(self._layout, *event)

    def place_of(self, event: EventKey) -> Place | None:
        return self._places.locate_blocks(event[1].moved) if self._places else None


class RegionScenario(Scenario):
    """A scenario in which each step is an event of its own."""

    def __init__(self, layout: Layout, states: Sequence[State], places: Places) -> None:
        self._layout, self._path, self._places = layout, states, places
        self._descriptions = list(
            starmap(lambda a, b: _describe_event(layout, a, b), pairwise(states))
        )

    @cached_property
    def events(self) -> list[RearrangementEvent]:
        return [
            RearrangementEvent(told.kind, number, number)
            for number, told in enumerate(self._descriptions, 1)
        ]

    def describe(self, act: RearrangementEvent) -> EventDescription:
        return self._descriptions[act.first - 1]

    def place_of(self, act: RearrangementEvent) -> Place | None:
        return self._places.locate_blocks(self.describe(act).moved) if self._places else None

    def genomes(self) -> Iterator[dict[int, Row]]:
        """Yield the genomes from the target back, each turned to be most like the one after."""
        later: list[Block] = []
        for state in reversed(self._path):
            [(blocks, circular)] = self._layout.blocks(state, *self._path)
            agreeing = sum(count_genes(block) * (1 if block in later else -1) for block in blocks)
            later = (
                [(b, a) for a, b in blocks[::-1]] if circular and later and agreeing < 0 else blocks
            )
            yield {0: Row(list(chain(*later)), circular)}


def describe_way_back(distance: int, low: int, high: int) -> Iterator[str]:
    """Say which order seems older, since one TDRL can take several steps to undo."""
    if not low <= distance <= high:
        steps = plural(high, "step") if low == high else f"{low:,} to {high:,} steps"
        longer, older = ("longer", "source") if low > distance else ("shorter", "target")
        yield (
            f"The way back is {longer}, {steps}, "
            f"which suggests that the {older} has the older order."
        )
