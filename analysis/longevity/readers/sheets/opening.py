"""The table reader that every kind of input shares: from a file of any form to a `Sheet`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.account import Account, InputProblems, accounting
from longevity.readers.files.decoding import decode
from longevity.readers.files.delimited import text_grids
from longevity.readers.files.grid import Grid
from longevity.readers.files.workbook import Workbook, workbook_form
from longevity.readers.sheets.header import Header, Kind, describe, find_header
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.tidying import tidied
from longevity.readers.source import File, Source


class SeveralSheets(InputError):
    """More than one sheet of a workbook could be the table."""

    def __init__(self, name: str, sheets: list[str]) -> None:
        super().__init__(name, sheets)
        self.sheets = sheets

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has such a table on several sheets: {describe(self.sheets)}. "
            "Choose one with `sheet: NAME`."
        )


def form_of(source: Source) -> str:
    """Whether a file is xlsx, xls, Parquet or text, by its content."""
    limits.require_file(source.path, source.name)
    try:
        with source.path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"{source.name} cannot be opened: {error.strerror}.") from None
    return workbook_form(start) or ("Parquet" if start == b"PAR1" else "text")


@contextmanager
def open_sheet(file: File, kind: Kind) -> Iterator[Sheet]:
    """The file's table. When the block ends, problems recorded in it refuse the file."""
    source = Source.of(file)
    with accounting(source.name) as account:
        grid, header = _choose(_grids(source, account), kind, source)
        account.separator, account.sheet = grid.separator, grid.sheet
        body = grid.body(header.row + 1, len(header.cells))
        above = grid.head[: header.row + (not any(header.cells))]
        title = " ".join(" ".join(cells) for cells in above).strip()
        sheet = Sheet(source, kind, header, title, body.rows, body.columns, {}, account)
        sheet = tidied(_named(sheet), body)
        yield sheet
        sheet.settle()


def _grids(source: Source, account: Account) -> Iterable[Grid]:
    account.form = form = form_of(source)
    if form in ("xlsx", "xls"):
        return Workbook(source.path, source.name).grids(source.sheet)
    if source.sheet is not None:
        raise InputError(f"{source.name} is no workbook, so it has no sheet {source.sheet!r}.")
    if form == "Parquet":
        from longevity.readers.files.parquet import parquet_grid

        return [parquet_grid(source.path, source.name)]
    decoded = decode(source.path.read_bytes(), source.name, source.encoding)
    account.encoding = decoded.encoding
    if decoded.doubt:
        account.warnings.append(f"{decoded.doubt} Labels may be garbled: set `encoding`.")
    return text_grids(decoded.text, source.name, source.separator)


def _choose(grids: Iterable[Grid], kind: Kind, source: Source) -> tuple[Grid, Header]:
    """The separator or sheet under which the header is best understood."""
    best: tuple[Grid, Header] | None = None
    rivals: dict[str, int] = {}
    for grid in grids:
        header = find_header(grid.head, kind, source)
        rivals[grid.sheet] = header.score
        if best is None or header.score > best[1].score:
            best = grid, header
    if best is None or best[1].score == 0:
        first = next((row for row in (best[0].head if best else ()) if any(row)), [])
        raise InputError(
            f"{source.name} has no header that we know in its first {limits.HEAD_ROWS} rows; it "
            f"begins with {describe(first) or 'nothing'}. {kind.needs} Name the file's own "
            "columns with `columns: {OURS: THEIRS}`."
        )
    enough = max(min(best[1].score, kind.fewest), 2)
    sheets = [name for name, score in rivals.items() if score >= enough]
    if len(sheets) > 1:
        raise SeveralSheets(source.name, sheets)
    return best


def _named(sheet: Sheet) -> Sheet:
    header, account, name = sheet.header, sheet.account, sheet.source.name
    problems = [
        f"{name} has no column {theirs!r}, which `columns` gives for {ours}. "
        f"Its columns are {describe(header.cells)}."
        for ours, theirs in sheet.source.columns.items()
        if theirs is not None and ours not in header.named
    ]
    problems += [
        f"{name} has several columns that could be {ours}: "
        f"{describe([header.cells[j] for j in found])}. Remove the others, or choose one with "
        f"`columns: {{{ours}: ITS NAME}}`."
        for ours, found in header.named.items()
        if len(found) > 1 and ours not in sheet.kind.incidental
    ]
    if problems:
        raise InputProblems(*problems)
    places = {ours: found[0] for ours, found in header.named.items()}
    account.header_row = header.row + 1 if any(header.cells) else None
    account.columns = {ours: header.cells[j] or f"column {j + 1}" for ours, j in places.items()}
    used = {*places.values(), *header.spread}
    account.ignored = [cell for j, cell in enumerate(header.cells) if cell and j not in used]
    return replace(sheet, places=places)
