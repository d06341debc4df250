"""A run back from its nodes and relationships."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from operator import itemgetter
from typing import Any

from gsgraph.core.errors import DamagedRun
from gsgraph.core.text import quoted
from gsgraph.kinds import COMMON_KEYS, KINDS, from_dict, kind_of
from gsgraph.run_kinds.distances import document_of
from gsgraph.run_kinds.histories import HISTORIES, AnyRun, history_document
from gsgraph.runs.graph import HEAD, Link, Node, Properties, rows_of
from gsgraph.runs.info import RunInfo
from gsgraph.runs.route_map import totals_of
from gsgraph.runs.run import Summary
from gsgraph.runs.solution import Outcome, Solution
from gsgraph.store.run_file import FORMAT, VERSION, from_document

_ROLES = {"Source", "Target", "Forbidden", "Gateway", "OnPath", "Cover", "DeadEnd"}
_LABELS = {
    "Run",
    "Vertex",
    "Frontier",
    "Bipartite",
    "Path",
    "Part",
    "Genome",
    "Group",
    "Ancestor",
    "Root",
    *_ROLES,
}
_TYPES = {
    *("SOURCE", "TARGET", "HAS", "MEETS_AT", "CROSSES_BY", "PARENT", "HIT", "NEXT", "CONTAINS"),
    *("LOWER", "UPPER", "EDGE", "MATCHED", "COVER", "VISITS", "STEP", "BLOCKED_BY", "ROUTE"),
    *("NEAR", "BRANCH"),
}


@contextmanager
def _readable(run_id: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DamagedRun(
            f"the stored run {run_id} has been changed and is broken: {cause}"
        ) from None


def to_summary(run_id: str, record: Any, path: list[Any], parts: list[Properties]) -> Summary:
    with _readable(run_id):
        head = record["head"]
        instance = from_dict(_header(head, parts))
        states = [
            instance.from_stored(state) for _, state in sorted(path, key=itemgetter(0))
        ] or None
        phases = [
            {k: v for k, v in phase.items() if k not in ("run", "key", "name", "number")}
            for phase in record["phases"]
        ]
        figures = totals_of(head) if head["task"] == "routes" else None
        solution = Solution(instance, Outcome(**_fields(Outcome, head)), states)
        return Summary(
            RunInfo(**_fields(RunInfo, head)), solution, phases, record["blocked"], figures
        )


def to_run(run_id: str, nodes: list[Node], links: list[Link]) -> AnyRun:
    """Goes through the layout of a run file, so that one reader checks the shape of both."""
    with _readable(run_id):
        return from_document(_document(nodes, links))


def differences(run: AnyRun, nodes: list[Node], links: list[Link]) -> Iterator[str]:
    """Where the graph differs from the one that gsgraph writes for the run read from it.

    Labels, properties and relationship types that a user has added are not differences.
    """
    rows = rows_of(run)
    stored = {node.properties["key"]: node for node in nodes}
    for labels, properties in [rows.head(), *rows.nodes()]:
        found = stored.get(properties["key"], Node((), {}))
        if set(labels) != _LABELS.intersection(found.labels):
            yield f"the labels of {quoted(properties['name'])} are not {', '.join(labels)}"
        for name, value in properties.items():
            if found.properties.get(name) != value and repr(found.properties.get(name)) != repr(
                value
            ):  # NaN
                yield f"the {name} of {quoted(properties['name'])} should be {quoted(value)}"

    def tally(links: Iterable[Link]) -> Counter[Any]:
        own = ("side", "step", "position", "path", "move", "distance", "events", "keys")
        return Counter((*link[:3], *(str(link.properties.get(k)) for k in own)) for link in links)

    actual, expected = tally(link for link in links if link.type in _TYPES), tally(rows.links())
    for fault, keys in (
        ("is missing", expected - actual),
        ("should not be there", actual - expected),
    ):
        for kind, start, end, *_ in keys:
            yield f"{kind} from key {start} to key {end} {fault}"
    elements, written = len(nodes) - 1 + actual.total(), stored[HEAD].properties.get("elements")
    if elements != written:
        yield f"it has {elements:,} nodes and relationships, but {written} were written"


def _fields(kind: type, properties: Properties) -> Properties:
    return {field.name: properties.get(field.name) for field in fields(kind)}


def _header(head: Properties, parts: list[Properties]) -> Properties:
    """On a Run node, `name` is the run's and `forbidden` is a number."""
    kind = kind_of(head)
    keys = {"problem", *kind.required, *kind.optional, *COMMON_KEYS} - {"name", "forbidden"}
    parts = sorted(parts, key=itemgetter("key"))
    lists = {key: [value for part in parts for value in part[key]] for key in kind.long_keys}
    return {key: value for key, value in head.items() if key in keys} | lists


