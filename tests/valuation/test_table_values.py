import numpy as np
import pytest

from longevity import Curve, InputError, LifeTable, Portfolio, Terms
from longevity.core.arrays import SEXES
from longevity.valuation.scenario_values import Liabilities
from longevity.valuation.table_values import cash_flows, stress_run_off
from tests.support.plain import (
    gompertz_table,
    lookup,
    mixed_portfolio,
    present_value,
    values_by_state,
)

TABLE = gompertz_table()
CURVE = Curve.from_rates([1, 10, 30], [-0.005, 0.02, 0.03])
ALL_TERMS = [
    Terms(),
    Terms(partner="joint-life"),
    Terms(future_rates="constant", indexation=0.02, retirement_age=70),
    Terms(partner="joint-life", partner_age_gap=0, indexation=0.01),
    Terms(partner_age_gap=8),
]
DATES = (0, 1, 17, 49)


def halves(first_age):
    """Both sexes die with probability one half, until the table closes."""
    ages = np.arange(first_age, 68)
    return LifeTable(SEXES, ages, np.array([2020]), np.full((2, len(ages), 1), 0.5))


def test_cash_flows_of_the_hand_case():
    member = Portfolio.of("male", 65, 1000)
    assert cash_flows(member, halves(65), 2020, Terms()).tolist() == [500, 250, 0]
    assert present_value(member, halves(65), Curve.flat(1.0), 2020, Terms()) == 250 + 62.5


def test_the_first_payment_is_for_the_year_that_starts_at_the_retirement_age():
    member = Portfolio.of("female", 64, 1000)
    assert cash_flows(member, halves(64), 2020, Terms()).tolist() == [0, 250, 125, 0]


def test_a_partner_is_paid_from_the_year_of_death():
    # He is 67, so he dies this year; she is 64.
    member = Portfolio.of("male", 67, 0, partner_amount=800)
    assert cash_flows(member, halves(64), 2020, Terms()).tolist() == [800, 400, 200, 0]
    joint = cash_flows(member, halves(64), 2020, Terms(partner="joint-life"))
    assert joint.tolist() == [400, 200, 100, 0]


@pytest.mark.parametrize("terms", ALL_TERMS)
def test_the_stress_equals_a_policy_by_policy_and_year_by_year_one(terms):
    portfolio, stressed = mixed_portfolio(rows=20), TABLE.shocked(0.2)
    fast = stress_run_off(portfolio, TABLE, stressed, CURVE, 2020, terms)
    best, shocked = lookup(TABLE.q, TABLE.ages), lookup(stressed.q, TABLE.ages)
    some_fall = False
    for date in DATES:
        before = values_by_state(portfolio, best, best, CURVE, terms, date)
        change = values_by_state(portfolio, best, shocked, CURVE, terms, date) - before
        some_fall |= bool((change < 0).any())
        assert fast.bel[date] == pytest.approx(before.sum(), rel=1e-11)
        assert fast.scr[date] == pytest.approx(np.maximum(change, 0).sum(), rel=1e-10)
    assert some_fall


@pytest.mark.parametrize("terms", ALL_TERMS)
@pytest.mark.parametrize("last_age", [110, 120])
def test_values_on_scenarios_equal_year_by_year_ones(terms, last_age):
    table = gompertz_table(ages=(40, last_age), years=85)
    portfolios = [mixed_portfolio(1, 6, (50, last_age)), mixed_portfolio(2, 6, (60, 80))]
    paths = [gompertz_table(ages=(40, last_age), years=85, seed=seed).q for seed in (1, 2)]
    liabilities = Liabilities.of(portfolios, table, CURVE, 2020, terms)
    best = lookup(table.q, table.ages)
    for date in DATES:
        plain = [
            [
                values_by_state(p, best, lookup(q, table.ages, date), CURVE, terms, date).sum()
                for q in paths
            ]
            for p in portfolios
        ]
        fast = liabilities.values(np.stack(paths, axis=3), date)
        assert fast == pytest.approx(np.array(plain), rel=1e-10, abs=1e-12)


def test_a_table_of_one_sex_values_that_sex():
    women = LifeTable(("female",), TABLE.ages, TABLE.years, TABLE.q[1:])
    member = Portfolio.of("female", 60, 1000)
    expected = present_value(member, TABLE, CURVE, 2020, Terms())
    assert present_value(member, women, CURVE, 2020, Terms()) == expected
    on_paths = Liabilities.of([member], women, CURVE, 2020, Terms()).values(women.q[..., None])
    assert on_paths.item() == pytest.approx(expected)
    with pytest.raises(InputError, match="male partner"):
        present_value(Portfolio.of("female", 60, 1, partner_amount=1), women, CURVE, 2020, Terms())


@pytest.mark.parametrize(
    ("portfolio", "cause"),
    [
        (Portfolio.of("male", 39, 1), r"member is aged 39.*40-110"),
        (Portfolio.of("male", 41, 1, partner_amount=1), r"partner is aged 38.*40-110"),
        (Portfolio.of("male", 111, 1), r"aged 111.*ends at age 110"),
    ],
)
def test_a_life_outside_the_table_is_named(portfolio, cause):
    with pytest.raises(InputError, match=cause):
        present_value(portfolio, TABLE, CURVE, 2020, Terms())


def test_all_dates_at_once_equal_one_date_at_a_time():
    rng = np.random.default_rng(0)
    liabilities = Liabilities.of([mixed_portfolio()], TABLE, CURVE, 2020, Terms())
    expected = rng.uniform(0.01, 0.1, TABLE.q.shape)
    deviations = rng.uniform(0.5, 1.5, (*TABLE.q.shape, 70))
    together = liabilities.around(2 + 0 * expected, expected, range(30)).values(2 * deviations)
    for date in (0, 7, 29):
        q = -np.expm1(-deviations[:, :, : 70 - date] * expected[:, :, date:, None])
        assert together[:, date] == pytest.approx(liabilities.values(q, date), rel=1e-12)
