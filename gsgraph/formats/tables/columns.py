"""From rows to named columns: find the header, and pass over titles and footnotes."""

import re
from dataclasses import dataclass
from typing import NoReturn

from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Row, Table
from gsgraph.text import did_you_mean, quoted

MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "m",
    "nd",
    "n.d.",
    "null",
    "none",
    "-",
    "–",
    "—",
    ".",
    "?",
}
GENOTYPE_NAME = re.compile(r"(genotype|sequence|haplotype|variant|seq)s?|binary", re.IGNORECASE)
FITNESS_NAME = re.compile(r"((relative|mean)[ _.])?(fitness|phenotypes?)", re.IGNORECASE)
REPLICATE_NAME = re.compile(
    r"((fitness|phenotype)[ _.-]*)?rep(licate)?[ _.#-]*(\d+|[a-c])", re.IGNORECASE
)

_NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,' ’\xa0\u202f]*([eE][-+−]?\d+)?%?")
_SUMMARY_ROW = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_UNIT = re.compile(r"\(.*\)|\[.*\]")
_TITLE_ROWS = 50


@dataclass(eq=False)
class Column:
    name: str
    cells: list[str]
    lines: list[int]
    unit: str

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def refuse(self, row: int, why: str) -> NoReturn:
        value = quoted(self.cells[row])
        raise InputError(f"{self.place(row)}, column {quoted(self.name)}: {value} {why}")

    def is_numeric(self) -> bool:
        return _mostly_numbers(self.cells[:2000])


def split_columns(table: Table) -> tuple[list[Column], list[int]]:
    """The columns, and the lines that were passed over."""
    if not table.rows:
        raise InputError("it is empty")
    start = _header_position(table.rows)
    if start is None:
        names = [f"column {i + 1}" for i in range(max(len(cells) for _, cells in table.rows))]
        body = table.rows
    else:
        names, body = table.rows[start][1], table.rows[start + 1 :]
    body = [row for row in body if row[1] != names and not _is_comment(row[1])]
    if body and all(_UNIT.fullmatch(cell) or cell.casefold() in MISSING for cell in body[0][1]):
        del body[0]  # units; were it a genotype with no value, it would be missing either way
    while body and _is_footer(body[-1][1]):
        body.pop()
    if not body:
        raise InputError("it has a header but no rows")

    # Cells under no name are an index at the left edge, but elsewhere a sign of a broken row.
    first = next(i for i, name in enumerate(names) if name)
    unnamed = [i for i in range(first, len(names)) if not names[i]]
    for line, cells in body:
        stray = [*cells[len(names) :], *(_at(cells, i) for i in unnamed)]
        if cell := next(filter(None, stray), None):
            raise InputError(
                f"{table.unit} {line}: {quoted(cell)} stands under no header; "
                "is a decimal comma or a separator out of place?"
            )
    lines = [line for line, _ in body]
    columns = [
        Column(name, [_at(cells, i) for _, cells in body], lines, table.unit)
        for i, name in enumerate(names)
        if name
    ]
    used = {*lines, *([] if start is None else [table.rows[start][0]])}
    return columns, [line for line, _ in table.rows if line not in used]


def find(columns: list[Column], name: str) -> Column:
    """The column of that name. Letter case matters only where it tells two apart."""
    found = [column for column in columns if column.name == name] or [
        column for column in columns if column.name.casefold() == name.strip().casefold()
    ]
    names = [column.name for column in columns]
    if not found:
        hint = did_you_mean(name, names) or f"; the columns are {quoted(names)}"
        raise InputError(f"there is no column {quoted(name)}{hint}")
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are called {quoted(name)}")
    return found[0]


def _header_position(rows: list[Row]) -> int | None:
    """The header names every column that the rows use; a title does not. None if there is none."""
    sample = [cells for _, cells in rows[len(rows) // 2 :][:500]]
    width = max(map(len, sample))
    below = [[_at(cells, i) for cells in sample] for i in range(width)]
    used = [i for i in range(width) if sum(map(bool, below[i])) * 2 > len(sample)]
    numeric = [i for i in range(width) if _mostly_numbers(below[i])]

    def names_numbers(cells: list[str]) -> bool:
        heads = (_at(cells, i) for i in numeric)
        return any(not _NUMBER_LIKE.fullmatch(h) and h.casefold() not in MISSING for h in heads)

    top = [cells for _, cells in rows[:_TITLE_ROWS]]
    for position, cells in enumerate(top):
        known = (GENOTYPE_NAME, FITNESS_NAME, REPLICATE_NAME)
        if sum(map(bool, cells)) > 1 and any(k.fullmatch(c) for k in known for c in cells):
            named = sum(bool(_at(cells, i)) for i in used)
            if named >= len(used) - 1 and (names_numbers(cells) or not position):
                return position
    for position, cells in enumerate(top):
        if sum(map(bool, cells)) > 1 and all(_at(cells, i) for i in used[1:]):
            if names_numbers(cells):
                return position
            if not position:
                return None
            break
    raise InputError("no header row was found above a genotype and a fitness column")


def _at(cells: list[str], i: int) -> str:
    """A row may stop short; the cells that it leaves out are blank."""
    return cells[i] if i < len(cells) else ""


def _mostly_numbers(cells: list[str]) -> bool:
    values = [cell for cell in cells if cell.casefold() not in MISSING]
    return sum(bool(_NUMBER_LIKE.fullmatch(cell)) for cell in values) * 2 > len(values)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?", cells[0])


def _is_footer(cells: list[str]) -> bool:
    first, *others = filter(None, cells)
    note = not others and " " in first and any(map(str.isalpha, first))
    return note or bool(_SUMMARY_ROW.fullmatch(first))
