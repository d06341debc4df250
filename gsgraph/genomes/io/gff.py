"""GFF, GTF and BED: a line for each feature."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from urllib.parse import unquote

from gsgraph.core.errors import InputError
from gsgraph.core.text import quoted
from gsgraph.genomes.annotation.records import Feature, Part, Record, organelle_in, role_of

# --- GFF3 and its looser kin: GFF2, GTF, and what MITOS and MitoFinder write.
#
# Each line is taken by itself, since real files name parents that they do not hold.

STRANDS = {"+": 1, "-": -1, "−": -1, ".": 0, "?": 0}
_ATTRIBUTE = re.compile(r'([^\s=;"]+)(?:\s*=\s*|\s+)("[^"]*"|[^;]*)')
_IDENTIFIERS = ("locus_tag", "gene_id", "protein_id", "transcript_id", "old_locus_tag", "id")
_REMARKS = ("anticodon", "codon_recognized", "note", "gene_synonym")


class GffLine(NamedTuple):
    number: int
    cells: list[str]

    @property
    def kind(self) -> str:
        return self.cells[2]

    def attributes(self) -> dict[str, str]:
        text = self.cells[8] if len(self.cells) > 8 else ""
        found = {k.lower(): unquote(v.strip('" \t')) for k, v in _ATTRIBUTE.findall(text)}
        return found or {"name": text}

    def part(self) -> Part:
        _, _, _, start, end, _, strand, *_ = self.cells
        if not (start.isdecimal() and end.isdecimal() and strand in STRANDS):
            raise InputError(
                f"record {self.cells[0]}, line {self.number:,}: the place of this {self.kind}, "
                f"{quoted(f'{start} {end} {strand}')}, is not a start, an end and a strand"
            )
        return Part(int(start) - 1, int(end), STRANDS[strand])


def read_gff(text: str) -> list[Record]:
    by_record = defaultdict(list)
    for line in _lines(text):
        by_record[line.cells[0]].append(line)
    lengths = dict(re.findall(r"##sequence-region\s+(\S+)\s+1\s+(\d+)", text))
    return [_record(name, lines, int(lengths.get(name, 0))) for name, lines in by_record.items()]


def _lines(text: str) -> Iterator[GffLine]:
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
                raise InputError(f"line {number:,}: {quoted(line)} does not have GFF's 9 columns")


def _record(name: str, lines: list[GffLine], length: int) -> Record:
    regions = (x for x in lines if x.kind in ("region", "source", "chromosome", "contig"))
    whole = next((x for x in regions if x.cells[3] == "1" and x.cells[4].isdecimal()), None)
    said = whole.attributes() if whole else {}
    length = length or (whole.part().end if whole else 0)
    # NCBI marks every circle, so only its silence means linear.
    shape = said.get("is_circular", "false" if said.get("gbkey") == "Src" else "").lower()
    return Record(
        name=name,
        line=lines[0].number,
        read_features=partial(_features, lines),
        length=length,
        circular={"true": True, "false": False}.get(shape),
        organism=said.get("organism", ""),
        strain=said.get("strain", ""),
        organelle=organelle_in(said.get("genome", "") + said.get("organelle", "")),
        replicon=said.get("genome") in ("chromosome", "plasmid"),
    )


def _features(lines: list[GffLine]) -> list[Feature]:
    """The lines of one CDS become one feature. Exons count only where there is nothing else."""
    kept = [line for line in lines if role_of(line.kind)]
    kept = kept or [line for line in lines if line.kind == "exon"]
    no_genes = {x.attributes().get("id") for x in lines if x.kind in ("region", "operon", "contig")}
    features: dict[object, Feature] = {}
    for line in kept:
        said = line.attributes()
        if said.get("parent") in no_genes:
            said.pop("parent", None)
        key: object = line.number
        if line.kind in ("CDS", "exon"):
            key = said.get("parent") or said.get("transcript_id") or said.get("id") or key
        parts = (line.part(),)
        if before := features.get(key):
            joined = sorted(before.parts + parts, reverse=parts[0].strand < 0)
            features[key] = before._replace(parts=tuple(joined))
        else:
            features[key] = _feature(line, parts, said)
    return list(features.values())


def _feature(line: GffLine, parts: tuple[Part, ...], said: dict[str, str]) -> Feature:
    identifiers = [said[key] for key in _IDENTIFIERS if said.get(key)]
    identifiers += filter(None, said.get("parent", "").split(","))
    product = said.get("product", "")
    name = said.get("name", "").removesuffix(f" {line.kind}")
    symbol = said.get("gene") or said.get("gene_name") or said.get("symbol")
    remarks = [f"{k} {said[k]}" if "codon" in k else said[k] for k in _REMARKS if k in said]
    biotype = said.get("gene_biotype") or said.get("biotype") or said.get("gene_type", "")
    return Feature(
        "transcript" if line.kind == "exon" else line.kind,
        parts,
        line.number,
        symbol or ("" if name == product or name in identifiers else name),
        product,
        tuple(identifiers),
        tuple(remarks),
        "pseudo" in line.kind + biotype
        or said.get("pseudo", "").lower() == "true"
        or "pseudogene" in said,
        "trans-splic" in said.get("exception", "") or "trans_splicing" in said,
    )


# --- BED with names and strands: a line is a gene.

BED_HEAD = r"(?:#|track\b|browser\b|(?i:chr(?:om|omosome)?\s+(?:chrom)?start\b)).*"
BED_LINE = r"(\S+)[ \t]+([0-9]+)[ \t]+([0-9]+)[ \t]+([^\t\n]+?)[ \t]+(?:\S+[ \t]+)?([-−+.])(?!\S)"


def read_bed(text: str) -> list[Record]:
    by_record = defaultdict(list)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or re.match(BED_HEAD, line):
            continue
        if not (found := re.match(BED_LINE, line)):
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
