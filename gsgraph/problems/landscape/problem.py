"""A landscape as engines take it: its direct paths as a hypercube, or all of it for detours."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import ne
from typing import TYPE_CHECKING, Any

from gsgraph.bits import single_bits
from gsgraph.limits import check_size
from gsgraph.problems.landscape.selection import Selection
from gsgraph.problems.problem import Problem
from gsgraph.problems.space import Space

if TYPE_CHECKING:
    from gsgraph.problems.landscape.spelling import Spelling


@dataclass(frozen=True, kw_only=True)
class TableProblem(Problem[Any]):
    """Only measured genotypes are allowed, so the table's rows can be swept as arrays."""

    landscape: Selection

    def steps(self, state: Any, goal: Any) -> Iterator[Any]:
        """On the cube, a goal below the state means that the step is taken backwards."""
        landscape, here = self.landscape, self.restore(state)
        for other in self.space.steps(state, goal):
            ends = (here, self.restore(other)) if state < other else (self.restore(other), here)
            if landscape.steps == "any" or other in self.barred or landscape.allows_step(*ends):
                yield other

    @cached_property
    def listed(self) -> Problem[int] | None:
        return self.without_step_rule() if self.landscape.steps == "any" else None

    def without_step_rule(self) -> Problem[int]:
        landscape = self.landscape
        table, changes = landscape.table, landscape.changes
        rows = table.between(*landscape.ends)
        present = set(table.masks(rows, changes))
        barred = table.masks(rows[~landscape.viable[rows]], changes)
        gaps = absent(present, 0, self.space.target, every=1 << len(changes) <= 4 * len(rows))
        return Problem(
            self.space, self.forbidden.union(barred, gaps), self.restore, self.impossible
        )


def absent(present: Collection[int], source: int, target: int, *, every: bool) -> list[int]:
    """The vertices between source and target that are not present: all, or just enough."""
    free = source ^ target
    if every:
        states = [source]
        for bit in single_bits(free):
            states += [state | bit for state in states]
        return [state for state in states if state not in present]
    # Both sides of each measured genotype: with only the steps out of it listed, allowing one of
    # those would open the way through all the unlisted ones.
    edge = {source, target}
    for state in present:
        if state & ~free == source:
            edge.update(state ^ bit for bit in single_bits(free))
            check_size(free.bit_length(), len(edge))
    return [state for state in edge if state not in present]


class GenotypeSpace(Space[str]):
    """Every genotype that the table's alleles can spell. A step changes any site to any allele
    that is `possible`."""

    spelling: "Spelling"

    def __init__(
        self, source: str, target: str, spelling: "Spelling", possible: list[Any] | None = None
    ) -> None:
        self.spelling, self._possible = spelling, possible
        super().__init__(source, target)

    @property
    def state_bytes(self) -> int:
        return len(self.source) + len(self.target)

    def gap(self, a: str, b: str) -> int:
        return sum(map(ne, self.spelling.read(a), self.spelling.read(b)))

    def neighbours(self, state: str) -> Iterator[str]:
        codes = self.spelling.read(state)
        for site, alleles in enumerate(self.spelling.alleles):
            for allele in range(len(alleles)):
                possible = not self._possible or self._possible[site][codes[site], allele]
                if possible and allele != codes[site]:
                    yield self.spelling.write((*codes[:site], allele, *codes[site + 1 :]))

    def steps(self, state: str, goal: str) -> Iterator[str]:
        left = self.gap(state, goal)
        return (other for other in self.neighbours(state) if self.gap(other, goal) < left)
