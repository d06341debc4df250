"""Genomes as text: signed genes, with a mark after each chromosome."""

import re
from collections import Counter
from collections.abc import Container, Iterable
from functools import lru_cache
from typing import NamedTuple

from gsgraph.errors import InputError
from gsgraph.limits import MAX_GENES_READ
from gsgraph.text import quoted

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

    def mirrored(self) -> "Chromosome":
        return Chromosome(list(map(flipped, reversed(self.genes))), self.circular)


Genome = list[Chromosome]


def flipped(gene: str) -> str:
    return gene[1:] if gene[0] == "-" else f"-{gene}"


def name_of(gene: str) -> str:
    return gene.removeprefix("-")


def as_name(text: str) -> str:
    """A file's name for a gene, with `_` for all that would be read as a mark, sign or comment."""
    if text.isalnum():
        return text
    text = _MARKS_IN_NAME.sub("_", text.translate(_TO_PLAIN))
    return _CLOSING.sub(lambda found: found[1] or "_", text) if ")" in text else text


def parse_genome(text: str) -> Genome:
    """`$`, `;` and `|` end a linear chromosome. `@`, and a `)` that closes nothing, a circle."""
    if not text.isascii() or "," in text:
        text = text.translate(_TO_PLAIN)
    if len(text) > MAX_GENES_READ < len(text.split(None, MAX_GENES_READ)):
        raise InputError(f"it has more genes than the limit of {MAX_GENES_READ:,}")
    if "+" in text:
        text = re.sub(r"(?<![^\s$;|@)])\+(?=[^\s+-])", "", text)
    if ")" in text:
        text = _CLOSING.sub(lambda found: found[1] or "@", text)
    *parts, rest = _ENDS.split(text)
    marked = zip(parts[::2], parts[1::2], strict=True)
    genome = [Chromosome(genes.split(), _CIRCULAR[mark]) for genes, mark in marked]
    return [part for part in [*genome, Chromosome(rest.split(), None)] if part.genes]


def shaped(genome: Genome, forced: bool | None, usual: bool | None = None) -> Genome:
    """Every chromosome as `forced`; else as it says; else as is `usual`."""
    shapes = [next((x for x in (forced, c.circular, usual) if x is not None), None) for c in genome]
    if None in shapes:
        raise InputError(
            "nothing says whether a chromosome is circular or linear; give --circular or "
            "--linear, or end each with @ or $"
        )
    return [Chromosome(c.genes, shape) for c, shape in zip(genome, shapes, strict=True)]


def copies(genome: Genome) -> Counter[str]:
    """How often each gene occurs."""
    names = Counter([gene.removeprefix("-") for chromosome in genome for gene in chromosome.genes])
    for name in names:
        if not name or name[0] in "+-([{" or ".." in name:
            raise InputError(f"{quoted(name or '-')} is not a gene: a name with at most one sign")
    return names


def cut_to(genome: Genome, names: Container[str]) -> Genome:
    kept = (Chromosome([g for g in c.genes if name_of(g) in names], c.circular) for c in genome)
    return [chromosome for chromosome in kept if chromosome.genes]


@lru_cache(maxsize=4096)
def by_name(gene: str) -> tuple[bool, int, str]:
    """Numbers in their order, then names in theirs."""
    name = name_of(gene)
    return (False, len(name), name) if name.isdecimal() else (True, 0, name)


def canonical(genome: Genome, preferred: Container[str] = ()) -> Genome:
    """Each chromosome reads its least gene forwards, a circle starts there, and the least leads.

    A chromosome that has `preferred` genes goes by the least of those.
    """
    return [chromosome for _, chromosome in sorted(_turned(c, preferred) for c in genome)]


def _turned(
    chromosome: Chromosome, preferred: Container[str]
) -> tuple[tuple[bool, int, str], Chromosome]:
    """If its least gene has copies, the reading that sorts first is taken."""
    chosen = [gene for gene in chromosome.genes if name_of(gene) in preferred] if preferred else []
    least = name_of(min(chosen or chromosome.genes, key=by_name))
    mirror = [chromosome.mirrored().genes] if f"-{least}" in chromosome.genes else []
    readings: Iterable[list[str]] = [row for row in [chromosome.genes, *mirror] if least in row]
    if chromosome.circular:
        readings = (
            row[i:] + row[:i] for row in readings for i, gene in enumerate(row) if gene == least
        )
    return by_name(least), Chromosome(min(readings), chromosome.circular)


def written(chromosomes: Iterable[tuple[Iterable[str], bool | None]]) -> str:
    """A genome with no gene is one empty chromosome."""
    return " ".join(" ".join([*genes, MARKS[circular]]) for genes, circular in chromosomes) or "$"
