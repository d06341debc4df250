"""Guesses at where the header and the rows are. They are made only where no option says."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from gsgraph.core.errors import InputError
from gsgraph.core.limits import TITLE_ROWS
from gsgraph.core.parsed_options import TableOptions
from gsgraph.core.text import format_choices, quote_value, shell_quote
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io import headings
from gsgraph.landscapes.io.cells import (
    MISSING,
    MOST_ALLELES,
    NUMBER_LIKE,
    Table,
    TableLayout,
    mostly_numbers,
)

# --- A header that names a genotype for each column.

Across = dict[int, str]
"""The genotype of each such column, by its position."""

_FORMS = [
    re.compile(r"(?P<prefix>[A-Za-z]{0,4}|[A-Za-z]\w*?(?=[_. ]))[_. ]?(?P<genotype>[01]{2,})"),
    re.compile(r"(?:(?P<prefix>\w+)[_. ])?(?P<genotype>[A-Z*-]{2,})"),
]


def genotype_headings(cells: list[str], below: list[list[str]]) -> dict[str, Across]:
    """Return the sets of columns that are headed by genotypes, by the prefix of each set."""
    if any(map(headings.GENOTYPE.fullmatch, cells)):
        return {}
    for candidates, are_sequences in _readings_of_headings(cells):
        sets = {
            prefix: across
            for prefix, across in candidates.items()
            if _are_genotypes(across, below, are_sequences)
        }
        columns = sum(map(len, sets.values()))
        if columns > 3 or 2 * columns > sum(map(bool, cells)):
            return sets
    return {}


def _readings_of_headings(cells: list[str]) -> Iterator[tuple[dict[str, Across], bool]]:
    """Read headings as sequences of each form, and last as lists. Say with each which it is."""
    for form in _FORMS:
        sets: dict[str, Across] = defaultdict(dict)
        for position, cell in enumerate(cells):
            if match := form.fullmatch(cell):
                sets[match["prefix"] or ""][position] = match["genotype"]
        yield sets, True
    lists = {i: x for i, x in enumerate(cells) if x.upper() == "WT" or mutations.is_list(x)}
    yield {"": lists}, False


def _are_genotypes(across: Across, below: list[list[str]], are_sequences: bool) -> bool:
    """Return whether headings stand above measurements, and are related as genotypes would be."""
    names = set(across.values())
    values = [row[position] for row in below for position in across]
    if len(names) < 3 or not mostly_numbers(values) or set(values) <= {"", "0", "1"}:
        return False
    if not are_sequences:
        return any(len(mutations.words(name)) > 1 for name in names)
    if len(set(map(len, names))) > 1:
        return False
    # Two names that differ at one site are equal once that site is blanked.
    blanked = [name[:i] + " " + name[i + 1 :] for name in names for i in range(len(name))]
    neighbouring_pairs = len(blanked) - len(set(blanked))
    return neighbouring_pairs >= len(names) - 1


def choose_set(sets: dict[str, Across], cells: list[str], prefix: str | None) -> Across:
    """Return the set of columns with that prefix, or the only one. Else ask for a prefix."""
    if prefix in sets or (prefix is None and len(sets) == 1):
        return sets[prefix] if prefix is not None else next(iter(sets.values()))
    if prefix is not None:
        raise InputError(
            f"--where: no column has the prefix {quote_value(prefix)}; "
            f"there are {format_choices(sets)}"
        )
    examples = format_choices(cells[min(columns)] for columns in sets.values())
    raise InputError(
        f"the header has {len(sets)} sets of genotypes, such as {examples}; "
        f"choose one, as with --where {shell_quote('prefix=' + next(iter(sets)))}"
    )


# --- Where the header is, and which rows are titles, units and footnotes.

Row = list[str]

_SUMMARY_ROW = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")
_UNIT = re.compile(r"\(.*\)|\[.*\]")
_SAMPLE_CELLS = 100_000


class Body:
    """Some rows from the second half of a table, which show what its columns hold."""

    def __init__(self, table: Table) -> None:
        sample_size = max(5, min(500, _SAMPLE_CELLS // table.cells.width))
        rows = table.rows(table.cells.height // 2, sample_size)
        last_rows = rows[-9:]
        self.comments = 2 * sum(row[0].startswith("#") for row in last_rows) <= len(last_rows)
        """Whether `#` starts a comment. It does not if most rows start with it."""
        data_rows = [row for row in rows if not self.is_comment(row) and len(set(row) - {""}) > 1]
        self.columns = list(zip(*(data_rows or rows), strict=True))
        self.used = [i for i, cells in enumerate(self.columns) if any(cells)]
        """The places of the columns that are not empty."""
        self.numeric = [i for i in self.used if mostly_numbers(self.columns[i])]
        not_only_bits = [i for i in self.numeric if not _are_bits(self.columns[i])]
        self.measured = not_only_bits or self.numeric
        """The numeric columns that may hold measurements, and not the alleles of a locus."""

    def is_comment(self, row: Row) -> bool:
        return self.comments and row[0].startswith("#")

    def is_data(self, row: Row) -> bool:
        """Return whether a row has numbers, and no words, where the others have numbers."""
        cells = [row[i] for i in self.numeric]
        has_number = any(map(NUMBER_LIKE.fullmatch, cells)) and sum(map(bool, row)) > 1
        return has_number and not any(map(_is_word, cells)) and not self.is_comment(row)

    def has_genotype(self, row: Row) -> bool:
        """Return whether a cell is a sequence or a list of mutations, as those below it are."""
        for cell, below in zip(row, self.columns, strict=True):
            if len(cell) < 2:
                continue
            if set(map(len, below)) == {len(cell)} and set(cell) <= set("".join(below)):
                return True
            words = mutations.words(cell)
            is_list = not words or any(map(mutations.parse, words))
            if is_list and any(map(mutations.is_list, below)):
                return True
        return False


def layout_of(table: Table, options: TableOptions, prefix: str | None) -> TableLayout:
    """Find the header and the rows of a table, by the options or else by guesses."""
    if not table.cells.height:
        raise InputError("it is empty")
    body, top, width = Body(table), table.rows(0, TITLE_ROWS), table.cells.width
    given_names = filter(None, [*options.fitness, *options.locus, options.genotype])
    asked = {name.removeprefix("#").strip().casefold() for name in given_names}
    counts_row = _allele_counts(table, top, body)
    first_row = 0 if counts_row is None else counts_row + 1
    if options.header is not None:
        header = _header_on_line(table, options.header)
    elif table.lines[0] == 0:
        header = 0  # the format holds names apart from values
    else:
        header = _guess_header(table, top, first_row, body, asked)

    loci = 0  # how many a row of allele counts declares
    if counts_row is not None and header in (None, first_row):
        loci = sum(map(bool, top[counts_row]))
    names, has_row_names = [], False
    if header is not None:
        names, first_row = _without_comment_mark(table.rows(header, 1)[0]), header + 1
        has_row_names = _has_row_names(table, header, names, options)
    elif loci:
        names = [*(f"locus{i + 1}" for i in range(loci)), "fitness"]
    names = ([""] if has_row_names else []) + names + [""] * width

    sets = genotype_headings(names[:width], table.rows(first_row, TITLE_ROWS))
    if asked & {name.casefold() for name in names}:  # the user takes the headings for names
        sets = {}
    across = choose_set(sets, names, prefix) if sets else {}
    others = frozenset(i for columns in sets.values() for i in columns) - across.keys()
    rows = _without_units_and_footer(table, range(first_row, table.cells.height), body)
    return TableLayout(
        tuple(names[:width]), header, rows, body.comments, has_row_names, loci, across, others
    )


def _is_word(cell: str) -> bool:
    return not (NUMBER_LIKE.fullmatch(cell) or cell.casefold() in MISSING or _UNIT.fullmatch(cell))


def _header_on_line(table: Table, line: int | str) -> int | None:
    if line == "none":
        return None
    position = table.lines.index_of(int(line)) if re.fullmatch("[0-9]{1,9}", str(line)) else None
    if position is None:
        raise InputError(
            f"--header {quote_value(line)}: give none, or a {table.unit} that is not empty"
        )
    return position


def _guess_header(
    table: Table, top: list[Row], first: int, body: Body, asked: set[str]
) -> int | None:
    """Return the row that best names the columns, of those above the first row of data."""
    data = next((i for i in range(first, len(top)) if body.is_data(top[i])), None)
    if data is not None:  # headings may be numbers too: doses, positions or bits
        is_named = data == 0 and _has_telling_names(top[data], body, asked)
        if is_named or genotype_headings(top[data], top[data + 1 :]):
            return data
        if (below := _below_a_preamble(top, data, body, asked)) is not None:
            return below

    def merit(position: int) -> tuple[int, ...]:
        """Rank a row as a header. The first criterion that differs decides."""
        row = _without_comment_mark(top[position])
        has_known_names = any(map(headings.is_known, row)) and len(set(row) - {""}) > 1
        next_line_follows = table.lines[position] + 1 in table.lines[position + 1 : position + 2]
        return (
            len(asked & {cell.casefold() for cell in row}),
            has_known_names or not body.is_comment(top[position]),
            len({row[i] for i in body.measured if _is_word(row[i])}),
            not body.has_genotype(row),
            has_known_names,
            len({row[i] for i in body.used if _is_word(row[i])}),
            sum(bool(row[i]) for i in body.used),
            next_line_follows,
        )

    best = max(range(first, len(top) if data is None else data), key=merit, default=None)
    if best is None:
        return None
    names = _without_comment_mark(top[best])
    is_data_commented_out = body.is_comment(top[best]) and body.has_genotype(names)
    return None if is_data_commented_out and not all(names[i] for i in body.used) else best


def _has_telling_names(row: Row, body: Body, asked: set[str]) -> bool:
    """Return whether a row has a heading for genotypes, or all the names that options ask for."""
    words = [cell for cell in row if not any(cell in column for column in body.columns)]
    has_all_asked = bool(asked) and asked <= {cell.casefold() for cell in row}
    return has_all_asked or any(map(headings.GENOTYPE.fullmatch, words))


def _below_a_preamble(top: list[Row], data: int, body: Body, asked: set[str]) -> int | None:
    """Return the first row with known headings, if a preamble with numbers is above it."""
    for position, row in enumerate(map(_without_comment_mark, top)):
        if asked:
            fits = asked <= {cell.casefold() for cell in row}
        else:
            words = any(_is_word(row[i]) for i in body.measured) and not body.has_genotype(row)
            fits = words and any(map(headings.is_known, row)) and len(set(row) - {""}) > 1
        if fits:
            return position if position > data else None
    return None


def _without_comment_mark(names: Row) -> Row:
    """Remove the `#` with which NumPy and many scripts start a header."""
    if names[0] == "#" and not names[-1]:
        return names
    if names[0] == "#" and len(names) > 2:
        return [*names[1:], ""] if headings.is_known(names[1]) else names
    return [names[0].removeprefix("#").strip(), *names[1:]]


def _are_bits(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip("01")


def _has_row_names(table: Table, header: int, names: Row, options: TableOptions) -> bool:
    """Return whether the one cell by which rows outnumber the header is R's row name."""
    if options.row_names is not None:
        return bool(options.row_names == "yes")
    rows = [row for row in table.rows(header + 1, 100) if not row[0].startswith("#")]
    width = table.widths.get(table.lines[header], table.cells.width)
    if width >= table.cells.width:
        return False
    if not names[width - 1]:  # every line may end with a separator
        width -= 1
    if 2 * sum(bool(row[width]) for row in rows) <= len(rows):
        return False
    firsts, seconds = [row[0] for row in rows], [row[1] for row in rows]
    if len(set(firsts)) < len(firsts) or not all(firsts):
        return False
    are_row_numbers = all(re.fullmatch("[1-9][0-9]*|0", cell) for cell in firsts)
    if width == 1 or (are_row_numbers and not _are_bits(firsts)):
        return True
    if headings.GENOTYPE.fullmatch(names[0]):  # then the second cells must be the genotypes
        are_measurements = mostly_numbers(seconds) and not _are_bits(seconds)
        return min(map(len, seconds)) > 1 and not are_measurements
    if headings.is_known(names[0]) and not any("." in cell for cell in firsts):
        return True
    raise InputError(
        f"the rows have one cell more than the header on {table.unit} {table.lines[header]}. If "
        "the first is a row name, as R writes it, give --row-names yes; else --row-names no"
    )


