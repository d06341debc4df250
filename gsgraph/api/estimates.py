"""The number of valid paths: exactly if that is quick, and else estimated, with an interval."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from gsgraph.api.questions import Count, as_count, counted, total_of
from gsgraph.core.budget import Progress
from gsgraph.core.chance import checked_seed
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.instance import Instance
from gsgraph.core.text import brief
from gsgraph.core.workers import Crew
from gsgraph.engines.methods import chosen
from gsgraph.engines.sampler import (
    FEWEST_SAMPLES,
    MOST_SAMPLES,
    Allowance,
    Sampler,
    narrowed,
    quick_budget,
    quick_problem,
    searched,
    why_untrusted,
)
from gsgraph.engines.trace import Answer

LONGEST = 13.0  # by the clock


@dataclass(frozen=True, repr=False)
class Estimate:
    """What `gsgraph.estimate` returns."""

    answer: Answer
    exact: Count | None
    """The count, if that was quick."""
    log10: float | None
    low: float | None
    high: float | None
    """The logarithm of the number of valid paths, and its 95% interval. None for a no."""
    distance: int
    length: int | None
    """With detours, that of the paths."""
    total: int | None
    """All shortest paths, if that was quick."""
    irrelevant: int
    samples: int | None = None
    seed: int | None = None
    """With these two, the same estimate is made again. None if it is exact."""

    def interval(self) -> str:
        assert self.log10 is not None
        middle, low, high = (
            f"{10 ** Decimal(x or 0):.2e}" for x in (self.log10, self.low, self.high)
        )
        return f"{middle} (95% interval: {low} to {high})"

    def __repr__(self) -> str:
        if self.exact:
            return f"<Estimate: exactly {brief(self.exact.count)}>"
        return f"<Estimate: {self.interval()}>"


def estimate(
    instance: Instance[Any],
    *,
    samples: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    max_states: int | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Estimate:
    """Count the valid paths if that takes at most `max_states`; else estimate their number.

    It follows `samples` paths. Without that, it uses up `time_limit`, or else works for a few
    seconds. It raises `LimitReached` rather than give an interval that may not cover. `jobs` is
    as for `distances`.
    """
    if samples is not None and not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise InputError(
            f"an estimate takes {FEWEST_SAMPLES} to {MOST_SAMPLES:,} samples, not {samples}"
        )
    seed, instance = checked_seed(seed), chosen(instance, time_limit, None, progress)
    allowance = Allowance(time_limit, math.inf if samples else LONGEST, jobs, progress)
    problem = quick_problem(instance, allowance)
    with suppress(LimitReached):
        return _exactly(counted(instance, problem, quick_budget(problem, allowance, max_states)))
    verdict = searched(problem, allowance)
    total = total_of(instance, problem, quick_budget(problem, allowance, max_states))
    if verdict.answer == "no":
        return _exactly(as_count(instance, problem, 0, total, None))
    with Crew(Sampler(instance, problem, verdict.length), jobs) as crew:
        samples, found = narrowed(crew, seed, samples, allowance)
    if not found.is_trustworthy:
        raise LimitReached(why_untrusted(found, samples, verdict.answer))
    # If nearly all paths are valid, no repeat may meet one of the others.
    margin = found.margin + 3 / samples
    most = math.log10(total) if total and problem.detours is None else math.inf
    log10, low, high = (
        min(max((found.log_mean + x) / math.log(10), 0.0), most) for x in (0, -margin, margin)
    )
    some = _exactly(as_count(instance, problem, 1, total, verdict.length))
    return replace(some, exact=None, log10=log10, low=low, high=high, samples=samples, seed=seed)


def _exactly(count: Count) -> Estimate:
    assert count.distance is not None
    log = math.log10(count.count) if count.count else None
    answer: Answer = "yes" if count.count else "no"
    return Estimate(
        answer, count, log, log, log, count.distance, count.length, count.total, count.irrelevant
    )
