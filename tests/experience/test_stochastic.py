import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, signal

from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.experience.comparison import compare
from longevity.experience.factor_process import MOST_PERSISTENCE, fit_process
from longevity.experience.factors import fit_factors
from longevity.experience.population_index import Index
from longevity.experience.stochastic import yearly_factor
from longevity.series.seemingly_unrelated import seemingly_unrelated
from tests.support.experience import AGES, YEARS, experience, population, scaled

INDEX = Index.of(population(), {"male": (30, 98)}, (1981, 2020))


def fit(own, period=(1981, 2020), form="stochastic", **options):
    fixed = {
        "basis": "lives",
        "threshold": 0,
        "sub_periods": [],
        "degrees": {"male": 1, "female": 1},
    }
    return fit_factors(own, population(), form=form, period=period, **fixed, **options)


def series(years, persistence, correlation, seed=0):
    """A factor about -0.3 with innovations of 0.05, and the index's steps."""
    step, own = np.random.default_rng(seed).standard_normal((2, years))
    innovations = 0.05 * (correlation * step + np.sqrt(1 - correlation**2) * own)
    beta = -0.3 + signal.lfilter([1.0], [1.0, -persistence], innovations)
    return {"male": beta}, np.arange(years), -0.02 + 0.03 * step, INDEX


def test_the_factor_of_each_year_and_the_closing_age_come_back():
    beta = np.random.default_rng(4).normal([[-0.4], [-0.2]], 0.05, (2, len(YEARS)))
    factors = fit(experience(scaled(1 + beta[:, None] * (110 - AGES[:, None]) / 80)))
    assert factors.process.history == pytest.approx(beta)
    assert factors.relations["female"].ages == (30, 110)
    assert factors.relations["female"].coefficients == pytest.approx([beta[1, 1:].mean()])


def test_a_year_agrees_with_weighted_least_squares_and_keeps_ages_without_deaths():
    own = experience(0.7 * population().rates, size=300, rng=np.random.default_rng(5))
    data = compare(own, population(), "male", (2020, 2020), "lives")
    assert (data.deaths == 0).any()
    peer = sm.WLS(data.factors - 1, (100 - data.ages) / 70, data.expected).fit()
    assert yearly_factor(data, (30, 100)) == pytest.approx(peer.params[0])


def test_seemingly_unrelated_regression_is_generalised_least_squares_on_the_residuals():
    rng = np.random.default_rng(6)
    designs = [sm.add_constant(rng.standard_normal(30)) for _ in range(2)]
    errors = rng.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 30).T
    responses = [x @ [1.0, 2.0] + e for x, e in zip(designs, errors, strict=True)]
    residuals = np.array(
        [sm.OLS(y, x).fit().resid for y, x in zip(responses, designs, strict=True)]
    )
    sigma = np.kron(residuals @ residuals.T / 28, np.eye(30))
    peer = sm.GLS(np.concatenate(responses), linalg.block_diag(*designs), sigma).fit()
    thetas, covariances, _ = seemingly_unrelated(responses, designs)
    assert np.concatenate(thetas) == pytest.approx(peer.params)
    assert covariances[1] == pytest.approx(peer.normalized_cov_params[2:, 2:])


def test_a_long_series_gives_back_its_process():
    process = fit_process(*series(600, 0.6, 0.5))
    assert process.persistence[0] == pytest.approx(0.6, abs=0.09)
    assert process.mean_error[0] == pytest.approx(0.05 / 0.4 / np.sqrt(600), rel=0.25)
    assert process.mean[0] == pytest.approx(-0.3, abs=3 * process.mean_error[0])
    assert process.innovations.deviation[0] == pytest.approx(0.05, rel=0.09)
    assert process.innovations.correlation[0] == pytest.approx(0.5, abs=0.09)


def test_persistence_is_kept_only_where_significant_or_asked_for():
    history, *rest = series(30, 0.0, 0.0)
    process, beta = fit_process(history, *rest), history["male"]
    peer = sm.OLS(beta[1:], sm.add_constant(beta[:-1])).fit()
    assert process.memory_p[0] == pytest.approx(peer.pvalues[1])
    assert (process.persistence[0], process.mean[0]) == pytest.approx((0.0, beta.mean()))
    assert fit_process(history, *rest, "ar1").persistence[0] != 0
    assert fit_process(*series(200, 0.7, 0.0), "white-noise").persistence[0] == 0


def test_a_trending_factor_is_held_stationary():
    history, years, steps, index = series(20, 0.0, 0.0)
    trending = {"male": 0.02 * history["male"] - 0.01 * years}
    assert fit_process(trending, years, steps, index).persistence[0] == MOST_PERSISTENCE


def test_a_short_experience_has_no_process():
    own = experience(0.8 * population().rates)
    with pytest.raises(InputError, match="need 6 years"):
        fit(own, (2016, 2020))
    other = fit(own, (2016, 2020), "log-linear")
    assert (other.stochastic, other.not_fitted) == (None, ())


def test_a_year_without_experience_is_named_and_spares_the_other_relations():
    own = experience(0.8 * population().rates, size=1e4 * (YEARS != 2015))
    with pytest.raises(InputError, match="in 2015"):
        fit(own, (2011, 2020))
    other = fit(own, (2011, 2020), "log-linear")
    assert "stochastic" not in other.sexes["male"].forms
    assert "in 2015" in other.not_fitted[0]


def test_the_index_steps_over_the_cells_that_both_years_have():
    deaths = np.array([[[10.0, 20.0, 20.0], [30.0, 30.0, 0.0]]])
    counts = MortalityCounts(("male",), AGES[:2], YEARS[:3], deaths, np.full(deaths.shape, 1e3))
    steps = Index.of(counts, {"male": (30, 31)}, (1981, 1981)).observed_steps(counts, YEARS[:3])
    assert steps == pytest.approx([np.nan, 0.25 * np.log(2), 0.0], nan_ok=True)
