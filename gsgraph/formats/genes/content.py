"""Under `--genes all`, a gene that is merely annotated otherwise would count as lost and gained."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.problems.genomes.typed import Genome, copies, cut_to, name_of
from gsgraph.text import listing, plural

Pair = tuple[GeneOrder, GeneOrder]
_ABSENT = ("pseudogene", "no_gene")
_TRNA = re.compile(r"(trn[A-Z])(-[ACGU]{3}|#[0-9]+)?")
_CAU = {"trnM-CAU", "trnfM-CAU", "trnI-CAU"}


def unplaced(genome: GeneOrder) -> list[str]:
    """The genes that it has, but that are not in its order."""
    return [x for why, names in genome.left_out.items() if why not in _ABSENT for x in names]


def comparable(source: GeneOrder, target: GeneOrder) -> Pair:
    """Without the genes that either has no place for, and with `pooled` tRNAs."""
    if unsure := {*unplaced(source), *unplaced(target)}:
        source, target = (
            replace(g, chromosomes=cut_to(g.chromosomes, copies(g.chromosomes).keys() - unsure))
            for g in (source, target)
        )
    if names := pooled(source, target):
        return source.renamed(names), target.renamed(names)
    return source, target


def pooled(source: GeneOrder, target: GeneOrder) -> dict[str, str]:
    """A plastid's tRNAs that a record does not tell apart are copies of one gene.

    Those are all for one amino acid if one lacks its anticodon; and the three with the anticodon
    CAU if a record calls them all Met, as tRNAscan-SE does.
    """
    if "plastid" not in (source.organelle, target.organelle):
        return {}
    held = [copies(genome.chromosomes) for genome in (source, target)]
    names = {}
    if any(own["trnM-CAU"] > 1 and _CAU & own.keys() == {"trnM-CAU"} for own in held):
        names = dict.fromkeys(_CAU, "trn-CAU")
    trnas = [m for own in held for m in map(_TRNA.fullmatch, own) if m and m[0] not in names]
    bare = {trna[1] for trna in trnas if "-" not in trna[0]}
    return names | {trna[0]: trna[1] for trna in trnas if trna[1] in bare}


def notes(before: Pair, after: Pair) -> Iterator[str]:
    if names := sorted(set(pooled(*before).values())):
        yield f"Not told apart by both records, so matched as copies: {' '.join(names)}"
    ours, theirs = (
        _between(g.chromosomes, set(copies(o.chromosomes))) for g, o in (after, after[::-1])
    )
    swaps = [f"{ours[place]}/{theirs[place]}" for place in ours if place in theirs]
    if swaps and all(genome.annotated for genome in after):
        yield (
            "Deleted and inserted at one place, so perhaps one gene under two names: "
            f"{listing(swaps, 6)}"
        )


def _between(genome: Genome, others: set[str]) -> dict[frozenset[str], str]:
    """Each gene that the other genome lacks, by its two neighbours."""
    rows = ([name_of(gene) for gene in chromosome.genes] for chromosome in genome)
    triples = (triple for row in rows for triple in zip(row, row[1:], row[2:], strict=False))
    return {frozenset((left, right)): name for left, name, right in triples if name not in others}


def unnamed(genomes: list[GeneOrder]) -> Iterator[str]:
    tags = [tag for genome in genomes for tag in genome.tagged]
    if lone := sum(times == 1 for times in Counter(tags).values()):
        yield (
            f"{plural(lone, 'gene has', 'genes have')} no name, and can match nothing, so --genes "
            "all counts them as lost or gained. --orthologs says which genes are the same"
        )
