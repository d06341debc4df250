"""Sweeps over the rows of a table: its paths, and why there is none."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from operator import and_
from typing import TYPE_CHECKING, Any

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.budget import Budget
from gsgraph.core.results import lazy_list
from gsgraph.engines.counting import find_causes
from gsgraph.engines.methods import Method
from gsgraph.engines.models import Model, log_weights
from gsgraph.engines.paths import Causes
from gsgraph.engines.search import DIRECT
from gsgraph.engines.sweep import (
    Layer,
    Region,
    Sweep,
    SweptDetours,
    SweptPaths,
    breadth_first_layers,
    count_direct,
    counts_from_source,
    counts_to_target,
    renumber,
    with_steps,
)
from gsgraph.landscapes.measurements import Measurements, keys_of

if TYPE_CHECKING:
    from gsgraph.landscapes.selection import TableProblem

# --- The rows of a table that differ at one site.


def _groups_at_each_site(table: Measurements) -> Iterator[tuple[Array, Array]]:
    """Yield for each site the groups of rows that differ only there: their rows and their sizes."""
    is_one_word = len(table.words) == 1
    word_hashes = table.words if is_one_word else _scramble(table.words)
    row_hashes = word_hashes.sum(axis=0, dtype=np.uint64)
    for word, _, mask in table.packing.fields:
        without_site = table.words[word] & ~np.uint64(mask)
        if not mask:  # the site has a single allele
            yield np.zeros(0, np.intp), np.zeros(0, np.intp)
        elif is_one_word:
            yield _groups(without_site)
        else:  # a hash only rules rows out; the few that are left are compared whole
            candidates, _ = _groups(row_hashes - word_hashes[word] + _scramble(without_site))
            words = table.words[:, candidates]
            words[word] = without_site[candidates]
            rows, sizes = _groups(keys_of(words))
            yield candidates[rows], sizes


class Neighbourhood:
    """Rows that agree at all sites but one form a group. Only the groups are held, no pairs.

    Where only some changes are `possible`, each pair that makes one is a group of its own.
    """

    def __init__(self, table: Measurements, possible: list[Array] | None, budget: Budget) -> None:
        members, sizes = [], []
        for site, (rows, size) in enumerate(_groups_at_each_site(table)):
            budget.spend()
            if possible and not possible[site].all():
                rows, size = _possible_pairs(rows, size, table.column(site, rows), possible[site])
            members.append(rows)
            sizes.append(size)
        self.members = np.concatenate(members).astype(np.int32)
        """The rows of one group after another."""
        self.sizes = np.concatenate(sizes)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self._sites = np.repeat(np.arange(len(sizes), dtype=np.int32), list(map(len, sizes)))
        group_of_member = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        # The same relation the other way round: the groups of one row after another.
        self._groups = group_of_member[np.argsort(self.members, kind="stable")]
        self._memberships = np.bincount(self.members, minlength=len(table))
        self._first = np.cumsum(self._memberships) - self._memberships
        degrees = np.bincount(self.members, self.sizes[group_of_member], len(table))
        self.degrees = degrees.astype(np.intp)
        """How many pairs `of` gives for each row."""

    def count_neighbours(self, rows: Array) -> Array:
        """Return the number of neighbours that each row has in the table."""
        return np.asarray(self.degrees[rows] - self._memberships[rows])

    def of(self, rows: Array) -> tuple[Array, Array]:
        """Pair each position in `rows` with each row in one of its groups, itself included."""
        groups = self._groups_of(rows)
        positions = np.repeat(np.arange(len(rows), dtype=np.int32), self._memberships[rows])
        sizes = self.sizes[groups]
        return np.repeat(positions, sizes), self.members.take(
            concatenate_ranges(self.starts[groups], sizes)
        )

    def sites_of(self, rows: Array) -> Array:
        """Return the site of each pair of `of`. For each row, they ascend."""
        groups = self._groups_of(rows)
        return np.repeat(self._sites[groups], self.sizes[groups])

    def greatest_in_group(self, values: Array) -> Array:
        """Return for each of `members` the greatest of `values` in its group."""
        if not len(values):
            return values
        return np.repeat(np.fmax.reduceat(values, self.starts), self.sizes)

    def _groups_of(self, rows: Array) -> Array:
        return np.asarray(
            self._groups[concatenate_ranges(self._first[rows], self._memberships[rows])]
        )


def concatenate_ranges(starts: Array, sizes: Array) -> Array:
    """Return the numbers of several ranges, one range after another."""
    return np.asarray(np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum()))


def split_by_cost(costs: Array, most: int) -> list[Array]:
    """Split the positions of `costs` into runs that cost about `most` each."""
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // most)) + 1
    return np.split(np.arange(len(costs), dtype=np.int32), cuts)


def _groups(keys: Array) -> tuple[Array, Array]:
    """Return the positions whose key is not alone, ordered by key, and the size of each group."""
    order = np.argsort(keys)
    ordered = keys[order]
    sizes = np.diff(np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]])))
    sizes = sizes[: len(keys)]
    return order[np.repeat(sizes > 1, sizes)], sizes[sizes > 1]


def _possible_pairs(
    rows: Array, sizes: Array, alleles: Array, possible: Array
) -> tuple[Array, Array]:
    """Break groups of neighbours up into the pairs between which a change is possible."""
    places = np.arange(len(rows))
    later = np.repeat(np.cumsum(sizes), sizes) - places - 1
    one, other = np.repeat(places, later), concatenate_ranges(places + 1, later)
    kept = possible[alleles[one], alleles[other]]
    return np.stack([rows[one[kept]], rows[other[kept]]], axis=1).ravel(), np.full(kept.sum(), 2)


def _scramble(words: Array) -> Array:
    mixed = (words ^ words >> 31) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(mixed ^ mixed >> 29)


# --- Regions of a table. A state's number is its row, and no row costs a Python object.

_PAIRS = 1 << 20  # how many neighbours are looked at in one go


class TableRegion(Region):
    """With `free`, every measured genotype and every step between two of them is allowed."""

    def __init__(self, problem: TableProblem, budget: Budget, *, free: bool = False) -> None:
        super().__init__(problem, budget)
        self.landscape = landscape = problem.landscape
        self.table, self.score = landscape.table, landscape.score
        self.source, self.target = map(self.table.row, landscape.ends)
        self._open = np.append(landscape.viable | free, False)  # the last is read for row -1
        self._ruled = landscape.steps != "any" and not free

    def __len__(self) -> int:
        return len(self.table)

    def restore(self, numbers: Array) -> list[Any]:
        return self.table.texts(numbers)

    def rows(self, numbers: Array, row_of: Callable[[Any], int]) -> Array:
        return numbers

    def is_open(self, row: int) -> bool:
        return bool(self._open[row])

    def are_accessible(self, start: Array, end: Array) -> Array:
        allowed = self._open.take(end)
        if self._ruled:
            allowed &= self.landscape.allows(self.score.take(start), self.score.take(end))
        return allowed


class DirectRows(TableRegion):
    """The rows on direct paths, where a step gives one site the target's allele."""

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        table = self.table
        source, target = map(table.packing.one, self.landscape.ends)
        words = table.words[:, numbers]
        lows, highs = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        for site, _ in self.landscape.changes:
            self.budget.spend()
            word, _, mask = table.packing.fields[site]
            low = np.flatnonzero(words[word] & mask == source[word] & mask)
            moved = words.take(low, axis=1)
            moved[word] ^= (source[word] ^ target[word]) & mask
            high = table.find(moved)
            kept = np.flatnonzero(self.are_accessible(numbers.take(low), high))
            lows.append(low.take(kept).astype(np.int32))
            highs.append(high.take(kept))
        return np.concatenate(lows), np.concatenate(highs)

    def states(self, numbers: Array) -> list[Any]:
        return self.table.masks(numbers, self.landscape.changes)

    def moves_made(self, numbers: Array) -> Array:
        return self.table.marks(numbers, self.landscape.changes)


