"""A portfolio as whole numbers of lives, whose deaths can be simulated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Ints
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.table_values import unit_values


@dataclass(frozen=True, eq=False)
class Lives:
    """Groups of like members, youngest first, with all values discounted to the start.

    `q` and `partner_q` [year, group] are the table's death probabilities. `reserve`
    [benefit, date, group] is the best estimate for one life, and `paid` [benefit, year, group]
    what it gets at the year's end. The benefits are those of `core.valuation.unit_values`.
    """

    count: Ints
    partnered: Ints
    q: Floats
    partner_q: Floats
    reserve: Floats
    paid: Floats
    joint_life: bool

    @classmethod
    def of(
        cls, portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
    ) -> Lives:
        """`portfolio` at the start of `year`. Assets and reserves both follow forward rates."""
        terms = replace(terms, future_rates="forward")
        groups, count = grouped(portfolio, terms)
        years = cohorts.horizon(groups, table, terms)
        survival = cohorts.cohort_survival(table, year, years, terms)
        amounts = np.stack([groups.amount, groups.partner_amount, groups.partner_amount]) / count
        prices = curve.discount(np.arange(years + 1))
        values = unit_values(groups, table, curve, year, terms).transpose(0, 2, 1)
        reserve = np.pad(values, ((0, 0), (0, 1), (0, 0))) * prices[:, None] * amounts[:, None]
        retired = groups.age + np.arange(years)[:, None] >= groups.retirement_age
        due = np.stack([retired, np.zeros_like(retired), np.ones_like(retired)])
        grown = prices[1:] * cohorts.index_growth(terms, years)
        return cls(
            count,
            count * (groups.partner_amount > 0),
            1.0 - survival[groups.sex, groups.age].T,
            1.0 - cohorts.of_partner(survival, terms)[groups.sex, groups.age].T,
            reserve,
            due * grown[:, None] * amounts[:, None],
            terms.partner == "joint-life",
        )

    @property
    def years(self) -> int:
        """Years until everyone has died."""
        return len(self.q)

    @property
    def bel(self) -> float:
        """The best estimate at the start."""
        return float(self.count @ (self.reserve[0, 0] + self.reserve[1, 0]))


def grouped(portfolio: Portfolio, terms: Terms) -> tuple[Portfolio, Ints]:
    """A row for each age, sex, retirement age and cover, youngest first, and its number of lives.

    Without a number of lives, a row of `portfolio` is one life. A group whose amounts differ gets
    fewer lives: as many equal ones as give the same variance in the amounts that fall away.
    """
    both = portfolio.amount + portfolio.partner_amount
    insured = both > 0
    if not insured.any():
        raise InputError("The portfolio has no amounts, so there are no lives to simulate.")
    lives = np.ones(len(both)) if portfolio.lives is None else np.fmax(portfolio.lives, 1.0)
    retirement = np.maximum(portfolio.retirement_ages(terms), portfolio.age)
    columns = (portfolio.age, portfolio.sex, retirement, portfolio.partner_amount > 0)
    shape = tuple(int(column.max()) + 1 for column in columns)
    keys, group = np.unique(np.ravel_multi_index(columns, shape)[insured], return_inverse=True)
    amount, partner, squares = (
        np.asarray(np.bincount(group, column[insured]), np.float64)
        for column in (portfolio.amount, portfolio.partner_amount, both**2 / lives)
    )
    age, sex, retirement, _ = np.unravel_index(keys, shape)
    count = np.rint((amount + partner) ** 2 / squares).astype(np.int64)
    return Portfolio(sex, age, amount, partner, retirement), count
