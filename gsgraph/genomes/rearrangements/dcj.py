"""Double cut and join (DCJ): its steps, and how its shortest scenarios are counted and drawn."""

import math
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, MutableSequence, Sequence
from functools import cached_property, lru_cache
from itertools import chain, combinations, compress, count, product
from math import comb, prod
from operator import eq, mul, ne
from random import Random
from typing import Literal
from zlib import crc32

from gsgraph.core.bits import SetIndex, from_flags, indices
from gsgraph.core.budget import Budget
from gsgraph.core.randomness import choose_weighted, count_interleavings
from gsgraph.core.space import CountableSpace, ParticleEstimate, PredecessorQuery, blend_rows

# --- Counting and drawing the shortest DCJ scenarios between two genomes, from component sizes.
#
# A component that needs k steps is sorted alone in (k + 1)^(k - 1) ways (Braga and Stoye;
# Ouangraoua and Bergeron). An AA path may instead recombine with one BB path.
# docs/reference/algorithms.md has the formulas; here they are multiplied through by factorials,
# so that all are integers.

Sizes = tuple[int, ...]
Spend = Callable[..., None]


@lru_cache(maxsize=4096)
def ways_alone(k: int) -> int:
    """Count the scenarios that sort a component of k steps by itself."""
    return int((k + 1) ** max(k - 1, 0))


@lru_cache(maxsize=1024)
def _first_part(steps: int) -> list[int]:
    """Return for each k the ways to sort a component of k steps, spread among `steps` in all."""
    return [comb(steps, k) * ways_alone(k) for k in range(steps + 1)]


@lru_cache(maxsize=256)
def split_weights(k: int) -> list[int]:
    """Return for each i the ways to finish a component once split into i and k - 1 - i steps."""
    return [ways * ways_alone(k - 1 - i) for i, ways in enumerate(_first_part(k - 1))]


