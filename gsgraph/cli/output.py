"""Results go to standard output; progress and warnings to standard error.

Users' text is never read as Rich markup, and control characters in it are shown, not sent.
"""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from gsgraph.errors import GsgraphError, LimitReached
from gsgraph.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.status import Status

ANSWER_STYLES = {"yes": "bold green", "no": "bold red", "unknown": "bold yellow"}


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    width = 1_000_000 if piped else None  # lines in a file are not wrapped
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", *, head: str = "", style: str = "bold", stderr: bool = False) -> None:
    """One line, with `head` before it in `style`."""
    from rich.text import Text

    progress.stop()
    line = Text.assemble((head, style), " " * bool(head and text), printable(text))
    console(stderr=stderr).print(line, soft_wrap=True)


def note(text: str) -> None:
    say(text, stderr=True)


def complain(error: GsgraphError) -> None:
    notes: list[str] = getattr(error, "__notes__", [])
    first, *rest = str(error).split("\n") + notes
    head = "Unknown:" if isinstance(error, LimitReached) else "Error:"
    say(first, head=head, style="bold red", stderr=True)
    for line in rest:
        note(line)


def emit(value: Any) -> None:
    """One line of JSON."""
    progress.stop()
    print(json.dumps(value), flush=True)


def result(value: Any, sentence: str, *, json: bool) -> None:
    if json:
        emit(value)
    else:
        say(sentence)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns. Numbers stand to the right; a long cell folds, and is never cut."""
    from rich.cells import cell_len

    progress.stop()
    values = list(rows)
    cells = [[printable(str("" if v is None else v)) for v in row] for row in [columns, *values]]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(type(row[i]) is int for row in values) for i in range(len(columns))]
    out = console()
    if sum(widths) + 2 * len(widths) > out.width and out.is_terminal:
        from rich.table import Column, Table

        folded = Table(*(Column(c, overflow="fold") for c in cells[0]), box=None, pad_edge=False)
        for row in cells[1:]:
            folded.add_row(*row)
        out.print(folded)
        return

    def aligned(row: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        parts = zip(row, gaps, numeric, strict=True)
        return "  ".join(gap + cell if right else cell + gap for cell, gap, right in parts).rstrip()

    say(head=aligned(cells[0]))
    sys.stdout.writelines(aligned(row) + "\n" for row in cells[1:])
    sys.stdout.flush()


class _Progress:
    """A spinner on a terminal. Elsewhere only the long waits are told, each once."""

    def __init__(self) -> None:
        self._status: Status | None = None
        self._told = ""

    def working(self, text: str) -> None:
        if not sys.stderr.isatty():
            return
        from rich.text import Text

        if self._status is None:
            self._status = console(stderr=True).status(Text(text))
            self._status.start()
        self._status.update(Text(text))

    def waiting(self, text: str) -> None:
        self.working(text)
        topic = text.partition(":")[0]
        if self._status is None and topic != self._told:
            self._told = topic
            note(f"{topic} ...")

    def stop(self) -> None:
        if self._status is not None:
            self._status.stop()
            self._status = None


progress = _Progress()
