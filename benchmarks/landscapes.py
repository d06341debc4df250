"""Seeded tables of fitness: python -m benchmarks.landscapes bits LOCI [ROWS] | protein SITES.

Fitness is a sum of effects, one for each allele, and noise.
"""

import sys

import numpy as np
import polars as pl


def table(alleles: str, sites: int, rows: int | None = None) -> pl.DataFrame:
    """All genotypes in order, or so many of them at random. The two ends are always fit."""
    random, size = np.random.default_rng(0), len(alleles)
    numbers = np.arange(size**sites)
    if rows is not None:
        inner = random.choice(numbers[1:-1], rows - 2, replace=False)
        numbers = np.sort(np.concatenate([numbers[[0, -1]], inner]))
    letters, fitness = np.empty((len(numbers), sites), "S1"), random.normal(0, 1, len(numbers))
    for site in range(sites):
        codes = numbers // size ** (sites - 1 - site) % size
        letters[:, site] = np.array(list(alleles), "S1")[codes]
        fitness += np.linspace(0, 1.5, size)[codes]
    fitness[0], fitness[-1] = 0, fitness.max() + 1
    genotypes = pl.Series(letters.view(f"S{sites}")[:, 0]).cast(pl.String)
    return pl.DataFrame({"genotype": genotypes, "fitness": fitness.round(6)})


if __name__ == "__main__":
    kind, *sizes = sys.argv[1:]
    letters = {"bits": "01", "protein": "ACDEFGHIKLMNPQRSTVWY"}[kind]
    table(letters, *map(int, sizes)).write_csv(sys.stdout.buffer)
