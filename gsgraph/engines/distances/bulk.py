"""The DCJ distances of many genomes that have the same genes.

A genome is sorted towards another by making that one's adjacencies in turn, and then its telomeres.
Each step that is needed shortens the distance (Bergeron, Mixtacki and Stoye 2006). Here one genome
is the goal of all later ones at once, which are the columns of an array.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsgraph.problems.genomes.all_genes.indels import joins_of
from gsgraph.problems.genomes.typed import Genome, copies

CELLS = 1 << 22  # of the array that is worked on


def later_distances(genomes: Sequence[Genome]) -> Iterator[NDArray[np.intp]]:
    """For each genome but the last, its distances to all that follow it."""
    partners = _partners(genomes)
    width = max(CELLS // len(partners), 1)
    for first in range(len(genomes) - 1):
        starts = range(first + 1, len(genomes), width)
        yield np.concatenate(
            [_steps(partners[:, first], partners[:, i : i + width]) for i in starts]
        )


def _steps(goal: NDArray[Any], partners: NDArray[Any]) -> NDArray[np.intp]:
    """A cell holds the place of its partner's cell. Once an end has had its turn, no step touches
    its row, which so keeps what that turn found."""
    nothing, width = len(goal) - 1, partners.shape[1]
    cells = partners * np.intp(width) + np.arange(width)
    flat, rows, ends = cells.reshape(-1), list(cells), np.arange(nothing)
    inner, telomeres = ends[(ends < goal[:-1]) & (goal[:-1] < nothing)], ends[goal[:-1] == nothing]
    for x, y in zip(inner.tolist(), goal[inner].tolist(), strict=True):
        u, v = rows[x].copy(), rows[y].copy()  # x-u and y-v become x-y and u-v
        flat[u] = v
        flat[v] = u
    for x in telomeres.tolist():
        flat[rows[x]] = nothing * width + np.arange(width)
    turns = np.concatenate([inner, telomeres])
    wanted = goal[turns, None] * np.intp(width) + np.arange(width)
    return np.count_nonzero(cells[turns] != wanted, axis=0)  # type: ignore[no-any-return]


def _partners(genomes: Sequence[Genome]) -> NDArray[np.unsignedinteger]:
    """By end and genome. A telomere's partner is a last row, which takes what is written to it."""
    entries = {
        gene: 2 * number + side
        for number, name in enumerate(copies(genomes[0]))
        for side, gene in enumerate((name, f"-{name}"))
    }
    nothing = len(entries)
    partners = np.full((nothing + 1, len(genomes)), nothing, np.min_scalar_type(nothing))
    for column, genome in enumerate(genomes):
        joins = joins_of(([entries[gene] for gene in c.genes], bool(c.circular)) for c in genome)
        ends, others = (np.fromiter(side, np.intp) for side in (joins, joins.values()))
        partners[ends, column] = np.where(ends == others, nothing, others)
    return partners
