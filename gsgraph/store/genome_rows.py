"""A set of genomes as nodes and relationships, and back."""

import re
import shlex
from collections.abc import Iterator
from dataclasses import asdict, fields
from itertools import chain
from os.path import commonprefix
from typing import Any

from gsgraph.runs.distances import Distances, Distinct
from gsgraph.runs.run import RunInfo
from gsgraph.store.elements import HEAD, NAME_WIDTH, Link, Node, Properties, node_of
from gsgraph.text import shorten

_OWN = ("genes", "operations", "names", "places", "errors", "notes")


class GenomeRows:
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


def document(head: Properties, genomes: list[Properties]) -> dict[str, Any]:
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
