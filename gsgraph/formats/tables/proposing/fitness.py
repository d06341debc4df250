"""Which columns hold the fitness, and with which decimal mark."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import Column, allele, find
from gsgraph.formats.tables.parsing.values import PATTERNS, are_plain, spaced
from gsgraph.formats.tables.proposing import headings, sequences
from gsgraph.formats.tables.reading import GenotypeColumns
from gsgraph.options import DecimalMark
from gsgraph.problems.landscape import mutations
from gsgraph.text import listing, pasteable


def named_fitness(columns: list[Column], options: Mapping[str, Any]) -> list[Column]:
    """The columns asked for, or else those whose headings say that they hold fitness."""
    if names := options.get("fitness"):
        return [find(columns, name) for name in names]
    taken = [find(columns, x) for x in [*options.get("locus", ()), options.get("genotype")] if x]
    columns = [column for column in columns if column not in taken]
    named = [column for column in columns if headings.FITNESS.fullmatch(column.heading)]
    named = list(filter(Column.is_numeric, named)) or named
    if len(named) > 1:
        raise _which(named)
    # R2 alone may be a correlation, and R1 and R2 may be loci.
    short = [c for c in columns if re.fullmatch("[Rr][ _]?[0-9]+", c.heading) and _is_measured(c)]
    if len({column.heading for column in short}) < len(short):
        raise _which(short)
    return named or _replicates(columns) or (short if len(short) > 1 else [])


def _replicates(columns: list[Column]) -> list[Column]:
    """The one set of replicates. Sets differ in their words, or start their labels anew."""
    by_words = defaultdict(list)
    for column in filter(Column.is_numeric, (c for c in columns if "rep" in c.heading.lower())):
        if found := headings.REPLICATE.fullmatch(column.heading):
            words = f"{found['before']} {found['after'] or ''}".casefold()
            if not headings.NO_FITNESS.search(words):
                by_words[words].append((found["label"].lower(), column))
    sets = []
    for members in by_words.values():
        sets.append([members[0][1]])
        for (before, _), (label, column) in pairwise(members):
            again = any(column.heading == other.heading for other in sets[-1])
            if again or (
                label.isalpha() and before.isalpha() and abs(ord(label) - ord(before)) > 1
            ):
                sets.append([])
            sets[-1].append(column)
    if not any(headings.is_plain_replicate(first.heading) for first, *_ in sets):
        return []
    if len(sets) > 1:
        flags = " ".join(f"--fitness {pasteable(column.name)}" for column in sets[0])
        kinds = "; ".join(listing(column.name for column in members) for members in sets)
        raise InputError(
            f"there are {len(sets)} sets of replicates: {kinds}. Choose, as with {flags}"
        )
    return sets[0]


def only_measurement(columns: list[Column], genotypes: GenotypeColumns) -> Column:
    """The one numeric column that is no index, number of mutations or flag; or the score."""
    names = set(genotypes.names)
    used = [column for column in columns if column.name in names]
    measured = [c for c in columns if c.name not in names and _is_measured(c)]
    scores = [column for column in measured if headings.SCORE.fullmatch(column.heading)]
    measured = [column for column in measured if not _is_derived(column, used, genotypes)]
    headed = [column for column in measured if not headings.INDEX.fullmatch(column.heading)]
    if len(found := scores or headed or measured) != 1:
        raise _which(headed or measured)
    return found[0]


def _is_measured(column: Column) -> bool:
    return column.is_numeric() and column.cells.str.contains("[^01]").any()


def _is_derived(column: Column, used: list[Column], genotypes: GenotypeColumns) -> bool:
    """Whether it only counts the rows, or the mutations of each."""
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
        counts = [len(cell) - cell.count("0") for cell in sequences.sample_of(used[0])]
    return counts == list(map(float, column.sample))


def _which(candidates: list[Column]) -> InputError:
    if not candidates:
        return InputError("no column of fitness values was found; name one with --fitness")
    names = listing(column.name for column in candidates)
    return InputError(f"fitness could be any of the columns {names}; choose with --fitness")


def decimal_mark(columns: list[Column], delimiter: str | None) -> DecimalMark:
    """The mark that the values prove. `1,234` and `1.234` prove nothing."""
    if delimiter != ";" and all(map(are_plain, columns)):
        return "point"
    texts = list(map(spaced, columns))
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
