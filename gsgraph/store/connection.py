"""The official driver, with its many errors turned into a few clear ones."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from gsgraph.errors import DatabaseError, InputError
from gsgraph.settings import Database
from gsgraph.store.cypher import statement

T = TypeVar("T")

CONNECT_SECONDS = 4
RETRY_SECONDS = 4

_NOT_THE_QUERY = ("Neo.ClientError.Security.Unauthorized", "Neo.ClientError.Database")

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # its retries are not our messages


class Connection:
    def __init__(self, database: Database) -> None:
        self.database = database
        if database.address != database.uri:
            raise DatabaseError(
                f"the address {database.address} has a login in it; "
                "give that in NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        with self._translated():
            try:
                self._driver = neo4j.GraphDatabase.driver(
                    database.uri,
                    auth=(database.username, database.password) if database.password else None,
                    connection_timeout=CONNECT_SECONDS,
                    connection_acquisition_timeout=CONNECT_SECONDS + 2,
                    max_transaction_retry_time=RETRY_SECONDS,
                    notifications_min_severity="OFF",
                    telemetry_disabled=True,
                )
            except (ValueError, exceptions.ConfigurationError):
                raise DatabaseError(
                    f"{database.address} is not a Neo4j address such as bolt://localhost:7687"
                ) from None
        # One manager for all sessions: on a cluster, each read then sees the writes before it.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            with self._translated():
                self._driver.verify_connectivity()
        except DatabaseError:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def read(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one of the store's statements in a read transaction."""
        with self._translated(), self._session() as session:
            return session.execute_read(lambda tx: list(tx.run(statement(name), parameters)))

    def write(self, name: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transaction(lambda tx: list(tx.run(statement(name), parameters)))

    def transaction(self, work: Callable[[neo4j.ManagedTransaction], T]) -> T:
        """Run `work` in a write transaction. After a passing fault it is run again."""
        with self._translated(), self._session() as session:
            return session.execute_write(work)

    def autocommit(self, text: str, **parameters: Any) -> None:
        """Run a statement that commits in parts by itself."""
        with self._translated(), self._session() as session:
            session.run(text, parameters).consume()

    def query(self, text: str, parameters: dict[str, Any]) -> tuple[list[str], list[neo4j.Record]]:
        """Run a user's query. The server refuses writes, and nothing is ever committed."""
        with self._translated(), self._session(neo4j.READ_ACCESS) as session:
            try:
                with session.begin_transaction() as tx:
                    result = tx.run(text, parameters)
                    table = list(result.keys()), list(result)
                    tx.rollback()
                    return table
            except (OverflowError, UnicodeError):
                raise InputError("a parameter is too large for Neo4j, or not valid text") from None
            except exceptions.Neo4jError as error:
                code = error.code or ""
                if code.endswith(("AccessMode", "Forbidden")):
                    raise InputError(f"queries are read-only here: {error.message}") from None
                mistaken = "ClientError" in code or code.endswith("TransactionStartFailed")
                if mistaken and not code.startswith(_NOT_THE_QUERY):
                    raise InputError(f"Neo4j refused the query: {error.message}") from None
                raise

    def _session(self, mode: str = neo4j.WRITE_ACCESS) -> neo4j.Session:
        return self._driver.session(
            database=self.database.name,
            default_access_mode=mode,
            bookmark_manager=self._bookmarks,
            fetch_size=20_000,
        )

    @contextmanager
    def _translated(self) -> Iterator[None]:
        where = f"Neo4j at {self.database.address}"
        try:
            yield
        except exceptions.Neo4jError as error:
            code = error.code or ""
            if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
                raise DatabaseError(
                    f"{where} refused the password of user {self.database.username!r}; "
                    "check NEO4J_USERNAME and NEO4J_PASSWORD"
                ) from None
            if code.endswith("DatabaseNotFound"):
                raise DatabaseError(
                    f"{where} has no database {self.database.name!r}; check NEO4J_DATABASE"
                ) from None
            raise DatabaseError(f"{where} reports: {error.message} ({code})") from None
        except InputError:
            raise
        except (exceptions.DriverError, OSError, ValueError) as error:
            cause = str(error).strip().splitlines()[-1:] or [type(error).__name__]
            raise DatabaseError(f"cannot reach {where}: {cause[0][:200]}") from None
