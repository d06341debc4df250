"""Naming genes, with what is peculiar to mitochondria and plastids."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from gsgraph.core.text import quote_value
from gsgraph.genomes.annotation.genes import Gene
from gsgraph.genomes.annotation.records import Locus, Organelle
from gsgraph.genomes.annotation.sequences import anticodon_in, gene_product, reverse_complement
from gsgraph.genomes.annotation.vocabulary import (
    Trna,
    anticodons_in,
    isoacceptor_number,
    parse_trna,
    vocabulary,
)
from gsgraph.genomes.notation import Chromosome, flip_strand, name_of, to_gene_name

TWO_TRNA_AMINO_ACIDS = ("L", "S")
"""The amino acids that have two tRNAs in a mitochondrion."""
_PLANTS = {"trnM", "atp1", "ccmB", "matR"}
"""Beside one of these, a mitochondrion's trnfM is a gene of its own."""
LONGEST_TRNA = 250  # bases, without an intron
_UNINFORMATIVE = re.compile(
    r"(?i)((conserved|putative|predicted|probable|hypothetical|unknown|uncharacteri[sz]ed|unnamed"
    r"|protein|product|of|function|orf|gene|cds|none|null|n/?a)\b[ ,]*|[-.?])*"
)
_SERIAL = re.compile(r"(?i)(g|gp|gene|orf|cds|peg)[-_.]?[0-9]+|\w+_[a-z]*[0-9]{4,}")
_NUMBERED_COPY = re.compile(r"(.*[A-Za-z].*)_[1-9][0-9]?")


@dataclass
class NamedGene:
    gene: Gene
    name: str
    flaw: str | None = None
    tagged: bool = False
    """Whether its name is a mere tag."""
    piece: bool = False
    numbered: bool = False
    """Whether a bare number says which of two tRNAs it is."""
    doubt: str | None = None
    formerly: str | None = None
    """Its name without its sequence, if that is another."""
    locus: Locus | None = None


def symbols(gene: Gene) -> list[str]:
    return [feature.symbol for feature in gene.features if feature.symbol]


def products(gene: Gene) -> list[str]:
    return [feature.product for feature in gene.features if feature.product]


def identifiers(gene: Gene) -> list[str]:
    return [text for feature in gene.features for text in feature.identifiers]


def _remarks(gene: Gene) -> list[str]:
    return [text for feature in gene.features for text in feature.remarks]


def spellings(gene: Gene) -> list[str]:
    """List all that the file calls a gene, with its main name first."""
    return list(dict.fromkeys([*symbols(gene), *products(gene), *identifiers(gene)]))


def is_uninformative(text: str) -> bool:
    return bool(_UNINFORMATIVE.fullmatch(text))


def name_as_written(gene: Gene) -> NamedGene:
    """Name a gene by its symbol, else its product, else its tag.

    For a tRNA the product comes first, since annotators agree best on that.
    """
    is_trna = any(feature.kind == "tRNA" for feature in gene.features)
    texts = products(gene) + symbols(gene) if is_trna else symbols(gene) + products(gene)
    for text in texts:
        if not is_uninformative(text):
            tagged = bool(_SERIAL.fullmatch(text))
            copy = None if tagged else _NUMBERED_COPY.fullmatch(text)  # Prokka's x_1 and x_2
            return NamedGene(gene, to_gene_name(copy[1] if copy else text), gene.flaw, tagged)
    if tags := identifiers(gene):
        return NamedGene(gene, to_gene_name(tags[0]), gene.flaw, tagged=True)
    return NamedGene(gene, f"line_{gene.features[0].line}", gene.flaw or "unnamed")


def name_organelle_genes(
    genes: Sequence[Gene], organelle: Organelle, record: str, sequence: str = ""
) -> list[NamedGene]:
    """Give genes their standard names, where the vocabulary or the grammar of tRNAs knows them."""
    named = [_name_by_vocabulary(gene, organelle) for gene in genes]
    is_animal_like = organelle == "mitochondrion" and _PLANTS.isdisjoint(x.name for x in named)
    trnas = defaultdict(list)
    for one in named:
        if is_animal_like and one.name == "trnfM":
            one.name = "trnM"  # one tRNA both starts and lengthens proteins there
        if re.fullmatch("trnf?[A-Z]", one.name) and not one.flaw:
            trnas[one.name.removeprefix("trn")].append(one)

    for amino_acid, copies in trnas.items():
        _tell_copies_apart(copies, amino_acid, organelle, record, sequence)
        told_apart = any(trna.told_apart for one in copies for trna in _trnas(one.gene))
        if organelle == "mitochondrion" and (told_apart or amino_acid in TWO_TRNA_AMINO_ACIDS):
            _number_copies([one for one in copies if one.name == f"trn{amino_acid}"], named)
    if organelle == "plastid" and any(map(_has_intron, chain(*trnas.values()))):
        _name_glycines(trnas["G"])
    return named


