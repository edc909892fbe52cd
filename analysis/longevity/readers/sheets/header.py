"""Finding a table's header among its first rows, and what each of its cells names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any

from longevity.core.errors import InputError
from longevity.readers import limits
from longevity.readers.account import quoted
from longevity.readers.sheets import meaning, vocabulary
from longevity.readers.sheets.vocabulary import key
from longevity.readers.source import Source

# Words beside a column's name that do not change its meaning. Any other makes the header unknown,
# unless `_QUALIFIERS` has it for that column, whose reader then heeds it.
_HARMLESS = re.compile(
    r"[€$£]|\b(eur|euros?|dkk|kr|kroner|usd|gbp|in|i|en|years?|yrs|jaren|jaar|ar|jahren?|ans|per|pr"
    r"|p\.a|annual|yearly|m/[fvkw]|[dmyja]{2,4}([-/.][dmyja]{2,4}){2}|decimals?|lives|persons"
    r"|aantal|antal|anzahl|number|nombre|kans|ziffer|exact|completed|vollendetes|genaues|gross|bruto"
    r"|brutto|labels)\b(?!/)|[(),.:\[\]]"
)
_AMOUNT = (meaning.PERIODS, meaning.SCALES, {"per": r"/|\b(pro|par)\b"})
_COUNT = (meaning.MOMENTS, meaning.SCALES, {"on": r"\b(on|at|op|am|au|den|the)\b"})
_QUALIFIERS: dict[str, tuple[Mapping[Any, str], ...]] = {
    "amount": _AMOUNT,
    "partner_amount": _AMOUNT,
    "deaths": (meaning.SCALES,),
    "exposure": _COUNT,
    "maturity": (meaning.TERM_UNITS,),
    "guarantee": (meaning.TERM_UNITS,),
    "rate": (
        meaning.RATE_TYPES,
        meaning.COMPOUNDINGS,
        {"of": r"\b(compound\w*|coupon|swap|one[- ]year|1[- ]?y(ear|r)?)\b|-"},
    ),
}
_NUMBER = re.compile(
    r"(?:[xy_]|age[ _]?)?(\d{1,4})(?:\.0)?(\+?)(?: ?(?:years?|jaar|år))?\*?",
    re.IGNORECASE | re.ASCII,
)
_BAND = re.compile(r"\d{1,3} ?[-–] ?\d{1,3}", re.ASCII)
_MATURITY = re.compile(r"\d{1,3}([.,]\d+)?(e[+-]?\d+)? ?[a-zå]{0,7}", re.IGNORECASE)


@dataclass(frozen=True)
class Kind:
    """What a reader looks for.

    `needs` says so in words, and a sheet with `fewest` known columns may be the table.
    A `spread` table may have a column for each sex, age or year. Of several candidates for an
    `incidental` column, the first is taken. `headless` names the columns of a table that may come
    without a header.
    """

    needs: str
    columns: tuple[str, ...]
    fewest: int
    spread: bool = False
    incidental: tuple[str, ...] = ()
    headless: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    """The header's position and cells. `row` is -1 where the data begins at once.

    `named` gives the positions that could be each of our columns, the best first. `spread` gives
    the sex, age or year that heads each column along the `axis`.
    """

    row: int
    cells: list[str]
    named: dict[str, list[int]]
    axis: str = ""
    spread: dict[int, str] = field(default_factory=dict)

    @property
    def score(self) -> int:
        """How much of the header is understood."""
        return len(self.named) + bool(self.spread)


def find_header(head: list[list[str]], kind: Kind, source: Source) -> Header:
    """The first of the rows that name the most columns."""
    if unknown := [name for name in (*source.columns, *source.codes) if name not in kind.columns]:
        raise InputError(
            f"{source.name}: {unknown[0]!r} is none of our columns for this input, which are "
            f"{', '.join(kind.columns)}. Write ours first: `columns: {{age: Leeftijd}}`."
        )
    headers = [_header(row, cells, kind, source) for row, cells in enumerate(head)]
    best = max(headers, key=lambda header: header.score, default=Header(0, [], {}))
    if best.score < 2 and kind.headless and not source.columns:
        return _without_header(head, kind) or best
    return best


def nearest(column: str, headers: list[str], cutoff: float) -> str | None:
    """The header most like one of our column's names."""
    names = sorted(vocabulary.names_for(column))
    for header in headers:
        word = key(header[:80])
        extends = any(len(name) > 4 and word.startswith(name) for name in names)
        if extends or difflib.get_close_matches(word, names, 1, cutoff):
            return header
    return None


def describe(cells: list[str]) -> str:
    """Some of a header's cells, for a message."""
    shown = [quoted(cell, 24) for cell in cells if cell]
    return ", ".join(shown[:12]) + ", …" * (len(shown) > 12)


