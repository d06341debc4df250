"""How much of the weight of all paths holds each event, whether they were summed or sampled."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gsgraph.problems.events import Event


@dataclass
class Shares:
    total: float = 0
    held: dict[Event, list[float]] = field(default_factory=dict)
    """The weight of the paths that hold it, and that times its first step, and its square."""
    kinds: dict[str, Any] = field(default_factory=lambda: defaultdict(Counter))
    """The weight of the paths with each number of steps of a kind. That for 0 may be left out."""

    def hold(self, event: Event, weight: float, step: float) -> None:
        sums = self.held.setdefault(event, [0, 0, 0])
        sums[0] += weight
        sums[1] += weight * step
        sums[2] += weight * step * step

    def add_path(self, events: Iterable[Event], weight: float) -> None:
        firsts: dict[Event, int] = {}
        kinds: Counter[str] = Counter()
        for step, event in enumerate(events, 1):
            firsts.setdefault(event, step)
            kinds[event[0]] += 1
        self.total += weight
        for event, step in firsts.items():
            self.hold(event, weight, step)
        for kind in filter(None, kinds):
            self.kinds[kind][kinds[kind]] += weight

    def spread(self, kind: str) -> list[tuple[int, float]]:
        """Each number of steps of that kind, ascending, with the share of paths that have it."""
        some = {number: weight for number, weight in self.kinds[kind].items() if number}
        shares = {0: (self.total - sum(some.values())) / self.total}
        shares |= {number: weight / self.total for number, weight in some.items()}
        return sorted(
            (number, share) for number, share in shares.items() if share > 1e-12 or number
        )
