from dataclasses import replace

import numpy as np
import pytest

from longevity.assessment.backtest import Backtest, backtest, rolling_origins
from longevity.assessment.robustness import robustness
from longevity.projection.dynamics import Dynamics
from longevity.projection.family.models import simulator_of
from longevity.projection.recipe import Recipe
from tests.support import trends

RECIPE = Recipe("plat-reduced", jump_off="fitted")
COUNTS = trends.population(ages=(65, 84))


def run(counts, origins=(2013,), recipe=RECIPE, horizon=10):
    return backtest(
        recipe, recipe.fit(counts), origins, ages=(70, 84), horizon=horizon, paths=128, seed=1
    )


def test_the_true_model_is_unbiased_and_covers_about_as_stated():
    runs = [run(trends.population(seed, ages=(65, 84)), (2018,), horizon=3) for seed in range(25)]
    pooled = Backtest("", tuple(each.forecasts[0] for each in runs), ())
    assert abs(pooled.bias) < 0.01
    assert 0.86 < pooled.total_coverage < 0.99
    assert 0.88 < pooled.cell_coverage < 0.99


def test_a_forecast_knows_nothing_of_later_years_and_a_break_shows():
    calm, broken = run(COUNTS), run(trends.with_excess(COUNTS, range(2014, 2024), 0.7))
    assert broken.forecasts[0].expected == pytest.approx(calm.forecasts[0].expected, rel=1e-6)
    assert 1 + broken.bias == pytest.approx((1 + calm.bias) / 0.7)
    assert broken.total_error == pytest.approx(broken.bias)
    assert broken.cell_error == pytest.approx(broken.bias, rel=0.05)
    assert broken.total_coverage == broken.cell_coverage == 0


def test_the_bias_of_one_sex_is_not_hidden_by_the_others():
    factors = np.where(COUNTS.years > 2013, np.array([0.8, 1.25])[:, None, None], 1.0)
    calm, apart = run(COUNTS), run(replace(COUNTS, deaths=COUNTS.deaths * factors))
    assert 1 + apart.bias_by_sex == pytest.approx((1 + calm.bias_by_sex) / [0.8, 1.25])
    assert apart.bias == pytest.approx(apart.bias_by_sex.mean())


def test_years_with_less_weight_are_neither_origins_nor_tested():
    recipe = replace(RECIPE, year_weights={2020: 0.0, 2021: 0.0, 2022: 0.2, 2023: 0.2})
    assert rolling_origins(recipe, COUNTS, 9) == [1999, 2004, 2009, 2014]
    (forecast,) = run(COUNTS, (2014,), recipe).forecasts
    assert np.isfinite(forecast.total_errors[0]).tolist() == [True] * 5 + [False] * 4


def test_an_origin_that_cannot_be_fitted_is_listed():
    result = run(COUNTS, (1985, 2013))
    assert (result.failed, [each.origin for each in result.forecasts]) == ((1985,), [2013])


def test_processes_fitted_to_recent_years_revert_to_the_same_mean():
    fit = RECIPE.fit(COUNTS)
    whole, recent = (simulator_of(fit, dynamics=Dynamics("plat", n, n)) for n in (None, 15))
    assert recent.period.centre == pytest.approx(whole.period.centre)
    assert recent.cohort.centre == pytest.approx(whole.cohort.centre)
    assert recent.period.sd != pytest.approx(whole.period.sd, rel=0.01)


def test_plats_trials_take_his_windows():
    counts = trends.population(ages=(60, 84), years=(1961, 2005))
    tests = robustness(RECIPE, RECIPE.fit(counts), until=2030, paths=128, seed=1)
    trials = (tests.base, tests.recent_fit, tests.recent_processes, tests.backtest)
    assert [each.fitted for each in trials] == [
        (1961, 2005),
        (1981, 2005),
        (1982, 2005),
        (1961, 1986),
    ]
    assert tests.backtest.years[[0, -1]].tolist() == [1987, 2005]
    lower, median, upper = tests.base.rates[..., -1]
    for trial in trials[1:3]:
        own = trial.rates[1, ..., -1]
        assert np.all((lower < own) & (own < upper) & (own != median))
