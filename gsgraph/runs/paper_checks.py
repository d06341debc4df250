"""Checks of the frontiers, bipartite graphs and Lehman-Ron paths that a run holds."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from gsgraph.engines.trace import Bipartite
from gsgraph.runs.reference import definitions_of
from gsgraph.runs.run import Run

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
        """Return whether a step leads one level up, and obeys any step rule unless it is barred."""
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
        """Check the size of each frontier, and that its search reached all its vertices."""
        for frontier in self.trace.frontiers:
            place, members = f"the frontier of step {frontier.step}", len(set(frontier.members))
            if members > frontier.size or (self.whole and members < frontier.size):
                yield f"{place} holds {members} vertices, not {frontier.size}"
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
        """Check the edges, the matching and the cover of a graph between two frontiers."""
        lowers, uppers = set(lower), set(upper)
        uppers_with = defaultdict(set)
        for high in upper:
            for change in self.defined.changes(self.states[high]):
                uppers_with[change].add(high)

        def above(low: int, among: set[int]) -> set[int]:
            """Return those of some upper vertices that have made every change of `low`."""
            needed = (uppers_with[change] for change in self.defined.changes(self.states[low]))
            return among.intersection(*sorted(needed, key=len))

        matched = [key for pair in graph.matching for key in pair]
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
                if missed := above(low, uncovered):
                    yield f"the cover misses the edge {self.name(low)} to {self.name(min(missed))}"

    def lehman_ron(self) -> Faults:
        """Check that the paths are disjoint, join the last matching, and name their blockers."""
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
