"""Solve many instance files on a pool of processes or on a Dask cluster.

A job carries its file's bytes and a result carries its run, so workers need neither a shared
disk nor a way to reach the database.
"""

import hashlib
import logging
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from gsgraph.api.questions import solve
from gsgraph.engines.methods import Engine
from gsgraph.errors import InputError, LimitReached, located, warn
from gsgraph.formats.building import build
from gsgraph.formats.files import Loaded, label, read_bytes
from gsgraph.runs.recording import record
from gsgraph.runs.run import Run

CONNECT_SECONDS = 10
PATIENCE = 2  # seconds between looks at whether the workers are still there
WINDOWS_WORKERS = 61  # the most that a process pool can wait for there
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


@dataclass(frozen=True)
class Job:
    file: str
    content: bytes
    engine: Engine
    decide: bool
    time_limit: float | None
    max_states: int | None
    max_trace: int | None
    recorded: bool
    options: dict[str, Any] = field(default_factory=dict)
    """Those of `gsgraph.build`. Files among them are `Loaded`."""

    @property
    def origin(self) -> str:
        """Equal for jobs that ask the same question of the same bytes."""
        options = ascii(sorted(self.options.items())) if self.options else ""
        question = f"{self.engine} {self.decide} {options}".encode()
        return hashlib.sha256(question + self.content).hexdigest()[:32]


class Result(NamedTuple):
    line: dict[str, Any]
    """As `solve --json` with `file`, or `file` and `error`."""
    run: Run | None = None


class Workers(NamedTuple):
    submit: Callable[[Job], "Future[Result]"]
    slots: Callable[[], int]
    """How many jobs can run at once. Raises `InputError` if the workers are out of reach."""


def instance_files(paths: Iterable[str]) -> list[str]:
    """The files given, and the JSON files in and below the folders given."""
    files = []
    for path in paths:
        if Path(path).is_dir():
            found = [str(p) for kind in ("*.json", "*.json.gz") for p in Path(path).rglob(kind)]
            if not found:
                raise InputError(f"{path}: there is no .json or .json.gz file in this folder")
            files += sorted(found)
        else:
            files.append(path)
    return list(dict.fromkeys(files))


def loaded(options: dict[str, Any]) -> dict[str, Any]:
    """`options` with the files that they name read, so that they can travel with each job."""

    def read(file: str) -> Loaded:
        with located(label(file)):
            return Loaded(label(file), read_bytes(file))

    files: dict[str, Any] = {"forbid_file": list(map(read, options.get("forbid_file", [])))}
    if os.path.isfile(options.get("target", "")):
        files["target"] = read(options["target"])
    if "orthologs" in options:
        files["orthologs"] = read(options["orthologs"])
    return options | {name: value for name, value in files.items() if value}


def solve_job(job: Job) -> Result:
    """What a worker does."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = build(Loaded(job.file, job.content), **job.options)
        solution = solve(
            instance,
            job.engine,
            decide=job.decide,
            time_limit=job.time_limit,
            max_states=job.max_states,
        )
    except InputError as error:
        return failure(job.file, str(error).removeprefix(f"{job.file}: "))
    except LimitReached as limit:
        return Result({"file": job.file, "answer": "unknown", "reason": str(limit), "run": None})
    line = {"file": job.file} | solution.to_dict() | solution.instance.account() | {"run": None}
    if caught:
        line["warnings"] = [str(warning.message) for warning in caught]
    if instance.notes:
        line["notes"] = list(instance.notes)
    if not job.recorded:
        return Result(line)
    run = record(solution, max_trace=job.max_trace, time_limit=job.time_limit)
    run.info = replace(run.info, origin=job.origin)
    return Result(line | {"run": run.id}, run)


def failure(file: str, error: str) -> Result:
    return Result({"file": file, "error": error})


def results(jobs: Iterable[Job | Result], workers: Workers) -> Iterator[Result]:
    """Results as they come. Files are read only shortly before a worker is free for them."""
    running: dict[Future[Result], Job] = {}

    def finished() -> Iterator[Result]:
        while not (done := wait(running, PATIENCE, FIRST_COMPLETED).done):
            workers.slots()
        if any(future.cancelled() or future.exception() for future in done):
            workers.slots()  # the fault may not be the job's
        for future in done:
            yield _result(future, running.pop(future))

    for job in jobs:
        if isinstance(job, Result):
            yield job
            continue
        running[workers.submit(job)] = job
        if len(running) >= 2 * max(workers.slots(), 1):
            yield from finished()
    while running:
        yield from finished()


def _result(future: "Future[Result]", job: Job) -> Result:
    try:
        try:
            return future.result()
        except BrokenProcessPool:
            # One dead worker fails all jobs in flight. Alone, only the guilty one fails again.
            with _pool(1) as alone:
                return alone.submit(solve_job, job).result()
    except Exception as error:  # whatever befalls one job must not end the others
        return failure(job.file, f"its worker failed: {type(error).__name__}: {error}")


def _pool(size: int) -> ProcessPoolExecutor:
    quiet = signal.SIGINT, signal.SIG_IGN  # Ctrl-C is the parent's to handle
    return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), signal.signal, quiet)


def usable_cores() -> int:
    """A job scheduler or a container may allow fewer cores than the machine has."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # no such file, or "max" for no quota
        quota, period = map(int, CPU_QUOTA.read_text().split())
        return min(allowed or 1, -(-quota // period))
    return allowed or 1


@contextmanager
def local_workers(size: int | None) -> Iterator[Workers]:
    """`size` processes on this machine; by default, one for each core that it may use."""
    slots = min(size or usable_cores(), WINDOWS_WORKERS if sys.platform == "win32" else sys.maxsize)
    pool, others = _pool(slots), set(multiprocessing.active_children())

    def submit(job: Job) -> "Future[Result]":
        nonlocal pool
        try:
            return pool.submit(solve_job, job)
        except BrokenProcessPool:
            pool = _pool(slots)
            return pool.submit(solve_job, job)

    try:
        yield Workers(submit, lambda: slots)
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler. It moves the jobs of a dead worker to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; install gsgraph with its extra dask") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    executor, told = client.get_executor(pure=False), False

    def ask(question: Callable[[], Any]) -> Any:
        try:
            if client.status == "running":
                return question()
        except Exception:  # Dask raises plain exceptions too once its scheduler has gone
            pass
        raise InputError(
            f"the Dask scheduler at {address} has stopped answering; "
            "the same command goes on with the files that are not stored yet"
        )

    def slots() -> int:
        nonlocal told
        threads: int = ask(lambda: sum(client.nthreads().values()))
        if not threads and not told:
            warn(f"the Dask scheduler has no workers; waiting for `dask worker {address}`")
        told = not threads
        return threads

    logging.disable()  # Dask logs tracebacks of what `ask` says in a line
    try:
        yield Workers(lambda job: ask(lambda: executor.submit(solve_job, job)), slots)
    finally:
        with suppress(Exception):
            client.close(timeout=PATIENCE)
        logging.disable(logging.NOTSET)
