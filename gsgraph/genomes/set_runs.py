"""A set of genomes as a run: in the graph, in a run file, and under `verify`."""

import re
import shlex
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from itertools import chain, combinations
from math import comb
from os.path import commonprefix
from time import monotonic
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from gsgraph.core.errors import InputError, located
from gsgraph.core.text import plural, shorten
from gsgraph.genomes import notation
from gsgraph.genomes.annotation.identity import namings
from gsgraph.genomes.distances import NONE, Distances, Distinct, Genes, Operations
from gsgraph.genomes.io.sets import from_stored
from gsgraph.genomes.notation import written
from gsgraph.runs.graph import HEAD, NAME_WIDTH, Link, Node, Properties, node_of
from gsgraph.runs.reference.definitions import TooHard
from gsgraph.runs.reference.indels import read
from gsgraph.runs.reference.pairs import least_distance
from gsgraph.runs.run import RunInfo
from gsgraph.runs.verification import FAULTS_SHOWN, Check

# --- A set of genomes as nodes and relationships, and back.

_OWN = ("genes", "operations", "names", "places", "errors", "notes")


class SetRows:
    """A genome's key is its place in the table."""

    def __init__(self, run: Distances) -> None:
        self.run, self.size = run, run.orders

    def head(self) -> Node:
        run = self.run
        about = {
            "problem": "genomes",
            "task": "distances",
            "answer": "unknown" if run.bounds else None,
            "n": len(run.names),
            "orders": run.orders,
            "bounds": list(chain.from_iterable(run.bounds)),
        }
        own = {key: getattr(run, key) for key in _OWN}
        return node_of(run.id, ("Run",), HEAD, asdict(run.info) | about | own)

    def nodes(self) -> Iterator[Node]:
        run = self.run
        # Browser cuts captions short, and the names of a set often differ only at their ends.
        common = re.sub(r"[^ ._:-]*$", "", commonprefix(run.names)[:NAME_WIDTH])  # noqa: RUF071
        for key, (genome, names) in enumerate(zip(run.distinct, run.groups, strict=True)):
            about = {
                "name": shorten(run.label(key), NAME_WIDTH),
                "caption": shorten(run.label(key).removeprefix(common), NAME_WIDTH),
                "names": names,
                "members": len(names),
                "distances": run.table[key].tolist(),
            }
            labels = ("Genome", "Group") if len(names) > 1 else ("Genome",)
            yield node_of(run.id, labels, key, asdict(genome) | about)

    def links(self) -> Iterator[Link]:
        run = self.run
        yield from (Link("HAS", HEAD, key, {}) for key in range(run.orders))
        for a, b, distance in run.edges:
            solve = solve_command(run.id[:8], run.groups[a][0], run.groups[b][0])
            yield Link("NEAR", a, b, {"distance": distance, "solve": solve})


def solve_command(run: str, source: str, target: str) -> str:
    dashes = ["--"] if "-" in (source[:1], target[:1]) else []
    return f"gsgraph runs pair {shlex.join([run, *dashes, source, target])} | gsgraph solve -"


def document_of(head: Properties, genomes: list[Properties]) -> dict[str, Any]:
    """The keys of its run file, but for the format. `genomes` are in the order of their keys."""
    flat = iter(head["bounds"])
    return {key: head[key] for key in ("task", *_OWN)} | {
        "run": {field.name: head.get(field.name) for field in fields(RunInfo)},
        "distinct": [
            {field.name: g.get(field.name) for field in fields(Distinct)} for g in genomes
        ],
        "table": [genome["distances"] for genome in genomes],
        "bounds": list(zip(flat, flat, flat, flat, strict=True)),
    }


# --- The run file of a set of genomes.

Entry = Annotated[int, Meta(ge=NONE, lt=1 << 31)]


@dataclass
class Content:
    format: str
    version: int
    task: str
    run: RunInfo
    genes: Genes
    operations: Operations
    names: list[str]
    places: list[Entry]
    distinct: list[Distinct]
    table: list[list[Entry]]
    bounds: list[tuple[Entry, Entry, Entry, Entry]]
    errors: list[str]
    notes: list[str]


def content_of(distances: Distances, **head: Any) -> Content:
    own = {field.name: getattr(distances, field.name) for field in fields(distances)}
    own |= {"run": own.pop("info"), "table": distances.table.tolist()}
    return Content(**head, task="distances", **own)


def distances_of(content: Content) -> Distances:
    """This checks its shape; `verify` checks its claims."""
    n = len(content.distinct)
    if not n or len(content.table) != n or any(len(row) != n for row in content.table):
        raise InputError("its table must have a row and a column for each distinct genome")
    if len(set(content.names)) != len(content.places) or len(content.names) != len(content.places):
        raise InputError("it must have one place for each name, and no name twice")
    named = {place for bound in content.bounds for place in bound[:2]}
    if set(content.places) - {NONE} != set(range(n)) or not named <= set(range(n)):
        raise InputError("its places must be those of its distinct genomes")
    for place, genome in enumerate(content.distinct):
        with located(f"genome {place}"):
            if not notation.copies(notation.shaped(notation.parse_genome(genome.order), None)):
                raise InputError("it has no gene")
    own = {field.name: getattr(content, field.name, None) for field in fields(Distances)}
    return Distances(**own | {"info": content.run, "table": np.array(content.table, np.int32)})  # type: ignore[arg-type]


SECONDS = 60


def checked_entries(run: Distances, seconds: float) -> Check:
    """The edges of the network come first, in case the time runs out."""
    genomes = [from_stored(g, names[0]) for g, names in zip(run.distinct, run.groups, strict=True)]
    near, unknown = {edge[:2] for edge in run.edges}, {bound[:2] for bound in run.bounds}
    others = (pair for pair in combinations(range(run.orders), 2) if pair not in near)
    deadline, checked = monotonic() + seconds, 0
    faults: list[str] = []
    for a, b in chain(sorted(near), others):
        if monotonic() > deadline or len(faults) == FAULTS_SHOWN:
            break
        if (a, b) in unknown:
            continue
        pairs = [
            (read(written(x)), read(written(y)))
            for x, y in namings(genomes[a], genomes[b], run.genes)
        ]
        try:
            distance = least_distance(pairs, run.operations, all_genes=run.genes == "all")
        except TooHard:
            continue
        checked += 1
        if (stored := int(run.table[a, b])) != (NONE if distance is None else distance):
            faults.append(f"{genomes[a].name} to {genomes[b].name} is {distance}, not {stored}")
    total = comb(run.orders, 2)
    rest = "the rest have too many matchings, or need a longer --time-limit"
    note = f"{checked:,} of {plural(total, 'pair')}; {rest}"
    return Check("distances", faults, note if checked < total and not faults else "")


def network_faults(run: Distances) -> Iterator[str]:
    """Kruskal's algorithm, with all edges of one length tried before any is taken."""
    part, expected = np.arange(run.orders), set()
    for length in np.unique(run.table[run.table != NONE]):
        found = np.argwhere(np.triu((run.table == length) & (part[:, None] != part))).tolist()
        for a, b in found:
            expected.add((a, b, int(length)))
            part[part == part[a]] = part[b]
        if (part == part[0]).all():
            break
    for a, b, _ in sorted(expected.symmetric_difference(run.edges)):
        yield f"it is wrong about {run.label(a)} and {run.label(b)}"
