"""The standard error of each genotype, from a column of errors or from its replicates."""

import numpy as np

from gsgraph.formats.tables.columns import Column
from gsgraph.formats.tables.parsing.values import floats_of
from gsgraph.options import DecimalMark
from gsgraph.problems.landscape.encoding import Array


def read_errors(column: Column, decimal: DecimalMark, values: Array) -> Array:
    """Every row that has a value must have an error."""
    errors, needed = floats_of(column, decimal, None)[1], ~np.isnan(values).all(axis=0)
    for wrong, why in [
        (
            np.isnan(errors),
            "is no standard error, and the row has a value; --error X gives all one",
        ),
        (errors < 0, "is negative, which a standard error cannot be"),
        (np.isinf(errors), "is no finite standard error"),
    ]:
        if (wrong & needed).any():
            column.refuse(int((wrong & needed).argmax()), why)
    return np.where(needed, errors, np.nan)


def of_means(errors: Array, starts: Array) -> Array:
    """For runs of rows, which begin at `starts`: the error of the mean of those that have one."""
    present = np.add.reduceat(~np.isnan(errors), starts, dtype=np.intp)
    combined = np.hypot.reduceat(np.nan_to_num(errors), starts)
    return np.asarray(combined / np.maximum(present, 1))


def from_replicates(values: Array, starts: Array) -> Array:
    """For runs of values: their standard deviation over √n. NaN for a single or an infinite one."""
    sizes = np.diff(starts, append=len(values))
    n = np.add.reduceat(~np.isnan(values), starts, dtype=np.intp)
    least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    with np.errstate(all="ignore"):
        shifted = values - np.repeat(least, sizes)
        mean = np.add.reduceat(np.nan_to_num(shifted), starts) / n
        squares = np.nan_to_num(shifted - np.repeat(mean, sizes)) ** 2
        errors = np.sqrt(np.add.reduceat(squares, starts) / (n - 1) / n)
        usable = np.isfinite(most - least) & np.isfinite(errors)
    return np.where((n > 1) & (least == most), 0, np.where(usable, errors, np.nan))
