"""A file of genomes: its format, its genomes, and the two that are meant."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Loaded, Location, file_label, read_text, stem
from gsgraph.core.text import did_you_mean, format_choices, quote_value
from gsgraph.genomes.annotation.orders import ReadingOptions, from_order, from_records
from gsgraph.genomes.annotation.records import GeneList, GeneOrder, Record
from gsgraph.genomes.io import gff, insdc
from gsgraph.genomes.io.folders import Fasta
from gsgraph.genomes.io.gene_lists import (
    INFERCARS_COPY,
    is_mauve,
    read_bare_order,
    read_blocks,
    read_grimm,
    read_infercars,
    read_mauve,
    read_sibelia,
)
from gsgraph.genomes.io.gff import BED_HEAD, BED_LINE, BED_WITH_TABS, read_bed
from gsgraph.genomes.notation import name_of, parse_genome

# --- Which format a text has, by how it starts.

Reader = Callable[[str], Sequence[Record] | Sequence[GeneList]]
HEAD = 400_000  # characters that are looked at

_START = r"(?:\s*(?:#|//).*)*+\s*"
_BED_START = rf"(?:\s*{BED_HEAD})*+\s*"
_GFF_LINE = r"\S+(\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]*\t| +\S+ +\S+ +\d+ +\d+ +\S+ +)[-+.?]\s"
_MCSCANX_LINE = r"[A-Za-z]\S*\t\S*[A-Za-z]\S*\t\d+\t\d+\s*(?:\n|\Z)"
_ANNOTATE = "annotate it, for instance with MITOS, GeSeq or Bakta, and give the GenBank or GFF file"
_PERMUTATION = "export the permutation matrix from Mauve, and give that"

REFUSED = {
    r"\s*(#FormatVersion Mauve|> ?\d+:\d+-\d+ [-+])": ("an XMFA alignment", _PERMUTATION),
    r"\s*seq_?0_leftend\s": ("a Mauve backbone", _PERMUTATION),
    r"\s*##maf\b": ("a MAF alignment", "give the blocks_coords.txt that maf2synteny makes of it"),
    rf"{_START}(H\tVN:Z:|S\t\S+\t([ACGTNacgtn]+|\*)\s)": (
        "a GFA graph",
        f"take a contig, {_ANNOTATE}",
    ),
    r"\s*>Features? \S.*\s+[<>]?\d+\t[<>]?\d+\t": (
        "an NCBI feature table",
        "give the GenBank or GFF file of the same annotation",
    ),
    rf"{_START}>.*\s+((?i:[ACGTUN]{{4,}})|[A-Z*.-]{{20,}}|[a-z-]{{30,}}) *(\n|\Z)": (
        "FASTA, which holds sequences and no genes",
        _ANNOTATE,
    ),
    r"\s*@.*\n[ACGTN]+\n\+": ("FASTQ, which holds reads and no genes", f"assemble it, {_ANNOTATE}"),
    rf"\s*(#+ Parameters #+\s+# MATCH_SCORE|(?:{_MCSCANX_LINE}){{2}})": (
        "a table of MCScanX, which has no strands",
        "give the GFF or BED files from which it was made, with --orthologs",
    ),
    r'\s*(Orthogroup\t|"?Gene"?,"?Non-unique Gene name)': (
        "a table of orthologs",
        "give the annotated genomes, and this file with --orthologs",
    ),
}
"""What is no gene order, with its name and what to do instead."""

FORMATS: dict[str, Reader] = {
    r"(?:.*\n){0,12}?\s*LOCUS[ \t].*(\s(bp|aa)\b|(?:\n.*){0,60}?\nFEATURES )": insdc.read_genbank,
    r"\s*(ID   .*(;|BP\.)|F[HT]   )": insdc.read_embl,
    rf"\s*##gff-version|{_BED_START}{_GFF_LINE}": gff.read_gff,
    f"{_BED_START}(?:{BED_WITH_TABS}|{BED_LINE})": read_bed,
    r"\s*Seq_id\s+Size\s+Description": read_sibelia,
    rf"{_START}>.*{_START}{INFERCARS_COPY.pattern}": read_infercars,
    rf"{_START}>": read_grimm,
    rf"{_START}(s[ \t]|c[ \t]+[-+]?\d|c[ \t].*\s+[sc][ \t])[^$@;|,]*\Z": read_blocks,
}

_BARE_ORDER = (
    rf"{_START}(?:[-+−\d ,\t()\[\]]+|.*[ ,][-+−][A-Za-z].*|.*[$@].*|[^\n,\t]*[$@][^,\t]*){_START}\Z"
)


def normalize_whitespace(text: str) -> str:
    """Unify line ends, and replace the no-break spaces of text from a web page."""
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return text.replace("\xa0", " ")


def reader_of(text: str, file: str, *, expected: bool) -> Reader | None:
    """Return the reader for a text, or None if it holds no genomes.

    Where genomes are `expected`, any text that is not refused is taken for one.
    """
    head = normalize_whitespace(text[:HEAD])
    for start, (name, advice) in REFUSED.items():
        if re.match(start, head):
            raise InputError(f"this is {name}; {advice}")
    for start, reader in FORMATS.items():
        if re.match(start, head):
            return reader
    if re.search(r"(?i)\.bed(\.\w+)?$", file):
        return read_bed  # which says what it lacks
    if (expected or "$" in head) and is_mauve(head):
        return read_mauve
    if expected or (head.count("\n") < 200 and re.match(_BARE_ORDER, head)):
        return read_bare_order
    return None


# --- The genomes of a file: which records make one, and which one a name means.


class GenomeFile:
    """The genomes of one file. Features are read only for the records that are asked about."""

    def __init__(self, text: str, read: Reader, file: Location, reading: ReadingOptions) -> None:
        self.stem = stem(file) or ""
        self.reading = reading
        entries = read(normalize_whitespace(text))
        self._orders = {entry.name: entry for entry in entries if isinstance(entry, GeneList)}
        records = [entry for entry in entries if isinstance(entry, Record)]
        if records and (fasta := Fasta.beside(file)):
            for record in records:
                names = [record.name, *record.other_names]
                record.read_sequence = partial(_sequence, record.read_sequence, fasta, names)
        self._records = _index_records(records, self.stem)
        self.annotated = bool(self._records)
        if not entries:
            raise InputError("it has no annotated gene")

    @classmethod
    def open(cls, file: Location, reading: ReadingOptions) -> Self:
        text = read_text(file, reading.encoding)
        if re.match(r"\s*(\{|\Z)", text):
            raise InputError("this is no file of genomes" if text.strip() else "the file is empty")
        return cls(
            text, reader_of(text, file_label(file), expected=True) or read_bare_order, file, reading
        )

    @cached_property
    def names(self) -> list[str]:
        """The organisms that have several records, then the name of each order and record."""
        several = [name for name, records in self._organisms.items() if name and len(records) > 1]
        return list(filter(None, dict.fromkeys([*several, *self._orders, *self._records])))

    def genomes(self) -> list[GeneOrder]:
        """Read all genomes. The records of one organism are one, unless they repeat genes."""
        genomes = [from_order(order, self.reading, self.stem) for order in self._orders.values()]
        for name, records in self._organisms.items():
            whole = self._read_records(name, records)
            genomes += map(self._read_record, records) if _holds_several_genomes(whole) else [whole]
        return genomes

    def default_pair(self) -> list[GeneOrder]:
        """Return the genomes to compare if none is named. Two plain records are two genomes."""
        if self._has_two_plain_records:
            return [_require_genes(self._read_record(record)) for record in self._records.values()]
        return [genome for genome in self.genomes() if genome.chromosomes or not genome.annotated]

    @property
    def _has_two_plain_records(self) -> bool:
        records = self._records.values()
        return len(records) == 2 and not any(r.replicon or r.contig for r in records)

    def read_each(self, *, alone: bool) -> list[tuple[str, GeneOrder | InputError]]:
        """Return the name of each genome, with its gene order or with its error.

        Unless this file stands `alone`, it is read as one genome if it can be.
        """
        with suppress(InputError):
            if not alone and (whole := self.as_one_genome()):
                return [(whole.name, whole)]
        results = [_read_or_error(name, partial(self.find, name)) for name in self._orders]
        for organism, records in self._organisms.items():
            if len(records) > 1 and not self._has_two_plain_records:
                name, joined = _read_or_error(
                    organism or self.stem, partial(self._read_records, organism, records)
                )
                if isinstance(joined, GeneOrder) and not _holds_several_genomes(joined):
                    results.append(_read_or_error(name, partial(_require_genes, joined)))
                    continue
            results += [
                _read_or_error(record.name, partial(self.find, record.name)) for record in records
            ]
        return results

    def as_one_genome(self) -> GeneOrder | None:
        """Return the whole file as one genome, or None if it holds several."""
        if self._orders:
            return self.genomes()[0] if len(self._orders) == 1 else None
        [name, *others] = self._organisms
        whole = self._read_records("" if others else name, list(self._records.values()))
        return None if _holds_several_genomes(whole) else _require_genes(whole)

    def find(self, name: str) -> GeneOrder | None:
        """Find a genome by its whole name, or else by its first word, accession or organism."""
        if name in self._orders:
            return from_order(self._orders[name], self.reading, self.stem)
        if name in self._records:
            return _require_genes(self._read_record(self._records[name]))
        wanted = _fold_name(name)
        fitting = [x for x in [*self._orders, *self._records] if wanted in self._short_names(x)]
        if len(fitting) == 1:
            return self.find(fitting[0])
        organisms = [
            organism
            for organism, [first, *_] in self._organisms.items()
            if wanted in (_fold_name(organism), _fold_name(first.organism))
        ]
        if len(organisms) == 1:
            whole = self._read_records(organisms[0], self._organisms[organisms[0]])
            if not _holds_several_genomes(whole):
                return _require_genes(whole)
        if fitting := fitting or [r.name for x in organisms for r in self._organisms[x]]:
            raise InputError(
                f"{quote_value(name)} fits several genomes; choose one of {format_choices(fitting)}"
            )
        return None

    @cached_property
    def _organisms(self) -> dict[str, list[Record]]:
        """The records by organism, with the strain added where an organism has several."""
        strains = defaultdict(set)
        for record in self._records.values():
            strains[record.organism].add(record.strain)
        groups = defaultdict(list)
        for record in self._records.values():
            strain = record.strain if len(strains[record.organism]) > 1 else ""
            groups[f"{record.organism} {strain}".strip()].append(record)
        return dict(groups)

    def _short_names(self, name: str) -> set[str]:
        """Return the other names of a genome: its first word, and a record's accessions."""
        first_word = name.split(" ", 1)[0]
        if record := self._records.get(name):
            return set(
                map(_fold_name, [first_word, first_word.rpartition(".")[0], *record.other_names])
            )
        return {_fold_name(name), _fold_name(first_word)}

    def _read_record(self, record: Record) -> GeneOrder:
        return from_records(record.name, [record], self.reading, self.stem)

    def _read_records(self, organism: str, records: Sequence[Record]) -> GeneOrder:
        if len(records) == 1:
            return self._read_record(records[0])
        return from_records(organism or self.stem, records, self.reading, self.stem)


