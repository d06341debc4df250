"""Genomes under double cut and join. A state gives the partner of each end; a telomere is its own.

Laid over each other, two genomes fall into cycles and paths. A component is held as the first
genome's adjacencies along it. A step swaps partners between two of them, and so splits it.
"""

from array import array
from collections.abc import Iterator, MutableSequence, Sequence
from functools import cached_property
from itertools import chain, combinations, compress, count, product
from math import log
from operator import eq, ne
from random import Random
from typing import Literal
from zlib import crc32

from gsgraph.bits import SetIndex, from_flags, indices
from gsgraph.problems.genomes.dcj_counts import Recombinations, alone, split_weights, table_size
from gsgraph.problems.genomes.draft_pairings import DraftPairings
from gsgraph.problems.space import Below, CountableSpace, blended
from gsgraph.weights import choose, interleaved

Matching = Sequence[int]
Slot = tuple[int, int]
"""Two ends that are joined. NOTHING stands beside a telomere."""
Kind = Literal["AA", "BB", "other"]
NOTHING = -1
WIDE = 256
STRETCH = 96
SOON_SUMMED = 40_000


class _Wide(array):  # type: ignore[type-arg]
    """A long state, in two or four bytes an end. It keeps what takes long to find: its hash, and
    what the step into it changed."""

    name: object
    made_from: object = None
    """The `name` of the state before it. The state itself would keep a whole path alive."""
    changed: list[int]

    @cached_property
    def _hash(self) -> int:
        return crc32(self)

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash


def matching(partners: Sequence[int]) -> Matching:
    """The state with those partners. A wide one equals no tuple, so all must be made here."""
    if len(partners) <= WIDE:
        return tuple(partners)
    wide = _Wide("H" if len(partners) <= 1 << 16 else "I", partners)
    wide.name = object()
    return wide


def differences(a: Matching, b: Matching, first: int = 0) -> Iterator[int]:
    """Where two states differ, from a `first` place on. Equal stretches are passed over at once."""
    if isinstance(a, _Wide) and isinstance(b, _Wide) and not first:
        for before, after in (a, b), (b, a):
            if after.made_from is before.name:
                yield from after.changed
                return
    for start in range(first, len(a), STRETCH):
        if (ours := a[start : start + STRETCH]) != (theirs := b[start : start + STRETCH]):
            yield from compress(count(start), map(ne, ours, theirs))


def components(a: Matching, b: Matching) -> Iterator[tuple[Kind, list[Slot]]]:
    """Each component that needs k > 0 steps, as k + 1 slots. A BB path ends with an empty one."""
    seen: set[int] = set()

    def onwards(end: int) -> Iterator[Slot]:
        while end != NOTHING and (entry := b[end]) not in seen:
            end = NOTHING if a[entry] == entry else a[entry]
            seen.update((entry, end))
            yield entry, end

    for right in differences(a, b):
        if right not in seen:
            left = NOTHING if a[right] == right else a[right]
            seen.update((left, right))
            slots = [(left, right), *onwards(right)]
            slots = _mirrored(list(onwards(left))) + slots
            first, last = slots[0][0], slots[-1][1]
            if NOTHING not in (first, last) and b[first] == first:
                yield "BB", [*slots, (NOTHING, NOTHING)]
            else:
                yield "AA" if first == last else "other", slots


def _sizes(a: Matching, b: Matching) -> dict[Kind, list[int]]:
    """The steps that each component needs."""
    sizes: dict[Kind, list[int]] = {"AA": [], "BB": [], "other": []}
    for kind, slots in components(a, b):
        sizes[kind].append(len(slots) - 1)
    return sizes


def _mirrored(slots: list[Slot]) -> list[Slot]:
    return [(right, left) for left, right in reversed(slots)]


def _swapped(state: Matching, one: Slot, other: Slot) -> Matching:
    """(a, b) and (c, d) become (a, d) and (c, b)."""
    if not isinstance(state, _Wide):
        _swap(partners := list(state), one, other)
        return tuple(partners)
    _swap(wide := _Wide(state.typecode, state), one, other)
    wide.name, wide.made_from = object(), state.name
    wide.changed = sorted({*one, *other} - {NOTHING})
    return wide


def _swap(partners: MutableSequence[int], one: Slot, other: Slot) -> None:
    for x, y in (one[0], other[1]), (other[0], one[1]):
        if x != NOTHING:
            partners[x] = x if y == NOTHING else y
        if y != NOTHING:
            partners[y] = y if x == NOTHING else x


def _split(slots: list[Slot], i: int, j: int) -> tuple[list[Slot], list[Slot]]:
    """What swapping slots i < j leaves: the cycle between them, and the rest."""
    inner = [(slots[j][0], slots[i][1]), *slots[i + 1 : j]]
    return inner, [*slots[:i], (slots[i][0], slots[j][1]), *slots[j + 1 :]]


def _steps_in(part: list[list[Slot]]) -> int:
    return sum(map(len, part)) - len(part)


def joined(state: Matching, a: int, b: int) -> Matching:
    """After the step that joins two ends, and their partners with each other."""
    x, y = (NOTHING if state[end] == end else state[end] for end in (a, b))
    return _swapped(state, (a, x), (y, b))


