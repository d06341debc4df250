"""What each release promised still holds. Each wrote its own folder in `released/`."""

import dataclasses
import gzip
import inspect
import json
import warnings
from pathlib import Path

import pytest
import typer
from helpers import large_run, start, wait_until

import gsgraph
from gsgraph.cli import app
from gsgraph.store.run_file import to_bytes

FOLDER = Path(__file__).parent / "released"
FORMAT_VERSIONS = {"97c5a42": 1, "a386498": 2, "6e5cdad": 3, "01be74e": 4}  # by commit
RUN_FILES = sorted(FOLDER.glob("*/run-*.json"))


def parameters(function):
    return [
        [
            p.name,
            p.kind.name,
            None if p.default is p.empty or callable(p.default) else repr(p.default),
        ]
        for p in inspect.signature(function).parameters.values()
    ]


def library():
    """Each public name and member, with its parameters if it can be called."""
    found = {}
    for name in gsgraph.__all__:
        value = getattr(gsgraph, name)
        found[name] = parameters(value) if inspect.isfunction(value) else []
        if inspect.isclass(value) and not issubclass(value, Exception):
            found[name] = parameters(value)
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else []
            found |= {f"{name}.{field.name}": [] for field in fields}
            for member, what in inspect.getmembers(value):
                if not member.startswith("_"):
                    routine = inspect.isfunction(what) or inspect.ismethod(what)
                    found[f"{name}.{member}"] = parameters(what) if routine else []
    return found


def flags(command, name="gsgraph"):
    """Each command's flags and arguments, and each word that a flag lets one choose."""
    for parameter in command.params:
        for flag in parameter.opts if parameter.param_type_name == "option" else ["ARGUMENT"]:
            yield f"{name} {flag}"
            yield from (f"{name} {flag} {c}" for c in getattr(parameter.type, "choices", []))
    for child_name, child in getattr(command, "commands", {}).items():
        yield from flags(child, f"{name} {child_name}")


def holds(now, then):
    """Whether `now` has all that `then` had, at any depth."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then)


@pytest.fixture(params=FORMAT_VERSIONS)
def release(request):
    return FOLDER / request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "interface.json").read_text())


def test_every_name_and_argument_is_still_there(promised):
    today = library()
    for name, then in promised["library"].items():
        now, old = today[name], [parameter[0] for parameter in then]
        assert [p for p in now if p[0] in old] == then, name
        in_order = [p for p in then if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(in_order)] == in_order, name
        assert all(p[2] or p[1] == "VAR_KEYWORD" for p in now if p[0] not in old), name


def test_every_command_and_flag_is_still_there(promised):
    assert set(promised["flags"]) <= set(flags(typer.main.get_command(app)))


def test_commands_answer_with_the_same_keys_and_values(promised, cli):
    for command, then in promised["answers"].items():
        assert holds(cli(*command.split(), "--json").json, then), command


@pytest.mark.parametrize("file", RUN_FILES, ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_a_run_file_opens_whole(file, tmp_path):
    run, then = gsgraph.read_run(file), json.loads(file.read_text())
    assert gsgraph.verify(run).valid
    gsgraph.write_run(run, tmp_path / "again.json")
    assert then.pop("version") == FORMAT_VERSIONS[file.parent.name]
    assert holds(json.loads((tmp_path / "again.json").read_text()), then)


def restore_graph(cypher, release):
    """Put into the database just what that release stored, and return its run files."""
    graph = json.loads(gzip.decompress((release / "graph.json.gz").read_bytes()))
    cypher("MATCH (n:GSGraphSchema) DELETE n")
    for labels in {tuple(row[0]) for row in graph["nodes"]}:
        rows = [row[1] for row in graph["nodes"] if tuple(row[0]) == labels]
        cypher(f"UNWIND $rows AS row CREATE (n:{':'.join(labels)}) SET n = row", rows=rows)
    for kind in {row[2] for row in graph["relationships"]}:
        cypher(
            "UNWIND $rows AS row MATCH (a:GSGraph {run: row[0], key: row[1]}),"
            f" (b:GSGraph {{run: row[0], key: row[3]}}) CREATE (a)-[r:{kind}]->(b) SET r = row[4]",
            rows=[row for row in graph["relationships"] if row[2] == kind],
        )

    return sorted(release.glob("run-*.json"))


def answers_across_runs(store):
    """Return the rows of the queries across runs, for each run and each state of its path."""
    answers = [store.runs(), store.query("runs")]
    for run in store.runs():
        answers += [store.query(name, run["id"]) for name in ("derivations", "compare-engines")]
        answers.append(store.query("shared-forbidden", run["id"]))
        has_path = run["task"] in ("search", "routes")
        for state in (has_path and store.path(run["id"])) or ():
            answers.append(store.query("same-state", run["id"], state=state))
            assert run["id"] in [row["id"] for row in answers[-1]]
    return [
        [{k: x["name"] if hasattr(x, "labels") else x for k, x in row.items()} for row in rows]
        for rows in answers
    ]


def test_a_stored_graph_opens_whole(store, cypher, release):
    files = restore_graph(cypher, release)
    with gsgraph.Store() as opened:
        assert len(opened.runs()) == len(files) >= 5
        migrated = answers_across_runs(opened)
        for run in map(gsgraph.read_run, files):
            assert opened.verify(run.id).valid
            if not isinstance(run, gsgraph.Run):
                assert holds(json.loads(to_bytes(opened.load(run.id))), json.loads(to_bytes(run)))
            else:
                assert opened.load(run.id) == run
                assert run.path is None or opened.path(run.id) == run.summary().solution.path
                assert opened.summary(run.id).to_dict() == run.summary().to_dict()
                with warnings.catch_warnings(action="ignore"):
                    assert gsgraph.solve(opened.build(run.id)).answer == run.outcome.answer
            opened.delete(run.id)
        assert cypher("MATCH (n) WHERE NOT n:GSGraphSchema RETURN n").records == []
        opened.restore(*files)
        assert answers_across_runs(opened) == migrated


def test_a_killed_migration_goes_on_with_the_next_connection(store, cypher, cli):
    store.save_all(large_run() for _ in range(4))
    cypher("MATCH (n:Instance) DETACH DELETE n")
    cypher("MATCH (n:GSGraph) REMOVE n.state_id, n.created_at, n.tags, n.has_arcs")
    cypher("MATCH (n:GSGraphSchema) SET n.version = 4")
    process = start("runs", "list")
    wait_until(lambda: cypher("MATCH (n:Instance) RETURN n").records)
    process.kill()
    assert "Upgrading the stored runs" in process.communicate()[1]
    assert len(store.runs()) < 4
    runs = cli("runs", "list", "--json").json["runs"]
    assert [store.verify(run["id"]).valid for run in runs] == [True] * 4
    assert "Upgrading" not in cli("runs", "list").err


def test_a_damaged_run_does_not_stop_the_migration(store, cypher, cli):
    files = restore_graph(cypher, FOLDER / "97c5a42")
    cypher("MATCH (r:Run {problem: 'sorting'}) WITH r LIMIT 1 REMOVE r.permutation, r.fingerprint")
    listed = cli("runs", "list", "--json")
    assert "may miss its states" in listed.err
    assert len(listed.json["runs"]) == len(files)
