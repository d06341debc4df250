"""The fitness of each row."""

import math
from decimal import Decimal

import numpy as np
import polars as pl

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import BOUND, MISSING, Column
from gsgraph.formats.tables.reading import Reading
from gsgraph.options import Censored, DecimalMark
from gsgraph.problems.landscape.encoding import Array
from gsgraph.text import quoted

_SPACERS = {"−": "-", "\xa0": " ", "\u202f": " ", "'": " ", "’": " "}
_INFINITY = r"(?i)^[-+]?inf(inity)?$"


def _number_pattern(mark: str, grouping: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?$"


PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_TO_PLAIN = {"point": {" ": "", ",": ""}, "comma": {" ": "", ".": "", ",": "."}}


def read_values(columns: list[Column], reading: Reading, bounds: list[Decimal]) -> Array:
    """A row of floats for each column, with NaN for a gap.

    A value that differs from one of `bounds` only beyond a float's digits is moved off it.
    """
    found = np.empty((len(columns), len(columns[0])))
    for column, row in zip(columns, found, strict=True):
        text, row[:] = floats_of(column, reading.decimal, reading.censored)
        for bound in bounds:
            for cell in text.filter(row == float(bound)).unique():
                if side := int(Decimal(cell).compare(bound)):
                    row[(text == cell).to_numpy()] = math.nextafter(float(bound), side * math.inf)
    if np.isnan(found).all():
        raise InputError(f"column {quoted(columns[0].name)} holds no fitness value at all")
    return found


def floats_of(
    column: Column, mark: DecimalMark, censored: Censored | None
) -> tuple[pl.Series, Array]:
    """Its cells as programs write numbers, and as floats."""
    text, values = column.cells, column.floats
    if mark == "comma" or not are_plain(column):
        text = _plain(column, mark, censored)
        values = text.cast(pl.Float64, strict=False)
    return text, values.fill_null(math.nan).to_numpy()


def are_plain(column: Column) -> bool:
    """Whether every cell is a gap, or a number as programs write it."""
    return _are_gaps(column.cells.filter(column.floats.is_null())).all()


def spaced(column: Column) -> pl.Series:
    """With one kind of minus and of space, and without the sign of a bound."""
    return column.cells.str.replace_many(_SPACERS).str.replace(BOUND, "")


def _are_gaps(cells: pl.Series) -> pl.Series:
    return cells.str.to_lowercase().is_in(MISSING)


def _plain(column: Column, mark: DecimalMark, bounds: Censored | None) -> pl.Series:
    text = spaced(column)
    numbers = text.str.contains(PATTERNS[mark]) | text.str.contains(_INFINITY)
    if not (readable := numbers | _are_gaps(column.cells)).all():
        column.refuse(~readable, f"is not a number with a decimal {mark}; mark gaps with NA")
    censored = column.cells.str.contains(BOUND)
    if censored.any() and bounds is None:
        column.refuse(
            censored,
            "is a bound, not a value; --censored bound takes the bound as the value, "
            "and --censored missing leaves it out",
        )
    if bounds == "missing":
        text = text.scatter(censored.arg_true(), "")
    return text.str.replace_many(_TO_PLAIN[mark])
