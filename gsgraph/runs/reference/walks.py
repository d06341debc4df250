"""Shares of states and steps, for `verify`: by dictionaries, and decimals of unbounded range."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from typing import Any

from gsgraph.runs.reference.definitions import Definitions


class Walks:
    """All valid paths of a given length. Raises `TooHard` beyond `work`."""

    def __init__(self, defined: Definitions, model: Any, length: int, work: int) -> None:
        self._defined, self._model = defined, model
        with localcontext(Emax=MAX_EMAX, Emin=MIN_EMIN):
            self._follow(length, work)

    def _follow(self, length: int, work: int) -> None:
        defined, source, target = (
            self._defined,
            self._defined.instance.source,
            self._defined.instance.target,
        )
        defined.allow_work(work)
        ahead: dict[Any, tuple[int, Decimal]] = (
            {} if defined.is_barred(source) else {source: (1, Decimal(1))}
        )
        level, steps = list(ahead), []
        for left in reversed(range(length)):
            following: defaultdict[Any, tuple[int, Decimal]] = defaultdict(lambda: (0, Decimal(0)))
            for state in level:
                for other, chance in self._choices(state):
                    if other not in ahead and defined.moves_between(other, target) <= left:
                        (paths, weight), (more, extra) = following[other], ahead[state]
                        following[other] = paths + more, weight + extra * chance
                        steps.append((state, other, chance))
            ahead |= following
            level = list(following)

        self.count, total = ahead.get(target, (0, Decimal(0)))
        self.reach = float(total)
        behind = {target: (1, Decimal(1))} if self.count else {}
        self.steps: dict[tuple[Any, Any], tuple[int, float]] = {}
        """The paths through each step, and its share."""
        for state, other, chance in reversed(steps):
            if other in behind:
                (paths, weight), (more, extra) = behind.get(state, (0, Decimal(0))), behind[other]
                behind[state] = paths + more, weight + chance * extra
                share = ahead[state][1] * chance * extra / total
                self.steps[state, other] = ahead[state][0] * more, float(share)
        self.states = {v: float(ahead[v][1] * weight / total) for v, (_, weight) in behind.items()}

    def _choices(self, state: Any) -> Iterator[tuple[Any, Decimal]]:
        weights = {other: self._weight(state, other) for other in self._defined.open_steps(state)}
        total = 1 if self._model.name == "uniform" else sum(weights.values())
        return ((other, weight / total) for other, weight in weights.items())

    def _weight(self, state: Any, other: Any) -> Decimal:
        model = self._model
        if model.name in ("uniform", "equal"):
            return Decimal(1)
        gain = Decimal(self._defined.gain(state, other))
        if model.name == "proportional":
            return gain
        s, n = gain * Decimal(model.scale or 1), Decimal(model.population)
        return (1 - (-s).exp()) / (1 - (-n * s).exp()) if abs(s) > 1e-18 else 1 / n
