"""`gsgraph runs`: list, show, move and delete stored runs."""

import sys
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from gsgraph.cli import display, options, output
from gsgraph.cli.genomes import show_distances
from gsgraph.cli.histories import show_history
from gsgraph.cli.session import load_run, open_store, open_stored_run, read_if_file
from gsgraph.core.errors import InputError
from gsgraph.core.files import check_destination
from gsgraph.core.text import plural, quote_value, shorten
from gsgraph.engines.models import Model
from gsgraph.engines.trace import Answer
from gsgraph.runs.resampled import Resampled
from gsgraph.runs.run import Run, Summary

if TYPE_CHECKING:
    from gsgraph.run_kinds.table import AnyRun

app = typer.Typer(help="List, show, move and delete stored runs.", no_args_is_help=True)

PHASES_SHOWN = 40


@app.command("list")
def list_runs(
    answer: Annotated[Answer | None, Option(help="Only these.")] = None,
    engine: Annotated[
        Literal["paper", "frontier", "count", "search"] | None, Option(help="Only these.")
    ] = None,
    problem: Annotated[
        Literal["hypercube", "sorting", "landscape", "genomes"] | None, Option(help="Only these.")
    ] = None,
    name: Annotated[str | None, Option(help="Only those with this in their name.")] = None,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="Only the newest N.")] = None,
    json: options.Json = False,
) -> None:
    """List the stored runs, newest first."""
    with open_store() as store:
        runs = store.runs(answer=answer, engine=engine, problem=problem, name=name, limit=limit)
    if json:
        output.emit({"runs": runs})
    elif runs:
        keys = ["id", "name", "task", "answer", "engine", "distance"]
        rows = [[*map(run.get, keys), run["created"][:16].replace("T", " ")] for run in runs]
        output.table([*keys, "created (UTC)"], rows)
    else:
        output.say("No stored run matches; `gsgraph solve` stores one.")


@app.command()
def show(run: options.RunName, full: options.Full = False, json: options.Json = False) -> None:
    """Show a run's answer, its path, and its phases in order; or its distances, or its events."""
    from gsgraph.run_kinds.table import kind_of_task

    loaded: AnyRun | Summary | None = read_if_file(run)
    if loaded is None:
        with open_store() as store:
            has_path = kind_of_task(store.task(run)).has_path
            loaded = store.summary(run) if has_path else store.load(run)
    shown = loaded.summary() if isinstance(loaded, Run) else loaded
    info = shown.info
    if json:
        output.emit(shown.streamed() | {"run": info.id, "name": info.name, "created": info.created})
    else:
        output.say(
            f"{info.name}, {info.created[:19].replace('T', ' ')} UTC", head=f"Run {info.id}:"
        )
        _PAGES[kind_of_task(shown.task).page](shown, full=full)


def _show_summary(summary: Summary, *, full: bool) -> None:
    info, blocked = summary.info, summary.lehman_ron_blocked
    display.solution(summary.solution, full=full)
    if count := summary.solution.outcome.count:
        output.say(f"Valid paths: {count if full else shorten(count, display.STATE_WIDTH)}")
    if summary.routes:
        output.say(
            f"This is a map, and the path is its likeliest; {Model(**summary.routes['model'])}."
        )
        if resampled := summary.routes["resampled"]:
            output.say(Resampled(**resampled).of_paths(int(Decimal(count or 0))))
    if info.omitted:
        output.say(f"Recorded in part: {'; '.join(info.omitted)}.")
    if summary.phases:
        rows = [(p["step"], p["round"], *_phase(p)) for p in summary.phases]
        output.say()
        output.table(["step", "round", "phase", "result"], rows if full else rows[:PHASES_SHOWN])
        if len(rows) > PHASES_SHOWN and not full:
            output.say(f"… and {len(rows) - PHASES_SHOWN:,} more; --full shows them.")
    if blocked:
        output.say(f"{plural(len(blocked), 'Lehman-Ron path')}, {sum(blocked):,} blocked.")


_PAGES: dict[str, Callable[..., None]] = {
    "path": _show_summary,
    "distances": show_distances,
    "history": show_history,
}
"""For each `page` of a kind of run, the function that prints it."""


