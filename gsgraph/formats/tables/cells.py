"""Rows of text cells from CSV, TSV, xlsx or gpmap JSON."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import Any

from gsgraph import limits
from gsgraph.errors import InputError
from gsgraph.formats.files import Location, check_bytes, decode, label, read_bytes, unpack
from gsgraph.formats.own.json_text import parse_object
from gsgraph.text import did_you_mean, quoted

Row = tuple[int, list[str]]
"""A line number and the trimmed cells on that line."""


@dataclass
class Table:
    rows: list[Row]
    """Empty rows are left out."""
    delimiter: str | None = None
    """None where the file holds numbers as numbers."""
    unit: str = "line"
    wild_type: str | None = None


def read_table(location: Location, encoding: str | None = None, sheet: str | None = None) -> Table:
    content = unpack(read_bytes(location))
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    text = decode(content, encoding)
    is_json = text.lstrip().startswith("{") or label(location).endswith((".json", ".json.gz"))
    return _gpmap(parse_object(text)) if is_json else _delimited(text)


def _delimited(text: str) -> Table:
    _check_rows(max(text.count("\n"), text.count("\r")))
    lines = io.StringIO(text, newline="")
    delimiter = _delimiter([line for line in islice(lines, 200) if line.strip()])
    lines.seek(0)
    source = (line.strip() for line in lines) if delimiter == " " else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None
    if rows and "\n" in rows[-1][1][-1] and text.count('"') % 2:
        raise InputError(f"line {rows[-1][0]}: a quote is left open")
    return Table(rows, delimiter)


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


def _check_rows(rows: int) -> None:
    if rows > limits.MAX_FORBIDDEN:
        raise InputError(f"it has more rows than the limit of {limits.MAX_FORBIDDEN:,}")


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, list | dict):
        return quoted(value)
    return "" if value is None else str(value).strip()


def _workbook(content: bytes, sheet: str | None) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_bytes(size, "once decompressed, the file is")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            sheets = _sheets(content, values=True)
            name = _chosen_sheet(sheets, sheet)
            if any(None in row for row in sheets[name]):
                _check_calculated(sheets[name], _sheets(content, values=False)[name])
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise InputError(f"this is not a readable xlsx file: {error}") from None
    rows = [(line, list(map(_cell, row))) for line, row in enumerate(sheets[name], 1)]
    return Table([row for row in rows if any(row[1])], unit="row")


def _sheets(content: bytes, *, values: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    sheets = {}
    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=values).worksheets:
        sheet.reset_dimensions()  # the stated ones can be wrong
        sheets[sheet.title] = list(islice(sheet.values, limits.MAX_FORBIDDEN + 1))
        _check_rows(len(sheets[sheet.title]))
    return sheets


def _chosen_sheet(sheets: dict[str, list[tuple[Any, ...]]], name: str | None) -> str:
    if name is not None:
        if name not in sheets:
            raise InputError(f"there is no sheet {quoted(name)}{did_you_mean(name, sheets)}")
        return name
    tables = [
        title
        for title, rows in sheets.items()
        if sum(len(row) - row.count(None) > 1 for row in rows[:100]) > 2
    ]
    if len(tables) > 1:
        raise InputError(f"the sheets {quoted(tables)} all hold tables; choose one with --sheet")
    return (tables or list(sheets))[0]


def _check_calculated(values: list[tuple[Any, ...]], formulas: list[tuple[Any, ...]]) -> None:
    for line, row in enumerate(zip(values, formulas, strict=True), 1):
        for value, formula in zip(*row, strict=False):
            if value is None and isinstance(formula, str) and '""' not in formula and formula:
                raise InputError(
                    f"row {line}: the formula {quoted(formula)} has no saved value; "
                    "open the workbook in a spreadsheet program and save it"
                )


def _gpmap(content: dict[str, Any]) -> Table:
    """Each list with one entry for every genotype becomes a column."""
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
    entries = enumerate(zip(*columns.values(), strict=True), 1)
    rows = [(0, list(columns)), *((entry, list(map(_cell, row))) for entry, row in entries)]
    return Table(rows, unit="entry", wild_type=_cell(content.get("wildtype")) or None)
