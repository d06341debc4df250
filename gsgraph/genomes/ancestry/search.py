"""The search for the most parsimonious ancestors on a tree.

Each attempt replaces ancestors by medians of their neighbours. The genomes that turn up are pooled,
and dynamic programming over the tree chooses the best of those near each node, all at once.
"""

import math
from functools import partial
from itertools import count
from random import Random
from time import monotonic

from gsgraph.core.budget import Progress
from gsgraph.core.errors import LimitReached
from gsgraph.core.workers import WorkerPool
from gsgraph.genomes.ancestry import missing_genes
from gsgraph.genomes.ancestry.adjacencies import (
    ABSENT,
    Adjacencies,
    common_blocks,
    complete_from,
    fill_between,
)
from gsgraph.genomes.ancestry.bounds import lower_bound, median_of_three_leaves
from gsgraph.genomes.ancestry.medians import Shape, median
from gsgraph.genomes.ancestry.parsimony import BARRED, Labelling, ParsimonySolver, Reconstruction
from gsgraph.genomes.ancestry.trees import ROOT

ATTEMPTS = 4  # in a round
PATIENCE, ROUNDS = 2, 8  # without a time limit: rounds in a row that gain nothing, and in all
SWEEPS = 3  # in an attempt
NEAR, POOLED = 10, 24  # genomes among which a node chooses: in an attempt, and after a round
MEDIAN_WORK = 1_500
GUIDED_BY_OTHERS = 0.7  # how often a leaf takes what it lacks from neighbours, and not its parent


def best_ancestors(
    solver: ParsimonySolver, seed: int, deadline: float, jobs: int | None, progress: Progress | None
) -> tuple[Reconstruction, int]:
    """Return the most parsimonious solution that is found, and a lower bound on the score."""
    random = Random(seed)
    exact = median_of_three_leaves(solver, random, deadline)
    bound = max(exact.least, lower_bound(solver.tree, solver.leaves, solver.costs))
    pool = [[exact.genome] if exact.genome else [] for _ in solver.tree.parents]
    best, idle, seconds = None, 0, 0.0
    with WorkerPool(LocalSearch(solver, seed, deadline), jobs) as workers:
        for number in count(1):
            # Without a time limit, the attempts must not depend on the number of cores.
            size = ATTEMPTS if number <= ROUNDS else max(ATTEMPTS, 2 * workers.size)
            # Every second attempt goes on from the best solution, and the others start afresh.
            tasks = [((number, i), best.genomes if best and i % 2 else None) for i in range(size)]
            began = monotonic()
            run = partial(workers.map_tasks, seconds=seconds) if best else workers.map_adaptively
            for attempt in run(LocalSearch.attempt, tasks):
                for genomes, genome in zip(pool, attempt, strict=True):
                    genomes.append(genome)
            seconds += monotonic() - began
            before, best = best, solver.choose(pool, POOLED, random, sure=True)
            idle = idle + 1 if before and best.score >= before.score else 0
            pool = [_genomes_to_keep(best, node, own) for node, own in enumerate(pool)]
            if progress:
                progress(f"Round {number:,}: {best.score:,} steps, and at least {bound:,}")
            settled = deadline == math.inf and (idle >= PATIENCE or number >= ROUNDS)
            if settled or monotonic() > deadline or (idle and best.score <= bound):
                break
    assert best
    if best.score >= BARRED:
        raise LimitReached(
            "no ancestor was found that is allowed; a longer --time-limit may find one"
        )
    return best, bound


def _genomes_to_keep(
    best: Reconstruction, node: int, pooled: list[Adjacencies]
) -> list[Adjacencies]:
    """Return a node's chosen genome, those that tie with it, and the latest others."""
    return list(dict.fromkeys([best.genomes[node], *best.tied_genomes(node), *pooled[::-1]]))[
        : POOLED // 2
    ]


