"""Two genomes, cut to the genes that they can be compared on."""

from collections.abc import Iterator, Mapping, Sequence

from gsgraph.errors import InputError, located
from gsgraph.limits import MAX_GENES
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.typed import Genome
from gsgraph.text import plural, some_of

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
}


def shared_part(
    genomes: Sequence[Genome], names: Sequence[str], circular: bool | None, left_out: Dropped
) -> tuple[Genome, Genome, Dropped]:
    """Both genomes with only the genes that each holds once, and all others by reason.

    `left_out` has what their files list and their orders do not.
    """
    shaped, copies = [], []
    for genome, name in zip(genomes, names, strict=True):
        with located(name):
            shaped.append(typed.shaped(genome, circular))
            copies.append(typed.copies(genome))
    ours, theirs = copies
    kept = {gene for gene, times in ours.items() if times == theirs[gene] == 1}
    if not kept:
        raise InputError(
            f"{names[0]} and {names[1]} share no gene that each holds exactly once; "
            "`gsgraph genes` shows what files hold, and --orthologs says which genes are the same"
        )
    if len(kept) > MAX_GENES:
        raise InputError(f"{len(kept):,} genes are above the limit of {MAX_GENES:,}")
    explained = set().union(*left_out.values())
    reasons = {
        "only_in_source": ours.keys() - theirs.keys() - explained,
        "only_in_target": theirs.keys() - ours.keys() - explained,
        "repeated": (ours.keys() & theirs.keys()) - kept,
    } | {reason: set(genes) for reason, genes in left_out.items()}
    dropped = {why: sorted(reasons[why], key=typed.by_name) for why in REASONS if reasons.get(why)}
    start, goal = (typed.cut_to(genome, kept) if dropped else genome for genome in shaped)
    return start, goal, dropped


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
