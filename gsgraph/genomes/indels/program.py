"""The integer program that matches copies (Bohnenkämper, Braga, Doerr and Stoye 2021), on HiGHS.

Each gene has two vertices, and each telomere a cap. Chosen edges split the graph into cycles:
all adjacencies, and for each gene either the two edges to the ends of its match, or the indel edge
along it. The distance is the number of matched genes, less the cycles that have no indel edge, plus
half the changes between the two genomes' indel edges along a cycle, plus the circles that share no
gene. docs/reference/algorithms.md has the constraints.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import pairwise, product
from time import monotonic
from typing import Any, NamedTuple

import highspy
import numpy as np

from gsgraph.genomes.indels.completions import EndRow, partners_of
from gsgraph.genomes.indels.copies import Copies, Matching

Edge = tuple[int, int]
LinearTerms = Iterable[tuple[int, float]]
"""Variables, each with its coefficient."""
SLACK = 1e-3  # for the rounding errors in a bound
GRACE = 0.25  # seconds past the time limit, and a tenth of it, for HiGHS to hand in what it has
_TIMED_OUT = highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kInterrupt

_left_behind: set["Future[ProgramResult]"] = set()


class ProgramResult(NamedTuple):
    matching: Matching | None = None
    """The best that was found."""
    lower_bound: int = 0
    seconds: float = 0
    """Those of HiGHS alone."""
    status: str | None = None
    """What HiGHS gives as its reason to stop, unless that was the time."""


def solve(copies: Copies, seconds: float, report: Callable[[int, float], None]) -> ProgramResult:
    """Solve the program. `report` gets the lower and upper bound so far, a few times a second.

    HiGHS runs in a thread, so that Ctrl-C is heard. While it simplifies a large program it looks
    at no clock for seconds. It is then left behind, to stop by itself.

    References
    ----------
    - Bohnenkämper, Braga, Doerr and Stoye (2021). Computing the rearrangement distance of natural
      genomes. J. Comput. Biol. 28.
    """
    _left_behind.difference_update(wait(_left_behind.copy()).done)
    attempt, thread = _Attempt(copies, monotonic() + seconds), ThreadPoolExecutor(1, "HiGHS")
    result = thread.submit(attempt.run)
    thread.shutdown(wait=False)
    last_moment = attempt.deadline + GRACE + seconds / 10
    try:
        while not result.done() and (left := last_moment - monotonic()) > 0:
            report(*attempt.bounds)
            wait([result], min(left, 0.25))
    finally:
        attempt.deadline = 0
    if result.done():
        return result.result()
    _left_behind.add(result)
    return ProgramResult()


class _Attempt:
    def __init__(self, copies: Copies, deadline: float) -> None:
        self.copies, self.deadline = copies, deadline
        self.bounds = 0, math.inf

    def run(self) -> ProgramResult:
        """Build the program and let HiGHS solve it, starting from the greedy matching."""
        copies = self.copies
        program = _Program(copies)
        highs = program.model.to_highs()
        if (left := self.deadline - monotonic()) <= 0:
            return ProgramResult()
        # The distance is a whole number, so a gap below 1 proves a matching to be the best.
        gaps = {"mip_rel_gap": 0.0, "mip_abs_gap": 1 - 10 * SLACK}
        for option, value in (gaps | {"time_limit": left, "threads": 1}).items():
            highs.setOptionValue(option, value)
        # HiGHS finds the other variables of this first solution, and then starts its clock anew.
        start = [(x, copies.greedy_matching.get(a) == b) for (a, b), x in program.pairs]
        variables, values = np.array(start).T
        highs.setSolution(len(start), variables.astype(np.int32), values.astype(float))
        highs.cbMipInterrupt.subscribe(self._on_progress)
        highs.run()
        status, seconds = highs.getModelStatus(), highs.getRunTime()
        reason = None if status in _TIMED_OUT else highs.modelStatusToString(status)
        if reason and status != highspy.HighsModelStatus.kOptimal:
            return ProgramResult(status=reason)  # neither its bound nor its solution can be trusted
        solution, matching = highs.getSolution(), None
        if solution.value_valid:
            chosen = solution.col_value
            matching = copies.with_singles({a: b for (a, b), x in program.pairs if chosen[x] > 0.5})
        return ProgramResult(
            matching, _round_up_bound(highs.getInfo().mip_dual_bound), seconds, reason
        )

    def _on_progress(self, event: Any) -> None:
        """Note the bounds so far, and interrupt HiGHS once the deadline has passed."""
        self.bounds = (
            _round_up_bound(event.data_out.mip_dual_bound),
            event.data_out.mip_primal_bound,
        )
        event.interrupt(monotonic() > self.deadline)


def _round_up_bound(bound: float) -> int:
    return math.ceil(max(bound, 0) - SLACK) if math.isfinite(bound) else 0


class _Model:
    """Integer variables from 0 to a bound, and linear constraints on them."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, float]] = []
        self._bounds: list[tuple[float, float]] = []
        self._starts: list[int] = []
        self._terms: list[tuple[int, float]] = []

    def variable(self, cost: float = 0, most: int = 1) -> int:
        self._variables.append((cost, most))
        return len(self._variables) - 1

    def at_most(self, terms: LinearTerms, most: float, *, least: float = -math.inf) -> None:
        self._bounds.append((least, most))
        self._starts.append(len(self._terms))
        self._terms += terms

    def add_up_to(self, variables: Iterable[int], total: int) -> None:
        self.at_most(((x, 1) for x in variables), total, least=total)

    def to_highs(self) -> Any:
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        costs, most = np.array(self._variables, dtype=float).T.copy()
        n, every = len(costs), np.arange(len(costs), dtype=np.int32)
        highs.addVars(n, np.zeros(n), most)
        highs.changeColsCost(n, every, costs)
        highs.changeColsIntegrality(n, every, np.ones(n, np.uint8))
        low, high = np.array(self._bounds, dtype=float).T.copy()
        columns, values = np.array(self._terms, dtype=float).T.copy()
        starts = np.array(self._starts, np.int32)
        highs.addRows(len(low), low, high, len(values), starts, columns.astype(np.int32), values)
        return highs


