"""Comparing every two genomes of a set."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations_with_replacement, product
from math import comb, isqrt
from operator import countOf
from time import monotonic
from typing import Any, NamedTuple, Self, cast, get_args

import numpy as np
from numpy.typing import NDArray

from gsgraph.core.budget import Limits, Progress
from gsgraph.core.errors import DistanceUnknown, InputError, warn
from gsgraph.core.files import Location
from gsgraph.core.parsed_options import GenomeOptions
from gsgraph.core.text import plural
from gsgraph.core.values import check_choice
from gsgraph.core.workers import Workers, dask_workers, local_workers, run_jobs
from gsgraph.genomes.annotation.identity import are_named_alike, possible_namings
from gsgraph.genomes.annotation.notes import distance_from_other_isomer, find_suspect_genes
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.blocks import adjacency_matrix, find_stray_genes
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.indels import matching as copy_matching
from gsgraph.genomes.indels.all_genes import check_operations
from gsgraph.genomes.indels.copies import Copies
from gsgraph.genomes.io.sets import GenomeSet, as_stored, read_set
from gsgraph.genomes.notation import count_copies, shared_single_copies
from gsgraph.genomes.sets.network import NONE, Caveat, Genes, Matrix, Operations
from gsgraph.genomes.sets.result import Distances
from gsgraph.runs.info import info_for

PoolFactory = Callable[[], AbstractContextManager[Workers]]
"""Starts the workers, which is put off until they are needed."""


class Tables(NamedTuple):
    """The matrices of a set, while they are filled in."""

    distances: Matrix
    kept: Matrix
    caveats: NDArray[np.int8]

    @classmethod
    def of(cls, genomes: Sequence[GeneOrder], genes: str) -> Self:
        """Return matrices that have only their diagonals filled in."""
        size = len(genomes), len(genomes)
        tables = cls(np.zeros(size, np.int32), np.zeros(size, np.int32), np.zeros(size, np.int8))
        for place, genome in enumerate(genomes):
            held = count_copies(genome.chromosomes)
            kept = held.total() if genes == "all" else countOf(held.values(), 1)
            guess = genome.organelle == "mitochondrion" and any("#" in name for name in held)
            tables.kept[place, place] = kept
            if genome.draft:
                tables.caveats[place, place] |= Caveat.DRAFT
            if guess:
                tables.caveats[place, place] |= Caveat.GUESS
        return tables


# --- The DCJ distances of many genomes that have the same genes.
#
# A genome is sorted towards another by making that one's adjacencies in turn, and then its
# telomeres. Each step that is needed shortens the distance (Bergeron, Mixtacki and Stoye 2006).
# Here one genome is the goal of all later ones at once, which are the columns of an array.

CELLS = 1 << 22  # of the array that is worked on


def _fill_by_arrays(tables: Tables, read: GenomeSet, report: Callable[[int], None]) -> None:
    """Fill in the DCJ distances of genomes that all have the same genes."""
    names, partners = adjacency_matrix([genome.chromosomes for genome in read.distinct])
    width = max(CELLS // len(partners), 1)
    tables.kept[:] = len(names)
    for first in range(len(read.distinct) - 1):
        for start in range(first + 1, len(read.distinct), width):
            later, one = slice(start, start + width), partners[:, first]
            row = _dcj_distances(one, partners[:, later])
            tables.distances[first, later] = tables.distances[later, first] = row
            if read.annotated or read.unchecked:
                lone, turned = find_stray_genes(names, one, partners[:, later])
                stray = (lone & read.annotated | turned & read.unchecked).any(axis=0)
                tables.caveats[first, later] = tables.caveats[later, first] = stray * Caveat.STRAY
            report(len(row))


def _dcj_distances(goal: NDArray[Any], partners: NDArray[Any]) -> NDArray[np.intp]:
    """Return the DCJ distance from each column of `partners` to `goal`.

    A cell holds the place of its partner's cell. Once an extremity has had its turn, no step
    touches its row, which so keeps what that turn found.
    """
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


# --- The distances of many pairs of genomes: here while that is quick, and then on workers.

JOB_GENES = 60_000  # in all pairs of one job, which then takes a fraction of a second
SECONDS_ALONE = 1  # workers take about half of that to start


class PairEntry(NamedTuple):
    first: int
    second: int
    low: int | None = None
    high: int | None = None
    """Equal to `low`, unless the time ran out."""
    kept: int = NONE
    caveats: int = 0
    error: str | None = None


@dataclass(frozen=True)
class PairJob:
    genomes: dict[int, GeneOrder]
    pairs: list[tuple[int, int]]
    comparison: ComparisonOptions
    time_limit: float | None
    may_run_program: bool = False
    """Whether to run the integer program. If not, a pair that needs it gets an empty entry."""


def compare_pairs(
    genomes: Sequence[GeneOrder],
    template: PairJob,
    pool: PoolFactory | None,
    progress: Callable[[str], None] | None,
) -> Iterator[PairEntry]:
    """Yield an entry for every pair, in any order. `template` is a job with no genomes."""
    with ExitStack() as stack:
        workers: list[Workers] = []
        deadline = monotonic() + SECONDS_ALONE

        def run_all(jobs: list[PairJob] | Iterator[PairJob], *, slow: bool) -> Iterator[PairEntry]:
            jobs = iter(jobs)
            while pool is None or (not slow and monotonic() < deadline):
                if (job := next(jobs, None)) is None:
                    return
                yield from _compare_job(job)
            if not workers:
                workers.append(stack.enter_context(pool()))
            for job_entries in run_jobs(_compare_job, jobs, workers[0], _failed_entries):
                yield from job_entries

        def job_for(pairs: list[tuple[int, int]], *, may_run_program: bool = False) -> PairJob:
            own = {place: genomes[place] for pair in pairs for place in pair}
            return replace(template, genomes=own, pairs=pairs, may_run_program=may_run_program)

        hard = []
        for entry in run_all(map(job_for, _tiles(genomes)), slow=False):
            if entry.low is None and entry.error is None:
                hard.append(job_for([entry[:2]], may_run_program=True))
            else:
                yield entry
        if hard and progress:
            progress(f"Matching the copies of {plural(len(hard), 'pair')} by integer programs")
        yield from run_all(hard, slow=len(hard) > 1)


def _tiles(genomes: Sequence[GeneOrder]) -> Iterator[list[tuple[int, int]]]:
    """Split the matrix into squares, so that a job carries few genomes for its pairs."""
    genes = sum(len(c.genes) for genome in genomes for c in genome.chromosomes) // len(genomes)
    side = max(isqrt(JOB_GENES // (genes + 50)), 1)
    spans = [range(len(genomes))[start : start + side] for start in range(0, len(genomes), side)]
    for rows, columns in combinations_with_replacement(spans, 2):
        if pairs := [(a, b) for a, b in product(rows, columns) if a < b]:
            yield pairs


def _failed_entries(job: PairJob, why: str) -> list[PairEntry]:
    return [
        PairEntry(a, b, error=f"{job.genomes[a].name} and {job.genomes[b].name}: {why}")
        for a, b in job.pairs
    ]


def _compare_job(job: PairJob) -> list[PairEntry]:
    """Compare the pairs of one job. This may run on a worker."""
    compared = []
    for a, b in job.pairs:
        try:
            compared.append(PairEntry(a, b, *_compare_one(job.genomes[a], job.genomes[b], job)))
        except InputError as error:
            compared.append(PairEntry(a, b, error=error.message))
    return compared


def _compare_one(source: GeneOrder, target: GeneOrder, job: PairJob) -> tuple[Any, ...]:
    """Return the fields of a `PairEntry` from `low` on, or none if an integer program is needed."""
    comparison = job.comparison
    namings = possible_namings(source, target, comparison.genes)
    on_shared_genes = replace(comparison, genes="shared")
    if comparison.genes == "all":
        genomes = [comparison.genomes(*naming) for naming in namings]
        costs = [_distance_bounds(Copies(*pair), job) for pair in genomes]
        if not all(costs):
            return ()
        best = costs.index(min(costs))
        low, high = min(low for low, _ in costs), min(high for _, high in costs)
        ours, theirs = genomes[best]
        kept = (count_copies(ours) | count_copies(theirs)).total()
        may_flip = source.organelle == "plastid" and shared_single_copies(ours, theirs)
        instance = on_shared_genes.instance(*namings[best]) if may_flip else None
    else:
        instances = [comparison.instance(*naming) for naming in namings]
        # More shared genes beat a smaller distance.
        costs = [(-instance.n, instance.distance) for instance in instances]
        best = costs.index(min(costs))
        instance = instances[best]
        kept, low, high = instance.n, instance.distance, instance.distance

    caveats = {
        Caveat.GUESS: len(set(costs)) > 1,
        Caveat.DRAFT: source.draft or target.draft,
        Caveat.STRAY: high > 0 and any(find_suspect_genes(namings[best], comparison)),
        Caveat.FLIP: instance is not None
        and distance_from_other_isomer(namings[best], instance, on_shared_genes) is not None,
    }
    return low, high, kept, sum(caveat for caveat, holds in caveats.items() if holds)


def _distance_bounds(both: Copies, job: PairJob) -> tuple[int, ...]:
    """Return bounds on the distance, or nothing if that needs a program that may not run."""
    try:
        best = (
            copy_matching.best_matchings(both, job.time_limit)
            if job.may_run_program
            else copy_matching.best_without_program(both)
        )
    except DistanceUnknown as unknown:
        return unknown.low, unknown.high
    return (best.distance, best.distance) if best else ()


ERRORS_KEPT = 20


def pool_of(jobs: int | None, scheduler: str | None) -> PoolFactory | None:
    """Return a function that starts the workers, or None for work in this process."""
    if scheduler:
        return partial(dask_workers, scheduler)
    return None if jobs == 1 else partial(local_workers, jobs)


def _progress_reporter(total: int, progress: Progress | None) -> Callable[[int], None]:
    done, due = 0, monotonic()

    def report(more: int) -> None:
        nonlocal done, due
        done += more
        if progress and monotonic() > due:
            due = monotonic() + 0.25
            progress(f"{done:,} of {plural(total, 'pair')} compared")

    return report


def _fill_tables(
    tables: Tables, entries: Iterator[PairEntry], read: GenomeSet, report: Callable[[int], None]
) -> list[tuple[int, int, int, int]]:
    """Fill in the entries, and return the pairs that have only bounds. Errors go to `read`."""
    bounds, failed = [], []
    for a, b, low, high, kept, caveats, error in entries:
        distance = low if low is not None and low == high else NONE
        both = [a, b], [b, a]
        tables.distances[both], tables.kept[both], tables.caveats[both] = distance, kept, caveats
        if error:
            failed.append((a, b, error))
        elif low is not None and high is not None and low < high:
            bounds.append((a, b, low, high))
        report(1)
    if failed:
        reasons = list(dict.fromkeys(error for *_, error in sorted(failed)))[:ERRORS_KEPT]
        read.errors += [f"{plural(len(failed), 'pair has', 'pairs have')} no distance", *reasons]
    return sorted(bounds)


def compare_all_pairs(
    files: Sequence[Location],
    options: GenomeOptions,
    limits: Limits,
    pool: PoolFactory | None,
    name: str | None,
) -> Distances:
    """Read a set of genomes, and fill in its matrix. `gsgraph.distances` documents the options."""
    _check_options(options)
    comparison = replace(ComparisonOptions.of(options), shape=None)
    read = read_set(files, options)
    for caution in read.cautions:
        warn(caution)
    tables = Tables.of(read.distinct, comparison.genes)
    report = _progress_reporter(comb(len(read.distinct), 2), limits.progress)
    is_plain_dcj = comparison.operations == "dcj" and comparison.min_block == 1
    if is_plain_dcj and are_named_alike(read.distinct):
        _fill_by_arrays(tables, read, report)
        bounds = []
    else:
        template = PairJob({}, [], comparison, limits.time_limit)
        bounds = _fill_tables(
            tables, compare_pairs(read.distinct, template, pool, limits.progress), read, report
        )
    distinct = list(map(as_stored, read.distinct))
    return Distances(
        info=info_for(name, files, [comparison, read.places, distinct]),
        genes=cast(Genes, comparison.genes),
        operations=cast(Operations, comparison.operations),
        names=read.names,
        places=read.places,
        distinct=distinct,
        table=tables.distances,
        bounds=bounds,
        errors=read.errors,
        notes=read.notes,
        min_block=comparison.min_block,
        titles=read.titles,
        _kept=tables.kept,
        _caveats=tables.caveats,
    )


def _check_options(options: GenomeOptions) -> None:
    """Refuse the genes and the operations that give no symmetric distance."""
    check_choice("--genes", options.genes, get_args(Genes))
    if options.operations == "mitochondrial":
        raise InputError(
            "mitochondrial steps have a direction, and distant genomes have no known distance "
            "under them; `gsgraph changes` compares each genome with a reference"
        )
    check_choice("operations", options.operations, get_args(Operations))
    if options.genes == "all":
        check_operations(str(options.operations))
