"""CSV, TSV and the like."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from statistics import mode
from typing import TYPE_CHECKING

import polars as pl

from gsgraph.errors import InputError, warn
from gsgraph.formats.tables.cells import Table, check_size
from gsgraph.formats.tables.columns import NUMBER_LIKE
from gsgraph.formats.tables.proposing.delimiter import delimiter_of

if TYPE_CHECKING:
    from _csv import Reader

_HEAD = 200  # the lines that decide the delimiter and the width


def read_delimited(text: str, delimiter: str | None) -> Table:
    """Polars reads a regular file. The csv module reads any other, or names its fault."""
    breaks, returns = text.count("\n"), text.count("\r") if "\r" in text else 0
    check_size(max(breaks, returns))
    head = list(islice(io.StringIO(text[: 1 << 22], newline=""), _HEAD))
    delimiter = delimiter or delimiter_of(head)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    if delimiter == " " and (table := _with_blanks_between_spaces(text)):
        return table
    widths = {n: len(next(_reader([line], delimiter))) for n, line in enumerate(head, 1)}
    check_size(len(widths), max(widths.values(), default=0))
    plain_ends = not returns or returns == text.count("\r\n")
    if head and plain_ends and _is_regular(text, delimiter):
        width, lines = max(widths.values()), breaks + (not text.endswith("\n"))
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
                return Table.of_frame(
                    frame, range(1, lines + 1), delimiter=delimiter, widths=widths
                )
    usual = mode([len(row) for row in _reader(head, delimiter) if len(row) > 1] or [1])
    rows = dict(_rows(list(io.StringIO(text, newline="")), delimiter, usual))
    if delimiter == " ":
        _warn_of_short_rows(rows, usual)
    widths = {line: len(cells) for line, cells in islice(rows.items(), _HEAD)}
    return Table.of_rows(list(rows.values()), list(rows), delimiter=delimiter, widths=widths)


def _with_blanks_between_spaces(text: str) -> Table | None:
    """Two spaces are padding, unless only a blank cell between them makes all rows as wide."""
    if "  " not in text and "\n " not in text:
        return None
    rows: dict[int, list[str]] = {}
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=" ")
    for cells in filter(None, reader):
        if len(cells) != len(next(iter(rows.values()), cells)):
            return None
        rows[reader.line_num] = cells
    if len({cells.count("") for cells in rows.values()}) == 1:
        return None
    return Table.of_rows(list(rows.values()), list(rows), delimiter=" ")


def _warn_of_short_rows(rows: dict[int, list[str]], width: int) -> None:
    short = (line for line, cells in rows.items() if len(cells) < width)
    if line := next((n for n in short if _is_a_row(rows[n], len(rows[n]))), None):
        warn(
            f"line {line} has fewer cells than most, and padding cannot show which is blank; "
            "it is taken to be the last. Write NA in a blank cell"
        )


def _is_regular(text: str, delimiter: str) -> bool:
    """Whether it has no padding that would be taken for cells, and no quote that may be stray."""
    padding = ["  ", "\n ", "\t"] if delimiter == " " else []
    if text[0] == " " or any(part in text for part in padding):
        return False
    mark = re.escape(delimiter)
    return '"' not in text or not re.search(rf'(?m){mark} "|(?:^|{mark})"(?:{mark}|\r?$)', text)


def _reader(lines: Iterable[str], delimiter: str) -> "Reader":
    source = map(str.strip, lines) if delimiter == " " else lines
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True)


def _rows(lines: list[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line. A quote that would swallow whole rows is taken for text."""
    at, told = 0, False
    while at < len(lines):
        reader = _reader(map(lines.__getitem__, range(at, len(lines))), delimiter)
        start = at
        for cells in reader:
            taken = lines[at : start + reader.line_num]
            if (len(taken) > 1 or len(cells) < width) and '"' in taken[0]:
                alone = [_with_stray_quotes(line, delimiter) for line in taken[:2]]
                if all(_is_a_row(row, width) for row in alone):
                    if not told:
                        warn(
                            f"line {at + 1}: a quote is not closed on its row, and is read as text"
                        )
                    yield at + 1, alone[0]
                    at, told = at + 1, True
                    break
                if len(taken) > 1 and "".join(taken).count('"') % 2:
                    raise InputError(f"line {at + 1}: a quote is left open")
            if cells:
                yield at + 1, cells
            at += len(taken)


def _with_stray_quotes(line: str, delimiter: str) -> list[str]:
    """Only a quote that closes at the end of its own cell counts as one."""
    mark = re.escape(delimiter)
    line = line.strip() if delimiter == " " else line.rstrip("\r\n")
    cells = re.findall(
        rf'(?:^|{mark}) *(?:"((?:[^"{mark}]|"")(?:[^"]|"")*|)"(?={mark}|$)|([^{mark}]*))', line
    )
    return [quoted.replace('""', '"') or plain for quoted, plain in cells]


def _is_a_row(cells: list[str], width: int) -> bool:
    return len(cells) == width > 1 and any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in cells)
