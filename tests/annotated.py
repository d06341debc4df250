"""Made-up annotations, written in each format. Biopython writes GenBank and EMBL."""

import io
from typing import NamedTuple

from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord


class Gene(NamedTuple):
    kind: str
    name: str
    exons: list  # of (start, end), counted from 0 and rising; they may pass the length
    strand: int


def turned(genes, length, origin, mirrored):
    """The same circle, from another origin and perhaps from the other strand."""

    def moved(gene):
        exons = [(length - b, length - a) for a, b in gene.exons[::-1]] if mirrored else gene.exons
        shift = (exons[0][0] - origin) % length - exons[0][0]
        exons = [(a + shift, b + shift) for a, b in exons]
        return gene._replace(exons=exons, strand=-gene.strand if mirrored else gene.strand)

    return list(map(moved, genes))


def insdc(form, genes, length, random):
    def location(exons, strand):
        pieces = [(a, min(b, length)) for a, b in exons if a < length]
        pieces += [(max(a - length, 0), b - length) for a, b in exons if b > length]
        first, *rest = [SimpleLocation(a, b, strand) for a, b in pieces[::strand]]
        return sum(rest, first)

    features = []
    for kind, name, exons, strand in genes:
        whole = [(exons[0][0], exons[-1][1])]
        for key, parts in random.sample([("gene", whole), (kind, exons)], random.randint(1, 2)):
            features.append(SeqFeature(location(parts, strand), key, qualifiers={"gene": [name]}))
    random.shuffle(features)
    about = {"molecule_type": "DNA", "topology": "circular"}
    record = SeqRecord(Seq("A" * length), "X1.1", "X1", features=features, annotations=about)
    SeqIO.write(record, text := io.StringIO(), form)
    return text.getvalue()


def gff(genes, length, random):
    rows = [("region", 0, length, 1, "ID=X1;Is_circular=true")]
    for number, (kind, name, exons, strand) in enumerate(genes):
        whole = exons[0][0], exons[-1][1]
        rows.append(("gene", *whole, strand, f"ID=g{number};Name={name}"))
        for a, b in exons if kind == "CDS" else [whole]:
            rows.append((kind, a, b, strand, f"ID=p{number};Parent=g{number}"))
    random.shuffle(rows)
    lines = (f"X1\t.\t{k}\t{a + 1}\t{b}\t.\t{'.+-'[s]}\t.\t{said}\n" for k, a, b, s, said in rows)
    return f"##gff-version 3\n{''.join(lines)}##FASTA\n>X1\nACGT\n"


def bed(genes, length, random):
    return "".join(
        f"X1\t{exons[0][0]}\t{(exons[-1][1] - 1) % length + 1}\t{name}\t0\t{'.+-'[strand]}\n"
        for _, name, exons, strand in random.sample(genes, len(genes))
    )


def written(form, genes, length, random):
    if form in ("genbank", "embl"):
        return insdc(form, genes, length, random)
    return {"gff": gff, "bed": bed}[form](genes, length, random)


def genbank(name, *features, shape="circular", source=('organelle="mitochondrion"',), size=1000):
    """A record from tuples of a kind, a location and qualifiers, exactly as they are given."""
    lines = [
        f"LOCUS       {name:<16}{size:>12} bp    DNA     {shape:<8} INV 01-JAN-2020",
        f"VERSION     {name}.1",
        "FEATURES             Location/Qualifiers",
    ]
    for kind, place, *qualifiers in [("source", f"1..{size}", *source), *features]:
        lines += [f"     {kind:<16}{place}", *(" " * 21 + f"/{text}" for text in qualifiers)]
    return "\n".join([*lines, "CONTIG      join(X00001.1:1..1000)", "//", ""])


def in_a_row(name, order, **about):
    """A record with a gene of 900 bases for each word. `trnL:note=x` adds a qualifier."""
    features = []
    for number, word in enumerate(order.split()):
        symbol, *more = word.removeprefix("-").split(":")
        kind = "tRNA" if symbol.lower().startswith("trn") else "CDS"
        place = f"{1000 * number + 1}..{1000 * number + (70 if kind == 'tRNA' else 900)}"
        place = f"complement({place})" if word[0] == "-" else place
        features.append((kind, place, *[f'gene="{symbol}"'][: bool(symbol)], *more))
    return genbank(name, *features, size=1000 * len(features), **about)
