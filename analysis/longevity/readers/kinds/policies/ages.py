"""How old members and partners are, and at what ages a pension starts and stops."""

from __future__ import annotations

import datetime
import re
from typing import TypeAlias

import numpy as np

from longevity.core.arrays import LAST_AGE, Bools, Floats
from longevity.core.dates import exact_age, moment
from longevity.core.portfolio import STANDARD_RETIREMENT
from longevity.readers.files.column import Column, strings
from longevity.readers.sheets import labels, meaning, quantities
from longevity.readers.sheets.sheet import Sheet

When: TypeAlias = datetime.date | int | None
"""The valuation date, or the year at whose start it lies."""

_YEAR_ALONE = r"^(18|19|20)\d\d([.,]0+)?$"
_WITH_MONTHS = re.compile(
    r"(\d{1,3}) ?(?:y|yrs?|years?|j|jr|jaar|jahre?|år|ans?|a)[ ,]*(?:and|en|og|und|et|\+)? ?"
    r"(\d|1[01]) ?(?:m|mo|mths?|months?|mnd|maand(?:en)?|mdr?|måned(?:er)?|monate?|mois)\.?",
    re.IGNORECASE,
)
_DAYS_A_YEAR = 365.25


def member_ages(sheet: Sheet, valuation: When) -> tuple[Floats, bool]:
    """Each member's age, and whether the file gives more of it than whole years."""
    births = [name for name in ("birth_date", "birth_year") if sheet.has(name)]
    name = next(filter(sheet.filled, ("age", *births)), (*births, "age")[0])
    if name != "age":
        ages = _from_births(sheet, name, valuation, required=True)
    else:
        ages, open_ended = quantities.ages(_in_years(sheet, name))
        if open_ended.any():
            sheet.warn(
                f"The open age group in {sheet.where(open_ended)} is valued at its first age."
            )
        if valuation is not None and sheet.filled("birth_date"):
            ages = _with_birthdays(sheet, ages, valuation)
    sheet.flag(ages >= LAST_AGE + 1, f"{name} is {{}}, but ages run to {LAST_AGE}.", name)
    ages = np.nan_to_num(ages)
    return ages, name != "age" or bool(np.any(ages % 1))


def partner_ages(sheet: Sheet, valuation: When) -> Floats | None:
    """The exact ages of the partners who are known."""
    ages = _age_column(sheet, "partner_age")
    if sheet.filled(name := "partner_birth_date"):
        exact = _from_births(sheet, name, valuation, required=False)
        sheet.flag(exact >= LAST_AGE + 1, f"{name} is {{}}, but ages run to {LAST_AGE}.", name)
        ages = exact if ages is None else np.where(np.isnan(exact), ages, exact)
    if ages is not None and (unset := ages == 0).any():
        sheet.note(f"A partner's age of 0 is taken as not known, in {sheet.where(unset)}.")
        ages = np.where(unset, np.nan, ages)
    return ages


def retirement_ages(sheet: Sheet, age: Floats, valuation: When) -> Floats:
    """The ages from which pensions are paid."""
    ages = _age_or_date(sheet, "retirement", age, valuation)
    if ages is None:
        return np.full(len(sheet), float(STANDARD_RETIREMENT))
    if (missing := np.isnan(ages)).any():
        sheet.note(f"The standard retirement age holds in {sheet.where(missing)}.")
    return np.where(missing, STANDARD_RETIREMENT, ages)


def end_ages(sheet: Sheet, age: Floats, retirement: Floats, valuation: When) -> Floats | None:
    """The ages at which pensions stop; NaN for one that is paid for life."""
    ages = _age_or_date(sheet, "end", age, valuation)
    if sheet.filled(name := "remaining_term"):
        left = quantities.terms(sheet, name, required=False)
        sheet.flag(left < 0, f"{name} is {{}}, but it cannot be negative.", name)
        sheet.note(f"{name} counts from the valuation date.")
        counted = np.where(age + left > LAST_AGE, np.nan, age + left)
        ages = counted if ages is None else np.where(np.isnan(ages), counted, ages)
    if ages is not None and (over := ages <= np.maximum(age, retirement)).any():
        sheet.warn(
            f"The pension in {sheet.where(over)} ends before it is due, so nothing is paid. Leave "
            "the end empty for a pension for life."
        )
    return ages


def years_ahead(sheet: Sheet, name: str, valuation: When) -> Floats:
    """The years from the valuation to each date of a column; NaN where there is none."""
    start = moment(_required(sheet, name, valuation))
    positions, days = labels.calendar_dates(sheet, name, required=False)
    years = [(day - start).days / _DAYS_A_YEAR if day else np.nan for day in days]
    return np.array(years, dtype=np.float64)[positions]


