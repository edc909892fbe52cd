"""The table reader that every kind of input shares: from a file of any form to a `Sheet`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.account import Account, InputProblems, accounting, name_rows
from longevity.readers.files.column import Column
from longevity.readers.files.content import Content, content_of
from longevity.readers.files.grid import UNCOMPUTED, Body, Grid
from longevity.readers.sheets import blocks, choosing, meaning, outline, quantities
from longevity.readers.sheets.axis_labels import READERS
from longevity.readers.sheets.header import KEYS, Header, Kind, describe, find_header
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.tidying import ERRORS, tidied
from longevity.readers.sheets.views import grids_of
from longevity.readers.source import File, Source

_SPECIAL_OPTIONS = (
    *("year_type", "closure", "age_at", "population_at"),
    *("rate_type", "compounding", "maturity_unit", "amount_per"),
)


class SeveralSheets(InputError):
    """More than one sheet of a workbook could be the table. `sheets` has the title on each."""

    def __init__(self, name: str, sheets: dict[str, str]) -> None:
        super().__init__(name, sheets)
        self.sheets = sheets

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has such a table on several sheets: {describe(list(self.sheets))}. "
            "Choose one with `sheet: NAME`."
        )


@contextmanager
def open_sheet(file: File, kind: Kind, content: Content | None = None) -> Iterator[Sheet]:
    """The file's table. When the block ends, problems recorded in it refuse the file."""
    source = Source.of(file)
    _require_options(source, kind)
    with accounting(source.name) as account:
        try:
            sheet = _opened(source, kind, content or content_of(source), account)
        except MemoryError:
            raise InputError(
                f"{source.name}, of {source.path.stat().st_size:,} bytes, does not fit in this "
                "machine's memory. Check that it is the right file, or save it as Parquet."
            ) from None
        yield sheet
        sheet.settle()


def _require_options(source: Source, kind: Kind) -> None:
    idle = [name for name in _SPECIAL_OPTIONS if name not in kind.options]
    idle += ["scale"] * set(kind.columns).isdisjoint(quantities.COUNTED)
    if given := [name for name in idle if name in source.options]:
        raise InputError(f"{source.name}: `{given[0]}` has no meaning for this input. Remove it.")


def _opened(source: Source, kind: Kind, content: Content, account: Account) -> Sheet:
    grids, above = grids_of(content, source, account)
    grid, header = _choose(grids, kind, source, account)
    account.separator, account.sheet = grid.separator, grid.sheet
    body = grid.body(header.row + 1, len(header.cells))
    header = replace(header, cells=header.cells + [""] * (len(body.columns) - len(header.cells)))
    title = f"{above.get(grid.sheet, '')} {_title(grid, header)}".strip()
    sheet = _named(Sheet(source, kind, header, title, body.rows, body.columns, {}, account), grid)
    _doubt_surroundings(sheet, grid, body)
    sheet = tidied(sheet, body)
    sheet = choosing.chosen(outline.labelled(sheet) if kind.spread else sheet)
    if kind.spread:
        sheet = replace(sheet, title=" ".join([title, *choosing.constants(sheet).values()]).strip())
    if header.axis != "maturity":
        _refuse_errors(sheet)
    return sheet


def _title(grid: Grid, header: Header) -> str:
    """The text above the header. A title with a comma in it may have passed for its top row."""
    top = header.row + 1 - header.height
    rows = grid.head[:top] + [cells[:1] for cells in grid.head[top : max(header.row, 0)]]
    return " ".join(" ".join(" ".join(cells) for cells in rows).split())


def _choose(
    grids: Iterable[Grid], kind: Kind, source: Source, account: Account
) -> tuple[Grid, Header]:
    """The separator or sheet under which the header is best understood."""
    best: tuple[Grid, Header] | None = None
    rivals: dict[str, tuple[float, str]] = {}
    highest = -1.0
    for grid in grids:
        header = find_header(grid, kind, source)
        below = grid.head[header.row + 1 :]
        # Words with no figures under them are a title or a list of contents.
        figures = any(sum(map(bool, row)) > 1 and any(map(blocks.is_figure, row)) for row in below)
        full = figures or not (kind.spread and any(map(any, below)))
        score = header.score if full else header.score / 100
        rivals[grid.sheet] = score, _title(grid, header)
        if score > highest:
            best, highest = (grid, header), score
    if best is None or best[1].score == 0:
        head = best[0].head if best else []
        first = next((row for row in head if any(row)), [])
        where = f"its first {limits.HEAD_ROWS} rows"
        select = "q" in kind.columns and any(
            meaning.says(meaning.SELECT, " ".join(r)) for r in head
        )
        raise InputError(
            f"{source.name} has no header that we know in "
            f"{f'row {source.header_rows}' if source.header_rows else where}; it begins with "
            f"{describe(first) or 'nothing'}. {meaning.SELECT_ADVICE if select else kind.needs} "
            "Name the file's own columns with `columns: {OURS: THEIRS}`, by header or by position; "
            "`header_rows` and `cells` say where the table is."
        )
    enough = max(min(highest, kind.fewest), 2)
    sheets = {name: title for name, (score, title) in rivals.items() if score >= enough}
    if len(sheets) > 1:
        raise SeveralSheets(source.name, sheets)
    if others := [name for name in rivals if name != best[0].sheet]:
        account.notes.append(f"Its other sheets are not read: {describe(others)}.")
    return best


