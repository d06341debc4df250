"""The search for the ancestors with the fewest steps on a tree.

Each attempt replaces ancestors by medians of their neighbours. The genomes that turn up are pooled,
and dynamic programming over the tree chooses the best of those near each node, all at once.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, compress, count, product, zip_longest
from operator import add, ne
from random import Random
from time import monotonic
from typing import NamedTuple

from gsgraph.core.budget import Progress
from gsgraph.core.errors import LimitReached
from gsgraph.core.workers import Crew
from gsgraph.genomes.ancestry.costs import Costs
from gsgraph.genomes.ancestry.joins import (
    ABSENT,
    Joins,
    beside,
    chromosomes,
    completed,
    cut_like,
    filled,
)
from gsgraph.genomes.ancestry.medians import Shape, median
from gsgraph.genomes.ancestry.trees import ROOT, Tree

ATTEMPTS = 4  # in a round
PATIENCE, ROUNDS = 2, 8  # without a time limit: rounds in a row that gain nothing, and in all
SWEEPS = 3  # in an attempt
NEAR, POOLED = 10, 24  # genomes among which a node chooses: in an attempt, and after a round
MEDIAN_WORK, PROOF_WORK = 1_500, 1_500_000
REPLACING_WORK = 1_000_000
WALKS = 4  # through a clade, that are kept for the lower bound
GUIDES = 6  # leaves to either side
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
        for sweep in range(SWEEPS):
            pool = [[genome] for genome in genomes]
            genomes = self._following(
                self._replacing(genomes, random) if sweep == 1 else genomes, random
            )
            for node in random.sample(self.tree.inner, len(self.tree.inner)):
                if monotonic() > self.deadline:
                    break
                tried = sorted(
                    self._proposals(node, genomes, random),
                    key=lambda x: self._around(node, x, genomes),
                )
                pool[node][:0] = [*tried[:3], genomes[node]]
                genomes[node] = min(pool[node], key=lambda x: self._around(node, x, genomes))
            genomes = self.choose(pool, NEAR, random, sure=False).genomes
        return genomes

    def _from_leaves(self, random: Random) -> Labelling:
        tree = self.tree
        genomes = [self._filled.get(node, ()) for node in range(len(tree.parents))]
        for node in reversed(tree.inner):
            genomes[node] = genomes[random.choice(tree.children[node])]
        for leaf in random.sample(tree.leaves, len(tree.leaves)):
            genomes[ROOT] = completed(filled(genomes[ROOT], [genomes[leaf]]), genomes[leaf], random)
        for node in tree.inner[1:]:
            genomes[node] = completed(genomes[node], genomes[tree.parents[node]], random)
        return [self.leaves.get(node, genome) for node, genome in enumerate(genomes)]

    @cached_property
    def _filled(self) -> dict[int, Joins]:
        """Each leaf, with what the leaves around it say of the blocks that it lacks."""
        leaves = list(self.leaves.values())
        for _ in range(2):
            near = (
                sorted(
                    range(max(i - GUIDES, 0), min(i + GUIDES, len(leaves))),
                    key=lambda j: abs(j - i),
                )
                for i in range(len(leaves))
            )
            leaves = [filled(leaves[own], [leaves[j] for j in others]) for own, *others in near]
        return dict(zip(self.leaves, leaves, strict=True))

    def _following(self, genomes: Labelling, random: Random) -> Labelling:
        """Outwards from some node, each block that no further leaf has goes where it was before.
        That adds no step, and may save some."""
        if ABSENT not in self._core:
            return genomes.copy()
        for node, before in (way := [(random.choice(self.tree.inner), -1)]):
            way += ((other, node) for other in self.tree.neighbours(node) if other != before)
        further, genomes = self.leaves.copy(), genomes.copy()
        for node, before in reversed(way):
            further[before] = tuple(map(max, further[node], further.get(before, further[node])))
        for node, before in way[1:]:
            if node not in self.leaves:
                own = cut_like(genomes[node], further[node])
                genomes[node] = completed(own, genomes[before], random)
        return genomes

    def _replacing(self, genomes: Labelling, random: Random) -> Labelling:
        """Try to move a block that some leaves lack in all ancestors at once, to its place in a
        leaf. No median does that, since each ancestor agrees with its neighbours."""
        tree, core = self.tree, self._core

        def steps(node: int, genomes: Labelling) -> int:
            parent, child = genomes[tree.parents[node]], genomes[node]
            return 0 if parent == child else self.costs.guess(cut_like(parent, child), child)

        def total(genomes: Labelling) -> int:
            return sum(steps(node, genomes) for node in range(1, len(genomes)))

        least, work = total(genomes), REPLACING_WORK if ABSENT in core else 0
        for leaf in random.sample(tree.leaves, len(tree.leaves)) if work else ():
            own = genomes[leaf]
            cuts = compress(count(), map(ne, cut_like(genomes[tree.parents[leaf]], own), own))
            for block in sorted({end // 2 for end in cuts if core[end] == ABSENT}):
                if (work := work - len(own) * len(genomes)) < 0 or monotonic() > self.deadline:
                    return genomes
                without = (0,) * 2 * block + (ABSENT,) * 2 + (0,) * (len(own) - 2 * block - 2)
                guide = completed(own, cut_like(genomes[tree.parents[leaf]], without), random)
                side = 2 * block + random.randrange(2)
                if guide[side] // 2 == block:
                    continue
                moved = {
                    x: beside(cut_like(x, without), side, guide[side])
                    for x in {genomes[node] for node in tree.inner}
                }
                tried = [x if node in self.leaves else moved[x] for node, x in enumerate(genomes)]
                if (found := total(tried)) <= least:
                    genomes, least = tried, found
        return genomes

    @cached_property
    def _core(self) -> Joins:
        """`ABSENT` at the blocks that some leaf lacks."""
        return tuple(map(min, zip(*self.leaves.values(), strict=True)))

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
        around = [genomes[other] for other in self._neighbours(node)]
        guide = now
        for genome in random.sample(around, len(around)) if random.random() < 0.7 else ():
            guide = completed(genome, guide, random)
        around = [completed(genome, guide, random) for genome in around]
        found = distinct = list(dict.fromkeys(around))
        if len(distinct) > 2 or not self.is_allowed(now):
            three = random.sample(around * (1 + (len(around) < 3)), 3)
            best = self._median(three, random)
            found = [*filter(None, [best]), *distinct]
        for other in distinct if len(distinct) > 1 else ():
            found = [*found, *self.costs.towards(now, other)]
        return list(dict.fromkeys(found))

    def _median(self, three: list[Joins], random: Random) -> Joins | None:
        """Each further demand makes it slower to find."""
        for shape, allowed, work in [
            (Shape(telomeres=self.shape.telomeres), None, MEDIAN_WORK),
            (self.shape, None, MEDIAN_WORK),
            (self.shape, self.is_allowed, 20 * MEDIAN_WORK),
        ]:
            best = median(three, shape, random, work, allowed=allowed).joins
            if best and self.is_allowed(best):
                return best
        return None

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

    def lower_bound(self) -> int:
        """A walk around the tree takes each branch twice, in whichever order it meets the children.

        The longest walks through each clade are kept, by their first and last leaf.
        """

        @cache
        def apart(a: int, b: int) -> int:
            one, other = self._genomes[a], self._genomes[b]
            shared = cut_like(one, other), cut_like(other, one)
            return 0 if shared[0] == shared[1] else self.costs.apart(*shared)

        walks: dict[int, dict[tuple[int, ...], int]]
        walks = {leaf: {(self._number(x),) * 2: 0} for leaf, x in self.leaves.items()}
        for node in reversed(self.tree.inner):
            walks[node], *others = map(walks.pop, self.tree.children[node])
            for other in others:
                longer: Counter[tuple[int, ...]] = Counter()
                for (ours, steps), (theirs, more) in product(walks[node].items(), other.items()):
                    for (first, a), (b, last) in product(
                        [ours, ours[::-1]], [theirs, theirs[::-1]]
                    ):
                        ends = min(first, last), max(first, last)
                        longer[ends] = max(longer[ends], steps + more + apart(min(a, b), max(a, b)))
                walks[node] = dict(longer.most_common(WALKS))
        tour = max(steps + apart(*ends) for ends, steps in walks[ROOT].items())
        return max((tour + 1) // 2, self._changes_of_order())

    def _changes_of_order(self) -> int:
        """Fitch and Hartigan's count, with each order of the core genes as a state."""
        states = {
            leaf: {self._number(cut_like(genome, self._core))}
            for leaf, genome in self.leaves.items()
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
    bound = max(bound, search.lower_bound())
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
