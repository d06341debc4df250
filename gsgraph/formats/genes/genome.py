"""A genome as it was read: named genes in order, and an account of all that is not among them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from gsgraph.formats.genes.records import Organelle
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.typed import Chromosome, Genome


@dataclass(frozen=True, kw_only=True, repr=False)
class GeneOrder:
    """What `gsgraph.genes` returns for each genome."""

    name: str
    chromosomes: Genome
    organism: str | None = None
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """What the file lists but the order does not, by reason."""
    doubts: list[str] = field(default_factory=list)
    """What was odd in the file, each with its record and line."""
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

    @property
    def order(self) -> str:
        """As text. Where the file gives no shape, `?` parts the chromosomes."""
        return typed.written(self.chromosomes).removesuffix(" ?")

    def renamed(self, names: Mapping[str, str]) -> Self:
        def signed(gene: str) -> str:
            name = typed.name_of(gene)
            return gene.removesuffix(name) + names.get(name, name)

        chromosomes = [Chromosome(list(map(signed, c.genes)), c.circular) for c in self.chromosomes]
        return replace(self, chromosomes=chromosomes)

    def to_dict(self) -> dict[str, Any]:
        about = {"name": self.name, "organism": self.organism, "order": self.order}
        return about | {"left_out": self.left_out, "doubts": self.doubts}

    def __repr__(self) -> str:
        return f"<GeneOrder {self.name}, {sum(len(c.genes) for c in self.chromosomes)} genes>"
