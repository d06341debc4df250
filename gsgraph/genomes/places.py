"""Where the genes of an instance lie in their files, and so where an event takes place."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from gsgraph.core.text import and_more
from gsgraph.genomes.annotation.records import GeneOrder, Locus, signed_genes
from gsgraph.genomes.layout import Layout

STRETCHES_SHOWN = 2


class Stretch(NamedTuple):
    """Counted from 1, with both ends. Across the origin, the end is less than the start."""

    record: str
    start: int
    end: int

    def __str__(self) -> str:
        return f"{self.record}:{self.start:,}" + (
            f"–{self.end:,}" if self.end != self.start else ""
        )


class Place(NamedTuple):
    stretches: list[Stretch]
    bases: int | None
    """Of the genes that move, with what lies between them. None for an event that only cuts."""

    def to_dict(self) -> dict[str, Any]:
        return {"place": [stretch._asdict() for stretch in self.stretches], "bases": self.bases}

    def __str__(self) -> str:
        shown = ", ".join(map(str, self.stretches[:STRETCHES_SHOWN]))
        size = "" if self.bases is None else f" ({self.bases:,} bp)"
        return shown + and_more(len(self.stretches) - STRETCHES_SHOWN) + size


class _LocatedGene(NamedTuple):
    side: int
    rank: int
    """Among the genes that are compared."""
    locus: Locus
    forwards: bool
    """Whether the file reads it as the layout does."""

    def precedes_by(self, other: "_LocatedGene", genes: int) -> bool:
        """Return whether `other` lies exactly so many genes further on in the same record."""
        together = (self.side, self.locus.record) == (other.side, other.locus.record)
        return together and other.rank - self.rank == genes


def _span_of(first: Locus, last: Locus) -> tuple[Stretch, int]:
    """Return the stretch from one gene to another of its record, and its number of bases."""
    stretch = Stretch(first.record, first.start + 1, last.end)
    if first is last:
        return stretch, first.size
    # Either gene may cross the origin, so their own sizes are added to what lies between them.
    return stretch, first.size + (last.start - first.end) + last.size


class Places:
    """The coordinates of the genes: in the source, or else in the target. Copies have none."""

    def __init__(self, layout: Layout, ends: Sequence[GeneOrder]) -> None:
        self._layout, self._ends = layout, ends

    def __bool__(self) -> bool:
        return bool(self._ends and self._ends[0].loci)

    @cached_property
    def _genes_by_side(self) -> list[dict[int, _LocatedGene]]:
        """For the source and for the target, the place of each gene by its number."""
        entries, sides = self._layout.entries, []
        for side, genome in enumerate(self._ends):
            placed = zip(signed_genes(genome), genome.loci, strict=False)
            kept = enumerate((entries[gene], locus) for gene, locus in placed if gene in entries)
            sides.append({end // 2: _LocatedGene(side, i, x, end % 2 == 0) for i, (end, x) in kept})
        return sides

    def record_names(self, side: int, genes: Iterable[int]) -> list[str]:
        """Return what the source (0) or the target (1) calls the records of these genes."""
        placed = self._genes_by_side[side] if self._ends else {}
        records = dict.fromkeys(placed[gene].locus.record for gene in genes if gene in placed)
        return [self._ends[side].labels.get(record, record) for record in records]

    def locate_blocks(self, ends: Sequence[int]) -> Place | None:
        """Return the place of some blocks, given by their sorted extremities."""
        blocks = zip(ends[::2], ends[1::2], strict=True)
        runs = sorted(run for a, b in blocks for run in self._unbroken_runs(a // 2, b // 2))
        merged: list[tuple[_LocatedGene, _LocatedGene]] = []
        for first, last in runs:
            if merged and merged[-1][1].precedes_by(first, 1):
                first, _ = merged.pop()
            merged.append((first, last))

        stretches, bases = [], 0
        for run in merged:
            stretch, size = _span_of(*(gene.locus for gene in run))
            stretches.append(stretch)
            bases += size
        return Place(stretches, bases) if stretches else None

    def _unbroken_runs(self, left: int, right: int) -> list[tuple[_LocatedGene, _LocatedGene]]:
        """Return the first and last gene of each piece of a block that is unbroken in its file.

        A block that is broken, or whose end has no place, is halved until its pieces are not.
        """
        first, last = self._locate(left), self._locate(right)
        if first and last:
            genes_apart = right - left if first.forwards else left - right
            if first.precedes_by(last, genes_apart):
                return [(min(first, last), max(first, last))]
        if left == right:
            return []
        middle = (left + right) // 2
        return self._unbroken_runs(left, middle) + self._unbroken_runs(middle + 1, right)

    def locate_cuts(self, cuts: Iterable[tuple[int, int]]) -> Place | None:
        """Return the place of some cut adjacencies.

        A cut lies between its two genes. If they are not neighbours in the file, it lies at the
        edge of each.
        """
        stretches = []
        for cut in cuts:
            sides = []  # each gene, with the base at which it is cut
            for end in set(cut):
                if gene := self._locate(end // 2):
                    is_right_end = end % 2 == gene.forwards
                    sides.append((gene, gene.locus.end if is_right_end else gene.locus.start + 1))
            sides.sort()
            genes, bases = [gene for gene, _ in sides], [base for _, base in sides]
            if len(genes) == 2 and genes[0].precedes_by(genes[1], 1):
                stretches.append(Stretch(genes[0].locus.record, min(bases), max(bases)))
            else:
                stretches += (Stretch(gene.locus.record, base, base) for gene, base in sides)
        return Place(stretches, None) if stretches else None

    def _locate(self, gene: int) -> _LocatedGene | None:
        return next((side[gene] for side in self._genes_by_side if gene in side), None)
