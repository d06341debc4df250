"""GenBank and EMBL, which share the INSDC feature table.

Biopython reads the locations. The lines are split here, since its scanner gives no line numbers,
and stops at faults in comments and features that cannot matter.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial

from gsgraph.core.errors import InputError
from gsgraph.core.text import quote_value
from gsgraph.genomes.annotation.names import is_uninformative
from gsgraph.genomes.annotation.records import (
    Feature,
    Part,
    Record,
    names_a_contig,
    organelle_in,
    role_of,
)
from gsgraph.genomes.annotation.sequences import bases_in

_KEY = re.compile(r"\n {0,12}(?!/)(\S+)")
# A value ends at its closing quote. If it has none that ends a line, it ends before the next `/`.
_QUALIFIER = re.compile(
    r'\n *+/([\w-]+)(?: *=( *"(?:[^"]++|"")*+" *$|.*(?:\n *+[^/\n].*)*)| *$)', re.MULTILINE
)
_AFTER_FEATURES = re.compile(r"\n(?:ORIGIN|CONTIG|BASE COUNT|WGS|TSA|TLS|//|SQ  |CO  )")
_IDENTIFIERS = ("locus_tag", "systematic_id", "protein_id", "old_locus_tag")
_LABELS = ("standard_name", "label", "gene_name", "name", "ugene_name", "gene_id", "id")
_PROKARYOTE = re.compile(r"\A.* (BCT|PRO)\b|\n(?:OC)? +(Bacteria|Archaea)[;.]")


def read_genbank(text: str) -> list[Record]:
    records = []
    for line, entry, sequence in _split_records(text, r"LOCUS[ \t]"):
        head, has_features, rest = entry.partition("\nFEATURES")
        locus = head.partition("\n")[0].split()
        names = [_field(head, "VERSION"), _field(head, "ACCESSION"), " ".join(locus[1:2])]
        title = re.search(r"\nDEFINITION(.*(?:\n .*)*)", head)
        record = _record(
            names, line, head, rest if has_features else "\n//", title[1] if title else ""
        )
        record.read_sequence = sequence
        record.organism = record.organism or _organism(_field(head, " +ORGANISM"))
        records.append(record)
    return records


def read_embl(text: str) -> list[Record]:
    records = []
    headless = [(1, "\n" + text, partial(_sequence, text, 0, len(text)))]  # as Artemis writes
    for line, entry, sequence in _split_records(text, "ID   ") or headless:
        head, has_features, rest = entry.partition("\nFT ")
        first = re.match(r"ID +([^;\s]+)(?:; SV (\d+))?", head)
        names = [".".join(filter(None, first.groups())), first[1]] if first else []
        names = [name for name in [*names, _field(head, "AC").partition(";")[0]] if name != "XXX"]
        table = f"\n   {rest}".replace("\nFT", "\n  ") if has_features else "\n//"
        title = " ".join(re.findall(r"\nDE (.*)", head))
        record = _record(
            names, line if first else 0, head, table if first else f"{table}\n//", title
        )
        record.read_sequence = sequence
        record.organism = record.organism or _organism(_field(head, "OS"))
        record.organelle = record.organelle or organelle_in(_field(head, "OG"))
        records.append(record)
    return records


def _split_records(text: str, opening: str) -> list[tuple[int, str, Callable[[], str]]]:
    """Return each record's first line, its annotation, and a reader of its sequence."""
    starts = [match.start() for match in re.finditer(rf"\n {{0,4}}{opening}", "\n" + text)]
    entries: list[tuple[int, str, Callable[[], str]]] = []
    line, offset = 1, 0
    for start, end in zip(starts, [*starts[1:], len(text)], strict=False):
        line, offset = line + text.count("\n", offset, start), start
        after = _AFTER_FEATURES.search(text, start, end)
        entry = text[start : after.end() if after else end].lstrip().expandtabs()
        entries.append(
            (line, entry, partial(_sequence, text, after.start() if after else end, end))
        )
    return entries


def _sequence(text: str, start: int, end: int) -> str:
    match = re.compile(r"\n(?:ORIGIN|SQ  ).*([^/]*)").search(text, start, end)
    return bases_in(match[1]) if match else ""


def _field(head: str, key: str) -> str:
    match = re.search(rf"\n{key} +(.*)", head)
    return match[1].strip() if match else ""


def _organism(text: str) -> str:
    text = re.sub(r" \([^()]*\)$", "", text).strip(". ")
    return "" if text.lower() in ("unknown", "genus species", "unspecified") else text


