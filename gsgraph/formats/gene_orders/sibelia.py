"""The `blocks_coords.txt` of Sibelia and maf2synteny. Each sequence is a genome."""

import re
from collections import Counter

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.infercars import Copy, in_order
from gsgraph.formats.genes.records import Order
from gsgraph.text import quoted


def read(text: str) -> list[Order]:
    names: dict[str, str] = {}
    copies: dict[str, list[Copy]] = {}
    block = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line.strip("-") or line.startswith("Seq_id"):
            continue
        copy = re.fullmatch(r"(\d+)\s+([-+])\s+(\d+)\s+(\d+)(?:\s+\d+)?", line)
        if opening := re.fullmatch(r"Block #(\d+)", line):
            block = opening[1]
        elif block is None and (sequence := re.fullmatch(r"(\d+)\s+\d+\s+(.+)", line)):
            names[sequence[1]], copies[sequence[1]] = sequence[2], []
        elif block is not None and copy and copy[1] in copies:
            copies[copy[1]].append(Copy((int(copy[3]) + int(copy[4])) / 2, block, copy[2]))
        else:
            raise InputError(
                f"line {number:,}: {quoted(line)} is not a listed sequence, a strand, a start "
                "and an end"
            )
    uses = Counter(names.values())
    return [
        Order(name if uses[name] == 1 else f"{name} ({key})", [in_order(copies[key])])
        for key, name in names.items()
        if copies[key]
    ]
