"""Viable ancestors on a tree, with the events on each branch."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Any, Literal, NamedTuple, cast

from gsgraph.api.changes import info_for, scenario_of, sizes_of, terms_for, with_scenario
from gsgraph.api.inputs import as_files
from gsgraph.api.instances import read_states
from gsgraph.api.questions import explain, solve
from gsgraph.core.budget import Progress
from gsgraph.core.chance import checked_seed
from gsgraph.core.errors import InputError, LimitReached, located
from gsgraph.core.files import Location, label, read_text
from gsgraph.core.options import GenomeInput, Match
from gsgraph.core.text import listing, quoted
from gsgraph.core.values import as_text
from gsgraph.core.workers import Crew
from gsgraph.engines.methods import check_time_limit
from gsgraph.genomes.ancestry.choice import Choice, Chooser
from gsgraph.genomes.ancestry.costs import costs_of
from gsgraph.genomes.ancestry.joins import Blocks, Joins, with_all_blocks
from gsgraph.genomes.ancestry.leaves import Leaves, leaves_of, rooted
from gsgraph.genomes.ancestry.medians import Shape
from gsgraph.genomes.ancestry.result import Ancestors, constrained
from gsgraph.genomes.ancestry.search import best_ancestors
from gsgraph.genomes.ancestry.trees import ROOT, Tree, read_tree
from gsgraph.genomes.annotation.records import GeneOrder
from gsgraph.genomes.distances import Distinct
from gsgraph.genomes.history import Branch, Operations
from gsgraph.genomes.io.sets import read_genomes
from gsgraph.genomes.model import NO_CIRCLES, Genomes
from gsgraph.genomes.notation import by_name, copies, written

BRANCH_SECONDS = 20  # to find a valid scenario on one branch, or what blocks it


def ancestors(
    *files: GenomeInput | list[str] | list[Path],
    tree: Location,
    outgroup: str | Sequence[str] = (),
    operations: Operations | None = None,
    genes: Literal["shared", "core"] = "shared",
    rule: str | Sequence[str] = (),
    forbid: str | Sequence[str] = (),
    forbid_file: Sequence[GenomeInput] = (),
    any_shape: bool = False,
    circular: bool = False,
    linear: bool = False,
    min_block: int | None = None,
    orthologs: Location | None = None,
    match: Match = "auto",
    draft: bool | None = None,
    encoding: str | None = None,
    name: str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
) -> Ancestors:
    """Choose a genome for each inner node of a tree, with as few steps in all as can be found.

    Parameters
    ----------
    *files : str, path, SeqRecord, or a list of either
        As for `distances`. A genome that is no leaf of the tree is left out.
    tree : str or path
        A file of Newick or NEXUS, or Newick text. A leaf is the name, accession or organism of a
        genome, with "_" for a space.
    outgroup : str or list of str
        The leaves on one side of the root. By default the root is that of the file.
    operations : {"dcj", "reversal", "mitochondrial"}, optional
        As for `changes`.
    genes : {"shared", "core"}
        Let each gene count for the leaves that hold it once; or use only those that all hold once.
    rule, forbid, forbid_file : list of str
        As for `build`, with rules as text. They hold for ancestors, and along every branch.
    any_shape : bool
        Let an ancestor have more circular chromosomes than any leaf has.
    circular, linear, min_block, orthologs, match, draft, encoding, name, jobs
        As for `distances`.
    seed : int, optional
        Without a time limit, the same seed gives the same answer on any number of cores.
    time_limit : float, optional
        Search for this many seconds, unless the score is proved least. By default the search ends
        when it has stopped gaining.
    progress
        As for `solve`.

    Returns
    -------
    Ancestors
        Its `score` is the least possible if it equals its `lower_bound`.

    Raises
    ------
    InputError
        If a leaf has no genome, is forbidden or breaks a rule; or the input is wrong otherwise.
    LimitReached
        If no ancestor is found that obeys the rules.

    Examples
    --------
    >>> found = gsgraph.ancestors("examples/genbank", tree="((human,chicken),lamprey);", seed=1)
    >>> found
    <Ancestors: 2 steps on a tree of 3 genomes, which is the least possible>
    """
    check_time_limit(time_limit)
    if str(genes) == "all":
        raise InputError(
            "--genes all is not for ancestors, where a gene that a leaf lacks says nothing "
            "of that leaf"
        )
    seed, locations = checked_seed(seed), as_files(files)
    options: dict[str, Any] = {
        "circular": circular,
        "linear": linear,
        "genes": genes,
        "encoding": encoding,
    }
    options |= {"min_block": min_block, "orthologs": orthologs, "match": match, "draft": draft}
    is_text = isinstance(tree, str) and tree.lstrip()[:1] == "(" and not os.path.exists(tree)
    with located("--tree" if is_text else f"--tree {label(tree)}"):
        given = read_tree(str(tree) if is_text else read_text(tree, encoding))
    read = read_genomes(locations, options)
    topology, root = rooted(given, read, _listed(outgroup))
    terms = terms_for(
        [read.genomes[topology.labels[x]] for x in topology.leaves], operations, options, read
    )
    leaves = leaves_of(topology, read, replace(terms, genes=genes))

    blocks = Blocks(
        [genome.chromosomes for genome in leaves.genomes.values()], capped=leaves.capped
    )
    joins = {leaf: blocks.joins(genome.chromosomes) for leaf, genome in leaves.genomes.items()}
    whole = leaves.instance(blocks.genome(with_all_blocks(joins.values())))
    whole = whole.obeying(*(as_text(text, "a rule") for text in _listed(rule)))
    barred = [whole.parse_option("--forbid ", text, None) for text in _listed(forbid)]
    barred += (
        x
        for file in as_files([forbid_file] if forbid_file else [])
        for x in read_states(file, whole, options)
    )
    limits = _Limits(
        terms.operations, list(map(str, whole.rules)), sorted(set(map(whole.plain, barred)))
    )
    limits.check(leaves.genomes.values())

    any_shape = any_shape and terms.operations == "dcj" and NO_CIRCLES not in limits.rules
    viable = None
    if limits.forbidden or limits.rules:
        own = tuple(text for text in whole.rules if text != NO_CIRCLES)
        viable = _Viable(blocks, replace(whole, rules=own, others={}).forbidding(barred))
    deadline = math.inf if time_limit is None else monotonic() + time_limit
    costs = costs_of(terms.operations, leaves.capped)
    shape = Shape() if any_shape else Shape.of(joins.values())
    chooser = Chooser(topology, joins, costs, shape, viable)
    best, bound = best_ancestors(chooser, seed, deadline, jobs, progress)

    nodes = _nodes(topology, leaves, blocks, best, read.title_of)
    tasks = [
        (
            node,
            nodes[topology.parents[place]],
            leaves.genomes.get(place),
            set(map(blocks.entered, best.doubtful(place))),
        )
        for place, node in enumerate(nodes)
        if place != ROOT
    ]
    with Crew(limits, jobs) as solvers:
        nodes[1:] = solvers.as_needed(_Limits.solved, tasks)
    return Ancestors(
        info=info_for(
            name,
            locations,
            [terms, limits, topology.parents, [x.order for x in leaves.genomes.values()]],
        ),
        operations=cast(Operations, terms.operations),
        genes=genes,
        min_block=terms.min_block,
        nodes=nodes,
        errors=read.errors,
        notes=read.notes,
        sizes=sizes_of(max(leaves.genomes.values(), key=lambda genome: len(genome.loci))),
        lower_bound=bound,
        seed=seed,
        root=root,
        any_shape=any_shape,
        rules=limits.rules,
        forbidden=limits.forbidden,
    )


def _listed(texts: str | Sequence[str] | None) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts or ())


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
