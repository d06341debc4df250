"""What is asked of a table: its options checked, and its two ends settled."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gsgraph.errors import InputError, located, warn
from gsgraph.problems.landscape import encoding, mutations
from gsgraph.problems.landscape.measurements import Measurements, Packing, keys_of
from gsgraph.problems.landscape.spelling import Codes, Lists, Sequences, Spelling
from gsgraph.problems.values import as_list, as_text, check_choice
from gsgraph.text import flag_of, pasteable, quoted, shorten

if TYPE_CHECKING:
    from gsgraph.problems.landscape.instance import Landscape

L = TypeVar("L", bound="Landscape")
STEP_RULES = ("any", "increasing", "nondecreasing")


def as_number(value: Any, what: str) -> float:
    try:
        number = float(str(value).replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{what}: {quoted(value)} is not a number with a decimal point")
    return number


def asked(landscape: L, options: Mapping[str, Any]) -> L:
    """`landscape` under `options`. An end that neither gives gets its default."""
    values: dict[str, Any] = {
        name: as_number(options[name], flag_of(name))
        for name in ("lethal_below", "lethal_above", "tolerance")
        if name in options
    }
    words = {name: options[name] for name in ("steps", "missing") if name in options}
    lower = bool(options.get("lower_is_better")) or "lethal_above" in options
    landscape = replace(
        landscape, lower_is_better=lower or landscape.lower_is_better, **values, **words
    )
    check_choice("steps", landscape.steps, STEP_RULES)
    check_choice("missing", landscape.missing, ("forbid", "allow"))
    if not 0 <= landscape.tolerance < math.inf:
        raise InputError(f"--tolerance must be 0 or more, not {landscape.tolerance:g}")

    table, spelling = landscape.table, landscape.table.spelling
    source = _source(table, options.get("source", landscape.source or None))
    if isinstance(spelling, Lists) and table.row(spelling.wild_type) < 0:
        table = table.having(spelling.wild_type, math.nan)
    if "source_fitness" in options:
        fitness, row = as_number(options["source_fitness"], "--source-fitness"), table.row(source)
        if row < 0 or math.isnan(table.fitness[row]):
            table = table.having(source, fitness)
        else:
            warn(f"the table gives the source a fitness, {table.fitness[row]}, so that one is used")
    landscape = replace(landscape, table=table, source=spelling.write(source))
    target = _target(landscape, source, options.get("target", landscape.target or None))
    landscape = replace(landscape, target=spelling.write(target))
    if landscape.steps != "any":
        check_measured(landscape, f"--steps {landscape.steps}")
    return landscape


def check_measured(landscape: "Landscape", asker: str) -> None:
    """Whatever compares fitness along a step needs it on every genotype that a path can use."""
    if landscape.missing == "allow":
        raise InputError(f"{asker} compares fitness, so it cannot go with --missing allow")
    table = landscape.table
    wild = table.spelling.wild_type
    if wild is not None and (row := table.row(wild)) >= 0 and math.isnan(table.fitness[row]):
        if wild == landscape.ends[0]:
            raise InputError(
                f"{asker} needs the fitness of the wild type, which has no row; "
                "give it with --source-fitness"
            )
        if wild == landscape.ends[1]:
            raise InputError(f"{asker} needs the fitness of the wild type, which has no row")


def _source(table: Measurements, text: Any) -> Codes:
    if text is not None:
        with located(f"the source {quoted(text)}"):
            return table.spelling.read(as_text(text, "it").strip())
    if table.spelling.wild_type is None:
        [example] = table.texts(np.arange(1))
        raise no_wild_type(example)
    return table.spelling.wild_type


def no_wild_type(example: str) -> InputError:
    return InputError(
        "letters do not tell which genotype is the wild type; "
        f"name it with --source, such as --source {pasteable(example)}"
    )


def _target(landscape: "Landscape", source: Codes, text: Any) -> Codes:
    table, spelling = landscape.table, landscape.table.spelling
    if text is None and all(len(alleles) <= 2 for alleles in spelling.alleles):
        return tuple(len(a) - 1 - x for x, a in zip(source, spelling.alleles, strict=True))
    if text not in (None, "best"):
        with located(f"the target {quoted(text)}"):
            return spelling.read(as_text(text, "it").strip(), source)
    best = np.flatnonzero(landscape.score == np.nanmax(landscape.score))
    [chosen] = table.texts(best[:1])
    if len(best) > 1:
        warn(
            f"{len(best):,} genotypes are equally the fittest; the target is {shorten(chosen, 60)}"
        )
    return spelling.read(chosen)


def table_of(keys: Mapping[str, Any]) -> Measurements:
    """The table in an instance file. Its spelling is found from the genotypes, if not given."""
    texts, values = as_list(keys["genotypes"], "genotypes"), as_list(keys["fitness"], "fitness")
    if set(map(type, texts)) - {str}:
        texts = [as_text(text, "a genotype") for text in texts]
    if len(values) != len(texts):
        raise InputError(f"fitness: there are {len(values)} values for {len(texts)} genotypes")
    if set(map(type, values)) - {float}:
        values = [
            v if v != v else math.nan if v is None else as_number(v, "fitness") for v in values
        ]
    spelling = _spelling(keys, texts)
    if not texts:
        columns: Any = [np.zeros(0, np.uint8)] * len(spelling.alleles)
    elif isinstance(spelling, Lists):
        columns = encoding.list_columns(texts, spelling)
    elif isinstance(spelling, Sequences) and set(map(len, texts)) == {len(spelling.letters)}:
        sites = encoding.characters("".join(texts), len(texts))
        columns = encoding.sequence_columns(sites, spelling)
    else:
        raise InputError("genotypes: they must all have one letter for each site")
    words, fitness = Packing(spelling).pack(columns, len(texts)), np.array(values, np.float64)
    _, rows, repeats = np.unique(keys_of(words), return_index=True, return_counts=True)
    if len(rows) < len(texts):
        raise InputError(f"genotypes: {quoted(texts[rows[repeats.argmax()]])} is listed twice")
    rows = rows[~np.isnan(fitness[rows])]
    return Measurements(spelling, words[:, rows], fitness[rows])


def _spelling(keys: Mapping[str, Any], texts: list[str]) -> Spelling:
    def names(key: str) -> tuple[str, ...]:
        return tuple(as_text(name, f"each of {key}") for name in as_list(keys.get(key, ()), key))

    def text(key: str) -> Any:
        if not isinstance(keys.get(key, ""), str):
            raise InputError(f"{key} must be text, not {quoted(keys[key])}")
        return keys.get(key)

    if "mutations" in keys:
        style = text("separator") or ":", text("prefix") or "", text("wild_type") or "WT"
        return Lists(names("mutations"), *style, text("reference"))
    if not (letters := names("alleles")):
        if not any(texts):
            raise InputError("genotypes: there are none")
        if any(map(mutations.is_list, texts[:100])) or len(set(map(len, texts))) > 1:
            return encoding.lists_of(texts, text("reference"))
        letters = encoding.letters_of(encoding.characters("".join(texts), len(texts)))
    if len(names("loci")) not in (0, len(letters)):
        raise InputError(f"loci: there must be a name for each of the {len(letters)} sites")
    return Sequences(letters, names("loci") or None, text("wild_type"))