def _document(nodes: list[Node], links: list[Link]) -> Properties:
    labelled: defaultdict[str, list[Properties]] = defaultdict(list)
    for labels, properties in sorted(nodes, key=lambda node: node.properties["key"]):
        for label in labels:
            labelled[label].append(properties)
    ends: defaultdict[tuple[str, int], list[Link]] = defaultdict(list)
    pairs: defaultdict[tuple[str, Any], list[tuple[int, int]]] = defaultdict(list)
    for link in links:
        if link.type in ("PARENT", "HIT", "EDGE", "MATCHED"):
            which = link.properties.get("side", link.properties.get("step"))
            pairs[link.type, which].append((link.start, link.end))
        else:
            ends[link.type, link.start].append(link)

    def reached(kind: str, start: Properties) -> list[int]:
        found = ends[kind, start["key"]]
        return [k.end for k in sorted(found, key=lambda k: k.properties.get("position", k.end))]

    def keys(label: str) -> list[int]:
        return [node["key"] for node in labelled[label]]

    def tree(side: str) -> Properties:
        hits = {end: start for start, end in pairs["HIT", side]}
        parents, root = dict(sorted(pairs["PARENT", side])), keys(side.capitalize())
        # A dead end is in one tree only: were it in both, it would lie on a path.
        dead = [key for key in keys("DeadEnd") if key in parents or key in root]
        return {"parents": parents, "hits": hits, "dead_ends": dead}

    [head] = labelled["Run"]
    if head["task"] == "distances":
        return {"format": FORMAT, "version": VERSION} | document_of(head, labelled["Genome"])
    if head["task"] in HISTORIES:
        return {"format": FORMAT, "version": VERSION} | history_document(head, labelled["Genome"])
    for expected, key in enumerate(keys("Vertex")):
        if key != expected:
            raise ValueError(f"vertex {expected} is missing")
    state, paths = KINDS[head["problem"]].state_property, labelled["Path"]
    listed = [node["key"] for node in labelled["Forbidden"] if "reason" not in node]
    crossing = [{"key": key} for key in reached("CROSSES_BY", head)]
    trace = {
        "source": tree("source"),
        "target": tree("target"),
        "frontiers": [f | {"members": reached("CONTAINS", f)} for f in labelled["Frontier"]],
        "graphs": [
            graph
            | {
                "matching": sorted(pairs["MATCHED", graph["step"]]),
                "cover": reached("COVER", graph) if "cover" in graph else None,
                "edges": sorted(pairs["EDGE", graph["step"]]) if graph["whole"] else None,
                "edge_count": graph.get("edges"),
            }
            for graph in labelled["Bipartite"]
        ],
        "lehman_ron": [
            {"vertices": reached("VISITS", path), "blockers": reached("BLOCKED_BY", path)}
            for path in paths
            if path["kind"] == "lehman-ron"
        ],
        "bridge": reached("VISITS", crossing[0]) if crossing else reached("MEETS_AT", head),
    }
    routes = None
    if head["task"] == "routes":
        steps = sorted((link for link in links if link.type == "ROUTE"), key=itemgetter(1, 2))
        levels = {node["key"]: node.get("level", 0) for node in labelled["Gateway"]}
        resampled = "resampled_draws" in head
        routes = {
            "figures": totals_of(head),
            "links": [
                (k.start, k.end, k.properties["paths"], k.properties["share"]) for k in steps
            ],
            "top": [(reached("VISITS", path), path["probability"]) for path in paths],
            "gateways": sorted(levels, key=levels.__getitem__),
            "kept_share": head["kept_share"],
            "support": [step.properties["support"] for step in steps] if resampled else None,
            "top_support": [path["support"] for path in paths] if resampled else None,
        }
    return {
        "routes": routes,
        "format": FORMAT,
        "version": VERSION,
        "run": _fields(RunInfo, head),
        "outcome": _fields(Outcome, head),
        "instance": _header(head, labelled["Part"]) | {"forbidden": listed},
        "vertices": [
            {"state": v[state]} | {key: v.get(key) for key in ("level", "first_hits", "share")}
            for v in labelled["Vertex"]
        ],
        "trace": trace,
        "path": next((reached("VISITS", p) for p in paths if p["kind"] == "solution"), None),
    }
