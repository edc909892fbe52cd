"""Words that the report's exhibits and its frame share."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress

from longevity.core.arrays import Sex
from longevity.valuation.margin import RegimeName

PEOPLE: dict[Sex, str] = {"male": "men", "female": "women"}
REGIME_NAMES: dict[RegimeName, str] = {"eu-2016": "EU 2016", "eu-2027": "EU 2027", "uk": "UK"}
_MONTHS = "January February March April May June July August September October November December"
_ALONE = r"(?<![^\s(]){}(?![^\s,;:.)]|\.\w)"
"""A word that is no part of a longer one, such as a file's name."""


def long_date(date: datetime.date) -> str:
    """A date in English, whatever the machine's language."""
    return f"{date.day} {_MONTHS.split()[date.month - 1]} {date.year}"


def rules_of(regime: RegimeName) -> str:
    """A regime in a sentence."""
    return f"the {REGIME_NAMES[regime]} rules"


def in_prose(message: str) -> str:
    """A message written for a terminal, as the report prints it.

    >>> in_prose("male aged 6 in 1974-2012, of 2012-06-30; see `unit` in 1-2.csv")
    'men aged 6 in 1974–2012, of 30 June 2012; see unit in 1-2.csv'
    """
    message = re.sub(_ALONE.format(r"\d{4}-\d\d-\d\d"), _date, message)
    message = re.sub(_ALONE.format(r"(\d+(?:\.\d+)?)-(\d+%?)"), r"\1–\2", message)
    for sex, people in PEOPLE.items():
        message = re.sub(_ALONE.format(f"({sex}s|{sex}(?= aged))"), people, message)
    return message.replace("Lee-Carter", "Lee–Carter").replace("`", "")


def _date(found: re.Match[str]) -> str:
    with suppress(ValueError):
        return long_date(datetime.date.fromisoformat(found[0]))
    return found[0]
