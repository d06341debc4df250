"""Which genes of two genomes are the same, where neither genome can tell alone."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from gsgraph.formats.genes import content, twins
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.ordering import organelle_of, respelled
from gsgraph.formats.genes.trnas import THREE_LETTERS
from gsgraph.formats.genes.vocabulary import vocabulary
from gsgraph.problems.genomes.all_genes.instance import AllGenes
from gsgraph.problems.genomes.instance import SHAPES, Genomes
from gsgraph.problems.genomes.pairing import have_the_same_genes
from gsgraph.problems.genomes.typed import (
    Genome,
    as_name,
    canonical,
    copies,
    cut_to,
    name_of,
    shaped,
    written,
)

Compare = Callable[[Genome, Genome], Genomes]
"""Makes the instance that the user's options ask for."""
LENGTH_SLACK = 0.1  # the share by which two annotations of one gene may differ in length


class Named(NamedTuple):
    """Two genomes in which two genes have one name just if they are the same."""

    source: GeneOrder
    target: GeneOrder
    whole: tuple[GeneOrder, GeneOrder]
    """The two before `content.comparable`."""
    stated: tuple[GeneOrder, GeneOrder]
    """The two before their open tRNAs were matched."""
    tied: bool
    """Whether another matching of those does equally well."""
    serial_tags: int


def named_alike(source: GeneOrder, target: GeneOrder, genes: str, **keys: Any) -> Named:
    """Where a mitochondrion does not say which tRNA is which, take the least cost."""
    whole, stated, serial = _as_stated(source, target, genes)
    choices = twin_choices(*stated)
    if len(choices) > 1:
        costs = [
            cost(start.chromosomes, goal.chromosomes, genes, **keys) for start, goal in choices
        ]
        least = min(costs)
        choices = [choice for choice, c in zip(choices, costs, strict=True) if c == least]

    def spelling(pair: tuple[GeneOrder, GeneOrder]) -> list[str]:
        """The same from any origin and strand, so that it may break ties."""
        circular = SHAPES.get(keys.get("shape", ""))
        return [written(canonical(shaped(genome.chromosomes, circular))) for genome in pair]

    tied = len(choices) > 1
    return Named(*(min(choices, key=spelling) if tied else choices[0]), whole, stated, tied, serial)


def namings(source: GeneOrder, target: GeneOrder, genes: str) -> list[tuple[Genome, Genome]]:
    """All among which `named_alike` chooses."""
    _, stated, _ = _as_stated(source, target, genes)
    return [(start.chromosomes, goal.chromosomes) for start, goal in twin_choices(*stated)]


def _as_stated(
    source: GeneOrder, target: GeneOrder, genes: str
) -> tuple[tuple[GeneOrder, GeneOrder], tuple[GeneOrder, GeneOrder], int]:
    """The `whole`, `stated` and `serial_tags` of `Named`."""
    apart, serial = with_serial_tags_apart([source, target])
    whole = spelled_alike(*apart)
    return whole, content.comparable(*whole) if genes == "all" else whole, serial


def are_named_alike(genomes: Sequence[GeneOrder]) -> bool:
    """Whether all hold the same genes once, under names that no pair of them would change."""
    first = genomes[0]
    if not all(have_the_same_genes(first.chromosomes, g.chromosomes) for g in genomes):
        return False
    if any(
        g.tagged or (g.annotated, g.organelle) != (first.annotated, first.organelle)
        for g in genomes
    ):
        return False
    return namings(first, first, "shared") == [(first.chromosomes, first.chromosomes)]


def cost(source: Genome, target: Genome, genes: str, **keys: Any) -> tuple[int, int]:
    """More genes in common come before fewer steps."""
    if genes == "all":
        return 0, AllGenes.from_genomes(source, target, **keys).distance
    instance = Genomes.from_genomes(source, target, **keys)
    return -instance.n, instance.distance


def spelled_alike(source: GeneOrder, target: GeneOrder) -> tuple[GeneOrder, GeneOrder]:
    """Lists of an organelle's genes get the usual names, but for those that both spell alike."""
    organelle = organelle_of(source) or organelle_of(target)
    if not organelle or (source.annotated and target.annotated):
        return source, target
    ours, theirs = copies(source.chromosomes), copies(target.chromosomes)
    alike = {name for name in ours if ours[name] == theirs[name] == 1}
    first, second = (g if g.annotated else respelled(g, organelle, alike) for g in (source, target))
    return first, second


def with_serial_tags_apart(genomes: Sequence[GeneOrder]) -> tuple[list[GeneOrder], int]:
    """Tags such as `g1` may be mere serial numbers, which say nothing of what a gene is.

    They are if most genes with one tag differ in length. Each then gets its genome's number, and
    the second result counts the tags that were shared.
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


def twin_choices(source: GeneOrder, target: GeneOrder) -> list[tuple[GeneOrder, GeneOrder]]:
    """The two genomes under each matching of their open tRNAs."""
    if "mitochondrion" not in (source.organelle, target.organelle):
        return [(source, target)]
    ours, theirs = _singles(source), _singles(target)
    names = (twins.renamings(matching, ours, theirs) for matching in twins.matchings(ours, theirs))
    return [(source.renamed(one), target.renamed(other)) for one, other in names]


def as_state(genome: GeneOrder, instance: Genomes) -> str:
    """A third genome as text, on the genes of an instance.

    Its open tRNAs are matched so that it comes as near as it can to a shortest path.
    """
    kept = instance.known_names
    if not instance.aliases or not (organelle := organelle_of(genome)):
        return written(cut_to(genome.chromosomes, kept))
    genome = genome if genome.annotated else respelled(genome, organelle, kept)
    ours = _singles(genome)
    usual = {name: instance.known_as(name) for name in copies(genome.chromosomes)}
    texts = []
    for matching in twins.matchings(ours, map(name_of, instance.layout.genes)):
        unpaired = {name: f"{name}?" for name in ours if "#" in name}
        renamed = genome.renamed(usual | unpaired | dict(matching))
        texts.append(written(cut_to(renamed.chromosomes, kept)))

    def by_way_of(text: str) -> tuple[int, str]:
        ends = instance.plain(instance.source), instance.plain(instance.target)
        state = instance.plain(instance.encode(text))
        legs = (Genomes.from_text(end, state, operations=instance.operations) for end in ends)
        return sum(leg.distance for leg in legs), state

    return min(texts, key=by_way_of) if len(texts) > 1 else texts[0]


def _singles(genome: GeneOrder) -> list[str]:
    return [name for name, times in copies(genome.chromosomes).items() if times == 1]


def aliases(source: GeneOrder, target: GeneOrder) -> dict[str, str]:
    """The other names, in lower case, by which a rule or a state may call a gene."""
    found: dict[str, set[str]] = {}

    def add(name: str, *spellings: str) -> None:
        for spelling in spellings:
            found.setdefault(as_name(spelling).casefold(), set()).add(name)

    for genome in source, target:
        for name, spellings in genome.spellings.items():
            add(name, *spellings)
        for name in copies(genome.chromosomes) if genome.organelle else ():
            add(name, name, *vocabulary(genome.organelle or "plastid").spellings.get(name, ()))
            if name[:3] == "trn" and name[3:4] in THREE_LETTERS:
                add(name, f"tRNA-{THREE_LETTERS[name[3]]}")
    return {spelling: min(names) for spelling, names in found.items() if len(names) == 1}
