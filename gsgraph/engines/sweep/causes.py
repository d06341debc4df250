"""Why a table has no path, where a step rule or detours take the question off the hypercube."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import and_
from typing import Any

import numpy as np

from gsgraph.engines.budget import Budget
from gsgraph.engines.counting.explaining import find_causes
from gsgraph.engines.paths import Causes
from gsgraph.engines.sweep.layers import Layer, backward, forward, reached, with_steps
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.tables import AllRows, DirectRows, TableRegion
from gsgraph.lazy import listed
from gsgraph.problems.landscape.problem import TableProblem


def under_a_step_rule(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """Steps are blamed only if the forbidden genotypes alone would leave a path."""
    if problem.impossible:
        return Causes(0)
    region = DirectRows(problem, budget, free=True)
    layers = list(reached(region)) if region.source >= 0 else []
    if len(layers) == 1 and not problem.refusal:
        return Causes(1)
    arrives = len(layers) > 1 and len(layers[-1].numbers)
    causes = _among_measured(region, layers) if arrives else Causes(0)
    if causes.count or causes.blocking_steps:
        return causes
    return replace(causes, blockers=find_causes(problem.without_step_rule(), budget).blockers)


def _among_measured(region: DirectRows, layers: list[Layer]) -> Causes[Any]:
    """`layers` hold every direct path through measured genotypes, valid or not.

    first[v] counts the ways from the source that are valid up to v, and last[v] those that are
    valid from v on. So allowing v alone opens first[v] * last[v] paths, and allowing a step from
    a to b opens first[a] * last[b].
    """
    landscape = region.landscape
    viable, scores = (
        [x[layer.numbers] for layer in layers] for x in (landscape.viable, landscape.score)
    )
    # For each layer but the first, masks of its steps.
    allowed, from_viable, to_viable = [], [], []
    for level, (_, low, high) in enumerate(layers[1:]):
        allowed.append(landscape.allows(scores[level].take(low), scores[level + 1].take(high)))
        from_viable.append(viable[level].take(low))
        to_viable.append(viable[level + 1].take(high))
    first = list(forward(with_steps(layers, map(and_, allowed, from_viable))))
    last = backward(with_steps(layers, map(and_, allowed, to_viable)))
    causes: Causes[Any] = Causes(int(first[-1][0]) if viable[-1][0] else 0)

    dead = [~fit & (a != 0) & (b != 0) for fit, a, b in zip(viable, first, last, strict=True)]
    rows = np.concatenate([layer.numbers[mask] for layer, mask in zip(layers, dead, strict=True)])
    gains = [_products(a[mask], b[mask]) for a, b, mask in zip(first, last, dead, strict=True)]
    causes.rescuers = _most_first(lambda some: region.states(rows[some]), np.concatenate(gains))

    def ends(masks: Iterable[Array]) -> tuple[Array, Array]:
        """The rows that some steps join."""
        kept = pairwise(with_steps(layers, masks))
        pairs = [(before.numbers[x.low], x.numbers[x.high]) for before, x in kept]
        return np.concatenate([low for low, _ in pairs]), np.concatenate(
            [high for _, high in pairs]
        )

    alive, barred, gains = list(map(and_, from_viable, to_viable)), [], []
    for level, (_, low, high) in enumerate(layers[1:]):
        useful = (first[level] != 0).take(low) & (last[level + 1] != 0).take(high)
        barred.append(mask := useful & alive[level] & ~allowed[level])
        gains.append(_products(first[level][low[mask]], last[level + 1][high[mask]]))
    low, high = ends(barred)
    causes.rescuing_steps = _most_first(
        lambda some: _steps(region, low[some], high[some]), np.concatenate(gains)
    )
    if not causes.count and not region.problem.refusal:
        obeying = np.concatenate([a[mask] for a, mask in zip(allowed, alive, strict=True)])
        causes.blocking_steps = _cut(region, *ends(alive), obeying)
    return causes


def _products(a: Array, b: Array) -> Array:
    """In 64 bits if they surely fit."""
    if object not in (a.dtype, b.dtype) and (a.astype(float) * b).max(initial=0) < 2.0**62:
        return np.asarray(a * b)
    return np.asarray(a.astype(object) * b.astype(object))


def _most_first(rescuers: Callable[[Array], list[Any]], gains: Array) -> Sequence[tuple[Any, int]]:
    """`rescuers` gives those at some positions."""
    order = np.argsort(-gains, kind="stable")

    def make(part: slice) -> list[tuple[Any, int]]:
        return list(zip(rescuers(order[part]), gains[order[part]].tolist(), strict=True))

    return listed(len(order), make)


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


def _cut(region: TableRegion, low: Array, high: Array, allowed: Array) -> Sequence[tuple[Any, Any]]:
    """The steps that leave what the source reaches, and from which the target needs no other."""
    inside = _reach(region, region.source, low[allowed], high[allowed])
    leaving = inside[low] & ~inside[high]
    needed = leaving & _reach(region, region.target, high[~leaving], low[~leaving])[high]
    low, high = low[needed], high[needed]
    return listed(len(low), lambda part: _steps(region, low[part], high[part]))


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
