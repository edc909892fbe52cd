"""How numbers and the usual words are printed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from longevity.core.arrays import Ints
from longevity.core.quantiles import Estimate
from longevity.valuation.wording import PEOPLE as PEOPLE
from longevity.valuation.wording import long_date as long_date

MISSING = "–"
_SCALES = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))


@dataclass(frozen=True)
class Format:
    """Prints `value / scale` with `digits` decimals.

    `unit` is that of the value itself, as the data files state it. `shown_unit` is that of the
    printed number, for a column's header or an axis. Below `floor`, only "< floor" is printed.
    """

    digits: int = 0
    scale: float = 1.0
    prefix: str = ""
    suffix: str = ""
    unit: str = ""
    shown_unit: str = ""
    grouping: bool = True
    signed: bool = False
    floor: float | None = None

    def __call__(self, value: object) -> str:
        """Text stays as it is; None and NaN are missing; an `Estimate` comes with its error."""
        if isinstance(value, str):
            return value
        if isinstance(value, Estimate):
            return self._with_error(value)
        number = math.nan if value is None else float(value)  # type: ignore[arg-type]
        if not math.isfinite(number):
            return MISSING
        if self.floor is not None and number < self.floor:
            return f"< {self(self.floor)}"
        shown = round(number / self.scale, self.digits)
        sign = "−" if shown < 0 else "+" if self.signed and shown > 0 else ""
        digits = f"{abs(shown):{',' if self.grouping else ''}.{max(self.digits, 0)}f}"
        return f"{self.prefix}{sign}{digits}{self.suffix}"

    def _with_error(self, figure: Estimate) -> str:
        """The figure as far as its error's first digit, or second if the first is 1 or 2.

        It never gets more than `digits` decimals, and an error that does not reach them is not
        printed.

        >>> [Format(1)(Estimate(1033.26, error)) for error in (34.0, 2.34, 0.04)]
        ['1,030\\xa0±\\xa030', '1,033.3\\xa0±\\xa02.3', '1,033.3']
        """
        error = figure.error / self.scale
        if not math.isfinite(figure.value + error) or round(error, self.digits) <= 0:
            return self(figure.value)
        digits = min(self.digits, -math.floor(math.log10(error / 3.0)))
        value = replace(self, digits=digits, suffix="")(figure.value)
        spread = replace(self, digits=digits, prefix="", signed=False, floor=None)(figure.error)
        return f"{value}\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}{spread}"


TEXT = Format()
COUNT = Format()
PLAIN = Format(grouping=False)
"""Calendar years and ages."""
P_VALUE = Format(3, floor=0.001)
YEARS = Format(2, unit="years", shown_unit="years")
YEARS_IN_PROSE = Format(1)
CHANGE = Format(1, scale=0.01, suffix="%", unit="fraction", signed=True)
ERROR = "Monte Carlo error"
"""In a data file, what heads the standard errors of the simulated figures before them."""


def number(digits: int, unit: str = "", *, signed: bool = False) -> Format:
    """A number with `digits` decimals."""
    return Format(digits, unit=unit, shown_unit=unit, signed=signed)


def percent(digits: int = 1, *, signed: bool = False) -> Format:
    """A fraction, printed as a percentage.

    >>> percent(1)(0.0681)
    '6.8%'
    """
    return Format(digits, scale=0.01, suffix="%", unit="fraction", signed=signed)


def exact_percent(value: float) -> Format:
    """The percentage format that prints a setting such as 0.995 or 0.2 without idle zeros."""
    return percent(len(f"{100 * value:.4f}".rstrip("0").partition(".")[2]))


def money(currency: str, values: Iterable[float], *, signed: bool = False) -> Format:
    """For a column or an axis: one scale that gives the largest of `values` four or five digits.

    >>> money("EUR", [9.05e9, 6.16e8])(6.16e8)
    '616.0'
    """
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    scale, word = _unit(largest) if largest >= 1e7 or largest < 1e5 else _SCALES[2]
    digits = 0 if largest >= 1e4 * scale else 1 if largest >= 100 * scale else 2
    return Format(
        digits, scale, unit=currency, shown_unit=f"{currency} {word}".strip(), signed=signed
    )


def amount(currency: str, value: float) -> Format:
    """For a sentence: `value` with its currency, to two to four digits.

    >>> amount("EUR", 9.05e9)(9.05e9)
    'EUR\\xa09.05\\xa0billion'
    >>> [amount("EUR", value)(value).split()[1:] for value in (960_821, 12_345, 1234.5678)]
    [['0.96', 'million'], ['12,300'], ['1,235']]
    """
    size = abs(value)
    scale, word = _SCALES[0] if size >= 1e9 else _SCALES[1] if size >= 1e5 else (1.0, "")
    digits = 2 if size < 100 * scale else 1 if word else -2 if size >= 1e4 else 0
    suffix = f"\N{NO-BREAK SPACE}{word}" if word else ""
    return Format(digits, scale, f"{currency}\N{NO-BREAK SPACE}", suffix, currency)


def amounts(currency: str, values: Iterable[float], *, signed: bool = False) -> Format:
    """For a sentence with several amounts: one unit, and three digits for the smallest
    as far as the largest keeps to five.

    >>> style = amounts("EUR", [9.0512e9, 6.16e8])
    >>> [style(value).split()[1:] for value in (9.0512e9, 6.16e8)]
    [['9,051', 'million'], ['616', 'million']]
    """
    sizes = [abs(value) for value in values if math.isfinite(value) and value] or [1.0]
    scale, word = _unit(max(sizes))
    smallest, largest = (math.floor(math.log10(size / scale)) for size in (min(sizes), max(sizes)))
    digits = max(0, min(2 - smallest, 4 - largest, 3 if word else 2))
    suffix = f"\N{NO-BREAK SPACE}{word}" if word else ""
    return Format(digits, scale, f"{currency}\N{NO-BREAK SPACE}", suffix, currency, signed=signed)


def _unit(largest: float) -> tuple[float, str]:
    """Millions are what a reader expects, so they serve from ten to a hundred thousand."""
    return _SCALES[0] if largest >= 1e11 else _SCALES[1] if largest >= 1e7 else (1.0, "")


def amount_text(currency: str, value: float) -> str:
    """`value` as `amount` prints it."""
    return amount(currency, value)(value)


def percent_text(value: float) -> str:
    """`value` as `exact_percent` prints it."""
    return exact_percent(value)(value)


def span(values: Sequence[int] | Ints) -> str:
    """Ages or years, from the first to the last."""
    return f"{values[0]}" if values[0] == values[-1] else f"{values[0]}–{values[-1]}"


def subscript(number: int) -> str:
    """A number in lowered digits."""
    return str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def counted(count: int, thing: str) -> str:
    """A number of things whose plural ends in s.

    >>> counted(0, "file"), counted(1, "year"), counted(35, "year")
    ('no files', 'one year', '35 years')
    """
    return f"one {thing}" if count == 1 else f"{count or 'no'} {thing}s"


def interval(lower: float, upper: float, style: Format) -> str:
    """Two bounds as text."""
    return f"{style(lower)} to {style(upper)}"


def listing(items: Iterable[object]) -> str:
    """Items as a phrase.

    >>> listing([1970, 1975, 1980])
    '1970, 1975 and 1980'
    """
    *others, last = [str(item) for item in items] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def share(part: float, whole: float) -> float:
    """`part / whole`, or missing where the whole is nothing."""
    return part / whole if whole else math.nan
