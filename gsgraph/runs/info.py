"""What identifies a run of any kind: its id, its name, its time, its owner and its tags."""

import getpass
import hashlib
import os
import secrets
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Protocol, TypeVar

from gsgraph.core.errors import InputError
from gsgraph.core.files import Location, stem
from gsgraph.core.text import plural, quote_value, valid_unicode
from gsgraph.core.values import as_text
from gsgraph.version import __version__

ID_PATTERN = "[0-9a-f]{16}"
MOST_TAG_LENGTH = 200  # tags and owners are indexed, and Neo4j limits the size of such values


@dataclass(frozen=True)
class RunInfo:
    id: str
    name: str
    created: str
    """UTC, in ISO 8601."""
    gsgraph_version: str
    fingerprint: str
    """Equal for runs of the same instance, whatever its name and labels."""
    omitted: list[str]
    """What was too large to record, in words. Empty for a whole run."""
    origin: str | None = None
    """A digest of the file and the options that `batch` solved, to know it again."""
    tags: list[str] = field(default_factory=list)
    note: str | None = None
    owner: str | None = None
    command: str | None = None
    """The command line that made it, shortened if it was long. None for a run from the library."""
    derived_from: str | None = None
    """The id of the run whose instance it changed or asked again."""


def parse_time(text: str) -> datetime:
    """Read a date or a time in ISO format, and return it in UTC, which is its zone by default."""
    moment = datetime.fromisoformat(text)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def new_info(
    name: str | None,
    default: str | None,
    fingerprint: str,
    omitted: list[str],
    derived_from: str | None = None,
) -> RunInfo:
    """Return the identity of a new run, with a fresh id, the present time and the present user."""
    return RunInfo(
        id=secrets.token_hex(8),
        name=(default or "unnamed") if name is None else as_text(name, "the run's name"),
        created=datetime.now(UTC).isoformat(timespec="microseconds"),
        gsgraph_version=__version__,
        fingerprint=fingerprint,
        omitted=omitted,
        owner=current_owner(),
        derived_from=derived_from,
    )


def current_owner() -> str | None:
    """Return GSGRAPH_OWNER, or else the login name. A process in a container may have neither."""
    try:
        owner = os.environ.get("GSGRAPH_OWNER", "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return None
    return valid_unicode(owner)[:MOST_TAG_LENGTH]


def as_tags(tags: str | Iterable[str]) -> list[str]:
    """Check one tag or several, and return them without repeats."""
    checked = [as_text(tag, "a tag") for tag in ([tags] if isinstance(tags, str) else tags)]
    for tag in checked:
        if len(tag) > MOST_TAG_LENGTH:
            raise InputError(f"the tag {quote_value(tag)} has over {MOST_TAG_LENGTH} characters")
    return list(dict.fromkeys(checked))


class _HasInfo(Protocol):
    info: RunInfo


R = TypeVar("R", bound=_HasInfo)


def annotate(
    run: R,
    *,
    name: str | None = None,
    tags: str | Iterable[str] = (),
    note: str | None = None,
    command: str | None = None,
) -> R:
    """Return a copy of a run with further tags, and with those of the texts that are given."""
    texts = {"name": name, "note": note, "command": command}
    given: dict[str, Any] = {
        key: as_text(text, f"the run's {key}") for key, text in texts.items() if text is not None
    }
    annotated = copy(run)
    annotated.info = replace(run.info, tags=as_tags([*run.info.tags, *as_tags(tags)]), **given)
    return annotated


# A fingerprint is a digest of Python's text for some objects, under their first released names.
_RELEASED_NAMES = {"ComparisonOptions(": "Terms(", "_Constraints(": "_Limits("}


def info_for(name: str | None, files: Sequence[Location], content: object) -> RunInfo:
    """Return the identity of a new run on a set of genomes. `content` decides its fingerprint."""
    default = stem(files[0]) if len(files) == 1 else plural(len(files), "file")
    text = ascii(content)
    for current, released in _RELEASED_NAMES.items():
        text = text.replace(current, released, 1)
    return new_info(name, default, hashlib.sha256(text.encode()).hexdigest()[:32], [])
