"""Fitness and its errors, parsed strictly by a `Reading`. Nothing is guessed."""

import math
import re
import statistics
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from gsgraph.core.arrays import Array
from gsgraph.core.errors import InputError, warn
from gsgraph.core.options import Censored, Combine, DecimalMark
from gsgraph.core.text import format_choices, quote_value, shell_quote
from gsgraph.landscapes.io.cells import BOUND, MISSING, Column, Reading
from gsgraph.landscapes.io.genotypes import RowGenotypes
from gsgraph.landscapes.measurements import Measurements, Noise, Packing, keys_of
from gsgraph.landscapes.spelling import Sequences

_SPACERS = {"−": "-", "\xa0": " ", "\u202f": " ", "'": " ", "’": " "}
_INFINITY = r"(?i)^[-+]?inf(inity)?$"


def _number_pattern(mark: str, grouping: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} ][0-9]{{3}})+"
    return rf"^[-+]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,4}})?$"


PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}
_TO_PLAIN = {"point": {" ": "", ",": ""}, "comma": {" ": "", ".": "", ",": "."}}


def read_values(columns: list[Column], reading: Reading, bounds: list[Decimal]) -> Array:
    """Return a row of floats for each column, with NaN for a gap.

    A value that differs from one of `bounds` only beyond a float's digits is moved off it.
    """
    values = np.empty((len(columns), len(columns[0])))
    for column, row in zip(columns, values, strict=True):
        text, row[:] = floats_of(column, reading.decimal, reading.censored)
        for bound in bounds:
            for cell in text.filter(row == float(bound)).unique():
                if side := int(Decimal(cell).compare(bound)):
                    row[(text == cell).to_numpy()] = math.nextafter(float(bound), side * math.inf)
    if np.isnan(values).all():
        raise InputError(f"column {quote_value(columns[0].name)} holds no fitness value at all")
    return values


def floats_of(
    column: Column, mark: DecimalMark, censored: Censored | None
) -> tuple[pl.Series, Array]:
    """Return a column's cells as programs write numbers, and as floats."""
    text, values = column.cells, column.floats
    if mark == "comma" or not are_plain(column):
        text = _to_plain_numbers(column, mark, censored)
        values = text.cast(pl.Float64, strict=False)
    return text, values.fill_null(math.nan).to_numpy()


def are_plain(column: Column) -> bool:
    """Return whether every cell is a gap, or a number as programs write it."""
    return _are_gaps(column.cells.filter(column.floats.is_null())).all()


def normalize_marks(column: Column) -> pl.Series:
    """Return the cells with one kind of minus and of space, and without the sign of a bound."""
    return column.cells.str.replace_many(_SPACERS).str.replace(BOUND, "")


def _are_gaps(cells: pl.Series) -> pl.Series:
    return cells.str.to_lowercase().is_in(MISSING)


def _to_plain_numbers(column: Column, mark: DecimalMark, bounds: Censored | None) -> pl.Series:
    """Rewrite a column's numbers with a decimal point. Refuse what is no number or gap."""
    text = normalize_marks(column)
    numbers = text.str.contains(PATTERNS[mark]) | text.str.contains(_INFINITY)
    if not (readable := numbers | _are_gaps(column.cells)).all():
        column.refuse(~readable, f"is not a number with a decimal {mark}; mark gaps with NA")
    censored = column.cells.str.contains(BOUND)
    if censored.any() and bounds is None:
        column.refuse(
            censored,
            "is a bound, not a value; --censored bound takes the bound as the value, "
            "and --censored missing leaves it out",
        )
    if bounds == "missing":
        text = text.scatter(censored.arg_true(), "")
    return text.str.replace_many(_TO_PLAIN[mark])


# --- The standard error of each genotype, from a column of errors or from its replicates.


class Errors(NamedTuple):
    """Standard errors, with an entry in each array for each row or each group of rows."""

    source: str
    errors: Array
    replicates: Array | None


def read_errors(columns: Mapping[str, Column], reading: Reading, values: Array) -> Errors | None:
    """Read the errors, which every row with a value must have unless it is a single replicate."""
    if reading.error is None:
        return None
    column, valued = columns[reading.error], np.asarray(~np.isnan(values).all(axis=0))
    errors, replicates = floats_of(column, reading.decimal, None)[1], None
    needed, kind = valued, "standard error"
    if reading.replicates is not None:
        replicates = _replicates(columns, reading, valued)
        needed, kind = replicates > 1, "standard deviation"
    for wrong, why in [
        (np.isnan(errors), f"is no {kind}, and the row has a value; --error X gives all one"),
        (errors < 0, f"is negative, which a {kind} cannot be"),
        (np.isinf(errors), f"is no finite {kind}"),
    ]:
        if (wrong & needed).any():
            column.refuse(int((wrong & needed).argmax()), why)
    errors = np.where(needed, errors, np.nan)
    if replicates is not None:
        errors /= np.sqrt(np.maximum(replicates, 1))
    return Errors(f"the {kind}s in column {column.name}", errors, replicates)


