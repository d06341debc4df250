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
        """Return whether a genome is viable, and has no more circles than an ancestor may."""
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

        candidates = own.copy()

        def with_those_of(node: int, others: Iterable[int]) -> list[int]:
            """Add to a node's own genomes the candidates of some others, which take turns."""
            turns = zip_longest(*(candidates[other] for other in others))
            borrowed = (x for turn in turns for x in turn if x is not None)
            most = max(near, len(own[node]) + near // 2)
            return list(dict.fromkeys(chain(own[node], borrowed)))[:most]

        for node in reversed(tree.inner):  # up from the leaves, and then down from the root
            candidates[node] = with_those_of(node, tree.children[node])[:near]
        for node in tree.inner:
            candidates[node] = with_those_of(node, tree.neighbours(node))
        return [
            [self._number(self.leaves[x])] if x in self.leaves else row
            for x, row in enumerate(candidates)
        ]

    def _sankoff(
        self, candidates: list[list[int]], known: dict[tuple[int, int], int], *, ties: bool
    ) -> tuple[list[int], int, list[list[tuple[int, int]]]]:
        """Run Sankoff's algorithm. Among ties, put each change as far from the root as can be.

        Return a genome for each node, the score, and if `ties` are wanted, for each branch every
        pair of genomes that it has in a most parsimonious solution.
        """
        tree = self.tree
        below, via = self._subtree_costs(candidates, known)
        score = min(below[ROOT])
        # These two hold positions among each node's candidates.
        optimal = [_positions_of_least(below[ROOT])]
        largest = max(tree.children[ROOT], key=tree.sizes.__getitem__)
        chosen = [max(optimal[ROOT], key=lambda i: _nearness(via[largest][i], below[largest]))]
        tied_pairs: list[list[tuple[int, int]]] = [[] for _ in candidates]
        for node, parent in enumerate(tree.parents[1:], 1):
            wanted = optimal[parent] if ties else [chosen[parent]]
            best_under = {i: _positions_of_least(via[node][i]) for i in wanted}
            chosen.append(max(best_under[chosen[parent]], key=below[node].__getitem__))
            optimal.append(sorted(set(chain(*best_under.values()))))
            if ties:
                above, own = candidates[parent], candidates[node]
                tied_pairs[node] = [(above[i], own[j]) for i in wanted for j in best_under[i]]
        return [row[i] for row, i in zip(candidates, chosen, strict=True)], score, tied_pairs

    def _subtree_costs(
        self, candidates: list[list[int]], known: dict[tuple[int, int], int]
    ) -> tuple[list[list[int]], list[list[list[int]]]]:
        """Go from the leaves up, and return two tables.

        below[node][j] is the least cost of the subtree if the node takes its candidate j.
        via[node][i][j] adds the branch above it, if the parent takes its candidate i.
        """
        guess = self._guess
        below = [
            [0 if node in self.leaves or self.is_allowed(self._genomes[x]) else BARRED for x in row]
            for node, row in enumerate(candidates)
        ]
        via: list[list[list[int]]] = [[] for _ in candidates]
        for node in range(len(candidates) - 1, ROOT, -1):
            parent = self.tree.parents[node]
            for i, above in enumerate(candidates[parent]):
                steps = [known.get((above, own)) or guess(above, own) for own in candidates[node]]
                totals = list(map(add, steps, below[node]))
                via[node].append(totals)
                below[parent][i] += min(totals)
        return below, via


def _positions_of_least(totals: Sequence[int]) -> list[int]:
    least = min(totals)
    return [place for place, total in enumerate(totals) if total == least]


def _nearness(totals: list[int], below: list[int]) -> int:
    """Return minus the fewest steps that the branch to a child takes in a best solution."""
    return max(below[j] - totals[j] for j in _positions_of_least(totals))