class AllRows(TableRegion):
    """All rows, where a step gives any site any allele that is possible."""

    @cached_property
    def neighbours(self) -> Neighbourhood:
        return Neighbourhood(self.table, self.landscape.possible_changes, self.budget)

    def steps(self, numbers: Array, within: float = math.inf) -> tuple[Array, Array]:
        lows, highs = [], []
        for part in split_by_cost(self.neighbours.degrees[numbers], _PAIRS):
            self.budget.spend()
            low, high = self.neighbours.of(numbers[part])
            low = part.take(low)
            start = numbers.take(low)
            kept = np.flatnonzero(self.are_accessible(start, high) & (start != high))
            lows.append(low.take(kept))
            highs.append(high.take(kept))
        return np.concatenate(lows), np.concatenate(highs)

    def states(self, numbers: Array) -> list[Any]:
        return self.restore(numbers)


# --- Paths along which fitness rises. They form no cycle, so one pass follows all of them.

_DIGIT = 38  # a digit from each of 2^24 neighbours still fits in 63 bits


class AccessibleSet:
    """The genotypes that accessible paths reach: those on which every step gains fitness."""

    def __init__(self, region: AllRows) -> None:
        self.region = region
        self.lengths = np.full(len(region), -1)
        """The fewest steps from the source to each row, or -1."""
        self._degrees, self._firsts = np.zeros((2, len(region)), np.intp)
        ends = [np.zeros(0, np.int32)]
        rows = np.array([region.source] if region.is_open(region.source) else [], np.intp)
        while len(rows):
            self.lengths[rows] = len(ends) - 1
            low, high = region.steps(rows)
            degrees = self._degrees[rows] = np.bincount(low, minlength=len(rows))
            self._firsts[rows] = sum(map(len, ends)) + np.cumsum(degrees) - degrees
            ends.append(high)
            rows, _ = renumber(high, len(region))
            rows = rows[self.lengths[rows] < 0]
        self._ends = np.concatenate(ends)

    def _topological_waves(self) -> Iterator[tuple[Array, Array, Array]]:
        """Yield rows once every step into them has been given, with the steps out of them."""
        waiting = np.bincount(self._ends, minlength=len(self.region))
        rows = np.flatnonzero(self.lengths == 0)
        while len(rows := rows[self._degrees[rows] > 0]):
            self.region.budget.spend()
            degrees = self._degrees[rows]
            ends = self._ends.take(concatenate_ranges(self._firsts[rows], degrees))
            yield rows, degrees, ends
            np.subtract.at(waiting, ends, 1)
            rows, _ = renumber(ends[waiting.take(ends) == 0], len(waiting))

    def counts(self, wanted: Array) -> Array:
        """Count the accessible paths, of any length, from the source to each wanted row.

        Counts are added in digits of `_DIGIT` bits, which is exact and far quicker than in objects.
        """
        digits = [(self.lengths == 0).astype(np.int64)]
        for rows, degrees, ends in self._topological_waves():
            carry = np.zeros(len(rows), np.int64)
            for digit in digits:
                carry, digit[rows] = np.divmod(digit[rows] + carry, 1 << _DIGIT)
                np.add.at(digit, ends, np.repeat(digit[rows], degrees))
                if digit is digits[-1] and carry.any():
                    digits.append(np.zeros_like(digit))
        return np.asarray(sum(x[wanted].astype(object) << _DIGIT * i for i, x in enumerate(digits)))

    def end_chances(self, model: Model) -> Array:
        """Return for each row the chance that an adaptive walk ends there."""
        stuck = (self._degrees == 0) & (self.lengths >= 0)
        if model.name == "uniform":
            ways = self.counts(np.arange(len(stuck))) * stuck
            return np.asarray(ways / max(ways.sum(), 1), np.float64)
        score, chance = self.region.landscape.score, (self.lengths == 0).astype(np.float64)
        for rows, degrees, ends in self._topological_waves():
            shares = np.repeat(chance[rows] / degrees, degrees)
            if model.name != "equal":
                logs = log_weights(model, np.repeat(score[rows], degrees), score.take(ends))
                firsts = np.cumsum(degrees) - degrees
                weights = np.exp(logs - np.repeat(np.maximum.reduceat(logs, firsts), degrees))
                shares *= weights * np.repeat(degrees / np.add.reduceat(weights, firsts), degrees)
            np.add.at(chance, ends, shares)
        return np.asarray(chance * stuck)


