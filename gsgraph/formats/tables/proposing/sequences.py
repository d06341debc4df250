"""Which column holds sequences, and what else its rows say."""

import re
from collections import Counter

from gsgraph.errors import InputError
from gsgraph.formats.tables.columns import WRAPPING, Column
from gsgraph.formats.tables.proposing import headings
from gsgraph.text import listing

_PAIRED = str.maketrans("ACGTU", "TGCAA")
_LOOKED_AT = 300  # rows, where each costs the square of its length


def sample_of(column: Column) -> list[str]:
    return [re.sub(WRAPPING, "", cell) for cell in column.sample]


def sequence_column(columns: list[Column]) -> Column | None:
    """The first with a known heading; else the one whose sequences are most like a landscape's."""
    found = list(filter(_holds_sequences, columns))
    named = [column for column in found if headings.GENOTYPE.fullmatch(column.heading)]
    return named[0] if named else max(found, key=_merit, default=None)


def check_alone(chosen: Column, columns: list[Column]) -> None:
    """Ask, if another column could be the genotypes just as well and would give other steps."""
    rivals = [c for c in columns if _holds_sequences(c) and _merit(c) == _merit(chosen)]
    if len({_sites(column) for column in rivals}) > 1:
        names = listing(column.name for column in rivals)
        raise InputError(
            f"the genotypes could be any of the columns {names}; choose with --genotype"
        )


def _holds_sequences(column: Column) -> bool:
    cells = sample_of(column)
    length = Counter(map(len, cells)).most_common(1)[0][0]
    bits = sum(bool(cell) and not cell.strip("01") for cell in cells)
    even = [cell for cell in cells if len(cell) == length]
    letters = sum(re.sub("[*_-]", "A", cell).isalpha() for cell in even)
    digits = sum(map(str.isdecimal, even)) if any(cell[:1] == "0" for cell in even) else 0
    if headings.TAG.fullmatch(column.heading):
        letters = digits = 0
    fitting = max(bits, letters, digits)
    return length > 1 and fitting * 4 >= len(cells) * 3 and len(set(cells)) > 2


def _merit(column: Column) -> tuple[bool, int]:
    """Genotypes have neighbours that differ at one site. Barcodes and words hardly do."""
    cells = list(dict.fromkeys(column.cells.head(_LOOKED_AT)))
    shadows = Counter(hash((i, x[:i], x[i + 1 :])) for x in cells for i in range(len(x)))
    near = sum(times for times in shadows.values() if times > 1)
    return near >= len(cells), len(set(column.sample))


def _sites(column: Column) -> frozenset[tuple[int, ...]]:
    """How each varying site divides the rows, whatever its letters and its place."""
    sites = zip(*sample_of(column), strict=False)
    return frozenset(tuple(map(site.index, site)) for site in sites if len(set(site)) > 1)


def lost_width(column: Column) -> int | None:
    """The length of the longest, if a spreadsheet has taken the leading zeros of bits."""
    lengths = column.cells.str.len_chars()
    if lengths.min() == lengths.max():
        return None
    strings = column.as_sequences()
    lengths = strings.str.len_chars()
    eaten = strings.str.contains("^(0|1[01]*)$").all() and lengths.min() != lengths.max()
    return int(lengths.sort()[-1]) if eaten else None


def reverse_complement(column: Column, others: list[Column]) -> Column | None:
    """The column that holds the other strand of each row, if that has no row of its own."""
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
    """Such as DiMSum's `WT`."""
    return next((c for c in columns if headings.WILD_FLAG.fullmatch(c.heading)), None)
