"""Fitness landscapes, for `verify`: a plain dictionary, and exact fractions."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

from gsgraph.runs.reference.definitions import Definitions


@cache
def _codons() -> dict[str, list[str]]:
    from Bio.Seq import translate

    codons: dict[str, list[str]] = {}
    for codon in map("".join, product("ACGT", repeat=3)):
        codons.setdefault(translate(codon), []).append(codon)  # type: ignore[no-untyped-call]
    return codons


class TableDefinitions(Definitions):
    def __init__(self, instance: Any) -> None:
        self.spelling, table = instance.table.spelling, instance.long_lists()
        self.read = cache(self.spelling.read)
        self.fitness = dict(zip(table["genotypes"], table["fitness"], strict=True))
        self.wild_type = instance.header().get("mutations") and instance.header()["wild_type"]
        super().__init__(instance)

    @property
    def cost(self) -> int:
        return 4 * super().cost

    def moves_between(self, a: str, b: str) -> int:
        return sum(x != y for x, y in zip(self.read(a), self.read(b), strict=True))

    def _with(self, state: str, site: int, allele: int) -> str:
        alleles = self.read(state)
        return str(self.spelling.write((*alleles[:site], allele, *alleles[site + 1 :])))

    def nearer(self, state: str, goal: str) -> Iterator[str]:
        pairs = enumerate(zip(self.read(state), self.read(goal), strict=True))
        return (self._with(state, site, wanted) for site, (has, wanted) in pairs if has != wanted)

    def around(self, state: str) -> Iterator[str]:
        for site, has in enumerate(self.read(state)):
            others = set(range(len(self.spelling.alleles[site]))) - {has}
            yield from (self._with(state, site, allele) for allele in others)

    def changes(self, state: str) -> set[Any]:
        return set(enumerate(self.read(state))) - set(enumerate(self.read(self.instance.source)))

    def is_barred(self, state: str) -> bool:
        instance, fitness = self.instance, self.fitness.get(state)
        if fitness is None:
            unfit = instance.missing == "forbid" and state != self.wild_type
        else:
            below, above = instance.lethal_below, instance.lethal_above
            unfit = (below is not None and fitness < below) or (
                above is not None and fitness > above
            )
        return unfit or super().is_barred(state)

    def gain(self, before: str, after: str) -> float:
        sign = -1 if self.instance.lower_is_better else 1
        return float(sign * (self.fitness[after] - self.fitness[before]))

    def _is_one_base_away(self, before: str, after: str) -> bool:
        pairs = enumerate(zip(self.read(before), self.read(after), strict=True))
        [(site, old, new)] = [(site, a, b) for site, (a, b) in pairs if a != b]
        ours, theirs = (_codons().get(self.spelling.residues(site)[x]) for x in (old, new))
        if not (ours and theirs):
            return True
        return any(
            sum(x != y for x, y in zip(a, b, strict=True)) == 1 for a in ours for b in theirs
        )

    def allows(self, before: str, after: str) -> bool:
        instance = self.instance
        if instance.genetic_code and not self._is_one_base_away(before, after):
            return False
        if instance.steps == "any":
            return True
        if before not in self.fitness or after not in self.fitness:
            return False
        low, high = (self.fitness[before], self.fitness[after])[
            :: -1 if instance.lower_is_better else 1
        ]
        if not instance.tolerance or math.isinf(low) or math.isinf(high):
            return bool(high > low if instance.steps == "increasing" else high >= low)
        # A gain within rounding error of the tolerance is equal to it.
        bound = Fraction(instance.tolerance) + Fraction(6e-16) * Fraction(
            max(abs(low), abs(high), instance.tolerance)
        )
        gain = Fraction(high) - Fraction(low)
        return gain > bound if instance.steps == "increasing" else gain >= -bound
