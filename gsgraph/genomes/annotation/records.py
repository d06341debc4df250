"""What a file says of a genome, before its genes are placed and named, and after."""

import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, Literal, NamedTuple, Self

from gsgraph.genomes import notation
from gsgraph.genomes.notation import Chromosome, Genome

Organelle = Literal["mitochondrion", "plastid"]
Role = Literal["gene", "transcript", "product"]
"""A product is a CDS or an RNA. The other two enclose one."""

_GENES = ("gene", "pseudogene", "ncRNA_gene", "tRNA_gene", "rRNA_gene", "protein_coding_gene")
_TRANSCRIPTS = ("mRNA", "transcript", "pseudogenic_transcript")
_NO_PRODUCTS = ("misc_RNA", "precursor_RNA")


class Part(NamedTuple):
    """An unbroken stretch, counted from 0 and without its end. The strand is 1, -1 or 0.

    Across the origin, it may end past the record's length, or before its own start.
    """

    start: int
    end: int
    strand: int


class Feature(NamedTuple):
    kind: str
    parts: tuple[Part, ...]
    """Those that lie on this record, from 5' to 3'."""
    line: int
    symbol: str = ""
    product: str = ""
    identifiers: tuple[str, ...] = ()
    """Locus tags, accessions and the like, the fittest for a name first."""
    remarks: tuple[str, ...] = ()
    """Free text that may hold a codon or an anticodon."""
    pseudo: bool = False
    trans_spliced: bool = False
    translation: str = ""
    phase: int = 0
    """How many bases come before its first whole codon."""
    operon: bool = False
    """Whether it is a transcript, or a so-called gene, that holds several genes."""


@dataclass(kw_only=True)
class Record:
    """One chromosome, plasmid or contig."""

    name: str
    line: int
    read_features: Callable[[], list[Feature]] = field(repr=False)
    """Called only if the record is asked about, so a fault in another one refuses nothing."""
    read_sequence: Callable[[], str] = field(repr=False, default=str)
    other_names: tuple[str, ...] = ()
    length: int = 0
    circular: bool | None = None
    organism: str = ""
    strain: str = ""
    organelle: Organelle | None = None
    replicon: bool = False
    """Whether it says that it is one chromosome, plasmid or segment of a genome."""
    label: str = ""
    """What it calls that chromosome or plasmid."""
    complete: bool = False
    contig: bool = False
    """Whether it says that it is a piece of an unfinished assembly."""
    prokaryote: bool = False

    @cached_property
    def features(self) -> list[Feature]:
        return self.read_features()


class Locus(NamedTuple):
    """Where a gene lies, counted from 0 and without its end, and what it is made of."""

    record: str
    start: int
    end: int
    """Across the origin, it is less than the start."""
    size: int
    symbol: str = ""
    spellings: Sequence[str] = ()
    """All that the file calls it, its tag first."""
    protein: str = ""
    rna: str = ""


class GeneList(NamedTuple):
    """A genome from a format that holds names, strands and order, and at most their places."""

    name: str
    chromosomes: Genome
    loci: Sequence[Locus] = ()
    draft: bool = False
    """Whether it says that its chromosomes of no shape are contigs."""


def role_of(kind: str) -> Role | None:
    """Return the role of a kind of feature, or None if it is no part of a gene."""
    if kind in _GENES:
        return "gene"
    if kind in _TRANSCRIPTS:
        return "transcript"
    is_product = kind == "CDS" or (kind.endswith("RNA") and kind not in _NO_PRODUCTS)
    return "product" if is_product else None


def names_a_contig(text: str) -> bool:
    """Recognize a contig by the words of assemblers, or by the accession of a shotgun project."""
    words = r"(?i:contig(?!u)|scaffold|(?<![a-z])(?:node|ctg|scf|scaf|tig)[-_]?[0-9])"
    return bool(re.search(rf"{words}|\bk[0-9]+_[0-9]|(?:^|NZ_)[A-Z]{{4,6}}[0-9]{{8,}}", text))


def organelle_in(text: str) -> Organelle | None:
    if "mitochondri" in text.lower():
        return "mitochondrion"
    return "plastid" if "plast" in text.lower().replace("kinetoplast", "") else None


