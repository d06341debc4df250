"""Files of typed states, one on each line, for any kind of instance."""

import csv
import re
from contextlib import suppress
from typing import Any

from gsgraph.core.errors import InputError, located, warn, within
from gsgraph.core.files import (
    Location,
    file_label,
    read_text,
)
from gsgraph.core.instance import Instance
from gsgraph.core.limits import check_size
from gsgraph.core.parsed_options import InstanceOptions
from gsgraph.core.text import did_you_mean, quote_value
from gsgraph.core.values import parse_whole_number, split_words, strip_padding
from gsgraph.genomes.model import Genomes

# A spreadsheet's error value is a fault in a state, not a comment that would hide the line.
_COMMENT = re.compile(r"""(?:^\s*["']?|\s)#(?!N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!).*""")
_STATE_COLUMN = re.compile(
    r"(?i)(forbidden|lethal)?[ _]?(state|set|genotype|sequence|permutation|(gene[ _])?order)s?"
)
_HEADER_LINES = 5


def read_states(location: Location, instance: Instance[Any], options: InstanceOptions) -> list[Any]:
    """Read the states in a file, passing over blank lines, `#` comments and a header."""
    with located(file_label(location)):
        text = read_text(location, options.encoding).replace("\r\n", "\n").replace("\r", "\n")
        if isinstance(instance, Genomes):
            from gsgraph.genomes.io.instances import forbidden_in

            if (genomes := forbidden_in(text, location, instance, options.genomes)) is not None:
                return genomes
        check_size(instance.width, text.count("\n"))
        lines = _lines_of_states(text, file_label(location), instance)
        among_bits = any(instance.is_bit_string(line) for _, line in lines)
        states = []
        for number, line in lines:
            try:
                states.append(instance.parse(line, options.notation, among_bits=among_bits))
            except InputError as error:
                raise within(error, f"line {number}, {quote_value(line.strip())}") from None
        return states


def _lines_of_states(text: str, file: str, instance: Instance[Any]) -> list[tuple[int, str]]:
    """Return the text of each state with its line's number, and warn of all that is passed over."""
    uncommented = (_COMMENT.sub("", line) if "#" in line else line for line in text.split("\n"))
    lines = [(n, line) for n, line in enumerate(uncommented, 1) if line.strip().strip(',;" \t')]
    among_bits = any(instance.is_bit_string(line) for _, line in lines)
    header = ""
    for _ in range(_HEADER_LINES):
        if lines and _is_header(lines[0][1], instance, among_bits):
            number, header = lines.pop(0)
            warn(f"{file}: line {number}, {quote_value(header)}, is taken as a header")
    if not lines:
        warn(f"{file} lists no states, so it forbids nothing")
    if states := _state_columns(header, [line for _, line in lines], instance):
        warn(f"{file}: only some of its columns hold states; the rest are not read")
        return [(number, state) for (number, _), state in zip(lines, states, strict=True)]
    return lines


def _state_columns(header: str, lines: list[str], instance: Instance[Any]) -> list[str] | None:
    """Return the state of each line, if the file is a table that has other columns too."""
    delimiter = next((mark for mark in "\t;," if mark in header), None)
    if delimiter is None or not lines:
        return None
    try:
        heads, *rows = (next(csv.reader([line], delimiter=delimiter)) for line in [header, *lines])
    except csv.Error:
        return None
    if any(len(row) != len(heads) for row in rows):
        return None
    names = instance.vocabulary

    def is_remark(column: int) -> bool:
        cells = {row[column].strip() for row in rows} - {""}
        return bool(cells) and all(_is_header(cell, instance, False) for cell in cells)

    kept = [i for i, head in enumerate(heads) if _STATE_COLUMN.fullmatch(head.strip())]
    if len(kept) != 1 or heads[kept[0]] in names:
        # Names that are all misspelt look like remarks, so beside names nothing is left out.
        kept = [i for i in range(len(heads)) if names or not is_remark(i)]
    if not any(row[i].strip() for row in rows for i in range(len(heads)) if i not in kept):
        return None
    return [",".join(row[i] for i in kept) for row in rows]


def _is_header(line: str, instance: Instance[Any], above_bits: bool) -> bool:
    """Return whether a line of words is surely no attempt at a state."""
    line, names = strip_padding(line), instance.vocabulary
    if line[:1] in "([{<⟨" or line.startswith(("Permutation(", "set()")) or line in ("Ø", "ø"):
        return False
    cells = split_words(line, names)
    if above_bits and len(cells) > 1 and cells == list(names):
        return True  # the labels, as the heads of columns of 0 and 1
    if not any(map(str.isalpha, line)) or line in names:
        return False
    with suppress(InputError):
        instance.parse(line)
        return False
    cells = cells[:50]
    like_items = sum(
        parse_whole_number(word) is not None or bool(did_you_mean(word, names)) for word in cells
    )
    if not names and cells[0].isalpha() and len(cells[0]) > 3:  # a title such as "Table 1"
        return 2 * like_items <= len(cells)
    return 2 * like_items < len(cells)


def forbidden_states(instance: Instance[Any], options: InstanceOptions) -> list[Any]:
    """Parse the states of `--forbid`, and read those of `--forbid-file`."""
    states = [instance.parse_option("--forbid ", text, options.notation) for text in options.forbid]
    for location in options.forbid_file:
        states += read_states(location, instance, options)
    return states
