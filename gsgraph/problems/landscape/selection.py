"""Which genotypes and which steps a question on a table allows."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gsgraph.errors import InputError
from gsgraph.options import Missing, Steps
from gsgraph.problems.instance import Instance

if TYPE_CHECKING:
    from gsgraph.problems.landscape.encoding import Array
    from gsgraph.problems.landscape.measurements import Measurements
    from gsgraph.problems.landscape.spelling import Codes

ROUNDING = 6e-16  # the most by which rounding moves a gain, as a part of the values in it


@dataclass(frozen=True, kw_only=True, repr=False)
class Selection(Instance[str]):
    """The part of a `Landscape` that engines and rules need."""

    table: "Measurements"
    lethal_below: float | None = None
    lethal_above: float | None = None
    lower_is_better: bool = False
    steps: Steps = "any"
    tolerance: float = 0.0
    missing: Missing = "forbid"
    genetic_code: bool = False

    @cached_property
    def ends(self) -> tuple["Codes", "Codes"]:
        return self.table.spelling.read(self.source), self.table.spelling.read(self.target)

    @cached_property
    def changes(self) -> list[tuple[int, int]]:
        """The site and the new allele of each step of a direct path, in the order of the sites."""
        pairs = enumerate(zip(*self.ends, strict=True))
        return [(site, new) for site, (old, new) in pairs if old != new]

    @cached_property
    def score(self) -> "Array":
        """The fitness of each row, turned so that more is better."""
        return -self.table.fitness if self.lower_is_better else self.table.fitness

    def is_lethal(self, fitness: Any) -> Any:
        below = -math.inf if self.lethal_below is None else self.lethal_below
        above = math.inf if self.lethal_above is None else self.lethal_above
        return (fitness < below) | (fitness > above)

    @cached_property
    def viable(self) -> "Array":
        """Whether a path may use each row."""
        return self._obeying(~self.is_lethal(self.table.fitness))

    @cached_property
    def unforbidden(self) -> "Array":
        """The same, whatever its fitness."""
        import numpy as np

        return self._obeying(np.ones(len(self.table), np.bool_))

    def _obeying(self, viable: "Array") -> "Array":
        viable[[row for row in map(self.row, self.forbidden) if row >= 0]] = False
        for rule, test in self.tests.items():
            [rows] = viable.nonzero()
            holds: Any = test.holds
            viable[rows] = (
                list(map(holds, self.table.texts(rows))) if callable(rule) else holds(None)[rows]
            )
        return viable

    @cached_property
    def possible_changes(self) -> "list[Array] | None":
        """Under the genetic code: for each site, whether one allele can become another."""
        from gsgraph.problems.landscape.genetic_code import possible_changes

        return possible_changes(self.table.spelling) if self.genetic_code else None

    def allows(self, before: Any, after: Any) -> Any:
        """The step rule, on two scores or on arrays of them."""
        import numpy as np

        if self.steps == "any":
            return np.ones(np.shape(after), np.bool_)
        if not self.tolerance:
            return after > before if self.steps == "increasing" else after >= before
        with np.errstate(invalid="ignore", over="ignore"):
            size = np.maximum(np.maximum(abs(before), abs(after)), self.tolerance)
            bound = self.tolerance + ROUNDING * np.nan_to_num(size, posinf=0)
            if self.steps == "increasing":
                return after - before > bound
            return (after >= before) | (before - after <= bound)

    def allows_step(self, before: str, after: str) -> bool:
        return bool(self.allows(self.score[self.row(before)], self.score[self.row(after)]))

    def row(self, state: str) -> int:
        return self.table.row(self.table.spelling.read(state))

    def fitness(self, state: str) -> float | None:
        value = self.table.fitness[row].item() if (row := self.row(state)) >= 0 else math.nan
        return None if math.isnan(value) else value

    def barrier(self, state: str) -> str | None:
        if (row := self.row(state)) < 0:
            return "missing" if self.missing == "forbid" else super().barrier(state)
        return "lethal" if self.is_lethal(self.table.fitness[row]) else super().barrier(state)

    def check_measured(self, asker: str) -> None:
        """Whatever compares fitness along a step needs it on every genotype that a path can use."""
        if self.missing == "allow":
            raise InputError(f"{asker} compares fitness, so it cannot go with --missing allow")
        wild = self.table.spelling.wild_type
        row = self.table.row(wild) if wild in self.ends else -1
        if row >= 0 and math.isnan(self.table.fitness[row]):
            advice = "; give it with --source-fitness" if wild == self.ends[0] else ""
            raise InputError(
                f"{asker} needs the fitness of the wild type, which has no row{advice}"
            )
