"""How commands find runs, and where they put their results."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gsgraph.cli import output
from gsgraph.core.text import plural

if TYPE_CHECKING:
    from gsgraph.run_kinds.table import AnyRun
    from gsgraph.store.store import Store


@contextmanager
def open_store() -> Iterator["Store"]:
    """The store, with any runs that were waiting for it stored first."""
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
    """Inside, that module seems not to be installed, unless it is imported already."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault(module, None)
    try:
        yield
    finally:
        if modules[module] is None:
            del modules[module]


def read_if_file(name: str) -> "AnyRun | None":
    """The run in the file of that name, if RUN means a file."""
    from gsgraph.store.run_file import read_run

    exists = name == "-" or (os.path.exists(name) and not os.path.isdir(name))
    # A mistyped file name is read too, for its error: it should start no server.
    return read_run(name) if exists or name.endswith((".json", ".json.gz")) else None


def load_run(name: str) -> "AnyRun":
    """From its file, with no database, or else from the store."""
    if run := read_if_file(name):
        return run
    with open_store() as store:
        return store.load(name)


@contextmanager
def open_stored_run(name: str) -> Iterator[tuple["Store", str]]:
    """The store and a run's id in it. A run file is imported first."""
    run = read_if_file(name)
    with open_store() as store:
        if run and store.add(run):
            output.note(f"Imported {name} as run {run.id}.")
        yield store, run.id if run else store.resolve(name)


def is_run_file(file: str) -> bool:
    return file.lower().endswith((".json", ".json.gz"))
