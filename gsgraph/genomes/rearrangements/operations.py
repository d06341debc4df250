"""The three rearrangement models: DCJ, reversals and mitochondrial steps.

A model is bound to one pair of genomes. It gives the engines their space, and describes the steps.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import chain
from typing import Any, ClassVar

from gsgraph.core.problem import EventNamer, Problem
from gsgraph.core.states import StateFormatter
from gsgraph.engines.search import Moves
from gsgraph.genomes.formatter import GenomeFormatter
from gsgraph.genomes.layout import Block, Layout, State
from gsgraph.genomes.places import Places
from gsgraph.genomes.rearrangements.circle_free import CircleFreeMoves, moves_without_knots
from gsgraph.genomes.rearrangements.codings import DcjCoding, ReversalCoding
from gsgraph.genomes.rearrangements.mitochondrial.descriptions import (
    RegionEventNamer,
    RegionScenario,
    describe_region_step,
)
from gsgraph.genomes.rearrangements.mitochondrial.space import RegionCoding
from gsgraph.genomes.rearrangements.reversals import breakpoint_graph
from gsgraph.genomes.rearrangements.scenarios import (
    Coding,
    GenomeEventNamer,
    Scenario,
    describe_step,
)


class RearrangementModel(ABC):
    """One kind of step, between `source` and the target that `layout` holds."""

    noun: ClassVar[str]
    """What its steps are called in messages."""
    step: ClassVar[str]
    """The words that complete "a step is"."""
    needs_one_chromosome: ClassVar[bool] = True
    takes_detours: ClassVar[bool] = True

    def __init__(self, layout: Layout, source: State, places: Places) -> None:
        self.layout, self.source, self.places = layout, source, places

    @abstractmethod
    def coding_on(self, extremities: Sequence[int]) -> Any:
        """Return a coding for the genomes that differ from the target only at these extremities."""

    def coding(self, source: State) -> Any:
        """Return a coding for the shortest paths from `source` to the target."""
        return self.coding_on(sorted(set(chain.from_iterable(source))))

    def whole_coding(self) -> Any:
        """Return a coding for all genomes, as detours need."""
        return self.coding_on(range(len(self.layout.partners)))

    def bounds(self) -> tuple[int, int] | None:
        """Return bounds on the distance, or None if the model always finds the exact one."""
        return None

    def best_known_path(self) -> list[State] | None:
        """Return the shortest path known, or None if the engines always find a shortest one."""
        return None

    def reverse_distance(self) -> dict[str, list[int] | None]:
        """Return bounds on the distance back from the target, as JSON, if steps are directed."""
        return {}

    def preferred_moves(self, problem: Problem[Any], *, no_excision: bool) -> Moves[Any] | None:
        """Return the moves of the paths that are easiest to read, if the model prefers any."""
        return None

    def narrator(self, problem: Problem[Any]) -> EventNamer[Any]:
        """Return the object that names the events between the states of `problem`."""
        return GenomeEventNamer(self.layout, problem.coding, self.places)

    def scenario(
        self, states: Sequence[State], coding_along: Callable[[Sequence[State]], Coding]
    ) -> Scenario:
        """Group the steps of a path into events."""
        coding = coding_along(states)
        narrator = GenomeEventNamer(self.layout, coding, self.places)
        return Scenario(narrator, list(map(coding.encode, states)))

    def solved_scenario(self, problem: Problem[Any], path: Sequence[Any]) -> Scenario:
        """Group into events the steps of a path that an engine found in `problem`."""
        return Scenario(GenomeEventNamer(self.layout, problem.coding, self.places), path)

    def move(self, before: State, after: State) -> dict[str, Any]:
        """Describe one step, with the keys of a solution's `moves`."""
        layout = self.layout
        return describe_step(layout, layout.blocks(before, after), layout.blocks(after, before))

    def formatter(self, show_block: Callable[[Block], str]) -> StateFormatter | None:
        """Return a quick writer of successive genomes, if there is one for these steps."""
        return GenomeFormatter(self.layout, self.source, show_block)

    def convention(self, shape: str) -> str:
        """Say what a step is, and when two chromosomes of this `shape` are the same."""
        ends = "with fixed ends" if self.layout.capped else "equal to its mirror image"
        return f"a step is {self.step}; one {shape} chromosome, {ends}"


class DcjModel(RearrangementModel):
    """Double cut and join, on any number of linear and circular chromosomes."""

    noun, step = "DCJ", "a DCJ"
    needs_one_chromosome = False

    def coding_on(self, extremities: Sequence[int]) -> DcjCoding:
        return DcjCoding(self.layout, extremities)

    def preferred_moves(self, problem: Problem[Any], *, no_excision: bool) -> Moves[Any] | None:
        if problem.detours is not None:
            return None
        moves = CircleFreeMoves(problem.space, problem.coding)
        return (
            partial(moves_without_knots, moves, self.layout, problem.restore)
            if no_excision
            else moves
        )

    def convention(self, shape: str) -> str:
        return f"a step is a DCJ; {shape} chromosomes, each equal to its mirror image"


class ReversalModel(RearrangementModel):
    """Signed reversals, on one chromosome."""

    noun, step = "reversals", "a reversal"

    def coding_on(self, extremities: Sequence[int]) -> ReversalCoding:
        return ReversalCoding(self.layout, extremities)

    def coding(self, source: State) -> Any:
        coding = super().coding(source)
        # To clear a hurdle, a shortest path may break an adjacency that both genomes have.
        if breakpoint_graph(coding.encode(source)).unoriented:
            return self.whole_coding()
        return coding


class MitochondrialModel(RearrangementModel):
    """Inversions, transpositions, inverse transpositions and TDRLs, each within one region."""

    noun = "mitochondrial steps"
    step = "an inversion, a transposition, an inverse transposition or a TDRL, within one region"
    takes_detours = False

    @cached_property
    def regions(self) -> RegionCoding:
        """The regions in which the source differs from the target."""
        return RegionCoding(self.layout, self.source)

    def coding_on(self, extremities: Sequence[int]) -> ReversalCoding:
        return ReversalCoding(self.layout, extremities)

    def coding(self, source: State) -> RegionCoding:
        return self.regions if source == self.source else RegionCoding(self.layout, source)

    def bounds(self) -> tuple[int, int]:
        return self.regions.bounds()

    def best_known_path(self) -> list[State]:
        return list(map(self.regions.restore, self.regions.simplest_path()))

    def reverse_distance(self) -> dict[str, list[int] | None]:
        low, high = self.bounds()
        return {"way_back": list(self.regions.bounds(back=True)) if low == high else None}

    def preferred_moves(self, problem: Problem[Any], *, no_excision: bool) -> Moves[Any]:
        return self.regions.simplest_moves

    def narrator(self, problem: Problem[Any]) -> EventNamer[Any]:
        return RegionEventNamer(self.layout, problem.restore, self.places)

    def scenario(
        self, states: Sequence[State], coding_along: Callable[[Sequence[State]], Coding]
    ) -> Scenario:
        return RegionScenario(self.layout, states, self.places)

    def solved_scenario(self, problem: Problem[Any], path: Sequence[Any]) -> Scenario:
        return RegionScenario(self.layout, list(map(problem.restore, path)), self.places)

    def move(self, before: State, after: State) -> dict[str, Any]:
        return describe_region_step(self.layout, before, after)

    def formatter(self, show_block: Callable[[Block], str]) -> None:
        return None


MODELS: dict[str, type[RearrangementModel]] = {
    "dcj": DcjModel,
    "reversal": ReversalModel,
    "mitochondrial": MitochondrialModel,
}
"""The models, by the values of `--operations`."""
