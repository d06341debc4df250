"""A table as cells and columns, and the `Reading` that says what they mean."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any, NoReturn, Self

import numpy as np
import polars as pl

from gsgraph.core import limits
from gsgraph.core.errors import InputError
from gsgraph.core.options import Censored, Combine, DecimalMark
from gsgraph.core.text import did_you_mean, format_choices, quote_value, shorten
from gsgraph.core.values import parse_whole_number
from gsgraph.landscapes.mutations import ListSyntax


@dataclass
class Table:
    cells: pl.DataFrame
    """Titles and the header included. A blank cell is empty text, and empty rows are left out."""
    lines: pl.Series
    """The number of each row in the file. It is 0 for headings that a format holds apart."""
    delimiter: str | None = None
    """None where the file holds numbers as numbers."""
    unit: str = "line"
    wild_type: str | None = None
    sheet: str | None = None
    widths: dict[int, int] = field(default_factory=dict)
    """In a text: how many cells each of the first lines has."""
    faults: dict[int, str] = field(default_factory=dict)
    """Why a column, given by its position, was left blank."""
    nulls: frozenset[int] = frozenset()
    """In a format that tells missing values from empty text: the columns that have any."""

    @classmethod
    def of_frame(cls, frame: pl.DataFrame, lines: Iterable[int], **about: Any) -> Self:
        """Make a table of a frame of texts, with its cells stripped and its empty rows dropped."""
        cells = frame.select(pl.all().fill_null("").str.strip_chars())
        numbers = pl.Series(lines, dtype=pl.UInt32)
        if not cells.width:
            return cls(cells, numbers.clear(), **about)
        filled = cells.select(pl.any_horizontal(pl.all() != "")).to_series()
        if not filled.all():
            cells, numbers = cells.filter(filled), numbers.filter(filled)
        return cls(cells, numbers, **about)

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]], lines: Iterable[int], **about: Any) -> Self:
        check_table_size(len(rows), max(map(len, rows), default=0))
        columns = enumerate(zip_longest(*rows))
        frame = pl.DataFrame([pl.Series(str(i), cells, pl.String) for i, cells in columns])
        return cls.of_frame(frame, lines, **about)

    def rows(self, start: int, number: int) -> list[list[str]]:
        return list(map(list, self.cells.slice(start, number).rows()))


def check_table_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MAX_FORBIDDEN + limits.TITLE_ROWS:
        raise InputError(f"it has more rows than the limit of {limits.MAX_FORBIDDEN:,}")
    if columns > limits.MAX_COLUMNS:
        raise InputError(f"it has more columns than the limit of {limits.MAX_COLUMNS:,}")
    if rows * columns > limits.MAX_TABLE_CELLS:
        raise InputError(f"it has more cells than the limit of {limits.MAX_TABLE_CELLS:,}")


def as_cell(value: object) -> str:
    """Write a value of a workbook or of JSON as the text that a CSV file would hold."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, list | dict):
        return quote_value(value)
    return "" if value is None else str(value).strip()


# --- Named columns, and what a cell can be.

MOST_ALLELES = 36  # numbered alleles are written 0 to 9, then A to Z
MISSING = {"", "na", "n/a", "#n/a", "nan", "m", "nd", "n.d.", "null", "none"} | set("-–—.?")
BOUND = r"^(?:[<>]=?|[≤≥]) ?"
"""What stands before a censored value."""
WRAPPING = r"""^(?:'|="?)|(?:"|[.,]0)$"""
"""What a spreadsheet puts around digits: '0011, ="0011" and 11.0."""
NUMBER_LIKE = re.compile(
    rf"({BOUND})?[-+−(]?([.,]?\d[\d.,．' ’\xa0\u202f]*([eE][-+−]?\d+)?[-%)]?|(?i:inf(inity)?))"
)
"""Wider than what is read, so that a column of odd numbers is refused, and not passed by."""
_ALLELES = {"": "0", "-": "0", "−": "0", "+": "1"}
_ALLELES |= dict.fromkeys(("0", "FALSE", "NO"), "0") | dict.fromkeys(("1", "TRUE", "YES"), "1")


@dataclass(eq=False)
class Column:
    name: str
    """Its heading; or `column 3`, if it has none or shares it."""
    heading: str
    position: int
    cells: pl.Series
    lines: pl.Series
    unit: str
    fault: str | None = None
    """Why its cells could not be read. That matters only if it is used."""

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def refuse(self, row: int | pl.Series, why: str) -> NoReturn:
        """Raise an error that names a row, or the first row of a mask, and its cell."""
        row = row if isinstance(row, int) else int(row.arg_true()[0])
        value = quote_value(self.cells[row])
        raise InputError(f"{self.place(row)}, column {quote_value(self.name)}: {value} {why}")

    @cached_property
    def sample(self) -> list[str]:
        """Up to about 2,000 cells, spread evenly over the column."""
        step = len(self) // 2000 | 1
        return (self.cells if step == 1 else self.cells.gather_every(step)).to_list()

    @cached_property
    def counts(self) -> dict[str, int]:
        if len(self.sample) == len(self):
            return Counter(self.sample)
        return dict(self.cells.rename("cell").value_counts().rows())

    @cached_property
    def floats(self) -> pl.Series:
        """The cells as floats, with null where a cell is no plain number."""
        return self.cells.cast(pl.Float64, strict=False)

    def is_numeric(self) -> bool:
        return mostly_numbers(self.sample)

    def in_one_case(self) -> dict[str, str]:
        """Map each cell to upper case, unless only case tells alleles apart: `a` and `A`."""
        upper = {cell: cell.upper() for cell in self.counts}
        return {cell: cell for cell in upper} if len(set(upper.values())) == 1 else upper

    def as_sequences(self) -> pl.Series:
        """Unwrap the cells and put them in upper case, unless only case tells them apart."""
        strings = self.cells.str.replace_all(WRAPPING, "")
        upper = strings.str.to_uppercase()
        return strings if upper.n_unique() == 1 else upper

    def subset(self, kept: pl.Series) -> "Column":
        return replace(self, cells=self.cells.filter(kept), lines=self.lines.filter(kept))


