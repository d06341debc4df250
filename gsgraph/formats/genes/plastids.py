"""The two inverted repeats of a plastid, and the small single-copy region between them."""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence

from gsgraph.formats.genes.naming import Named
from gsgraph.problems.genomes.typed import Chromosome, flipped, name_of

MIRROR_SLACK = 300  # bases by which two annotations of one repeat may differ
LEAST_PAIRS = 4


def unpaired_in_repeats(genes: Sequence[Named], length: int) -> list[Named]:
    """The genes that lie in an inverted repeat, but are annotated in only one of its copies.

    Another record may annotate the other copy, which would look like a move. The two copies of
    a repeated gene mirror each other, so their places have one sum, which gives the axis.
    """
    length = length or int(max((one.gene.place + one.gene.size for one in genes), default=1))
    copies = defaultdict(list)
    for one in genes:
        copies[one.name].append(one)
    pairs = [
        (two[0].gene.place, two[1].gene.place)
        for two in copies.values()
        if len(two) == 2 and two[0].gene.strand != two[1].gene.strand
    ]

    def apart(a: float, b: float) -> float:
        return min((a - b) % length, (b - a) % length)

    mirrored = ([p for p in pairs if apart(sum(p), sum(pair)) < MIRROR_SLACK] for pair in pairs)
    repeats = max(mirrored, key=len, default=[])
    if len(repeats) < LEAST_PAIRS:
        return []
    axis = sum(repeats[0]) / 2
    reach = [apart(place, axis) for place, _ in repeats]
    return [
        one
        for one, *others in copies.values()
        if not others and min(reach) < apart(one.gene.place, axis) < max(reach)
    ]


def with_small_region_turned(chromosome: Chromosome, kept: Container[str]) -> Chromosome | None:
    """The other isomer. None if it has no inverted repeats, or no kept gene between them."""
    genes, places = chromosome.genes, defaultdict(list)
    for place, gene in enumerate(genes):
        places[gene].append(place)

    def smaller_side(gene: str) -> tuple[int, ...]:
        i, j = sorted(places[gene] + places[flipped(gene)])
        sides = range(i + 1, j), [*range(j + 1, len(genes)), *range(i)]
        return min((tuple(p for p in side if name_of(genes[p]) in kept) for side in sides), key=len)

    inverted = [g for g in genes if genes.count(g) == genes.count(flipped(g)) == 1]
    regions = Counter(filter(None, map(smaller_side, inverted)))
    if not regions:
        return None
    [(region, _)] = regions.most_common(1)
    turned = list(genes)
    for place, opposite in zip(region, reversed(region), strict=True):
        turned[place] = flipped(genes[opposite])
    return Chromosome(turned, chromosome.circular)
