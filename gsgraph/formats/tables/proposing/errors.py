"""Which column holds the errors of the values."""

import re
from collections.abc import Mapping
from typing import Any

from gsgraph.errors import warn
from gsgraph.formats.tables.columns import NUMBER_LIKE, Column, find

_STANDARD = re.compile(r"(?i)(?<![a-z])(se|sem|s\.e\.m?|std_?err|errs?|errors?|sigma)(?![a-z])")
_OTHER_SPREAD = re.compile(r"(?i)(?<![a-z])(sd|std|st_?dev\w*|deviation|var|variance|ci)(?![a-z])")


def named_errors(columns: list[Column], options: Mapping[str, Any]) -> Column | None:
    """That of `--error`, unless it gives a number."""
    name = options.get("error")
    if not isinstance(name, str):
        return None
    if NUMBER_LIKE.fullmatch(name) and all(column.heading != name for column in columns):
        return None
    column = find(columns, name)
    if _OTHER_SPREAD.search(column.heading) and not _STANDARD.search(column.heading):
        warn(
            f"{column.name} is taken as the standard error of each value; a standard deviation "
            "must first be divided by √n, and a variance needs its root"
        )
    return column


def likely_errors(columns: list[Column], fitness: str) -> list[str]:
    """They are only ever suggested. First come those named like the fitness, then the plainest."""

    def merit(name: str) -> tuple[bool, bool, int]:
        alike = re.split(r"[\W_]", name)[0] == re.split(r"[\W_]", fitness)[0]
        return not _STANDARD.search(name), not alike, len(name)

    named = (c for c in columns if _STANDARD.search(c.heading) or _OTHER_SPREAD.search(c.heading))
    return sorted((column.name for column in named if column.is_numeric()), key=merit)
