"""What the results on a set of genomes share: `Distances`, `Changes` and `Ancestors`."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from gsgraph.core.errors import InputError
from gsgraph.core.files import Location, file_label
from gsgraph.core.results import Tabular
from gsgraph.core.text import valid_unicode
from gsgraph.genomes.model import Genomes
from gsgraph.runs.info import RunInfo

COMPARED_GENES = {
    "shared": "each pair is compared on the genes that both hold once",
    "all": "all genes count, with deletions, insertions and the best matching of copies",
    "core": "only the genes that every genome holds once are compared",
}
"""What each value of `--genes` means, for the line of conventions."""


class GenomeSetRun(Tabular):
    """A result on a set of genomes. It is a run too, so it can be stored, written and verified."""

    task: ClassVar[str]
    """The command that makes it."""
    info: RunInfo
    errors: list[str]
    notes: list[str]

    def __post_init__(self) -> None:
        """Mend file names that were not UTF-8, which could be neither stored nor written."""
        self.errors = list(map(valid_unicode, self.errors))
        self.notes = list(map(valid_unicode, self.notes))

    @property
    def id(self) -> str:
        """The id of the run."""
        return self.info.id

    def headline(self) -> str:
        """Return the answer in one line."""
        raise NotImplementedError

    def conventions(self) -> str:
        """Return the line that says under which assumptions the answer holds."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """Return the keys of the command's `--json`."""
        raise NotImplementedError

    def streamed(self) -> dict[str, Any]:
        """Return `to_dict`, with iterators in place of the lists that can be huge."""
        return self.to_dict()

    def _pair(self, source: str, target: str) -> Genomes:
        """Return the instance of the two genomes with these names or titles."""
        raise NotImplementedError


def pair_of(run: GenomeSetRun, source: str, target: str) -> Genomes:
    """Return the instance of two genomes of a run, as they were compared."""
    return replace(run._pair(source, target), name=f"{source} to {target}")


def describe_min_block(min_block: int) -> list[str]:
    """Return the convention that `--min-block` adds, if it adds one."""
    if min_block == 1:
        return []
    return [f"runs of fewer than {min_block:,} shared genes are left out"]


def checked_suffix(location: Location, suffixes: Collection[str]) -> str:
    """Return the suffix of a file to write, which must be one of `suffixes`."""
    suffix = Path(location).suffix.lower()
    if suffix not in suffixes:
        known = ", ".join(suffixes)
        raise InputError(
            f"{file_label(location)}: the name must end in {known}, or for a run file .json"
        )
    return suffix
