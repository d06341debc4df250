"""Run files: one whole run as JSON, with a format version."""

import gzip
import os
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from typing import Any

import msgspec

from gsgraph.core.errors import InputError, located
from gsgraph.core.files import Location, label, read_text, replacing
from gsgraph.core.json_text import check_keys, parse_object, strict
from gsgraph.core.text import quoted, shorten
from gsgraph.core.values import as_text
from gsgraph.engines.trace import Trace
from gsgraph.genomes.history.branches import History
from gsgraph.genomes.sets.result import Distances
from gsgraph.kinds import from_dict
from gsgraph.run_kinds.distances import Content, content_of, distances_of
from gsgraph.run_kinds.histories import HISTORIES, AnyRun, check_shape, keys_of
from gsgraph.runs.info import ID_PATTERN, RunInfo
from gsgraph.runs.route_map import QUANTILES, Map, Vertex
from gsgraph.runs.run import Run
from gsgraph.runs.solution import Outcome

FORMAT = "gsgraph-run"
VERSION = 4
READABLE = (1, 2, 3, 4)  # each only adds to the one before


@dataclass
class _Content:
    format: str
    version: int
    run: RunInfo
    outcome: Outcome
    instance: dict[str, Any]
    """Its `forbidden` holds vertex numbers."""
    trace: Trace[int]
    path: list[int] | None
    routes: Map | None = None
    vertices: list[Vertex] = field(default_factory=list)


def write_run(run: AnyRun, location: Location) -> None:
    """Write a run file. It appears whole or not at all.

    Parameters
    ----------
    run : Run, Distances, Changes or Ancestors
        From `record`, `distances`, `changes`, `ancestors`, `read_run` or `Store.load`.
    location : str or path
        If the name ends in ".gz", the file is compressed.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> run = gsgraph.record(gsgraph.solve(gsgraph.load("examples/figure.json")))
    >>> gsgraph.write_run(run, "run.json.gz")
    """
    with replacing(location) as file:
        if os.fspath(location).endswith(".gz"):
            file.write(gzip.compress(to_bytes(run), 6))
        else:
            file.writelines(_pieces(run))


def read_run(location: Location) -> AnyRun:
    """Read a run file, of this or any earlier version.

    Parameters
    ----------
    location : str or path
        It may be compressed.

    Returns
    -------
    Run, Distances, Changes or Ancestors
        Its shape is checked. `verify` checks its claims.

    Raises
    ------
    InputError
        If it is no run file, is damaged, or is of a later version.

    Examples
    --------
    >>> run = gsgraph.record(gsgraph.solve(gsgraph.load("examples/figure.json")))
    >>> gsgraph.write_run(run, "run.json")
    >>> gsgraph.read_run("run.json").id == run.id
    True
    """
    with located(label(location)):
        return from_document(parse_object(read_text(location)))


def to_bytes(run: AnyRun) -> bytes:
    return b"".join(_pieces(run))


def _pieces(run: AnyRun) -> Iterator[bytes]:
    """The vertices come last and one at a time: spelled out, they can be hundreds of megabytes."""
    encode = msgspec.json.Encoder(enc_hook=lambda numpy_number: numpy_number.item()).encode
    if isinstance(run, Distances):
        yield encode(content_of(run, format=FORMAT, version=VERSION)) + b"\n"
        return
    if isinstance(run, History):
        yield encode({"format": FORMAT, "version": VERSION} | keys_of(run)) + b"\n"
        return
    instance, stored = run.instance, run.instance._speller().stored
    forbidden = sorted(map(run.keys.__getitem__, instance.forbidden))
    header = strict(instance.header() | instance.long_lists()) | {"forbidden": forbidden}
    content = _Content(
        FORMAT, VERSION, run.info, run.outcome, header, run.trace, run.path, run.routes
    )
    yield encode(content).removesuffix(b"]}")
    for key, vertex in enumerate(run.vertices):
        spelled = Vertex(stored(vertex.state), vertex.level, vertex.first_hits, vertex.share)
        yield (b"," if key else b"") + encode(spelled)
    yield b"]}\n"


def from_document(document: dict[str, Any]) -> AnyRun:
    """A run from the JSON of a run file. This checks its shape; `verify` checks its claims."""
    if document.get("format") != FORMAT:
        hint = "; `gsgraph solve --output` makes one from it" if "problem" in document else ""
        raise InputError(f"this is not a gsgraph run file{hint}")
    if document.get("version") not in READABLE:
        raise InputError(
            f"it has run file version {quoted(document.get('version'))}, and this gsgraph reads "
            f"versions up to {VERSION}; upgrade gsgraph to read a newer one"
        )
    if document.get("task") == "distances":
        return distances_of(_checked(Content, document))
    if isinstance(task := document.get("task"), str) and task in HISTORIES:
        return _history(HISTORIES[task], document)
    content: _Content = _checked(_Content, document)
    forbidden = _validated(list[int], content.instance.pop("forbidden", []), "instance.forbidden")
    with located("instance"):
        instance = from_dict(content.instance)
    for key, vertex in enumerate(content.vertices):
        try:
            vertex.state = instance.from_stored(vertex.state)
        except InputError as error:
            raise InputError(f"vertex {key}: {error.message}") from None
    for key in _references(content, forbidden):
        if not 0 <= key < len(content.vertices):
            raise InputError(f"it refers to vertex {quoted(key)}, which it does not hold")
    instance = instance.forbidding([content.vertices[key].state for key in forbidden])
    run = Run(
        content.run,
        instance,
        content.outcome,
        content.vertices,
        content.trace,
        content.path,
        content.routes,
    )
    _check_whole(run)
    return run


