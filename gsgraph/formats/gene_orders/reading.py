"""The instance that two genomes make, from files or from typed orders."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label
from gsgraph.formats.gene_orders import lone, mauve
from gsgraph.formats.gene_orders.choosing import chosen_pair
from gsgraph.formats.gene_orders.genome_file import GenomeFile
from gsgraph.formats.gene_orders.given import keys_of
from gsgraph.formats.gene_orders.sniffing import Reader, reader_of
from gsgraph.formats.genes import matching, telling
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.orthologs import Orthologs, read_orthologs
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.typed import trimmed, unbracketed
from gsgraph.text import quoted


def orthologs_of(options: Mapping[str, Any]) -> Orthologs | None:
    table = options.get("orthologs")
    return None if table is None else read_orthologs(table, options.get("encoding"))


def from_file(text: str, read: Reader, location: Location, options: Mapping[str, Any]) -> Genomes:
    orthologs = orthologs_of(options)
    file = GenomeFile(text, read, location, orthologs)
    source, target = chosen_pair(file, options, orthologs)
    instance = compared(replace(source, name=source.name or "source"), target, **keys_of(options))
    name = f"{source.name} to {target.name}" if source.name else None
    return replace(instance, name=name, others=_Spelled(file, instance))


def compared(source: GeneOrder, target: GeneOrder, **keys: Any) -> Genomes:
    """Two genomes on the genes that are the same, with notes on all that was made of them."""
    compare = partial(Genomes.from_genomes, names=(source.name, target.name), **keys)
    (source, target), serial = matching.with_serial_tags_apart([source, target])
    stated = matching.spelled_alike(source, target)
    source, target, tied = matching.with_twins_matched(*stated, compare)
    pair = source, target
    left_out = {
        reason: [name for genome in pair for name in genome.left_out.get(reason, [])]
        for reason in source.left_out | target.left_out
    }
    instance = compare(source.chromosomes, target.chromosomes, left_out=left_out)
    notes = [
        telling.heading(pair, instance),
        *telling.renamings(pair),
        *telling.doubts(pair),
        *telling.serial_tags(serial),
        *telling.assignment(stated, pair, tied=tied),
        *instance.notes,
        *telling.numbering(pair, instance, compare),
        *telling.shape(pair, instance, compare),
        *telling.small_region(pair, instance, compare),
        *telling.lone_genes(pair, instance, compare),
    ]
    cautions = tuple(telling.weak_evidence(pair))
    return replace(instance, notes=tuple(notes), cautions=cautions, aliases=matching.aliases(*pair))


@dataclass(frozen=True, eq=False)
class _Spelled(Mapping[str, str]):
    """The genomes of a file as states of an instance. Each is read when it is asked for."""

    file: GenomeFile
    instance: Genomes

    def __getitem__(self, name: str) -> str:
        if not (genome := self.file.find(name)):
            raise KeyError(name)
        return matching.as_state(genome, self.instance)

    def __contains__(self, name: object) -> bool:
        return name in self.file.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.file.names)

    def __len__(self) -> int:
        return len(self.file.names)


def forbidden_in(
    text: str, location: Location, instance: Genomes, options: Mapping[str, Any]
) -> list[Any] | None:
    """Every genome of a forbid file. None if it has a genome on each line."""
    read = reader_of(text, label(location), expected=False)
    if read is None or read in (lone.read, mauve.read):
        return None
    states = []
    for genome in GenomeFile(text, read, location, orthologs_of(options)).genomes():
        with located(f"genome {quoted(genome.name)}"):
            states.append(instance.encode(matching.as_state(genome, instance)))
    return states


def from_permutation(order: str, target: str | None, options: Mapping[str, Any]) -> Genomes:
    """A typed order is one linear chromosome, unless it or the options say otherwise."""
    with located(f"--permutation {quoted(order)}"):
        source = _one_line(order)
        if target is None:
            genes = sorted(typed.copies(typed.parse_genome(source)), key=typed.by_name)
            if names := [gene for gene in genes if not gene.isdecimal()]:
                raise InputError(
                    f"{quoted(names[0])} is a name, and names need a target order (--target)"
                )
            target = " ".join(genes)
    return Genomes.from_text(source, _one_line(target), **keys_of(options))


def _one_line(text: str) -> str:
    _, genes = unbracketed(trimmed(text))
    return f"{' '.join(genes) if re.fullmatch('[0-9]{2,9}', genes) else genes} $"
