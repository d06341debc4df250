"""GRIMM, MGRA, UniMoG, CREx and MITOS: `>name`, then genes over any number of lines."""

import re
from collections.abc import Iterable, Iterator
from textwrap import wrap

from gsgraph.errors import InputError, located
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.records import Order
from gsgraph.problems.genomes.pairing import REASONS
from gsgraph.problems.genomes.typed import parse_genome
from gsgraph.text import quoted

COMMENT = re.compile(r"(?<!\S)(#|//).*")


def uncommented(text: str) -> Iterator[tuple[int, str]]:
    """Each line that holds more than a comment, with its number."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := (COMMENT.sub("", line) if "#" in line or "//" in line else line).strip():
            yield number, line


def read(text: str) -> list[Order]:
    genomes: dict[str, list[str]] = {}
    lines: list[str] = []
    for number, line in uncommented(text):
        if line.startswith(">"):
            name, lines = line[1:].strip() or f"line {number}", []
            if genomes.setdefault(name, lines) is not lines:
                raise InputError(f"line {number}: a second genome is called {quoted(name)}")
        else:
            lines.append(line)
    orders = []
    for name, lines in genomes.items():
        with located(name):
            orders.append(Order(name, parse_genome(" ".join(lines))))
    return orders


def lines_of(genomes: Iterable[GeneOrder]) -> Iterator[str]:
    """A file that `read` takes back, with all else that is known in comments."""
    for genome in genomes:
        yield ">" + re.sub(r"(?<!\S)(?=#|//)", "_", genome.name)
        if genome.organism:
            yield f"# {genome.organism}"
        for reason, names in genome.left_out.items():
            yield from _wrapped(f"Left out, {REASONS[reason]}: {' '.join(names)}", "# ")
        yield from (f"# {doubt}" for doubt in genome.doubts)
        for chromosome in re.findall(r"[^$@?]+[$@?]?", genome.order):
            yield from _wrapped(chromosome.strip(), "")


def _wrapped(text: str, start: str) -> list[str]:
    indents = {"initial_indent": start, "subsequent_indent": start}
    return wrap(text, 100, break_long_words=False, break_on_hyphens=False, **indents)  # type: ignore[arg-type]
