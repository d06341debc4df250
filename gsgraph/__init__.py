"""Guided sorting: shortest paths that avoid forbidden intermediates.

Make a question with `build` or `load`, and ask it with `solve`, `count`, `sample`, `explain`,
`routes` or `events`. Tables of fitness also have `thresholds`, `peaks`, `reach` and `epistasis`,
and sets of genomes `distances`. Only `Store` touches a database.

>>> order = build(permutation="2 3 1 4", forbid=["1 3 2 4"])
>>> count(order)
<Count 2 of 3>
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gsgraph import text as text
from gsgraph.api.instances import build, build_by, load, whole_table
from gsgraph.api.questions import (
    Count,
    Explanation,
    Rescuer,
    count,
    disjoint_paths,
    draw,
    explain,
    sample,
    solve,
)
from gsgraph.core.errors import (
    DatabaseError,
    DistanceUnknown,
    GsgraphError,
    InputError,
    InputWarning,
    LimitReached,
)
from gsgraph.core.instance import Instance
from gsgraph.genomes.model import Genomes
from gsgraph.hypercube.model import Hypercube
from gsgraph.landscapes.model import Landscape
from gsgraph.runs.solution import Resampled, Solution
from gsgraph.sorting.model import Sorting
from gsgraph.version import __version__

if TYPE_CHECKING:
    from gsgraph.api.estimates import Estimate, estimate
    from gsgraph.api.events import Event, Events, events
    from gsgraph.api.genomes import distances, genes, pair
    from gsgraph.api.landscapes import (
        Epistasis,
        Peak,
        Peaks,
        Plateau,
        Reach,
        Thresholds,
        epistasis,
        peaks,
        reach,
        read_landscape,
        thresholds,
    )
    from gsgraph.api.routes import Route, Routes, routes
    from gsgraph.api.runs import figures, verify
    from gsgraph.genomes.annotation.records import GeneOrder
    from gsgraph.genomes.io.matrices import write_distances
    from gsgraph.genomes.set_runs import Distances
    from gsgraph.runs.records import record
    from gsgraph.runs.run import Run
    from gsgraph.store.export import to_networkx, to_py2neo
    from gsgraph.store.run_file import read_run, write_run
    from gsgraph.store.store import Store

__all__ = [
    "Count",
    "DatabaseError",
    "DistanceUnknown",
    "Distances",
    "Epistasis",
    "Estimate",
    "Event",
    "Events",
    "Explanation",
    "GeneOrder",
    "Genomes",
    "GsgraphError",
    "Hypercube",
    "InputError",
    "InputWarning",
    "Instance",
    "Landscape",
    "LimitReached",
    "Peak",
    "Peaks",
    "Plateau",
    "Reach",
    "Resampled",
    "Rescuer",
    "Route",
    "Routes",
    "Run",
    "Solution",
    "Sorting",
    "Store",
    "Thresholds",
    "__version__",
    "build",
    "build_by",
    "count",
    "disjoint_paths",
    "distances",
    "draw",
    "epistasis",
    "estimate",
    "events",
    "explain",
    "figures",
    "genes",
    "load",
    "pair",
    "peaks",
    "reach",
    "read_landscape",
    "read_run",
    "record",
    "routes",
    "sample",
    "solve",
    "thresholds",
    "to_networkx",
    "to_py2neo",
    "verify",
    "whole_table",
    "write_distances",
    "write_run",
]

# These need heavier libraries.
_ON_FIRST_USE = {
    "api.estimates": ["Estimate", "estimate"],
    "api.events": ["Event", "Events", "events"],
    "api.genomes": ["distances", "genes", "pair"],
    "api.landscapes": [
        *("Epistasis", "Peak", "Peaks", "Plateau", "Reach", "Thresholds"),
        *("epistasis", "peaks", "reach", "read_landscape", "thresholds"),
    ],
    "api.routes": ["Route", "Routes", "routes"],
    "api.runs": ["figures", "verify"],
    "genomes.annotation.records": ["GeneOrder"],
    "genomes.set_runs": ["Distances"],
    "genomes.io.matrices": ["write_distances"],
    "runs.records": ["record"],
    "runs.run": ["Run"],
    "store.export": ["to_networkx", "to_py2neo"],
    "store.run_file": ["read_run", "write_run"],
    "store.store": ["Store"],
}


def __dir__() -> list[str]:
    return [*__all__, "text"]


def __getattr__(name: str) -> Any:
    for module, names in _ON_FIRST_USE.items():
        if name in names:
            return getattr(import_module(f"gsgraph.{module}"), name)
    raise AttributeError(f"module 'gsgraph' has no attribute {name!r}")
