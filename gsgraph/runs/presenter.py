"""What a subject adds when a path is shown: columns, events and charts."""

from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any, Protocol

from gsgraph.core.instance import Instance
from gsgraph.core.problem import Problem
from gsgraph.core.results import ByColumn
from gsgraph.engines.trace import Trace
from gsgraph.runs.route_map import MapView

if TYPE_CHECKING:
    from gsgraph.core.figures import Chart

EngineWork = tuple[Problem[Any], Trace[Any]]
"""The reduced problem that an engine solved, and its trace."""


class PathEvents(Protocol):
    """The steps of one path, grouped into events. Genomes have this, as a `Scenario`."""

    @property
    def tally(self) -> dict[str, int]:
        """The number of events of each kind, the commonest first."""

    def tally_text(self) -> str:
        """Return the tally as a sentence."""

    def annotate(self, moves: list[dict[str, Any]]) -> None:
        """Add to each move the event that it is part of, and its place."""


class Presenter:
    """Adds nothing. A subject registers a subclass with `presenter_of`."""

    def columns(self, states: Sequence[Any]) -> ByColumn:
        """Return further columns for a table that has a row for each of these states."""
        return {}

    def events(self, states: Sequence[Any], work: EngineWork | None) -> PathEvents | None:
        """Group the steps of a path into events."""
        return None

    def path_charts(self, states: Sequence[Any], events: PathEvents | None) -> dict[str, "Chart"]:
        """Return the charts of a single path."""
        return {}

    def map_charts(self, view: MapView, events: PathEvents | None) -> dict[str, "Chart"]:
        """Return further charts for a map. `events` are those of its likeliest path."""
        return self.path_charts([view.vertices[key].state for key in view.path], events)

    def charts_without_path(self) -> dict[str, "Chart"]:
        """Return the charts that help to see why there is no path."""
        return {}


@singledispatch
def presenter_of(instance: Instance[Any]) -> Presenter:
    """Return the presenter that the instance's subject has registered."""
    return Presenter()
