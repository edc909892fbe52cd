import numpy as np
import pytest

from longevity.models.another_year import AnotherYear
from longevity.models.lee_carter import fit_lee_carter
from longevity.models.smoothing import Smoothing
from tests.support.plain import lee_carter_counts

COUNTS = lee_carter_counts(exposure=5000)[0]


@pytest.mark.parametrize("method", ["none", "polynomial"])
@pytest.mark.parametrize("ages", [(60, 66), (60, 90)])
@pytest.mark.parametrize("light", [(1.0, 1.0), (0.0, 0.4)])
def test_one_more_year_gives_the_terms_of_a_new_fit(method, ages, light):
    counts, smoothing = COUNTS.select(ages=ages), Smoothing(method, degree=3)
    weights = np.r_[np.ones(len(counts.years) - 2), light]
    fit = fit_lee_carter(counts, smoothing, weights)
    rng, last = np.random.default_rng(0), fit.log_rates[:, :, -1]
    # An ordinary year, one that outweighs all the others, and one that adds nothing.
    versions = np.stack([last + rng.normal(0, 0.05, last.shape), last + rng.random(last.shape) * 5])
    versions = np.concatenate([versions, fit.a[None]])
    exposure = counts.exposure[:, :, -1]
    for observed, *terms in zip(versions, *AnotherYear.of(fit).terms(versions), strict=True):
        longer = counts.with_year(exposure * np.exp(observed), exposure)
        anew = fit_lee_carter(longer, smoothing, np.append(weights, 1.0))
        for found, expected in zip(terms, (anew.a, anew.b, anew.kappa), strict=True):
            assert found == pytest.approx(expected, abs=1e-9)
