"""The exact shares of events, from the graph of all valid paths."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from gsgraph.engines.estimating.shares import Shares
from gsgraph.engines.sweep.layers import Sweep, backward, forward, with_steps
from gsgraph.engines.sweep.models import Model
from gsgraph.engines.sweep.regions import Array
from gsgraph.engines.sweep.routes import Traffic
from gsgraph.problems.events import Event, Narrator


def shares_on_a_cube(graph: Sweep, narrator: Narrator[int]) -> Shares:
    """Every path makes every move, and a move's step is the number of states that lack it."""
    traffic, d = Traffic(graph, Model("uniform")), len(graph.layers) - 1
    positions = np.zeros(d)
    for layer, shares in zip(graph.layers, traffic.states, strict=True):
        positions += np.einsum("i,ij->j", shares, ~graph.region.moves_made(layer.numbers))
    events = [narrator.event(0, 1 << bit) for bit in range(d)]
    found = Shares(1)
    for event, position in zip(events, positions.tolist(), strict=True):
        found.hold(event, 1, position)
    return found


def shares_along(graph: Sweep, narrator: Narrator[Any]) -> Shares:
    """In whole numbers of paths."""
    numbers: dict[Event, int] = {}
    steps = []  # for each level, the number of each step's event
    for before, layer in pairwise(graph.layers):
        starts, ends = (graph.region.states(x.numbers) for x in (before, layer))
        pairs = zip(layer.low.tolist(), layer.high.tolist(), strict=True)
        events = (narrator.event(starts[low], ends[high]) for low, high in pairs)
        steps.append(np.array([numbers.setdefault(event, len(numbers)) for event in events]))
        graph.region.budget.spend()
    found, events_by_number, behind = Shares(graph.count), list(numbers), backward(graph.layers)

    def hold(ahead: list[Array], chosen: list[Array]) -> None:
        for level, (layer, taken) in enumerate(zip(graph.layers[1:], chosen, strict=True)):
            before, after = ahead[level][layer.low[taken]], behind[level + 1][layer.high[taken]]
            for number, a, b in zip(
                *(x.tolist() for x in (steps[level][taken], before, after)), strict=True
            ):
                found.hold(events_by_number[number], a * b, level + 1)

    repeated = _repeated(graph, steps)
    hold(graph.ways, [~np.isin(level, repeated) for level in steps])
    for number in repeated:  # only its first time counts, so the way there must avoid it
        graph.region.budget.spend()
        taken = [level == number for level in steps]
        hold(list(forward(with_steps(graph.layers, (~x for x in taken)))), taken)
    kinds = np.array([kind for kind, _ in events_by_number])
    for kind in set(kinds.tolist()) - {""}:
        found.kinds[kind] = _paths_by_number(graph, [kinds[level] == kind for level in steps])
    return found


def _repeated(graph: Sweep, steps: list[Array]) -> list[int]:
    """The events that some path holds twice."""
    earlier, found = [0], set()  # for each state, a bit for every event on a way to it
    for layer, events in zip(graph.layers[1:], steps, strict=True):
        following = [0] * len(layer.numbers)
        for low, high, event in zip(
            *(x.tolist() for x in (layer.low, layer.high, events)), strict=True
        ):
            if earlier[low] >> event & 1:
                found.add(event)
            following[high] |= earlier[low] | 1 << event
        earlier = following
    return sorted(found)


def _paths_by_number(graph: Sweep, marked: list[Array]) -> Counter[int]:
    """How many paths have 0, 1, 2, ... marked steps. The counts are the digits of one integer."""
    digit, ways = graph.count.bit_length(), np.ones(1, object)
    for layer, marks in zip(graph.layers[1:], marked, strict=True):
        sums = np.zeros(len(layer.numbers), object)
        np.add.at(sums, layer.high, ways[layer.low] << (marks * digit).astype(object))
        ways = sums
    counts = (ways[0] >> digit * number & (1 << digit) - 1 for number in range(len(marked) + 1))
    return +Counter(dict(enumerate(counts)))
