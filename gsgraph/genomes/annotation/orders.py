"""From the records of a genome, or from a list of names, to its named genes in order."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, pairwise
from typing import Self

from gsgraph.core.errors import InputError
from gsgraph.core.options import choices_of
from gsgraph.core.parsed_options import GenomeOptions
from gsgraph.core.text import format_names, plural
from gsgraph.core.values import check_choice
from gsgraph.genomes.annotation import names
from gsgraph.genomes.annotation.genes import Gene, assemble_genes
from gsgraph.genomes.annotation.names import (
    NamedGene,
    identifiers,
    name_as_written,
    name_organelle_genes,
    products,
    spellings,
    symbols,
    unpaired_in_repeats,
)
from gsgraph.genomes.annotation.orthologs import Orthologs, read_orthologs
from gsgraph.genomes.annotation.records import (
    Feature,
    GeneList,
    GeneOrder,
    Locus,
    Organelle,
    Record,
    role_of,
    signed_genes,
)
from gsgraph.genomes.annotation.sequences import gene_product
from gsgraph.genomes.annotation.vocabulary import MOST_GENES, guess_organelle, vocabulary
from gsgraph.genomes.notation import Chromosome, name_of, to_gene_name


@dataclass(frozen=True)
class ReadingOptions:
    """What the options say of how genomes are read."""

    orthologs: Orthologs | None = None
    match: str = "auto"
    draft: bool | None = None
    shape: str | None = None
    encoding: str | None = None

    @classmethod
    def of(cls, options: GenomeOptions) -> Self:
        table, encoding = options.orthologs, options.encoding
        match = options.match or "auto"
        check_choice("--match", match, choices_of("match"))
        if table is not None and match == "sequence":
            raise InputError("give --orthologs or --match sequence, not both")
        orthologs = None if table is None else read_orthologs(table, encoding)
        return cls(orthologs, match, options.draft, options.shape, encoding)

    def takes_proteins(self, organelle: Organelle | None) -> bool:
        automatic = self.match == "auto" and not (organelle or self.orthologs)
        return automatic or self.match == "sequence"


def from_records(
    name: str, records: Sequence[Record], reading: ReadingOptions, file: str
) -> GeneOrder:
    """Build the gene order of one genome from its annotated records."""
    genes_by_record = [assemble_genes(record) for record in records]
    organelles = _organelles_of(records, genes_by_record)
    doubts: list[str] = []
    rows = [
        _name_genes(record, genes, organelle, reading, doubts)
        for record, genes, organelle in zip(records, genes_by_record, organelles, strict=True)
    ]
    all_genes = list(chain.from_iterable(rows))
    in_orthologs = set()  # the ids of the genes that the table of orthologs names
    if reading.orthologs:
        in_orthologs = _name_by_orthologs(all_genes, reading.orthologs, [name, file])
    _leave_out_all_pieces(all_genes)

    is_contig = _find_contigs(records, organelles, reading)
    genome = _make_gene_order(name, rows, _shapes_of(records, is_contig, reading))
    named_as_written = 0
    for record, row, organelle in zip(records, rows, organelles, strict=True):
        for one in row:
            if doubt := one.doubt or _doubt(one):
                doubts.append(f"{record.name}, line {one.gene.features[0].line:,}: {doubt}")
            if not (organelle or one.flaw or id(one) in in_orthologs):
                named_as_written += 1
    renamed = [(x.formerly, x.name) for x in all_genes if x.formerly and id(x) not in in_orthologs]
    return replace(
        genome,
        organism=records[0].organism or None,
        strain=records[0].strain or None,
        draft=any(is_contig),
        doubts=doubts,
        by_sequence=[
            f"{old} is {new} by its anticodon" for old, new in renamed if _has_anticodon(new)
        ],
        formerly=dict(renamed),
        labels={record.name: record.label for record in records if record.label},
        passed_over=list(_describe_skipped(records, genes_by_record)),
        annotated=True,
        sequenced=any(locus.protein or locus.rna for locus in genome.loci),
        organelle=organelles[0] if len(set(organelles)) == 1 else None,
        complete=all(record.complete for record in records),
        by_name=named_as_written,
        listed=len(in_orthologs),
    )


def _organelles_of(
    records: Sequence[Record], genes_by_record: Sequence[list[Gene]]
) -> list[Organelle | None]:
    """Return each record's organelle. Those that state none share a guess from their genes."""
    unstated: list[Gene] = []
    for record, genes in zip(records, genes_by_record, strict=True):
        if not record.organelle:
            unstated += genes
    guess = guess_organelle(list(map(spellings, unstated[: MOST_GENES + 1])))
    return [record.organelle or guess for record in records]


