"""Run one contender on one instance file, in a fresh process, and measure it.

Time and memory start once the file is parsed and the libraries are imported, so each contender
pays for its own encoding and for nothing else.
"""

import gc
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

import psutil

from benchmarks.peers import PEERS, masks

SECONDS = 15  # a contender that takes longer is stopped
MEMORY = 6 << 30
_IMPORTS = {"sat": ["pysat.solvers"], "networkx": ["networkx"], "networkx-count": ["networkx"]}
_GSGRAPH = [
    "gsgraph.api.instances",
    "gsgraph.api.questions",
    "gsgraph.hypercube.masks",
    "gsgraph.engines.sums",
]


@dataclass(frozen=True)
class Measurement:
    seconds: float
    parse_seconds: float
    peak: int
    """Bytes of the whole process, the parsed lists included."""
    parse_peak: int
    answer: str


def measure(contender: str, file: Path, seconds: float = SECONDS) -> Measurement | None:
    """The fastest of up to five runs (a slow one is not repeated), or None if it was stopped."""
    runs: list[Measurement] = []
    while len(runs) < 5 and sum(run.seconds + run.parse_seconds for run in runs) < 6:
        command = [sys.executable, "-m", "benchmarks.contest", contender, file]
        with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            process.stdout.readline()  # the file is parsed
            deadline = time.monotonic() + seconds
            while process.poll() is None:
                if time.monotonic() > deadline or process.memory_info().rss > MEMORY:
                    process.kill()
                    return None
                time.sleep(0.05)
            runs.append(Measurement(**json.loads(process.stdout.read())))
        if runs[-1].answer == "unknown":
            return None
        if contender == "neo4j":
            break  # it has filled the database
    best = min(runs, key=lambda run: run.seconds)
    parse = min(run.parse_seconds for run in runs)
    return Measurement(best.seconds, parse, best.peak, best.parse_peak, best.answer)


def _contender(name: str) -> Callable[[dict[str, Any]], Any]:
    for module in _IMPORTS.get(name, []) if name in PEERS else _GSGRAPH:
        import_module(module)
    if name in PEERS:
        return PEERS[name]
    import gsgraph

    task, _, engine = name.partition("-")
    if task == "count":
        return lambda case: gsgraph.count(gsgraph.load(case)).count
    return lambda case: gsgraph.solve(gsgraph.load(case), engine or "auto", decide=task == "decide")


def _answer(result: Any, case: dict[str, Any]) -> str:
    """What is compared between contenders. A path on a cube is checked first."""
    if isinstance(result, int):
        return hex(result)
    path = getattr(result, "states", result)
    if path and case["problem"] == "hypercube":
        steps = all(a < b and (a ^ b).bit_count() == 1 for a, b in pairwise(path))
        if not steps or len(path) != case["n"] + 1 or not masks(case).isdisjoint(path):
            return "an invalid path"
    return getattr(result, "answer", "yes" if path else "no")


def _peak() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # ru_maxrss would start from the parent's size on Linux
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(name: str, file: str) -> None:
    text = Path(file).read_text()
    gc.disable()  # parse at its quickest, and leave the lists out of later collections
    began = time.perf_counter()
    case = json.loads(text)
    parsed, parse_peak = time.perf_counter() - began, _peak()
    del text
    contender = _contender(name)
    gc.freeze()
    gc.enable()
    print(flush=True)
    began = time.perf_counter()
    result = contender(case)
    figures = {"seconds": time.perf_counter() - began, "peak": _peak()}
    parsing = {"parse_seconds": parsed, "parse_peak": parse_peak}
    print(json.dumps(figures | parsing | {"answer": _answer(result, case)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
