"""The DCJ distance with deletions and insertions, and the completions that reach it.

Laid over each other, two genomes fall into cycles and paths. A path stops at a telomere of the
source (`A`) or of the target (`B`), or at a gene that only the source (`a`) or only the target
(`b`) has. The distance follows from the numbers of paths of each kind (Bohnenkämper 2023).

A completion gives each genome the genes that it lacks, as circles (Compeau 2013). So it joins the
`a` ends in pairs, and the `b` ends.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, pairwise
from typing import NamedTuple

Joins = Mapping[int, int]
"""The partner of each end that a genome has. A telomere is its own."""
Row = tuple[Sequence[int], bool]
"""A chromosome: the end at which each gene is entered, and whether it is circular. Gene i has the
ends 2i and 2i + 1."""
Pairs = list[tuple[int, int]]


class Stop(NamedTuple):
    kind: str
    end: int


def joins_of(rows: Iterable[Row]) -> dict[int, int]:
    joins = {}
    for entries, circular in rows:
        for left, right in pairwise(entries):
            joins[left ^ 1], joins[right] = right, left ^ 1
        first, last = entries[0], entries[-1] ^ 1
        joins[first], joins[last] = (last, first) if circular else (first, last)
    return joins


def distance(source: Joins, target: Joins) -> int:
    """Without the step that each circle costs if it shares no gene. Joins that both genomes have
    may be left out."""
    cycles, paths = _overlay(source, target)
    shared_ends = len(source.keys() & target.keys())
    return _half_up(shared_ends + _excess(Counter(map(_kind, paths)))) - cycles


def completions(source: Joins, target: Joins) -> Iterator[Pairs]:
    """Each pairing of the `a` ends and of the `b` ends under which the DCJ distance is least."""
    _, paths = _overlay(source, target)
    picks: list[int] = []
    while True:
        pairs, options = _complete(paths, picks)
        yield pairs
        # Count on like an odometer, whose wheels have as many places as there were options.
        picks += [0] * (len(options) - len(picks))
        while picks and picks[-1] + 1 == options[len(picks) - 1]:
            picks.pop()
        if not picks:
            return
        picks[-1] += 1


def _overlay(source: Joins, target: Joins) -> tuple[int, list[tuple[Stop, Stop]]]:
    """The number of cycles, and the two stops of each path."""
    sides = (source, "A", "b"), (target, "B", "a")
    seen: set[int] = set()

    def follow(end: int, side: int) -> Stop | None:
        while True:
            seen.add(end)
            joins, telomere, foreign = sides[side]
            if (other := joins.get(end)) is None:
                return Stop(foreign, end)
            if other == end:
                return Stop(telomere, end)
            if other in seen:
                return None
            end, side = other, 1 - side

    cycles, paths = 0, []
    for end in chain(source, target):
        if end not in seen:
            if (one := follow(end, 0)) and (other := follow(end, 1)):
                paths.append((one, other))
            else:
                cycles += 1
    return cycles, paths


def _kind(path: tuple[Stop, Stop]) -> str:
    one, other = path[0].kind, path[1].kind
    return one + other if one <= other else other + one


def _excess(paths: Counter[str]) -> int:
    return paths["ab"] + max(paths["Aa"], paths["Ba"]) + max(paths["Ab"], paths["Bb"]) - paths["AB"]


def _half_up(number: int) -> int:
    return (number + 1) // 2


def _complete(paths: list[tuple[Stop, Stop]], picks: Sequence[int]) -> tuple[Pairs, list[int]]:
    """One completion, and how many options it had at each join. `picks` chooses among them.

    A path between two `a` ends, or two `b` ends, closes on itself. Any other join makes one more
    gene's worth of ends shared, so it must take one off the rest of the formula.
    """
    pairs: Pairs = []
    options: list[int] = []
    tally: Counter[str] = Counter()
    # By the kinds of a stop and of its path's far stop: the far stop of each.
    loose: defaultdict[tuple[str, str], dict[Stop, Stop]] = defaultdict(dict)

    def add(one: Stop, other: Stop) -> None:
        if one.kind == other.kind and one.kind in "ab":
            pairs.append((one.end, other.end))
            return
        tally[_kind((one, other))] += 1
        loose[one.kind, other.kind][one], loose[other.kind, one.kind][other] = other, one

    def take(near: Stop, far: Stop) -> None:
        tally[_kind((near, far))] -= 1
        del loose[near.kind, far.kind][near], loose[far.kind, near.kind][far]

    for path in paths:
        add(*path)
    for side, far_kind in [(side, far) for side in "ab" for far in "abAB" if far != side]:
        while group := loose[side, far_kind]:
            wanted = _half_up(_excess(tally)) - 1
            near, far = next(reversed(group.items()))
            take(near, far)
            fitting = []
            for kind in "abAB":
                if others := loose[side, kind]:
                    other = next(reversed(others.items()))
                    after = tally + Counter([_kind((far, other[1]))]) - Counter([_kind(other)])
                    if _half_up(_excess(after)) == wanted:
                        fitting.append(others)
            pick = picks[len(options)] if len(options) < len(picks) else 0
            options.append(sum(map(len, fitting)))
            partners = chain.from_iterable(reversed(others.items()) for others in fitting)
            partner, beyond = next(islice(partners, pick, None))
            take(partner, beyond)
            pairs.append((near.end, partner.end))
            add(far, beyond)
    return pairs, options
