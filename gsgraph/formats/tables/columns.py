"""Named columns, and what a cell can be."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn

import numpy as np
import polars as pl

from gsgraph.errors import InputError
from gsgraph.problems.typed import number
from gsgraph.text import did_you_mean, listing, quoted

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
        """Name a row, or the first row of a mask."""
        row = row if isinstance(row, int) else int(row.arg_true()[0])
        value = quoted(self.cells[row])
        raise InputError(f"{self.place(row)}, column {quoted(self.name)}: {value} {why}")

    @cached_property
    def sample(self) -> list[str]:
        """Up to about 2,000 cells, from all over."""
        step = len(self) // 2000 | 1
        return (self.cells if step == 1 else self.cells.gather_every(step)).to_list()

    @cached_property
    def counts(self) -> dict[str, int]:
        if len(self.sample) == len(self):
            return Counter(self.sample)
        return dict(self.cells.rename("cell").value_counts().rows())

    @cached_property
    def floats(self) -> pl.Series:
        """Null where a cell is no plain number."""
        return self.cells.cast(pl.Float64, strict=False)

    def is_numeric(self) -> bool:
        return mostly_numbers(self.sample)

    def in_one_case(self) -> dict[str, str]:
        """Each cell in upper case, unless case is all that tells alleles apart: `a` and `A`."""
        upper = {cell: cell.upper() for cell in self.counts}
        return {cell: cell for cell in upper} if len(set(upper.values())) == 1 else upper

    def as_sequences(self) -> pl.Series:
        """Unwrapped, and in upper case unless case is all that tells alleles apart: `aB`, `Ab`."""
        strings = self.cells.str.replace_all(WRAPPING, "")
        upper = strings.str.to_uppercase()
        return strings if upper.n_unique() == 1 else upper

    def only(self, kept: pl.Series) -> "Column":
        return replace(self, cells=self.cells.filter(kept), lines=self.lines.filter(kept))


def mostly_numbers(cells: Iterable[str]) -> bool:
    values = [cell for cell in cells if cell.casefold() not in MISSING]
    return sum(bool(NUMBER_LIKE.fullmatch(cell)) for cell in values) * 2 > len(values)


def allele(cell: str, *, numbered: bool = False) -> str | None:
    """The character for a cell in upper case. With `numbered`, 2 and above are alleles too."""
    if len(cell) == 1 and (cell.isalpha() or cell in "*01"):
        return cell
    value = number(cell.replace(",", "."))
    if numbered and value is not None and value < MOST_ALLELES:
        return np.base_repr(value, MOST_ALLELES)
    return _ALLELES.get(cell if value is None else str(value))


def no_sequences(strings: pl.Series) -> pl.Series:
    return strings.str.contains(r"[^\w*-]") | (strings == "")


def are_even(strings: pl.Series) -> bool:
    """Whether they are sequences of one length."""
    lengths = strings.str.len_chars()
    return lengths.min() == lengths.max() != 0 and not no_sequences(strings).any()


def distinct(columns: Sequence[Column]) -> int:
    """How many rows these columns tell apart."""
    return pl.DataFrame([c.cells.rename(str(i)) for i, c in enumerate(columns)]).n_unique()


def find(columns: Sequence[Column], name: str) -> Column:
    """By its heading, or as `column 3`. Letter case matters only where it tells two apart."""
    folded = name.strip().casefold()
    found = (
        [column for column in columns if column.heading == name]
        or [column for column in columns if column.heading.casefold() == folded]
        or [column for column in columns if f"column {column.position + 1}" == folded]
    )
    if not found:
        names = [column.name for column in columns]
        hint = did_you_mean(name, names) or f"; the columns are {listing(names)}"
        raise InputError(f"there is no column {quoted(name)}{hint}")
    if len(found) > 1:
        places = listing(f"column {column.position + 1}" for column in found)
        raise InputError(f"{len(found)} columns are called {quoted(name)}; give one of {places}")
    return found[0]
