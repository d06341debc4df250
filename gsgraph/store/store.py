"""The store object: everything that the library and the command do with Neo4j."""

import sys
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from itertools import islice
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote, urlencode, urlsplit

from gsgraph.core.errors import DamagedRun, InputError
from gsgraph.core.instance import Instance
from gsgraph.core.states import Plain
from gsgraph.core.text import quote_value
from gsgraph.core.values import as_text
from gsgraph.kinds import KINDS
from gsgraph.run_kinds.table import AnyRun, kind_of_task
from gsgraph.runs.graph import Link, Node
from gsgraph.runs.records import record
from gsgraph.runs.run import Summary
from gsgraph.runs.solution import Solution
from gsgraph.server.local import LocalServer
from gsgraph.server.settings import Database
from gsgraph.store.connection import Answer, Connection, prepare_schema
from gsgraph.store.cypher import named_query
from gsgraph.store.reader import differences, to_run, to_summary
from gsgraph.store.writer import clean_up, delete, save

if TYPE_CHECKING:
    from gsgraph.runs.routes import Routes
    from gsgraph.runs.verification import Verification


class Store:
    """Runs in one Neo4j database. Use it in a `with` statement, or call `close`.

    Wherever a method takes `run`, that is an id, the start of one, a run's name, or "last".

    Parameters
    ----------
    uri : str, optional
        By default the server that NEO4J_URI names, or else the local one. That is fetched and
        started if need be, and left running.
    username, password, database : str, optional
        They go with `uri`.
    progress : callable, optional
        Called with a line during long waits.

    Raises
    ------
    DatabaseError
        From any method, if Neo4j cannot be fetched, started, reached or used.

    Examples
    --------
    >>> run = gsgraph.record(gsgraph.solve(gsgraph.load("examples/figure.json")))
    >>> with gsgraph.Store() as store:
    ...     print(store.path(store.save(run)))
    [[], [1], [1, 3], [1, 2, 3]]
    """

    def __init__(
        self,
        uri: str | None = None,
        username: str = "neo4j",
        password: str | None = None,
        database: str | None = None,
        *,
        progress: Callable[[str], None] = lambda _: None,
    ) -> None:
        target = Database(uri, username, password, database) if uri else Database.from_environment()
        self.is_local = target is None
        self.started_server = False
        if target is None:
            server = LocalServer(progress=progress)
            self.started_server = server.up()
            target = server.database()
        self.database = target
        self._progress = progress
        self._connection = Connection(target)
        try:
            prepare_schema(self._connection)
            clean_up(self._connection)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """End the connection. A local server goes on running."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def save(self, run: "AnyRun | Solution | Routes") -> str:
        """Store a result as a run.

        Parameters
        ----------
        run : Run, Solution, Routes, Distances, Changes or Ancestors
            A solution or a map is recorded first.

        Returns
        -------
        str
            The run's id.
        """
        if not isinstance(run, AnyRun):
            run = record(run) if isinstance(run, Solution) else run.record()
        self.add(run)
        return run.id

    def add(self, run: AnyRun) -> bool:
        """Store `run` unless it is stored already, and return whether it was new."""
        return save(self._connection, run, self._progress)

    def runs(
        self,
        *,
        answer: str | None = None,
        engine: str | None = None,
        problem: str | None = None,
        name: str | None = None,
        limit: int | None = None,
    ) -> list[dict[str, Any]]:
        """List the stored runs, the newest first.

        Parameters
        ----------
        answer, engine, problem : str, optional
            Only the runs with that value.
        name : str, optional
            Only those with this in their name, in any letter case.
        limit : int, optional
            The most to list.

        Returns
        -------
        list of dict
            The rows of `gsgraph runs list`.
        """
        filters = {"answer": answer, "engine": engine, "problem": problem, "name": name}
        most = sys.maxsize if limit is None else min(limit, sys.maxsize)
        return [dict(row) for row in self._connection.read("list_runs", limit=most, **filters)]

    def resolve(self, run: str) -> str:
        """Return the id of the one run that `run` means."""
        if run == "last":
            if newest := self.runs(limit=1):
                return str(newest[0]["id"])
            raise InputError("no run is stored yet; `gsgraph solve` stores one")
        if self._connection.read("find_run_by_id", run=as_text(run, "a run's id or name")):
            return run
        matches = self._connection.read("find_runs", text=run)
        ids = [str(row["id"]) for row in matches if row["rank"] == matches[0]["rank"]]
        if not ids:
            raise InputError(
                f"there is no run or run file {quote_value(run)}; see `gsgraph runs list`"
            )
        if len(ids) > 1:
            some = ", ".join(ids if len(ids) <= 5 else [*ids[:5], "…"])
            raise InputError(f"{quote_value(run)} could be {len(ids)} runs; newest first: {some}")
        return ids[0]

    def summary(self, run: str) -> Summary:
        """Return the figures, path and phases of `run`, without its forbidden states."""
        run_id = self.resolve(run)
        return self._summary(run_id, self._states("read_path", run_id))

    def _summary(self, run_id: str, path: list[Any]) -> Summary:
        for row in self._connection.read("read_summary", run=run_id):
            if not kind_of_task(row["head"].get("task")).has_path:
                raise InputError(
                    f"run {run_id} compares a set of genomes, and has no path; "
                    "`gsgraph runs pair` gives the instance of two of them"
                )
            parts = [part for [part] in self._connection.read("read_lists", run=run_id)]
            return to_summary(run_id, row, path, parts)
        raise DamagedRun(f"the run {run_id} has lost its key, or has just been deleted")

    def instance(self, run: str) -> Instance[Any]:
        """Return the instance of `run`, without its forbidden states."""
        return self._summary(self.resolve(run), []).solution.instance

    def load(self, run: str) -> AnyRun:
        """Rebuild the whole of `run` from its nodes and relationships."""
        run_id = self.resolve(run)
        return to_run(run_id, *self._graph(run_id))

    def path(self, run: str, to: Plain | None = None) -> list[Plain] | None:
        """Let Neo4j rebuild a path from the stored parent maps. Of a map, the likeliest is given.

        Parameters
        ----------
        run : str
            Which run.
        to : list or str, optional
            An explored state. The path then leads from the source to it; or, if only the search
            from the target reached it, from it to the target.

        Returns
        -------
        list or None
            Its states, or None if there is no such path.
        """
        run_id = self.resolve(run)
        instance = self.instance(run_id)
        try:
            states = self.states(run_id, instance, None if to is None else instance.encode(to))
        except InputError:
            return None  # what is no state is in no parent map
        return list(map(instance.plain, states)) or None

    def states(self, run_id: str, instance: Instance[Any], to: Any = None) -> list[Any]:
        """Return what `path` does, in the compact form of `instance`. It is empty for no path."""
        if to is None:
            rows = self._states("rebuild_path", run_id)
            if not rows and self.is_map(run_id):
                rows = sorted(self._states("read_path", run_id), key=itemgetter("position"))
        else:
            rows = self._states("path_to", run_id, state=instance.stored(to))
        return [instance.from_stored(row["state"]) for row in rows]

    def task(self, run: str) -> str | None:
        """Return the task of `run`, such as "search", "decision", "routes" or "distances"."""
        heads = self._connection.read("find_run_by_id", run=self.resolve(run))
        return next((head["task"] for head in heads), None)

    def is_map(self, run: str) -> bool:
        """Return whether `run` is a map of all valid paths."""
        return self.task(run) == "routes"

    def verify(self, run: str, time_limit: float | None = None) -> "Verification":
        """Check `run` as `gsgraph.verify` does, and that its graph is just what was written."""
        from gsgraph.api.runs import verify
        from gsgraph.runs.verification import FAULTS_SHOWN, Check, Verification

        run_id = self.resolve(run)
        nodes, links = self._graph(run_id)
        try:
            loaded = to_run(run_id, nodes, links)
        except DamagedRun as error:
            return Verification([Check("stored graph", [str(error)])])
        checks = verify(loaded, time_limit).checks
        if Verification(checks).valid:
            faults = islice(differences(loaded, nodes, links), FAULTS_SHOWN)
            checks.append(Check("stored graph", list(faults)))
        return Verification(checks)

    def delete(self, run: str) -> None:
        """Remove a run, with all its nodes and relationships."""
        delete(self._connection, self.resolve(run))

    def query(self, name: str, run: str = "last", **parameters: Any) -> list[dict[str, Any]]:
        """Run a named query.

        Parameters
        ----------
        name : str
            Such as "frontiers". `gsgraph query` lists them.
        run : str
            Which run.
        **parameters
            Those of the query.

        Returns
        -------
        list of dict
            Its rows.
        """
        query = named_query(name)
        runs = {"run": run} | {key: parameters[key] for key in parameters.keys() & {"other"}}
        ids = {key: self.resolve(value) for key, value in runs.items()}
        return self.cypher(query.text, query.arguments(parameters | ids))

    def cypher(self, text: str, parameters: Mapping[str, Any] = {}) -> list[dict[str, Any]]:
        """Run a query of your own, in a transaction that cannot write.

        Parameters
        ----------
        text : str
            The Cypher.
        parameters : dict, optional
            The value of each $name in it.

        Returns
        -------
        list of dict
            Its rows. Nodes and paths are the driver's own objects.
        """
        return [dict(row) for row in self.table(text, parameters)[1]]

    def table(self, text: str, parameters: Mapping[str, Any]) -> tuple[list[str], list[Any]]:
        """Run a query as `cypher` does, and return the column names and the rows apart."""
        with self.stream(text, parameters) as (columns, rows):
            return columns, list(rows)

    def stream(
        self, text: str, parameters: Mapping[str, Any] = {}
    ) -> AbstractContextManager[Answer]:
        """Run a query in a `with` statement, which gives the columns and an iterator of rows."""
        return self._connection.query(as_text(text, "the query"), dict(parameters))

    def browser_link(self, cypher: str) -> str:
        """Return a link that opens Browser on `cypher`, with all but the password filled in."""
        database = self.database
        host = urlsplit(database.address).hostname or "localhost"
        base = (
            database.browser_url or f"http://{f'[{host}]' if ':' in host else host}:7474/browser/"
        )
        values = {"dbms": database.login_address, "db": database.name, "cmd": "edit", "arg": cypher}
        return f"{base}?{urlencode({k: v for k, v in values.items() if v}, quote_via=quote)}"

    def batch_origins(self) -> dict[str, str]:
        """Return the id of the run for the digest of each file that `batch` has answered."""
        return {row["origin"]: row["id"] for row in self._connection.read("batch_origins")}

    def _states(self, statement: str, run_id: str, **parameters: Any) -> list[Any]:
        """Run a statement that must know which property holds the run's states."""
        heads = self._connection.read("find_run_by_id", run=run_id)
        if not heads or heads[0]["problem"] not in KINDS:
            return []
        name = KINDS[heads[0]["problem"]].state_property
        return self._connection.read(statement, run=run_id, property=name, **parameters)

    def _graph(self, run_id: str) -> tuple[list[Node], list[Link]]:
        nodes = self._connection.read("read_nodes", run=run_id)
        links = self._connection.read("read_relationships", run=run_id)
        return [Node(*row) for row in nodes], [Link(*row) for row in links]
