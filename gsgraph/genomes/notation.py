"""Genomes as lists of named genes."""

import re
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple, TypeVar

from gsgraph.core.errors import InputError, located
from gsgraph.core.limits import MAX_GENES, MAX_GENES_READ
from gsgraph.core.text import format_names, plural, quote_value

_ENDS = re.compile(r"([$;|@?])")
_CIRCULAR = {"$": False, ";": False, "|": False, "@": True, "?": None}
MARKS = {True: "@", False: "$", None: "?"}
_MARKS_IN_NAME = re.compile(r"""^[-+(\[{#>/]|[\s;|$@?"]+|\.\.+|(?<=\))\+""")
_CLOSING = re.compile(r"(\([^\s()]*\))|\)")
_TO_PLAIN = str.maketrans({"−": "-", "–": "-", ",": " "})


class Chromosome(NamedTuple):
    genes: list[str]
    """Each name, after `-` if the gene is on the other strand."""
    circular: bool | None
    """None where nothing says."""

    def reverse(self) -> "Chromosome":
        """Return the chromosome as it reads on the other strand."""
        return Chromosome(list(map(flip_strand, reversed(self.genes))), self.circular)


Genome = list[Chromosome]


def flip_strand(gene: str) -> str:
    return gene[1:] if gene[0] == "-" else f"-{gene}"


def name_of(gene: str) -> str:
    return gene.removeprefix("-")


def to_gene_name(text: str) -> str:
    """Return the text with `_` for all that would be read as a mark, a sign or a comment."""
    if text.isalnum():
        return text
    text = _MARKS_IN_NAME.sub("_", text.translate(_TO_PLAIN))
    return _CLOSING.sub(lambda match: match[1] or "_", text) if ")" in text else text


def parse_genome(text: str) -> Genome:
    """Parse a genome.

    `$`, `;` and `|` end a linear chromosome. `@` ends a circular one, and so does a `)` that closes
    no bracket.
    """
    if not text.isascii() or "," in text:
        text = text.translate(_TO_PLAIN)
    if len(text) > MAX_GENES_READ < len(text.split(None, MAX_GENES_READ)):
        raise InputError(f"it has more genes than the limit of {MAX_GENES_READ:,}")
    if "+" in text:
        text = re.sub(r"(?<![^\s$;|@)])\+(?=[^\s+-])", "", text)
    if ")" in text:
        text = _CLOSING.sub(lambda match: match[1] or "@", text)
    *parts, rest = _ENDS.split(text)
    marked = zip(parts[::2], parts[1::2], strict=True)
    genome = [Chromosome(genes.split(), _CIRCULAR[mark]) for genes, mark in marked]
    return [part for part in [*genome, Chromosome(rest.split(), None)] if part.genes]


def resolve_shapes(genome: Genome, forced: bool | None, usual: bool | None = None) -> Genome:
    """Make each chromosome circular or linear: as `forced`, else as marked, else as `usual`."""
    shapes = [next((x for x in (forced, c.circular, usual) if x is not None), None) for c in genome]
    if None in shapes:
        raise InputError(
            "nothing says whether a chromosome is circular or linear; give --circular or "
            "--linear, or --draft for contigs, or end each with @ or $"
        )
    return [Chromosome(c.genes, shape) for c, shape in zip(genome, shapes, strict=True)]


def count_copies(genome: Genome) -> Counter[str]:
    """Count how often each gene occurs."""
    names = Counter([gene.removeprefix("-") for chromosome in genome for gene in chromosome.genes])
    for name in names:
        if not name or name[0] in "+-([{" or ".." in name:
            raise InputError(
                f"{quote_value(name or '-')} is not a gene: a name with at most one sign"
            )
    return names


def restrict_to(genome: Genome, names: Container[str]) -> Genome:
    """Return the genome with only the genes in `names`."""
    kept = (Chromosome([g for g in c.genes if name_of(g) in names], c.circular) for c in genome)
    return [chromosome for chromosome in kept if chromosome.genes]


@lru_cache(maxsize=4096)
def gene_sort_key(gene: str) -> tuple[bool, int, str]:
    """Sort numbers by value, and after them names by alphabet."""
    name = name_of(gene)
    return (False, len(name), name) if name.isdecimal() else (True, 0, name)


def canonical_form(genome: Genome, preferred: Container[str] = ()) -> Genome:
    """Return one fixed spelling of a genome, whatever its strands and origins.

    Each chromosome reads its least gene forwards, a circle starts at that gene, and chromosomes are
    sorted by it. A chromosome that has `preferred` genes uses the least of those.
    """
    return [chromosome for _, chromosome in sorted(_orient(c, preferred) for c in genome)]


def _orient(
    chromosome: Chromosome, preferred: Container[str]
) -> tuple[tuple[bool, int, str], Chromosome]:
    """Return a chromosome's sort key and canonical reading.

    If its least gene has copies, the reading that sorts first is taken.
    """
    candidates = (
        [gene for gene in chromosome.genes if name_of(gene) in preferred] if preferred else []
    )
    least = name_of(min(candidates or chromosome.genes, key=gene_sort_key))
    mirror = [chromosome.reverse().genes] if f"-{least}" in chromosome.genes else []
    readings: Iterable[list[str]] = [row for row in [chromosome.genes, *mirror] if least in row]
    if chromosome.circular:
        readings = (
            row[i:] + row[:i] for row in readings for i, gene in enumerate(row) if gene == least
        )
    return gene_sort_key(least), Chromosome(min(readings), chromosome.circular)


