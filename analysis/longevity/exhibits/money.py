"""The one unit in which the report prints the amounts of a portfolio."""

from __future__ import annotations

from dataclasses import dataclass, replace

from longevity.exhibits import formats
from longevity.exhibits.formats import Format


@dataclass(frozen=True)
class Money:
    """The same scale and digits for `prose` and for a `column`, so a figure reads alike in both."""

    prose: Format
    column: Format

    @classmethod
    def of(cls, currency: str, bel: float) -> Money:
        """Three digits for a hundredth of the best estimate, which is the size of a small SCR.

        >>> money = Money.of("EUR", 1.2005e9)
        >>> money.prose(1.661e7).split(), money.column(1.2005e9), money.column.shown_unit
        (['EUR', '16.6', 'million'], '1,200.5', 'EUR million')
        """
        prose = formats.amounts(currency, [bel, bel / 100])
        unit = " ".join(f"{currency} {prose.suffix}".split())
        return cls(prose, replace(prose, prefix="", suffix="", shown_unit=unit))
