from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import InputError
from longevity.assessment.comparison import is_nested, likelihood_ratio, rank, residuals_by_cohort
from longevity.models.maximum_likelihood import fit_model
from tests.support.surfaces import AGES, YEARS, synthetic

NESTED = {
    "poisson-lee-carter": {"renshaw-haberman-simple", "renshaw-haberman"},
    "renshaw-haberman-simple": {"renshaw-haberman"},
    "renshaw-haberman": set(),
    "apc": {"renshaw-haberman-simple", "renshaw-haberman", "plat-reduced", "plat"},
    "plat-reduced": {"plat"},
    "plat-to-1945": {"plat"},
    "plat": set(),
    "cbd": {"m6", "m7", "m8"},
    "m6": {"m7"},
    "m7": set(),
    "m8": set(),
}


def test_nesting_is_found_from_the_models_themselves():
    counts = synthetic("renshaw-haberman", lives=1e6)
    fits = {name: fit_model(name, counts) for name in NESTED}
    found = {a: {b for b in fits if is_nested(fits[a], fits[b])} for a in fits}
    assert found == NESTED
    with pytest.raises(InputError, match="not a special case"):
        likelihood_ratio(fits["poisson-lee-carter"], fits["plat"])


def test_the_likelihood_ratio_is_chi_squared_when_the_nested_model_holds():
    tests = []
    for seed in range(40):
        counts = synthetic("apc", seed)
        nested, general = fit_model("apc", counts), fit_model("plat-reduced", counts)
        tests.append(likelihood_ratio(nested, general))
    assert tests[-1].statistic == pytest.approx(
        2 * (general.statistics.loglik - nested.statistics.loglik)
    )
    assert tests[0].degrees_of_freedom == len(YEARS) - 2
    assert np.mean([test.statistic for test in tests]) == pytest.approx(len(YEARS) - 2, abs=2.5)
    assert np.mean([test.p_value for test in tests]) == pytest.approx(0.5, abs=0.14)


@pytest.mark.parametrize("true", ["poisson-lee-carter", "apc", "plat"])
def test_bic_picks_the_model_that_made_the_data(true):
    counts = synthetic(true, lives=2e6)
    names = ("lee-carter", "poisson-lee-carter", "apc", "plat-reduced", "plat")
    assert rank([longevity.fit(name, counts) for name in names])[0].model.name == true


def test_fits_on_different_cells_are_never_compared():
    counts = synthetic()
    earlier = fit_model("plat", counts.select(years=(2000, 2014)))
    for other in (
        fit_model("apc", counts),
        fit_model("apc", counts.select(years=(2001, 2015))),
        fit_model("apc", earlier.counts, clip_cohorts=1),
        fit_model("apc", earlier.counts, weights=0.5),
        fit_model("apc", replace(earlier.counts, sexes=("female",))),
        fit_model("apc", replace(earlier.counts, deaths=earlier.counts.deaths + 1)),
    ):
        with pytest.raises(InputError, match="different cells"):
            rank([earlier, other])
        with pytest.raises(InputError, match="different cells"):
            likelihood_ratio(other, earlier)
    assert len(rank([earlier, fit_model("apc", counts, weights=YEARS < 2015)])) == 2


def test_residuals_show_a_cohort_that_the_model_lacks():
    counts = synthetic("poisson-lee-carter")
    counts.deaths[0, YEARS - AGES[:, None] == 1941] *= 1.3
    fit = fit_model("poisson-lee-carter", counts, clip_cohorts=1)
    assert np.nansum(fit.deviance_residuals**2) == pytest.approx(fit.statistics.deviance)
    sheared = residuals_by_cohort(fit)[0]
    assert fit.cohorts[np.argmax(np.nansum(sheared, axis=0))] == 1941
    assert np.isfinite(sheared[:, :3]).sum(axis=0).tolist() == [0, 2, 3]
    assert sheared[5, 1941 - 1927] == fit.residuals[0, 5, 6]
