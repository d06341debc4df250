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
    ours, our_tips = _adjacencies_and_tips(source, entries)
    theirs, their_tips = _adjacencies_and_tips(target, entries)
    return (
        list(_chain_contigs(source, _find_closing_joins(ours, theirs, our_tips))),
        list(_chain_contigs(target, _find_closing_joins(theirs, ours, their_tips))),
    )


def _adjacencies_and_tips(
    genome: Genome, entries: dict[str, int]
) -> tuple[dict[int, int], dict[int, int]]:
    """Return the partner of each shared extremity, and the tip of each that ends a contig.

    Contig i has the tips 2i and 2i + 1.
    """
    rows, tips = [], {}
    for number, (genes, circular) in enumerate(genome):
        if row := [entries[gene] for gene in genes if gene in entries]:
            rows.append((row, bool(circular)))
            if circular is None:
                tips[row[0]], tips[row[-1] ^ 1] = 2 * number, 2 * number + 1
    return partners_of(rows), tips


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
