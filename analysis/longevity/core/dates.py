"""The valuation date."""

import datetime

from longevity.core.errors import InputError


def valuation_year(date: datetime.date) -> int:
    """The calendar year that starts at `date`, which is a 31 December or a 1 January."""
    if (date.month, date.day) == (12, 31):
        return date.year + 1
    if (date.month, date.day) == (1, 1):
        return date.year
    raise InputError(
        f"The valuation date {date} is not at the turn of a year. Mortality and payments run in "
        "calendar years, so give a 31 December or a 1 January."
    )
