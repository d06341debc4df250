"""The map of all valid paths, as a run holds it."""

import math
from dataclasses import asdict, dataclass, fields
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
        places, chances = range(len(self.moves)), self.support or self.before
        later = [{j for j in places if row[j] >= least} for row in chances]
        pairs = [(i, j) for i in places for j in later[i].difference(*(later[k] for k in later[i]))]
        pairs.sort(
            key=lambda pair: (-round(chances[pair[0]][pair[1]], 9), -len(later[pair[0]]), pair)
        )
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
        whole, model, order = self.figures, self.figures.model, self.figures.order
        walk = {"model": model.name, "population": model.population, "scale": model.scale}
        sizes = {
            "map_states": whole.states,
            "map_steps": whole.steps,
            "kept_share": self.kept_share,
        }
        matrices = order and {
            "order_moves": order.moves,
            "order_at": [chance for row in order.at for chance in row],
            "order_before": [chance for row in order.before for chance in row],
        }
        if matrices and order and order.support:
            matrices["order_support"] = [chance for row in order.support for chance in row]
        levels = [math.nan if x is None else x for row in whole.levels or () for x in row]
        resampled = asdict(whole.resampled) if whole.resampled else {}
        more = {"reach": whole.reach, "level_fitness": levels or None}
        more |= {f"resampled_{key}": value for key, value in resampled.items()}
        return walk | sizes | more | (matrices or {})


def totals_of(head: dict[str, Any]) -> dict[str, Any]:
    """Turn the properties of a Run node back into the figures that a run file has."""
    order, d = None, len(head.get("order_moves", ()))
    if "order_moves" in head:
        order = {"moves": head["order_moves"]} | {
            key: flat and [flat[i * d : (i + 1) * d] for i in range(d)]
            for key in ("at", "before", "support")
            for flat in [head.get(f"order_{key}")]
        }
    model = {
        "name": head["model"],
        "population": head.get("population"),
        "scale": head.get("scale"),
    }
    sizes = {"states": head["map_states"], "steps": head["map_steps"]}
    levels = resampled = None
    if "level_fitness" in head:
        values, n = [None if math.isnan(x) else x for x in head["level_fitness"]], len(QUANTILES)
        levels = [values[i : i + n] for i in range(0, len(values), n)]
    if "resampled_draws" in head:
        resampled = {field.name: head.get(f"resampled_{field.name}") for field in fields(Resampled)}
    more = {"order": order, "levels": levels, "resampled": resampled}
    return {"model": model, "reach": head.get("reach")} | sizes | more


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
