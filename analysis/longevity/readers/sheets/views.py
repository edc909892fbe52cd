"""The grids that a file offers, within the range that the user gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.account import Account
from longevity.readers.files import eurostat, xtbml
from longevity.readers.files.content import WORKBOOKS, Content
from longevity.readers.files.decoding import decode
from longevity.readers.files.delimited import text_grids
from longevity.readers.files.grid import Grid
from longevity.readers.files.workbook import Workbook
from longevity.readers.sheets.blocks import is_figure
from longevity.readers.source import CELL_RANGE, Source, column_number

_Rows = Callable[[int, int | None], Iterable[Grid]]


def grids_of(
    content: Content, source: Source, account: Account
) -> tuple[Iterable[Grid], dict[str, str]]:
    """The grids, and by sheet the title that stands above a range."""
    account.form = content.described
    between = _rows(content, source, account)
    top, last = 0, None
    if cells := CELL_RANGE.fullmatch(source.cells or ""):
        top, last = int(cells[2]) - 1, int(cells[4]) if cells[4] else None
        account.notes.append(f"Only the cells {source.cells} are read.")
    rows = [int(row) for row in (source.header_rows or "0").split("-")]
    if rows[-1] > top + limits.HEAD_ROWS // 2:
        top = rows[0] - 1
    if not (top or cells):
        return between(0, None), {}
    above = between(max(top - limits.HEAD_ROWS, 0), top) if top else ()
    titles = {grid.sheet: _prose(grid.head) for grid in reversed(list(above))}
    grids = between(top, last)
    if cells:
        grids = (grid.between(column_number(cells[1]), column_number(cells[3])) for grid in grids)
    return grids, titles


def _prose(head: list[list[str]]) -> str:
    """The rows under the last one with figures, which belongs to another table."""
    start = max((n + 1 for n, row in enumerate(head) if sum(map(is_figure, row)) > 1), default=0)
    return " ".join(" ".join(row) for row in head[start:])


def _rows(content: Content, source: Source, account: Account) -> _Rows:
    name = source.name
    if content.form in WORKBOOKS:
        book = Workbook(content, name)
        return lambda top, last: book.grids(source.sheet, top, last)
    whole: list[Grid] = []
    if content.form == "Parquet":
        from longevity.readers.files.parquet import parquet_grid

        whole = [parquet_grid(content.data, name)]
    else:
        decoded = decode(content.data, name, source.encoding)
        text, account.encoding = decoded.text, decoded.encoding
        if decoded.doubt:
            account.warnings.append(f"{decoded.doubt} Labels may be garbled: set `encoding`.")
        if xtbml.is_xtbml(text):
            account.form = f"XTbML {content.packing}".strip()
            whole, notes = xtbml.xtbml_grids(text, name, source.sheet)
            account.notes += notes
        elif plain := eurostat.plain_tsv(text):
            text = plain
            account.notes.append(eurostat.NOTE)
    if source.sheet is not None and not account.form.startswith("XTbML"):
        raise InputError(f"{name} is no workbook, so it has no sheet {source.sheet!r}.")
    if whole and (source.cells or source.header_rows):
        raise InputError(f"{name} is {account.form}, which has no `cells` or `header_rows`.")
    return lambda top, last: whole or text_grids(text, name, source.separator, top, last)
