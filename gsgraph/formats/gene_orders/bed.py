"""BED with names and strands: a line is a gene."""

import re
from collections import defaultdict
from functools import partial

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders.gff import STRANDS
from gsgraph.formats.genes.records import Feature, Part, Record
from gsgraph.text import quoted

HEAD = r"(?:#|track\b|browser\b|(?i:chr(?:om|omosome)?\s+(?:chrom)?start\b)).*"
LINE = r"(\S+)[ \t]+([0-9]+)[ \t]+([0-9]+)[ \t]+([^\t\n]+?)[ \t]+(?:\S+[ \t]+)?([-−+.])(?!\S)"


def read(text: str) -> list[Record]:
    by_record = defaultdict(list)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or re.match(HEAD, line):
            continue
        if not (found := re.match(LINE, line)):
            raise InputError(
                f"line {number:,}: {quoted(line)} is not BED's record, start, end, name, score "
                "and strand"
            )
        record, start, end, name, strand = found.groups()
        part = Part(int(start), int(end), STRANDS[strand])
        by_record[record].append(Feature("gene", (part,), number, name))
    return [
        Record(name=name, line=features[0].line, read_features=partial(list, features))
        for name, features in by_record.items()
    ]
