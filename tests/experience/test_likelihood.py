"""Factors by Poisson likelihood, their intervals by amounts, and their credibility."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import longevity
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.experience.comparison import compare
from longevity.experience.relations import fit_relation
from longevity.study.formats import for_format
from longevity.study.settings.experience import ExperienceSettings
from tests.support.experience import AGES, YEARS, counts, experience, population, scaled
from tests.support.needs import reference_file

PERIOD = (2011, 2020)


def fitted(own, **settings):
    chosen = for_format(ExperienceSettings, 2, {"years": PERIOD} | settings)
    return chosen.on_population(own, population(), AGES, 2021)


def men(own, basis="lives"):
    return compare(own, population(), "male", PERIOD, basis)


def with_pensions(rng, size, rates):
    """Four in five members have a pension of 1 and the others of 11, so v² is 16 / 9."""
    small, large = (counts(rates, share * size, rng) for share in (0.8, 0.2))

    def weighted(pension):
        deaths = small.deaths + pension * large.deaths
        return replace(small, deaths=deaths, exposure=small.exposure + pension * large.exposure)

    return Experience(weighted(1), weighted(11), squares=weighted(121))


def test_a_small_funds_estimates_and_errors_are_those_of_statsmodels():
    data = men(experience(0.8 * population().rates, 20, np.random.default_rng(1)))
    assert (data.deaths == 0).any()
    design = sm.add_constant(np.log(data.population_rates))
    peer = sm.GLM(data.deaths, design, sm.families.Poisson(), exposure=data.exposure).fit(tol=1e-12)
    relation = fit_relation("log-linear", data, weights="poisson").relation
    assert relation.coefficients == pytest.approx(peer.params, abs=1e-7)
    scatter = np.sum((data.deaths - peer.mu) ** 2) / peer.mu.sum() * len(design) / peer.df_resid
    assert relation.covariance == pytest.approx(max(scatter, 1) * peer.cov_params(), rel=1e-5)


@pytest.mark.parametrize("form", ["log-linear", "age-effect"])
def test_the_fit_expects_as_much_as_fell_away(form):
    data = men(with_pensions(np.random.default_rng(2), 300, population().rates), "amounts")
    fit = fit_relation(form, data, weights="poisson")
    assert fit.rates(data) @ data.exposure == pytest.approx(data.deaths.sum(), rel=1e-8)


def test_polynomial_factors_come_back():
    own = experience(scaled((0.4 + 0.005 * AGES)[:, None]))
    data = compare(own, population(), "male", (2020, 2020), "lives")
    fit = fit_relation("polynomial", data, weights="poisson")
    assert fit.relation.coefficients == pytest.approx([0.4, 0.005], rel=1e-6)
    assert fit.r_squared == pytest.approx(1.0)


@pytest.mark.parametrize("records", [True, False])
def test_by_amounts_the_stated_errors_are_the_true_ones(records):
    rng, found = np.random.default_rng(3), []
    for _ in range(300):
        own = with_pensions(rng, 30, 0.8 * population().rates)
        data = men(own if records else replace(own, squares=None), "amounts")
        ratio, lower, upper = data.actual_to_expected()
        slope = fit_relation("log-linear", data, weights="poisson").relation
        stated = (upper - lower) / 3.92, slope.covariance[1, 1] ** 0.5
        found.append([ratio, slope.coefficients[1], *stated, data.variation])
    mean, spread = np.mean(found, axis=0), np.std(found, axis=0)
    assert mean[:2] == pytest.approx([0.8, 1.0], abs=0.012)
    assert mean[2:4] == pytest.approx(spread[:2], rel=0.12)
    assert mean[4] == pytest.approx(4 / 3, rel=0.03)


def test_the_credibility_weight_by_hand():
    rates = np.full(population().rates.shape, 0.01)
    national = replace(population(), deaths=rates * population().exposure)
    lives = counts(rates, 50)
    amounts, squares = counts(rates, 50 * 3), counts(rates, 50 * 18)
    data = compare(Experience(lives, amounts, squares=squares), national, "male", PERIOD, "amounts")
    assert data.variation == pytest.approx(1.0)
    assert data.credibility(1082) == pytest.approx((345 / 1082 / (1 + np.exp(-0.01))) ** 0.5)


@pytest.mark.parametrize("relation", ["log-linear", "age-effect"])
def test_credibility_takes_the_factors_part_of_the_way(relation):
    own = experience(0.5 * population().rates, 20)
    factors = fitted(own, relation=relation, credibility=True)
    weight = factors.credibility["male"]
    assert 0.3 < weight < 0.7
    moved = factors.relations["male"].apply(np.array([-3.0]), np.array([80]))
    assert moved == pytest.approx(-3.0 + weight * np.log(0.5))
    whole = fitted(own, relation=relation).relations["male"]
    assert np.array_equal(factors.relations["male"].covariance, whole.covariance)


def test_a_sex_with_a_handful_of_deaths_gets_no_factors():
    sizes = np.array([20, 0.1])[:, None, None]
    factors = fitted(experience(population().rates, sizes))
    assert (list(factors.relations), list(factors.too_few)) == (["male"], ["female"])
    with pytest.raises(InputError, match="need 10 deaths"):
        fitted(experience(population().rates, 0.1))


def test_deaths_at_one_end_alone_have_no_maximum():
    deaths = np.zeros((1, len(AGES), len(YEARS)))
    deaths[0, -1] = 2
    own = MortalityCounts(("male",), AGES, YEARS, deaths, np.full(deaths.shape, 5.0))
    with pytest.raises(InputError, match="too uneven"):
        fitted(Experience(own))


def test_format_2_fits_by_likelihood_and_carries_the_uncertainty():
    old, new = (for_format(ExperienceSettings, format, {}) for format in (1, 2))
    assert (old.weights, old.uncertainty, old.threshold("lives")) == ("equal", False, 10)
    assert (new.weights, new.uncertainty, new.threshold("lives")) == ("poisson", True, 0)


def test_on_british_pensioners_the_early_retirements_do_not_tilt_the_line():
    national = longevity.read_population(
        deaths=reference_file("hmd/GBRTENW.Deaths_1x1.txt"),
        exposures=reference_file("hmd/GBRTENW.Exposures_1x1.txt"),
    )
    path = reference_file("experience/cmi_male_pensioners_1983_2003.csv")
    own = longevity.read_experience(
        longevity.Source(path, columns={"deaths": "deaths_derived"}, sex="male")
    )
    data = compare(own, national.select(ages=(50, 98)), "male", (1983, 2003), "lives")
    design = sm.add_constant(np.log(data.population_rates))
    peer = sm.GLM(data.deaths, design, sm.families.Poisson(), exposure=data.exposure).fit()
    fit = fit_relation("log-linear", data, weights="poisson")
    assert fit.relation.coefficients == pytest.approx(peer.params, abs=1e-6)
    assert fit.relation.coefficients[1] == pytest.approx(1.0, abs=0.03)
    assert fit_relation("log-linear", data.credible(10)).relation.coefficients[1] < 0.9
