"""All genomes of some files, with the equal ones merged."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label
from gsgraph.core.limits import MAX_GENOMES
from gsgraph.core.text import listing, plural
from gsgraph.genomes import notation
from gsgraph.genomes.annotation import identity
from gsgraph.genomes.annotation.identity import unnamed, unplaced, with_serial_tags_apart
from gsgraph.genomes.annotation.names import TWINNED
from gsgraph.genomes.annotation.notes import WEAK_EVIDENCE, may_be_a_circle
from gsgraph.genomes.annotation.orders import organelle_of, respelled
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.distances import NONE, Distinct
from gsgraph.genomes.indels.copies import family_of
from gsgraph.genomes.io.comparison import orthologs_of
from gsgraph.genomes.io.genome_file import GenomeFile, distinct_names
from gsgraph.genomes.model import SHAPES, shape_of
from gsgraph.genomes.notation import check_genes


@dataclass
class GenomeSet:
    names: list[str] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    distinct: list[GeneOrder] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def read_set(files: Sequence[Location], options: Mapping[str, Any]) -> GenomeSet:
    """A genome that cannot be read keeps its name, and has no place."""
    found = GenomeSet()
    entries = list(_entries(files, options, found.errors))
    found.names = distinct_names([(stem, name) for stem, name, _ in entries])
    named = zip(found.names, entries, strict=True)
    genomes = [replace(genome, name=name) for name, (*_, genome) in named if genome]
    if len(genomes) < 2:
        held = f"{plural(len(genomes), 'genome')} could be read, and it takes two or more"
        raise InputError(found.errors[0] if found.errors else held)
    _tell(genomes, found, shape_given=shape_of(options) is not None)
    if options.get("genes") == "core":
        genomes = _cut_to_core(genomes, found.notes)
    elif options.get("genes") == "all":
        found.cautions += unnamed(genomes)

    identity = partial(_identity, options=options)
    places: dict[Hashable, int] = {}
    place_of = {}
    for genome in genomes:
        place_of[genome.name] = places.setdefault(identity(genome), len(places))
        if len(found.distinct) < len(places):
            found.distinct.append(genome)
    found.places = [place_of.get(name, NONE) for name in found.names]
    mitochondria = [_open(g) for g in found.distinct if g.organelle == "mitochondrion"]
    if alike := len(mitochondria) - len(set(map(identity, mitochondria))):
        found.notes.append(
            f"{plural(alike, 'order differs', 'orders differ')} from another only in which tRNA "
            "is said to be which"
        )
    return found


def _entries(
    files: Sequence[Location], options: Mapping[str, Any], errors: list[str]
) -> Iterator[tuple[str, str, GeneOrder | None]]:
    """The stem of each genome's file, its name, and the genome unless it is bad."""
    orthologs, circular, total = orthologs_of(options), SHAPES.get(shape_of(options) or ""), 0
    for location in files:
        try:
            with located(label(location)):
                file = GenomeFile.open(location, options.get("encoding"), orthologs)
                each = file.each(alone=len(files) == 1)
        except InputError as error:
            errors.append(error.message)
            continue
        if (total := total + len(each)) > MAX_GENOMES:
            raise InputError(f"there are more genomes than the limit of {MAX_GENOMES:,}")
        for name, genome in each:
            try:
                if isinstance(genome, InputError):
                    raise genome
                with located(name):
                    checked = _checked(genome, circular)
            except InputError as error:
                errors.append(f"{label(location)}: {error.message}")
                checked = None
            yield file.stem or "genome", name, checked


def _checked(genome: GeneOrder, circular: bool | None) -> GeneOrder:
    if not (names := notation.copies(genome.chromosomes)):
        raise InputError("it has no gene")
    check_genes(names.total())
    # One text for each name, and nothing that only a pair's notes need: sets can be large.
    rows = [c._replace(genes=list(map(sys.intern, c.genes))) for c in genome.chromosomes]
    return replace(genome, chromosomes=notation.shaped(rows, circular), spellings={})