class Recombinations:
    """The sums that involve both AA and BB paths. What is computed once is kept."""

    def __init__(self) -> None:
        self._pairs: dict[tuple[int, int], int] = {}
        self._totals: dict[tuple[Sizes, Sizes], int] = {}
        self._last: tuple[object, list[dict[Sizes, int]]] = None, []

    def pair(self, a: int, b: int, spend: Spend) -> int:
        """Count the ways to sort an AA path of a steps and a BB path of b, if they recombine."""
        if (a, b) not in self._pairs:
            for sizes in ((i, j) for i in range(1, a + 1) for j in range(1, b + 1)):
                if sizes not in self._pairs:
                    spend(states=1, terms=sum(sizes))
                    self._pairs[sizes] = self._pairs[sizes[::-1]] = sum(
                        map(sum, self.first_steps(*sizes))
                    )
        return self._pairs[a, b]

    def first_steps(self, a: int, b: int) -> tuple[list[int], list[int], list[int]]:
        """Split the count of `pair` by the first step.

        It cuts a cycle of k = 0, 1, ... steps out of the AA path, or out of the BB path, or it
        recombines them into a path of k steps and another.
        """
        cycle_ways, pairs = _first_part(a + b - 1), self._pairs
        # Each term is the number of such first steps, times the ways to go on from one.
        out_of_aa = [(a - k) * cycle_ways[k] * pairs[a - 1 - k, b] for k in range(a - 1)]
        out_of_bb = [(b - 1 - k) * cycle_ways[k] * pairs[a, b - 1 - k] for k in range(b - 1)]
        recombining = []
        for k, ways in enumerate(split_weights(a + b)):
            cuts_of_aa = min(a, k) - max(0, k - b + 1) + 1
            recombining.append(2 * cuts_of_aa * ways)  # the BB path may be taken either way round
        return out_of_aa, out_of_bb, recombining

    def total(self, aa: Sequence[int], bb: Sequence[int], spend: Spend, foresee: Spend) -> int:
        """Count the ways to sort all even paths, over all the ways to pair some of them off."""
        key = tuple(sorted(aa)), tuple(sorted(bb))
        if key not in self._totals:
            foresee(table_size(aa, bb))
            takers, pool = sorted(key, key=_count_subsets, reverse=True)
            last = self._tables(takers, pool, spend)[-1]
            self._totals[key] = sum(
                _ways_with_rest_alone(sum(aa) + sum(bb), *entry) for entry in last.items()
            )
        return self._totals[key]

    def _tables(self, takers: Sequence[int], pool: Sizes, spend: Spend) -> list[dict[Sizes, int]]:
        """Return the ways after each of `takers` has chosen, by the sizes left in `pool`."""
        if self._last[0] == (takers, pool):  # each path that is drawn asks for the same
            return self._last[1].copy()
        tables, steps = [{pool: 1}], sum(pool)
        for size in takers:
            following: Counter[Sizes] = Counter()
            for left, ways in tables[-1].items():
                spend(states=1)
                for _, rest, weight in self._choices(size, left, steps - sum(left), spend):
                    following[rest] += ways * weight
            tables.append(following)
            steps += size
        self._last = (takers, pool), tables
        return tables.copy()

    def _choices(
        self, size: int, left: Sizes, steps: int, spend: Spend
    ) -> list[tuple[int, Sizes, int]]:
        """List a path's partners (0 for none), what each leaves, and the ways that it adds."""
        choices = [(0, left, comb(steps + size, size) * ways_alone(size))]
        for i, other in enumerate(left):
            if other not in left[:i]:
                ways = comb(steps + size + other, steps) * self.pair(size, other, spend)
                choices.append((other, left[:i] + left[i + 1 :], left.count(other) * ways))
        return choices

    def pairing(
        self, aa: Sequence[int], bb: Sequence[int], random: Random, spend: Spend
    ) -> list[tuple[int, int]]:
        """Draw which AA and BB paths recombine in a uniform scenario, as pairs of positions.

        It draws the BB paths that stay alone, and then goes back through the tables of the count.
        """
        if _count_subsets(aa) < _count_subsets(bb):
            return [(i, j) for j, i in self.pairing(bb, aa, random, spend)]
        tables = self._tables(aa, tuple(sorted(bb)), spend)
        steps = sum(aa) + sum(bb)
        last_entries = list(tables.pop().items())
        weights = (_ways_with_rest_alone(steps, *entry) for entry in last_entries)
        left, _ = last_entries[choose_weighted(weights, random)]

        free, pairs = random.sample(range(len(bb)), len(bb)), []
        for i in reversed(range(len(aa))):
            table = tables.pop()
            steps -= aa[i]
            options, option_weights = [], []
            for partner in (0, *sorted(set(bb))):  # the size of a BB path, or 0 for none
                before = tuple(sorted((*left, partner))) if partner else left
                if before in table:
                    choices = self._choices(aa[i], before, steps - sum(before), spend)
                    [ways] = (ways for size, _, ways in choices if size == partner)
                    options.append((partner, before))
                    option_weights.append(table[before] * ways)
            partner, left = options[choose_weighted(option_weights, random)]
            if partner:
                j = next(j for j in free if bb[j] == partner)
                free.remove(j)
                pairs.append((i, j))
        return pairs


def table_size(aa: Sequence[int], bb: Sequence[int]) -> int:
    """Return how many entries the sum over all pairings holds."""
    takers, pool = sorted([aa, bb], key=_count_subsets, reverse=True)
    by_size = [1]
    for times in Counter(pool).values():
        by_size = [sum(by_size[max(i - times, 0) : i + 1]) for i in range(len(by_size) + times)]
    return sum(sum(by_size[: taken + 1]) for taken in range(len(takers)))


def _count_subsets(sizes: Sequence[int]) -> int:
    """Count the ways to choose some paths, where those of one size are alike."""
    return prod(times + 1 for times in Counter(sizes).values())


def _ways_with_rest_alone(steps: int, left: Sizes, ways: int) -> int:
    """Extend an entry of the last table to all `steps`, by sorting the paths `left` alone."""
    return count_interleavings([(steps - sum(left), ways), *((k, ways_alone(k)) for k in left)])


# --- Which even paths recombine, where they are too many to sum over: as between draft assemblies.
#
# A pairing's scenarios are those with no recombination, times a gain for each of its pairs. Each AA
# path in turn draws a partner, by that gain and by how likely the later ones are to leave it free.
# The pairing then weighs its gain over its chance, and the mean weight is the sum over all
# pairings.

ROUNDS = 30


