"""Checks on the values that files and callers give."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

from gsgraph.errors import InputError
from gsgraph.text import did_you_mean, quoted

Item = int | str


def as_list(value: object, what: str) -> list[Any]:
    """`value` as a list, if it is a collection of values and not text or a mapping."""
    if isinstance(value, list):
        return value
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{what} must be a list, not {quoted(value)}")
    return value.tolist() if hasattr(value, "tolist") else list(value)


def as_item(value: object) -> Item:
    """A whole number or a word. `2.0` is 2, but `True` is not 1."""
    if isinstance(value, str):
        return as_text(value, "a name")
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"{quoted(value)} is neither a whole number nor a name")
    return int(value.__index__())


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {quoted(value)}")
    if not value.strip():
        raise InputError(f"{what} must not be blank")
    if not value.isascii() and any("\ud800" <= char <= "\udfff" for char in value):
        raise InputError(f"{quoted(value)} is not valid Unicode text")
    return value


def as_number(value: Any, what: str) -> float:
    try:
        number = float(str(value).replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{what}: {quoted(value)} is not a number with a decimal point")
    return number


def check_choice(what: str, value: object, known: Collection[str]) -> None:
    if not isinstance(value, str) or value not in known:
        *others, last = map(repr, known)
        hint = did_you_mean(value, known) if isinstance(value, str) else ""
        raise InputError(f"{what} must be {', '.join(others)} or {last}, not {quoted(value)}{hint}")


def check_distinct(values: Iterable[Hashable], complaint: str) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{quoted(value)} {complaint}")
        seen.add(value)
