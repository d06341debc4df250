"""Changes and ancestors as runs: their nodes and relationships, their files, and their checks."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, fields
from itertools import islice, pairwise
from operator import attrgetter
from time import monotonic
from typing import Any

from gsgraph.core.budget import Limits
from gsgraph.core.errors import InputError, LimitReached, located
from gsgraph.core.instance import resolve_choices
from gsgraph.core.json_text import check_keys
from gsgraph.core.text import format_names, plural, quote_value, shorten, with_others
from gsgraph.genomes.ancestry.phylogeny import Phylogeny
from gsgraph.genomes.ancestry.reconstruction import BRANCH_SECONDS, valid_path_or_blockers
from gsgraph.genomes.ancestry.result import Ancestors
from gsgraph.genomes.ancestry.trees import ROOT
from gsgraph.genomes.annotation.identity import match_gene_names
from gsgraph.genomes.comparison import ComparisonOptions
from gsgraph.genomes.history.branches import (
    Branch,
    History,
    changes_along,
    chromosomes_of,
    instance_between,
    is_credible,
    positions_by_name,
    steps_text,
    tally_text,
)
from gsgraph.genomes.history.changes import Changes, group_positions
from gsgraph.genomes.history.comparing import GeneContent, compare_content
from gsgraph.genomes.io.sets import from_stored
from gsgraph.genomes.model import Genomes
from gsgraph.genomes.notation import count_copies, gene_sort_key
from gsgraph.genomes.sets.network import Distinct, Genes
from gsgraph.run_kinds.distances import SECONDS
from gsgraph.run_kinds.documents import (
    HEADER,
    Document,
    check_info,
    convert_to,
    encode_json,
    fields_from,
    nodes_labelled,
)
from gsgraph.run_kinds.genome_graphs import common_start, solve_command
from gsgraph.runs.graph import HEAD, NAME_WIDTH, Link, Node, Properties, node_of
from gsgraph.runs.info import RunInfo
from gsgraph.runs.reference import definitions_of
from gsgraph.runs.reference.definitions import Definitions, TooHard
from gsgraph.runs.solution import find_solution
from gsgraph.runs.verification import COUNTING_WORK, FAULTS_SHOWN, Check, Verification

_EVENT_CLAIMS = attrgetter("kind", "label", "genes", "steps", "key", "lost")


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
    for node in run.nodes:
        expected = GeneContent([], [], [])
        if isinstance(run, Ancestors):
            lacked = count_copies(chromosomes_of(root)).keys() - count_copies(chromosomes_of(node))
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


def keys_of(run: History) -> Document:
    """Return the keys of a history's run file, but for the format."""
    own = {key.name: getattr(run, key.name) for key in fields(run)}
    return {"task": run.task, "run": own.pop("info")} | own


def encode_history(run: History) -> Iterator[bytes]:
    """Yield the run file of a history."""
    yield encode_json(HEADER | keys_of(run)) + b"\n"


def decode_history(kind: type[History], document: Document) -> History:
    """Build a history from its run file. This checks its shape, and `verify` checks its claims."""
    keys = [*HEADER, "task", "run", *(key.name for key in fields(kind) if key.name != "info")]
    check_keys(document, keys, ["run"])
    run: History = convert_to(kind, document | {"info": document["run"]}, "")
    check_info(run.info)
    check_shape(run)
    return run


def check_shape(run: History) -> None:
    """Refuse what no run could be. `verify` checks its claims."""
    if not run.nodes or run.nodes[0].parent is not None or run.min_block < 1:
        raise InputError("its first genome must be the root, and min_block 1 or more")
    positions = positions_by_name(run.nodes)
    for place, node in enumerate(run.nodes):
        with located(f"genome {quote_value(node.name)}"):
            if place and not positions.get(node.parent or "", place) < place:
                raise InputError("its parent must come before it")
            if not count_copies(chromosomes_of(node)) and (node.distance is not None or not place):
                raise InputError("it has no gene")
            if not 0 <= (node.least or 0) <= (node.distance or 0) < 1 << 31:
                raise InputError("its distance is out of range")


# --- In Neo4j. What queries need stands in properties of its own, and everything in JSON texts.


_OWN_PROPERTIES = ("task", "operations", "genes", "errors", "notes")


def _json(value: Any) -> str:
    return encode_json(value).decode()


