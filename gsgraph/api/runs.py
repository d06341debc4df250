"""Checking and drawing runs."""

from typing import TYPE_CHECKING

from gsgraph.genomes.set_runs import Distances
from gsgraph.runs.run import Run
from gsgraph.runs.verification import Verification, verification_of

if TYPE_CHECKING:
    from gsgraph.core.figures import Figure


def verify(run: Run | Distances, time_limit: float | None = None) -> Verification:
    """Check everything that `run` holds."""
    return verification_of(run, time_limit)


def figures(run: Run | Distances) -> dict[str, "Figure"]:
    """A run's Matplotlib figures, by name."""
    from gsgraph.core.figures import panels

    return {name: panels([chart]) for name, chart in run._charts().items()}
