"""Workbooks: xlsx, xls and ods."""

from __future__ import annotations

import datetime
import io
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from longevity.core.arrays import Floats
from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.files import archive, compound, opendocument, single_pass
from longevity.readers.files.column import Column, strings
from longevity.readers.files.content import Content
from longevity.readers.files.grid import Body, Grid, Marks

_BATCH_CELLS = 200_000
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_MUTING = threading.Lock()


class Workbook:
    """A workbook, whatever its file is called. One that is damaged or too large is refused."""

    def __init__(self, content: Content, name: str) -> None:
        self.name, self._data, self._form = name, content.data, content.form
        self._surveys: dict[str, archive.Survey] = {}
        with _guarded(name):
            if self._form == "xls":
                compound.sector_chains(self._data)
            elif self._form == "ods":
                self._ods_marks = opendocument.marks_by_sheet(self._data, name)
            self._quick = _quick_book(self._data) if self._form == "xlsx" else None
            about = (self._quick or self._book).sheets_metadata
        sheets = [s for s in about if s.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self._visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    @cached_property
    def _book(self) -> CalamineWorkbook:
        with _muted():
            return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    def rows(self, title: str) -> list[list[Any]]:
        """A sheet's values as they are stored, from its first row and column."""
        cells = self._cells(title)
        with _guarded(self.name):
            return list(cells.to_python(skip_empty_area=False))

    def grids(self, sheet: str | None, top: int = 0, last: int | None = None) -> Iterator[Grid]:
        """The sheet asked for, or else every visible one: the rows after `top`, up to `last`."""
        for title in self._visible if sheet is None else [sheet]:
            cells = self._cells(title := self._title(title))
            if cells.end is not None:
                with _guarded(self.name):
                    rows = islice(islice(cells.iter_rows(), top, last), limits.HEAD_ROWS)
                    head = [list(map(_text, row)) for row in rows]
                body = partial(self._body, cells, top, last)
                yield Grid(head, body, sheet=title, top=top, left=cells.start[1])

    def _body(self, cells: Any, top: int, last: int | None, first: int, _: int) -> Body:
        first += top
        rows = islice(cells.iter_rows(), first, last)
        width = cells.width
        size = max(_BATCH_CELLS // width, 1)
        parts: list[list[Future[Column]]] = [[] for j in range(width)]
        with ThreadPoolExecutor(2) as pool:
            with _guarded(self.name):
                # Every row is as wide as the sheet. In one flat list, they spare the collector.
                while batch := list(chain.from_iterable(islice(rows, size))):
                    for j, part in enumerate(parts):
                        part.append(pool.submit(_column(batch[j::width])))
                marks = self._marks(cells)
            made = ([Column(strings([])), *(each.result() for each in part)] for part in parts)
            columns = list(pool.map(Column.joined, made))
        return _marked(columns, marks, range(first, last or limits.MOST_ROWS), cells.start[1])

    def _marks(self, cells: Any) -> Marks:
        if self._form == "ods":
            return self._ods_marks.get(cells.name, Marks())
        if self._form == "xlsx":
            seen = self._surveys[cells.name]
            errors = archive.error_cells(self._data, self.name, cells.name) if seen.may_err else {}
            if self._quick and seen.merged is not None:
                return Marks(errors, seen.merged)
        else:
            errors = compound.error_cells(self._data, self._book.sheet_names.index(cells.name))
        ranges = cells.merged_cell_ranges or ()
        return Marks(errors, [(top, end, left) for (top, left), (end, _) in ranges if end > top])

    def _title(self, sheet: str) -> str:
        alike = [t for t in self.titles if t.strip().casefold() == sheet.strip().casefold()]
        if not alike:
            listing = ", ".join(map(repr, self.titles))
            raise InputError(f"{self.name} has no sheet {sheet!r}. Its sheets are {listing}.")
        return sheet if sheet in alike else alike[0]

    def _cells(self, sheet: str) -> Any:
        title = self._title(sheet)
        with _guarded(self.name):
            cells = self._parsed(title)
            if cells.end is not None:
                limits.require_shape(self.name, cells.end[0] + 1, cells.width)
            return cells

    def _parsed(self, title: str) -> Any:
        """The file as it came has the last word on whatever its quick copy does not settle."""
        if self._form == "xlsx":
            seen = self._surveys[title] = archive.survey(self._data, self.name, title)
            if self._quick and seen.merged is not None:
                with _muted(), suppress(CalamineError):
                    return self._quick.get_sheet_by_name(title)
        book = self._book
        with _muted():
            return book.get_sheet_by_name(title)


def _quick_book(data: bytes) -> CalamineWorkbook | None:
    """A long xlsx workbook as a copy that is read faster, but shows no merged ranges."""
    if copy := single_pass.without_merged_ranges(data):
        with _muted(), suppress(CalamineError):
            return CalamineWorkbook.from_filelike(io.BytesIO(copy))
    return None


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


def _marked(columns: list[Column], marks: Marks, span: range, left: int) -> Body:
    """The columns with their error cells, and with a merged cell in each of its rows."""
    errors: dict[int, dict[int, str]] = {}
    for (row, j), text in marks.errors.items():
        if row in span and 0 <= j - left < len(columns):
            errors.setdefault(j - left, {})[row - span.start] = text
    held = len(columns[0])
    length = max([held, *(max(rows) + 1 for rows in errors.values())])
    spans: dict[int, list[tuple[int, int]]] = {}
    for top, end, j in marks.merged:
        if top in span:
            spans.setdefault(j - left, []).append((top - span.start, end - span.start))
    numbers, merged = np.arange(length) + span.start + 1, {}
    for j, column in enumerate(columns):
        if j in errors or j in spans or length > held:
            texts = errors.get(j, {})
            own = np.minimum(np.arange(length), held)
            own[list(texts)] = held + 1 + np.arange(len(texts))
            origin = np.arange(length)
            for top, end in spans.get(j, ()):
                origin[top : end + 1] = top
            merged[j] = numbers[origin != np.arange(length)]
            extra = Column(strings(["", *texts.values()]))
            columns[j] = Column.joined([column, extra]).take(own[origin])
    return Body(numbers, columns, merged=merged)


def _column(values: Sequence[Any]) -> Callable[[], Column]:
    """Take cells out of Python. The rest of the work, which this gives, suits another thread."""
    kinds = set(map(type, values))
    if len(kinds) == 1:
        return _alike(values, *kinds)
    cells, types = (np.fromiter(each, object, len(values)) for each in (values, map(type, values)))
    rows = {kind: np.flatnonzero(types == kind) for kind in kinds}
    parts = [_alike(cells[among].tolist(), kind) for kind, among in rows.items()]
    order = np.argsort(np.concatenate([*rows.values()]), kind="stable")
    return lambda: Column.joined([part() for part in parts]).take(order)


def _alike(values: Sequence[Any], kind: type) -> Callable[[], Column]:
    """Cells of one type. Arrow prints dates and numbers far faster than Python."""
    if kind is str:
        return partial(Column.of, strings(values))
    if kind in (float, int):
        stored = np.fromiter(values, np.float64, len(values))
        # Up to these sizes, it prints whole numbers as Python does.
        if (size := np.abs(stored).max()) < 1e15 and np.all(stored == np.rint(stored)):
            return partial(_printed, stored.astype(np.int64), pa.int64(), stored)
        if size < 1e9:
            return partial(_printed, stored, pa.float64(), stored)
    else:
        stored = np.full(len(values), np.nan)
    if issubclass(kind, datetime.date):
        days = np.fromiter(map(datetime.date.toordinal, values), np.int32, len(values))
        return partial(_printed, days - _EPOCH, pa.date32(), stored)
    return partial(Column, strings(list(map(_text, values))), stored)


def _printed(values: Any, kind: Any, stored: Floats) -> Column:
    cells = pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])
    return Column(cells.cast(pa.string()), stored)


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).strip()
