"""Excel workbooks, xlsx and xls."""

from __future__ import annotations

import datetime
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files import archive
from longevity.readers.files.column import Column, strings
from longevity.readers.files.compound import require_sound
from longevity.readers.files.grid import Body, Grid

_BATCH_CELLS = 200_000
_FORMS = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls"}
_MUTING = threading.Lock()


def workbook_form(start: bytes) -> str | None:
    """The kind of workbook that begins with these bytes."""
    return _FORMS.get(start[:4])


class Workbook:
    """A workbook, whatever its file is called. One that is damaged or too large is refused."""

    def __init__(self, path: Path, name: str) -> None:
        self.name, self._path = name, path
        with _guarded(name), path.open("rb") as file:
            self._zipped = workbook_form(file.read(4)) == "xlsx"
            if self._zipped:
                archive.require_workbook(path, name)
            else:
                require_sound(path.read_bytes())
            file.seek(0)
            with _muted():
                self._book = CalamineWorkbook.from_filelike(file)
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self._visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def rows(self, title: str) -> list[list[Any]]:
        """A sheet's values as they are stored, from its first row and column."""
        cells = self._cells(title)
        with _guarded(self.name):
            return list(cells.to_python(skip_empty_area=False))

    def grids(self, sheet: str | None) -> Iterator[Grid]:
        """The sheet asked for, or else every visible one."""
        for title in self._visible if sheet is None else [sheet]:
            cells = self._cells(title := self._title(title))
            if cells.end is not None:
                with _guarded(self.name):
                    top = islice(cells.iter_rows(), limits.HEAD_ROWS)
                    head = [list(map(_text, row)) for row in top]
                yield Grid(head, partial(_body, cells, self.name), sheet=title)

    def _title(self, sheet: str) -> str:
        alike = [t for t in self.titles if t.strip().casefold() == sheet.strip().casefold()]
        if not alike:
            listing = ", ".join(map(repr, self.titles))
            raise InputError(f"{self.name} has no sheet {sheet!r}. Its sheets are {listing}.")
        return sheet if sheet in alike else alike[0]

    def _cells(self, sheet: str) -> Any:
        title = self._title(sheet)
        with _guarded(self.name):
            if self._zipped:
                archive.require_bounded(self._path, self.name, title)
            with _muted():
                cells = self._book.get_sheet_by_name(title)
            if cells.end is not None:
                limits.require_shape(self.name, cells.end[0] + 1, cells.width)
            return cells


@contextmanager
def _guarded(name: str) -> Iterator[None]:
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


@contextmanager
def _muted() -> Iterator[None]:
    """The Rust reader writes a panic straight to standard error, before Python can catch it."""
    with _MUTING, ExitStack() as stack:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            stack.callback(os.close, kept := os.dup(2))
            stack.callback(os.dup2, kept, 2)
            os.dup2(nowhere.fileno(), 2)
        yield


def _body(cells: Any, name: str, first: int, width: int) -> Body:
    rows = islice(cells.iter_rows(), first, None)
    parts: list[list[Column]] = [[Column(strings([]))] for _ in range(cells.width)]
    with _guarded(name):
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
