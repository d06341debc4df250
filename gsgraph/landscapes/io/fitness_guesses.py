"""Guesses at which columns hold the fitness and its errors, where no option says."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from gsgraph.core.errors import InputError, warn
from gsgraph.core.options import DecimalMark
from gsgraph.core.parsed_options import TableOptions
from gsgraph.core.text import format_choices, shell_quote
from gsgraph.core.values import parse_whole_number
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io import headings
from gsgraph.landscapes.io.cells import (
    NUMBER_LIKE,
    Column,
    GenotypeColumns,
    allele,
    find_column,
)
from gsgraph.landscapes.io.column_guesses import sample_of
from gsgraph.landscapes.io.fitness import PATTERNS, are_plain, normalize_marks


def named_fitness(columns: list[Column], options: TableOptions) -> list[Column]:
    """Return the columns asked for, or else those whose headings say that they hold fitness."""
    if names := options.fitness:
        return [find_column(columns, name) for name in names]
    taken = [find_column(columns, x) for x in [*options.locus, options.genotype] if x]
    columns = [column for column in columns if column not in taken]
    named = [column for column in columns if headings.FITNESS.fullmatch(column.heading)]
    named = list(filter(Column.is_numeric, named)) or named
    if len(named) > 1:
        raise _ambiguous_fitness(named)
    # R2 alone may be a correlation, and R1 and R2 may be loci.
    short = [c for c in columns if re.fullmatch("[Rr][ _]?[0-9]+", c.heading) and _is_measured(c)]
    if len({column.heading for column in short}) < len(short):
        raise _ambiguous_fitness(short)
    return named or _replicates(columns) or (short if len(short) > 1 else [])


def _replicates(columns: list[Column]) -> list[Column]:
    """Return the one set of replicates. Sets differ in their words, or start their labels anew."""
    by_words = defaultdict(list)
    for column in columns:
        match = "rep" in column.heading.lower() and headings.REPLICATE.fullmatch(column.heading)
        if match and column.is_numeric():
            words = f"{match['before']} {match['after'] or ''}".casefold()
            if not headings.NO_FITNESS.search(words):
                by_words[words].append((match["label"].lower(), column))
    sets = [members for labelled in by_words.values() for members in _split_series(labelled)]
    if not any(headings.is_plain_replicate(first.heading) for first, *_ in sets):
        return []
    if len(sets) > 1:
        flags = " ".join(f"--fitness {shell_quote(column.name)}" for column in sets[0])
        kinds = "; ".join(format_choices(column.name for column in members) for members in sets)
        raise InputError(
            f"there are {len(sets)} sets of replicates: {kinds}. Choose, as with {flags}"
        )
    return sets[0]


def _split_series(labelled: list[tuple[str, Column]]) -> list[list[Column]]:
    """Start a new set of replicates wherever a heading recurs, or the letters of labels jump."""
    _, first = labelled[0]
    sets = [[first]]
    for (previous, _), (label, column) in pairwise(labelled):
        recurs = any(column.heading == other.heading for other in sets[-1])
        jumps = label.isalpha() and previous.isalpha() and abs(ord(label) - ord(previous)) > 1
        if recurs or jumps:
            sets.append([])
        sets[-1].append(column)
    return sets


def only_measurement(columns: list[Column], genotypes: GenotypeColumns) -> Column:
    """Return the score, or the one numeric column that is no index, flag or mutation count."""
    names = set(genotypes.names)
    used = [column for column in columns if column.name in names]
    measured = [c for c in columns if c.name not in names and _is_measured(c)]
    scores = [column for column in measured if headings.SCORE.fullmatch(column.heading)]
    measured = [column for column in measured if not _is_derived(column, used, genotypes)]
    headed = [column for column in measured if not headings.INDEX.fullmatch(column.heading)]
    if len(candidates := scores or headed or measured) != 1:
        raise _ambiguous_fitness(headed or measured)
    return candidates[0]


def _is_measured(column: Column) -> bool:
    return column.is_numeric() and column.cells.str.contains("[^01]").any()


def _is_derived(column: Column, used: list[Column], genotypes: GenotypeColumns) -> bool:
    """Return whether a column only counts the rows, or the mutations of each."""
    if column.floats.has_nulls() or not (column.floats % 1 == 0).all():
        return False
    values = column.floats.to_numpy()
    if values[0] in (0, 1) and (np.diff(values) == 1).all():
        return True
    if genotypes.lists:
        [lists] = [other for other in used if other.name == genotypes.lists]
        counts = [len(mutations.words(cell)) for cell in lists.sample]
    elif genotypes.loci:
        rows = zip(*(c.sample for c in used if c.name != genotypes.sequences), strict=True)
        counts = [sum(allele(cell.upper()) != "0" for cell in row) for row in rows]
    else:
        counts = [len(cell) - cell.count("0") for cell in sample_of(used[0])]
    return counts == list(map(float, column.sample))


def _ambiguous_fitness(candidates: list[Column]) -> InputError:
    if not candidates:
        return InputError("no column of fitness values was found; name one with --fitness")
    names = format_choices(column.name for column in candidates)
    return InputError(f"fitness could be any of the columns {names}; choose with --fitness")


def decimal_mark(columns: list[Column], delimiter: str | None) -> DecimalMark:
    """Return the decimal mark that the values prove. `1,234` and `1.234` prove nothing."""
    if delimiter != ";" and all(map(are_plain, columns)):
        return "point"
    texts = list(map(normalize_marks, columns))
    fits = [[text.str.contains(pattern) for pattern in PATTERNS.values()] for text in texts]
    points = sum((point & ~comma).sum() for point, comma in fits)
    commas = sum((comma & ~point).sum() for point, comma in fits)
    for column, text, (either, _) in zip(columns, texts, fits, strict=True):
        doubtful = either & text.str.contains("[,.]" if delimiter == ";" else ",")
        if not points and not commas and doubtful.any():
            column.refuse(
                doubtful, "has a decimal or a thousands mark; say which with --decimal point|comma"
            )
    return "comma" if commas > points else "point"


# --- Which column holds the errors of the values.

_STANDARD = re.compile(r"(?i)(?<![a-z])(se|sem|s\.e\.m?|std_?err|errs?|errors?|sigma)(?![a-z])")

_OTHER_SPREAD = re.compile(r"(?i)(?<![a-z])(sd|std|st_?dev\w*|deviation|var|variance|ci)(?![a-z])")


def named_errors(
    columns: list[Column], options: TableOptions
) -> tuple[Column | None, Column | int | None]:
    """Return the column of `--error`, or those of `--deviation` and `--replicates`."""

    def named(name: Any) -> Column | None:
        headed = any(column.heading == name for column in columns)
        is_a_column = isinstance(name, str) and (headed or not NUMBER_LIKE.fullmatch(name))
        return find_column(columns, name) if is_a_column else None

    if (options.deviation is not None) != (options.replicates is not None):
        raise InputError("--deviation and --replicates go together; --error takes standard errors")
    if options.deviation is None:
        if (column := named(options.error)) and is_a_deviation(column.heading):
            warn(
                f"{column.name} is taken as the standard error of each value; for a standard "
                "deviation give --deviation with --replicates, and a variance needs its root"
            )
        return column, None
    if options.error is not None:
        raise InputError("give --error or --deviation, not both")
    replicates = named(options.replicates) or parse_whole_number(str(options.replicates)) or 0
    if isinstance(replicates, int) and replicates < 2:
        raise InputError("--replicates takes a column, or a whole number of 2 or more")
    return find_column(columns, str(options.deviation)), replicates


def is_a_deviation(heading: str) -> bool:
    return bool(_OTHER_SPREAD.search(heading)) and not _STANDARD.search(heading)


def likely_errors(columns: list[Column], fitness: str) -> list[str]:
    """Suggest columns of errors: standard errors first, and those named like the fitness."""

    def merit(name: str) -> tuple[bool, bool, int]:
        alike = re.split(r"[\W_]", name)[0] == re.split(r"[\W_]", fitness)[0]
        return not _STANDARD.search(name), not alike, len(name)

    named = (c for c in columns if _STANDARD.search(c.heading) or _OTHER_SPREAD.search(c.heading))
    return sorted((column.name for column in named if column.is_numeric()), key=merit)
