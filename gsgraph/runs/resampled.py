"""The spread of a result over tables that are drawn around the measured one."""

from dataclasses import dataclass
from typing import Any

from gsgraph.core.text import format_count, format_number, percent

FIRM = 0.95  # the share of the resampled tables in which a finding must hold


@dataclass(frozen=True)
class Resampled:
    """How a number spreads over tables that are drawn around the measured one.

    Attributes
    ----------
    draws : int
        How many tables were drawn.
    seed : int
        With it, the same ones are drawn again.
    errors : str
        Where the errors came from.
    yes : float
        The share of the tables that have a valid path, or a peak.
    mean, median : float or None
        Of the number. None if no table has it.
    low, high : float or None
        The bounds of its middle 95%. They are no confidence interval for the true landscape.

    Examples
    --------
    >>> noisy = gsgraph.build("examples/tem1.csv", steps="increasing", error=0.01)
    >>> gsgraph.count(noisy, resample=100, seed=1).resampled.yes
    1.0
    """

    draws: int
    seed: int
    errors: str
    yes: float
    mean: float | None
    median: float | None
    low: float | None
    high: float | None

    @classmethod
    def of(cls, values: Any, yes: float, draws: int, seed: int, errors: str) -> "Resampled":
        """Summarize the resampled `values`. The quantiles are values that occurred."""
        import numpy as np

        if not len(values):
            return cls(draws, seed, errors, yes, None, None, None, None)
        middle = np.quantile(values, [0.5, 0.025, 0.975], method="inverted_cdf").tolist()
        mean = values[0] if values.min() == values.max() else values.mean()
        return cls(draws, seed, errors, yes, float(mean), *middle)

    def interval(self) -> str:
        """Return the median and the middle 95%, as text."""
        if self.median is None or self.low is None or self.high is None:
            return "none"
        return (
            f"{format_number(self.median)} (middle 95%: "
            f"{format_number(self.low)} to {format_number(self.high)})"
        )

    def method(self) -> str:
        """Return the start of a sentence that says how the tables were drawn."""
        tables = "table" if self.draws == 1 else "tables"
        return f"In {self.draws:,} {tables} resampled with {self.errors} (seed {self.seed})"

    def caveat(self, measured: float | None) -> str:
        """Return a further sentence if the `measured` number is outside the middle 95%."""
        if measured is None or self.low is None or self.high is None or abs(measured) > 1e300:
            return ""
        if self.low - 1e-9 * abs(self.low) <= measured <= self.high + 1e-9 * abs(self.high):
            return ""
        return " The measured number is outside that range, so such noise also shifts it."

    def of_paths(self, measured: int) -> str:
        """Return a sentence on the valid paths, of which the table has `measured`."""
        return (
            f"{self.method()}, {percent(self.yes)} had a valid path, and the median number of "
            f"valid paths was {format_number(self.median or 0)}, "
            f"against {format_count(measured)} as measured; "
            f"{describe_range(self)}.{self.caveat(measured)}"
        )


def describe_range(resampled: Resampled) -> str:
    """Return a clause that gives the middle 95% of the resampled values, and what it means."""
    low, high = format_number(resampled.low or 0), format_number(resampled.high or 0)
    return (
        f"a repeat of this much noise moves that number within {low} to {high} "
        "(middle 95% of the tables; not a confidence interval)"
    )
