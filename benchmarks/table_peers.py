"""What a capable user would run on a table instead. It runs in an environment of its own."""

import json
import sys

import numpy as np
import pandas as pd


def script(file: str, rule: str) -> None:
    """Count the direct paths with a dense array. `rule` is a threshold, or `increasing`."""
    table = pd.read_csv(file, dtype={"genotype": str})
    d = len(table.genotype[0])
    fitness = np.full(1 << d, np.nan)
    fitness[[int(genotype, 2) for genotype in table.genotype]] = table.fitness
    levels, ways = np.bitwise_count(np.arange(1 << d)), np.zeros(1 << d, np.uint64)
    ways[0] = 1
    for level in range(1, d + 1):
        states = np.flatnonzero(levels == level)
        states = states if rule == "increasing" else states[fitness[states] >= float(rule)]
        for bit in range(d):
            high = states[states >> bit & 1 == 1]
            low = high ^ 1 << bit
            ways[high] += ways[low] * (fitness[low] < fitness[high] if rule == "increasing" else 1)
    print(json.dumps({"count": str(ways[-1])}))


def graphfla(file: str) -> None:
    """GraphFLA's graph of a landscape, with its basins."""
    from graphfla.landscape import ProteinLandscape

    table = pd.read_csv(file, keep_default_na=False)
    landscape = ProteinLandscape()
    landscape.build_from_data(table.genotype, table.fitness, verbose=False)
    assert len(landscape.basins)
    print(json.dumps({"peaks": landscape.n_lo}))


def epistasis(file: str) -> None:
    """GraphFLA's shares of the squares, with no sampling."""
    from graphfla.analysis import classify_epistasis
    from graphfla.landscape import BooleanLandscape

    table = pd.read_csv(file, dtype={"genotype": str})
    landscape = BooleanLandscape()
    landscape.build_from_data(table.genotype, table.fitness, verbose=False)
    shares = classify_epistasis(landscape, sample_cut_prob=0)
    print(json.dumps({"sign": shares["sign"], "reciprocal": shares["reciprocal_sign"]}))


if __name__ == "__main__":
    {"script": script, "graphfla": graphfla, "epistasis": epistasis}[sys.argv[1]](*sys.argv[2:])
