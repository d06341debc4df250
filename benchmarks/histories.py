"""Seeded genomes with a known history: python -m benchmarks.histories mitochondria."""

from collections.abc import Iterator
from random import Random

from gsgraph.api.changes import GROUND_PATTERNS
from gsgraph.genomes.notation import flipped


def _mirror(genes: list[str]) -> list[str]:
    return list(map(flipped, reversed(genes)))


def mitochondrial_step(genes: list[str], random: Random) -> list[str]:
    """Of any kind, at any place, on 1 to 12 genes."""
    at, size = random.randrange(len(genes)), random.randint(1, 12)
    genes = genes[at:] + genes[:at]
    moved, rest, to = genes[:size], genes[size:], random.randrange(1, len(genes) - size)
    return random.choice(
        [
            _mirror(moved) + rest,
            rest[:to] + moved + rest[to:],
            rest[:to] + _mirror(moved) + rest[to:],
            sorted(moved, key=lambda _: random.random() < 0.5) + rest,
        ]
    )


def mitochondria() -> Iterator[list[str]]:
    random = Random(0)
    for _ in range(100):
        genes = GROUND_PATTERNS["vertebrate"].split()[:-1]
        for _ in range(random.randint(1, 3)):
            genes = mitochondrial_step(genes, random)
        yield genes


if __name__ == "__main__":
    for number, genes in enumerate(mitochondria()):
        print(f">g{number}\n{' '.join(genes)} @")
