"""Work on other processes: a pool on this machine, or a Dask cluster.

The pool is loky's. Unlike Python's own, its workers do not run the user's script again, so a
script needs no `__main__` guard.
"""

import gc
import logging
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

from gsgraph.core.errors import GsgraphError, InputError, LimitReached, warn

J = TypeVar("J")
R = TypeVar("R")
W = TypeVar("W")
Work = Callable[[Any], Any]

CONNECT_SECONDS = 10
POLL_SECONDS = 2  # seconds between looks at whether the workers are still there
POOL_FROM_SECONDS = 1.0  # seconds of work
_ENVIRONMENT = {
    **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"], "1"),
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",  # else it takes a large job for a leak, and warns
}


class Workers(NamedTuple):
    submit: Callable[[Work, Any], "Future[Any]"]
    slots: Callable[[], int]
    """How many jobs can run at once. Raises `InputError` if the workers are out of reach."""


class KnownResult(NamedTuple, Generic[R]):
    """Stands in for a job whose result is known, and which so needs no worker."""

    result: R


def run_jobs(
    work: Callable[[J], R],
    jobs: Iterable[J | KnownResult[R]],
    workers: Workers,
    failed: Callable[[J, str], R] | None = None,
    *,
    in_order: bool = False,
) -> Iterator[R]:
    """Yield results as they come. A job is taken only shortly before a worker is free for it.

    `failed` gives the result of a job that fails, so that the others go on. Without it, the first
    failure is raised.
    """
    running: dict[Future[R], J] = {}

    def result(future: "Future[R]", job: J) -> R:
        try:
            return _result_or_retry(future, work, job)
        except Exception as error:
            if failed is None:
                raise
            return failed(job, f"its worker failed: {type(error).__name__}: {error}")

    def collect() -> Iterator[R]:
        awaited = [next(iter(running))] if in_order else list(running)
        while not (done := wait(awaited, POLL_SECONDS, FIRST_COMPLETED).done):
            workers.slots()
        if any(future.cancelled() or future.exception() for future in done):
            workers.slots()  # the fault may not be the job's
        for future in done:
            yield result(future, running.pop(future))

    try:
        for job in jobs:
            if isinstance(job, KnownResult):
                yield job.result
                continue
            running[workers.submit(work, job)] = job
            if len(running) >= 2 * max(workers.slots(), 1):
                yield from collect()
        while running:
            yield from collect()
    finally:
        for future in running:
            future.cancel()


def _result_or_retry(future: "Future[R]", work: Callable[[J], R], job: J) -> R:
    """Return a job's result. If a worker died, which fails all jobs, retry this one alone."""
    with suppress(BrokenExecutor):
        return future.result()
    with suppress(BrokenExecutor), local_workers(1) as alone:
        again: R = alone.submit(work, job).result()
        return again
    raise LimitReached("a worker process died twice on one job, most likely for lack of memory")


def cores_for(jobs: int | None) -> int:
    """Return the number of processes: by default all that a scheduler or a container allows."""
    if jobs is None:
        from loky import cpu_count

        return int(cpu_count())
    if jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs


@contextmanager
def local_workers(size: int | None) -> Iterator[Workers]:
    """Start `size` processes on this machine. They end with the block, or with this process."""
    from loky import ProcessPoolExecutor

    slots = cores_for(size)
    start = partial(
        ProcessPoolExecutor,
        slots,
        initializer=_start_worker,
        initargs=(os.getpid(),),
        env=_ENVIRONMENT,
    )

    pool = start()

    def submit(work: Work, job: Any) -> Any:
        nonlocal pool
        try:
            return pool.submit(work, job)
        except BrokenExecutor:
            pool = start()
            return pool.submit(work, job)

    try:
        if error := pool.submit(int).exception():
            raise GsgraphError(f"worker processes cannot start here, so use one job: {error}")
        yield Workers(submit, lambda: slots)
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent_id: int) -> None:
    """Make a new worker end with its parent, and leave Ctrl-C to the parent."""
    import psutil

    def end_with_parent() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    gc.set_threshold(100_000)  # as in the command: states form no cycles


@contextmanager
def dask_workers(address: str, advice: str = "") -> Iterator[Workers]:
    """Connect to a Dask scheduler, which moves the jobs of a dead worker to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; install gsgraph with its extra dask") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    executor, has_warned = client.get_executor(pure=False), False

    def ask(question: Callable[[], Any]) -> Any:
        try:
            if client.status == "running":
                return question()
        except Exception:  # Dask raises plain exceptions too once its scheduler has gone
            pass
        raise InputError(f"the Dask scheduler at {address} has stopped answering{advice}")

    def slots() -> int:
        nonlocal has_warned
        threads: int = ask(lambda: sum(client.nthreads().values()))
        if not threads and not has_warned:
            warn(f"the Dask scheduler has no workers; waiting for `dask worker {address}`")
        has_warned = not threads
        return threads

    logging.disable()  # Dask logs tracebacks of what `ask` says in a line
    try:
        yield Workers(lambda work, job: ask(lambda: executor.submit(work, job)), slots)
    finally:
        with suppress(Exception):
            client.close(timeout=POLL_SECONDS)
        logging.disable(logging.NOTSET)


class WorkerPool(ExitStack, Generic[W]):
    """Runs many small tasks on one object, the `worker`.

    They run in this process, or on a pool if they are worth its start. Each process of a pool gets
    its own copy of the worker.
    """

    def __init__(self, worker: W, jobs: int | None) -> None:
        super().__init__()
        self.worker, self.size = worker, cores_for(jobs)
        self._pool: tuple[Workers, bytes] | None = None

    @property
    def expected_speedup(self) -> int:
        """How many times faster later work may be than that so far."""
        return 1 if self._pool else self.size

    def map_tasks(
        self, work: Callable[[W, J], R], tasks: Iterable[J], seconds: float
    ) -> Iterator[R]:
        """Yield the results in order. `seconds` is about what all tasks take on one core."""
        if seconds > POOL_FROM_SECONDS and self.size > 1 and not self._pool:
            self._start()
        if not self._pool:
            return (work(self.worker, task) for task in tasks)
        workers, pickled = self._pool
        return run_jobs(partial(_run_on_copy, pickled, work), tasks, workers, in_order=True)

    def map_adaptively(self, work: Callable[[W, J], R], tasks: Sequence[J]) -> Iterator[R]:
        """Yield the results in order. Tasks start here, and move to a pool if slow."""
        began = time.monotonic()
        for done, task in enumerate(tasks, 1):
            yield work(self.worker, task)
            spent = time.monotonic() - began
            if (
                spent > POOL_FROM_SECONDS
                and (left := spent / done * (len(tasks) - done)) > 2 * POOL_FROM_SECONDS
            ):
                yield from self.map_tasks(work, tasks[done:], left)
                return

    def _start(self) -> None:
        """Start the processes, or stay with this one if the worker cannot be pickled."""
        from loky.backend.reduction import dumps

        try:
            pickled = bytes(dumps(self.worker))
        except (pickle.PicklingError, TypeError):  # a rule holds an open file, say
            self.size = 1
        else:
            self._pool = self.enter_context(local_workers(self.size)), pickled


_unpickle = lru_cache(1)(pickle.loads)


def _run_on_copy(pickled: bytes, work: Callable[[Any, J], R], task: J) -> R:
    return work(_unpickle(pickled), task)
