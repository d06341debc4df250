"""`verify`, for every kind of run. A set of genomes is checked here, as that needs the readers."""

from collections.abc import Iterator
from itertools import chain, combinations, islice
from math import comb
from time import monotonic

import numpy as np

from gsgraph.engines.distances.network import NONE
from gsgraph.formats.gene_orders.sets import from_stored
from gsgraph.formats.genes.matching import namings
from gsgraph.problems.genomes.typed import written
from gsgraph.runs import verification
from gsgraph.runs.distances import Distances
from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.reference.indels import read
from gsgraph.runs.reference.pairs import least_distance
from gsgraph.runs.run import Run
from gsgraph.runs.verification import FAULTS_SHOWN, Check, Verification
from gsgraph.text import plural

SECONDS = 60


def verify(run: Run | Distances, time_limit: float | None = None) -> Verification:
    """Check everything that `run` holds.

    Raises `LimitReached` if nothing is wrong but no other method can confirm the answer in time.
    """
    if not isinstance(run, Distances):
        return verification.verify(run, time_limit)
    square = (run.table == run.table.T).all() and not run.table.diagonal().any()
    checks = [Check("matrix", [] if square else ["it is not symmetric with zeros on its diagonal"])]
    if square:
        checks.append(_entries(run, SECONDS if time_limit is None else time_limit))
        checks.append(Check("network", list(islice(_network_faults(run), FAULTS_SHOWN))))
    return Verification(checks)


def _entries(run: Distances, seconds: float) -> Check:
    """The edges of the network come first, in case the time runs out."""
    genomes = [from_stored(g, names[0]) for g, names in zip(run.distinct, run.groups, strict=True)]
    near, unknown = {edge[:2] for edge in run.edges}, {bound[:2] for bound in run.bounds}
    others = (pair for pair in combinations(range(run.orders), 2) if pair not in near)
    deadline, checked = monotonic() + seconds, 0
    faults: list[str] = []
    for a, b in chain(sorted(near), others):
        if monotonic() > deadline or len(faults) == FAULTS_SHOWN:
            break
        if (a, b) in unknown:
            continue
        pairs = [
            (read(written(x)), read(written(y)))
            for x, y in namings(genomes[a], genomes[b], run.genes)
        ]
        try:
            distance = least_distance(pairs, run.operations, all_genes=run.genes == "all")
        except TooHard:
            continue
        checked += 1
        if (stored := int(run.table[a, b])) != (NONE if distance is None else distance):
            faults.append(f"{genomes[a].name} to {genomes[b].name} is {distance}, not {stored}")
    total = comb(run.orders, 2)
    rest = "the rest have too many matchings, or need a longer --time-limit"
    note = f"{checked:,} of {plural(total, 'pair')}; {rest}"
    return Check("distances", faults, note if checked < total and not faults else "")


def _network_faults(run: Distances) -> Iterator[str]:
    """Kruskal's algorithm, with all edges of one length tried before any is taken."""
    part, expected = np.arange(run.orders), set()
    for length in np.unique(run.table[run.table != NONE]):
        found = np.argwhere(np.triu((run.table == length) & (part[:, None] != part))).tolist()
        for a, b in found:
            expected.add((a, b, int(length)))
            part[part == part[a]] = part[b]
        if (part == part[0]).all():
            break
    for a, b, _ in sorted(expected.symmetric_difference(run.edges)):
        yield f"it is wrong about {run.label(a)} and {run.label(b)}"
