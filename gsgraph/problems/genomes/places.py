"""A genome as runs hold it: blocks by the places of their genes, as in `1..7 -9..-8 10 $`."""

from functools import lru_cache
from itertools import pairwise

from gsgraph.errors import InputError
from gsgraph.problems.genomes import typed
from gsgraph.problems.genomes.layout import Block, Blocks, Layout
from gsgraph.problems.values import as_text
from gsgraph.text import quoted


def written(genome: Blocks) -> str:
    return typed.written((map(_run, row), circular) for row, circular in genome)


def read(layout: Layout, value: object) -> Blocks:
    try:
        genome = typed.parse_genome(as_text(value, "a state"))
        chromosomes = [(list(map(_block, c.genes)), bool(c.circular)) for c in genome]
    except ValueError:
        chromosomes = None
    if chromosomes is None or not _fit(layout, chromosomes):
        raise InputError(f"{quoted(value)} is not an arrangement of the target's genes")
    return chromosomes


@lru_cache(1 << 16)  # the states of a path share nearly all their blocks
def _run(block: Block) -> str:
    first, last = ((end // 2 + 1) * (-1 if block[0] % 2 else 1) for end in block)
    return str(first) if first == last else f"{first}..{last}"


def _block(run: str) -> Block:
    first, _, last = run.partition("..")
    a, b = int(first), int(last or first)
    return (2 * a - 2, 2 * b - 1) if a > 0 else (-2 * a - 1, -2 * b - 2)


def _fit(layout: Layout, chromosomes: Blocks) -> bool:
    """Whether each block lies in one chromosome of the target, and each gene in one block."""
    runs = sorted((b, a) if a % 2 else (a, b) for row, _ in chromosomes for a, b in row)
    bounded = [(-2, -1), *runs, (2 * len(layout.genes), 0)]
    gaps = [after[0] - before[1] - 1 for before, after in pairwise(bounded)]
    if min(gaps) < 0 or (max(gaps) > 0 and layout.reserve is None):
        return False
    return all(a < b and b % 2 and layout.is_block(a, b) for a, b in runs)
