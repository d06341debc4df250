"""Seeded genomes with a known history: python -m benchmarks.histories KIND.

KIND is `mitochondria`; `genomes` or `tree`, with the numbers of leaves, genes and events; or
`accuracy`, with those and the number of trees.
"""

import json
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import gsgraph
from gsgraph.genomes.history.comparing import GROUND_PATTERNS
from gsgraph.genomes.notation import canonical_form, flip_strand, format_genome, parse_genome


def _mirror(genes: list[str]) -> list[str]:
    return list(map(flip_strand, reversed(genes)))


def mitochondrial_step(genes: list[str], random: Random) -> list[str]:
    """Of any kind, at any place, on 1 to 12 genes."""
    at, size = random.randrange(len(genes)), random.randint(1, 12)
    genes = genes[at:] + genes[:at]
    moved, rest, to = genes[:size], genes[size:], random.randrange(1, len(genes) - size)
    return random.choice(
        [
            _mirror(moved) + rest,
            rest[:to] + moved + rest[to:],
            rest[:to] + _mirror(moved) + rest[to:],
            sorted(moved, key=lambda _: random.random() < 0.5) + rest,
        ]
    )


def mitochondria() -> Iterator[str]:
    random = Random(0)
    for number in range(100):
        genes = GROUND_PATTERNS["vertebrate"].split()[:-1]
        for _ in range(random.randint(1, 3)):
            genes = mitochondrial_step(genes, random)
        yield f">g{number}\n{' '.join(genes)} @"


def inversion(genes: list[str], random: Random) -> list[str]:
    i, j = sorted(random.sample(range(len(genes)), 2))
    return genes[:i] + _mirror(genes[i:j]) + genes[j:]


class History:
    """A random tree of circles, whose root has three children. Events fall on random branches."""

    def __init__(
        self, leaves: int, genes: int, events: int, seed: int = 0, step: Any = inversion
    ) -> None:
        random, tips = Random(seed), [1, 2, 3]
        self.parents = dict.fromkeys(tips, 0)
        while len(tips) < leaves:
            parent = tips.pop(random.randrange(len(tips)))
            tips += (new := [len(self.parents) + 1, len(self.parents) + 2])
            self.parents |= dict.fromkeys(new, parent)
        self.tips, self.events = sorted(tips), Counter(random.choices(list(self.parents), k=events))
        self.orders = [list(map(str, range(1, genes + 1)))]
        for node, parent in self.parents.items():
            self.orders.append(self.orders[parent])
            for _ in range(self.events[node]):
                self.orders[node] = step(self.orders[node], random)

    def genomes(self) -> str:
        return "\n".join(f">n{tip}\n{' '.join(self.orders[tip])} @" for tip in self.tips)

    def tree(self) -> str:
        children = defaultdict(list)
        for node in [*reversed(self.parents), 0]:
            clade = f"({','.join(children[node])})" if children[node] else ""
            children[self.parents.get(node)].append(f"{clade}n{node}")
        return f"{children[None][0]};"


def accuracy(leaves: int, genes: int, events: int, trees: int) -> dict[str, list[int]]:
    """For each thing that is looked at: how often it was right, and how often it was looked at."""
    found: defaultdict[str, list[bool]] = defaultdict(list)
    for seed in range(trees):
        true = History(leaves, genes, events, seed)
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "leaves.txt")).write_text(true.genomes())
            run = gsgraph.ancestors(file, tree=true.tree(), seed=seed)
        for node in run.ancestors:
            order = parse_genome(" ".join(true.orders[int(node.name[1:])]) + " @")
            found["ancestors"].append(node.order == format_genome(canonical_form(order)))
            found["agreed"] += found["ancestors"][-1:] * node.agreed
        found["lengths"] += (x.distance == true.events[int(x.name[1:])] for x in run.branches)
        found["score"].append(run.score <= events)
    return {key: [sum(values), len(values)] for key, values in found.items()}


if __name__ == "__main__":
    kind, numbers = sys.argv[1], list(map(int, sys.argv[2:]))
    if kind == "accuracy":
        print(json.dumps(accuracy(*numbers)))
    else:
        print(
            "\n".join(mitochondria())
            if kind == "mitochondria"
            else getattr(History(*numbers), kind)()
        )
