"""The formats that hold nothing but names, strands and order."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, starmap
from textwrap import wrap
from typing import NamedTuple

from gsgraph.core.errors import InputError, located
from gsgraph.core.text import quote_value
from gsgraph.core.values import split_bracket
from gsgraph.genomes.annotation.records import GeneList, GeneOrder, Locus
from gsgraph.genomes.notation import (
    DROP_REASONS,
    Chromosome,
    parse_genome,
    resolve_shapes,
    to_gene_name,
)

# --- GRIMM, MGRA, UniMoG, CREx and MITOS: `>name`, then genes over any number of lines.

COMMENT = re.compile(r"(?<!\S)(#|//).*")
DRAFT = "# A draft: what ends with neither $ nor @ is a contig"


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each line that holds more than a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := (COMMENT.sub("", line) if "#" in line or "//" in line else line).strip():
            yield number, line


def read_grimm(text: str) -> list[GeneList]:
    """Read genomes that are each a line `>name`, and then lines of signed genes."""
    genomes: dict[str, list[str]] = {}
    lines: list[str] = []
    drafts, name = set(), ""
    for number, line in content_lines(text.replace(DRAFT, "\0")):  # no text file holds that
        if line == "\0":
            drafts.add(name)
        elif line.startswith(">"):
            name, lines = line[1:].strip() or f"line {number}", []
            if genomes.setdefault(name, lines) is not lines:
                raise InputError(f"line {number}: a second genome is called {quote_value(name)}")
        else:
            lines.append(line)
    orders = []
    for name, lines in genomes.items():
        with located(name):
            orders.append(GeneList(name, parse_genome(" ".join(lines)), draft=name in drafts))
    return orders


def grimm_lines(genomes: Iterable[GeneOrder]) -> Iterator[str]:
    """Write genomes in GRIMM's format, with all else that is known of them in comments."""
    for genome in genomes:
        yield ">" + re.sub(r"(?<!\S)(?=#|//)", "_", genome.name)
        if genome.title:
            yield f"# {genome.title}"
        if genome.draft:
            yield DRAFT
        for reason, names in genome.left_out.items():
            yield from _wrap(f"Left out, {DROP_REASONS[reason]}: {' '.join(names)}", "# ")
        if genome.passed_over:
            yield from _wrap(f"Passed over: {', '.join(genome.passed_over)}", "# ")
        yield from (f"# {doubt}" for doubt in genome.doubts)
        if genome.by_sequence:
            yield from _wrap(f"By the sequence: {'; '.join(genome.by_sequence)}", "# ")
        for chromosome in re.findall(r"[^$@?]+[$@?]?", genome.order):
            yield from _wrap(chromosome.strip(), "")


