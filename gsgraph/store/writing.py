"""Write and delete runs so that a crash at any moment leaves no half run visible.

A run is built under a head node labelled `GSGraphUnfinished`, which becomes the `Run` in the
last transaction. Deleting goes the other way. A head whose writer has gone is a leftover.
"""

import os
import secrets
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from neo4j import ManagedTransaction

from gsgraph.errors import DatabaseError, OutOfMemory, Refused, warn
from gsgraph.runs.distances import Distances
from gsgraph.runs.run import Run
from gsgraph.store.batches import BATCH_ROWS, Batch, batches, rows_that_fit
from gsgraph.store.connection import Connection
from gsgraph.store.cypher import statement
from gsgraph.store.elements import Graph
from gsgraph.store.rows import rows_of

SILENT_SECONDS = 600  # a writer on another machine that is silent this long has gone
RETRY_SECONDS = 3600  # how long a leftover rests after a clean-up has failed on it

_tokens_in_use: set[str] = set()


def save(connection: Connection, run: Run | Distances, progress: Callable[[str], None]) -> bool:
    """Store `run`, unless it is there already. True if it was not."""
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
    return [
        head
        for head in connection.read("unfinished")
        if head["silent"] > SILENT_SECONDS or _has_ended(head["host"], head["pid"], head["token"])
    ]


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
    def __init__(self, connection: Connection, run_id: str) -> None:
        self.connection = connection
        self.run_id = run_id
        self.sent = 0
        self.most_rows = BATCH_ROWS  # falls when the server runs out of memory
        self.token = secrets.token_hex(8)
        self.identity = {"token": self.token, "host": socket.gethostname(), "pid": os.getpid()}

    def __enter__(self) -> "_Writer":
        _tokens_in_use.add(self.token)
        return self

    def __exit__(self, *_: object) -> None:
        _tokens_in_use.remove(self.token)

    def claim(self, progress: Callable[[str], None]) -> bool:
        while True:
            [head] = self.connection.write("claim", run=self.run_id, writer=self.identity)
            if head["whole"] or head["ours"]:
                return not head["whole"]
            if left := [h for h in _leftovers(self.connection) if h["run"] == self.run_id]:
                self.remove(left[0]["token"])
            else:
                progress("Waiting for another gsgraph that is writing the same run")
                time.sleep(0.5)

    def write(self, rows: Graph, progress: Callable[[str], None]) -> None:
        written = 0
        for batch in batches(rows):
            self.send_in_parts(batch)
            written += batch.size
            if written > BATCH_ROWS:
                progress(f"Storing the run: {written:,} nodes and relationships")
        properties = rows.head().properties | {"elements": written}
        own = {"run": self.run_id, "token": self.token}
        if not self.connection.write("publish", **own, properties=properties):
            raise self._taken_over()

    def send_in_parts(self, batch: Batch) -> None:
        while batch.size:
            part, rest = batch.split(self.most_rows)
            try:
                self.send(self.sent, part)
            except OutOfMemory:
                if part.size == 1:
                    raise
                self.most_rows = max(part.size // 4, 1)
            else:
                batch, self.sent = rest, self.sent + 1

    def send(self, number: int, batch: Batch) -> None:
        def work(tx: ManagedTransaction) -> None:
            own = {"run": self.run_id, "token": self.token, "batch": number}
            if (turn := tx.run(statement("advance"), own).single()) is None:
                raise self._taken_over()
            if turn["due"]:
                text = statement(batch.statement)
                tx.run(text, run=self.run_id, kind=batch.kind, rows=batch.rows()).consume()

        self.connection.transaction(work)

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

    def _taken_over(self) -> DatabaseError:
        return DatabaseError(
            f"another gsgraph took the unfinished run {self.run_id} for a leftover"
        )
