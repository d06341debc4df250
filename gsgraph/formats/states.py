"""Typed states of any instance: one at a time, or a file with one on each line."""

import re
from collections.abc import Sequence
from typing import Any

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label, read_text, warn
from gsgraph.formats.typed import number, trimmed, words
from gsgraph.formats.typed_orders import Notation, parse_order
from gsgraph.formats.typed_sets import is_bit_string, parse_set
from gsgraph.limits import check_size
from gsgraph.problems.hypercube import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.sorting import Sorting
from gsgraph.text import did_you_mean, quoted

_COMMENT = re.compile(r"""^\s*["']?#.*|\s#.*""")
_HEADER_LINES = 5


def parse_state(
    text: str,
    instance: Instance[Any],
    notation: Notation | None = None,
    *,
    among_bits: bool = False,
) -> Any:
    """The state of `instance` that `text` names."""
    if isinstance(instance, Sorting):
        return parse_order(text, instance, notation)
    assert isinstance(instance, Hypercube)
    return parse_set(text, instance, among_bits=among_bits)


def read_states(
    location: Location,
    instance: Instance[Any],
    notation: Notation | None = None,
    encoding: str | None = None,
) -> list[Any]:
    """The states in a file. Blank lines, `#` comments and a header are passed over."""
    with located(label(location)):
        text = read_text(location, encoding).replace("\r\n", "\n").replace("\r", "\n")
        check_size(instance.n, text.count("\n"))
        bare = (_COMMENT.sub("", line) if "#" in line else line for line in text.split("\n"))
        lines = [(at, line) for at, line in enumerate(bare, 1) if line.strip().strip(',;" \t')]
        bits = isinstance(instance, Hypercube) and any(
            is_bit_string(line, instance) for _, line in lines
        )
        states: list[Any] = []
        for position, (at, line) in enumerate(lines):
            if not states and position < _HEADER_LINES and _is_header(line, instance, bits):
                warn(f"{label(location)}: line {at}, {quoted(line)}, is taken as a header")
                continue
            try:
                states.append(parse_state(line, instance, notation, among_bits=bits))
            except InputError as error:
                raise InputError(f"line {at}, {quoted(line.strip())}: {error}") from None
        return states


def _is_header(line: str, instance: Instance[Any], above_bits: bool) -> bool:
    """A line of words that is no attempt at a state. When in doubt it is not a header."""
    line, names = trimmed(line), _names(instance)
    if line[:1] in "([{<⟨" or line.startswith(("Permutation(", "set()")) or line in ("Ø", "ø"):
        return False
    cells = words(line, names)
    if above_bits and len(cells) > 1 and cells == list(names):
        return True  # the labels, as the heads of columns of 0 and 1
    if not any(map(str.isalpha, line)) or line in names:
        return False
    like_items = [
        word for word in cells[:50] if number(word) is not None or did_you_mean(word, names)
    ]
    return 2 * len(like_items) < len(cells[:50])


def _names(instance: Instance[Any]) -> Sequence[str]:
    if isinstance(instance, Sorting):
        return [item for item in instance.items if isinstance(item, str)]
    assert isinstance(instance, Hypercube)
    return instance.labels or ()
