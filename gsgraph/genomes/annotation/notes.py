"""What the user should know of two genomes that are compared, in a few lines."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress

from gsgraph.core.text import and_more, format_names, plural
from gsgraph.genomes.annotation.identity import NamedPair, Pair, comparable_genes
from gsgraph.genomes.annotation.names import TWO_TRNA_AMINO_ACIDS, flip_single_copy_region
from gsgraph.genomes.annotation.orders import is_animal_mitochondrion
from gsgraph.genomes.annotation.records import GeneOrder, keep_genes
from gsgraph.genomes.blocks import (
    MANY_GENES,
    adjacency_matrix,
    find_stray_genes,
    without_short_blocks,
)
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.indels.all_genes import AllGenes
from gsgraph.genomes.indels.copies import Copies
from gsgraph.genomes.indels.matching import best_without_program
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import (
    count_copies,
    gene_sort_key,
    name_of,
    restrict_to,
    shared_single_copies,
    to_gene_name,
)

SHOWN = 4
WEAK_EVIDENCE = (
    "genes are matched by name alone, which outside organelles is weak evidence: each false pair "
    "can add two steps. --orthologs says which genes are the same"
)
TRIED_MIN_BLOCKS = (1, 3, 5, 10, 20)  # the values of --min-block whose distances are given
MOST_GENES_TO_TRY = 50_000  # beyond which that takes longer than the answer


def describe_pair(pair: Pair, instance: Genomes) -> str:
    """Say which two genomes are compared, and on how many genes."""

    def full_name(genome: GeneOrder) -> str:
        if not genome.title:
            return genome.name
        return genome.title if genome.name in genome.title else f"{genome.name} ({genome.title})"

    source, target = map(full_name, pair)
    return f"From {source} to {target}, on {plural(instance.n, 'gene')}"


def note_renamings(genomes: Iterable[GeneOrder]) -> Iterator[str]:
    """Give examples of the names that were standardized."""
    changes = [
        f"{spellings[0]} as {name}"
        for genome in genomes
        for name, spellings in genome.spellings.items()
        if spellings and name not in genome.tagged and to_gene_name(spellings[0]) != name
    ]
    if changes := list(dict.fromkeys(changes)):
        shown = ", ".join(changes[:SHOWN]) + and_more(len(changes) - SHOWN)
        yield f"Read {shown}; `gsgraph genes` shows all that was read"


def note_doubts(pair: Pair) -> Iterator[str]:
    distinct = list(dict.fromkeys(doubt for genome in pair for doubt in genome.doubts))
    yield from distinct[: SHOWN - 1]
    if len(distinct) >= SHOWN:
        yield f"`gsgraph genes` lists {plural(len(distinct) - SHOWN + 1, 'more such place')}"


def note_serial_tags(number: int) -> Iterator[str]:
    if number:
        yield (
            f"Not matched: {plural(number, 'gene')} with no name whose tags are in both genomes, "
            "but seem to be serial numbers, since the lengths differ"
        )


def note_trna_assignment(named: NamedPair) -> Iterator[str]:
    """Say which tRNA was taken for which. Each is identified by the gene before it."""
    for old, new in zip(named.stated, named[:2], strict=True):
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
    if named.guessed:
        yield "That makes the distance a lower bound on the true one"
    if named.tied:
        yield "Another assignment gives the same distance; counts and paths hold for this one"


def note_trna_numbering(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Warn if the distance falls when the two leucine or serine tRNAs swap their numbers."""
    for acid in TWO_TRNA_AMINO_ACIDS:
        for genome, other in pair, pair[::-1]:
            if acid in genome.numbered:
                one, two = f"trn{acid}1", f"trn{acid}2"
                swapped = genome.renamed({one: two, two: one})
                distance = options.instance(swapped, other).distance
                if distance < instance.distance:
                    yield (
                        f"{genome.name} tells {one} from {two} by number alone, and annotators "
                        f"number them in both ways; the other way, the distance is {distance:,}"
                    )
                break


def may_be_a_circle(genome: GeneOrder) -> bool:
    """Return whether a genome looks like a complete circle that was submitted as linear."""
    whole = genome.annotated and bool(genome.organelle or genome.complete)
    return whole and [c.circular for c in genome.chromosomes] == [False]