def _tell_copies_apart(
    copies: list[NamedGene], amino_acid: str, organelle: Organelle, record: str, sequence: str
) -> None:
    """Add an anticodon or a number to the names of the tRNAs for one amino acid, if one is due."""
    usual = vocabulary(organelle).anticodons.get(amino_acid, [])
    in_sequence = [
        _read_anticodon(one.gene, sequence, usual) if len(usual) > 1 else None for one in copies
    ]
    if organelle == "plastid":
        _name_by_anticodon(copies, amino_acid, usual, in_sequence)
    elif amino_acid in TWO_TRNA_AMINO_ACIDS:
        _name_isoacceptors(copies, amino_acid, record, in_sequence)
    elif len({_anticodon(one.gene) for one in copies} - {None}) > 1:
        _name_by_anticodon(copies, amino_acid, [], in_sequence)


def _read_anticodon(trna: Gene, sequence: str, anticodons: list[str]) -> str | None:
    """Read a tRNA's anticodon from either strand, since the annotation may have the wrong one."""
    _, rna = gene_product(trna, sequence, proteins=False)
    return anticodon_in(rna, anticodons) or anticodon_in(reverse_complement(rna), anticodons)


def _number_copies(copies: list[NamedGene], row: list[NamedGene]) -> None:
    """Give copies numbers, as in `trnL#1`, by their neighbours, which no rotation changes."""
    row = [one for one in row if not one.flaw]

    def neighbours(one: NamedGene) -> list[str]:
        at = next(i for i, other in enumerate(row) if other is one)
        return [row[(at + step * one.gene.strand) % len(row)].name[:4] for step in (-1, 1, -2, 2)]

    if len(copies) > 1:
        for number, one in enumerate(sorted(copies, key=neighbours), 1):
            one.name += f"#{number}"


def _name_by_vocabulary(gene: Gene, organelle: Organelle) -> NamedGene:
    """Give a gene its standard name. A tRNA is named only by its amino acid here."""
    known, own = vocabulary(organelle), name_as_written(gene)
    first = next(iter(spellings(gene)), "")
    if known.is_origin(first) or known.is_region(first):
        return NamedGene(gene, to_gene_name(first), "no_gene")
    notes = [] if first else _remarks(gene)
    by_symbol, by_product, by_tag = (
        next(filter(None, (_usual_name(text, gene, organelle) for text in texts)), None)
        for texts in (symbols(gene), products(gene), identifiers(gene)[:1] or notes)
    )
    if not (name := by_symbol or by_product or by_tag):
        own.name = re.sub("(?i)^orf(?=[0-9])", "orf", own.name)
        return own
    doubt = None
    # A plant's three tRNAs with the anticodon CAU often all have the product tRNA-Met.
    alike = by_product == "trnM" and (name == "trnfM" or (name, organelle) == ("trnI", "plastid"))
    if by_symbol and by_product and by_symbol != by_product and not alike:
        name = by_product if organelle == "mitochondrion" and name[:3] == "trn" else by_symbol
        doubt = (
            f"{quote_value(first)} has the product {quote_value(products(gene)[0])}; read as {name}"
        )
    if name == "trnM" and _is_initiator(gene):
        name = "trnfM"
    return NamedGene(gene, name, gene.flaw, piece=known.is_piece(first), doubt=doubt)


def _usual_name(text: str, gene: Gene, organelle: Organelle) -> str | None:
    """Return the standard name that a text gives a gene, if it suits the gene's features."""
    kinds = {feature.kind for feature in gene.features}
    if "tRNA" not in kinds and (name := vocabulary(organelle).name_of(text)):
        return name
    if "CDS" in kinds or not (trna := parse_trna(text)):
        return None
    return f"trn{trna.amino_acid}"


def _is_initiator(gene: Gene) -> bool:
    return any(re.search(r"fMet|trnfM", text) for text in [*products(gene), *_remarks(gene)])


def _trnas(gene: Gene) -> Iterator[Trna]:
    return filter(None, map(parse_trna, [*spellings(gene), *_remarks(gene)]))


def _anticodons(gene: Gene) -> Iterator[str]:
    marked = [remark for remark in _remarks(gene) if "codon" in remark.lower() or len(remark) < 25]
    in_names = [trna.rest for trna in filter(None, map(parse_trna, spellings(gene)))]
    return anticodons_in([*in_names, *marked, *(trna.rest for trna in _trnas(gene))])


def _anticodon(gene: Gene) -> str | None:
    return next(_anticodons(gene), None)


def _name_by_anticodon(
    copies: list[NamedGene], amino_acid: str, usual: list[str], read: Sequence[str | None]
) -> None:
    """Add the anticodon to each tRNA's name.

    If the amino acid has one usual anticodon, that is taken where the record gives its codon, or
    nothing.
    """
    only = usual[0] if len(usual) == 1 else None
    for one, from_sequence in zip(copies, read, strict=True):
        stated = [from_sequence] if from_sequence else list(_anticodons(one.gene))[:2]
        if anticodon := only if not stated or only in stated else stated[0]:
            one.name = f"trn{amino_acid}-{anticodon}"


