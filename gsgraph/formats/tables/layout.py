"""From cells to named columns: find the header, and pass over titles and footnotes."""

import re
from typing import NamedTuple

import polars as pl

from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Table
from gsgraph.formats.tables.columns import (
    FITNESS_NAME,
    GENOTYPE_NAME,
    MISSING,
    NUMBER_LIKE,
    REPLICATE_NAME,
    Column,
    mostly_numbers,
)
from gsgraph.limits import TITLE_ROWS
from gsgraph.problems.landscape import mutations
from gsgraph.text import quoted

MOST_ALLELES = 36  # numbered alleles are written 0 to 9, then A to Z

_SUMMARY_ROW = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.IGNORECASE)
_UNIT = re.compile(r"\(.*\)|\[.*\]")
_BITS_AS_NAME = re.compile(r"[A-Za-z]{0,4}[_.]?([01]{2,})")


class Layout(NamedTuple):
    columns: list[Column]
    passed_over: list[int]
    loci: int = 0
    """How many of the first columns a row of allele counts declares to be loci."""


def split_columns(table: Table) -> Layout:
    if not table.cells.height:
        raise InputError("it is empty")
    first = table.cells.to_series(0)
    comments = first.str.starts_with("#")
    if comments.any():
        comments &= ~first.str.contains(r"^#[A-Z/0]+[!?]?$")  # an error value, such as #DIV/0!
    top = table.rows(0, TITLE_ROWS)
    counts = next((i for i in range(len(top)) if _allele_counts(table, top[i])), None)
    across = next(
        (i for i, cells in enumerate(top[:-1]) if _genotypes_in(cells, top[i + 1 :])), None
    )
    loci = 0 if counts is None else sum(map(bool, top[counts]))

    if counts is not None and all(cell.isdigit() for cell in table.rows(counts + 1, 1)[0][:loci]):
        header, start = None, counts + 1  # MAGELLAN: the counts stand in place of a header
        names = [*(f"locus{i + 1}" for i in range(loci)), "fitness"]
    else:
        header = _header_position(table) if across is None else across
        start, names = (0, []) if header is None else (header + 1, top[header])
        loci *= counts is not None and counts + 1 == header
    if header is None:
        names += [f"column {i + 1}" for i in range(len(names), table.cells.width)]

    again = table.cells.select(pl.all_horizontal(pl.nth(i) == n for i, n in enumerate(names)))
    rows = (~comments & ~again.to_series()).arg_true()
    rows = _without_units_and_footer(table, rows.filter(rows >= start))
    if not len(rows):
        raise InputError("it has a header but no rows")
    whole = rows[-1] - rows[0] + 1 == len(rows)
    kept = slice(rows[0], rows[-1] + 1) if whole else rows
    lines = table.lines[kept]
    cells = table.cells[kept].get_columns()
    columns = [Column(*pair, lines, table.unit) for pair in zip(names, cells, strict=True)]
    columns = [c for c in _named(columns) if header is not None or (c.cells != "").any()]
    unused = pl.repeat(True, len(first), eager=True).scatter(rows, False)
    unused = unused if header is None else unused.scatter(header, False)
    return Layout(
        columns if across is None else _melted(columns), table.lines.filter(unused).to_list(), loci
    )


def _without_units_and_footer(table: Table, rows: pl.Series) -> pl.Series:
    if len(rows):  # were it a genotype with no value, it would be missing either way
        cells = table.cells.row(rows[0])
        rows = rows[all(_UNIT.fullmatch(x) or x.casefold() in MISSING for x in cells) + 0 :]
    while len(rows) and _is_footer(table.cells.row(rows[-1])):
        rows = rows[:-1]
    return rows


def _is_footer(cells: tuple[str, ...]) -> bool:
    first, *others = filter(None, cells)
    note = not others and " " in first and any(map(str.isalpha, first))
    return note or bool(_SUMMARY_ROW.fullmatch(first))


def _named(columns: list[Column]) -> list[Column]:
    """Cells under no name are an index at the left edge, but mostly a sign of a broken row."""
    first = next(i for i, column in enumerate(columns) if column.name)
    for left, column in zip(columns[first:], columns[first + 1 :], strict=False):
        if column.name or not (filled := column.cells != "").any():
            continue
        # A full column after whole decimals cannot be the far side of decimal commas.
        if filled.sum() * 2 <= len(column) or not any("." in cell for cell in left.sample):
            row = filled.arg_true()[0]
            raise InputError(
                f"{column.place(row)}: {quoted(column.cells[row])} stands under no header; "
                "is a decimal comma or a separator out of place?"
            )
    return [column for column in columns if column.name]


