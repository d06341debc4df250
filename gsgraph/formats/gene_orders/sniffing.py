"""Which format a text has, by how it starts."""

import re
from collections.abc import Callable, Sequence

from gsgraph.errors import InputError
from gsgraph.formats.gene_orders import (
    bed,
    blocks,
    gff,
    grimm,
    infercars,
    insdc,
    lone,
    mauve,
    sibelia,
)
from gsgraph.formats.genes.records import Order, Record

Reader = Callable[[str], Sequence[Record] | Sequence[Order]]
HEAD = 400_000  # characters that are looked at

_START = r"(?:\s*(?:#|//).*)*+\s*"
_BED_START = rf"(?:\s*{bed.HEAD})*+\s*"
_GFF_LINE = r"\S+(\t[^\t\n]*\t[^\t\n]+\t\d+\t\d+\t[^\t\n]*\t| +\S+ +\S+ +\d+ +\d+ +\S+ +)[-+.?]\s"
_MCSCANX_LINE = r"[A-Za-z]\S*\t\S*[A-Za-z]\S*\t\d+\t\d+\s*(?:\n|\Z)"
_ANNOTATE = "annotate it, for instance with MITOS, GeSeq or Bakta, and give the GenBank or GFF file"
_PERMUTATION = "export the permutation matrix from Mauve, and give that"

REFUSED = {
    r"\s*(#FormatVersion Mauve|> ?\d+:\d+-\d+ [-+])": ("an XMFA alignment", _PERMUTATION),
    r"\s*seq_?0_leftend\s": ("a Mauve backbone", _PERMUTATION),
    r"\s*##maf\b": ("a MAF alignment", "give the blocks_coords.txt that maf2synteny makes of it"),
    rf"{_START}(H\tVN:Z:|S\t\S+\t([ACGTNacgtn]+|\*)\s)": (
        "a GFA graph",
        f"take a contig, {_ANNOTATE}",
    ),
    r"\s*>Features? \S.*\s+[<>]?\d+\t[<>]?\d+\t": (
        "an NCBI feature table",
        "give the GenBank or GFF file of the same annotation",
    ),
    rf"{_START}>.*\s+((?i:[ACGTUN]{{4,}})|[A-Z*.-]{{20,}}|[a-z-]{{30,}}) *(\n|\Z)": (
        "FASTA, which holds sequences and no genes",
        _ANNOTATE,
    ),
    r"\s*@.*\n[ACGTN]+\n\+": ("FASTQ, which holds reads and no genes", f"assemble it, {_ANNOTATE}"),
    rf"\s*(#+ Parameters #+\s+# MATCH_SCORE|(?:{_MCSCANX_LINE}){{2}})": (
        "a table of MCScanX, which has no strands",
        "give the GFF or BED files from which it was made, with --orthologs",
    ),
    r'\s*(Orthogroup\t|"?Gene"?,"?Non-unique Gene name)': (
        "a table of orthologs",
        "give the annotated genomes, and this file with --orthologs",
    ),
}
"""What is no gene order, with its name and what to do instead."""

FORMATS: dict[str, Reader] = {
    r"(?:.*\n){0,12}?\s*LOCUS[ \t].*(\s(bp|aa)\b|(?:\n.*){0,60}?\nFEATURES )": insdc.read_genbank,
    r"\s*(ID   .*(;|BP\.)|F[HT]   )": insdc.read_embl,
    rf"\s*##gff-version|{_BED_START}{_GFF_LINE}": gff.read,
    _BED_START + bed.LINE: bed.read,
    r"\s*Seq_id\s+Size\s+Description": sibelia.read,
    rf"{_START}>.*{_START}{infercars.COPY.pattern}": infercars.read,
    rf"{_START}>": grimm.read,
    rf"{_START}(s[ \t]|c[ \t]+[-+]?\d|c[ \t].*\s+[sc][ \t])[^$@;|,]*\Z": blocks.read,
}

_LONE = (
    rf"{_START}(?:[-+−\d ,\t()\[\]]+|.*[ ,][-+−][A-Za-z].*|.*[$@].*|[^\n,\t]*[$@][^,\t]*){_START}\Z"
)


def plain(text: str) -> str:
    """With one kind of line end, and without the no-break spaces of text from a web page."""
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    return text.replace("\xa0", " ")


def reader_of(text: str, file: str, *, expected: bool) -> Reader | None:
    """None if the text holds no genomes. Where they are `expected`, any text is taken for one."""
    head = plain(text[:HEAD])
    for start, (name, advice) in REFUSED.items():
        if re.match(start, head):
            raise InputError(f"this is {name}; {advice}")
    for start, reader in FORMATS.items():
        if re.match(start, head):
            return reader
    if re.search(r"(?i)\.bed(\.\w+)?$", file):
        return bed.read  # which says what it lacks
    if (expected or "$" in head) and mauve.fits(head):
        return mauve.read
    if expected or (head.count("\n") < 200 and re.match(_LONE, head)):
        return lone.read
    return None