def _sequence(own: Callable[[], str], fasta: Fasta, names: list[str]) -> str:
    return own() or fasta.sequence_of(names)


def _read_or_error(
    name: str, read: Callable[[], GeneOrder | None]
) -> tuple[str, GeneOrder | InputError]:
    try:
        genome = read()
    except InputError as error:
        return name, error
    assert genome
    return name, genome


def distinct_names(genomes: Sequence[tuple[str, str]]) -> list[str]:
    """Name genomes distinctly, given each one's file stem and own name, which may be empty."""
    uses, names = Counter(name for _, name in genomes), dict[str, None]()
    for number, (file, name) in enumerate(genomes, 1):
        name = name if name and uses[name] == 1 else f"{file} {name}".strip()
        names[f"{name} ({number})" if name in names else name] = None
    return list(names)


def _index_records(records: list[Record], default: str) -> dict[str, Record]:
    """Index records by name. Records of the same name are told apart by their lines."""
    uses = Counter(record.name for record in records)
    named = {}
    for record in records:
        name = record.name or default or "record"
        name = name if uses[record.name] == 1 else f"{name} (line {record.line})"
        named[name] = replace(record, name=name)
    return named


def _fold_name(name: str) -> str:
    return name.casefold().replace("_", " ")


def _holds_several_genomes(genome: GeneOrder) -> bool:
    """Return whether the records are several genomes, since most genes occur in more than one."""
    held = Counter(name for c in genome.chromosomes for name in set(map(name_of, c.genes)))
    named = [records for name, records in held.items() if name not in genome.tagged]
    return 2 * sum(records > 1 for records in named) > len(named)


