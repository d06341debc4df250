"""The instance that two genomes make, from files or from typed orders."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label
from gsgraph.formats.gene_orders import lone, mauve
from gsgraph.formats.gene_orders.choosing import chosen_pair
from gsgraph.formats.gene_orders.genome_file import GenomeFile
from gsgraph.formats.gene_orders.given import keys_of
from gsgraph.formats.gene_orders.sniffing import Reader, reader_of
from gsgraph.formats.genes import content, matching, telling
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.orthologs import Orthologs, read_orthologs
from gsgraph.formats.own.instance_file import from_dict
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.all_genes.instance import AllGenes
from gsgraph.problems.genomes.instance import Genomes
from gsgraph.problems.genomes.pairing import have_the_same_genes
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


def compared(source: GeneOrder, target: GeneOrder, genes: str = "shared", **keys: Any) -> Genomes:
    """Two genomes on the genes that are the same, with notes on all that was made of them."""
    names = source.name, target.name
    compare = partial(Genomes.from_genomes, names=names, **keys)
    named = matching.named_alike(source, target, genes, names=names, **keys)
    pair = named.source, named.target
    rows = [genome.chromosomes for genome in pair]
    left_out = {
        reason: [name for genome in pair for name in genome.left_out.get(reason, [])]
        for reason in named.source.left_out | named.target.left_out
    }
    if genes == "all" and not have_the_same_genes(*rows):
        instance: Genomes = AllGenes.from_genomes(*rows, names=names, left_out=left_out, **keys)
        advice = [*telling.shape(pair, instance, None), *telling.lone_genes(pair, None)]
    else:
        instance = compare(*rows, left_out=left_out)
        advice = [
            *telling.numbering(pair, instance, compare),
            *telling.shape(pair, instance, compare),
            *telling.small_region(pair, instance, compare),
            *telling.lone_genes(pair, compare),
            *telling.all_genes(pair, instance),
        ]
    notes = [
        telling.heading(pair, instance),
        *telling.renamings(pair),
        *telling.doubts(pair),
        *telling.serial_tags(named.serial_tags),
        *telling.assignment(named.stated, pair, tied=named.tied),
        *instance.notes,
        *advice,
    ]
    cautions, aliases = list(telling.weak_evidence(pair)), matching.aliases(*pair)
    if genes == "all":
        notes += content.notes(named.whole, pair)
        cautions += content.unnamed(list(pair))
        aliases |= {old.casefold(): new for old, new in content.pooled(*named.whole).items()}
    return replace(instance, notes=tuple(notes), cautions=tuple(cautions), aliases=aliases)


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
    ends = {"source": source, "target": _one_line(target)}
    return cast(Genomes, from_dict({"problem": "genomes"} | ends | keys_of(options)))


def _one_line(text: str) -> str:
    _, genes = unbracketed(trimmed(text))
    return f"{' '.join(genes) if re.fullmatch('[0-9]{2,9}', genes) else genes} $"
