"""Where ancestors have the blocks that some leaves lack."""

from itertools import compress, count
from operator import ne
from random import Random
from time import monotonic

from gsgraph.genomes.ancestry.adjacencies import (
    ABSENT,
    Adjacencies,
    common_blocks,
    complete_from,
    fill_between,
    insert_beside,
    restrict_to,
)
from gsgraph.genomes.ancestry.costs import DcjCosts
from gsgraph.genomes.ancestry.parsimony import Labelling
from gsgraph.genomes.ancestry.trees import Tree

GUIDES = 6  # leaves to either side
REPLACING_WORK = 1_000_000


def fill_leaves(leaves: dict[int, Adjacencies]) -> dict[int, Adjacencies]:
    """Give each leaf the blocks that it lacks, where the leaves around it have them."""
    genomes = list(leaves.values())

    def guides(place: int) -> list[Adjacencies]:
        near = range(max(place - GUIDES, 0), min(place + GUIDES, len(genomes)))
        return [genomes[other] for other in sorted(near, key=lambda x: abs(x - place))[1:]]

    for _ in range(2):
        genomes = [fill_between(genome, guides(place)) for place, genome in enumerate(genomes)]
    return dict(zip(leaves, genomes, strict=True))


def carry_outwards(tree: Tree, genomes: Labelling, random: Random) -> Labelling:
    """Leave in place each block that no further leaf has, going outwards from some node.

    That adds no step, and may save some.
    """
    for node, before in (way := [(random.choice(tree.inner), -1)]):
        way += ((other, node) for other in tree.neighbours(node) if other != before)
    further, genomes = {leaf: genomes[leaf] for leaf in tree.leaves}, genomes.copy()
    for node, before in reversed(way):
        further[before] = tuple(map(max, further[node], further.get(before, further[node])))
    for node, before in way[1:]:
        if tree.children[node]:
            own = restrict_to(genomes[node], further[node])
            genomes[node] = complete_from(own, genomes[before], random)
    return genomes


def move_in_all_ancestors(
    tree: Tree, genomes: Labelling, costs: DcjCosts, random: Random, deadline: float
) -> Labelling:
    """Try to move a block to its place in a leaf, in all ancestors at once.

    No median does that, since each ancestor agrees with its neighbours.
    """

    def total(genomes: Labelling) -> int:
        pairs = (
            (genomes[parent], genomes[node]) for node, parent in enumerate(tree.parents[1:], 1)
        )
        return sum(costs.guess(restrict_to(a, b), b) for a, b in pairs if a != b)

    core = common_blocks(genomes[leaf] for leaf in tree.leaves)
    least, work = total(genomes), REPLACING_WORK
    for leaf in random.sample(tree.leaves, len(tree.leaves)):
        own = genomes[leaf]
        cuts = compress(count(), map(ne, restrict_to(genomes[tree.parents[leaf]], own), own))
        for block in sorted({end // 2 for end in cuts if core[end] == ABSENT}):
            if (work := work - len(own) * len(genomes)) < 0 or monotonic() > deadline:
                return genomes
            others = (0, 0) * block + (ABSENT, ABSENT) + (0, 0) * (len(own) // 2 - block - 1)
            side = 2 * block + random.randrange(2)
            end = complete_from(own, restrict_to(genomes[tree.parents[leaf]], others), random)[side]
            if end // 2 != block:
                ancestors = {genomes[node] for node in tree.inner}
                moved = {x: insert_beside(restrict_to(x, others), side, end) for x in ancestors}
                tried = [moved[x] if tree.children[node] else x for node, x in enumerate(genomes)]
                if (score := total(tried)) <= least:
                    genomes, least = tried, score
    return genomes