def _require_genes(genome: GeneOrder) -> GeneOrder:
    if not genome.chromosomes:
        what = "only genes that are left out" if genome.left_out else "no annotated gene"
        raise InputError(f"{genome.name} has {what}")
    return genome


# --- The two genomes that `--source` and `--target` mean.

NAMES_LISTED = 250


def select_pair(file: GenomeFile, source: str | None, target: Any) -> tuple[GeneOrder, GeneOrder]:
    """Return the source and the target. The target is a name, a second file or a gene order."""

    start = None if source is None else _find_or_refuse("--source", source, file)
    if target and _is_a_file(target, file):
        with located(f"--target {file_label(target)}"):
            second = GenomeFile.open(target, file.reading)
            if not (goal := second.as_one_genome()):
                raise InputError(
                    "a second file must hold one genome, "
                    f"and this has {format_choices(second.names)}"
                )
        goal = replace(goal, name=goal.name or second.stem)
        start = start or file.as_one_genome()
    elif target and _is_an_order(target, file):
        goal = GeneOrder(name="", chromosomes=parse_genome(target))
        start = start or file.as_one_genome()
    else:
        goal = None if target is None else _find_or_refuse("--target", target, file)
        if not (start and goal):
            start, goal = _complete_pair(start, goal, file)
    if not start:
        raise InputError(_ask_to_choose("--source", file))
    name = goal.name or "target"
    return start, replace(goal, name=f"the second {name}" if name == start.name else name)


