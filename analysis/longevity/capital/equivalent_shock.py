"""The uniform fall in death probabilities that costs as much as a given capital."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.valuation.scenario_values import Liabilities
from longevity.valuation.table_values import loss_today

_AGES = np.arange(25, 96, 5)
_SHOCKS = np.linspace(0.0, 1.0, 201)


def equivalent_shock(
    scr: Estimate, portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> Estimate | None:
    """The shock under which the standard formula gives `scr`; None if no shock costs that much."""
    from scipy.optimize import brentq

    loss = loss_today(portfolio, table, curve, year, terms)

    @cache
    def excess(shock: float) -> float:
        return loss(shock) - scr.value

    if excess(1.0) <= 0:
        return None
    shock = brentq(excess, 0.0, 1.0, xtol=1e-9) if scr.value > 0 else 0.0
    step = -1e-4 if shock > 0.5 else 1e-4
    slope = excess(shock + step) / step
    return Estimate(shock, scr.error / slope if slope > 0 else 0.0)


@dataclass(frozen=True, eq=False)
class ModelPoints:
    """An old-age pension of 1 for each of `sexes` at each of `ages`."""

    sexes: tuple[Sex, ...]
    ages: Ints

    @classmethod
    def within(cls, tables: Sequence[LifeTable], terms: Terms) -> ModelPoints:
        """Every fifth age from 25 to 95, as far as all `tables` can value a pension at it."""
        first = max(int(table.ages[0]) for table in tables)
        last = min(int(table.ages[-1]) for table in tables)
        paid = np.maximum(_AGES, terms.retirement_age) < last
        sexes = tuple(s for s in tables[0].sexes if all(s in table.sexes for table in tables))
        return cls(sexes, _AGES[(first <= _AGES) & paid])

    @property
    def portfolios(self) -> list[Portfolio]:
        """A portfolio for each point, the ages of one sex together. None has costs by policy."""
        return [Portfolio.of(sex, age, 1.0, lives=0) for sex in self.sexes for age in self.ages]

    def losses(
        self, table: LifeTable, stressed: Floats, curve: Curve, year: int, terms: Terms
    ) -> Floats:
        """Each point's loss [point, case] when q [sex, age, year, case] replaces `table`'s."""
        due = Liabilities.of(self.portfolios, table, curve, year, terms)
        return np.asarray(due.values(stressed) - due.bel[:, :1])

    def losses_by_shock(self, table: LifeTable, curve: Curve, year: int, terms: Terms) -> Floats:
        """The losses [point, shock] on a grid of half percents."""
        q = table.window(year, int(table.ages[-1] + 1 - self.ages[0]))
        due = Liabilities.of(self.portfolios, table, curve, year, terms)
        parts = (q[..., None] * (1.0 - some) for some in np.array_split(_SHOCKS, 4))
        return np.asarray(np.hstack([due.values(each) for each in parts]) - due.bel[:, :1])

    def shocks(
        self, losses: Floats, table: LifeTable, curve: Curve, year: int, terms: Terms
    ) -> Floats:
        """The shocks [sex, age] that cost `losses` [point], read off that grid."""
        if not len(losses):
            return np.empty((len(self.sexes), 0))
        grid = cached(self.losses_by_shock, table, curve, year, terms)
        shocks = [
            np.interp(loss, costs, _SHOCKS, right=np.nan)
            for loss, costs in zip(losses, grid, strict=True)
        ]
        return np.reshape(shocks, (len(self.sexes), len(self.ages)))