def mostly_numbers(cells: Iterable[str]) -> bool:
    values = [cell for cell in cells if cell.casefold() not in MISSING]
    return sum(bool(NUMBER_LIKE.fullmatch(cell)) for cell in values) * 2 > len(values)


def allele(cell: str, *, numbered: bool = False) -> str | None:
    """Return the character for a cell in upper case. With `numbered`, 2 and above are alleles."""
    if len(cell) == 1 and (cell.isalpha() or cell in "*01"):
        return cell
    value = parse_whole_number(cell.replace(",", "."))
    if numbered and value is not None and value < MOST_ALLELES:
        return np.base_repr(value, MOST_ALLELES)
    return _ALLELES.get(cell if value is None else str(value))


def are_not_sequences(strings: pl.Series) -> pl.Series:
    return strings.str.contains(r"[^\w*-]") | (strings == "")


def are_aligned(strings: pl.Series) -> bool:
    """Return whether the strings are sequences of one length."""
    lengths = strings.str.len_chars()
    return lengths.min() == lengths.max() != 0 and not are_not_sequences(strings).any()


def count_distinct(columns: Sequence[Column]) -> int:
    """Return how many rows these columns tell apart."""
    return pl.DataFrame([c.cells.rename(str(i)) for i, c in enumerate(columns)]).n_unique()


def find_column(columns: Sequence[Column], name: str) -> Column:
    """Find a column by its heading, or as `column 3`. Case matters only to tell two apart."""
    folded = name.strip().casefold()
    if not any(column.heading.casefold() == folded for column in columns):
        folded = folded.removeprefix("#").strip()  # which a header loses, as the mark of a comment
    matches = (
        [column for column in columns if column.heading == name]
        or [column for column in columns if column.heading.casefold() == folded]
        or [column for column in columns if f"column {column.position + 1}" == folded]
    )
    if not matches:
        names = [column.name for column in columns]
        hint = did_you_mean(name, names) or f"; the columns are {format_choices(names)}"
        raise InputError(f"there is no column {quote_value(name)}{hint}")
    if len(matches) > 1:
        places = format_choices(f"column {column.position + 1}" for column in matches)
        raise InputError(
            f"{len(matches)} columns are called {quote_value(name)}; give one of {places}"
        )
    return matches[0]


# --- How a table is to be read: a small value that is printed, and that every option overrides.

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


@dataclass(frozen=True)
class TableLayout:
    """Where the columns are. Rows and columns are counted from 0 among the table's cells."""

    names: tuple[str, ...]
    """The heading of each column, or "" where it has none."""
    header: int | None
    rows: range
    comments: bool = True
    """Whether a row that starts with `#` is a comment."""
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
    """The length to which bits that lost their leading zeros are padded."""
    wild_flag: str | None = None
    both_strands: bool = False
    reverse_complement: str | None = None
    prefix: str | None = None
    """The HGVS target of the rows to keep, where the table has several."""
    split: ListSyntax = field(default_factory=lambda: ListSyntax(()))
    """How the lists of mutations are written."""
    sites: tuple[str, ...] = ()
    """The numbers or names of the sites of sequences."""

    @property
    def names(self) -> list[str]:
        return [name for name in (self.lists, self.sequences, *self.loci) if name is not None]


@dataclass(frozen=True)
class Reading:
    layout: TableLayout
    genotypes: GenotypeColumns
    fitness: tuple[str, ...]
    """The columns of fitness. Several are replicates."""
    decimal: DecimalMark = "point"
    combine: Combine | None = None
    censored: Censored | None = None
    summary_row: bool = False
    """Whether the first row sums up the others."""
    error: str | None = None
    replicates: str | int | None = None
    """If `error` holds the deviation of single replicates: their column, or their number."""

    def describe(self, others: Sequence[str], size: str) -> Iterator[str]:
        """Yield lines on which columns are used and how. `others` are those that are not."""
        genotypes, fitness = _join_names(self.genotypes.names), _join_names(self.fitness)
        if self.genotypes.both_strands:
            genotypes += ", each row standing for both strands"
        if len(self.fitness) > 1:
            fitness += f", by their {self.combine or 'mean'}"
        if self.decimal == "comma":
            fitness += ", with a decimal comma"
        if self.censored:
            fitness += f", with a bound as {'the value' if self.censored == 'bound' else 'missing'}"
        yield f"Genotypes: {size}, from {genotypes}"
        if syntax := _describe_syntax(self.genotypes.split):
            yield f"Mutations: {syntax}"
        yield f"Fitness: {fitness}"
        if self.replicates is not None:
            yield f"Standard deviations: {self.error}; replicates: {self.replicates}"
        elif self.error is not None:
            yield f"Standard errors: {self.error}"
        if others:
            yield f"Not used: {_join_names(others)}"


def _describe_syntax(split: ListSyntax) -> str:
    genes = "" if split.mark else _join_names(split.genes or ())
    parts = [
        split.mark and f"parted by {quote_value(split.mark)} alone",
        genes and f"each belongs to the gene or chain before it ({genes})",
        not split.sites and "each name is a locus of its own",
        split.wild and f"the wild type is {split.wild}",
    ]
    return "; ".join(part for part in parts if part)


def _join_names(names: Sequence[str]) -> str:
    return shorten(", ".join(names), 150)
