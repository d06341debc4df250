"""Guesses at which columns hold the genotypes. They are made only where no option says."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby
from math import comb, prod

from gsgraph.core.errors import InputError
from gsgraph.core.limits import check_size
from gsgraph.core.parsed_options import TableOptions
from gsgraph.core.text import format_choices, quote_value, shell_quote
from gsgraph.landscapes import mutations
from gsgraph.landscapes.io import headings
from gsgraph.landscapes.io.cells import (
    MOST_ALLELES,
    WRAPPING,
    Column,
    GenotypeColumns,
    TableLayout,
    allele,
    are_aligned,
    count_distinct,
    find_column,
)
from gsgraph.landscapes.io.list_guesses import guess_syntax

# --- Which column holds sequences, and what else its rows say.

_PAIRED = str.maketrans("ACGTU", "TGCAA")
_ROWS_LOOKED_AT = 300  # rows, where each costs the square of its length


def sample_of(column: Column) -> list[str]:
    return [re.sub(WRAPPING, "", cell) for cell in column.sample]


def sequence_column(columns: list[Column]) -> Column | None:
    """Return the first column of sequences with a known heading, or else the likeliest one."""
    candidates = list(filter(_holds_sequences, columns))
    named = [column for column in candidates if headings.GENOTYPE.fullmatch(column.heading)]
    return named[0] if named else max(candidates, key=_sequence_score, default=None)


def check_no_rival(chosen: Column, columns: list[Column]) -> None:
    """Ask, if another column could be the genotypes just as well and would give other steps."""
    rivals = [
        c for c in columns if _holds_sequences(c) and _sequence_score(c) == _sequence_score(chosen)
    ]
    if len({_site_patterns(column) for column in rivals}) > 1:
        names = format_choices(column.name for column in rivals)
        raise InputError(
            f"the genotypes could be any of the columns {names}; choose with --genotype"
        )


def _holds_sequences(column: Column) -> bool:
    """Return whether three in four cells are bits, or letters or digits of the usual length."""
    cells = sample_of(column)
    [(usual_length, _)] = Counter(map(len, cells)).most_common(1)
    if usual_length < 2 or len(set(cells)) <= 2:
        return False
    fitting = sum(bool(cell) and not cell.strip("01") for cell in cells)
    if not headings.TAG.fullmatch(column.heading):
        aligned = [cell for cell in cells if len(cell) == usual_length]
        fitting = max(fitting, sum(re.sub("[*_-]", "A", cell).isalpha() for cell in aligned))
        if any(cell.startswith("0") for cell in aligned):  # else digits are just numbers
            fitting = max(fitting, sum(map(str.isdecimal, aligned)))
    return fitting >= 0.75 * len(cells)


def _sequence_score(column: Column) -> tuple[bool, int]:
    """Rank a column by whether its cells have neighbours, as genotypes do and barcodes do not."""
    cells = list(dict.fromkeys(column.cells.head(_ROWS_LOOKED_AT)))
    shadows = Counter(hash((i, x[:i], x[i + 1 :])) for x in cells for i in range(len(x)))
    near = sum(times for times in shadows.values() if times > 1)
    return near >= len(cells), len(set(column.sample))


def _site_patterns(column: Column) -> frozenset[tuple[int, ...]]:
    """Return how each varying site divides the rows, whatever its letters and its place."""
    sites = zip(*sample_of(column), strict=False)
    return frozenset(tuple(map(site.index, site)) for site in sites if len(set(site)) > 1)


def lost_width(column: Column) -> int | None:
    """Return the length of the longest bits, if a spreadsheet has taken their leading zeros."""
    lengths = column.cells.str.len_chars()
    if lengths.min() == lengths.max():
        return None
    strings = column.as_sequences()
    lengths = strings.str.len_chars()
    eaten = strings.str.contains("^(0|1[01]*)$").all() and lengths.min() != lengths.max()
    return int(lengths.sort()[-1]) if eaten else None


def reverse_complement(column: Column, others: list[Column]) -> Column | None:
    """Return the column with the other strand of each row, if those have no rows of their own."""
    sample = [cell.upper() for cell in column.sample]
    if "".join(sample).strip("ACGTU"):
        return None
    turned = [cell.translate(_PAIRED)[::-1] for cell in sample]
    for other in others:
        if [cell.upper().replace("U", "T") for cell in other.sample] == turned != sample:
            listed = other.cells.is_in(column.cells.implode()) & (other.cells != column.cells)
            return None if 2 * listed.sum() > len(column) else other
    return None


def wild_flag(columns: list[Column]) -> Column | None:
    """Return the column that marks the wild type, such as DiMSum's `WT`."""
    return next((c for c in columns if headings.WILD_FLAG.fullmatch(c.heading)), None)


