"""A table as columns of trimmed text, whatever format it came in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, Self

import polars as pl

from gsgraph import limits
from gsgraph.errors import InputError
from gsgraph.text import quoted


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

    @classmethod
    def of_frame(cls, frame: pl.DataFrame, lines: Iterable[int], **about: Any) -> Self:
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
        check_size(len(rows), max(map(len, rows), default=0))
        columns = enumerate(zip_longest(*rows))
        frame = pl.DataFrame([pl.Series(str(i), cells, pl.String) for i, cells in columns])
        return cls.of_frame(frame, lines, **about)

    def rows(self, start: int, number: int) -> list[list[str]]:
        return list(map(list, self.cells.slice(start, number).rows()))


def check_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MAX_FORBIDDEN + limits.TITLE_ROWS:
        raise InputError(f"it has more rows than the limit of {limits.MAX_FORBIDDEN:,}")
    if columns > limits.MAX_COLUMNS:
        raise InputError(f"it has more columns than the limit of {limits.MAX_COLUMNS:,}")
    if rows * columns > limits.MAX_TABLE_CELLS:
        raise InputError(f"it has more cells than the limit of {limits.MAX_TABLE_CELLS:,}")


def as_cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, list | dict):
        return quoted(value)
    return "" if value is None else str(value).strip()
