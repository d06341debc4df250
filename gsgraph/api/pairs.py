"""The distances of many pairs of genomes: here while that is quick, and then on workers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement, product
from math import isqrt
from time import monotonic
from typing import Any, NamedTuple

from gsgraph.errors import DistanceUnknown, InputError
from gsgraph.formats.genes import matching
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.problems.genomes.all_genes import matching as copy_matching
from gsgraph.problems.genomes.all_genes.copies import Copies
from gsgraph.text import plural
from gsgraph.workers import Workers, results

JOB_GENES = 60_000  # in all pairs of one job, which then takes a fraction of a second
SECONDS_ALONE = 1  # workers take about half of that to start


class Entry(NamedTuple):
    first: int
    second: int
    low: int | None = None
    high: int | None = None
    """Equal to `low`, unless the time ran out."""
    error: str | None = None


@dataclass(frozen=True)
class Job:
    genomes: dict[int, GeneOrder]
    pairs: list[tuple[int, int]]
    genes: str
    operations: str
    time_limit: float | None
    patient: bool = False
    """Whether to run the integer program. If not, a pair that needs it gets an empty entry."""


def entries(
    genomes: Sequence[GeneOrder],
    question: Job,
    pool: Callable[[], AbstractContextManager[Workers]] | None,
    progress: Callable[[str], None] | None,
) -> Iterator[Entry]:
    """For all pairs, in any order. `question` is a job with no genomes."""
    with ExitStack() as stack:
        workers: list[Workers] = []
        deadline = monotonic() + SECONDS_ALONE

        def done(jobs: list[Job] | Iterator[Job], *, slow: bool) -> Iterator[Entry]:
            jobs = iter(jobs)
            while pool is None or (not slow and monotonic() < deadline):
                if (job := next(jobs, None)) is None:
                    return
                yield from compare(job)
            if not workers:
                workers.append(stack.enter_context(pool()))
            for found in results(compare, jobs, workers[0], _failed):
                yield from found

        def job_for(pairs: list[tuple[int, int]], *, patient: bool = False) -> Job:
            own = {place: genomes[place] for pair in pairs for place in pair}
            return replace(question, genomes=own, pairs=pairs, patient=patient)

        hard = []
        for entry in done(map(job_for, _tiles(genomes)), slow=False):
            if entry.low is None and entry.error is None:
                hard.append(job_for([entry[:2]], patient=True))
            else:
                yield entry
        if hard and progress:
            progress(f"Matching the copies of {plural(len(hard), 'pair')} by integer programs")
        yield from done(hard, slow=len(hard) > 1)


def _tiles(genomes: Sequence[GeneOrder]) -> Iterator[list[tuple[int, int]]]:
    """Squares of the matrix, so that a job carries few genomes for its pairs."""
    genes = sum(len(c.genes) for genome in genomes for c in genome.chromosomes) // len(genomes)
    side = max(isqrt(JOB_GENES // (genes + 50)), 1)
    spans = [range(len(genomes))[start : start + side] for start in range(0, len(genomes), side)]
    for rows, columns in combinations_with_replacement(spans, 2):
        if pairs := [(a, b) for a, b in product(rows, columns) if a < b]:
            yield pairs


def _failed(job: Job, why: str) -> list[Entry]:
    return [
        Entry(a, b, error=f"{job.genomes[a].name} and {job.genomes[b].name}: {why}")
        for a, b in job.pairs
    ]


def compare(job: Job) -> list[Entry]:
    """What a worker does."""
    found = []
    for a, b in job.pairs:
        try:
            found.append(Entry(a, b, *_bounds(job.genomes[a], job.genomes[b], job)))
        except InputError as error:
            found.append(Entry(a, b, error=str(error)))
    return found


def _bounds(source: GeneOrder, target: GeneOrder, job: Job) -> tuple[int, int] | tuple[None, None]:
    pairs = matching.namings(source, target, job.genes)
    if job.genes != "all":
        keys: dict[str, Any] = {"operations": job.operations, "names": (source.name, target.name)}
        _, distance = min(matching.cost(*pair, job.genes, **keys) for pair in pairs)
        return distance, distance
    bounds = []
    for copies in (Copies(*pair) for pair in pairs):
        try:
            best = (
                copy_matching.best(copies, job.time_limit)
                if job.patient
                else copy_matching.at_once(copies)
            )
        except DistanceUnknown as unknown:
            bounds.append((unknown.low, unknown.high))
        else:
            if best is None:
                return None, None
            bounds.append((best.distance, best.distance))
    return min(low for low, _ in bounds), min(high for _, high in bounds)