class PairingSampler:
    def __init__(
        self, aa: Sequence[int], bb: Sequence[int], gain: Callable[[int, int], float]
    ) -> None:
        """Prepare the odds of each partner. `aa` and `bb` are the sizes of the paths."""
        self._aa, self._sizes = aa, sorted(set(bb))
        self._having = [[j for j, b in enumerate(bb) if b == size] for size in self._sizes]
        self._gains = {a: [gain(a, b) for b in self._sizes] for a in set(aa)}
        alone = self._chances_to_stay_alone()
        self._odds: list[list[float]] = []
        later_demand = [0.0] * len(self._sizes)  # of the AA paths that are still to choose
        for a in reversed(aa):
            gains_and_demand = list(zip(self._gains[a], later_demand, strict=True))
            self._odds.append([gain / (1 + demand) for gain, demand in gains_and_demand])
            later_demand = [demand + gain * alone[a] for gain, demand in gains_and_demand]
        self._odds.reverse()

    def _chances_to_stay_alone(self) -> dict[int, float]:
        """Guess for each size of AA path the chance that it gets no partner, by iteration."""
        alone = dict.fromkeys(self._gains, 1.0)
        for _ in range(ROUNDS):
            supply = []  # about how many BB paths of each size are free
            for k, positions in enumerate(self._having):
                demand = sum(self._gains[a][k] * alone[a] for a in self._aa)
                supply.append(len(positions) / (1 + demand))
            alone = {a: 1 / (1 + sum(map(mul, self._gains[a], supply))) for a in alone}
        return alone

    def draw(self, random: Random) -> tuple[float, list[tuple[int, int]]]:
        """Draw a pairing. Return the logarithm of its weight, and its pairs of positions."""
        left = [random.sample(js, len(js)) for js in self._having]
        log_weight, pairs = 0.0, []
        for i, (a, odds) in enumerate(zip(self._aa, self._odds, strict=True)):
            weights = [*(x * len(js) for x, js in zip(odds, left, strict=True)), 1.0]
            [k] = random.choices(range(len(weights)), weights)
            log_weight += math.log(sum(weights))
            if k < len(left):
                log_weight += math.log(self._gains[a][k] / odds[k])
                pairs.append((i, left[k].pop()))
        return log_weight, pairs


# --- Genomes under DCJ. A state gives the partner of each extremity, and a telomere is its own.
#
# Laid over each other, two genomes fall into cycles and paths. A component is held as the first
# genome's adjacencies along it. A step swaps partners between two of them, and so splits it.

Matching = Sequence[int]
Slot = tuple[int, int]
"""An adjacency of two extremities. NOTHING stands beside a telomere."""
Kind = Literal["AA", "BB", "other"]
NOTHING = -1
WIDE = 256
STRETCH = 96
QUICK_TABLE_SIZE = 40_000


class _WideMatching(array):  # type: ignore[type-arg]
    """A long state in a compact array, which caches its hash and what its last step changed."""

    name: object
    made_from: object = None
    """The `name` of the state before it. The state itself would keep a whole path alive."""
    changed: list[int]

    @cached_property
    def _hash(self) -> int:
        return crc32(self)

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash


def as_matching(partners: Sequence[int]) -> Matching:
    """Return the state with these partners. A wide one equals no tuple, so all are made here."""
    if len(partners) <= WIDE:
        return tuple(partners)
    wide = _WideMatching("H" if len(partners) <= 1 << 16 else "I", partners)
    wide.name = object()
    return wide


def differences(a: Matching, b: Matching, first: int = 0) -> Iterator[int]:
    """Yield the places from `first` on where two states differ, skipping equal stretches."""
    if isinstance(a, _WideMatching) and isinstance(b, _WideMatching) and not first:
        for before, after in (a, b), (b, a):
            if after.made_from is before.name:
                yield from after.changed
                return
    for start in range(first, len(a), STRETCH):
        if (ours := a[start : start + STRETCH]) != (theirs := b[start : start + STRETCH]):
            yield from compress(count(start), map(ne, ours, theirs))


