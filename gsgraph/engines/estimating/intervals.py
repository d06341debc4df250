"""What independent repeats of an unbiased estimate say together."""

import math
from collections.abc import Sequence
from statistics import fmean, pstdev, stdev
from typing import NamedTuple

Z = 1.959964  # 95% of a normal distribution lies within so many standard deviations
LEAST_EVENNESS, WIDEST_SPREAD = 0.45, 0.95


class Pooled(NamedTuple):
    log_mean: float
    margin: float
    """Half the width of the 95% interval of that logarithm."""
    evenness: float
    """The share of the repeats that carry the sum: 1 if all are equal, 1/n if one of n does."""
    spread: float
    """The standard deviation of the logarithms, of those repeats that arrived."""

    @property
    def is_trustworthy(self) -> bool:
        """Else the mean rests on rare, heavy repeats, whose absence would not show."""
        return self.evenness >= LEAST_EVENNESS and self.spread <= WIDEST_SPREAD


def pooled(logs: Sequence[float]) -> Pooled:
    """Of the logarithms of at least two estimates, some of which may be those of 0."""
    if (top := max(logs)) == -math.inf:
        return Pooled(top, math.inf, 0.0, math.inf)
    values = [math.exp(log - top) for log in logs]
    mean = fmean(values)
    margin = student(len(values) - 1) * stdev(values) / mean / math.sqrt(len(values))
    spread = pstdev(filter(math.isfinite, logs))
    return Pooled(top + math.log(mean), margin, effective(values) / len(values), spread)


def effective(weights: Sequence[float]) -> float:
    """How many equal weights would be as good as these (Kish)."""
    return math.fsum(weights) ** 2 / math.fsum(weight * weight for weight in weights)


def student(freedom: float) -> float:
    """The 97.5% point of Student's t, by its series. It is within 0.002 from 7 degrees on."""
    return Z + 2.372272 / freedom + 2.822499 / freedom**2 + 2.555850 / freedom**3


def wilson(share: float, samples: float) -> tuple[float, float]:
    """The 95% interval of a share that was seen among so many independent samples."""
    prior = Z * Z / samples
    spread = math.sqrt(max(prior * share * (1 - share), 0) + prior * prior / 4)
    middle = share + prior / 2
    return max((middle - spread) / (1 + prior), 0), min((middle + spread) / (1 + prior), 1)
