"""How commands reach the store, and the run that RUN names."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gsgraph.cli import output
from gsgraph.text import plural

if TYPE_CHECKING:
    from gsgraph.runs.distances import Distances
    from gsgraph.runs.run import Run
    from gsgraph.store.store import Store


@contextmanager
def connected() -> Iterator["Store"]:
    """The store, with any runs that were waiting for it stored first."""
    from gsgraph.store.outbox import Outbox
    from gsgraph.store.store import Store

    with Store(progress=output.progress.waiting) as store:
        if store.started_server:
            output.note(
                f"A local Neo4j now runs at {store.database.uri}; `gsgraph db down` stops it."
            )
        if sent := Outbox().send(store):
            output.note(f"Stored {plural(len(sent), 'run')} that had been kept.")
        yield store


def run_file(name: str) -> "Run | Distances | None":
    """The run in the file of that name, if RUN means a file."""
    from gsgraph.formats.own.run_file import read_run

    exists = name == "-" or (os.path.exists(name) and not os.path.isdir(name))
    # A mistyped file name is read too, for its error: it should start no server.
    return read_run(name) if exists or name.endswith((".json", ".json.gz")) else None


def whole_run(name: str) -> "Run | Distances":
    """From its file, with no database, or else from the store."""
    if run := run_file(name):
        return run
    with connected() as store:
        return store.load(name)


@contextmanager
def stored(name: str) -> Iterator[tuple["Store", str]]:
    """The store and a run's id in it. A run file is imported first."""
    run = run_file(name)
    with connected() as store:
        if run and store.add(run):
            output.note(f"Imported {name} as run {run.id}.")
        yield store, run.id if run else store.resolve(name)