def _named(sheet: Sheet, grid: Grid) -> Sheet:
    header, account, name = sheet.header, sheet.account, sheet.source.name
    chosen = {*header.named, *header.spread.values()}
    problems = [
        f"{name} has no column {theirs!r}, which `columns` gives for {ours}. "
        f"Its columns are {describe(header.cells)}."
        for ours, theirs in sheet.source.columns.items()
        if theirs is not None and ours not in chosen
    ]
    problems += [
        f"{name} has several columns that could be {ours}: "
        f"{describe([header.cells[j] for j in found])}. Remove the others, or choose one, as in "
        f"`columns: {{{ours}: {header.label(found[0])}}}`."
        for ours, found in header.named.items()
        if ours not in sheet.kind.incidental
        and not all(_agree(sheet.cells[found[0]], sheet.cells[j], ours) for j in found[1:])
    ]
    if problems:
        raise InputProblems(*problems)
    places = {ours: found[0] for ours, found in header.named.items()}
    account.header_row = grid.top + header.row + 1 if header.height else None
    account.columns = {ours: header.cells[j] or header.label(j) for ours, j in places.items()}
    used = {*places.values(), *header.spread}
    account.ignored = [cell for j, cell in enumerate(header.cells) if cell and j not in used]
    return replace(sheet, places=places)


def _agree(first: Column, other: Column, name: str) -> bool:
    """Whether a column repeats the first: as it is, or with words for the codes of a label."""
    if name not in KEYS:
        return bool(first.text.equals(other.text))
    both = np.flatnonzero(~first.empty & ~other.empty)
    read = READERS[name]
    labels = [each.take(both).mapped(lambda text: read(text) or "") for each in (first, other)]
    return not (labels[0].empty.all() and not other.empty.all()) and bool(
        labels[0].text.equals(labels[1].text)
    )


def _doubt_surroundings(sheet: Sheet, grid: Grid, body: Body) -> None:
    """Figures above the header, and amounts in a cell that is merged over several rows."""
    header = sheet.header
    used = len(sheet.places) + len(header.spread)
    above = [
        grid.top + n + 1
        for n, cells in enumerate(grid.head[: header.row + 1 - header.height])
        if sum(map(bool, cells)) >= used > 2 and sum(map(blocks.is_figure, cells)) > 1
    ]
    if above and header.axis != "maturity":
        sheet.warn(f"The figures above the header, in {name_rows(np.array(above))}, are not read.")
    for name in filter(sheet.has, (*quantities.COUNTED, "lives")):
        if len(rows := body.merged.get(sheet.places[name], ())):
            sheet.warn(
                f"A merged cell of {name} counts again in {name_rows(np.asarray(rows))}. If it is "
                "their total, split it over the rows."
            )


def _refuse_errors(sheet: Sheet) -> None:
    """A count that is not available is missing, which is remarked on. Other errors lose data."""
    gaps = {sheet.places.get(name) for name in ("deaths", "exposure", "value", "q", "mx", "lx")}
    used = [j for name, j in sheet.places.items() if name not in ("id", "currency")]
    wrong, shown = np.zeros(len(sheet), bool), {}
    for j in (*used, *sheet.header.spread):
        column = sheet.cells[j]
        if (errors := column.starts_with("#")).any():
            errors &= column.matches(ERRORS)
            if sheet.kind.spread and (j in gaps or j in sheet.header.spread):
                errors &= ~column.missing
            if errors.any():
                wrong |= errors
                shown[sheet.header.cells[j] or sheet.header.label(j)] = column[int(errors.argmax())]
    errors_shown = set(shown.values())
    cure = "Open the workbook in a spreadsheet and save it, so that its formulas get their values."
    sheet.flag(
        wrong,
        f"{describe(list(shown))} holds a formula that was never computed. {cure}"
        if errors_shown == {UNCOMPUTED}
        else f"the error {' or '.join(sorted(errors_shown))} stands under {describe(list(shown))}. "
        "Correct the cells in the spreadsheet.",
    )
    if wrong.any():
        sheet.settle()
