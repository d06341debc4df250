"""Which columns hold the genotypes, and the genotype of each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gsgraph.errors import InputError
from gsgraph.formats.tables import sequences
from gsgraph.formats.tables.columns import GENOTYPE_NAME, Column, distinct, find
from gsgraph.formats.tables.loci import WILD_FLAG, allele, locus_columns, site_of, spelling_out
from gsgraph.problems.landscape import encoding, mutations
from gsgraph.problems.landscape.encoding import Array
from gsgraph.problems.landscape.measurements import Measurements, Packing
from gsgraph.problems.landscape.spelling import Sequences, Spelling
from gsgraph.text import pasteable, quoted

_NAME = re.compile(r"[^\W\d][\w.*'-]*|\d+[^\W\d][\w.*'-]*")


@dataclass(frozen=True)
class Choice:
    """Where the genotypes are: in a column of lists, in one of sequences, or in the loci."""

    lists: Column | None = None
    sequences: Column | None = None
    loci: Sequence[Column] = ()
    sure: bool = False
    """Whether the user or the file named them."""

    @property
    def columns(self) -> list[Column]:
        return [c for c in (self.lists, self.sequences, *self.loci) if c is not None]


@dataclass(frozen=True)
class Genotypes:
    spelling: Spelling
    words: Array
    """Packed, with a column for each row of the table."""
    columns: list[Column]

    def text(self, row: int) -> str:
        one = Measurements(self.spelling, self.words[:, [row]], np.zeros(1))
        return one.texts(np.arange(1))[0]


def choose(columns: list[Column], name: str | None, loci: Sequence[Column]) -> Choice:
    """The columns that are named, or else those that look like genotypes."""
    if loci:
        return Choice(loci=loci, sure=True)
    candidates = [find(columns, name)] if name else columns
    lists = _list_column(candidates, named=bool(name))
    others = [column for column in columns if column is not lists]
    if name:
        column = candidates[0] if lists is None else sequences.sequence_column(others)
    else:
        column = sequences.sequence_column(others)
    found = locus_columns([other for other in others if other is not column])

    def loci_suffice(rival: Column) -> bool:
        return not name and len(found) > 1 and distinct(found) >= distinct([rival])

    bits = column is not None and not name and not any(map(str.isalpha, "".join(column.sample)))
    if lists is not None and not bits and not loci_suffice(lists):
        return Choice(lists, column)
    if column is None:
        named = [c for c in others if GENOTYPE_NAME.fullmatch(c.name) and c not in found]
        texts = [c for c in named if not (found and c.is_numeric())]
        column = next(
            (c for c in texts if len(set(c.sample)) > 1), None if found else next(iter(named), None)
        )
    if column is None:
        return Choice(loci=_checked(found, [c for c in others if c not in found]))
    # Names of mutants, or numbers that a spreadsheet changed: the loci know better.
    even = len(found) < 2 or sequences.are_even(sequences.cleaned(column))
    meant = even and (
        bits or GENOTYPE_NAME.fullmatch(column.name) or len(column.cells[-1]) == len(found)
    )
    if not meant and loci_suffice(column):
        return Choice(loci=found)
    return Choice(sequences=column, loci=found, sure=bool(name))


def _checked(loci: list[Column], others: list[Column]) -> list[Column]:
    """A lone flag is never taken for the only locus while a column of text tells more apart."""
    if not loci:
        raise InputError("no genotypes were found; name their columns with --genotype or --locus")
    for column in others if len(loci) < 3 else []:
        if not column.is_numeric() and distinct([column]) > 2 * distinct(loci) - len(loci):
            flags = " ".join(f"--locus {pasteable(locus.name)}" for locus in loci)
            raise InputError(
                f"column {quoted(column.name)} may hold the genotypes, in a form that is not "
                f"known; give --genotype {pasteable(column.name)} to try it, or else {flags}"
            )
    return loci


def _list_column(columns: list[Column], *, named: bool) -> Column | None:
    """Of several, one with a known name, and proteins before DNA."""

    def listed(column: Column) -> int:
        filled = [cell for cell in column.sample if mutations.words(cell)]
        lists = sum(map(mutations.is_list, filled))
        if lists * 4 < 3 * len(filled) and (named or GENOTYPE_NAME.fullmatch(column.name)):
            lists = len(filled) * _are_names(filled, wild=len(filled) < len(column.sample))
        return lists * (lists * 4 >= 3 * len(filled))

    found = [column for column in columns if listed(column)]
    found.sort(
        key=lambda c: (not GENOTYPE_NAME.fullmatch(c.name), "nt" in re.split("[_ ]", c.name))
    )
    return found[0] if found else None


def _are_names(cells: list[str], *, wild: bool) -> bool:
    """Lists of plain names, such as `A, B`, in which names come back."""
    lists = list(map(mutations.words, set(cells)))
    names = [name for words in lists for name in words]
    combined = any(len(words) > 1 for words in lists) and len(set(names)) < len(names)
    return combined and all(map(_NAME.fullmatch, names)) and (wild or len(set(map(len, lists))) > 1)


def read_genotypes(choice: Choice, columns: list[Column], wild: str | None) -> Genotypes:
    if choice.lists is not None:
        return _from_lists(choice.lists, choice.sequences)
    if (column := choice.sequences) is None:
        named = used = list(choice.loci)
        sites = np.stack([site_of(locus, sure=choice.sure) for locus in named])
    else:
        sites = sequences.sites_of(column, sure=choice.sure)
        named = spelling_out(column, sites, list(choice.loci))
        used = [column, *named]
    names = tuple(locus.name for locus in named) or None
    spelling = Sequences(encoding.letters_of(sites), names, wild or _flagged(columns, sites))
    words = Packing(spelling).pack(encoding.sequence_columns(sites, spelling), sites.shape[1])
    return Genotypes(spelling, words, used)


def _flagged(columns: list[Column], sites: Array) -> str | None:
    """The one sequence that a column such as DiMSum's `WT` marks as the wild type."""
    for flag in (column for column in columns if WILD_FLAG.fullmatch(column.name)):
        true = [cell for cell in flag.counts if cell.upper() == "T" or allele(cell.upper()) == "1"]
        marked = np.unique(sites[:, flag.cells.is_in(true).to_numpy()], axis=1)
        if marked.shape[1] == 1:
            return "".join(map(chr, marked[:, 0].tolist()))
    return None


