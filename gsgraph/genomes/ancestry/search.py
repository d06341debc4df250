"""The search for the ancestors with the fewest steps on a tree.

Each attempt replaces ancestors by medians of their neighbours. The genomes that turn up are pooled,
and dynamic programming over the tree chooses the best of those near each node, all at once.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, count, pairwise, zip_longest
from operator import add, ne
from random import Random
from time import monotonic
from typing import NamedTuple

from gsgraph.core.budget import Progress
from gsgraph.core.errors import LimitReached
from gsgraph.core.workers import Crew
from gsgraph.genomes.ancestry.costs import Costs
from gsgraph.genomes.ancestry.joins import ABSENT, Joins, chromosomes, completed, cut_like
from gsgraph.genomes.ancestry.medians import Shape, median
from gsgraph.genomes.ancestry.trees import ROOT, Tree

ATTEMPTS = 4  # in a round
PATIENCE, ROUNDS = 2, 8  # without a time limit: rounds in a row that gain nothing, and in all
SWEEPS = 3  # in an attempt
NEAR, POOLED = 10, 24  # genomes among which a node chooses: in an attempt, and after a round
MEDIAN_WORK, PROOF_WORK = 1_500, 1_500_000
TOURS = 20
BARRED = 10**6  # the cost of an ancestor that is not allowed

Labelling = list[Joins]
"""A genome for each node."""


class Choice(NamedTuple):
    genomes: Labelling
    score: int
    ties: list[list[tuple[Joins, Joins]]]
    """For each node but the root, its parent and itself in all solutions that are as good."""

    def equals(self, node: int) -> list[Joins]:
        """The genomes that the node has in those solutions."""
        return list(dict.fromkeys(pair[node != ROOT] for pair in self.ties[node or 1]))

    def doubtful(self, node: int) -> set[int]:
        """The ends at which those solutions differ on the branch to the node."""
        sides = ([cut_like(a, b) for a, b in self.ties[node]], [b for _, b in self.ties[node]])
        return {
            end
            for side in sides
            for other in side[1:]
            for end in compress(count(), map(ne, side[0], other))
        }


@dataclass
class Search:
    tree: Tree
    leaves: dict[int, Joins]
    costs: Costs
    shape: Shape
    viable: Callable[[Joins], bool] | None
    seed: int
    deadline: float
    _numbers: dict[Joins, int] = field(default_factory=dict)
    _genomes: list[Joins] = field(default_factory=list)
    _allowed: dict[int, bool] = field(default_factory=dict)
    _guesses: dict[tuple[int, int], int] = field(default_factory=dict)
    _sure: dict[tuple[int, int], int] = field(default_factory=dict)
    """Genomes go by numbers here, since they are slow to hash."""

    def __reduce__(self) -> tuple[type["Search"], tuple[object, ...]]:
        return Search, (
            self.tree,
            self.leaves,
            self.costs,
            self.shape,
            self.viable,
            self.seed,
            self.deadline,
        )

    def _number(self, genome: Joins) -> int:
        if (number := self._numbers.setdefault(genome, len(self._genomes))) == len(self._genomes):
            self._genomes.append(genome)
        return number

    def _pair(self, parent: int, child: int) -> tuple[Joins, Joins]:
        return cut_like(self._genomes[parent], self._genomes[child]), self._genomes[child]

    def _guess(self, parent: int, child: int) -> int:
        if (steps := self._guesses.get((parent, child))) is None:
            steps = 0 if parent == child else self.costs.guess(*self._pair(parent, child))
            self._guesses[parent, child] = steps
        return steps

    def is_allowed(self, genome: Joins) -> bool:
        if (number := self._number(genome)) not in self._allowed:
            circles = sum(circular for _, circular in chromosomes(genome))
            self._allowed[number] = circles <= self.shape.circles and (
                not self.viable or self.viable(genome)
            )
        return self._allowed[number]

    # One attempt.

    def attempt(self, task: tuple[object, Labelling | None]) -> Labelling:
        """From near leaves, or by moves among equally good genomes from a solution."""
        number, start = task
        random = Random(f"{self.seed} {number}")
        genomes = list(start or self._from_leaves(random))
        for _ in range(SWEEPS):
            pool = [[genome] for genome in genomes]
            for node in random.sample(self.tree.inner, len(self.tree.inner)):
                if monotonic() > self.deadline:
                    break
                tried = sorted(
                    self._proposals(node, genomes, random),
                    key=lambda x: self._around(node, x, genomes),
                )
                pool[node] = [*tried[:3], genomes[node]]
                genomes[node] = min(pool[node], key=lambda x: self._around(node, x, genomes))
            genomes = self.choose(pool, NEAR, random, sure=False).genomes
        return genomes

    def _from_leaves(self, random: Random) -> Labelling:
        tree = self.tree
        genomes = [self.leaves.get(node, ()) for node in range(len(tree.parents))]
        for node in reversed(tree.inner):
            first, *others = random.sample(tree.children[node], len(tree.children[node]))
            genomes[node] = genomes[first]
            for other in others:
                genomes[node] = completed(genomes[node], genomes[other], random)
        for node in tree.inner[1:]:
            genomes[node] = completed(genomes[node], genomes[tree.parents[node]], random)
        return genomes

    def _neighbours(self, node: int) -> list[int]:
        """Where steps have no direction, a root with two children is a mere point on a branch."""
        tree = self.tree
        if tree.parents[node] == ROOT and len(tree.children[ROOT]) == 2 and not self.costs.directed:
            return [sum(tree.children[ROOT]) - node, *tree.children[node]]
        return tree.neighbours(node)

    def _around(self, node: int, genome: Joins, genomes: Labelling) -> int:
        """The steps on the branches of a node, if it had that genome."""
        own, steps = self._number(genome), 0 if self.is_allowed(genome) else BARRED
        for other in self._neighbours(node):
            pair = own, self._number(genomes[other])
            steps += self._guess(*(pair[::-1] if other == self.tree.parents[node] else pair))
        return steps

    def _proposals(self, node: int, genomes: Labelling, random: Random) -> list[Joins]:
        now = genomes[node]
        around = [completed(genomes[other], now, random) for other in self._neighbours(node)]
        found = distinct = list(dict.fromkeys(around))
        if len(distinct) > 2 or not self.is_allowed(now):
            three = random.sample(around * (1 + (len(around) < 3)), 3)
            best = median(three, self.shape, random, MEDIAN_WORK).joins
            if self.viable and not (best and self.is_allowed(best)):
                best = median(
                    three, self.shape, random, 20 * MEDIAN_WORK, allowed=self.is_allowed
                ).joins
            found = [*filter(None, [best]), *distinct]
        for other in distinct if len(distinct) > 1 else ():
            found = [*found, *self.costs.towards(now, other)]
        return list(dict.fromkeys(found))

    # The choice among pooled genomes.

    def choose(self, pool: list[list[Joins]], near: int, random: Random, *, sure: bool) -> Choice:
        """If it is to be `sure`, the guessed costs of all best solutions are checked."""
        known = self._sure if sure else {}
        candidates = self._candidates(pool, near, random)
        while True:
            chosen, score, ties = self._best(candidates, known, ties=sure)
            unsure = {
                pair for pairs in ties for pair in pairs if pair not in known and self.costs.guesses
            }
            known |= {pair: self.costs.steps(*self._pair(*pair)) for pair in unsure}
            if all(known[pair] == self._guess(*pair) for pair in unsure):
                break
        genomes = self._genomes
        return Choice(
            [genomes[x] for x in chosen],
            score,
            [[(genomes[a], genomes[b]) for a, b in x] for x in ties],
        )

    def _candidates(self, pool: list[list[Joins]], near: int, random: Random) -> list[list[int]]:
        """For each node its own genomes, and those of the nearest nodes that have others."""
        tree = self.tree
        own = [list(dict.fromkeys(map(self._number, genomes))) for genomes in pool]
        for leaf, genome in self.leaves.items():
            own[leaf] = [self._number(completed(genome, pool[tree.parents[leaf]][0], random))]

        def merged(first: list[int], others: Iterable[list[int]]) -> list[int]:
            in_turn = (x for row in zip_longest(*others) for x in row if x is not None)
            return list(dict.fromkeys(chain(first, in_turn)))[: max(near, len(first) + near // 2)]

        found = own.copy()
        for node in reversed(tree.inner):
            found[node] = merged(own[node], (found[child] for child in tree.children[node]))[:near]
        for node in tree.inner:
            found[node] = merged(own[node], (found[other] for other in tree.neighbours(node)))
        return [
            [self._number(self.leaves[x])] if x in self.leaves else row
            for x, row in enumerate(found)
        ]

    def _best(
        self, candidates: list[list[int]], known: dict[tuple[int, int], int], *, ties: bool
    ) -> tuple[list[int], int, list[list[tuple[int, int]]]]:
        """Sankoff's algorithm. Among equals, a change is put as far from the root as it can be."""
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
        places = [
            max(optimal[ROOT], key=lambda i: self._left_below(tables[largest][i], below[largest]))
        ]
        pairs: list[list[tuple[int, int]]] = [[]]
        for node, parent in enumerate(tree.parents[1:], 1):
            best = {
                i: _least(tables[node][i]) for i in (optimal[parent] if ties else [places[parent]])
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

    @staticmethod
    def _left_below(totals: list[int], below: list[int]) -> int:
        """Minus the fewest steps that the branch to a child can take in a best solution."""
        return max(below[j] - totals[j] for j in _least(totals))

    # What no solution can beat.

    def lower_bound(self, random: Random) -> int:
        """A walk around the tree takes each branch twice, and each branch changes one order."""
        tree, apart = self.tree, dict[tuple[int, int], int]()

        def tour() -> int:
            met, waiting = [], [ROOT]
            while waiting:
                node = waiting.pop()
                waiting += random.sample(tree.children[node], len(tree.children[node]))
                met += [self._number(self.leaves[node])] if node in self.leaves else []
            for a, b in set(pairwise([*met, met[0]])) - apart.keys():
                one, other = self._genomes[a], self._genomes[b]
                shared = cut_like(one, other), cut_like(other, one)
                apart[a, b] = apart[b, a] = (
                    0 if shared[0] == shared[1] else self.costs.apart(*shared)
                )
            return sum(map(apart.__getitem__, pairwise([*met, met[0]])))

        return max((max(tour() for _ in range(TOURS)) + 1) // 2, self._changes_of_order())

    def _changes_of_order(self) -> int:
        """Fitch and Hartigan's count, with each order of the core genes as a state."""
        core = tuple(map(min, zip(*self.leaves.values(), strict=True)))
        states = {
            leaf: {self._number(cut_like(genome, core))} for leaf, genome in self.leaves.items()
        }
        changes = 0
        for node in reversed(self.tree.inner):
            votes = Counter(chain(*map(states.pop, self.tree.children[node])))
            most = max(votes.values())
            states[node] = {state for state in votes if votes[state] == most}
            changes += len(self.tree.children[node]) - most
        return changes

    def exact_median(self, random: Random) -> tuple[list[Joins], int]:
        """For three whole leaves: the medians that were found, and a bound that they may prove."""
        three = list(self.leaves.values())
        if len(three) != 3 or self.costs.directed or any(ABSENT in genome for genome in three):
            return [], 0
        work = PROOF_WORK if self.deadline == math.inf else math.inf
        halfway = (monotonic() + self.deadline) / 2
        free = median(three, Shape(), random, work, deadline=halfway)
        if free.joins and self.is_allowed(free.joins):
            return [free.joins], free.least
        bound = median(
            three,
            self.shape,
            random,
            work,
            allowed=self.is_allowed,
            deadline=(halfway + self.deadline) / 2,
        )
        # To part two ends that all three join costs a step to each.
        return list(filter(None, [bound.joins])), max(free.least, min(bound.least, free.least + 3))


def _least(totals: Sequence[int]) -> list[int]:
    least = min(totals)
    return [place for place, total in enumerate(totals) if total == least]


def best_ancestors(
    search: Search, crew: Crew[Search], progress: Progress | None
) -> tuple[Choice, int]:
    """The best solution that is found, and a lower bound. The same on any number of cores."""
    random, tree = Random(search.seed), search.tree
    medians, bound = search.exact_median(random)
    bound = max(bound, search.lower_bound(random))
    pool = [medians.copy() for _ in tree.parents]
    best, idle, seconds = None, 0, 0.0
    for number in count():
        began, size = monotonic(), ATTEMPTS if number < ROUNDS else max(ATTEMPTS, 2 * crew.size)
        tasks = [((number, i), best.genomes if best and i % 2 else None) for i in range(size)]
        for genomes in (
            crew.each(Search.attempt, tasks, seconds)
            if number
            else crew.as_needed(Search.attempt, tasks)
        ):
            for own, genome in zip(pool, genomes, strict=True):
                own.append(genome)
        seconds += monotonic() - began
        found = search.choose(pool, POOLED, random, sure=True)
        idle, best = idle + 1 if best and found.score >= best.score else 0, found
        pool = [
            list(dict.fromkeys([best.genomes[node], *best.equals(node), *own[::-1]]))[: POOLED // 2]
            for node, own in enumerate(pool)
        ]
        if progress:
            progress(f"Round {number + 1:,}: {best.score:,} steps, and at least {bound:,}")
        settled = idle >= PATIENCE or number + 1 >= ROUNDS
        if (
            monotonic() > search.deadline
            or (best.score <= bound and idle)
            or (settled and search.deadline == math.inf)
        ):
            break
    assert best
    if best.score >= BARRED:
        raise LimitReached(
            "no ancestor was found that is allowed; a longer --time-limit may find one"
        )
    return best, bound
