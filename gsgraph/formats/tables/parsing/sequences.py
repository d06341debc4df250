"""Genotypes that are given as one column of sequences: bits, digits or letters."""

import re
from collections import Counter
from typing import NoReturn

import numpy as np
import polars as pl

from gsgraph.errors import warn
from gsgraph.formats.tables.columns import Column, are_even, no_sequences
from gsgraph.formats.tables.reading import GenotypeColumns
from gsgraph.limits import check_size
from gsgraph.problems.landscape.encoding import Array, characters, letters_of

_SPREADSHEET_DIGITS = 15


def sites_of(column: Column, chosen: GenotypeColumns) -> Array:
    """The code points of each site."""
    strings, lengths = column.cells, column.cells.str.len_chars()
    check_size(int(lengths[0]))
    sites = _sites(strings) if lengths.min() == lengths.max() != 0 else None
    if sites is None or not re.fullmatch("[0-9A-Z*-]+", "".join(letters_of(sites))):
        strings = column.as_sequences()
        if chosen.width:
            strings = _padded(column, strings, chosen.width)
        elif not are_even(strings):
            _refuse(column, strings)
        sites = _sites(strings)
    if not chosen.declared:
        _check_slips(column, strings, sites)
    return sites


def _sites(strings: pl.Series) -> Array:
    return characters(strings.str.join("").item(), len(strings))


def _check_slips(column: Column, strings: pl.Series, sites: Array) -> None:
    """Among bits, a letter or a single 2."""
    strange = (sites.min(axis=0) < ord("0")) | (sites.max(axis=0) > ord("1"))
    rows = np.flatnonzero(strange).tolist() if strange.sum() * 2 < len(strange) else []
    for row in rows:
        text = strings[row]
        if len(rows) == 1 or not text.isdecimal():
            site = len(text) - len(text.lstrip("01"))
            column.refuse(
                row,
                f"has {text[site]} at site {site + 1}, beside 0 and 1; "
                "if that is an allele, name the column with --genotype",
            )


def _padded(column: Column, strings: pl.Series, width: int) -> pl.Series:
    if width > _SPREADSHEET_DIGITS:
        column.refuse(
            strings.str.len_chars() < width,
            f"has lost leading zeros, and spreadsheets keep only {_SPREADSHEET_DIGITS} digits of "
            "a number; export the column as text",
        )
    warn(
        f"column {column.name!r} has lost its leading zeros; padded to its longest, {width} digits"
    )
    return strings.str.zfill(width)


def _refuse(column: Column, strings: pl.Series) -> NoReturn:
    if (rounded := strings.str.contains(r"^[0-9.,]+E\+?[0-9]+$")).any():
        column.refuse(rounded, "was rounded by a spreadsheet; export the column as text")
    lengths, bits = strings.str.len_chars(), strings.str.contains("^[01]+$")
    wrong = (lengths != Counter(lengths).most_common(1)[0][0]) | no_sequences(strings)
    if not strings.str.contains("^0.").any() and len(bits) < 2 * bits.sum() < 2 * len(bits):
        wrong = ~bits  # the others may have lost their leading zeros
    column.refuse(
        wrong,
        "is not a genotype like the others: bits or letters, all of one length, "
        "or lists of mutations",
    )
