"""Portfolios: a row for each policy or age group."""

from __future__ import annotations

import datetime
from dataclasses import replace

import numpy as np

from longevity.core.arrays import LAST_AGE, Bools, Floats, Ints
from longevity.core.portfolio import STANDARD_RETIREMENT, Portfolio
from longevity.readers.account import Account
from longevity.readers.kinds.totals import doubt_last_row, policies_only
from longevity.readers.sheets import labels, quantities, vocabulary
from longevity.readers.sheets.header import Kind, nearest
from longevity.readers.sheets.opening import open_sheet
from longevity.readers.sheets.sheet import Sheet
from longevity.readers.source import File

_INCIDENTAL = ("status", "id", "currency")
_OPTIONAL = ("partner_amount", "retirement_age", "lives", "in_payment", "group", *_INCIDENTAL)
_KIND = Kind(
    "A portfolio needs the columns sex, age or birth_date, and amount.",
    ("sex", "age", "birth_date", "amount", *_OPTIONAL),
    fewest=3,
    incidental=_INCIDENTAL,
)
_STATUS = dict.fromkeys(vocabulary.NOT_IN_PAYMENT, 0) | dict.fromkeys(vocabulary.IN_PAYMENT, 1)


def read_portfolio(file: File, valuation: datetime.date | int | None = None) -> Portfolio:
    """Read a row for each policy or age group.

    Birth dates need the `valuation` date, or the year at whose start it lies. They give whole
    years at that moment; a 31 December counts as its end, the same moment as the next 1 January.
    """
    with open_sheet(file, _KIND) as opened:
        opened.require("birth_date" if opened.has("birth_date") else "age", "amount")
        _warn_of_near_misses(opened)
        sheet = labels.of_given_sex(policies_only(opened))
        sex, age = labels.sexes(sheet), _ages(sheet, valuation)
        amount, partner = _figures(sheet, "amount"), _partner_amounts(sheet)
        lives = _figures(sheet, "lives") if sheet.filled("lives") else None
        retirement = _retirement_ages(sheet)
        paid = _in_payment(sheet)
        sheet.flag(
            paid & (amount == 0) & (partner > 0),
            "this pension is in payment, but only partner_amount is filled in. A partner's pension "
            "in payment goes under amount, with the partner's own sex and age.",
        )
        group, names = labels.groups(sheet) if sheet.filled("group") else (None, ())
        sheet.settle()
        if not (amount.any() or partner.any()):
            sheet.refuse("every amount is zero, so there is nothing to value.")
        doubt_last_row(sheet, amount)
        _warn_of_incidentals(sheet, sex * (LAST_AGE + 1) + age, amount)
        retirement = np.where(paid, 0, retirement)
        return Portfolio(sex, age, amount, partner, retirement, lives, group, names)


def _figures(sheet: Sheet, name: str, *, required: bool = True) -> Floats:
    size: quantities.Size = "count" if name == "lives" else "money"
    values = quantities.numbers(sheet, name, size, required=required)
    sheet.flag(values < 0, f"{name} is {{}}, but it cannot be negative.", name)
    return values


def _partner_amounts(sheet: Sheet) -> Floats:
    if not sheet.has("partner_amount"):
        return np.zeros(len(sheet))
    values = _figures(sheet, "partner_amount", required=False)
    if (missing := sheet["partner_amount"].missing).any():
        sheet.warn(
            f"partner_amount is missing in {sheet.where(missing)}, so no partner's pension is "
            "valued there. Write 0 where that is meant."
        )
    return np.nan_to_num(values)


def _ages(sheet: Sheet, valuation: datetime.date | int | None) -> Ints:
    if sheet.has("birth_date") and not sheet.filled("age"):
        if valuation is None:
            sheet.refuse("it has birth dates, so the valuation date or year must be given.")
        ages, name = _ages_from_births(sheet, valuation), "birth_date"
        sheet.flag(ages < 0, "birth_date is {}, after the valuation date.", name)
    else:
        (ages, open_ended), name = quantities.ages(sheet), "age"
        if open_ended.any():
            sheet.warn(
                f"The open age group in {sheet.where(open_ended)} is valued at its first age."
            )
        if (broken := np.nan_to_num(ages) % 1 != 0).any():
            sheet.warn(f"Ages are rounded down to whole years in {sheet.where(broken)}.")
        ages = np.floor(ages)
        if valuation is not None and sheet.filled("birth_date"):
            _compare_ages(sheet, ages, valuation)
    sheet.flag(ages > LAST_AGE, f"{name} is {{}}, but ages run to {LAST_AGE}.", name)
    return np.nan_to_num(ages).astype(np.int64)


