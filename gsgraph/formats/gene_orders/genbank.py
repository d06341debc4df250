"""GenBank records, through Biopython."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from gsgraph.errors import InputError

_PRODUCTS = ("CDS", "tRNA", "rRNA", "tmRNA", "ncRNA")
_MARKS = {"circular": "@", "linear": "$"}
# The usual other names of mitochondrial genes, in upper case and without punctuation.
_SYNONYMS = {
    **{f"{old}{i}": f"ND{i}" for old in ("ND", "NAD", "NADH") for i in [*"123456", "4L"]},
    **{f"{old}{i}": f"ATP{i}" for old in ("ATP", "ATPASE") for i in "68"},
    **{f"{old}{x}": f"COX{i}" for old in ("CO", "COX") for i in (1, 2, 3) for x in (i, "I" * i)},
    **dict.fromkeys(["CYTB", "COB"], "CYTB"),
    **dict.fromkeys(["12SRIBOSOMALRNA", "12SRRNA", "SRRNA", "RRNS", "RNR1"], "rrnS"),
    **dict.fromkeys(["16SRIBOSOMALRNA", "16SRRNA", "LRRNA", "RRNL", "RNR2"], "rrnL"),
}


def read(text: str, notes: list[str]) -> dict[str, str]:
    """A record is a genome, unless it is one of an organism's chromosomes or plasmids."""
    from Bio import SeqIO

    try:
        with warnings.catch_warnings(action="error"):  # Biopython would skip what it warns of
            warnings.filterwarnings("ignore", ".*(LOCUS|[Ss]equence length|Premature end)")
            records = list(SeqIO.parse(io.StringIO(text, newline=None), "genbank"))  # type: ignore[no-untyped-call]
    except Exception as error:  # its scanner raises errors of many kinds
        raise InputError(f"this is not a readable GenBank file: {error}") from None
    parted = {
        r.annotations.get("organism")
        for r in records
        if _source(r).keys() & {"chromosome", "plasmid", "segment"}
    }
    genomes: dict[str, str] = {}
    for record in records:
        organism, renamed = record.annotations.get("organism"), dict[str, str]()
        synonyms = _SYNONYMS if "mitochondri" in str(_source(record).get("organelle")) else {}
        genes = []
        for _, strand, name in sorted(_genes(record)):
            usual = synonyms.get(re.sub(r"^MT-|[^A-Z0-9]", "", name.upper()), name)
            renamed |= {name: usual} if usual != name else {}
            genes.append("-" * (strand == -1) + re.sub(r"^[-+(\[{]|[\s,;|$@?]+|\.\.+", "_", usual))
        if not genes:
            raise InputError(f"record {record.id} has no annotated gene")
        if renamed:
            pairs = ", ".join(f"{old} as {new}" for old, new in renamed.items())
            notes.append(f"In {record.id}, read {pairs}")
        title = organism if organism in parted and len(records) > 1 else record.id
        chromosome = " ".join([*genes, _MARKS.get(record.annotations.get("topology"), "?")])
        if title in genomes and title == record.id:
            raise InputError(f"two records are called {title}")
        genomes[title] = f"{genomes.get(title, '')} {chromosome}"
    return genomes


def _source(record: Any) -> dict[str, Any]:
    return next((f.qualifiers for f in record.features if f.type == "source"), {})


def _genes(record: Any) -> Iterator[tuple[float, int, str]]:
    """The middle, strand and name of each gene. A `gene` and its CDS or RNA are one."""
    features = [f for f in record.features if f.location is not None]
    gene = None
    taken = False
    for feature in features:
        if feature.type == "gene":
            if gene is not None and not taken:
                yield from _placed(gene, _name(gene))
            gene, taken = feature, False
        elif feature.type in _PRODUCTS:
            if gene is None or not _belongs(feature, gene):
                yield from _placed(feature, _name(feature))
            elif not taken:  # further products of the gene are its isoforms
                taken = True
                yield from _placed(feature, _name(feature, gene))
    if gene is not None and not taken:
        yield from _placed(gene, _name(gene))


def _belongs(product: Any, gene: Any) -> bool:
    for key in ("locus_tag", "gene"):
        if key in product.qualifiers and key in gene.qualifiers:
            return bool(product.qualifiers[key] == gene.qualifiers[key])
    return int(_middle(product)) in gene.location


def _name(*features: Any) -> str:
    """Annotators agree best on a transfer RNA's product, and on any other gene's symbol."""
    keys = ("product", "gene") if features[0].type == "tRNA" else ("gene", "product")
    names = (
        f.qualifiers[key][0]
        for key in (*keys, "locus_tag")
        for f in features
        if key in f.qualifiers
    )
    return str(next(names, ""))


def _placed(feature: Any, name: str) -> list[tuple[float, int, str]]:
    return [(_middle(feature), feature.location.parts[0].strand or 1, name)] if name else []


def _middle(feature: Any) -> float:
    """Half way along its parts, so that neither the origin nor the strand moves it."""
    left = len(feature.location) / 2
    for part in feature.location.parts:
        if left <= len(part):
            break
        left -= len(part)
    return float(part.end - left if part.strand == -1 else part.start + left)
