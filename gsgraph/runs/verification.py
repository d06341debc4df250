"""Check a run against the definitions, without the engine that made it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, singledispatch
from itertools import islice, pairwise
from typing import Any

from gsgraph.core.budget import Budget
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.limits import default_max_states
from gsgraph.core.text import digits, shorten
from gsgraph.engines.methods import Engine, run_engine
from gsgraph.engines.trace import SIDES, Answer, Bipartite
from gsgraph.runs.reference import definitions_of
from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.reference.walks import Walks
from gsgraph.runs.run import Map, MoveOrder, Run, kept_in_part

# --- What every check of a run needs, and the checks of what the paper's engines leave in one.

Faults = Iterator[str]


class PaperChecks:
    def __init__(self, run: Run, time_limit: float | None) -> None:
        self.run, self.trace, self.time_limit = run, run.trace, time_limit
        self.defined = definitions_of(run.instance)
        self.states = [vertex.state for vertex in run.vertices]
        self.forbidden = {k for k, state in enumerate(self.states) if self.defined.is_barred(state)}
        self.roots = {"source": run.keys[run.instance.source]}
        self.roots["target"] = run.keys[run.instance.target]
        self.stored = len(self.trace.source.parents) + len(self.trace.target.parents)
        self.whole = self.stored >= run.outcome.explored
        self.note = ""

    def name(self, key: int) -> str:
        return self.run.instance.show_briefly(self.states[key], 60)

    def is_step(self, low: int, high: int) -> bool:
        below, above = self.run.vertices[low].level, self.run.vertices[high].level
        rises = below is not None and above == below + 1
        step = self.states[low], self.states[high]
        barred = low in self.forbidden or high in self.forbidden
        return rises and self.defined.leads_to(*step, 1) and (barred or self.defined.allows(*step))

    def steps(self, path: list[int]) -> Faults:
        for low, high in pairwise(path):
            if not self.is_step(low, high):
                yield f"{self.name(low)} to {self.name(high)} is not a step"

    def frontiers(self) -> Faults:
        for frontier in self.trace.frontiers:
            place, found = f"the frontier of step {frontier.step}", len(set(frontier.members))
            if found > frontier.size or (self.whole and found < frontier.size):
                yield f"{place} holds {found} vertices, not {frontier.size}"
            parents = self.trace.tree(frontier.side).parents
            for key in frontier.members:
                reached = key in parents or key == self.roots[frontier.side]
                if not reached or self.run.vertices[key].level != frontier.level:
                    yield f"{self.name(key)} does not belong in {place}"

    def graphs(self) -> Faults:
        members = {frontier.step: frontier.members for frontier in self.trace.frontiers}
        for graph in self.trace.graphs:
            faults = self.graph(graph, members[graph.lower], members[graph.upper])
            yield from (f"bipartite graph of step {graph.step}: {fault}" for fault in faults)
        if not self.whole:
            self.note = "among the vertices that were kept"

    def graph(self, graph: Bipartite[int], lower: list[int], upper: list[int]) -> Faults:
        uppers = set(upper)
        holders = defaultdict(set)
        for high in upper:
            for change in self.defined.changes(self.states[high]):
                holders[change].add(high)

        def above(low: int, among: set[int]) -> set[int]:
            needed = map(holders.__getitem__, self.defined.changes(self.states[low]))
            return among.intersection(*sorted(needed, key=len))

        matched, lowers = [key for pair in graph.matching for key in pair], set(lower)
        if len(set(matched)) != len(matched):
            yield "two edges of the matching share a vertex"
        for low, high in graph.matching:
            if low not in lowers or not above(low, {high} & uppers):
                yield f"{self.name(low)} is matched to {self.name(high)}, which is no edge"
        if graph.edges is not None:
            edges = sorted((low, high) for low in lower for high in above(low, uppers))
            if sorted(graph.edges) != edges or graph.edge_count != len(edges):
                yield "its edges are not those between its two frontiers"
        if (len(graph.matching) == graph.wanted) != (graph.cover is None):
            yield "it must have either a matching of the size wanted or a cover"
        if graph.cover is not None:
            if len(graph.cover) != len(graph.matching) or not set(graph.cover) <= set(matched):
                yield "the cover does not take one end of each matched edge"
            uncovered = uppers.difference(graph.cover)
            for low in lowers.difference(graph.cover):
                for high in islice(above(low, uncovered), 1):
                    yield f"the cover misses the edge {self.name(low)} to {self.name(high)}"

    def lehman_ron(self) -> Faults:
        paths = [path.vertices for path in self.trace.lehman_ron]
        visited = [key for path in paths for key in path]
        if len(set(visited)) != len(visited):
            yield "two of the paths share a vertex"
        matching = self.trace.graphs[-1].matching if self.trace.graphs else []
        for end in (0, -1):
            if sorted(path[end] for path in paths) != sorted(pair[end] for pair in matching):
                yield "the paths do not join the vertices of the last matching"
        for number, path in enumerate(self.trace.lehman_ron, 1):
            yield from (f"path {number}: {fault}" for fault in self.steps(path.vertices))
            if set(path.blockers) != self.forbidden.intersection(path.vertices):
                yield f"path {number}: its blockers are not the forbidden vertices on it"


# --- Check a map against the shares that follow from the definitions.


def _differ(a: float | None, b: float | None) -> bool:
    return a != b if a is None or b is None else not math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9)


def flow_faults(run: Run, routes: Map) -> Iterator[str]:
    """What needs no sweep: the shares of a state's steps add up to its own, or to less if cut."""
    whole, links = len(routes.links) == routes.figures.steps, {link[:2] for link in routes.links}
    if len(links) < len(routes.links) or not (whole or run.info.omitted):
        yield f"it holds {len(links):,} of {routes.figures.steps:,} steps"
    for side in (0, 1):
        sums: defaultdict[int, float] = defaultdict(float)
        for low, high, _, share in routes.links:
            sums[high if side else low] += share
        for key, total in sums.items():
            own = run.vertices[key].share or 0
            if _differ(total, own) and (whole or total > own):
                yield f"the steps at vertex {key} do not add up to its share"
    length = run.outcome.length or run.outcome.distance
    if routes.links and _differ(
        sum(link[3] for link in routes.links) / (length or 1), routes.kept_share
    ):
        yield "the share that is kept is wrong"
    for number, (path, _) in enumerate(routes.top, 1):
        if len(path) != length + 1 or not links.issuperset(pairwise(path)):
            yield f"likely path {number} leaves the map"


