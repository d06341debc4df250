"""Unbiased estimates and their intervals, for where no sweep ends."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from random import Random
from statistics import fmean, pstdev, stdev
from typing import Any, Generic, NamedTuple, TypeGuard

from gsgraph.core.budget import Budget
from gsgraph.core.cube import Cube
from gsgraph.core.problem import EventKey, Problem
from gsgraph.core.randomness import ALMOST_ONE
from gsgraph.core.rules import Rule
from gsgraph.core.space import CountableSpace, Outlook, ParticleEstimate, S, Space, uniform_outlook

# --- What steers a thinned sweep: a closed form where there is one, and else the space's own guess.


class Guide(Generic[S]):
    """Guesses the paths ahead. `length` is more than the distance only with detours."""

    log_scale = 0.0
    """What `outlook` leaves out of its logarithms."""

    def __init__(self, space: Space[S], length: int) -> None:
        self.space, self.length = space, length
        self.source, self.target = space.source, space.target

    def outlook(self, state: S, left: int, random: Random) -> Outlook[S] | None:
        space = self.space
        if self.length == space.distance or space.gap(state, self.target) == left:
            return space.outlook(state, left)
        return uniform_outlook(v for v in space.neighbours(state) if self._is_within(v, left - 1))

    def _is_within(self, state: S, steps: int) -> bool:
        self.space.budget.spend()
        return self.space.gap(state, self.target) <= steps


class ClosedFormGuide(Guide[S]):
    """A particle follows a uniform shortest path, so all weigh the same until one is forbidden."""

    space: CountableSpace[S]

    def __init__(self, space: CountableSpace[S]) -> None:
        super().__init__(space, space.distance)
        self.log_scale = math.log(space.paths(space.source, space.target))
        self._left = 0
        self._paths: dict[S, Iterator[S]] = {}
        self._next_paths: dict[S, Iterator[S]] = {}

    def outlook(self, state: S, left: int, random: Random) -> Outlook[S] | None:
        if left != self._left:
            self._left, self._paths, self._next_paths = left, self._next_paths, {}
        return Outlook(0.0, partial(self._step, state, random))

    def _step(self, state: S, random: Random, _: float) -> tuple[S, float]:
        """Take a particle's next step along its path. Only a copy of it needs a new path."""
        path = self._paths.pop(state, None)
        path = path or self.space.between(state, self.target).random_path(random)
        self._next_paths[following := next(path)] = path
        return following, 1.0


def is_guided_by_a_closed_form(space: Space[S]) -> TypeGuard[CountableSpace[S]]:
    """Return whether a formula guides particles. A cube needs none: its steps are alike."""
    return isinstance(space, CountableSpace) and not isinstance(space, Cube)


def guide_of(space: Space[S], length: int) -> Guide[S]:
    """Return a new guide for one sweep."""
    if length == space.distance and is_guided_by_a_closed_form(space):
        return ClosedFormGuide(space)
    return Guide(space, length)


def step_test(
    problem: Problem[S], touched: Callable[[S, S], Iterable[Hashable]]
) -> Callable[[S, S], bool]:
    """Return a test of a step out of an allowed state, which tries only the rules it touches."""
    if not problem.rules:
        return lambda _, state: state not in problem.all_forbidden
    everywhere = [rule for rule in problem.rules if rule.touches is None]
    local: dict[Hashable, list[Rule]] = {}
    for rule in problem.rules:
        for feature in rule.touches or ():
            local.setdefault(feature, []).append(rule)

    def allows(before: Any, after: Any) -> bool:
        if after in problem.forbidden:
            return False
        features = touched(before, after) if local else ()
        rules = everywhere + [rule for feature in features for rule in local.get(feature, ())]
        state = problem.restore(after) if rules else None
        return all(rule.holds(state) for rule in rules)

    return allows


# --- A sweep that is thinned to a fixed width. It gives an unbiased count, and a nearly uniform
# path.
#
# Each state that is kept has a weight: the paths to it that it stands for. A level's states share
# `width` steps among them, by weight times the guide's guess of the paths beyond. A step's weight
# is the inverse of the number of times that it was expected to be taken, which removes the guess
# from the result. Steps into forbidden states are lost, and those into one state add up.

Lineage = tuple[Any, Any]
"""A state, and the line that led to it, or None."""


class _Particle:
    __slots__ = ("line", "weight")

    def __init__(self, weight: float, line: Lineage) -> None:
        self.weight, self.line = weight, line


def particle_sweep(
    guide: Guide[S],
    allows: Callable[[S, S], bool],
    width: int,
    random: Random,
    budget: Budget,
    *,
    with_path: bool = False,
) -> ParticleEstimate[S]:
    """Estimate the number of valid paths with a particle filter of `width` particles.

    `allows` says whether a step leads to a state that is not forbidden.

    References
    ----------
    - Fearnhead and Clifford (2003). On-line inference for hidden Markov models via particle
      filters. J. R. Stat. Soc. B 65, 887-899.
    """
    level, log_unit = {guide.source: _Particle(1.0, (guide.source, None))}, guide.log_scale
    for left in range(guide.length, 0, -1):
        ahead = []
        for state, particle in level.items():
            budget.spend()
            if outlook := guide.outlook(state, left, random):
                ahead.append((particle, outlook))
        if not ahead:
            return ParticleEstimate(-math.inf, None)
        best = max(outlook.log_paths for _, outlook in ahead)
        # A particle gets offspring by its weight, times the paths that are guessed to follow it.
        masses = [parent.weight * math.exp(outlook.log_paths - best) for parent, outlook in ahead]
        log_unit += math.log(sum(masses) / width)
        offspring = _systematic_resample(masses, width, random)
        following: dict[S, _Particle] = {}
        for (parent, outlook), times in zip(ahead, offspring, strict=True):
            for state, chance in _stratified_steps(outlook, times, random):
                budget.spend()
                weight = math.exp(best - outlook.log_paths) / chance
                line = state, parent.line if with_path else None
                if known := following.get(state):  # two merge, and keep one line of descent
                    known.weight += weight
                    if random.random() * known.weight < weight:
                        known.line = line
                elif allows(parent.line[0], state):
                    following[state] = _Particle(weight, line)
        level = following
    if not (arrived := level.get(guide.target)):
        return ParticleEstimate(-math.inf, None)
    return ParticleEstimate(
        log_unit + math.log(arrived.weight), _unwind(arrived.line) if with_path else None
    )


