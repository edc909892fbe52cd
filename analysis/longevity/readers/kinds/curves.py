"""Discount curves and swap quotes."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.readers.account import Account, accounting
from longevity.readers.files.content import WORKBOOKS, Content, content_of
from longevity.readers.files.workbook import Workbook
from longevity.readers.kinds import eiopa, interest
from longevity.readers.sheets import choosing, dates, meaning, quantities
from longevity.readers.sheets.cells import without_totals
from longevity.readers.sheets.header import Kind, describe
from longevity.readers.sheets.opening import SeveralSheets, open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.sheets.views import grids_of
from longevity.readers.source import File, Source

_CURVE = Kind(
    "A curve needs the columns maturity, and rate or discount_factor.",
    ("maturity", "rate", "discount_factor", "date"),
    fewest=2,
    incidental=("date",),
    headless=("maturity", "rate"),
    across=True,
    options=("rate_type", "compounding", "maturity_unit"),
)
_QUOTES = Kind(
    "Swap quotes need the columns maturity and rate.",
    ("maturity", "rate", "date"),
    fewest=2,
    incidental=("date",),
    headless=("maturity", "rate"),
    across=True,
    options=("rate_type", "compounding", "maturity_unit"),
)
_VECTOR = Kind("A Smith-Wilson vector needs the columns maturity and qb.", ("maturity", "qb"), 2)
# A bare rate outside these bounds is more likely a percentage than a decimal.
_LIKELY_RATES = (-0.03, 0.2)
_FACTORS = r"discount ?factor|\bdf\b|disconteringsfa[ck]tor|diskont\w*faktor|abzinsung"
_EARLIEST_YEAR = 1910
_SHEET_BYTES = 2_000_000


def read_curve(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> Curve:
    """Read a table of rates or discount factors, or the column `name` of EIOPA's workbook."""
    source = Source.of(file)
    content = content_of(source, "term_structures")
    book = _workbook(content, source)
    if book and eiopa.is_term_structures(book):
        with _from_eiopa(source, "workbook of term structures") as account:
            curve = eiopa.read_term_structure(book, name, volatility_adjustment)
            account.columns, account.rows = {"rate": curve.name}, len(curve.maturities)
            return curve
    if book and eiopa.is_vectors(book):
        raise InputError(
            f"{source.name} holds EIOPA's Smith-Wilson vectors, not its rates. Give the workbook "
            "of term structures, or set `method: qb` with `ufr` and `alpha` in the study."
        )
    if rows := _eiopa_sheet(content, source):
        return _from_eiopa_sheet(source, rows, name, volatility_adjustment)
    if name or volatility_adjustment:
        raise InputError(
            f"{source.name} is not EIOPA's workbook, so it has no curve to pick by name or by "
            "volatility adjustment. Drop that setting; `columns: {rate: NAME}` picks a column."
        )
    try:
        return _plain_curve(source, content)
    except SeveralSheets as several:
        usual = [n for n, title in several.sheets.items() if interest.is_bank_spot_curve(title)]
        if len(usual) != 1:
            raise
    return _plain_curve(replace(source, sheet=usual[0]), content)


def _plain_curve(source: Source, content: Content) -> Curve:
    with open_sheet(source, _CURVE, content) as opened:
        column = "discount_factor" if opened.filled("discount_factor") else "rate"
        if source.columns.get("rate") and not source.columns.get("discount_factor"):
            column = "rate"
        if opened.header.axis and meaning.says(_FACTORS, _words_across(opened)):
            column = "discount_factor"
        sheet, terms = _by_maturity(interest.as_published(opened), column)
        if column == "rate":
            curve = interest.curve_from(sheet, terms, _rates(sheet))
        elif source.rate_type or source.compounding:
            sheet.refuse("it holds discount factors, which have no `rate_type` or `compounding`.")
        else:
            curve = Curve(terms, _factors(sheet, terms))
        return replace(curve, date=_date(sheet))


