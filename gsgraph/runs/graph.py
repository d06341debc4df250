"""The nodes and relationships that every kind of run is made of. They need no database."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

HEAD = -1  # the key of the Run node; vertices count from 0, and other nodes follow them
NAME_WIDTH = 120

Properties = dict[str, Any]


class Node(NamedTuple):
    labels: tuple[str, ...]
    properties: Properties


class Link(NamedTuple):
    type: str
    start: int
    end: int
    properties: Properties


class Graph(Protocol):
    """The graph of one run."""

    size: int
    """The number of `nodes`."""

    def head(self) -> Node: ...

    def nodes(self) -> Iterator[Node]:
        """Yield all nodes but the head."""

    def links(self) -> Iterator[Link]: ...


def node_of(run_id: str, labels: tuple[str, ...], key: int, properties: Properties) -> Node:
    """Return a node of a run, without the properties that are None."""
    present = {name: value for name, value in properties.items() if value is not None}
    return Node(labels, present | {"run": run_id, "key": key})
