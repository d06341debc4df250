"""Two genomes, cut to the genes that they can be compared on."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import permutations
from typing import TypeVar

from gsgraph.errors import InputError, located
from gsgraph.limits import MAX_GENES
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.typed import Genome
from gsgraph.text import plural, some_of

T = TypeVar("T")
Dropped = Mapping[str, Sequence[str]]
"""Names of genes, by the reason for which they are not compared."""

REASONS = {
    "only_in_source": "only in {0}",
    "only_in_target": "only in {1}",
    "repeated": "repeated",
    "in_inverted_repeat": "annotated in one inverted repeat only",
    "trans_spliced": "trans-spliced",
    "too_wide": "spanning many other genes",
    "pseudogene": "pseudogenes",
    "elsewhere": "on another record",
    "no_gene": "not genes",
    "no_strand": "with no strand",
    "no_ortholog": "not in the table of orthologs",
    "unnamed": "with no name",
    "unplaced": "with no one place",
}


def with_shapes(
    genomes: Sequence[Genome], names: Sequence[str], circular: bool | None
) -> list[Genome]:
    shaped = []
    for genome, name in zip(genomes, names, strict=True):
        with located(name):
            shaped.append(typed.shaped(genome, circular))
    return shaped


def counted(genomes: Sequence[Genome], names: Sequence[str]) -> list[Counter[str]]:
    copies = []
    for genome, name in zip(genomes, names, strict=True):
        with located(name):
            copies.append(typed.copies(genome))
    return copies


def have_the_same_genes(source: Genome, target: Genome) -> bool:
    """Each once, in both."""
    ours, theirs = (
        [gene.removeprefix("-") for c in genome for gene in c.genes] for genome in (source, target)
    )
    return len(ours) == len(theirs) == len(set(ours).intersection(theirs))


def pairings(ours: list[T], theirs: list[T]) -> list[list[tuple[T, T]]]:
    """The ways to give each copy of the shorter list a partner of its own in the other."""
    if len(ours) > len(theirs):
        return [list(zip(some, theirs, strict=True)) for some in permutations(ours, len(theirs))]
    return [list(zip(ours, some, strict=True)) for some in permutations(theirs, len(ours))]


def check_size(genes: int) -> None:
    if genes > MAX_GENES:
        raise InputError(f"{genes:,} genes are above the limit of {MAX_GENES:,}")


def shared_part(
    genomes: Sequence[Genome], names: Sequence[str], left_out: Dropped
) -> tuple[Genome, Genome, Dropped]:
    """Both genomes with only the genes that each holds once, and all others by reason.

    `left_out` has what their files list and their orders do not.
    """
    ours, theirs = counted(genomes, names)
    kept = {gene for gene, times in ours.items() if times == theirs[gene] == 1}
    if not kept:
        raise InputError(
            f"{names[0]} and {names[1]} share no gene that each holds exactly once; "
            "`gsgraph genes` shows what files hold, and --orthologs says which genes are the same"
        )
    check_size(len(kept))
    explained = set().union(*left_out.values())
    differing = {
        "only_in_source": ours.keys() - theirs.keys() - explained,
        "only_in_target": theirs.keys() - ours.keys() - explained,
        "repeated": (ours.keys() & theirs.keys()) - kept,
    }
    dropped = by_reason(differing | dict(left_out))
    start, goal = (typed.cut_to(genome, kept) if dropped else genome for genome in genomes)
    return start, goal, dropped


def by_reason(genes: Mapping[str, Collection[str]]) -> Dropped:
    return {why: sorted(set(genes[why]), key=typed.by_name) for why in REASONS if genes.get(why)}


def told(dropped: Dropped, names: Sequence[str]) -> Iterator[str]:
    """A line for each way in which the two differ, and one for all that their files left out."""
    rest = []
    for number, (reason, phrase) in enumerate(REASONS.items()):
        if (genes := dropped.get(reason)) and number < 3:
            yield f"Dropped {plural(len(genes), 'gene')}, {phrase.format(*names)}: {some_of(genes)}"
        elif genes:
            rest.append(f"{phrase}: {some_of(genes, 40)}")
    if rest:
        yield f"Left out, {'; '.join(rest)}"


def check_one_chromosome(start: Genome, goal: Genome, names: tuple[str, str]) -> bool:
    """Refuse what reversals cannot join. True if the chromosome is linear."""
    for genome, name in zip((start, goal), names, strict=True):
        if len(genome) > 1:
            raise InputError(
                f"{name} has {len(genome):,} chromosomes, and reversals take one; "
                "--operations dcj takes any number"
            )
    if start[0].circular != goal[0].circular:
        raise InputError(
            "one genome is circular and the other linear, which no reversal changes; "
            "give --circular, --linear or --operations dcj"
        )
    return not goal[0].circular