def read_quotes(file: File) -> tuple[Floats, Floats]:
    """Maturities and par swap rates."""
    with open_sheet(file, _QUOTES) as opened:
        sheet, terms = _by_maturity(opened, "rate")
        interest.require_yearly_par(sheet)
        sheet.note("Rates are taken as par swap rates with yearly payments.")
        return terms, _rates(sheet)


def read_vector(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> tuple[Floats, Floats]:
    """Cash-flow dates and the Smith-Wilson vector Qb: EIOPA's workbook, or `maturity, qb`."""
    source = Source.of(file)
    content = content_of(source, "qb_sw")
    book = _workbook(content, source)
    if book and eiopa.is_vectors(book):
        with _from_eiopa(source, "workbook of Smith-Wilson vectors") as account:
            terms, vector = eiopa.read_vector(book, name, volatility_adjustment)
            account.columns, account.rows = {"qb": str(name)}, len(terms)
            return terms, vector
    with open_sheet(source, _VECTOR, content) as opened:
        sheet, terms = _by_maturity(opened, "qb")
        return terms, quantities.numbers(sheet, "qb", "small", required=True)


def _workbook(content: Content, source: Source) -> Workbook | None:
    return Workbook(content, source.name) if content.form in WORKBOOKS else None


@contextmanager
def _from_eiopa(source: Source, form: str, allowed: tuple[str, ...] = ()) -> Iterator[Account]:
    with accounting(source.name) as account:
        account.form = f"EIOPA's {form}"
        if source.options.keys() - {"member", *allowed}:
            raise InputError(
                f"{source.name} is EIOPA's {form}, which is read as it comes. Give only `name` "
                "and `volatility_adjustment`, and no sheet, columns or unit."
            )
        yield account


def _eiopa_sheet(content: Content, source: Source) -> list[list[str]]:
    """The rows of one of EIOPA's sheets that was saved by itself, if the file is that."""
    if (
        source.columns
        or source.cells
        or (content.form == "text" and len(content.data) > _SHEET_BYTES)
    ):
        return []
    grids = [g for g in grids_of(content, source, Account(""))[0] if eiopa.is_sheet(g.head)]
    if len({grid.sheet for grid in grids}) > 1:
        raise SeveralSheets(source.name, {grid.sheet: "" for grid in grids})
    if not grids:
        return []
    grid = max(grids, key=lambda grid: sum(eiopa.is_sheet([[c]]) for row in grid.head for c in row))
    body = grid.body(0, max(map(len, grid.head)))
    return [list(row) for row in zip(*(c.text.to_pylist() for c in body.columns), strict=True)]


def _from_eiopa_sheet(
    source: Source, rows: list[list[str]], name: str | None, adjusted: bool
) -> Curve:
    allowed = ("sheet", "encoding", "separator", "decimal")
    with _from_eiopa(source, "sheet of term structures", allowed) as account:
        if adjusted:
            raise InputError(
                f"{source.name} is one of EIOPA's sheets, but the volatility adjustment needs two: "
                "the risk margin takes the basic curve. Give the whole workbook."
            )
        curve = eiopa.read_sheet(source.name, rows, name)
        account.columns, account.rows = {"rate": curve.name}, len(curve.maturities)
        if curve.parameters.get("volatility_adjustment"):
            account.warnings.append(
                "Its rates include the volatility adjustment, which the risk margin must not use. "
                "Give the whole workbook, with `volatility_adjustment: true`."
            )
        return curve


def _words_across(sheet: Sheet) -> str:
    """What a curve with its maturities across calls its figures."""
    return f"{sheet.cells[0][0]} {sheet.title}"


def _down(sheet: Sheet, column: str) -> Sheet:
    """A curve with its maturities across, with a row for each."""
    spread, header = sheet.header.spread, sheet.header
    figures = np.any([sheet.cells[j].matches(r"^[^#]*\d") for j in spread], axis=0)
    sheet = sheet.without(~figures, "no rates")
    if len(sheet) > 1:
        name, texts = "date" if sheet.has("date") else header.label(0), sheet.cells[0].distinct[1]
        sheet.refuse(
            f"it holds {len(sheet):,} curves: {describe(texts)}. Choose one, as in "
            f"`where: {{{name}: {max(texts, key=_last_day)}}}`."
        )
    label, unit = (cells[0] if min(spread) else "" for cells in (sheet.cells[0], header.cells))
    sheet = sheet.stacked(column)
    names = list(sheet.header.cells)
    names[sheet.places["maturity"]], names[sheet.places[column]] = unit, label
    sheet = replace(sheet, header=replace(sheet.header, cells=names))
    if (empty := sheet[column].missing).any():
        absent = describe(sheet["maturity"].take(np.flatnonzero(empty)).distinct[1])
        sheet.note(f"It has no rate for the maturities {absent}.")
    return sheet.take(np.flatnonzero(~empty))


def _last_day(text: str) -> datetime.date:
    return min(dates.readings(text).values(), default=datetime.date.min)


def _by_maturity(sheet: Sheet, column: str) -> tuple[Sheet, Floats]:
    """The rows in order of maturity, and the maturities."""
    if not any(sheet.header.cells) and not sheet.source.columns:
        sheet.note("It has no header, so its two columns are taken as maturity and rate.")
    sheet = _down(sheet, column) if sheet.header.axis else sheet
    sheet.require("maturity", column)
    sheet = without_totals(sheet, ("maturity",))
    terms = quantities.maturities(sheet)
    if column == "rate" and interest.starts_today(sheet, terms):
        terms = terms + 1
    sheet, terms = sheet.without(terms == 0, "a maturity of zero"), terms[terms != 0]
    order = np.argsort(terms, kind="stable")
    sheet, terms = sheet.take(order), terms[order]
    if (twice := np.diff(terms, prepend=np.nan) == 0).any():
        cure = choosing.how_to_choose(sheet, np.unique(terms, return_inverse=True)[1])
        cure = cure or "Give one curve in a file"
        sheet.flag(twice, f"the maturity {{}} occurs twice. {cure}.", "maturity")
    return sheet, terms


def _rates(sheet: Sheet) -> Floats:
    rates = quantities.fractions(sheet, "rate", _LIKELY_RATES)
    sheet.flag(sheet["rate"].missing, "rate is missing. Fill it in, or remove the row.")
    if sheet.problems and not any(sheet.header.cells) and 0.9 < rates[0] < 1.1:
        sheet.refuse("if it holds discount factors, add the header maturity, discount_factor.")
    sheet.settle()
    sheet.flag(np.abs(rates) >= 0.9, "rate is {}, which is 90% or more. Check `unit`.", "rate")
    sheet.settle()
    return rates


def _factors(sheet: Sheet, terms: Floats) -> Floats:
    name = "discount_factor"
    factors = quantities.fractions(sheet, name, (-np.inf, 5))
    sheet.flag(sheet[name].missing, f"{name} is missing. Fill it in, or remove the row.")
    sheet.flag(factors <= 0, f"{name} is {{}}, but it must be positive.", name)
    sheet.settle()
    sheet.flag(
        np.abs(np.log(factors)) > 0.7 * terms + 0.01,
        f"{name} is {{}}, which no interest rate gives. Check that the column is not one of rates.",
        name,
    )
    sheet.settle()
    if sheet.filled("rate"):
        sheet.note("It has both rates and discount factors; the discount factors are used.")
    return factors


def _date(sheet: Sheet) -> datetime.date | None:
    """The curve's date, if a column gives the same one in every row."""
    texts = sheet["date"].distinct[1] if sheet.has("date") else []
    found = set(dates.readings(texts[0]).values()) if len(texts) == 1 else set()
    # As the number of a day in Excel, a year such as 2025 falls in 1905.
    return found.pop() if len(found) == 1 and min(found).year >= _EARLIEST_YEAR else None
