"""Text files: CSV with any usual separator, and columns aligned by spaces."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files.column import Column, strings
from longevity.readers.files.grid import Body, Grid
from longevity.readers.source import Separator

_CHARACTERS: dict[Separator, str] = {
    "semicolon": ";",
    "tab": "\t",
    "comma": ",",
    "bar": "|",
    "spaces": " ",
}
_BATCH_CELLS = 200_000
_FOOT_LINES = 20
_LONGEST_LINE = 1_000_000


def text_grids(
    text: str, name: str, separator: Separator | None, top: int = 0, last: int | None = None
) -> list[Grid]:
    """The lines after `top` and up to `last`, split at each separator that they may have."""
    data = text.encode()
    limits.require_shape(name, data.count(b"\n"), 1)
    if top or last:
        data = b"".join(islice(io.BytesIO(data), top, last))
    lines = list(islice(io.BytesIO(data), limits.HEAD_ROWS))
    if any(len(line) > _LONGEST_LINE for line in lines):
        raise InputError(f"{name} has a line of over {_LONGEST_LINE:,} bytes: it is no table.")
    start = b"".join(lines).decode()
    present = [label for label, character in _CHARACTERS.items() if character in start]
    grids = []
    for label in [separator] if separator else present or list(_CHARACTERS)[:1]:
        character = _CHARACTERS[label]
        head, starts = _head(lines, character)
        shown = label if label.endswith("s") else f"{label}s"
        grids.append(Grid(head, partial(_body, data, name, character, starts, top), shown, top=top))
    return grids


def _head(lines: list[bytes], character: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the byte at which each starts."""
    ends = np.cumsum([0, *map(len, lines)]).tolist()
    texts = [line.decode() for line in lines]
    if character == " ":
        return _aligned([text.split()[: limits.MOST_COLUMNS + 1] for text in texts]), ends
    reader = csv.reader(texts, delimiter=character, skipinitialspace=True)
    head, starts = [], [0]
    try:
        for row in reader:
            head.append([cell.strip() for cell in row[: limits.MOST_COLUMNS + 1]])
            starts.append(ends[reader.line_num])
    except csv.Error:
        pass  # The body reports it, if this is the file's separator.
    return head, starts


def _aligned(rows: list[list[str]]) -> list[list[str]]:
    """The rows, with each that is wider or narrower than the figures as one cell: it is prose."""
    widths = [
        len(row) for row in rows if sum(cell[0].isdigit() for cell in row) >= len(row) / 2 > 0
    ]
    width = max(widths, key=widths.count, default=0)
    return [row if len(row) == width else [" ".join(row)] for row in rows]


def _body(
    data: bytes, name: str, character: str, starts: list[int], top: int, first: int, width: int
) -> Body:
    data, first = data[starts[first] :].rstrip(b"\n"), first + top
    lines = data.count(b"\n") + 1
    limits.require_shape(name, lines, width)
    if character == " ":
        # Columns aligned by spaces become a plain CSV, which Arrow reads.
        data, character = b"\n".join(b"\t".join(line.split()) for line in io.BytesIO(data)), "\t"
    if columns := regular_columns(data, character, width, lines):
        return Body(np.arange(lines) + first + 1, columns)
    # Often only the last lines differ: a footnote, or a short row of totals.
    front, *last = data.rsplit(b"\n", _FOOT_LINES)
    count = lines - len(last)
    if not (columns := regular_columns(front, character, width, count)):
        return ragged_body(data, name, character, width, first)
    foot = ragged_body(b"\n".join(last), name, character, width, first + count)
    assert foot.fields is not None
    return Body(
        np.arange(count + len(foot.rows)) + first + 1,
        [Column.joined(parts) for parts in zip(columns, foot.columns, strict=True)],
        np.concatenate([np.full(count, width), foot.fields]),
    )


def regular_columns(data: bytes, character: str, width: int, lines: int) -> list[Column] | None:
    """The fast way, for rows of one line and `width` fields each. None for any other text."""
    if b'"' in data and (b' "' in data or data.count(b'"') % 2):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=character, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [Column.of(column) for column in table.columns] if len(table) == lines else None


def ragged_body(data: bytes, name: str, character: str, width: int, first: int) -> Body:
    """The general way, in batches of rows so that memory stays in line with the file."""
    records = _records(data, name, character, width, first)
    parts: list[list[Column]] = [[Column(strings([]))] for _ in range(width)]
    fields: list[int] = []
    while batch := list(islice(records, max(_BATCH_CELLS // width, 1))):
        fields += map(len, batch)
        padded = (row if len(row) == width else (row + [""] * width)[:width] for row in batch)
        for part, cells in zip(parts, zip(*padded, strict=True), strict=True):
            part.append(Column.of(strings(cells)))
    rows = np.arange(len(fields)) + first + 1
    return Body(rows, [Column.joined(part) for part in parts], np.array(fields, dtype=np.int64))


def _records(data: bytes, name: str, character: str, width: int, first: int) -> Iterator[list[str]]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n")
    reader = csv.reader(stream, delimiter=character, skipinitialspace=True)
    swallowed = re.compile(rf"\n(?:[^\n{character}]*[{character}]){{{max(width - 2, 1)}}}")
    number, line = first, 0
    open_quote = "a quotation mark is not closed, so the rows after it would be lost. Remove it."
    try:
        for number, row in enumerate(reader, start=first + 1):
            if reader.line_num > line + 1 and any(swallowed.search(cell) for cell in row):
                raise InputError(f"{name}, row {number}: {open_quote}")
            line = reader.line_num
            # A remark that is no part of the table may hold the separator.
            if len(row) > width and "".join(row[width:]).strip():
                if not is_remark(row[0]):
                    raise InputError(
                        f"{name}, row {number}: it has {len(row)} fields, but the table has "
                        f"{width} columns. A decimal comma or a name may hold the separator: put "
                        "such cells in quotes, or save the file with another separator."
                    )
                row = row[:1]
            yield row
    except csv.Error:
        raise InputError(f"{name}, row {number + 1}: {open_quote}") from None


REMARK = r"^\s*(#\s|```|\*|(source|notes?|bron|noot|kilde|quelle|källa|anm\.?)\s*:)"
"""How a line begins that comments on a table."""


def is_remark(cell: str) -> bool:
    """Whether a row that begins with `cell` comments on the table."""
    return re.match(REMARK, cell, re.IGNORECASE) is not None
