"""infercars: `>block`, then a line `genome.chromosome:start-end +` for each of its copies."""

import re
from collections import defaultdict

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.grimm import COMMENT
from gsgraph.text import quoted

COPY = re.compile(r"(\S+):([0-9]{1,15})-([0-9]{1,15})\s+([-+])(?:\s.*)?")
_PLACE = re.compile(
    r"(.+?)\.([A-Z]{1,4}_?[A-Z]*[0-9]{5,}\.[0-9]+|[^.]+)"
)  # NC_000913.3 stays whole


def read(text: str, notes: list[str]) -> dict[str, str]:
    """The format does not say whether chromosomes are circular, so `?` ends each."""
    genomes: defaultdict[str, defaultdict[str, list[tuple[int, str]]]]
    genomes, block = defaultdict(lambda: defaultdict(list)), ""
    for number, line in enumerate(text.splitlines(), 1):
        if not (line := COMMENT.sub("", line).strip()):
            continue
        if line.startswith(">"):
            block = "_".join(line[1:].split())
        elif (copy := COPY.fullmatch(line)) and (place := _PLACE.fullmatch(copy[1])) and block:
            gene = copy[4].strip("+") + block
            genomes[place[1]][place[2]].append((int(copy[2]) + int(copy[3]), gene))
        else:
            raise InputError(f"line {number}: {quoted(line)} is not like genome.chr1:100-900 +")
    return {
        name: " ".join(" ".join(gene for _, gene in sorted(row)) + " ?" for row in rows.values())
        for name, rows in genomes.items()
    }
