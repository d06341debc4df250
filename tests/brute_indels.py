"""Breadth-first search with real deletions and insertions. It shares nothing with gsgraph.

A genome is a set of genes and a set of adjacencies. A deletion takes out a stretch of genes that
only the source has, and an insertion puts in any stretch of those that only the target has.
"""

from functools import cache
from itertools import combinations, pairwise, permutations, product

from brute_genomes import adjacencies, chromosomes_of, ends, written


def state(chromosomes):
    rows = [(genes, circle) for genes, circle in chromosomes if genes]
    return frozenset(abs(gene) for genes, _ in rows for gene in genes), adjacencies(rows)


def chromosomes(genome):
    held, joins = genome
    return [c for c in chromosomes_of(joins, max(held, default=0)) if abs(c[0][0]) in held]


def text(genome):
    return written(chromosomes(genome)) or "$"


def rearranged(genome):
    held, joins = genome
    free = {end for gene in held for end in ends(gene)}.difference(*joins)
    found = [joins - {pair} for pair in joins]
    found += [joins | {frozenset(pair)} for pair in combinations(free, 2)]
    found += [joins - {p} | {frozenset([x, y])} for p in joins for x in p for y in free]
    for p, q in combinations(joins, 2):
        found += [joins - {p, q} | {frozenset([min(p), y]), (p | q) - {min(p), y}} for y in q]
    return {(held, other) for other in found}


def shortened(genome, deletable):
    rows, found = chromosomes(genome), set()
    for number, (genes, circle) in enumerate(rows):
        for turn in range(len(genes) if circle else 1):
            row = genes[turn:] + genes[:turn]
            for i, j in combinations(range(len(row) + 1), 2):
                if deletable.issuperset(map(abs, row[i:j])):
                    rest = row[:i] + row[j:], circle
                    found.add(state([*rows[:number], rest, *rows[number + 1 :]]))
    return found


def lengthened(genome, insertable):
    rows, found, new = (
        [*chromosomes(genome), ([], True), ([], False)],
        set(),
        insertable - genome[0],
    )
    for order in (order for k in range(len(new)) for order in permutations(new, k + 1)):
        for stretch in product(*((gene, -gene) for gene in order)):
            for number, (genes, circle) in enumerate(rows):
                for i in range(len(genes) + 1):
                    longer = [*genes[:i], *stretch, *genes[i:]], circle
                    found.add(state([*rows[:number], longer, *rows[number + 1 :]]))
    return found


class BruteIndels:
    def __init__(self, source, target):
        self.source, self.target = state(source), state(target)
        lost, gained = self.source[0] - self.target[0], self.target[0] - self.source[0]
        self.successors = cache(
            lambda g: rearranged(g) | shortened(g, lost) | lengthened(g, gained)
        )
        earlier = cache(lambda g: rearranged(g) | shortened(g, gained) | lengthened(g, lost))
        rising, falling = [{self.source}], [{self.target}]
        while not rising[-1] & falling[-1]:
            near = len(rising[-1]) <= len(falling[-1])
            levels, around = (rising, self.successors) if near else (falling, earlier)
            levels.append(set().union(*map(around, levels[-1])).difference(*levels))
        self.levels = [rising.pop() & falling.pop()]
        for level in reversed(rising):
            self.levels.insert(0, {g for g in level if self.successors(g) & self.levels[0]})
        for level in reversed(falling):
            self.levels.append({g for g in level if earlier(g) & self.levels[-1]})
        self.distance = len(self.levels) - 1

    def count(self, allowed=lambda genome: True):
        ways = {self.source: int(allowed(self.source))}
        for low, high in pairwise(self.levels):
            for genome in high:
                before = sum(ways[other] for other in low if genome in self.successors(other))
                ways[genome] = before if allowed(genome) else 0
        return ways[self.target]


def random_rows(rng, genes):
    genes = [rng.choice([gene, gene, -gene]) for gene in rng.sample(genes, len(genes))]
    cuts = [0, *(i for i in range(1, len(genes)) if rng.random() < 0.25), len(genes)]
    return [(genes[i:j], rng.random() < 0.4) for i, j in pairwise(cuts)]