# --- Which columns are loci, and which are flags that only look like them.

MOST_SUBSETS = 300
_TRUTH = {"TRUE", "FALSE", "YES", "NO", ""}


def possible_loci(columns: list[Column]) -> list[Column]:
    """Return the columns whose cells look like the alleles of one locus."""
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

    loci = list(filter(is_locus, columns))
    headed = [column for column in loci if not headings.INDEX.fullmatch(column.heading)]
    return headed or loci


def _family(column: Column) -> str:
    """Return what headings such as pos1 and pos2, A and B, or K3 and T5S have in common."""
    if re.fullmatch(r"[A-Z](-?[0-9]+[A-Z]?)?", column.heading):
        return "residue"
    return re.sub("[0-9]+", "#", column.name)


def without_flags(loci: list[Column]) -> list[Column]:
    """Drop the columns that tell no more rows apart, and differ in style, place or number."""
    spelled = [column for column in loci if _style(column) != "truth"]
    loci = spelled if len(spelled) > 1 else loci
    genotypes = count_distinct(loci) if len(loci) > 2 else 0
    for subsets in _groups_by_style(loci), _adjacent_runs(loci):
        longest = max(subsets, key=len, default=loci)
        if 1 < len(longest) < len(loci) and count_distinct(longest) == genotypes:
            loci = longest

    complete = [
        subset
        for subset in _complete_subsets(loci, genotypes)
        if count_distinct(subset) == genotypes
    ]
    if len(complete) > 1:
        flags = " ".join(f"--locus {shell_quote(column.name)}" for column in complete[0])
        raise InputError(
            f"of the columns {format_choices(c.name for c in loci)}, "
            "some may be flags, since fewer "
            f"tell all rows apart; name the loci, as with {flags}"
        )
    return complete[0] if complete else loci


def _style(column: Column) -> str:
    """Say how a locus spells its alleles: as truth values, as letters, or as other marks."""
    cells = set(column.in_one_case().values())
    if cells <= _TRUTH:
        return "truth"
    return "letters" if 2 * sum(map(str.isalpha, cells)) > len(cells) else "marks"


def _groups_by_style(loci: list[Column]) -> list[list[Column]]:
    return [list(alike) for _, alike in groupby(sorted(loci, key=_style), _style)]


def _adjacent_runs(loci: list[Column]) -> list[list[Column]]:
    runs = groupby(enumerate(loci), lambda pair: pair[1].position - pair[0])
    return [[column for _, column in run] for _, run in runs]


def _complete_subsets(loci: list[Column], genotypes: int) -> Iterator[list[Column]]:
    """Yield the proper subsets of columns whose alleles combine into just so many genotypes."""
    if genotypes < 4:
        return
    alleles = {column: len(set(column.in_one_case().values())) for column in loci}
    for size in range(len(loci) - 1, 1, -1):
        if comb(len(loci), size) > MOST_SUBSETS:
            return
        for subset in combinations(loci, size):
            if prod(alleles[column] for column in subset) == genotypes:
                yield list(subset)


