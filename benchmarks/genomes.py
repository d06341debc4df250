"""Seeded genomes: python -m benchmarks.genomes GENES CHROMOSOMES STEPS [FORBIDDEN | together].

Without FORBIDDEN it writes a GRIMM file; with it, an instance whose forbidden genomes all lie on
shortest paths. `sweep ORDER` counts reversal scenarios by trying every reversal.
"""

import json
import sys
from collections import Counter
from itertools import combinations, islice, pairwise
from random import Random

import gsgraph
from gsgraph.genomes.rearrangements.reversals import breakpoint_graph


def _flipped(genes: list[int]) -> list[int]:
    return [-gene for gene in reversed(genes)]


def pair(genes: int, chromosomes: int, steps: int) -> tuple[str, str]:
    """As in mammals: mostly inversions, some translocations, and breaks that come back."""
    random = Random(0)
    cuts = [0, *sorted(random.sample(range(1, genes), chromosomes - 1)), genes]
    target = [list(range(a + 1, b + 1)) for a, b in pairwise(cuts)]
    source = [row.copy() for row in target]
    fragile = set(random.sample(range(1, genes + 1), min(genes, 2 * steps)))

    def cut(row: list[int]) -> int:
        places = [i for i, x in enumerate(row) if (x if x > 0 else 1 - x) in fragile]
        return random.choice([0, *places, len(row)])

    for _ in range(steps):
        one, other = random.choices(source, list(map(len, source)), k=2)
        if one is other or random.random() < 0.85:
            i, j = sorted([cut(one), cut(one)])
            one[i:j] = _flipped(one[i:j])
        else:
            i, j = cut(one), cut(other)
            one[i:], other[j:] = other[j:], one[i:]
    for row in source[: chromosomes // 3]:  # a fusion and a fission give paths that recombine
        longest = max(source, key=len)
        if longest is not row and (last := source.pop()) is not row:
            row += last
            source.append(longest[len(longest) // 2 :])
            del longest[len(longest) // 2 :]
    first, second = (
        " ".join(" ".join(map(str, row)) + " $" for row in x if row) for x in (source, target)
    )
    return first, second


def with_forbidden(source: str, target: str, number: int) -> dict[str, object]:
    random, paths = Random(0), gsgraph.draw(gsgraph.Genomes.from_text(source, target), seed=0)
    states = dict.fromkeys(
        x for path in islice(paths, number) for x in random.sample(path[1:-1], 2)
    )
    return {
        "problem": "genomes",
        "source": source,
        "target": target,
        "forbidden": [*states][:number],
    }


def with_together(source: str, target: str) -> dict[str, object]:
    """A rule on the last four genes before a break, the last of which is turned round."""
    words, cut = source.split(), 0
    while abs(int(words[cut]) - int(words[cut + 1])) == 1 or cut < 3:
        cut += 1
    words[cut] = str(-int(words[cut]))
    rule = f"together {' '.join(words[cut - 3 : cut + 1]).replace('-', '')}"
    return {"problem": "genomes", "source": " ".join(words), "target": target, "rules": [rule]}


def sweep(order: tuple[int, ...]) -> int:
    level = Counter([order])
    for left in reversed(range(breakpoint_graph(order).distance)):
        following: Counter[tuple[int, ...]] = Counter()
        for state, ways in level.items():
            for i, j in combinations(range(len(state) + 1), 2):
                other = (*state[:i], *_flipped(list(state[i:j])), *state[j:])
                if breakpoint_graph(other).distance == left:
                    following[other] += ways
        level = following
    return level.total()


if __name__ == "__main__":
    if sys.argv[1] == "sweep":
        print(json.dumps({"count": str(sweep(tuple(map(int, sys.argv[2].split()))))}))
    else:
        ends = pair(*map(int, sys.argv[1:4]))
        if sys.argv[4:] == ["together"]:
            print(json.dumps(with_together(*ends)))
        elif sys.argv[4:]:
            print(json.dumps(with_forbidden(*ends, int(sys.argv[4]))))
        else:
            print(">source\n{}\n>target\n{}".format(*ends))
