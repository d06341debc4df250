"""What `count` and `explain` return."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from gsgraph.engines.trace import Answer
from gsgraph.errors import InputError
from gsgraph.problems.instance import Plain
from gsgraph.runs.resampled import Resampled
from gsgraph.text import brief

if TYPE_CHECKING:
    from gsgraph.charts.figures import Figure


@dataclass(frozen=True, repr=False)
class Count:
    """What `gsgraph.count` returns."""

    count: int
    """Shortest paths that avoid every forbidden state."""
    total: int | None
    """All shortest paths. None only where they must be swept, if a limit came first."""
    irrelevant: int
    """Forbidden states that lie on no shortest path."""
    reason: str | None = None
    """Why nothing had to be counted, such as a forbidden target."""
    distance: int | None = None
    length: int | None = None
    """With detours: the least length of a valid path. `count` counts those of that length."""
    all_lengths: int | None = None
    """With increasing steps and any detours: the valid paths of every length."""
    resampled: Resampled | None = None
    draws: Any = field(default=None, compare=False)
    """The count in each resampled table, as an array."""

    def figure(self) -> "Figure":
        """The counts of the resampled tables, as a Matplotlib figure."""
        from gsgraph.charts.figures import alone
        from gsgraph.charts.spread import histogram_chart

        if not self.resampled:
            raise InputError("a count has a picture only if it is resampled")
        return alone(histogram_chart(self.draws, self.resampled, self.count, "valid paths"))

    @property
    def share(self) -> Fraction | None:
        """The part of all shortest paths that survives."""
        direct = self.count if self.length in (None, self.distance) else 0
        return Fraction(direct, self.total) if self.total else None

    def __repr__(self) -> str:
        total = "an unknown number" if self.total is None else brief(self.total)
        return f"<Count {brief(self.count)} of {total}>"


@dataclass(frozen=True, repr=False)
class Rescuer:
    """A forbidden state, and the number of paths that open if it alone is allowed."""

    state: Plain
    paths: int

    def __repr__(self) -> str:
        return f"<Rescuer {self.state} opens {brief(self.paths)}>"


@dataclass(frozen=True, repr=False)
class Explanation:
    """What `gsgraph.explain` returns."""

    answer: Answer
    reason: str
    count: int
    blockers: list[Plain]
    """For a no: forbidden states that block every path, none of which can be spared."""
    rescuers: Sequence[Rescuer]
    """The most paths first. For a yes, these are the forbidden states that cost the most."""
    blocking_steps: Sequence[tuple[Plain, Plain]] = field(default_factory=list)
    """As `blockers`, for a no that a step rule causes: each is a pair of states."""
    rescuing_steps: Sequence[Rescuer] = field(default_factory=list)
    """As `rescuers`, for the steps that a step rule bars. Each `state` is a pair of states."""
    length: int | None = None
    """With detours: the least length of a valid path, even if that is more than they allow."""
    rules: list[Any] = field(default_factory=list)
    """For a no that rules cause: some that block every path, none of which can be spared."""

    def __repr__(self) -> str:
        return f"<Explanation {self.answer}: {self.reason}>"
