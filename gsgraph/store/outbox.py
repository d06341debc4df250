"""Runs on their way to a database.

A run is written here before Neo4j is called and removed once Neo4j has all of it, so that
neither a dead server nor a killed gsgraph loses it. Each database has its own folder.
"""

import hashlib
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock, Timeout

from gsgraph.core.errors import DatabaseError, InputError, Refused, warn
from gsgraph.run_kinds.table import AnyRun
from gsgraph.server import settings
from gsgraph.server.settings import Database
from gsgraph.store.run_file import read_run, write_run

if TYPE_CHECKING:
    from gsgraph.store.store import Store


RETRY_SECONDS = 24 * 3600


class Outbox:
    """The waiting runs of the database that the environment names."""

    def __init__(self) -> None:
        database = Database.from_environment()
        key = f"{database.address} {database.name or ''}".encode() if database else b""
        name = hashlib.sha256(key).hexdigest()[:12] if key else "local"
        self.folder = settings.home() / "unsent" / name

    def waiting(self) -> list[Path]:
        return sorted(self.folder.glob("*.json"))

    @contextmanager
    def holding(self, run: AnyRun) -> Iterator[None]:
        """Keep `run` here unless the block, which should store it, ends without an error."""
        path = self.folder / f"{run.id}.json"
        with ExitStack() as stack:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.callback(_remove_markers, path)
                stack.enter_context(FileLock(path.with_suffix(".lock")))
                write_run(run, path)
            except (OSError, InputError) as error:
                warn(f"GSGRAPH_HOME cannot keep a copy of the run: {error}")
            try:
                yield
            except DatabaseError as error:
                if path.exists() and isinstance(error, Refused):
                    error.add_note(_set_aside(path))
                elif path.exists():
                    kept = "and will be stored the next time that database answers"
                    error.add_note(f"The run is kept in {path} {kept}.")
                raise
            with suppress(OSError):
                path.unlink()

    def send(self, store: "Store") -> list[str]:
        """Store the waiting runs that no other process is storing. Return their ids."""
        sent = []
        for path in {
            *self.waiting(),
            *(p.with_suffix(".json") for p in self.folder.glob("*.lock")),
        }:
            with suppress(Timeout):
                with FileLock(path.with_suffix(".lock"), timeout=0):
                    try:
                        if path.exists() and not _was_refused_lately(path):
                            sent.append(store.save(read_run(path)))
                            path.unlink()
                    except (InputError, DatabaseError) as error:  # it must not hold up the rest
                        why = f"kept run {path.stem} cannot be stored and stays where it is"
                        warn(f"{why}: {error.message}. {_set_aside(path)}")
                    for draft in self.folder.glob(f".{path.name}.*.part"):
                        draft.unlink()  # its writer was killed before it gave an answer
                _remove_markers(path)
        return sent


def _remove_markers(path: Path) -> None:
    """Remove the lock and the mark of refusal of a run that is no longer waiting."""
    if not path.exists():
        for suffix in (".lock", ".refused"):
            with suppress(OSError):
                path.with_suffix(suffix).unlink()


def _set_aside(path: Path) -> str:
    """Spare the next commands the same failure, and say what the user can do."""
    with suppress(OSError):
        path.with_suffix(".refused").touch()
    return f"The run is kept in {path} and offered again in a day; `gsgraph runs import` tries now."


def _was_refused_lately(path: Path) -> bool:
    mark = path.with_suffix(".refused")
    return mark.exists() and time.time() - mark.stat().st_mtime < RETRY_SECONDS
