"""What the words of a header or title say about its figures, in whatever order they stand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeVar

from longevity.readers.source import Compounding, Moment, Period, RateType, TermUnit, Unit

Sense = TypeVar("Sense")
_PER = r"\b(per|pr|pro|je|pour|op|in|x|of) ?"

UNITS: dict[Unit, str] = {
    "per-million": r"\b(per|pro|je|pour) (million|mio|1[., ]?000[., ]?000)\b",
    "per-100000": rf"({_PER}|/ ?)(100[., ]?000\b(?![., ]\d)|100k\b|hundred thousand|10\^5)",
    "basis-points": r"\b(bps?|basis ?(points?|punten|punkte))\b|\b(per|je|pour) 10[., ]?000\b",
    "per-mille": r"‰|\b(per ?mille|promille|(per|pr|pro|je|pour) (1[., ]?000|thousand|mille))\b"
    r"|\b1[.,]?000 ?[*x]? ?q\(?[xy]?\)?(?!\w)|\bq[xy]? ?[*x] ?1[.,]?000\b",
    "percent": r"%|\b(pct|perc|percent(age)?|per cent|procent|prozent|pour ?cent(age)?)\b",
}
SCALES: dict[float, str] = {
    1e6: r"\b(millions?|miljoen\w*|millionen|millioner|mio|mln|m(eur|dkk|usd|gbp))\b"
    r"|[x×*] ?1[., ]?000[., ]?000\b|[€£$]m\b",
    1e3: r"[x×*] ?1[., ]?000\b|['’]000s?\b|\b000s\b|\(1[., ]?000\)|[€£$] ?(k|000)\b|\bk€"
    r"|\b(in |en |i )?1[., ]?000 ?(kr|eur\w*|dkk|€|pers\w*)|\b(in|i|en) 1[., ]?000\b"
    r"|\b(thousands?|duizend\w*|tusinde?r?|tusental|tausend|tsd|ths|milliers?)\b"
    r"|\b([kt]eur|[kt]dkk|tkr)\b",
}
PERIODS: dict[Period, str] = {
    "payment": r"\b(per|each) (payment|instal+ment|termijn|betaling)\b|\binstal+ment\b"
    r"|termijnbedrag",
    "half-year": r"\b(half[- ]?year(ly)?|semi[- ]?annual(ly)?|halfjaar\w*|halbjahr\w*|halva+r\w*"
    r"|semestriel\w*)\b",
    "quarter": r"\b(quarter(ly)?|kwartaal\w*|kvartal\w*|quartal\w*|vierteljahr\w*|trimestr\w*)\b",
    "month": r"\b(month(ly)?|mthly|mth|pcm|p[./]m|mnd|mdl?|mtl|mois|mensuel\w*)\b"
    r"|\b(maand|ma+ned|monat)(elijkse?|lig[et]?|lich\w*|s)?",
    "week": r"\b(week(ly)?|wekelijks\w*|ugentlig\w*|wochentlich\w*|hebdomadaire)\b",
    "year": r"\b(annual(ly|ised|ized)?|year(ly)?|annum|p[./ ]?a|annuel\w*|par an|a+rlig\w*|a+r)\b"
    r"|\b(jaar|jahres|jahrlich|jahr\b|a+rs(?=b))",
}
RATE_TYPES: dict[RateType, str] = {
    "instantaneous-forward": r"\binstantaneous\b",
    "forward": r"(?<!ultimate )(?<!liquid )\b(forwards?|fwds?|a terme)\b(?! rate \(ufr)"
    r"|\b(forwardrente|termijnrente|terminzins|terminsrente)\w*",
    "par": r"\bpar\b(?! (an|annee|maturite|echeance|mois)\b)|\b(parrente|pari)\b",
    "spot": r"\b(spot|zero|nul+kupon|kassa|zerorente)\w*",
}
COMPOUNDINGS: dict[Compounding, str] = {
    "continuous": r"\b(continu(ous(ly)?|e)?|cont|cc|stetig\w*|kontinuer\w*|force of interest)\b",
    "semiannual": r"\b(semi[- ]?annual(ly)?|half[- ]?yearly|bond[- ]equivalent)\b",
    "annual": r"\bannual(ly)? compound\w*|\bcompounded (annual|year)ly\b",
}
TERM_UNITS: dict[TermUnit, str] = {
    "months": r"\b(months?|mths?|mnd|maand(en)?|mdr|ma+ned(er)?|monat(en?)?|mois)\b|\(m\)",
    "days": r"\b(days?|dagen|dage|tagen?|jours)\b",
    "years": r"\b(years?|yrs?|jaar|jaren|a+r|jahren?|ans|annees)\b",
}
MOMENTS: dict[Moment, str] = {
    "middle": r"\b(mid[- ]?year|mean|average|gemiddelde?|moyenne)\b"
    r"|middelfolke|medelfolk|durchschnitt|jahresmitte"
    r"|\b(1(st|er)?\.? ?jul\w*|30(th)?\.? ?jun\w*|july 1\b)",
    "start": r"\b0?1(st|er)?\.? ?(of )?jan\w*|\bjan\w* 0?1(st)?\b|\b0?1[./-]0?1\b(?![./-]\d\d\b)"
    r"|pjan|d2jan"
    r"|\b(start|beginning|begin) (of|van) (the |het )?(year|jaar)|\bprimo\b|jahres(anfang|beginn)",
    "end": r"\b31(st)?\.? ?(of )?de[cz]\w*|\bdec\w* 31|\b31[./-]12\b(?![./-]\d\d\b)|\byear[- ]end\b"
    r"|\bend of (the )?year|\bultimo\b|jahresende|a+rets (slut|udgang)",
}
BIRTH_YEARS = (
    r"\b(years? of birth|birth[- ]?(years?|cohorts?)|born|yob|geboorteja\w+|geburtsjahr\w*"
    r"|jahrgang\w*|fodselsa+r\w*|annees? de naissance)\b"
)
GENERATIONS = r"\b(cohort|kohort|generatio|generatie)\w*"
YEAR_END_AGE = (
    r"\b(age|leeftijd|alder|alter) \(?((at|on|op|am|vid|ved) ?)?(the )?"
    r"(31\.? ?de[cz]\w*|end of (the )?year|year[- ]end|a+rets (slut|udgang)|jahresende)"
    r"|\bage reached|age atteint|\bdemo mager\b"
)
"""Not "age (during the year)", which is Statistics Sweden's name for the age at death."""
WHOLE_DATE = r"\b\d{1,2}[ ./-]+(\d{1,2}|[a-z]{3,9})[ ./-]+\d{2}(\d\d)?\b(?![-–])|\d{4}-\d\d-\d\d"
CALENDAR_YEARS = r"\b(calendar|kalender\w*|period|periode\w*|calendaires?)\b"
SELECT = r"\b(select|durations?|(issue|entry) age|age at (issue|entry|selection)|selektion\w*)\b"
SELECT_ADVICE = (
    "It seems to be a select table, by age at entry and duration. Only ultimate rates can be used: "
    "they go under q, and the attained age under age."
)
# What a column of a life table holds, by its symbol or its words. The first that fits counts.
MEASURES = {
    "other": r"\b(factors?|trend|improvements?|reductions?|multipliers?|ratios?|loadings?|weights?"
    r"|projection scale|scale|aa[xy]?|g2[xy]?|standard error|confidence|margin of error|lower"
    r"|upper|shift)\b|fa[ck]tor|facteur|trend|verbeter|verbesser|forbedr|amelioration",
    "q": r"(?<![a-z])n?q ?(\(?[xy]t?\)?)?(?![a-z])|probdeath|sterftekans|sterbewahrsch|dodssandsyn"
    r"|dodsrisk|dodshyppig|quotients?\b|(death|dying|mortality) prob"
    r"|prob\w* (of|de) (death|dying|deces)",
    "mx": r"(?<![a-z])(n?m ?\(?[xy]\)?|mu ?\(?[xy]?\)?)(?![a-z])|μ|death ?rates?|central|hazard"
    r"|force of mortality|intensit|sterberate|sterbeziffer",
    "unused": r"(?<![a-z])[adept] ?\(?[xy]\)?(?![a-z])|expect|erwartung|verwachting|esperance"
    r"|levetid|lifexp|years lived|lived|durchleb|stationar|surviv\w+ prob|prob\w* (of|de) surv"
    r"|probsurv|uberlebenswahrsch|overlevingskans|\b(deaths|dying|exposures?)\b|gestorbene|overledenen",
    "lx": r"(?<![a-z])l ?\(?[xy]\)?(?![a-z])|surviv(ors?|ing|ante?s)|overlevende|uberlebende"
    r"|\blevenden\b|number of lives|kvarlevande",
}


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Words in lower case and without accents, parted by single spaces.

    >>> plain("Sterbe-\\nwahrschein-lichkeit"), plain("trendM_2Ord")
    ('sterbe-wahrschein-lichkeit', 'trend m 2ord')
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", re.sub(r"-\s*\n\s*", "-", text[:2000]))
    letters = unicodedata.normalize("NFKD", text).casefold().replace("æ", "ae").replace("ø", "o")
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def says(pattern: str, text: str) -> str:
    """The words of `text` that fit the pattern, if any do."""
    match = re.search(pattern, plain(text))
    return match[0].strip() if match else ""