class LocalSearch:
    def __init__(self, solver: ParsimonySolver, seed: int, deadline: float) -> None:
        self._solver, self._seed, self._deadline = solver, seed, deadline
        self._tree, self._costs = solver.tree, solver.costs
        self._filled = missing_genes.fill_leaves(solver.leaves)
        self._some_lack = ABSENT in common_blocks(solver.leaves.values())

    def attempt(self, task: tuple[object, Labelling | None]) -> Labelling:
        """Improve a solution, or one made from nearby leaves, by a few sweeps over the tree."""
        name, start = task
        tree, random = self._tree, Random(f"{self._seed} {name}")
        genomes = list(start or self._from_leaves(random))
        for sweep in range(SWEEPS):
            pool = [[genome] for genome in genomes]
            if self._some_lack and sweep == 1:
                genomes = missing_genes.move_in_all_ancestors(
                    tree, genomes, self._costs, random, self._deadline
                )
            if self._some_lack:
                genomes = missing_genes.carry_outwards(tree, genomes, random)
            for node in random.sample(tree.inner, len(tree.inner)):
                if monotonic() > self._deadline:
                    break
                steps = partial(self._steps_around, node, genomes)
                tried = sorted(self._proposals(node, genomes, random), key=steps)
                pool[node][:0] = [*tried[:3], genomes[node]]
                genomes[node] = min(pool[node], key=steps)
            genomes = self._solver.choose(pool, NEAR, random, sure=False).genomes
        return genomes

    def _from_leaves(self, random: Random) -> Labelling:
        """Give each ancestor the genome of a random leaf below it, with all blocks."""
        tree = self._tree
        genomes = [self._filled.get(node, ()) for node in range(len(tree.parents))]
        for node in reversed(tree.inner):
            genomes[node] = genomes[random.choice(tree.children[node])]
        for leaf in random.sample(tree.leaves, len(tree.leaves)):
            genomes[ROOT] = complete_from(
                fill_between(genomes[ROOT], [genomes[leaf]]), genomes[leaf], random
            )
        for node in tree.inner[1:]:
            genomes[node] = complete_from(genomes[node], genomes[tree.parents[node]], random)
        return [self._solver.leaves.get(node, genome) for node, genome in enumerate(genomes)]

    def _neighbours(self, node: int) -> list[int]:
        """Return a node's neighbours. For undirected steps, a root of two children is skipped."""
        tree = self._tree
        if (
            tree.parents[node] == ROOT
            and len(tree.children[ROOT]) == 2
            and not self._costs.directed
        ):
            return [sum(tree.children[ROOT]) - node, *tree.children[node]]
        return tree.neighbours(node)

    def _steps_around(self, node: int, genomes: Labelling, genome: Adjacencies) -> int:
        """Return the steps on the branches of a node, if it had this genome."""
        steps = 0 if self._solver.is_allowed(genome) else BARRED
        for other in self._neighbours(node):
            if other == self._tree.parents[node]:
                steps += self._solver.guess(genomes[other], genome)
            else:
                steps += self._solver.guess(genome, genomes[other])
        return steps

    def _proposals(self, node: int, genomes: Labelling, random: Random) -> list[Adjacencies]:
        """Return genomes to try at a node: a median, its neighbours, and steps towards them."""
        now = guide = genomes[node]
        around = [genomes[other] for other in self._neighbours(node)]
        if random.random() < GUIDED_BY_OTHERS:
            for genome in random.sample(around, len(around)):
                guide = complete_from(genome, guide, random)
        around = [complete_from(genome, guide, random) for genome in around]
        distinct = list(dict.fromkeys(around))
        proposals = distinct.copy()
        if len(distinct) > 2 or not self._solver.is_allowed(now):
            three = random.sample(around if len(around) > 2 else around * 2, 3)
            proposals[:0] = filter(None, [self._median(three, random)])
        if len(distinct) > 1:
            proposals += (
                genome for other in distinct for genome in self._costs.towards(now, other)
            )
        return list(dict.fromkeys(proposals))

    def _median(self, three: list[Adjacencies], random: Random) -> Adjacencies | None:
        """Return an allowed median. Each further constraint is added only if it is needed."""
        for shape, allowed, work in [
            (Shape(telomeres=self._solver.shape.telomeres), None, MEDIAN_WORK),
            (self._solver.shape, None, MEDIAN_WORK),
            (self._solver.shape, self._solver.is_allowed, 20 * MEDIAN_WORK),
        ]:
            best = median(three, shape, random, work, allowed=allowed).genome
            if best and self._solver.is_allowed(best):
                return best
        return None
