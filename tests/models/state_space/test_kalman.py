"""The filter against statsmodels, and the yearly summaries against the Poisson likelihood."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from longevity.core.arrays import SEXES
from longevity.models.state_space.filtering import filtered
from longevity.models.state_space.kalman import Update
from longevity.models.state_space.pace import USUAL_PACE, by_spline
from longevity.models.state_space.structure import INDEX, LEVEL, TREND, WAVE, structure
from longevity.models.state_space.structure import VOLATILITIES as ALL_VOLATILITIES
from longevity.models.state_space.surface import KNOTS, fit_surface, splines
from tests.support.pensioners import pensioners

VOLATILITIES = np.array([[0.01, 0.005, 0.001, 0], [0.02, 0.01, 0.004, 1]])
SYSTEM, FIRST = structure(SEXES, by_spline(USUAL_PACE), VOLATILITIES)
COUNTS = pensioners(years=(2000, 2019))


def test_the_filter_agrees_with_statsmodels():
    weights = np.ones(20)
    weights[[7, 19]], weights[12] = 0.0, 0.25
    designs, values = fit_surface(COUNTS, weights, splines(COUNTS.ages)).observations()
    belief, means = filtered(FIRST, SYSTEM, designs, values, weights)
    rows, size = SYSTEM.loading.shape
    for setting in range(2):
        peer = KalmanFilter(rows, size, tolerance=0)
        peer.bind(np.where(weights[:, None] > 0, values, np.nan))
        passing = designs @ SYSTEM.passing[setting] @ designs.swapaxes(1, 2)
        noise = np.eye(rows) + passing / np.maximum(weights, 0.25)[:, None, None]
        peer["design"] = np.moveaxis(designs @ SYSTEM.loading, 0, 2)
        peer["obs_cov"] = np.moveaxis(noise, 0, 2)
        peer["transition"], peer["state_intercept"] = SYSTEM.transition, SYSTEM.drift
        peer["selection"], peer["state_cov"] = np.eye(size), SYSTEM.shocks[setting]
        peer.initialize_known(FIRST.means[setting], FIRST.covariances[setting])
        theirs = peer.filter()
        assert means[:, setting] == pytest.approx(theirs.filtered_state.T, abs=1e-8)
        assert belief.covariances[setting] == pytest.approx(
            theirs.filtered_state_cov[:, :, -1], abs=1e-9
        )
        constant = 18 * rows * np.log(2 * np.pi) / 2
        assert belief.log_weights[setting] - constant == pytest.approx(theirs.llf_obs.sum())


def test_many_settings_filtered_together_are_each_as_a_year_by_year_filter_has_them():
    system, belief = structure(SEXES, by_spline(USUAL_PACE), ALL_VOLATILITIES[::7])
    designs, values = fit_surface(COUNTS, np.ones(20), splines(COUNTS.ages)).observations()
    found, _ = filtered(belief, system, designs[:5], values[:5], np.ones(5))
    alone = structure(SEXES, by_spline(USUAL_PACE), ALL_VOLATILITIES[7 * 41][None])[1]
    assert belief.covariances[41] == pytest.approx(alone.covariances[0], abs=1e-15)
    for year in range(5):
        prior = belief.ahead(system) if year else belief
        belief = Update.of(prior, system, designs[year]).belief(values[year])
    for name in ("means", "covariances", "log_weights"):
        assert getattr(found, name) == pytest.approx(getattr(belief, name), abs=1e-9)


def test_a_years_summary_has_the_shape_of_its_poisson_likelihood():
    surface = fit_surface(COUNTS, np.ones(20), splines(COUNTS.ages))
    (*_, design), (*_, value) = surface.observations()

    def both(shift):
        effects = surface.effects[:, :, -1] + shift
        expected = COUNTS.exposure[:, :, -1] * np.exp(surface.pattern + effects @ surface.basis.T)
        poisson = stats.poisson.logpmf(COUNTS.deaths[:, :, -1], expected).sum()
        return np.array([poisson, -0.5 * np.sum((value - design @ effects.ravel()) ** 2)])

    for shift in np.random.default_rng(0).normal(0, 0.02, (5, 2, 7)):
        exact, summarised = both(shift) - both(0.0)
        assert summarised == pytest.approx(exact, rel=0.02)


def test_only_the_three_learnt_shocks_move_the_index():
    common = np.tile(INDEX / 2, 2)
    for (passing, level, trend, _), shocks, brief in zip(
        VOLATILITIES, SYSTEM.shocks, SYSTEM.passing, strict=True
    ):
        assert common @ brief @ common == pytest.approx(passing**2)
        assert INDEX @ shocks[LEVEL, LEVEL] @ INDEX == pytest.approx(level**2)
        assert shocks[TREND, TREND] == pytest.approx(trend**2)
        assert INDEX @ shocks[WAVE, WAVE] @ INDEX == pytest.approx(0, abs=1e-15)


def test_the_splines_are_scipy_s_with_the_last_two_joined():
    from scipy.interpolate import BSpline

    ages = np.arange(121)
    plain = BSpline.design_matrix(np.minimum(ages, 110.0), KNOTS, 2).toarray()
    joined = np.column_stack([plain[:, :-2], plain[:, -2:].sum(axis=1)])
    assert splines(ages) == pytest.approx(joined, abs=1e-14)