def _is_a_file(target: Any, file: GenomeFile) -> bool:
    if isinstance(target, Loaded | os.PathLike):
        return True
    return target not in file.names and os.path.exists(target) and not os.path.isdir(target)


def _is_an_order(target: str, file: GenomeFile) -> bool:
    """Return whether `--target` is a typed gene order, and not a misspelt name of an organism."""
    if len(target.replace(",", " ").split()) < 2 or file.find(target):
        return False
    return (
        bool(re.search(r"[$@]|(?<!\S)-", target))
        or file.as_one_genome() is not None
        or not file.annotated
    )


def _complete_pair(
    start: GeneOrder | None, goal: GeneOrder | None, file: GenomeFile
) -> tuple[GeneOrder, GeneOrder]:
    """Fill in the genome that is not named, which is possible if the file has just two."""
    genomes = file.default_pair()
    free = [g for g in genomes if g.name not in [end.name for end in (start, goal) if end]]
    if len(genomes) < 2:
        records = (
            f", or name two of {format_choices(file.names[1:])}" if len(file.names) > 2 else ""
        )
        what = "one genome" if genomes else "no annotated gene"
        raise InputError(f"it holds {what}; give a second file with --target{records}")
    if len(free) != (start is None) + (goal is None):
        raise InputError(_ask_to_choose("--target" if start else "--source", file))
    return start or free.pop(0), goal or free.pop(0)


def _find_or_refuse(flag: str, name: str, file: GenomeFile) -> GeneOrder:
    with located(flag):
        if genome := file.find(name):
            return genome
        what = "genome or file" if flag == "--target" else "genome"
        known = "its one genome has no name"
        if file.names:
            known = f"the file has {format_choices(file.names, NAMES_LISTED)}"
        raise InputError(
            f"there is no {what} {quote_value(name)}{did_you_mean(name, file.names)}; {known}"
        )


def _ask_to_choose(flag: str, file: GenomeFile) -> str:
    names = format_choices(file.names, NAMES_LISTED)
    return f"`gsgraph distances` compares all; or choose a genome with {flag}; the file has {names}"
