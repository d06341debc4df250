"""The events of a scenario: each a kind, with the genes that it moves or else with its cuts."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple, Protocol

from gsgraph.problems.events import Event, Narrator
from gsgraph.problems.genomes.arrangement import BY_CUTS, Arrangement
from gsgraph.problems.genomes.layout import Blocks, Layout, Pair

LONG_RUN = 4  # so many genes that stay together are shown as one block


class Coding(Protocol):
    """Between the states of a space and the ends of genes."""

    def encode(self, state: Any) -> Any: ...

    def chromosomes(self, state: Any) -> Blocks:
        """Cut wherever a path can cut them."""

    def joins(self, before: Any, after: Any) -> list[Pair]:
        """Those that a step makes."""

    def indel(self, before: Any, after: Any) -> Event | None:
        """The step as a deletion or an insertion, if it is one."""


class Replayed(NamedTuple):
    event: Event
    cuts: list[Pair]
    joins: list[Pair]
    """Each pair is sorted."""


class GenomeNarrator(Narrator[Any]):
    def __init__(self, layout: Layout, coding: Coding) -> None:
        self._layout, self.coding = layout, coding
        self.touched = lambda before, after: chain(*coding.joins(before, after))
        # The steps out of one state are asked for together.
        self._arranged = lru_cache(1)(lambda state: Arrangement(coding.chromosomes(state)))

    def event(self, before: Any, after: Any) -> Event:
        indel = self.coding.indel(before, after)
        return indel or self._arranged(before).step(self.coding.joins(before, after)).event

    def along(self, path: Sequence[Any]) -> Iterator[Event]:
        return (step.event for step in self.replayed(path))

    def replayed(self, path: Sequence[Any]) -> Iterator[Replayed]:
        genome = Arrangement(self.coding.chromosomes(path[0]))
        for before, after in pairwise(path):
            indel, joins = self.coding.indel(before, after), self.coding.joins(before, after)
            if indel and not joins:  # a whole circle
                yield Replayed(indel, [], [])
                continue
            genome.take(step := genome.step(joins))
            yield Replayed(indel or step.event, step.cuts, [(min(x), max(x)) for x in joins])

    def label(self, event: Event) -> str:
        kind, what = event
        if kind == "fusion":
            return f"fusion at {self.place((what[0][0], what[1][0]))}"
        if kind in BY_CUTS:
            return f"{kind} at {' and '.join(map(self.place, what))}"
        return f"{kind} of {self.genes(what)}"

    def place(self, cut: Pair) -> str:
        """It reads the way in which its genes do in the target, as far as they agree."""
        names, (a, b) = self._layout.names, cut
        if a == b:
            return f"{names[a ^ 1]}|end" if a % 2 else f"end|{names[a]}"
        left, right = (b, a) if b % 2 > a % 2 else (a, b)
        return f"{names[left ^ 1]}|{names[right]}"

    def genes(self, ends: Sequence[int]) -> str:
        """The genes of blocks whose ends are sorted, without signs, in the order of the target."""
        runs: list[list[int]] = []
        for left, right in zip(ends[::2], ends[1::2], strict=True):
            if runs and runs[-1][1] + 1 == left and self._layout.is_block(runs[-1][0], right):
                runs[-1][1] = right
            else:
                runs.append([left, right])
        words = []
        for left, right in runs:
            genes = self._layout.genes[left // 2 : right // 2 + 1]
            shown = genes if len(genes) < LONG_RUN else (genes[0], genes[-1])
            names = [gene.removeprefix("-") for gene in shown]
            words += names if len(genes) < LONG_RUN else [f"[{'..'.join(names)}]"]
        return " ".join(words)
