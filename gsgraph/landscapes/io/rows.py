"""From cells to named columns, cut to the rows that count."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import polars as pl

from gsgraph.core.errors import InputError, warn
from gsgraph.core.limits import TITLE_ROWS
from gsgraph.core.text import format_choices, plural, quote_value
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io.cells import (
    Column,
    GenotypeColumns,
    Reading,
    Table,
    TableLayout,
    find_column,
)

_NO_GENOTYPE = ["na", "n/a", "#n/a", "nan", "null"]


def columns_of(table: Table, layout: TableLayout) -> list[Column]:
    """Return the columns, without comments, repeats of the header, and empty columns."""
    rows = slice(layout.rows.start, layout.rows.stop)
    cells, lines = table.cells[rows], table.lines[rows]
    header = None if layout.header is None else table.rows(layout.header, 1)[0]
    is_skipped = _comments_and_headers(cells, header, has_comments=layout.comments)
    if is_skipped.any():
        cells, lines = cells.filter(~is_skipped), lines.filter(~is_skipped)
    if not len(lines):
        raise InputError("it has a header but no rows")

    uses, columns = Counter(layout.names), []
    for i, (heading, series) in enumerate(zip(layout.names, cells.get_columns(), strict=True)):
        if heading:
            name = heading if uses[heading] == 1 else f"{heading} (column {i + 1})"
        elif (series != "").any():
            name = f"column {i + 1}"
        else:
            continue
        columns.append(Column(name, heading, i, series, lines, table.unit, table.faults.get(i)))
    return _melt(columns, layout) if layout.across else columns


def _comments_and_headers(
    cells: pl.DataFrame, header: list[str] | None, *, has_comments: bool
) -> pl.Series:
    """Mark the rows that are comments, and those that repeat the header."""
    first_cells = cells.to_series(0)
    is_marked = first_cells.str.starts_with("#") & has_comments
    if is_marked.any():
        is_marked &= ~first_cells.str.contains(r"^#[A-Z/0]+[!?]?$")  # an error such as #DIV/0!
    # Under a blank first heading every row may be a candidate, which is too slow in a large table.
    if header is not None and (header[0] or len(first_cells) < 100_000):
        for row in (first_cells == header[0]).arg_true().to_list():
            is_marked[row] |= list(cells.row(row)) == header
    return is_marked


def _melt(columns: list[Column], layout: TableLayout) -> list[Column]:
    """Turn a table with a column for each genotype into one with a row for each value."""
    values = [column for column in columns if column.position in layout.across]
    others = [c for c in columns if c not in values and c.position not in layout.other_sets]
    lines, unit = pl.concat([values[0].lines] * len(values)), values[0].unit
    genotypes = pl.Series([layout.across[c.position] for c in values for _ in range(len(c))])
    return [
        Column("genotype", "genotype", -2, genotypes, lines, unit),
        Column("fitness", "fitness", -1, pl.concat([c.cells for c in values]), lines, unit),
        *(replace(c, cells=pl.concat([c.cells] * len(values)), lines=lines) for c in others),
    ]


def skipped_lines(table: Table, layout: TableLayout, columns: list[Column]) -> list[int]:
    """Return the lines that are neither the header nor a row."""
    lines = (
        table.lines if layout.header is None else table.lines.clone().scatter(layout.header, None)
    )
    if len(columns[0]) == len(layout.rows):
        return [*lines[: layout.rows.start].drop_nulls(), *lines[layout.rows.stop :]]
    return lines.filter(~lines.is_in(columns[0].lines.implode())).to_list()


def split_conditions(conditions: Sequence[str], table: Table) -> tuple[list[str], str | None]:
    """Return the conditions on columns, and the value of `prefix=` unless that is a column."""
    prefixes = [text for text in conditions if text.startswith("prefix=")]
    if not prefixes or any("prefix" in map(str.casefold, row) for row in table.rows(0, TITLE_ROWS)):
        return list(conditions), None
    if len(prefixes) > 1:
        raise InputError("--where: give one prefix")
    return [text for text in conditions if text not in prefixes], prefixes[0].partition("=")[2]


def _split_condition(condition: str, names: set[str]) -> tuple[str, str]:
    """Split COLUMN=VALUE at the first "=" that ends a column's name, or else at the very first."""
    cuts = [(condition[:i], condition[i + 1 :]) for i, x in enumerate(condition) if x == "="]
    if not cuts:
        raise InputError(f"--where {quote_value(condition)}: write it as COLUMN=VALUE")
    return next(((name, value) for name, value in cuts if name in names), cuts[0])


def apply_conditions(
    columns: list[Column], conditions: Sequence[str], keeping: Column | None = None
) -> list[Column]:
    """Keep the rows that `--where` selects, and the columns that it does not name.

    The column `keeping` stays in any case. Two values of one column add up.
    """
    masks: dict[Column, pl.Series] = {}
    for condition in conditions:
        name, value = _split_condition(condition, {column.name for column in columns})
        column = find_column(columns, name)
        mask = _equal_cells(column.cells, value.strip())
        if not mask.any():
            values = format_choices(column.cells.unique(maintain_order=True))
            raise InputError(
                f"--where: no row has {quote_value(value)} as its {name}; there are {values}"
            )
        for other in column.cells.filter(~mask).unique().sort():
            if _fold_text(other) == _fold_text(value) and f"{name}={other}" not in conditions:
                warn(f"rows whose {name} is {other!r} are left out; a second --where keeps them")
        if value.strip() and f"{name}=" not in conditions:
            _check_blanks(column, mask)
        masks[column] = masks[column] | mask if column in masks else mask
    if not masks:
        return columns
    kept = pl.select(pl.all_horizontal(*masks.values())).to_series()
    if not kept.any():
        raise InputError("--where: no row meets all the conditions")
    return [column.subset(kept) for column in columns if column not in masks or column is keeping]


