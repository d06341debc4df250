"""What the user should know of two genomes that are compared, in a few lines."""

from collections.abc import Iterator
from itertools import pairwise

from gsgraph.core.text import and_more, plural, some_of
from gsgraph.genomes.annotation.identity import Compare, Pair, comparable_genes
from gsgraph.genomes.annotation.names import TWINNED, with_small_region_turned
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.indels.copies import Copies
from gsgraph.genomes.indels.matching import at_once
from gsgraph.genomes.model import SHAPES, Genomes
from gsgraph.genomes.notation import (
    Chromosome,
    Genome,
    as_name,
    by_name,
    copies,
    cut_to,
    flipped,
    name_of,
    shaped,
)

SHOWN = 4
WEAK_EVIDENCE = (
    "genes are matched by name alone, which outside organelles is weak evidence: each false pair "
    "can add two steps. --orthologs says which genes are the same"
)
MANY_GENES = 50  # among fewer, a gene may well have moved alone


def heading(pair: Pair, instance: Genomes) -> str:
    first, second = (
        g.name if g.organism is None or g.organism in g.name else f"{g.name} ({g.organism})"
        for g in pair
    )
    return f"From {first} to {second}, on {plural(instance.n, 'gene')}"


def renamings(pair: Pair) -> Iterator[str]:
    changes = [
        f"{spellings[0]} as {name}"
        for genome in pair
        for name, spellings in genome.spellings.items()
        if spellings and name not in genome.tagged and as_name(spellings[0]) != name
    ]
    if changes := list(dict.fromkeys(changes)):
        shown = ", ".join(changes[:SHOWN]) + and_more(len(changes) - SHOWN)
        yield f"Read {shown}; `gsgraph genes` shows all that was read"


def doubts(pair: Pair) -> Iterator[str]:
    found = list(dict.fromkeys(doubt for genome in pair for doubt in genome.doubts))
    yield from found[: SHOWN - 1]
    if len(found) >= SHOWN:
        yield f"`gsgraph genes` lists {plural(len(found) - SHOWN + 1, 'more such place')}"


def serial_tags(number: int) -> Iterator[str]:
    if number:
        yield (
            f"Not matched: {plural(number, 'gene')} with no name whose tags are in both genomes, "
            "but seem to be serial numbers, since the lengths differ"
        )


def assignment(before: Pair, after: Pair, *, tied: bool) -> Iterator[str]:
    """Which tRNA was taken for which, each known by the gene before it."""
    for old, new in zip(before, after, strict=True):
        taken = [
            f"{name_of(gene)} after {name_of(now.genes[i - 1])}"
            for then, now in zip(old.chromosomes, new.chromosomes, strict=True)
            for i, gene in enumerate(now.genes)
            if old.organelle == "mitochondrion" and (gene != then.genes[i] or "#" in gene)
        ]
        if taken:
            yield (
                f"{old.name} does not say which tRNA is which; for the least distance, "
                f"took {', '.join(taken)}"
            )
    if tied:
        yield "Another assignment gives the same distance; counts and paths hold for this one"


def numbering(pair: Pair, instance: Genomes, compare: Compare) -> Iterator[str]:
    """Annotators number the two leucine and serine tRNAs in both ways."""
    for acid in TWINNED:
        for genome, other in pair, pair[::-1]:
            if acid in genome.numbered:
                one, two = f"trn{acid}1", f"trn{acid}2"
                swapped = genome.renamed({one: two, two: one})
                distance = compare(swapped.chromosomes, other.chromosomes).distance
                if distance < instance.distance:
                    yield (
                        f"{genome.name} tells {one} from {two} by number alone, and annotators "
                        f"number them in both ways; the other way, the distance is {distance:,}"
                    )
                break


def may_be_a_circle(genome: GeneOrder) -> bool:
    """Many a complete circle is submitted as linear."""
    whole = genome.annotated and bool(genome.organelle or genome.complete)
    return whole and [c.circular for c in genome.chromosomes] == [False]


def shape(pair: Pair, instance: Genomes, compare: Compare | None) -> Iterator[str]:
    linear = [genome.name for genome in pair if may_be_a_circle(genome)]
    if not linear or instance.shape is not None:
        return
    verb = "is" if len(linear) == 1 else "are"
    marked = f"{' and '.join(linear)} {verb} marked linear, as many circles are by mistake"
    if compare is None:
        yield f"{marked}; --circular closes them"
        return
    closed = compare(*(shaped(genome.chromosomes, True) for genome in pair)).distance
    if closed != instance.distance or any(genome.organelle for genome in pair):
        yield f"{marked}; with --circular the distance is {closed:,}"


def all_genes(pair: Pair, instance: Genomes) -> Iterator[str]:
    """What the dropped genes would add, as far as that is quick to find."""
    if all(sum(len(c.genes) for c in genome.chromosomes) == instance.n for genome in pair):
        return
    shape = SHAPES.get(instance.shape or "")
    both = Copies(*(shaped(genome.chromosomes, shape) for genome in comparable_genes(*pair)))
    found = at_once(both)
    low = found.distance if found else both.lower_bound
    high = found.distance if found else both.distance(both.likely)
    if not low == high == instance.distance:
        distance = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        steps = "" if instance.operations == "dcj" else " under DCJ"
        yield f"With --genes all, which drops none of the genes, the distance{steps} is {distance}"


def small_region(pair: Pair, instance: Genomes, compare: Compare) -> Iterator[str]:
    for genome, other in pair, pair[::-1]:
        if genome.organelle != "plastid" or len(genome.chromosomes) != 1:
            continue
        turned = with_small_region_turned(genome.chromosomes[0], instance.layout.entries)
        if turned and (left := compare([turned], other.chromosomes).distance) < instance.distance:
            yield (
                "One step is the inversion of the small single-copy region, which lies both ways "
                "round in one plant and is no event of evolution; "
                f"without it the distance is {left:,}"
            )
            return


def lone_genes(pair: Pair, compare: Compare | None) -> Iterator[str]:
    """A gene that shares no neighbour is often misnamed, or falsely paired."""
    if not all(genome.annotated for genome in pair):
        return
    ours, theirs = (copies(genome.chromosomes) for genome in pair)
    singles = {name for name in ours if ours[name] == theirs[name] == 1}
    start, goal = (cut_to(genome.chromosomes, singles) for genome in pair)
    beside = {name_of(gene) for two in _neighbours(start) & _neighbours(goal) for gene in two}
    lone = sorted(singles - beside, key=by_name)
    if len(singles) < MANY_GENES or not (lone and beside):
        return
    genes = f"{plural(len(lone), 'gene that has', 'genes that have')} no neighbour in common"
    if compare is None:
        yield f"Steps go to {genes}, and may be misnamed: {some_of(lone)}"
    else:
        distance = compare(cut_to(start, beside), cut_to(goal, beside)).distance
        yield f"Without {genes}, and may be misnamed, the distance is {distance:,}: {some_of(lone)}"


def _neighbours(genome: Genome) -> set[tuple[str, str]]:
    def row(chromosome: Chromosome) -> list[str]:
        return chromosome.genes + chromosome.genes[:1] if chromosome.circular else chromosome.genes

    pairs = [pair for chromosome in genome for pair in pairwise(row(chromosome))]
    return {*pairs, *((flipped(b), flipped(a)) for a, b in pairs)}


def weak_evidence(pair: Pair) -> Iterator[str]:
    if all(genome.by_name for genome in pair):
        yield WEAK_EVIDENCE
