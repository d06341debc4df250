"""What readers yield: records of features, or genomes that are in order already."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from gsgraph.problems.genomes.typed import Genome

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
    """One for which `role_of` has an answer."""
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


@dataclass(kw_only=True)
class Record:
    """One chromosome, plasmid or contig."""

    name: str
    line: int
    read_features: Callable[[], list[Feature]] = field(repr=False)
    """Called only if the record is asked about, so a fault in another one refuses nothing."""
    other_names: tuple[str, ...] = ()
    length: int = 0
    circular: bool | None = None
    organism: str = ""
    strain: str = ""
    organelle: Organelle | None = None
    replicon: bool = False
    """Whether it says that it is one chromosome, plasmid or segment of a genome."""
    complete: bool = False

    @cached_property
    def features(self) -> list[Feature]:
        return self.read_features()


class Order(NamedTuple):
    """A genome from a format that holds nothing but names, strands and order."""

    name: str
    chromosomes: Genome


def role_of(kind: str) -> Role | None:
    """None for a kind of feature that is no part of a gene."""
    if kind in _GENES:
        return "gene"
    if kind in _TRANSCRIPTS:
        return "transcript"
    is_product = kind == "CDS" or (kind.endswith("RNA") and kind not in _NO_PRODUCTS)
    return "product" if is_product else None


def organelle_in(text: str) -> Organelle | None:
    if "mitochondri" in text.lower():
        return "mitochondrion"
    return "plastid" if "plast" in text.lower().replace("kinetoplast", "") else None
