"""From the bytes or the text of each format to cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import dropwhile, islice
from statistics import mode
from typing import TYPE_CHECKING, Any

import polars as pl

from gsgraph.core import limits
from gsgraph.core.errors import InputError, warn
from gsgraph.core.parsed_options import TableOptions
from gsgraph.landscapes.io.cells import DELIMITERS, NUMBER_LIKE, Table, as_cell, check_table_size

if TYPE_CHECKING:
    from _csv import Reader


# --- What parts the cells of a text.

_LINE_SAMPLE = 5000  # characters of a line


def delimiter_of(head: Sequence[str]) -> str:
    """Return the mark that parts most lines, sets numbers apart, and parts a header too.

    Among equals the comma comes late, since it may be a decimal mark.
    """
    if head and (stated := re.fullmatch(r"sep=([\t;|, ])\r?\n?", head[0])):
        return stated[1]
    lines = [line.strip("\r\n")[:_LINE_SAMPLE] for line in head if line.strip()]
    lines = list(dropwhile(lambda line: line.startswith("#"), lines)) or lines
    split = {mark: _split_lines(lines, mark) for mark in DELIMITERS.values()}
    most = max(map(len, split.values()))

    def merit(mark: str) -> tuple[bool, ...]:
        rows = split[mark]
        numbers = [any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in row) for row in rows]
        common = bool(rows) and (2 * len(rows) > len(lines) or len(rows) == most)
        return common, 2 * sum(numbers) >= len(rows), not all(numbers)

    return max(split, key=merit)


def _split_lines(lines: Sequence[str], mark: str) -> list[list[str]]:
    rows = (next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in lines)
    return [row for row in rows if len(row) > 1]


# --- CSV, TSV and the like.

_HEAD = 200  # the lines that decide the delimiter and the width


def read_delimited(text: str, delimiter: str | None) -> Table:
    """Read a regular file with Polars, and any other with the csv module, which names faults."""
    newlines = text.count("\n")
    returns = text.count("\r") if "\r" in text else 0
    check_table_size(max(newlines, returns))
    head = list(islice(io.StringIO(text[: 1 << 22], newline=""), _HEAD))
    delimiter = delimiter or delimiter_of(head)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    if delimiter == " " and (table := _with_blanks_between_spaces(text)):
        return table
    widths = {n: len(next(_reader([line], delimiter))) for n, line in enumerate(head, 1)}
    check_table_size(len(widths), max(widths.values(), default=0))
    has_lone_returns = returns and returns != text.count("\r\n")
    if head and not has_lone_returns and _is_regular(text, delimiter):
        lines = newlines if text.endswith("\n") else newlines + 1
        if table := _read_with_polars(text, delimiter, lines, widths):
            return table
    return _read_with_csv(text, delimiter, head)


def _read_with_polars(
    text: str, delimiter: str, lines: int, widths: dict[int, int]
) -> Table | None:
    """Read each line as a row of texts. Return None if Polars fails, or finds other rows."""
    width = max(widths.values())
    check_table_size(lines, width)
    schema = {str(i): pl.String for i in range(width)}
    try:
        frame = pl.read_csv(
            text.encode(),
            has_header=False,
            separator=delimiter,
            schema=schema,
            missing_columns="insert",
        )
    except pl.exceptions.PolarsError:
        return None
    if frame.height != lines:
        return None
    return Table.of_frame(frame, range(1, lines + 1), delimiter=delimiter, widths=widths)


def _read_with_csv(text: str, delimiter: str, head: list[str]) -> Table:
    """Read row by row. `head` has the first lines, which show how wide a row usually is."""
    usual_width = mode([len(row) for row in _reader(head, delimiter) if len(row) > 1] or [1])
    rows = dict(_read_rows(list(io.StringIO(text, newline="")), delimiter, usual_width))
    if delimiter == " ":
        _warn_of_short_rows(rows, usual_width)
    widths = {line: len(cells) for line, cells in islice(rows.items(), _HEAD)}
    return Table.of_rows(list(rows.values()), list(rows), delimiter=delimiter, widths=widths)


def _with_blanks_between_spaces(text: str) -> Table | None:
    """Read two spaces as a blank cell, if only that makes all rows equally wide."""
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
    """Return whether a text has no padding that looks like cells, and no stray quote."""
    padding = ["  ", "\n ", "\t"] if delimiter == " " else []
    if text[0] == " " or any(part in text for part in padding):
        return False
    mark = re.escape(delimiter)
    return '"' not in text or not re.search(rf'(?m){mark} "|(?:^|{mark})"(?:{mark}|\r?$)', text)


def _reader(lines: Iterable[str], delimiter: str) -> "Reader":
    source = map(str.strip, lines) if delimiter == " " else lines
    return csv.reader(source, delimiter=delimiter, skipinitialspace=True)


def _read_rows(lines: list[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line. A quote that would swallow whole rows is read as text."""
    at, has_warned = 0, False
    while at < len(lines):
        reader = _reader(map(lines.__getitem__, range(at, len(lines))), delimiter)
        start = at
        for cells in reader:
            taken = lines[at : start + reader.line_num]
            if (len(taken) > 1 or len(cells) < width) and '"' in taken[0]:
                alone = [_with_stray_quotes(line, delimiter) for line in taken[:2]]
                if all(_is_a_row(row, width) for row in alone):
                    if not has_warned:
                        warn(
                            f"line {at + 1}: a quote is not closed on its row, and is read as text"
                        )
                    yield at + 1, alone[0]
                    at, has_warned = at + 1, True
                    break
                if len(taken) > 1 and "".join(taken).count('"') % 2:
                    raise InputError(f"line {at + 1}: a quote is left open")
            if cells:
                yield at + 1, cells
            at += len(taken)


