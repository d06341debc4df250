"""All genomes of some files, with the equal ones merged."""

import os
import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property, partial
from typing import NamedTuple, get_args

from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import Location, file_label
from gsgraph.core.limits import MAX_GENOMES
from gsgraph.core.parsed_options import GenomeOptions
from gsgraph.core.text import format_choices, plural, quote_value
from gsgraph.core.values import check_choice
from gsgraph.genomes import notation
from gsgraph.genomes.annotation import identity
from gsgraph.genomes.annotation.evidence import check_by_sequence
from gsgraph.genomes.annotation.identity import (
    separate_serial_tags,
    unplaced_genes,
    warn_of_unnamed,
)
from gsgraph.genomes.annotation.names import TWO_TRNA_AMINO_ACIDS
from gsgraph.genomes.annotation.notes import WEAK_EVIDENCE, may_be_a_circle
from gsgraph.genomes.annotation.orders import ReadingOptions, organelle_of, use_standard_names
from gsgraph.genomes.annotation.records import GeneOrder, keep_genes, signed_genes, with_genes
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.indels.copies import family_of
from gsgraph.genomes.io.folders import GenomePath, expand_folders
from gsgraph.genomes.io.genome_file import GenomeFile, distinct_names
from gsgraph.genomes.notation import check_gene_count
from gsgraph.genomes.sets.network import NONE, Distinct, Genes


@dataclass
class GenomeSet:
    names: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    distinct: list[GeneOrder] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    """The error of each genome that could not be read, by its name."""
    annotated: bool = False
    unchecked: bool = False
    """Whether an organelle has no sequence by which to check its strands."""
    genomes: dict[str, GeneOrder] = field(default_factory=dict)
    """By name, those that could be read. `read_set` keeps only the `distinct` ones."""
    stems: list[str] = field(default_factory=list)
    """For each name, that of its file, if it is alone there."""
    given: int = 0
    """How many of the names do not come from the extra file alone."""
    of_the_extra_file: list[str] = field(default_factory=list)

    @cached_property
    def title_of(self) -> dict[str, str]:
        return dict(zip(self.names, self.titles, strict=True))

    def names_matching(self, text: str) -> list[str]:
        """Return the names that a user's word may mean.

        The whole name comes first. Then come its accession, file, title and organism, with any case
        and punctuation, and last an accession that stands inside the word.
        """
        if text in self.names:
            return [text]
        folded = _fold_name(text)
        for by_key in self._keys:
            if folded in by_key:
                return by_key[folded]
        inside = (key for key in self._keys[1] if f" {key} " in f" {folded} ")
        return [
            name for key in inside if re.search(r"[a-z] ?\d{5}", key) for name in self._keys[1][key]
        ]

    @cached_property
    def _keys(self) -> list[dict[str, list[str]]]:
        """The names by each kind of key, the surest kind first."""
        indexes: list[dict[str, list[str]]] = [{} for _ in range(5)]
        for name, title, stem in zip(self.names, self.titles, self.stems, strict=True):
            organism = self.genomes[name].organism if name in self.genomes else None
            accession = re.sub(r"(\.\d+)?( .*)?$", "", name)
            for by_key, key in zip(indexes, [name, accession, stem, title, organism], strict=True):
                by_key.setdefault(_fold_name(key or name), []).append(name)
        return indexes

    def resolve_name(self, text: str, advice: str = "") -> str:
        """Return the one readable genome that `text` means. `advice` ends the error for none."""
        if len(names := self.names_matching(text)) > 1:
            raise InputError(
                f"{quote_value(text)} fits several genomes; name one of {format_choices(names)}"
            )
        if not names:
            known = dict.fromkeys([*self.names, *self.titles])
            near = get_close_matches(text.replace("_", " ")[:100], known, 3, 0.5) or self.names
            raise InputError(
                f"there is no genome {quote_value(text)}; the nearest names are "
                f"{format_choices(near, 3)}{advice}"
            )
        if names[0] not in self.genomes:
            raise InputError(f"{names[0]} could not be read: {self.failures[names[0]]}")
        return names[0]

    def note_linear_genomes(self, *, shape_given: bool, close: bool = False) -> None:
        """Note the linear genomes that may be circles, and `close` them if asked."""
        linear = [genome for genome in self.genomes.values() if may_be_a_circle(genome)]
        if linear and not shape_given:
            advice = (
                "they are read as circles, like the others" if close else "--circular closes them"
            )
            self.notes.append(
                "Marked linear, as many circles are by mistake: "
                f"{format_choices((self.title_of[genome.name] for genome in linear), 8)}; {advice}"
            )
        if close:
            self.genomes |= {
                g.name: ComparisonOptions(shape="circular").with_shape(g) for g in linear
            }


