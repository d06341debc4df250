"""Comparing every two genomes of a set."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement, product
from math import isqrt
from time import monotonic
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gsgraph.core.budget import Progress
from gsgraph.core.errors import DistanceUnknown, InputError
from gsgraph.core.text import plural
from gsgraph.core.workers import Workers, dask_workers, local_workers, results
from gsgraph.genomes.annotation.identity import cost, namings
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.distances import NONE, Matrix
from gsgraph.genomes.indels import matching as copy_matching
from gsgraph.genomes.indels.completions import joins_of
from gsgraph.genomes.indels.copies import Copies
from gsgraph.genomes.io.sets import GenomeSet
from gsgraph.genomes.notation import Genome, copies

# --- The DCJ distances of many genomes that have the same genes.
#
# A genome is sorted towards another by making that one's adjacencies in turn, and then its
# telomeres. Each step that is needed shortens the distance (Bergeron, Mixtacki and Stoye 2006).
# Here one genome is the goal of all later ones at once, which are the columns of an array.

CELLS = 1 << 22  # of the array that is worked on


def later_distances(genomes: Sequence[Genome]) -> Iterator[NDArray[np.intp]]:
    """For each genome but the last, its distances to all that follow it."""
    partners = _partners(genomes)
    width = max(CELLS // len(partners), 1)
    for first in range(len(genomes) - 1):
        starts = range(first + 1, len(genomes), width)
        yield np.concatenate(
            [_steps(partners[:, first], partners[:, i : i + width]) for i in starts]
        )


def _steps(goal: NDArray[Any], partners: NDArray[Any]) -> NDArray[np.intp]:
    """A cell holds the place of its partner's cell. Once an end has had its turn, no step touches
    its row, which so keeps what that turn found."""
    nothing, width = len(goal) - 1, partners.shape[1]
    cells = partners * np.intp(width) + np.arange(width)
    flat, rows, ends = cells.reshape(-1), list(cells), np.arange(nothing)
    inner, telomeres = ends[(ends < goal[:-1]) & (goal[:-1] < nothing)], ends[goal[:-1] == nothing]
    for x, y in zip(inner.tolist(), goal[inner].tolist(), strict=True):
        u, v = rows[x].copy(), rows[y].copy()  # x-u and y-v become x-y and u-v
        flat[u] = v
        flat[v] = u
    for x in telomeres.tolist():
        flat[rows[x]] = nothing * width + np.arange(width)
    turns = np.concatenate([inner, telomeres])
    wanted = goal[turns, None] * np.intp(width) + np.arange(width)
    return np.count_nonzero(cells[turns] != wanted, axis=0)  # type: ignore[no-any-return]


def _partners(genomes: Sequence[Genome]) -> NDArray[np.unsignedinteger]:
    """By end and genome. A telomere's partner is a last row, which takes what is written to it."""
    entries = {
        gene: 2 * number + side
        for number, name in enumerate(copies(genomes[0]))
        for side, gene in enumerate((name, f"-{name}"))
    }
    nothing = len(entries)
    partners = np.full((nothing + 1, len(genomes)), nothing, np.min_scalar_type(nothing))
    for column, genome in enumerate(genomes):
        joins = joins_of(([entries[gene] for gene in c.genes], bool(c.circular)) for c in genome)
        ends, others = (np.fromiter(side, np.intp) for side in (joins, joins.values()))
        partners[ends, column] = np.where(ends == others, nothing, others)
    return partners


# --- The distances of many pairs of genomes: here while that is quick, and then on workers.

JOB_GENES = 60_000  # in all pairs of one job, which then takes a fraction of a second
SECONDS_ALONE = 1  # workers take about half of that to start


class PairEntry(NamedTuple):
    first: int
    second: int
    low: int | None = None
    high: int | None = None
    """Equal to `low`, unless the time ran out."""
    error: str | None = None