def share_faults(run: Run, routes: Map, walks: Walks) -> Iterator[str]:
    figures, states = routes.figures, [vertex.state for vertex in run.vertices]
    if (run.outcome.count, figures.states, figures.steps) != (
        digits(walks.count),
        len(walks.states),
        len(walks.steps),
    ):
        sizes = f"{len(walks.states):,} states and {len(walks.steps):,} steps"
        yield f"there are {digits(walks.count)} paths, through {sizes}"
        return
    if _differ(figures.reach, None if figures.model.name == "uniform" else walks.reach):
        yield f"the walk arrives with a chance of {walks.reach}"
    for vertex in run.vertices:
        if _differ(vertex.share, walks.states.get(vertex.state)):
            yield f"the share of {_name(run, vertex.state)} is wrong"
    for low, high, paths, share in routes.links:
        true = walks.steps.get((states[low], states[high]), (-1, 0))
        if paths != digits(true[0]) or _differ(share, true[1]):
            yield f"the step from vertex {low} to {_name(run, states[high])} has wrong figures"
    through: Counter[Any] = Counter()
    for (_, state), (ways, _) in walks.steps.items():
        through[state] += ways
    gateways = {state for state, ways in through.items() if ways == walks.count}
    if gateways - {run.instance.target} != {states[key] for key in routes.gateways}:
        yield "its gateways are not the states that every path visits"
    yield from _top_faults(routes, states, walks)
    if figures.order:
        yield from _order_faults(run, figures.order, walks)


