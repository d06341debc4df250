"""Excel workbooks."""

import io
import posixpath
import re
import zipfile
from html import unescape
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from gsgraph.errors import InputError
from gsgraph.formats.files import check_bytes
from gsgraph.formats.tables.cells import Table, as_cell, check_size
from gsgraph.text import did_you_mean, quoted

_PLACE = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)([0-9]+)["'][^>]*(?<!/)>""")
_CELL = re.compile(_PLACE.pattern + rb"(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA, _VALUE = (
    re.compile(rb"<(?:\w+:)?%b\b[^>]*?(?:/>|>([^<]*))" % tag) for tag in (b"f", b"v")
)
_ERROR = re.compile(rb"""\bt=["']e["']""")


def read_workbook(content: bytes, sheet: str | None) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(
                sum(f.file_size for f in archive.infolist()), "once decompressed, the file is"
            )
            markup = _markup(archive)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and sheet in (None, about.name):
                _check_extent(markup[about.name])
                values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets[about.name] = [list(map(as_cell, row)) for row in values]
        if sheet is not None and not sheets:
            raise InputError(f"there is no sheet {quoted(sheet)}{did_you_mean(sheet, markup)}")
        name = _chosen(sheets)
        rows = sheets[name]
        _restore_faults(rows, markup[name])
    except InputError:
        raise
    except Exception as error:  # zip, XML and calamine each have errors of their own
        raise InputError(f"this is not a readable xlsx file: {error}") from None
    return Table.of_rows(rows, range(1, len(rows) + 1), unit="row")


def _markup(archive: zipfile.ZipFile) -> dict[str, bytes]:
    """The XML of each sheet, by its name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {x.get("Id"): posixpath.join("/xl", x.get("Target", ""))[1:] for x in links}
    return {
        sheet.get("name", ""): archive.read(files[link])
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _check_extent(markup: bytes) -> None:
    """calamine allocates the whole rectangle, however few cells are in it."""
    if places := _PLACE.findall(markup):
        columns, rows = zip(*places, strict=True)
        check_size(max(map(int, rows)), 4 * (1 + max(map(_column, set(columns)))))


def _chosen(sheets: dict[str, list[list[str]]]) -> str:
    tables = [
        title
        for title, rows in sheets.items()
        if sum(len(row) - row.count("") > 1 for row in rows[:100]) > 2
    ]
    if len(tables) > 1:
        raise InputError(f"the sheets {tables} all hold tables; choose one with --sheet")
    return (tables or list(sheets))[0]


def _restore_faults(rows: list[list[str]], markup: bytes) -> None:
    """calamine reads an error, or a formula with no saved value, as a blank: a silent gap."""
    if not (_ERROR.search(markup) or _FORMULA.search(markup)):
        return
    for cell in _CELL.finditer(markup):
        row, column = int(cell[2]) - 1, _column(cell[1])
        formula, value = _FORMULA.search(cell[3]), _VALUE.search(cell[3])
        if value and value[1] and _ERROR.search(cell[0]):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = value[1].decode()
        elif formula and not (value and value[1]) and not re.search(rb"t=.str.", cell[0]):
            text = "=" + unescape((formula[1] or b"").decode())
            if '""' not in text:
                raise InputError(
                    f"row {row + 1}: the formula {quoted(text)} has no saved value; "
                    "open the workbook in a spreadsheet program and save it"
                )
