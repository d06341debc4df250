"""Where the results of a question go: a figure, a run file, and the database."""

import shlex
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from gsgraph.cli import output
from gsgraph.cli.instances import Given
from gsgraph.cli.session import connected
from gsgraph.formats.files import check_destination, figure_format
from gsgraph.problems.values import as_text

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure
    from gsgraph.runs.distances import Distances
    from gsgraph.runs.run import Run


def check(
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


def plot(file: str | None, figure: "Callable[[], Figure] | None", lacking: str = "path") -> None:
    if file is None:
        return
    if figure is None:
        output.note(f"There is no {lacking} to draw, so {file} is not written.")
    else:
        figure().save(file)
        output.note(f"Wrote {file}.")


def is_run_file(file: str) -> bool:
    return file.lower().endswith((".json", ".json.gz"))


def write(distances: "Distances", file: str) -> None:
    """By the file's suffix."""
    if is_run_file(file):
        from gsgraph.formats.own.run_file import write_run

        write_run(distances, file)
    else:
        from gsgraph.formats.matrices import write_distances

        write_distances(distances, file)


def keep(
    run: "Run | Distances | None", file: str | None, answer: dict[str, Any] | None, *, store: bool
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
            from gsgraph.formats.own.run_file import write_run

            write_run(run, file)
            output.note(f"Wrote {file}.")
            ideas = [f"`gsgraph report {shlex.quote(file)} -o run.html` draws the run"]
        if run and store:
            stack.enter_context(connected()).add(run)
            (output.say if answer is None else output.note)(f"Stored as run {run.id}.")
            ideas = [f"`gsgraph browse {run.id[:8]}` draws the run"]
    return ideas
