"""Write docs/commands.md from the command's own `--help`. A test checks that it is fresh."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parent.parent / "docs" / "reference" / "commands.md"
INTRODUCTION = """# Commands

Written by `make docs` from `--help`. Results go to standard output; progress and warnings go to
standard error. [output.md](output.md) has the exit statuses and the keys of `--json`.

The options that describe an instance, from `--source` on, are listed once, under `solve`. Every
command that reads an instance or a table takes those that apply to it.
"""


def sections(command: Any, name: str, parent: Any = None) -> Iterator[str]:
    shared = [p for p in command.params if getattr(p, "rich_help_panel", None)]
    for parameter in shared * (name != "solve"):
        parameter.hidden = True
    context = command.context_class(command, parent, name, terminal_width=100)
    yield f"## {context.command_path}\n\n```text\n{command.get_help(context)}\n```\n"
    for child_name, child in getattr(command, "commands", {}).items():
        yield from sections(child, child_name, context)


def render() -> str:
    """Typer chooses plain help when it is imported, so this takes a process of its own."""
    environment = os.environ | {"TYPER_USE_RICH": "0", "PYTHONUTF8": "1"}
    command = [sys.executable, __file__, "--print"]
    return subprocess.check_output(command, env=environment, encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:] == ["--print"]:
        import typer

        from gsgraph.cli import application

        print(
            INTRODUCTION,
            *sections(typer.main.get_command(application()), "gsgraph"),
            sep="\n",
            end="",
        )
    else:
        PAGE.write_text(render(), encoding="utf-8")
