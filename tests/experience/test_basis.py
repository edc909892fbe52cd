"""A given table as the best estimate, with factors on it and scenarios around it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import longevity
from longevity import Curve, InputError, LifeTable, Portfolio
from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import SEXES
from longevity.experience.basis import as_counts
from tests.support.experience import AGES, YEARS, experience, population

CURVE = Curve.flat(0.02)


def table(first=2011, ages=(20, 120), sexes=SEXES):
    """Well below the population, and improving faster."""
    x, years = np.arange(ages[0], ages[1] + 1), np.arange(first, 2151)
    rates = np.exp(-10.9 + 0.095 * x[:, None] - 0.025 * (years - 2011))
    return LifeTable(sexes, x, years, np.array([-np.expm1(-rates)] * len(sexes)))


def own(factor, size=1e4):
    """Experience at `factor` times the table from 2011, and far higher before."""
    rates = as_counts(table(), YEARS).select(ages=(AGES[0], AGES[-1])).rates
    return experience(np.nan_to_num(factor * rates, nan=0.5), size)


def book():
    return Portfolio.of(sex=["male", "female"], age=[65, 50], amount=[1000.0, 800.0])


def bel(best):
    return longevity.standard_formula(book(), best, CURVE, year=2021).bel


@cache
def projected():
    settings = {"model": "lee-carter", "ages": (30, 98), "start_years": [1981], "bootstraps": 0}
    return longevity.project(population(), seed=1, paths=256, horizon=102, **settings)


def test_factors_are_fitted_against_the_table_from_its_first_year():
    basis = longevity.portfolio_table(table(), experience=own(0.8))
    assert basis.fitted.period == (2011, 2020)
    ratio = np.log1p(-basis.best_estimate.q[:, :-1]) / np.log1p(-table().q[:, :-1])
    assert ratio == pytest.approx(0.8, rel=1e-3)


def test_experience_that_ends_before_the_table_is_refused_with_the_ways_out():
    with pytest.raises(InputError, match=r"starts in 2021, after .*against to population"):
        longevity.portfolio_table(table(2021), experience=own(0.8))
    with pytest.raises(InputError, match=r"needs inputs\.population"):
        longevity.portfolio_table(table(2021), experience=own(0.8), against="population")


@pytest.mark.parametrize("relation", ["log-linear", "stochastic"])
def test_factors_against_the_population_carry_over_to_the_table(relation):
    left = np.clip((100 - AGES) / 70, 0, 1)[:, None] if relation == "stochastic" else 1.0
    noise = np.random.default_rng(1).normal(0, 1e-3, (2, 1, len(YEARS)))
    rates = -np.log1p((1 - (0.2 + noise) * left) * np.expm1(-population().rates))
    settings = {"against": "population", "relation": relation, "projection": projected()}
    basis = longevity.portfolio_table(table(2021), experience=experience(rates), **settings)
    at = {"age": 65, "year": 2040}
    ratio = basis.best_estimate.death_probability("male", **at) / table().death_probability(
        "male", **at
    )
    assert ratio == pytest.approx(0.9 if relation == "stochastic" else 0.8, abs=0.015)


def test_the_firms_own_factors_go_before_its_experience_and_hold_beyond_their_ages():
    factors = AgeProfile(SEXES, np.array([60, 61]), np.array([[0.5, 0.7], [1.0, 9.0]]))
    best = longevity.portfolio_table(table(), factors=factors, experience=own(0.8)).best_estimate
    assert (best.q / table().q)[0, [0, 40, 41, 99, 100], 9] == pytest.approx(
        [0.5, 0.5, 0.7, 0.7, 1]
    )
    assert best.q.max() == 1
    with pytest.raises(InputError, match="female lives, but the factors have none"):
        _ = longevity.portfolio_table(
            table(), factors=AgeProfile(("male",), np.array([60]), np.ones((1, 1)))
        ).best_estimate


@pytest.mark.parametrize(
    "given",
    [
        table(),
        table(2024, (40, 105), ("female",)),
        replace(table(), years=np.array([0]), q=table().q[:, :, :1], period=True),
    ],
)
def test_the_best_estimate_is_the_table_and_the_scenarios_survive_like_it(given):
    centred = longevity.centre_on(projected(), given)
    assert (centred.sexes, centred.ages[0]) == (given.sexes, given.ages[0])
    best = centred.best_estimate
    assert np.array_equal(best.window(2024, 90)[:, : len(given.ages)], given.window(2024, 90))
    q, row = centred.sample(256)[-1], best.row(60)
    diagonal = row + np.arange(60), np.arange(60)
    alive = np.cumprod(1 - q[diagonal], axis=0).sum(axis=0)
    assert alive.mean() == pytest.approx(np.cumprod(1 - best.q[-1][diagonal]).sum(), rel=5e-5)
    assert alive.std() > 0.1


def test_centring_on_its_own_best_estimate_changes_no_scenario():
    same = longevity.centre_on(projected(), projected().best_estimate)
    assert np.allclose(same.sample(64), projected().sample(64), rtol=1e-9, atol=0)


def test_both_values_at_risk_lie_around_the_firms_liabilities_and_hold_the_factors_risk():
    def capital(**settings):
        basis = longevity.portfolio_table(table(), experience=own(0.8, 20), **settings)
        centred = longevity.centre_on(projected(), basis)
        measures = (longevity.one_year_var, longevity.run_off_var)
        found = [each(book(), centred, CURVE, scenarios=256) for each in measures]
        assert [each.bel for each in found] == pytest.approx([bel(basis.best_estimate)] * 2, 1e-12)
        return np.array([each.standard_deviation for each in found])

    # One more year revises ten years' estimate by an eleventh of its variance.
    one_year, run_off = capital() ** 2 - capital(uncertainty=False) ** 2
    assert 0 < one_year < run_off / 5


def test_the_alternatives_are_the_bare_table_and_the_other_relations():
    others = longevity.portfolio_table(table(), experience=own(0.8)).alternatives()
    assert list(others) == ["No factors", "Age-effect relation", "Polynomial relation"]
    assert bel(others["No factors"].best_estimate) == bel(table())
    assert bel(others["Polynomial relation"].best_estimate) > 1.02 * bel(table())


def test_a_levelled_model_starts_at_the_table_and_keeps_its_own_trend():
    model, at = projected().best_estimate, {"sex": "male", "age": 70}

    def force(each, year):
        return -np.log1p(-each.death_probability(**at, year=year))

    moved = projected().levelled_on(table(), 2025).best_estimate
    assert force(moved, 2025) == pytest.approx(force(table(), 2025))
    trend = force(model, 2050) / force(model, 2025)
    assert force(moved, 2050) == pytest.approx(trend * force(table(), 2025))
