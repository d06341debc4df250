"""One value for each genotype, from its replicate columns and its repeated rows."""

import re
import statistics
from collections.abc import Callable
from decimal import Decimal, InvalidOperation

import numpy as np
import polars as pl

from gsgraph.errors import InputError, warn
from gsgraph.formats.tables.columns import Column
from gsgraph.formats.tables.parsing.errors import from_replicates, of_means
from gsgraph.formats.tables.parsing.genotypes import RowGenotypes
from gsgraph.options import Combine
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.landscape.measurements import Measurements, Packing, keys_of
from gsgraph.problems.landscape.noise import Noise
from gsgraph.problems.landscape.spelling import Sequences
from gsgraph.text import listing, pasteable, quoted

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


def pooled(
    genotypes: RowGenotypes,
    values: Array,
    others: list[Column],
    combine: Combine | None,
    errors: tuple[str, Array] | None,
) -> tuple[Measurements, bool]:
    """The table, and whether any values were combined.

    Rows of one genotype are combined only on request, but for those of a marked wild type.
    `errors` has the name of a column, and the standard error of each row.
    """
    keys, spelling = keys_of(genotypes.words), genotypes.spelling
    order = np.argsort(keys)
    ordered = keys[order]
    starts = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
    sizes, firsts = np.diff(starts, append=len(order)), np.minimum.reduceat(order, starts)
    if len(starts) < len(order):
        first = np.empty_like(order)
        first[order] = np.repeat(firsts, sizes)
        gaps = np.isnan(values)
        differs = ((values != values[:, first]) & ~(gaps & gaps[:, first])).any(axis=0)
        if spelling.wild_type and not (isinstance(spelling, Sequences) and spelling.wild is None):
            differs &= keys != keys_of(Packing(spelling).one(spelling.wild_type))
        if differs.any():
            _check_repeats(genotypes, first, differs, others, combine)

    fitness = values[0, firsts]
    several = np.flatnonzero(sizes * len(values) > 1)
    if len(several):
        # In decimals, and sorted, so that equal means are equal floats whatever the order.
        flat, width = values[:, order].T.ravel().tolist(), len(values)
        spans = zip(
            (starts[several] * width).tolist(), (sizes[several] * width).tolist(), strict=True
        )
        fitness[several] = [_combined(flat[at : at + size], combine) for at, size in spans]
    rows = ~np.isnan(fitness)
    noise, column = None, genotypes.column
    if errors or 2 * len(several) > len(starts):
        if errors:
            source, found = f"in column {errors[0]}", of_means(errors[1][order], starts)
        else:
            replicates = values[:, order].T.ravel()
            source, found = "of the replicates", from_replicates(replicates, starts * len(values))
        place = column.lines.to_numpy()[firsts], column.unit
        noise = Noise(f"the standard errors {source}", found, np.flatnonzero(rows), *place)
    table = Measurements(spelling, genotypes.words[:, firsts[rows]], fitness[rows], noise)
    return table, len(several) > 0


def _combined(values: list[float], combine: Combine | None) -> float:
    present = list(map(Decimal, map(repr, sorted(value for value in values if value == value))))
    try:
        return float(COMBINERS[combine or "mean"](present)) if present else np.nan
    except InvalidOperation:
        raise InputError("one genotype has both inf and -inf, which have no mean") from None


def _check_repeats(
    genotypes: RowGenotypes, first: Array, differs: Array, others: list[Column], combine: str | None
) -> None:
    """Rows that differ in a column such as `drug` are other experiments, not replicates."""
    most, repeated = np.bincount(first).max(), len(np.unique(first[differs]))
    telling = []
    for column in others:
        apart = (column.cells != column.cells.gather(pl.Series(first))).to_numpy()
        split = len(np.unique(first[apart & differs]))
        if 2 * split > repeated and column.cells.n_unique() < 2 * most:
            telling.append(column)
    conditions = [column for column in telling if not _REPLICATION.fullmatch(column.heading)]
    row, place = int(differs.argmax()), genotypes.column.place
    flags = " ".join(
        f"--where {pasteable(f'{c.name}={c.cells[int(first[row])]}')}"
        for c in conditions or telling
    )
    if combine is not None:
        if conditions:
            names = listing(column.name for column in conditions)
            warn(f"rows that differ in {names} are pooled; to keep one kind, give {flags}")
        return
    advice = "if the rows are replicates, give --combine mean"
    if flags:
        advice += f"; or keep some: {flags}"
    if conditions:
        kinds = (
            f"{c.name} ({listing(c.cells.unique(maintain_order=True), 8)})" for c in conditions
        )
        each = f"ask of each with --by {pasteable(conditions[0].name)}"
        advice = f"the rows differ in {' and '.join(kinds)}, so {each}, or choose, such as {flags}"
    raise InputError(
        f"{place(row)}: genotype {quoted(genotypes.text(row))} has another fitness on "
        f"{place(int(first[row]))}; {advice}"
    )
