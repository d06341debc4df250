"""`gsgraph solve`."""

import shlex
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated

import typer

from gsgraph.api import questions as api
from gsgraph.cli import display, options, output
from gsgraph.cli.instances import Given, takes_instance
from gsgraph.cli.session import connected
from gsgraph.errors import LimitReached
from gsgraph.formats.files import check_destination
from gsgraph.problems.instance import as_text
from gsgraph.runs.solution import Solution

if TYPE_CHECKING:
    from gsgraph.runs.run import Run

_NEXT = {
    "yes": "`gsgraph count` counts the valid paths",
    "no": "`gsgraph explain` names the states that block every path",
}


@takes_instance()
def solve(
    given: Given,
    engine: options.EngineName = "auto",
    decide: options.Decide = False,
    no_store: options.NoStore = False,
    name: Annotated[str | None, typer.Option(help="A name for the run.")] = None,
    file_out: Annotated[
        str | None, typer.Option("--output", "-o", metavar="RUNFILE", help="Write a run file too.")
    ] = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    max_trace: options.MaxTrace = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Find a shortest path that avoids the forbidden states, and store the run."""
    if name is not None:
        as_text(name, "--name")
    if file_out is not None:
        check_destination(file_out, given.inputs)
    limits = options.limits(time_limit, max_states)
    solution = api.solve(given.instance(), engine, decide=decide, **limits)
    if not json:
        display.solution(solution, full=full)

    run, ideas = None, []
    if file_out is not None or not no_store:
        run = _recorded(solution, name, max_trace, time_limit)
    with ExitStack() as stack:
        # The run is on disk and the answer is out before the database is waited for.
        if run and not no_store:
            from gsgraph.store.outbox import Outbox

            stack.enter_context(Outbox().holding(run))
        if json:
            output.emit(solution.streamed() | {"run": run.id if run and not no_store else None})
        if run and file_out is not None:
            from gsgraph.formats.own.run_file import write_run

            write_run(run, file_out)
            output.note(f"Wrote {file_out}.")
            ideas = [f"`gsgraph report {shlex.quote(file_out)} -o run.html` draws the run"]
        if run and not no_store:
            stack.enter_context(connected()).add(run)
            output.say(f"Stored as run {run.id}.", stderr=json)
            ideas = [f"`gsgraph browse {run.id[:8]}` draws the run"]

    if solution.answer == "unknown":
        if json:
            raise LimitReached(solution.reason)
        raise typer.Exit(LimitReached.exit_code)
    if not json:
        output.say("; ".join([*ideas, _NEXT[solution.answer]]) + ".", head="Next:")


def _recorded(
    solution: Solution, name: str | None, max_trace: int | None, time_limit: float | None
) -> "Run":
    from gsgraph.runs.recording import record

    run = record(
        solution, name, max_trace=max_trace, time_limit=time_limit, progress=output.progress.working
    )
    if run.info.omitted:
        output.note(f"Recorded in part: {'; '.join(run.info.omitted)}. --max-trace keeps more.")
    return run