def _leave_out_all_pieces(genes: Sequence[NamedGene]) -> None:
    """Leave out every gene with the name of a scattered one, as a piece is not the whole."""
    scattered = {one.name: one.flaw for one in genes if one.flaw in ("trans_spliced", "too_wide")}
    for one in genes:
        one.flaw = scattered.get(one.name, one.flaw)


def _shapes_of(
    records: Sequence[Record], is_contig: Sequence[bool], reading: ReadingOptions
) -> list[bool | None]:
    """Return whether each record is circular, or None. In a draft, only contigs get None."""
    if not any(is_contig):
        return [record.circular for record in records]
    return [
        None if contig else bool(record.circular) or reading.shape == "circular"
        for record, contig in zip(records, is_contig, strict=True)
    ]


def from_order(order: GeneList, reading: ReadingOptions, file: str) -> GeneOrder:
    """Build a gene order from a list. Only a table of orthologs changes its names."""
    genome = GeneOrder(name=order.name, chromosomes=order.chromosomes, loci=order.loci)
    if reading.orthologs:
        rows = [
            [NamedGene(g, g.features[0].symbol) for g in _genes_from_names(c)]
            for c in order.chromosomes
        ]
        listed = _name_by_orthologs(list(chain(*rows)), reading.orthologs, [order.name, file])
        shapes = [c.circular for c in order.chromosomes]
        genome = replace(_make_gene_order(order.name, rows, shapes), listed=len(listed))
    if order.draft and reading.draft is None:
        return replace(genome, draft=True)
    if not reading.draft or all(c.circular for c in genome.chromosomes):
        return genome
    contigs = [c._replace(circular=c.circular or None) for c in genome.chromosomes]
    return replace(genome, chromosomes=contigs, draft=True)


def _find_contigs(
    records: Sequence[Record], organelles: Sequence[Organelle | None], reading: ReadingOptions
) -> list[bool]:
    """Return which records are contigs. A single record is none if the options give its shape."""
    if reading.draft is not None or (len(records) == 1 and reading.shape):
        return [bool(reading.draft) and not record.circular for record in records]
    unclosed = [not (r.circular or (r.complete and r.replicon)) for r in records]
    kinds = Counter(compress(organelles, unclosed))
    prokaryote = any(record.prokaryote for record in records)
    return [
        is_open and (record.contig or (kinds[organelle] > 1 and bool(organelle or prokaryote)))
        for record, organelle, is_open in zip(records, organelles, unclosed, strict=True)
    ]


def _has_anticodon(trna: str) -> bool:
    """Return whether a tRNA is named by its anticodon, and not only numbered as a copy."""
    return "#" not in trna and trna[4:] != ""


def _describe_skipped(
    records: Sequence[Record], genes_by_record: Sequence[list[Gene]]
) -> Iterator[str]:
    """Describe the features and records that hold no gene, with the names that only they have."""
    others = [f for record in records for f in record.features if not role_of(f.kind)]
    known = {f.symbol for genes in genes_by_record for gene in genes for f in gene.features} | {""}
    for kind, times in Counter(feature.kind for feature in others).most_common():
        lone = dict.fromkeys(f.symbol for f in others if f.kind == kind and f.symbol not in known)
        yield f"{times:,} {kind}" + (f" ({format_names(list(lone))})" if lone else "")
    if empty := [
        record.name for record, genes in zip(records, genes_by_record, strict=True) if not genes
    ]:
        yield f"{plural(len(empty), 'record')} with no gene ({format_names(empty)})"


