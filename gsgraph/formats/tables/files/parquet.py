"""Parquet. A column that cannot be had as text is a fault only if it is used."""

import io

import polars as pl

from gsgraph import limits
from gsgraph.errors import InputError
from gsgraph.formats.tables.cells import Table, check_size

_PLACES, _ROWS = 8, 64  # where, and over how many rows, the length of texts is looked at


def read_parquet(content: bytes) -> Table:
    try:
        lazy = pl.scan_parquet(io.BytesIO(content))
        kinds, height = lazy.collect_schema(), lazy.select(pl.len()).collect().item()
        check_size(height, len(kinds))
        faults = {
            i: fault
            for i, kind in enumerate(kinds.dtypes())
            if (fault := _fault(lazy.select(pl.nth(i)), kind, height))
        }
        columns = (
            pl.lit("") if i in faults else pl.nth(i).cast(pl.String) for i in range(len(kinds))
        )
        frame = lazy.select(column.alias(str(i)) for i, column in enumerate(columns)).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"this is not a readable Parquet file: {error}") from None
    frame = pl.concat([pl.DataFrame({str(i): [name] for i, name in enumerate(kinds)}), frame])
    return Table.of_frame(frame, range(frame.height), unit="row", faults=faults)


def _fault(column: pl.LazyFrame, kind: pl.DataType, height: int) -> str | None:
    """The file holds a text once, however many rows have it, so its size is looked at first."""
    if kind.is_numeric() or kind in (pl.Boolean, pl.Date, pl.Datetime, pl.Time, pl.Null):
        return None
    if kind not in (pl.String, pl.Categorical, pl.Enum):
        return f"holds values of the type {kind}, which are neither text nor numbers"
    starts = range(0, height, max(height // _PLACES, _ROWS))
    some = pl.concat(column.slice(start, _ROWS).collect() for start in starts or [0]).to_series()
    size = some.cast(pl.String).str.len_bytes().cast(pl.UInt64).sum() * height // max(len(some), 1)
    if size > limits.MAX_FILE_BYTES:
        return (
            f"is larger than the limit of {limits.MAX_FILE_BYTES >> 20:,} MiB once decompressed, "
            f"with about {size // height:,} characters in a row"
        )
    return None
