"""Making instances."""

import inspect
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack, cast

from gsgraph.api.inputs import as_conditions, as_file, as_files
from gsgraph.api.state_files import read_states
from gsgraph.core.errors import InputError, located, warn
from gsgraph.core.files import (
    Location,
    decode,
    label,
    preloaded,
    read_bytes,
    stem,
    unpack,
    unpacked_name,
)
from gsgraph.core.instance import Instance
from gsgraph.core.json_text import parse_object
from gsgraph.core.limits import MAX_PARTS
from gsgraph.core.options import (
    FLAGS,
    READING,
    Input,
    Options,
    choices_of,
    described,
    given_in,
    in_groups,
    is_repeatable,
)
from gsgraph.core.text import did_you_mean, flag_of
from gsgraph.core.values import check_choice
from gsgraph.genomes.model import FOR_FILES, Genomes, expects_genomes, genome_keys
from gsgraph.genomes.model import OPERATIONS as GENOME_OPERATIONS
from gsgraph.hypercube.model import Hypercube
from gsgraph.kinds import KINDS, from_dict, from_parsed
from gsgraph.landscapes.model import Landscape
from gsgraph.sorting.model import Sorting

_ALL_GENES_KEYS = ("genes", "completion", "choice")
_BINARY_TABLES = (b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")


def load(source: Input | Mapping[str, Any], encoding: str | None = None) -> Instance[Any]:
    """Read an instance from a file that needs no options, or from a dict.

    Parameters
    ----------
    source : str, path, dict, DataFrame or SeqRecords
        A file, where "-" is standard input; an object in its place, as for `build`; or the content
        of a JSON instance file.
    encoding : str, optional
        That of a text that is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    Instance
        A `Hypercube`, `Sorting`, `Landscape` or `Genomes`, by the content.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> gsgraph.load({"problem": "sorting", "permutation": [2, 3, 1], "forbidden": [[1, 3, 2]]})
    <Sorting n=3, 1 forbidden>
    """
    if isinstance(source, Mapping):
        return from_dict(source)
    file = as_file(source)
    with located(label(file)):
        return _read(file, {"encoding": encoding}).changed({}, None)


def build(file: Input | None = None, **options: Unpack[Options]) -> Instance[Any]:
    """Make the instance that the command would make of the same file and options.

    An instance is a question: two ends, the steps between states, and what is forbidden.

    Parameters
    ----------
    file : str, path, DataFrame, SeqRecord or list of SeqRecord, optional
        An instance file, a table of fitness, or genomes. A DataFrame may be of pandas or of Polars.
        Leave it out with `permutation` or `dimension`.
    **options
        Those of the command, with "_" for "-". None is the same as leaving one out. `where` may be
        a dict of columns and values, and `target` and `forbid_file` may be SeqRecords.

    Returns
    -------
    Instance
        A `Hypercube`, `Sorting`, `Landscape` or `Genomes`. Its `notes` say how the file was read.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.
    TypeError
        If there is no such option.

    Examples
    --------
    >>> gsgraph.build(permutation="2 3 1 4", forbid=["1 3 2 4"])
    <Sorting n=4, 1 forbidden>
    >>> import polars
    >>> frame = polars.DataFrame({"genotype": ["00", "01", "10", "11"], "fitness": [1, 2, 0, 3]})
    >>> gsgraph.count(gsgraph.build(frame, steps="increasing"))
    <Count 1 of 2>
    """
    return _build(None if file is None else as_file(file), _given(options))


if build.__doc__:  # it is None under `python -OO`
    build.__doc__ = inspect.cleandoc(build.__doc__).replace(
        "\nReturns\n", f"\n{described()}\nReturns\n"
    )


def build_table(file: Input, **options: Unpack[Options]) -> Landscape:
    """As `build`, for the questions that only a table can answer."""
    return cast(Landscape, _build(as_file(file), _given(options), only_tables=True))


def whole_table(file: Input, **options: Unpack[Options]) -> Landscape:
    """Read a table for `peaks`, `reach` or `epistasis`, which need no target.

    Parameters
    ----------
    file : str, path or DataFrame
        A table of genotypes and their fitness.
    **options
        As for `build`. Only `reach` needs a source.

    Returns
    -------
    Landscape
        With increasing steps, unless `steps` says otherwise.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> table = gsgraph.whole_table("examples/tem1.csv")
    >>> len(gsgraph.peaks(table))
    1
    """
    from gsgraph.landscapes.ends import ANY

    given = {"source": ANY, "steps": "increasing"} | _given(options) | {"target": ANY}
    return cast(Landscape, _build(as_file(file), given, only_tables=True))


def options_by(
    file: Location, column: str, options: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """For each value of a table's column, the options that keep just its rows. The name `fitness`
    stands for the columns of that option, if it gives several."""
    given = _given(options)
    if column == "fitness" and len(given.get("fitness", ())) > 1:
        return {name: given | {"fitness": [name]} for name in given["fitness"]}
    from gsgraph.landscapes.io.formats import read_cells
    from gsgraph.landscapes.io.table import values_of

    with located(label(file)), located("--by"), warnings.catch_warnings(action="ignore"):
        content = unpack(read_bytes(file))
        text = (
            None if content.startswith(_BINARY_TABLES) else decode(content, given.get("encoding"))
        )
        if text is not None and re.match(r"\s*[{>]", text):
            raise InputError("this takes a table with a column that tells its parts apart")
        name, values = values_of(
            read_cells(content if text is None else text, given), column, given
        )
        if len(values) > MAX_PARTS:
            raise InputError(f"{name} has {len(values):,} values, above the limit of {MAX_PARTS:,}")
    mine = tuple(f"{text.casefold()}=" for text in (name, column))
    others = [text for text in given.get("where", ()) if not text.casefold().startswith(mine)]
    return {value: given | {"where": [*others, f"{name}={value}"]} for value in values}


def build_by(file: Input, column: str, **options: Unpack[Options]) -> dict[str, Landscape]:
    """Read one table for each value of a column, such as each drug.

    Parameters
    ----------
    file : str, path or DataFrame
        A table of genotypes and their fitness.
    column : str
        The column that tells its parts apart. "fitness" stands for the columns of that option, if
        it names several.
    **options
        As for `build`.

    Returns
    -------
    dict of str to Landscape
        In the order of the rows.

    Raises
    ------
    InputError
        If the input is wrong, ambiguous or too large. The message names the cause and the place.

    Examples
    --------
    >>> drugs = gsgraph.build_by("examples/replicates.csv", "drug", steps="increasing")
    >>> {drug: gsgraph.count(table).count for drug, table in drugs.items()}
    {'ampicillin': 3, 'cefotaxime': 0}
    """
    loaded = preloaded(as_file(file))
    parts = options_by(loaded, column, options)
    return {value: build_table(loaded, **own) for value, own in parts.items()}


def _build(
    file: Location | None, given: dict[str, Any], *, only_tables: bool = False
) -> Instance[Any]:
    notation = given.get("notation")
    if (file is not None) + ("permutation" in given) + ("dimension" in given) != 1:
        raise InputError("give one instance: a file, -, --permutation or --dimension")
    if [file, given.get("orthologs"), *given.get("forbid_file", [])].count("-") > 1:
        raise InputError("standard input (-) can be read only once")

    instance = _unchanged(file, given)
    if only_tables and not isinstance(instance, Landscape):
        raise InputError(f"this takes a table of genotypes and their fitness, not {instance.noun}")
    _check_fit(instance, given)
    instance = instance.changed(given, notation).allowing(given.get("detours", instance.detours))
    instance = instance.obeying(*given.get("rule", ()))

    states = [instance.parse_option("--forbid ", t, notation) for t in given.get("forbid", [])]
    for location in given.get("forbid_file", []):
        states += read_states(location, instance, given)
    for doubt in instance.doubts():
        warn(doubt)
    return instance.forbidding(states) if states else instance


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    for name in options.keys() - FLAGS:
        raise TypeError(f"there is no option {name!r}{did_you_mean(name, FLAGS)}")
    given = given_in(options)
    if isinstance(given.get("where"), Mapping):
        given["where"] = as_conditions(given["where"])
    if "target" in given:
        given["target"] = as_file(given["target"])
    if "forbid_file" in given:
        given["forbid_file"] = as_files([given["forbid_file"]])
    for name in filter(is_repeatable, given):
        one = isinstance(given[name], str | int) or callable(given[name])
        given[name] = [given[name]] if one else list(given[name])
    for name in given.keys() & {"fitness", "locus"}:  # a DataFrame's columns may be numbered
        given[name] = list(map(str, given[name]))
    if "genotype" in given:
        given["genotype"] = str(given["genotype"])
    for name in filter(choices_of, given.keys() & {"genes", *in_groups(READING)}):
        check_choice(flag_of(name), given[name], choices_of(name))
    return {name: value for name, value in given.items() if value != []}


def _unchanged(file: Location | None, given: dict[str, Any]) -> Instance[Any]:
    """The instance as its one source gives it. Options that this uses up leave `given`."""
    if file is not None:
        with located(label(file)):
            instance = _read(file, given)
        return replace(instance, name=instance.name or stem(file))
    _refuse_options_for_files(given)
    if "permutation" in given and (
        given.get("operations") in GENOME_OPERATIONS or "genes" in given
    ):
        from gsgraph.genomes.io.instances import from_permutation

        if "source" in given:
            raise InputError("--permutation is the source already; leave out --source")
        return from_permutation(given["permutation"], given.get("target"), given)
    if "permutation" in given:
        ends = given["permutation"], given.pop("target", None)
        notation, zero_based = given.get("notation"), "zero_based" in given
        return Sorting.from_text(*ends, notation=notation, zero_based=zero_based)
    with located("--dimension"):
        return Hypercube.from_lists(given["dimension"])


def _refuse_options_for_files(given: Mapping[str, Any]) -> None:
    for name in filter(given.__contains__, FOR_FILES):
        raise InputError(f"{flag_of(name)} is for annotated genomes and files of gene orders")


def _read(file: Location, given: dict[str, Any]) -> Instance[Any]:
    """Files are told apart by their content."""
    content: Any = unpack(read_bytes(file))
    if not content.startswith(_BINARY_TABLES):
        content = text = decode(content, given.get("encoding"))
        if re.match(r"\s*(\{|\Z)", text) or unpacked_name(file).endswith(".json"):
            content = parse_object(text)
            _refuse_options_for_files(given)
            if content.get("problem") == "genomes":
                content |= genome_keys(given) | {
                    k: given[k] for k in Genomes.required if k in given
                }
                if given.get("genes") == "shared":
                    content = {k: v for k, v in content.items() if k not in _ALL_GENES_KEYS}
            if "problem" in content or not content.keys() & {"genotypes", "data"}:
                return from_parsed(content, text)
        else:
            from gsgraph.genomes.io.genome_file import reader_of

            if read := reader_of(text, label(file), expected=expects_genomes(given)):
                from gsgraph.genomes.io.instances import from_file

                return from_file(text, read, file, given)
        del text
    from gsgraph.landscapes.io.formats import read_cells
    from gsgraph.landscapes.io.table import landscape_of

    cells = read_cells(content, given)
    del content
    landscape = landscape_of(cells, given)
    for name in in_groups(READING):
        given.pop(name, None)
    return landscape


def _check_fit(instance: Instance[Any], given: Mapping[str, Any]) -> None:
    for name in given:
        takers = [kind.noun for kind in KINDS.values() if name in kind.options]
        flag = flag_of(name)
        if name in (*in_groups(READING), "deviation", "replicates"):
            raise InputError(f"{flag} is for reading a table, and this instance is none")
        if takers and name not in instance.options:
            raise InputError(f"{flag} is for {' and '.join(takers)}, not for {instance.noun}")