def _checked(shape: type, document: dict[str, Any]) -> Any:
    check_keys(document, shape.__annotations__, [])
    content = _validated(shape, document, "")
    _check_info(content.run)
    return content


def _history(kind: type[History], document: dict[str, Any]) -> History:
    keys = ["format", "version", "task", "run", *(key.name for key in fields(kind)[1:])]
    check_keys(document, keys, ["run"])
    run: History = _validated(kind, document | {"info": document["run"]}, "")
    _check_info(run.info)
    check_shape(run)
    return run


def _check_info(info: RunInfo) -> None:
    if not re.fullmatch(ID_PATTERN, info.id):
        raise InputError(f"{quoted(info.id)} is not a run's id")
    as_text(info.name, "the run's name")
    try:
        datetime.fromisoformat(info.created)
    except ValueError:
        raise InputError(f"{quoted(info.created)} is not a date and time") from None


def _validated(shape: type, value: Any, name: str) -> Any:
    try:
        return msgspec.convert(value, shape, strict=False)
    except msgspec.ValidationError as error:
        fault, _, place = str(error).partition(" - at `$.")
        raise InputError(
            f"{name or place.rstrip('`') or 'the run'}: {shorten(fault, 200)}"
        ) from None


def _references(content: _Content, forbidden: list[int]) -> Iterator[int]:
    trace = content.trace
    yield from [*forbidden, *trace.bridge, *(content.path or [])]
    for tree in (trace.source, trace.target):
        yield from [*tree.parents, *tree.parents.values(), *tree.dead_ends]
        yield from [*tree.hits, *tree.hits.values()]
    if routes := content.routes:
        yield from (key for link in routes.links for key in link[:2])
        yield from (key for path in [routes.gateways, *(p for p, _ in routes.top)] for key in path)
    for frontier in trace.frontiers:
        yield from frontier.members
    for graph in trace.graphs:
        yield from (key for edge in graph.matching + (graph.edges or []) for key in edge)
        yield from graph.cover or []
    for path in trace.lehman_ron:
        yield from path.vertices + path.blockers


def _check_whole(run: Run) -> None:
    """Refuse what no run could be, so that nothing that reads a run has to expect it."""
    trace = run.trace
    if not {run.instance.source, run.instance.target} <= run.keys.keys():
        raise InputError("the source or the target is not among its vertices")
    steps = {frontier.step for frontier in trace.frontiers}
    if any({graph.lower, graph.upper} - steps for graph in trace.graphs):
        raise InputError("a bipartite graph refers to a frontier that it does not hold")
    if run.path == [] or not all(path.vertices for path in trace.lehman_ron):
        raise InputError("a path has no vertices")
    outcome, phases = run.outcome, run.phases()
    levels = {vertex.level for vertex in run.vertices}
    for figure in [*levels, *asdict(outcome).values(), *(v for p in phases for v in p.values())]:
        if isinstance(figure, int | float) and not 0 <= figure < 1 << 63:
            raise InputError(f"{quoted(figure)} is out of range for a size, a level or a step")
    if len({phase["step"] for phase in phases}) < len(phases):
        raise InputError("two phases have the same step")
    counts = [outcome.count, *(vertex.first_hits for vertex in run.vertices)]
    if (outcome.task == "routes") != bool(run.routes):
        raise InputError("a run has a map if, and only if, its task is routes")
    if run.routes:
        _check_map(run, run.routes)
        counts += [paths for _, _, paths, _ in run.routes.links]
    for count in counts:
        if count is not None and not re.fullmatch("[0-9]+", count):
            raise InputError(f"{quoted(count)} is not a count")


def _check_map(run: Run, routes: Map) -> None:
    order, on_it = (
        routes.figures.order,
        [run.vertices[key] for link in routes.links for key in link[:2]],
    )
    rows: list[list[Any]] = [order.at, order.before, *order.at, *order.before] if order else []
    if any(len(row) != len(order.moves) for row in rows if order):
        raise InputError("the order of the moves is not square")
    if any(None in (vertex.level, vertex.share) for vertex in on_it) or not all(
        p for p, _ in routes.top
    ):
        raise InputError("a state of the map has no level or no share, or a path has no state")
    if run.path != next((path for path, _ in routes.top), None):
        raise InputError("the path of a map must be its likeliest")
    shares = [routes.kept_share, *(link[3] for link in routes.links), *(p for _, p in routes.top)]
    supports = [(routes.support, len(routes.links)), (routes.top_support, len(routes.top))]
    for support, size in supports:
        if len(support or ()) != (size if routes.figures.resampled else 0):
            raise InputError("a resampled map, and no other, has a support for each step and path")
        shares += support or ()
    if any(len(level) != len(QUANTILES) for level in routes.figures.levels or ()):
        raise InputError(f"each level must have {len(QUANTILES)} values of fitness")
    for share in [*shares, *(vertex.share or 0 for vertex in run.vertices)]:
        if not 0 <= share <= 1:
            raise InputError(f"{quoted(share)} is not a share")
    if max(routes.figures.states, routes.figures.steps) >> 63:
        raise InputError("the size of the map is out of range")
