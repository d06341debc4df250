"""The formats that a table can come in."""

from collections.abc import Mapping
from typing import Any

from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Table, as_cell
from gsgraph.formats.tables.files.delimited import read_delimited
from gsgraph.formats.tables.files.parquet import read_parquet
from gsgraph.formats.tables.reading import DELIMITERS


def read_cells(content: bytes | str | dict[str, Any], options: Mapping[str, Any]) -> Table:
    """From a binary file, from text, or from parsed JSON."""
    if isinstance(content, str):
        return read_delimited(content, DELIMITERS.get(options.get("delimiter", "")))
    if isinstance(content, dict):
        return _gpmap(content)
    if content.startswith(b"PAR1"):
        return read_parquet(content)
    if not content.startswith(b"PK"):
        raise InputError("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    from gsgraph.formats.tables.files.workbook import read_workbook

    return read_workbook(content, options.get("sheet"))


def _gpmap(content: dict[str, Any]) -> Table:
    """Each list with one entry for every genotype becomes a column."""
    data = content["data"] if isinstance(content.get("data"), dict) else content
    genotypes = data.get("genotypes")
    if not isinstance(genotypes, list):
        raise InputError("a JSON table needs a list under 'genotypes', as gpmap writes it")
    columns = {key: data[key] for key in ("genotypes", "phenotypes") if key in data}
    for key, values in data.items():
        if isinstance(values, list) and len(values) == len(genotypes):
            columns[key] = values
        elif key in columns:
            raise InputError(f"{key!r} must list one value for each of {len(genotypes)} genotypes")
    rows = [
        list(columns),
        *(list(map(as_cell, row)) for row in zip(*columns.values(), strict=True)),
    ]
    wild_type = as_cell(content.get("wildtype")) or None
    return Table.of_rows(rows, range(len(rows)), unit="entry", wild_type=wild_type)
