"""The standard error of each value of a table."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gsgraph.problems.landscape.encoding import Array

EXACT = -1  # in place of a measurement, for a value that the user gave


@dataclass(frozen=True, eq=False)
class Noise:
    source: str
    """Where the errors come from: words that follow "with"."""
    errors: Array
    """Of each measurement; NaN where it has none."""
    measurements: Array
    """The measurement behind each row. Two strands of one sequence share theirs."""
    lines: Array | None = None
    """Of each measurement in its file."""
    unit: str = "line"

    def only(self, rows: Array) -> Self:
        return replace(self, measurements=self.measurements[rows])

    def with_exact_row(self, at: Array) -> Self:
        return replace(self, measurements=np.insert(self.measurements, at, EXACT))

    def of_rows(self) -> Array:
        return np.append(self.errors, 0)[self.measurements]

    def place(self, row: int) -> str:
        return "" if self.lines is None else f"{self.unit} {self.lines[self.measurements[row]]}"
