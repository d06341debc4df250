"""Working from the database: a stored sweep, a start of the server, and queries among many runs."""

import json
import os
import time
from itertools import islice, permutations
from pathlib import Path
from unittest.mock import patch

import gsgraph
from benchmarks.figures import FOLDER, Table, seconds
from benchmarks.from_files import GSGRAPH, once, race, times
from benchmarks.storing import VERSIONS, driver, own_neo4j, timed, without_pandas
from gsgraph.server import settings
from gsgraph.server.local import LocalServer

HEADINGS = ["Work", "gsgraph", "Compared with", "Its figure", "Ratio"]


def empty_databases() -> None:
    text = "MATCH (n) WHERE NOT n:GSGraphSchema CALL (n) { DETACH DELETE n } IN TRANSACTIONS"
    for prefix in VERSIONS:
        with driver(prefix) as db, db.session() as session:
            session.run(text).consume()


def many_runs() -> Table:
    own_neo4j()
    yield HEADINGS
    folder = Path(FOLDER.name, "permutations")
    folder.mkdir()
    for number, order in enumerate(permutations(range(1, 7))):
        instance = {"problem": "sorting", "permutation": order}
        (folder / f"{number}.json").write_text(json.dumps(instance))
    with without_pandas():
        [stored] = race([*GSGRAPH, "batch", folder], prepare=empty_databases)
        unstored = once([*GSGRAPH, "batch", folder, "--no-store"])
    yield times("`batch` of 720 permutations, stored", stored, "`--no-store`", unstored.seconds)

    empty_databases()
    solutions = (gsgraph.solve(gsgraph.Sorting.from_lists(x)) for x in permutations(range(1, 9)))
    with gsgraph.Store() as store:
        [run, *_] = store.save_all(islice(solutions, 10), tags="ten")
        state = [8, 7, 6, 5, 4, 3, 2, 1]
        store.save(gsgraph.solve(gsgraph.Sorting.from_lists(state)))
        queries = {
            "`query same-state`": lambda: store.query("same-state", run, state=state),
            "`runs list --tag`": lambda: store.runs(tag="ten"),
        }

        def time_queries() -> list[float]:
            return [min(timed(query) for _ in range(200)) for query in queries.values()]

        store.save_all(islice(solutions, 89))
        among_few = time_queries()
        store.save_all(islice(solutions, 9_900), tags="others")
        for name, few, many in zip(queries, among_few, time_queries(), strict=True):
            work, ratio = f"{name} among 10,000 runs", f"{many / few:.1f}× the time"
            yield [work, seconds(many), "among 100", seconds(few), ratio]
    empty_databases()


def starting() -> Table:
    """Time the first `solve` with the server stopped. The third start has an archive of classes."""
    yield HEADINGS
    homes = {f"{x}GSGRAPH_HOME": str(Path(FOLDER.name, f"{x}stopped-home")) for x in VERSIONS}
    others = {name: value for name, value in os.environ.items() if "NEO4J_" not in name}
    solve = [*GSGRAPH, "solve", "examples/figure.json"]

    def stop() -> None:
        for home in homes.values():
            LocalServer(Path(home)).down()

    def archives() -> list[Path]:
        return list(settings.cache().glob("*/classes-*.jsa"))

    with patch.dict(os.environ, others | homes, clear=True), without_pandas():
        for archive in archives():
            archive.unlink()
        once(solve)  # this start also makes the database
        stop()
        second = once(solve)
        deadline = time.monotonic() + 300
        while not archives() and time.monotonic() < deadline:
            time.sleep(1)
        [later] = race(solve, prepare=stop)
        stop()
    work = "`solve` with the server stopped, from the third start on"
    yield times(work, later, "the second start", second.seconds)