def components(a: Matching, b: Matching) -> Iterator[tuple[Kind, list[Slot]]]:
    """Yield each component of k > 0 steps, as k + 1 slots. A BB path ends in an empty one."""
    seen: set[int] = set()

    def slots_beyond(end: int) -> Iterator[Slot]:
        """Follow the adjacencies of `b` and of `a` in turn, until the component ends or closes."""
        while end != NOTHING and (entry := b[end]) not in seen:
            end = NOTHING if a[entry] == entry else a[entry]
            seen.update((entry, end))
            yield entry, end

    for right in differences(a, b):
        if right in seen:
            continue
        left = NOTHING if a[right] == right else a[right]
        seen.update((left, right))
        slots = [(left, right), *slots_beyond(right)]
        slots = _reverse_slots(list(slots_beyond(left))) + slots
        first, last = slots[0][0], slots[-1][1]
        if first == last == NOTHING:  # both its ends are telomeres of `a`
            yield "AA", slots
        elif NOTHING not in (first, last) and b[first] == first:  # both are telomeres of `b`
            yield "BB", [*slots, (NOTHING, NOTHING)]
        else:
            yield "other", slots


def _sizes(a: Matching, b: Matching) -> dict[Kind, list[int]]:
    """Return the steps that each component needs, by its kind."""
    sizes: dict[Kind, list[int]] = {"AA": [], "BB": [], "other": []}
    for kind, slots in components(a, b):
        sizes[kind].append(len(slots) - 1)
    return sizes


def _reverse_slots(slots: list[Slot]) -> list[Slot]:
    return [(right, left) for left, right in reversed(slots)]


def _swap_partners(state: Matching, one: Slot, other: Slot) -> Matching:
    """Return the state in which the adjacencies (a, b) and (c, d) become (a, d) and (c, b)."""
    if not isinstance(state, _WideMatching):
        _swap_in_place(partners := list(state), one, other)
        return tuple(partners)
    _swap_in_place(wide := _WideMatching(state.typecode, state), one, other)
    wide.name, wide.made_from = object(), state.name
    wide.changed = sorted({*one, *other} - {NOTHING})
    return wide


def _swap_in_place(partners: MutableSequence[int], one: Slot, other: Slot) -> None:
    """Do what `_swap_partners` does, in the list itself."""
    for x, y in (one[0], other[1]), (other[0], one[1]):
        if x != NOTHING:
            partners[x] = x if y == NOTHING else y
        if y != NOTHING:
            partners[y] = y if x == NOTHING else x


def _split(slots: list[Slot], i: int, j: int) -> tuple[list[Slot], list[Slot]]:
    """Return what swapping slots i < j leaves: the cycle between them, and the rest."""
    inner = [(slots[j][0], slots[i][1]), *slots[i + 1 : j]]
    return inner, [*slots[:i], (slots[i][0], slots[j][1]), *slots[j + 1 :]]


def _steps_in(part: list[list[Slot]]) -> int:
    return sum(map(len, part)) - len(part)


def join_extremities(state: Matching, a: int, b: int) -> Matching:
    """Return the state after the step that joins two extremities, and also their partners."""
    x, y = (NOTHING if state[end] == end else state[end] for end in (a, b))
    return _swap_partners(state, (a, x), (y, b))