def _fold_name(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


class _Entry(NamedTuple):
    file: str
    name: str
    genome: GeneOrder | None
    """None if it is bad."""
    alone: bool
    """Whether it is its file's only one."""
    location: Location
    error: str | None = None


def read_genomes(
    files: Sequence[Location], options: GenomeOptions, extra: Location | None = None
) -> GenomeSet:
    """Read all genomes of the files, and of `extra`. One that cannot be read keeps its name."""
    check_choice("--genes", (options.genes or "shared"), get_args(Genes))
    genome_set = GenomeSet()
    reading, comparison = ReadingOptions.of(options), ComparisonOptions.of(options)
    paths = expand_folders(files, genome_set.notes)
    entries = list(_entries(paths, reading, comparison, genome_set.errors))
    genome_set.given = len(entries)
    if extra is not None and not any(_is_same(extra, entry.location) for entry in entries):
        errors: list[str] = []
        entries += _entries(expand_folders([extra], genome_set.notes), reading, comparison, errors)
        if errors:
            raise InputError(errors[0])
    genome_set.names = distinct_names([(entry.file, entry.name) for entry in entries])
    genome_set.titles = _titles(genome_set.names, entries)
    genome_set.stems = [entry.file if entry.alone else "" for entry in entries]
    named = list(zip(genome_set.names, entries, strict=True))
    genome_set.of_the_extra_file = [
        name for name, x in named if extra and _is_same(extra, x.location)
    ]
    genomes = [replace(entry.genome, name=name) for name, entry in named if entry.genome]
    genome_set.failures = {name: entry.error for name, entry in named if entry.error}
    del entries, named
    if not genomes:
        raise InputError(genome_set.errors[0] if genome_set.errors else "no genome could be read")
    genomes, notes, genome_set.cautions = check_by_sequence(genomes, reading)
    _note_reading([replace(g, name=genome_set.title_of[g.name]) for g in genomes], genome_set)
    genome_set.notes += notes
    genome_set.annotated = all(genome.annotated for genome in genomes)
    genome_set.unchecked = any(g.organelle and not g.sequenced for g in genomes)
    if options.genes == "all":
        genome_set.cautions += warn_of_unnamed(genomes)
    genome_set.genomes = {genome.name: genome for genome in genomes}
    return genome_set


def _is_same(one: Location, other: Location) -> bool:
    with suppress(OSError, TypeError):
        return one is other or os.path.samefile(one, other)
    return False


def read_set(files: Sequence[Location], options: GenomeOptions) -> GenomeSet:
    """Read two or more genomes, and give each name its place among the distinct ones."""
    genome_set = read_genomes(files, options)
    if len(genome_set.genomes) < 2:
        held = "1 genome could be read, and it takes two or more"
        raise InputError(genome_set.errors[0] if genome_set.errors else held)
    genome_set.note_linear_genomes(shape_given=options.shape is not None)
    genomes, genome_set.genomes = list(map(_strip_for_set, genome_set.genomes.values())), {}
    if options.genes == "core":
        genomes = cut_to_core(genomes, genome_set.notes)

    identity = partial(_equality_key, options=options)
    places: dict[Hashable, int] = {}
    place_of = {}
    for genome in genomes:
        place_of[genome.name] = places.setdefault(identity(genome), len(places))
        if len(genome_set.distinct) < len(places):
            genome_set.distinct.append(genome)
    genome_set.places = [place_of.get(name, NONE) for name in genome_set.names]
    mitochondria = [
        _with_twins_unknown(g) for g in genome_set.distinct if g.organelle == "mitochondrion"
    ]
    if alike := len(mitochondria) - len(set(map(identity, mitochondria))):
        genome_set.notes.append(
            f"{plural(alike, 'order differs', 'orders differ')} from another only in which tRNA "
            "is said to be which"
        )
    return genome_set


def _entries(
    files: Sequence[GenomePath],
    reading: ReadingOptions,
    comparison: ComparisonOptions,
    errors: list[str],
) -> Iterator[_Entry]:
    """Yield each genome of the files. What cannot be read only adds to `errors`."""
    total = 0
    for location, folder in files:
        try:
            with located(file_label(location)):
                file = GenomeFile.open(location, reading)
                each = file.read_each(alone=len(files) == 1)
        except InputError as error:
            errors.append(error.message)
            continue
        if (total := total + len(each)) > MAX_GENOMES:
            raise InputError(f"there are more genomes than the limit of {MAX_GENOMES:,}")
        for name, genome in each:
            try:
                if isinstance(genome, InputError):
                    raise genome
                checked, failure = _check_genome(genome, comparison), None
            except InputError as error:
                checked, failure = None, f"{file_label(location)}: {error.message}"
                errors.append(failure)
            alone = len(each) == 1
            yield _Entry(
                folder or file.stem or "genome",
                folder if folder and alone else name,
                checked,
                alone,
                location,
                failure,
            )


def _check_genome(genome: GeneOrder, comparison: ComparisonOptions) -> GeneOrder:
    with located(genome.name):
        if not (names := notation.count_copies(genome.chromosomes)):
            raise InputError("it has no gene")
        check_gene_count(names.total())
    return comparison.with_shape(genome)


def _strip_for_set(genome: GeneOrder) -> GeneOrder:
    """Save memory: share the text of each name, and drop what only a pair's notes need."""
    genome = with_genes(genome, map(sys.intern, signed_genes(genome)))
    return replace(genome, spellings={}, loci=(), formerly={}, by_sequence=[], labels={})


def _titles(names: list[str], entries: list[_Entry]) -> list[str]:
    """Title each genome by organism and strain, or else by its file. Namesakes add their names."""

    def own_title(entry: _Entry) -> str | None:
        if entry.genome is None:
            return None
        return entry.genome.title or (
            entry.file if entry.alone and entry.genome.annotated else None
        )

    titles = [own_title(entry) or name for name, entry in zip(names, entries, strict=True)]
    uses = Counter(titles)

    def distinct_title(title: str, name: str) -> str:
        if uses[title] == 1:
            return title
        return name if title in name else f"{title} ({name})"

    return list(map(distinct_title, titles, names))


def _note_reading(genomes: list[GeneOrder], genome_set: GenomeSet) -> None:
    """Add the notes on the sizes of the genomes, on drafts, and on what was left out."""
    sizes = sorted((sum(len(c.genes) for c in g.chromosomes), g.name) for g in genomes)
    (least, _), (usual, _), (most, _) = sizes[0], sizes[len(sizes) // 2], sizes[-1]
    span = f"{least:,} to {most:,} genes" if least < most else plural(most, "gene")
    genome_set.notes.append(f"Read {plural(len(genomes), 'genome')} of {span}")
    if small := [name for size, name in sizes if 2 * size < usual]:
        genome_set.notes.append(
            f"With under half the usual {usual:,} genes, so perhaps incomplete: "
            f"{format_choices(small, 8)}"
        )
    if any(genome.left_out or genome.doubts for genome in genomes):
        genome_set.notes.append(
            "Some features are left out; `gsgraph genes` shows all that was read"
        )
    if drafts := [genome.name for genome in genomes if genome.draft]:
        genome_set.notes.append(
            f"Drafts, whose contigs are joined in the way that takes the fewest "
            f"steps: {format_choices(drafts, 8)}; --no-draft takes contigs for chromosomes"
        )
    by_name = [genome.name for genome in genomes if genome.by_name]
    if by_name and sum(bool(genome.by_name or genome.sequenced) for genome in genomes) > 1:
        some = f"in {format_choices(by_name, 8)}, " if len(by_name) < len(genomes) else ""
        genome_set.cautions.append(some + WEAK_EVIDENCE)


def unify_gene_names(genomes: list[GeneOrder]) -> tuple[list[GeneOrder], list[set[str]]]:
    """Give each gene one name in all genomes, and return the genes that each holds once.

    A tRNA that is only numbered to tell it from its twin is not among those.
    """
    genomes = separate_serial_tags(genomes)[0]
    organelle = next(filter(None, map(organelle_of, genomes)), None)
    if organelle and not all(genome.annotated for genome in genomes):
        alike = set.intersection(*map(_single_copy_genes, genomes))
        genomes = [g if g.annotated else use_standard_names(g, organelle, alike) for g in genomes]
    return genomes, list(map(_single_copy_genes, genomes))


def cut_to_core(genomes: list[GeneOrder], notes: list[str]) -> list[GeneOrder]:
    """Keep only the genes that every genome holds once, as plain lists of names."""
    genomes, singles = unify_gene_names(genomes)
    core = set.intersection(*singles)
    held = Counter(name for names in singles for name in names)
    common = {name for name, times in held.items() if 10 * times >= 9 * len(genomes)}
    lacking = [g.name for g, names in zip(genomes, singles, strict=True) if not common <= names]
    blame = (
        f"; {len(common):,} are in nine genomes of ten, but not all in {format_choices(lacking, 8)}"
    )
    if not core:
        raise InputError(f"no gene is in every genome just once{blame if lacking else ''}")
    notes.append(
        f"The core is {len(core):,} of {plural(len(held), 'gene')}{blame if lacking else ''}"
    )
    if any(genome.organelle == "plastid" for genome in genomes):
        notes.append("Under core, a flipped small single-copy region is a step that is not marked")
    return [
        GeneOrder(
            name=g.name,
            organism=g.organism,
            chromosomes=notation.restrict_to(g.chromosomes, core),
            draft=g.draft,
            loci=keep_genes(g, core).loci,
        )
        for g in genomes
    ]


def _single_copy_genes(genome: GeneOrder) -> set[str]:
    once = (name for name, times in notation.count_copies(genome.chromosomes).items() if times == 1)
    return {name for name in once if not (genome.annotated and "#" in name)}


def _equality_key(genome: GeneOrder, options: GenomeOptions) -> Hashable:
    """Return a key that is equal for genomes that are equally far from any other."""
    rows = genome.chromosomes
    if genome.organelle == "mitochondrion":  # the numbers of open tRNAs mean nothing
        rows = [c._replace(genes=[_drop_copy_number(gene) for gene in c.genes]) for c in rows]
    if (options.operations or "dcj") == "dcj" or [c.circular for c in rows] != [False]:
        rows = notation.canonical_form(rows)
    unplaced = frozenset(identity.unplaced_genes(genome) if options.genes == "all" else ())
    tags = frozenset(genome.tagged.items())
    return notation.format_genome(rows), genome.annotated, genome.organelle, tags, unplaced


def _with_twins_unknown(genome: GeneOrder) -> GeneOrder:
    """Return a genome as if it did not say which leucine or serine tRNA is which."""
    twins = {f"trn{acid}{i}": f"trn{acid}#{i}" for acid in TWO_TRNA_AMINO_ACIDS for i in (1, 2)}
    return genome.renamed(twins)


def _drop_copy_number(gene: str) -> str:
    return f"{family_of(gene)}#" if "#" in gene else gene


def as_stored(genome: GeneOrder) -> Distinct:
    """Return what a run keeps of a genome."""
    about = genome.organism, genome.annotated, genome.organelle
    tags = list(genome.tagged), list(genome.tagged.values())
    return Distinct(genome.order, *about, *tags, unplaced_genes(genome), genome.draft or None)


def from_stored(genome: Distinct, name: str) -> GeneOrder:
    """Rebuild a genome from what a run keeps of it."""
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


def read_gene_orders(files: Sequence[Location], options: GenomeOptions) -> list[GeneOrder]:
    """Read every genome of some files whole, and stop at the first one that cannot be read."""
    reading = ReadingOptions.of(options)
    stems_and_genomes: list[tuple[str, GeneOrder]] = []
    for location, folder in expand_folders(files, []):
        with located(file_label(location)):
            file = GenomeFile.open(location, reading)
            genomes = file.genomes()
            if all(genome.annotated and not genome.chromosomes for genome in genomes):
                raise InputError("it has no annotated gene")
            for genome in genomes:
                with located(genome.name):
                    notation.count_copies(genome.chromosomes)  # refuses what is no name
                name = folder if folder and len(genomes) == 1 else genome.name
                stems_and_genomes.append(
                    (folder or file.stem or "genome", replace(genome, name=name))
                )
    names = distinct_names([(stem, genome.name) for stem, genome in stems_and_genomes])
    genomes = [
        replace(genome, name=name)
        for name, (_, genome) in zip(names, stems_and_genomes, strict=True)
    ]
    if reading.shape:
        genomes = list(map(ComparisonOptions(shape=reading.shape).with_shape, genomes))
    genomes, _, cautions = check_by_sequence(genomes, reading)
    for caution in cautions:
        warn(caution)
    return separate_serial_tags(genomes)[0]
