"""From the leaves of a tree to its ancestors, with a valid scenario on each branch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gsgraph.api.questions import explain, solve
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.text import listing, quoted
from gsgraph.genomes.ancestry.adjacencies import Blocks, Joins
from gsgraph.genomes.ancestry.leaves import Leaves
from gsgraph.genomes.ancestry.parsimony import Choice
from gsgraph.genomes.ancestry.result import constrained
from gsgraph.genomes.ancestry.trees import ROOT, Tree
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.history.branches import Branch
from gsgraph.genomes.history.comparing import scenario_of, with_scenario
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import by_name, copies, written
from gsgraph.genomes.sets.network import Distinct

BRANCH_SECONDS = 20  # to find a valid scenario on one branch, or what blocks it


@dataclass(frozen=True)
class _Viable:
    blocks: Blocks
    instance: Genomes

    def __call__(self, joins: Joins) -> bool:
        state = self.instance._state(self.blocks.genome(joins))
        return state not in self.instance.forbidden and not self.instance.barrier(state)


def _nodes(
    tree: Tree, leaves: Leaves, blocks: Blocks, best: Choice, titles: dict[str, str]
) -> list[Branch]:
    """Without their events."""
    names = dict(enumerate(tree.labels)) | tree.names(titles.keys() - tree.labels)
    orders = {
        joins: written(blocks.genome(joins))
        for joins in set(map(best.genomes.__getitem__, tree.inner))
    }
    genes, nodes = copies(blocks.genome(best.genomes[ROOT])).keys(), []
    for place, name in names.items():
        node = Branch(name, titles.get(name, name), names.get(tree.parents[place]))
        if genome := leaves.genomes.get(place):
            lost = sorted(genes - copies(genome.chromosomes).keys(), key=by_name)
            read = Distinct("", genome.organism) if genome.organism else None
            nodes.append(replace(node, order=genome.order, lost=lost, read=read))
        else:
            nodes.append(
                replace(
                    node, order=orders[best.genomes[place]], agreed=len(best.equals(place)) == 1
                )
            )
    return nodes


class _Limits(NamedTuple):
    """What a path along a branch must obey."""

    operations: str
    rules: list[str]
    forbidden: list[str]

    def check(self, leaves: Iterable[GeneOrder]) -> None:
        for leaf in leaves if self.rules or self.forbidden else ():
            alone = constrained([(leaf.name, leaf.chromosomes)] * 2, *self)
            if why := alone.barrier(alone.source) or (
                alone.source in alone.forbidden and "forbidden"
            ):
                raise InputError(f"the leaf {quoted(leaf.name)} is {why}, but it is alive")

    def solved(self, task: tuple[Branch, Branch, GeneOrder | None, set[str]]) -> Branch:
        """A node with the events since its parent. `doubtful` has the signed genes before which an
        equally good solution changes something else."""
        node, parent, leaf, doubtful = task
        if node.order == parent.order:
            return replace(node, distance=0, least=0)
        instance = constrained([(x.name, x._genome) for x in (parent, node)], *self)
        if leaf:
            instance = replace(instance, _ends=(GeneOrder(name="", chromosomes=[]), leaf))
        _, path = scenario_of(replace(instance, rules=(), forbidden=frozenset()), None)
        blocked = None
        if any(state in instance.forbidden or instance.barrier(state) for state in path):
            valid, blocked = _valid_path(instance)
            path = valid or path
        node = with_scenario(node, instance, path, doubtful)
        return replace(node, blocked=blocked)


def _valid_path(instance: Genomes) -> tuple[Sequence[Any] | None, str | None]:
    """One, or else what blocks all."""
    try:
        solution = solve(instance, time_limit=BRANCH_SECONDS)
        if solution.answer != "no":
            return solution.states, None if solution.states else f"unknown, since {solution.reason}"
    except LimitReached as limit:
        return None, f"unknown, since {limit.message}"
    try:
        found = explain(instance, time_limit=BRANCH_SECONDS)
    except LimitReached:
        return None, solution.reason
    blockers = [instance.show_briefly(instance.encode(x), 100) for x in found.blockers]
    return None, f"{found.reason}: {listing([*found.rules, *blockers], 4)}"
