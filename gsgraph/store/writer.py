"""Writing runs to Neo4j, and deleting them."""

import marshal
import os
import secrets
import socket
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count, groupby
from operator import itemgetter
from typing import Any, TypeVar

import psutil
from neo4j import ManagedTransaction, Record

from gsgraph.core.errors import DatabaseError, OutOfMemory, Refused, warn
from gsgraph.run_kinds.table import AnyRun, rows_of
from gsgraph.runs.graph import HEAD, Graph, Link, Node, Properties
from gsgraph.store.connection import Connection
from gsgraph.store.cypher import statement

Row = TypeVar("Row", Node, Link)

# Small enough that the server starts on one batch while the next is made.
BATCH_ROWS = 4_000
BATCH_BYTES = 2 << 20


def batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Group rows into batches of limited number and size."""
    batch: list[Row] = []
    filled = 0
    for row in rows:
        size = _wire_size(row.properties)
        if batch and (len(batch) == BATCH_ROWS or filled + size > BATCH_BYTES):
            yield batch
            batch, filled = [], 0
        batch.append(row)
        filled += size
    if batch:
        yield batch


def rows_that_fit(properties: Properties) -> int:
    """Return how many nodes as large as this one make a batch."""
    return max(1, min(BATCH_ROWS, BATCH_BYTES // _wire_size(properties)))


def _wire_size(properties: Properties) -> int:
    """Estimate the bytes to send. Version 2 of marshal is quick, and shares no repeated value."""
    return len(marshal.dumps(properties, 2))


# --- Write and delete runs so that a crash at any moment leaves no half run visible.
#
# A run is built under a head node labelled `GSGraphUnfinished`, which becomes the `Run` in the last
# transaction. Deleting goes the other way. A head whose writer has gone is a leftover.

SILENT_SECONDS = 600  # a writer on another machine that is silent this long has gone
RETRY_SECONDS = 3600  # how long a leftover rests after a clean-up has failed on it
PARALLEL_TRANSACTIONS = 2  # transactions under way at once

Rows = list[tuple[str, Any]]
"""Labels or a type, which are never a user's text, each with a row for the statement."""
_KIND = itemgetter(0)

_tokens_in_use: set[str] = set()


def save(connection: Connection, run: AnyRun, progress: Callable[[str], None]) -> bool:
    """Store `run` unless it is there already, and return whether it was new."""
    with _Writer(connection, run.id) as writer:
        if not writer.claim(progress):
            return False
        try:
            writer.write(rows_of(run), progress)
        except Refused:
            with suppress(DatabaseError):
                writer.remove(writer.token)  # on a full server, half a run would block others
            raise
    return True


def delete(connection: Connection, run_id: str) -> None:
    with _Writer(connection, run_id) as writer:
        writer.remove(token=None)


def clean_up(connection: Connection) -> None:
    """Remove what interrupted writes and deletions have left. A failure is only a warning."""
    for head in _leftovers(connection):
        if not head["tried"] or head["silent"] > RETRY_SECONDS:
            try:
                with _Writer(connection, head["run"]) as writer:
                    writer.remove(head["token"])
            except DatabaseError as error:
                warn(
                    f"what is left of run {head['run']} could not be removed, and is left alone "
                    f"for an hour: {error}"
                )


def _leftovers(connection: Connection) -> list[Any]:
    """Return the heads of the unfinished runs whose writers have gone."""
    return [
        head
        for head in connection.read("unfinished")
        if head["silent"] > SILENT_SECONDS or _has_ended(head["host"], head["pid"], head["token"])
    ]


def _has_ended(host: str, pid: int, token: str) -> bool:
    """Return whether a writer is known to have stopped, which only its own machine can tell."""
    if host != socket.gethostname():
        return False
    if pid == os.getpid():
        return token not in _tokens_in_use
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _send_in_parallel(send: Callable[[list[Row]], int], work: Iterable[list[Row]]) -> Iterator[int]:
    """Send batches on threads while this one makes the next, and yield their sizes."""
    threads, waiting = ThreadPoolExecutor(PARALLEL_TRANSACTIONS), deque[Future[int]]()
    try:
        for batch in work:
            waiting.append(threads.submit(send, batch))
            while waiting and (len(waiting) > PARALLEL_TRANSACTIONS + 1 or waiting[0].done()):
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)
    finally:
        threads.shutdown(cancel_futures=True)


