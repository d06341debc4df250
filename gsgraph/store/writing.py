"""Write and delete runs so that a crash at any moment leaves no half run visible.

A run is built under a head node labelled `GSGraphUnfinished`, which becomes the `Run` in the
last transaction. Deleting goes the other way. A head whose writer has gone is a leftover.
"""

import os
import secrets
import socket
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import psutil
from neo4j import ManagedTransaction

from gsgraph.errors import DatabaseError
from gsgraph.runs.run import Run
from gsgraph.store.connection import Connection
from gsgraph.store.cypher import statement, statements
from gsgraph.store.rows import Link, Node, Rows

BATCH_ROWS = 10_000
BATCH_BYTES = 8 << 20
SILENT_SECONDS = 600  # a writer on another machine that is silent this long has gone

_tokens_in_use: set[str] = set()


class Batch(NamedTuple):
    statement: str
    kind: str | list[str]
    rows: list[Any]
    size: int


def save(connection: Connection, run: Run, progress: Callable[[str], None]) -> bool:
    """Store `run`, unless it is there already. True if it was not."""
    rows = Rows(run)
    with _Writer(connection) as writer:
        if not writer.claim(run.id, progress):
            return False
        written = 0
        for number, batch in enumerate(_batches(rows)):
            writer.send(run.id, number, batch)
            written += batch.size
            if written > BATCH_ROWS:
                progress(f"Storing the run: {written:,} nodes and relationships")
        properties = rows.head().properties | {"elements": written}
        if not connection.write("publish", run=run.id, token=writer.token, properties=properties):
            raise _taken_over(run.id)
    return True


def delete(connection: Connection, run_id: str) -> None:
    with _Writer(connection) as writer:
        writer.remove(run_id, token=None)


def clean_up(connection: Connection) -> None:
    """Remove what interrupted writes and deletions have left."""
    for head in connection.read("unfinished"):
        if head["silent"] > SILENT_SECONDS or _has_ended(head["host"], head["pid"], head["token"]):
            with _Writer(connection) as writer:
                writer.remove(head["run"], head["token"])


def _has_ended(host: str, pid: int, token: str) -> bool:
    if host != socket.gethostname():
        return False
    if pid == os.getpid():
        return token not in _tokens_in_use
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


class _Writer:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.token = secrets.token_hex(8)
        self.identity = {"token": self.token, "host": socket.gethostname(), "pid": os.getpid()}

    def __enter__(self) -> "_Writer":
        _tokens_in_use.add(self.token)
        return self

    def __exit__(self, *_: object) -> None:
        _tokens_in_use.remove(self.token)

    def claim(self, run_id: str, progress: Callable[[str], None]) -> bool:
        while True:
            [head] = self.connection.write("claim", run=run_id, writer=self.identity)
            if head["whole"] or head["ours"]:
                return not head["whole"]
            progress("Waiting for another gsgraph that is writing the same run")
            time.sleep(0.5)
            clean_up(self.connection)

    def send(self, run_id: str, number: int, batch: Batch) -> None:
        def work(tx: ManagedTransaction) -> None:
            turn = tx.run(statement("advance"), run=run_id, token=self.token, batch=number).single()
            if turn is None:
                raise _taken_over(run_id)
            if turn["due"]:
                text = statement(batch.statement)
                tx.run(text, run=run_id, kind=batch.kind, rows=batch.rows).consume()

        self.connection.transaction(work)

    def remove(self, run_id: str, token: str | None) -> None:
        if self.connection.write("withdraw", run=run_id, token=token, writer=self.identity):
            for text in statements("erase"):
                self.connection.autocommit(text, run=run_id)


def _taken_over(run_id: str) -> DatabaseError:
    return DatabaseError(f"another gsgraph took the unfinished run {run_id} for a leftover")


def _batches(rows: Rows) -> Iterator[Batch]:
    instance = rows.run.instance
    widest = max((len(str(item).encode()) for item in instance.plain(instance.target)), default=0)
    row_bytes = 200 + instance.n * (8 + widest)
    yield from _node_batches(rows.nodes(), max(1, min(BATCH_ROWS, BATCH_BYTES // row_bytes)))
    yield from _link_batches(rows.links())


def _node_batches(nodes: Iterable[Node], size: int) -> Iterator[Batch]:
    waiting: defaultdict[tuple[str, ...], list[Any]] = defaultdict(list)
    for labels, properties in nodes:
        waiting[labels].append(properties)
        if len(waiting[labels]) == size:
            yield Batch("create_nodes", list(labels), waiting.pop(labels), size)
    for labels, rows in waiting.items():
        yield Batch("create_nodes", list(labels), rows, len(rows))


def _link_batches(links: Iterable[Link]) -> Iterator[Batch]:
    """Links that follow each other from one start share a row, and so one look-up."""
    waiting: defaultdict[str, list[Any]] = defaultdict(list)
    sizes: defaultdict[str, int] = defaultdict(int)
    for kind, start, end, properties in links:
        rows = waiting[kind]
        if rows and rows[-1][0] == start and rows[-1][1] == properties:
            rows[-1][2].append(end)
        else:
            rows.append([start, properties, [end]])
        sizes[kind] += 1
        if sizes[kind] == BATCH_ROWS:
            yield Batch("create_relationships", kind, waiting.pop(kind), sizes.pop(kind))
    for kind, rows in waiting.items():
        yield Batch("create_relationships", kind, rows, sizes[kind])
