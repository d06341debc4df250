"""How often an estimate's interval covers the truth: python -m benchmarks.estimates [INSTANCES].

Each count is known from a formula, or from the exact engines. Small instances get few samples, so
that their intervals are about as wide as those of real ones.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import accumulate, pairwise
from random import Random
from typing import Any

import gsgraph

Known = tuple[gsgraph.Instance[Any], int]
SAMPLES = 2000


def _counted(instance: gsgraph.Instance[Any]) -> Known:
    return instance, gsgraph.count(instance).count


def _signed(random: Random, n: int, flipped: float = 0.5) -> str:
    genes = random.sample(range(1, n + 1), n)
    return " ".join(str(-gene if random.random() < flipped else gene) for gene in genes)


def _genomes(source: str, mark: str, **keys: Any) -> gsgraph.Instance[Any]:
    target = " ".join(map(str, range(1, len(source.split()) + 1)))
    ends = {"source": f"{source} {mark}", "target": f"{target} {mark}"}
    return gsgraph.load({"problem": "genomes"} | ends | keys)


def _with_forbidden(instance: gsgraph.Instance[Any], random: Random) -> Known:
    paths = gsgraph.sample(instance, 12, seed=random.randrange(1000))
    return _counted(instance.forbidding([instance.encode(random.choice(p[1:-1])) for p in paths]))


def _tableaux(rows: list[int]) -> int:
    """By the hook length formula."""
    hooks = (
        row - j + sum(lower > j for lower in rows[i + 1 :])
        for i, row in enumerate(rows)
        for j in range(row)
    )
    return math.factorial(sum(rows)) // math.prod(hooks)


def reversals(random: Random) -> Known:
    return _counted(_genomes(_signed(random, 11), random.choice("$@"), operations="reversal"))


def hurdles(random: Random) -> Known:
    genes: list[int] = []
    for piece in [*random.choices([[2, 1], [2, 1], [3, 2, 1], [2, -1]], k=2), [2, 1]]:
        genes += [x + len(genes) * (1 if x > 0 else -1) for x in [*piece, len(piece) + 1]]
    return _counted(_genomes(" ".join(map(str, genes[:-1])), "$", operations="reversal"))


def forbidden_genomes(random: Random) -> Known:
    return _with_forbidden(_genomes(_signed(random, 9), "$", operations="reversal"), random)


def no_circles(random: Random) -> Known:
    return _counted(_genomes(_signed(random, 9), random.choice("$@"), rules=["no-circles"]))


def genes_apart(random: Random) -> Known:
    return _counted(_genomes(_signed(random, 9), "@", rules=["apart 1 3", "apart 4 7"]))


def staircases(random: Random) -> Known:
    """Stanley's count of the ways to reverse an order."""
    n = random.randint(6, 14)
    order = " ".join(map(str, range(n, 0, -1)))
    return gsgraph.build(permutation=order, operations="adjacent"), _tableaux(
        [*range(n - 1, 0, -1)]
    )


def exchanges(random: Random) -> Known:
    order = _signed(random, 10, 0)
    return _counted(gsgraph.build(permutation=order, rule=["apart 1 3", "apart 4 7", "apart 2 9"]))


def zigzags(random: Random) -> Known:
    """Euler's count of the alternating orders."""
    n, row = random.randint(20, 60), [1]
    for _ in range(n):
        row = [0, *accumulate(reversed(row))]
    rules = [
        f"never {b} !{a}" if a % 2 else f"never {a} !{b}" for a, b in pairwise(range(1, n + 1))
    ]
    return gsgraph.build(dimension=n, rule=rules), row[-1]


def grids(random: Random) -> Known:
    """Each element needs the one above it and the one to its left."""
    height, width = random.randint(3, 5), random.randint(4, 7)
    cells = range(1, height * width + 1)
    rules = [f"never {x} !{x - 1}" for x in cells if (x - 1) % width]
    rules += [f"never {x} !{x - width}" for x in cells if x > width]
    return gsgraph.build(dimension=len(cells), rule=rules), _tableaux([width] * height)


def detours(random: Random) -> Known:
    order = list(map(int, _signed(random, 7, 0).split()))
    swaps = [i for i in range(6) if order[i] > order[i + 1]]
    walls = [[*order[:i], order[i + 1], order[i], *order[i + 2 :]] for i in swaps]
    keys = {"permutation": order, "operations": "adjacent", "forbidden": walls, "detours": "any"}
    return _counted(gsgraph.load({"problem": "sorting"} | keys))


KINDS: list[Callable[[Random], Known]] = [
    *(reversals, hurdles, forbidden_genomes, no_circles, genes_apart),
    *(staircases, exchanges, zigzags, grids, detours),
]


def outcome(number: int) -> tuple[str, str]:
    """An instance is drawn again if it has few paths, or is counted exactly all the same."""
    kind, random = KINDS[number % len(KINDS)], Random(number)
    while True:
        instance, truth = kind(random)
        if truth < 100:
            continue
        try:
            found = gsgraph.estimate(instance, samples=SAMPLES, seed=number, max_states=1)
        except gsgraph.LimitReached:
            return kind.__name__, "unknown"
        if not found.exact:
            covers = found.low - 1e-9 <= math.log10(truth) <= found.high + 1e-9
            return kind.__name__, "covered" if covers else "missed"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, range(int(sys.argv[1]) if sys.argv[1:] else 200)))
    for kind in KINDS:
        print(kind.__name__, dict(Counter(x for name, x in outcomes if name == kind.__name__)))
    print(json.dumps(Counter(x for _, x in outcomes)))
