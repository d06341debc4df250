"""Excel workbooks."""

import io
import posixpath
import re
import zipfile
from bisect import bisect
from html import unescape
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from gsgraph.core.errors import InputError
from gsgraph.core.files import check_bytes
from gsgraph.core.text import did_you_mean, quote_value
from gsgraph.landscapes.io.cells import Table, as_cell, check_table_size

_PLACE = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)([0-9]+)["'][^>]*(?<!/)>""")
_CELL = re.compile(_PLACE.pattern + rb"(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA, _VALUE = (
    re.compile(rb"<(?:\w+:)?%b\b[^>]*?(?:/>|>([^<]*))" % tag) for tag in (b"f", b"v")
)
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell [^>]*ref=["']([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)""")
_ROOMY_CELLS = 1_000_000
_ERROR = re.compile(rb"""\bt=["']e["']""")


def read_workbook(content: bytes, sheet: str | None) -> Table:
    """Read the named sheet of an xlsx file, or else the one that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(
                sum(f.file_size for f in archive.infolist()), "once decompressed, the file is"
            )
            files = _sheet_files(archive)
            markup = {name: archive.read(file) for name, file in files.items()}
            lines = {name: _rows_to_keep(text) for name, text in markup.items()}
            if any(lines.values()):
                markup = {name: _compact_rows(text, lines[name]) for name, text in markup.items()}
                content = _with_files(archive, {files[name]: markup[name] for name in files})
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and sheet in (None, about.name):
                values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets[about.name] = [list(map(as_cell, row)) for row in values]
        if sheet is not None and not sheets:
            raise InputError(f"there is no sheet {quote_value(sheet)}{did_you_mean(sheet, markup)}")
        name = _choose_sheet(sheets)
        rows = sheets[name]
        _restore_faults(rows, markup[name])
        _fill_merged_cells(rows, markup[name])
    except InputError:
        raise
    except Exception as error:  # zip, XML and calamine each have errors of their own
        raise InputError(f"this is not a readable xlsx file: {error}") from None
    return Table.of_rows(
        rows, (lines[name] or range(1, len(rows) + 1))[: len(rows)], unit="row", sheet=name
    )


def _sheet_files(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the file of each sheet in the archive, by the sheet's name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    files = {x.get("Id"): posixpath.join("/xl", x.get("Target", ""))[1:] for x in links}
    return {
        sheet.get("name", ""): files[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _rows_to_keep(markup: bytes) -> list[int]:
    """List the used rows of a mostly empty sheet, whose rectangle calamine would allocate."""
    places = _PLACE.findall(markup)
    rows = {int(row) for _, row in places}
    width = 1 + max((_column(letters) for letters in {letters for letters, _ in places}), default=0)
    if max(rows, default=0) * width > _ROOMY_CELLS and max(rows) > 2 * len(rows):
        for _, first, _, last in _MERGED.findall(markup):
            rows.update(range(int(first), min(int(last), int(first) + len(rows)) + 1))
        check_table_size(len(rows), width)
        return sorted(rows)
    check_table_size(max(rows, default=0), width)
    return []


def _compact_rows(markup: bytes, lines: list[int]) -> bytes:
    """Return the sheet with only those rows, numbered from 1."""

    def renumber(match: re.Match[bytes]) -> bytes:
        return re.sub(rb"[0-9]+", lambda row: b"%d" % bisect(lines, int(row[0])), match[0])

    return re.sub(rb"""\b(?:r|ref)=["'][A-Z0-9:]+["']""", renumber, markup) if lines else markup


def _with_files(archive: zipfile.ZipFile, files: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as changed:
        for name in archive.namelist():
            changed.writestr(name, files.get(name) or archive.read(name))
    return content.getvalue()


def _fill_merged_cells(rows: list[list[str]], markup: bytes) -> None:
    """Give a merged cell its value in each of its places, unless it is a title or a note."""
    for left, top, right, bottom in _MERGED.findall(markup):
        covered, first = rows[int(top) - 1 : int(bottom)], _column(left)
        if covered and first < len(covered[0]) and sum(map(bool, covered[0])) > 1:
            for row in covered:
                places = slice(first, _column(right) + 1)
                row[places] = [covered[0][first]] * len(row[places])


def _choose_sheet(sheets: dict[str, list[list[str]]]) -> str:
    tables = [
        title
        for title, rows in sheets.items()
        if sum(len(row) - row.count("") > 1 for row in rows[:100]) > 2
    ]
    if len(tables) > 1:
        raise InputError(f"the sheets {tables} all hold tables; choose one with --sheet")
    return (tables or list(sheets))[0]


def _restore_faults(rows: list[list[str]], markup: bytes) -> None:
    """Put back errors and refuse unsaved formulas, which calamine would read as blanks."""
    if not (_ERROR.search(markup) or _FORMULA.search(markup)):
        return
    for cell in _CELL.finditer(markup):
        letters, number, content = cell.group(1, 2, 3)
        row, column = int(number) - 1, _column(letters)
        formula, value = _FORMULA.search(content), _VALUE.search(content)
        saved = value[1] if value else None
        if saved and _ERROR.search(cell.group()):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = saved.decode()
        elif formula and not saved and not re.search(rb"t=.str.", cell.group()):
            text = "=" + unescape((formula[1] or b"").decode())
            if '""' not in text:  # else its value may truly be blank
                raise InputError(
                    f"row {row + 1}: the formula {quote_value(text)} has no saved value; "
                    "open the workbook in a spreadsheet program and save it"
                )
