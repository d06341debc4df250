"""What a number comes to in tables that are drawn around the measured one."""

from dataclasses import dataclass
from typing import Any

from gsgraph.text import percent, rounded


@dataclass(frozen=True)
class Resampled:
    draws: int
    seed: int
    errors: str
    """Where the errors came from."""
    yes: float
    """The share of draws that have a valid path, or a peak."""
    mean: float | None
    median: float | None
    low: float | None
    high: float | None
    """`low` and `high` bound the middle 95%. All four are None if no draw has the number."""

    @classmethod
    def of(cls, values: Any, yes: float, draws: int, seed: int, errors: str) -> "Resampled":
        """Quantiles are values that occurred."""
        import numpy as np

        if not len(values):
            return cls(draws, seed, errors, yes, None, None, None, None)
        middle = np.quantile(values, [0.5, 0.025, 0.975], method="inverted_cdf").tolist()
        mean = values[0] if values.min() == values.max() else values.mean()
        return cls(draws, seed, errors, yes, float(mean), *middle)

    def interval(self) -> str:
        if self.median is None or self.low is None or self.high is None:
            return "none"
        return f"{rounded(self.median)} (95% interval {rounded(self.low)} to {rounded(self.high)})"

    def method(self) -> str:
        """The start of a sentence."""
        tables = "table" if self.draws == 1 else "tables"
        return f"In {self.draws:,} {tables} resampled with {self.errors} (seed {self.seed})"

    def of_paths(self) -> str:
        return (
            f"{self.method()}, the median number of valid paths was {self.interval()}, and "
            f"{percent(self.yes)} had at least one."
        )
