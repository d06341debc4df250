"""Solve many instance files on a pool of processes or on a Dask cluster.

A job carries its file's bytes and a result carries its run, so workers need neither a shared
disk nor a way to reach the database.
"""

import hashlib
import multiprocessing
import os
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from gsgraph.api import solve
from gsgraph.engines.dispatch import Engine
from gsgraph.errors import InputError
from gsgraph.formats.files import decode, stem, unpack
from gsgraph.formats.own.instance_file import from_text
from gsgraph.runs.recording import record
from gsgraph.runs.run import Run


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

    @property
    def origin(self) -> str:
        """Equal for jobs that ask the same question of the same bytes."""
        question = f"{self.engine} {self.decide} ".encode()
        return hashlib.sha256(question + self.content).hexdigest()[:32]


class Result(NamedTuple):
    line: dict[str, Any]
    """As `solve --json` with `file`, or `file` and `error`."""
    run: Run | None = None


class Workers(NamedTuple):
    submit: Callable[[Job], "Future[Result]"]
    slots: Callable[[], int]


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


def solve_job(job: Job) -> Result:
    """What a worker does."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = from_text(decode(unpack(job.content)))
        solution = solve(
            instance,
            job.engine,
            decide=job.decide,
            time_limit=job.time_limit,
            max_states=job.max_states,
        )
    except InputError as error:
        return failure(job.file, str(error))
    line = {"file": job.file} | solution.to_dict() | {"run": None}
    if caught:
        line["warnings"] = [str(warning.message) for warning in caught]
    if not job.recorded:
        return Result(line)
    name = instance.name or stem(job.file)
    run = record(solution, name, max_trace=job.max_trace, time_limit=job.time_limit)
    run.info = replace(run.info, origin=job.origin)
    return Result(line | {"run": run.id}, run)


def failure(file: str, error: str) -> Result:
    return Result({"file": file, "error": error})


def results(jobs: Iterable[Job | Result], workers: Workers) -> Iterator[Result]:
    """Results as they come. Files are read only shortly before a worker is free for them."""
    running: dict[Future[Result], Job] = {}

    def finished() -> Iterator[Result]:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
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


@contextmanager
def local_workers(size: int | None) -> Iterator[Workers]:
    """`size` processes on this machine; by default, one for each core."""
    slots = size or os.cpu_count() or 1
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
        client = connect(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        executor = client.get_executor(pure=False)
        yield Workers(
            lambda job: executor.submit(solve_job, job),
            lambda: sum(client.nthreads().values()),
        )
