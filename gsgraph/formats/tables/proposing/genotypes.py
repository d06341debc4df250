"""Which columns hold the genotypes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import Column, allele, are_even, distinct, find
from gsgraph.formats.tables.proposing import headings, sequences
from gsgraph.formats.tables.proposing.loci import looking_like_loci, spelling_out, without_flags
from gsgraph.formats.tables.reading import GenotypeColumns, Layout
from gsgraph.limits import check_size
from gsgraph.problems.landscape import mutations
from gsgraph.text import listing, pasteable, quoted

ROWS_FOR_A_SLIP = 7  # in fewer, a flag may well agree with a site in all rows but one


def genotype_columns(
    columns: list[Column], layout: Layout, prefix: str | None, options: Mapping[str, Any]
) -> GenotypeColumns:
    """Those that options name; else those that the file declares; else those that look so."""
    if names := options.get("locus"):
        return GenotypeColumns(loci=tuple(find(columns, x).name for x in names), declared=True)
    if layout.loci and "genotype" not in options:
        declared = tuple(column.name for column in columns if column.position < layout.loci)
        return GenotypeColumns(loci=declared, declared=True)
    if "genotype" in options:
        found = _named(find(columns, options["genotype"]), columns)
    else:
        found = _looked_for(columns)

    by_name = {column.name: column for column in columns}
    if found.lists is not None:
        return replace(found, prefix=_target(by_name[found.lists], prefix))
    flag = sequences.wild_flag(columns)
    found = replace(found, wild_flag=flag.name if flag else None)
    if found.sequences is None:
        return replace(found, both_strands=options.get("strands") == "both")
    column = by_name[found.sequences]
    other = (
        None if options.get("strands") == "one" else sequences.reverse_complement(column, columns)
    )
    return replace(
        found,
        width=sequences.lost_width(column),
        both_strands=other is not None or options.get("strands") == "both",
        reverse_complement=other.name if other else None,
    )


def _named(column: Column, columns: list[Column]) -> GenotypeColumns:
    others = [other for other in columns if other is not column]
    if _holds_lists(column, named=True):
        return _lists(column, sequences.sequence_column(others))
    return replace(_sequences(column, looking_like_loci(others), slips=0), declared=True)


def _looked_for(columns: list[Column]) -> GenotypeColumns:
    """Bits come before lists of mutations, those before other sequences, and loci last.

    But a known heading comes before an unknown one, and loci before mere names of mutants.
    """
    lists = _list_column(columns)
    others = [column for column in columns if column is not lists]
    column = sequences.sequence_column(others)
    loci = looking_like_loci([other for other in others if other is not column])
    check_size(len(loci))
    bits = column is not None and not any(map(str.isalpha, "".join(column.sample)))
    if lists and column and _rank(column) > _rank(lists) and not _is_known(lists):
        lists = None
    if lists and not (bits and column and _rank(column) >= _rank(lists)):
        if named := _loci_of(lists, loci):
            return GenotypeColumns(loci=tuple(locus.name for locus in named))
        if _is_known(lists) or len(loci) < 2 or distinct(loci) <= distinct([lists]):
            return _lists(lists, column)
    column = column if column and _is_known(column) else _by_heading(others, loci) or column
    if column is None:
        return _loci(loci, others)
    slips = 0 if len(column) < ROWS_FOR_A_SLIP else max(1, len(column.sample) // 20)
    found = _sequences(column, loci, slips)
    # Names of mutants, or numbers that a spreadsheet changed: the loci know better.
    if len(loci) > 1:
        meant = (bits or _is_known(column) or found.loci) and are_even(column.as_sequences())
        if not meant and distinct(loci) >= distinct([column]):
            return _loci(loci, others)
    if not _is_known(column):
        sequences.check_alone(column, others)
    return found


def _is_known(column: Column) -> bool:
    return bool(headings.GENOTYPE.fullmatch(column.heading))


def _rank(column: Column) -> tuple[bool, int]:
    return _is_known(column), len(set(column.sample))


def _loci_of(lists: Column, loci: list[Column]) -> list[Column]:
    """The loci that spell the same genotypes, if each mutation is an allele of one."""
    carriers, alleles = defaultdict(list), defaultdict(list)
    for row, cell in enumerate(lists.sample if len(loci) > 1 else []):
        for word in mutations.words(cell):
            carriers[word].append(row)
        letters = {change.new for change in map(mutations.parse, mutations.words(cell)) if change}
        for locus in loci:
            if (found := allele(locus.sample[row].upper())) == "1" or found in letters:
                alleles[locus, found].append(row)
    owners = {tuple(rows): locus for (locus, _), rows in reversed(alleles.items())}
    named = {owners.get(tuple(rows)) for rows in carriers.values()}
    return [] if None in named or len(named) < 2 else [locus for locus in loci if locus in named]


def _by_heading(columns: list[Column], loci: list[Column]) -> Column | None:
    """A column that is called the genotypes, even if it does not look it."""
    named = [column for column in columns if _is_known(column) and column not in loci]
    varied = [c for c in named if len(set(c.sample)) > 1 and not (loci and c.is_numeric())]
    return next(iter(varied or ([] if loci else named)), None)


def _lists(column: Column, beside: Column | None) -> GenotypeColumns:
    """Sequences beside the lists are used only if they show the mutations."""
    if beside and not mutations.reference(column.sample, beside.sample):
        beside = None
    return GenotypeColumns(lists=column.name, sequences=beside.name if beside else None)


def _sequences(column: Column, loci: list[Column], slips: int) -> GenotypeColumns:
    sample = [cell.upper() for cell in sequences.sample_of(column)]
    even = len(set(map(len, sample))) == 1 and len(sample[0]) <= len(loci)
    named = spelling_out(sample, loci, slips) if even else []
    return GenotypeColumns(sequences=column.name, loci=tuple(locus.name for locus in named))


def _loci(loci: list[Column], columns: list[Column]) -> GenotypeColumns:
    """A lone flag is never taken for the only locus while a column of text tells more apart."""
    if not loci:
        faults = "".join(f"; column {quoted(c.name)} {c.fault}" for c in columns if c.fault)
        raise InputError(
            f"no genotypes were found; name their columns with --genotype or --locus{faults}"
        )
    loci = list(filter(_is_known, loci))[:1] or without_flags(loci)
    for column in columns if len(loci) < 3 else []:
        if not column.is_numeric() and distinct([column]) > 2 * distinct(loci) - len(loci):
            flags = " ".join(f"--locus {pasteable(locus.name)}" for locus in loci)
            raise InputError(
                f"column {quoted(column.name)} may hold the genotypes, in a form that is not "
                f"known; give --genotype {pasteable(column.name)} to try it, or else {flags}"
            )
    return GenotypeColumns(loci=tuple(locus.name for locus in loci))


def _list_column(columns: list[Column]) -> Column | None:
    """Of several, one with a known heading, and proteins before DNA."""

    def merit(column: Column) -> tuple[bool, bool, int]:
        known, kinds = _rank(column)
        return known, "nt" not in re.split("[_ ]", column.heading.lower()), 0 if known else kinds

    return max((c for c in columns if _holds_lists(c, named=_is_known(c))), key=merit, default=None)


def _holds_lists(column: Column, *, named: bool) -> bool:
    """Mutations with positions; or, under a heading that says so, plain names that come back."""
    if not any(map(str.isalpha, "".join(column.sample))):
        return False
    filled = [cell for cell in column.sample if mutations.words(cell)]
    if filled and mutations.mostly_lists(filled):
        return True
    lists = list(map(mutations.words, set(filled))) if named else []
    names = [name for words in lists for name in words]
    combined = any(len(words) > 1 for words in lists) and len(set(names)) < len(names)
    varied = len(filled) < len(column.sample) or len(set(map(len, lists))) > 1
    return combined and varied and all(map(mutations.NAME.fullmatch, names))


def _target(lists: Column, prefix: str | None) -> str | None:
    """HGVS may name a target before each variant. Two targets are two landscapes."""
    targets = lists.cells.str.extract(mutations.TARGET).drop_nulls().unique(maintain_order=True)
    if prefix in targets.to_list() or (prefix is None and len(targets) < 2):
        return prefix
    if prefix is not None:
        raise InputError(f"--where: no variant has the prefix {quoted(prefix)}")
    raise InputError(
        f"column {quoted(lists.name)} has variants of the targets {listing(targets)}; "
        f"choose one, as with --where {pasteable('prefix=' + targets[0])}"
    )


def has_summary_row(columns: list[Column], genotypes: GenotypeColumns) -> bool:
    """A first row with no genotype. Where blank is an allele, other rows are blank too."""
    names = set(genotypes.names)
    used = [column for column in columns if column.name in names]
    if genotypes.lists or any(column.sample[0] for column in used):
        return False
    return all(c.counts[""] == 1 for c in used) and max(len(c.counts) for c in used) > 2
