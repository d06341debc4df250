"""The map of all valid paths, as a run holds it."""

import math
from dataclasses import asdict, dataclass, fields
from itertools import chain
from typing import Any, NamedTuple

from gsgraph.core.instance import Instance
from gsgraph.engines.models import Model
from gsgraph.runs.resampled import Resampled

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)


@dataclass(frozen=True)
class MoveOrder:
    """The order of the moves of direct paths. `moves` is in the order of the sites."""

    moves: list[str]
    at: list[list[float]]
    """`at[k][j]` is the chance that move j is step k + 1."""
    before: list[list[float]]
    """`before[i][j]` is the chance that move i precedes move j."""
    support: list[list[float]] | None = None
    """The same, averaged over the resampled tables that have a path."""

    def habits(self, least: float) -> list[tuple[str, str, float]]:
        """Return the pairs of moves with a chance of `least` or more to come in that order.

        Pairs that follow from others are left out. If the map is resampled, the chance is the
        support.
        """
        chances = self.support or self.before
        later = [{j for j, chance in enumerate(row) if chance >= least} for row in chances]
        pairs = []
        for first, followers in enumerate(later):
            implied = set().union(*(later[between] for between in followers))
            pairs += [(first, second) for second in followers - implied]

        def surest_first(pair: tuple[int, int]) -> tuple[float, int, tuple[int, int]]:
            first, second = pair
            return -round(chances[first][second], 9), -len(later[first]), pair

        pairs.sort(key=surest_first)
        return [(self.moves[i], self.moves[j], chances[i][j]) for i, j in pairs]


@dataclass(frozen=True)
class Totals:
    """What holds for the whole map, however much of it is kept."""

    model: Model
    states: int
    steps: int
    reach: float | None
    order: MoveOrder | None
    levels: list[list[float | None]] | None = None
    """For a table: the fitness on each level at each of `QUANTILES`, by share."""
    resampled: Resampled | None = None


@dataclass
class Map:
    """States are vertex numbers. A vertex's own share is on the vertex."""

    figures: Totals
    links: list[tuple[int, int, str, float]]
    """For each step that is kept: its two ends, the valid paths through it, and its share."""
    top: list[tuple[list[int], float]]
    gateways: list[int]
    kept_share: float
    """The part of all steps of all paths, by weight, that `links` carry."""
    support: list[float] | None = None
    """For each of `links`: the share of resampled tables in which that step is open."""
    top_support: list[float] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return its figures as the flat properties of the Run node."""
        figures, model, order = self.figures, self.figures.model, self.figures.order
        levels = [math.nan if x is None else x for row in figures.levels or () for x in row]
        properties: dict[str, Any] = {
            "model": model.name,
            "population": model.population,
            "scale": model.scale,
            "map_states": figures.states,
            "map_steps": figures.steps,
            "kept_share": self.kept_share,
            "reach": figures.reach,
            "level_fitness": levels or None,
        }
        if figures.resampled:
            properties |= {f"resampled_{key}": x for key, x in asdict(figures.resampled).items()}
        if order:
            properties["order_moves"] = order.moves
            properties["order_at"] = list(chain(*order.at))
            properties["order_before"] = list(chain(*order.before))
            if order.support:
                properties["order_support"] = list(chain(*order.support))
        return properties


def totals_of(head: dict[str, Any]) -> dict[str, Any]:
    """Turn the properties of a Run node back into the figures that a run file has."""
    order = levels = resampled = None
    if "order_moves" in head:
        order = {"moves": head["order_moves"]}
        for key in "at", "before", "support":
            chances = head.get(f"order_{key}")
            order[key] = chances and _as_rows(chances, len(order["moves"]))
    if "level_fitness" in head:
        values = [None if math.isnan(x) else x for x in head["level_fitness"]]
        levels = _as_rows(values, len(QUANTILES))
    if "resampled_draws" in head:
        resampled = {field.name: head.get(f"resampled_{field.name}") for field in fields(Resampled)}
    model = {
        "name": head["model"],
        "population": head.get("population"),
        "scale": head.get("scale"),
    }
    return {
        "model": model,
        "reach": head.get("reach"),
        "states": head["map_states"],
        "steps": head["map_steps"],
        "order": order,
        "levels": levels,
        "resampled": resampled,
    }


def _as_rows(values: list[Any], width: int) -> list[list[Any]]:
    return [values[start : start + width] for start in range(0, len(values), width)]


@dataclass(slots=True)
class Vertex:
    state: Any
    level: int | None
    """Steps from the source; None for a forbidden state on no shortest path."""
    first_hits: str | None = None
    share: float | None = None
    """In a map: the part of all valid paths, by weight, that visit it."""


class MapView(NamedTuple):
    """The parts of a run that the charts of its map need."""

    instance: Instance[Any]
    vertices: list[Vertex]
    path: list[int]
    """The likeliest path."""
    routes: Map
    tied_paths: int
    """The number of paths, if there are several and all weigh the same. Otherwise 0."""
