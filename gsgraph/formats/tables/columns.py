"""Named columns, and what their names and cells suggest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn
from unicodedata import normalize

import polars as pl

from gsgraph.errors import InputError, warn
from gsgraph.text import did_you_mean, listing, quoted

MISSING = {"", "na", "n/a", "#n/a", "nan", "m", "nd", "n.d.", "null", "none"} | set("-–—.?")
GENOTYPE_NAME = re.compile(
    r"((aa|nt|dna|protein|mutated|mutant)[ _.-]?)?"
    r"(genotype|sequence|haplotype|variant|seq|mutant|mutation|substitution)s?|binary|hgvs_(pro|nt)",
    re.IGNORECASE,
)
FITNESS_NAME = re.compile(r"((relative|mean)[ _.])?(fitness|phenotypes?)", re.IGNORECASE)
REPLICATE_NAME = re.compile(
    r"((fitness|phenotype)[ _.-]*)?rep(licate)?[ _.#-]*(\d+|[a-c])", re.IGNORECASE
)
NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,' ’\xa0\u202f]*([eE][-+−]?\d+)?%?")


@dataclass(eq=False)
class Column:
    name: str
    cells: pl.Series
    lines: pl.Series
    unit: str

    def __len__(self) -> int:
        return len(self.cells)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def refuse(self, row: int | pl.Series, why: str) -> NoReturn:
        """Name a row, or the first row of a mask."""
        row = row if isinstance(row, int) else int(row.arg_true()[0])
        value = quoted(self.cells[row])
        raise InputError(f"{self.place(row)}, column {quoted(self.name)}: {value} {why}")

    @cached_property
    def sample(self) -> list[str]:
        """Up to about 2,000 cells, from all over."""
        return self.cells.gather_every(len(self) // 2000 | 1).to_list()

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict(self.cells.rename("cell").value_counts().rows())

    def is_numeric(self) -> bool:
        return mostly_numbers(self.sample)

    def only(self, kept: pl.Series) -> "Column":
        return replace(self, cells=self.cells.filter(kept), lines=self.lines.filter(kept))


def mostly_numbers(cells: list[str]) -> bool:
    values = [cell for cell in cells if cell.casefold() not in MISSING]
    return sum(bool(NUMBER_LIKE.fullmatch(cell)) for cell in values) * 2 > len(values)


def distinct(columns: Sequence[Column]) -> int:
    """How many rows these columns tell apart."""
    return pl.DataFrame([c.cells.rename(str(i)) for i, c in enumerate(columns)]).n_unique()


def find(columns: list[Column], name: str) -> Column:
    """The column of that name. Letter case matters only where it tells two apart."""
    found = [column for column in columns if column.name == name] or [
        column for column in columns if column.name.casefold() == name.strip().casefold()
    ]
    names = [column.name for column in columns]
    if not found:
        hint = did_you_mean(name, names) or f"; the columns are {listing(names)}"
        raise InputError(f"there is no column {quoted(name)}{hint}")
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {quoted(name)}")
    return found[0]


def chosen_rows(columns: list[Column], conditions: Sequence[str]) -> list[Column]:
    """The other columns, cut to the rows that `--where` keeps. Two values of one column add up."""
    masks: dict[Column, pl.Series] = {}
    for condition in conditions:
        cuts = [(condition[:i], condition[i + 1 :]) for i, x in enumerate(condition) if x == "="]
        if not cuts:
            raise InputError(f"--where {quoted(condition)}: write it as COLUMN=VALUE")
        name, value = next((c for c in cuts if any(x.name == c[0] for x in columns)), cuts[0])
        column = find(columns, name)
        mask = _equal(column.cells, value.strip())
        if not mask.any():
            values = listing(column.cells.unique(maintain_order=True))
            raise InputError(
                f"--where: no row has {quoted(value)} as its {name}; there are {values}"
            )
        for other in column.cells.filter(~mask).unique().sort():
            if _folded(other) == _folded(value) and f"{name}={other}" not in conditions:
                warn(f"rows whose {name} is {other!r} are left out; a second --where keeps them")
        masks[column] = masks[column] | mask if column in masks else mask
    if not masks:
        return columns
    kept = pl.select(pl.all_horizontal(*masks.values())).to_series()
    if not kept.any():
        raise InputError("--where: no row meets all the conditions")
    return [column.only(kept) for column in columns if column not in masks]


def _folded(text: str) -> str:
    """Without what a slip of typing adds: letter case, width, spaces and a full stop."""
    return "".join(normalize("NFKC", text).casefold().split()).rstrip(".")


def _equal(cells: pl.Series, value: str) -> pl.Series:
    """As text; failing that, as numbers or in another letter case."""
    if (same := cells == value).any():
        return same
    number = pl.Series([value]).cast(pl.Float64, strict=False)
    numeric = cells.str.replace(",", ".").cast(pl.Float64, strict=False) == number
    return numeric.fill_null(False) | (cells.str.to_lowercase() == value.lower())
