"""The table in an instance file."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gsgraph.errors import InputError
from gsgraph.problems.landscape import encoding, mutations
from gsgraph.problems.landscape.measurements import Measurements, Packing, keys_of
from gsgraph.problems.landscape.spelling import Lists, Sequences, Spelling
from gsgraph.problems.values import as_list, as_number, as_text
from gsgraph.text import quoted


def table_of(keys: Mapping[str, Any]) -> Measurements:
    """Its spelling is found from the genotypes, if not given."""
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
