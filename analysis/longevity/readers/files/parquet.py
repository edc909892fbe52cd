"""Parquet files."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.column import Column, strings, truths, view
from longevity.readers.files.grid import Body, Grid


def parquet_grid(data: bytes, name: str) -> Grid:
    """The file's column names as a header, above its rows."""
    try:
        with pa.BufferReader(data) as stream:
            file = pyarrow.parquet.ParquetFile(stream)
            about = file.metadata
            limits.require_shape(name, about.num_rows, about.num_columns)
            unpacked = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            limits.require_bytes(f"{name}, unpacked,", unpacked)
            table = file.read(use_threads=False)
            table.validate(full=True)
        header = [str(title).strip() for title in table.column_names]
        columns = [_column(cells.combine_chunks()) for cells in table.columns]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{name} cannot be read as Parquet ({str(error)[:80]!r}). Export it again."
        ) from None
    return Grid([header], partial(_body, columns, len(table)))


def _body(columns: list[Column], length: int, first: int, width: int) -> Body:
    return Body(np.arange(length) + 1, columns)


def _column(cells: Any) -> Column:
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    kind = cells.type
    try:
        text = cells.cast(pa.string())
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        text = strings(["(no text or number)"] * len(cells))
    known = truths(text.is_valid())
    text = pc.coalesce(text, strings([""])[0]) if text.null_count else text
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)):
        return Column.of(text)
    # By way of the text, a single-precision 0.1 becomes 0.1 and not 0.10000000149.
    exact = kind == pa.float64() or pa.types.is_integer(kind)
    numbers = (cells if exact else cells.cast(pa.string())).cast(pa.float64(), safe=False)
    return Column(text, np.where(known, view(numbers, np.float64), np.nan))
