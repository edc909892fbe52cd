from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from longevity.core.errors import InputError
from longevity.models.ag.fit import fit_ag
from longevity.models.ag.time_series import estimate_series
from tests.support.europe import DRIFT, europe

OWN, GROUP, TRUTH = europe()


@pytest.mark.parametrize("constant", [True, False])
def test_the_series_are_at_the_maximum_of_their_likelihood(constant):
    rng = np.random.default_rng(1)
    shocks = rng.normal(size=(4, 4)) @ rng.normal(size=(4, 40))
    common, own = np.cumsum(shocks[:2] - 2, axis=1), np.cumsum(shocks[2:], axis=1)[:, 15:]
    found = estimate_series(common[None], own[None], constant=constant)

    def likelihood(vector):
        theta, a, c = vector[:6].reshape(3, 2, 1)
        root = np.zeros((4, 4))
        root[np.tril_indices(4)] = vector[6:]
        eps, delta = np.diff(common) - theta, own[:, 1:] - a * own[:, :-1] - constant * c
        joint, covariance = np.vstack([eps[:, 15:], delta]), root @ root.T
        early = stats.multivariate_normal.logpdf(eps[:, :15].T, cov=covariance[:2, :2])
        return early.sum() + stats.multivariate_normal.logpdf(joint.T, cov=covariance).sum()

    root = np.linalg.cholesky(found.covariance[0])[np.tril_indices(4)]
    best = np.concatenate([found.theta[0], found.a[0], found.c[0], root])
    assert np.abs(optimize.approx_fprime(best, likelihood, 1e-8)).max() < 0.01
    assert found.c.any() == constant


def test_known_rates_and_drift_come_back():
    fit = fit_ag(OWN.select(years=(1983, 2019)), {"all": GROUP}, (1970, 2019), constant=True)
    assert np.abs(fit.fitted_log_rates - TRUTH[..., 13:]).max() < 0.03
    assert fit.parameters.series.theta == pytest.approx(DRIFT, abs=0.13)


def test_a_reference_that_ends_earlier_goes_on_by_its_mean_step():
    index = fit_ag(OWN, {"all": GROUP}, (1970, 2017), constant=True).parameters.common.index[0]
    steps = np.diff(index)
    assert steps[:, -2:] == pytest.approx(np.repeat(steps[:, :-2].mean(axis=1)[:, None], 2, 1))


def test_no_later_year_of_the_reference_enters_a_fit():
    past = OWN.select(years=(1983, 2005))
    changed = replace(GROUP, deaths=GROUP.deaths * np.where(GROUP.years > 2005, 2, 1))
    fits = [fit_ag(past, {"all": each}, (1970, 2019), constant=True) for each in (GROUP, changed)]
    assert np.array_equal(fits[0].fitted_log_rates, fits[1].fitted_log_rates)


@pytest.mark.parametrize(
    ("references", "years", "message"),
    [
        (None, (1970, 2019), "exactly one reference"),
        ({"a": GROUP, "b": GROUP}, (1970, 2019), "exactly one reference"),
        ({"a": OWN}, (1970, 2019), "no larger"),
        ({"a": GROUP}, (1990, 2019), "begin no later"),
        ({"a": GROUP.select(years=(1970, 2018))}, (1970, 2019), "too short"),
    ],
)
def test_an_unfit_reference_is_refused(references, years, message):
    with pytest.raises(InputError, match=message):
        fit_ag(OWN, references, years, constant=True)
