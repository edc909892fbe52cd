"""The table reader that every kind of input shares: from a file of any form to a `Sheet`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Bools, Ints
from longevity.core.errors import InputError
from longevity.readers import limits, vocabulary
from longevity.readers.account import Account, InputProblems, accounting, quoted
from longevity.readers.decoding import decode
from longevity.readers.delimited import REMARK, text_grids
from longevity.readers.grid import Body, Grid
from longevity.readers.header import Header, Kind, describe, find_header
from longevity.readers.sheet import Sheet
from longevity.readers.source import File, Source
from longevity.readers.workbook import Workbook, workbook_form

_FIGURE = r"^([a-z]{2,3}\W*)?[^a-z]*\d[^a-z]*([a-z]{2,3}\.?)?$"
_SCALED = re.compile(
    r"[x×*] ?1[., ]?000\b|['’]000|\b1[., ]?000 (kr|eur|dkk)|\b(thousands|millions?|duizend\w*"
    r"|miljoen\w*|tusinde?r?|mio|mln|[kmt]eur|[kmt]dkk|tkr|monthly|per month|per maand"
    r"|maandbedrag\w*|maandelijks\w*|månedlig\w*)\b",
    re.IGNORECASE,
)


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
        sheet = _tidied(_named(sheet), body)
        yield sheet
        sheet.settle()


def _grids(source: Source, account: Account) -> Iterable[Grid]:
    account.form = form = form_of(source)
    if form in ("xlsx", "xls"):
        return Workbook(source.path, source.name).grids(source.sheet)
    if source.sheet is not None:
        raise InputError(f"{source.name} is no workbook, so it has no sheet {source.sheet!r}.")
    if form == "Parquet":
        from longevity.readers.parquet import parquet_grid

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


def _tidied(sheet: Sheet, body: Body) -> Sheet:
    """The table without its empty rows, remarks, units and repeated headers."""
    count = np.sum([~column.empty for column in sheet.cells], axis=0)
    if not count.any():
        sheet.refuse("it has a header, but no rows under it.")
    sheet.account.rows = int(np.count_nonzero(count))
    used = sorted({*sheet.places.values(), *sheet.header.spread})
    numberless = count > 0
    for j in sorted(used, key=lambda j: j == sheet.places.get("sex")):
        if numberless.any():
            numberless &= ~sheet.cells[j].matches(r"^[^a-z]*\d|\d[^a-z]*$")
    remark = sheet.cells[0].matches(REMARK)
    if remark.any():
        remark &= numberless | (count < len(used)) | sheet.cells[0].matches("^[a-z]")
        # A policy's number or name may begin like a remark; its figures show what it is.
        remark &= np.sum([sheet.cells[j].matches(_FIGURE) for j in used if j], axis=0) < 2
    remark |= _footer(sheet, count)
    again, units = np.zeros_like(remark), np.zeros_like(remark)
    for row in np.flatnonzero(numberless & ~remark)[:1000]:
        again[row] = all(sheet.cells[j][row] == sheet.header.cells[j] for j in used)
    top = int(np.argmax(count > 0))
    if not (again[top] or remark[top]) and _is_units(sheet, top, used):
        units[top] = True
        cells = [f"{cell} {sheet.cells[j][top]}" for j, cell in enumerate(sheet.header.cells)]
        sheet = replace(sheet, header=replace(sheet.header, cells=cells))
    data = (count > 0) & ~(remark | again | units)
    if sheet.account.separator:
        _check_fields(sheet, body, data)
    if scaled := _SCALED.search(" ".join([sheet.title, *(sheet.header.cells[j] for j in used)])):
        sheet.warn(
            f"Its heading says {quoted(scaled[0])}, but all figures are taken as they stand, and "
            "amounts as yearly."
        )
    reasons = np.select([remark, again, units], [1, 2, 3])[count > 0]
    sheet = sheet if count.all() else sheet.take(np.flatnonzero(count))
    for code, reason in enumerate(("a remark", "the header again", "a row of units"), start=1):
        sheet, reasons = sheet.without(reasons == code, reason), reasons[reasons != code]
    return sheet


def _footer(sheet: Sheet, count: Ints) -> Bools:
    """Rows of words alone under the last row of figures."""
    footer = np.zeros(len(sheet), bool)
    for row in np.flatnonzero(count)[::-1][: limits.HEAD_ROWS]:
        texts = [text for column in sheet.cells if (text := column[row])]
        if re.search(vocabulary.TOTAL, texts[0], re.IGNORECASE):
            continue
        sentence = re.search(r"[^\W\d]{3}.*[ :]|^[-=_]{3}", texts[0][:200])
        if len(texts) > 1 or not sentence or not sheet.cells[0][row]:
            break
        footer[row] = True
    return footer


def _is_units(sheet: Sheet, row: int, used: list[int]) -> bool:
    texts = [sheet.cells[j][row] for j in used if sheet.cells[j][row]]
    sex = sheet["sex"][row] if sheet.has("sex") else ""
    return (
        bool(texts)
        and not vocabulary.sex_of(sex)
        and not any(re.search(r"\d", _SCALED.sub("", text)) for text in texts)
        and not any(re.search(vocabulary.TOTAL, text, re.IGNORECASE) for text in texts)
    )


def _check_fields(sheet: Sheet, body: Body, data: Bools) -> None:
    """In a text file, a field too few or too many moves the others to the wrong column."""
    cells = sheet.header.cells
    width = max(j + 1 for j in [*sheet.places.values(), *np.flatnonzero(list(map(bool, cells)))])
    for column in sheet.cells[width:] if sheet.account.separator == "commas" else ():
        sheet.flag(
            data & column.matches(r"^\d+$"),
            "a figure stands past the last named column. A decimal comma may have split a cell: "
            "save the file with semicolons.",
        )
    if body.fields is not None and (short := data & (body.fields < width)).any():
        if sheet.account.separator == "spaces":
            sheet.flag(short, "a cell is missing, and spaces do not show which. Write . for it.")
        sheet.warn(
            f"There are fewer fields than columns in {sheet.where(short)}; the last are taken as "
            "empty. Check that the file is not cut short."
        )
