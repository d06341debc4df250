"""Solve many instance files on a pool of processes or on a Dask cluster.

A job carries its file's bytes and a result carries its run, so workers need neither a shared
disk nor a way to reach the database.
"""

import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from gsgraph.api.instances import build
from gsgraph.api.questions import solve
from gsgraph.core import workers as pools
from gsgraph.core.errors import InputError, LimitReached, message_of
from gsgraph.core.files import Loaded, preload
from gsgraph.core.workers import Workers
from gsgraph.engines.methods import Engine
from gsgraph.runs.records import record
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
    options: dict[str, Any] = field(default_factory=dict)
    """Those of `gsgraph.build`. Files among them are `Loaded`."""

    @property
    def origin(self) -> str:
        """A digest that is equal for jobs that ask the same question of the same bytes."""
        options = ascii(sorted(self.options.items())) if self.options else ""
        question = f"{self.engine} {self.decide} {options}".encode()
        return hashlib.sha256(question + self.content).hexdigest()[:32]


class Result(NamedTuple):
    line: dict[str, Any]
    """As `solve --json` with `file`, or `file` and `error`."""
    run: Run | None = None


def preload_options(options: dict[str, Any]) -> dict[str, Any]:
    """Read the files that the options name, so that they can travel with each job."""
    files: dict[str, Any] = {"forbid_file": list(map(preload, options.get("forbid_file", [])))}
    if os.path.isfile(options.get("target", "")):
        files["target"] = preload(options["target"])
    if "orthologs" in options:
        files["orthologs"] = preload(options["orthologs"])
    return options | {name: value for name, value in files.items() if value}


def solve_job(job: Job) -> Result:
    """Build, solve and record one instance. This runs on a worker."""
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
        places = [place for place in error.places if place != job.file]
        return failure(job.file, ": ".join([*places, error.cause]))
    except LimitReached as limit:
        return Result({"file": job.file, "answer": "unknown", "reason": limit.message, "run": None})
    line = {"file": job.file} | solution.to_dict() | solution.instance.account() | {"run": None}
    if caught:
        line["warnings"] = [message_of(warning.message) for warning in caught]
    if instance.notes:
        line["notes"] = list(instance.notes)
    if not job.recorded:
        return Result(line)
    run = record(solution, max_trace=job.max_trace, time_limit=job.time_limit)
    run.info = replace(run.info, origin=job.origin)
    return Result(line | {"run": run.id}, run)


def failure(file: str, error: str) -> Result:
    return Result({"file": file, "error": error})


def solve_jobs(jobs: Iterable[Job | Result], workers: Workers) -> Iterator[Result]:
    """Yield results as they come. A file is read only shortly before a worker is free for it."""
    given = (pools.KnownResult(job) if isinstance(job, Result) else job for job in jobs)
    return pools.run_jobs(solve_job, given, workers, lambda job, why: failure(job.file, why))
