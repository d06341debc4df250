"""The genomes of a file: which records make one, and which one a name means."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

from gsgraph.errors import InputError
from gsgraph.formats.files import Location, label, read_text, stem
from gsgraph.formats.gene_orders import lone
from gsgraph.formats.gene_orders.sniffing import Reader, plain, reader_of
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.ordering import from_order, from_records
from gsgraph.formats.genes.orthologs import Orthologs
from gsgraph.formats.genes.records import Order, Record
from gsgraph.problems.genomes.typed import name_of
from gsgraph.text import listing, quoted


class GenomeFile:
    """Only the records that are asked about have their features read."""

    def __init__(
        self, text: str, read: Reader, file: Location, orthologs: Orthologs | None
    ) -> None:
        self.stem = stem(file) or ""
        self._orthologs = orthologs
        entries = read(plain(text))
        self._orders = {entry.name: entry for entry in entries if isinstance(entry, Order)}
        self._records = _by_name(
            [entry for entry in entries if isinstance(entry, Record)], self.stem
        )
        self.annotated = bool(self._records)
        if not entries:
            raise InputError("it has no annotated gene")

    @classmethod
    def open(cls, file: Location, encoding: str | None, orthologs: Orthologs | None) -> Self:
        text = read_text(file, encoding)
        if re.match(r"\s*(\{|\Z)", text):
            raise InputError("this is no file of genomes" if text.strip() else "the file is empty")
        return cls(text, reader_of(text, label(file), expected=True) or lone.read, file, orthologs)

    @cached_property
    def names(self) -> list[str]:
        """Of each order and record, after the organisms that have several records."""
        several = [name for name, records in self._organisms.items() if name and len(records) > 1]
        return list(filter(None, dict.fromkeys([*several, *self._orders, *self._records])))

    def genomes(self) -> list[GeneOrder]:
        """The records of one organism are one genome, unless they repeat each other's genes."""
        found = [from_order(order, self._orthologs, self.stem) for order in self._orders.values()]
        for name, records in self._organisms.items():
            whole = self._assembled(name, records)
            found += map(self._alone, records) if _repeats(whole) else [whole]
        return [genome for genome in found if genome.chromosomes or not genome.annotated]

    def pair(self) -> list[GeneOrder]:
        """The genomes to compare if none is named. Two plain records are two genomes."""
        if self._has_two_plain_records:
            return [_checked(self._alone(record)) for record in self._records.values()]
        return self.genomes()

    @property
    def _has_two_plain_records(self) -> bool:
        return len(self._records) == 2 and not any(r.replicon for r in self._records.values())

    def each(self, *, alone: bool) -> list[tuple[str, GeneOrder | InputError]]:
        """Every genome of a set by name, or what is wrong with it. Beside other files, this one
        is one genome if it can be."""
        with suppress(InputError):
            if not alone and (whole := self.whole()):
                return [(whole.name, whole)]
        found = [_tried(name, partial(self.find, name)) for name in self._orders]
        for organism, records in self._organisms.items():
            if len(records) > 1 and not self._has_two_plain_records:
                name, joined = _tried(
                    organism or self.stem, partial(self._assembled, organism, records)
                )
                if isinstance(joined, GeneOrder) and not _repeats(joined):
                    found.append(_tried(name, partial(_checked, joined)))
                    continue
            found += [_tried(record.name, partial(self.find, record.name)) for record in records]
        return found

    def whole(self) -> GeneOrder | None:
        """The whole file as one genome, if it can be that."""
        if self._orders:
            return self.genomes()[0] if len(self._orders) == 1 else None
        [name, *others] = self._organisms
        whole = self._assembled("" if others else name, list(self._records.values()))
        return None if _repeats(whole) else _checked(whole)

    def find(self, name: str) -> GeneOrder | None:
        """By its whole name; else, in any case, by its first word, accession or organism."""
        if name in self._orders:
            return from_order(self._orders[name], self._orthologs, self.stem)
        if name in self._records:
            return _checked(self._alone(self._records[name]))
        wanted = _folded(name)
        fitting = [x for x in [*self._orders, *self._records] if wanted in self._short_names(x)]
        if len(fitting) == 1:
            return self.find(fitting[0])
        organisms = [
            organism
            for organism, [first, *_] in self._organisms.items()
            if wanted in (_folded(organism), _folded(first.organism))
        ]
        if len(organisms) == 1:
            whole = self._assembled(organisms[0], self._organisms[organisms[0]])
            if not _repeats(whole):
                return _checked(whole)
        if fitting := fitting or [r.name for x in organisms for r in self._organisms[x]]:
            raise InputError(
                f"{quoted(name)} fits several genomes; choose one of {listing(fitting)}"
            )
        return None

    @cached_property
    def _organisms(self) -> dict[str, list[Record]]:
        """The records by organism, with the strain added where an organism has several."""
        strains = defaultdict(set)
        for record in self._records.values():
            strains[record.organism].add(record.strain)
        found = defaultdict(list)
        for record in self._records.values():
            strain = record.strain if len(strains[record.organism]) > 1 else ""
            found[f"{record.organism} {strain}".strip()].append(record)
        return dict(found)

    def _short_names(self, name: str) -> set[str]:
        first_word = name.split(" ", 1)[0]
        if record := self._records.get(name):
            return set(
                map(_folded, [first_word, first_word.rpartition(".")[0], *record.other_names])
            )
        return {_folded(name), _folded(first_word)}

    def _alone(self, record: Record) -> GeneOrder:
        return from_records(record.name, [record], self._orthologs, self.stem)

    def _assembled(self, organism: str, records: Sequence[Record]) -> GeneOrder:
        if len(records) == 1:
            return self._alone(records[0])
        return from_records(organism or self.stem, records, self._orthologs, self.stem)


def _tried(name: str, read: Callable[[], GeneOrder | None]) -> tuple[str, GeneOrder | InputError]:
    try:
        genome = read()
    except InputError as error:
        return name, error
    assert genome
    return name, genome


def distinct_names(genomes: Sequence[tuple[str, str]]) -> list[str]:
    """From the stem of each one's file and its own name, which may be empty or taken."""
    uses, names = Counter(name for _, name in genomes), dict[str, None]()
    for number, (file, name) in enumerate(genomes, 1):
        name = name if name and uses[name] == 1 else f"{file} {name}".strip()
        names[f"{name} ({number})" if name in names else name] = None
    return list(names)


def _by_name(records: list[Record], default: str) -> dict[str, Record]:
    """Records of one name are told apart by their lines."""
    uses = Counter(record.name for record in records)
    named = {}
    for record in records:
        name = record.name or default or "record"
        name = name if uses[record.name] == 1 else f"{name} (line {record.line})"
        named[name] = replace(record, name=name)
    return named


def _folded(name: str) -> str:
    return name.casefold().replace("_", " ")


def _repeats(genome: GeneOrder) -> bool:
    """Whether its records are several genomes, since most names occur in more than one."""
    held = Counter(name for c in genome.chromosomes for name in set(map(name_of, c.genes)))
    named = [records for name, records in held.items() if name not in genome.tagged]
    return 2 * sum(records > 1 for records in named) > len(named)


def _checked(genome: GeneOrder) -> GeneOrder:
    if not genome.chromosomes:
        what = "only genes that are left out" if genome.left_out else "no annotated gene"
        raise InputError(f"{genome.name} has {what}")
    return genome
