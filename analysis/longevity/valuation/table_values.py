"""Values of a portfolio on one life table, today and at every future date."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import Bools, Floats, Ints
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.valuation import cohorts


@dataclass(frozen=True, eq=False)
class RunOff:
    """The best estimate and a capital requirement at the start of each year from `year`."""

    year: int
    bel: Floats
    scr: Floats

    def proportional(self) -> RunOff:
        """Today's capital projected as a fixed share of the best estimate."""
        share = self.scr[0] / self.bel[0] if self.bel[0] > 0 else 0.0
        return RunOff(self.year, self.bel, share * self.bel)


def cash_flows(portfolio: Portfolio, table: LifeTable, year: int, terms: Terms) -> Floats:
    """Expected payments at the end of each year from `year`."""
    years = cohorts.horizon(portfolio, table, terms)
    left = cohorts.in_force(cohorts.cohort_survival(table, year, years, terms), terms)
    paid = cohorts.payments(portfolio, terms, years).expected(left)
    return paid * cohorts.index_growth(terms, years)


def unit_values(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> Floats:
    """Values [benefit, row, date] of 1 a year: own pension, reversion, partner's in payment."""
    years = cohorts.horizon(portfolio, table, terms)
    prices = curve.future_discount(years, terms.future_rates) * cohorts.index_growth(terms, years)
    classes = _classify(portfolio, terms)
    survival = _fixed(cohorts.cohort_survival(table, year, years, terms))
    return _unit_values(survival, prices, classes, terms)[:, classes.of_row]


def first_year_outcomes(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms
) -> tuple[Floats, Floats]:
    """Each row's value today if its members die in the first year, and if they survive it."""
    years = cohorts.horizon(portfolio, table, terms)
    prices = curve.discount(np.arange(1, years + 1)) * cohorts.index_growth(terms, years)
    classes = _classify(portfolio, terms)
    survival = _fixed(cohorts.cohort_survival(table, year, years, terms))
    dying, surviving = (
        _unit_values(survival, prices[None], classes, terms, first_year=chance)[:2, :, 0]
        for chance in (0.0, 1.0)
    )
    amounts = np.stack([portfolio.amount, portfolio.partner_amount])
    return (
        (amounts * dying[:, classes.of_row]).sum(axis=0),
        (amounts * surviving[:, classes.of_row]).sum(axis=0),
    )


def stress_run_off(
    portfolio: Portfolio,
    table: LifeTable,
    stressed: LifeTable,
    curve: Curve,
    year: int,
    terms: Terms,
    *,
    dates: int | None = None,
    restart: bool = False,
) -> RunOff:
    """The loss when `stressed` replaces `table`, at each date after a best-estimate run-off.

    Only policies whose value the stress raises count. `dates` limits how many dates are valued.
    With `restart` the stress begins anew at each date: the factor by which it changes q after k
    years applies k years after that date. That matters for a stress that builds up over time.
    """
    if not np.array_equal(table.ages, stressed.ages) or table.sexes != stressed.sexes:
        raise InputError("The stressed table must have the sexes and ages of the best estimate.")
    years = cohorts.horizon(portfolio, table, terms)
    prices = curve.future_discount(years, terms.future_rates)[:dates]
    grown = prices * cohorts.index_growth(terms, years)
    classes = _classify(portfolio, terms)
    survival = cohorts.cohort_survival(table, year, years, terms)
    if restart:
        q, low = (cohorts.age_grid(each, year, years, terms) for each in (table, stressed))
        factor = np.divide(low, q, out=np.ones_like(q), where=q > 0)
        shocked: _Survival = partial(_restarted, q, factor, len(prices))
    else:
        shocked = _fixed(cohorts.cohort_survival(stressed, year, years, terms))
    own, reversion, widow = _unit_values(shocked, grown, classes, terms) - _unit_values(
        _fixed(survival), grown, classes, terms
    )
    left = cohorts.in_force(survival, terms)
    alive, couple, widowed = (
        share[classes.sex, classes.age, : len(prices)]
        for share in (left.alive, left.couple, left.widowed)
    )
    # Under joint-life, members whose partner has died hold an old-age pension alone.
    scr = (
        _gains(portfolio, classes, own * couple, reversion * couple)
        + np.bincount(classes.of_row, portfolio.amount) @ np.maximum(own * (alive - couple), 0.0)
        + np.bincount(classes.of_row, portfolio.partner_amount) @ np.maximum(widow * widowed, 0.0)
    )
    return RunOff(year, grown @ cohorts.payments(portfolio, terms, years).expected(left), scr)


@dataclass(frozen=True, eq=False)
class _Classes:
    """The distinct combinations of sex, age and years until payment, and each row's."""

    sex: Ints
    age: Ints
    deferral: Ints
    of_row: Ints


def _classify(portfolio: Portfolio, terms: Terms) -> _Classes:
    size = cohorts.cohort_count(terms)
    deferral = np.clip(portfolio.retirement_ages(terms) - portfolio.age, 0, size - 1)
    key = np.ravel_multi_index((portfolio.sex, portfolio.age, deferral), (2, size, size))
    present = np.bincount(key) > 0
    sex, age, waiting = np.unravel_index(np.flatnonzero(present), (2, size, size))
    return _Classes(sex, age, waiting, (np.cumsum(present) - 1)[key])


_Survival = Callable[[int], Floats]
"""Survival probabilities [sex, cohort, date] in a year, as seen at each date up to that year."""


def _fixed(survival: Floats) -> _Survival:
    return lambda t: survival[:, :, t, None]


def _restarted(q: Floats, factor: Floats, dates: int, t: int) -> Floats:
    age = np.minimum(np.arange(q.shape[1]) + t, q.shape[1] - 1)
    since = t - np.arange(min(t + 1, dates))
    return 1.0 - np.minimum(q[:, age, t, None] * factor[:, age[:, None], since], 1.0)


def _unit_values(
    survival: _Survival,
    prices: Floats,
    classes: _Classes,
    terms: Terms,
    *,
    first_year: float | None = None,
) -> Floats:
    """Values [benefit, class, date] of 1 a year, by backward recursion.

    The benefits are the member's pension, the partner's reversion, and the partner's pension in
    payment. Going back from the last year, column d holds the value in the prices of date d, and
    is complete once year d is reached. `first_year` replaces the members' first chance of survival.
    """
    dates, years = prices.shape
    values = np.zeros((3, len(classes.sex), dates))
    for t in reversed(range(years)):
        p = survival(t)
        lives = p[classes.sex, classes.age]
        partner_lives = cohorts.of_partner(p, terms)[classes.sex, classes.age]
        if t == 0 and first_year is not None:
            lives[:] = first_year
        due, joint_life = classes.deferral <= t, terms.partner == "joint-life"
        _year_back(values, prices[: t + 1, t].copy(), lives, partner_lives, due, joint_life)
    return values


@compiled.loop
def _year_back(
    values: Floats, price: Floats, lives: Floats, partner: Floats, due: Bools, joint_life: bool
) -> None:
    """Add one earlier year. The chances to survive it are [class, date], or one for all dates."""
    for k in range(len(due)):
        for d in range(len(price)):
            column = min(d, lives.shape[1] - 1)
            p, partner_p = lives[k, column], partner[k, column]
            widow = values[2, k, d] + price[d]
            reversion = p * values[1, k, d] + (1.0 - p) * widow
            values[0, k, d] = p * (values[0, k, d] + price[d] * due[k])
            values[1, k, d] = reversion * partner_p if joint_life else reversion
            values[2, k, d] = widow * partner_p


def _gains(portfolio: Portfolio, classes: _Classes, own: Floats, reversion: Floats) -> Floats:
    """Sum over rows of max(0, amount * own + partner_amount * reversion), for each date.

    Within a class the sign depends only on the partner's share of a row's amounts, and changes
    once at most. Where it does, sorted running totals replace a pass over all rows at each date;
    elsewhere the class's totals are enough.
    """
    both = portfolio.amount + portfolio.partner_amount
    share = np.divide(portfolio.partner_amount, both, out=np.zeros_like(both), where=both > 0)
    lowest, highest, slope = np.ones(len(own)), np.zeros(len(own)), own - reversion
    np.minimum.at(lowest, classes.of_row, share)
    np.maximum.at(highest, classes.of_row, share)
    mixed = ((own - lowest[:, None] * slope) * (own - highest[:, None] * slope)).min(axis=1) < 0
    whole = np.bincount(classes.of_row, portfolio.amount)[:, None] * own
    whole += np.bincount(classes.of_row, portfolio.partner_amount)[:, None] * reversion
    total: Floats = np.maximum(whole[~mixed], 0.0).sum(axis=0)
    order = np.flatnonzero(mixed[classes.of_row])
    order = order[np.lexsort((share[order], classes.of_row[order]))]
    bounds = np.searchsorted(classes.of_row[order], np.arange(len(own) + 1))
    turning = np.divide(own, slope, out=np.zeros_like(own), where=slope != 0)
    for k in np.flatnonzero(mixed):
        rows = order[bounds[k] : bounds[k + 1]]
        amount = np.r_[0.0, np.cumsum(portfolio.amount[rows])]
        partner = np.r_[0.0, np.cumsum(portfolio.partner_amount[rows])]
        cut = np.searchsorted(share[rows], turning[k])
        below = amount[cut] * own[k] + partner[cut] * reversion[k]
        above = (amount[-1] - amount[cut]) * own[k] + (partner[-1] - partner[cut]) * reversion[k]
        total += np.maximum(below, 0.0) + np.maximum(above, 0.0)
    return total
