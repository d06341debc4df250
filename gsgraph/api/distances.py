"""Every two genomes of a set."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from math import comb
from time import monotonic

import numpy as np

from gsgraph.api import pairs
from gsgraph.engines.budget import Progress
from gsgraph.engines.distances.bulk import later_distances
from gsgraph.engines.distances.network import NONE, Table
from gsgraph.errors import InputError, warn
from gsgraph.formats.files import Location, stem
from gsgraph.formats.gene_orders.reading import compared
from gsgraph.formats.gene_orders.sets import GenomeSet, as_stored, from_stored, read_set
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.matching import are_named_alike
from gsgraph.problems.genomes.all_genes.instance import check_operations
from gsgraph.problems.genomes.instance import OPERATIONS, Genomes
from gsgraph.problems.values import check_choice
from gsgraph.runs.distances import Distances, Genes, Operations
from gsgraph.runs.run import new_info
from gsgraph.text import did_you_mean, plural, quoted
from gsgraph.workers import Workers, dask_workers, local_workers

ERRORS_KEPT = 20


def distances(
    *files: Location,
    genes: Genes = "shared",
    operations: Operations = "dcj",
    circular: bool = False,
    linear: bool = False,
    orthologs: Location | None = None,
    encoding: str | None = None,
    name: str | None = None,
    time_limit: float | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Distances:
    """Compare every two genomes of the files. `time_limit` bounds the matching of each pair.

    Slow pairs go to the Dask `scheduler`, or to `jobs` processes; None is one for each core.
    """
    check_choice("--genes", genes, ["shared", "all", "core"])
    check_choice("operations", operations, OPERATIONS)
    if genes == "all":
        check_operations(operations)
    options = {"genes": genes, "operations": operations, "circular": circular, "linear": linear}
    read = read_set(files, options | {"orthologs": orthologs, "encoding": encoding})
    for caution in read.cautions:
        warn(caution)

    n = len(read.distinct)
    table: Table = np.zeros((n, n), np.int32)
    bounds: list[tuple[int, int, int, int]] = []
    report = _reporter(comb(n, 2), progress)
    if operations == "dcj" and are_named_alike(read.distinct):
        for first, row in enumerate(later_distances([g.chromosomes for g in read.distinct])):
            table[first, first + 1 :] = table[first + 1 :, first] = row
            report(len(row))
    else:
        question = pairs.Job({}, [], genes, operations, time_limit)
        entries = pairs.entries(read.distinct, question, _pool(jobs, scheduler), progress)
        bounds = _fill(table, entries, read, report)

    stored = list(map(as_stored, read.distinct))
    digest = hashlib.sha256(ascii([genes, operations, read.places, stored]).encode())
    default = stem(files[0]) if len(files) == 1 else plural(len(files), "file")
    info = new_info(name, default, digest.hexdigest()[:32], [])
    about = read.names, read.places, stored, table, bounds, read.errors, read.notes
    return Distances(info, genes, operations, *about)


def pair(distances: Distances, source: str, target: str) -> Genomes:
    """The instance of two of its genomes, by name, as they were compared."""
    genes = "all" if distances.genes == "all" else "shared"
    ends = (_genome(distances, name) for name in (source, target))
    instance = compared(next(ends), next(ends), genes, operations=distances.operations)
    return replace(instance, name=f"{source} to {target}")


def _genome(distances: Distances, name: str) -> GeneOrder:
    if name not in distances.names:
        raise InputError(f"there is no genome {quoted(name)}{did_you_mean(name, distances.names)}")
    if (place := distances.places[distances.names.index(name)]) == NONE:
        raise InputError(f"genome {quoted(name)} could not be read")
    return from_stored(distances.distinct[place], name)


def _pool(
    jobs: int | None, scheduler: str | None
) -> Callable[[], AbstractContextManager[Workers]] | None:
    if scheduler:
        return partial(dask_workers, scheduler)
    return None if jobs == 1 else partial(local_workers, jobs)


def _reporter(total: int, progress: Progress | None) -> Callable[[int], None]:
    done, due = 0, monotonic()

    def report(more: int) -> None:
        nonlocal done, due
        done += more
        if progress and monotonic() > due:
            due = monotonic() + 0.25
            progress(f"{done:,} of {plural(total, 'pair')} compared")

    return report


def _fill(
    table: Table, entries: Iterator[pairs.Entry], read: GenomeSet, report: Callable[[int], None]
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