@dataclass(frozen=True)
class PairJob:
    genomes: dict[int, GeneOrder]
    pairs: list[tuple[int, int]]
    genes: str
    operations: str
    time_limit: float | None
    patient: bool = False
    """Whether to run the integer program. If not, a pair that needs it gets an empty entry."""


def entries(
    genomes: Sequence[GeneOrder],
    question: PairJob,
    pool: Callable[[], AbstractContextManager[Workers]] | None,
    progress: Callable[[str], None] | None,
) -> Iterator[PairEntry]:
    """For all pairs, in any order. `question` is a job with no genomes."""
    with ExitStack() as stack:
        workers: list[Workers] = []
        deadline = monotonic() + SECONDS_ALONE

        def done(jobs: list[PairJob] | Iterator[PairJob], *, slow: bool) -> Iterator[PairEntry]:
            jobs = iter(jobs)
            while pool is None or (not slow and monotonic() < deadline):
                if (job := next(jobs, None)) is None:
                    return
                yield from compare(job)
            if not workers:
                workers.append(stack.enter_context(pool()))
            for found in results(compare, jobs, workers[0], _failed):
                yield from found

        def job_for(pairs: list[tuple[int, int]], *, patient: bool = False) -> PairJob:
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


def _failed(job: PairJob, why: str) -> list[PairEntry]:
    return [
        PairEntry(a, b, error=f"{job.genomes[a].name} and {job.genomes[b].name}: {why}")
        for a, b in job.pairs
    ]


def compare(job: PairJob) -> list[PairEntry]:
    """What a worker does."""
    found = []
    for a, b in job.pairs:
        try:
            found.append(PairEntry(a, b, *_bounds(job.genomes[a], job.genomes[b], job)))
        except InputError as error:
            found.append(PairEntry(a, b, error=error.message))
    return found


def _bounds(
    source: GeneOrder, target: GeneOrder, job: PairJob
) -> tuple[int, int] | tuple[None, None]:
    pairs = namings(source, target, job.genes)
    if job.genes != "all":
        keys: dict[str, Any] = {"operations": job.operations, "names": (source.name, target.name)}
        _, distance = min(cost(*pair, job.genes, **keys) for pair in pairs)
        return distance, distance
    bounds = []
    for both in (Copies(*pair) for pair in pairs):
        try:
            best = (
                copy_matching.best(both, job.time_limit)
                if job.patient
                else copy_matching.at_once(both)
            )
        except DistanceUnknown as unknown:
            bounds.append((unknown.low, unknown.high))
        else:
            if best is None:
                return None, None
            bounds.append((best.distance, best.distance))
    return min(low for low, _ in bounds), min(high for _, high in bounds)


ERRORS_KEPT = 20


def pool_of(
    jobs: int | None, scheduler: str | None
) -> Callable[[], AbstractContextManager[Workers]] | None:
    if scheduler:
        return partial(dask_workers, scheduler)
    return None if jobs == 1 else partial(local_workers, jobs)


def reporter(total: int, progress: Progress | None) -> Callable[[int], None]:
    done, due = 0, monotonic()

    def report(more: int) -> None:
        nonlocal done, due
        done += more
        if progress and monotonic() > due:
            due = monotonic() + 0.25
            progress(f"{done:,} of {plural(total, 'pair')} compared")

    return report


def fill(
    table: Matrix, entries: Iterator[PairEntry], read: GenomeSet, report: Callable[[int], None]
) -> list[tuple[int, int, int, int]]:
    """Returns the pairs of which only bounds are known. Errors go to `read`."""
    bounds, failed = [], []
    for a, b, low, high, error in entries:
        table[a, b] = table[b, a] = low if low is not None and low == high else NONE
        if error:
            failed.append((a, b, error))
        elif low is not None and high is not None and low < high:
            bounds.append((a, b, low, high))
        report(1)
    if failed:
        reasons = list(dict.fromkeys(error for *_, error in sorted(failed)))[:ERRORS_KEPT]
        read.errors += [f"{plural(len(failed), 'pair has', 'pairs have')} no distance", *reasons]
    return sorted(bounds)
