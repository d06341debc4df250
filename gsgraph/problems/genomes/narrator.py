"""The events of a scenario: each a kind, with the genes that it moves or else with its cuts."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any, Protocol

from gsgraph.problems.events import Event, Narrator
from gsgraph.problems.genomes.arrangement import Arrangement, Pair
from gsgraph.problems.genomes.layout import Blocks, Layout

LONG_RUN = 4  # so many genes that stay together are shown as one block
BY_CUTS = ("translocation", "fusion", "fission")


class Coding(Protocol):
    """Between the states of a space and the ends of genes."""

    def encode(self, state: Any) -> Any: ...

    def chromosomes(self, state: Any) -> Blocks:
        """Cut wherever a path can cut them."""

    def joins(self, before: Any, after: Any) -> list[Pair]:
        """Those that a step makes."""

    def indel(self, before: Any, after: Any) -> Event | None:
        """The step as a deletion or an insertion, if it is one."""


class GenomeNarrator(Narrator[Any]):
    def __init__(self, layout: Layout, coding: Coding) -> None:
        self._layout, self._coding = layout, coding
        self.touched = lambda before, after: chain(*coding.joins(before, after))
        # The steps out of one state are asked for together.
        self._arranged = lru_cache(1)(lambda state: Arrangement(coding.chromosomes(state)))

    def event(self, before: Any, after: Any) -> Event:
        indel = self._coding.indel(before, after)
        return indel or self._arranged(before).step(self._coding.joins(before, after)).event

    def along(self, path: Sequence[Any]) -> Iterator[Event]:
        return (event for event, _, _ in self.replayed(path))

    def replayed(self, path: Sequence[Any]) -> Iterator[tuple[Event, list[Pair], list[Pair]]]:
        """Each step's event, cuts and joins."""
        genome = Arrangement(self._coding.chromosomes(path[0]))
        for before, after in pairwise(path):
            indel, joins = self._coding.indel(before, after), self._coding.joins(before, after)
            if indel and not joins:  # a whole circle
                yield indel, [], []
                continue
            genome.take(step := genome.step(joins))
            yield indel or step.event, step.cuts, joins

    def label(self, event: Event) -> str:
        kind, what = event
        if kind == "fusion":
            return f"fusion at {self._place((what[0][0], what[1][0]))}"
        if kind in BY_CUTS:
            return f"{kind} at {' and '.join(map(self._place, what))}"
        return f"{kind} of {self.genes(what)}"

    def _place(self, cut: Pair) -> str:
        """It reads the way in which more of its genes are unsigned."""
        names, (a, b) = self._layout.names, cut
        ways = [(names[x ^ 1], "end" if x == y else names[y]) for x, y in [(a, b), (b, a)]]
        if a == b:
            ways[1] = "end", names[a]
        return "|".join(min(ways, key=lambda way: sum(name[0] == "-" for name in way)))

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
