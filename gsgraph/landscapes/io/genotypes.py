"""Genotypes, parsed strictly by a `Reading`. Nothing is guessed."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
import polars as pl

from gsgraph.core.arrays import Array
from gsgraph.core.errors import InputError, warn
from gsgraph.core.limits import check_size
from gsgraph.core.text import quote_value
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io.cells import (
    Column,
    GenotypeColumns,
    allele,
    are_aligned,
    are_not_sequences,
)
from gsgraph.landscapes.measurements import (
    BadGenotype,
    Carriers,
    Measurements,
    Packing,
    carriers_of,
    characters,
    keys_of,
    letters_of,
    list_columns,
    lists_of,
    sequence_columns,
)
from gsgraph.landscapes.mutations import ListSyntax
from gsgraph.landscapes.spelling import Sequences, Spelling

# --- Genotypes that are given as one column for each locus.


def site_of(locus: Column, *, declared: bool) -> Array:
    """Return the code point of each row's allele. Unless `declared`, a lone 2 is a slip."""
    cells = locus.in_one_case()
    alleles = {cell: allele(text, numbered=declared) for cell, text in cells.items()}
    strange = [cell for cell, letter in alleles.items() if letter is None]
    if sum(map(locus.counts.__getitem__, strange)) > 1:
        alleles = {cell: allele(text, numbered=True) for cell, text in cells.items()}
        strange = [cell for cell, letter in alleles.items() if letter is None]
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
    points = {cell: ord(letter or "?") for cell, letter in alleles.items()}
    kind = pl.UInt8 if max(points.values()) < 256 else pl.UInt32
    return locus.cells.replace_strict(points, return_dtype=kind).to_numpy()


def check_agreement(column: Column, sites: Array, loci: list[Column]) -> None:
    """Refuse a locus that divides the rows in another way than its site of the sequences."""
    for site, locus in zip(sites, loci, strict=False):
        alleles = site_of(locus, declared=True)
        contradicts = (site == site[0]) != (alleles == alleles[0])
        if contradicts.any():
            row = int(contradicts.argmax())
            locus.refuse(row, f"contradicts the genotype {column.cells[row]}")


# --- Genotypes that are given as one column of sequences: bits, digits or letters.

_SPREADSHEET_DIGITS = 15


def sites_of(column: Column, chosen: GenotypeColumns) -> Array:
    """Return the code points at each site of a column of sequences."""
    strings, lengths = column.cells, column.cells.str.len_chars()
    check_size(int(lengths[0]))
    sites = _sites(strings) if lengths.min() == lengths.max() != 0 else None
    if sites is None or not re.fullmatch("[0-9A-Z*-]+", "".join(letters_of(sites))):
        strings = column.as_sequences()
        if chosen.width:
            strings = _pad_zeros(column, strings, chosen.width)
        elif not are_aligned(strings):
            _refuse_sequences(column, strings)
        sites = _sites(strings)
    if not chosen.declared:
        _check_slips(column, strings, sites)
    return sites


def _sites(strings: pl.Series) -> Array:
    return characters(strings.str.join("").item(), len(strings))


def _check_slips(column: Column, strings: pl.Series, sites: Array) -> None:
    """Refuse a letter, or a single 2, among bits."""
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


def _pad_zeros(column: Column, strings: pl.Series, width: int) -> pl.Series:
    """Put back the leading zeros that a spreadsheet has dropped, with a warning."""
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


def _refuse_sequences(column: Column, strings: pl.Series) -> NoReturn:
    """Raise the error that names the first cell which is no sequence like the others."""
    if (rounded := strings.str.contains(r"^[0-9.,]+E\+?[0-9]+$")).any():
        column.refuse(rounded, "was rounded by a spreadsheet; export the column as text")
    lengths, bits = strings.str.len_chars(), strings.str.contains("^[01]+$")
    wrong = (lengths != Counter(lengths).most_common(1)[0][0]) | are_not_sequences(strings)
    if not strings.str.contains("^0.").any() and len(bits) < 2 * bits.sum() < 2 * len(bits):
        wrong = ~bits  # the others may have lost their leading zeros
    column.refuse(
        wrong,
        "is not a genotype like the others: bits or letters, all of one length, "
        "or lists of mutations",
    )


# --- The genotype of each row.


@dataclass(frozen=True)
class RowGenotypes:
    spelling: Spelling
    words: Array
    """Packed, with a column for each row of the table."""
    column: Column
    """One that can name the place of a row."""

    def text(self, row: int) -> str:
        one = Measurements(self.spelling, self.words[:, [row]], np.zeros(1))
        return one.texts(np.arange(1))[0]


