"""When a library call values a portfolio."""

from __future__ import annotations

import datetime
import warnings
from dataclasses import replace

from longevity.core import dates
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms


def dated(year: int | datetime.date, terms: Terms | None) -> tuple[int, Terms]:
    """The calendar year and the terms of a valuation in a year, or on a day."""
    terms = terms or Terms()
    if not isinstance(year, datetime.date):
        return year, terms
    day = datetime.date(year.year, year.month, year.day)
    if terms.elapsed not in (0, dates.elapsed(day)):
        raise InputError(f"The date {day} disagrees with terms.elapsed. Give only the date.")
    return dates.valuation_year(day), replace(terms, elapsed=dates.elapsed(day))


def warn_of_other_day(portfolio: Portfolio, year: int, terms: Terms) -> None:
    """Warn the caller of a public function if the ages are not those of the valuation date."""
    day = dates.day_in(year, terms.elapsed)
    if portfolio.aged_on not in (None, day):
        warnings.warn(
            f"The portfolio's ages are those of {portfolio.aged_on}, but it is valued on {day}. "
            "Give its date as `year`.",
            stacklevel=3,
        )
