"""`gsgraph batch`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from itertools import takewhile
from json import dumps
from queue import Queue
from threading import Thread
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gsgraph.cli import options, output
from gsgraph.cli.options import Given, takes_instance
from gsgraph.cli.runner import Outputs
from gsgraph.cli.session import command_line, open_store
from gsgraph.core.errors import DatabaseError, InputError, LimitReached, Refused
from gsgraph.core.files import json_files, read_bytes
from gsgraph.core.text import plural, printable
from gsgraph.runs.advice import ask_again
from gsgraph.runs.info import annotate
from gsgraph.runs.solution import Outcome

if TYPE_CHECKING:
    from gsgraph.api.batch import Result
    from gsgraph.runs.run import Run
    from gsgraph.store.store import Store


_AGAIN = "; the same command goes on with the files that are not stored yet"


QUICK_SECONDS = 0.1
MOST_WAITING = 250  # results that are not stored yet
SMALL_RUN = 400  # vertices; after a larger run, no further one is held until it is stored


def _consume_in_groups(
    results: Iterator["Result"], consume: Callable[[list["Result"]], None]
) -> None:
    """Pass on, on a thread, all results that have come since the last call.

    So solving goes on while runs are stored, and no result waits for a later one.
    """
    waiting: Queue[Result | None] = Queue(MOST_WAITING)
    failures: list[Exception] = []

    def work() -> None:
        has_ended = False
        while not has_ended:
            group = [waiting.get(), *(waiting.get() for _ in range(waiting.qsize()))]
            has_ended = group[-1] is None
            try:
                if not failures:
                    consume(list(filter(None, group)))
            except Exception as error:
                failures.append(error)
            for _ in group:
                waiting.task_done()

    thread = Thread(target=work, daemon=True)
    thread.start()
    try:
        for result in takewhile(lambda _: not failures, results):
            waiting.put(result)
            if result.run and len(result.run.vertices) > SMALL_RUN:
                waiting.join()
    finally:
        waiting.put(None)
        thread.join()
    if failures:
        raise failures[0]


@takes_instance(file=None, without=("permutation", "dimension", "zero_based", "error"))
def batch(
    given: Given,
    files: Annotated[
        list[str], typer.Argument(help="Instance files or tables, or folders of JSON instances.")
    ],
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    engine: options.EngineName = "auto",
    decide: options.Decide = False,
    no_store: options.NoStore = False,
    tags: options.Tags = None,
    note: options.Note = None,
    time_limit: options.TimeLimit = None,
    max_states: options.MaxStates = None,
    max_trace: options.MaxTrace = None,
    json: options.Json = False,
) -> None:
    """Solve and store many instances. Options apply to each; what is stored is skipped."""
    from gsgraph.api import batch as work
    from gsgraph.core.workers import dask_workers, local_workers

    Outputs(tags=tags or (), note=note).check([])
    paths, shared = json_files(files), work.preload_options(given.options)
    tally: Counter[str] = Counter()
    with ExitStack() as stack:
        workers = stack.enter_context(
            dask_workers(scheduler, _AGAIN) if scheduler else local_workers(jobs)
        )
        saver = _RunSaver(stack, tags or [], note, wanted=not no_store)

        def job(file: str) -> work.Job | work.Result:
            try:
                content = read_bytes(file)
            except InputError as error:
                return work.failure(file, error.message)
            limits = time_limit, max_states, max_trace
            asked = work.Job(file, content, engine, decide, *limits, not no_store, shared)
            known = saver.stored_answer(asked.origin)
            return work.Result({"file": file} | known) if known else asked

        show = stack.enter_context(_progress_bar(len(paths)))

        def deliver(results: list[work.Result]) -> None:
            saver.save(results)
            for line, _ in results:
                tally["skipped" if line.get("skipped") else line.get("answer", "failed")] += 1
                show(dumps(line) if json else printable(_sentence(line)))
                if json and "error" in line:
                    output.note(_sentence(line))

        _consume_in_groups(work.solve_jobs(map(job, paths), workers), deliver)

    parts = ", ".join(f"{number:,} {kind}" for kind, number in sorted(tally.items()))
    output.note(f"{plural(len(paths), 'file')}: {parts}.")
    if saver.failure:
        saver.failure.__notes__ = ["Runs are kept, and will be stored when that database answers."]
        raise saver.failure
    if saver.refused:
        raise typer.Exit(DatabaseError.exit_code)
    if tally["failed"] or tally["unknown"]:
        raise typer.Exit(InputError.exit_code if tally["failed"] else LimitReached.exit_code)


def _sentence(line: dict[str, Any]) -> str:
    """Turn the JSON line of one file into a sentence."""
    if "error" in line:
        return f"{line['file']}: error: {line['error']}"
    stored = "stored already as" if line.get("skipped") else "run"
    run = f" ({stored} {line['run']})" if line["run"] else ""
    warnings = "".join(f"; warning: {warning}" for warning in line.get("warnings", []))
    again = ""
    if line["answer"] == "unknown" and line["run"]:
        outcome = Outcome(**{field.name: line[field.name] for field in fields(Outcome)})
        again = f"; {ask_again(outcome, line['run'][:8])}"
    return f"{line['file']}: {line['answer']}, {line['reason']}{run}{warnings}{again}"


class _RunSaver:
    """Stores runs while the database answers, and keeps them once it does not."""

    def __init__(
        self, stack: ExitStack, tags: list[str], note: str | None, *, wanted: bool
    ) -> None:
        self._tags, self._note = tags, note
        self.failure: DatabaseError | None = None
        self.refused = False
        self._store: Store | None = None
        self._origins: dict[str, str] = {}
        if wanted:
            with self._noting_errors():
                self._store = stack.enter_context(open_store())
                self._origins = self._store.batch_origins()
            output.progress.stop()

    @contextmanager
    def _noting_errors(self) -> Iterator[None]:
        """Remember a database error that is raised inside the block, and go on."""
        try:
            yield
        except Refused as error:
            if self._store is None:
                self.failure = error
            else:  # that concerns one run, and the next may well be taken
                self.refused = True
                output.show_error(error)
        except DatabaseError as error:
            self.failure = error

    def stored_answer(self, origin: str) -> dict[str, Any] | None:
        """Return the line of a job whose run is stored already, or None."""
        if self._store and origin in self._origins and not self.failure:
            with self._noting_errors():
                summary = self._store.summary(self._origins[origin])
                return summary.solution.to_dict() | {"run": summary.info.id, "skipped": True}
        return None

    def save(self, results: list["Result"]) -> None:
        """Store the new runs, and give the tags to those that were stored already.

        Runs that are quick to make again share their transactions, and get no copy on disk first.
        """
        about: dict[str, Any] = {"tags": self._tags, "note": self._note, "command": command_line()}
        runs = [annotate(result.run, **about) for result in results if result.run]
        quick = [run for run in runs if run.outcome.seconds < QUICK_SECONDS]
        stored = []
        if self._store and not self.failure:
            with suppress(DatabaseError):  # they are then tried one by one, and kept if need be
                stored = self._store.save_all(quick)
        for run in runs:
            if run.id not in stored:
                self._store_or_keep(run)
        skipped = [result.line["run"] for result in results if result.line.get("skipped")]
        if self._store and self._tags and not self.failure:
            with self._noting_errors():
                self._store.tag(skipped, self._tags)
        output.progress.stop()

    def _store_or_keep(self, run: "Run") -> None:
        """Store a run, or keep it on disk if the database does not take it."""
        from gsgraph.store.outbox import Outbox

        with self._noting_errors(), Outbox().holding(run):
            if self.failure or not self._store:
                raise DatabaseError(str(self.failure))
            self._store.add(run)


@contextmanager
def _progress_bar(total: int) -> Iterator[Callable[[str], None]]:
    """Give a function that prints one file's line and moves the progress bar on."""
    from rich.progress import MofNCompleteColumn, Progress

    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=output.console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("Solving", total=total)

    def show(line: str) -> None:
        if sys.stdout.isatty() and not bar.disable:
            bar.console.print(line, soft_wrap=True)  # above the bar
        else:
            print(line, flush=True)
        bar.advance(task)

    with bar:
        yield show
