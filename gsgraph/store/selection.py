"""Choosing stored runs by their properties."""

import re
from dataclasses import asdict, dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any

from gsgraph.core.errors import InputError
from gsgraph.core.text import quote_value
from gsgraph.runs.info import parse_time
from gsgraph.store.connection import Connection

_UNITS = {"m": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_EARLIEST = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True, kw_only=True)
class RunFilter:
    """What a run must have to be chosen. None lets every value through."""

    answer: str | None = None
    engine: str | None = None
    problem: str | None = None
    task: str | None = None
    name: str | None = None
    owner: str | None = None
    id: str | None = None
    tags: list[str] = field(default_factory=list)
    since: datetime = _EARLIEST

    def select(self, connection: Connection, limit: int) -> list[dict[str, Any]]:
        """List the newest runs that pass, starting from the index that promises the fewest."""
        indexes = {"id": self.id, "tag": self.tags, "owner": self.owner, "time": self.since}
        start = next(name for name, value in indexes.items() if value)
        rows = connection.read(f"runs_by_{start}", "list_runs", limit=limit, **asdict(self))
        return list(map(dict, rows))


def parse_since(since: str | date | timedelta | None) -> datetime:
    """Read a date, a time, or a span back from now such as "7d". A time with no zone is UTC."""
    if since is None:
        return _EARLIEST
    try:
        if isinstance(since, str) and (span := re.fullmatch(r"(\d+) ?([mhdw])", since)):
            since = timedelta(**{_UNITS[span[2]]: int(span[1])})
        if isinstance(since, timedelta):
            return datetime.now(UTC) - since
        return parse_time(str(since))
    except (ValueError, OverflowError):
        raise InputError(
            f"--since {quote_value(str(since))} is neither a date such as 2026-03-31, a time such "
            "as 2026-03-31T14:00, nor a span such as 30m, 12h, 7d or 2w"
        ) from None