def _check_blanks(column: Column, mask: pl.Series) -> None:
    """Notice merged cells, which keep their value only in the first row when saved as text."""
    below = (column.cells == "") & mask.shift(1, fill_value=False)
    if below.any() and below.sum() == mask.sum():
        column.refuse(below, "is blank, as a merged cell is once saved as text; fill in each row")
    if below.any():
        warn(f"rows with no {column.name}, from {column.place(below.arg_true()[0])}, are left out")


def _fold_text(text: str) -> str:
    """Remove what a slip of typing adds: letter case, width, spaces and a full stop."""
    return "".join(normalize("NFKC", text).casefold().split()).rstrip(".")


def _equal_cells(cells: pl.Series, value: str) -> pl.Series:
    """Compare cells with a value as text, and failing that as numbers or in any case."""
    if (same := cells == value).any():
        return same
    number = pl.Series([value]).cast(pl.Float64, strict=False)
    numeric = cells.str.replace(",", ".").cast(pl.Float64, strict=False) == number
    return numeric.fill_null(False) | (cells.str.to_lowercase() == value.lower())


def check_widths(table: Table, reading: Reading, columns: list[Column]) -> None:
    """Refuse a row with more cells than the header, if that may have moved a used cell."""
    layout, names = reading.layout, {*reading.genotypes.names, *reading.fitness}
    if layout.header is None or table.lines[layout.header] not in table.widths:
        return
    width = table.widths[table.lines[layout.header]] + layout.row_names
    used = [column.position for column in columns if column.name in names] + list(layout.across)
    by_position = {column.position: column for column in columns}

    def cut_at_a_comma(position: int) -> pl.Series | bool:
        """Return the rows in which this cell and the next may be the halves of one number."""
        whole, decimals = by_position.get(position), by_position.get(position + 1)
        if table.delimiter != "," or whole is None or decimals is None:
            return False
        return whole.cells.str.contains(r"^[-+−]?\d+$") & decimals.cells.str.contains(
            r"^\d+([eE].*)?$"
        )

    for extra in (column for column in columns if column.position >= width):
        moved = extra.cells != ""
        if len(set(used)) > max(used):  # no other column stands before a used one
            moved &= cut_at_a_comma(max(used))
        elif 2 * moved.sum() > len(extra):  # a whole column, whose heading was forgotten
            cut = moved & cut_at_a_comma(extra.position - 1)
            moved = cut & bool(cut.sum() == moved.sum())
        if moved.any():
            row = moved.arg_true()[0]
            raise InputError(
                f"{extra.place(row)}: {quote_value(extra.cells[row])} stands under no header; "
                "is a decimal comma or a separator out of place?"
            )


def with_genotypes(
    columns: list[Column], reading: Reading, nulls: frozenset[int]
) -> tuple[list[Column], list[int]]:
    """Drop the rows that say nothing of a genotype, and return their lines too."""
    by_name, genotypes = {column.name: column for column in columns}, reading.genotypes
    used = [by_name[name] for name in [*reading.fitness, *genotypes.names]]
    for column in used:
        if column.fault:
            raise InputError(f"column {quote_value(column.name)} {column.fault}")
    idle = used[0].cells == ""
    if idle.any():
        for column in used[1:]:
            idle &= column.cells == ""
    idle[0] |= reading.summary_row
    for column in (by_name[name] for name in genotypes.names):
        if column.position in nulls:
            idle |= _unknown_genotypes(column, (column.cells == "") & ~idle, genotypes)
    elsewhere = None
    if genotypes.lists is not None:
        lists = by_name[genotypes.lists]
        if (unknown := lists.cells.str.to_lowercase().is_in(_NO_GENOTYPE)).any():
            place, rows = lists.place(unknown.arg_true()[0]), plural(int(unknown.sum()), "row")
            warn(f"{rows} with NA for a genotype, from {place} on, not used")
            idle |= unknown
        if genotypes.prefix is not None:
            elsewhere = (lists.cells.str.extract(mutations.TARGET) != genotypes.prefix).fill_null(
                False
            )
    lines = columns[0].lines.filter(idle).to_list()
    idle = idle if elsewhere is None else idle | elsewhere
    if idle.all():
        raise InputError("no row has a genotype")
    return [column.subset(~idle) for column in columns] if idle.any() else columns, lines


def _unknown_genotypes(column: Column, blank: pl.Series, genotypes: GenotypeColumns) -> pl.Series:
    """Return the missing values of a column, unless they stand for the lack of a mutation."""
    marks_one_allele = column.name in genotypes.loci and len(column.counts) <= 2
    if marks_one_allele or not blank.any():
        return blank & False
    rows, place = plural(int(blank.sum()), "row"), column.place(blank.arg_true()[0])
    if column.name == genotypes.lists:
        warn(
            f"{rows} with no value in {quote_value(column.name)}, "
            f"from {place} on, read as wild type"
        )
        return blank & False
    warn(f"{rows} with no value in {quote_value(column.name)}, from {place} on, not used")
    return blank
