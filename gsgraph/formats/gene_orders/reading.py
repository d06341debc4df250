"""Which format a file of gene orders has, and the instance that two of its genomes make."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Loaded, label, read_text, stem
from gsgraph.formats.gene_orders import genbank, grimm, infercars, lone
from gsgraph.problems.genomes.instance import OPERATIONS, SHAPES, Genomes
from gsgraph.problems.genomes.typed import by_name, copies, parse_genome
from gsgraph.problems.typed import trimmed, unbracketed
from gsgraph.text import did_you_mean, listing, quoted

Reader = Callable[[str, list[str]], dict[str, str]]
"""Takes a file's text, and a list to which it adds what the user should know."""

_START = r"(?:\s*(?:#|//).*)*+\s*"
FORMATS: dict[str, Reader] = {
    r"(?:.*\n){0,12}\s*LOCUS .* (bp|aa)\b": genbank.read,
    rf"{_START}>.*{_START}{infercars.COPY.pattern}": infercars.read,
    rf"{_START}>": grimm.read,
}
"""By how a file starts."""
_LONE = (
    rf"{_START}(?:[-+−\d ,\t()\[\]]+|.*[ ,][-+−][A-Za-z].*|.*[$@].*|[^\n,\t]*[$@][^,\t]*){_START}\Z"
)


def reader_of(text: str, options: Mapping[str, Any]) -> Reader | None:
    """None if the text is no file of gene orders. With their options, any text is taken for one."""
    head = text[:100_000].replace("\r", "\n")
    found = next((read for start, read in FORMATS.items() if re.match(start, head)), None)
    asked = options.keys() & SHAPES or options.get("operations") in OPERATIONS
    return found or (
        lone.read if asked or (head.count("\n") < 200 and re.match(_LONE, head)) else None
    )


def keys_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """What options say of how genomes are read, as the keys of an instance file."""
    shapes = [shape for shape in SHAPES if shape in options]
    if len(shapes) > 1:
        raise InputError("give --circular or --linear, not both")
    keys = {"operations": options.get("operations"), "shape": shapes[0] if shapes else None}
    return {key: value for key, value in keys.items() if value}


def from_file(text: str, read: Reader, options: Mapping[str, Any]) -> Genomes:
    notes: list[str] = []
    genomes = read(text, notes)
    source, target = options.get("source"), options.get("target")
    second = None
    if isinstance(target, Loaded | os.PathLike) or (
        target and target not in genomes and os.path.isfile(target)
    ):
        with located(f"--target {label(target)}"):
            second, target = _only_genome(target, options.get("encoding"), notes), None
    elif target and len(target.replace(",", " ").split()) > 1 and _find(target, genomes) is None:
        second, target = ("target", target), None
    names = [
        _named(flag, name, genomes) for flag, name in [("--source", source), ("--target", target)]
    ]
    free = [name for name in genomes if name not in names]
    for i, flag in enumerate(["--source"] if second else ["--source", "--target"]):
        if names[i] is None:
            if len(genomes) != (1 if second else 2):
                raise InputError(_choose(flag, genomes))
            names[i] = free.pop(0)
    first = str(names[0])
    goal_name, goal = second or (str(names[1]), genomes[str(names[1])])
    called = (first or "source", goal_name if goal_name != first else f"the second {first}")
    instance = Genomes.from_text(genomes[first], goal, names=called, **keys_of(options))
    notes += [f"From {called[0]} to {called[1]}, on {instance.n:,} genes", *instance.notes]
    name = " to ".join(called) if first else None
    return replace(
        instance, others={k: v for k, v in genomes.items() if k}, notes=tuple(notes), name=name
    )


def from_permutation(order: str, target: str | None, options: Mapping[str, Any]) -> Genomes:
    """A typed order is one linear chromosome, unless it or the options say otherwise."""
    with located(f"--permutation {quoted(order)}"):
        source = _one_line(order)
        if target is None:
            genes = sorted(copies(parse_genome(source)), key=by_name)
            if names := [gene for gene in genes if not gene.isdecimal()]:
                raise InputError(
                    f"{quoted(names[0])} is a name, and names need a target order (--target)"
                )
            target = " ".join(genes)
    return Genomes.from_text(source, _one_line(target), **keys_of(options))


def _one_line(text: str) -> str:
    _, genes = unbracketed(trimmed(text))
    return f"{' '.join(genes) if re.fullmatch('[0-9]{2,9}', genes) else genes} $"


def _only_genome(file: Any, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    text = read_text(file, encoding)
    genomes = (reader_of(text, {}) or lone.read)(text, notes)
    if len(genomes) != 1:
        raise InputError(f"a second file must hold one genome, and this has {listing(genomes)}")
    [(name, genome)] = genomes.items()
    return name or stem(file) or "target", genome


def _find(name: str, genomes: Mapping[str, str]) -> str | None:
    """By its whole name; else by that or its first word, in any case, if only one fits."""
    fitting = [x for x in genomes if name.casefold() in (x.casefold(), *x.casefold().split()[:1])]
    return name if name in genomes else fitting[0] if len(fitting) == 1 else None


def _named(flag: str, name: str | None, genomes: Mapping[str, str]) -> str | None:
    if name is None or (found := _find(name, genomes)) is not None:
        return name and found
    what = "genome or file" if flag == "--target" else "genome"
    known = (
        f"the file has {listing(genomes, 250)}" if any(genomes) else "its one genome has no name"
    )
    raise InputError(
        f"{flag}: there is no {what} {quoted(name)}{did_you_mean(name, genomes)}; {known}"
    )


def _choose(flag: str, genomes: Mapping[str, str]) -> str:
    if len(genomes) < 2:
        return "it holds one genome; give a second file with --target"
    return f"choose a genome with {flag}; the file has {listing(genomes, 250)}"


def forbidden_in(text: str, instance: Genomes) -> list[Any] | None:
    """Every genome of a forbid file that has headers. None if it has a genome on each line."""
    read = reader_of(text, {})
    if read is None or read is lone.read:
        return None
    holding = replace(instance, others=read(text, []))
    return [holding.parse_option("genome ", name) for name in holding.others]