def _replicates(columns: Mapping[str, Column], reading: Reading, valued: Array) -> Array:
    """Return the number of replicates behind each row, which is 0 where it has no value."""
    if not isinstance(reading.replicates, str):
        return np.where(valued, float(reading.replicates or 0), 0)
    column = columns[reading.replicates]
    numbers = floats_of(column, reading.decimal, None)[1]
    whole = np.isfinite(numbers) & (numbers >= 1) & (numbers == numbers.round())
    if (valued & ~whole).any():
        column.refuse(int((valued & ~whole).argmax()), "is no number of replicates")
    return np.where(valued, numbers, 0)


def errors_of_means(errors: Array, starts: Array) -> Array:
    """Return the error of the mean of each run of rows, which begin at `starts`."""
    present = np.add.reduceat(~np.isnan(errors), starts, dtype=np.intp)
    combined = np.hypot.reduceat(np.nan_to_num(errors), starts)
    return np.asarray(combined / np.maximum(present, 1))


def errors_from_replicates(values: Array, starts: Array) -> tuple[Array, Array]:
    """Return each run's deviation over √n, or NaN if it has no spread, and its n values."""
    sizes = np.diff(starts, append=len(values))
    n = np.add.reduceat(~np.isnan(values), starts, dtype=np.intp)
    least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    with np.errstate(all="ignore"):
        shifted = values - np.repeat(least, sizes)
        mean = np.add.reduceat(np.nan_to_num(shifted), starts) / n
        squares = np.nan_to_num(shifted - np.repeat(mean, sizes)) ** 2
        errors = np.sqrt(np.add.reduceat(squares, starts) / (n - 1) / n)
        usable = np.isfinite(most - least) & np.isfinite(errors)
    return np.where((n > 1) & (least == most), 0, np.where(usable, errors, np.nan)), n


# --- One value for each genotype, from its replicate columns and its repeated rows.

COMBINERS: dict[str, Callable[[list[Decimal]], Decimal]] = {
    "mean": lambda values: sum(values, Decimal(0)) / len(values),
    "median": statistics.median,
    "min": min,
    "max": max,
}
_REPLICATION = re.compile(
    r"(bio\w*[ _]?|tech\w*[ _]?)?"
    r"(rep|replicate|repeat|lib|library|batch|plate|well|run|trial)([ _]?id)?",
    re.IGNORECASE,
)


class _RowGroups(NamedTuple):
    """The rows of a table, grouped by their genotypes."""

    order: Array
    """All rows, with those of one genotype side by side."""
    starts: Array
    """Where each group begins in `order`."""
    sizes: Array
    firsts: Array
    """The earliest row of each group."""

    @classmethod
    def of(cls, keys: Array) -> Self:
        order = np.argsort(keys)
        ordered = keys[order]
        starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
        return cls(
            order, starts, np.diff(starts, append=len(order)), np.minimum.reduceat(order, starts)
        )


def pool_replicates(
    genotypes: RowGenotypes,
    values: Array,
    others: list[Column],
    combine: Combine | None,
    errors: Errors | None,
) -> tuple[Measurements, bool]:
    """Return a table with one value for each genotype, and whether any values were combined.

    Rows of one genotype are combined only on request, except those of a marked wild type.
    """
    groups = _RowGroups.of(keys_of(genotypes.words))
    if len(groups.starts) < len(groups.order):
        _check_agreement(genotypes, groups, values, others, combine)
    replicated = np.flatnonzero(groups.sizes * len(values) > 1)
    fitness = _combine_groups(groups, values, replicated, combine)
    has_value, noise = ~np.isnan(fitness), None
    if errors or 2 * len(replicated) > len(groups.starts):
        source, standard_errors, replicates = _errors_of_groups(groups, values, errors)
        lines, unit = genotypes.column.lines.to_numpy()[groups.firsts], genotypes.column.unit
        noise = Noise(source, standard_errors, np.flatnonzero(has_value), lines, unit, replicates)
    words = genotypes.words[:, groups.firsts[has_value]]
    return Measurements(genotypes.spelling, words, fitness[has_value], noise), len(replicated) > 0


