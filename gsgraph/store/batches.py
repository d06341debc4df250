"""A run's rows in portions that fit a transaction, bounded in number and in bytes."""

import marshal
from collections.abc import Iterable, Iterator
from typing import TypeVar

from gsgraph.store.elements import Link, Node, Properties

Row = TypeVar("Row", Node, Link)

# Small enough that the server starts on one batch while the next is made.
BATCH_ROWS = 4_000
BATCH_BYTES = 2 << 20


def batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    batch: list[Row] = []
    filled = 0
    for row in rows:
        size = _bytes(row.properties)
        if batch and (len(batch) == BATCH_ROWS or filled + size > BATCH_BYTES):
            yield batch
            batch, filled = [], 0
        batch.append(row)
        filled += size
    if batch:
        yield batch


def rows_that_fit(properties: Properties) -> int:
    """How many nodes as large as this one make a batch."""
    return max(1, min(BATCH_ROWS, BATCH_BYTES // _bytes(properties)))


def _bytes(properties: Properties) -> int:
    """Nearly the size on the wire. Version 2 of marshal is quick, and shares no repeated value."""
    return len(marshal.dumps(properties, 2))
