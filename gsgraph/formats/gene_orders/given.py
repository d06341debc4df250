"""What the options say of genomes."""

from collections.abc import Mapping
from typing import Any

from gsgraph.errors import InputError
from gsgraph.problems.genomes.instance import OPERATIONS, SHAPES


def expects_genomes(options: Mapping[str, Any]) -> bool:
    return (
        bool(options.keys() & {*SHAPES, "orthologs", "genes"})
        or options.get("operations") in OPERATIONS
    )


def shape_of(options: Mapping[str, Any]) -> str | None:
    shapes = [shape for shape in SHAPES if options.get(shape)]
    if len(shapes) > 1:
        raise InputError("give --circular or --linear, not both")
    return shapes[0] if shapes else None


def keys_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """How genomes are read, as the keys of an instance file."""
    if options.get("genes") == "core":
        raise InputError("--genes core is for `gsgraph distances`; for two genomes it is `shared`")
    genes = "all" if options.get("genes") == "all" else None
    keys = {"operations": options.get("operations"), "shape": shape_of(options), "genes": genes}
    return {key: value for key, value in keys.items() if value}
