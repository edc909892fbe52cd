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
from longevity.readers.files.workbook import Workbook
from longevity.readers.kinds import eiopa
from longevity.readers.sheets import dates, quantities
from longevity.readers.sheets.cells import without_totals
from longevity.readers.sheets.header import Kind
from longevity.readers.sheets.opening import form_of, open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File, Source

_CURVE = Kind(
    "A curve needs the columns maturity, and rate or discount_factor.",
    ("maturity", "rate", "discount_factor", "date"),
    fewest=2,
    incidental=("date",),
    headless=("maturity", "rate"),
)
_QUOTES = Kind(
    "Swap quotes need the columns maturity and rate.",
    ("maturity", "rate"),
    fewest=2,
    headless=("maturity", "rate"),
)
_VECTOR = Kind("A Smith-Wilson vector needs the columns maturity and qb.", ("maturity", "qb"), 2)
# A bare rate outside these bounds is more likely a percentage than a decimal.
_LIKELY_RATES = (-0.03, 0.2)


def read_curve(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> Curve:
    """Read a table of rates or discount factors, or the column `name` of EIOPA's workbook."""
    source = Source.of(file)
    book = _workbook(source)
    if book and eiopa.is_term_structures(book):
        with _from_eiopa(source, "term structures") as account:
            curve = eiopa.read_term_structure(book, name, volatility_adjustment)
            account.columns, account.rows = {"rate": curve.name}, len(curve.maturities)
            return curve
    if book and eiopa.is_vectors(book):
        raise InputError(
            f"{source.name} holds EIOPA's Smith-Wilson vectors, not its rates. Give the workbook "
            "of term structures, or set `method: qb` with `ufr` and `alpha` in the study."
        )
    if name or volatility_adjustment:
        raise InputError(
            f"{source.name} is not EIOPA's workbook, so it has no curve to pick by name or by "
            "volatility adjustment. Drop that setting; `columns: {rate: NAME}` picks a column."
        )
    with open_sheet(source, _CURVE) as opened:
        column = "discount_factor" if opened.filled("discount_factor") else "rate"
        sheet, terms = _by_maturity(opened, column)
        if column == "rate":
            sheet.note("Rates are taken as annually compounded spot rates.")
            curve = Curve.from_rates(terms, _rates(sheet))
        else:
            curve = Curve(terms, _factors(sheet, terms))
        return replace(curve, date=_date(sheet))


def read_quotes(file: File) -> tuple[Floats, Floats]:
    """Maturities and par swap rates."""
    with open_sheet(file, _QUOTES) as opened:
        sheet, terms = _by_maturity(opened, "rate")
        sheet.note("Rates are taken as par swap rates with yearly payments.")
        return terms, _rates(sheet)


def read_vector(
    file: File, *, name: str | None = None, volatility_adjustment: bool = False
) -> tuple[Floats, Floats]:
    """Cash-flow dates and the Smith-Wilson vector Qb: EIOPA's workbook, or `maturity, qb`."""
    source = Source.of(file)
    book = _workbook(source)
    if book and eiopa.is_vectors(book):
        with _from_eiopa(source, "Smith-Wilson vectors") as account:
            terms, vector = eiopa.read_vector(book, name, volatility_adjustment)
            account.columns, account.rows = {"qb": str(name)}, len(terms)
            return terms, vector
    with open_sheet(source, _VECTOR) as opened:
        sheet, terms = _by_maturity(opened, "qb")
        return terms, quantities.numbers(sheet, "qb", "small", required=True)


def _workbook(source: Source) -> Workbook | None:
    return Workbook(source.path, source.name) if form_of(source) in ("xlsx", "xls") else None


@contextmanager
def _from_eiopa(source: Source, content: str) -> Iterator[Account]:
    with accounting(source.name) as account:
        account.form = f"EIOPA's workbook of {content}"
        if source != Source(source.path):
            raise InputError(
                f"{source.name} is EIOPA's workbook, which is read as it comes. Give only `name` "
                "and `volatility_adjustment`, and no sheet, columns or unit."
            )
        yield account


def _by_maturity(sheet: Sheet, column: str) -> tuple[Sheet, Floats]:
    """The rows in order of maturity, and the maturities."""
    sheet.require("maturity", column)
    if not any(sheet.header.cells):
        sheet.note("It has no header, so its two columns are taken as maturity and rate.")
    sheet = without_totals(sheet, ("maturity",))
    terms = quantities.maturities(sheet)
    sheet, terms = sheet.without(terms == 0, "a maturity of zero"), terms[terms != 0]
    order = np.argsort(terms, kind="stable")
    sheet, terms = sheet.take(order), terms[order]
    twice = np.diff(terms, prepend=np.nan) == 0
    sheet.flag(twice, "the maturity {} occurs twice. Give one curve in a file.", "maturity")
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
    return found.pop() if len(found) == 1 and not dates.day_number(texts[0]) else None