# --- Why a table has no path, where a step rule or detours take the question off the hypercube.


def _causes_under_step_rule(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """Blame steps if the forbidden genotypes alone would leave a path, and else genotypes."""
    if problem.impossible:
        return Causes(0)
    region = DirectRows(problem, budget, free=True)
    layers = list(breadth_first_layers(region)) if region.source >= 0 else []
    if len(layers) == 1 and not problem.reason_for_no:
        return Causes(1)
    arrives = len(layers) > 1 and len(layers[-1].numbers)
    causes = _causes_among_measured(region, layers) if arrives else Causes(0)
    if causes.count or causes.blocking_steps:
        return causes
    return replace(causes, blockers=find_causes(problem.without_step_rule(), budget).blockers)


def _causes_among_measured(region: DirectRows, layers: list[Layer]) -> Causes[Any]:
    """Find rescuers and blocking steps. `layers` hold all direct paths, valid or not.

    before[v] counts the ways from the source that are valid up to v, and after[v] those that are
    valid from v on. So allowing v alone opens before[v] * after[v] paths, and allowing a step from
    a to b opens before[a] * after[b].
    """
    landscape = region.landscape
    viable = [landscape.viable[layer.numbers] for layer in layers]
    scores = [landscape.score[layer.numbers] for layer in layers]
    # For each layer but the first, masks of its steps.
    allowed, from_viable, to_viable = [], [], []
    for level, (_, low, high) in enumerate(layers[1:]):
        allowed.append(landscape.allows(scores[level].take(low), scores[level + 1].take(high)))
        from_viable.append(viable[level].take(low))
        to_viable.append(viable[level + 1].take(high))
    between_viable = list(map(and_, from_viable, to_viable))
    before = list(counts_from_source(with_steps(layers, map(and_, allowed, from_viable))))
    after = counts_to_target(with_steps(layers, map(and_, allowed, to_viable)))
    causes: Causes[Any] = Causes(int(before[-1][0]) if viable[-1][0] else 0)

    rows_by_level, gains = [], []
    for level, layer in enumerate(layers):
        rescues = ~viable[level] & (before[level] != 0) & (after[level] != 0)
        rows_by_level.append(layer.numbers[rescues])
        gains.append(_products(before[level][rescues], after[level][rescues]))
    rows = np.concatenate(rows_by_level)
    causes.rescuers = _rank_rescuers(lambda some: region.states(rows[some]), np.concatenate(gains))

    rescuing_steps, gains = [], []
    for level, (_, low, high) in enumerate(layers[1:]):
        is_reached = (before[level] != 0).take(low) & (after[level + 1] != 0).take(high)
        rescues = is_reached & between_viable[level] & ~allowed[level]
        rescuing_steps.append(rescues)
        gains.append(_products(before[level][low[rescues]], after[level + 1][high[rescues]]))
    starts, ends = _rows_of_steps(layers, rescuing_steps)
    causes.rescuing_steps = _rank_rescuers(
        lambda some: _as_state_pairs(region, starts[some], ends[some]), np.concatenate(gains)
    )

    if not causes.count and not region.problem.reason_for_no:
        obeying = np.concatenate([x[mask] for x, mask in zip(allowed, between_viable, strict=True)])
        steps = _rows_of_steps(layers, between_viable)
        causes.blocking_steps = _blocking_steps(region, *steps, obeying)
    return causes


def _rows_of_steps(layers: list[Layer], masks: Iterable[Array]) -> tuple[Array, Array]:
    """Return the rows at which the steps that `masks` select start, and those where they end."""
    starts, ends = [], []
    for previous, layer in pairwise(with_steps(layers, masks)):
        starts.append(previous.numbers[layer.low])
        ends.append(layer.numbers[layer.high])
    return np.concatenate(starts), np.concatenate(ends)


def _products(a: Array, b: Array) -> Array:
    """Multiply counts, in 64 bits if the results surely fit."""
    if object not in (a.dtype, b.dtype) and (a.astype(float) * b).max(initial=0) < 2.0**62:
        return np.asarray(a * b)
    return np.asarray(a.astype(object) * b.astype(object))


def _rank_rescuers(
    rescuers: Callable[[Array], list[Any]], gains: Array
) -> Sequence[tuple[Any, int]]:
    """List rescuers by their gains, the greatest first. `rescuers` makes them on demand."""
    order = np.argsort(-gains, kind="stable")

    def make(part: slice) -> list[tuple[Any, int]]:
        return list(zip(rescuers(order[part]), gains[order[part]].tolist(), strict=True))

    return lazy_list(len(order), make)


def _causes_at_any_length(problem: TableProblem, budget: Budget) -> Causes[Any]:
    """Find what blocks the paths of every length. Unmeasured genotypes are not listed."""
    region, landscape = AllRows(problem, budget, free=True), problem.landscape
    low, high = region.steps(np.arange(len(region)))
    alive = landscape.viable[low] & landscape.viable[high]
    allowed = landscape.allows(landscape.score[low], landscape.score[high])
    if steps := _blocking_steps(region, low[alive], high[alive], allowed[alive]):
        return Causes(0, blocking_steps=steps)
    hit = np.zeros(len(region), np.bool_)
    hit[high[_reachable(region, region.source, low[alive], high[alive])[low]]] = True
    hit &= ~landscape.viable
    onward = _reachable(region, region.target, high[~hit[low]], low[~hit[low]])
    return Causes(0, region.states(np.unique(low[hit[low] & onward[high]])))


def _blocking_steps(
    region: TableRegion, low: Array, high: Array, allowed: Array
) -> Sequence[tuple[Any, Any]]:
    """Return the steps that leave what the source reaches, and after which no other is needed."""
    inside = _reachable(region, region.source, low[allowed], high[allowed])
    leaving = inside[low] & ~inside[high]
    needed = leaving & _reachable(region, region.target, high[~leaving], low[~leaving])[high]
    low, high = low[needed], high[needed]
    return lazy_list(len(low), lambda part: _as_state_pairs(region, low[part], high[part]))


def _reachable(region: TableRegion, start: int, low: Array, high: Array) -> Array:
    """Mark the rows that the steps from `low` to `high` reach from `start`."""
    seen = np.arange(len(region)) == start
    while (taken := seen[low]).any():
        region.budget.spend()
        seen[high[taken]] = True
        waiting = ~seen[high]
        low, high = low[waiting], high[waiting]
    return np.asarray(seen)


def _as_state_pairs(region: TableRegion, low: Array, high: Array) -> list[tuple[Any, Any]]:
    return list(zip(region.states(low), region.states(high), strict=True))


class TablePaths(SweptPaths):
    """The direct paths of a table."""

    problem: TableProblem

    def _sweep(self) -> Sweep:
        region = DirectRows(self.problem, self.budget)
        return Sweep(region, list(breadth_first_layers(region)))

    def count_alone(self) -> int:
        return (
            0 if self.problem.reason_for_no else count_direct(DirectRows(self.problem, self.budget))
        )

    def causes(self) -> Causes[Any]:
        if listed := self.problem.with_list_only:
            return find_causes(listed, self.budget)
        return _causes_under_step_rule(self.problem, self.budget)


class TableDetours(SweptDetours):
    problem: TableProblem

    def _sweep(self) -> Sweep:
        region = AllRows(self.problem, self.budget)
        longest = self.problem.space.distance + (self.problem.detours or 0)
        return Sweep(region, list(breadth_first_layers(region, longest)))

    def all_lengths(self) -> int | None:
        if self.problem.detours != math.inf or self.problem.landscape.steps != "increasing":
            return None
        if self.problem.reason_for_no:
            return 0
        region = AllRows(self.problem, self.budget)
        return int(AccessibleSet(region).counts(np.array([region.target]))[0])

    def without_any_path(self) -> Causes[Any]:
        return _causes_at_any_length(self.problem, self.budget)


METHODS = [
    Method({"detours"}, TableDetours, None, ("count", "search")),
    Method({"step rule"}, TablePaths, DIRECT, ("count", "search")),
    Method(set(), TablePaths, DIRECT, ("count", "search", "frontier", "paper")),
]
