"""Many small tasks on one object: in this process, or on all cores if that is worth their start."""

import gc
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from functools import lru_cache
from typing import Any, Generic, TypeVar

from gsgraph.errors import InputError, LimitReached
from gsgraph.workers import Workers, local_workers, usable_cores

W = TypeVar("W")
T = TypeVar("T")
R = TypeVar("R")

WORTH_A_POOL = 1.0  # seconds of work


def cores_for(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs or usable_cores()


class Crew(ExitStack, Generic[W]):
    """Each process gets its own copy of `worker`. Results come in the order of their tasks."""

    def __init__(self, worker: W, jobs: int | None) -> None:
        super().__init__()
        self.worker, self.size = worker, cores_for(jobs)
        self._pool: tuple[Workers, bytes] | None = None

    @property
    def speed_to_come(self) -> int:
        """How many times faster later work may be than that so far."""
        return 1 if self._pool else self.size

    def each(self, work: Callable[[W, T], R], tasks: Iterable[T], seconds: float) -> Iterator[R]:
        """`seconds` is about what all the tasks would take on one core."""
        if seconds > WORTH_A_POOL and self.size > 1 and not self._pool:
            self._start()
        if not self._pool:
            return (work(self.worker, task) for task in tasks)
        return self._in_order(*self._pool, work, tasks)

    def _start(self) -> None:
        try:
            pickled = pickle.dumps(self.worker)
        except (pickle.PicklingError, AttributeError, TypeError):  # a rule is a lambda, say
            self.size = 1
        else:
            self._pool = self.enter_context(local_workers(self.size)), pickled

    def _in_order(
        self, workers: Workers, pickled: bytes, work: Callable[[W, T], R], tasks: Iterable[T]
    ) -> Iterator[R]:
        running: deque[Future[R]] = deque()
        try:
            for task in tasks:
                running.append(workers.submit(_do, (pickled, work, task)))
                if len(running) > 2 * self.size:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except BrokenProcessPool:
            raise LimitReached("a worker process died; --jobs 1 needs less memory") from None
        finally:
            for future in running:
                future.cancel()


@lru_cache(1)
def _unpickled(pickled: bytes) -> Any:
    gc.set_threshold(100_000)  # as in the command: states form no cycles
    return pickle.loads(pickled)


def _do(job: tuple[bytes, Callable[[Any, Any], Any], Any]) -> Any:
    pickled, work, task = job
    return work(_unpickled(pickled), task)