def shared_single_copies(source: Genome, target: Genome) -> set[str]:
    """Return the genes that both genomes have exactly once."""
    ours, theirs = count_copies(source), count_copies(target)
    return {name for name, times in ours.items() if times == theirs[name] == 1}


def format_genome(chromosomes: Iterable[tuple[Iterable[str], bool | None]]) -> str:
    """Write a genome as text. One with no gene is written as an empty chromosome."""
    return " ".join(" ".join([*genes, MARKS[circular]]) for genes, circular in chromosomes) or "$"


# --- Two genomes, restricted to the genes on which they can be compared.

T = TypeVar("T")
Dropped = Mapping[str, Sequence[str]]
"""Names of genes, by the reason for which they are not compared."""

DROP_REASONS = {
    "only_in_source": "only in {0}",
    "only_in_target": "only in {1}",
    "repeated": "repeated",
    "short_block": "in short blocks",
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


def resolve_all_shapes(
    genomes: Sequence[Genome], names: Sequence[str], circular: bool | None
) -> list[Genome]:
    """Resolve the shapes of several genomes. An error names the genome."""
    resolved = []
    for genome, name in zip(genomes, names, strict=True):
        with located(name):
            resolved.append(resolve_shapes(genome, circular))
    return resolved


def count_copies_in_each(genomes: Sequence[Genome], names: Sequence[str]) -> list[Counter[str]]:
    """Count the copies of each gene in several genomes. An error names the genome."""
    counts = []
    for genome, name in zip(genomes, names, strict=True):
        with located(name):
            counts.append(count_copies(genome))
    return counts


def have_the_same_genes(source: Genome, target: Genome) -> bool:
    """Return whether both genomes have the same genes, each once."""
    ours, theirs = (
        [gene.removeprefix("-") for c in genome for gene in c.genes] for genome in (source, target)
    )
    return len(ours) == len(theirs) == len(set(ours).intersection(theirs))


def pairings(ours: list[T], theirs: list[T]) -> list[list[tuple[T, T]]]:
    """List the ways to give each item of the shorter list its own partner in the other."""
    if len(ours) > len(theirs):
        return [list(zip(some, theirs, strict=True)) for some in permutations(ours, len(theirs))]
    return [list(zip(ours, some, strict=True)) for some in permutations(theirs, len(ours))]


def check_gene_count(genes: int) -> None:
    if genes > MAX_GENES:
        raise InputError(f"{genes:,} genes are above the limit of {MAX_GENES:,}")


def restrict_to_shared(
    genomes: Sequence[Genome], names: Sequence[str], left_out: Dropped
) -> tuple[Genome, Genome, Dropped]:
    """Restrict two genomes to their shared single-copy genes, and list the others by reason.

    `left_out` holds the genes that the files list but the gene orders do not.
    """
    ours, theirs = count_copies_in_each(genomes, names)
    kept = {gene for gene, times in ours.items() if times == theirs[gene] == 1}
    if not kept:
        raise InputError(
            f"{names[0]} and {names[1]} share no gene that each holds exactly once; "
            "`gsgraph genes` shows what files hold, and --match or --orthologs says which genes "
            "are the same"
        )
    check_gene_count(len(kept))
    explained = set().union(*left_out.values())
    differing = {
        "only_in_source": ours.keys() - theirs.keys() - explained,
        "only_in_target": theirs.keys() - ours.keys() - explained,
        "repeated": (ours.keys() & theirs.keys()) - kept,
    }
    dropped = sort_by_reason(differing | dict(left_out))
    start, goal = (restrict_to(genome, kept) if dropped else genome for genome in genomes)
    return start, goal, dropped


def sort_by_reason(genes: Mapping[str, Collection[str]]) -> Dropped:
    return {
        why: sorted(set(genes[why]), key=gene_sort_key) for why in DROP_REASONS if genes.get(why)
    }


def describe_dropped(dropped: Dropped, names: Sequence[str]) -> Iterator[str]:
    """Yield a line for each way in which two gene sets differ, and one for what was left out."""
    rest = []
    for number, (reason, phrase) in enumerate(DROP_REASONS.items()):
        if (genes := dropped.get(reason)) and number < 4:
            yield (
                f"Dropped {plural(len(genes), 'gene')}, "
                f"{phrase.format(*names)}: {format_names(genes)}"
            )
        elif genes:
            rest.append(f"{phrase}: {format_names(genes, 40)}")
    if rest:
        yield f"Left out, {'; '.join(rest)}"


def check_one_chromosome(start: Genome, goal: Genome, names: tuple[str, str], steps: str) -> bool:
    """Refuse genomes that `steps`, such as reversals, cannot connect.

    Return whether their one chromosome is linear.
    """
    for genome, name in zip((start, goal), names, strict=True):
        if len(genome) > 1:
            raise InputError(
                f"{name} has {len(genome):,} chromosomes, and {steps} take one; "
                "--operations dcj takes any number"
            )
    if start[0].circular != goal[0].circular:
        raise InputError(
            f"one genome is circular and the other linear, which {steps} do not change; "
            "give --circular, --linear or --operations dcj"
        )
    return not goal[0].circular
