"""Where ancestors have the blocks that some leaves lack."""

from itertools import compress, count
from operator import ne
from random import Random
from time import monotonic

from gsgraph.genomes.ancestry.adjacencies import (
    ABSENT,
    Joins,
    beside,
    completed,
    core_of,
    cut_like,
    filled,
)
from gsgraph.genomes.ancestry.costs import Costs
from gsgraph.genomes.ancestry.parsimony import Labelling
from gsgraph.genomes.ancestry.trees import Tree

GUIDES = 6  # leaves to either side
REPLACING_WORK = 1_000_000


def filled_in(leaves: dict[int, Joins]) -> dict[int, Joins]:
    """Each leaf, with what the leaves around it say of the blocks that it lacks."""
    genomes = list(leaves.values())

    def guides(place: int) -> list[Joins]:
        near = range(max(place - GUIDES, 0), min(place + GUIDES, len(genomes)))
        return [genomes[other] for other in sorted(near, key=lambda x: abs(x - place))[1:]]

    for _ in range(2):
        genomes = [filled(genome, guides(place)) for place, genome in enumerate(genomes)]
    return dict(zip(leaves, genomes, strict=True))


def carried_outwards(tree: Tree, genomes: Labelling, random: Random) -> Labelling:
    """Outwards from some node, each block that no further leaf has stays where it was before.

    That adds no step, and may save some.
    """
    for node, before in (way := [(random.choice(tree.inner), -1)]):
        way += ((other, node) for other in tree.neighbours(node) if other != before)
    further, genomes = {leaf: genomes[leaf] for leaf in tree.leaves}, genomes.copy()
    for node, before in reversed(way):
        further[before] = tuple(map(max, further[node], further.get(before, further[node])))
    for node, before in way[1:]:
        if tree.children[node]:
            own = cut_like(genomes[node], further[node])
            genomes[node] = completed(own, genomes[before], random)
    return genomes


def moved_everywhere(
    tree: Tree, genomes: Labelling, costs: Costs, random: Random, deadline: float
) -> Labelling:
    """Try to move a block to its place in a leaf, in all ancestors at once.

    No median does that, since each ancestor agrees with its neighbours.
    """

    def total(genomes: Labelling) -> int:
        pairs = (
            (genomes[parent], genomes[node]) for node, parent in enumerate(tree.parents[1:], 1)
        )
        return sum(costs.guess(cut_like(a, b), b) for a, b in pairs if a != b)

    core = core_of(genomes[leaf] for leaf in tree.leaves)
    least, work = total(genomes), REPLACING_WORK
    for leaf in random.sample(tree.leaves, len(tree.leaves)):
        own = genomes[leaf]
        cuts = compress(count(), map(ne, cut_like(genomes[tree.parents[leaf]], own), own))
        for block in sorted({end // 2 for end in cuts if core[end] == ABSENT}):
            if (work := work - len(own) * len(genomes)) < 0 or monotonic() > deadline:
                return genomes
            others = (0, 0) * block + (ABSENT, ABSENT) + (0, 0) * (len(own) // 2 - block - 1)
            side = 2 * block + random.randrange(2)
            end = completed(own, cut_like(genomes[tree.parents[leaf]], others), random)[side]
            if end // 2 != block:
                ancestors = {genomes[node] for node in tree.inner}
                moved = {x: beside(cut_like(x, others), side, end) for x in ancestors}
                tried = [moved[x] if tree.children[node] else x for node, x in enumerate(genomes)]
                if (found := total(tried)) <= least:
                    genomes, least = tried, found
    return genomes
