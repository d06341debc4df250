"""Which columns hold the fitness, and its values in each row."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import numpy as np
import polars as pl

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import FITNESS_NAME, MISSING, REPLICATE_NAME, Column, find
from gsgraph.formats.tables.genotypes import Genotypes
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.landscape.measurements import Packing
from gsgraph.text import listing, quoted

DecimalMark = Literal["point", "comma"]

_SCORE_NAME = re.compile(r"((dms|func|functional)[ _])?score", re.IGNORECASE)
_SPACERS = {"−": "-", "\xa0": " ", "\u202f": " ", "'": " ", "’": " "}
_INFINITY = r"(?i)^[-+]?inf(inity)?$"


def _number_pattern(mark: str, grouping: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?$"


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_TO_PLAIN = {"point": {" ": "", ",": ""}, "comma": {" ": "", ".": "", ",": "."}}


def named_fitness(columns: list[Column], names: Sequence[str]) -> list[Column]:
    """The columns asked for, or else those whose names say that they hold fitness."""
    if names:
        return [find(columns, name) for name in names]
    named = [column for column in columns if FITNESS_NAME.fullmatch(column.name)]
    if len(named) > 1:
        raise _which(named)
    # R2 alone may be a correlation, and R1 and R2 may be loci.
    short = [c for c in columns if re.fullmatch("[Rr][ _]?[0-9]+", c.name) and _is_measured(c)]
    replicates = [column for column in columns if REPLICATE_NAME.fullmatch(column.name)]
    return named or replicates or short * (len(short) > 1)


def only_measurement(columns: list[Column], genotypes: Genotypes) -> Column:
    """The one numeric column that is no row number, number of mutations or flag; or the score."""
    words, rows = genotypes.words, np.arange(genotypes.words.shape[1])

    def is_derived(column: Column) -> bool:
        values = column.cells.cast(pl.Float64, strict=False).to_numpy()
        if not (values % 1 == 0).all():
            return False
        fields = Packing(genotypes.spelling).fields
        mutated = sum(words[word] & mask != 0 for word, _, mask in fields)
        return any(np.array_equal(values, other) for other in (mutated, rows, rows + 1))

    with np.errstate(invalid="ignore"):
        measured = [column for column in columns if _is_measured(column) and not is_derived(column)]
    scores = [column for column in measured if _SCORE_NAME.fullmatch(column.name)]
    if len(scores or measured) != 1:
        raise _which(measured)
    return (scores or measured)[0]


def _is_measured(column: Column) -> bool:
    return column.is_numeric() and column.cells.str.contains("[^01]").any()


def _which(candidates: list[Column]) -> InputError:
    if not candidates:
        return InputError("no column of fitness values was found; name one with --fitness")
    names = listing(column.name for column in candidates)
    return InputError(f"fitness could be any of the columns {names}; choose with --fitness")


def read_values(
    columns: list[Column], delimiter: str | None, mark: DecimalMark | None, bounds: list[Decimal]
) -> Array:
    """A row of floats for each column, with NaN for a gap.

    A value that differs from one of `bounds` only beyond a float's digits is moved off it.
    """
    texts = [column.cells for column in columns]
    values = [text.cast(pl.Float64, strict=False) for text in texts]
    plain = all(
        _are_gaps(text.filter(x.is_null())).all() for text, x in zip(texts, values, strict=True)
    )
    if not plain or mark == "comma" or (mark is None and delimiter == ";"):
        spaced = [text.str.replace_many(_SPACERS) for text in texts]
        mark = mark or _decimal_mark(columns, spaced, delimiter)
        texts = [_plain(*pair, mark) for pair in zip(columns, spaced, strict=True)]
        values = [text.cast(pl.Float64, strict=False) for text in texts]
    found = np.stack([column.fill_null(math.nan).to_numpy() for column in values])
    if np.isnan(found).all():
        raise InputError(f"column {quoted(columns[0].name)} holds no fitness value at all")
    for text, row in zip(texts, found, strict=True):
        for bound in bounds:
            for cell in text.filter(row == float(bound)).unique():
                if side := int(Decimal(cell).compare(bound)):
                    row[(text == cell).to_numpy()] = math.nextafter(float(bound), side * math.inf)
    return found


def _are_gaps(cells: pl.Series) -> pl.Series:
    return cells.str.to_lowercase().is_in(MISSING)


def _plain(column: Column, text: pl.Series, mark: DecimalMark) -> pl.Series:
    readable = text.str.contains(_PATTERNS[mark]) | text.str.contains(_INFINITY) | _are_gaps(text)
    if not readable.all():
        column.refuse(~readable, f"is not a number with a decimal {mark}; mark gaps with NA")
    return text.str.replace_many(_TO_PLAIN[mark])


def _decimal_mark(
    columns: list[Column], texts: list[pl.Series], delimiter: str | None
) -> DecimalMark:
    """The mark that the values prove. `1,234` and `1.234` prove nothing."""
    fits = [[text.str.contains(pattern) for pattern in _PATTERNS.values()] for text in texts]
    points = sum((point & ~comma).sum() for point, comma in fits)
    commas = sum((comma & ~point).sum() for point, comma in fits)
    for column, text, (either, _) in zip(columns, texts, fits, strict=True):
        doubtful = either & text.str.contains("[,.]" if delimiter == ";" else ",")
        if not points and not commas and doubtful.any():
            column.refuse(
                doubtful, "has a decimal or a thousands mark; say which with --decimal point|comma"
            )
    return "comma" if commas > points else "point"
