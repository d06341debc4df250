"""One path between two genomes as a biologist reads it, and as rows to draw."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from gsgraph.problems.genomes.arrangement import Arrangement, Row
from gsgraph.problems.genomes.narrator import GenomeNarrator, Replayed
from gsgraph.text import plural, some_of

NAMES_WIDTH = 50
OF_TWO_STEPS = ("transposition", "block interchange")


class Act(NamedTuple):
    """A step, or an excision together with the integration that takes its circle back."""

    kind: str
    first: int
    last: int
    """Its steps, from 1."""


class Scenario:
    """`path` holds the states of the narrator's space."""

    def __init__(self, narrator: GenomeNarrator, path: Sequence[Any]) -> None:
        self._narrator, self._path = narrator, path
        self._steps = list(narrator.replayed(path))

    @cached_property
    def acts(self) -> list[Act]:
        acts: list[Act] = []
        for number, step in enumerate(self._steps, 1):
            if acts and _takes_back(before := self._steps[number - 2], step):
                three_cuts = not set(before.joins).isdisjoint(step.cuts)
                acts[-1] = Act(OF_TWO_STEPS[not three_cuts], number - 1, number)
            else:
                acts.append(Act(step.event[0], number, number))
        return acts

    @property
    def tally(self) -> dict[str, int]:
        """The number of acts of each kind, the commonest first."""
        return dict(Counter(act.kind for act in self.acts).most_common())

    def tally_text(self) -> str:
        counts = ", ".join(plural(number, kind) for kind, number in self.tally.items())
        paired = " or ".join(kind for kind in OF_TWO_STEPS if kind in self.tally)
        return counts + (f". A {paired} is two steps." if paired else ".")

    def label(self, act: Act) -> str:
        """Of an act of two steps."""
        out, back = self._steps[act.first - 1 : act.last]
        circle = out.event[1]
        genes = some_of(self._narrator.genes(circle).split(), NAMES_WIDTH)
        inside, outside = sorted(back.cuts, key=lambda cut: cut[0] not in circle)
        place = self._narrator.place
        if inside in out.joins:
            return f"transposition of {genes} to {place(outside)}"
        return f"{act.kind} of {genes}, opened at {place(inside)}, to {place(outside)}"

    def genomes(self) -> Iterator[dict[int, Row]]:
        """From the target back to the source, the chromosomes by a number that each one keeps."""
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
                genome.take(genome.step(joins))
            if step.event[0] in ("deletion", "insertion"):
                absent.symmetric_difference_update(step.event[1])
            yield present()


def _takes_back(before: Replayed, step: Replayed) -> bool:
    (was, circle), (kind, _) = before.event, step.event
    return (was, kind) == ("excision", "integration") and sum(
        a in circle for a, _ in step.cuts
    ) == 1
