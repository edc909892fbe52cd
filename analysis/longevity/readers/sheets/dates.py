"""Dates as people and spreadsheets write them."""

from __future__ import annotations

import datetime
import re

from longevity.readers.source import DateOrder

ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
_MONTHS = (
    "jan",
    "feb fev fév",
    "mar mrt maa mär mrz",
    "apr avr",
    "may mei maj mai",
    "jun juin",
    "jul juil",
    "aug aou aoû",
    "sep",
    "oct okt",
    "nov",
    "dec dez déc",
)
_TIME = re.compile(r"[T :]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?(Z|[AP]M|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_JOINED = re.compile(r"(\d{1,2})([a-zA-Z]{3,9})(\d{4})")
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_GAP = re.compile(r"[-/., ]+")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_DAY_NUMBER = re.compile(r"(\d{2,5})([.,]0+)?", re.ASCII)
_EXCEL_ZERO = datetime.date(1899, 12, 30)


def readings(text: str) -> dict[DateOrder, datetime.date]:
    """The date that `text` is under each order that it fits.

    >>> {order: str(date) for order, date in readings("31-12-2024").items()}
    {'day-first': '2024-12-31'}
    """
    if (iso := _ISO.fullmatch(text)) and (day := _date(*iso.groups())):
        return dict.fromkeys(ORDERS, day)
    text = _TIME.sub("", text[:60].strip())
    if serial := day_number(text):
        return dict.fromkeys(ORDERS, _EXCEL_ZERO + datetime.timedelta(serial))
    if compact := _COMPACT.fullmatch(text) or _JOINED.fullmatch(text):
        text = "-".join(compact.groups())
    parts = _GAP.split(text.lower())
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first.isalpha():
        first, second = second, first
    if second.isalpha():
        months = enumerate(_MONTHS, 1)
        second = next((str(n) for n, names in months if second.startswith((*names.split(),))), "")
        if len(first) != 4:
            first, third = third, first
    if len(first) == 4:
        candidates = dict.fromkeys(ORDERS, (first, second, third))
    else:
        candidates = {"day-first": (third, second, first), "month-first": (third, first, second)}
    return {order: date for order, ymd in candidates.items() if (date := _date(*ymd))}


def day_number(text: str) -> int | None:
    """Excel's number of a day after February 1900, if `text` is one."""
    match = _DAY_NUMBER.fullmatch(text)
    return int(match[1]) if match and int(match[1]) > 60 else None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        return datetime.date(int(year), int(month), int(day)) if len(year) == 4 else None
    except (ValueError, OverflowError):
        return None
