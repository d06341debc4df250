"""The fitness of each row of a table. Values are decimals, so a threshold is met exactly."""

import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Literal

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import FITNESS_NAME, MISSING, REPLICATE_NAME, Column, find
from gsgraph.problems.typed import number
from gsgraph.text import quoted

Combine = Literal["mean", "median", "min", "max"]
DecimalMark = Literal["point", "comma"]

COMBINERS: dict[Combine, Callable[[list[Decimal]], Decimal]] = {
    "mean": lambda values: sum(values, Decimal(0)) / len(values),
    "median": statistics.median,
    "min": min,
    "max": max,
}

_SPACERS = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "'": " ", "’": " "})
_EXPONENT = "(?:[eE][-+]?[0-9]{1,4})?"


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}")


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}


def named_fitness(columns: list[Column], names: Sequence[str]) -> list[Column]:
    """The columns asked for, or else those whose names say that they hold fitness."""
    if names:
        return [find(columns, name) for name in names]
    named = [column for column in columns if FITNESS_NAME.fullmatch(column.name)]
    if len(named) > 1:
        raise _which(named)
    return named or [column for column in columns if REPLICATE_NAME.fullmatch(column.name)]


def only_measurement(columns: list[Column], mutations: list[int]) -> Column:
    """The one numeric column that is no row number, number of mutations, flag or genotype."""
    derived = [mutations, list(range(len(mutations))), list(range(1, len(mutations) + 1))]
    measured = [
        column
        for column in columns
        if column.is_numeric()
        and list(map(number, column.cells)) not in derived
        and "".join(column.cells).strip("01")
    ]
    if len(measured) != 1:
        raise _which(measured)
    return measured[0]


def _which(candidates: list[Column]) -> InputError:
    if not candidates:
        return InputError("no column of fitness values was found; name one with --fitness")
    names = quoted([column.name for column in candidates])
    return InputError(f"fitness could be any of the columns {names}; choose with --fitness")


def read_values(
    columns: list[Column], delimiter: str | None, mark: DecimalMark | None
) -> list[list[Decimal]]:
    """For each row, the values that are not missing."""
    mark = mark or _decimal_mark(columns, delimiter)
    plain = str.maketrans({" ": "", ",": ""} if mark == "point" else {" ": "", ".": "", ",": "."})
    values: list[list[Decimal]] = [[] for _ in columns[0].cells]
    for column in columns:
        for row, cell in enumerate(column.cells):
            text = cell.translate(_SPACERS)
            if _PATTERNS[mark].fullmatch(text):
                values[row].append(Decimal(text.translate(plain)))
            elif text.casefold().lstrip("+-") in ("inf", "infinity") and text[:2].strip("+-"):
                values[row].append(Decimal(text))
            elif text.casefold() not in MISSING:
                column.refuse(row, f"is not a number with a decimal {mark}; mark gaps with NA")
    if not any(values):
        raise InputError(f"column {quoted(columns[0].name)} holds no fitness value at all")
    return values


def _decimal_mark(columns: list[Column], delimiter: str | None) -> DecimalMark:
    """The mark that the values prove. `1,234` and `1.234` prove nothing."""
    votes = {"point": 0, "comma": 0}
    doubtful = None
    for column in columns:
        for row, cell in enumerate(column.cells):
            text = cell.translate(_SPACERS)
            fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits and ("," in text or ("." in text and delimiter == ";")):
                doubtful = doubtful or (column, row)
    if doubtful and not any(votes.values()):
        doubtful[0].refuse(
            doubtful[1], "has a decimal or a thousands mark; say which with --decimal point|comma"
        )
    return "comma" if votes["comma"] > votes["point"] else "point"