def _has_intron(trna: NamedGene) -> bool:
    return trna.gene.size > LONGEST_TRNA


def _name_glycines(copies: list[NamedGene]) -> None:
    """Name trnG-UCC by its intron, which trnG-GCC lacks in land plants. Many records swap them."""
    plain = [one for one in copies if not _has_intron(one)]
    renamed = [(one, "trnG-UCC", "has an") for one in copies if _has_intron(one)]
    if not any(one.name == "trnG-GCC" for one in plain):
        renamed += [(one, "trnG-GCC", "has no") for one in plain]
    for one, name, has in renamed:
        if one.name not in (name, "trnG"):
            one.doubt = f"{one.name} {has} intron; read as {name}"
        one.name = name


def _name_isoacceptors(
    copies: list[NamedGene], amino_acid: str, record: str, read: Sequence[str | None]
) -> None:
    """Name L1 and L2, or S1 and S2, by the anticodon that was `read`, or as the record says.

    A triplet is certain. A bare number gives the class in MITOS, but the place in the record in
    RefSeq. In MitoFinder it gives the order of discovery, and the first has none.
    """
    classes = [
        isoacceptor_number(amino_acid, [from_sequence] if from_sequence else _anticodons(one.gene))
        for one, from_sequence in zip(copies, read, strict=True)
    ]
    if any(read) and len(copies) == 2 and classes[0] == classes[1]:
        # One wrong base is likelier than a genome that cannot read half of these codons.
        copies[0].doubt = f"by the sequence both trn{amino_acid} are alike; the record is followed"
        _name_isoacceptors(copies, amino_acid, record, [None, None])
        return
    numbers = [next(filter(None, (t.number for t in _trnas(one.gene))), None) for one in copies]
    by_refseq = re.match("N[CW]_", record) or any(
        re.match("TRN|(?i:mt-t)", text) for one in copies for text in symbols(one.gene)
    )
    if not any(classes) and set(numbers) <= {1, 2} and not by_refseq:
        classes = numbers
        for one in copies:
            one.numbered = True
    elif len(copies) == 2 and Counter(classes)[None] == 1:
        other = 3 - max(filter(None, classes))
        classes = [stated or other for stated in classes]
    for one, stated in zip(copies, classes, strict=True):
        one.name = f"trn{amino_acid}{stated or ''}"


MIRROR_SLACK = 300  # bases by which two annotations of one repeat may differ
LEAST_PAIRS = 4


def unpaired_in_repeats(genes: Sequence[NamedGene], length: int) -> list[NamedGene]:
    """Find the genes that lie in an inverted repeat, but are annotated in only one of its copies.

    Another record may annotate the other copy, which would look like a move. The two copies of
    a repeated gene mirror each other, so their places have one sum, which gives the axis.
    """
    length = length or int(max((one.gene.place + one.gene.size for one in genes), default=1))
    by_name = defaultdict(list)
    for one in genes:
        by_name[one.name].append(one)
    twins = [copies for copies in by_name.values() if len(copies) == 2]
    pairs = [(a.gene.place, b.gene.place) for a, b in twins if a.gene.strand != b.gene.strand]

    def around_circle(a: float, b: float) -> float:
        return min((a - b) % length, (b - a) % length)

    def on_same_axis(pair: tuple[float, float]) -> list[tuple[float, float]]:
        return [other for other in pairs if around_circle(sum(other), sum(pair)) < MIRROR_SLACK]

    repeated = max(map(on_same_axis, pairs), key=len, default=[])
    if len(repeated) < LEAST_PAIRS:
        return []
    axis = sum(repeated[0]) / 2
    from_axis = [around_circle(place, axis) for place, _ in repeated]
    singles = [copies[0] for copies in by_name.values() if len(copies) == 1]
    return [
        x for x in singles if min(from_axis) < around_circle(x.gene.place, axis) < max(from_axis)
    ]


def flip_single_copy_region(chromosome: Chromosome, kept: Container[str]) -> Chromosome | None:
    """Return a plastome's other isomer, or None if no compared gene lies between its repeats."""
    genes, places = chromosome.genes, defaultdict(list)
    for place, gene in enumerate(genes):
        places[gene].append(place)

    def smaller_side(gene: str) -> tuple[int, ...]:
        i, j = sorted(places[gene] + places[flip_strand(gene)])
        sides = range(i + 1, j), [*range(j + 1, len(genes)), *range(i)]
        return min((tuple(p for p in side if name_of(genes[p]) in kept) for side in sides), key=len)

    inverted = [g for g in genes if genes.count(g) == genes.count(flip_strand(g)) == 1]
    regions = Counter(filter(None, map(smaller_side, inverted)))
    if not regions:
        return None
    [(region, _)] = regions.most_common(1)
    turned = list(genes)
    for place, opposite in zip(region, reversed(region), strict=True):
        turned[place] = flip_strand(genes[opposite])
    return Chromosome(turned, chromosome.circular)
