"""Storing and deleting, against bare batches, in the benchmark's own Neo4j."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import neo4j

import gsgraph
from benchmarks import families
from gsgraph.settings import Database
from gsgraph.store.rows import Rows

BATCH = 10_000


def driver() -> neo4j.Driver:
    """The benchmark points NEO4J_URI at its throwaway server before anything calls this."""
    database = Database.from_environment()
    assert database
    return neo4j.GraphDatabase.driver(database.uri, auth=(database.username, database.password))


def batches(rows: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def prepare() -> None:
    with driver() as db:
        db.execute_query("CREATE CONSTRAINT FOR (n:Cube) REQUIRE n.mask IS UNIQUE")
        db.execute_query("CREATE CONSTRAINT FOR (n:Bare) REQUIRE (n.run, n.key) IS UNIQUE")


def forget_cube() -> None:
    with driver() as db, db.session() as session:
        session.run("MATCH (n:Cube) CALL (n) { DETACH DELETE n } IN TRANSACTIONS").consume()


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run_of(vertices: int) -> Any:
    """A run of about that many vertices: a search that is stopped in a dead end."""
    instance = gsgraph.load(families.instance("cones", 26))
    solution = gsgraph.solve(instance, "search", max_states=vertices)
    return gsgraph.record(solution, max_trace=vertices * 2)


def size(run: Any) -> str:
    return f"{sum(1 for _ in Rows(run).nodes()):,} + {sum(1 for _ in Rows(run).links()):,}"


def bare(run: Any) -> float:
    """Seconds for plain UNWIND/CREATE of as many nodes and relationships.

    The rows are made before the clock starts. Nodes have one label and a vertex's name, level
    and members; relationships have one type and no properties.
    """
    rows, kept = Rows(run), ("run", "key", "name", "level", "members")
    nodes = [{k: v for k, v in node.properties.items() if k in kept} for node in rows.nodes()]
    links = [[max(link.start, 0), link.end] for link in rows.links()]

    def write() -> None:
        for batch in batches(nodes):
            db.execute_query("UNWIND $rows AS row CREATE (n:Bare) SET n = row", rows=batch)
        for batch in batches(links):
            db.execute_query(
                "UNWIND $rows AS row MATCH (a:Bare {run: $run, key: row[0]}) "
                "MATCH (b:Bare {run: $run, key: row[1]}) CREATE (a)-[:LINK]->(b)",
                rows=batch,
                run=run.id,
            )

    with driver() as db:
        return timed(write)
