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

    def score_of(labelling: Labelling) -> int:
        parents = (labelling[parent] for parent in tree.parents[1:])
        branches = zip(parents, labelling[1:], strict=True)
        return sum(costs.guess(restrict_to(a, b), b) for a, b in branches if a != b)

    core = common_blocks(genomes[leaf] for leaf in tree.leaves)
    least, work_left = score_of(genomes), REPLACING_WORK
    for leaf in random.sample(tree.leaves, len(tree.leaves)):
        own, parent = genomes[leaf], tree.parents[leaf]
        breakpoints = compress(count(), map(ne, restrict_to(genomes[parent], own), own))
        for block in sorted({end // 2 for end in breakpoints if core[end] == ABSENT}):
            work_left -= len(own) * len(genomes)
            if work_left < 0 or monotonic() > deadline:
                return genomes
            moved = _move_as_in_leaf(tree, genomes, leaf, block, random)
            if moved and (score := score_of(moved)) <= least:
                genomes, least = moved, score
    return genomes


def _move_as_in_leaf(
    tree: Tree, genomes: Labelling, leaf: int, block: int, random: Random
) -> Labelling | None:
    """Give one end of a block, in every ancestor, the neighbour that it has in a leaf."""
    blocks = len(genomes[leaf]) // 2
    all_others = (0, 0) * block + (ABSENT, ABSENT) + (0, 0) * (blocks - block - 1)
    end = 2 * block + random.randrange(2)
    parent = restrict_to(genomes[tree.parents[leaf]], all_others)
    neighbour = complete_from(genomes[leaf], parent, random)[end]
    if neighbour // 2 == block:
        return None
    ancestors = {genomes[node] for node in tree.inner}
    moved = {x: insert_beside(restrict_to(x, all_others), end, neighbour) for x in ancestors}
    return [moved[x] if tree.children[node] else x for node, x in enumerate(genomes)]
