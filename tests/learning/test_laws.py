from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.experience.factors import fit_factors
from longevity.learning.beta_binomial import BetaLaw
from longevity.learning.history import against_population, against_table
from longevity.learning.poisson_gamma import GammaLaw, learn, poisson_prediction

PRIOR = GammaLaw(75, 100)
AGES, YEARS = np.arange(60, 90), np.arange(2000, 2006)
RATES = 0.01 * np.exp(0.1 * (AGES[:, None] - 60) - 0.02 * (YEARS - 2000))[None]


def summary(law):
    return pytest.approx((law.mean(), law.std(), *law.ppf([0.025, 0.975])))


def figures(prediction):
    return prediction.mean, prediction.deviation, prediction.lower, prediction.upper


@given(st.floats(0.5, 1e5), st.floats(0.3, 1.5), st.floats(0.01, 1e5))
def test_predictions_are_negative_binomial(alpha, mean, expected):
    law = GammaLaw(alpha, alpha / mean)
    theta = law.beta / expected
    assert figures(law.predict(expected)) == summary(stats.nbinom(alpha, theta / (theta + 1)))


@pytest.mark.parametrize("mean", [0.01, 3.0, 2500.0])
def test_a_known_factor_leaves_poisson_deaths(mean):
    assert figures(poisson_prediction(mean)) == summary(stats.poisson(mean))


@pytest.mark.parametrize("lives", [1, 40, 20_000])
def test_one_cohort_is_beta_binomial_with_the_gamma_law_s_moments(lives):
    law = BetaLaw.like(PRIOR, 0.05)
    rate = stats.beta(law.a, law.b)
    assert (rate.mean(), rate.std() / rate.mean()) == pytest.approx((0.0375, 75**-0.5))
    assert figures(law.predict(lives)) == summary(stats.betabinom(lives, law.a, law.b))


def test_updating_is_bayes_rule():
    deaths, expected = [12, 30, 0], [20.0, 25.5, 1.5]
    z = np.linspace(0.2, 2, 4001)
    density = stats.gamma(75, scale=0.01).pdf(z)
    for seen, foreseen in zip(deaths, expected, strict=True):
        density *= stats.poisson(z * foreseen).pmf(seen)
    law = learn(PRIOR, deaths, expected)[-1]
    assert law == GammaLaw(117, 147)
    assert law.mean == pytest.approx(np.average(z, weights=density))
    spread = np.sqrt(np.average((z - law.mean) ** 2, weights=density))
    assert law.variation == pytest.approx(spread / law.mean)


def test_updating_a_beta_law_is_bayes_rule():
    q = np.linspace(0, 1, 20_001)
    density = stats.beta(3, 20).pdf(q) * stats.binom(50, q).pmf(4)
    assert BetaLaw(3, 20).updated(4, 50).mean == pytest.approx(np.average(q, weights=density))


@pytest.mark.parametrize(
    "wrong",
    [
        lambda: GammaLaw(0, 1),
        lambda: GammaLaw.around_shock(1.0, 100),
        lambda: PRIOR.updated(-1, 5),
        lambda: BetaLaw.like(GammaLaw(1, 1), 0.9),
        lambda: BetaLaw(1, 1).updated(3, 2),
    ],
)
def test_impossible_laws_are_refused(wrong):
    with pytest.raises(InputError):
        wrong()


def counts(factor, amount=1.0):
    exposure = np.full(RATES.shape, 1000.0) * amount
    return MortalityCounts(("male",), AGES, YEARS, factor * RATES * exposure, exposure)


def table(first=0):
    return LifeTable(("male",), AGES, YEARS[first:], -np.expm1(-RATES[:, :, first:]))


def test_history_keeps_the_years_and_ages_that_the_table_covers():
    past = against_table(Experience(counts(0.9)), table(first=2), before=2005)
    assert past.years.tolist() == [2002, 2003, 2004]
    assert past.expected == pytest.approx(1000 * RATES[0, :-1, 2:5].sum(axis=0))
    assert past.deaths == pytest.approx(0.9 * past.expected)
    assert against_table(Experience(counts(0.9)), table(first=5), before=2005) is None


def test_amounts_count_as_deaths_whatever_their_unit_and_as_fewer_when_unequal():
    def expected(amount):
        experience = Experience(counts(1.0), counts(1.0, amount))
        return against_table(experience, table(), before=2010, basis="amounts").expected

    assert expected(5000.0) == pytest.approx(expected(1.0))
    assert expected(np.linspace(1, 9, 30)[:, None]).sum() < 0.95 * expected(1.0).sum()
    with pytest.raises(InputError, match="no amounts"):
        against_table(Experience(counts(1.0)), table(), before=2010, basis="amounts")


@pytest.mark.parametrize("records", [True, False])
def test_unequal_pensions_within_an_age_count_as_fewer_deaths(records):
    # Half have a pension of 1 and half of 9: the mean is 5 and the mean square 41.
    lives, by_amounts = counts(1.0), counts(1.0, 5.0)
    low, high = np.random.default_rng(1).poisson(lives.deaths / 2, (2, *RATES.shape)).astype(float)
    experience = Experience(
        replace(lives, deaths=low + high),
        replace(by_amounts, deaths=low + 9 * high),
        squares=counts(1.0, 41.0) if records else None,
    )
    plain, past = (
        against_table(experience, table(), before=2010, basis=basis)
        for basis in ("lives", "amounts")
    )
    assert past.expected == pytest.approx(plain.expected * 25 / 41, rel=1e-9 if records else 0.1)


def test_history_under_a_relation_that_holds_exactly_is_as_expected():
    experience, national = Experience(counts(0.8)), counts(1.0)
    rules = {"threshold": 1, "period": (2001, 2004), "sub_periods": (), "degrees": {"male": 1}}
    factors = fit_factors(experience, national, form="log-linear", basis="lives", **rules)
    past = against_population(experience, national, factors)
    assert past.years.tolist() == [2001, 2002, 2003, 2004]
    assert past.deaths == pytest.approx(past.expected)
    assert past.in_sample
