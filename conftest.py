"""Fixtures for the tests and for the examples in the docs.

Nothing here reads the NEO4J_* variables or the user's gsgraph home: they are replaced first.
"""

import gc
import io
import json
import os
import secrets
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import neo4j
import pytest

import gsgraph
from gsgraph.cli import main
from gsgraph.server import NEO4J_VERSION
from gsgraph.server.local import LocalServer
from gsgraph.server.settings import Database

# Each server lives for minutes at most, so the optimising compiler would only take a core away.
# Its jars are checked by their sums, so their classes need no verifying.
os.environ["JAVA_TOOL_OPTIONS"] = (
    "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+UnlockDiagnosticVMOptions "
    "-XX:-BytecodeVerificationRemote"
)
gc.set_threshold(100_000)  # as the command does: the brute force keeps millions of small sets


def throw_away(server):
    """An orderly stop takes ten seconds, and nothing will read this server's data again."""
    if server.folder.exists() and (process := server.process()):
        process.kill()
        server.down()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GSGRAPH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(Path(__file__).parent)
    yield tmp_path / "home"
    throw_away(LocalServer(tmp_path / "home"))


@pytest.fixture(scope="session")
def local_server(tmp_path_factory):
    server = LocalServer(tmp_path_factory.mktemp("server"))
    try:
        server.up()
        yield server
    finally:
        throw_away(server)


def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@pytest.fixture(scope="session")
def database(request):
    """One throwaway Neo4j for the whole session. Without one, its tests fail."""
    if not docker_answers():
        yield request.getfixturevalue("local_server").database()
        return
    from testcontainers.community.neo4j import Neo4jContainer

    image, password = f"neo4j:{NEO4J_VERSION}-community", secrets.token_hex(8)
    container = Neo4jContainer(image, username="neo4j", password=password)
    with container.with_env("NEO4J_dbms_usage__report_enabled", "false"):
        yield Database(container.get_connection_url(), password=password)


@pytest.fixture
def cypher(database):
    """Runs any Cypher, writes included, behind gsgraph's back."""
    with neo4j.GraphDatabase.driver(database.uri, auth=("neo4j", database.password)) as driver:
        yield lambda text, **values: driver.execute_query(text, values)


@pytest.fixture
def store(database, cypher, monkeypatch):
    """An empty store, which the command uses too."""
    monkeypatch.setenv("NEO4J_URI", database.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", database.password)
    cypher("MATCH (n) WHERE NOT n:GSGraphSchema DETACH DELETE n")
    with gsgraph.Store() as opened:
        yield opened


def needs_a_store(item):
    return isinstance(item, pytest.DoctestItem) and "Store(" in item.dtest.docstring


@pytest.fixture(autouse=True)
def _setting_of_examples(request, home, tmp_path, monkeypatch, doctest_namespace):
    """Examples in docstrings and pages may write files, so they run beside a copy of examples/."""
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace["gsgraph"] = gsgraph
        shutil.copytree("examples", tmp_path / "examples")
        monkeypatch.chdir(tmp_path)
    if needs_a_store(request.node):
        request.getfixturevalue("store")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process, and checks its exit status."""

    def run(*arguments, status=0, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        finished = Finished(stop.value.code, *capsys.readouterr())
        assert finished.status == status, finished
        return finished

    return run


@pytest.fixture(scope="session")
def chromium():
    import chromium

    if not chromium.is_available():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    return chromium


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that start other programs. Those that share Neo4j run in one process."""
    for item in items:
        if {"chromium", "cluster"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if {"database", "local_server"} & set(item.fixturenames) or needs_a_store(item):
            item.add_marker(pytest.mark.neo4j)
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.xdist_group("server"))
