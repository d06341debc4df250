"""infercars: `>block`, then a line `genome.chromosome:start-end +` for each of its copies."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.grimm import uncommented
from gsgraph.formats.genes.records import Order
from gsgraph.problems.genomes.typed import Chromosome, as_name
from gsgraph.text import quoted

COPY = re.compile(r"(\S+):([0-9]{1,15})-([0-9]{1,15})\s+([-+])(?:\s.*)?")
_PLACE = re.compile(
    r"(.+?)\.([A-Z]{1,4}_?[A-Z]*[0-9]{5,}\.[0-9]+|[^.]+)"
)  # NC_000913.3 stays whole


class Copy(NamedTuple):
    """Of a synteny block."""

    middle: float
    block: str
    strand: str


def in_order(copies: Iterable[Copy]) -> Chromosome:
    """Neither this format nor Sibelia's says whether a chromosome is circular."""
    return Chromosome([copy.strand.strip("+") + copy.block for copy in sorted(copies)], None)


def read(text: str) -> list[Order]:
    genomes: defaultdict[str, defaultdict[str, list[Copy]]] = defaultdict(lambda: defaultdict(list))
    block = ""
    for number, line in uncommented(text):
        if line.startswith(">"):
            block = as_name(line[1:].strip())
        elif (copy := COPY.fullmatch(line)) and (place := _PLACE.fullmatch(copy[1])) and block:
            middle = (int(copy[2]) + int(copy[3])) / 2
            genomes[place[1]][place[2]].append(Copy(middle, block, copy[4]))
        else:
            raise InputError(f"line {number}: {quoted(line)} is not like genome.chr1:100-900 +")
    return [Order(name, list(map(in_order, rows.values()))) for name, rows in genomes.items()]