def _top_faults(routes: Map, states: list[Any], walks: Walks) -> Iterator[str]:
    """The chances of the likeliest paths, by keeping as many of the best at every state."""
    best: defaultdict[Any, list[float]] = defaultdict(list)

    def chance(step: tuple[Any, Any]) -> float:
        return walks.steps[step][1] / (walks.states[step[0]] or 1)

    for state, other in walks.steps:  # from the target backwards
        onwards = (chance((state, other)) * x for x in best[other] or [1.0])
        best[state] = sorted([*best[state], *onwards], reverse=True)[: len(routes.top)]
    for number, (path, claimed) in enumerate(routes.top):
        own = math.prod(map(chance, pairwise(states[key] for key in path)))
        if _differ(claimed, own) or _differ(claimed, [*(best[states[0]] or [1.0])[number:], 0][0]):
            yield f"likely path {number + 1} has a wrong chance or rank"


def _order_faults(run: Run, order: MoveOrder, walks: Walks) -> Iterator[str]:
    made: dict[Any, list[str]] = {run.instance.source: []}
    at: defaultdict[tuple[int, str], float] = defaultdict(float)
    before: defaultdict[tuple[str, str], float] = defaultdict(float)
    for (state, other), (_, share) in reversed(walks.steps.items()):
        move = run.instance.show_move(state, other)
        made[other] = [*made[state], move]
        at[len(made[state]), move] += share
        for earlier in made[state]:
            before[earlier, move] += share
    true = [at[k, j] for k in range(len(order.moves)) for j in order.moves]
    true += [before[i, j] for i in order.moves for j in order.moves]
    claimed = [chance for row in order.at + order.before for chance in row]
    if len(claimed) != len(true) or any(map(_differ, claimed, true)):
        yield "the order of the moves is wrong"


def _name(run: Run, state: Any) -> str:
    return run.instance.show_briefly(state, 60)


# --- Check a run against the definitions, without the engine that made it.

DECIDING_WORK = 8_000_000
COUNTING_WORK = 1_500_000
FAULTS_SHOWN = 5

_UNCONFIRMED = (
    "the stored structures are sound, but no other method could confirm the answer "
    "within its limits"
)


@dataclass(frozen=True)
class Check:
    name: str
    faults: list[str]
    """The first few things found wrong."""
    note: str = ""


@dataclass(frozen=True)
class Verification:
    checks: list[Check]

    @property
    def valid(self) -> bool:
        return not any(check.faults for check in self.checks)


@singledispatch
def verification_of(run: object, time_limit: float | None = None) -> Verification:
    """Each class of run registers its own checks."""
    raise TypeError("expected a run; gsgraph.record makes one from a solution")


@verification_of.register
def _verified(run: Run, time_limit: float | None = None) -> Verification:
    """Check everything that `run` holds.

    Raises `LimitReached` if nothing is wrong but no other method can confirm the answer in time.
    """
    verifier = _Verifier(run, time_limit)
    trace, direct = run.trace, run.instance.detours is None
    counted = run.outcome.count or any(vertex.first_hits for vertex in run.vertices)
    steps: list[tuple[str, object, Callable[[], Faults]]] = [
        ("vertices", True, verifier.vertices),
        ("parent maps", True, verifier.parents),
        ("frontiers", trace.frontiers, verifier.frontiers),
        ("matchings and covers", trace.graphs, verifier.graphs),
        ("Lehman-Ron paths", trace.lehman_ron, verifier.lehman_ron),
        ("dead ends", trace.source.dead_ends or trace.target.dead_ends, verifier.dead_ends),
        ("path", run.path is not None, verifier.path),
        ("routes", run.routes, verifier.routes),
        ("counts", counted and direct and not run.routes, verifier.counts),
        ("answer", True, verifier.answer),
        ("least length", run.outcome.answer != "unknown" and not direct, verifier.least_length),
    ]
    checks: list[Check] = []
    for name, applies, check in steps:
        # Later checks lean on earlier ones, so they stop at the first that fails.
        if applies and Verification(checks).valid:
            verifier.note = ""
            try:
                checks.append(Check(name, list(islice(check(), FAULTS_SHOWN)), verifier.note))
            except TooHard:
                checks.append(Check(name, [], "not checked: too many states to visit one by one"))
    return Verification(checks)


