"""What the graphs of sets and of histories of genomes share."""

import re
import shlex
from os.path import commonprefix

from gsgraph.runs.graph import NAME_WIDTH


def common_start(titles: list[str]) -> str:
    """Browser cuts captions short, and the names of a set often differ only at their ends."""
    return re.sub(r"[^ ._:-]*$", "", commonprefix(titles)[:NAME_WIDTH])  # noqa: RUF071


def solve_command(run: str, source: str, target: str) -> str:
    dashes = ["--"] if "-" in (source[:1], target[:1]) else []
    return f"gsgraph runs pair {shlex.join([run, *dashes, source, target])} | gsgraph solve -"
