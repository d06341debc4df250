"""Checking and drawing runs."""

from typing import TYPE_CHECKING

from gsgraph.core.results import charts_of
from gsgraph.run_kinds.table import AnyRun, kind_of_run
from gsgraph.runs.verification import Verification

if TYPE_CHECKING:
    from gsgraph.core.figures import Figure


def verify(run: AnyRun, time_limit: float | None = None) -> Verification:
    """Check all that a run claims, by code that shares no logic with the engines.

    Parameters
    ----------
    run : Run, Distances, Changes or Ancestors
        From `record`, `distances`, `changes`, `ancestors`, `read_run` or `Store.load`.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    Verification
        It is `valid` if none of its `checks` has `faults`. The `note` of a check says if a part was
        too large to check.

    Raises
    ------
    LimitReached
        If nothing is wrong, but no other method can confirm the answer in time.

    Examples
    --------
    >>> run = gsgraph.record(gsgraph.solve(gsgraph.load("examples/figure.json")))
    >>> gsgraph.verify(run).valid
    True
    """
    return kind_of_run(run).verify(run, time_limit)


def figures(run: AnyRun) -> dict[str, "Figure"]:
    """Draw each chart of a run as a figure of its own.

    Parameters
    ----------
    run : Run, Distances, Changes or Ancestors
        From `record`, `distances`, `changes`, `ancestors`, `read_run` or `Store.load`.

    Returns
    -------
    dict of str to matplotlib.figure.Figure
        By the names that `figure` takes. It is empty if the run has no chart.

    Examples
    --------
    >>> tem1 = gsgraph.build("examples/tem1.csv", steps="increasing")
    >>> list(gsgraph.figures(gsgraph.routes(tem1).record()))
    ['map', 'fitness', 'levels', 'order']
    """
    from gsgraph.core.figures import arrange_panels

    return {name: arrange_panels([chart]) for name, chart in charts_of(run).items()}