class Dcj(CountableSpace[Matching]):
    """The space of genomes under double cut and join.

    References
    ----------
    - Yancopoulos, Attie and Friedberg (2005). Efficient sorting of genomic permutations by
      translocation, inversion and block interchange. Bioinformatics 21, 3340-3346.
    - Bergeron, Mixtacki and Stoye (2006). A unifying view of genome rearrangements. WABI, LNBI
      4175, 163-173.
    - Braga and Stoye (2010). The solution space of sorting by DCJ. J. Comput. Biol. 17, 1145-1165.
    """

    def __init__(self, source: Matching, target: Matching) -> None:
        super().__init__(source, target)
        self._sums = Recombinations()

    @property
    def state_bytes(self) -> int:
        return 8 * len(self.source)

    @property
    def step_microseconds(self) -> float:
        return 45 + len(self.source) / 40

    def gap(self, a: Matching, b: Matching) -> int:
        return sum(len(slots) - 1 for _, slots in components(a, b))

    def steps(self, state: Matching, goal: Matching) -> Iterator[Matching]:
        even: dict[Kind, list[Slot]] = {"AA": [], "BB": [], "other": []}
        for kind, slots in components(state, goal):
            yield from (_swap_partners(state, *pair) for pair in combinations(slots, 2))
            even[kind] += slots[:-1] if kind == "BB" else slots
        for pair in product(even["AA"], even["BB"] + _reverse_slots(even["BB"])):
            yield _swap_partners(state, *pair)

    def neighbours(self, state: Matching) -> Iterator[Matching]:
        inner = [(a, b) for a, b in enumerate(state) if a < b]
        tips = [(a, NOTHING) for a, b in enumerate(state) if a == b]
        for one, other in [*combinations(inner, 2), *product(inner, tips)]:
            yield _swap_partners(state, one, other)
            yield _swap_partners(state, one, other[::-1])
        yield from (_swap_partners(state, one, other[::-1]) for one, other in combinations(tips, 2))
        yield from (_swap_partners(state, slot, (NOTHING, NOTHING)) for slot in inner)

    def paths(self, a: Matching, b: Matching) -> int:
        sizes = _sizes(a, b)
        even = (
            sum(sizes["AA"] + sizes["BB"]),
            self._sums.total(
                sizes["AA"], sizes["BB"], self.budget.spend, self.budget.check_forecast
            ),
        )
        return count_interleavings([*((k, ways_alone(k)) for k in sizes["other"]), even])

    def index_predecessors(self, states: Sequence[Matching]) -> PredecessorQuery[Matching]:
        # A path never undoes what is as in the target, nor returns to what was in the source.
        def still_to_do(state: Matching) -> int:
            return from_flags([*map(ne, state, self.target), *map(eq, state, self.source)])

        index = SetIndex(list(map(still_to_do, states)), 2 * len(self.source))
        levels = list(map(self.level, states))

        def below(state: Matching, among: int) -> int:
            level, likely = self.level(state), indices(index.supersets(still_to_do(state), among))
            earlier = (i for i in likely if levels[i] <= level)
            return sum(1 << i for i in earlier if self.gap(states[i], state) == level - levels[i])

        return below

    def parts(self) -> list[frozenset[int]]:
        """Return the components. Where AA and BB paths can recombine, all of those are one part."""
        ends_by_kind = [
            (kind, frozenset(chain(*slots)) - {NOTHING})
            for kind, slots in components(self.source, self.target)
        ]
        if not {"AA", "BB"} <= {kind for kind, _ in ends_by_kind}:
            return [ends for _, ends in ends_by_kind]
        even = frozenset(end for kind, ends in ends_by_kind if kind != "other" for end in ends)
        return [even, *(ends for kind, ends in ends_by_kind if kind == "other")]

    def blend(self, a: Matching, b: Matching, part: frozenset[int]) -> Matching:
        return as_matching(blend_rows(a, b, part))

    @property
    def has_quick_formula(self) -> bool:
        """Whether the closed form takes a second or so. Many even paths make it take far longer."""
        sizes = _sizes(self.source, self.target)
        return table_size(sizes["AA"], sizes["BB"]) <= QUICK_TABLE_SIZE

    def own_estimator(
        self, allows: Callable[[Matching, Matching], bool] | None
    ) -> "PairingEstimator":
        return PairingEstimator(self, allows)

    def pairing_sampler(self) -> tuple[float, PairingSampler]:
        """Return the logarithm of the paths with no recombination, and a sampler for the rest."""

        def gain(a: int, b: int) -> float:
            together = self._sums.pair(a, b, self.budget.spend)
            return together / count_interleavings([(a, ways_alone(a)), (b, ways_alone(b))])

        sizes = _sizes(self.source, self.target)
        unpaired = count_interleavings((k, ways_alone(k)) for k in chain(*sizes.values()))
        return math.log(unpaired), PairingSampler(sizes["AA"], sizes["BB"], gain)

    def random_path(
        self, random: Random, pairs: list[tuple[int, int]] | None = None
    ) -> Iterator[Matching]:
        """Draw which paths recombine, unless `pairs` says, and interleave all parts uniformly."""
        parts = self._paired_components(random, pairs)
        state, sizes = self.source, list(map(_steps_in, parts))
        while parts:
            number = choose_weighted(sizes, random)
            part = parts.pop(number)
            del sizes[number]
            draw_step = self._step_alone if len(part) == 1 else self._step_together
            one, other, *new_parts = draw_step(part, random)
            unsorted = [new for new in new_parts if len(new[0]) > 1]
            parts += unsorted
            sizes += map(_steps_in, unsorted)
            state = _swap_partners(state, one, other)
            yield state

    def _paired_components(
        self, random: Random, pairs: list[tuple[int, int]] | None
    ) -> list[list[list[Slot]]]:
        """Return the parts that are sorted apart: an AA path with its BB path, or one component."""
        all_components = list(components(self.source, self.target))
        aa = [slots for kind, slots in all_components if kind == "AA"]
        bb = [slots for kind, slots in all_components if kind == "BB"]
        if pairs is None:
            aa_sizes, bb_sizes = ([len(slots) - 1 for slots in paths] for paths in (aa, bb))
            pairs = self._sums.pairing(aa_sizes, bb_sizes, random, self.budget.spend)
        parts = [[aa[i], bb[j]] for i, j in pairs]
        paired = [slots for part in parts for slots in part]
        return parts + [[slots] for _, slots in all_components if slots not in paired]

    def _step_alone(self, part: list[list[Slot]], random: Random) -> "_Step":
        """Draw a split of one component, by the number of scenarios that follow it."""
        [slots] = part
        steps = len(slots) - 1
        by_width = ((steps - inner) * ways for inner, ways in enumerate(split_weights(steps)))
        width = 1 + choose_weighted(by_width, random)
        first = random.randrange(len(slots) - width)
        inner, outer = _split(slots, first, first + width)
        return slots[first], slots[first + width], [inner], [outer]

    def _step_together(self, part: list[list[Slot]], random: Random) -> "_Step":
        """Draw a first step, as `first_steps` counts them, for two paths that will recombine."""
        aa, bb = part
        a, b = len(aa) - 1, len(bb) - 1
        weights = self._sums.first_steps(a, b)
        choice = choose_weighted(map(sum, weights), random)
        k = choose_weighted(weights[choice], random)
        if choice == 0:  # a cycle of k steps leaves the AA path
            i = random.randrange(a - k)
            cycle, rest = _split(aa, i, i + k + 1)
            return aa[i], aa[i + k + 1], [cycle], [rest, bb]
        if choice == 1:  # one leaves the BB path
            j = random.randrange(b - 1 - k)
            cycle, rest = _split(bb, j, j + k + 1)
            return bb[j], bb[j + k + 1], [cycle], [aa, rest]
        # They recombine at the slots i and j, into a path of k steps and another.
        bb = random.choice([bb[:-1], _reverse_slots(bb[:-1])])
        i = random.randint(max(0, k - b + 1), min(a, k))
        j = b - 1 - (k - i)
        one = [*aa[:i], (aa[i][0], bb[j][1]), *bb[j + 1 :]]
        other = [*bb[:j], (bb[j][0], aa[i][1]), *aa[i + 1 :]]
        return aa[i], bb[j], [one], [other]


