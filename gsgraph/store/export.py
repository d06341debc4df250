"""A run's graph for other libraries: networkx, GraphML and py2neo."""

from typing import TYPE_CHECKING, Any

from gsgraph.core.errors import InputError
from gsgraph.core.files import Location, replacing
from gsgraph.core.json_text import dumps
from gsgraph.core.text import printable
from gsgraph.genomes.set_runs import Distances
from gsgraph.runs.graph import Properties, rows_of
from gsgraph.runs.run import Run

if TYPE_CHECKING:
    import networkx


def to_networkx(run: Run | Distances) -> "networkx.MultiDiGraph[int]":
    """The graph as it is stored. Nodes are keys, with a `kinds` list; edges have a `type`."""
    import networkx

    rows = rows_of(run)
    graph: networkx.MultiDiGraph[int] = networkx.MultiDiGraph()
    for labels, properties in [rows.head(), *rows.nodes()]:
        graph.add_node(properties["key"], kinds=list(labels), **properties)
    for kind, start, end, properties in rows.links():
        graph.add_edge(start, end, type=kind, **properties)
    return graph


def write_graphml(run: Run | Distances, location: Location) -> None:
    """GraphML has no lists, so they are written as JSON text."""
    import networkx

    def flatten(properties: Properties) -> None:
        for name, value in properties.items():
            if isinstance(value, list | str):
                text = value if isinstance(value, str) else dumps(value, ensure_ascii=False)
                properties[name] = printable(text)

    graph = to_networkx(run)
    for _, properties in graph.nodes(data=True):
        flatten(properties)
    for number, (*_, properties) in enumerate(graph.edges(data=True)):
        flatten(properties)
        properties["id"] = f"e{number}"
    with replacing(location) as file:
        networkx.write_graphml(graph, file, edge_id_from_attribute="id")


def to_py2neo(run: Run | Distances) -> Any:
    """A py2neo `Subgraph`, bound to no server. Needs the extra `gsgraph[py2neo]`.

    py2neo allows one relationship of a type between two nodes. Where a run has more, such as a
    step on two paths, the first is kept: the solution's.
    """
    try:
        from py2neo import Node, Relationship, Subgraph
    except ImportError:
        raise InputError("py2neo is not installed; install gsgraph with its extra py2neo") from None

    rows = rows_of(run)
    nodes = {}
    for labels, properties in [rows.head(), *rows.nodes()]:
        nodes[properties["key"]] = Node("GSGraph", *labels)
        nodes[properties["key"]].update(properties)
    links: dict[tuple[str, int, int], Any] = {}
    for kind, start, end, properties in rows.links():
        if (kind, start, end) not in links:
            links[kind, start, end] = Relationship(nodes[start], kind, nodes[end], **properties)
    return Subgraph(nodes.values(), links.values())
