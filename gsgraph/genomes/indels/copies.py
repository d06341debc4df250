"""Which copy of a gene in the source is which copy in the target."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import count, pairwise, product
from math import perm, prod
from typing import NamedTuple

from gsgraph.genomes import notation
from gsgraph.genomes.indels import completions
from gsgraph.genomes.notation import Chromosome, Genome, flip_strand, name_of, pairings

Matching = dict[int, int]
"""For each matched gene of the source, the gene of the target."""


class Family(NamedTuple):
    """The copies of one gene in each genome."""

    source: list[int]
    target: list[int]


def family_of(name: str) -> str:
    """Return a gene's name without the number of its copy."""
    return re.sub(r"(?<=.)(#[0-9]+)+$", "", name) if "#" in name else name


class Copies:
    """Two genomes, reduced to the genes that matter for matching their copies.

    Neighbours that are single and alike in both are merged, and so are neighbours that the other
    genome lacks. Genes are numbered along the source, and then along the target.
    """

    def __init__(self, source: Genome, target: Genome) -> None:
        self.genomes = source, target
        self._counts = ours, theirs = notation.count_copies(source), notation.count_copies(target)
        self._places: list[tuple[int, int]] = []
        followers = _followers(source, target, {x for x in ours if ours[x] == theirs[x] == 1})
        self._families: dict[str, Family] = {}
        self.source = self._number_genes(0, followers)
        self.target = self._number_genes(1, followers)
        self.families = list(self._families.values())
        self.ambiguous = [f for f in self.families if len(f.source) + len(f.target) > 2]
        self._singles = {a[0]: b[0] for a, b in self.families if len(a) == len(b) == 1}
        self._target_joins = completions.partners_of(self.target)

    def _number_genes(self, side: int, followers: set[str]) -> list[completions.EndRow]:
        """Give the genes of the source (side 0) or the target numbers, and list their families.

        A gene gets none if it always follows the one before, or if the other genome lacks both.
        """
        rows: list[completions.EndRow] = []
        other_genome = self._counts[1 - side]
        for row, (genes, circular) in enumerate(self.genomes[side]):
            entries, follows_unshared = [], False
            for place, gene in enumerate(genes):
                name = gene.removeprefix("-")
                is_unshared = name not in other_genome
                if name not in followers and not (is_unshared and follows_unshared):
                    number = len(self._places)
                    self._places.append((row, place))
                    entries.append(2 * number if gene == name else 2 * number + 1)
                    if not is_unshared:
                        self._families.setdefault(name, Family([], []))[side].append(number)
                follows_unshared = is_unshared
            rows.append((entries, bool(circular)))
        return rows

    @property
    def size(self) -> int:
        return len(self._places)

    @cached_property
    def ways(self) -> int:
        """The number of matchings that pair as many copies as can be."""
        return prod(perm(*sorted(map(len, family), reverse=True)) for family in self.ambiguous)

    def matchings(self) -> Iterator[Matching]:
        for choice in product(*(pairings(*family) for family in self.ambiguous)):
            yield self.with_singles({a: b for pairs in choice for a, b in pairs})

    def with_singles(self, copies: Matching) -> Matching:
        return self._singles | copies

    def distance(self, matching: Matching) -> int:
        return _distance(self.source, self.target, self._target_joins, matching)

    def can_merge_a_circle(self, matching: Matching) -> bool:
        """Return whether a circle that shares no gene could join another unmatched stretch.

        That takes as few steps as deleting it alone, but no completion here allows it.
        """
        matched = {*matching, *matching.values()}
        rows = [([end >> 1 in matched for end in row], c) for row, c in self.source + self.target]
        lone = any(circular and not any(row) for row, circular in rows)
        return lone and sum(not all(row) for row, _ in rows) > 1

    @cached_property
    def lower_bound(self) -> int:
        """The distance without the genes that have copies. Leaving genes out never adds a step."""
        unsure = {gene for family in self.ambiguous for genes in family for gene in genes}

        def without(rows: list[completions.EndRow]) -> list[completions.EndRow]:
            rest = (([e for e in row if e >> 1 not in unsure], circular) for row, circular in rows)
            return [row for row in rest if row[0]]

        target = without(self.target)
        return _distance(
            without(self.source), target, completions.partners_of(target), self._singles
        )

    @cached_property
    def greedy_matching(self) -> Matching:
        """A good matching that is quick to find.

        Copies that follow a matched pair in both genomes are matched too. Where that stops, it
        starts again from the first copies that are left.
        """
        family_of_copy = {
            copy: family
            for family, (in_source, in_target) in enumerate(self.ambiguous)
            for copy in (*in_source, *in_target)
        }
        source_partners, target_partners = completions.partners_of(self.source), self._target_joins
        matching: Matching = {}
        taken: set[int] = set()

        def grow(seeds: Matching) -> None:
            waiting = list(seeds.items())
            matching.update(seeds)
            taken.update(seeds.values())
            for source_gene, target_gene in waiting:
                for side in 0, 1:
                    ours, our_side = divmod(source_partners[2 * source_gene + side], 2)
                    theirs, their_side = divmod(target_partners[2 * target_gene + side], 2)
                    are_free = ours not in matching and theirs not in taken
                    are_kin = family_of_copy.get(ours, -1) == family_of_copy.get(theirs)
                    if are_free and are_kin and our_side == their_side:
                        matching[ours] = theirs
                        taken.add(theirs)
                        waiting.append((ours, theirs))

        grow(self._singles)
        for in_source, in_target in self.ambiguous:
            free = (copy for copy in in_target if copy not in taken)
            for copy in in_source:
                if copy not in matching and (partner := next(free, None)) is not None:
                    grow({copy: partner})
        return matching

    def label_copies(self, matching: Matching) -> tuple[Genome, Genome]:
        """Return both genomes with copies called `name#1`, `name#2`, and so on along the target."""
        source, target = (
            [Chromosome(list(c.genes), c.circular) for c in genome] for genome in self.genomes
        )
        ours, theirs = self._counts
        numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))

        def label(name: str) -> str:
            labels = (f"{name}#{number}" for number in numbers[name])
            return next(text for text in labels if text not in ours and text not in theirs)

        def number_the_rest(genome: Genome, repeated: Counter[str]) -> None:
            for genes, _ in genome:
                for place, gene in enumerate(genes):
                    if (name := name_of(gene)) in repeated:
                        genes[place] = gene.removesuffix(name) + label(name)

        repeated = Counter({x: n for both in self._counts for x, n in both.items() if n > 1})
        number_the_rest(target, repeated)
        for a, b in matching.items():
            (row, place), (other_row, other_place) = self._places[a], self._places[b]
            gene = source[row].genes[place]
            name = name_of(target[other_row].genes[other_place])
            source[row].genes[place] = f"-{name}" if gene[0] == "-" else name
        number_the_rest(source, repeated)
        return source, target


def _followers(source: Genome, target: Genome, singles: set[str]) -> set[str]:
    """Return the single genes that follow the same single gene in both genomes."""
    after: dict[str, str] = {}
    for genes, _ in target:
        after.update(pairwise(genes))
    followers = set()
    for genes, _ in source:
        for left, right in pairwise(genes):
            alike = after.get(left) == right or after.get(flip_strand(right)) == flip_strand(left)
            if alike and name_of(left) in singles and name_of(right) in singles:
                followers.add(name_of(right))
    return followers


def _distance(
    source: list[completions.EndRow],
    target: list[completions.EndRow],
    joins: completions.Partners,
    matching: Matching,
) -> int:
    """Return the DCJ-indel distance under a matching. `joins` has the target's adjacencies."""
    renamed = [
        ([2 * matching.get(end >> 1, end >> 1) + (end & 1) for end in row], circular)
        for row, circular in source
    ]
    shared = set(matching.values())
    lone = sum(
        circular and shared.isdisjoint(end >> 1 for end in row)
        for row, circular in [*renamed, *target]
    )
    return completions.indel_distance(completions.partners_of(renamed), joins) + lone
