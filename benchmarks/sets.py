"""Seeded genomes that gain, lose and copy genes: python -m benchmarks.sets KIND.

KIND is strains, circles, mammals or copies. `loop FILE` adds up the DCJ distances of circles in
plain Python, and `highs FILE` times HiGHS alone on gsgraph's integer program.
"""

import json
import sys
from collections.abc import Iterator
from itertools import combinations, count, islice
from pathlib import Path
from random import Random

from benchmarks.genomes import pair


def _invert(genes: list[int], random: Random) -> None:
    i, j = sorted(random.sample(range(len(genes)), 2))
    genes[i:j] = [-gene for gene in reversed(genes[i:j])]


def _circle(genes: list[int]) -> str:
    return " ".join(map(str, genes)) + " @"


def strains() -> Iterator[str]:
    """As in one species: 32 orders, each an inversion or a loss away from an earlier one."""
    random, orders = Random(0), [list(range(1, 141))]
    while len(orders) < 32:
        genes = random.choice(orders).copy()
        if random.random() < 0.5:
            _invert(genes, random)
        else:
            del genes[random.randrange(len(genes))]
        orders += [genes] if genes not in orders else []
    return map(_circle, orders + random.choices(orders[:8], k=219 - 32))


def circles() -> Iterator[str]:
    random = Random(0)
    for _ in range(1000):
        genes = list(range(1, 101))
        for _ in range(30):
            _invert(genes, random)
        yield _circle(genes)


def mammals() -> Iterator[str]:
    """14,000 shared genes, with 1,000 and 4,000 more in short stretches."""
    random, fresh = Random(0), count(20_000)
    for text, more in zip(pair(14_000, 20, 1030), (1000, 4000), strict=True):
        words = text.split()
        for _ in range(more * 4 // 5):
            at = random.randrange(len(words))
            words[at:at] = map(str, islice(fresh, 1 + (random.random() < 0.25)))
        yield " ".join(words)


def copies() -> Iterator[str]:
    """Two descendants of a circle of 5,000 genes."""
    random, fresh = Random(0), count(10_000)
    for _ in range(2):
        genes = list(range(1, 5001))
        for _ in range(420):
            at, size, event = random.randrange(len(genes)), random.randint(1, 3), random.random()
            if event < 0.4:
                _invert(genes, random)
            elif event < 0.77:
                to = random.randrange(len(genes))
                genes[to:to] = genes[at : at + size]
            else:
                genes[at : at + size * (event < 0.88)] = islice(fresh, size * (event >= 0.88))
        yield _circle(genes)


def loop(file: str) -> dict[str, float]:
    partners = []
    for line in Path(file).read_text().splitlines()[1::2]:
        entries = [2 * x - 2 if x > 0 else -2 * x - 1 for x in map(int, line.split()[:-1])]
        joined = [0] * (2 * len(entries))
        for before, entry in zip([entries[-1], *entries], entries, strict=False):
            joined[before ^ 1], joined[entry] = entry, before ^ 1
        partners.append(joined)
    total = 0
    for a, b in combinations(partners, 2):
        seen = [False] * len(a)
        total += len(a) // 2
        for end in range(len(a)):
            if not seen[end]:
                total -= 1
                while not seen[end]:
                    seen[end] = seen[a[end]] = True
                    end = b[a[end]]
    return {"sum": total}


def highs(file: str) -> dict[str, float]:
    import gsgraph
    from gsgraph.genomes.indels import program

    unmatched = gsgraph.build(file, genes="all").unmatched
    solved = program.solve(unmatched, 600, lambda *_: None)
    return {"seconds": solved.seconds, "families": len(unmatched.ambiguous)}


if __name__ == "__main__":
    if sys.argv[1] in ("loop", "highs"):
        print(json.dumps({"loop": loop, "highs": highs}[sys.argv[1]](sys.argv[2])))
    else:
        kinds = {kind.__name__: kind for kind in (strains, circles, mammals, copies)}
        for number, genome in enumerate(kinds[sys.argv[1]]()):
            print(f">g{number}\n{genome}")
