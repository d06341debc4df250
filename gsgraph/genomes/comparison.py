"""The options under which two genomes are compared, once their genes are named alike."""

from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

from gsgraph.core.errors import InputError
from gsgraph.core.parsed_options import GenomeOptions
from gsgraph.core.text import quote_value
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.blocks import without_short_blocks
from gsgraph.genomes.drafts import join_contigs
from gsgraph.genomes.indels.all_genes import AllGenes
from gsgraph.genomes.model import SHAPES, Genomes
from gsgraph.genomes.notation import (
    Dropped,
    Genome,
    count_copies,
    have_the_same_genes,
    resolve_all_shapes,
    resolve_shapes,
    restrict_to,
    shared_single_copies,
)
from gsgraph.genomes.rearrangements.operations import MODELS


@dataclass(frozen=True)
class ComparisonOptions:
    """Which genes count, what a step is, and the shape that is forced on chromosomes."""

    genes: str = "shared"
    operations: str = "dcj"
    min_block: int = 1
    shape: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.min_block, int) or self.min_block < 1:
            raise InputError(f"--min-block must be 1 or more, not {quote_value(self.min_block)}")

    @classmethod
    def of(cls, options: GenomeOptions) -> Self:
        """Take the options on comparison, with defaults for those that were not given."""
        min_block = 1 if options.min_block is None else options.min_block
        return cls(options.genes or "shared", options.operations or "dcj", min_block, options.shape)

    def with_shape(self, genome: GeneOrder) -> GeneOrder:
        """Return a genome with the forced shape. No option closes a contig."""
        if genome.draft:
            circular = SHAPES.get(self.shape or "")
            rows = [
                c if c.circular is None else resolve_shapes([c], circular)[0]
                for c in genome.chromosomes
            ]
        else:
            [rows] = resolve_all_shapes(
                [genome.chromosomes], [genome.name], SHAPES.get(self.shape or "")
            )
        return replace(genome, chromosomes=rows)

    def genomes(self, source: GeneOrder, target: GeneOrder) -> tuple[Genome, Genome]:
        """Return both genomes with their shapes, without short blocks, and with contigs joined."""
        return self._prepare(source, target)[0]

    def instance(
        self, source: GeneOrder, target: GeneOrder, left_out: Dropped | None = None
    ) -> Genomes:
        """Return the instance of two genomes. `left_out` has the genes dropped so far."""
        rows, short = self._prepare(source, target)
        kind = AllGenes if self.genes == "all" and not have_the_same_genes(*rows) else Genomes
        return kind.from_genomes(
            *rows,
            operations=self.operations,
            shape=None if source.draft or target.draft else self.shape,
            names=(source.name, target.name),
            left_out={**(left_out or {}), "short_block": short},
        )

    def cost(self, source: GeneOrder, target: GeneOrder) -> tuple[int, int]:
        """Return a key by which namings rank: more shared genes first, then fewer steps."""
        instance = self.instance(source, target)
        return 0 if self.genes == "all" else -instance.n, instance.distance_bounds[1]

    def _prepare(
        self, source: GeneOrder, target: GeneOrder
    ) -> tuple[tuple[Genome, Genome], list[str]]:
        """Return what `genomes` does, and the genes of the short blocks."""
        start, goal = (self.with_shape(genome).chromosomes for genome in (source, target))
        short: set[str] = set()
        if self.min_block > 1:
            [merged] = without_short_blocks(start, goal, [self.min_block])
            short = shared_single_copies(start, goal).difference(chain(*merged.blocks.values()))
            if short and not merged.blocks:
                raise InputError(
                    f"{source.name} and {target.name} share no run of {self.min_block:,} genes; "
                    "lower --min-block"
                )
            start, goal = (
                restrict_to(rows, count_copies(rows).keys() - short) for rows in (start, goal)
            )
        if source.draft or target.draft:
            start, goal = self._join_contigs(start, goal, (source, target))
        return (start, goal), list(short)

    def _join_contigs(
        self, start: Genome, goal: Genome, pair: tuple[GeneOrder, GeneOrder]
    ) -> tuple[Genome, Genome]:
        """Join contigs for the least distance, and close what must be a circle."""
        start, goal = join_contigs(start, goal)
        shared = shared_single_copies(start, goal)
        pieces = [restrict_to(rows, shared) for rows in (start, goal)]
        in_one_piece = [c.circular for rows in pieces for c in rows] == [None, None]
        closed = in_one_piece and (self.shape == "circular" or self.operations != "dcj")
        start, goal = resolve_shapes(start, None, closed), resolve_shapes(goal, None, closed)
        if self.operations == "dcj" or not shared:
            return start, goal
        for genome, rows in zip(pair, pieces, strict=True):
            if genome.draft and len(rows) > 1:
                raise InputError(
                    f"joined for the least distance, the contigs of {genome.name} are still in "
                    f"{len(rows):,} pieces, and {MODELS[self.operations].noun} take one; "
                    "--operations dcj takes any number"
                )
        # A draft does not say from which end it is read.
        readings = start, [c.reverse() for c in start]
        keys: dict[str, Any] = {"operations": "reversal", "names": (pair[0].name, pair[1].name)}
        return min(readings, key=lambda x: Genomes.from_genomes(x, goal, **keys).distance), goal
