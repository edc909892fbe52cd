from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from longevity import MortalityCounts
from longevity.chapters.danish.readings import side_by_side
from longevity.chapters.danish.systematic import calibration
from longevity.core import blocks
from longevity.core.errors import InputError
from longevity.danish.calibration import STEP, calibrate, closest_stress, stress_gains
from longevity.danish.construction import build_benchmark
from longevity.danish.national import fit_national
from longevity.danish.stresses import expectancy_gains
from longevity.danish.updates import Updater, simulate_gains
from tests.support.danish import example, example_basis

AGES = (30, 90)
ROWS = slice(30, 91)


def gains_of(updates, seed=1, confidence=0.995):
    return simulate_gains(*example_basis(), updates=updates, confidence=confidence, seed=seed)


def moved_on(window, sex, deaths):
    counts = window.counts.select(sex=window.counts.sexes[sex])
    died = np.dstack([counts.deaths[..., 1:], deaths[None]])
    exposure = np.dstack([counts.exposure[..., 1:], counts.exposure[..., -1]])
    return replace(
        window, counts=replace(counts, years=counts.years + 1, deaths=died, exposure=exposure)
    )


def test_an_update_is_the_benchmark_rebuilt_from_scratch():
    built, model = example_basis()
    updater, block = Updater.of(built, model), blocks.Block(seed=3, start=0, size=3)
    fast = updater.expectancies(block)
    for s, sex in enumerate(built.benchmark.sexes):
        national, sector = updater.deaths(s, block)
        for path in range(block.size):
            table = replace(
                built.benchmark,
                sexes=(sex,),
                year=2013,
                level=moved_on(built.level, s, sector[:, path]).estimate(),
                trend=moved_on(built.trend, s, national[:, path]).estimate(),
            ).table(2013)
            plain = [
                table.life_expectancy(sex, age=x, year=2013, kind="cohort") for x in range(101)
            ]
            np.testing.assert_allclose(fast[s, :, path], plain, rtol=1e-9)


def test_nation_and_sector_share_one_step_of_the_index():
    built, model = example_basis()
    national, sector = Updater.of(built, model).deaths(1, blocks.Block(1, 0, 20_000))
    b, drift, variance = model.b[1, 70], model.drift[1], model.volatility[1] ** 2
    change = np.exp(b * drift + b**2 * variance / 2)
    first = change * model.rates[1, 70, -1] * example("population").exposure[1, 70, -1]
    exposure = example("sector").select(ages=(70, 70)).exposure[1, 0, -1]
    second = change * built.benchmark.level[1, 70:72].mean() * exposure
    assert [national[70].mean(), sector[70].mean()] == pytest.approx([first, second], rel=0.002)
    shared = first * second * np.expm1(b**2 * variance)
    assert np.cov(national[70], sector[70])[0, 1] == pytest.approx(shared, rel=0.12)


def test_the_gains_are_quantiles_of_all_updates_on_any_workers():
    built, model = example_basis()
    parts = map(Updater.of(built, model).expectancies, blocks.split(600, 250, 1))
    draws = np.concatenate(list(parts), axis=2) - built.benchmark.expectancies()[:, :101, None]
    with ThreadPoolExecutor(2) as pool, blocks.using(pool):
        gains = gains_of(600)
    np.testing.assert_allclose(gains.quantile, np.quantile(draws, 0.995, axis=2), atol=1e-12)
    np.testing.assert_allclose(gains.mean, draws.mean(axis=2), atol=1e-12)


@pytest.mark.parametrize(
    "planted", [[[0.055, 0.055], [0.065, 0.065]], [[0.0, 0.4], [0.2, 0.0]], [[0, 0], [0.01, 0.13]]]
)
def test_the_calibration_recovers_a_planted_stress(planted):
    benchmark = example_basis()[0].benchmark
    target = expectancy_gains(benchmark, *np.transpose(planted))[:, :101]
    fitted = calibrate(benchmark, replace(gains_of(20), quantile=target), AGES)
    assert fitted.stress.tolist() == planted
    assert fitted.unisex == pytest.approx(np.mean(planted, axis=0))
    assert fitted.miss == pytest.approx(0, abs=1e-10)


