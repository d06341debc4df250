"""Whole processes on the kinds of file that users have."""

import json
import subprocess
import sys
from typing import Any, NamedTuple

from benchmarks.figures import Table, file_of, megabytes, seconds, versus

GSGRAPH = [sys.executable, "-m", "gsgraph"]
PEERS = [".venv-peers/bin/python", "benchmarks/table_peers.py"]


class Whole(NamedTuple):
    seconds: float
    peak: int
    printed: bytes

    @property
    def answer(self) -> Any:
        return json.loads(self.printed.splitlines()[-1])

    def __str__(self) -> str:
        return f"{seconds(self.seconds)}, {megabytes(self.peak)}"


def once(command: list[Any]) -> Whole:
    """A child's peak starts from its parent's size, so a small process stands between."""
    measured = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
    done = subprocess.run(measured, capture_output=True, check=True)
    took, peak = done.stderr.split()[-2:]
    return Whole(float(took), int(peak) * (1 if sys.platform == "darwin" else 1024), done.stdout)


_MEASURE = """import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss, file=sys.stderr)
sys.exit(bool(status))"""


def race(*commands: list[Any], repeats: int = 3) -> list[Whole]:
    """The fastest run of each command, taking turns."""
    runs = [once(command) for command in commands * repeats]
    return [min(runs[i :: len(commands)]) for i in range(len(commands))]


def tables() -> Table:
    yield ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]
    million, tenfold = (file_of(f"bits {n}", "landscapes", ".csv") for n in ("20", "24 10000000"))
    for flag, value in ("--lethal-below", "0"), ("--steps", "increasing"):
        count = [*GSGRAPH, "count", flag, value, "--json"]
        ours, theirs = race([*count, million], [*PEERS, "script", million, value])
        assert ours.answer["count"] == theirs.answer["count"]
        ratio = f"{versus(ours.seconds, theirs.seconds)}, {ours.peak / theirs.peak:.2f}× the memory"
        yield [
            f"`count {flag} {value}`, 2²⁰ rows",
            str(ours),
            "pandas and NumPy",
            str(theirs),
            ratio,
        ]
        [large] = race([*count, tenfold], repeats=2)
        time, memory = large.seconds / ours.seconds, large.peak / ours.peak
        ratio = f"{time:.1f}× the time, {memory:.1f}× the memory"
        yield ["the same, 10⁷ rows of 24 loci", str(large), "the row above", str(ours), ratio]

    protein = file_of("protein 4", "landscapes", ".csv")
    asked = [protein, "--source", "AAAA", "--json"]
    climb = ["--steps", "increasing", "--detours", "any"]
    peaks, paths, theirs = race(
        [*GSGRAPH, "peaks", *asked],
        [*GSGRAPH, "count", *asked, *climb],
        [*PEERS, "graphfla", protein],
    )
    assert len(peaks.answer["peaks"]) == theirs.answer["peaks"]
    for work, ours in ("`peaks`", peaks), ("increasing paths of all lengths", paths):
        ratio = versus(ours.seconds, theirs.seconds)
        yield [f"{work}, 20⁴ genotypes", str(ours), "GraphFLA with basins", str(theirs), ratio]
