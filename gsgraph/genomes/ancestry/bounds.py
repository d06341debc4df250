"""What no choice of ancestors can beat."""

import math
from collections import Counter
from functools import cache
from itertools import chain, product
from random import Random
from time import monotonic

from gsgraph.genomes.ancestry.adjacencies import ABSENT, Joins, core_of, cut_like
from gsgraph.genomes.ancestry.costs import Costs
from gsgraph.genomes.ancestry.medians import Median, Shape, median
from gsgraph.genomes.ancestry.parsimony import Chooser
from gsgraph.genomes.ancestry.trees import ROOT, Tree

WALKS = 4  # that are kept for each clade
PROOF_WORK = 1_500_000


def lower_bound(tree: Tree, leaves: dict[int, Joins], costs: Costs) -> int:
    return max((_long_walk(tree, leaves, costs) + 1) // 2, _changes_of_order(tree, leaves))


def _long_walk(tree: Tree, leaves: dict[int, Joins], costs: Costs) -> int:
    """A walk around the tree takes each branch twice, in whichever order it meets the children.

    The longest walks through each clade are kept, by their first and last leaf.
    """
    distinct = list(dict.fromkeys(leaves.values()))
    numbers = {genome: number for number, genome in enumerate(distinct)}

    @cache
    def apart(a: int, b: int) -> int:
        shared = cut_like(distinct[a], distinct[b]), cut_like(distinct[b], distinct[a])
        return 0 if shared[0] == shared[1] else costs.apart(*shared)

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


def _changes_of_order(tree: Tree, leaves: dict[int, Joins]) -> int:
    """Fitch and Hartigan's count, with each order of the core genes as a state."""
    core, changes = core_of(leaves.values()), 0
    states = {leaf: {cut_like(genome, core)} for leaf, genome in leaves.items()}
    for node in reversed(tree.inner):
        votes = Counter(chain(*map(states.pop, tree.children[node])))
        most = max(votes.values())
        states[node] = {state for state in votes if votes[state] == most}
        changes += len(tree.children[node]) - most
    return changes


def by_a_median(chooser: Chooser, random: Random, deadline: float) -> Median:
    """For three whole leaves: the best allowed median found, and the bound that it proves."""
    three = list(chooser.leaves.values())
    if len(three) != 3 or chooser.costs.directed or ABSENT in core_of(three):
        return Median(None, 0)
    work = PROOF_WORK if deadline == math.inf else math.inf
    halfway = (monotonic() + deadline) / 2
    free = median(three, Shape(), random, work, deadline=halfway)
    if free.joins and chooser.is_allowed(free.joins):
        return free
    later = (halfway + deadline) / 2
    found = median(three, chooser.shape, random, work, allowed=chooser.is_allowed, deadline=later)
    # To part two ends that all three join costs a step to each.
    return Median(found.joins, max(free.least, min(found.least, free.least + 3)))
