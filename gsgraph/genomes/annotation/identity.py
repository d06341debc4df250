"""Which genes of two genomes are the same."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress, count, pairwise, product
from math import perm, prod
from typing import NamedTuple

from gsgraph.core.errors import InputError
from gsgraph.core.text import format_choices, plural
from gsgraph.genomes.annotation.orders import organelle_of, use_standard_names
from gsgraph.genomes.annotation.records import GeneOrder, keep_genes
from gsgraph.genomes.annotation.vocabulary import THREE_LETTERS, vocabulary
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import (
    Genome,
    canonical_form,
    count_copies,
    format_genome,
    have_the_same_genes,
    name_of,
    pairings,
    restrict_to,
    shared_single_copies,
    to_gene_name,
)

# --- A mitochondrion's tRNAs for one amino acid, where a record does not say which is which.
#
# `trnL1` says what it is. `trnL` is ambiguous, and so is `trnL#1`, which is only told apart from
# another copy: each may be any tRNA for that amino acid in another genome.

Matching = list[tuple[str, str]]
"""Pairs of a name in one genome and a name in the other."""

MOST_MATCHINGS = 5_000
_TRNA_COPY = re.compile(r"(trn[A-Z])(?:[12]|#[0-9]+)?")


def is_ambiguous(name: str) -> bool:
    return "#" in name or not name[-1].isdigit()


def trna_matchings(ours: Iterable[str], theirs: Iterable[str]) -> list[Matching]:
    """List every way to pair as many ambiguous tRNAs as possible.

    Each genome holds each of these names once. Beyond `MOST_MATCHINGS`, the amino acids with the
    most copies stay unpaired.
    """
    one, other = _by_amino_acid(ours), _by_amino_acid(theirs)
    families = []
    for acid in sorted(one.keys() & other.keys()):
        said = {name for name in one[acid] & other[acid] if not is_ambiguous(name)}
        families.append((sorted(one[acid] - said), sorted(other[acid] - said)))
    families.sort(key=_count_pairings)
    while prod(map(_count_pairings, families)) > MOST_MATCHINGS:
        families.pop()
    choices = [list(_pairings(*family)) or [[]] for family in families]
    return [[pair for pairs in choice for pair in pairs] for choice in product(*choices)]


def trna_renamings(
    matching: Matching, ours: Iterable[str], theirs: Iterable[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """Return new names for each genome, so that two tRNAs share a name only if they are paired."""
    our_renaming = {own: other for own, other in matching if is_ambiguous(own)}
    their_renaming = {other: own for own, other in matching if not is_ambiguous(own)}
    our_names, their_names = set(ours), set(theirs)
    taken = our_names | their_names
    for name in sorted((our_names & their_names) - our_renaming.keys()):
        if _TRNA_COPY.fullmatch(name) and is_ambiguous(name):
            numbered = (f"{name[:4]}#{number}" for number in count(1))
            our_renaming[name] = next(new for new in numbered if new not in taken)
            taken.add(our_renaming[name])
    return our_renaming, their_renaming


def _by_amino_acid(names: Iterable[str]) -> dict[str, set[str]]:
    """Group the names of tRNAs by their amino acid. Other names are passed over."""
    groups = defaultdict(set)
    for trna in filter(None, map(_TRNA_COPY.fullmatch, names)):
        groups[trna[1]].add(trna[0])
    return groups


def _count_pairings(family: tuple[list[str], list[str]]) -> int:
    few, many = sorted(map(len, family))
    return perm(many, few)


def _pairings(ours: list[str], theirs: list[str]) -> Iterator[Matching]:
    for pairs in pairings(ours, theirs):
        yield [(a, b) for a, b in pairs if is_ambiguous(a) or is_ambiguous(b)]


# --- Under `--genes all`, a gene that is merely annotated otherwise would count as lost and gained.

Pair = tuple[GeneOrder, GeneOrder]
_ABSENT = ("pseudogene", "no_gene")
_TRNA = re.compile(r"(trn[A-Z])(-[ACGU]{3}|#[0-9]+)?")
_CAU = {"trnM-CAU", "trnfM-CAU", "trnI-CAU"}


def unplaced_genes(genome: GeneOrder) -> list[str]:
    """List the genes that a genome has, but that are not in its order."""
    return [x for why, names in genome.left_out.items() if why not in _ABSENT for x in names]


def comparable_genes(source: GeneOrder, target: GeneOrder) -> Pair:
    """Remove the genes that either genome cannot place, and pool the indistinct tRNAs."""
    if source.draft or target.draft:
        anchors = shared_single_copies(source.chromosomes, target.chromosomes)
        source = _mark_unanchored_contigs(source, anchors)
        target = _mark_unanchored_contigs(target, anchors)
    if unsure := {*unplaced_genes(source), *unplaced_genes(target)}:
        source, target = (
            keep_genes(g, count_copies(g.chromosomes).keys() - unsure) for g in (source, target)
        )
    if names := pooled_trnas(source, target):
        return source.renamed(names), target.renamed(names)
    return source, target


def _mark_unanchored_contigs(genome: GeneOrder, anchors: set[str]) -> GeneOrder:
    """Mark as unplaced the genes of contigs that have no shared single-copy gene."""
    contigs = [count_copies([c]) for c in genome.chromosomes if genome.draft and c.circular is None]
    loose = [name for names in contigs if anchors.isdisjoint(names) for name in names]
    return replace(genome, left_out=genome.left_out | {"unplaced": loose}) if loose else genome


def pooled_trnas(source: GeneOrder, target: GeneOrder) -> dict[str, str]:
    """Return one name for the tRNAs of a plastid that a record does not tell apart.

    Those are all the tRNAs for one amino acid, if one of them lacks its anticodon. They are also
    the three with the anticodon CAU, if a record calls them all Met, as tRNAscan-SE does.
    """
    if "plastid" not in (source.organelle, target.organelle):
        return {}
    held = [count_copies(genome.chromosomes) for genome in (source, target)]
    names = {}
    if any(own["trnM-CAU"] > 1 and _CAU & own.keys() == {"trnM-CAU"} for own in held):
        names = dict.fromkeys(_CAU, "trn-CAU")
    trnas = [m for own in held for m in map(_TRNA.fullmatch, own) if m and m[0] not in names]
    bare = {trna[1] for trna in trnas if "-" not in trna[0]}
    return names | {trna[0]: trna[1] for trna in trnas if trna[1] in bare}


def content_notes(before: Pair, after: Pair) -> Iterator[str]:
    """Note the tRNAs that were pooled, and the genes that may be one under two names."""
    if names := sorted(set(pooled_trnas(*before).values())):
        yield f"Not told apart by both records, so matched as copies: {' '.join(names)}"
    ours, theirs = (
        _private_genes_by_neighbours(g.chromosomes, set(count_copies(o.chromosomes)))
        for g, o in (after, after[::-1])
    )
    swaps = [f"{ours[place]}/{theirs[place]}" for place in ours if place in theirs]
    if swaps and all(genome.annotated for genome in after):
        yield (
            "Deleted and inserted at one place, so perhaps one gene under two names: "
            f"{format_choices(swaps, 6)}"
        )


def _private_genes_by_neighbours(genome: Genome, others: set[str]) -> dict[frozenset[str], str]:
    """Return each gene that the other genome lacks, keyed by its two neighbours."""
    rows = ([name_of(gene) for gene in chromosome.genes] for chromosome in genome)
    triples = (triple for row in rows for triple in zip(row, row[1:], row[2:], strict=False))
    return {frozenset((left, right)): name for left, name, right in triples if name not in others}


def warn_of_unnamed(genomes: list[GeneOrder]) -> Iterator[str]:
    tags = [tag for genome in genomes for tag in genome.tagged]
    if lone := sum(times == 1 for times in Counter(tags).values()):
        yield (
            f"{plural(lone, 'gene has', 'genes have')} no name, and can match nothing, so --genes "
            "all counts them as lost or gained. --orthologs says which genes are the same"
        )


# --- Which genes of two genomes are the same, where neither genome can tell alone.

LENGTH_SLACK = 0.1  # the share by which two annotations of one gene may differ in length


class NamedPair(NamedTuple):
    """Two genomes in which two genes have one name just if they are the same."""

    source: GeneOrder
    target: GeneOrder
    whole: Pair
    """The two genomes before `comparable_genes` was applied."""
    stated: Pair
    """The two genomes before their ambiguous tRNAs were matched."""
    tied: bool
    """Whether another matching of those does equally well."""
    guessed: bool
    """Whether another does worse."""
    serial_tags: int


def match_gene_names(source: GeneOrder, target: GeneOrder, options: ComparisonOptions) -> NamedPair:
    """Name the genes of two genomes alike. Ambiguous tRNAs are matched for the least distance."""
    whole, stated, serial = _harmonize_names(source, target, options.genes)
    best = choices = trna_alternatives(*stated)
    if len(choices) > 1:
        costs = [options.cost(*choice) for choice in choices]
        best = list(compress(choices, map(min(costs).__eq__, costs)))

    def spelling(pair: Pair) -> list[str]:
        """Write a pair in a form that no origin or strand changes, to break ties."""
        return [format_genome(canonical_form(genome)) for genome in options.genomes(*pair)]

    tied = len(best) > 1
    pair_taken = min(best, key=spelling) if tied else best[0]
    return NamedPair(*pair_taken, whole, stated, tied, len(best) < len(choices), serial)


def possible_namings(source: GeneOrder, target: GeneOrder, genes: str) -> list[Pair]:
    """List the namings among which `match_gene_names` chooses."""
    return trna_alternatives(*_harmonize_names(source, target, genes)[1])


def _harmonize_names(source: GeneOrder, target: GeneOrder, genes: str) -> tuple[Pair, Pair, int]:
    """Return the `whole`, `stated` and `serial_tags` of a `NamedPair`."""
    apart, serial = separate_serial_tags([source, target])
    whole = standardize_names(*apart)
    return whole, comparable_genes(*whole) if genes == "all" else whole, serial


def are_named_alike(genomes: Sequence[GeneOrder]) -> bool:
    """Check that no genome is a draft, and that all have the same genes under settled names."""
    first = genomes[0]
    if not all(have_the_same_genes(first.chromosomes, g.chromosomes) for g in genomes):
        return False
    if any(
        g.tagged or g.draft or (g.annotated, g.organelle) != (first.annotated, first.organelle)
        for g in genomes
    ):
        return False
    pairs = possible_namings(first, first, "shared")
    return [genome.chromosomes for pair in pairs for genome in pair] == [first.chromosomes] * 2


def standardize_names(source: GeneOrder, target: GeneOrder) -> tuple[GeneOrder, GeneOrder]:
    """Give lists of organelle genes the standard names, except where both already agree."""
    organelle = organelle_of(source) or organelle_of(target)
    if not organelle or (source.annotated and target.annotated):
        return source, target
    alike = shared_single_copies(source.chromosomes, target.chromosomes)
    first, second = (
        g if g.annotated else use_standard_names(g, organelle, alike) for g in (source, target)
    )
    return first, second


def separate_serial_tags(genomes: Sequence[GeneOrder]) -> tuple[list[GeneOrder], int]:
    """Keep tags such as `g1` from matching if they are mere serial numbers.

    They are if most genes with the same tag differ in length. Each tag then gets its genome's
    number. The second result counts the tags that were shared.
    """
    first_seen: dict[str, int] = {}
    agree = []
    for tag, length in chain.from_iterable(genome.tagged.items() for genome in genomes):
        if tag in first_seen:
            agree.append(abs(length - first_seen[tag]) <= LENGTH_SLACK * length)
        first_seen.setdefault(tag, length)
    if agree.count(False) <= max(agree.count(True), 1):
        return list(genomes), 0
    return [
        genome.renamed({tag: f"{number}:{tag}" for tag in genome.tagged})
        for number, genome in enumerate(genomes, 1)
    ], len(agree)


def trna_alternatives(source: GeneOrder, target: GeneOrder) -> list[tuple[GeneOrder, GeneOrder]]:
    """List the two genomes under each matching of their ambiguous tRNAs."""
    if "mitochondrion" not in (source.organelle, target.organelle):
        return [(source, target)]
    ours, theirs = _single_copy_genes(source), _single_copy_genes(target)
    names = (trna_renamings(matching, ours, theirs) for matching in trna_matchings(ours, theirs))
    return [(source.renamed(one), target.renamed(other)) for one, other in names]


def as_state(genome: GeneOrder, instance: Genomes) -> str:
    """Write a third genome as text, on the genes of an instance.

    Its ambiguous tRNAs are matched so that it comes as near as possible to a shortest path.
    """
    kept = instance.known_names
    if genome.draft:
        raise InputError(f"{genome.name} is a draft, which has no one order of genes")
    if not instance.aliases or not (organelle := organelle_of(genome)):
        return format_genome(restrict_to(genome.chromosomes, kept))
    genome = genome if genome.annotated else use_standard_names(genome, organelle, kept)
    ours = _single_copy_genes(genome)
    usual = {name: instance.known_as(name) for name in count_copies(genome.chromosomes)}
    texts = []
    for matching in trna_matchings(ours, map(name_of, instance.layout.genes)):
        unpaired = {name: f"{name}?" for name in ours if "#" in name}
        renamed = genome.renamed(usual | unpaired | dict(matching))
        texts.append(format_genome(restrict_to(renamed.chromosomes, kept)))

    def distance_through(text: str) -> tuple[int, str]:
        ends = instance.plain(instance.source), instance.plain(instance.target)
        state = instance.plain(instance.encode(text))
        legs = (
            Genomes.from_text(*leg, operations=instance.operations)
            for leg in pairwise([ends[0], state, ends[1]])
        )
        return sum(leg.distance_bounds[1] for leg in legs), state

    return min(texts, key=distance_through) if len(texts) > 1 else texts[0]


def _single_copy_genes(genome: GeneOrder) -> list[str]:
    return [name for name, times in count_copies(genome.chromosomes).items() if times == 1]


def collect_aliases(source: GeneOrder, target: GeneOrder) -> dict[str, str]:
    """Return the other names, in lower case, by which a rule or a state may call a gene."""
    meanings: dict[str, set[str]] = {}

    def add(name: str, *spellings: str) -> None:
        for spelling in spellings:
            meanings.setdefault(to_gene_name(spelling).casefold(), set()).add(name)

    for genome in source, target:
        for name, spellings in genome.spellings.items():
            add(name, *spellings)
        if genome.organelle:
            for name in count_copies(genome.chromosomes):
                add(name, name, *vocabulary(genome.organelle).spellings.get(name, ()))
                if name[:3] == "trn" and name[3:4] in THREE_LETTERS:
                    add(name, f"tRNA-{THREE_LETTERS[name[3]]}")
    former = {old.casefold(): new for g in (source, target) for old, new in g.formerly.items()}
    return {
        spelling: min(names) for spelling, names in meanings.items() if len(names) == 1
    } | former
