"""The constraints, the indexes and the version of the stored graph."""

from gsgraph.errors import DatabaseError
from gsgraph.store.connection import Connection
from gsgraph.store.cypher import statements

VERSION = 3  # each only adds to the one before, so migrating is creating what is not there yet


def prepare(connection: Connection) -> None:
    """Create or migrate the schema, and refuse a database that a newer gsgraph has used."""
    [[version]] = connection.read("schema_version")
    if version is None or version < VERSION:
        for text in statements("schema_create"):
            _create(connection, text)
    elif version != VERSION:
        raise DatabaseError(
            f"Neo4j at {connection.database.address} holds graph schema version {version}, "
            f"newer than the version {VERSION} of this gsgraph; upgrade gsgraph"
        )


def _create(connection: Connection, text: str) -> None:
    for last_try in (False, False, False, True):
        try:
            connection.transaction(lambda tx: tx.run(text, version=VERSION).consume())
        except DatabaseError:
            if last_try:  # IF NOT EXISTS still fails while another client creates the same thing
                raise
        else:
            return