def _record(names: list[str], line: int, head: str, table: str, title: str) -> Record:
    """Build a record from its header and its feature table."""
    first_line = head.partition("\n")[0]
    names = [name.split()[0] for name in names if name.strip(". ") not in ("", "unknown")]
    name = names[0] if names else ""
    size = re.search(r"(?i)(\d+) +(?:bp|aa)\b", first_line)
    length = int(size[1]) if size else 0
    shape = re.search(r"(?i)\b(circular|linear)\b", first_line)
    source_feature = re.search(r"\n {1,12}source .*(?:\n {13}.*|\n *(?=\n))*", table)
    source = _qualifiers(source_feature[0] if source_feature else "")
    title = " ".join(title.split())
    replicon = bool(source.keys() & {"chromosome", "plasmid", "segment"})
    # A finished chromosome may be marked as a shotgun sequence too.
    shotgun = re.search(r"\n(KEYWORDS|KW) .*\bWGS\b", head) or "genome shotgun" in title
    finished = "chromosome" in source and "chromosome" in title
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
        replicon=replicon,
        label=source.get("chromosome") or source.get("plasmid", ""),
        complete="complete genome" in title or (replicon and "complete sequence" in title),
        contig=names_a_contig(" ".join([*names, title])) or bool(shotgun and not finished),
        prokaryote=bool(_PROKARYOTE.search(head)) or "/transl_table=11" in table,
    )


def _qualifiers(text: str) -> dict[str, str]:
    """Read a feature's qualifiers. Notes and synonyms add up, and of others the first counts."""
    qualifiers: dict[str, str] = {}
    for key, value in _QUALIFIER.findall(text):
        key, value = key.lower(), " ".join(value.split()).strip('"').replace('""', '"').strip()
        if key not in qualifiers:
            qualifiers[key] = value
        elif key in ("note", "gene_synonym"):
            qualifiers[key] += f"; {value}"
    return qualifiers


def _features(table: str, record: str, head_ends: int, length: int) -> list[Feature]:
    """Read the features of a table. Only genes and their products have their locations parsed."""
    line = head_ends if table.startswith("\n   ") else head_ends + 1  # the line of FEATURES
    if not (end := _AFTER_FEATURES.search(table)):
        last = line + table.rstrip().count("\n")
        raise InputError(
            f"record {record}, line {last:,}: the file is cut short among the features"
        )
    places: dict[str, tuple[Part, ...]] = {}
    features = []
    with warnings.catch_warnings(action="ignore"):  # Biopython tells of each location that it mends
        for at, kind, body in _split_features(table[: end.start()], line):
            if kind in ("mRNA", "source"):
                continue
            if not role_of(kind):
                features.append(Feature(kind, (), at, _qualifiers(body).get("gene", "")))
                continue
            location = "".join(body.partition("/")[0].split())
            if location not in places:
                try:
                    places[location] = _parse_location(location, length)
                except (ValueError, AssertionError, AttributeError):
                    raise InputError(
                        f"record {record}, line {at:,}: the place of this {kind}, "
                        f"{quote_value(location)}, cannot be read"
                    ) from None
            features.append(_feature(kind, places[location], at, _qualifiers(body)))
    return features


def _split_features(table: str, line: int) -> Iterator[tuple[int, str, str]]:
    """Yield the line, the key and the remaining text of each feature."""
    before, *pieces = _KEY.split(table)
    line += before.count("\n") + 1
    for kind, body in zip(pieces[::2], pieces[1::2], strict=True):
        yield line, kind, body
        line += body.count("\n") + 1


def _parse_location(location: str, length: int) -> tuple[Part, ...]:
    from Bio.SeqFeature import Location

    # As a circle, so that 8801..300 crosses the origin even where the record says linear.
    read = Location.fromstring(location, length or None, circular=True)  # type: ignore[no-untyped-call]
    return tuple(Part(int(p.start), int(p.end), p.strand) for p in read.parts if not p.ref)


def _feature(kind: str, parts: tuple[Part, ...], line: int, qualifiers: dict[str, str]) -> Feature:
    remarks = []
    if kind in ("tRNA", "gene"):
        remarks = [
            f"{key} {qualifiers[key]}"
            for key in ("anticodon", "codon_recognized")
            if key in qualifiers
        ]
        remarks += f"{qualifiers.get('note', '')}; {qualifiers.get('gene_synonym', '')}".split("; ")
    identifiers = tuple(qualifiers[key] for key in _IDENTIFIERS if qualifiers.get(key))
    label = next(filter(None, map(qualifiers.get, _LABELS)), "").removesuffix(f" {kind}")
    if label in identifiers or not (label and is_uninformative(qualifiers.get("product", ""))):
        label = ""
    return Feature(
        kind,
        parts,
        line,
        symbol=qualifiers.get("gene") or label,
        product=qualifiers.get("product", ""),
        identifiers=identifiers,
        remarks=tuple(filter(None, remarks)),
        pseudo="pseudo" in qualifiers or "pseudogene" in qualifiers,
        trans_spliced="trans_splicing" in qualifiers
        or "trans-splic" in qualifiers.get("exception", ""),
        translation=qualifiers.get("translation", "").replace(" ", "").upper(),
        phase={"2": 1, "3": 2}.get(qualifiers.get("codon_start", ""), 0),
    )
