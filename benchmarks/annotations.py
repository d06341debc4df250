"""Seeded GenBank files: python -m benchmarks.annotations bacterium INVERSIONS | mitochondria N.

They are laid out as RefSeq's are, with translations and the sequence.
"""

import sys
from collections.abc import Iterator
from random import Random
from textwrap import wrap

Gene = tuple[str, str, str, int, int]
"""Its kind, symbol, product, length and strand."""

PROTEINS = "ND1 ND2 COX1 COX2 ATP8 ATP6 COX3 ND3 ND4L ND4 ND5 ND6 CYTB"
TRNAS = "Ala Arg Asn Asp Cys Gln Glu Gly His Ile Leu Leu Lys Met Phe Pro Ser Ser Thr Trp Tyr Val"


def inverted(genes: list[Gene], times: int, random: Random) -> list[Gene]:
    genes = list(genes)
    for _ in range(times):
        i, j = sorted(random.sample(range(len(genes)), 2))
        genes[i:j] = [(*gene[:4], -gene[4]) for gene in reversed(genes[i:j])]
    return genes


def record(name: str, source: str, genes: list[Gene]) -> Iterator[str]:
    length, start = sum(gene[3] + 100 for gene in genes), 1
    yield f"LOCUS       {name:<16}{length:>12} bp    DNA     circular UNA 01-JAN-2020"
    yield f"DEFINITION  made up, complete genome.\nACCESSION   {name}\nVERSION     {name}.1"
    yield f"FEATURES             Location/Qualifiers\n     source          1..{length}"
    yield f'{" " * 21}/organism="Testus {name}"\n{" " * 21}{source}'
    for number, (kind, symbol, product, size, strand) in enumerate(genes):
        place = f"{start}..{start + size - 1}"
        place, start = place if strand > 0 else f"complement({place})", start + size + 100
        common = [f'/gene="{symbol}"'] if symbol else []
        common.append(f'/locus_tag="{name}_{number:05}"')
        own = [f'/product="{product}"']
        if kind == "CDS":
            own += ["/codon_start=1", "/transl_table=11", f'/protein_id="{name}{number}.1"']
            own += ['/inference="COORDINATES: similar to AA', 'sequence:RefSeq:WP_000000000.1"']
            own += ['/note="Derived by automated computational analysis using', 'homology."']
            own += wrap(f'/translation="{"M" * (size // 3)}"', 58)
        for key, qualifiers in ("gene", common), (kind, common + own):
            yield f"     {key:<16}{place}"
            yield from (" " * 21 + line for line in qualifiers)
    yield "ORIGIN"
    yield from (f"{at:>9}{' acgtacgtac' * 6}" for at in range(1, length - 59, 60))
    yield "//"


def bacterium(inversions: int) -> Iterator[str]:
    """5 Mb and 4,700 genes, of which a third have no symbol."""
    random, genes = Random(0), list[Gene]()
    for number in range(4700):
        symbol = f"abc{number}" if number % 3 else ""
        product = f"enzyme {number % 1500}" if number % 9 else "hypothetical protein"
        genes.append(("CDS", symbol, product, 3 * random.randint(60, 580), random.choice([1, -1])))
    return record(f"B{inversions}", '/mol_type="genomic DNA"', inverted(genes, inversions, random))


def mitochondria(number: int) -> Iterator[str]:
    random = Random(0)
    genes: list[Gene] = [("CDS", symbol, "enzyme", 870, 1) for symbol in PROTEINS.split()]
    genes += [("tRNA", "", f"tRNA-{acid}", 68, 1) for acid in TRNAS.split()]
    genes += [("rRNA", "", f"{size}S ribosomal RNA", 1000, 1) for size in (12, 16)]
    for index in range(number):
        yield from record(f"M{index}", '/organelle="mitochondrion"', inverted(genes, 3, random))


if __name__ == "__main__":
    lines = {"bacterium": bacterium, "mitochondria": mitochondria}[sys.argv[1]](int(sys.argv[2]))
    sys.stdout.writelines(line + "\n" for line in lines)
