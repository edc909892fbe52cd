from dataclasses import replace

import numpy as np
import pytest

from longevity import Curve, InputError, Portfolio, Terms, standard_formula
from longevity.capital.aiming import Target
from longevity.capital.run_off_model import run_off_capital, run_off_scenarios
from longevity.core.blocks import Block
from longevity.models.lee_carter import fit_lee_carter
from longevity.projection.family.lee_carter_paths import fitted_paths
from longevity.projection.outlook import outlook
from longevity.projection.scenarios import Projection
from longevity.valuation.scenario_values import Liabilities
from tests.support.plain import lee_carter_counts, lookup, values_by_state

PATHS = fitted_paths(fit_lee_carter(lee_carter_counts()[0]))
PROJECTION = Projection(PATHS, seed=1, paths=2000, horizon=72)
CURVE, TERMS = Curve.flat(0.02), Terms()
COUPLE = Portfolio.of("male", 60, 1000, partner_amount=700)


def scenarios(projection):
    """Those of its best estimate."""
    return np.concatenate(list(projection.map(lambda q, block: q, paired=True)), axis=3)


def aimed(projection, portfolio, year, confidence=0.995):
    """Those of today's capital, from `year` on."""
    own = run_off_scenarios(projection, year, 70, Target(portfolio, TERMS, confidence))
    forces = own.map(lambda forces, block: forces, projection.horizon - own.skipped)
    q = -np.expm1(-np.concatenate(list(forces), axis=3))
    q[:, -1] = 1.0
    return q


def test_todays_capital_is_the_quantile_of_year_by_year_values():
    projection = replace(PROJECTION, paths=70)
    size = {"paths": 70, "confidence": 0.9, "dates": 1}
    (capital,) = run_off_capital([COUPLE], projection, CURVE, 2020, TERMS, **size)
    ages = projection.ages
    tables = [projection.best_estimate.q, *np.moveaxis(aimed(projection, COUPLE, 2020, 0.9), 3, 0)]
    best, *values = (
        values_by_state(COUPLE, None, lookup(q, ages), CURVE, TERMS, 0).sum() for q in tables
    )
    order = np.argsort(values)[::-1]
    chances = capital.sample.weights[order] / 70
    high = np.interp(0.1, chances.cumsum() - chances / 2, np.array(values)[order])
    assert capital.scr.value == pytest.approx(high - best, rel=1e-9)


def test_the_best_estimate_is_the_mean_value_and_not_the_value_on_the_mean_of_q():
    projection = replace(PROJECTION, paths=200)
    pensions = [Portfolio.of("male", 60, 1000), Portfolio.of("female", 85, 1000), COUPLE]
    due = Liabilities.of(pensions, projection.best_estimate, CURVE, 2020, TERMS)
    *single, couple = due.values(scenarios(projection)).mean(axis=1) / due.bel[:, 0]
    assert single == pytest.approx([1, 1], abs=1e-10)
    # One table cannot hold the covariance between two lives.
    assert couple == pytest.approx(1, abs=3e-4)
    summary = outlook(projection, ages=[65], years=[2050])
    assert summary.best_estimate.q == pytest.approx(projection.best_estimate.q)
    assert summary.mean_q.q == pytest.approx(scenarios(projection).mean(axis=3))
    assert standard_formula(pensions[0], summary.mean_q, CURVE).bel < due.bel[0, 0] - 1
    thesis = summary.mean_q.life_expectancy("male", age=65, year=2050)
    assert summary.life_expectancy("male", age=65, year=2050).best == pytest.approx(thesis)


@pytest.mark.parametrize("date", [5, 20, 35])
def test_a_future_date_agrees_with_a_new_simulation_from_its_best_estimate(date):
    table = PROJECTION.best_estimate
    (capital,) = run_off_capital([COUPLE], PROJECTION, CURVE, 2020, TERMS, paths=2000)
    # The same draws, but a Lee-Carter model that jumps off at that date and is closed anew.
    central = PATHS.without_process_risk().log_rates(Block(1, 0, 1), date)[None, :, :, -1, 0]
    restarted = PROJECTION.with_simulator(replace(PATHS, jump_off=central))
    liabilities = Liabilities.of([COUPLE], table, CURVE, 2020, TERMS)
    sample = run_off_scenarios(PROJECTION, 2020, 2000, Target(COUPLE, TERMS, future=True))
    sample = replace(sample, projection=sample.projection.with_simulator(restarted.simulator))
    parts = sample.map(lambda forces, block: liabilities.values(-np.expm1(-forces), date)[0], 72)
    best = liabilities.values(restarted.best_estimate.q[..., None], date).item()
    assert capital.run_off.scr[date] == pytest.approx(
        capital.sample.quantile(np.concatenate(list(parts)), 0.995).values - best, rel=0.03
    )


def test_the_years_between_the_data_and_the_valuation_are_drawn():
    projection, pension = replace(PROJECTION, paths=70), Portfolio.of("male", 60, 1000)
    (capital,) = run_off_capital([pension], projection, CURVE, 2023, TERMS, paths=70, dates=1)
    values = np.array(
        [
            standard_formula(
                pension, replace(projection.table(q), years=2023 + np.arange(69)), CURVE
            ).bel
            for q in np.moveaxis(aimed(projection, pension, 2023), 3, 0)
        ]
    )
    assert capital.losses + capital.bel == pytest.approx(values)
    assert abs(capital.mean_loss.value) < 1e-3 * capital.bel


def test_without_risk_no_capital_is_needed_at_any_date():
    certain = replace(PROJECTION.with_simulator(PATHS.without_process_risk()), paths=3)
    (capital,) = run_off_capital([COUPLE], certain, CURVE, 2023, TERMS, paths=3)
    assert capital.run_off.scr == pytest.approx(0, abs=1e-8)
    formula = standard_formula(COUPLE, certain.best_estimate, CURVE, year=2023)
    assert capital.run_off.bel == pytest.approx(formula.run_off.bel)


def test_with_age_the_standard_share_rises_and_the_simulated_one_falls():
    portfolios = [Portfolio.of("male", age, 1000) for age in (60, 70, 80)]
    models = run_off_capital(portfolios, PROJECTION, CURVE, 2020, TERMS, paths=2000, dates=1)
    formulas = [standard_formula(p, PROJECTION.best_estimate, CURVE) for p in portfolios]
    assert np.all(np.diff([formula.scr / formula.bel for formula in formulas]) > 0)
    assert np.all(np.diff([model.scr.value / model.run_off.bel[0] for model in models]) < 0)


def test_a_projection_that_ends_before_the_portfolio_is_refused():
    with pytest.raises(InputError, match="longer horizon"):
        run_off_capital([COUPLE], replace(PROJECTION, horizon=30), CURVE, 2020, TERMS, paths=10)
