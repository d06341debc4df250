"""Brute force on a small table, in fractions, and seeded ones with ties, gaps and three alleles."""

from fractions import Fraction
from itertools import product


class BruteTable:
    def __init__(self, case):
        self.case, self.source, self.target = case, case["source"], case["target"]
        values = (Fraction(str(value)) for value in case["fitness"])
        self.fitness = dict(zip(case["genotypes"], values, strict=True))
        self.sign = -1 if case.get("lower_is_better") else 1
        self.distance = self.gap(self.source, self.target)

    @staticmethod
    def gap(a, b):
        return sum(x != y for x, y in zip(a, b, strict=True))

    def is_viable(self, state):
        if state in self.case.get("forbidden", []):
            return False
        if state not in self.fitness:
            return self.case.get("missing") == "allow"
        below, above = (
            Fraction(str(self.case.get(f"lethal_{k}", x)))
            for k, x in [("below", -99), ("above", 99)]
        )
        return below <= self.fitness[state] <= above

    def gain(self, a, b):
        return self.sign * (self.fitness[b] - self.fitness[a])

    def allows(self, a, b):
        rule, tolerance = (
            self.case.get("steps", "any"),
            Fraction(str(self.case.get("tolerance", 0))),
        )
        if rule == "any":
            return True
        return (
            self.gain(a, b) > tolerance if rule == "increasing" else self.gain(a, b) >= -tolerance
        )

    def around(self, state):
        direct = self.case.get("detours") is None
        return [
            state[:site] + letter + state[site + 1 :]
            for site, letters in enumerate(self.case["alleles"])
            for letter in (self.target[site] if direct else letters)
            if letter != state[site]
        ]

    def steps(self, state):
        return [
            other
            for other in self.around(state)
            if self.is_viable(other) and self.allows(state, other)
        ]

    def paths(self, steps=None):
        """All valid paths of least length."""
        steps, detours = steps or self.steps, self.case.get("detours") or 0
        paths = [[self.source]] if self.is_viable(self.source) else []
        seen = {self.source}
        while paths and all(path[-1] != self.target for path in paths):
            paths = [[*p, other] for p in paths for other in steps(p[-1]) if other not in seen]
            seen.update(path[-1] for path in paths)
        short = [p for p in paths if detours == "any" or len(p) - 1 <= self.distance + detours]
        return [path for path in short if path[-1] == self.target]

    def climbs(self, path):
        """`path` and all that continue it. The step rule must be `increasing`."""
        yield path
        for other in self.steps(path[-1]):
            yield from self.climbs([*path, other])


def random_table(rng, **keys):
    alleles = [rng.choice(["AC", "AC", "ACG"]) for _ in range(rng.randint(2, 4))]
    every = list(map("".join, product(*alleles)))
    source = rng.choice(every)
    target = "".join(
        rng.choice(a.replace(x, "") * 4 + x) for x, a in zip(source, alleles, strict=True)
    )
    share, sign = rng.choice([0.6, 0.85, 1]), rng.choice([1, 1, -1])
    measured = [g for g in every if rng.random() < (0.97 if g in (source, target) else share)]
    slope = rng.choice([0, 2, 3])
    values = [sign * (rng.randint(0, 6) - slope * BruteTable.gap(g, target)) / 10 for g in measured]
    case = {"problem": "landscape", "alleles": alleles, "genotypes": measured, "fitness": values}
    case |= {"source": source, "target": target, "lower_is_better": sign < 0}
    case["tolerance"] = rng.choice([0, 0, 0.1, 0.3])
    case["forbidden"] = rng.sample(every, rng.choice([0, 0, 1]))
    if values and rng.random() < 0.5:
        worst = sorted(values)[::sign][: len(values) // 3 + 1]
        case["lethal_below" if sign > 0 else "lethal_above"] = rng.choice(worst)
    if keys.get("steps", "any") == "any" and rng.random() < 0.3:
        case["missing"] = "allow"
    return case | keys
