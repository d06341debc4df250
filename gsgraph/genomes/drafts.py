"""Join the contigs of drafts in the way that gives the least DCJ distance.

A chromosome that is neither circular nor linear is a contig here. The adjacency graph of two
genomes falls into cycles and paths. A path whose two ends are tips of contigs of one genome is
closed into a cycle, by joining those tips.
"""

from collections.abc import Iterator

from gsgraph.genomes.indels.completions import entries_of, partners_of
from gsgraph.genomes.notation import Chromosome, Genome, shared_single_copies


def join_contigs(source: Genome, target: Genome) -> tuple[Genome, Genome]:
    """Return both genomes with their contigs joined for the least DCJ distance.

    A tip stays open if no join would help. A chain that is not closed remains a contig.
    """
    entries = entries_of(shared_single_copies(source, target))
    adjacencies, tips = [], []
    for genome in source, target:
        rows = [[entries[gene] for gene in c.genes if gene in entries] for c in genome]
        adjacencies.append(
            partners_of((x, bool(c.circular)) for x, c in zip(rows, genome, strict=True) if x)
        )
        # Contig i has the tips 2i and 2i + 1.
        contigs = [(i, row) for i, row in enumerate(rows) if row and genome[i].circular is None]
        tips.append(
            {x: 2 * i + side for i, row in contigs for side, x in enumerate([row[0], row[-1] ^ 1])}
        )
    return (
        list(_chain_contigs(source, _find_closing_joins(adjacencies[0], adjacencies[1], tips[0]))),
        list(_chain_contigs(target, _find_closing_joins(adjacencies[1], adjacencies[0], tips[1]))),
    )


def _find_closing_joins(
    own: dict[int, int], other: dict[int, int], tips: dict[int, int]
) -> dict[int, int]:
    """Map each tip to the tip at the far end of its path, if that is in the same genome."""
    closings = {}
    for start, tip in tips.items():
        end = start
        while (across := other[end]) != end and own[across] != across:
            end = own[across]
        if across != end and across in tips:
            closings[tip] = tips[across]
    return closings


def _chain_contigs(genome: Genome, closings: dict[int, int]) -> Iterator[Chromosome]:
    """Yield the chromosomes that result when the tips are joined as `closings` says."""
    every, taken = range(2 * len(genome)), set()
    for first in sorted(every, key=closings.__contains__):  # open ends first
        genes: list[str] = []
        tip: int | None = first
        while tip is not None and tip // 2 not in taken:
            taken.add(tip // 2)
            genes += (genome[tip // 2].reverse() if tip % 2 else genome[tip // 2]).genes
            tip = closings.get(tip ^ 1)
        if genes:
            yield Chromosome(genes, genome[first // 2].circular if tip is None else True)
