"""The one way in which a command builds, computes, prints, writes and stores its answer."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from gsgraph.cli import output
from gsgraph.cli.options import Given
from gsgraph.cli.session import open_store
from gsgraph.core.errors import DistanceUnknown, LimitReached
from gsgraph.core.files import check_destination, figure_format
from gsgraph.core.instance import Instance
from gsgraph.core.values import as_text
from gsgraph.runs.resampled import Resampled

if TYPE_CHECKING:
    from gsgraph.core.figures import Figure
    from gsgraph.run_kinds.table import AnyRun

R = TypeVar("R")
Json = dict[str, Any]
Note = Callable[[str], None]
"""Takes a line that is meant for standard error."""


@dataclass(frozen=True)
class Outputs:
    """Where the user wants the answer to go."""

    json: bool = False
    plot: str | None = None
    files: Sequence[str] = ()
    """Files in the formats of other programs."""
    run_files: Sequence[str] = ()
    name: str | None = None
    store: bool = False

    def check(self, inputs: Sequence[str | None]) -> None:
        """Refuse what could not be saved, before any work is done."""
        if self.name is not None:
            as_text(self.name, "--name")
        if self.plot is not None:
            figure_format(self.plot)
            check_destination(self.plot, [*inputs, *self.files, *self.run_files])
        for file in [*self.files, *self.run_files]:
            check_destination(file, inputs)


class Row(NamedTuple):
    """An answer as one row of the table that `--by` prints."""

    cells: dict[str, object]
    conventions: str
    resampled: Resampled | None = None
    is_map: bool = False


@dataclass(frozen=True, kw_only=True)
class Question(Generic[R]):
    """What one command does at each stage. `R` is the class of its result."""

    build: Callable[[Given], Any]
    """Reads the instance. A command on a set of genomes only passes its options on."""
    hints: Callable[[Given, Any], Iterable[str]] = lambda _given, _instance: ()
    """Gives advice on the instance, before the work starts."""
    compute: Callable[[Any], R]
    unknown_keys: Sequence[str] = ()
    """The keys of its JSON that are null if a limit comes first."""
    notes: Callable[[R], Iterable[str]] = lambda _result: ()
    show: Callable[[R], None]
    to_json: Callable[[R], Json]
    to_row: Callable[[R], Row] | None = None
    figure: Callable[[R], "Figure | None"] = lambda _result: None
    drawn: str = "path"
    """What the figure shows, for the note that there is none."""
    write: Callable[[R, str], None] | None = None
    """Writes one of `Outputs.files`."""
    record: Callable[[R, str | None], "AnyRun"] | None = None
    """Makes a run of that name from the result."""
    check_finished: Callable[[R], None] = lambda _result: None
    """Raises `LimitReached` if the result, though saved, is not a whole answer."""
    next_steps: Callable[[R, str | None], list[str]] = lambda _result, _run_id: []
    """Suggests commands to run next. It gets the id of the run, if that was stored."""


def ask(question: Question[R], given: Given, outputs: Outputs) -> None:
    """Answer one question, and deliver the answer to all outputs."""
    outputs.check(given.inputs)
    built = build_input(question, given, output.note)
    try:
        result = question.compute(built)
    except LimitReached as limit:
        if outputs.json and isinstance(built, Instance):
            output.emit(unknown_answer(question, built, limit))
        raise

    def print_json(run_id: str | None) -> None:
        if outputs.json:
            output.emit(json_answer(question, result, run_id))

    for line in question.notes(result):
        output.note(line)
    if not outputs.json:
        question.show(result)
    run_id = save_result(question, result, outputs, output.note, print_json)
    if run_id:
        (output.note if outputs.json else output.say)(f"Stored as run {run_id}.")
    question.check_finished(result)
    ideas = (
        [] if outputs.json else _ways_to_draw(outputs, run_id) + question.next_steps(result, run_id)
    )
    if ideas:
        output.say("; ".join(ideas) + ".", head="Next:")


def build_input(question: Question[R], given: Given, note: Note) -> Any:
    """Build what the question is asked of, and say how it was read."""
    built = question.build(given)
    if isinstance(built, Instance):
        for line in chain(built.notes, question.hints(given, built)):
            note(line)
    return built


def unknown_answer(question: Question[R], instance: Instance[Any], limit: LimitReached) -> Json:
    """Return the JSON that a program gets at a limit, in which nothing is claimed."""
    answer: Json = {"answer": "unknown", "reason": limit.message}
    answer |= dict.fromkeys(question.unknown_keys)
    if isinstance(limit, DistanceUnknown):
        answer["bounds"] = [limit.low, limit.high]
    return answer | instance.account()


def json_answer(question: Question[R], result: R, run_id: str | None) -> Json:
    """Return the JSON of a result, with the id of its run if the command makes runs."""
    answer = question.to_json(result)
    return answer | {"run": run_id} if question.record else answer


def save_result(
    question: Question[R],
    result: R,
    outputs: Outputs,
    note: Note,
    announce: Callable[[str | None], None] = lambda _run_id: None,
) -> str | None:
    """Write the files and store the run. Return the id of the run, if it was stored.

    `announce` gets that id once the run is safe on disk, and before the database is waited for.
    """
    _write_files(question, result, outputs, note)
    if question.record is None or not (outputs.store or outputs.run_files):
        announce(None)
        return None
    from gsgraph.store.run_file import write_run

    run = question.record(result, outputs.name)
    run_id = run.id if outputs.store else None
    if run.info.omitted:
        note(f"Recorded in part: {'; '.join(run.info.omitted)}. --max-trace keeps more.")
    with ExitStack() as stack:
        if outputs.store:
            from gsgraph.store.outbox import Outbox

            stack.enter_context(Outbox().holding(run))
        announce(run_id)
        for file in outputs.run_files:
            write_run(run, file)
            note(f"Wrote {file}.")
        if outputs.store:
            stack.enter_context(open_store()).add(run)
    return run_id


def _write_files(question: Question[R], result: R, outputs: Outputs, note: Note) -> None:
    """Write the files for other programs, and the figure."""
    for file in outputs.files:
        assert question.write
        question.write(result, file)
        note(f"Wrote {file}.")
    if outputs.plot is None:
        return
    figure = question.figure(result)
    if figure is None:
        note(f"There is no {question.drawn} to draw, so {outputs.plot} is not written.")
    else:
        figure.save(outputs.plot)
        note(f"Wrote {outputs.plot}.")


def _ways_to_draw(outputs: Outputs, run_id: str | None) -> list[str]:
    if run_id:
        return [f"`gsgraph browse {run_id[:8]}` draws the run"]
    return [
        f"`gsgraph report {shlex.quote(file)} -o run.html` draws the run"
        for file in outputs.run_files[:1]
    ]


def as_list_of_files(file: str | None) -> list[str]:
    """Return the value of an option that names at most one file, as `Outputs` takes it."""
    return [] if file is None else [file]
