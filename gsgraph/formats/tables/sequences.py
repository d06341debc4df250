"""Genotypes that are given as one column of sequences: bits, digits or letters."""

import re
from collections import Counter

import numpy as np
import polars as pl

from gsgraph.errors import warn
from gsgraph.formats.tables.columns import GENOTYPE_NAME, Column
from gsgraph.problems.landscape.encoding import Array, characters, letters_of

_SPREADSHEET_DIGITS = 15
_WRAPPED = r"""^(?:'|="?)|(?:"|[.,]0)$"""  # '0011, ="0011" and 11.0
_TAG = re.compile(r"(.*[ _])?(barcodes?|bc|umi|id)", re.IGNORECASE)


def sequence_column(columns: list[Column]) -> Column | None:
    """The first named column that holds sequences; else the one that has the most of them."""
    found = [column for column in columns if _holds_sequences(column)]
    named = [column for column in found if GENOTYPE_NAME.fullmatch(column.name)]
    return named[0] if named else max(found, key=lambda c: len(set(c.sample)), default=None)


def _holds_sequences(column: Column) -> bool:
    cells = [re.sub(_WRAPPED, "", cell) for cell in column.sample]
    length = Counter(map(len, cells)).most_common(1)[0][0]
    bits = sum(bool(cell) and not cell.strip("01") for cell in cells)
    even = [cell for cell in cells if len(cell) == length]
    letters = sum(re.sub("[*_-]", "A", cell).isalpha() for cell in even)
    digits = sum(map(str.isdecimal, even)) * any(cell.startswith("0") for cell in even)
    if _TAG.fullmatch(column.name):
        letters = digits = 0
    fitting = max(bits, letters, digits)
    return length > 1 and fitting * 4 >= len(cells) * 3 and len(set(cells)) > 2


def cleaned(column: Column) -> pl.Series:
    """Unwrapped, and in upper case unless case is all that tells alleles apart: `aB`, `Ab`."""
    strings = column.cells.str.replace_all(_WRAPPED, "")
    upper = strings.str.to_uppercase()
    return strings if upper.n_unique() == 1 else upper


def are_even(strings: pl.Series) -> bool:
    lengths = strings.str.len_chars()
    return lengths.min() == lengths.max() != 0 and not _odd(strings).any()


def _odd(strings: pl.Series) -> pl.Series:
    return strings.str.contains(r"[^\w*-]") | (strings == "")


def sites_of(column: Column, *, sure: bool) -> Array:
    """The code points of each site. Unless `sure`, what looks like a slip among bits is refused."""
    strings, lengths = column.cells, column.cells.str.len_chars()
    sites = _sites(strings) if lengths.min() == lengths.max() != 0 else None
    if sites is None or not re.fullmatch("[0-9A-Z*-]+", "".join(letters_of(sites))):
        strings = cleaned(column)
        strings = strings if are_even(strings) else _restored(column, strings)
        sites = _sites(strings)
    strange = (sites.min(axis=0) < ord("0")) | (sites.max(axis=0) > ord("1"))
    rows = np.flatnonzero(strange).tolist() if strange.sum() * 2 < len(strange) else []
    for row in rows if not sure else []:
        text = strings[row]
        if len(rows) == 1 or not text.isdecimal():
            site = len(text) - len(text.lstrip("01"))
            column.refuse(
                row,
                f"has {text[site]} at site {site + 1}, beside 0 and 1; "
                "if that is an allele, name the column with --genotype",
            )
    return sites


def _sites(strings: pl.Series) -> Array:
    return characters(strings.str.join("").item(), len(strings))


def _restored(column: Column, strings: pl.Series) -> pl.Series:
    """Bit strings with their leading zeros put back, where that is certain."""
    lengths, bits = strings.str.len_chars(), strings.str.contains("^[01]+$")
    width = int(lengths.sort()[-1])
    eaten = not strings.str.contains("^0.").any()
    if (rounded := strings.str.contains(r"^[0-9.,]+E\+?[0-9]+$")).any():
        column.refuse(rounded, "was rounded by a spreadsheet; export the column as text")
    if not eaten or not bits.all():
        usual = Counter(lengths).most_common(1)[0][0]
        wrong = (
            ~bits if eaten and bits.sum() * 2 > len(bits) else (lengths != usual) | _odd(strings)
        )
        column.refuse(
            wrong,
            "is not a genotype like the others: bits or letters, all of one length, "
            "or lists of mutations",
        )
    if width > _SPREADSHEET_DIGITS:
        column.refuse(
            lengths == lengths.min(),
            f"has lost leading zeros, and spreadsheets keep only {_SPREADSHEET_DIGITS} digits of "
            "a number; export the column as text",
        )
    warn(
        f"column {column.name!r} has lost its leading zeros; padded to its longest, {width} digits"
    )
    return strings.str.zfill(width)
