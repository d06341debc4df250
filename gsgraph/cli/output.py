"""Results go to standard output; progress and warnings to standard error.

Users' text is never read as Rich markup, and control characters in it are shown, not sent.
"""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from gsgraph.core.errors import (
    GsgraphError,
    InputWarning,
    LimitReached,
    message_of,
)
from gsgraph.core.json_text import dumps
from gsgraph.core.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.status import Status
    from rich.table import Table


ROWS_HELD = 1000
ANSWER_STYLES = {"yes": "bold green", "no": "bold red", "unknown": "bold yellow"}


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    width = 1_000_000 if piped else None  # lines in a file are not wrapped
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", *, head: str = "", style: str = "bold", stderr: bool = False) -> None:
    """Print one line, with `head` before it in `style`."""
    progress.stop()
    stream = sys.stderr if stderr else sys.stdout
    if not (head and stream.isatty()):  # Rich is slow to import, and would have nothing to do
        print(
            printable(f"{head} {text}" if head and text else head + text), file=stream, flush=True
        )
        return
    from rich.text import Text

    line = Text.assemble((head, style), printable(f" {text}" if text else ""))
    console(stderr=stderr).print(line, soft_wrap=True)


def note(text: str) -> None:
    """Print a line on standard error."""
    say(text, stderr=True)


@contextmanager
def warnings_to(write: Callable[[str], None]) -> Iterator[None]:
    """Pass each warning that is issued inside the block to `write`, as a line."""
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: write(f"Warning: {message_of(message)}")
        yield


def show_error(error: GsgraphError) -> None:
    """Print an error with its notes on standard error."""
    notes: list[str] = getattr(error, "__notes__", [])
    first, *rest = error.message.split("\n") + notes
    head = "Unknown:" if isinstance(error, LimitReached) else "Error:"
    say(first, head=head, style="bold red", stderr=True)
    for line in rest:
        note(line)


def emit(value: dict[str, Any]) -> None:
    """Print one line of JSON. An iterator among the values is written as a list, entry by entry.

    Each value is looked up only when its turn comes, so an iterator can still change later ones.
    """
    progress.stop()
    write = sys.stdout.write
    for number, key in enumerate(value):
        write(f"{', ' if number else '{'}{dumps(key)}: ")
        if isinstance(entries := value[key], Iterator):
            write("[")
            for position, entry in enumerate(entries):
                write(f", {dumps(entry)}" if position else dumps(entry))
            write("]")
        else:
            write(dumps(entries))
    print("}", flush=True)


def result(value: Any, sentence: str, *, json: bool) -> None:
    """Print `value` as JSON, or else the sentence."""
    if json:
        emit(value)
    else:
        say(sentence)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Print aligned columns, and return the number of rows. A long cell folds, and is never cut.

    Numbers stand to the right. The first rows set the widths, so that no more are held at once.
    """
    from rich.cells import cell_len

    def texts(row: Sequence[object]) -> list[str]:
        return [printable(str("" if value is None else value)) for value in row]

    progress.stop()
    rows = iter(rows)
    first = list(islice(rows, ROWS_HELD))
    heads, cells = texts(columns), list(map(texts, first))
    widths = [max(map(cell_len, column)) for column in zip(heads, *cells, strict=True)]
    numeric = [any(type(row[i]) is int for row in first) for i in range(len(columns))]
    printed = 0

    def align(row: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        parts = zip(row, gaps, numeric, strict=True)
        return "  ".join(gap + cell if right else cell + gap for cell, gap, right in parts).rstrip()

    folding = sys.stdout.isatty() and sum(widths) + 2 * len(widths) > console().width
    if not folding:
        say(head=align(heads))
    while cells:
        if folding:
            console().print(_folding_table(heads, cells))
        else:
            sys.stdout.writelines(align(row) + "\n" for row in cells)
        printed += len(cells)
        cells = list(map(texts, islice(rows, ROWS_HELD)))
    sys.stdout.flush()
    return printed


def _folding_table(heads: list[str], cells: list[list[str]]) -> "Table":
    from rich.table import Column, Table

    folded = Table(*(Column(head, overflow="fold") for head in heads), box=None, pad_edge=False)
    for row in cells:
        folded.add_row(*row)
    return folded


class _Progress:
    """A spinner on a terminal. Elsewhere only the long waits are told, each once."""

    def __init__(self) -> None:
        self._status: Status | None = None
        self._last_topic = ""

    def working(self, text: str) -> None:
        """Show what is being done, on a terminal only."""
        if not sys.stderr.isatty():
            return
        from rich.text import Text

        if self._status is None:
            self._status = console(stderr=True).status(Text(text))
            self._status.start()
        self._status.update(Text(text))

    def waiting(self, text: str) -> None:
        """Show a long wait, which is also noted once where there is no terminal."""
        self.working(text)
        topic = text.partition(":")[0]
        if self._status is None and topic != self._last_topic:
            self._last_topic = topic
            say(f"{topic} ...", stderr=True)

    def stop(self) -> None:
        if self._status is not None:
            self._status.stop()
            self._status = None


progress = _Progress()
