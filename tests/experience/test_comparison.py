import numpy as np
import pytest

from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.experience.comparison import Comparison, compare, halves, shared_period


def men(deaths, exposure, first_age=60, first_year=2000):
    deaths, exposure = np.array([deaths], dtype=float), np.array([exposure], dtype=float)
    ages, years = first_age + np.arange(deaths.shape[1]), first_year + np.arange(deaths.shape[2])
    return MortalityCounts(("male",), ages, years, deaths, exposure)


def by_age(deaths):
    deaths, ones = np.array(deaths, dtype=float), np.ones(len(deaths))
    ages = 60 + np.arange(len(deaths))
    return Comparison("male", (2000, 2000), "lives", ages, deaths, ones, ones, deaths, ones, ones)


NATIONAL = men([[20, 10], [40, 20]], [[1000, 1000], [1000, 1000]])


def test_expected_deaths_follow_the_exposure_of_each_year():
    own = Experience(men([[1, 3], [2, 2]], [[100, 300], [100, 100]]))
    data = compare(own, NATIONAL, "male", (2000, 2001), "lives")
    assert data.expected == pytest.approx([2 + 3, 4 + 2])
    ratio, lower, upper = data.actual_to_expected()
    assert ratio == pytest.approx(8 / 11)
    # Each bound lies 1.96 of its own standard deviations from the deaths seen.
    bounds = 11 * np.array([lower, upper])
    assert (8 - bounds) / bounds**0.5 == pytest.approx([1.96, -1.96], abs=1e-4)


def test_the_interval_by_amounts_rests_on_the_mean_square_of_the_pensions():
    lives = men([[4, 0], [1, 0]], [[100, 0], [100, 0]])
    amounts = men([[400, 0], [300, 0]], [[10_000, 0], [20_000, 0]])
    squares = men([[4e4, 0], [9e4, 0]], [[2e6, 0], [5e6, 0]])
    data = compare(
        Experience(lives, amounts, squares=squares), NATIONAL, "male", (2000, 2001), "amounts"
    )
    ratio, _, upper = data.actual_to_expected()
    assert ratio == pytest.approx(700 / 1000)
    variance = upper * (200 * 200 + 800 * 250)
    assert 1000 * upper - 700 == pytest.approx(1.96 * variance**0.5, rel=1e-4)
    assert data.lives_expected == pytest.approx([2, 4])


def test_a_missing_cell_adds_neither_deaths_nor_exposure():
    own = Experience(men([[1, np.nan], [np.nan, np.nan]], [[100, 300], [100, 100]]))
    data = compare(own, NATIONAL, "male", (2000, 2001), "lives")
    assert (data.ages.tolist(), data.exposure.tolist()) == ([60], [100])


@pytest.mark.parametrize(
    ("threshold", "ages"),
    [(10, [61, 62, 64]), (11, [64]), (0, [60, 61, 62, 64, 65]), (13, [])],
)
def test_the_threshold_sets_the_ends_and_only_empty_ages_drop_out_between(threshold, ages):
    assert by_age([9, 10, 1, 0, 12, 3]).credible(threshold).ages.tolist() == ages


def test_the_period_is_shared_and_ends_before_the_valuation():
    own = Experience(men([[1] * 5], [[9] * 5], first_year=1998))
    assert shared_period(own, NATIONAL, before=2010) == (2000, 2001)
    assert shared_period(own, NATIONAL, before=2001) == (2000, 2000)
    with pytest.raises(InputError, match="no year in common"):
        shared_period(own, NATIONAL, before=2000)
    with pytest.raises(InputError, match="1999-2001 are asked for"):
        shared_period(own, NATIONAL, before=2010, wanted=(1999, 2001))


def test_halves():
    assert halves((2002, 2009)) == [(2002, 2005), (2006, 2009)]
    assert halves((2002, 2002)) == []


def test_amounts_that_are_not_there_are_refused():
    with pytest.raises(InputError, match="no amounts"):
        compare(Experience(NATIONAL), NATIONAL, "male", (2000, 2001), "amounts")
