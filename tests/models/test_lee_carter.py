from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from longevity import InputError
from longevity.models import smoothing
from longevity.models.lee_carter import fit_lee_carter, refit_terms, refit_with_year
from longevity.models.smoothing import Smoothing
from longevity.series.normality import normality
from tests.support.plain import lee_carter_counts

COUNTS, A, B, KAPPA = lee_carter_counts()
NOISY = lee_carter_counts(exposure=5000)[0]


def centred(fit, sex=0):
    return fit.log_rates[sex] - fit.a[sex][:, None]


@pytest.mark.parametrize("method", ["none", "polynomial", "penalised"])
def test_known_parameters_come_back(method):
    fit = fit_lee_carter(COUNTS, Smoothing(method))
    assert fit.a == pytest.approx(A, abs=0.004)
    assert fit.b == pytest.approx(B, abs=0.0005)
    assert fit.kappa == pytest.approx(KAPPA, abs=0.15)
    assert fit.b.sum(axis=1) == pytest.approx([1, 1])
    assert fit.kappa.sum(axis=1) == pytest.approx([0, 0], abs=1e-9)


def test_the_polynomial_is_numpys():
    fit = fit_lee_carter(NOISY)
    expected = np.polynomial.Polynomial.fit(NOISY.ages, fit.raw_b[0], 5)(NOISY.ages)
    assert fit.b[0] == pytest.approx(expected)


def test_the_penalised_fit_is_the_minimum_that_a_general_optimiser_finds():
    penalty = 20_000.0
    fit = fit_lee_carter(NOISY.select(ages=(60, 71)), Smoothing("penalised", penalty=penalty))

    def errors(free):
        b = np.append(free, 1 - free.sum())
        kappa = b @ centred(fit) / (b @ b)
        misfit = centred(fit) - np.outer(b, kappa)
        return np.append(misfit, np.sqrt(penalty) * np.diff(b, 2))

    best = optimize.least_squares(errors, fit.raw_b[0, :-1], xtol=1e-14, ftol=1e-14)
    assert fit.b[0, :-1] == pytest.approx(best.x, abs=1e-7)


def test_cross_validation_brings_b_closer_to_the_truth():
    fit = fit_lee_carter(NOISY, Smoothing("penalised"))
    assert np.abs(fit.b - B).mean() < 0.6 * np.abs(fit.raw_b - B).mean()


def test_the_cross_validation_error_is_that_of_leaving_each_cell_out():
    fit = fit_lee_carter(NOISY.select(ages=(60, 66), years=(1980, 1989)))
    surface, penalty = centred(fit), 50.0
    kappa = smoothing.penalised(surface, fit.raw_kappa[0], penalty)[1]
    design = np.hstack([np.kron(np.eye(7), np.ones((10, 1))), np.kron(np.eye(7), kappa[:, None])])
    rough = np.hstack([np.zeros((5, 7)), np.sqrt(penalty) * np.diff(np.eye(7), 2, axis=0)])
    errors = []
    for cell in range(70):
        rows = np.vstack([np.delete(design, cell, axis=0), rough])
        terms = np.linalg.lstsq(rows, np.append(np.delete(surface, cell), np.zeros(5)))[0]
        errors.append(surface.flat[cell] - design[cell] @ terms)
    ours = smoothing.cross_validation_error(surface, fit.raw_kappa[0], penalty)
    assert ours == pytest.approx(np.mean(np.square(errors)), rel=0.01)


@pytest.mark.parametrize("signal", [1.0, 0.0])
def test_power_iteration_equals_the_singular_value_decomposition(signal):
    fit = fit_lee_carter(NOISY)
    surfaces = signal * centred(fit) + np.random.default_rng(0).normal(0, 0.1, (5, 49, 40))
    b, kappa = refit_terms(surfaces, fit.raw_kappa[0])
    left, values, right = np.linalg.svd(surfaces)
    expected = values[:, :1, None] * left[:, :, :1] * right[:, :1]
    assert b[:, :, None] * kappa[:, None] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("method", ["polynomial", "penalised", "none"])
@pytest.mark.parametrize("weights", [np.ones(40), np.r_[np.ones(36), 0.5, 0.0, 1.0, 0.3]])
def test_a_refit_with_one_more_year_equals_the_fit_to_all_years(method, weights):
    how = smoothing.Smoothing(method, penalty=1e4 if method == "penalised" else None)
    exposure = NOISY.exposure[..., -1]
    deaths = np.random.default_rng(3).poisson(NOISY.deaths[..., -1] + 5, (3, *exposure.shape)) + 1.0
    fit = fit_lee_carter(NOISY, how, weights)
    refits = refit_with_year(fit, 0, np.log(deaths / exposure)[:, 0])
    for n, new in enumerate(deaths):
        plain = fit_lee_carter(NOISY.with_year(new, exposure), how, np.append(weights, 1.0))
        for ours, theirs in zip(refits, (plain.a, plain.b, plain.kappa), strict=True):
            assert ours[n] == pytest.approx(theirs[0], abs=1e-8)


@pytest.mark.parametrize("size", [0.0, 1e-6, 0.1, 30.0])
def test_one_more_year_of_any_size_on_rates_without_a_trend(size):
    rng = np.random.default_rng(5)
    counts = replace(NOISY, deaths=50 * np.exp(rng.normal(0, 0.1, NOISY.deaths.shape)))
    fit = fit_lee_carter(counts, smoothing.Smoothing("none"))
    observed = fit.a[0] + size * rng.standard_normal((4, len(counts.ages)))
    _, b, kappa = refit_with_year(fit, 0, observed)
    for n, new in enumerate(observed):
        surface = np.column_stack([fit.log_rates[0], new])
        left, values, right = np.linalg.svd(surface - surface.mean(axis=1, keepdims=True))
        plain = values[0] * np.outer(left[:, 0], right[0])
        assert np.outer(b[n], kappa[n]) == pytest.approx(plain, abs=1e-9)


def test_a_cell_without_deaths_counts_half_a_death():
    deaths = NOISY.deaths.copy()
    deaths[0, 0, -1] = 0
    assert fit_lee_carter(replace(NOISY, deaths=deaths)).log_rates[0, 0, -1] == np.log(0.5 / 5000)


@pytest.mark.parametrize(
    ("cells", "value", "cause"),
    [((1, 2, 3), np.nan, "female aged 52 in 1983"), ((0, 5), 0.0, "male aged 55")],
)
def test_cells_that_cannot_be_fitted_are_named(cells, value, cause):
    deaths = NOISY.deaths.copy()
    deaths[cells] = value
    with pytest.raises(InputError, match=cause):
        fit_lee_carter(replace(NOISY, deaths=deaths))


def test_the_normality_test_is_scipys():
    sample = np.random.default_rng(0).standard_t(15, 500)
    test = normality(sample)
    assert (test.statistic, test.p_value) == pytest.approx(tuple(stats.jarque_bera(sample)))
