"""How a table is to be read: a small value that is printed, and that every option overrides."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from gsgraph.options import Censored, Combine, DecimalMark
from gsgraph.text import shorten

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


@dataclass(frozen=True)
class Layout:
    """Where the columns are. Rows and columns are counted from 0 among the table's cells."""

    names: tuple[str, ...]
    """Of each column; blank where it has none."""
    header: int | None
    rows: range
    comments: bool = True
    """Whether a row that starts with `#` is one."""
    row_names: bool = False
    """Whether the header leaves out the first column, as R writes it."""
    loci: int = 0
    """How many of the first columns a row of allele counts declares to be loci."""
    across: dict[int, str] = field(default_factory=dict)
    """If there is a column for each genotype: the genotype of each such column."""
    other_sets: frozenset[int] = frozenset()
    """Further such columns, under a prefix that was not chosen."""


@dataclass(frozen=True)
class GenotypeColumns:
    """By name: a column of lists of mutations, one of sequences, or one for each locus.

    Sequences beside lists give the wild type. Loci beside sequences name the sites, and must agree.
    """

    lists: str | None = None
    sequences: str | None = None
    loci: tuple[str, ...] = ()
    declared: bool = False
    """Whether the user or the file named them. If not, a lone 2 among bits is refused as a slip."""
    width: int | None = None
    """To which bits that lost their leading zeros are padded."""
    wild_flag: str | None = None
    both_strands: bool = False
    reverse_complement: str | None = None
    prefix: str | None = None
    """Of the rows to keep, where HGVS names several targets."""

    @property
    def names(self) -> list[str]:
        return [name for name in (self.lists, self.sequences, *self.loci) if name is not None]


@dataclass(frozen=True)
class Reading:
    layout: Layout
    genotypes: GenotypeColumns
    fitness: tuple[str, ...]
    """Several are replicates."""
    decimal: DecimalMark = "point"
    combine: Combine | None = None
    censored: Censored | None = None
    summary_row: bool = False
    """Whether the first row sums up the others."""
    error: str | None = None

    def lines(self, others: Sequence[str], size: str) -> Iterator[str]:
        """Which columns are used and how, given the names of the `others`."""
        genotypes, fitness = _listed(self.genotypes.names), _listed(self.fitness)
        if self.genotypes.both_strands:
            genotypes += ", each row standing for both strands"
        if len(self.fitness) > 1:
            fitness += f", by their {self.combine or 'mean'}"
        if self.decimal == "comma":
            fitness += ", with a decimal comma"
        if self.censored:
            fitness += f", with a bound as {'the value' if self.censored == 'bound' else 'missing'}"
        yield f"Genotypes: {size}, from {genotypes}"
        yield f"Fitness: {fitness}"
        if self.error is not None:
            yield f"Standard errors: {self.error}"
        if others:
            yield f"Not used: {_listed(others)}"


def _listed(names: Sequence[str]) -> str:
    return shorten(", ".join(names), 150)