class _Writer:
    def __init__(self, connection: Connection, run_id: str) -> None:
        self.connection = connection
        self.run_id = run_id
        self.numbers = count()  # of its batches
        self.ids: dict[int, str] = {}  # the element id of each node, by its key
        self.most_rows = BATCH_ROWS  # falls when the server runs out of memory
        self.token = secrets.token_hex(8)
        self.identity = {"token": self.token, "host": socket.gethostname(), "pid": os.getpid()}

    def __enter__(self) -> "_Writer":
        _tokens_in_use.add(self.token)
        return self

    def __exit__(self, *_: object) -> None:
        _tokens_in_use.remove(self.token)

    def claim(self, progress: Callable[[str], None]) -> bool:
        """Become the writer of the run, or return False if it is stored already."""
        while True:
            [head] = self.connection.write("claim", run=self.run_id, writer=self.identity)
            if head["whole"] or head["ours"]:
                self.ids[HEAD] = head["id"]
                return not head["whole"]
            if left := [h for h in _leftovers(self.connection) if h["run"] == self.run_id]:
                self.remove(left[0]["token"])
            else:
                progress("Waiting for another gsgraph that is writing the same run")
                time.sleep(0.5)

    def write(self, rows: Graph, progress: Callable[[str], None]) -> None:
        """Write all nodes and relationships, and then make the run visible."""
        nodes = links = 0
        for batch in _send_in_parallel(self._add_nodes, batches(rows.nodes())):
            nodes += batch
            if nodes > batch or nodes < rows.size:
                progress(f"Storing the run: {nodes:,} of {rows.size:,} nodes")
        for batch in _send_in_parallel(self._add_links, batches(rows.links())):
            links += batch
            if links > batch:
                progress(f"Storing the run: {nodes:,} nodes and {links:,} relationships")
        properties = rows.head().properties | {"elements": nodes + links}
        own = {"run": self.run_id, "token": self.token}
        if not self.connection.write("publish", **own, properties=properties):
            raise self._takeover_error()

    def _add_nodes(self, nodes: list[Node]) -> int:
        nodes.sort(key=_KIND)
        rows = [(":".join(labels), properties) for labels, properties in nodes]
        records = self._send_in_parts(rows, "create_nodes", "find_nodes")
        ids = (one for record in records for one in record["ids"])
        self.ids.update(zip((node.properties["key"] for node in nodes), ids, strict=True))
        return len(nodes)

    def _add_links(self, links: list[Link]) -> int:
        ids = self.ids
        rows = [(kind, [ids[start], ids[end], about]) for kind, start, end, about in links]
        self._send_in_parts(sorted(rows, key=_KIND), "create_relationships")
        return len(links)

    def _send_in_parts(self, rows: Rows, create: str, find: str | None = None) -> list[Record]:
        """Send rows, in smaller parts if the server runs out of memory."""
        records = []
        while part := rows[: self.most_rows]:
            try:
                records += self._send(part, create, find)
            except OutOfMemory:
                if len(part) == 1:
                    raise
                self.most_rows = max(len(part) // 4, 1)
            else:
                rows = rows[len(part) :]
        return records

    def _send(self, rows: Rows, create: str, find: str | None) -> list[Record]:
        """Run `create` exactly once. If the answer to that is lost, `find` gives it again."""
        values = {"run": self.run_id, "token": self.token, "batch": next(self.numbers)}
        attempts = count()

        def is_due(tx: ManagedTransaction) -> bool:
            if (turn := tx.run(statement("advance"), values).single()) is None:
                raise self._takeover_error()
            return bool(turn["due"])

        def run(tx: ManagedTransaction, name: str) -> list[Record]:
            records: list[Record] = []
            for kind, alike in groupby(rows, _KIND):
                text = statement(name).replace("KIND", kind)
                records += tx.run(text, values, rows=[row for _, row in alike])
            return records

        def work(tx: ManagedTransaction) -> list[Record]:
            # `advance` locks the head. A first attempt does that last, so that the threads work at
            # once. If they deadlock on a node that both link to, the next attempt waits its turn.
            again = next(attempts) > 0
            if again and not is_due(tx):
                return run(tx, find) if find else []
            records = run(tx, create)
            if not again:
                is_due(tx)
            return records

        return self.connection.transaction(work)

    def remove(self, token: str | None) -> None:
        """Remove a whole run, or with `token` the unfinished one that has it."""
        connection, run_id = self.connection, self.run_id
        if connection.write("withdraw", run=run_id, token=token, writer=self.identity):
            some = [row["properties"] for row in connection.read("first_nodes", run=run_id)]
            self._erase("erase_relationships", BATCH_ROWS)
            self._erase("erase_nodes", min(map(rows_that_fit, some), default=BATCH_ROWS))
            connection.write("erase_head", run=run_id)

    def _erase(self, name: str, rows: int) -> None:
        try:
            self.connection.autocommit(statement(name), run=self.run_id, rows=rows)
        except OutOfMemory:
            if rows == 1:
                raise
            self._erase(name, max(rows // 4, 1))

    def _takeover_error(self) -> DatabaseError:
        return DatabaseError(
            f"another gsgraph took the unfinished run {self.run_id} for a leftover"
        )
