"""Guided sorting: shortest paths that avoid forbidden intermediates.

Importing this package and solving touch no database. The names that need heavier libraries are
imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gsgraph.api.answers import Count, Explanation, Rescuer
from gsgraph.api.explaining import explain
from gsgraph.api.questions import count, disjoint_paths, draw, sample, solve
from gsgraph.errors import (
    DatabaseError,
    DistanceUnknown,
    GsgraphError,
    InputError,
    InputWarning,
    LimitReached,
)
from gsgraph.formats.building import build, build_by, load, whole_table
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.landscape.instance import Landscape
from gsgraph.problems.sorting.instance import Sorting
from gsgraph.runs.resampled import Resampled
from gsgraph.runs.solution import Solution
from gsgraph.version import __version__

if TYPE_CHECKING:
    from gsgraph.api.distances import distances, pair
    from gsgraph.api.estimating import Estimate, estimate
    from gsgraph.api.event_shares import Event, Events
    from gsgraph.api.events import events
    from gsgraph.api.genomes import genes
    from gsgraph.api.landscapes import Thresholds, thresholds
    from gsgraph.api.maps import Route, Routes, routes
    from gsgraph.api.peaks import Peak, Peaks, Plateau, peaks
    from gsgraph.api.surveys import Epistasis, Reach, epistasis, reach
    from gsgraph.api.verifying import verify
    from gsgraph.charts.overview import figures
    from gsgraph.formats.genes.genome import GeneOrder
    from gsgraph.formats.matrices import write_distances
    from gsgraph.formats.own.run_file import read_run, write_run
    from gsgraph.formats.tables.as_cube import read_landscape
    from gsgraph.runs.distances import Distances
    from gsgraph.runs.recording import record
    from gsgraph.runs.run import Run
    from gsgraph.store.export import to_networkx, to_py2neo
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

_ON_FIRST_USE = {
    **dict.fromkeys(["Route", "Routes", "routes"], "api.maps"),
    **dict.fromkeys(["Estimate", "estimate"], "api.estimating"),
    **dict.fromkeys(["Event", "Events"], "api.event_shares"),
    "events": "api.events",
    "figures": "charts.overview",
    **dict.fromkeys(["Thresholds", "thresholds"], "api.landscapes"),
    **dict.fromkeys(["Peak", "Peaks", "Plateau", "peaks"], "api.peaks"),
    **dict.fromkeys(["Epistasis", "Reach", "epistasis", "reach"], "api.surveys"),
    "genes": "api.genomes",
    "GeneOrder": "formats.genes.genome",
    "Run": "runs.run",
    "Store": "store.store",
    "read_landscape": "formats.tables.as_cube",
    "read_run": "formats.own.run_file",
    "record": "runs.recording",
    "to_networkx": "store.export",
    "to_py2neo": "store.export",
    "verify": "api.verifying",
    **dict.fromkeys(["distances", "pair"], "api.distances"),
    "Distances": "runs.distances",
    "write_distances": "formats.matrices",
    "write_run": "formats.own.run_file",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'gsgraph' has no attribute {name!r}")
    return getattr(import_module(f"gsgraph.{_ON_FIRST_USE[name]}"), name)