@dataclass(frozen=True, kw_only=True, repr=False)
class GeneOrder:
    """The genes of one genome in their order, as `genes` returns them.

    Attributes
    ----------
    name : str
        What `source` and `target` call it.
    chromosomes : list
        Each has its signed `genes`, and is `circular` or not. `order` has them as text.
    organism, strain : str or None
        If the file says.
    draft : bool
        Whether it has contigs. Their `circular` is None, since their ends are unknown.
    left_out : dict
        What the file lists but the order does not, by reason.
    doubts : list of str
        What was odd in the file, each with its record and line.
    by_sequence : list of str
        The names and strands that the sequence changed.
    passed_over : list of str
        The features and records that hold no gene, by kind.

    Examples
    --------
    >>> [fly] = gsgraph.genes("examples/genbank/fly.gb")
    >>> fly.chromosomes[0].genes[:3]
    ['cox1', 'trnL2', 'cox2']
    """

    name: str
    chromosomes: Genome
    organism: str | None = None
    strain: str | None = None
    draft: bool = False
    left_out: dict[str, list[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    by_sequence: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    loci: Sequence[Locus] = ()
    """One for each gene of the order, or none at all."""
    labels: dict[str, str] = field(default_factory=dict)
    """What its records call their chromosomes and plasmids."""
    formerly: dict[str, str] = field(default_factory=dict)
    """From the name that a gene has without its sequence to the one that it has here."""
    annotated: bool = False
    """Whether it was read from features, and not from a list of names."""
    organelle: Organelle | None = None
    complete: bool = False
    spellings: dict[str, list[str]] = field(default_factory=dict)
    """For each name: what the file calls that gene, its own name for it first."""
    tagged: dict[str, int] = field(default_factory=dict)
    """The length of each gene that has no name, and stands by its tag."""
    numbered: frozenset[str] = frozenset()
    """The amino acids whose two tRNAs are told apart by a bare number."""
    by_name: int = 0
    """How many genes outside an organelle have only their name to be matched by."""
    sequenced: bool = False
    """Whether the sequences of its genes were read."""
    listed: int = 0
    """How many genes a table of orthologs has named."""

    @property
    def title(self) -> str | None:
        """Its organism, with its strain."""
        if not self.organism or not self.strain or self.strain in self.organism:
            return self.organism
        return f"{self.organism} {self.strain}"

    @property
    def order(self) -> str:
        """The gene order as text. Where the file gives no shape, `?` separates the chromosomes."""
        return notation.format_genome(self.chromosomes).removesuffix(" ?")

    def renamed(self, names: Mapping[str, str]) -> Self:
        def signed(gene: str) -> str:
            name = notation.name_of(gene)
            return gene.removesuffix(name) + names.get(name, name)

        chromosomes = [Chromosome(list(map(signed, c.genes)), c.circular) for c in self.chromosomes]
        return replace(self, chromosomes=chromosomes)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        about = {"name": self.name, "organism": self.organism, "order": self.order}
        more = "left_out", "doubts", "strain", "draft", "by_sequence", "passed_over"
        return about | {key: getattr(self, key) for key in more}

    def __repr__(self) -> str:
        return f"<GeneOrder {self.name}, {sum(len(c.genes) for c in self.chromosomes)} genes>"


def signed_genes(genome: GeneOrder) -> list[str]:
    """Return the signed genes of all chromosomes in one list."""
    return [gene for chromosome in genome.chromosomes for gene in chromosome.genes]


def with_genes(genome: GeneOrder, genes: Iterable[str]) -> GeneOrder:
    """Return a copy with `genes` in place of its own, one for one."""
    remaining = iter(genes)
    chromosomes = [
        chromosome._replace(genes=list(islice(remaining, len(chromosome.genes))))
        for chromosome in genome.chromosomes
    ]
    return replace(genome, chromosomes=chromosomes)


def keep_genes(genome: GeneOrder, names: Container[str]) -> GeneOrder:
    """Return a copy that has only the genes with these names."""
    genes_and_loci = zip(signed_genes(genome), genome.loci, strict=False)
    loci = [locus for gene, locus in genes_and_loci if notation.name_of(gene) in names]
    return replace(genome, chromosomes=notation.restrict_to(genome.chromosomes, names), loci=loci)
