"""What `verify` checks in a run of `changes` or `ancestors`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from operator import attrgetter
from time import monotonic
from typing import Any

from gsgraph.core.budget import Limits
from gsgraph.core.errors import InputError, LimitReached
from gsgraph.core.instance import resolve_choices
from gsgraph.core.text import format_names, plural
from gsgraph.genomes.ancestry.phylogeny import Phylogeny
from gsgraph.genomes.ancestry.reconstruction import BRANCH_SECONDS, valid_path_or_blockers
from gsgraph.genomes.ancestry.result import Ancestors
from gsgraph.genomes.ancestry.trees import ROOT
from gsgraph.genomes.annotation.identity import match_gene_names
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.history.branches import (
    Branch,
    Change,
    History,
    changes_along,
    chromosomes_of,
    instance_between,
    positions_by_name,
    steps_text,
)
from gsgraph.genomes.history.comparing import GeneContent, compare_content
from gsgraph.genomes.io.sets import from_stored
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import count_copies, gene_sort_key
from gsgraph.genomes.sets.network import Distinct, Genes
from gsgraph.run_kinds.distances import SECONDS
from gsgraph.runs.reference import definitions_of
from gsgraph.runs.reference.definitions import Definitions, TooHard
from gsgraph.runs.solution import find_solution
from gsgraph.runs.verification import COUNTING_WORK, FAULTS_SHOWN, Check, Verification


def verify_branches(run: History, time_limit: float | None = None) -> Verification:
    """Check the scenario of each branch, the shortest first in case the time runs out."""
    parents = {name: run.nodes[i] for name, i in positions_by_name(run.nodes).items()}
    deadline = monotonic() + (SECONDS if time_limit is None else time_limit)
    branches = [node for node in run.nodes[1:] if node.distance is not None]
    faults: list[str] = []
    unproved: list[str] = []
    checked = 0
    for node in sorted(branches, key=lambda node: node.distance or 0):
        if monotonic() > deadline or len(faults) >= FAULTS_SHOWN:
            break
        try:
            instance = resolve_choices(instance_between(run, parents[node.parent or ""], node))
            faults += (f"to {node.name}: {x}" for x in _branch_faults(instance, node, unproved))
        except InputError as error:
            faults.append(f"to {node.name}: {error.message}")
        except (TooHard, LimitReached):
            continue
        checked += 1
    notes = list(dict.fromkeys(filter(None, unproved)))
    if checked < len(branches) and not faults:
        of = plural(len(branches), "branch", "branches")
        notes.insert(
            0, f"{checked:,} of {of}; the rest are too hard, or need a longer --time-limit"
        )
    if not faults:
        faults += islice(_content_faults(run), FAULTS_SHOWN)
    return Verification([Check("branches", faults[:FAULTS_SHOWN], "; ".join(notes))])


def _branch_faults(instance: Genomes, node: Branch, unproved: list[str]) -> Iterator[str]:
    """Yield what is wrong with a branch, and add to `unproved` what could not be checked."""
    defined = definitions_of(instance)
    path = [instance.source, *map(instance.from_stored, node.path)]
    unproved.append(defined.unproved)
    if (node.least, node.distance) != (instance.distance_bounds[0], defined.distance):
        yield f"the distance is {defined.distance:,}, not {steps_text(node)}"
    elif len(path) != defined.distance + 1 or path[-1] != instance.target:
        yield "its scenario does not lead to it in so many steps"
    elif not all(defined.leads_to(*step, 1) for step in pairwise(path)):
        yield "two genomes in a row of its scenario are not one step apart"
    elif _claims(changes_along(instance, path)) != _claims(node.events):
        yield "its events are not those of its scenario"
    elif bool(node.blocked) != any(map(defined.is_barred, path)):
        yield f"its scenario is {'valid' if node.blocked else 'forbidden, or breaks a rule'}"
    elif node.blocked:
        yield from _blocked_faults(instance, defined, node.blocked)


def _claims(events: Iterable[Change]) -> list[tuple[Any, ...]]:
    """Return what each event says of its scenario, which is all but whether it is agreed."""
    return list(map(attrgetter("kind", "label", "genes", "steps", "key", "lost"), events))


def _blocked_faults(instance: Genomes, defined: Definitions, claim: str) -> Iterator[str]:
    """Check that no scenario is valid, and that the branch names what blocks them."""
    if not claim.startswith("unknown, since") and defined.path_exists(COUNTING_WORK):
        yield "it has a valid shortest scenario"
        return
    _, blocked = valid_path_or_blockers(instance)
    # Under a time limit, a slower machine may have said less: unknown, or a no with no blockers.
    if blocked and ": " in blocked and claim != blocked and not _is_cut_short(instance, claim):
        yield f"it is blocked because {blocked}, and not because {claim}"


def _is_cut_short(instance: Genomes, claim: str) -> bool:
    """Return whether a claim is one that a search gives when it has run into a limit."""
    if claim.startswith("unknown, since"):
        return "--time-limit" in claim or "--max-states" in claim
    return claim == find_solution(instance, Limits(BRANCH_SECONDS)).reason


def _content_faults(run: History) -> Iterator[str]:
    """Check the genes that each genome is said to have lost, gained and repeated."""
    root = run.nodes[ROOT]
    root_genes = count_copies(chromosomes_of(root)).keys()
    for node in run.nodes:
        expected = GeneContent([], [], [])
        if isinstance(run, Ancestors):
            lacked = root_genes - count_copies(chromosomes_of(node))
            expected.lost.extend(sorted(lacked, key=gene_sort_key))
        elif node is not root and node.distance is not None:
            ends = [from_stored(x.read or Distinct(x.order or ""), x.name) for x in (root, node)]
            genes: Genes = "all" if run.genes == "all" else "shared"
            named = match_gene_names(
                ends[0], ends[1], ComparisonOptions(genes, run.operations, run.min_block)
            )
            expected = compare_content(named, *ends)
        for key, genes_expected in expected._asdict().items():
            if getattr(node, key) != genes_expected:
                yield f"the {key} genes of {node.name} are {format_names(genes_expected) or 'none'}"
        if node.blocked and not node.distance:
            yield f"{node.name} has no step that could be blocked"


def verify_ancestors(run: Ancestors, time_limit: float | None = None) -> Verification:
    """Check the branches, and then that every ancestor is allowed."""
    branches = verify_branches(run, time_limit)
    if not branches.valid:
        return branches
    faults = list(islice(_ancestor_faults(run), FAULTS_SHOWN))
    return Verification([*branches.checks, Check("ancestors", faults)])


def _ancestor_faults(run: Ancestors) -> Iterator[str]:
    """Check each ancestor's genes, shape and viability, and the bound on the score."""

    def circles(node: Branch) -> int:
        return sum(bool(chromosome.circular) for chromosome in chromosomes_of(node))

    def is_barred(node: Branch) -> bool:
        instance = instance_between(run, node, node)
        return definitions_of(instance).is_barred(instance.target)

    leaves = [run.nodes[leaf] for leaf in Phylogeny(run.nodes).tree.leaves]
    each_gene_once = Counter(set().union(*(count_copies(chromosomes_of(leaf)) for leaf in leaves)))
    most_circles = max(map(circles, leaves))
    for node in run.ancestors:
        if count_copies(chromosomes_of(node)) != each_gene_once:
            yield f"{node.name} does not hold each gene once"
        elif circles(node) > most_circles and not run.any_shape:
            yield f"{node.name} has more circles than any leaf"
        elif (run.rules or run.forbidden) and is_barred(node):
            yield f"{node.name} is forbidden, or breaks a rule"
    if any(branch.distance is None for branch in run.branches):
        yield "a branch has no distance"
    if run.lower_bound > run.score:
        yield f"its lower bound is above its score of {run.score:,}"
