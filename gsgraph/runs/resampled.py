"""What a number comes to in tables that are drawn around the measured one."""

from dataclasses import dataclass
from typing import Any

from gsgraph.text import brief, percent, rounded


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
        return f"{rounded(self.median)} (middle 95%: {rounded(self.low)} to {rounded(self.high)})"

    def method(self) -> str:
        """The start of a sentence."""
        tables = "table" if self.draws == 1 else "tables"
        return f"In {self.draws:,} {tables} resampled with {self.errors} (seed {self.seed})"

    def caveat(self, measured: float | None) -> str:
        """What follows a sentence, if the measured number is not among the usual ones."""
        if measured is None or self.low is None or self.high is None or abs(measured) > 1e300:
            return ""
        if self.low - 1e-9 * abs(self.low) <= measured <= self.high + 1e-9 * abs(self.high):
            return ""
        return " The measured number is outside that range, so such noise also shifts it."

    def of_paths(self, measured: int) -> str:
        return (
            f"{self.method()}, the median number of valid paths was {self.interval()}, against "
            f"{brief(measured)} as measured, and {percent(self.yes)} of the tables had at least "
            f"one.{self.caveat(measured)}"
        )