def _age_or_date(sheet: Sheet, event: str, age: Floats, valuation: When) -> Floats | None:
    ages = _age_column(sheet, f"{event}_age")
    if sheet.filled(name := f"{event}_date") and (ages is None or np.isnan(ages).any()):
        # To the month, so that a birthday does not fall a day to either side of a whole age.
        ahead = years_ahead(sheet, name, valuation)
        if event == "end":
            sheet.flag(
                ahead < 0,
                f"{name} is {{}}, before the valuation. Remove a pension that has ended; if the "
                f"date is of something else, set `columns: {{{name}: null}}`.",
                name,
            )
        dated = np.maximum(np.round((age + ahead) * 12) / 12, 0)
        dated = np.where(ahead <= 0, np.minimum(dated, np.floor(age)), dated)
        # Administrations write a date such as 9999-12-31 for never.
        dated = np.where(dated > LAST_AGE, np.nan, dated)
        ages = dated if ages is None else np.where(np.isnan(ages), dated, ages)
    return ages


def _age_column(sheet: Sheet, name: str) -> Floats | None:
    if not sheet.filled(name):
        return None
    ages, _ = quantities.ages(_in_years(sheet, name), name, required=False)
    sheet.flag(ages > LAST_AGE, f"{name} is {{}}, but ages run to {LAST_AGE}.", name)
    return ages


def _in_years(sheet: Sheet, name: str) -> Sheet:
    """The table with ages such as 67y3m, or ages under a header that says months, in years."""
    in_months = meaning.senses(meaning.TERM_UNITS, sheet.heading(name)) == ["months"]
    if not (in_months or sheet[name].matches(r"\d\D+\d+ ?m").any()):
        return sheet
    positions, texts = sheet[name].distinct
    found = [_WITH_MONTHS.fullmatch(text) for text in texts]
    years = np.array([int(each[1]) + int(each[2]) / 12 if each else np.nan for each in found])
    years = years[positions]
    if in_months:
        sheet.note(f"{name} is in months, as its header says.")
        years = np.where(np.isnan(years), quantities.numbers(sheet, name, "small") / 12, years)
    elif (stored := sheet[name].stored) is not None:
        years = np.where(np.isnan(years), stored, years)
    return sheet.with_column(name, Column(sheet[name].text, years))


def _required(sheet: Sheet, name: str, valuation: When) -> datetime.date | int:
    if valuation is None:
        what = "birth dates" if "birth" in name else f"a column {name}"
        sheet.refuse(f"it has {what}, so the valuation date or year must be given.")
    return valuation


def _from_births(sheet: Sheet, name: str, valuation: When, *, required: bool) -> Floats:
    when, column = _required(sheet, name, valuation), sheet[name]
    positions, texts = column.distinct
    alone: Bools = Column(strings(texts)).matches(_YEAR_ALONE)[positions]
    births: list[datetime.date | None]
    if name == "birth_year" or np.all(alone | column.missing):
        sheet.flag(~alone & ~column.missing, f"{name} is {{}}, which is no year of birth.", name)
        sheet.flag(column.missing & required, f"{name} is missing. Fill it in, or remove the row.")
        sheet.note(f"{name} gives only a year, so the birthday is taken as 1 July.")
        births = [
            datetime.date(int(text[:4]), 7, 1) if re.match(_YEAR_ALONE, text) else None
            for text in texts
        ]
    else:
        mixed = f"{name} is {{}}, a year among whole dates. Write it as 1 July of that year."
        sheet.flag(alone, mixed, name)
        positions, births = labels.calendar_dates(sheet, name, required=required)
    day = moment(when)
    sheet.note(f"Ages are those at the start of {day}, from birth dates.")
    ages = [np.nan if not born else exact_age(born, when) if born <= day else -1 for born in births]
    exact = np.array(ages, dtype=np.float64)[positions]
    sheet.flag(exact < 0, f"{name} is {{}}, after the valuation date.", name)
    return exact


def _with_birthdays(sheet: Sheet, ages: Floats, valuation: When) -> Floats:
    """The exact ages, where the birth dates agree with the whole ones."""
    trial = sheet.trial()
    exact = _from_births(trial, "birth_date", valuation, required=False)
    if trial.problems:
        sheet.note("The age is used, as birth_date cannot be read as it stands.")
        return ages
    if (differ := np.abs(np.floor(exact) - np.floor(ages)) > 0).any():
        sheet.warn(
            f"The age is not that of the birth date at the valuation in {sheet.where(differ)}. "
            "The age is used; `columns: {age: null}` uses the birth dates."
        )
    return np.where(differ | np.isnan(exact + ages), ages, exact)
