import numpy as np
import pytest
from scipy import stats

from longevity.experience.groups import synthetic
from longevity.experience.groups.factors import (
    Trends,
    averaging,
    fit_class_process,
    window_factors,
)
from longevity.experience.groups.fitting import Design, fit_groups
from tests.support.experience import AGES, YEARS, counts, population

LEFT = (100 - AGES[:, None]) / 70


def classes(factors, size=1e4, rng=None):
    """Counts by class, from each class's factor: one number, or one for each year."""
    rates = population().rates
    return {name: counts(rates * np.exp(LEFT * f), size, rng) for name, f in factors.items()}


def fit(data, bootstraps=0, **design):
    return fit_groups(data, population(), Design(**design), bootstraps=bootstraps, seed=1)


@pytest.fixture(scope="module")
def planted():
    return fit(synthetic.synthetic_panel(population(), 200_000, 7), 100).sexes["male"]


def test_planted_class_effects_are_recovered(planted):
    errors = planted.effects[1:].std(axis=0)[1:]
    deaths = planted.counts.deaths.sum(axis=(1, 2))
    assert errors == pytest.approx(np.sqrt(1 / deaths[0] + 1 / deaths[1:]), rel=0.2)
    assert np.all(np.abs(planted.effects[0] - synthetic.EFFECTS)[1:] < 3 * errors)
    assert planted.people == 200_000


def test_replicates_are_no_more_volatile_than_the_estimate(planted):
    variance = planted.process.innovations.deviation**2
    assert variance[1:].mean(axis=0) == pytest.approx(variance[0])


def test_planted_factors_are_recovered_from_counts_for_each_sex():
    groups = fit(classes({"a": 0.4, "b": -0.6}), ages=(30, 70), age_slope="by-class")
    for each in groups.sexes.values():
        assert each.process.mean[0, :2] == pytest.approx([0.4, -0.6], abs=0.003)
        assert -0.6 < each.process.mean[0, 2] < 0.4
    assert list(groups.sexes) == ["male", "female"]


def test_a_window_adds_deaths_up_before_it_takes_the_ratio():
    fitted = np.array([[[1.0, 7.0, 1.0], [3.0, 3.0, 3.0]]])
    expected = np.array([[[1.0, 3.0, 1.0], [3.0, 3.0, 3.0]]])
    # Ratios of 2 and 1, with weights 4 and 6 and selection of 1 and a half.
    factor = 4 * np.log(2) / (4 + 6 / 4)
    assert window_factors(fitted, expected, np.array([1.0, 0.5]), 2)[0] == pytest.approx(
        [factor] * 2
    )


@pytest.mark.parametrize("window", [1, 4])
def test_the_covariance_is_that_of_single_years_whatever_the_window(window):
    rng, truth = np.random.default_rng(2), [[0.01, 0.05], [0.05, 1.0]]
    estimates = []
    for _ in range(600):
        factor, steps = rng.multivariate_normal([-0.3, 0.0], truth, 15).T
        windowed = (factor @ averaging(15, window))[None, None]
        innovations = fit_class_process(windowed, steps, (30, 100)).innovations
        estimates.append([innovations.deviation[0, 0] ** 2, innovations.correlation[0, 0]])
    variance, correlation = np.mean(estimates, axis=0)
    assert variance == pytest.approx(0.01, rel=0.1)
    assert correlation == pytest.approx(0.5, abs=0.08)


def test_trends_agree_with_scipy():
    series = np.random.default_rng(3).standard_normal((2, 15)) + 0.1 * np.arange(15)
    ours, peer = Trends.of(series), stats.linregress(np.arange(15), series[1])
    assert (ours.slope[1], ours.error[1], ours.p[1]) == pytest.approx(
        (peer.slope, peer.stderr, peer.pvalue)
    )


def test_a_planted_trend_is_found_and_a_common_one_seldom_rejected():
    def test(drift, seed):
        factors = {"a": 0.2, "b": -0.3 + drift * (YEARS - 2013)}
        data = classes(factors, 2000, np.random.default_rng(seed))
        return [each.differences for each in fit(data, years=(2006, 2020)).sexes.values()]

    assert all(each.any_p < 0.01 and each.slope[1] < 0 for each in test(-0.03, 0))
    assert np.mean([each.any_p < 0.05 for seed in range(30) for each in test(0.0, seed)]) < 0.12


def test_a_changing_mix_of_classes_is_no_difference_in_trend():
    growing = 1e4 * 1.2 ** (YEARS - YEARS[-1])
    data = classes({"a": 0.2}) | classes({"b": -0.6}, growing)
    men = fit(data, years=(2006, 2020)).sexes["male"]
    assert men.trends.slope[-1] < -0.01
    assert men.differences.slope == pytest.approx([0, 0], abs=5e-4)


def test_a_short_period_cuts_the_window():
    assert fit(classes({"a": 0.1, "b": 0.0}), years=(2016, 2020)).sexes["male"].window == 2


@pytest.mark.parametrize(
    ("data", "design", "cause"),
    [
        (classes({"a": 0.0}), {}, "2 to 20 classes"),
        (classes({"a": 0.0, "b": 0.0}), {"years": (2018, 2020)}, "needs 4 years"),
        (classes({"a": 0.0, "b": 0.0}), {"ages": (20, 70)}, "20-70 are asked for"),
        (classes({"a": 0.0, "b": 0.0}), {"ages": (40, 90), "closing_age": 90}, "closing age 90"),
        (classes({"a": 0.0, "b": 0.0}, 0.01), {}, "Class a has 0 deaths"),
        (classes({"a": 0.0, "b": 0.0}, 1e3 * (YEARS != 1990)), {}, "nobody in 1990"),
    ],
)
def test_data_that_cannot_be_fitted_gives_the_reason(data, design, cause):
    groups = fit(data, **design)
    assert not groups.sexes
    assert cause in groups.not_fitted["female"]
