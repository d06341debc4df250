"""What one gene's sequence says: its protein, or its RNA and the anticodon in it."""

import re
from collections.abc import Collection
from functools import cache
from itertools import product

from gsgraph.genomes.annotation.genes import Gene
from gsgraph.genomes.annotation.records import Feature, role_of

LONGEST_RNA = 10_000  # what is longer has introns that the file does not give
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_UPPER = bytes.maketrans(b"acgtuU", b"ACGTTT")


def bases_in(text: str) -> str:
    """Return a sequence as DNA in capitals, without numbers and spaces."""
    return text.encode("ascii", "replace").translate(_UPPER, b"0123456789 \t\n/").decode()


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENT)[::-1]


def gene_product(gene: Gene, sequence: str, *, proteins: bool) -> tuple[str, str]:
    """Return a gene's protein and its RNA, of which one is empty. The longest isoform counts."""
    products = [f for f in gene.features if role_of(f.kind) == "product"]
    coding = [f for f in products if f.kind == "CDS"]
    feature = max(coding or products or gene.features, key=_size)
    if gene.flaw or (coding and not proteins) or (not coding and _size(feature) > LONGEST_RNA):
        return "", ""
    if not (protein := feature.translation):
        bases = _bases(feature, sequence)
        if not coding and (products or not _is_a_reading_frame(bases)):
            return "", _drop_placeholder(bases)
        protein = _translate(bases[feature.phase :]) if proteins else ""
    return _drop_placeholder(protein), ""


def _drop_placeholder(text: str) -> str:
    """Return the sequence, or nothing if it repeats a few letters, as NNNN or ACGTACGT do."""
    period = text.find(text[:8], 1, 20)
    return "" if period > 0 and text[period:] == text[:-period] else text


def _size(feature: Feature) -> int:
    return sum(abs(part.end - part.start) for part in feature.parts)


def _bases(feature: Feature, sequence: str) -> str:
    """Return a feature's bases from 5' to 3'. A part may run across the origin."""
    if not sequence:
        return ""
    pieces = []
    for start, end, strand in feature.parts:
        first, last = start % len(sequence), (end - 1) % len(sequence) + 1
        bases = sequence[first:last] if first < last else sequence[first:] + sequence[:last]
        pieces.append(reverse_complement(bases) if strand < 0 else bases)
    return "".join(pieces)


def _is_a_reading_frame(bases: str) -> bool:
    """Recognize a coding sequence where the feature does not say what it makes, as in BED."""
    return len(bases) % 3 == 0 and bases[1:3] == "TG" and bases[-3:] in ("TAA", "TAG", "TGA")


def _translate(bases: str) -> str:
    code = _genetic_code()
    codons = re.findall("...", bases)
    return "".join([code.get(codon, "X") for codon in codons]).removesuffix("W")


@cache
def _genetic_code() -> dict[str, str]:
    """Return a code in which TGA is tryptophan, as it must be within a gene."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    table = unambiguous_dna_by_id[4].forward_table
    return {codon: table.get(codon, "") for codon in map("".join, product("ACGT", repeat=3))}


# --- The anticodon loop reads a pyrimidine, U, the anticodon, a purine, and one more base.

FIRST_BASE, LAST_BASE = 15, 46  # between which it lies
STEM = 5  # the pairs of bases that close it
_PAIRS = {"AT", "TA", "GC", "CG", "GT", "TG"}


def anticodon_in(rna: str, candidates: Collection[str]) -> str | None:
    """Return the candidate that lies in a loop with a stem. The best stem breaks ties."""
    stems: dict[str, int] = {}
    for loop in re.finditer("(?=[CT]T(...)[AG])", rna[:LAST_BASE]):
        start, stop = loop.start(), loop.start() + 7
        anticodon = loop[1].replace("T", "U")
        if start >= FIRST_BASE and anticodon in candidates:
            arms = zip(reversed(rna[start - STEM : start]), rna[stop : stop + STEM], strict=False)
            paired = sum(a + b in _PAIRS for a, b in arms)
            stems[anticodon] = max(paired, stems.get(anticodon, 0))
    most_paired = max(stems.values(), default=0)
    best = [anticodon for anticodon, paired in stems.items() if paired == most_paired]
    return best[0] if len(best) == 1 and most_paired >= STEM - 1 else None