class _HistoryGraph:
    """The graph of a history. A node stands for the genomes at some positions of `run.nodes`."""

    def __init__(self, run: History, members: list[list[int]], figures: Properties) -> None:
        self.run, self._members, self._figures = run, members, figures
        self.size = len(members)

    def head(self) -> Node:
        run, keys = self.run, keys_of(self.run)
        own = {key: keys[key] for key in _OWN_PROPERTIES}
        rest = {key: value for key, value in keys.items() if key not in (*own, "run", "nodes")}
        properties = own | self._figures | {"problem": "genomes", "record": _json(rest)}
        return node_of(run.id, ("Run",), HEAD, asdict(run.info) | properties)

    def nodes(self) -> Iterator[Node]:
        common = common_start([node.title for node in self.run.nodes if node.agreed is None])
        for key, positions in enumerate(self._members):
            first, *others = members = [self.run.nodes[position] for position in positions]
            name = shorten(with_others(first.title, len(others)), NAME_WIDTH)
            roles = {"Group": others, "Ancestor": first.agreed is not None, "Root": key == 0}
            properties = {
                "name": name,
                "caption": name,
                "names": [member.name for member in members],
                "members": len(members),
                "order": first.order,
                "agreed": first.agreed,
                "places": positions,
                "records": list(map(_json, members)),
            } | self._extra_properties(positions[0])
            properties["caption"] = str(properties["caption"]).removeprefix(common)
            yield node_of(self.run.id, ("Genome", *filter(roles.get, roles)), key, properties)

    def _extra_properties(self, position: int) -> Properties:
        """Return what this kind of history adds to the node of a genome."""
        return {}

    def links(self) -> Iterator[Link]:
        run, positions = self.run, positions_by_name(self.run.nodes)
        yield from (Link("HAS", HEAD, key, {}) for key in range(self.size))
        keys = {position: key for key, members in enumerate(self._members) for position in members}
        for key, members in enumerate(self._members):
            node = run.nodes[members[0]]
            if node.parent is None or node.distance is None:
                continue
            properties = {
                "distance": node.distance,
                "exact": node.exact,
                "credible": is_credible(node),
                "caption": node.events[0].label if len(node.events) == 1 else tally_text(node),
                "events": [event.label for event in node.events],
                "kinds": [event.kind for event in node.events],
                "keys": [event.key for event in node.events],
                "agreed": [event.agreed is not False for event in node.events],
                "solve": solve_command(run.id[:8], node.parent, node.name),
            }
            if node.blocked:
                properties["blocked"] = node.blocked
            yield Link("BRANCH", keys[positions[node.parent]], key, properties)


class ChangesGraph(_HistoryGraph):
    """The genomes of one order share a node. One that could not be compared has its own."""

    def __init__(self, run: Changes) -> None:
        groups, genomes = group_positions(run), list(enumerate(run.genomes, 1))
        as_reference = [0, *(position for position, genome in genomes if genome.distance == 0)]
        changed = [group for group in groups if run.nodes[group[0]].distance]
        failed = [[position] for position, genome in genomes if genome.distance is None]
        figures = {"reference": run.reference.name, "n": len(genomes), "orders": len(groups)}
        super().__init__(run, [as_reference, *changed, *failed], figures)


class AncestorsGraph(_HistoryGraph):
    """Each leaf and each ancestor is a node."""

    def __init__(self, run: Ancestors) -> None:
        self._phylogeny = Phylogeny(run.nodes)
        figures = {
            "score": run.score,
            "lower_bound": run.lower_bound,
            "seed": run.seed,
            "root": run.root,
            "n": len(self._phylogeny.tree.leaves),
            "distance": run.score,
        }
        super().__init__(run, [[position] for position in range(len(run.nodes))], figures)

    def _extra_properties(self, position: int) -> Properties:
        phylogeny = self._phylogeny
        leaves, parent = phylogeny.leaves_below[position], phylogeny.tree.parents[position]
        is_folded = position != ROOT and phylogeny.has_one_order[parent]
        properties: Properties = {"leaves": len(leaves), "folded": is_folded}
        if phylogeny.has_one_order[position] and len(leaves) > 1:
            properties["caption"] = with_others(self.run.nodes[leaves[0]].title, len(leaves) - 1)
        return properties


def history_document(head: Properties, nodes: list[Node], _links: list[Link]) -> Document:
    """Return the keys of the run file that has the same content as this graph."""
    genomes = nodes_labelled(nodes, "Genome")
    records = dict(pair for x in genomes for pair in zip(x["places"], x["records"], strict=True))
    return {
        **json.loads(head["record"]),
        **{key: head[key] for key in _OWN_PROPERTIES},
        "run": fields_from(RunInfo, head),
        "nodes": [json.loads(records[place]) for place in range(len(records))],
    }


# --- Under `verify`.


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
    elif list(map(_EVENT_CLAIMS, changes_along(instance, path))) != list(
        map(_EVENT_CLAIMS, node.events)
    ):
        yield "its events are not those of its scenario"
    elif bool(node.blocked) != any(map(defined.is_barred, path)):
        yield f"its scenario is {'valid' if node.blocked else 'forbidden, or breaks a rule'}"
    elif node.blocked:
        yield from _blocked_faults(instance, defined, node.blocked)


def verify_ancestors(run: Ancestors, time_limit: float | None = None) -> Verification:
    """Check the branches, and then that every ancestor is allowed."""
    branches = verify_branches(run, time_limit)
    if not branches.valid:
        return branches
    faults = list(islice(_ancestor_faults(run), FAULTS_SHOWN))
    return Verification([*branches.checks, Check("ancestors", faults)])


def _ancestor_faults(run: Ancestors) -> Iterator[str]:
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
