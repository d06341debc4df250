"""The `gsgraph` command. Errors become exit statuses here and nowhere else.

Command modules import the database driver, NumPy and the like inside their functions, so that
a small solve starts quickly.
"""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from gsgraph.cli import batch, db, explore, landscape, output, questions, runs, solve
from gsgraph.errors import GsgraphError, InputWarning, LimitReached
from gsgraph.version import __version__

app = typer.Typer(
    name="gsgraph",
    help="Find shortest paths that avoid forbidden states, and explore the search in Neo4j.",
    epilog='Start with: gsgraph solve --permutation "2 3 1 4" --forbid "1 3 2 4"',
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (solve.solve, questions.count, questions.sample, questions.explain):
    app.command(rich_help_panel="Answer")(command)
app.command(rich_help_panel="Answer")(questions.disjoint_paths)
app.command(rich_help_panel="Answer")(landscape.landscape)
app.command(rich_help_panel="Answer")(batch.batch)
for action in (explore.query, explore.browse, explore.report, explore.verify):
    app.command(rich_help_panel="Explore")(action)
app.add_typer(runs.app, name="runs", rich_help_panel="Store")
app.add_typer(db.app, name="db", rich_help_panel="Store")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gsgraph {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write files and pipes in its code page. Some terminals lack ⟨ and ∅.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: output.note(f"Warning: {message}")
        try:
            app(arguments, prog_name="gsgraph")
        except GsgraphError as error:
            output.complain(error)
            sys.exit(error.exit_code)
        except MemoryError:
            output.complain(LimitReached("the memory ran out; a lower --max-states stops sooner"))
            sys.exit(LimitReached.exit_code)
        finally:
            output.progress.stop()
