"""What typed sets and typed permutations share: brackets, separators and numbers."""

import re
from collections.abc import Container
from decimal import Decimal

from gsgraph.errors import InputError
from gsgraph.text import quoted

_CLOSING = {"[": "]", "<": ">", "⟨": "⟩", "〈": "〉", "{": "}", "(": ")"}
_QUOTES = "\"'“”‘’"
_NUMPY = re.compile(r"(?:np\.|numpy\.)?array\((\[.*\])(?:,\s*dtype=\w+)?\)", re.DOTALL)
_NUMPY_SCALAR = re.compile(r"np\.u?int\d+\((\d+)\)")
_NUMBER = re.compile(r"[0-9]{1,18}(\.[0-9]{0,20})?([eE]\+0?[0-9])?")


def trimmed(text: str) -> str:
    """`text` without the padding, quotes and empty cells that a spreadsheet adds."""
    text = text.replace("\u200b", "").replace("\ufeff", "").strip().strip(",; \t")
    if len(text) > 1 and text[0] in _QUOTES and text[-1] in _QUOTES:
        inner = text[1:-1]
        text = text if any(quote in inner for quote in _QUOTES) else inner.strip()
    if array := _NUMPY.fullmatch(text):
        return array[1]
    return _NUMPY_SCALAR.sub(r"\1", text) if "np." in text else text


def unbracketed(text: str) -> tuple[str, str]:
    """The opening bracket around `text`, if any, and what is inside."""
    if text[:1] not in _CLOSING:
        return "", text
    if len(text) < 2 or text[-1] != _CLOSING[text[0]]:
        raise InputError(f"the {quoted(text[0])} is not closed")
    return text[0], text[1:-1].strip()


def words(text: str, names: Container[object] | None = ()) -> list[str]:
    """Split at commas, semicolons and white space, but keep a name with spaces in it whole.

    With `names` None they are not known yet, and then commas, where present, say where each ends.
    """
    pieces = [piece.strip().strip(_QUOTES) for piece in re.split("[,;\t]", text)]
    if names is None and len(pieces) > 1 and any(map(str.isalpha, text)):
        return list(filter(None, pieces))
    return [
        word.strip(_QUOTES)
        for piece in pieces
        for word in ([piece] if names and piece in names else piece.split())
    ]


def number(word: str) -> int | None:
    """The whole number that `word` spells, if it has no sign."""
    if word.isascii() and word.isdigit() and len(word) < 19:
        return int(word)
    if _NUMBER.fullmatch(word) and (value := Decimal(word)) == int(value):
        return int(value)  # as numpy.savetxt and spreadsheets write whole numbers
    return None
