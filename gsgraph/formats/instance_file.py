"""Instance files."""

import re
from collections.abc import Mapping
from typing import Any

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label, read_text
from gsgraph.formats.json_text import check_keys, line_of, parse_object
from gsgraph.problems.hypercube import Hypercube
from gsgraph.problems.instance import Instance
from gsgraph.problems.sorting import Sorting
from gsgraph.text import did_you_mean, quoted

_KEYS = {
    "hypercube": ["problem", "n", "source", "target", "forbidden", "labels", "name"],
    "sorting": ["problem", "permutation", "target", "operations", "forbidden", "name"],
}
_PLACE = r"(?:forbidden state (\d+)|unknown key '(\w+)'|(\w+)(?::| must))"


def load(source: Location | Mapping[str, Any], encoding: str | None = None) -> Instance[Any]:
    """Read an instance from a JSON file (`-` is standard input), or from the same as a dict."""
    if isinstance(source, Mapping):
        return from_dict(source)
    with located(label(source)):
        return from_text(read_text(source, encoding))


def from_text(text: str) -> Instance[Any]:
    content = parse_object(text)
    try:
        return from_dict(content)
    except InputError as error:
        # The message starts with the key at fault; only now is it worth finding its line.
        if place := re.match(_PLACE, str(error)):
            state, unknown, key = place.groups()
            position = int(state) - 1 if state else None
            if line := line_of(text, unknown or key or "forbidden", position):
                raise InputError(f"line {line}: {error}") from None
        raise


def from_dict(content: Mapping[str, Any]) -> Instance[Any]:
    if "problem" not in content:
        if "genotypes" in content:
            raise InputError("this is a genotype table; `gsgraph landscape` makes it an instance")
        if "run" in content and "format" in content:
            raise InputError("this is a run file; `gsgraph runs show` reads it")
        check_keys(content, dict.fromkeys(_KEYS["hypercube"] + _KEYS["sorting"]), ["problem"])
    problem = content["problem"]
    if not isinstance(problem, str) or problem not in _KEYS:
        hint = did_you_mean(problem, _KEYS) if isinstance(problem, str) else ""
        raise InputError(f"problem must be 'hypercube' or 'sorting', not {quoted(problem)}{hint}")
    check_keys(content, _KEYS[problem], required=_KEYS[problem][:2])
    arguments = {key: value for key, value in content.items() if key != "problem"}
    if arguments.get("name") == "":
        del arguments["name"]
    kind = Hypercube if problem == "hypercube" else Sorting
    return kind.from_lists(**arguments)