def loci_of_sites(sequences: list[str], loci: list[Column], slips: int) -> list[Column]:
    """Return the locus of each site of some sequences, if each has one that mostly agrees.

    A locus may code letters as 0 and 1, so what is compared is which rows agree with the first.
    """

    def pattern(cells: list[str] | tuple[str, ...]) -> int:
        return int("".join("1" if cell == cells[0] else "0" for cell in cells), 2)

    spare = {
        column: pattern([allele(x.upper(), numbered=True) or x for x in column.sample])
        for column in loci
    }
    matched = []
    for site in map(pattern, zip(*sequences, strict=False)):
        wrong = {column: (site ^ other).bit_count() for column, other in spare.items()}
        best = min(wrong, key=wrong.__getitem__, default=None)
        if best is None or (slips := slips - wrong[best]) < 0:
            return []
        matched.append(best)
        del spare[best]
    return matched


# --- Which columns hold the genotypes.

ROWS_FOR_A_SLIP = 7  # in fewer, a flag may well agree with a site in all rows but one


def genotype_columns(
    columns: list[Column], layout: TableLayout, prefix: str | None, options: TableOptions
) -> GenotypeColumns:
    """Take the columns that options name, else those the file declares, or else guess."""
    chosen = _choose_genotypes(columns, layout, prefix, options)
    if chosen.lists and options.sites is not None:
        raise InputError(
            "--sites is for sequences or loci, and the genotypes are lists of mutations"
        )
    if not chosen.lists and options.separator is not None:
        raise InputError(
            "--separator is for lists of mutations, and the genotypes are sequences or loci"
        )
    if chosen.lists is not None:
        return replace(chosen, split=guess_syntax(find_column(columns, chosen.lists), options))
    return replace(chosen, sites=_parse_sites(options.sites or ()))


def _parse_sites(given: str | Sequence[str | int]) -> tuple[str, ...]:
    """Read the value of `--sites`, where `3-5` stands for 3, 4 and 5."""
    sites: list[str] = []
    for name in map(str, given.split(",") if isinstance(given, str) else given):
        if span := re.fullmatch(r" *([0-9]{1,5})-([0-9]{1,5}) *", name):
            sites += map(str, range(int(span[1]), int(span[2]) + 1))
        else:
            sites.append(name.strip())
    if not all(sites) or len(set(sites)) < len(sites):
        raise InputError("--sites must give each site a number or a name of its own")
    return tuple(sites)


def _choose_genotypes(
    columns: list[Column], layout: TableLayout, prefix: str | None, options: TableOptions
) -> GenotypeColumns:
    """Return the columns of the genotypes: as the options or the layout say, or else by guess."""
    if options.locus:
        named = tuple(find_column(columns, name).name for name in options.locus)
        return GenotypeColumns(loci=named, declared=True)
    if layout.loci and options.genotype is None:
        declared = tuple(column.name for column in columns if column.position < layout.loci)
        return GenotypeColumns(loci=declared, declared=True)
    headed = [column.name for column in columns if _has_genotype_heading(column)]
    if options.separator is not None and (options.genotype is not None or len(headed) == 1):
        chosen = GenotypeColumns(lists=find_column(columns, options.genotype or headed[0]).name)
    elif options.genotype is not None:
        chosen = _read_named_column(find_column(columns, options.genotype), columns)
    else:
        chosen = _guess_genotypes(columns)
    return _with_details(chosen, columns, prefix, options)


def _with_details(
    chosen: GenotypeColumns, columns: list[Column], prefix: str | None, options: TableOptions
) -> GenotypeColumns:
    """Add what else the table says: an HGVS target, a flag of the wild type, or a second strand."""
    by_name = {column.name: column for column in columns}
    if chosen.lists is not None:
        return replace(chosen, prefix=_hgvs_target(by_name[chosen.lists], prefix))
    flag = wild_flag(columns)
    chosen = replace(chosen, wild_flag=flag.name if flag else None)
    if chosen.sequences is None:
        return replace(chosen, both_strands=options.strands == "both")
    sequences = by_name[chosen.sequences]
    other_strand = None if options.strands == "one" else reverse_complement(sequences, columns)
    return replace(
        chosen,
        width=lost_width(sequences),
        both_strands=other_strand is not None or options.strands == "both",
        reverse_complement=other_strand.name if other_strand else None,
    )


