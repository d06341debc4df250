"""What parts the cells of a text."""

import csv
import re
from collections.abc import Sequence
from itertools import dropwhile

from gsgraph.formats.tables.columns import NUMBER_LIKE
from gsgraph.formats.tables.reading import DELIMITERS

_LOOKED_AT = 5000  # characters of a line


def delimiter_of(head: Sequence[str]) -> str:
    """The mark that parts most lines, sets numbers apart, and parts a header too.

    Among equals the comma comes late, since it may be a decimal mark.
    """
    if head and (stated := re.fullmatch(r"sep=([\t;|, ])\r?\n?", head[0])):
        return stated[1]
    lines = [line.strip("\r\n")[:_LOOKED_AT] for line in head if line.strip()]
    lines = list(dropwhile(lambda line: line.startswith("#"), lines)) or lines
    split = {mark: _parted(lines, mark) for mark in DELIMITERS.values()}
    most = max(map(len, split.values()))

    def merit(mark: str) -> tuple[bool, ...]:
        rows = split[mark]
        numbers = [any(NUMBER_LIKE.fullmatch(cell.strip()) for cell in row) for row in rows]
        common = bool(rows) and (2 * len(rows) > len(lines) or len(rows) == most)
        return common, 2 * sum(numbers) >= len(rows), not all(numbers)

    return max(split, key=merit)


def _parted(lines: Sequence[str], mark: str) -> list[list[str]]:
    rows = (next(csv.reader([line], delimiter=mark, skipinitialspace=True)) for line in lines)
    return [row for row in rows if len(row) > 1]
