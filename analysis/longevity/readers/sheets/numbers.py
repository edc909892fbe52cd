"""Numbers as people write them: either decimal mark, thousands, currency and percent signs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from longevity.core.arrays import Bools, Floats
from longevity.readers.files.column import Column, matches, positions, truths, view
from longevity.readers.source import Mark

_FORM = r"^[+-]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?$"
_FORMS: dict[Mark, str] = {
    "point": _FORM.format(group=",", mark="."),
    "comma": _FORM.format(group=".", mark=","),
}
_CURRENCIES = {"EUR": r"€|euro?", "DKK": r"dkk|kr\.?", "USD": r"usd|(?:us)?\$", "GBP": r"gbp|£"}
# No count or amount comes near this, and sums and ratios within it cannot overflow.
_ABSURD = 1e18
_SPACES = r"\s\x{a0}\x{202f}\x{2009}"
_SPACED = rf"^[+-]?[1-9]\d{{0,2}}([{_SPACES}'’]\d{{3}})+([.,]\d*)?$"
_DRESSED = r"[^0-9.,+e-]|[+-]$"


@dataclass(frozen=True, eq=False)
class Written:
    """A column's cells, stripped to signs, digits and marks.

    `fits` says for each decimal mark which cells are a number under it. `open` marks those that
    are another number under each, such as 1.234.
    """

    column: Column
    bare: Any
    fits: dict[Mark, Bools]
    open: Bools
    percent: Bools
    currencies: tuple[str, ...]

    def needing(self, mark: Mark) -> Bools:
        """Cells that are a number under this decimal mark only."""
        return self.fits[mark] & ~self.fits["comma" if mark == "point" else "point"]

    @property
    def marks(self) -> list[Mark]:
        """The decimal marks that some cell needs."""
        return [mark for mark in _FORMS if self.needing(mark).any()]

    def values(self, mark: Mark) -> Floats:
        """The numbers under this decimal mark, without regard to a percent sign; else NaN."""
        stored = self.column.stored
        values = np.full(len(self.column), np.nan) if stored is None else stored.copy()
        rows = np.flatnonzero(self.fits[mark])
        text = self.bare if len(rows) == len(values) else self.bare.take(positions(rows))
        text = pc.replace_substring(text, "," if mark == "point" else ".", "")
        if mark == "comma":
            text = pc.replace_substring(text, ",", ".")
        values[rows] = view(text.cast(pa.float64()), np.float64)
        values[np.abs(values) >= _ABSURD] = np.nan
        values[np.abs(values) < 1 / _ABSURD**2] = 0.0
        return values


def written(column: Column, *, money: bool = False, suffix: str = "") -> Written:
    """Look at a column. Amounts of `money` may carry a currency, and any cell the `suffix`."""
    typed = np.ones(len(column), bool) if column.stored is None else np.isnan(column.stored)
    bare, none = column.text, np.zeros(len(column), bool)
    if not (typed & ~column.empty).any():
        return Written(column, bare, dict.fromkeys(_FORMS, none), none, none, ())
    if column.stored is None and column.repeats:
        codes, words = column.numbered()
        once = written(Column(words), money=money, suffix=suffix)
        fits = {mark: cells[codes] for mark, cells in once.fits.items()}
        marked = once.open[codes], once.percent[codes]
        return Written(column, once.bare.take(positions(codes)), fits, *marked, once.currencies)
    percent, currencies = none, list[str]()
    if (odd := matches(bare, _DRESSED)).any() and (odd & ~column.missing).any():
        bare = _replaced(bare, r"[\x{200b}-\x{200f}\x{feff}]|^'")
        bare = _replaced(bare, r"[\x{2212}\x{2013}]", "-")
        percent = matches(bare, "%$")
        if percent.any() or (suffix and matches(bare, f"(?:{suffix})$").any()):
            ending = rf"(?i)[{_SPACES}]*(?:%|{suffix or '%'})$"
            bare = pc.replace_substring_regex(bare, ending, "")
        bare, currencies = _undressed(bare, _CURRENCIES if money else {})
    fits = {mark: matches(bare, form) & typed for mark, form in _FORMS.items()}
    both = fits["point"] & fits["comma"]
    undecided = both & matches(bare, "[.,]") if both.any() else none
    return Written(column, bare, fits, undecided, percent, tuple(currencies))


def _undressed(text: Any, signs: dict[str, str]) -> tuple[Any, list[str]]:
    """Without currency signs and spaces between thousands; and the currencies that it had."""
    currencies = []
    for code, sign in signs.items():
        if matches(text, rf"^-?(?:{sign})|(?:{sign})$").any():
            currencies.append(code)
            text = _replaced(text, rf"^(?:{sign})[{_SPACES}]*")
            if not matches(text, _DRESSED).any():
                return text, currencies
            text = _replaced(text, rf"^-(?:{sign})[{_SPACES}]*", "-")
            text = _replaced(text, rf"[{_SPACES}]*(?:{sign})$")
    # In 1.234,- the comma is the decimal mark.
    text = _replaced(text, r"(\d[.,])-{1,2}$", r"\1")
    spaced = pc.match_substring_regex(text, _SPACED)
    if truths(spaced).any():
        text = pc.if_else(spaced, _replaced(text, rf"[{_SPACES}'’]"), text)
    return text, currencies


def _replaced(text: Any, pattern: str, replacement: str = "") -> Any:
    """Looking is several times cheaper than replacing, and most patterns occur in no cell."""
    if not matches(text, pattern).any():
        return text
    return pc.replace_substring_regex(text, f"(?i){pattern}", replacement)
