"""The distance of two genomes of a set, for `verify`. Copies are matched by trying every way."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, permutations, product
from math import factorial, prod

from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.reference.genomes import reversal_distance
from gsgraph.runs.reference.indels import Genome, indel_distance, other_end, restrict

MOST_MATCHINGS = 600


def least_distance(
    namings: list[tuple[Genome, Genome]], operations: str, *, all_genes: bool
) -> int | None:
    """Return the least distance over all namings. More shared genes beat a smaller distance."""
    if all_genes:
        return min(
            indel_distance(*numbered) for pair in namings for numbered in _number_copies(*pair)
        )
    costs = []
    for source, target in namings:
        ours, theirs = _counts(source), _counts(target)
        if not (kept := {name for name in ours if ours[name] == theirs[name] == 1}):
            return None
        source, target = restrict(source, kept), restrict(target, kept)
        if operations == "dcj":
            costs.append((-len(kept), indel_distance(source, target)))
        elif len(source) == len(target) == 1 and source[0][1] == target[0][1]:
            costs.append((-len(kept), reversal_distance(_ring(source), _ring(target))))
        else:
            return None
    return min(costs)[1]


def _counts(genome: Genome) -> Counter[str]:
    return Counter(gene.removeprefix("-") for row, _ in genome for gene in row)


def _ring(genome: Genome) -> list[str]:
    """List the extremities around one chromosome. An unnamed gene closes a linear one."""
    [(row, circular)] = genome
    entries = [gene if gene[0] == "-" else f"+{gene}" for gene in row] + ([] if circular else ["+"])
    return [end for a, b in pairwise([*entries, entries[0]]) for end in (other_end(a), b)]


def _number_copies(source: Genome, target: Genome) -> Iterator[tuple[Genome, Genome]]:
    """Yield the two genomes under each matching of their copies.

    The genome with fewer copies of a gene numbers them in order, and the other in every way.
    """
    ours, theirs = _counts(source), _counts(target)
    most = {name: n for name, n in (ours | theirs).items() if n > 1 and ours[name] and theirs[name]}
    if prod(map(factorial, most.values())) > MOST_MATCHINGS:
        raise TooHard
    for choice in product(*(permutations(range(n)) for n in most.values())):
        orders = dict(zip(most, choice, strict=True))
        by_source = {name: order for name, order in orders.items() if ours[name] == most[name]}
        by_target = {name: order for name, order in orders.items() if name not in by_source}
        yield _with_numbers(source, by_source), _with_numbers(target, by_target)


def _with_numbers(genome: Genome, orders: dict[str, tuple[int, ...]]) -> Genome:
    seen = Counter[str]()

    def add_number(gene: str) -> str:
        name = gene.removeprefix("-")
        seen[name] += 1
        return f"{gene} {orders[name][seen[name] - 1] if name in orders else seen[name] - 1}"

    return [(tuple(map(add_number, row)), circular) for row, circular in genome]
