"""The model portfolios of van Wijk (2012, table 5.1): with and without partners, ages shifted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable


@dataclass(frozen=True, eq=False)
class Variant:
    """The portfolio with or without its partners' pensions, and `shift` years older."""

    partners: bool
    shift: int
    portfolio: Portfolio

    @property
    def key(self) -> str:
        """A name for use in results."""
        ages = "" if not self.shift else f".{'older' if self.shift > 0 else 'younger'}"
        cover = "with_partner" if self.partners else "old_age"
        return f"{cover}{ages}{f'_{abs(self.shift)}' if self.shift else ''}"


def variants(
    portfolio: Portfolio, shifts: Sequence[int], tables: Sequence[LifeTable], terms: Terms
) -> list[Variant]:
    """Each cover at each shift, old-age pensions first.

    Shifted ages stop where `tables` do, so that every member and partner can still be valued.
    """
    if not (portfolio.amount.any() or portfolio.has_partners):
        raise InputError("Every amount in the portfolio is zero, so there is nothing to value.")
    covers = {}
    if portfolio.amount.any():
        covers[False] = portfolio.without_partners()
    if portfolio.has_partners:
        covers[True] = portfolio
    youngest = max(int(table.ages[0]) for table in tables)
    youngest += terms.partner_age_gap if portfolio.has_partners else 0
    oldest = min(int(table.ages[-1]) for table in tables)
    return [
        Variant(
            partners,
            shift,
            cover.shifted(shift, youngest=youngest, oldest=oldest) if shift else cover,
        )
        for partners, cover in covers.items()
        for shift in sorted({0, *shifts})
    ]


def as_given(cases: Sequence[Variant]) -> int:
    """Position of the portfolio itself among its variants."""
    return max(position for position, case in enumerate(cases) if not case.shift)
