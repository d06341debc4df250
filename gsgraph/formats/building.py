"""An instance from a file, from options, or from a file that options change and add to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

from gsgraph.errors import InputError, located
from gsgraph.formats.files import Location, label, read_text, stem
from gsgraph.formats.own.instance_file import from_dict, from_text
from gsgraph.problems.hypercube.instance import Hypercube
from gsgraph.problems.instance import Instance, Notation
from gsgraph.problems.kinds import KINDS
from gsgraph.problems.sorting.instance import Sorting
from gsgraph.text import did_you_mean


class Options(TypedDict, total=False):
    """The command's options, with `_` for `-`. None is the same as leaving one out."""

    permutation: str | None
    dimension: int | None
    source: str | None
    target: str | None
    operations: str | None
    forbid: Sequence[str] | None
    forbid_file: Sequence[Location] | None
    labels: str | Sequence[str] | None
    notation: Notation | None
    zero_based: bool
    encoding: str | None


def load(source: Location | Mapping[str, Any], encoding: str | None = None) -> Instance[Any]:
    """Read an instance from a file (`-` is standard input), or from a dict like a JSON file."""
    if isinstance(source, Mapping):
        return from_dict(source)
    with located(label(source)):
        return from_text(read_text(source, encoding))


def build(file: Location | None = None, **options: Unpack[Options]) -> Instance[Any]:
    """The instance that the command would make of the same file and options."""
    for name in options.keys() - Options.__annotations__:
        raise TypeError(f"there is no option {name!r}{did_you_mean(name, Options.__annotations__)}")
    given: dict[str, Any] = {k: v for k, v in options.items() if v is not None and v is not False}
    notation, encoding = given.get("notation"), given.get("encoding")
    if (file is not None) + ("permutation" in given) + ("dimension" in given) != 1:
        raise InputError("give one instance: a file, -, --permutation or --dimension")
    if [file, *given.get("forbid_file", [])].count("-") > 1:
        raise InputError("standard input (-) can be read only once")

    instance = _unchanged(file, given)
    _check_fit(instance, given)
    instance = instance.changed(given, notation)

    states = [instance.parse_option("--forbid ", t, notation) for t in given.get("forbid", [])]
    for location in given.get("forbid_file", []):
        from gsgraph.formats.typed import read_states

        states += read_states(location, instance, notation, encoding)
    return instance.forbidding(states) if states else instance


def _unchanged(file: Location | None, given: dict[str, Any]) -> Instance[Any]:
    """The instance as its one source gives it. Options that this uses up leave `given`."""
    if file is not None:
        instance = load(file, given.get("encoding"))
        return replace(instance, name=instance.name or stem(file))
    if "permutation" in given:
        ends = given["permutation"], given.pop("target", None)
        notation, zero_based = given.get("notation"), "zero_based" in given
        return Sorting.from_text(*ends, notation=notation, zero_based=zero_based)
    with located("--dimension"):
        return Hypercube.from_lists(given["dimension"])


def _check_fit(instance: Instance[Any], given: Mapping[str, Any]) -> None:
    for name in given:
        takers = [kind.noun for kind in KINDS.values() if name in kind.options]
        if takers and name not in instance.options:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} is for {' and '.join(takers)}, not for {instance.noun}")