def _ages_from_births(sheet: Sheet, valuation: datetime.date | int) -> Floats:
    if not isinstance(valuation, datetime.date):
        moment = int(valuation), 1, 1
    elif (valuation.month, valuation.day) == (12, 31):
        moment = valuation.year + 1, 1, 1
    else:
        moment = valuation.year, valuation.month, valuation.day
    sheet.note(
        "Ages are whole years at the start of {}-{:02}-{:02}, from birth dates.".format(*moment)
    )
    positions, births = labels.calendar_dates(sheet, "birth_date")
    ages = [
        moment[0] - born.year - (moment[1:] < (born.month, born.day)) if born else np.nan
        for born in births
    ]
    return np.array(ages, dtype=np.float64)[positions]


def _compare_ages(sheet: Sheet, ages: Floats, valuation: datetime.date | int) -> None:
    trial = replace(sheet, account=Account(""), problems=[])
    differ = np.abs(_ages_from_births(trial, valuation) - ages) > 0
    if differ.any() and not trial.problems:
        sheet.warn(
            f"The age is not that of the birth date at the valuation in {sheet.where(differ)}. "
            "The age is used; `columns: {age: null}` uses the birth dates."
        )


def _retirement_ages(sheet: Sheet) -> Ints:
    name = "retirement_age"
    if not sheet.filled(name):
        return np.full(len(sheet), STANDARD_RETIREMENT)
    values, _ = quantities.ages(sheet, name, required=False)
    sheet.flag(values > LAST_AGE, f"{name} is {{}}, but ages run to {LAST_AGE}.", name)
    if (missing := sheet[name].missing).any():
        sheet.note(f"The standard retirement age holds in {sheet.where(missing)}.")
    return np.where(missing, STANDARD_RETIREMENT, quantities.whole(sheet, name, values))


def _in_payment(sheet: Sheet) -> Bools:
    """Rows that are paid from now on whatever their age, such as a widow's."""
    paid = np.zeros(len(sheet), bool)
    if sheet.filled("in_payment"):
        paid = labels.truths(sheet, "in_payment", required=False)
    elif sheet.filled("status"):
        status = labels.meanings(sheet, "status", _STATUS)
        paid = status == 1
        if (unknown := (status == labels.UNKNOWN) & ~sheet["status"].missing).any():
            sheet.warn(
                f"The status in {sheet.where(unknown)} is not one that we know, so it is paid from "
                "the retirement age. `codes` can map it to active or in payment."
            )
    if paid.any():
        sheet.note(f"Marked as in payment, whatever the age: {sheet.where(paid)}.")
    return paid


def _warn_of_near_misses(sheet: Sheet) -> None:
    """An optional column under an unknown name would silently change the value."""
    for name in ("partner_amount", "retirement_age"):
        wanted = not sheet.has(name) and name not in sheet.source.columns
        if wanted and (near := nearest(name, sheet.account.ignored, 0.8)):
            sheet.warn(
                f"The column {near!r} is ignored. If it is {name}, say so with "
                f"`columns: {{{name}: {near}}}`; if not, write `columns: {{{name}: null}}`."
            )


def _warn_of_incidentals(sheet: Sheet, cohort: Ints, amount: Floats) -> None:
    if sheet.has("currency") and len(set(map(str.upper, sheet["currency"].distinct[1])) - {""}) > 1:
        sheet.warn("Its rows are in several currencies, but the amounts are added as they stand.")
    if sheet.has("id"):
        person, ids = sheet["id"].numbered()
        if len(ids) < len(sheet):
            order = np.lexsort((amount, cohort, person))
            same = np.all([np.diff(key[order]) == 0 for key in (person, cohort, amount)], axis=0)
            again = np.zeros(len(sheet), bool)
            again[order[1:][same]] = True
            if (again := again & ~sheet["id"].missing).any():
                sheet.warn(
                    f"An earlier row's id, sex, age and amount recur in {sheet.where(again)}. "
                    "Every row is valued; remove any that is there twice."
                )