def _header(row: int, cells: list[str], kind: Kind, source: Source) -> Header:
    words = {j: cell[:120] for j, cell in enumerate(cells) if _has_letter(cell)}
    named: dict[str, list[int]] = {}
    for ours, theirs in source.columns.items():
        if theirs is not None:
            places = [j for j, cell in enumerate(cells) if cell == theirs.strip()]
            places = places or [j for j, cell in enumerate(cells) if key(cell) == key(theirs) != ""]
            named |= {ours: places} if places else {}
    taken = {j for places in named.values() for j in places}
    wanted = tuple(name for name in kind.columns if name not in source.columns)
    fits = {j: _fits(cell, wanted) for j, cell in words.items() if j not in taken}
    for ours in wanted:
        if ranks := {j: fit[ours] for j, fit in fits.items() if ours in fit and j not in taken}:
            named[ours] = [j for j, rank in ranks.items() if rank == min(ranks.values())]
            taken.update(named[ours])
    if not kind.spread:
        return Header(row, cells, named)
    others = {j: cell for j, cell in enumerate(cells) if cell and j not in taken}
    axis, spread = _spread(others, named)
    if axis == "year" and "age" not in named and min(spread) > 0 and not cells[min(spread) - 1]:
        named["age"] = [min(spread) - 1]
    return Header(row, cells, named, axis, spread) if named else Header(row, cells, {})


def _has_letter(cell: str) -> bool:
    return any(map(str.isalpha, cell[:120]))


@lru_cache(maxsize=4096)
def _fits(cell: str, columns: tuple[str, ...]) -> dict[str, int]:
    """The columns that a header may name, and how well. One that it names to the letter wins."""
    exact = {
        ours: rank for ours in columns if (rank := vocabulary.rank(key(cell), ours)) is not None
    }
    if exact or not re.search(r"[\W_]|[a-z][A-Z]|^(?i:maand|m[åa]+ned|monat)", cell):
        return exact
    bare, found = meaning.without(cell, meaning.UNITS), {}
    cuts = [gap.start() for gap in re.finditer(r"[\s(\[,]+", bare)]
    stems = [bare[:cut] for cut in cuts if not _HARMLESS.sub("", bare[cut:]).strip()]
    for ours in columns:
        qualifiers = _QUALIFIERS.get(ours, ())
        qualified = {
            _HARMLESS.sub(" ", meaning.without(bare, *tables))
            for count in range(len(qualifiers))
            for tables in combinations(qualifiers, count + 1)
        }
        # A plain name goes before a qualified one: `pension` before `pension (monthly)`.
        for handicap, spellings in ((3, qualified), (0, {bare, *stems, _HARMLESS.sub(" ", bare)})):
            ranks = (vocabulary.rank_in_any_order(words, ours) for words in spellings)
            if known := [rank for rank in ranks if rank is not None]:
                found[ours] = min(known) + handicap
    return found


def _spread(others: dict[int, str], named: dict[str, list[int]]) -> tuple[str, dict[int, str]]:
    numbered = {j: match for j, cell in others.items() if (match := _NUMBER.fullmatch(cell))}
    numbers = [int(match[1]) for match in numbered.values()]
    labels = {j: match[1] + match[2] for j, match in numbered.items()}
    if numbers and min(numbers) >= limits.YEARS[0] and ("age" in named or _steps(numbers)):
        return ("year", labels) if "year" not in named or "age" not in named else ("", {})
    if "year" in named and "age" not in named:
        bands = {j: cell for j, cell in others.items() if _BAND.fullmatch(cell)}
        if len(bands) > 1 or (len(numbers) > 1 and max(numbers) <= limits.OLDEST_AGE):
            return "age", labels | bands
    if "age" in named and "sex" not in named and (sexes := _sex_columns(others)):
        return "sex", sexes
    return "", {}


def _steps(numbers: list[int]) -> bool:
    return len(numbers) > 1 and all(abs(b - a) == 1 for a, b in pairwise(numbers))


def _sex_columns(others: dict[int, str]) -> dict[int, str]:
    """Columns such as `Kvinder`, `qx male`, or the pair `IPS55M` and `IPS55F`."""
    whole: dict[int, str] = {
        j: sex
        for j, cell in others.items()
        if (sex := vocabulary.sex_of(cell) or vocabulary.sex_in(cell))
    }
    if whole:
        return whole
    endings = {j: (key(cell)[:-1], vocabulary.sex_of(key(cell)[-1:])) for j, cell in others.items()}
    present = set(endings.values())
    return {
        j: sex
        for j, (stem, sex) in endings.items()
        if sex and {(stem, "male"), (stem, "female")} <= present
    }


def _without_header(head: list[list[str]], kind: Kind) -> Header | None:
    """The header that a table lacks if its rows are a maturity and one figure each."""
    filled = {row: [j for j, cell in enumerate(cells) if cell] for row, cells in enumerate(head)}
    filled = {row: places for row, places in filled.items() if places}
    data = [row for row, places in filled.items() if _MATURITY.fullmatch(head[row][places[0]])]
    places = max((filled[row] for row in data), key=len, default=[])
    if len(places) != len(kind.headless):
        return None
    above = [len(each) for row, each in filled.items() if row < data[0]]
    # Names that we do not know may mean something else, such as forward rates.
    if above[-1:] == [len(places)] or len(head[data[0]]) <= places[-1]:
        return None
    named = {name: [j] for name, j in zip(kind.headless, places, strict=True)}
    return Header(data[0] - 1, [""] * len(head[data[0]]), named)