def organelle_of(genome: GeneOrder) -> Organelle | None:
    if genome.annotated or sum(len(c.genes) for c in genome.chromosomes) > MOST_GENES:
        return genome.organelle
    return guess_organelle([[name_of(gene)] for c in genome.chromosomes for gene in c.genes])


def is_animal_mitochondrion(genome: GeneOrder) -> bool:
    """Check for a mitochondrion with none of the genes of plants, fungi and protists."""
    if organelle_of(genome) != "mitochondrion":
        return False
    names = {vocabulary("mitochondrion").name_of(name_of(gene)) for gene in signed_genes(genome)}
    return all(re.fullmatch("atp[68]|cob|cox.|nad[1-6]L?|rrn[LS]", name) for name in names if name)


def use_standard_names(genome: GeneOrder, organelle: Organelle, keep: Collection[str]) -> GeneOrder:
    """Give a list of organelle genes the standard names, except for the names in `keep`."""
    known = vocabulary(organelle)
    rows = [
        name_organelle_genes(_genes_from_names(c), organelle, genome.name)
        for c in genome.chromosomes
    ]
    for one in (one for row in rows for one in row):
        word = one.gene.features[0].symbol
        if known.is_region(word) or (word in keep and not (known.is_origin(word) or one.piece)):
            one.name, one.flaw, one.numbered = word, None, False
        one.tagged = False
    again = _make_gene_order(genome.name, rows, [c.circular for c in genome.chromosomes])
    left_out = genome.left_out | again.left_out
    return replace(again, organelle=organelle, draft=genome.draft, left_out=left_out)


def _genes_from_names(chromosome: Chromosome) -> list[Gene]:
    """Make genes of a list of signed names, with their positions for places."""
    return [
        Gene([Feature("gene", (), 0, name_of(word))], -1 if word[0] == "-" else 1, place, 1)
        for place, word in enumerate(chromosome.genes)
    ]


def _name_genes(
    record: Record,
    genes: list[Gene],
    organelle: Organelle | None,
    reading: ReadingOptions,
    doubts: list[str],
) -> list[NamedGene]:
    """Name the genes of a record, and give each its locus."""
    proteins = reading.takes_proteins(organelle)
    needed = proteins or (organelle and reading.match != "names")
    sequence = _usable_sequence(record, genes, doubts) if needed and genes else ""
    if organelle:
        named = _name_in_organelle(record, genes, organelle, sequence)
    else:
        named = list(map(name_as_written, genes))
    for one in named:
        gene = one.gene
        made = gene_product(gene, sequence, proteins=proteins) if needed else ("", "")
        called = [*identifiers(gene), *symbols(gene), *products(gene)]
        symbol = one.name if organelle else to_gene_name("".join(symbols(gene)[:1]))
        one.locus = Locus(record.name, gene.start, gene.end, gene.size, symbol, called, *made)
        if one.flaw == "unnamed" and proteins and any(made):
            one.flaw, one.tagged = None, True
    # An assembly of a circle often ends with what it starts with.
    ends = [one for one in named if not one.flaw]
    if len(ends) > 2 and (organelle or (record.circular and symbols(ends[0].gene))):
        first, last = ends[0], ends[-1]
        if (first.name, first.gene.strand) == (last.name, last.gene.strand):
            first.piece = last.piece = True
    return named


def _name_in_organelle(
    record: Record, genes: list[Gene], organelle: Organelle, sequence: str
) -> list[NamedGene]:
    """Name an organelle's genes, and note where the sequence overrules the record."""
    named = name_organelle_genes(genes, organelle, record.name, sequence)
    if sequence:
        for one, stated in zip(
            named, name_organelle_genes(genes, organelle, record.name), strict=True
        ):
            one.formerly = None if stated.name == one.name else stated.name
    if organelle == "plastid":
        for one in unpaired_in_repeats([one for one in named if not one.flaw], record.length):
            one.flaw = "in_inverted_repeat"
    return named


