"""The instance that two genomes make, from files or from typed orders."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label
from gsgraph.core.text import quoted
from gsgraph.core.values import trimmed, unbracketed
from gsgraph.genomes import notation
from gsgraph.genomes.annotation import identity
from gsgraph.genomes.annotation.identity import (
    as_state,
    content_notes,
    named_alike,
    pooled_trnas,
    unnamed,
)
from gsgraph.genomes.annotation.notes import (
    all_genes,
    assignment,
    doubts,
    heading,
    lone_genes,
    numbering,
    renamings,
    serial_tags,
    shape,
    small_region,
    weak_evidence,
)
from gsgraph.genomes.annotation.orthologs import Orthologs, read_orthologs
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.indels.all_genes import AllGenes
from gsgraph.genomes.io.gene_lists import read_lone, read_mauve
from gsgraph.genomes.io.genome_file import GenomeFile, Reader, chosen_pair, reader_of
from gsgraph.genomes.model import Genomes, genome_keys
from gsgraph.genomes.notation import have_the_same_genes


def orthologs_of(options: Mapping[str, Any]) -> Orthologs | None:
    table = options.get("orthologs")
    return None if table is None else read_orthologs(table, options.get("encoding"))


def from_file(text: str, read: Reader, location: Location, options: Mapping[str, Any]) -> Genomes:
    orthologs = orthologs_of(options)
    file = GenomeFile(text, read, location, orthologs)
    source, target = chosen_pair(file, options, orthologs)
    instance = compared(
        replace(source, name=source.name or "source"), target, **genome_keys(options)
    )
    name = f"{source.name} to {target.name}" if source.name else None
    return replace(instance, name=name, others=_GenomesByName(file, instance))


def compared(source: GeneOrder, target: GeneOrder, genes: str = "shared", **keys: Any) -> Genomes:
    """Two genomes on the genes that are the same, with notes on all that was made of them."""
    names = source.name, target.name
    compare = partial(Genomes.from_genomes, names=names, **keys)
    named = named_alike(source, target, genes, names=names, **keys)
    pair = named.source, named.target
    rows = [genome.chromosomes for genome in pair]
    left_out = {
        reason: [name for genome in pair for name in genome.left_out.get(reason, [])]
        for reason in named.source.left_out | named.target.left_out
    }
    if genes == "all" and not have_the_same_genes(*rows):
        instance: Genomes = AllGenes.from_genomes(*rows, names=names, left_out=left_out, **keys)
        advice = [*shape(pair, instance, None), *lone_genes(pair, None)]
    else:
        instance = compare(*rows, left_out=left_out)
        advice = [
            *numbering(pair, instance, compare),
            *shape(pair, instance, compare),
            *small_region(pair, instance, compare),
            *lone_genes(pair, compare),
            *all_genes(pair, instance),
        ]
    notes = [
        heading(pair, instance),
        *renamings(pair),
        *doubts(pair),
        *serial_tags(named.serial_tags),
        *assignment(named.stated, pair, tied=named.tied),
        *instance.notes,
        *advice,
    ]
    cautions, aliases = list(weak_evidence(pair)), identity.aliases(*pair)
    if genes == "all":
        notes += content_notes(named.whole, pair)
        cautions += unnamed(list(pair))
        aliases |= {old.casefold(): new for old, new in pooled_trnas(*named.whole).items()}
    return replace(instance, notes=tuple(notes), cautions=tuple(cautions), aliases=aliases)


@dataclass(frozen=True, eq=False)
class _GenomesByName(Mapping[str, str]):
    """The genomes of a file as states of an instance. Each is read when it is asked for."""

    file: GenomeFile
    instance: Genomes

    def __getitem__(self, name: str) -> str:
        if not (genome := self.file.find(name)):
            raise KeyError(name)
        return as_state(genome, self.instance)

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
    if read is None or read in (read_lone, read_mauve):
        return None
    states = []
    for genome in GenomeFile(text, read, location, orthologs_of(options)).genomes():
        with located(f"genome {quoted(genome.name)}"):
            states.append(instance.encode(as_state(genome, instance)))
    return states


def from_permutation(order: str, target: str | None, options: Mapping[str, Any]) -> Genomes:
    """A typed order is one linear chromosome, unless it or the options say otherwise."""
    with located(f"--permutation {quoted(order)}"):
        source = _one_line(order)
        if target is None:
            genes = sorted(notation.copies(notation.parse_genome(source)), key=notation.by_name)
            if names := [gene for gene in genes if not gene.isdecimal()]:
                raise InputError(
                    f"{quoted(names[0])} is a name, and names need a target order (--target)"
                )
            target = " ".join(genes)
    ends = {"source": source, "target": _one_line(target)}
    keys = ends | genome_keys(options)
    return (AllGenes if "genes" in keys else Genomes).from_keys(keys)


def _one_line(text: str) -> str:
    _, genes = unbracketed(trimmed(text))
    return f"{' '.join(genes) if re.fullmatch('[0-9]{2,9}', genes) else genes} $"
