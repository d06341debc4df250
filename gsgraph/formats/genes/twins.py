"""A mitochondrion's tRNAs for one amino acid, where a record does not say which is which.

`trnL1` says what it is. `trnL`, and `trnL#1` which is only told apart from its twin, are open:
each may be any tRNA for that amino acid in another genome.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, product
from math import perm, prod

from gsgraph.problems.genomes.pairing import pairings

Matching = list[tuple[str, str]]
"""Pairs of a name in one genome and a name in the other."""

MOST_MATCHINGS = 5_000
_TRNA = re.compile(r"(trn[A-Z])(?:[12]|#[0-9]+)?")


def is_open(name: str) -> bool:
    return "#" in name or not name[-1].isdigit()


def matchings(ours: Iterable[str], theirs: Iterable[str]) -> list[Matching]:
    """Every way to pair as many open tRNAs as can be. Each genome holds these names once.

    Beyond `MOST_MATCHINGS`, the amino acids with the most copies stay unpaired.
    """
    one, other = _by_amino_acid(ours), _by_amino_acid(theirs)
    families = []
    for acid in sorted(one.keys() & other.keys()):
        said = {name for name in one[acid] & other[acid] if not is_open(name)}
        families.append((sorted(one[acid] - said), sorted(other[acid] - said)))
    families.sort(key=_ways)
    while prod(map(_ways, families)) > MOST_MATCHINGS:
        families.pop()
    choices = [list(_pairings(*family)) or [[]] for family in families]
    return [[pair for pairs in choice for pair in pairs] for choice in product(*choices)]


def renamings(
    matching: Matching, ours: Iterable[str], theirs: Iterable[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """New names in each genome, so that two tRNAs have one name just if they are paired."""
    one = {a: b for a, b in matching if is_open(a)}
    other = {b: a for a, b in matching if not is_open(a)}
    theirs = set(theirs)
    taken = theirs.union(ours := sorted(ours))
    for name in ours:
        if name in theirs and name not in one and _TRNA.fullmatch(name) and is_open(name):
            one[name] = next(new for i in count(1) if (new := f"{name[:4]}#{i}") not in taken)
            taken.add(one[name])
    return one, other


def _by_amino_acid(names: Iterable[str]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for trna in filter(None, map(_TRNA.fullmatch, names)):
        found[trna[1]].add(trna[0])
    return found


def _ways(family: tuple[list[str], list[str]]) -> int:
    few, many = sorted(map(len, family))
    return perm(many, few)


def _pairings(ours: list[str], theirs: list[str]) -> Iterator[Matching]:
    for pairs in pairings(ours, theirs):
        yield [(a, b) for a, b in pairs if is_open(a) or is_open(b)]
