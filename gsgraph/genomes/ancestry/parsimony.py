"""Small parsimony: the best choice among some genomes for all nodes at once."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, compress, count, zip_longest
from operator import add, ne
from random import Random
from typing import NamedTuple

from gsgraph.genomes.ancestry.adjacencies import (
    Adjacencies,
    chromosomes,
    complete_from,
    restrict_to,
)
from gsgraph.genomes.ancestry.costs import DcjCosts
from gsgraph.genomes.ancestry.medians import Shape
from gsgraph.genomes.ancestry.trees import ROOT, Tree

BARRED = 10**6  # the cost of an ancestor that is not allowed

Labelling = list[Adjacencies]
"""A genome for each node."""


class Reconstruction(NamedTuple):
    """A genome for each node, its parsimony score, and the solutions that tie with it."""

    genomes: Labelling
    score: int
    ties: list[list[tuple[Adjacencies, Adjacencies]]]
    """For each node but the root, its parent and itself in all solutions that are as good."""

    def tied_genomes(self, node: int) -> list[Adjacencies]:
        """Return the genomes that a node has in all equally parsimonious solutions."""
        if node == ROOT:  # it is the parent on the branch to its first child
            return list(dict.fromkeys(parent for parent, _ in self.ties[ROOT + 1]))
        return list(dict.fromkeys(genome for _, genome in self.ties[node]))

    def doubtful(self, node: int) -> set[int]:
        """Return the extremities at which those solutions differ on the branch to a node."""
        sides = ([restrict_to(a, b) for a, b in self.ties[node]], [b for _, b in self.ties[node]])
        return {
            end
            for side in sides
            for other in side[1:]
            for end in compress(count(), map(ne, side[0], other))
        }


class ParsimonySolver:
    """Chooses ancestors, and caches costs. It numbers genomes, which are slow to hash."""

    def __init__(
        self,
        tree: Tree,
        leaves: dict[int, Adjacencies],
        costs: DcjCosts,
        shape: Shape,
        viable: Callable[[Adjacencies], bool] | None,
    ) -> None:
        self.tree, self.leaves, self.costs, self.shape = tree, leaves, costs, shape
        self._viable = viable
        self._numbers: dict[Adjacencies, int] = {}
        self._genomes: list[Adjacencies] = []
        self._allowed: dict[int, bool] = {}
        self._guesses: dict[tuple[int, int], int] = {}
        self._sure: dict[tuple[int, int], int] = {}

    def __reduce__(self) -> tuple[type["ParsimonySolver"], tuple[object, ...]]:
        return ParsimonySolver, (self.tree, self.leaves, self.costs, self.shape, self._viable)

    def _number(self, genome: Adjacencies) -> int:
        if (number := self._numbers.setdefault(genome, len(self._genomes))) == len(self._genomes):
            self._genomes.append(genome)
        return number

    def _pair(self, parent: int, child: int) -> tuple[Adjacencies, Adjacencies]:
        return restrict_to(self._genomes[parent], self._genomes[child]), self._genomes[child]

    def _guess(self, parent: int, child: int) -> int:
        if (steps := self._guesses.get((parent, child))) is None:
            steps = 0 if parent == child else self.costs.guess(*self._pair(parent, child))
            self._guesses[parent, child] = steps
        return steps

    def guess(self, parent: Adjacencies, child: Adjacencies) -> int:
        return self._guess(self._number(parent), self._number(child))

    def is_allowed(self, genome: Adjacencies) -> bool:
        if (number := self._number(genome)) not in self._allowed:
            circles = sum(circular for _, circular in chromosomes(genome))
            self._allowed[number] = circles <= self.shape.circles and (
                not self._viable or self._viable(genome)
            )
        return self._allowed[number]

    def choose(
        self, pool: list[list[Adjacencies]], near: int, random: Random, *, sure: bool
    ) -> Reconstruction:
        """Choose from the pool. With `sure`, check the guessed costs of all best solutions."""
        known = self._sure if sure else {}
        candidates = self._candidates(pool, near, random)
        while True:
            chosen, score, ties = self._sankoff(candidates, known, ties=sure)
            unsure = {
                pair
                for pairs in ties
                for pair in pairs
                if pair not in known and self.costs.is_guessed
            }
            known |= {pair: self.costs.steps(*self._pair(*pair)) for pair in unsure}
            if all(known[pair] == self._guess(*pair) for pair in unsure):
                break
        genomes = self._genomes
        return Reconstruction(
            [genomes[x] for x in chosen],
            score,
            [[(genomes[a], genomes[b]) for a, b in x] for x in ties],
        )

    def _candidates(
        self, pool: list[list[Adjacencies]], near: int, random: Random
    ) -> list[list[int]]:
        """Return for each node its own genomes, and those of the nearest other nodes."""
        tree = self.tree
        own = [list(dict.fromkeys(map(self._number, genomes))) for genomes in pool]
        for leaf, genome in self.leaves.items():
            own[leaf] = [self._number(complete_from(genome, pool[tree.parents[leaf]][0], random))]

        def merge(first: list[int], others: Iterable[list[int]]) -> list[int]:
            in_turn = (x for row in zip_longest(*others) for x in row if x is not None)
            return list(dict.fromkeys(chain(first, in_turn)))[: max(near, len(first) + near // 2)]

        candidates = own.copy()
        for node in reversed(tree.inner):
            candidates[node] = merge(
                own[node], (candidates[child] for child in tree.children[node])
            )[:near]
        for node in tree.inner:
            candidates[node] = merge(
                own[node], (candidates[other] for other in tree.neighbours(node))
            )
        return [
            [self._number(self.leaves[x])] if x in self.leaves else row
            for x, row in enumerate(candidates)
        ]

    def _sankoff(
        self, candidates: list[list[int]], known: dict[tuple[int, int], int], *, ties: bool
    ) -> tuple[list[int], int, list[list[tuple[int, int]]]]:
        """Run Sankoff's algorithm. Among ties, put each change as far from the root as can be."""
        tree, guess = self.tree, self._guess
        below = [
            [0 if node in self.leaves or self.is_allowed(self._genomes[x]) else BARRED for x in row]
            for node, row in enumerate(candidates)
        ]
        tables: list[list[list[int]]] = [[] for _ in candidates]
        for node in range(len(candidates) - 1, ROOT, -1):
            parent, row = tree.parents[node], candidates[node]
            for i, above in enumerate(candidates[parent]):
                steps = [known.get((above, x)) or guess(above, x) for x in row]
                tables[node].append(totals := list(map(add, steps, below[node])))
                below[parent][i] += min(totals)
        score = min(below[ROOT])
        optimal = [[i for i, total in enumerate(below[ROOT]) if total == score]]
        largest = max(tree.children[ROOT], key=tree.sizes.__getitem__)
        places = [max(optimal[ROOT], key=lambda i: _nearness(tables[largest][i], below[largest]))]
        pairs: list[list[tuple[int, int]]] = [[]]
        for node, parent in enumerate(tree.parents[1:], 1):
            best = {
                i: _positions_of_least(tables[node][i])
                for i in (optimal[parent] if ties else [places[parent]])
            }
            places.append(max(best[places[parent]], key=below[node].__getitem__))
            optimal.append(sorted(set(chain(*best.values()))))
            pairs.append(
                [
                    (candidates[parent][i], candidates[node][j])
                    for i in best
                    for j in best[i]
                    if ties
                ]
            )
        return [row[place] for row, place in zip(candidates, places, strict=True)], score, pairs


def _positions_of_least(totals: Sequence[int]) -> list[int]:
    least = min(totals)
    return [place for place, total in enumerate(totals) if total == least]


def _nearness(totals: list[int], below: list[int]) -> int:
    """Return minus the fewest steps that the branch to a child takes in a best solution."""
    return max(below[j] - totals[j] for j in _positions_of_least(totals))
