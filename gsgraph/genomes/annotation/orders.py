"""From the records of a genome, or from a list of names, to its named genes in order."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from gsgraph.genomes.annotation import names
from gsgraph.genomes.annotation.genes import Gene, genes_of
from gsgraph.genomes.annotation.names import (
    Named,
    as_written,
    identifiers,
    in_organelle,
    spellings,
    symbols,
    unpaired_in_repeats,
)
from gsgraph.genomes.annotation.orthologs import Orthologs
from gsgraph.genomes.annotation.records import Feature, GeneList, GeneOrder, Organelle, Record
from gsgraph.genomes.annotation.vocabulary import MOST_GENES, organelle_with, vocabulary
from gsgraph.genomes.notation import Chromosome, as_name, name_of


def from_records(
    name: str, records: Sequence[Record], orthologs: Orthologs | None, file: str
) -> GeneOrder:
    placed = [genes_of(record) for record in records]
    unstated = [
        g for r, genes in zip(records, placed, strict=True) if not r.organelle for g in genes
    ]
    guess = organelle_with(list(map(spellings, unstated[: MOST_GENES + 1])))
    organelles = [record.organelle or guess for record in records]
    rows = list(map(_named, records, placed, organelles))
    every = [one for row in rows for one in row]

    by_name = [one for row, kind in zip(rows, organelles, strict=True) if not kind for one in row]
    if orthologs:
        by_name = _by_family(every, by_name, orthologs, [name, file])
    # One piece of a trans-spliced gene must not stand for the whole.
    scattered = {one.name: one.flaw for one in every if one.flaw in ("trans_spliced", "too_wide")}
    for one in every:
        one.flaw = scattered.get(one.name, one.flaw)

    doubts = [
        f"{record.name}, line {one.gene.features[0].line:,}: {doubt}"
        for record, row in zip(records, rows, strict=True)
        for one in row
        if (doubt := one.doubt or _doubt(one))
    ]
    genome = _in_order(name, rows, [record.circular for record in records])
    return replace(
        genome,
        organism=records[0].organism or None,
        doubts=doubts,
        annotated=True,
        organelle=organelles[0] if len(set(organelles)) == 1 else None,
        complete=all(record.complete for record in records),
        by_name=sum(not one.flaw for one in by_name),
    )


def from_order(order: GeneList, orthologs: Orthologs | None, file: str) -> GeneOrder:
    """Names stay as they are written, unless a table of orthologs has them."""
    if not orthologs:
        return GeneOrder(name=order.name, chromosomes=order.chromosomes)
    rows = [[Named(gene, gene.features[0].symbol) for gene in _genes(c)] for c in order.chromosomes]
    _by_family([one for row in rows for one in row], [], orthologs, [order.name, file])
    return _in_order(order.name, rows, [c.circular for c in order.chromosomes])


def organelle_of(genome: GeneOrder) -> Organelle | None:
    if genome.annotated or sum(len(c.genes) for c in genome.chromosomes) > MOST_GENES:
        return genome.organelle
    return organelle_with([[name_of(gene)] for c in genome.chromosomes for gene in c.genes])


def respelled(genome: GeneOrder, organelle: Organelle, but: Collection[str]) -> GeneOrder:
    """A list of names, with the usual ones in place of all `but` some."""
    known = vocabulary(organelle)
    rows = [in_organelle(_genes(c), organelle, genome.name) for c in genome.chromosomes]
    for one in (one for row in rows for one in row):
        word = one.gene.features[0].symbol
        if known.is_region(word) or (word in but and not (known.is_origin(word) or one.piece)):
            one.name, one.flaw, one.numbered = word, None, False
        one.tagged = False
    again = _in_order(genome.name, rows, [c.circular for c in genome.chromosomes])
    return replace(again, organelle=organelle, left_out=genome.left_out | again.left_out)


def _genes(chromosome: Chromosome) -> list[Gene]:
    return [
        Gene([Feature("gene", (), 0, name_of(word))], -1 if word[0] == "-" else 1, place, 1)
        for place, word in enumerate(chromosome.genes)
    ]


def _named(record: Record, genes: list[Gene], organelle: Organelle | None) -> list[Named]:
    if not organelle:
        return list(map(as_written, genes))
    named = in_organelle(genes, organelle, record.name)
    if organelle == "plastid":
        for one in unpaired_in_repeats([one for one in named if not one.flaw], record.length):
            one.flaw = "in_inverted_repeat"
    return named


def _by_family(
    genes: list[Named], by_name: list[Named], orthologs: Orthologs, genome: list[str]
) -> list[Named]:
    """Name `genes` by their families. Returns those of `by_name` that still go by their names."""
    keys = [[*identifiers(g.gene), *symbols(g.gene), g.name] for g in genes]
    listed = set()
    for one, family in zip(genes, orthologs.families_of(keys, genome), strict=True):
        if family is not None:
            one.name, one.tagged, one.numbered = as_name(family), False, False
            one.flaw = None if one.flaw == "unnamed" else one.flaw
            listed.add(id(one))
        elif orthologs.exhaustive:
            one.flaw = one.flaw or "no_ortholog"
    return [one for one in by_name if id(one) not in listed]


def _doubt(one: Named) -> str | None:
    if one.flaw == "no_strand":
        return f"{one.name} has no strand, and is left out"
    strands = {part.strand for feature in one.gene.features for part in feature.parts}
    if not one.flaw and strands >= {1, -1}:
        return f"{one.name} and its product lie on different strands; the product's is taken"
    return None


def _in_order(name: str, rows: list[list[Named]], shapes: list[bool | None]) -> GeneOrder:
    left_out: dict[str, dict[str, None]] = defaultdict(dict)
    spellings: dict[str, list[str]] = defaultdict(list)
    chromosomes, kept = [], []
    for row, circular in zip(rows, shapes, strict=True):
        for one in row:
            spellings[one.name] += names.spellings(one.gene)
            if one.flaw:
                left_out[one.flaw][one.name] = None
        if whole := _pieces_joined([one for one in row if not one.flaw]):
            genes = [f"-{one.name}" if one.gene.strand < 0 else one.name for one in whole]
            chromosomes.append(Chromosome(genes, circular))
            kept += whole
    return GeneOrder(
        name=name,
        chromosomes=chromosomes,
        left_out={reason: list(names) for reason, names in left_out.items()},
        spellings=dict(spellings),
        tagged={one.name: one.gene.size for one in kept if one.tagged},
        numbered=frozenset(one.name[3] for one in kept if one.numbered),
    )


def _pieces_joined(row: list[Named]) -> list[Named]:
    """The pieces of a split gene are one, where they follow each other."""

    def continues(one: Named, before: Named) -> bool:
        alike = (one.name, one.gene.strand) == (before.name, before.gene.strand)
        return one.piece and before.piece and alike

    return [one for i, one in enumerate(row) if not continues(one, row[i - 1])] or row[:1]
