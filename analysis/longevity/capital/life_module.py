"""The standard formula's longevity, mortality and expense risk together (articles 136 to 140)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation.cash_flows import expense_loss
from longevity.valuation.table_values import stress_run_off

MORTALITY_RISE = 0.15
EXPENSE_RISE, EXPENSE_INFLATION = 0.10, 0.01
_CORRELATION = np.array([[1.0, -0.25, 0.25], [-0.25, 1.0, 0.25], [0.25, 0.25, 1.0]])


@dataclass(frozen=True)
class LifeModule:
    """The loss under each shock. The module's other risks are not modelled."""

    longevity: float
    mortality: float
    expenses: float

    @property
    def total(self) -> float:
        """The three under the correlations of article 136.

        >>> LifeModule(longevity=4.0, mortality=2.0, expenses=0.0).total
        4.0
        """
        losses = np.array([self.longevity, self.mortality, self.expenses])
        return float(np.sqrt(losses @ _CORRELATION @ losses))

    @property
    def diversification(self) -> float:
        """The total less the sum of the parts."""
        return self.total - self.longevity - self.mortality - self.expenses


def life_module(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms, longevity: float
) -> LifeModule:
    """Add the other two shocks to the loss under the `longevity` shock.

    More deaths count only on the policies whose value they raise.
    """
    heavier = table.shocked(-MORTALITY_RISE)
    mortality = stress_run_off(portfolio, table, heavier, curve, year, terms, dates=1).scr[0]
    expenses = expense_loss(
        portfolio, table, curve, year, terms, rise=EXPENSE_RISE, inflation=EXPENSE_INFLATION
    )
    return LifeModule(longevity, float(mortality), expenses)
