"""A pool of processes or a Dask cluster, for jobs that carry all they need."""

import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from gsgraph.errors import InputError, warn

J = TypeVar("J")
R = TypeVar("R")
Work = Callable[[Any], Any]

CONNECT_SECONDS = 10
PATIENCE = 2  # seconds between looks at whether the workers are still there
WINDOWS_WORKERS = 61  # the most that a process pool can wait for there
CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


class Workers(NamedTuple):
    submit: Callable[[Work, Any], "Future[Any]"]
    slots: Callable[[], int]
    """How many jobs can run at once. Raises `InputError` if the workers are out of reach."""


class Known(NamedTuple, Generic[R]):
    """In place of a job that needs no worker."""

    result: R


def results(
    work: Callable[[J], R],
    jobs: Iterable[J | Known[R]],
    workers: Workers,
    failed: Callable[[J, str], R],
) -> Iterator[R]:
    """Results as they come. A job is taken only shortly before a worker is free for it.

    `failed` gives the result of a job whose worker failed, so that the others go on.
    """
    running: dict[Future[R], J] = {}

    def result(future: "Future[R]", job: J) -> R:
        try:
            try:
                return future.result()
            except BrokenProcessPool:
                # One dead worker fails all jobs in flight. Alone, only the guilty one fails again.
                with _pool(1) as alone:
                    return alone.submit(work, job).result()
        except Exception as error:
            return failed(job, f"its worker failed: {type(error).__name__}: {error}")

    def finished() -> Iterator[R]:
        while not (done := wait(running, PATIENCE, FIRST_COMPLETED).done):
            workers.slots()
        if any(future.cancelled() or future.exception() for future in done):
            workers.slots()  # the fault may not be the job's
        for future in done:
            yield result(future, running.pop(future))

    for job in jobs:
        if isinstance(job, Known):
            yield job.result
            continue
        running[workers.submit(work, job)] = job
        if len(running) >= 2 * max(workers.slots(), 1):
            yield from finished()
    while running:
        yield from finished()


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

    def submit(work: Work, job: Any) -> "Future[Any]":
        nonlocal pool
        try:
            return pool.submit(work, job)
        except BrokenProcessPool:
            pool = _pool(slots)
            return pool.submit(work, job)

    try:
        yield Workers(submit, lambda: slots)
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_workers(address: str, advice: str = "") -> Iterator[Workers]:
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
        raise InputError(f"the Dask scheduler at {address} has stopped answering{advice}")

    def slots() -> int:
        nonlocal told
        threads: int = ask(lambda: sum(client.nthreads().values()))
        if not threads and not told:
            warn(f"the Dask scheduler has no workers; waiting for `dask worker {address}`")
        told = not threads
        return threads

    logging.disable()  # Dask logs tracebacks of what `ask` says in a line
    try:
        yield Workers(lambda work, job: ask(lambda: executor.submit(work, job)), slots)
    finally:
        with suppress(Exception):
            client.close(timeout=PATIENCE)
        logging.disable(logging.NOTSET)