def senses(table: Mapping[Sense, str], text: str) -> list[Sense]:
    """Each meaning in the table that `text` has words for. A word counts for the first only."""
    words, found = plain(text), []
    for meaning, pattern in table.items():
        words, count = re.subn(pattern, " ", words)
        found += [meaning] * (count > 0)
    return found


def sense(table: Mapping[Sense, str], *texts: str) -> Sense | None:
    """The first meaning in the first of the texts that has any."""
    return next((meaning for text in texts for meaning in senses(table, text)), None)


def without(text: str, *tables: Mapping[Any, str]) -> str:
    """The plain words that none of the tables explains."""
    words = plain(text)
    for table in tables:
        for pattern in table.values():
            words = re.sub(pattern, " ", words)
    return words


def unit_in(text: str) -> Unit | None:
    """The unit that a header or title states. A figure such as 3.3% states none.

    >>> unit_in("qx per 100,000"), unit_in("UFR 3.3%")
    ('per-100000', None)
    """
    return sense(UNITS, re.sub(r"(?<![\d])\d{1,3} ?(%|bps?\b|per ?cent)", " ", text))


def scale_in(text: str) -> float | None:
    """The thousands or millions that a header or title counts in. A figure, 12 million, is none."""
    text = re.sub(r"(?i)\d[\d.,]+ ?(millions?|miljoen|mio|mln|thousand)\b", " ", text)
    return sense(SCALES, without(text, {unit: UNITS[unit] for unit in UNITS if "per-" in unit}))


@lru_cache(maxsize=4096)
def measure_in(text: str) -> str:
    """Which of `MEASURES` a header names, or nothing. Only its capital tells Lx from lx."""
    symbol = re.search(r"\[(\w\([xy]\))\]", text)
    text = symbol[1] if symbol else re.sub(r"(?<=[a-zäöü])-\s*(?=[a-zäöü])", "", text)
    found = sense(MEASURES, text) or ""
    return "Lx" if found == "lx" and re.search(r"(?<![A-Za-z])L ?\(?x", text) else found