def note_linear_circles(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Give the distance with chromosomes closed that may be marked linear by mistake."""
    linear = [genome.name for genome in pair if may_be_a_circle(genome)]
    if not linear or options.shape:
        return
    verb = "is" if len(linear) == 1 else "are"
    marked = f"{' and '.join(linear)} {verb} marked linear, as many circles are by mistake"
    if isinstance(instance, AllGenes):
        yield f"{marked}; --circular closes them"
        return
    closed = replace(options, shape="circular").instance(*pair).distance
    if closed != instance.distance or any(genome.organelle for genome in pair):
        yield f"{marked}; with --circular the distance is {closed:,}"


def note_dropped_genes(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Give the distance with the dropped genes too, as far as that is quick to find."""
    if all(sum(len(c.genes) for c in genome.chromosomes) == instance.n for genome in pair):
        return
    if options.min_block > 1 or any(genome.draft for genome in pair):
        return
    both = Copies(*options.genomes(*comparable_genes(*pair)))
    best = best_without_program(both)
    low = best.distance if best else both.lower_bound
    high = best.distance if best else both.distance(both.greedy_matching)
    if not low == high == instance.distance:
        distance = f"{low:,}" if low == high else f"{low:,} to {high:,}"
        steps = "" if instance.operations == "dcj" else " under DCJ"
        yield f"With --genes all, which drops none of the genes, the distance{steps} is {distance}"


def note_mitochondrial_steps(
    pair: Pair, instance: Genomes, options: ComparisonOptions
) -> Iterator[str]:
    """Suggest the mitochondrial operations for two animal mitochondria."""
    whole = all(len(genome.chromosomes) == 1 for genome in pair)
    if (
        options.operations == "dcj"
        and instance.source
        and whole
        and all(map(is_animal_mitochondrion, pair))
    ):
        yield (
            "Animal mitochondria mostly change by transposition, and by tandem duplication with "
            "random loss; --operations mitochondrial counts each as one step"
        )


def note_drafts(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Say how contigs were joined, and what that means for the distance."""
    contigs = {
        g.title or g.name: sum(c.circular is None for c in g.chromosomes) for g in pair if g.draft
    }
    clauses = [
        f"{name} is a draft in {plural(number, 'contig')}" for name, number in contigs.items()
    ]
    if not clauses:
        return
    claim = "so the distance is a lower bound on the true one"
    if isinstance(instance, AllGenes):
        claim = "but a gene in a gap counts as lost, so the true distance may be lower or higher"
    elif options.operations == "mitochondrial":
        claim = "and another joining may need fewer mitochondrial steps"
    elif options.operations != "dcj":
        least = replace(options, operations="dcj").instance(*pair).distance
        if least < instance.distance:
            claim = f"and another joining may need fewer reversals, but none under {least:,}"
    yield (
        f"{' and '.join(clauses)}. Contigs are joined for the "
        "fewest DCJ steps on the shared genes, "
        f"{claim}; --no-draft takes them for chromosomes"
    )


def distance_from_other_isomer(
    pair: Pair, instance: Genomes, options: ComparisonOptions
) -> int | None:
    """Return the distance from a plastome's other isomer, if that is smaller."""
    for genome, other in pair, pair[::-1]:
        if genome.organelle == "plastid" and len(genome.chromosomes) == 1 and instance.source:
            turned = flip_single_copy_region(genome.chromosomes[0], instance.layout.entries)
            if turned:
                left = options.instance(replace(genome, chromosomes=[turned]), other).distance
                if left < instance.distance:
                    return left
    return None


def note_isomer(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    if (left := distance_from_other_isomer(pair, instance, options)) is not None:
        yield (
            "One step is the inversion of the small single-copy region, which lies both ways "
            f"round in one plant and is no event of evolution; without it the distance is {left:,}"
        )


def find_suspect_genes(pair: Pair, options: ComparisonOptions) -> tuple[list[str], list[str]]:
    """Return the genes that moved alone, and the tRNAs that were only inverted.

    The first are often falsely paired. The second are often annotated on the wrong strand, and are
    not suspect if sequences have confirmed them.
    """
    annotated = all(genome.annotated for genome in pair)
    unchecked = any(g.organelle for g in pair) and not all(genome.sequenced for genome in pair)
    if not (annotated or unchecked):
        return [], []
    rows = options.genomes(*pair)
    if not (shared := shared_single_copies(*rows)):
        return [], []
    names, partners = adjacency_matrix([restrict_to(genome, shared) for genome in rows])
    lone, turned = find_stray_genes(names, partners[:, 0], partners[:, 1:])
    return (
        sorted(compress(names, lone[:, 0] & annotated), key=gene_sort_key),
        sorted(compress(names, turned[:, 0] & unchecked), key=gene_sort_key),
    )


def note_suspect_genes(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Name the suspect genes, and give the distance without those that moved alone."""
    lone, turned = find_suspect_genes(pair, options)
    if turned:
        yield (
            f"Inverted alone: {format_names(turned)}. "
            "A tRNA is often annotated on the wrong strand, "
            "and there is no sequence to check that by"
        )
    genes = f"{plural(len(lone), 'gene that has', 'genes that have')} no neighbour in common"
    if lone and isinstance(instance, AllGenes):
        yield f"Steps go to {genes}, and may be falsely paired: {format_names(lone)}"
    elif lone:
        rest = (
            keep_genes(genome, count_copies(genome.chromosomes).keys() - lone) for genome in pair
        )
        distance = replace(options, min_block=1).instance(next(rest), next(rest)).distance
        yield (
            f"Without {genes}, and may be falsely paired, the distance is {distance:,}: "
            f"{format_names(lone)}"
        )


def note_short_blocks(pair: Pair, instance: Genomes, options: ComparisonOptions) -> Iterator[str]:
    """Give the distance under several values of --min-block, as long as most genes remain."""
    if not MANY_GENES <= instance.n <= MOST_GENES_TO_TRY:
        return
    if instance.source == instance.target and options.min_block == 1:
        return
    source, target = (options.with_shape(genome).chromosomes for genome in pair)
    merged_pairs = without_short_blocks(source, target, TRIED_MIN_BLOCKS)
    by_dcj, distances = ComparisonOptions(operations="dcj"), {}
    for min_block, merged in zip(TRIED_MIN_BLOCKS, merged_pairs, strict=True):
        if 2 * merged.genes > instance.n:
            start = replace(pair[0], chromosomes=merged.source)
            goal = replace(pair[1], chromosomes=merged.target)
            distances[min_block] = by_dcj.instance(start, goal).distance
    if len(set(distances.values())) > 1:
        kind = "" if options.operations == "dcj" else "DCJ "
        values = ", ".join(f"{min_block:,}" for min_block in distances)
        results = ", ".join(f"{distance:,}" for distance in distances.values())
        yield f"With --min-block {values} the {kind}distance is {results}"


def note_weak_evidence(pair: Pair) -> Iterator[str]:
    if any(genome.by_name for genome in pair) and all(g.by_name or g.sequenced for g in pair):
        yield WEAK_EVIDENCE


def branch_caveats(
    named: NamedPair, instance: Genomes, options: ComparisonOptions
) -> Iterator[str]:
    """Yield, in short form, the notes that bear on the events from a reference to a genome."""
    pair, shared = named[:2], replace(options, genes="shared")
    if named.guessed:
        yield "Which tRNA is which was not stated, and is chosen for the fewest steps"
    if any(genome.draft for genome in pair):
        yield "Contigs are joined for the fewest DCJ steps"
    lone, turned = find_suspect_genes(pair, shared)
    if turned:
        yield (
            f"Inverted alone, so perhaps annotated on the wrong strand: {format_names(turned, 40)}"
        )
    if lone:
        yield f"Moved alone, so perhaps falsely paired: {format_names(lone, 40)}"
    if pair[0].organelle == "plastid" and options.operations != "mitochondrial":
        plain = shared.instance(*pair) if options.genes == "all" else instance
        if distance_from_other_isomer(pair, plain, shared) is not None:
            yield (
                "One step only turns the small single-copy region, which lies both ways in one "
                "plant"
            )
