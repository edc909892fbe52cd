"""A portfolio's expected payments by year and benefit, and the stress on its expenses."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts
from longevity.valuation.claims import Claims, claims
from longevity.valuation.cohorts import Basis
from longevity.valuation.table_values import expected_payments

Benefit: TypeAlias = Literal["old_age", "partner", "expenses"]
BENEFITS: tuple[Benefit, ...] = get_args(Benefit)

_SAMPLE = 50_000
_SPREAD = 1e-5
"""The shift in rates from which the duration follows."""


@dataclass(frozen=True, eq=False)
class ExpectedFlows:
    """Each benefit's `payments` in each year from the valuation date, and their `present_values`.

    Every payment is discounted from its own day. `old_age` is all that rows pay to their own
    members, and `partner` what partners get after a member's death. `duration` is the mean time
    until payment, weighted by present values.
    """

    payments: dict[Benefit, Floats]
    present_values: dict[Benefit, Floats]
    duration: float

    @property
    def total(self) -> Floats:
        """All payments of each year."""
        return np.asarray(np.sum(list(self.payments.values()), axis=0))

    @property
    def bel(self) -> float:
        """The best estimate."""
        return float(np.sum(list(self.present_values.values())))


def best_estimate(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> float:
    """The value of all that `portfolio` pays if mortality follows `table`."""
    basis = Basis.of(table, curve, year, terms, cohorts.horizon(portfolio, table, terms))
    return float(sum(_present_values(each, basis)[0].sum() for each in claims(portfolio, terms)))


def age_bias(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> float | None:
    """The share by which rounded ages raise the best estimate; None if nothing is rounded.

    A very large portfolio is judged on rows drawn in proportion to their amounts.
    """
    if portfolio.age_fraction is None or terms.age_basis == "exact":
        return None
    if portfolio.rows > _SAMPLE:
        sizes = np.cumsum(both := portfolio.amount + portfolio.partner_amount)
        rows = np.searchsorted(sizes, (np.arange(_SAMPLE) + 0.5) / _SAMPLE * sizes[-1])
        drawn, scale = portfolio.subset(rows), sizes[-1] / _SAMPLE / both[rows]
        portfolio = replace(
            drawn,
            amount=drawn.amount * scale,
            partner_amount=drawn.partner_amount * scale,
            lives=drawn.column("lives", 1.0) * scale,
        )
    rounded, exact = (
        best_estimate(portfolio, table, curve, year, each)
        for each in (terms, replace(terms, age_basis="exact"))
    )
    return rounded / exact - 1.0 if exact else None


def expected_cash_flows(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> ExpectedFlows:
    """What `portfolio` pays if mortality follows `table`."""
    years, benefits = cohorts.horizon(portfolio, table, terms), claims(portfolio, terms)

    def on(rates: Curve) -> dict[Benefit, Floats]:
        basis = Basis.of(table, rates, year, terms, years)
        found = {name: np.zeros(years) for name in BENEFITS}
        for benefit in benefits:
            values, costs = _present_values(benefit, basis)
            found["partner" if benefit.of_partner else "old_age"] += values - costs
            found["expenses"] += costs
        return found

    def shifted(spread: float) -> float:
        factors = curve.factors * np.exp(-spread * curve.maturities)
        return float(np.sum(list(on(replace(curve, factors=factors)).values())))

    low, high = shifted(-_SPREAD), shifted(_SPREAD)
    duration = np.log(low / high) / (2 * _SPREAD) if high > 0 else 0.0
    return ExpectedFlows(on(Curve.flat(0.0)), on(curve), float(duration))


def expense_loss(
    portfolio: Portfolio,
    table: LifeTable,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    rise: float = 0.1,
    inflation: float = 0.01,
) -> float:
    """The loss if expenses are higher by `rise`, and grow faster by `inflation` a year.

    No policy gains from that, so no floor is needed. Expenses that are a share of pensions have
    no inflation of their own; they grow by `inflation` on top of the pensions.
    """
    if not terms.has_expenses:
        return 0.0
    basis = Basis.of(table, curve, year, terms, cohorts.horizon(portfolio, table, terms))
    loss = 0.0
    for benefit in claims(portfolio, terms):
        faster = 1.0 + inflation / (1.0 + terms.expense_inflation * benefit.expense)
        factors = (1.0 + rise) * faster ** np.arange(basis.years)
        loss += float(_present_values(benefit, basis)[1] @ (factors - 1.0))
    return loss


def _present_values(benefit: Claims, basis: Basis) -> tuple[Floats, Floats]:
    """By year: the value of all payments, and of the expenses among them."""
    values, share = expected_payments(benefit, basis) * basis.prices[0], basis.terms.expense_share
    return values, values * (1.0 if benefit.expense else share / (1.0 + share))
