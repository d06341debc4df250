"""The number of valid paths: exactly if that is quick, and else estimated, with an interval."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from time import time
from typing import Any

from gsgraph.api.answers import Count
from gsgraph.api.choosing import chosen
from gsgraph.api.questions import as_count, counted, total_of
from gsgraph.api.sampler import Allowance, Sampler, Task, quick_budget, quick_problem, searched
from gsgraph.engines.budget import Progress
from gsgraph.engines.estimating.intervals import Pooled, pooled
from gsgraph.engines.trace import Answer
from gsgraph.errors import InputError, LimitReached
from gsgraph.problems.instance import Instance
from gsgraph.seeds import checked_seed
from gsgraph.text import brief, two_digits
from gsgraph.workers import Crew

WORK = 8.0  # seconds of one core, by the model
LONGEST = 13.0  # by the clock
AIM = 0.04
FEWEST_SAMPLES, MOST_SAMPLES = 32, 10**9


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
        samples, found = _narrowed(crew, seed, samples, allowance)
    if not found.is_trustworthy:
        raise LimitReached(_doubt(found, samples, verdict.answer))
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


def _narrowed(
    crew: Crew[Sampler], seed: int, samples: int | None, allowance: Allowance
) -> tuple[int, Pooled]:
    """Earlier rounds only size the last, which alone is reported: stopping cannot then bias it."""
    if samples:
        return samples, _round(crew, seed, samples, allowance)
    affordable = two_digits(min(WORK, allowance.seconds) / crew.worker.seconds)
    samples, began = max(two_digits(affordable / 16), FEWEST_SAMPLES), time()
    found, wanted = _round(crew, seed, samples, allowance), float(affordable)
    if allowance.is_given:
        wanted = MOST_SAMPLES
    elif found.is_trustworthy:
        wanted = min(samples * max(1.5 * (found.margin / AIM) ** 2, 2), affordable)
    while True:
        pace = samples / (time() - began) * crew.speed_to_come
        # A short round shows the pace too roughly to plan a very long one.
        following = two_digits(min(wanted, 0.8 * allowance.left * pace, 40 * samples))
        if following < 1.5 * samples:
            return samples, found
        began = time()
        try:
            samples, found = following, _round(crew, seed, following, allowance)
        except LimitReached:
            return samples, found


def _round(crew: Crew[Sampler], seed: int, samples: int, allowance: Allowance) -> Pooled:
    """More samples go as much into wider sweeps as into more of them."""
    repeats = max(math.isqrt(samples) // 3, 16)
    tasks = (
        Task(seed, range(n, n + 1), samples // repeats, allowance.deadline) for n in range(repeats)
    )
    logs: list[float] = []
    try:
        for part in crew.each(Sampler.counts, tasks, samples * crew.worker.seconds):
            logs += part
            allowance.report(f"Estimating from {samples:,} samples: {len(logs) / repeats:.0%}")
    except LimitReached:
        if allowance.left:
            raise
        raise LimitReached(
            f"{samples:,} samples took over {allowance.seconds:g} s; --time-limit raises that"
        ) from None
    return pooled(logs)


def _doubt(found: Pooled, samples: int, answer: Answer) -> str:
    more = "a longer --time-limit may settle it"
    if found.evenness:
        return (
            f"valid paths exist, but a few of {samples:,} samples carry the whole estimate, so no "
            f"interval can be trusted; {more}"
        )
    if answer == "yes":
        return f"valid paths exist, but none of {samples:,} samples found one; {more}"
    return f"none of {samples:,} samples found a valid path; `gsgraph solve` searches for one"