def _with_stray_quotes(line: str, delimiter: str) -> list[str]:
    """Split a line in which only a quote that closes at the end of its cell counts as one."""
    mark = re.escape(delimiter)
    line = line.strip() if delimiter == " " else line.rstrip("\r\n")
    cells = re.findall(
        rf'(?:^|{mark}) *(?:"((?:[^"{mark}]|"")(?:[^"]|"")*|)"(?={mark}|$)|([^{mark}]*))', line
    )
    return [quoted.replace('""', '"') or plain for quoted, plain in cells]


def _is_a_row(cells: list[str], width: int) -> bool:
    return len(cells) == width > 1 and any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in cells)


# --- Parquet. A column that cannot be had as text is a fault only if it is used.

_PLACES, _ROWS = 8, 64  # where, and over how many rows, the length of texts is looked at


def read_parquet(content: bytes) -> Table:
    try:
        lazy = pl.scan_parquet(io.BytesIO(content))
        kinds, height = lazy.collect_schema(), lazy.select(pl.len()).collect().item()
        check_table_size(height, len(kinds))
        faults = {
            i: fault
            for i, kind in enumerate(kinds.dtypes())
            if (fault := _parquet_fault(lazy.select(pl.nth(i)), kind, height))
        }
        columns = (
            pl.lit("") if i in faults else pl.nth(i).cast(pl.String) for i in range(len(kinds))
        )
        frame = lazy.select(column.alias(str(i)) for i, column in enumerate(columns)).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file: {error}") from None
    nulls = frozenset(i for i, column in enumerate(frame) if column.has_nulls())
    frame = pl.concat([pl.DataFrame({str(i): [name] for i, name in enumerate(kinds)}), frame])
    return Table.of_frame(frame, range(frame.height), unit="row", faults=faults, nulls=nulls)


def _parquet_fault(column: pl.LazyFrame, kind: pl.DataType, height: int) -> str | None:
    """Say why a column cannot be had as text: its type, or its size once decompressed."""
    if kind.is_numeric() or kind in (pl.Boolean, pl.Date, pl.Datetime, pl.Time, pl.Null):
        return None
    if kind not in (pl.String, pl.Categorical, pl.Enum):
        return f"holds values of the type {kind}, which are neither text nor numbers"
    starts = range(0, height, max(height // _PLACES, _ROWS))
    some = pl.concat(column.slice(start, _ROWS).collect() for start in starts or [0]).to_series()
    size = some.cast(pl.String).str.len_bytes().cast(pl.UInt64).sum() * height // max(len(some), 1)
    if size > limits.MAX_FILE_BYTES:
        return (
            f"is larger than the limit of {limits.MAX_FILE_BYTES >> 20:,} MiB once decompressed, "
            f"with about {size // height:,} characters in a row"
        )
    return None


# --- The formats that a table can come in.


def read_cells(content: bytes | str | dict[str, Any], options: TableOptions) -> Table:
    """Read the cells of a binary file, of a text, or of parsed JSON."""
    if isinstance(content, str):
        return read_delimited(content, DELIMITERS.get(options.delimiter or ""))
    if isinstance(content, dict):
        return _read_gpmap(content)
    if content.startswith(b"PAR1"):
        return read_parquet(content)
    if not content.startswith(b"PK"):
        raise InputError("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    from gsgraph.landscapes.io.workbook import read_workbook

    return read_workbook(content, options.sheet)


def _read_gpmap(content: dict[str, Any]) -> Table:
    """Make a column of each list that has one entry for every genotype."""
    data = content["data"] if isinstance(content.get("data"), dict) else content
    genotypes = data.get("genotypes")
    if not isinstance(genotypes, list):
        raise InputError("a JSON table needs a list under 'genotypes', as gpmap writes it")
    columns = {key: data[key] for key in ("genotypes", "phenotypes") if key in data}
    for key, values in data.items():
        if isinstance(values, list) and len(values) == len(genotypes):
            columns[key] = values
        elif key in columns:
            raise InputError(f"{key!r} must list one value for each of {len(genotypes)} genotypes")
    rows = [
        list(columns),
        *(list(map(as_cell, row)) for row in zip(*columns.values(), strict=True)),
    ]
    wild_type = as_cell(content.get("wildtype")) or None
    return Table.of_rows(rows, range(len(rows)), unit="entry", wild_type=wild_type)