_Step = tuple[Slot, Slot, list[list[Slot]], list[list[Slot]]]
"""The two slots to swap, and the two parts that this leaves."""


# --- Estimates for DCJ where even the closed form is too large to sum: pairings are drawn instead.

PAIRINGS = 8  # for each unit of width: a pairing costs far less than a path


class PairingEstimator:
    """Estimates by drawing pairings. One path stands for a sweep, and is lost if forbidden."""

    def __init__(self, space: Dcj, allows: Callable[[Matching, Matching], bool] | None) -> None:
        self._space, self._allows = space, allows
        self._log_unpaired, self._pairings = space.pairing_sampler()

    def sweep(
        self, width: int, random: Random, budget: Budget, *, with_path: bool
    ) -> ParticleEstimate[Matching]:
        """Estimate the count by the mean weight of some pairings, and test one path if need be."""
        drawn = []
        for _ in range(PAIRINGS * width):
            budget.spend()
            drawn.append(self._pairings.draw(random))
        log_largest = max(log_weight for log_weight, _ in drawn)
        weights = [math.exp(log_weight - log_largest) for log_weight, _ in drawn]
        log_count = self._log_unpaired + log_largest + math.log(sum(weights) / len(weights))
        if not (with_path or self._allows):
            return ParticleEstimate(log_count, None)
        [(_, pairs)] = random.choices(drawn, weights)
        path = [self._space.source]
        for state in self._space.random_path(random, pairs):
            budget.spend()
            if self._allows and not self._allows(path[-1], state):
                return ParticleEstimate(-math.inf, None)
            path.append(state)
        return ParticleEstimate(log_count, path)
