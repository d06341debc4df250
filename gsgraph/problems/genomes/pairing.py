"""Two genomes, cut to the genes that they can be compared on."""

from gsgraph.errors import InputError, located
from gsgraph.limits import MAX_GENES
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.typed import Genome
from gsgraph.problems.values import as_text
from gsgraph.text import and_more, plural

NAMES_SHOWN = 40


def shared_part(
    texts: tuple[str, str], names: tuple[str, str], circular: bool | None
) -> tuple[Genome, Genome, tuple[str, ...], tuple[str, ...]]:
    """Both genomes with only the genes that each holds once; the others; and lines that tell."""
    genomes, copies = [], []
    for text, name in zip(texts, names, strict=True):
        with located(name):
            genomes.append(typed.shaped(typed.parse_genome(as_text(text, "a genome")), circular))
            copies.append(typed.copies(genomes[-1]))
    ours, theirs = copies
    kept = {gene for gene, times in ours.items() if times == theirs[gene] == 1}
    if not kept:
        raise InputError(f"{names[0]} and {names[1]} share no gene that each holds exactly once")
    if len(kept) > MAX_GENES:
        raise InputError(f"{len(kept):,} genes are above the limit of {MAX_GENES:,}")
    reasons = {
        f"only in {names[0]}": ours.keys() - theirs.keys(),
        f"only in {names[1]}": theirs.keys() - ours.keys(),
        "repeated": (ours.keys() & theirs.keys()) - kept,
    }
    notes, dropped = [], []
    for reason, genes in reasons.items():
        if listed := sorted(genes, key=typed.by_name):
            shown = " ".join(listed[:NAMES_SHOWN]) + and_more(len(listed) - NAMES_SHOWN)
            notes.append(f"Dropped {plural(len(listed), 'gene')}, {reason}: {shown}")
            dropped += listed
    start, goal = (typed.cut_to(genome, kept) if dropped else genome for genome in genomes)
    return start, goal, tuple(dropped), tuple(notes)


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
