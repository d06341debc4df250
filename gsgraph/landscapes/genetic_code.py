"""Which amino acids one changed base can turn into each other, under the standard genetic code."""

from functools import cache
from itertools import combinations
from operator import ne
from typing import Any

import numpy as np

from gsgraph.core.arrays import Array
from gsgraph.core.errors import InputError
from gsgraph.landscapes.spelling import Spelling


@cache
def _one_base_apart() -> dict[str, set[str]]:
    """Return for each amino acid those that one changed base can make. A stop is `*`."""
    from Bio.Data import CodonTable

    code: Any = CodonTable.standard_dna_table
    meaning = code.forward_table | dict.fromkeys(code.stop_codons, "*")
    near = {acid: {acid} for acid in meaning.values()}
    for one, other in combinations(meaning, 2):
        if sum(map(ne, one, other)) == 1:
            near[meaning[one]].add(meaning[other])
            near[meaning[other]].add(meaning[one])
    return near


def possible_changes(spelling: Spelling) -> list[Array]:
    """Return for each site whether one allele can become another.

    What is no amino acid, such as a deletion, can become anything.
    """
    near = _one_base_apart()
    sites = [spelling.residues(site) for site in range(len(spelling.alleles))]
    acids = {letter for site in sites if len(site) > 1 for letter in site} & near.keys()
    if not acids:
        raise InputError("--genetic-code needs amino acids, and this table names none")
    if acids <= set("ACGT"):
        raise InputError("--genetic-code needs amino acids, and this table seems to hold DNA")
    return [
        np.array([[not {a, b} <= near.keys() or b in near[a] for b in site] for a in site])
        for site in sites
    ]
