"""The genotype of each row of a table: from one column, or from one column for each locus."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from gsgraph.errors import InputError, warn
from gsgraph.formats.tables.columns import GENOTYPE_NAME, Column, find
from gsgraph.limits import check_size
from gsgraph.problems.typed import number

_ALLELES = {"": "0", "-": "0", "−": "0", "+": "1"}
_ALLELES |= dict.fromkeys(("0", "FALSE", "NO"), "0")
_ALLELES |= dict.fromkeys(("1", "TRUE", "YES"), "1")
_SPREADSHEET_DIGITS = 15
_WRAPPED = re.compile(r"""^(?:'|="?)|(?:"|[.,]0)$""")  # '0011, ="0011" and 11.0


@dataclass(frozen=True)
class Genotypes:
    strings: list[str]
    """One for each row, all of one length: bits, or letters with at most two at each site."""
    names: list[str] | None
    """The name of each site, if the table gives them."""
    columns: list[Column]


def read_genotypes(columns: list[Column], name: str | None, loci: Sequence[str]) -> Genotypes:
    """Read the columns that are named, or else those that look like genotypes."""
    if loci:
        return _from_loci([find(columns, locus) for locus in loci])
    column = find(columns, name) if name else _genotype_column(columns)
    found = _locus_columns([other for other in columns if other is not column])
    if column is None:
        if not found:
            raise InputError(
                "no genotypes were found; name their columns with --genotype or --locus"
            )
        return _from_loci(found)
    strings = _in_one_case([_WRAPPED.sub("", cell) for cell in column.cells])
    if len(set(map(len, strings))) > 1 or not "".join(strings).isalnum():
        # Names of mutants, or numbers that a spreadsheet changed: the loci know better.
        if not name and len(found) > 1 and _tell_rows_apart(found, len(set(strings))):
            return _from_loci(found)
        strings = _restored(column, strings)
    _check_alleles(strings, [column] * len(strings[0]))
    named = _matching_loci(column, strings, found)
    return Genotypes(strings, [locus.name for locus in named] or None, [column, *named])


def _genotype_column(columns: list[Column]) -> Column | None:
    named = [column for column in columns if GENOTYPE_NAME.fullmatch(column.name)]
    for column in named + columns:
        cells = [_WRAPPED.sub("", cell) for cell in column.cells[-2000:]]
        length = Counter(map(len, cells)).most_common(1)[0][0]
        bits = sum(bool(cell) and not cell.strip("01") for cell in cells)
        letters = [cell for cell in cells if cell.isalpha() and len(cell) == length]
        biallelic = all(len(set(site)) <= 2 for site in zip(*letters, strict=True))
        fitting = max(bits, len(letters) if biallelic else 0)
        if length > 1 and fitting * 4 >= len(cells) * 3 and len(set(cells)) > 2:
            return column
    return named[0] if named else None


def _locus_columns(columns: list[Column]) -> list[Column]:
    def is_locus(column: Column) -> bool:
        cells = Counter(_in_one_case(column.cells))
        alleles: Counter[str] = Counter()
        for cell, times in cells.items():
            alleles[_allele(cell) or "?"] += times
        strange = alleles.pop("?", 0)
        # One slip must not hide a locus: it is reported when the column is read.
        return len(alleles) > 1 and strange <= max(len(column.cells) // 20, len(column.cells) > 4)

    runs = [list(run) for found, run in groupby(columns, is_locus) if found]
    every = [column for run in runs for column in run]
    longest = max(runs, key=len, default=[])
    # Columns of 0 and 1 that stand apart and add nothing are flags, not loci.
    return longest if longest and _tell_rows_apart(longest, len(every[0].cells)) else every


def _allele(cell: str) -> str | None:
    if len(cell) == 1 and cell.isalpha():
        return cell
    value = number(cell.replace(",", "."))
    return _ALLELES.get(cell if value is None else str(value))


def _in_one_case(cells: list[str]) -> list[str]:
    """Upper case, unless case is all that tells the alleles apart, as in `aB` and `Ab`."""
    upper = [cell.upper() for cell in cells]
    return cells if len(set(upper)) == 1 else upper


def _tell_rows_apart(loci: list[Column], distinct: int) -> bool:
    return len(set(zip(*(locus.cells for locus in loci), strict=True))) >= distinct


def _site(locus: Column) -> str:
    """The allele of each row."""
    cells = _in_one_case(locus.cells)
    alleles = {cell: _allele(cell) for cell in dict.fromkeys(cells)}
    for cell, allele in alleles.items():
        if allele is None:
            locus.refuse(
                cells.index(cell), "is not an allele: use 0 and 1, + and blank, or letters"
            )
    if "" in alleles and len(alleles) > 2:
        locus.refuse(cells.index(""), "is blank where the other rows name an allele")
    return "".join(alleles[cell] or "" for cell in cells)


def _from_loci(loci: list[Column]) -> Genotypes:
    strings = list(map("".join, zip(*map(_site, loci), strict=True)))
    _check_alleles(strings, loci)
    return Genotypes(strings, [locus.name for locus in loci], loci)


def _matching_loci(column: Column, strings: list[str], found: list[Column]) -> list[Column]:
    """The locus columns that spell the genotype column, in its order, if there are such."""
    sites = list(map("".join, zip(*strings, strict=True)))
    if len(found) < len(sites):
        return []
    spare = {locus: _site(locus) for locus in found}
    named = []
    for site, fallback in zip(sites, found, strict=False):
        locus = next((locus for locus, alleles in spare.items() if alleles == site), fallback)
        alleles = spare.pop(locus, None) or _site(locus)
        # A locus column may code letters as 0 and 1, so compare which rows agree with the first.
        for row, (ours, theirs) in enumerate(zip(site, alleles, strict=True)):
            if (ours == site[0]) != (theirs == alleles[0]):
                locus.refuse(row, f"contradicts the genotype {column.cells[row]}")
        named.append(locus)
    return named


def _restored(column: Column, strings: list[str]) -> list[str]:
    """Bit strings with their leading zeros put back, where that is certain."""
    width = max(map(len, strings))
    eaten = not any(len(bits) > 1 and bits[0] == "0" for bits in strings)
    for row, bits in enumerate(strings):
        if re.fullmatch(r"[0-9.,]+E\+?[0-9]+", bits):
            column.refuse(row, "was rounded by a spreadsheet; export the column as text")
    if not eaten or any(not bits or bits.strip("01") for bits in strings):
        usual = Counter(map(len, strings)).most_common(1)[0][0]
        row = next(i for i, s in enumerate(strings) if len(s) != usual or not s.isalnum())
        if eaten and sum(not s.strip("01") for s in strings) * 2 > len(strings):
            row = next(i for i, s in enumerate(strings) if not s or s.strip("01"))
        column.refuse(row, "is not a genotype like the others: bits or letters, all of one length")
    if width > _SPREADSHEET_DIGITS:
        column.refuse(
            min(range(len(strings)), key=lambda row: len(strings[row])),
            f"has lost leading zeros, and spreadsheets keep only {_SPREADSHEET_DIGITS} digits of "
            "a number; export the column as text",
        )
    warn(
        f"column {column.name!r} has lost its leading zeros; padded to its longest, {width} digits"
    )
    return [bits.zfill(width) for bits in strings]


def _check_alleles(strings: list[str], columns: list[Column]) -> None:
    """`columns` gives the column that each site came from."""
    check_size(len(columns))
    bits = sum(not genotype.strip("01") for genotype in strings) * 2 > len(strings)
    for index, site in enumerate(zip(*strings, strict=True)):
        alleles = [allele for allele, _ in Counter(site).most_common()]
        for allele in [a for a in alleles if a not in "01"] if bits else alleles[2:]:
            two = "0 and 1" if bits else " and ".join(alleles[:2])
            columns[index].refuse(
                site.index(allele),
                f"has {allele} at site {index + 1}, beside {two}; a site can have two alleles",
            )