def _allele_counts(table: Table, top: list[Row], body: Body) -> int | None:
    """Find a first row such as `2 2 2`, which has the number of alleles of each locus."""
    is_title = [body.is_comment(row) or (_is_word(row[0]) and not any(row[1:])) for row in top]
    position = 0 if all(is_title) else is_title.index(False)
    filled = sum(map(bool, top[position]))
    if filled == table.cells.width or position + 1 == table.cells.height:
        return None  # it must leave the column of fitness blank, and have rows below it
    counts = top[position][:filled]
    if not all(map(_is_allele_count, counts, body.columns)):
        return None
    return position if max(map(int, counts)) > 1 else None


def _is_allele_count(cell: str, below: Sequence[str]) -> bool:
    """Return whether a cell is a small number, and its column holds an allele less than it."""
    if not (cell.isdecimal() and len(cell) < 3 and int(cell) <= MOST_ALLELES):
        return False
    return any(re.fullmatch(r"[0-9]{1,2}(\.0)?", x) and float(x) < int(cell) for x in below)


def _without_units_and_footer(table: Table, rows: range, body: Body) -> range:
    if rows:  # were it a genotype with no value, it would be missing either way
        [row] = table.rows(rows[0], 1)
        no_values = all(
            _UNIT.fullmatch(row[i]) or row[i].casefold() in MISSING for i in body.measured
        )
        if no_values and (any(map(_UNIT.fullmatch, row)) or {x.casefold() for x in row} <= MISSING):
            rows = rows[1:]
    while rows and _is_footer(table.rows(rows[-1], 1)[0], body):
        rows = rows[:-1]
    return rows


def _is_footer(row: Row, body: Body) -> bool:
    """Return whether a row is a note or a total. Beside a genotype, "mean" is a mere remark."""
    at, first = next((i, cell) for i, cell in enumerate(row) if cell)
    if sum(map(bool, row)) == 1 and " " in first and any(map(str.isalpha, first)):
        return True
    if not _SUMMARY_ROW.fullmatch(first):
        return False
    holding = [i for i in body.used if _may_be_genotypes(body.columns[i][:-1])]
    return at in holding or not any(row[i] for i in holding if i not in body.measured)


def _may_be_genotypes(cells: tuple[str, ...]) -> bool:
    alike = len(set(map(len, cells))) == 1 and all(re.fullmatch(r"[\w*+-]+", x) for x in cells)
    return alike or mostly_numbers(cells) or any(map(mutations.is_list, cells))
