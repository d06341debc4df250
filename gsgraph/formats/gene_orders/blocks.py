"""The block files of IAGS and DRIMM: a line for each chromosome, after `s` or `c`."""

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.grimm import uncommented
from gsgraph.formats.genes.records import Order
from gsgraph.problems.genomes.typed import parse_genome, shaped
from gsgraph.text import quoted

_CIRCULAR = {"s": False, "c": True}


def read(text: str) -> list[Order]:
    chromosomes = []
    for number, line in uncommented(text):
        shape = line.split(None, 1)[0]
        if shape not in _CIRCULAR:
            raise InputError(
                f"line {number}: in a block file each line starts with s or c, not {quoted(shape)}"
            )
        chromosomes += shaped(parse_genome(line[1:]), _CIRCULAR[shape])
    return [Order("", chromosomes)]
