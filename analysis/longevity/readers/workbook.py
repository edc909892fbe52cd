"""Excel workbooks, xlsx and xls."""

from __future__ import annotations

import datetime
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.column import Column, strings
from longevity.readers.compound import require_sound
from longevity.readers.grid import Body, Grid

_BATCH_CELLS = 200_000
# Cells with content that lie far to the right or far down. A sheet is held as a full rectangle.
_FAR_CELL = re.compile(rb' r="([A-Z]{2,7}(?=\d)|[A-Z](?=\d{7}))(\d{1,10})"[^<>]{0,80}(?<!/)>')
_DEEP_CELL = re.compile(rb' r="[A-Z](\d{4,6})"[^<>]{0,80}(?<!/)>')


def workbook_form(start: bytes) -> str | None:
    """The kind of workbook that begins with these bytes."""
    return (
        "xlsx"
        if start[:4] == b"PK\x03\x04"
        else "xls"
        if start[:4] == b"\xd0\xcf\x11\xe0"
        else None
    )


@contextmanager
def guarded(name: str) -> Iterator[None]:
    """Turn whatever a damaged workbook causes into our own error."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        raise InputError(
            f"{name} cannot be read as a workbook: it is damaged, or has a password "
            f"({str(error)[:80]}). Open it in a spreadsheet and save it again as xlsx."
        ) from None


def open_workbook(path: Path, name: str) -> CalamineWorkbook:
    """The workbook, whatever its file is called, once it is known to be within the limits."""
    with guarded(name), path.open("rb") as file:
        if workbook_form(file.read(4)) == "xlsx":
            _require_bounded(file, name)
        else:
            require_sound(path.read_bytes())
        file.seek(0)
        return CalamineWorkbook.from_filelike(file)


def workbook_grids(path: Path, name: str, sheet: str | None) -> Iterator[Grid]:
    """The sheet asked for, or else every visible one."""
    book = open_workbook(path, name)
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
    else:
        names = [s.name for s in sheets if s.name.strip().casefold() == sheet.strip().casefold()]
        if not names:
            listing = ", ".join(repr(s.name) for s in sheets)
            raise InputError(f"{name} has no sheet {sheet!r}. Its sheets are {listing}.")
    for title in names:
        with guarded(name):
            cells = book.get_sheet_by_name(title)
            if cells.end is None:
                continue
            limits.require_shape(name, cells.end[0] + 1, cells.width)
            head = [list(map(_text, row)) for row in islice(cells.iter_rows(), limits.HEAD_ROWS)]
        yield Grid(head, partial(_body, cells, name), sheet=title)


def _body(cells: Any, name: str, first: int, width: int) -> Body:
    rows = islice(cells.iter_rows(), first, None)
    parts: list[list[Column]] = [[Column(strings([]))] for _ in range(cells.width)]
    with guarded(name):
        while batch := list(islice(rows, max(_BATCH_CELLS // cells.width, 1))):
            for part, values in zip(parts, zip(*batch, strict=True), strict=True):
                part.append(_column(values))
    columns = [Column.joined(part) for part in parts]
    return Body(np.arange(len(columns[0])) + first + 1, columns)


def _column(values: Sequence[Any]) -> Column:
    kinds = set(map(type, values))
    if kinds == {str}:
        return Column.of(strings(values))
    # Arrow prints numbers far faster than Python, and whole ones below a billion alike.
    if kinds == {float} and np.abs(stored := np.array(values)).max() < 1e9:
        numbers = pa.Array.from_buffers(pa.float64(), len(stored), [None, pa.py_buffer(stored)])
        return Column(numbers.cast(pa.string()), stored)
    stored = np.array([v if type(v) in (float, int) else np.nan for v in values], dtype=np.float64)
    return Column.of(strings(list(map(_text, values))), stored)


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()


def _require_bounded(file: IO[bytes], name: str) -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        limits.require_bytes(f"{name}, unpacked,", sum(member.file_size for member in members))
        if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
            raise InputError(
                f"{name} is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx."
            )
        for member in members:
            if re.fullmatch(r"xl/worksheets/[^/]+", member.filename.lower()):
                far = _scan(archive, member, _FAR_CELL)
                rows, columns = 0, 0
                for letters, digits in far:
                    rows, columns = max(rows, int(digits)), max(columns, _position(letters))
                if columns * 1_000_000 > limits.MOST_CELLS:
                    rows = max([rows, *map(int, _scan(archive, member, _DEEP_CELL))])
                if rows * max(columns, 26 * (rows > 2**20)) > limits.MOST_CELLS:
                    limits.require_shape(name, rows, max(columns, 26))


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo, cell: re.Pattern[bytes]) -> set[Any]:
    found, overlap = set(), b""
    with archive.open(member) as sheet:
        while block := sheet.read(1 << 22):
            found.update(cell.findall(overlap + block))
            overlap = block[-128:]
    return found


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
