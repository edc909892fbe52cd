"""Real benefits, against published values and a valuation payment by payment."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from longevity import Curve, InputError, LifeTable, Portfolio, Terms, standard_formula
from longevity.core import dates
from longevity.core.arrays import SEXES
from longevity.valuation.cash_flows import (
    BENEFITS,
    best_estimate,
    expected_cash_flows,
    expense_loss,
)
from longevity.valuation.scenario_values import Liabilities
from longevity.valuation.table_values import stress_run_off
from tests.support import monthly
from tests.support.plain import gompertz_table

TABLE = gompertz_table(ages=(35, 120), years=90)
CURVE = Curve.from_rates([1, 10, 30], [-0.005, 0.02, 0.03])
MONTHLY = Terms(frequency=12, timing="advance", age_basis="exact")


def bel(portfolio, terms, table=TABLE, curve=CURVE, year=2020):
    return best_estimate(portfolio, table, curve, year, terms)


def makeham():
    """The standard ultimate model of Dickson, Hardy and Waters."""
    ages = np.arange(20, 121)
    hazard = 0.00022 + 2.7e-6 * 1.124**ages * 0.124 / np.log(1.124)
    return LifeTable(("male",), ages, np.array([2020]), -np.expm1(-hazard)[None, :, None], True)


@pytest.mark.parametrize(
    ("frequency", "policy", "value"),
    [
        (1, {"age": 65}, 13.5497900377),
        (12, {"age": 65}, 13.0834665763),
        (12, {"age": 65.25}, 13.0113938412),
        (1, {"age": 65, "end_age": 75}, 7.8435162618),
        (1, {"age": 45}, 4.8770885176),
        (1, {"age": 65, "guarantee": 10}, 13.8140954516),
        (1, {"age": 65, "indexation": 0.02}, 16.5403608666),
    ],
)
def test_annuities_in_advance_equal_those_of_actuarialmath_and_lifeactuary(
    frequency, policy, value
):
    terms = Terms(frequency=frequency, timing="advance")
    found = bel(Portfolio.of("male", amount=1, **policy), terms, makeham(), Curve.flat(0.05))
    assert found == pytest.approx(value, abs=1e-9)


def test_uniform_deaths_would_add_two_hundredths_of_a_percent_to_a_monthly_annuity():
    valued = Portfolio.of("male", 65, 1), makeham(), Curve.flat(0.05), 2020
    arrears, own = (best_estimate(*valued, terms) for terms in (Terms(), MONTHLY))
    assert arrears == pytest.approx(12.549790, abs=5e-7)
    # Under uniform deaths the monthly annuity follows exactly from the yearly one.
    i, d = 12 * (1.05 ** (1 / 12) - 1), 12 * (1 - 1.05 ** (-1 / 12))
    uniform = (0.05**2 / 1.05 * (1 + arrears) - (0.05 - i)) / (i * d)
    assert uniform == pytest.approx(13.0859514788, abs=1e-9)
    assert uniform / own - 1 == pytest.approx(0.0002, abs=5e-5)


def test_a_continuous_annuity_has_its_closed_form():
    table, delta = makeham(), np.log(1.05)
    rates = -np.log1p(-table.q[0, table.row(65) : -1, 0]) + delta
    exact = np.exp(rates - np.cumsum(rates)) @ (-np.expm1(-rates) / rates)
    found = bel(Portfolio.of("male", 65, 1), Terms(frequency="continuous"), table, Curve.flat(0.05))
    assert found == pytest.approx(exact, rel=2e-6)


@pytest.mark.parametrize("seed", range(16))
def test_every_policy_is_worth_what_its_payments_are_one_by_one(seed):
    rng = np.random.default_rng(seed)
    terms, policies = monthly.random_terms(rng), monthly.random_policies(rng, 5)
    table = gompertz_table(ages=(35, 104)) if seed % 3 == 0 else TABLE
    if seed % 4 == 0:
        own = rng.choice([np.nan, 1, 4, np.inf], 5), rng.choice([np.nan, 0, 1], 5)
        policies = replace(policies, frequency=own[0], timing=own[1])
    stressed, values, loss = table.shocked((0.2, -0.15)[seed % 2]), np.zeros(3), 0.0
    for row in range(policies.rows):
        policy = policies.subset([row])
        plain = monthly.payments(policy, table, 2020, terms)
        fast = expected_cash_flows(policy, table, CURVE, 2020, terms)
        for benefit in BENEFITS:
            paid, chosen = np.zeros(monthly.YEARS), [each for each in plain if each[0] == benefit]
            for _, years, _, amounts in chosen:
                np.add.at(paid, years, amounts)
            found = np.pad(fast.payments[benefit], (0, len(paid) - len(fast.total)))
            assert found == pytest.approx(paid, rel=1e-9, abs=1e-7)
            worth = monthly.value(chosen, CURVE)
            assert fast.present_values[benefit].sum() == pytest.approx(worth, rel=1e-10, abs=1e-9)
        timed = monthly.value([(*each[:3], each[2] * each[3]) for each in plain], CURVE)
        assert fast.duration * fast.bel == pytest.approx(timed, rel=1e-7)
        values += [monthly.value(plain, CURVE, date) for date in (0, 1, 12)]
        shocked = monthly.value(monthly.payments(policy, stressed, 2020, terms), CURVE)
        loss += max(shocked - fast.bel, 0.0)
    together = stress_run_off(policies, table, stressed, CURVE, 2020, terms)
    assert together.bel[[0, 1, 12]] == pytest.approx(values, rel=1e-10)
    assert together.scr[0] == pytest.approx(loss, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("rows", [2, 3])
def test_continuous_pensions_have_no_timing(rows):
    policies = Portfolio.of("male", [60, 70, 80][:rows], [0, 900, 90][:rows], partner_amount=700)
    timed = replace(policies, timing=np.array([0.0, 1.0, 1.0][:rows]))
    terms = Terms(frequency="continuous")
    found, plain = (standard_formula(each, TABLE, CURVE, terms=terms) for each in (timed, policies))
    assert (found.bel, found.scr) == pytest.approx((plain.bel, plain.scr), rel=1e-12)


def scenario(seed, size):
    """Rates that fall by `size` on average, unevenly over the ages, the years and the sexes."""
    rng = np.random.default_rng(seed)
    by_age = 1 + 0.5 * np.cos(TABLE.ages / 12 + 6 * rng.random((2, 1)))
    by_year = 0.5 + np.sqrt(np.arange(len(TABLE.years)) / 60) + rng.normal(0, 0.1, len(TABLE.years))
    return replace(TABLE, q=1 - (1 - TABLE.q) ** np.exp(-size * by_age[..., None] * by_year))


@pytest.mark.parametrize("seed", range(8))
def test_values_on_scenarios_lie_within_a_hundredth_of_a_percent_of_exact_ones(seed):
    rng = np.random.default_rng(seed)
    terms, policies = monthly.random_terms(rng), monthly.random_policies(rng, 200)
    tables = [TABLE, scenario(seed, 0.15), scenario(seed, -0.15)]
    due = Liabilities.of([policies], TABLE, CURVE, 2020, terms)
    values = due.values(np.stack([table.q for table in tables], axis=3))[0]
    exact = [bel(policies, terms, table) for table in tables]
    assert values[0] == pytest.approx(exact[0], rel=1e-12)
    assert values == pytest.approx(exact, rel=1e-4)
    assert exact[1] > 1.01 * exact[0]


def test_a_scenario_from_a_later_date_changes_only_the_years_after_it():
    terms = replace(MONTHLY, partner="dutch", deferred_indexation=0.02)
    policies, later = monthly.random_policies(np.random.default_rng(1), 200), scenario(1, 0.15)
    spliced = replace(TABLE, q=np.where(TABLE.years < 2030, TABLE.q, later.q))
    exact = stress_run_off(policies, spliced, spliced, CURVE, 2020, terms, dates=11).bel[10]
    due = Liabilities.of([policies], TABLE, CURVE, 2020, terms)
    assert due.values(later.q[:, :, 10:, None], 10).item() == pytest.approx(exact, rel=1e-4)


def test_policies_that_share_a_kind_are_worth_nearly_what_they_are_alone():
    rng, rows = np.random.default_rng(3), 300
    policies = Portfolio.of(
        "male",
        rng.uniform(64, 66, rows),
        rng.lognormal(7, 1, rows),
        partner_share=0.7,
        partner_age=rng.uniform(60, 62, rows),
        indexation=rng.uniform(0.019, 0.021, rows),
    )
    apart = replace(policies, segment=np.arange(rows))
    together, alone = (standard_formula(p, TABLE, CURVE, terms=MONTHLY) for p in (policies, apart))
    assert 0 < abs(together.bel / alone.bel - 1) < 5e-5
    assert together.scr == pytest.approx(alone.scr, abs=1e-5 * alone.bel)


def test_segments_add_up():
    rng = np.random.default_rng(4)
    policies = monthly.random_policies(rng, 600)
    policies = replace(policies, segment=rng.integers(0, 2, 600), segment_names=("a", "b"))
    whole, *parts = (
        standard_formula(each, TABLE, CURVE, terms=MONTHLY).run_off
        for each in (policies, *policies.segments().values())
    )
    assert sum(part.bel[:40] for part in parts) == pytest.approx(whole.bel[:40], rel=1e-12)
    assert sum(part.scr[:40] for part in parts) == pytest.approx(whole.scr[:40], rel=1e-10)


@pytest.mark.parametrize("frequency", [1, 12])
@pytest.mark.parametrize("day", ["2020-03-31", "2020-06-30", "2020-07-01", "2021-01-01"])
@pytest.mark.parametrize("born", ["1950-07-01", "1955-07-01", "1966-07-01"])
def test_a_day_later_the_value_has_moved_by_about_a_day_s_worth(born, day, frequency):
    born, day = datetime.date.fromisoformat(born), datetime.date.fromisoformat(day)
    values = []
    for date in (day, day + datetime.timedelta(days=1)):
        age = dates.exact_age(born, date)
        policy = Portfolio.of("male", age, 365, partner_share=0.7, end_age=85, guarantee=5)
        terms = replace(MONTHLY, frequency=frequency, elapsed=dates.elapsed(date), partner="dutch")
        terms = replace(terms, indexation=0.02)
        values.append(bel(policy, terms, year=dates.valuation_year(date)))
    assert 0 < abs(values[1] - values[0]) < 1.5


def test_the_age_basis_says_what_a_birth_date_becomes():
    born = replace(Portfolio.of("male", 70.75, 1, partner_age=66.25), exact_ages=False)
    for basis, ages in {"exact": (70.75, 66.25), "nearest": (71, 66), "last": (70, 66)}.items():
        terms = Terms(age_basis=basis)
        assert (born.ages(terms)[0], born.partners(terms)[1][0]) == ages


def test_the_stress_on_expenses_is_a_valuation_with_higher_ones():
    policies = monthly.random_policies(np.random.default_rng(5), 20)
    terms = replace(MONTHLY, expense_per_policy=50.0, expense_inflation=0.02)
    dearer = replace(terms, expense_per_policy=55.0, expense_inflation=0.03)
    rise = bel(policies, dearer) - bel(policies, terms)
    assert expense_loss(policies, TABLE, CURVE, 2020, terms) == pytest.approx(rise, rel=1e-9)
    pension, shared = Portfolio.of("male", 70, 1000), replace(MONTHLY, expense_share=0.02)
    rise = 0.022 * bel(pension, replace(MONTHLY, indexation=0.01)) - 0.02 * bel(pension, MONTHLY)
    assert expense_loss(pension, TABLE, CURVE, 2020, shared) == pytest.approx(rise, rel=1e-9)


def test_the_risk_margin_does_not_change_with_the_volatility_adjustment():
    policy = Portfolio.of(SEXES, 60, 1000, partner_share=0.7)
    adjusted = replace(Curve.from_rates(CURVE.maturities, CURVE.rates + 0.005), basic=CURVE)
    basic, with_it = (standard_formula(policy, TABLE, curve) for curve in (CURVE, adjusted))
    assert with_it.bel < 0.95 * basic.bel
    assert with_it.risk_margin == basic.risk_margin
    assert with_it.proportional_risk_margin == basic.proportional_risk_margin


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Terms(frequency=3), "frequency is 1, 2, 4, 12 or 'continuous', not 3"),
        (lambda: Terms(partner_frequency={"male": 0.8}), "both male and female"),
        (lambda: Terms(partner_frequency={60: 80}), "between 0 and 1"),
        (lambda: Portfolio.of("male", 70, 1, indexation=2), "indexation is 2"),
        (lambda: Portfolio.of("male", 70, 1, partner_amount=1, partner_share=1), "not both"),
    ],
)
def test_terms_and_policies_that_make_no_sense_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_portfolio_that_is_changed_in_place_is_valued_anew():
    policies = Portfolio.of("male", [60.5, 70.5], 1000)
    before = bel(policies, MONTHLY)
    policies.amount[:] *= 2
    assert bel(policies, MONTHLY) == pytest.approx(2 * before)
    assert bel(policies, replace(MONTHLY, expense_share=0.5)) == pytest.approx(3 * before)


@pytest.mark.parametrize(("age", "bound"), [(65, 0.001), (90, 0.005), (97, 0.012)])
def test_interpolating_survival_matters_more_for_the_very_old(age, bound):
    member, terms = Portfolio.of("male", age, 1000), replace(MONTHLY, elapsed=0.5)
    due, lighter = Liabilities.of([member], TABLE, CURVE, 2020, terms), scenario(0, 0.1)
    exact = bel(member, terms, lighter) - bel(member, terms)
    assert due.values(lighter.q[..., None]).item() - due.bel[0, 0] == pytest.approx(
        exact, rel=bound
    )
