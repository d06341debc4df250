"""CSV, TSV and the like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

import polars as pl

from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Table, check_size

_HEAD = 200  # the lines that decide the delimiter and the width


def read_delimited(text: str) -> Table:
    """Polars reads a regular file. The csv module reads any other, or names its fault."""
    breaks, returns = text.count("\n"), text.count("\r") if "\r" in text else 0
    check_size(max(breaks, returns))
    head = list(islice(io.StringIO(text[: 1 << 22], newline=""), _HEAD))
    delimiter = _delimiter([line for line in head if line.strip()])
    irregular = [f'{delimiter} "'] if '"' in text else []
    irregular += ["  ", "\n ", "\t"] * (delimiter == " ")
    plain_ends = not returns or returns == text.count("\r\n")
    if head and plain_ends and text[0] != " " and not any(part in text for part in irregular):
        width = 1 + max(line.count(delimiter) for line in head)
        lines = breaks + (not text.endswith("\n"))
        check_size(lines, width)
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(
                text.encode(),
                has_header=False,
                separator=delimiter,
                schema={str(i): pl.String for i in range(width)},
                missing_columns="insert",
            )
            if frame.height == lines:
                return Table.of_frame(frame, range(1, lines + 1), delimiter=delimiter)
    return _line_by_line(text, delimiter)


def _line_by_line(text: str, delimiter: str) -> Table:
    source: Iterable[str] = io.StringIO(text, newline="")
    source = map(str.strip, source) if delimiter == " " else source
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for cells in reader:
            if cells:
                rows.append(cells)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None
    if rows and "\n" in rows[-1][-1].strip() and text.count('"') % 2:
        raise InputError(f"line {lines[-1]}: a quote is left open")
    return Table.of_rows(rows, lines, delimiter=delimiter)


def _delimiter(lines: list[str]) -> str:
    """The first candidate that most lines hold. Commas come late: they may be decimal marks."""
    unquoted = [re.sub('"[^"]*"', "", line) for line in lines if not line.startswith("#")]
    holding = Counter(mark for line in unquoted for mark in "\t;|," if mark in line)
    for mark in "\t;|,":
        if holding[mark] * 2 > len(unquoted) or (
            holding[mark] and holding[mark] == max(holding.values())
        ):
            return mark
    return " "
