"""One gene order with no header."""

import re

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.grimm import uncommented
from gsgraph.formats.genes.records import Order
from gsgraph.problems.genomes.typed import parse_genome
from gsgraph.problems.typed import unbracketed


def read(text: str) -> list[Order]:
    lines = [line for _, line in uncommented(text)]
    if _is_a_table(lines[:200]):
        raise InputError(
            "this is a table, not an order of genes; coordinates are read from BED, GFF, "
            "infercars and Sibelia's blocks_coords.txt"
        )
    return [Order("", parse_genome(unbracketed(" ".join(lines).strip('"'))[1]))]


def _is_a_table(lines: list[str]) -> bool:
    """Rows of one width that end no chromosome, with a column that repeats itself."""
    rows = [re.split(r"\s*[,\t]\s*|\s+", line) for line in lines[1:]]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) < 2:
        return False
    if re.search(r"[$@;|)]$", lines[-1]):
        return False
    return any(2 * len(set(column)) <= len(rows) for column in zip(*rows, strict=True))
