"""Checking and drawing runs."""

from itertools import islice

from gsgraph.genomes.distances import Distances
from gsgraph.genomes.set_runs import SECONDS, checked_entries, network_faults
from gsgraph.runs import verification
from gsgraph.runs.run import Run
from gsgraph.runs.verification import FAULTS_SHOWN, Check, Verification


def verify(run: Run | Distances, time_limit: float | None = None) -> Verification:
    """Check everything that `run` holds.

    Raises `LimitReached` if nothing is wrong but no other method can confirm the answer in time.
    """
    if not isinstance(run, Distances):
        return verification.verify(run, time_limit)
    square = (run.table == run.table.T).all() and not run.table.diagonal().any()
    checks = [Check("matrix", [] if square else ["it is not symmetric with zeros on its diagonal"])]
    if square:
        checks.append(checked_entries(run, SECONDS if time_limit is None else time_limit))
        checks.append(Check("network", list(islice(network_faults(run), FAULTS_SHOWN))))
    return Verification(checks)