def _allele_counts(table: Table, cells: list[str]) -> bool:
    """A row such as `2 2 2`: a number for each locus, above all the alleles that follow."""
    counts = list(filter(None, cells))
    if len(counts) == len(cells) or cells[: len(counts)] != counts:
        return False
    if not all(re.fullmatch("[1-9][0-9]?", x) and int(x) <= MOST_ALLELES for x in counts):
        return False
    [last] = table.rows(-1, 1)
    middle = table.rows((table.cells.height + 1) // 2, 1)[0] if table.cells.height > 1 else last
    return last != cells and any(
        row[len(counts)]
        and all(x.isdecimal() and int(x) < int(n) for x, n in zip(row, counts, strict=False))
        for row in (middle, last)
    )


def _genotypes_in(cells: list[str], below: list[list[str]]) -> dict[int, str]:
    """If a header names a genotype for most columns, the genotype of each such column."""
    bits = {i: name[1] for i, x in enumerate(cells) if (name := _BITS_AS_NAME.fullmatch(x))}
    letters = {i: x for i, x in enumerate(cells) if re.fullmatch(r"[A-Z*-]{2,}", x)}
    lists = {i: x for i, x in enumerate(cells) if x.upper() == "WT" or mutations.is_list(x)}
    for found in (bits, letters, lists):
        names = list(found.values())
        if len(set(names)) < max(len(names), 3) or 2 * len(names) <= sum(map(bool, cells)):
            continue
        if found is lists:
            alike = any(len(mutations.words(name)) > 1 for name in names)
        else:
            sites = len(names[0])
            shadows = [name[:i] + " " + name[i + 1 :] for name in names for i in range(sites)]
            near = len(shadows) - len(set(shadows))  # about the pairs that differ at one site
            alike = set(map(len, names)) == {sites} and near >= len(names) - 1
        values = [row[i] for row in below for i in found]
        if alike and mostly_numbers(values) and not set(values) <= {"", "0", "1"}:
            return found
    return {}


def _melted(columns: list[Column]) -> list[Column]:
    """A table with a column for each genotype, as one with a row for each value."""
    rows = list(map(list, zip(*(c.cells[:TITLE_ROWS] for c in columns), strict=True)))
    genotypes = _genotypes_in([c.name for c in columns], rows)
    if not genotypes:
        return columns
    first, times = columns[0], len(genotypes)
    names = pl.Series([name for name in genotypes.values() for _ in range(len(first))])
    cells = [
        (c.name, pl.concat([c.cells] * times)) for i, c in enumerate(columns) if i not in genotypes
    ]
    cells += [("genotype", names), ("fitness", pl.concat([columns[i].cells for i in genotypes]))]
    return [Column(*pair, pl.concat([first.lines] * times), first.unit) for pair in cells]


def _header_position(table: Table) -> int | None:
    """The header names every column that the rows use; a title does not. None if there is none."""
    sample = table.rows(table.cells.height // 2, 500)
    width = table.cells.width
    below = [[cells[i] for cells in sample] for i in range(width)]
    used = [i for i in range(width) if sum(map(bool, below[i])) * 2 > len(sample)]
    numeric = [i for i in range(width) if mostly_numbers(below[i])]

    # The first column may be an index with no name, and so may a last one that counts the rows.
    counting = len(used) > 2 and len(sample) > 2 and _counts_up(below[used[-1]])
    needed = used[1 : -1 if counting else None]

    def names_numbers(cells: list[str]) -> bool:
        heads = (cells[i] for i in numeric)
        return any(not NUMBER_LIKE.fullmatch(h) and h.casefold() not in MISSING for h in heads)

    top = table.rows(0, TITLE_ROWS)
    for position, cells in enumerate(top):
        known = (GENOTYPE_NAME, FITNESS_NAME, REPLICATE_NAME)
        if sum(map(bool, cells)) > 1 and any(k.fullmatch(c) for k in known for c in cells):
            named = sum(bool(cells[i]) for i in used)
            if named >= len(used) - 1 and (names_numbers(cells) or not position):
                return position
    for position, cells in enumerate(top):
        if sum(map(bool, cells)) > 1 and all(cells[i] for i in needed):
            if names_numbers(cells):
                return position
            if not position:
                return None
            break
    raise InputError("no header row was found above a genotype and a fitness column")


def _counts_up(cells: list[str]) -> bool:
    return cells[0].isdecimal() and cells == [str(int(cells[0]) + i) for i in range(len(cells))]
