"""Deletions and insertions, for `verify`, on genomes as they are written."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations
from math import ceil
from typing import Any

from gsgraph.runs.reference.definitions import Definitions
from gsgraph.runs.reference.genomes import End, dcj_distance, rejoinings

Chromosome = tuple[tuple[str, ...], bool]
Genome = list[Chromosome]
Partners = dict[str, str]
"""A gene's ends are `+name`, where it is entered when it is read forwards, and `-name`."""
FAR = 1 << 60


def read(text: str) -> Genome:
    rows = re.findall(r"([^$@]+)([$@])", text)
    return [(tuple(row.split()), end == "@") for row, end in rows if row.split()]


def names(genome: Genome) -> set[str]:
    return {gene.removeprefix("-") for row, _ in genome for gene in row}


def restrict(genome: Genome, kept: set[str]) -> Genome:
    rows = ((tuple(g for g in row if g.removeprefix("-") in kept), c) for row, c in genome)
    return [(row, circular) for row, circular in rows if row]


def other_end(end: str) -> str:
    return ("-" if end[0] == "+" else "+") + end[1:]


def partners_of(genome: Genome) -> Partners:
    partners = {}
    for row, circular in genome:
        entries = [gene if gene[0] == "-" else f"+{gene}" for gene in row]
        for before, entry in zip([entries[-1], *entries], entries, strict=False):
            partners[entry], partners[other_end(before)] = other_end(before), entry
        if not circular:
            partners |= {end: end for end in (entries[0], other_end(entries[-1]))}
    return partners


def indel_distance(source: Genome, target: Genome) -> int:
    """Apply Bohnenkämper's formula to the components of the two genomes' adjacency graph."""
    shared = names(source) & names(target)
    kinds = Counter(_component_kinds(partners_of(source), partners_of(target)))
    cycles = kinds[""]
    lone_circles = sum(x[1] and shared.isdisjoint(names([x])) for x in source + target)
    paths = (
        kinds["ab"] + max(kinds["Aa"], kinds["Ba"]) + max(kinds["Ab"], kinds["Bb"]) - kinds["AB"]
    )
    return len(shared) - cycles + lone_circles + ceil(paths / 2)


def _component_kinds(a: Mapping[End, End], b: Mapping[End, End]) -> Iterator[str]:
    """Name each component by where it stops. A cycle stops nowhere.

    "A" and "B" stand for a telomere of that genome, and "a" and "b" for a gene that only it has.
    """
    unvisited = a.keys() | b.keys()
    while unvisited:
        component, stops = [unvisited.pop()], ""
        for end in component:
            for genome, telomere, only_in_other in (a, "A", "b"), (b, "B", "a"):
                if end not in genome:
                    stops += only_in_other
                elif genome[end] == end:
                    stops += telomere
                elif genome[end] in unvisited:
                    unvisited.remove(genome[end])
                    component.append(genome[end])
        yield "".join(sorted(stops))


def lacks_one_stretch(fuller: Genome, other: Genome) -> bool:
    """Return whether `other` is `fuller` without some genes that stand side by side."""
    gone, rest = names(fuller) - names(other), partners_of(fuller)
    inner = sum(end[1:] in gone and rest[end][1:] in gone and rest[end] != end for end in rest)
    in_one = sum(not gone.isdisjoint(names([c])) for c in fuller) == 1
    together = in_one and inner >= 2 * len(gone) - 2
    return together and partners_of(restrict(fuller, names(other))) == partners_of(other)


