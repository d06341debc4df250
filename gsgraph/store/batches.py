"""A run's rows in portions that fit a transaction, bounded in number and in bytes."""

import marshal
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from gsgraph.store.elements import Graph, Properties

BATCH_ROWS = 10_000
BATCH_BYTES = 8 << 20


class Batch(NamedTuple):
    """Nodes that have the same labels, or relationships of one type."""

    kind: tuple[str, ...] | str
    members: list[Any]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def statement(self) -> str:
        return "create_relationships" if isinstance(self.kind, str) else "create_nodes"

    def split(self, size: int) -> tuple["Batch", "Batch"]:
        return Batch(self.kind, self.members[:size]), Batch(self.kind, self.members[size:])

    def rows(self) -> list[Any]:
        """Links that follow each other from one start share a row, and so one look-up."""
        if not isinstance(self.kind, str):
            return [node.properties for node in self.members]
        shared = groupby(self.members, lambda link: (link.start, link.properties))
        return [[*start, [link.end for link in links]] for start, links in shared]


def batches(rows: Graph) -> Iterator[Batch]:
    yield from _portions(rows.nodes())
    yield from _portions(rows.links())


def rows_that_fit(properties: Properties) -> int:
    """How many nodes as large as this one make a batch."""
    return max(1, min(BATCH_ROWS, BATCH_BYTES // _bytes(properties)))


def _portions(members: Iterable[Any]) -> Iterator[Batch]:
    """The first field of a node or a link is its kind."""
    waiting: defaultdict[Any, list[Any]] = defaultdict(list)
    sizes: defaultdict[Any, int] = defaultdict(int)
    for member in members:
        kind, size = member[0], _bytes(member.properties)
        if waiting[kind] and (len(waiting[kind]) == BATCH_ROWS or sizes[kind] + size > BATCH_BYTES):
            yield Batch(kind, waiting.pop(kind))
            del sizes[kind]
        waiting[kind].append(member)
        sizes[kind] += size
    yield from (Batch(kind, rest) for kind, rest in waiting.items())


def _bytes(properties: Properties) -> int:
    """Nearly the size on the wire. Version 2 of marshal is quick, and shares no repeated value."""
    return len(marshal.dumps(properties, 2))
