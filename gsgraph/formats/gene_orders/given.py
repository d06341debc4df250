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


def keys_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """How genomes are read, as the keys of an instance file."""
    shapes = [shape for shape in SHAPES if options.get(shape)]
    if len(shapes) > 1:
        raise InputError("give --circular or --linear, not both")
    keys: dict[str, Any] = {
        "operations": options.get("operations"),
        "shape": shapes[0] if shapes else None,
    }
    if options.get("genes") == "core":
        raise InputError("--genes core is for `gsgraph distances`; for two genomes it is `shared`")
    keys["genes"] = options.get("genes") == "all" and "all"
    return {key: value for key, value in keys.items() if value}
