"""Why a table has no path, where a step rule or detours take the question off the hypercube."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.explaining import find_causes
from gsgraph.engines.paths import Causes
from gsgraph.engines.sweep.layers import Layer, Sweep, backward, forward, reached, with_steps
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import AllRows, DirectRows, TableRegion
from gsgraph.problems.landscape.problem import TableProblem


def under_a_step_rule(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """Steps are blamed only if the forbidden genotypes alone would leave a path."""
    if problem.impossible:
        return Causes(0)
    region = DirectRows(problem, budget, free=True)
    layers = Sweep(region, list(reached(region))).layers if region.source >= 0 else []
    if len(layers) == 1 and not problem.refusal:
        return Causes(1)
    causes = _among_measured(region, layers) if len(layers) > 1 else Causes(0)
    if causes.count or causes.blocking_steps:
        return causes
    return replace(causes, blockers=find_causes(problem.without_step_rule(), budget).blockers)


def _among_measured(region: DirectRows, layers: list[Layer]) -> Causes[Any]:
    """`layers` hold every direct path through measured genotypes, valid or not.

    first[v] counts the ways from the source that are valid up to v, and last[v] those that are
    valid from v on. So allowing v alone opens first[v] * last[v] paths, and allowing a step from
    a to b opens first[a] * last[b].
    """
    landscape, viable = region.landscape, region.landscape.viable
    rows = np.concatenate([layer.numbers for layer in layers])
    low = np.concatenate([before.numbers[layer.low] for before, layer in pairwise(layers)])
    high = np.concatenate([layer.numbers[layer.high] for layer in layers[1:]])
    allowed = landscape.allows(landscape.score[low], landscape.score[high])

    def only(steps: Array) -> list[Layer]:
        return with_steps(layers, np.split(steps, np.cumsum([len(x.low) for x in layers[1:-1]])))

    first, last = np.zeros((2, len(region)), object)
    first[rows] = np.concatenate([*forward(only(allowed & viable[low]))], dtype=object)
    last[rows] = np.concatenate(backward(only(allowed & viable[high])), dtype=object)
    causes: Causes[Any] = Causes(first[region.target] if viable[region.target] else 0)

    dead = rows[~viable[rows]]
    causes.rescuers = _most_first(region.states(dead), first[dead] * last[dead])
    alive = viable[low] & viable[high]
    barred = alive & ~allowed & (first != 0)[low] & (last != 0)[high]
    gains = first[low[barred]] * last[high[barred]]
    causes.rescuing_steps = _most_first(_steps(region, low[barred], high[barred]), gains)
    if not causes.count and not region.problem.refusal:
        causes.blocking_steps = _cut(region, low[alive], high[alive], allowed[alive])
    return causes


def _most_first(rescuers: list[Any], gains: Array) -> list[tuple[Any, int]]:
    pairs = (pair for pair in zip(rescuers, gains, strict=True) if pair[1])
    return sorted(pairs, key=lambda pair: -pair[1])


def of_no_path_at_all(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """What blocks the paths of every length. Genotypes that were not measured are not listed."""
    region, landscape = AllRows(problem, budget, free=True), problem.landscape
    low, high = region.steps(np.arange(len(region)))
    alive = landscape.viable[low] & landscape.viable[high]
    allowed = landscape.allows(landscape.score[low], landscape.score[high])
    if steps := _cut(region, low[alive], high[alive], allowed[alive]):
        return Causes(0, blocking_steps=steps)
    hit = np.zeros(len(region), np.bool_)
    hit[high[_reach(region, region.source, low[alive], high[alive])[low]]] = True
    hit &= ~landscape.viable
    onward = _reach(region, region.target, high[~hit[low]], low[~hit[low]])
    return Causes(0, region.states(np.unique(low[hit[low] & onward[high]])))


def _cut(region: TableRegion, low: Array, high: Array, allowed: Array) -> list[tuple[Any, Any]]:
    """The steps that leave what the source reaches, and from which the target needs no other."""
    inside = _reach(region, region.source, low[allowed], high[allowed])
    leaving = inside[low] & ~inside[high]
    needed = leaving & _reach(region, region.target, high[~leaving], low[~leaving])[high]
    return _steps(region, low[needed], high[needed])


def _reach(region: TableRegion, start: int, low: Array, high: Array) -> Array:
    seen = np.arange(len(region)) == start
    while (taken := seen[low]).any():
        region.budget.spend()
        seen[high[taken]] = True
        waiting = ~seen[high]
        low, high = low[waiting], high[waiting]
    return np.asarray(seen)


def _steps(region: TableRegion, low: Array, high: Array) -> list[tuple[Any, Any]]:
    return list(zip(region.states(low), region.states(high), strict=True))
