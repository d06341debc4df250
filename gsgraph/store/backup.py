"""Backups: a folder with a run file for each run."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from gsgraph.core.errors import DamagedRun, InputError
from gsgraph.core.files import Location, file_label, json_files
from gsgraph.core.text import and_more, plural
from gsgraph.run_kinds.table import AnyRun
from gsgraph.store.run_file import read_run, write_run
from gsgraph.store.writer import group_runs

_FAULTS_SHOWN = 10
_WRITTEN_QUIETLY = 100  # so many run files take too little time to need a line of progress


def back_up(
    run_ids: Sequence[str],
    load: Callable[[str], AnyRun],
    folder: Path,
    progress: Callable[[str], None],
) -> list[Path]:
    """Write a run file for each run. A damaged run is reported once the others are written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{file_label(folder)}: cannot be made a folder: {error.strerror}"
        ) from None
    files, faults = [], []
    for number, run_id in enumerate(run_ids, 1):
        if number > _WRITTEN_QUIETLY:
            progress(f"Writing run files: {number:,} of {len(run_ids):,}")
        try:
            write_run(load(run_id), folder / f"{run_id}.json")
            files.append(folder / f"{run_id}.json")
        except DamagedRun as error:
            faults.append(error.message)
    if faults:
        raise DamagedRun(_report(f"wrote {plural(len(files), 'run file')}, but", faults))
    return files


def read_in_groups(locations: Sequence[Location]) -> Iterator[list[AnyRun]]:
    """Yield the runs of files and folders. Bad files are reported after all others."""
    files, faults = json_files(locations), []

    def runs() -> Iterator[AnyRun]:
        for file in files:
            try:
                yield read_run(file)
            except InputError as error:
                faults.append(error.message)

    yield from group_runs(runs())
    if faults:
        stored = plural(len(files) - len(faults), "run is", "runs are")
        raise InputError(_report(f"{stored} stored, but", faults))


def _report(start: str, faults: list[str]) -> str:
    shown = "\n".join(faults[:_FAULTS_SHOWN]) + and_more(len(faults) - _FAULTS_SHOWN)
    return f"{start} {len(faults):,} could not be read:\n{shown}"
