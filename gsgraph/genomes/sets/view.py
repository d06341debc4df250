"""The distance matrix as tables and figures show it: with labels, caveats and merged nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gsgraph.core.text import plural, with_others
from gsgraph.genomes.sets.network import CAVEATS, NONE, Caveat, Matrix, groups_at_zero, with_marks

NEARLY_WHOLE = 0.9  # a genome with this share of the usual number of genes counts as complete


@dataclass(frozen=True, eq=False)
class MatrixView:
    """The matrices have a row and a column for each distinct genome, which is called its place."""

    table: Matrix
    kept: Matrix
    """The number of genes behind each entry."""
    caveats: Matrix
    """The `Caveat` flags of each entry."""
    titles: list[list[str]]
    """The titles of the equal genomes at each place."""
    is_draft: list[bool]
    drafts_give_lower_bounds: bool

    def label(self, place: int) -> str:
        """Return the first title at a place, with the number of further genomes there."""
        return with_others(self.titles[place][0], len(self.titles[place]) - 1)

    def entry(self, a: int, b: int) -> int | str:
        """Return the distance between two places, with the marks that `legend` explains."""
        distance = int(self.table[a, b])
        if distance == NONE:
            return "–"
        if a != b and self.caveats[a, b]:
            return with_marks(distance, int(self.caveats[a, b]))
        return distance

    @cached_property
    def all_caveats(self) -> int:
        """The flags of every caveat that some entry has."""
        return int(np.bitwise_or.reduce(self.caveats, axis=None))

    def legend(self) -> list[str]:
        """Return a line for each kind of caveat, with the number of pairs that have it."""
        sizes, lines = np.array(list(map(len, self.titles))), []
        for caveat in Caveat(self.all_caveats):
            applies = self.caveats & int(caveat) > 0
            ordered = sum(size * sizes[row].sum() for size, row in zip(sizes, applies, strict=True))
            pairs = int(ordered - sizes @ applies.diagonal()) // 2
            mark, meaning = CAVEATS[caveat]
            if caveat is Caveat.DRAFT and not self.drafts_give_lower_bounds:
                meaning = (
                    "no sure bound: a draft is joined for the fewest DCJ steps on the shared genes"
                )
            if pairs:
                lines.append(f"Marked {mark}, {plural(pairs, 'pair')}: {meaning}.")
        return lines

    @cached_property
    def nodes(self) -> tuple[list[list[int]], list[int]]:
        """The places that a network shows as one node, and those that would fit several nodes."""
        genes = self.kept.diagonal()
        has_most_genes = genes >= NEARLY_WHOLE * np.median(genes)
        return groups_at_zero(self.table, list(has_most_genes & ~np.array(self.is_draft)))

    def node_size(self, node: list[int]) -> int:
        """Return the number of genomes in a node."""
        return sum(len(self.titles[place]) for place in node)

    def steps_between(self, one: list[int], other: list[int]) -> str:
        """Return the range of the distances between two nodes, the least with its marks."""
        entries = self.table[one][:, other]
        a, b = np.unravel_index(entries.astype(np.uint32).argmin(), entries.shape)
        least = self.entry(one[a], other[b])
        return f"{least}–{entries.max()}" if entries.max() > entries[a, b] else str(least)

    def equal_genomes(self) -> list[list[str]]:
        """Return the titles in each group of two or more equal genomes, the largest group first."""
        return sorted((titles for titles in self.titles if len(titles) > 1), key=len, reverse=True)