class _Verifier(PaperChecks):
    def vertices(self) -> Faults:
        outcome, self.note = self.run.outcome, self.defined.unproved
        if outcome.distance != self.defined.distance:
            yield f"the distance is {self.defined.distance}, not {outcome.distance}"
        if outcome.forbidden != (listed := len(self.run.instance.forbidden)):
            yield f"{listed} states are forbidden, not {outcome.forbidden}"
        if len(self.run.keys) != len(self.states):
            yield "a state is stored twice"
        ends = {
            self.roots["source"]: 0,
            self.roots["target"]: outcome.length or self.defined.distance,
        }
        for key, vertex in enumerate(self.run.vertices):
            if key not in ends and self.run.instance.detours is not None:
                continue  # its level is a place on a path, which the steps bear out
            if vertex.level != (ends[key] if key in ends else self.defined.level(vertex.state)):
                yield f"{self.name(key)} is not on level {vertex.level}"

    def parents(self) -> Faults:
        stored, explored = self.stored, self.run.outcome.explored
        declared = not self.whole and kept_in_part(stored, explored) in self.run.info.omitted
        if stored != explored and not declared:
            yield f"{stored} parents are stored for {explored} explored vertices"
        for side in SIDES:
            tree = self.trace.tree(side)
            for child, parent in [*tree.parents.items(), *tree.hits.items()]:
                if not self.is_step(*((parent, child) if side == "source" else (child, parent))):
                    yield f"{self.name(parent)} is not one step nearer the {side} than its child"
                if parent != self.roots[side] and parent not in tree.parents:
                    yield f"the chain from {self.name(child)} stops short of the {side}"
            for key in self.forbidden.intersection(tree.parents):
                yield f"the search from the {side} enters {self.name(key)}, which is forbidden"
            for key in tree.hits.keys() - self.forbidden:
                yield f"{self.name(key)} stopped the search but is not forbidden"

    def dead_ends(self) -> Faults:
        instance = self.run.instance
        # Only a depth-first search rests one dead end on others, which may have been left out.
        lost = not self.whole and self.run.outcome.engine == "search"

        def is_dead(dead: set[Any], state: Any) -> bool:
            return state in dead or (lost and state not in self.run.keys)

        for side, goal in zip(SIDES, [instance.target, instance.source], strict=True):
            dead = {self.states[key] for key in self.trace.tree(side).dead_ends}
            for state in dead:
                if not self.defined.is_dead_end(state, goal, partial(is_dead, dead)):
                    yield f"{self.name(self.run.keys[state])} is no dead end"
        self.note = "among the vertices that were kept" if lost else ""

    def path(self) -> Faults:
        path = self.run.path or []
        if path[:1] + path[-1:] != list(self.roots.values()):
            yield "it does not go from the source to the target"
        yield from self.steps(path)
        for key in self.forbidden.intersection(path):
            yield f"it goes through {self.name(key)}, which is forbidden"
        if not self.run.routes and path != self.trace.reconstruct_path():
            yield "the parent maps give another path"

    def routes(self) -> Faults:
        run, routes = self.run, self.run.routes
        assert routes
        for low, high, *_ in routes.links:
            if not self.is_step(low, high) or {low, high} & self.forbidden:
                yield f"{self.name(low)} to {self.name(high)} is not an allowed step"
                return
        if faults := list(flow_faults(run, routes)):
            yield from faults
            return
        try:
            length = run.outcome.length or run.outcome.distance
            walks = (
                Walks(self.defined, routes.figures.model, length, DECIDING_WORK)
                if run.path
                else None
            )
        except TooHard:
            self.note = "its shares add up, but there are too many states to compute them again"
        else:
            yield from share_faults(run, routes, walks) if walks else ()
            if routes.figures.resampled:
                self.note = "but not its supports, since a run holds no errors"

    def counts(self) -> Faults:
        instance, count = self.run.instance, self.run.outcome.count
        try:
            arrivals = self.defined.first_arrivals(COUNTING_WORK)
        except TooHard:
            self.note = "not checked: too many states to visit one by one"
            return
        valid = 0 if self.defined.is_barred(instance.target) else arrivals[instance.target]
        if count is not None and count != digits(valid):
            yield f"there are {digits(valid)} valid paths, not {shorten(count, 60)}"
        for key, vertex in enumerate(self.run.vertices):
            if vertex.first_hits not in (None, digits(arrivals[vertex.state])):
                yield f"the first-hit count of {self.name(key)} is wrong"

    def answer(self) -> Faults:
        outcome = self.run.outcome
        if (self.run.path is not None) != (outcome.answer == "yes" and outcome.task != "decision"):
            yield f"a {outcome.task} that answers {outcome.answer} does not fit the stored path"
        elif self.run.path is not None or outcome.answer == "unknown":
            self.note = "the path proves it" if self.run.path else "unknown: nothing to confirm"
        elif (
            self.run.instance.detours is None and (other := self.second_opinion()) != outcome.answer
        ):
            yield f"the answer is {other}, not {outcome.answer}"

    def least_length(self) -> Faults:
        outcome, detours = self.run.outcome, self.run.instance.detours
        longest = math.inf if detours == "any" else outcome.distance + int(detours or 0)
        if (outcome.answer == "yes") != (outcome.length is not None and outcome.length <= longest):
            yield f"a length of {outcome.length} does not fit the answer and the detours allowed"
        for backwards in (False, True):
            with suppress(TooHard):
                bound = longest if outcome.length is None else outcome.length
                length, count = self.defined.least_paths(bound, COUNTING_WORK, backwards=backwards)
                if (length if count else None, digits(count)) != (
                    outcome.length,
                    outcome.count or digits(count),
                ):
                    long = f", {length}" if count else ""
                    yield f"there are {digits(count)} valid paths of least length{long}"
                return
        if self.run.path is None:
            raise LimitReached(_UNCONFIRMED)
        self.note = "not checked: too many states to visit one by one"
        if outcome.length == outcome.distance:
            self.note = "it is the distance"
        elif outcome.length == outcome.distance + self.defined.stride:
            with suppress(TooHard):
                if self.defined.path_exists(DECIDING_WORK):
                    yield "there is a valid path with no detour"
                self.note = "no shortest path survives, and no length lies between"

    def second_opinion(self) -> Answer:
        try:
            self.note = f"by a plain sweep from both ends{self.defined.scope}"
            return "yes" if self.defined.path_exists(DECIDING_WORK) else "no"
        except TooHard:
            pass
        made_by = self.run.outcome.engine.replace("paper", "frontier")
        engines: list[Engine] = ["count", "frontier", "search"]
        problem = self.run.instance.to_solve()
        cap = default_max_states(problem.space.state_bytes)
        for engine in (engine for engine in engines if engine != made_by):
            try:
                _, verdict, _ = run_engine(
                    engine, problem, Budget(cap, self.time_limit), decide=True
                )
            except InputError:
                continue  # this engine cannot take the instance
            if verdict.answer != "unknown":
                self.note = f"by engine {engine}{self.defined.scope}"
                return verdict.answer
        raise LimitReached(_UNCONFIRMED)
