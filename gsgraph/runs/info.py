"""What identifies a run of any kind: its id, its name and its time."""

import hashlib
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from gsgraph.core.files import Location, stem
from gsgraph.core.text import plural
from gsgraph.core.values import as_text
from gsgraph.version import __version__

ID_PATTERN = "[0-9a-f]{16}"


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


def new_info(
    name: str | None, default: str | None, fingerprint: str, omitted: list[str]
) -> RunInfo:
    """Return the identity of a new run, with a fresh id and the present time."""
    return RunInfo(
        id=secrets.token_hex(8),
        name=(default or "unnamed") if name is None else as_text(name, "the run's name"),
        created=datetime.now(UTC).isoformat(timespec="microseconds"),
        gsgraph_version=__version__,
        fingerprint=fingerprint,
        omitted=omitted,
    )


# A fingerprint is a digest of Python's text for some objects, under their first released names.
_RELEASED_NAMES = {"ComparisonOptions(": "Terms(", "_Constraints(": "_Limits("}


def info_for(name: str | None, files: Sequence[Location], content: object) -> RunInfo:
    """Return the identity of a new run on a set of genomes. `content` decides its fingerprint."""
    default = stem(files[0]) if len(files) == 1 else plural(len(files), "file")
    text = ascii(content)
    for current, released in _RELEASED_NAMES.items():
        text = text.replace(current, released, 1)
    return new_info(name, default, hashlib.sha256(text.encode()).hexdigest()[:32], [])