def _from_lists(column: Column, beside: Column | None) -> Genotypes:
    texts = column.cells.to_list()
    positioned = sum(map(mutations.is_list, column.sample)) * 4 >= 3 * sum(
        bool(mutations.words(x)) for x in column.sample
    )
    try:
        spelling = encoding.lists_of(texts, _reference(column, beside))
        for name in spelling.names:
            if not (mutations.parse(name) if positioned else _NAME.fullmatch(name)):
                row = next(i for i, text in enumerate(texts) if name in mutations.words(text))
                column.refuse(row, "is not a list of mutations like the others")
        words = Packing(spelling).pack(encoding.list_columns(texts, spelling), len(texts))
    except encoding.BadGenotype as fault:
        column.refuse(fault.row, fault.why)
    return Genotypes(
        spelling, words, [column, beside] if beside and spelling.reference else [column]
    )


def _reference(lists: Column, beside: Column | None) -> str | None:
    """The wild type's sequence, if undoing the mutations of some rows gives the same one."""
    found = set()
    for text, sequence in zip(lists.sample, [] if beside is None else beside.sample, strict=False):
        letters = list(sequence.upper())
        for mutation in map(mutations.parse, mutations.words(text)):
            if not mutation or letters[mutation.position - 1 : mutation.position] != [mutation.new]:
                break
            letters[mutation.position - 1] = mutation.old
        else:
            found.add("".join(letters))
    return found.pop() if len(found) == 1 else None
