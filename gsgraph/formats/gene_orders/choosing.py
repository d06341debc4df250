"""The two genomes that `--source` and `--target` mean."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Loaded, label
from gsgraph.formats.gene_orders.genome_file import GenomeFile
from gsgraph.formats.genes.genome import GeneOrder
from gsgraph.formats.genes.orthologs import Orthologs
from gsgraph.problems.genomes.typed import parse_genome
from gsgraph.text import did_you_mean, listing, quoted

NAMES_LISTED = 250


def chosen_pair(
    file: GenomeFile, options: Mapping[str, Any], orthologs: Orthologs | None
) -> tuple[GeneOrder, GeneOrder]:
    """The target is a name in the file, a second file, or an order of genes."""
    source, target = options.get("source"), options.get("target")
    start = None if source is None else _named("--source", source, file)
    if target and _is_a_file(target, file):
        with located(f"--target {label(target)}"):
            second = GenomeFile.open(target, options.get("encoding"), orthologs)
            if not (goal := second.whole()):
                raise InputError(
                    f"a second file must hold one genome, and this has {listing(second.names)}"
                )
        goal = replace(goal, name=goal.name or second.stem)
        start = start or file.whole()
    elif target and _is_an_order(target, file):
        goal = GeneOrder(name="", chromosomes=parse_genome(target))
        start = start or file.whole()
    else:
        goal = None if target is None else _named("--target", target, file)
        if not (start and goal):
            start, goal = _completed(start, goal, file)
    if not start:
        raise InputError(_choose("--source", file))
    name = goal.name or "target"
    return start, replace(goal, name=f"the second {name}" if name == start.name else name)


def _is_a_file(target: Any, file: GenomeFile) -> bool:
    if isinstance(target, Loaded | os.PathLike):
        return True
    return target not in file.names and os.path.exists(target) and not os.path.isdir(target)


def _is_an_order(target: str, file: GenomeFile) -> bool:
    """Several words that are no name. Beside several organisms, they are rather a misspelt one."""
    if len(target.replace(",", " ").split()) < 2 or file.find(target):
        return False
    return (
        bool(re.search(r"[$@]|(?<!\S)-", target)) or file.whole() is not None or not file.annotated
    )


def _completed(
    start: GeneOrder | None, goal: GeneOrder | None, file: GenomeFile
) -> tuple[GeneOrder, GeneOrder]:
    """What is not named follows if the file has just two genomes."""
    genomes = file.pair()
    free = [g for g in genomes if g.name not in [end.name for end in (start, goal) if end]]
    if len(genomes) < 2:
        records = f", or name two of {listing(file.names[1:])}" if len(file.names) > 2 else ""
        what = "one genome" if genomes else "no annotated gene"
        raise InputError(f"it holds {what}; give a second file with --target{records}")
    if len(free) != (start is None) + (goal is None):
        raise InputError(_choose("--target" if start else "--source", file))
    return start or free.pop(0), goal or free.pop(0)


def _named(flag: str, name: str, file: GenomeFile) -> GeneOrder:
    with located(flag):
        if found := file.find(name):
            return found
        what = "genome or file" if flag == "--target" else "genome"
        known = "its one genome has no name"
        if file.names:
            known = f"the file has {listing(file.names, NAMES_LISTED)}"
        raise InputError(
            f"there is no {what} {quoted(name)}{did_you_mean(name, file.names)}; {known}"
        )


def _choose(flag: str, file: GenomeFile) -> str:
    names = listing(file.names, NAMES_LISTED)
    return f"`gsgraph distances` compares all; or choose a genome with {flag}; the file has {names}"
