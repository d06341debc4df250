"""Why a table has no path, where a step rule or detours take the question off the hypercube."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.explaining import Causes, find_causes
from gsgraph.engines.sweep.layers import Sweep, backward, forward, reached, with_steps
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import AllRows, DirectRows, TableRegion
from gsgraph.problems.landscape.problem import TableProblem


def under_a_step_rule(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """Steps are blamed only if the forbidden genotypes alone would leave a path."""
    region, landscape = DirectRows(problem, budget, free=True), problem.landscape
    layers = Sweep(region, list(reached(region))).layers if region.source >= 0 else []
    causes: Causes[Any] = Causes(0)
    if layers and len(layers) > 1:
        viable = [landscape.viable[layer.numbers] for layer in layers]
        starts = [a.numbers[b.low] for a, b in pairwise(layers)]
        ends = [layer.numbers[layer.high] for layer in layers[1:]]
        low, high = np.concatenate(starts), np.concatenate(ends)
        rises = [
            landscape.allows(landscape.score[a], landscape.score[b])
            for a, b in zip(starts, ends, strict=True)
        ]
        first, last = np.zeros((2, len(region)), object)
        rows = np.concatenate([layer.numbers for layer in layers])
        leaving = (ok & landscape.viable[a] for ok, a in zip(rises, starts, strict=True))
        entering = (ok & landscape.viable[b] for ok, b in zip(rises, ends, strict=True))
        first[rows] = np.concatenate([*forward(with_steps(layers, leaving))], dtype=object)
        last[rows] = np.concatenate(backward(with_steps(layers, entering)), dtype=object)

        allowed, alive = np.concatenate(rises), landscape.viable[low] & landscape.viable[high]
        dead = rows[~np.concatenate(viable)]
        closed = np.flatnonzero(~allowed & alive)
        opened = zip(region.states(dead), first[dead] * last[dead], strict=True)
        gains = first[low[closed]] * last[high[closed]]
        closed, gains = closed[gains > 0], gains[gains > 0]
        causes = Causes(
            first[region.target] if landscape.viable[region.target] else 0,
            rescuers=sorted(((s, n) for s, n in opened if n), key=lambda pair: -pair[1]),
            rescuing_steps=sorted(
                zip(_steps(region, low[closed], high[closed]), gains, strict=True),
                key=lambda pair: -pair[1],
            ),
        )
        if not causes.count and not problem.refusal:
            causes.blocking_steps = _cut(region, low[alive], high[alive], allowed[alive])
    elif not problem.refusal and layers:
        return Causes(1)
    if causes.count or causes.blocking_steps:
        return causes
    return replace(causes, blockers=find_causes(problem.without_step_rule(), budget).blockers)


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