def _phase(phase: dict[str, Any]) -> tuple[str, str]:
    if phase["kind"] != "bipartite":
        size = plural(phase["size"], "vertex", "vertices")
        return f"{phase['kind']}, {phase['side']} side", f"{size} on level {phase['level']}"
    cover = f", cover of {phase['cover']:,}" if "cover" in phase else ""
    return (
        f"match step {phase['lower']} to {phase['upper']}",
        f"matching of {phase['matching']:,} (wanted {phase['wanted']:,}){cover}",
    )


@app.command()
def path(
    run: options.RunName,
    to: Annotated[
        str | None, Option(metavar="STATE", help="Show how this explored state was reached.")
    ] = None,
    full: options.Full = False,
    json: options.Json = False,
) -> None:
    """Rebuild the path in Neo4j from the stored parent maps."""
    with open_stored_run(run) as (store, run_id):
        instance = store.instance(run_id)
        states = store.states(
            run_id, instance, None if to is None else instance.parse_option("--to ", to)
        )
        answer = None if states else store.summary(run_id).solution.answer
    if not states and to is not None:
        raise InputError(f"--to {quote_value(to)}: that state is in neither parent map of the run")
    if json:
        output.emit({"run": run_id, "path": map(instance.plain, states) if states else None})
    elif not states:
        why = "only decided" if answer == "yes" else f"answered {answer}"
        output.say(f"The run holds no path: it {why}.")
    else:
        if states[0] != instance.source:
            output.say("Only the search from the target reached it; this is its way there.")
        display.path(instance, states, full=full)


@app.command()
def pair(
    run: options.RunName,
    source: Annotated[str, Argument(help="The name of one of its genomes.")],
    target: Annotated[str, Argument(help="That of another.")],
) -> None:
    """Print two genomes of a set or a tree as an instance, for `gsgraph solve -`."""
    from gsgraph.api import genomes as api

    if isinstance(loaded := load_run(run), Run):
        raise InputError(f"run {loaded.id} is not one of a set of genomes")
    instance = api.pair(loaded, source, target)
    for line in instance.notes:
        output.note(line)
    output.emit(instance.to_dict())


@app.command()
def export(
    run: options.RunName,
    file: Annotated[str, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    kind: Annotated[
        Literal["run", "graphml"] | None,
        Option("--format", help="A run file, unless FILE ends in .graphml."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a run as a run file or as GraphML; a set of genomes also as its own `-o` does."""
    from gsgraph.run_kinds.table import kind_of_run
    from gsgraph.store.export import write_graphml
    from gsgraph.store.run_file import write_run

    check_destination(file, [run])
    loaded = load_run(run)
    run_kind, suffix = kind_of_run(loaded), Path(file).suffix.lower()
    if kind is None and run_kind.write and suffix in run_kind.suffixes:
        run_kind.write(loaded, file)
    elif kind == "graphml" or (kind is None and suffix == ".graphml"):
        write_graphml(loaded, file)
    else:
        write_run(loaded, file)
    output.result({"run": loaded.id, "file": file}, f"Wrote run {loaded.id} to {file}.", json=json)


@app.command("import")
def import_run(
    file: Annotated[str, Argument(help="A run file; - is standard input.")],
    json: options.Json = False,
) -> None:
    """Store the run in a run file. Importing it again changes nothing."""
    from gsgraph.store.run_file import read_run

    run = read_run(file)
    with open_store() as store:
        new = store.add(run)
    text = f"Stored as run {run.id}." if new else f"Run {run.id} is stored already."
    output.result({"run": run.id, "new": new}, text, json=json)


@app.command()
def delete(
    run: options.RunName,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask first.")] = False,
    json: options.Json = False,
) -> None:
    """Remove a run from the database. A run file is never touched."""
    if not yes and not sys.stdin.isatty():
        raise InputError("deleting cannot be undone; confirm it with --yes")
    loaded = read_if_file(run)
    with open_store() as store:
        run_id = store.resolve(loaded.id if loaded else run)
        output.progress.stop()
        if not yes and not typer.confirm(f"Delete run {run_id}?", err=True):
            return
        output.progress.working("Deleting the run")
        store.delete(run_id)
    output.result({"deleted": run_id}, f"Deleted run {run_id}.", json=json)
