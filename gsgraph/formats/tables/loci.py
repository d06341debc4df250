"""Genotypes that are given as one column for each locus."""

import re
from collections import Counter
from itertools import groupby

import numpy as np
import polars as pl

from gsgraph.formats.tables.columns import Column, distinct
from gsgraph.formats.tables.layout import MOST_ALLELES
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.typed import number

WILD_FLAG = re.compile(r"(is[ _]?)?(wt|wild[ _-]?type)", re.IGNORECASE)
_FLAG = re.compile(
    rf"{WILD_FLAG.pattern}|stop(_readthrough)?|indel|.*_bin|n_?ham.*|n(um)?_.*(mut|sub).*",
    re.IGNORECASE,
)
_ALLELES = {"": "0", "-": "0", "−": "0", "+": "1"}
_ALLELES |= dict.fromkeys(("0", "FALSE", "NO"), "0")
_ALLELES |= dict.fromkeys(("1", "TRUE", "YES"), "1")


def allele(cell: str, *, numbered: bool = False) -> str | None:
    """The character for a cell in upper case. With `numbered`, 2 and above are alleles too."""
    if len(cell) == 1 and (cell.isalpha() or cell == "*"):
        return cell
    value = number(cell.replace(",", "."))
    if numbered and value is not None and value < MOST_ALLELES:
        return np.base_repr(value, MOST_ALLELES)
    return _ALLELES.get(cell if value is None else str(value))


def locus_columns(columns: list[Column]) -> list[Column]:
    """The columns that look like loci."""
    families = Counter(map(_family, columns))

    def is_locus(column: Column) -> bool:
        # Counts and doses are small numbers too, so numbered alleles need names like pos1, pos2.
        numbered = families[_family(column)] > 1 and "0" in column.sample
        some = set(column.sample)
        if _FLAG.fullmatch(column.name) or len(some) > 4 * MOST_ALLELES:
            return False
        alleles: Counter[str] = Counter()
        for cell, text in _in_one_case(column).items():
            alleles[allele(text, numbered=numbered) or "?"] += column.counts[cell]
        strange = alleles.pop("?", 0)
        # One slip must not hide a locus: it is reported when the column is read.
        return len(alleles) > 1 and strange <= max(len(column) // 20, len(column) > 4)

    runs = [list(run) for found, run in groupby(columns, is_locus) if found]
    every = [column for run in runs for column in run]
    longest = max(runs, key=len, default=[])
    # Columns of 0 and 1 that stand apart and add nothing are flags, not loci.
    return longest if len(runs) > 1 and distinct(longest) == len(longest[0]) else every


def _family(column: Column) -> str:
    """What the names pos1 and pos2, or A and B, or K3 and T5S, have in common."""
    if re.fullmatch(r"[A-Z](-?[0-9]+[A-Z]?)?", column.name):
        return "residue"
    return re.sub("[0-9]+", "#", column.name)


def _in_one_case(column: Column) -> dict[str, str]:
    """Upper case, unless case is all that tells the alleles apart, as in `a` and `A`."""
    upper = {cell: cell.upper() for cell in column.counts}
    return {cell: cell for cell in upper} if len(set(upper.values())) == 1 else upper


def site_of(locus: Column, *, sure: bool) -> Array:
    """The code point of each row's allele. Unless `sure`, a 2 in just one row is a slip."""
    cells = _in_one_case(locus)
    alleles = {cell: allele(text, numbered=sure) for cell, text in cells.items()}
    strange = [cell for cell, found in alleles.items() if found is None]
    if sum(map(locus.counts.__getitem__, strange)) > 1:
        alleles = {cell: allele(text, numbered=True) for cell, text in cells.items()}
        strange = [cell for cell, found in alleles.items() if found is None]
    if strange:
        locus.refuse(
            locus.cells.is_in(strange),
            "is not an allele: use 0 and 1, + and blank, or letters; "
            "or name the loci with --locus if they have more numbered alleles",
        )
    if "" in alleles and len(set(cells.values())) > 2:
        locus.refuse(locus.cells == "", "is blank where the other rows name an allele")
    if "-" in alleles and any(len(cell) == 1 and cell.isalpha() for cell in alleles):
        alleles["-"] = "-"  # among letters it is a gap
    points = {cell: ord(found or "?") for cell, found in alleles.items()}
    kind = pl.UInt8 if max(points.values()) < 256 else pl.UInt32
    return locus.cells.replace_strict(points, return_dtype=kind).to_numpy()


def spelling_out(column: Column, sites: Array, found: list[Column]) -> list[Column]:
    """The locus columns that spell the genotype column, in its order, if there are such."""
    if len(found) < len(sites):
        return []
    spare = {locus: site_of(locus, sure=True) for locus in found}
    named = []
    for site, fallback in zip(sites, found, strict=False):
        locus = next((x for x, alleles in spare.items() if np.array_equal(alleles, site)), fallback)
        alleles = spare.pop(locus) if locus in spare else site_of(locus, sure=True)
        # A locus column may code letters as 0 and 1, so compare which rows agree with the first.
        for row in np.flatnonzero((site == site[0]) != (alleles == alleles[0]))[:1].tolist():
            locus.refuse(row, f"contradicts the genotype {column.cells[row]}")
        named.append(locus)
    return named
