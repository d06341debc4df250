"""Shares of states and steps, for `verify`: by dictionaries, and decimals of unbounded range."""

from collections.abc import Iterator
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from typing import Any, NamedTuple

from gsgraph.runs.reference.definitions import Definitions


class _Sum(NamedTuple):
    """Some paths: their number, and their weight together."""

    paths: int
    weight: Decimal

    def plus(self, other: "_Sum", chance: Decimal) -> "_Sum":
        """Add the paths of `other`, each made longer by a step of this chance."""
        return _Sum(self.paths + other.paths, self.weight + other.weight * chance)


_NO_PATHS, _EMPTY_PATH = _Sum(0, Decimal(0)), _Sum(1, Decimal(1))


class Walks:
    """All valid paths of a given length. Raises `TooHard` beyond `work`."""

    def __init__(self, defined: Definitions, model: Any, length: int, work: int) -> None:
        self._defined, self._model = defined, model
        with localcontext(Emax=MAX_EMAX, Emin=MIN_EMIN):
            self._follow(length, work)

    def _follow(self, length: int, work: int) -> None:
        """Sum the paths of `length` steps from both ends, for the share of each step and state."""
        self._defined.allow_work(work)
        target = self._defined.instance.target
        ahead, steps = self._sum_from_source(length)
        self.count, total = ahead.get(target, _NO_PATHS)
        self.reach = float(total)
        behind = {target: _EMPTY_PATH} if self.count else {}
        self.steps: dict[tuple[Any, Any], tuple[int, float]] = {}
        """The paths through each step, and its share."""
        for state, other, chance in reversed(steps):
            if other in behind:
                before, after = ahead[state], behind[other]
                behind[state] = behind.get(state, _NO_PATHS).plus(after, chance)
                share = before.weight * chance * after.weight / total
                self.steps[state, other] = before.paths * after.paths, float(share)
        self.states = {
            state: float(ahead[state].weight * after.weight / total)
            for state, after in behind.items()
        }

    def _sum_from_source(
        self, length: int
    ) -> tuple[dict[Any, _Sum], list[tuple[Any, Any, Decimal]]]:
        """Return the paths to each state that can still arrive in time, and the steps they take."""
        defined = self._defined
        source, target = defined.instance.source, defined.instance.target
        ahead = {} if defined.is_barred(source) else {source: _EMPTY_PATH}
        level, steps = list(ahead), []
        for steps_left in reversed(range(length)):
            following: dict[Any, _Sum] = {}
            for state in level:
                for other, chance in self._choices(state):
                    if other not in ahead and defined.moves_between(other, target) <= steps_left:
                        following[other] = following.get(other, _NO_PATHS).plus(
                            ahead[state], chance
                        )
                        steps.append((state, other, chance))
            ahead |= following
            level = list(following)
        return ahead, steps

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
