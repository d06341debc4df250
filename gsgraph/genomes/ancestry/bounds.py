"""Lower bounds on the parsimony score of a tree."""

import math
from collections import Counter
from functools import cache
from itertools import chain, product
from random import Random
from time import monotonic

from gsgraph.genomes.ancestry.adjacencies import ABSENT, Adjacencies, common_blocks, restrict_to
from gsgraph.genomes.ancestry.costs import DcjCosts
from gsgraph.genomes.ancestry.medians import Median, Shape, median
from gsgraph.genomes.ancestry.parsimony import ParsimonySolver
from gsgraph.genomes.ancestry.trees import ROOT, Tree

WALKS = 4  # that are kept for each clade
PROOF_WORK = 1_500_000


def lower_bound(tree: Tree, leaves: dict[int, Adjacencies], costs: DcjCosts) -> int:
    """Return a number of steps that no choice of ancestors can beat."""
    return max((_longest_tour(tree, leaves, costs) + 1) // 2, _fitch_score(tree, leaves))


def _longest_tour(tree: Tree, leaves: dict[int, Adjacencies], costs: DcjCosts) -> int:
    """Return the length of a long tour of the leaves, which takes each branch twice.

    The children of a node may be met in any order. The longest tours of each clade are kept, by
    their first and last leaf.
    """
    distinct = list(dict.fromkeys(leaves.values()))
    numbers = {genome: number for number, genome in enumerate(distinct)}

    @cache
    def apart(a: int, b: int) -> int:
        shared = restrict_to(distinct[a], distinct[b]), restrict_to(distinct[b], distinct[a])
        return 0 if shared[0] == shared[1] else costs.between_leaves(*shared)

    walks = {leaf: {(numbers[genome], numbers[genome]): 0} for leaf, genome in leaves.items()}
    for node in reversed(tree.inner):
        walks[node], *others = map(walks.pop, tree.children[node])
        for other in others:
            longer: Counter[tuple[int, int]] = Counter()
            for (ours, steps), (theirs, more) in product(walks[node].items(), other.items()):
                for (first, a), (b, last) in product([ours, ours[::-1]], [theirs, theirs[::-1]]):
                    ends = min(first, last), max(first, last)
                    longer[ends] = max(longer[ends], steps + more + apart(min(a, b), max(a, b)))
            walks[node] = dict(longer.most_common(WALKS))
    return max(steps + apart(*ends) for ends, steps in walks[ROOT].items())


def _fitch_score(tree: Tree, leaves: dict[int, Adjacencies]) -> int:
    """Count changes as Fitch and Hartigan do, with each order of the core genes as a state."""
    core, changes = common_blocks(leaves.values()), 0
    states = {leaf: {restrict_to(genome, core)} for leaf, genome in leaves.items()}
    for node in reversed(tree.inner):
        votes = Counter(chain(*map(states.pop, tree.children[node])))
        most = max(votes.values())
        states[node] = {state for state in votes if votes[state] == most}
        changes += len(tree.children[node]) - most
    return changes


def median_of_three_leaves(chooser: ParsimonySolver, random: Random, deadline: float) -> Median:
    """Return the best allowed median of three whole leaves, and the bound it proves."""
    three = list(chooser.leaves.values())
    if len(three) != 3 or chooser.costs.directed or ABSENT in common_blocks(three):
        return Median(None, 0)
    work = PROOF_WORK if deadline == math.inf else math.inf
    halfway = (monotonic() + deadline) / 2
    free = median(three, Shape(), random, work, deadline=halfway)
    if free.genome and chooser.is_allowed(free.genome):
        return free
    later = (halfway + deadline) / 2
    allowed = median(three, chooser.shape, random, work, allowed=chooser.is_allowed, deadline=later)
    # To part two ends that all three join costs a step to each.
    return Median(allowed.genome, max(free.least, min(allowed.least, free.least + 3)))
