"""Ages, years and sexes as statistical offices label their rows and columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TypeVar

from longevity.core.arrays import Sex
from longevity.readers import limits
from longevity.readers.sheets import vocabulary
from longevity.readers.sheets.meaning import plain

Name = TypeVar("Name")
OPEN = "open"
"""The last age group, where the label does not say at which age it begins."""
UNKNOWN = "unknown"

_AGE_WORDS = re.compile(
    r"(?<![a-z])(years?|yrs?|old|of age|aged?|jaar|jarigen?|jr|leeftijd|a+r|alder|jahren?|jahr"
    r"|jahrige|alter|ans?|revolus?|[xy])(?![a-z])|\*+$"
)
_UNDER = r"(?:<|lt|under|less than|below|jonger dan|unter|moins d[e'’])"
_AND_OVER = (
    r"(?:\+|plus|-|(?:and|or|&) (?:over|older|above|more)|(?:of|en) (?:ouder|meer)"
    r"|(?:og|eller) (?:derover|over)|och aldre|(?:und|oder|u\.) (?:mehr|alter)?|(?:ou|et) plus)"
)
_AGE_FORMS = (
    (re.compile(r"(\d{1,3})(?:[.,]0)?"), "{0}"),
    (re.compile(rf"{_UNDER} ?1"), "0"),
    (re.compile(rf"{_UNDER} ?(\d{{1,3}})"), "0-{0}"),
    (re.compile(rf"(\d{{1,3}}) ?{_AND_OVER}"), "{0}+"),
    (re.compile(r"(?:ge|>=|≥) ?(\d{1,3})"), "{0}+"),
    (re.compile(r"(\d{1,3}) ?(?:[-–]|to|tot|til|t/m|bis|a) ?(?:unter )?(\d{1,3})"), "{0}-{1}"),
    (re.compile(r"open(-ended class)?"), OPEN),
    (re.compile(r"unk|unknown|not stated|onbekend|uoplyst|unbekannt|inconnu"), UNKNOWN),
)
_YEAR = re.compile(
    r"(?<![\d.,])((?:1[5-9]|2[0-4])\d\d|2500)(?:\.0|jj00|( ?(?:[-–/:]|tot|to) ?\d{2,4}))?"
    r"(?![\d.,]\d|\d)"
)
_FOOTNOTE = re.compile(
    r"\*+|[(\[](note )?[a-z\d]{1,2}[)\]]|\b\d\)|\b([xyper]|year|jaar|prov(isional|isoire)?"
    r"|prelim\w*|estimated?|revised|forecast|projected|voorlopig\w*|forelobig\w*"
    r"|vorlaufig\w*)\b|[^\w%‰]"
)


@lru_cache(maxsize=4096)
def age_label(text: str) -> str | None:
    """An age as 65, 100+ or 60-64, or as `OPEN` or `UNKNOWN`. None if it is no age.

    >>> [age_label(text) for text in ("65 Jahre", "Y_LT1", "99 years and over", "old")]
    ['65', '0', '99+', None]
    """
    words = plain(text[:80]).replace("-jahrige", "").replace("-jarige", " jarige")
    # StatBank may put a label's code before it.
    words = re.sub(r"^(\d+)-? (?=\1\b)", "", words)
    words = " ".join(_AGE_WORDS.sub(" ", words).split())
    for pattern, form in _AGE_FORMS:
        if match := pattern.fullmatch(words) or pattern.fullmatch(f"{words} "):
            return form.format(*map(int, filter(None, match.groups())) if "{" in form else ())
    return None


@lru_cache(maxsize=4096)
def year_label(text: str) -> tuple[str, str] | None:
    """The one year or span of years in a label, and its other words but for marks of footnotes.

    >>> year_label("2023*"), year_label("Deaths 2021/23")
    (('2023', ''), ('2021/23', 'deaths'))
    """
    words = plain(text[:120].translate(dict.fromkeys(map(ord, "¹²³⁴"), "*")))
    found = list(_YEAR.finditer(words))
    if len(found) != 1:
        return None
    rest = _FOOTNOTE.sub(" ", f"{words[: found[0].start()]} {words[found[0].end() :]}")
    return found[0][1] + (found[0][2] or ""), " ".join(rest.split())


def bare_year(text: str) -> str | None:
    """The year or span that a label is, with no other word."""
    label = year_label(text)
    return label[0] if label and not label[1] else None


def is_age(label: str | None) -> bool:
    """Whether an `age_label` is within the limits."""
    return label is not None and int((re.findall(r"\d+", label) or [0])[0]) <= limits.OLDEST_AGE


@lru_cache(maxsize=4096)
def sex_label(text: str) -> Sex | None:
    """The sex that a label is, or has a word for."""
    return vocabulary.sex_of(text[:120]) or vocabulary.sex_in(text[:120])


def paired_sexes(names: Mapping[Name, str]) -> dict[Name, Sex]:
    """The sexes of names that differ in one letter only: IPS55M and IPS55F, or qx and qy.

    >>> paired_sexes({1: "TGF05", 2: "TGH05", 3: "notes"})
    {1: 'female', 2: 'male'}
    """
    masks: dict[tuple[str, str, bool], dict[Name, Sex]] = {}
    for name, text in names.items():
        words = plain(text[:60])
        for match in re.finditer(r"[mhfvkw](?![a-z])|(?<=[a-z\d(])[xy](?![a-z])", words):
            symbol = match[0] in "xy"
            sex: Sex = "male" if match[0] in "mhx" else "female"
            masks.setdefault((words[: match.start()], words[match.end() :], symbol), {})[name] = sex
    pairs = (each for each in masks.values() if len(set(each.values())) == 2)
    found = {name: sex for pair in pairs for name, sex in pair.items()}
    return {name: found[name] for name in names if name in found}


READERS: dict[str, Callable[[str], str | None]] = {
    "sex": sex_label,
    "age": age_label,
    "year": bare_year,
}
"""What reads a label of each axis."""
