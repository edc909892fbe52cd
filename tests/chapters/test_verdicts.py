"""The validation tests of the population and the portfolio find what they are meant to."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from longevity.chapters.population.verdicts import fit_test, sexes_test
from longevity.chapters.portfolio.bands import as_it_stands
from longevity.chapters.portfolio.stability import over_time
from longevity.core.table import LifeTable
from longevity.study.settings.experience import ExperienceSettings
from tests.support.experience import AGES, YEARS, counts, experience, population

BORN = YEARS - AGES[:, None]
RATES = population().rates
EVERY_CELL = np.ones(RATES.shape, dtype=bool)
GENERATION = (BORN >= 1920) & (BORN <= 1924)


@pytest.mark.parametrize(
    ("departure", "size", "missed"),
    [(1.0, 1e7, 0), (1.04, 1e7, 0), (1.08, 1e7, 2), (0.92, 1e7, 2), (1.08, 100.0, 0)],
)
def test_a_generation_is_missed_beyond_both_chance_and_the_tolerance(departure, size, missed):
    seen = counts(RATES * np.where(GENERATION, departure, 1.0), size)
    early = EVERY_CELL & (YEARS <= 2005) | EVERY_CELL & ~GENERATION
    found = fit_test(seen, np.log(RATES), early)
    assert found.tests["fit"].found.startswith(f"{missed} of")
    assert found.tests["fit"].passed == (not missed)
    assert ("for men born in 1920–1924" in found.phrases["groups_missed"]) == bool(missed)


def test_the_fits_test_takes_the_last_years_that_count_with_exact_intervals():
    seen = counts(RATES * np.where(YEARS == 2020, 1.5, 1.0), 1e3)
    found = fit_test(seen, np.log(RATES), EVERY_CELL & (YEARS < 2020))
    _, group, deaths, *ratios = found.exhibits["fit-test"].values()[0]
    assert (group, found.tests["fit"].passed) == ("Aged 60–69 in 2015–2019", True)
    exact = chi2.ppf([0.025, 0.975], [2 * deaths, 2 * deaths + 2]) / (2 * deaths)
    assert ratios == pytest.approx([1.0, *exact])


@pytest.mark.parametrize(("level_in", "outcome"), [(2060.5, "Men are ahead in 2061"), (2110, "By")])
def test_men_who_overtake_women_within_75_years_fail_the_test(level_in, outcome):
    years, ages = np.arange(2025, 2146), np.arange(60, 121)
    women = np.minimum(0.005 * 1.1 ** (ages[:, None] - 60), 0.3) + 0.0 * years
    men = women * np.exp(0.005 * (level_in - years))
    table = LifeTable(("male", "female"), ages, years, np.stack([men, women]))
    test = sexes_test(table, 65, 2025).tests["sexes"]
    assert (test.found.startswith(outcome), test.passed) == (True, outcome == "By")
    assert not sexes_test(replace(table, sexes=("male",), q=men[None]), 65, 2025).tests


def stability(rates, seed):
    own = experience(rates, 30.0, np.random.default_rng(seed))
    settings = ExperienceSettings(weights="poisson", years=(2016, 2020), sub_periods=())
    return over_time(own, settings.on_population(own, population(), AGES, 2021))


def test_constant_factors_give_uniform_p_values_and_a_step_fails():
    p = np.array([stability(0.8 * RATES, seed).results["stability_p"].value for seed in range(80)])
    assert p.mean() == pytest.approx(0.5, abs=3 * np.sqrt(1 / 12 / len(p)))
    stepped = stability(RATES * np.where(YEARS > 2018, 0.6, 0.9), 0)
    assert not stepped.tests["stable"].passed
    assert stepped.phrases["halves"] == "2016–2018 and 2019–2020"


@pytest.mark.parametrize(
    ("level", "total", "by_age"), [(1.0, True, True), (0.97, False, True), (0.9, False, False)]
)
def test_a_table_as_it_stands_is_tested_in_total_and_by_age(level, total, by_age):
    found = as_it_stands(experience(level * RATES), population(), ExperienceSettings(), 2021)
    assert (found.tests["level"].passed, found.tests["ages"].passed) == (total, by_age)
