"""The valuation date, as a moment in a calendar year and in a life."""

import calendar
import datetime


def moment(date: datetime.date | int) -> datetime.date:
    """The day at whose start a valuation lies: the next after a 31 December, the first of a year.

    >>> moment(datetime.date(2025, 12, 31)) == moment(2026) == datetime.date(2026, 1, 1)
    True
    """
    if not isinstance(date, datetime.date):
        return datetime.date(int(date), 1, 1)
    return date + datetime.timedelta(days=(date.month, date.day) == (12, 31))


def valuation_year(date: datetime.date) -> int:
    """The calendar year in which the run-off starts."""
    return moment(date).year


def elapsed(date: datetime.date) -> float:
    """The part of the valuation year that has passed at `date`."""
    day = moment(date)
    return (day - datetime.date(day.year, 1, 1)).days / (365 + calendar.isleap(day.year))


def day_in(year: int, part: float) -> datetime.date:
    """The day at whose start this part of `year` has passed."""
    return moment(year) + datetime.timedelta(days=round(part * (365 + calendar.isleap(year))))


def exact_age(born: datetime.date, valuation: datetime.date | int) -> float:
    """Whole years, plus the days since the last birthday over the days between the two birthdays.

    >>> exact_age(datetime.date(1958, 7, 2), 2024)
    65.5
    """
    day = moment(valuation)
    years = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
    last, following = (_birthday(born, born.year + years + step) for step in (0, 1))
    return years + (day - last).days / (following - last).days


def _birthday(born: datetime.date, year: int) -> datetime.date:
    """A 29 February falls on 1 March in other years."""
    return datetime.date(year, born.month, 1) + datetime.timedelta(days=born.day - 1)
