"""Which columns are loci, and which are flags that only look like them."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, groupby
from math import comb, prod

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import MOST_ALLELES, Column, allele, distinct
from gsgraph.formats.tables.proposing import headings
from gsgraph.text import listing, pasteable

MOST_SUBSETS = 300
_TRUTH = {"TRUE", "FALSE", "YES", "NO", ""}


def looking_like_loci(columns: list[Column]) -> list[Column]:
    families = Counter(map(_family, columns))

    def is_locus(column: Column) -> bool:
        # Counts and doses are small numbers too, so numbered alleles need names like pos1, pos2.
        numbered = families[_family(column)] > 1 and "0" in column.sample
        if headings.FLAG.fullmatch(column.heading) or len(set(column.sample)) > 4 * MOST_ALLELES:
            return False
        alleles: Counter[str] = Counter()
        for cell, text in column.in_one_case().items():
            alleles[allele(text, numbered=numbered) or "?"] += column.counts[cell]
        strange = alleles.pop("?", 0)
        # One slip must not hide a locus: it is reported when the column is read.
        return len(alleles) > 1 and strange <= max(len(column) // 20, len(column) > 4)

    found = list(filter(is_locus, columns))
    headed = [column for column in found if not headings.INDEX.fullmatch(column.heading)]
    return headed or found


def _family(column: Column) -> str:
    """What the names pos1 and pos2, or A and B, or K3 and T5S, have in common."""
    if re.fullmatch(r"[A-Z](-?[0-9]+[A-Z]?)?", column.heading):
        return "residue"
    return re.sub("[0-9]+", "#", column.name)


def without_flags(loci: list[Column]) -> list[Column]:
    """A flag tells no more rows apart than the loci do, and is unlike them, apart or in excess."""
    spelled = [column for column in loci if _style(column) != "truth"]
    loci = spelled if len(spelled) > 1 else loci
    genotypes = distinct(loci) if len(loci) > 2 else 0
    for subsets in _alike(loci), _runs(loci):
        longest = max(subsets, key=len, default=loci)
        if 1 < len(longest) < len(loci) and distinct(longest) == genotypes:
            loci = longest

    complete = [subset for subset in _filling(loci, genotypes) if distinct(subset) == genotypes]
    if len(complete) > 1:
        flags = " ".join(f"--locus {pasteable(column.name)}" for column in complete[0])
        raise InputError(
            f"of the columns {listing(c.name for c in loci)}, some may be flags, since fewer "
            f"tell all rows apart; name the loci, as with {flags}"
        )
    return complete[0] if complete else loci


def _style(column: Column) -> str:
    cells = set(column.in_one_case().values())
    if cells <= _TRUTH:
        return "truth"
    return "letters" if 2 * sum(map(str.isalpha, cells)) > len(cells) else "marks"


def _alike(loci: list[Column]) -> list[list[Column]]:
    return [list(alike) for _, alike in groupby(sorted(loci, key=_style), _style)]


def _runs(loci: list[Column]) -> list[list[Column]]:
    runs = groupby(enumerate(loci), lambda pair: pair[1].position - pair[0])
    return [[column for _, column in run] for _, run in runs]


def _filling(loci: list[Column], genotypes: int) -> Iterator[list[Column]]:
    """The smaller sets of columns that can spell just so many genotypes."""
    sizes = {column: len(set(column.in_one_case().values())) for column in loci}
    for fewer in range(1, len(loci) - 1):
        if genotypes < 4 or comb(len(loci), fewer) > MOST_SUBSETS:
            return
        for subset in combinations(loci, len(loci) - fewer):
            if prod(map(sizes.__getitem__, subset)) == genotypes:
                yield list(subset)


def spelling_out(sequences: list[str], loci: list[Column], slips: int) -> list[Column]:
    """The locus of each site of a sample of sequences, if each has one that mostly agrees.

    A locus may code letters as 0 and 1, so what is compared is which rows agree with the first.
    """

    def pattern(cells: list[str] | tuple[str, ...]) -> int:
        return int("".join("1" if cell == cells[0] else "0" for cell in cells), 2)

    spare = {
        column: pattern([allele(x.upper(), numbered=True) or x for x in column.sample])
        for column in loci
    }
    found = []
    for site in map(pattern, zip(*sequences, strict=False)):
        wrong = {column: (site ^ other).bit_count() for column, other in spare.items()}
        best = min(wrong, key=wrong.__getitem__, default=None)
        if best is None or (slips := slips - wrong[best]) < 0:
            return []
        found.append(best)
        del spare[best]
    return found
