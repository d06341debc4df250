"""GFF, GTF and BED: a line for each feature."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from operator import attrgetter
from urllib.parse import unquote

from gsgraph.core.errors import InputError
from gsgraph.core.text import quote_value
from gsgraph.genomes.annotation.records import (
    Feature,
    Part,
    Record,
    names_a_contig,
    organelle_in,
    role_of,
)
from gsgraph.genomes.io.folders import Fasta

# --- GFF3 and its looser kin: GFF2, GTF, and what MITOS and MitoFinder write.
#
# Real files name parents that they do not hold, so none is needed.

STRANDS = {"+": 1, "-": -1, "−": -1, ".": 0, "?": 0}
_ATTRIBUTE = re.compile(r'([^\s=;"]+)(?:\s*=\s*|\s+)("[^"]*"|[^;]*)')
_IDENTIFIERS = ("locus_tag", "gene_id", "protein_id", "transcript_id", "old_locus_tag", "id")
_REMARKS = ("anticodon", "codon_recognized", "note", "gene_synonym")
_LANDMARKS = ("region", "source", "chromosome", "contig", "supercontig", "scaffold")
_SEGMENT = re.compile(r"(?i)[-.:_ ]?(cds|exon)[-.:_ ]?[0-9]*")
_FOR_PROKARYOTES = re.compile("(?i)p[yr]+odigal|prokka|bakta")
_SEQUENCE_ONTOLOGY = {
    1: "region", 147: "exon", 149: "contig", 178: "operon", 234: "mRNA", 252: "rRNA", 253: "tRNA",
    274: "snRNA", 275: "snoRNA", 276: "miRNA", 316: "CDS", 336: "pseudogene", 340: "chromosome",
    584: "tmRNA", 655: "ncRNA", 673: "transcript", 704: "gene", 1217: "protein_coding_gene",
    1263: "ncRNA_gene", 1272: "tRNA_gene", 1637: "rRNA_gene", 1877: "lnc_RNA",
}  # fmt: skip
_KINDS = {
    spelling: kind
    for number, kind in _SEQUENCE_ONTOLOGY.items()
    for spelling in (f"so:{number:07}", kind.lower())
}


@dataclass
class GffLine:
    number: int
    cells: list[str]

    @cached_property
    def kind(self) -> str:
        return _KINDS.get(self.cells[2].lower(), self.cells[2])

    @property
    def text(self) -> str:
        return self.cells[8] if len(self.cells) > 8 else ""

    def attributes(self) -> dict[str, str]:
        pairs = {k.lower(): unquote(v.strip('" \t')) for k, v in _ATTRIBUTE.findall(self.text)}
        return pairs or {"name": self.text}

    def part(self) -> Part:
        _, _, _, start, end, _, strand, *_ = self.cells
        start, end = start.lstrip("<>"), end.lstrip("<>")  # of a partial gene, as in GenBank
        if not (start.isdecimal() and end.isdecimal() and strand in STRANDS):
            raise InputError(
                f"record {self.cells[0]}, line {self.number:,}: the place of this {self.kind}, "
                f"{quote_value(f'{start} {end} {strand}')}, is not a start, an end and a strand"
            )
        return Part(int(start) - 1, int(end), STRANDS[strand])


def read_gff(text: str) -> list[Record]:
    """Read the records of a GFF or GTF file, with the sequences at its end if it has any."""
    tail = re.search(r"\n>[^\t]*\Z", text)
    head, sequences = (text[: tail.start()], Fasta(tail[0])) if tail else (text, Fasta(""))
    by_record = defaultdict(list)
    for line in _lines(head):
        by_record[unquote(line.cells[0])].append(line)
    regions = re.findall(r"##sequence-region\s+(\S+)\s+1\s+(\d+)", head)
    lengths = {unquote(name): int(length) for name, length in regions}
    records = [_record(name, lines, lengths.get(name, 0)) for name, lines in by_record.items()]
    for record in records:
        record.read_sequence = partial(sequences.sequence_of, [record.name])
    return records


def _lines(text: str) -> Iterator[GffLine]:
    """Yield the lines that hold features, and refuse any line of an unknown kind."""
    in_sequence = False
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith(("##FASTA", ">")):
            in_sequence = True
        elif line.strip()[:1] not in "#" and ("\t" in line or not in_sequence):
            cells = line.strip().split("\t", 8)
            cells = [cell.strip() for cell in cells] if len(cells) > 6 else line.split(None, 8)
            if len(cells) > 6:
                yield GffLine(number, cells)
            elif not re.fullmatch(r"(track|browser) .*|[A-Za-z*]+", line.strip()):
                raise InputError(
                    f"line {number:,}: {quote_value(line)} does not have GFF's 9 columns"
                )


def _record(name: str, lines: list[GffLine], length: int) -> Record:
    """Build a record from its lines. One that spans it whole may give its shape and organism."""
    regions = (x for x in lines if x.kind in _LANDMARKS)
    whole = next((x for x in regions if x.cells[3] == "1" and x.cells[4].isdecimal()), None)
    attributes = whole.attributes() if whole else {}
    length = length or (whole.part().end if whole else 0)
    # NCBI marks every circle, so only its silence means linear.
    shape = attributes.get(
        "is_circular", "false" if attributes.get("gbkey") == "Src" else ""
    ).lower()
    return Record(
        name=name,
        line=lines[0].number,
        read_features=partial(_features, lines),
        length=length,
        circular={"true": True, "false": False}.get(shape),
        organism=attributes.get("organism", ""),
        strain=attributes.get("strain", ""),
        organelle=organelle_in(attributes.get("genome", "") + attributes.get("organelle", "")),
        replicon=attributes.get("genome") in ("chromosome", "plasmid"),
        label=attributes.get("chromosome") or attributes.get("plasmid-name", ""),
        contig=names_a_contig(name) or (whole is not None and names_a_contig(whole.kind)),
        prokaryote=any(
            _FOR_PROKARYOTES.match(x.cells[1]) or "transl_table=11" in x.text for x in lines[:20]
        ),
    )


def _features(lines: list[GffLine]) -> list[Feature]:
    """Read the features of one record. Exons count only where there is nothing else."""
    only_exons = not any(role_of(line.kind) for line in lines)
    no_genes = {x.attributes().get("id") for x in lines if x.kind in (*_LANDMARKS, "operon")}
    pieces: dict[tuple[str, str | int, str], list[Feature]] = defaultdict(list)
    parents: dict[str, str] = {}
    others = []
    for line in lines:
        if role_of(line.kind) or (only_exons and line.kind == "exon"):
            attributes = line.attributes()
            if line.kind == "CDS" and "derives_from" in attributes:
                attributes["parent"] = attributes["derives_from"]
            if attributes.get("parent") in no_genes:
                attributes.pop("parent", None)
            feature, whole = _feature(line, attributes), attributes.get("id")
            if line.kind in ("CDS", "exon"):
                whole = attributes.get("parent") or attributes.get("transcript_id") or whole
            elif whole and "parent" in attributes:
                parents[whole] = attributes["parent"]
            name = "" if line.kind == "exon" else _SEGMENT.sub("", feature.symbol)
            pieces[line.kind, whole or line.number, name].append(feature)
        elif line.kind not in (*_LANDMARKS, "exon"):
            others.append(Feature(line.kind, (), line.number))
    operons = _find_operons(pieces, parents)
    return [*(_join_lines(x, operons) for x in pieces.values()), *_implied_genes(lines), *others]


def _find_operons(
    pieces: dict[tuple[str, str | int, str], list[Feature]], parents: dict[str, str]
) -> set[str]:
    """Return the identifiers of the features that hold several genes.

    Such a feature is the parent of CDSs with different names and places, or the gene above that
    parent, or a transcript of several genes. CDSs that mostly overlap are isoforms of one gene.
    """
    spans = defaultdict(list)
    for (kind, whole, name), features in pieces.items():
        if kind == "CDS" and name:
            starts, ends, _ = zip(*(feature.parts[0] for feature in features), strict=True)
            spans[str(whole)].append((min(starts), max(ends)))
    operons = {
        whole
        for whole, own in spans.items()
        for (start, end), (next_start, next_end) in pairwise(sorted(own))
        if 2 * (end - next_start) < min(end - start, next_end - next_start)
    }
    above = {parents[whole] for whole in operons & parents.keys()}
    return operons | above | {whole for whole, genes in parents.items() if "," in genes}


def _join_lines(pieces: list[Feature], operons: set[str]) -> Feature:
    """Merge the lines of one feature. An operon is no gene, and gives its name to none."""
    first, *rest = sorted(pieces, key=attrgetter("parts"), reverse=_is_reversed(pieces[0]))
    if rest:
        parts = tuple(part for piece in (first, *rest) for part in piece.parts)
        first = pieces[0]._replace(parts=parts, phase=first.phase)
    if operons.isdisjoint(first.identifiers):
        return first
    if role_of(first.kind) != "product":
        return first._replace(operon=True)
    return first._replace(identifiers=tuple(x for x in first.identifiers if x not in operons))


def _is_reversed(feature: Feature) -> bool:
    return any(part.strand < 0 for part in feature.parts)


def _implied_genes(lines: list[GffLine]) -> Iterator[Feature]:
    """Yield a gene for each `gene_id` of a GTF file that has no line of its own."""
    genes = defaultdict(list)
    for line in lines:
        named = re.search(r'\bgene_id +"?([^";]+)', line.text)
        if named and (role_of(line.kind) or line.kind == "exon"):
            genes[named[1], line.cells[6]].append(line)
    for members in genes.values():
        if all(role_of(line.kind) != "gene" for line in members):
            starts, ends, strands = zip(*(line.part() for line in members), strict=True)
            gene = _feature(members[0], members[0].attributes())
            yield gene._replace(kind="gene", parts=(Part(min(starts), max(ends), strands[0]),))


def _feature(line: GffLine, attributes: dict[str, str]) -> Feature:
    """Build a feature from one line and its attributes."""
    identifiers = [attributes[key] for key in _IDENTIFIERS if attributes.get(key)]
    identifiers += filter(None, attributes.get("parent", "").split(","))
    product = attributes.get("product", "")
    name = (attributes.get("name") or attributes.get("label", "")).removesuffix(f" {line.kind}")
    symbol = attributes.get("gene") or attributes.get("gene_name") or attributes.get("symbol")
    remarks = [
        f"{k} {attributes[k]}" if "codon" in k else attributes[k]
        for k in _REMARKS
        if k in attributes
    ]
    biotype = (
        attributes.get("gene_biotype")
        or attributes.get("biotype")
        or attributes.get("gene_type", "")
    )
    return Feature(
        "transcript" if line.kind == "exon" else line.kind,
        (line.part(),),
        line.number,
        symbol=symbol or ("" if name == product or name in identifiers else name),
        product=product,
        identifiers=tuple(identifiers),
        remarks=tuple(remarks),
        pseudo="pseudo" in line.kind + biotype
        or attributes.get("pseudo", "").lower() == "true"
        or "pseudogene" in attributes,
        trans_spliced="trans-splic" in attributes.get("exception", "")
        or "trans_splicing" in attributes,
        translation=attributes.get("translation", "").upper(),
        phase={"1": 1, "2": 2}.get("".join(line.cells[7:8]), 0),
    )


# --- BED with names and strands: a line is a gene.

BED_HEAD = (
    r"(?:#|(?:track|browser)(?![^ \n])(?! +[0-9]+ +[0-9])"
    r"|(?i:chr(?:om|omosome)?\s+(?:chrom)?start\b)).*"
)
BED_LINE = r"(\S+)[ \t]+([0-9]+)[ \t]+([0-9]+)[ \t]+([^\t\n]+?)[ \t]+(?:\S+[ \t]+)?([-−+.])(?!\S)"
BED_WITH_TABS = r"([^\t\n]+)\t([0-9]+)\t([0-9]+)\t([^\t\n]+)\t(?:[^\t\n]*\t)?([-−+.])(?!\S)"


def read_bed(text: str) -> list[Record]:
    by_record = defaultdict(list)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or re.match(BED_HEAD, line):
            continue
        if not (match := re.match(BED_WITH_TABS, line) or re.match(BED_LINE, line)):
            raise InputError(
                f"line {number:,}: {quote_value(line)} is not BED's record, "
                "start, end, name, score "
                "and strand"
            )
        record, start, end, name, strand = map(str.strip, match.groups())
        part = Part(int(start), int(end), STRANDS[strand])
        by_record[record].append(Feature("gene", (part,), number, name))
    return [
        Record(
            name=name,
            line=features[0].line,
            read_features=partial(list, features),
            contig=names_a_contig(name),
        )
        for name, features in by_record.items()
    ]
