"""Files that belong together: the genomes of a folder, and the sequence beside an annotation."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple, Self

from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import Loaded, Location, read_text, stem, uncompressed_name
from gsgraph.core.text import format_names, plural, quote_value, valid_unicode
from gsgraph.genomes.annotation.sequences import bases_in

ANNOTATIONS = (".gbff", ".gbk", ".gb", ".gbf", ".genbank", ".embl", ".gff3", ".gff", ".gtf", ".bed")
ORDERS = (".grimm", ".unimog", ".geneorder", ".txt", ".fas")
"""The suffixes that count in a folder, the most telling format first."""
FASTA = (".fna", ".fasta", ".fa", ".fsa", ".fas")


class Fasta:
    """The sequences of a text or a file, which is read when the first is asked for."""

    def __init__(self, source: str | Path) -> None:
        self.source = source
        # MITOS writes the sequences of its genes, and not of the records, into such a file.
        self._quiet = isinstance(source, str) or source.suffix == ".fas"

    @classmethod
    def beside(cls, file: Location) -> Self | None:
        """Return the FASTA file that has the same name as an annotation, if there is one."""
        if not os.path.isfile(file):
            return None
        for suffix, compression in product(FASTA, ["", ".gz"]):
            path = Path(file).with_name(f"{stem(file)}{suffix}{compression}")
            if path.is_file():
                return cls(path)
        return None

    @cached_property
    def _entries(self) -> dict[str, str]:
        """The sequences by header, and by its first word. A name that recurs has none."""
        text = self.source
        if isinstance(text, Path):
            with located(str(text)):
                text = read_text(text).replace("\r", "\n")
        entries: dict[str, str] = {}
        for entry in f"\n{text}".split("\n>")[1:]:
            header, _, lines = entry.partition("\n")
            for name in {header.strip(), *header.split()[:1]}:
                entries[name] = "" if name in entries else lines
        return entries

    def sequence_of(self, names: Sequence[str]) -> str:
        """Return the bases under the first of a record's names that has any. Warn once of none."""
        for name in names:
            if lines := self._entries.get(name):
                before_comments, _, _ = lines.partition("#")
                return bases_in(before_comments)
        if not self._quiet:
            self._quiet = True
            name = quote_value(names[0])
            warn(f"{self.source} has no sequence called {name}, so that record has none")
        return ""


class GenomePath(NamedTuple):
    location: Location
    folder: str | None = None
    """The name of its folder, if other files have the same name."""


def expand_folders(locations: Sequence[Location], notes: list[str]) -> list[GenomePath]:
    """Replace each folder by the files of genomes in it."""
    files: list[Location] = []
    for location in locations:
        is_folder = not isinstance(location, Loaded) and os.path.isdir(location)
        files += _choose_files(Path(location), notes) if is_folder else [location]
    namesakes = defaultdict(set)
    for file in filter(os.path.isfile, files):
        namesakes[stem(file)].add(Path(os.path.abspath(file)).parent.parts)
    return [GenomePath(file, _distinguishing_folder(file, namesakes[stem(file)])) for file in files]


def _choose_files(folder: Path, notes: list[str]) -> list[Path]:
    """List a folder's files of genomes. Of one genome in several formats, one file is taken."""
    every = sorted(_walk_folder(folder))
    ranks = {suffix: rank for rank, suffix in enumerate((*ANNOTATIONS, *ORDERS))}
    ranked = ((ranks.get(Path(uncompressed_name(file)).suffix.lower()), file) for file in every)
    taken: dict[tuple[Path, str | None], Path] = {}
    for rank, file in sorted((rank, file) for rank, file in ranked if rank is not None):
        if (file.parent, stem(file)) not in taken and (
            rank < len(ANNOTATIONS) or _has_orders(file)
        ):
            taken[file.parent, stem(file)] = file
    if not taken:
        raise InputError(
            f"{folder}: there is no file of genomes in this folder; their names end in "
            f"{', '.join((*ANNOTATIONS, *ORDERS))}"
        )
    others = [str(f.relative_to(folder)) for f in every if (f.parent, stem(f)) not in taken]
    line = f"Took {plural(len(taken), 'file')} from {folder}"
    if len(taken) + len(others) < len(every):
        line += ", one for each name"
    notes.append(line + (f"; passed over {format_names(others)}" if others else ""))
    return sorted(taken.values())


def _walk_folder(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not re.match(r"\.|__MACOSX", name)]
        yield from (Path(parent, name) for name in files if not name.startswith("."))


def _has_orders(file: Path) -> bool:
    """Return whether a file starts with a name, and goes on with genes and not with a sequence."""
    with suppress(InputError):
        return bool(re.match(r"(\s*(#|//).*)*\s*>.*(\s*(#|//).*)*\s+\S+[ ,\t]+\S", read_text(file)))
    return False


def _distinguishing_folder(file: Location, folders: set[tuple[str, ...]]) -> str | None:
    """Return the part of a file's path that tells it from others of the same name."""
    if len(folders) < 2 or not os.path.isfile(file):
        return None
    parts = Path(os.path.abspath(file)).parent.parts
    shared_start = len(os.path.commonprefix(list(folders)))  # noqa: RUF071
    rests_reversed = [folder[shared_start:][::-1] for folder in folders]
    shared_end = len(os.path.commonprefix(rests_reversed))  # noqa: RUF071
    return valid_unicode("/".join(parts[shared_start : len(parts) - shared_end]) or parts[-1])