def _check_agreement(
    genotypes: RowGenotypes,
    groups: _RowGroups,
    values: Array,
    others: list[Column],
    combine: Combine | None,
) -> None:
    """Check the rows whose values differ from those of the first row with their genotype."""
    first = np.empty_like(groups.order)
    first[groups.order] = np.repeat(groups.firsts, groups.sizes)
    gaps, spelling = np.isnan(values), genotypes.spelling
    differs = ((values != values[:, first]) & ~(gaps & gaps[:, first])).any(axis=0)
    if spelling.wild_type and not (isinstance(spelling, Sequences) and spelling.wild is None):
        differs &= keys_of(genotypes.words) != keys_of(Packing(spelling).one(spelling.wild_type))
    if differs.any():
        _check_repeats(genotypes, first, differs, others, combine)


def _combine_groups(
    groups: _RowGroups, values: Array, replicated: Array, combine: Combine | None
) -> Array:
    """Return the fitness of each group. Those that are `replicated` have several values."""
    fitness: Array = values[0, groups.firsts]
    width = len(values)
    if len(replicated):
        flat = values[:, groups.order].T.ravel().tolist()
        starts, sizes = groups.starts[replicated] * width, groups.sizes[replicated] * width
        spans = zip(starts.tolist(), sizes.tolist(), strict=True)
        fitness[replicated] = [_combine_values(flat[at : at + size], combine) for at, size in spans]
    return fitness


def _errors_of_groups(groups: _RowGroups, values: Array, errors: Errors | None) -> Errors:
    """Return each group's standard error: from its rows' errors, or else from its replicates."""
    order, starts = groups.order, groups.starts
    if errors is None:
        spread = errors_from_replicates(values[:, order].T.ravel(), starts * len(values))
        return Errors("the standard errors of the replicates", *spread)
    combined = errors_of_means(errors.errors[order], starts)
    combined[np.isnan(np.fmax.reduceat(errors.errors[order], starts))] = np.nan
    if errors.replicates is None:
        return Errors(errors.source, combined, None)
    return Errors(errors.source, combined, np.add.reduceat(errors.replicates[order], starts))


def _combine_values(values: list[float], combine: Combine | None) -> float:
    """Combine replicates in sorted decimals, so that equal means are equal floats."""
    present = list(map(Decimal, map(repr, sorted(value for value in values if value == value))))
    try:
        return float(COMBINERS[combine or "mean"](present)) if present else np.nan
    except InvalidOperation:
        raise InputError("one genotype has both inf and -inf, which have no mean") from None


def _check_repeats(
    genotypes: RowGenotypes, first: Array, differs: Array, others: list[Column], combine: str | None
) -> None:
    """Refuse repeated rows unless asked to pool them, and name the columns that they differ in.

    `first` has for each row the first with its genotype, and `differs` whether their values differ.
    """
    explaining = _columns_that_explain(first, differs, others)
    conditions = [column for column in explaining if not _REPLICATION.fullmatch(column.heading)]
    row = int(differs.argmax())
    earlier_row = int(first[row])
    flags = " ".join(
        f"--where {shell_quote(f'{column.name}={column.cells[earlier_row]}')}"
        for column in conditions or explaining
    )
    if combine is not None:
        if conditions:
            names = format_choices(column.name for column in conditions)
            warn(f"rows that differ in {names} are pooled; to keep one kind, give {flags}")
        return

    if conditions:
        kinds = " and ".join(
            f"{column.name} ({format_choices(column.cells.unique(maintain_order=True), 8)})"
            for column in conditions
        )
        each = f"ask of each with --by {shell_quote(conditions[0].name)}"
        advice = f"the rows differ in {kinds}, so {each}, or choose, such as {flags}"
    else:
        advice = "if the rows are replicates, give --combine mean"
        if flags:
            advice += f"; or keep some: {flags}"
    place = genotypes.column.place
    raise InputError(
        f"{place(row)}: genotype {quote_value(genotypes.text(row))} has another fitness on "
        f"{place(earlier_row)}; {advice}"
    )


def _columns_that_explain(first: Array, differs: Array, columns: list[Column]) -> list[Column]:
    """Return the columns of few values that tell apart the rows of most repeated genotypes."""
    most_rows, repeated = np.bincount(first).max(), len(np.unique(first[differs]))
    explaining = []
    for column in columns:
        cell_differs = (column.cells != column.cells.gather(pl.Series(first))).to_numpy()
        explained = len(np.unique(first[cell_differs & differs]))
        if 2 * explained > repeated and column.cells.n_unique() < 2 * most_rows:
            explaining.append(column)
    return explaining
