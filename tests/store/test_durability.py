"""Trouble with the database, or in mid-write, loses no run and shows no half of one."""

import socket

import pytest
from helpers import SOLVE_LARGE, example, large_run, start, wait_until

import gsgraph
from gsgraph.store import writing
from gsgraph.store.outbox import Outbox
from gsgraph.store.rows import Rows

FIGURE = "examples/figure.json"


def count(cypher, label):
    return cypher(f"MATCH (n:{label}) RETURN count(n)").records[0][0]


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_server_still_gives_the_answer(cli, monkeypatch, listening):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{ours.getsockname()[1]}")
        finished = cli("solve", FIGURE, "--json", status=4)
    [kept] = Outbox().waiting()
    assert finished.json["answer"] == "yes"
    assert "cannot reach Neo4j" in finished.err
    assert str(kept) in finished.err
    assert cli("runs", "show", kept, "--json").json["run"] == finished.json["run"]


@pytest.mark.neo4j
def test_a_server_that_cannot_start_still_gives_the_answer(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("GSGRAPH_JAVA", str(tmp_path / "no-java"))
    finished = cli("solve", FIGURE, status=4)
    assert finished.out.startswith("YES")
    assert "no-java" in finished.err
    assert len(Outbox().waiting()) == 1


def test_a_wrong_password_keeps_the_run_until_it_is_right(store, cli, monkeypatch):
    with monkeypatch.context() as wrong:
        wrong.setenv("NEO4J_PASSWORD", "not-the-password")
        finished = cli("solve", FIGURE, "--json", status=4)
    assert "refused the password" in finished.err
    assert "not-the-password" not in finished.out + finished.err
    assert [run["id"] for run in cli("runs", "list", "--json").json["runs"]] == [
        finished.json["run"]
    ]
    assert list(Outbox().folder.iterdir()) == []


def test_a_kept_run_goes_only_to_its_own_database(store, cli, monkeypatch):
    with monkeypatch.context() as other:
        other.setenv("NEO4J_DATABASE", "elsewhere")
        assert "no database 'elsewhere'" in cli("solve", FIGURE, status=4).err
    assert cli("runs", "list", "--json").json["runs"] == []


def test_a_password_in_the_address_is_not_shown(cli, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "bolt://neo4j:hunter@2@localhost:1")
    err = cli("runs", "list", status=4).err
    assert "bolt://localhost:1 has a login in it" in err
    assert "hunter" not in err


def test_a_newer_schema_is_left_alone(store, cypher, cli):
    cypher("MATCH (s:GSGraphSchema) SET s.version = 2")
    try:
        err = cli("solve", FIGURE, status=4).err
    finally:
        cypher("MATCH (s:GSGraphSchema) SET s.version = 1")
    assert "schema version 2" in err
    assert store.database.password not in err
    assert count(cypher, "GSGraph") == 0


def test_a_broken_kept_file_stops_nothing(store, cli):
    Outbox().folder.mkdir(parents=True)
    (Outbox().folder / "broken.json").write_text("{")
    assert "stays where it is" in cli("solve", FIGURE).err
    assert len(store.runs()) == len(Outbox().waiting()) == 1


def kill_in_mid_write(cypher, *arguments):
    before = count(cypher, "Vertex")
    process = start(*arguments)
    wait_until(lambda: count(cypher, "Vertex") > before)
    process.kill()
    process.communicate()
    assert count(cypher, "GSGraphUnfinished") == 1


def test_a_killed_solve_is_invisible_and_then_completed(store, cypher, cli):
    finished = store.save(example("figure"))
    kill_in_mid_write(cypher, *SOLVE_LARGE)
    assert count(cypher, "Run") == 1
    runs = cli("runs", "list", "--json").json["runs"]
    assert [run["id"] for run in runs][1:] == [finished]
    assert all(store.verify(run["id"]).valid for run in runs)
    assert count(cypher, "GSGraphUnfinished") == 0


def test_leftovers_of_a_killed_import_are_cleaned_up(store, cypher, cli, tmp_path):
    gsgraph.write_run(large_run(), tmp_path / "run.json")
    kill_in_mid_write(cypher, "runs", "import", tmp_path / "run.json")
    assert cli("runs", "list", "--json").json["runs"] == []
    assert count(cypher, "GSGraph") == 0


def test_a_writer_elsewhere_is_left_alone_until_it_falls_silent(store, cypher):
    cypher(
        "CREATE (:GSGraph:GSGraphUnfinished"
        " {run: 'r', key: -1, token: 't', host: 'elsewhere', pid: 1, seen: timestamp()}),"
        " (:GSGraph:Vertex {run: 'r', key: 0})"
    )
    gsgraph.Store().close()
    assert count(cypher, "GSGraph") == 2
    cypher("MATCH (n:GSGraphUnfinished) SET n.seen = n.seen - 3600000")
    gsgraph.Store().close()
    assert count(cypher, "GSGraph") == 0


def test_a_batch_sent_twice_is_written_once(store, monkeypatch):
    send = writing._Writer.send
    monkeypatch.setattr(writing._Writer, "send", lambda *a: (send(*a), send(*a)))
    assert store.verify(store.save(example("lehman-ron"))).valid


def test_batches_of_wide_states_are_bounded_by_bytes():
    run = gsgraph.record(gsgraph.solve(gsgraph.Hypercube.from_lists(3000)))
    nodes = [batch for batch in writing._batches(Rows(run)) if batch.statement == "create_nodes"]
    assert max(batch.size for batch in nodes) * 3000 * 8 <= writing.BATCH_BYTES
