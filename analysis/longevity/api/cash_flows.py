"""A portfolio's expected payments."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from longevity.api.arguments import require, whole
from longevity.core.arrays import Floats, Ints
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.shown import Shown, frame
from longevity.core.table import LifeTable
from longevity.valuation import table_values

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class CashFlows(Shown):
    """The expected `payments` in each of the calendar `years`, not discounted."""

    years: Ints
    payments: Floats

    _shown = ("years",)

    def to_frame(self) -> DataFrame:
        """A row for each year."""
        return frame(year=self.years, payments=self.payments)


def cash_flows(
    portfolio: Portfolio, table: LifeTable, *, year: int | None = None, terms: Terms | None = None
) -> CashFlows:
    """What `portfolio` is expected to pay each year from `year`, by default the table's first."""
    require("portfolio", portfolio, Portfolio, "read_portfolio or Portfolio.of")
    require("table", table, LifeTable, "read_table or a projection's best_estimate")
    if year is None and table.period:
        raise InputError("A period table has no first year: give the year of the valuation.")
    first = int(table.years[0]) if year is None else whole("year", year)
    payments = table_values.cash_flows(portfolio, table, first, terms or Terms())
    return CashFlows(first + np.arange(len(payments)), payments)
