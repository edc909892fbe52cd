"""A portfolio's expected payments."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from longevity.api.arguments import require, whole
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.shown import Shown, frame
from longevity.core.table import LifeTable
from longevity.valuation.cash_flows import ExpectedFlows, expected_cash_flows
from longevity.valuation.timing import dated, warn_of_other_day

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class CashFlows(Shown, ExpectedFlows):
    """The `payments` and `present_values` by benefit and year, their `bel` and `duration`."""

    _shown = ("bel", "duration")

    def to_frame(self) -> DataFrame:
        """A row for each year; year 1 starts at the valuation date."""
        return frame(
            year=np.arange(1, len(self.total) + 1),
            **{str(benefit): paid for benefit, paid in self.payments.items()},
            total=self.total,
            present_value=np.sum(list(self.present_values.values()), axis=0),
        )


def cash_flows(
    portfolio: Portfolio,
    table: LifeTable,
    curve: Curve,
    *,
    year: int | datetime.date | None = None,
    terms: Terms | None = None,
) -> CashFlows:
    """What `portfolio` is expected to pay each year from `year`, by default the table's first.

    `year` may be a date. The benefits are `old_age`, `partner` and `expenses`. For the payments
    after the standard shock, give `table.shocked(0.2)`.
    """
    require("portfolio", portfolio, Portfolio, "read_portfolio or Portfolio.of")
    require("table", table, LifeTable, "read_table or a projection's best_estimate")
    require("curve", curve, Curve, "read_curve or Curve.flat")
    if year is None and table.period:
        raise InputError("A period table has no first year: give the year of the valuation.")
    first, terms = dated(int(table.years[0]) if year is None else year, terms)
    warn_of_other_day(portfolio, whole("year", first), terms)
    return CashFlows(**vars(expected_cash_flows(portfolio, table, curve, first, terms)))
