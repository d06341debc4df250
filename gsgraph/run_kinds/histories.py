"""Changes and ancestors as runs: their nodes and relationships, their files, and their checks."""

import json
from collections.abc import Iterator
from dataclasses import asdict, fields
from itertools import islice, pairwise
from time import monotonic
from typing import Any

import msgspec

from gsgraph.core.errors import InputError, LimitReached, located
from gsgraph.core.text import plural, quoted, shorten
from gsgraph.engines.methods import chosen
from gsgraph.genomes.ancestry.result import Ancestors
from gsgraph.genomes.history.branches import Branch, History, changes_along
from gsgraph.genomes.history.changes import Changes
from gsgraph.genomes.notation import copies
from gsgraph.genomes.sets.result import Distances
from gsgraph.run_kinds.distances import SECONDS
from gsgraph.run_kinds.genome_graphs import common_start, solve_command
from gsgraph.runs.graph import HEAD, NAME_WIDTH, Link, Node, Properties, node_of, rows_of
from gsgraph.runs.info import RunInfo
from gsgraph.runs.reference import definitions_of
from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.run import Run
from gsgraph.runs.verification import (
    COUNTING_WORK,
    FAULTS_SHOWN,
    Check,
    Verification,
    verification_of,
)

AnyRun = Run | Distances | History
HISTORIES: dict[str, type[History]] = {kind.task: kind for kind in (Changes, Ancestors)}


def keys_of(run: History) -> dict[str, Any]:
    """Those of its run file, but for the format."""
    own = {key.name: getattr(run, key.name) for key in fields(run)}
    return {"task": run.task, "run": own.pop("info")} | own


def check_shape(run: History) -> None:
    """Refuse what no run could be. `verify` checks its claims."""
    if not run.nodes or run.nodes[0].parent is not None or run.min_block < 1:
        raise InputError("its first genome must be the root, and min_block 1 or more")
    for place, node in enumerate(run.nodes):
        with located(f"genome {quoted(node.name)}"):
            if place and not run._places.get(node.parent or "", place) < place:
                raise InputError("its parent must come before it")
            if not copies(node._genome) and (node.distance is not None or not place):
                raise InputError("it has no gene")
            if not 0 <= (node.least or 0) <= (node.distance or 0) < 1 << 31:
                raise InputError("its distance is out of range")


# --- In Neo4j. What queries need stands in properties of its own, and everything in JSON texts.


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()


class HistoryRows:
    def __init__(self, run: History) -> None:
        self.run, self._drawn = run, run._drawn()
        self.size = len(self._drawn)

    def head(self) -> Node:
        run, keys = self.run, keys_of(self.run)
        about = {key: keys[key] for key in ("task", "operations", "genes", "errors", "notes")}
        rest = {key: value for key, value in keys.items() if key not in (*about, "run", "nodes")}
        about |= run._about() | {"problem": "genomes", "record": _json(rest)}
        return node_of(run.id, ("Run",), HEAD, asdict(run.info) | about)

    def nodes(self) -> Iterator[Node]:
        common = common_start([node.title for node in self.run.nodes if node.agreed is None])
        for key, places in enumerate(self._drawn):
            first, *others = members = [self.run.nodes[place] for place in places]
            name = shorten(first.title + f" +{len(others):,}" * bool(others), NAME_WIDTH)
            roles = {"Group": others, "Ancestor": first.agreed is not None, "Root": not key}
            about = {
                "name": name,
                "caption": name,
                "names": [member.name for member in members],
                "members": len(members),
                "order": first.order,
                "agreed": first.agreed,
                "places": places,
                "records": list(map(_json, members)),
            } | self.run._node_about(places[0])
            about["caption"] = str(about["caption"]).removeprefix(common)
            yield node_of(self.run.id, ("Genome", *filter(roles.get, roles)), key, about)

    def links(self) -> Iterator[Link]:
        run = self.run
        yield from (Link("HAS", HEAD, key, {}) for key in range(self.size))
        keys = {place: key for key, places in enumerate(self._drawn) for place in places}
        for key, (place, *_) in enumerate(self._drawn):
            if (node := run.nodes[place]).parent is not None and node.distance is not None:
                about = {
                    "distance": node.distance,
                    "exact": node.exact,
                    "credible": node._is_credible,
                    "caption": node.events[0].label if len(node.events) == 1 else node._tally,
                    "events": [event.label for event in node.events],
                    "kinds": [event.kind for event in node.events],
                    "keys": [event.key for event in node.events],
                    "agreed": [event.agreed is not False for event in node.events],
                    "solve": solve_command(run.id[:8], node.parent, node.name),
                } | ({"blocked": node.blocked} if node.blocked else {})
                yield Link("BRANCH", keys[run._places[node.parent]], key, about)


rows_of.register(History, HistoryRows)


def history_document(head: Properties, genomes: list[Properties]) -> dict[str, Any]:
    """`keys_of` the run that these nodes hold."""
    records = dict(pair for x in genomes for pair in zip(x["places"], x["records"], strict=True))
    return {
        **json.loads(head["record"]),
        **{key: head[key] for key in ("task", "operations", "genes", "errors", "notes")},
        "run": {key.name: head.get(key.name) for key in fields(RunInfo)},
        "nodes": [json.loads(records[place]) for place in range(len(records))],
    }


# --- Under `verify`.


@verification_of.register
def _verified(run: History, time_limit: float | None = None) -> Verification:
    deadline = monotonic() + (SECONDS if time_limit is None else time_limit)
    branches = [node for node in run.nodes[1:] if node.distance is not None]
    faults: list[str] = []
    unproved: list[str] = []
    checked = 0
    for node in sorted(branches, key=lambda node: node.distance or 0):
        if monotonic() > deadline or len(faults) >= FAULTS_SHOWN:
            break
        try:
            faults += (f"to {node.name}: {x}" for x in _branch_faults(run, node, unproved))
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
    checks = [Check("branches", faults[:FAULTS_SHOWN], "; ".join(notes))]
    if run.task == "ancestors" and not faults:
        checks.append(Check("ancestors", list(islice(run._faults(), FAULTS_SHOWN))))
    return Verification(checks)


def _branch_faults(run: History, node: Branch, unproved: list[str]) -> Iterator[str]:
    instance = chosen(run._pair(run.nodes[run._places[node.parent or ""]], node))
    defined, path = (
        definitions_of(instance),
        [instance.source, *map(instance.from_stored, node.path)],
    )
    unproved.append(defined.unproved)
    if (node.least, node.distance) != (instance._bounds[0], defined.distance):
        yield f"the distance is {defined.distance:,}, not {node._steps}"
    elif len(path) != defined.distance + 1 or path[-1] != instance.target:
        yield "its scenario does not lead to it in so many steps"
    elif not all(defined.leads_to(*step, 1) for step in pairwise(path)):
        yield "two genomes in a row of its scenario are not one step apart"
    elif [(x.label, x.genes) for x in changes_along(instance, path)] != [
        (x.label, x.genes) for x in node.events
    ]:
        yield "its events are not those of its scenario"
    elif bool(node.blocked) != any(map(defined.is_barred, path)):
        yield f"its scenario is {'valid' if node.blocked else 'forbidden, or breaks a rule'}"
    elif (
        node.blocked
        and not node.blocked.startswith("unknown")
        and defined.path_exists(COUNTING_WORK)
    ):
        yield "it has a valid shortest scenario"