class Dcj(CountableSpace[Matching]):
    def __init__(self, source: Matching, target: Matching) -> None:
        super().__init__(source, target)
        self._sums = Recombinations()

    @property
    def state_bytes(self) -> int:
        return 8 * len(self.source)

    @property
    def effort(self) -> float:
        return 45 + len(self.source) / 40

    def gap(self, a: Matching, b: Matching) -> int:
        return sum(len(slots) - 1 for _, slots in components(a, b))

    def steps(self, state: Matching, goal: Matching) -> Iterator[Matching]:
        even: dict[Kind, list[Slot]] = {"AA": [], "BB": [], "other": []}
        for kind, slots in components(state, goal):
            yield from (_swapped(state, *pair) for pair in combinations(slots, 2))
            even[kind] += slots[:-1] if kind == "BB" else slots
        for pair in product(even["AA"], even["BB"] + _mirrored(even["BB"])):
            yield _swapped(state, *pair)

    def neighbours(self, state: Matching) -> Iterator[Matching]:
        inner = [(a, b) for a, b in enumerate(state) if a < b]
        tips = [(a, NOTHING) for a, b in enumerate(state) if a == b]
        for one, other in [*combinations(inner, 2), *product(inner, tips)]:
            yield _swapped(state, one, other)
            yield _swapped(state, one, other[::-1])
        yield from (_swapped(state, one, other[::-1]) for one, other in combinations(tips, 2))
        yield from (_swapped(state, slot, (NOTHING, NOTHING)) for slot in inner)

    def paths(self, a: Matching, b: Matching) -> int:
        sizes = _sizes(a, b)
        even = (
            sum(sizes["AA"] + sizes["BB"]),
            self._sums.total(sizes["AA"], sizes["BB"], self.spend, self.foresee),
        )
        return interleaved([*((k, alone(k)) for k in sizes["other"]), even])

    def order(self, states: Sequence[Matching]) -> Below[Matching]:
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
        """Each component; but where AA and BB paths can recombine, all of those are one part."""
        found = [
            (kind, frozenset(chain(*slots)) - {NOTHING})
            for kind, slots in components(self.source, self.target)
        ]
        if not {"AA", "BB"} <= {kind for kind, _ in found}:
            return [ends for _, ends in found]
        even = frozenset(end for kind, ends in found if kind != "other" for end in ends)
        return [even, *(ends for kind, ends in found if kind == "other")]

    def blend(self, a: Matching, b: Matching, part: frozenset[int]) -> Matching:
        return matching(blended(a, b, part))

    @property
    def is_soon_summed(self) -> bool:
        """Whether the closed form takes a second or so. Many even paths make it take far longer."""
        sizes = _sizes(self.source, self.target)
        return table_size(sizes["AA"], sizes["BB"]) <= SOON_SUMMED

    def draft_pairings(self) -> tuple[float, DraftPairings]:
        """The logarithm of the paths in which nothing recombines, and a way to weigh the rest."""

        def gain(a: int, b: int) -> float:
            return self._sums.pair(a, b, self.spend) / interleaved([(a, alone(a)), (b, alone(b))])

        sizes = _sizes(self.source, self.target)
        unpaired = interleaved((k, alone(k)) for k in chain(*sizes.values()))
        return log(unpaired), DraftPairings(sizes["AA"], sizes["BB"], gain)

    def random_path(
        self, random: Random, pairs: list[tuple[int, int]] | None = None
    ) -> Iterator[Matching]:
        """First draw the `pairs` of paths that recombine. Then all parts interleave uniformly."""
        found = list(components(self.source, self.target))
        aa, bb = ([slots for kind, slots in found if kind == wanted] for wanted in ("AA", "BB"))
        a, b = ([len(slots) - 1 for slots in paths] for paths in (aa, bb))
        pairs = self._sums.pairing(a, b, random, self.spend) if pairs is None else pairs
        parts = [[aa[i], bb[j]] for i, j in pairs]
        paired = [slots for part in parts for slots in part]
        parts += [[slots] for _, slots in found if slots not in paired]
        state, sizes = self.source, list(map(_steps_in, parts))
        while parts:
            part = parts.pop(number := choose(sizes, random))
            del sizes[number]
            one, other, *rest = (self._step_alone if len(part) == 1 else self._step_together)(
                part, random
            )
            parts += (unsorted := [pieces for pieces in rest if len(pieces[0]) > 1])
            sizes += map(_steps_in, unsorted)
            yield (state := _swapped(state, one, other))

    def _step_alone(self, part: list[list[Slot]], random: Random) -> "_Step":
        [slots] = part
        k = len(slots) - 1
        width = 1 + choose(((k - i) * ways for i, ways in enumerate(split_weights(k))), random)
        i = random.randrange(len(slots) - width)
        inner, outer = _split(slots, i, i + width)
        return slots[i], slots[i + width], [inner], [outer]

    def _step_together(self, part: list[list[Slot]], random: Random) -> "_Step":
        aa, bb = part
        a, b = len(aa) - 1, len(bb) - 1
        weights = self._sums.first_steps(a, b)
        side = choose(map(sum, weights), random)
        k = choose(weights[side], random)
        if side < 2:  # a cycle leaves one of the two paths
            slots = part[side]
            i = random.randrange(len(slots) - side - 1 - k)
            inner, outer = _split(slots, i, i + k + 1)
            return slots[i], slots[i + k + 1], [inner], [aa, outer] if side else [outer, bb]
        bb = random.choice([bb[:-1], _mirrored(bb[:-1])])
        i = random.randint(max(0, k - b + 1), min(a, k))
        j = b - 1 - (k - i)
        one, other = (
            [*aa[:i], (aa[i][0], bb[j][1]), *bb[j + 1 :]],
            [*bb[:j], (bb[j][0], aa[i][1]), *aa[i + 1 :]],
        )
        return aa[i], bb[j], [one], [other]


_Step = tuple[Slot, Slot, list[list[Slot]], list[list[Slot]]]
"""The two slots to swap, and the two parts that this leaves."""
