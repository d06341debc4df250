"""What the graphs of sets and of histories of genomes share."""

import re
import shlex
from os.path import commonprefix

from gsgraph.runs.graph import NAME_WIDTH


def common_start(titles: list[str]) -> str:
    """Return the words that all titles start with, which captions omit to stay short."""
    return re.sub(r"[^ ._:-]*$", "", commonprefix(titles)[:NAME_WIDTH])  # noqa: RUF071


def solve_command(run: str, source: str, target: str) -> str:
    """Return the command that solves one pair of genomes of a stored run."""
    dashes = ["--"] if "-" in (source[:1], target[:1]) else []
    return f"gsgraph runs pair {shlex.join([run, *dashes, source, target])} | gsgraph solve -"