class IndelDefinitions(Definitions):
    """The scenarios that delete and insert the stretches which the instance names."""

    def __init__(self, instance: Any) -> None:
        self._genome = lru_cache(4)(lambda state: read(instance.plain(state)))
        self._completed = lru_cache(4)(self._complete)
        source, target = map(self._genome, (instance.source, instance.target))
        self._shared = names(source) & names(target)
        self._lost, self._gained = names(source) - self._shared, names(target) - self._shared
        self._circles = [
            (names([c]), partners_of([c])) for c in read(instance.header()["completion"])
        ]
        whole = [names([c]) for c in source + target if c[1]]
        self._lone = [genes for genes, _ in self._circles if genes in whole]
        self._forbidden = {
            _without_copy_numbers(self._genome(state)) for state in instance.forbidden
        }
        super().__init__(instance)
        self.distance = indel_distance(source, target)
        if instance.choice != "the only one":
            self.scope = ", for the matching and the stretches that are stored"

    @property
    def cost(self) -> int:
        return int(4 + self.instance.n)

    def _complete(self, state: Any) -> tuple[Partners, frozenset[int]]:
        """Add a circle for each stretch that a state lacks. Also return the lone ones."""
        held, partners = names(self._genome(state)), partners_of(self._genome(state))
        for genes, circle in self._circles:
            if genes.isdisjoint(held):
                partners |= circle
            elif genes not in self._lone and circle.items() <= partners.items():
                return {}, frozenset()  # it is there, and the completion has it gone
        return partners, frozenset(
            i for i, genes in enumerate(self._lone) if genes.isdisjoint(held)
        )

    def moves_between(self, a: Any, b: Any) -> int:
        (ours, our_lone), (theirs, their_lone) = self._completed(a), self._completed(b)
        if not len(ours) == len(theirs) == 2 * self.instance.n:
            return FAR
        ends = {end for end, _ in ours.items() - theirs.items()}
        return dcj_distance(ours, theirs, ends) + len(our_lone ^ their_lone)

    def leads_to(self, a: Any, b: Any, moves: int) -> bool:
        return super().leads_to(a, b, moves) and (moves != 1 or self._is_step(a, b))

    def _is_step(self, a: Any, b: Any) -> bool:
        """Check for one DCJ, deletion or insertion by their definitions, without the completion."""
        before, after = self._genome(a), self._genome(b)
        had, has = names(before), names(after)
        if had == has:
            return (
                dcj_distance(partners_of(before), partners_of(after), set(partners_of(before))) == 1
            )
        if has < had:
            return had - has <= self._lost and lacks_one_stretch(before, after)
        return had < has and has - had <= self._gained and lacks_one_stretch(after, before)

    def is_barred(self, state: Any) -> bool:
        listed = self._forbidden and _without_copy_numbers(self._genome(state)) in self._forbidden
        return bool(listed) or super().is_barred(state)

    def nearer(self, state: Any, goal: Any) -> Iterator[Any]:
        (ours, lone), (theirs, lone_there) = self._completed(state), self._completed(goal)
        states = [self._state(ours, lone ^ {i}) for i in lone ^ lone_there]
        differing = sorted({(min(pair), max(pair)) for pair in ours.items() - theirs.items()})
        for old in [*combinations(differing, 2), *((join,) for join in differing)]:
            for new in rejoinings(sorted({end for join in old for end in join}), 2):
                self._spend()
                other = ours | dict(new) | {y: x for x, y in new}
                if dcj_distance(other, theirs, set(other)) < dcj_distance(ours, theirs, set(ours)):
                    states.append(self._state(other, lone))
        return iter(dict.fromkeys(states))

    def around(self, state: Any) -> Iterator[Any]:
        raise AssertionError("these instances take no detours")

    def _state(self, completed: Partners, lone: frozenset[int]) -> Any:
        gone = [self._lone[i] for i in lone] + [
            genes
            for genes, circle in self._circles
            if genes not in self._lone and circle.items() <= completed.items()
        ]
        unseen, words = {end[1:] for end in completed}.difference(*gone), ["$"]
        for entry in sorted(completed, key=lambda end: completed[end] != end):
            circular = completed[entry] != entry
            while entry[1:] in unseen:
                unseen.remove(entry[1:])
                words.append(entry.removeprefix("+"))
                entry = completed[other_end(entry)]
            words.append("@" if circular else "$")
        return self.instance.encode(" ".join(words))


def _without_copy_numbers(genome: Genome) -> tuple[Chromosome, ...]:
    """Return a key that is equal for genomes that differ only in the numbers of their copies."""
    chromosomes = []
    for row, circular in genome:
        row = tuple(re.sub(r"(?<=.)(#[0-9]+)+$", "", gene) for gene in row)
        mirror = tuple(gene[1:] if gene[0] == "-" else f"-{gene}" for gene in reversed(row))
        first = min(row + mirror)
        starts = [(r, i) for r in (row, mirror) for i, gene in enumerate(r) if gene == first]
        turned = min(r[i:] + r[:i] for r, i in starts) if circular else min(row, mirror)
        chromosomes.append((turned, circular))
    return tuple(sorted(chromosomes))