def _wrap(text: str, start: str) -> list[str]:
    indents = {"initial_indent": start, "subsequent_indent": start}
    return wrap(text, 100, break_long_words=False, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


# --- The block files of IAGS and DRIMM: a line for each chromosome, after `s` or `c`.

_CIRCULAR = {"s": False, "c": True}


def read_blocks(text: str) -> list[GeneList]:
    """Read one genome from lines of signed blocks, marked `s` if linear and `c` if circular."""
    chromosomes = []
    for number, line in content_lines(text):
        shape = line.split(None, 1)[0]
        if shape not in _CIRCULAR:
            raise InputError(
                f"line {number}: in a block file each line starts with s or c, "
                f"not {quote_value(shape)}"
            )
        chromosomes += resolve_shapes(parse_genome(line[1:]), _CIRCULAR[shape])
    return [GeneList("", chromosomes)]


# --- One gene order with no header.


def read_bare_order(text: str) -> list[GeneList]:
    """Read a text that is nothing but one order of genes."""
    lines = [line for _, line in content_lines(text)]
    if _is_a_table(lines[:200]):
        raise InputError(
            "this is a table, not an order of genes; coordinates are read from BED, GFF, "
            "infercars and Sibelia's blocks_coords.txt"
        )
    return [GeneList("", parse_genome(split_bracket(" ".join(lines).strip('"'))[1]))]


def _is_a_table(lines: list[str]) -> bool:
    """Recognize rows of one width that end no chromosome, with a column that repeats itself."""
    rows = [re.split(r"\s*[,\t]\s*|\s+", line) for line in lines[1:]]
    if len(rows) < 2 or len({len(row) for row in rows}) > 1 or len(rows[0]) < 2:
        return False
    if re.search(r"[$@;|)]$", lines[-1]):
        return False
    return any(2 * len(set(column)) <= len(rows) for column in zip(*rows, strict=True))


# --- Mauve's permutation matrix: a line for each genome. They are called 1, 2, 3 and so on.

_ROW = r'[-+−0-9,$@"\s]+'
_TITLE_LINES = 5


def is_mauve(head: str) -> bool:
    """Recognize rows of signed numbers, of which the second repeats the numbers of the first."""
    lines = (line for _, line in islice(content_lines(head), _TITLE_LINES + 2))
    rows = [re.findall("[0-9]+", line) for line in lines if re.fullmatch(_ROW, line)]
    if len(rows := list(filter(None, rows))) < 2:
        return False
    first, second = set(rows[0]), set(rows[1])
    return len(rows[0]) == len(first) > 2 and 2 * len(first & second) > min(
        len(first), len(rows[1])
    )


def read_mauve(text: str) -> list[GeneList]:
    """Read Mauve's permutation matrix, in which each row is a genome with no name."""
    genomes = []
    for number, line in content_lines(text):
        if not re.fullmatch(_ROW, line):
            raise InputError(
                f"line {number}: {quote_value(line)} is not a row of a permutation matrix"
            )
        genomes.append(parse_genome(line.replace('"', "")))
    return [GeneList(str(number), genome) for number, genome in enumerate(filter(None, genomes), 1)]


# --- infercars: `>block`, then a line `genome.chromosome:start-end +` for each of its copies.

INFERCARS_COPY = re.compile(r"(\S+):([0-9]{1,15})-([0-9]{1,15})\s+([-+])(?:\s.*)?")
_PLACE = re.compile(
    r"(.+?)\.([A-Z]{1,4}_?[A-Z]*[0-9]{5,}\.[0-9]+|[^.]+)"
)  # NC_000913.3 stays whole


class BlockCopy(NamedTuple):
    """One copy of a synteny block."""

    first: int
    last: int
    block: str
    strand: str


def _make_gene_list(name: str, records: Mapping[str, list[BlockCopy]]) -> GeneList:
    """Sort blocks by their coordinates. These formats do not say which chromosomes are circular."""
    chromosomes, loci = [], []
    for record, copies in records.items():
        row = sorted(copies, key=lambda copy: (copy.first + copy.last, copy.block))
        chromosomes.append(Chromosome([copy.strand.strip("+") + copy.block for copy in row], None))
        loci += [Locus(record, x.first - 1, x.last, x.last - x.first + 1) for x in row]
    return GeneList(name, chromosomes, loci)


def read_infercars(text: str) -> list[GeneList]:
    """Read blocks, each of which is a line `>name` and then a line for each of its copies."""
    genomes: defaultdict[str, defaultdict[str, list[BlockCopy]]]
    genomes = defaultdict(lambda: defaultdict(list))
    block = ""
    for number, line in content_lines(text):
        if line.startswith(">"):
            block = to_gene_name(line[1:].strip())
            continue
        copy = INFERCARS_COPY.fullmatch(line)
        place = copy and _PLACE.fullmatch(copy[1])
        if not (block and copy and place):
            example = "genome.chr1:100-900 +"
            raise InputError(f"line {number}: {quote_value(line)} is not like {example}")
        genome, chromosome = place.group(1, 2)
        start, end, strand = copy.group(2, 3, 4)
        genomes[genome][chromosome].append(BlockCopy(int(start) + 1, int(end), block, strand))
    return list(starmap(_make_gene_list, genomes.items()))


# --- The `blocks_coords.txt` of Sibelia and maf2synteny. Each sequence is a genome.


def read_sibelia(text: str) -> list[GeneList]:
    """Read a list of numbered sequences, and then for each block the places of its copies."""
    names: dict[str, str] = {}  # both by the number of a sequence
    copies: dict[str, list[BlockCopy]] = {}
    block = None
    for line_number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line.strip("-") or line.startswith("Seq_id"):
            continue
        copy = re.fullmatch(r"(\d+)\s+([-+])\s+(\d+)\s+(\d+)(?:\s+\d+)?", line)
        if heading := re.fullmatch(r"Block #(\d+)", line):
            block = heading[1]
        elif block is None and (listed := re.fullmatch(r"(\d+)\s+\d+\s+(.+)", line)):
            sequence, name = listed.groups()
            names[sequence], copies[sequence] = name, []
        elif block is not None and copy and copy[1] in copies:
            sequence, strand, *bounds = copy.groups()
            first, last = sorted(map(int, bounds))
            copies[sequence].append(BlockCopy(first, last, block, strand))
        else:
            raise InputError(
                f"line {line_number:,}: {quote_value(line)} is not a listed sequence, a strand, a "
                "start and an end"
            )
    uses = Counter(names.values())
    return [
        _make_gene_list(name if uses[name] == 1 else f"{name} ({key})", {name: copies[key]})
        for key, name in names.items()
        if copies[key]
    ]
