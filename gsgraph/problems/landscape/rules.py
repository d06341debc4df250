"""The rule on genotypes."""

from typing import Any

from gsgraph.errors import InputError
from gsgraph.problems.landscape.selection import Selection
from gsgraph.problems.rules import Definition, Rule, held_and_lacked


def never(landscape: Selection, words: list[str]) -> Rule:
    """No genotype has all of some mutations and none of some others.

    Its test takes a genotype, or None for every row of the table at once.
    """
    table = landscape.table
    held, lacked = (set(map(table.spelling.mutation, half)) for half in held_and_lacked(words))
    if held & lacked or len(dict(held)) < len(held):
        raise InputError("no genotype can be like that, so the rule would forbid nothing")

    def holds(genotype: str | None) -> Any:
        allele_at = table.column if genotype is None else table.spelling.read(genotype).__getitem__
        spared = [allele_at(site) != allele for site, allele in held]
        return sum([*spared, *(allele_at(site) == allele for site, allele in lacked)]) > 0

    return Rule(holds, frozenset(site for site, _ in held | lacked))


RULES: dict[str, Definition] = {"never": never}
