"""How commands find runs, and where they put their results."""

import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from gsgraph.cli import output
from gsgraph.cli.options import Given
from gsgraph.core.files import check_destination, figure_format
from gsgraph.core.text import plural
from gsgraph.core.values import as_text

if TYPE_CHECKING:
    from gsgraph.core.figures import Figure
    from gsgraph.genomes.history.branches import History
    from gsgraph.genomes.sets.result import Distances
    from gsgraph.run_kinds.histories import AnyRun
    from gsgraph.store.store import Store


@contextmanager
def connected() -> Iterator["Store"]:
    """The store, with any runs that were waiting for it stored first."""
    from gsgraph.store.outbox import Outbox

    with _without("pandas"):  # the driver would import it, which takes as long as a small run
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
def _without(module: str) -> Iterator[None]:
    """Inside, that module seems not to be installed, unless it is imported already."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault(module, None)
    try:
        yield
    finally:
        if modules[module] is None:
            del modules[module]


def run_file(name: str) -> "AnyRun | None":
    """The run in the file of that name, if RUN means a file."""
    from gsgraph.store.run_file import read_run

    exists = name == "-" or (os.path.exists(name) and not os.path.isdir(name))
    # A mistyped file name is read too, for its error: it should start no server.
    return read_run(name) if exists or name.endswith((".json", ".json.gz")) else None


def whole_run(name: str) -> "AnyRun":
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


# --- Where the results of a question go: a figure, a run file, and the database.


def check_outputs(
    given: Given, name: str | None = None, file: str | None = None, plot: str | None = None
) -> None:
    """Refuse what could not be saved, before any work is done."""
    if name is not None:
        as_text(name, "--name")
    if plot is not None:
        figure_format(plot)
        check_destination(plot, [*given.inputs, file])
    if file is not None:
        check_destination(file, given.inputs)


def save_plot(
    file: str | None, figure: "Callable[[], Figure] | None", lacking: str = "path"
) -> None:
    if file is None:
        return
    if figure is None:
        output.note(f"There is no {lacking} to draw, so {file} is not written.")
    else:
        figure().save(file)
        output.note(f"Wrote {file}.")


def is_run_file(file: str) -> bool:
    return file.lower().endswith((".json", ".json.gz"))


def write_set(found: "Distances | History", file: str) -> None:
    """By the file's suffix."""
    from gsgraph.genomes.history.branches import History
    from gsgraph.genomes.sets.writers import write_distances

    if is_run_file(file):
        from gsgraph.store.run_file import write_run

        write_run(found, file)
    elif isinstance(found, History):
        found.write(file)
    else:
        write_distances(found, file)


def keep(
    run: "AnyRun | None", file: str | None, answer: dict[str, Any] | None, *, store: bool
) -> list[str]:
    """Print `answer` if it is JSON, write the file and store the run. Returns what to do next."""
    ideas = []
    if run and run.info.omitted:
        output.note(f"Recorded in part: {'; '.join(run.info.omitted)}. --max-trace keeps more.")
    with ExitStack() as stack:
        # The run is on disk and the answer is out before the database is waited for.
        if run and store:
            from gsgraph.store.outbox import Outbox

            stack.enter_context(Outbox().holding(run))
        if answer is not None:
            output.emit(answer | {"run": run.id if run and store else None})
        if run and file is not None:
            from gsgraph.store.run_file import write_run

            write_run(run, file)
            output.note(f"Wrote {file}.")
            ideas = [f"`gsgraph report {shlex.quote(file)} -o run.html` draws the run"]
        if run and store:
            stack.enter_context(connected()).add(run)
            (output.say if answer is None else output.note)(f"Stored as run {run.id}.")
            ideas = [f"`gsgraph browse {run.id[:8]}` draws the run"]
    return ideas
