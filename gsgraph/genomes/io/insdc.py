"""GenBank and EMBL, which share the INSDC feature table.

Biopython reads the locations. The lines are split here, since its scanner gives no line numbers,
and stops at faults in comments and features that cannot matter.
"""

import re
import warnings
from collections.abc import Iterator
from functools import partial

from gsgraph.core.errors import InputError
from gsgraph.core.text import quoted
from gsgraph.genomes.annotation.records import Feature, Part, Record, organelle_in, role_of

_KEY = re.compile(r"\n {0,12}(?!/)(\S+)")
_QUALIFIER = re.compile(
    r"\n *+/(gene|product|locus_tag|old_locus_tag|protein_id|systematic_id|standard_name|label"
    r"|note|gene_synonym|anticodon|codon_recognized|pseudo|pseudogene|trans_splicing|exception"
    r"|organism|strain|isolate|organelle|chromosome|plasmid|segment)"
    r"(?: *=(.*(?:\n *+[^/\n].*)*)| *$)",
    re.MULTILINE,
)
_AFTER_FEATURES = re.compile(r"\n(?:ORIGIN|CONTIG|BASE COUNT|WGS|TSA|TLS|//|SQ  |CO  )")
_IDENTIFIERS = ("locus_tag", "systematic_id", "protein_id", "old_locus_tag")


def read_genbank(text: str) -> list[Record]:
    records = []
    for line, entry in _entries(text, r"LOCUS[ \t]"):
        head, found, rest = entry.partition("\nFEATURES")
        locus = head.partition("\n")[0].split()
        names = [_field(head, "VERSION"), _field(head, "ACCESSION"), " ".join(locus[1:2])]
        title = re.search(r"\nDEFINITION(.*(?:\n .*)*)", head)
        record = _record(names, line, head, rest if found else "\n//", title[1] if title else "")
        record.organism = record.organism or _organism(_field(head, " +ORGANISM"))
        records.append(record)
    return records


def read_embl(text: str) -> list[Record]:
    records = []
    for line, entry in _entries(text, "ID   ") or [(1, "\n" + text)]:  # Artemis may omit the head
        head, found, rest = entry.partition("\nFT ")
        first = re.match(r"ID +([^;\s]+)(?:; SV (\d+))?", head)
        names = [".".join(filter(None, first.groups())), first[1]] if first else []
        names = [name for name in [*names, _field(head, "AC").partition(";")[0]] if name != "XXX"]
        table = f"\n   {rest}".replace("\nFT", "\n  ") if found else "\n//"
        title = " ".join(re.findall(r"\nDE (.*)", head))
        record = _record(
            names, line if first else 0, head, table if first else f"{table}\n//", title
        )
        record.organism = record.organism or _organism(_field(head, "OS"))
        record.organelle = record.organelle or organelle_in(_field(head, "OG"))
        records.append(record)
    return records


def _entries(text: str, opening: str) -> list[tuple[int, str]]:
    """Each record's first line and text. Nothing needs the sequence, so it is cut off."""
    starts = [found.start() for found in re.finditer(rf"\n {{0,4}}{opening}", "\n" + text)]
    entries, line, counted = [], 1, 0
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        line, counted = line + text.count("\n", counted, start), start
        after = _AFTER_FEATURES.search(text, start, end)
        entries.append((line, text[start : after.end() if after else end].lstrip().expandtabs()))
    return entries


def _field(head: str, key: str) -> str:
    found = re.search(rf"\n{key} +(.*)", head)
    return found[1].strip() if found else ""


def _organism(text: str) -> str:
    text = re.sub(r" \([^()]*\)$", "", text).strip(". ")
    return "" if text.lower() in ("unknown", "genus species", "unspecified") else text


