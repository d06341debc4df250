"""Blocks, which are the runs of genes that two genomes share, and genes that belong to none."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gsgraph.genomes.indels.completions import entries_of, partners_of
from gsgraph.genomes.notation import (
    Genome,
    count_copies,
    flip_strand,
    name_of,
    restrict_to,
    shared_single_copies,
)


class MergedBlocks(NamedTuple):
    """Two genomes in which one gene of each block stands for all."""

    source: Genome
    target: Genome
    blocks: dict[str, list[str]]

    @property
    def genes(self) -> int:
        return sum(map(len, self.blocks.values()))


def without_short_blocks(
    source: Genome, target: Genome, least: Sequence[int]
) -> Iterator[MergedBlocks]:
    """Yield, for each of some rising lengths, the genomes with only blocks of that length or more.

    The shortest blocks go first, since the blocks on both sides of one may then merge into a longer
    one.
    """
    merged = _merge_blocks(
        source, target, {name: [name] for name in shared_single_copies(source, target)}
    )
    for length in least:
        while (shortest := min(map(len, merged.blocks.values()), default=length)) < length:
            longer = {name: genes for name, genes in merged.blocks.items() if len(genes) > shortest}
            merged = _merge_blocks(merged.source, merged.target, longer)
        yield merged


def _merge_blocks(source: Genome, target: Genome, blocks: dict[str, list[str]]) -> MergedBlocks:
    """Restrict two genomes to `blocks`, and merge the blocks that are adjacent in both."""
    source, target = restrict_to(source, blocks), restrict_to(target, blocks)
    next_in_target: dict[str, str] = {}
    for genes, circular in target:
        for left, right in pairwise(genes + genes[:1] if circular else genes):
            next_in_target[left] = right
            next_in_target[flip_strand(right)] = flip_strand(left)
    merged = {}
    for genes, circular in source:
        starts = [i for i, gene in enumerate(genes) if next_in_target.get(genes[i - 1]) != gene]
        if not (circular and starts):  # only on a broken circle may a run pass the first gene
            starts = sorted({0, *starts})
        twice_around = list(map(name_of, genes)) * 2
        for start, stop in pairwise([*starts, starts[0] + len(genes)]):
            names = twice_around[start:stop]
            merged[names[0]] = [gene for name in names for gene in blocks[name]]
    return MergedBlocks(restrict_to(source, merged), restrict_to(target, merged), merged)


# --- Genomes that have the same genes, as the columns of an array.

MANY_GENES = 50  # among fewer, a gene may well have moved alone


def adjacency_matrix(genomes: Sequence[Genome]) -> tuple[list[str], Any]:
    """Return the genes, and a matrix of the neighbour of each extremity in each genome.

    The last row stands for the missing neighbour of a telomere.
    """
    import numpy as np

    names = list(count_copies(genomes[0]))
    entries = entries_of(names)
    telomere = len(entries)
    partners = np.full((telomere + 1, len(genomes)), telomere, np.min_scalar_type(telomere))
    for column, genome in enumerate(genomes):
        adjacencies = partners_of(
            ([entries[gene] for gene in c.genes], bool(c.circular)) for c in genome
        )
        ends, others = (np.fromiter(side, np.intp) for side in (adjacencies, adjacencies.values()))
        partners[ends, column] = np.where(ends == others, telomere, others)
    return names, partners


def find_stray_genes(names: list[str], one: Any, others: Any) -> tuple[Any, Any]:
    """Return two masks of suspect genes, by gene and other genome.

    The first marks the genes that have no neighbour in common with the genome `one`, although many
    genes have. The second marks the tRNAs that are only inverted in place.
    """
    import numpy as np

    tails, heads = one[:-1:2, None], one[1::2, None]
    lone = (others[:-1:2] != tails) & (others[1::2] != heads)
    turned = (others[:-1:2] == heads) & (others[1::2] == tails)
    trnas = np.array([name[:3].lower() == "trn" for name in names])[:, None]
    return lone & ~lone.all(axis=0) & (len(names) >= MANY_GENES), lone & turned & trnas
