"""Which of our columns a header names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations
from typing import Any

from longevity.readers.sheets import meaning, vocabulary
from longevity.readers.sheets.vocabulary import key
from longevity.readers.source import column_number

# Words beside a column's name that do not change its meaning. Any other makes the header unknown,
# unless `_QUALIFIERS` has it for that column, whose reader then heeds it.
_HARMLESS = re.compile(
    r"[€$£]|\b(eur|euros?|dkk|kr|kroner|usd|gbp|in|i|en|years?|yrs|jaren|jaar|ar|jahren?|jahr|ans"
    r"|per|pr|p\.a|annual|yearly|m/[fvkw]|[dmyja]{2,4}([-/.][dmyja]{2,4}){2}|decimals?|lives"
    r"|persons|aantal|antal|anzahl|number|nombre|kans|ziffer|exact|completed|vollendetes|genaues"
    r"|gross|bruto|brutto|labels|member|deelnemer)\b(?!/)|[(),.:\[\]]"
)
_AMOUNT = (meaning.PERIODS, meaning.SCALES, {"per": r"/|\b(pro|par)\b"})
_QUALIFIERS: dict[str, tuple[Mapping[Any, str], ...]] = {
    "amount": _AMOUNT,
    "partner_amount": _AMOUNT,
    "deaths": (meaning.SCALES,),
    "exposure": (
        meaning.MOMENTS,
        meaning.SCALES,
        {"on": r"\b(on|at|op|am|au|den|the|initial)\b"},
    ),
    "maturity": (meaning.TERM_UNITS,),
    "remaining_term": (meaning.TERM_UNITS,),
    "guarantee": (meaning.TERM_UNITS,),
    "rate": (
        meaning.RATE_TYPES,
        meaning.COMPOUNDINGS,
        {"of": r"\b(compound\w*|coupon|swap|one[- ]year|1[- ]?y(ear|r)?)\b|-"},
    ),
}


@lru_cache(maxsize=4096)
def fits(cell: str, columns: tuple[str, ...]) -> dict[str, int]:
    """The columns that a header may name, each with a rank: the lower, the better.

    >>> fits("Monthly pension (EUR)", ("age", "amount"))
    {'amount': 4}
    """
    word = key(cell)
    exact = {ours: rank for ours in columns if (rank := vocabulary.rank(word, ours)) is not None}
    if exact or not re.search(r"[\W_]|[a-z][A-Z]|^(?i:maand|m[åa]+ned|monat)", cell):
        return exact
    bare, found = meaning.without(cell, meaning.UNITS), {}
    cuts = [gap.start() for gap in re.finditer(r"[\s(\[,]+", bare)]
    stems = {bare[:cut] for cut in cuts if is_harmless(bare[cut:])}
    plain = {bare, *stems, _HARMLESS.sub(" ", bare)}
    for ours in columns:
        tables = [t for t in _QUALIFIERS.get(ours, ()) if meaning.senses(t, bare)]
        qualified = {
            _HARMLESS.sub(" ", meaning.without(bare, *some))
            for count in range(len(tables))
            for some in combinations(tables, count + 1)
        }
        # A plain name goes before a qualified one: `pension` before `pension (monthly)`.
        for handicap, spellings in ((3, qualified), (0, plain)):
            ranks = (vocabulary.rank_in_any_order(words, ours) for words in spellings)
            if known := [rank for rank in ranks if rank is not None]:
                found[ours] = min(known) + handicap
    return found


def is_harmless(text: str) -> bool:
    """Whether all its words are such as a currency, which change no meaning."""
    return not _HARMLESS.sub("", meaning.plain(text)).strip()


def places_of(name: str, cells: list[str], left: int) -> list[int]:
    """The columns that the user means: by header, or else by position, as 3 or `column C`.

    `left` columns of the file come before the first of the `cells`.
    """
    places = [j for j, cell in enumerate(cells) if cell == name.strip()]
    places = places or [j for j, cell in enumerate(cells) if key(cell) == key(name) != ""]
    position = re.fullmatch(r"(?:COLUMN )?(\d{1,4})|COLUMN ([A-Z]{1,3})", name.strip().upper())
    if places or not position:
        return places
    place = int(position[1] or column_number(position[2])) - 1 - left
    return [place] if 0 <= place < len(cells) else []


def nearest(column: str, headers: list[str], cutoff: float) -> str | None:
    """The header most like one of our column's names."""
    names = sorted(vocabulary.names_for(column))
    for header in headers:
        word = key(header[:80])
        extends = any(len(name) > 4 and word.startswith(name) for name in names)
        if extends or difflib.get_close_matches(word, names, 1, cutoff):
            return header
    return None
