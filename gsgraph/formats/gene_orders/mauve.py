"""Mauve's permutation matrix: a line for each genome. They are called 1, 2, 3 and so on."""

import re
from itertools import islice

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.grimm import uncommented
from gsgraph.formats.genes.records import Order
from gsgraph.problems.genomes.typed import parse_genome
from gsgraph.text import quoted

_ROW = r'[-+−0-9,$@"\s]+'
_TITLE_LINES = 5


def fits(head: str) -> bool:
    """Rows of signed numbers, of which the second holds those of the first again."""
    lines = (line for _, line in islice(uncommented(head), _TITLE_LINES + 2))
    rows = [re.findall("[0-9]+", line) for line in lines if re.fullmatch(_ROW, line)]
    if len(rows := list(filter(None, rows))) < 2:
        return False
    first, second = set(rows[0]), set(rows[1])
    return len(rows[0]) == len(first) > 2 and 2 * len(first & second) > min(
        len(first), len(rows[1])
    )


def read(text: str) -> list[Order]:
    genomes = []
    for number, line in uncommented(text):
        if not re.fullmatch(_ROW, line):
            raise InputError(f"line {number}: {quoted(line)} is not a row of a permutation matrix")
        genomes.append(parse_genome(line.replace('"', "")))
    return [Order(str(number), genome) for number, genome in enumerate(filter(None, genomes), 1)]
