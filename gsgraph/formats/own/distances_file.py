"""The run file of a set of genomes."""

from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from gsgraph.engines.distances.network import NONE
from gsgraph.errors import InputError, located
from gsgraph.problems.genomes import typed
from gsgraph.runs.distances import Distances, Distinct, Genes, Operations
from gsgraph.runs.run import RunInfo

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
            if not typed.copies(typed.shaped(typed.parse_genome(genome.order), None)):
                raise InputError("it has no gene")
    own = {field.name: getattr(content, field.name, None) for field in fields(Distances)}
    return Distances(**own | {"info": content.run, "table": np.array(content.table, np.int32)})  # type: ignore[arg-type]
