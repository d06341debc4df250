"""Which even paths recombine, where they are too many to sum over: as between draft assemblies.

A pairing's scenarios are those with no recombination, times a gain for each of its pairs. Each AA
path in turn draws a partner, by that gain and by how likely the later ones are to leave it free.
The pairing then weighs its gain over its chance, and the mean weight is the sum over all pairings.
"""

import math
from collections.abc import Callable, Sequence
from random import Random

ROUNDS = 30


class DraftPairings:
    def __init__(
        self, aa: Sequence[int], bb: Sequence[int], gain: Callable[[int, int], float]
    ) -> None:
        """`aa` and `bb` are the sizes of the paths."""
        self._aa, self._sizes = aa, sorted(set(bb))
        self._having = [[j for j, b in enumerate(bb) if b == size] for size in self._sizes]
        self._gains = {a: [gain(a, b) for b in self._sizes] for a in set(aa)}
        free = dict.fromkeys(self._gains, 1.0)  # about the chance that an AA path stays alone
        for _ in range(ROUNDS):
            demand = [sum(self._gains[a][k] * free[a] for a in aa) for k in range(len(self._sizes))]
            supply = [len(js) / (1 + x) for js, x in zip(self._having, demand, strict=True)]
            free = {a: 1 / (1 + sum(map(float.__mul__, self._gains[a], supply))) for a in free}
        self._odds: list[list[float]] = []
        demand = [0.0] * len(self._sizes)
        for a in reversed(aa):
            gains = self._gains[a]
            self._odds.append([x / (1 + later) for x, later in zip(gains, demand, strict=True)])
            demand = [later + x * free[a] for x, later in zip(gains, demand, strict=True)]
        self._odds.reverse()

    def draw(self, random: Random) -> tuple[float, list[tuple[int, int]]]:
        """The logarithm of a pairing's weight, and its pairs of positions."""
        left = [random.sample(js, len(js)) for js in self._having]
        log_weight, pairs = 0.0, []
        for i, (a, odds) in enumerate(zip(self._aa, self._odds, strict=True)):
            weights = [*(x * len(js) for x, js in zip(odds, left, strict=True)), 1.0]
            [k] = random.choices(range(len(weights)), weights)
            log_weight += math.log(sum(weights))
            if k < len(left):
                log_weight += math.log(self._gains[a][k] / odds[k])
                pairs.append((i, left[k].pop()))
        return log_weight, pairs