def _record(names: list[str], line: int, head: str, table: str, title: str) -> Record:
    first_line = head.partition("\n")[0]
    names = [name.split()[0] for name in names if name.strip(". ") not in ("", "unknown")]
    name = names[0] if names else ""
    size = re.search(r"(?i)(\d+) +(?:bp|aa)\b", first_line)
    length = int(size[1]) if size else 0
    shape = re.search(r"(?i)\b(circular|linear)\b", first_line)
    found = re.search(r"\n {1,12}source .*(?:\n {13}.*|\n *(?=\n))*", table)
    source = _qualifiers(found[0] if found else "")
    return Record(
        name=name,
        other_names=tuple(names[1:]),
        line=line,
        read_features=partial(_features, table, name, line + head.count("\n"), length),
        length=length,
        circular=shape[1].lower() == "circular" if shape else None,
        organism=_organism(source.get("organism", "")),
        strain=source.get("strain") or source.get("isolate", ""),
        organelle=organelle_in(source.get("organelle", "")),
        replicon=bool(source.keys() & {"chromosome", "plasmid", "segment"}),
        complete="complete genome" in " ".join(title.split()),
    )


def _qualifiers(text: str) -> dict[str, str]:
    """Each starts its own line, so a stray quote reaches no further than its value."""
    found: dict[str, str] = {}
    for key, value in _QUALIFIER.findall(text):
        value = " ".join(value.split()).strip('"').strip()
        if key not in found:
            found[key] = value
        elif key in ("note", "gene_synonym"):
            found[key] += f"; {value}"
    return found


def _features(table: str, record: str, head_ends: int, length: int) -> list[Feature]:
    line = head_ends if table.startswith("\n   ") else head_ends + 1  # the line of FEATURES
    if not (end := _AFTER_FEATURES.search(table)):
        last = line + table.rstrip().count("\n")
        raise InputError(
            f"record {record}, line {last:,}: the file is cut short among the features"
        )
    places: dict[str, tuple[Part, ...]] = {}
    features = []
    with warnings.catch_warnings(action="ignore"):  # Biopython tells of each location that it mends
        for at, kind, body in _split(table[: end.start()], line):
            if kind == "mRNA" or not role_of(kind):
                continue
            location = "".join(body.partition("/")[0].split())
            if location not in places:
                try:
                    places[location] = _parts(location, length)
                except (ValueError, AssertionError, AttributeError):
                    raise InputError(
                        f"record {record}, line {at:,}: the place of this {kind}, "
                        f"{quoted(location)}, cannot be read"
                    ) from None
            features.append(_feature(kind, places[location], at, _qualifiers(body)))
    return features


def _split(table: str, line: int) -> Iterator[tuple[int, str, str]]:
    """The line, the key and the remaining text of each feature."""
    before, *pieces = _KEY.split(table)
    line += before.count("\n") + 1
    for kind, body in zip(pieces[::2], pieces[1::2], strict=True):
        yield line, kind, body
        line += body.count("\n") + 1


def _parts(location: str, length: int) -> tuple[Part, ...]:
    from Bio.SeqFeature import Location

    # As a circle, so that 8801..300 crosses the origin even where the record says linear.
    read = Location.fromstring(location, length or None, circular=True)  # type: ignore[no-untyped-call]
    return tuple(Part(int(p.start), int(p.end), p.strand) for p in read.parts if not p.ref)


def _feature(kind: str, parts: tuple[Part, ...], line: int, said: dict[str, str]) -> Feature:
    remarks = []
    if kind in ("tRNA", "gene"):
        remarks = [f"{key} {said[key]}" for key in ("anticodon", "codon_recognized") if key in said]
        remarks += f"{said.get('note', '')}; {said.get('gene_synonym', '')}".split("; ")
    label = said.get("standard_name") or said.get("label", "").removesuffix(f" {kind}")
    return Feature(
        kind,
        parts,
        line,
        said.get("gene") or ("" if "product" in said or "locus_tag" in said else label),
        said.get("product", ""),
        tuple(said[key] for key in _IDENTIFIERS if said.get(key)),
        tuple(filter(None, remarks)),
        "pseudo" in said or "pseudogene" in said,
        "trans_splicing" in said or "trans-splic" in said.get("exception", ""),
    )