def _tell(genomes: list[GeneOrder], found: GenomeSet, *, shape_given: bool) -> None:
    sizes = sorted((sum(len(c.genes) for c in g.chromosomes), g.name) for g in genomes)
    (least, _), (usual, _), (most, _) = sizes[0], sizes[len(sizes) // 2], sizes[-1]
    span = f"{least:,} to {most:,} genes" if least < most else plural(most, "gene")
    found.notes.append(f"Read {plural(len(genomes), 'genome')} of {span}")
    if small := [name for size, name in sizes if 2 * size < usual]:
        found.notes.append(
            f"With under half the usual {usual:,} genes, so perhaps incomplete: {listing(small, 8)}"
        )
    if any(genome.left_out or genome.doubts for genome in genomes):
        found.notes.append("Some features are left out; `gsgraph genes` shows all that was read")
    linear = [genome.name for genome in genomes if may_be_a_circle(genome)]
    if linear and not shape_given:
        found.notes.append(
            f"Marked linear, as many circles are by mistake: {listing(linear, 8)}; "
            "--circular closes them"
        )
    if sum(bool(genome.by_name) for genome in genomes) > 1:
        found.cautions.append(WEAK_EVIDENCE)


def _cut_to_core(genomes: list[GeneOrder], notes: list[str]) -> list[GeneOrder]:
    """As plain lists of names. A tRNA that is only told apart from its twin is not in the core."""
    genomes = with_serial_tags_apart(genomes)[0]
    singles = list(map(_singles, genomes))
    organelle = next(filter(None, map(organelle_of, genomes)), None)
    if organelle and not all(genome.annotated for genome in genomes):
        alike = set.intersection(*singles)
        genomes = [g if g.annotated else respelled(g, organelle, alike) for g in genomes]
        singles = list(map(_singles, genomes))
    core = set.intersection(*singles)
    held = Counter(name for names in singles for name in names)
    common = {name for name, times in held.items() if 10 * times >= 9 * len(genomes)}
    lacking = [g.name for g, names in zip(genomes, singles, strict=True) if not common <= names]
    blame = f"; {len(common):,} are in nine genomes of ten, but not all in {listing(lacking, 8)}"
    if not core:
        raise InputError(f"no gene is in every genome just once{blame if lacking else ''}")
    notes.append(
        f"The core is {len(core):,} of {plural(len(held), 'gene')}{blame if lacking else ''}"
    )
    return [
        GeneOrder(
            name=g.name, organism=g.organism, chromosomes=notation.cut_to(g.chromosomes, core)
        )
        for g in genomes
    ]


def _singles(genome: GeneOrder) -> set[str]:
    once = (name for name, times in notation.copies(genome.chromosomes).items() if times == 1)
    return {name for name in once if not (genome.annotated and "#" in name)}


def _identity(genome: GeneOrder, options: Mapping[str, Any]) -> Hashable:
    """Equal for genomes that are equally far from any other."""
    rows = genome.chromosomes
    if genome.organelle == "mitochondrion":  # the numbers of open tRNAs mean nothing
        rows = [c._replace(genes=[_unnumbered(gene) for gene in c.genes]) for c in rows]
    if options.get("operations") != "reversal" or [c.circular for c in rows] != [False]:
        rows = notation.canonical(rows)
    unplaced = frozenset(identity.unplaced(genome) if options.get("genes") == "all" else ())
    tags = frozenset(genome.tagged.items())
    return notation.written(rows), genome.annotated, genome.organelle, tags, unplaced


def _open(genome: GeneOrder) -> GeneOrder:
    """As if it did not say which leucine or serine tRNA is which."""
    twins = {f"trn{acid}{i}": f"trn{acid}#{i}" for acid in TWINNED for i in (1, 2)}
    return genome.renamed(twins)


def _unnumbered(gene: str) -> str:
    return f"{family_of(gene)}#" if "#" in gene else gene


def as_stored(genome: GeneOrder) -> Distinct:
    about = genome.organism, genome.annotated, genome.organelle
    tags = list(genome.tagged), list(genome.tagged.values())
    return Distinct(genome.order, *about, *tags, unplaced(genome))


def from_stored(genome: Distinct, name: str) -> GeneOrder:
    return GeneOrder(
        name=name,
        chromosomes=notation.parse_genome(genome.order),
        organism=genome.organism,
        annotated=genome.annotated,
        organelle=genome.organelle,
        tagged=dict(zip(genome.tags, genome.tag_lengths, strict=False)),
        left_out={"unplaced": genome.unplaced},
    )
