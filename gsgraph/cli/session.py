"""How commands find runs, and connect to the store."""

import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gsgraph.cli import output
from gsgraph.core.text import plural, shorten, valid_unicode

if TYPE_CHECKING:
    from gsgraph.run_kinds.table import AnyRun
    from gsgraph.runs.run import Summary
    from gsgraph.store.store import Store


COMMAND_WIDTH = 1000
_arguments: list[str] = []


def remember_command(arguments: Sequence[str]) -> None:
    """Note the arguments of this command, for the runs that it makes."""
    _arguments[:] = arguments


def command_line() -> str:
    """Return this command as it could be typed again, unless it is too long to keep."""
    return shorten(valid_unicode(shlex.join(["gsgraph", *_arguments])), COMMAND_WIDTH)


@contextmanager
def open_store() -> Iterator["Store"]:
    """Connect to the store, and first store any runs that were waiting for it."""
    from gsgraph.store.outbox import Outbox

    with _hide_module("pandas"):  # the driver would import it, which takes as long as a small run
        from gsgraph.store.store import Store

    with Store(progress=output.progress.waiting) as store:
        if store.started_server:
            output.note(
                f"A local Neo4j now runs at {store.database.uri}; `gsgraph db down` stops it."
            )
        if sent := Outbox().send(store):
            output.note(f"Stored {plural(len(sent), 'run')} that had been kept.")
        yield store


@contextmanager
def _hide_module(module: str) -> Iterator[None]:
    """Make a module seem not to be installed inside the block, unless it is imported already."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault(module, None)
    try:
        yield
    finally:
        if modules[module] is None:
            del modules[module]


def read_if_file(name: str) -> "AnyRun | None":
    """Return the run in the file of that name, or None if the name means a stored run."""
    from gsgraph.store.run_file import read_run

    exists = name == "-" or (os.path.exists(name) and not os.path.isdir(name))
    # A mistyped file name is read too, for its error: it should start no server.
    return read_run(name) if exists or name.endswith((".json", ".json.gz")) else None


def load_run(name: str) -> "AnyRun":
    """Read a whole run from its file, with no database, or else from the store."""
    if run := read_if_file(name):
        return run
    with open_store() as store:
        return store.load(resolve_run(store, name))


def load_summary(name: str) -> "AnyRun | Summary":
    """Read a run's question, answer and path, from its file or from the store."""
    from gsgraph.runs.run import Run

    if run := read_if_file(name):
        return run.summary() if isinstance(run, Run) else run
    with open_store() as store:
        from gsgraph.store.store import load_without_region

        return load_without_region(store, resolve_run(store, name))


def resolve_run(store: "Store", name: str) -> str:
    """Return the id of the stored run that a name means. For `last`, say which run that is."""
    from gsgraph.runs.info import current_owner

    run_id = store.resolve(name)
    if name == "last":
        run = store.describe(run_id)
        whose = "" if run["owner"] in (None, current_owner()) else f", by {run['owner']}"
        output.note(f"The last run is {run_id}: {shorten(run['name'], 80)}{whose}.")
    return run_id


@contextmanager
def open_stored_run(name: str) -> Iterator[tuple["Store", str]]:
    """Give the store and the id of a run in it. A run file is imported first."""
    run = read_if_file(name)
    with open_store() as store:
        if run and store.add(run):
            output.note(f"Imported {name} as run {run.id}.")
        yield store, run.id if run else resolve_run(store, name)


def is_run_file(file: str) -> bool:
    return file.lower().endswith((".json", ".json.gz"))
