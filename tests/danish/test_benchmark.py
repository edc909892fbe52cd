from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from longevity import read_population
from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import SEXES
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.danish.benchmark import with_published
from longevity.danish.construction import build_benchmark, trend_window
from longevity.danish.old_ages import OldAges, fit_logistic, logistic
from longevity.danish.smoothing import level_weights, trend_weights
from tests.support.danish import AGES, BENCHMARK, example, example_basis, force
from tests.support.needs import ROOT

WINDOWS = {"trend_years": (1983, 2012), "level_years": (2008, 2012)}


def exact_counts(fall, *, ages=(0, 98), years=(1983, 2012), scale=1.0):
    """Deaths without noise, on odds of dying that fall by `fall` a year to those of 2012."""
    x, t = np.arange(ages[0], ages[1] + 1), np.arange(years[0], years[1] + 1)
    level = force(x + 0.5)[..., None]
    odds = scale * level / (1 - level) * (1 - fall) ** (t - 2012)
    exposure = np.full(odds.shape, 1e5)
    return MortalityCounts(SEXES, x, t, exposure * odds / (1 + odds), exposure)


def test_the_stress_and_the_centring_by_hand():
    level, trend = BENCHMARK.level[1, 70:72], BENCHMARK.trend[1, 70:72]
    table = BENCHMARK.stressed([0.5, 0.06], [0.5, 0.1]).table(2013)
    rate = np.mean(0.94 * level * (1 - 1.1 * trend) ** 8)
    assert table.death_probability("female", age=70, year=2020) == pytest.approx(1 - np.exp(-rate))
    assert np.array_equal(table.q[:, 110], table.q[:, 119])


@pytest.mark.parametrize("first", [0, 45])
def test_fast_life_expectancies_are_the_life_tables(first):
    b = BENCHMARK
    b = replace(b, ages=AGES[first:], level=b.level[:, first:], trend=b.trend[:, first:])
    table = b.table(2013)
    plain = [
        [table.life_expectancy(sex, age=x, year=2013, kind="cohort") for x in b.ages]
        for sex in SEXES
    ]
    np.testing.assert_allclose(b.expectancies(), plain, rtol=1e-12)


def test_smoothing_weights():
    trend, level = trend_weights(AGES), level_weights(AGES)
    for weights in (trend, level):
        assert 20 * weights[50, 45:55] == pytest.approx([0, 1, 2, 3, 4, 4, 3, 2, 1, 0])
    assert 10 * trend[0, :4] == pytest.approx([4, 3, 2, 1])
    assert level[:, 0].tolist() == [1] + [0] * 110
    # A line through the bands' midpoints comes back at exact ages.
    assert (level @ (AGES + 0.5))[2:] == pytest.approx(AGES[2:])


def test_the_logistic_curve_maximises_the_poisson_likelihood():
    ages, exposure = np.arange(90, 111), 3000 * np.exp(-0.45 * np.arange(21.0))[:, None]
    deaths = np.random.default_rng(1).poisson(exposure * force(ages)[0, :, None]).astype(float)

    def loss(curve):
        mean = exposure * logistic(ages, curve[:, None])
        return np.sum(mean - deaths * np.log(mean))

    best = minimize(loss, [0, 0.1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-11})
    assert fit_logistic(ages, deaths, exposure)[:, 0] == pytest.approx(best.x, abs=1e-6)
    with pytest.raises(ComputationError, match="too few deaths from age 90"):
        fit_logistic(ages, 0 * deaths, exposure)


def test_a_cell_without_deaths_gets_the_supervisors_rate():
    deaths = 100 * force(AGES).T
    deaths[7, 1] = 0
    rates = np.exp(OldAges(90, 100).log_rates(AGES, deaths, np.full((111, 1), 100.0)))
    assert rates[7] == pytest.approx([force(AGES)[0, 7], 1e-7])


def test_a_known_level_and_trend_come_back_and_extend_to_110():
    built = build_benchmark(exact_counts(0.02), exact_counts(0.02, scale=0.7), **WINDOWS)
    level, trend = built.benchmark.level, built.benchmark.trend
    assert trend[:, :50] == pytest.approx(0.02, abs=1e-4)
    odds = force(AGES) / (1 - force(AGES))
    # Smoothing lifts a curve that grows by 11% a year of age by 2% at most.
    assert level[:, 5:22] == pytest.approx(force(AGES)[:, 5:22], rel=0.021)
    assert level[:, 30:] == pytest.approx((0.7 * odds / (1 + 0.7 * odds))[:, 30:], rel=0.021)
    assert built.sector_from == 26
    assert built.trend.old_ages == OldAges(90, 99)


def test_rising_mortality_gives_a_trend_of_zero():
    assert not trend_window(exact_counts(-0.01), (1983, 2012)).estimate().any()


def test_national_data_that_ends_earlier_is_carried_forward():
    sector = exact_counts(0.02, ages=(40, 98), scale=0.7)
    whole = build_benchmark(exact_counts(0.02), sector, **WINDOWS)
    early = exact_counts(0.02, years=(1980, 2009))
    lagged = build_benchmark(early, sector, trend_years=(1980, 2009), level_years=(2008, 2012))
    assert lagged.sector_from == 40
    assert lagged.benchmark.level == pytest.approx(whole.benchmark.level, rel=1e-4)


def test_a_missing_cell_is_left_out_and_not_taken_for_no_deaths():
    counts = exact_counts(0.02)
    whole = build_benchmark(counts, None, **WINDOWS).benchmark
    counts.deaths[0, 30, -1] = np.nan
    holed = build_benchmark(counts, None, **WINDOWS).benchmark
    assert holed.level == pytest.approx(whole.level, rel=1e-5)
    assert holed.trend == pytest.approx(whole.trend, abs=1e-6)


def test_data_that_cannot_carry_a_benchmark_is_refused():
    national = exact_counts(0.02)
    holed, gap = exact_counts(0.02), exact_counts(0.02)
    holed.exposure[:, 50, :-1] = 0
    gap.deaths[:, :, -2] = np.nan
    for sector, message in (
        (national.select(ages=(20, 70)), "sector data at the ages 76-84"),
        (national.select(years=(2010, 2012)), "covers 2010-2012. Check danish.level_years"),
        (national.select(sex="male"), "no figures for 'female'"),
        (holed, "lacks them at the ages 50"),
        (gap, "no figures for 2011"),
    ):
        with pytest.raises(InputError, match=message):
            build_benchmark(national, sector, **WINDOWS)


def test_published_tables_replace_the_rebuilt_ones_and_cannot_be_swapped():
    rebuilt = example_basis()[0].benchmark
    level, trend = (AgeProfile(SEXES, AGES, v) for v in (BENCHMARK.level, BENCHMARK.trend))
    by_level, by_trend = (with_published(rebuilt, *t, 2011) for t in ((level, None), (None, trend)))
    assert (by_level.year, by_trend.year) == (2011, 2012)
    assert np.array_equal([by_level.level, by_level.trend], [level.values, rebuilt.trend])
    assert np.array_equal([by_trend.level, by_trend.trend], [rebuilt.level, trend.values])
    for swapped in ((trend, None), (None, level)):
        with pytest.raises(InputError, match="not swapped"):
            with_published(rebuilt, *swapped, 2011)


def test_the_example_sector_is_a_part_of_the_nation():
    national = example("population").select(ages=(26, 98), years=(2007, 2011))
    assert np.all(read_population(ROOT / "data" / "sector.csv").deaths <= national.deaths)