def _systematic_resample(masses: list[float], width: int, random: Random) -> Iterator[int]:
    """Yield whole numbers that add up to `width`, on average in proportion to the masses."""
    scale, reached = width / sum(masses), random.random()
    for mass in masses:
        before, reached = reached, reached + mass * scale
        yield int(reached) - int(before)


def _stratified_steps(outlook: Outlook[S], times: int, random: Random) -> Iterator[tuple[S, float]]:
    """Draw steps at evenly spaced points, so that only a likely step is taken twice."""
    offset = random.random() * ALMOST_ONE if times else 0
    return (outlook.step((offset + turn) / times) for turn in range(times))


def _unwind(line: Lineage | None) -> list[Any]:
    """List the states of a particle's line of descent, from the source on."""
    states = []
    while line:
        state, line = line
        states.append(state)
    return states[::-1]


# --- What independent repeats of an unbiased estimate say together.

Z = 1.959964  # 95% of a normal distribution lies within so many standard deviations
LEAST_EVENNESS, WIDEST_SPREAD = 0.45, 0.95


class PooledEstimate(NamedTuple):
    log_mean: float
    margin: float
    """Half the width of the 95% interval of that logarithm."""
    evenness: float
    """The share of the repeats that carry the sum: 1 if all are equal, 1/n if one of n does."""
    spread: float
    """The standard deviation of the logarithms, of those repeats that arrived."""

    @property
    def is_trustworthy(self) -> bool:
        """False if the mean rests on rare, heavy repeats, whose absence would not show."""
        return self.evenness >= LEAST_EVENNESS and self.spread <= WIDEST_SPREAD


def pool_estimates(logs: Sequence[float]) -> PooledEstimate:
    """Combine the logarithms of at least two estimates, some of which may be estimates of 0."""
    if (top := max(logs)) == -math.inf:
        return PooledEstimate(top, math.inf, 0.0, math.inf)
    values = [math.exp(log - top) for log in logs]
    mean = fmean(values)
    margin = student_t_975(len(values) - 1) * stdev(values) / mean / math.sqrt(len(values))
    spread = pstdev(filter(math.isfinite, logs))
    return PooledEstimate(
        top + math.log(mean), margin, effective_sample_size(values) / len(values), spread
    )


def effective_sample_size(weights: Sequence[float]) -> float:
    """Return Kish's number of equal weights that would be as precise as these."""
    return math.fsum(weights) ** 2 / math.fsum(weight * weight for weight in weights)


def student_t_975(freedom: float) -> float:
    """Return the 97.5% point of Student's t distribution, which bounds a 95% interval."""
    if freedom >= 7:  # the series is within 0.002 here, and spares the slow import of SciPy
        return Z + 2.372272 / freedom + 2.822499 / freedom**2 + 2.555850 / freedom**3
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def wilson_interval(share: float, samples: float) -> tuple[float, float]:
    """Return the 95% interval of a share that was seen among so many independent samples."""
    prior = Z * Z / samples
    spread = math.sqrt(max(prior * share * (1 - share), 0) + prior * prior / 4)
    middle = share + prior / 2
    return max((middle - spread) / (1 + prior), 0), min((middle + spread) / (1 + prior), 1)


# --- How much of the weight of all paths holds each event, whether they were summed or sampled.


@dataclass
class EventShares:
    """The weight of the paths that hold each event, and each number of steps of each kind."""

    total: float = 0
    held: dict[EventKey, list[float]] = field(default_factory=dict)
    """The weight of the paths that hold it, and that times its first step, and its square."""
    kinds: dict[str, Any] = field(default_factory=lambda: defaultdict(Counter))
    """The weight of the paths with each number of steps of a kind. That for 0 may be left out."""

    def add_event(self, event: EventKey, weight: float, step: float) -> None:
        """Record that paths of this weight first hold an event at this step."""
        sums = self.held.setdefault(event, [0, 0, 0])
        sums[0] += weight
        sums[1] += weight * step
        sums[2] += weight * step * step

    def add_path(self, events: Iterable[EventKey], weight: float) -> None:
        """Record the events of one path."""
        firsts: dict[EventKey, int] = {}
        kinds: Counter[str] = Counter()
        for step, event in enumerate(events, 1):
            firsts.setdefault(event, step)
            kinds[event[0]] += 1
        self.total += weight
        for event, step in firsts.items():
            self.add_event(event, weight, step)
        for kind in filter(None, kinds):
            self.kinds[kind][kinds[kind]] += weight

    def distribution(self, kind: str) -> list[tuple[int, float]]:
        """Return each number of steps of a kind, with the share of paths that have it."""
        some = {number: weight for number, weight in self.kinds[kind].items() if number}
        shares = {0: (self.total - sum(some.values())) / self.total}
        shares |= {number: weight / self.total for number, weight in some.items()}
        return sorted(
            (number, share) for number, share in shares.items() if share > 1e-12 or number
        )
