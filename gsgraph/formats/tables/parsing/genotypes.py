"""The genotype of each row."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from gsgraph.errors import InputError, warn
from gsgraph.formats.tables.columns import Column, allele
from gsgraph.formats.tables.parsing.loci import check_agreement, site_of
from gsgraph.formats.tables.parsing.sequences import sites_of
from gsgraph.formats.tables.reading import GenotypeColumns
from gsgraph.limits import check_size
from gsgraph.problems.landscape import encoding, mutations
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.landscape.measurements import Measurements, Packing, keys_of
from gsgraph.problems.landscape.spelling import Sequences, Spelling
from gsgraph.text import quoted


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
    column = None if chosen.sequences is None else columns[chosen.sequences]
    if chosen.lists is not None:
        return _from_lists(columns[chosen.lists], column)
    loci = [columns[name] for name in chosen.loci]
    if column is None:
        check_size(len(loci))
        sites = np.stack([site_of(locus, declared=chosen.declared) for locus in loci])
    else:
        sites = sites_of(column, chosen)
        check_agreement(column, sites, loci)
    if not wild and chosen.wild_flag is not None:
        wild = _flagged(columns[chosen.wild_flag], sites)
    spelling = Sequences(encoding.letters_of(sites), chosen.loci or None, wild)
    return RowGenotypes(spelling, _packed(sites, spelling), loci[0] if column is None else column)


def _packed(sites: Array, spelling: Sequences) -> Array:
    return Packing(spelling).pack(encoding.sequence_columns(sites, spelling), sites.shape[1])


def _flagged(flag: Column, sites: Array) -> str | None:
    """The one sequence that the column marks, if it marks just one."""
    true = [cell for cell in flag.counts if cell.upper() == "T" or allele(cell.upper()) == "1"]
    marked = np.unique(sites[:, flag.cells.is_in(true).to_numpy()], axis=1)
    return "".join(map(chr, marked[:, 0].tolist())) if marked.shape[1] == 1 else None


def _from_lists(column: Column, beside: Column | None) -> RowGenotypes:
    texts = column.cells.to_list()
    positioned = mutations.mostly_lists(column.sample)
    reference = None if beside is None else mutations.reference(column.sample, beside.sample)
    try:
        spelling = encoding.lists_of(texts, reference)
        for name in spelling.names:
            if not (mutations.parse(name) if positioned else mutations.NAME.fullmatch(name)):
                row = next(i for i, text in enumerate(texts) if name in mutations.words(text))
                column.refuse(row, "is not a list of mutations like the others")
        words = Packing(spelling).pack(encoding.list_columns(texts, spelling), len(texts))
    except encoding.BadGenotype as fault:
        column.refuse(fault.row, fault.why)
    if not positioned:
        _warn_of_rivals(spelling.names)
    return RowGenotypes(spelling, words, column)


def _warn_of_rivals(names: Iterable[str]) -> None:
    """In SA108D the first letter may stand for a substitution, or for serine in chain A."""
    by_stem: dict[str, str] = {}
    for name in (name for name in names if re.fullmatch("[A-Z]{2,}[0-9]+[A-Z*]", name)):
        if (other := by_stem.setdefault(name[:-1], name)) != name:
            warn(
                f"{other} and {name} are read as names, and so as two loci; if they change one "
                "site, write each mutation as one letter, a position and a letter, as in K3R"
            )
            return


def with_other_strand(table: Measurements) -> Measurements:
    """Each sequence gives its fitness to its reverse complement too."""
    spelling, texts = table.spelling, table.texts(np.arange(len(table)))
    letters = "".join("".join(site) for site in spelling.alleles)
    if not isinstance(spelling, Sequences) or letters.strip("ACGTU"):
        raise InputError("--strands both takes sequences of the letters A, C, G and T or U")
    paired = str.maketrans("ACGTU", "UGCAA" if "U" in letters else "TGCAA")
    texts += [text.translate(paired)[::-1] for text in texts]
    sites = encoding.characters("".join(texts), len(texts))
    spelling = Sequences(encoding.letters_of(sites), spelling.loci, spelling.wild)
    words, fitness = _packed(sites, spelling), np.tile(table.fitness, 2)
    _, rows, same = np.unique(keys_of(words), return_index=True, return_inverse=True)
    for row in np.flatnonzero(fitness != fitness[rows][same])[:1].tolist():
        raise InputError(
            f"{quoted(texts[row])} and its reverse complement differ in fitness; "
            "if a row stands for one strand, give --strands one"
        )
    noise = table.noise and table.noise.only(rows % len(table))
    return Measurements(spelling, words[:, rows], fitness[rows], noise)