class _Program:
    """Vertex v has the number v + 1. Caps follow the ends of the genes."""

    def __init__(self, copies: Copies) -> None:
        self.model = _Model()
        self.pairs: list[tuple[Edge, int]] = []
        """The genes that may be matched, with the variable that says whether they are."""
        self._vertices = 2 * copies.size
        self._links: list[tuple[Edge, int | None]] = []
        """The adjacencies, which are always chosen, and the edges between the two genomes."""
        self._indels: dict[int, int] = {}
        """For each gene that may stay unmatched, the variable that says whether it does."""

        genomes = copies.source, copies.target
        telomeres = 2 * max(sum(not circular for _, circular in rows) for rows in genomes)
        source_edges, source_caps = self._add_adjacencies(copies.source, telomeres)
        _, target_caps = self._add_adjacencies(copies.target, telomeres)
        self._match_caps(source_caps, target_caps)
        self._match_genes(copies)
        in_source = {end >> 1 for row, _ in copies.source for end in row}
        source_ends = [2 * gene + side for gene in sorted(in_source) for side in (0, 1)]
        self._count_cycles(source_ends, source_caps)
        self._count_changes(set(source_edges), in_source)
        self._count_lone_circles(copies)

    def _count_lone_circles(self, copies: Copies) -> None:
        """Charge a step for each circle all of whose genes stay unmatched."""
        for row, circular in [*copies.source, *copies.target]:
            if circular and all(end >> 1 in self._indels for end in row):
                lone = self.model.variable(cost=1)
                unmatched = [(self._indels[end >> 1], 1) for end in row]
                self.model.at_most([*unmatched, (lone, -1)], len(row) - 1)

    def _add_adjacencies(self, rows: list[EndRow], caps: int) -> tuple[list[Edge], range]:
        """Add one genome's adjacencies, with empty chromosomes that level the two genomes."""
        own = range(self._vertices, self._vertices + caps)
        self._vertices += caps
        free = iter(own)
        edges = [(a, next(free) if a == b else b) for a, b in partners_of(rows).items() if a <= b]
        edges += list(pairwise(free))[::2]
        self._links += [(edge, None) for edge in edges]
        return edges, own

    def _match_caps(self, ours: range, theirs: range) -> None:
        """Add the choice of a partner in the other genome for each cap of a telomere."""
        at: defaultdict[int, list[int]] = defaultdict(list)
        for edge in product(ours, theirs):
            self._links.append((edge, x := self.model.variable(cost=0.5)))
            for cap in edge:
                at[cap].append(x)
        for variables in at.values():
            self.model.add_up_to(variables, 1)

    def _match_genes(self, copies: Copies) -> None:
        """Add the choices of matches. Only the genome with more copies leaves any unmatched."""
        choices_of: defaultdict[int, list[int]] = defaultdict(list)  # each gene takes just one
        always_matched: set[int] = set()
        for in_source, in_target in copies.families:
            for ours, theirs in product(in_source, in_target):
                is_matched = self.model.variable(cost=1)
                self.pairs.append(((ours, theirs), is_matched))
                for side in 0, 1:
                    self._links.append(((2 * ours + side, 2 * theirs + side), is_matched))
                choices_of[ours].append(is_matched)
                choices_of[theirs].append(is_matched)
            if len(in_source) <= len(in_target):
                always_matched.update(in_source)
            if len(in_target) <= len(in_source):
                always_matched.update(in_target)
        for gene in range(copies.size):
            if gene not in always_matched:
                self._indels[gene] = self.model.variable()
                choices_of[gene].append(self._indels[gene])
            self.model.add_up_to(choices_of[gene], 1)

    def _count_cycles(self, ends: list[int], caps: range) -> None:
        """Add the variables that count the cycles without an indel edge.

        A cycle's vertices share a label, which is at most the number of each, and 0 if it has an
        indel edge. The cycle counts where the label is a vertex's own number.
        """
        model = self.model
        label = [model.variable(most=v + 1) for v in range(self._vertices)]
        for edge, x in self._links:
            for v, w in edge, edge[::-1]:
                difference = [(label[v], 1), (label[w], -1)]
                if x is None:
                    model.at_most(difference, 0)
                else:
                    model.at_most([*difference, (x, v + 1)], v + 1)
        for gene, x in self._indels.items():
            for v in 2 * gene, 2 * gene + 1:
                model.at_most([(label[v], 1), (x, v + 1)], v + 1)
        for v in [*ends, *caps]:  # a cycle's least vertex is one of these, if it has a gene
            model.at_most([(model.variable(cost=-1), v + 1), (label[v], -1)], 0)

    def _count_changes(self, source_edges: set[Edge], in_source: set[int]) -> None:
        """Add the variables that count changes between the two genomes' indel edges.

        A vertex's run is 0 at an indel edge of the source, and 1 at one of the target. It can
        change only, at a price, on an adjacency of the source beside an indel edge.
        """
        model = self.model
        run = [model.variable() for _ in range(self._vertices)]
        for gene, is_indel in self._indels.items():
            for v in 2 * gene, 2 * gene + 1:
                if gene in in_source:
                    model.at_most([(run[v], 1), (is_indel, 1)], 1)
                else:
                    model.at_most([(run[v], -1), (is_indel, 1)], 0)
        for edge, chosen in self._links:
            indels_beside = {self._indels[v >> 1] for v in edge if v >> 1 in self._indels}
            slack: list[tuple[int, float]] = [] if chosen is None else [(chosen, 1)]
            if edge in source_edges and indels_beside:
                change = model.variable(cost=0.5)
                model.at_most([(change, 1), *((is_indel, -1) for is_indel in indels_beside)], 0)
                slack.append((change, -1))
            # The run is equal at both ends, unless the edge is not chosen or a change is paid for.
            for v, w in edge, edge[::-1]:
                model.at_most([(run[v], 1), (run[w], -1), *slack], chosen is not None)
