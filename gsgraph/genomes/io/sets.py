"""All genomes of some files, with the equal ones merged."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label
from gsgraph.core.limits import MAX_GENOMES
from gsgraph.core.text import listing, plural
from gsgraph.genomes import notation
from gsgraph.genomes.annotation import identity
from gsgraph.genomes.annotation.evidence import examined
from gsgraph.genomes.annotation.identity import unnamed, unplaced, with_serial_tags_apart
from gsgraph.genomes.annotation.names import TWINNED
from gsgraph.genomes.annotation.notes import WEAK_EVIDENCE, may_be_a_circle
from gsgraph.genomes.annotation.orders import Reading, organelle_of, respelled
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.distances import NONE, Distinct
from gsgraph.genomes.indels.copies import family_of
from gsgraph.genomes.io.folders import Found, files_in
from gsgraph.genomes.io.genome_file import GenomeFile, distinct_names
from gsgraph.genomes.notation import check_genes
from gsgraph.genomes.terms import Terms


@dataclass
class GenomeSet:
    names: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    distinct: list[GeneOrder] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    annotated: bool = False
    unchecked: bool = False
    """Whether an organelle has no sequence by which to check its strands."""


class _Entry(NamedTuple):
    file: str
    name: str
    genome: GeneOrder | None
    """None if it is bad."""
    alone: bool
    """Whether it is its file's only one."""


def read_set(files: Sequence[Location], options: Mapping[str, Any]) -> GenomeSet:
    """A genome that cannot be read keeps its name, and has no place."""
    found = GenomeSet()
    reading, terms = Reading.of(options), Terms.of(options)
    entries = list(_entries(files_in(files, found.notes), reading, terms, found.errors))
    found.names = distinct_names([(entry.file, entry.name) for entry in entries])
    found.titles = _titles(found.names, entries)
    named = zip(found.names, entries, strict=True)
    genomes = [replace(entry.genome, name=name) for name, entry in named if entry.genome]
    del entries, named
    if len(genomes) < 2:
        held = f"{plural(len(genomes), 'genome')} could be read, and it takes two or more"
        raise InputError(found.errors[0] if found.errors else held)
    genomes, told, found.cautions = examined(genomes, reading)
    genomes = list(map(_bare, genomes))
    titles = dict(zip(found.names, found.titles, strict=True))
    _tell(
        [replace(g, name=titles[g.name]) for g in genomes],
        found,
        shape_given=terms.shape is not None,
    )
    found.notes += told
    found.annotated = all(genome.annotated for genome in genomes)
    found.unchecked = any(g.organelle and not g.sequenced for g in genomes)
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
    files: Sequence[Found], reading: Reading, terms: Terms, errors: list[str]
) -> Iterator[_Entry]:
    total = 0
    for location, folder in files:
        try:
            with located(label(location)):
                file = GenomeFile.open(location, reading)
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
                checked = _checked(genome, terms)
            except InputError as error:
                errors.append(f"{label(location)}: {error.message}")
                checked = None
            alone = len(each) == 1
            yield _Entry(
                folder or file.stem or "genome",
                folder if folder and alone else name,
                checked,
                alone,
            )


def _checked(genome: GeneOrder, terms: Terms) -> GeneOrder:
    with located(genome.name):
        if not (names := notation.copies(genome.chromosomes)):
            raise InputError("it has no gene")
        check_genes(names.total())
    return terms.with_shape(genome)


def _bare(genome: GeneOrder) -> GeneOrder:
    """One text for each name, and nothing that only a pair's notes need: sets can be large."""
    genome = genome._with_genes(map(sys.intern, genome._genes()))
    return replace(genome, spellings={}, loci=(), formerly={}, by_sequence=[], labels={})


def _titles(names: list[str], entries: list[_Entry]) -> list[str]:
    """By organism and strain, else by a file of its own. Namesakes add their names."""
    titles = [
        (genome and (genome.title or (alone and genome.annotated and file))) or name
        for name, (file, _, genome, alone) in zip(names, entries, strict=True)
    ]
    uses = Counter(titles)
    return [
        title if uses[title] == 1 else name if title in name else f"{title} ({name})"
        for title, name in zip(titles, names, strict=True)
    ]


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
    if drafts := [genome.name for genome in genomes if genome.draft]:
        found.notes.append(
            f"Drafts, whose contigs are joined for each pair in the way that takes the fewest "
            f"steps: {listing(drafts, 8)}; --no-draft takes contigs for chromosomes"
        )
    by_name = [genome.name for genome in genomes if genome.by_name]
    if by_name and sum(bool(genome.by_name or genome.sequenced) for genome in genomes) > 1:
        some = f"in {listing(by_name, 8)}, " if len(by_name) < len(genomes) else ""
        found.cautions.append(some + WEAK_EVIDENCE)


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
    if organelle == "plastid":
        notes.append("Under core, a flipped small single-copy region is a step that is not marked")
    return [
        GeneOrder(
            name=g.name,
            organism=g.organism,
            chromosomes=notation.cut_to(g.chromosomes, core),
            draft=g.draft,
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
    if options.get("operations", "dcj") == "dcj" or [c.circular for c in rows] != [False]:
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
    return Distinct(genome.order, *about, *tags, unplaced(genome), genome.draft or None)


def from_stored(genome: Distinct, name: str) -> GeneOrder:
    return GeneOrder(
        name=name,
        chromosomes=notation.parse_genome(genome.order),
        organism=genome.organism,
        annotated=genome.annotated,
        draft=bool(genome.draft),
        organelle=genome.organelle,
        tagged=dict(zip(genome.tags, genome.tag_lengths, strict=False)),
        left_out={"unplaced": genome.unplaced},
    )
