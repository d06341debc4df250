"""The formats that a table can come in."""

import io
from typing import Any

import polars as pl

from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Table, as_cell, check_size
from gsgraph.formats.tables.delimited import read_delimited


def read_cells(content: bytes | str | dict[str, Any], sheet: str | None) -> Table:
    """From a binary file, from text, or from parsed JSON."""
    if isinstance(content, str):
        return read_delimited(content)
    if isinstance(content, dict):
        return _gpmap(content)
    if content.startswith(b"PAR1"):
        return _parquet(content)
    if not content.startswith(b"PK"):
        raise InputError("this is an old or encrypted Excel file; save it as plain xlsx or CSV")
    from gsgraph.formats.tables.workbook import read_workbook

    return read_workbook(content, sheet)


def _parquet(content: bytes) -> Table:
    try:
        lazy = pl.scan_parquet(io.BytesIO(content))
        kinds = lazy.collect_schema()
        names = [n for n, kind in kinds.items() if not kind.is_nested() and kind != pl.Binary]
        check_size(lazy.select(pl.len()).collect().item(), len(names))
        frame = lazy.select(pl.nth(kinds.names().index(n)).cast(pl.String) for n in names).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file: {error}") from None
    frame = pl.concat([pl.DataFrame({name: [name] for name in names}), frame])
    frame.columns = list(map(str, range(frame.width)))
    return Table.of_frame(frame, range(frame.height), unit="row")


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