def test_a_stress_that_an_expected_revision_offsets_or_that_fits_badly_is_doubted():
    benchmark, gains = example_basis()[0].benchmark, gains_of(500, confidence=0.95)

    def warnings(gains):
        return calibration(benchmark, gains, calibrate(benchmark, gains, AGES), "centred").warnings

    assert warnings(gains) == []
    offset = replace(gains, mean=gains.mean - 0.3, quantile=gains.quantile - 0.3)
    fitted = calibrate(benchmark, offset, AGES)
    unbiased = SimpleNamespace(benchmark=benchmark, gains=offset, calibration=fitted)
    assert "understates the risk" in side_by_side({"unsmoothed": unbiased}, {}, "EUR").warnings[0]
    rising = replace(gains, quantile=gains.quantile[:, ::-1])
    assert "No stress of level and trend matches" in warnings(rising)[0]


def test_the_search_finds_the_best_point_of_the_whole_grid():
    benchmark, rng = example_basis()[0].benchmark, np.random.default_rng(2)
    grid = STEP * np.mgrid[:31, :81].reshape(2, -1)
    for sex, simulated in enumerate(gains_of(500).quantile[:, ROWS]):
        surface = stress_gains(benchmark, sex, grid)[ROWS]
        for _ in range(10):
            target = simulated * np.linspace(*rng.uniform(0.2, 2.0, 2), len(simulated))
            best = grid[:, np.argmin(((surface - target[:, None]) ** 2).sum(axis=0))]
            assert closest_stress(benchmark, sex, ROWS, target) == pytest.approx(best)


def test_the_monte_carlo_error_is_the_spread_over_seeds():
    benchmark = example_basis()[0].benchmark
    runs = [gains_of(500, seed, confidence=0.95) for seed in range(24)]
    fits = [calibrate(benchmark, gains, AGES) for gains in runs]
    slope = expectancy_gains(benchmark, 0.01)[:, ROWS].mean() / 0.01
    spread = np.std([gains.quantile[:, ROWS].mean() for gains in runs], ddof=1) / slope
    assert np.mean([fit.overall_error for fit in fits]) == pytest.approx(spread, rel=0.35)


def test_the_national_model_has_the_papers_constraints_and_intervals():
    from scipy.stats import poisson

    model = example_basis()[1]
    assert model.b.sum(axis=1) == pytest.approx(1)
    assert model.kappa.sum(axis=1) == pytest.approx(0, abs=1e-8)
    exposure = model.counts.exposure[1]
    bounds = poisson.interval(0.95, model.rates[1] * exposure)
    np.testing.assert_allclose(np.array(model.interval(1)) * exposure, bounds)
    with pytest.raises(InputError, match="at least three years"):
        fit_national(example("population"), (2011, 2012))


def test_only_the_unsmoothed_reading_leaves_a_still_benchmark_where_it_is():
    ages, years = np.arange(111), np.arange(1990, 2020)
    rates = np.tile(1 / (1 + np.exp(10.5 - 0.1 * (ages[:, None] + 0.5))), (1, 1, 30))
    exposure = np.full(rates.shape, 1e6)
    still = MortalityCounts(("male",), ages, years, rates * exposure, exposure)
    built = build_benchmark(still, None, trend_years=(1990, 2019), level_years=(2015, 2019))
    moves = {}
    for reading in ("centred", "unsmoothed", "exact-age"):
        updater = Updater.of(built, None, reading)
        deaths = updater.sector_rates[0, :, None] * updater.level.exposure(0)
        moves[reading] = (updater.level.estimate(0, deaths)[:, 0] / built.benchmark.level[0])[
            60
        ] - 1
    assert moves["unsmoothed"] == pytest.approx(0.0, abs=1e-9)
    assert moves["exact-age"] < -0.015 < 0.01 < moves["centred"]
