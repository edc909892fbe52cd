"""Random mixtures of all benefits under each method, against valuations payment by payment."""

from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import Curve, LifeTable
from longevity.core.blocks import Block
from longevity.valuation.cash_flows import best_estimate
from longevity.valuation.table_values import first_year_outcomes, stress_run_off
from tests.support import monthly
from tests.support.plain import gompertz_table, lee_carter_counts

TABLE = gompertz_table(ages=(35, 120), years=90)
CURVE = Curve.from_rates([1, 10, 30], [-0.005, 0.02, 0.03])


def mixture(seed, rows):
    rng = np.random.default_rng(seed)
    terms, policies = monthly.random_terms(rng), monthly.random_policies(rng, rows)
    own = rng.choice([np.nan, 1, 4, np.inf], rows), rng.choice([np.nan, 0, 1], rows)
    return replace(policies, frequency=own[0], timing=own[1]), terms


def plain(policies, table, terms, date=0):
    each = (policies.subset([row]) for row in range(policies.rows))
    return np.array(
        [monthly.value(monthly.payments(one, table, 2020, terms), CURVE, date) for one in each]
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_later_scr_of_own_pensions_is_the_loss_on_a_table_shocked_from_then(seed):
    policies, terms = mixture(seed, 8)
    policies, terms = policies.without_partners(), replace(terms, elapsed=0.0)
    found = stress_run_off(policies, TABLE, TABLE.shocked(0.2), CURVE, 2020, terms).scr
    for date in (1, 7):
        later = replace(TABLE, q=np.where(TABLE.years < 2020 + date, TABLE.q, TABLE.shocked(0.2).q))
        loss = plain(policies, later, terms, date) - plain(policies, TABLE, terms, date)
        assert found[date] == pytest.approx(loss.sum(), rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_a_level_stress_costs_the_same_whether_or_not_it_restarts(seed):
    policies, terms = mixture(seed, 30)
    # A stress that is level everywhere is not restarted, so this one moves where nobody is.
    q = TABLE.shocked(0.1).q.copy()
    q[:, 0, 5] /= 2
    valued = policies, TABLE, replace(TABLE, q=q), CURVE, 2020, terms
    anew, once = (stress_run_off(*valued, dates=15, restart=each).scr for each in (True, False))
    assert anew == pytest.approx(once, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_survivor_is_worth_what_a_year_without_deaths_gives(seed):
    policies, terms = mixture(seed, 8)
    wives = np.where(policies.partner_sex == 0, 1, policies.partner_sex)
    men = replace(policies, sex=0 * policies.sex, partner_sex=wives)
    terms, q = replace(terms, elapsed=0.0), TABLE.q.copy()
    q[0, :-1, 0] = 0.0
    surviving = first_year_outcomes(men, TABLE, CURVE, 2020, terms)[1]
    assert surviving == pytest.approx(plain(men, replace(TABLE, q=q), terms), rel=1e-9)


def test_the_run_off_value_at_risk_is_that_of_a_valuation_on_each_scenario():
    settings = {"model": "lee-carter", "start_years": [1990], "bootstraps": 0}
    projection = longevity.project(lee_carter_counts()[0], seed=1, paths=64, horizon=75, **settings)
    policies, terms = mixture(5, 60)
    policies = policies.subset(policies.ages(terms) > 62)
    terms, year = replace(terms, elapsed=89 / 365), int(projection.years[0])
    var = longevity.run_off_var(
        policies, projection, CURVE, scenarios=64, terms=terms, confidence=0.9
    )
    axes = projection.sexes, projection.ages, projection.years
    block = var.scenarios.tilt.on(Block(var.scenarios.projection.seed, 0, 64))
    tables = (LifeTable(*axes, q) for q in np.moveaxis(projection.scenarios(block), 3, 0))
    values = np.array([best_estimate(policies, table, CURVE, year, terms) for table in tables])
    sample = var.capital.sample
    assert var.standard_deviation == pytest.approx(sample.standard_deviation(values), rel=0.005)
    assert var.bel + var.scr == pytest.approx(sample.quantile(values, 0.9).values, rel=1e-4)