def _usable_sequence(record: Record, genes: list[Gene], doubts: list[str]) -> str:
    """Return a record's sequence if it fits the annotation, and else add a doubt."""
    sequence = record.read_sequence()
    needed = record.length or max(gene.start + 1 for gene in genes)
    if sequence and (len(sequence) < needed or 0 < record.length < len(sequence)):
        doubts.append(
            f"{record.name}, line {record.line:,}: the sequence has {len(sequence):,} bases and "
            f"the annotation {needed:,}, so the sequence is not used"
        )
        return ""
    return sequence


def _name_by_orthologs(genes: list[NamedGene], orthologs: Orthologs, genome: list[str]) -> set[int]:
    """Name `genes` by their families, and return the `id` of each that the table lists."""
    keys = [[*identifiers(g.gene), *symbols(g.gene), g.name, g.formerly or g.name] for g in genes]
    listed = set()
    for one, family in zip(genes, orthologs.families_of(keys, genome), strict=True):
        if family is not None:
            one.name, one.tagged, one.numbered = to_gene_name(family), False, False
            one.flaw = None if one.flaw == "unnamed" else one.flaw
            listed.add(id(one))
        elif orthologs.exhaustive:
            one.flaw = one.flaw or "no_ortholog"
    return listed


def _doubt(one: NamedGene) -> str | None:
    """Say what is wrong with a gene's strand, if anything."""
    if one.flaw == "no_strand":
        return f"{one.name} has no strand, and is left out"
    strands = {part.strand for feature in one.gene.features for part in feature.parts}
    if not one.flaw and strands >= {1, -1}:
        return f"{one.name} and its product lie on different strands; the product's is taken"
    return None


def _make_gene_order(
    name: str, rows: list[list[NamedGene]], shapes: list[bool | None]
) -> GeneOrder:
    """Build a gene order from the named genes of each chromosome."""
    left_out: dict[str, dict[str, None]] = defaultdict(dict)
    spellings: dict[str, list[str]] = defaultdict(list)
    chromosomes, kept = [], []
    for row, circular in zip(rows, shapes, strict=True):
        for one in row:
            spellings[one.name] += names.spellings(one.gene)
            if one.flaw:
                left_out[one.flaw][one.name] = None
        if whole := _join_pieces([one for one in row if not one.flaw]):
            genes = [f"-{one.name}" if one.gene.strand < 0 else one.name for one in whole]
            chromosomes.append(Chromosome(genes, circular))
            kept += whole
    return GeneOrder(
        name=name,
        chromosomes=chromosomes,
        left_out={reason: list(names) for reason, names in left_out.items()},
        spellings=dict(spellings),
        loci=[one.locus for one in kept if one.locus],
        tagged={one.name: one.gene.size for one in kept if one.tagged},
        numbered=frozenset(one.name[3] for one in kept if one.numbered),
    )


def _join_pieces(row: list[NamedGene]) -> list[NamedGene]:
    """Merge the pieces of a split gene where they follow each other, also across the origin."""

    def continues(one: NamedGene, before: NamedGene) -> bool:
        alike = (one.name, one.gene.strand) == (before.name, before.gene.strand)
        return one.piece and before.piece and alike

    if not row:
        return []
    starts = [i for i, one in enumerate(row) if not continues(one, row[i - 1])] or [0]
    for start, stop in pairwise([*starts, starts[0] + len(row)]):
        if stop - start > 1:
            first, *rest = (row[i % len(row)] for i in range(start, stop))
            first.doubt = f"{stop - start} adjacent pieces of {first.name} are read as one gene"
            if first.locus:
                size = first.gene.size + sum(one.gene.size for one in rest)
                first.locus = first.locus._replace(end=rest[-1].gene.end, size=size)
    return [row[start] for start in starts]