def read_genotypes(
    chosen: GenotypeColumns, columns: Mapping[str, Column], wild: str | None
) -> RowGenotypes:
    """Read each row's genotype from the chosen columns of lists, sequences or loci."""
    column = None if chosen.sequences is None else columns[chosen.sequences]
    if chosen.lists is not None:
        return _from_lists(columns[chosen.lists], column, chosen.split)
    loci = [columns[name] for name in chosen.loci]
    if column is None:
        check_size(len(loci))
        sites = np.stack([site_of(locus, declared=chosen.declared) for locus in loci])
    else:
        sites = sites_of(column, chosen)
        check_agreement(column, sites, loci)
    if not wild and chosen.wild_flag is not None:
        wild = _flagged_wild_type(columns[chosen.wild_flag], sites)
    if chosen.sites and len(chosen.sites) != len(sites):
        raise InputError(
            f"--sites names {len(chosen.sites):,}, and the genotypes have {len(sites):,}"
        )
    names = chosen.sites or chosen.loci or None
    spelling = Sequences(letters_of(sites), names, wild, bool(chosen.sites))
    return RowGenotypes(spelling, _pack(sites, spelling), loci[0] if column is None else column)


def _pack(sites: Array, spelling: Sequences) -> Array:
    return Packing(spelling).pack(sequence_columns(sites, spelling), sites.shape[1])


def _flagged_wild_type(flag: Column, sites: Array) -> str | None:
    """Return the sequence that the column marks, if it marks just one."""
    true = [cell for cell in flag.counts if cell.upper() == "T" or allele(cell.upper()) == "1"]
    marked = np.unique(sites[:, flag.cells.is_in(true).to_numpy()], axis=1)
    return "".join(map(chr, marked[:, 0].tolist())) if marked.shape[1] == 1 else None


def _from_lists(column: Column, beside: Column | None, split: ListSyntax) -> RowGenotypes:
    """Read lists of mutations. A column of sequences `beside` them gives the wild type's."""
    texts = column.cells.to_list()
    carriers = carriers_of(texts, split.words)
    if split.mark is None:
        _check_words(column, texts, carriers)
    if carriers and (sequences := _at_every_site(carriers, split, column)):
        return sequences
    reference = (
        None if beside is None else mutations.infer_wild_sequence(column.sample, beside.sample)
    )
    try:
        spelling = lists_of(texts, carriers, split, reference)
        words = Packing(spelling).pack(list_columns(carriers, len(texts), spelling), len(texts))
    except BadGenotype as fault:
        column.refuse(fault.row, fault.why)
    return RowGenotypes(spelling, words, column)


def _at_every_site(carriers: Carriers, split: ListSyntax, column: Column) -> RowGenotypes | None:
    """Read lists such as `225G-226L` as sequences, if each names a letter for every site."""
    alleles = {word: split.parse(word) for word in carriers}
    letters = {word: x for word, x in alleles.items() if x and not x.old and len(x.new) == 1}
    places = {site: i for i, site in enumerate(sorted({x.site for x in letters.values()}))}
    if len(letters) < len(alleles) or sum(map(len, carriers.values())) != len(places) * len(column):
        return None
    sites = np.zeros((len(places), len(column)), np.uint8)
    for word, change in letters.items():
        sites[places[change.site], carriers[word]] = ord(change.new)
    names = tuple(f"{gene}:{number:g}{code}".removeprefix(":") for gene, number, code in places)
    spelling = Sequences(letters_of(sites), names, numbered=True)
    return RowGenotypes(spelling, _pack(sites, spelling), column) if sites.all() else None


def with_other_strand(table: Measurements) -> Measurements:
    """Give each sequence's fitness to its reverse complement too."""
    spelling, texts = table.spelling, table.texts(np.arange(len(table)))
    letters = "".join("".join(site) for site in spelling.alleles)
    if not isinstance(spelling, Sequences) or letters.strip("ACGTU"):
        raise InputError("--strands both takes sequences of the letters A, C, G and T or U")
    paired = str.maketrans("ACGTU", "UGCAA" if "U" in letters else "TGCAA")
    texts += [text.translate(paired)[::-1] for text in texts]
    sites = characters("".join(texts), len(texts))
    spelling = replace(spelling, letters=letters_of(sites))
    words, fitness = _pack(sites, spelling), np.tile(table.fitness, 2)
    _, rows, same = np.unique(keys_of(words), return_index=True, return_inverse=True)
    if (differs := fitness != fitness[rows][same]).any():
        row = int(differs.argmax())
        raise InputError(
            f"{quote_value(texts[row])} and its reverse complement differ in fitness; "
            "if a row stands for one strand, give --strands one"
        )
    noise = table.noise and table.noise.subset(rows % len(table))
    return Measurements(spelling, words[:, rows], fitness[rows], noise)


def _check_words(column: Column, texts: list[str], carriers: Carriers) -> None:
    """Refuse a word that is no mutation. A name is a locus only if it is combined with others."""
    has_positions = mutations.mostly_lists(column.sample)
    for word, rows in carriers.items():
        is_a_locus = mutations.NAME.fullmatch(word) and (
            not has_positions or (word in texts and len({texts[row] for row in rows}) > 1)
        )
        if not (mutations.parse(word) or is_a_locus):
            column.refuse(
                rows[0],
                "is not a list of mutations like the others; if it is the wild type give "
                "--wild-type, and if it is a name --separator",
            )
