from dataclasses import replace

import numpy as np
import pytest

from longevity.chapters.population.pandemic import treatment
from longevity.core.blocks import Block
from longevity.core.errors import InputError
from longevity.models import year_weights
from longevity.models.lee_carter import fit_lee_carter
from longevity.models.smoothing import Smoothing
from longevity.projection.excess import with_fading_excess
from longevity.projection.family.lee_carter_paths import random_walk
from longevity.projection.recipe import Recipe
from longevity.projection.start_years import fit_windows
from tests.support import trends

CALM = trends.population()
YEARS = (2020, 2021, 2022, 2023)
STRUCK = trends.with_excess(CALM, YEARS, 1.15)
RECIPES = {
    "least squares": Recipe(),
    "penalised, fitted": Recipe(smoothing=Smoothing("penalised", penalty=50.0), jump_off="fitted"),
    "least squares, arima": Recipe(dynamics="arima"),
    "poisson": Recipe("poisson-lee-carter"),
    "plat": Recipe("plat"),
    "m7, fitted": Recipe("m7", jump_off="fitted"),
}


def central(recipe, counts, horizon, replicates=0):
    paths = recipe.simulator(recipe.fit(counts), replicates, seed=1)
    return paths.without_process_risk().log_rates(Block(1, 0, 2), horizon)


@pytest.mark.parametrize("name", RECIPES)
def test_last_years_without_weight_equal_a_fit_that_ends_before_them(name):
    recipe = replace(RECIPES[name], year_weights=dict.fromkeys(YEARS, 0.0))
    earlier = CALM.select(years=(1984, 2019))
    assert central(recipe, STRUCK, 10) == pytest.approx(central(recipe, earlier, 14)[:, :, 4:])
    # The years without weight are drawn, as are those after the earlier fit's end.
    ours, theirs = (
        recipe.simulator(recipe.fit(counts)).log_rates(Block(1, 0, 4000), years)[:, :, -1]
        for counts, years in ((STRUCK, 1), (earlier, 5))
    )
    assert ours.std(axis=2) == pytest.approx(theirs.std(axis=2), rel=0.06)


@pytest.mark.parametrize("name", ["least squares", "plat"])
def test_years_without_weight_reach_no_refit(name):
    recipe = replace(RECIPES[name], year_weights={2020: 0.0, 2021: 0.0})
    struck = trends.with_excess(CALM, (2020, 2021), 1.3)
    assert central(recipe, struck, 5, 4) == pytest.approx(central(recipe, CALM, 5, 4))


def test_drift_volatility_and_jump_off_rise_with_the_weight():
    figures = []
    for weight in (0.0, 1e-7, 0.15, 0.5, 1.0):
        recipe = Recipe(year_weights=dict.fromkeys(YEARS, weight))
        paths = recipe.simulator(recipe.fit(STRUCK))
        figures.append([paths.drift[0, 0], paths.scale[0, 0, 0], paths.jump_off[0, 0].mean()])
    assert figures[1] == pytest.approx(figures[0], rel=1e-4)
    assert np.all(np.diff(figures[1:4], axis=0) > 0)
    assert np.all(np.greater(figures[4], figures[2]))


def test_the_drift_is_that_of_generalised_least_squares():
    kappa = np.cumsum(np.random.default_rng(1).standard_normal((1, 12)), axis=1)
    weights = np.array([1, 1, 1, 0.3, 1, 1, 1, 1, 1, 0.5, 0.1, 0.8])
    differences = np.diff(np.eye(12), axis=0)
    precision = np.linalg.inv(np.eye(11) + differences @ np.diag(1 / weights - 1) @ differences.T)
    expected = precision.sum(axis=0) @ np.diff(kappa[0]) / precision.sum()
    assert random_walk(kappa, weights)[0] == pytest.approx([expected])


def test_the_variance_stays_unbiased():
    rng, weights = np.random.default_rng(1), np.array([1, 1, 1, 1, 1e-9, 1e-9, 1, 0.2, 0.5])
    walks = np.cumsum(rng.standard_normal((20000, 1, 9)), axis=2)
    seen = walks + rng.standard_normal(walks.shape) * np.sqrt(1 / weights - 1)
    assert random_walk(seen, weights)[1].mean() == pytest.approx(1.0, abs=0.02)


def test_weighted_least_squares_solves_its_normal_equations():
    weights = year_weights.weights_of(STRUCK.years, {2020: 0.0, 2021: 0.3})
    fit = fit_lee_carter(STRUCK, weights=weights)
    assert fit.residuals @ weights == pytest.approx(0.0, abs=1e-10)
    assert np.einsum("sxt,st->sx", fit.residuals, weights * fit.raw_kappa) == pytest.approx(
        0, abs=1e-9
    )
    assert np.einsum("sxt,sx->st", fit.residuals, fit.raw_b) == pytest.approx(0.0, abs=1e-10)


def test_an_excess_is_measured_and_fades():
    recipe, block = Recipe(year_weights=dict.fromkeys(YEARS, 0.0)), Block(1, 0, 2)
    calm, struck, plain = (
        fit_windows(own, counts, counts.years[:1], seed=1, bootstraps=0)
        for own, counts in ((recipe, CALM), (recipe, STRUCK), (Recipe(), STRUCK))
    )
    low, high = (with_fading_excess(each, 0.25).log_rates(block, 3) for each in (calm, struck))
    assert (high - low)[1, 20, :, 0] == pytest.approx(np.log(1.15) * 0.75 ** np.arange(1, 4))
    assert with_fading_excess(struck, 1.0).log_rates(block, 3) == pytest.approx(
        struck.pooled.log_rates(block, 3)
    )
    assert with_fading_excess(plain, 0.25).excess == pytest.approx(0.0)


@pytest.mark.parametrize(
    ("last", "weights", "warned"),
    [(2023, {}, True), (2020, {1990: 0.5}, True), (2019, {}, False), (2023, {2020: 1.0}, False)],
)
def test_pandemic_years_without_a_treatment_get_a_warning(last, weights, warned):
    recipe, counts = Recipe(year_weights=weights), CALM.select(years=(1984, last))
    found = treatment(recipe, counts, recipe.simulator(recipe.fit(counts)), 65, last + 1)
    assert any("pandemic" in warning for warning in found.warnings) == warned


def test_weights_that_leave_no_trend_are_refused():
    with pytest.raises(InputError, match="Only 2 of the years 2018-2023"):
        Recipe(year_weights=dict.fromkeys(YEARS, 0.5)).fit(CALM.select(years=(2018, 2023)))
