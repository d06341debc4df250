"""A run back from its nodes and relationships."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

from gsgraph.core.errors import DamagedRun
from gsgraph.core.text import quote_value
from gsgraph.kinds import from_dict
from gsgraph.run_kinds.documents import HEADER, fields_from, nodes_labelled
from gsgraph.run_kinds.paths import instance_keys
from gsgraph.run_kinds.table import AnyRun, kind_of_task, rows_of
from gsgraph.runs.graph import HEAD, Link, Node, Properties
from gsgraph.runs.info import RunInfo
from gsgraph.runs.route_map import totals_of
from gsgraph.runs.run import Summary
from gsgraph.runs.solution import Outcome, Solution
from gsgraph.store.run_file import from_document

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
def _as_damaged_run(run_id: str) -> Iterator[None]:
    """Turn an error from a missing or wrong property into `DamagedRun`."""
    try:
        yield
    except (LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise DamagedRun(
            f"the stored run {run_id} has been changed and is broken: {cause}"
        ) from None


def to_summary(run_id: str, record: Any, path: list[Any], parts: list[Properties]) -> Summary:
    """Build a run's summary from the rows of the store's statements."""
    with _as_damaged_run(run_id):
        head = record["head"]
        instance = from_dict(instance_keys(head, parts))
        states = [
            instance.from_stored(state) for _, state in sorted(path, key=itemgetter(0))
        ] or None
        phases = [
            {k: v for k, v in phase.items() if k not in ("run", "key", "name", "number")}
            for phase in record["phases"]
        ]
        figures = totals_of(head) if head["task"] == "routes" else None
        solution = Solution(instance, Outcome(**fields_from(Outcome, head)), states)
        return Summary(
            RunInfo(**fields_from(RunInfo, head)), solution, phases, record["blocked"], figures
        )


def to_run(run_id: str, nodes: list[Node], links: list[Link]) -> AnyRun:
    """Rebuild a run by way of its run file, so that one reader checks the shape of both."""
    with _as_damaged_run(run_id):
        [head] = nodes_labelled(nodes, "Run")
        return from_document(HEADER | kind_of_task(head["task"]).from_graph(head, nodes, links))


def differences(run: AnyRun, nodes: list[Node], links: list[Link]) -> Iterator[str]:
    """Yield where the graph differs from the one that gsgraph writes for the run read from it.

    Labels, properties and relationship types that a user has added are not differences.
    """
    rows = rows_of(run)
    stored = {node.properties["key"]: node for node in nodes}
    for labels, properties in [rows.head(), *rows.nodes()]:
        actual_node = stored.get(properties["key"], Node((), {}))
        if set(labels) != _LABELS.intersection(actual_node.labels):
            yield f"the labels of {quote_value(properties['name'])} are not {', '.join(labels)}"
        for name, value in properties.items():
            actual_value = actual_node.properties.get(name)
            if actual_value != value and repr(actual_value) != repr(value):  # NaN has the same text
                yield (
                    f"the {name} of {quote_value(properties['name'])} "
                    f"should be {quote_value(value)}"
                )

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
