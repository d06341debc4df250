"""Runs and processes that several test modules use."""

import re
import subprocess
import sys
import time

import pytest

import gsgraph

HOSTILE = "=1+1 [bold]x[/red] <img src=x onerror=alert(1)> '\"}) \\u0027 \\ $run & #\x1b[31m"


def example(file, engine="auto", **options):
    return gsgraph.record(gsgraph.solve(gsgraph.load(f"examples/{file}.json"), engine), **options)


def wide_run(**options):
    """At n = 80 its states pass 64 bits; it ends in Lehman-Ron paths."""
    instance = gsgraph.Hypercube.from_lists(80, [[1], [2, 80], list(range(1, 41))])
    return gsgraph.record(gsgraph.solve(instance, "frontier"), **options)


LARGE = [list(range(first, first + 9)) for first in range(1, 14)]
SOLVE_LARGE = ["solve", "--dimension", 26, "--engine", "paper", *(f"--forbid={f}" for f in LARGE)]


def large_run(**options):
    """Some 6,000 vertices, and too many bipartite edges to keep."""
    instance = gsgraph.Hypercube.from_lists(26, LARGE)
    return gsgraph.record(gsgraph.solve(instance, "paper"), **options)


def start(*arguments):
    """The command, in a process of its own."""
    command = [sys.executable, "-m", "gsgraph", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def refused(pattern):
    """Expects bad input, with this in the message as the command words it."""
    return pytest.raises(gsgraph.InputError, check=lambda error: re.search(pattern, error.message))
