"""Breadth-first search over all small genomes. It shares nothing with gsgraph.

A genome is a set of adjacencies between gene ends, or under linear reversals a tuple of genes.
"""

from functools import cache
from itertools import combinations, pairwise


def ends(gene):
    """In the order in which they are read."""
    return ((abs(gene), "t"), (abs(gene), "h"))[:: 1 if gene > 0 else -1]


def adjacencies(chromosomes):
    pairs = (p for genes, circle in chromosomes for p in pairwise([*genes, *genes[:1] * circle]))
    return frozenset(frozenset([ends(a)[1], ends(b)[0]]) for a, b in pairs)


def chromosomes_of(genome, n):
    partner = {a: b for pair in genome for a in pair for b in pair if a != b}
    tips = [gene for g in range(1, n + 1) for gene in (g, -g) if ends(gene)[0] not in partner]
    found, used = [], set()
    for gene in [*tips, *range(1, n + 1)]:
        genes = []
        while gene and abs(gene) not in used:
            genes.append(gene)
            used.add(abs(gene))
            number, side = partner.get(ends(gene)[1], (0, "t"))
            gene = number if side == "t" else -number
        found += [(genes, bool(gene))] * bool(genes)
    return found


def parse(text):
    words, found = [], []
    for word in text.split():
        if word in "$@":
            found.append((words, word == "@"))
            words = []
        else:
            words.append(int(word))
    return found


def written(chromosomes):
    return " ".join(" ".join([*map(str, genes), "$@"[circle]]) for genes, circle in chromosomes)


@cache
def neighbours(kind, n, genome):
    if kind == "dcj":
        free = {end for g in range(1, n + 1) for end in ends(g)}.difference(*genome)
        found = [genome - {pair} for pair in genome]
        found += [genome | {frozenset(pair)} for pair in combinations(free, 2)]
        found += [genome - {p} | {frozenset([x, y])} for p in genome for x in p for y in free]
        for p, q in combinations(genome, 2):
            found += [genome - {p, q} | {frozenset([min(p), y]), (p | q) - {min(p), y}} for y in q]
        return set(found)
    genes = genome if kind == "linear" else tuple(chromosomes_of(genome, n)[0][0])
    orders = [
        (*genes[:i], *(-g for g in reversed(genes[i:j])), *genes[j:])
        for i, j in combinations(range(n + 1), 2)
    ]
    return (
        set(orders) if kind == "linear" else {adjacencies([(o, True)]) for o in orders} - {genome}
    )


@cache
def distances(kind, n, target):
    found, queue = {target: 0}, [target]
    for state in queue:
        for other in neighbours(kind, n, state):
            if other not in found:
                found[other] = found[state] + 1
                queue.append(other)
    return found


class BruteGenomes:
    """With the same methods as `brute.Brute`."""

    def __init__(self, case):
        self.n = sum(len(genes) for genes, _ in parse(case["source"]))
        shape = "circular" if "@" in case["source"] else "linear"
        self.kind = "dcj" if case["operations"] == "dcj" else shape
        self.source, self.target = self.state(case["source"]), self.state(case["target"])
        self.forbidden = set(map(self.state, case.get("forbidden", [])))
        self.left = distances(self.kind, self.n, self.target)

    def state(self, text):
        return tuple(parse(text)[0][0]) if self.kind == "linear" else adjacencies(parse(text))

    def chromosomes(self, state):
        return [(state, False)] if self.kind == "linear" else chromosomes_of(state, self.n)

    def plain(self, state):
        return written(self.chromosomes(state))

    def around(self, state):
        return neighbours(self.kind, self.n, state)

    def successors(self, state):
        return [other for other in self.around(state) if self.left[other] < self.left[state]]


def random_genome(rng, n, kind):
    genes = [rng.choice([g, g, -g]) for g in rng.sample(range(1, n + 1), n)]
    if kind != "dcj":
        return written([(genes, kind == "circular")])
    cuts = [0, *(i for i in range(1, n) if rng.random() < 0.35), n]
    return written([(genes[i:j], rng.random() < 0.3) for i, j in pairwise(cuts)])
