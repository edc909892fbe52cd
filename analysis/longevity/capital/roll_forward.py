"""A valuation's portfolio, curve and terms, as it expects them to be at a later date."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from longevity.core.arrays import LAST_AGE, Floats, Ints
from longevity.core.counts import MortalityCounts
from longevity.core.curve import Curve
from longevity.core.portfolio import UNKNOWN_SEX, Portfolio
from longevity.core.table import LifeTable
from longevity.core.terms import Terms
from longevity.valuation import cohorts
from longevity.valuation.claims import NEVER, claims
from longevity.valuation.cohorts import Basis
from longevity.valuation.schedule import Schedule
from longevity.valuation.table_values import cash_flows, expected_payments

_INSTANT = 1e-9
_FAR = 200.0
"""A maturity past every payment."""


def forward(curve: Curve, years: float) -> Curve:
    """The curve that `curve` implies after `years`.

    >>> forward(Curve.from_rates([1, 2], [0.0, 1.0]), 1).discount([1, 2]).round(9).tolist()
    [0.25, 0.125]
    """
    times = np.append(curve.maturities, max(_FAR, curve.maturities[-1]) + 2 * years)
    times = times[times > years + _INSTANT]
    factors = curve.discount(times) / curve.discount(years)
    basic = curve.basic and forward(curve.basic, years)
    return replace(curve, maturities=times - years, factors=factors, basic=basic)


def later_terms(terms: Terms, years: float) -> Terms:
    """The terms once costs and curves of inflation have passed the anniversaries in `years`."""
    passed = int(years)
    if not passed:
        return terms
    paid, deferred = terms.indexation, terms.deferred_indexation
    return replace(
        terms,
        indexation=forward(paid, passed) if isinstance(paid, Curve) else paid,
        deferred_indexation=forward(deferred, passed) if isinstance(deferred, Curve) else deferred,
        expense_per_policy=terms.expense_per_policy * (1.0 + terms.expense_inflation) ** passed,
    )


def payments(
    portfolio: Portfolio, table: LifeTable, curve: Curve, year: int, terms: Terms, years: float
) -> tuple[float, float]:
    """The payments expected in `years`, and their value at the start.

    A part of a year takes that share of the year's payments, at its middle.
    """
    whole, part = int(years), years % 1
    basis = Basis.of(table, curve, year, terms, cohorts.horizon(portfolio, table, terms))
    values = basis.prices[0] * sum(expected_payments(b, basis) for b in claims(portfolio, terms))
    due = cash_flows(portfolio, table, year, terms)
    last = part * due[whole : whole + 1].sum()
    value = values[:whole].sum() + last * curve.discount(whole + part / 2)
    return float(due[:whole].sum() + last), float(value)


def with_observed(table: LifeTable, counts: MortalityCounts, years: Sequence[int]) -> LifeTable:
    """`table` from the first of `years` on, with any death rates that were seen in them."""
    q = table.window(years[0], years[-1] - years[0] + 1).copy()
    rates = counts.rates
    for s, x, t in np.argwhere(counts.observed & np.isin(counts.years, years)):
        if counts.sexes[s] in table.sexes and table.ages[0] <= counts.ages[x] <= table.ages[-1]:
            sex, row = table.sexes.index(counts.sexes[s]), table.row(int(counts.ages[x]))
            q[sex, row, counts.years[t] - years[0]] = -np.expm1(-rates[s, x, t])
    rest = table.window(years[-1] + 1, max(int(table.years[-1]) - years[-1], 1))
    q = np.concatenate([q, rest], axis=2)
    return LifeTable(table.sexes, table.ages, years[0] + np.arange(q.shape[2]), q)


@dataclass(frozen=True, eq=False)
class _Lives:
    """People of a sex and an age at time 0, when the part `elapsed` of a calendar year is over."""

    forces: Floats
    elapsed: float
    sex: Ints
    age: Floats

    def survival(self, start: float | Floats, end: float | Floats) -> Floats:
        """From one time to another, square by square of whole age and calendar year."""
        time, hazard = np.zeros(len(self.age)) + np.minimum(start, end), np.zeros(len(self.age))
        while (time < end).any():
            age, year = (np.floor(at + time + _INSTANT) for at in (self.age, self.elapsed))
            until = np.minimum(np.minimum(age + 1 - self.age, year + 1 - self.elapsed), end)
            row = np.clip(age, 0, LAST_AGE).astype(np.int64)
            hazard += self.forces[self.sex, row, year.astype(np.int64)] * (until - time)
            time = until
        return np.exp(-hazard)


def rolled(
    portfolio: Portfolio,
    table: LifeTable,
    year: int,
    terms: Terms,
    years: float,
    observed: LifeTable | None = None,
) -> Portfolio:
    """What is expected to be left after `years`: members, their bereaved partners, and guarantees.

    Members die by `observed`, if it is given, and partners by `table`. A row's amounts are its
    own, indexed, times the chance of its state.
    """
    expected, actual = (
        Basis.of(each, Curve.flat(0.0), year, terms, math.ceil(years) + 1)
        for each in (table, observed or table)
    )
    age, (partner_sex, partner_age, known) = portfolio.ages(terms), portfolio.partners(terms)
    members = _Lives(actual.forces, terms.elapsed, portfolio.sex, age)
    partners = _Lives(expected.forces, terms.elapsed, partner_sex, partner_age)
    start = np.maximum(portfolio.retirement_ages(terms) - age, 0.0)
    rule = start if terms.partner == "dutch" else NEVER * (terms.partner == "at-death")
    specified, frequencies = np.where(known, 0.0, rule), terms.partner_frequencies()

    def present(death: float, found: float) -> Floats:
        """The chance of a partner at the end, for a member who lives until `death`."""
        ages = age + np.minimum(specified, death)
        men, women = (np.interp(ages, np.arange(LAST_AGE + 1), each) for each in frequencies)
        there = np.where(known, 1.0, np.where(portfolio.sex == 0, men, women))
        return there * partners.survival(np.minimum(specified, found), years)

    (alive, index), (bereaved, drawn) = np.ones((2, portfolio.rows)), np.zeros((2, portfolio.rows))
    schedule = Schedule.of(terms)
    for first, last in pairwise([*np.arange(0, years - _INSTANT, 1 / schedule.periods), years]):
        dying = alive * (1.0 - members.survival(first, last))
        widowed = dying * present(first, (first + last) / 2 if schedule.mid_period else last)
        alive, bereaved, drawn = alive - dying, bereaved + widowed, drawn + index * widowed
        if abs(last - round(last)) < _INSTANT:
            of_member, in_payment = _growth(portfolio, expected, start, round(last) - 1)
            index, drawn = index * of_member, drawn * in_payment
    named = specified <= years
    guarantee = np.maximum(portfolio.column("guarantee", 0.0) - np.maximum(years - start, 0), 0)
    guaranteed = (members.survival(0.0, np.minimum(start, years)) - alive) * (guarantee > 0)
    guaranteed *= start < years

    own, left = index * portfolio.amount, portfolio.partner_amount
    older, none = age + years, np.full(portfolio.rows, np.nan)
    end_age, retirement = portfolio.column("end_age"), portfolio.retirement_ages(terms)
    insured = index * left * alive * np.where(named, present(years, years), 1.0)
    states = {
        "sex": (portfolio.sex, partner_sex, portfolio.sex),
        "age": (older, partner_age + years, older),
        "amount": (own * alive, left * drawn, own * np.maximum(guaranteed, 0.0)),
        "partner_amount": (insured, 0 * left, 0 * left),
        "retirement_age": (retirement, 0 * retirement, retirement),
        "end_age": (end_age, none, np.fmin(end_age, older + guarantee)),
        "guarantee": (guarantee, none, guarantee),
        "partner_age": (np.where(named, partner_age + years, np.nan), none, none),
        "partner_sex": (np.where(named, partner_sex, UNKNOWN_SEX), *[0 * partner_sex - 1] * 2),
    }
    if portfolio.lives is not None or terms.expense_per_policy:
        lives = portfolio.column("lives", 1.0)
        states["lives"] = (lives * alive, lives * bereaved, 0 * lives)
    return _assembled(portfolio, {k: np.concatenate(v) for k, v in states.items()}, table)


def _growth(portfolio: Portfolio, basis: Basis, start: Floats, year: int) -> tuple[Floats, Floats]:
    """The indexation at the end of `year`: of members' amounts, and of pensions in payment."""
    deferred, paid = basis.growth[:, year] - 1.0
    after = portfolio.column("indexation", paid)
    usual = after if basis.terms.deferred_indexation is None else deferred
    before, share = portfolio.column("deferred_indexation", usual), np.clip(start - year, 0, 1)
    return (1.0 + before) ** share * (1.0 + after) ** (1.0 - share), 1.0 + after


def _assembled(portfolio: Portfolio, columns: dict[str, Floats], table: LifeTable) -> Portfolio:
    """The rows that hold a pension, with what else their policies have. They lose their segment."""
    held = columns["amount"] + columns["partner_amount"] > 0
    held[0] |= not held.any()
    kept = {name: column[held] for name, column in columns.items()}
    last = min(int(table.ages[-1]), LAST_AGE)
    whole, fraction = np.divmod(np.minimum(kept.pop("age").round(9), last), 1)
    kept["partner_age"] = np.minimum(kept["partner_age"], last)
    return replace(
        portfolio.subset(np.flatnonzero(held) % portfolio.rows),
        **kept,  # type: ignore[arg-type]
        age=whole.astype(np.int64),
        age_fraction=fraction,
        exact_ages=True,
        aged_on=None,
        segment=None,
        segment_names=(),
    )
