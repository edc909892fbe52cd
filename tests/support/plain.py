"""Slow and obvious versions of the valuation, and small cases to run them on."""

import numpy as np

from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.core.portfolio import Portfolio
from longevity.core.table import LifeTable
from longevity.valuation.table_values import cash_flows


def gompertz_table(first_year=2020, years=70, ages=(40, 110), seed=0):
    """A table that improves, with noise so that no two cells agree."""
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years)
    level = np.array([-10.0, -10.5])[:, None, None] + 0.09 * x[:, None] - 0.01 * t
    noise = np.random.default_rng(seed).normal(0, 0.1, level.shape)
    return LifeTable(SEXES, x, first_year + t, -np.expm1(-np.exp(level + noise)))


def mixed_portfolio(seed=0, rows=12, ages=(50, 110)):
    """Both sexes, own retirement ages, and partners' pensions from none to far above the own."""
    rng = np.random.default_rng(seed)
    return Portfolio.of(
        rng.choice(SEXES, rows),
        rng.choice(np.linspace(*ages, 5).astype(int), rows),
        rng.choice([0.0, 100.0, 1000.0], rows),
        partner_amount=rng.choice([0.0, 700.0, 5000.0], rows),
        retirement_age=rng.choice([-1, 0, 67], rows),
    )


def lee_carter_counts(exposure=1e7, years=40, seed=0):
    """Poisson deaths from a known Lee-Carter model; gives the counts, a, b and kappa."""
    rng = np.random.default_rng(seed)
    ages = np.arange(50, 99)
    a = np.array([-10.0, -10.5])[:, None] + 0.09 * ages
    b = np.tile((110.0 - ages) / (110.0 - ages).sum(), (2, 1))
    steps = rng.multivariate_normal([-0.8, -0.6], [[0.5, 0.3], [0.3, 0.4]], years).T
    kappa = np.cumsum(steps, axis=1)
    kappa -= kappa.mean(axis=1, keepdims=True)
    rates = np.exp(a[:, :, None] + b[:, :, None] * kappa[:, None])
    deaths = rng.poisson(exposure * rates).astype(float)
    counts = MortalityCounts(
        SEXES, ages, 1980 + np.arange(years), deaths, np.full(rates.shape, exposure)
    )
    return counts, a, b, kappa


def present_value(portfolio, table, curve, year, terms):
    """The expected payments of each year, discounted one by one."""
    flows = cash_flows(portfolio, table, year, terms)
    return float(flows @ curve.discount(np.arange(1, len(flows) + 1)))


def policy_states(q_before, q_after, policy, date, terms, years):
    """One policy's payments in each year from `date`, apart for each state it is in then.

    `q_before(sex, age, t)` holds until `date` and `q_after` from it. The states are: a member
    with a partner, a member alone, and a widowed partner.
    """
    sex, age, amount, partner_amount, retirement = policy
    partner_age = age + (-1 if sex == 0 else 1) * terms.partner_age_gap

    def step(state, q, t):
        couple, alone, widowed = state
        dies, partner_dies = q(sex, age + t, t), q(1 - sex, partner_age + t, t)
        if terms.partner == "at-death":
            return couple * (1 - dies), 0.0, widowed * (1 - partner_dies) + couple * dies
        return (
            couple * (1 - dies) * (1 - partner_dies),
            (alone + couple * partner_dies) * (1 - dies),
            (widowed + couple * dies) * (1 - partner_dies),
        )

    reached = (1.0, 0.0, 0.0)
    for t in range(date):
        reached = step(reached, q_before, t)
    paid = np.zeros((3, years - date))
    for which, state in enumerate(np.diag(reached)):
        for t in range(date, years):
            state = step(state, q_after, t)
            own = amount * (state[0] + state[1]) * (age + t >= retirement)
            paid[which, t - date] = (own + partner_amount * state[2]) * (1 + terms.indexation) ** t
    return paid


def values_by_state(portfolio, q_before, q_after, curve, terms, date, years=85):
    """Values [policy, state] at `date`, year by year."""
    ahead = np.arange(1, years - date + 1)
    prices = curve.discount(ahead)
    if terms.future_rates == "forward":
        prices = curve.discount(date + ahead) / curve.discount(date)
    retirement = portfolio.retirement_ages(terms)
    columns = (portfolio.sex, portfolio.age, portfolio.amount, portfolio.partner_amount, retirement)
    return np.array(
        [
            policy_states(q_before, q_after, policy, date, terms, years) @ prices
            for policy in zip(*columns, strict=True)
        ]
    )


def lookup(q, ages, shift=0):
    """`q` [sex, age, year] as a function of sex, age and year; it starts in year `shift`."""

    def at(sex, age, t):
        return 1.0 if age >= ages[-1] else q[sex, age - ages[0], min(t - shift, q.shape[2] - 1)]

    return at