def _read_named_column(column: Column, columns: list[Column]) -> GenotypeColumns:
    others = [other for other in columns if other is not column]
    if _holds_lists(column, named=True):
        return _as_lists(column, sequence_column(others))
    return replace(_as_sequences(column, possible_loci(others), slips=0), declared=True)


def _guess_genotypes(columns: list[Column]) -> GenotypeColumns:
    """Prefer bits, then lists of mutations, then other sequences, and last loci.

    But a known heading comes before an unknown one, and loci before mere names of mutants.
    """
    lists = _list_column(columns)
    others = [column for column in columns if column is not lists]
    sequences = sequence_column(others)
    loci = possible_loci([column for column in others if column is not sequences])
    check_size(len(loci))
    are_bits = sequences is not None and not any(map(str.isalpha, "".join(sequences.sample)))

    if lists and not (sequences and _beats_lists(sequences, lists, are_bits=are_bits)):
        if named := _loci_of(lists, loci):
            return GenotypeColumns(loci=tuple(locus.name for locus in named))
        loci_say_more = len(loci) > 1 and count_distinct(loci) > count_distinct([lists])
        if _has_genotype_heading(lists) or not loci_say_more:
            return _as_lists(lists, sequences)

    if not (sequences and _has_genotype_heading(sequences)):
        sequences = _by_heading(others, loci) or sequences
    if sequences is None:
        return _as_loci(loci, others)
    slips = 0 if len(sequences) < ROWS_FOR_A_SLIP else max(1, len(sequences.sample) // 20)
    chosen = _as_sequences(sequences, loci, slips)
    # Names of mutants, or numbers that a spreadsheet changed: the loci know better.
    if len(loci) > 1:
        looks_meant = are_bits or _has_genotype_heading(sequences) or chosen.loci
        is_trusted = looks_meant and are_aligned(sequences.as_sequences())
        if not is_trusted and count_distinct(loci) >= count_distinct([sequences]):
            return _as_loci(loci, others)
    if not _has_genotype_heading(sequences):
        check_no_rival(sequences, others)
    return chosen


def _beats_lists(sequences: Column, lists: Column, *, are_bits: bool) -> bool:
    """Return whether a column of sequences is to be read, and not one of lists of mutations."""
    if are_bits:
        return _rank(sequences) >= _rank(lists)
    return _rank(sequences) > _rank(lists) and not _has_genotype_heading(lists)


def _has_genotype_heading(column: Column) -> bool:
    return bool(headings.GENOTYPE.fullmatch(column.heading))


def _rank(column: Column) -> tuple[bool, int]:
    return _has_genotype_heading(column), len(set(column.sample))


def _loci_of(lists: Column, loci: list[Column]) -> list[Column]:
    """Return the loci that spell the same genotypes, if each mutation is an allele of one."""
    carriers, alleles = defaultdict(list), defaultdict(list)
    for row, cell in enumerate(lists.sample if len(loci) > 1 else []):
        for word in mutations.words(cell):
            carriers[word].append(row)
        letters = {change.new for change in map(mutations.parse, mutations.words(cell)) if change}
        for locus in loci:
            if (letter := allele(locus.sample[row].upper())) == "1" or letter in letters:
                alleles[locus, letter].append(row)
    owners = {tuple(rows): locus for (locus, _), rows in reversed(alleles.items())}
    named = {owners.get(tuple(rows)) for rows in carriers.values()}
    return [] if None in named or len(named) < 2 else [locus for locus in loci if locus in named]


def _by_heading(columns: list[Column], loci: list[Column]) -> Column | None:
    """Return a column whose heading says genotypes, even if its cells do not look like them."""
    named = [column for column in columns if _has_genotype_heading(column) and column not in loci]
    varied = [c for c in named if len(set(c.sample)) > 1 and not (loci and c.is_numeric())]
    return next(iter(varied or ([] if loci else named)), None)


def _as_lists(column: Column, beside: Column | None) -> GenotypeColumns:
    """Read a column as lists. Sequences beside it are used only if they show the mutations."""
    if beside and not mutations.infer_wild_sequence(column.sample, beside.sample):
        beside = None
    return GenotypeColumns(lists=column.name, sequences=beside.name if beside else None)


def _as_sequences(column: Column, loci: list[Column], slips: int) -> GenotypeColumns:
    """Take a column for sequences, with the loci that name its sites if there are such."""
    sample = [cell.upper() for cell in sample_of(column)]
    even = len(set(map(len, sample))) == 1 and len(sample[0]) <= len(loci)
    named = loci_of_sites(sample, loci, slips) if even else []
    return GenotypeColumns(sequences=column.name, loci=tuple(locus.name for locus in named))


def _as_loci(loci: list[Column], columns: list[Column]) -> GenotypeColumns:
    """Read columns as loci, but never a lone flag while a column of text tells more rows apart."""
    if not loci:
        faults = "".join(f"; column {quote_value(c.name)} {c.fault}" for c in columns if c.fault)
        raise InputError(
            f"no genotypes were found; name their columns with --genotype or --locus{faults}"
        )
    loci = list(filter(_has_genotype_heading, loci))[:1] or without_flags(loci)
    for column in columns:
        is_rival = len(loci) < 3 and not column.is_numeric()
        if is_rival and count_distinct([column]) > 2 * count_distinct(loci) - len(loci):
            flags = " ".join(f"--locus {shell_quote(locus.name)}" for locus in loci)
            raise InputError(
                f"column {quote_value(column.name)} may hold the genotypes, in a form that is not "
                f"known; give --genotype {shell_quote(column.name)} to try it, or else {flags}"
            )
    return GenotypeColumns(loci=tuple(locus.name for locus in loci))


def _list_column(columns: list[Column]) -> Column | None:
    """Return a column of lists of mutations: one with a known heading, and protein before DNA."""

    def merit(column: Column) -> tuple[bool, bool, int]:
        known, kinds = _rank(column)
        return known, "nt" not in re.split("[_ ]", column.heading.lower()), 0 if known else kinds

    return max(
        (c for c in columns if _holds_lists(c, named=_has_genotype_heading(c))),
        key=merit,
        default=None,
    )


def _holds_lists(column: Column, *, named: bool) -> bool:
    """Return whether cells list mutations, or under a `named` heading names that recur."""
    if not any(map(str.isalpha, "".join(column.sample))):
        return False
    filled = [cell for cell in column.sample if mutations.words(cell)]
    if filled and mutations.mostly_lists(filled):
        return True
    if not named:
        return False
    lists = list(map(mutations.words, set(filled)))
    names = [name for words in lists for name in words]
    names_combine = any(len(words) > 1 for words in lists) and len(set(names)) < len(names)
    lengths_vary = len(filled) < len(column.sample) or len(set(map(len, lists))) > 1
    return (
        names_combine
        and lengths_vary
        and all(x.isdecimal() or mutations.NAME.fullmatch(x) or mutations.parse(x) for x in names)
    )


def _hgvs_target(lists: Column, prefix: str | None) -> str | None:
    """Return the HGVS target to keep. Two targets are two landscapes, unless a row has both."""
    if any(mutations.targets_in(cell)[1:] for cell in lists.sample):
        return prefix
    targets = lists.cells.str.extract(mutations.TARGET).drop_nulls().unique(maintain_order=True)
    if prefix in targets.to_list() or (prefix is None and len(targets) < 2):
        return prefix
    if prefix is not None:
        raise InputError(f"--where: no variant has the prefix {quote_value(prefix)}")
    raise InputError(
        f"column {quote_value(lists.name)} has variants of the targets {format_choices(targets)}; "
        f"choose one, as with --where {shell_quote('prefix=' + targets[0])}"
    )


def has_summary_row(columns: list[Column], genotypes: GenotypeColumns) -> bool:
    """Return whether only the first row has no genotype, so that it sums up the others."""
    names = set(genotypes.names)
    used = [column for column in columns if column.name in names]
    if genotypes.lists or any(column.sample[0] for column in used):
        return False
    return all(c.counts[""] == 1 for c in used) and max(len(c.counts) for c in used) > 2
