"""A small model from outside the package, through every step that takes a model."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from longevity import Curve, MortalityCounts, Portfolio, Terms
from longevity.assessment.backtest import backtest
from longevity.capital.aiming import Target
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_capital
from longevity.capital.simulated import Request, simulated_capital
from longevity.chapters.population import fit as exhibits
from longevity.core.blocks import Block
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.projection.outlook import outlook
from longevity.projection.protocol import Model
from longevity.projection.recipe import Recipe
from longevity.projection.risk_sources import risk_sources
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import fit_windows

AGES, YEARS = np.arange(60, 96), np.arange(1980, 2020)
DRIFT, STEP = -0.02, 0.015
MEMBER, CURVE = Portfolio.of("male", 65, 1000), Curve.flat(0.02)


@dataclass(frozen=True)
class LevelFit:
    counts: MortalityCounts
    shape: np.ndarray
    level: np.ndarray

    @property
    def fitted_log_rates(self):
        return self.shape[:, :, None] + self.level[:, None]


@dataclass(frozen=True)
class Walk:
    sexes: tuple
    ages: np.ndarray
    last_year: int
    start: np.ndarray
    drift: float
    step: float

    def log_rates(self, block, horizon):
        steps = self.drift + self.step * block.generator().standard_normal((horizon, block.size))
        return self.start[:, :, None, None] + steps.cumsum(axis=0)

    def without_process_risk(self):
        return replace(self, step=0.0)


class OneLevel(Model):
    """All ages move together, as a random walk with drift."""

    name = "one-level"

    def fit(self, counts, choices, start):
        logs = np.log(counts.rates)
        shape = logs.mean(axis=2)
        return LevelFit(counts, shape, (logs - shape[:, :, None]).mean(axis=1))

    def simulator(self, fit, choices):
        steps, counts = np.diff(fit.level[0]), fit.counts
        start = fit.fitted_log_rates[:, :, -1]
        return Walk(counts.sexes, counts.ages, counts.years[-1], start, steps.mean(), steps.std())


@pytest.fixture(scope="module")
def windows():
    rng = np.random.default_rng(5)
    rates = np.exp(0.1 * AGES[:, None] - 10.5 + rng.normal(DRIFT, STEP, len(YEARS)).cumsum())[None]
    exposure = np.full(rates.shape, 1e8)
    counts = MortalityCounts(("male",), AGES, YEARS, rates * exposure, exposure)
    return fit_windows(Recipe(OneLevel()), counts, [1980, 1990], seed=1, bootstraps=4)


def test_its_run_off_capital_is_the_value_at_the_quantile_of_its_walk(windows):
    walk = windows.fitted[0]
    population = Projection(walk, 1, 2000, 60)
    assert population.best_estimate.q[0, -1] == pytest.approx(1.0)
    (own,) = run_off_capital([MEMBER], population, CURVE, 2020, Terms(), paths=2000, dates=1)
    assert own.scr.value == pytest.approx(stats.norm.ppf(0.995) * own.standard_deviation, rel=0.06)
    assert own.scr.error < 0.006 * own.scr.value
    lighter = for_portfolio(population, {"male": Relation.log_linear(-0.2, 1.0)})
    assert lighter.best_estimate.q[0, 5, 0] == pytest.approx(
        np.exp(-0.2) * population.best_estimate.q[0, 5, 0], rel=0.01
    )


def test_it_learns_from_one_more_year_as_a_random_walk_must(windows):
    first = replace(windows, fits=windows.fits[:1], bootstrapped=windows.fitted[:1])
    population = Projection(windows.fitted[0], 1, 64, 60)
    revised = learnt(first, population, 2020, 128, 2, Target(MEMBER, Terms()))
    block = Block(0, 0, 128)
    change = revised.log_rates(block, 21) - revised.today.log_rates(block, 21)
    assert change[:, :, 20] == pytest.approx(change[:, :, 0] * (1 + 20 / 40), abs=1e-3)
    scenarios = one_year_scenarios(revised, population, 2020)
    (capital,) = simulated_capital(scenarios, [Request([MEMBER], CURVE, dates=1)], Terms())
    assert abs(capital.mean_loss.value) < 0.01 * capital.scr.value
    assert capital.scr.error < 0.05 * capital.scr.value


def test_its_windows_take_the_paths_in_turn(windows):
    block = Block(4, 0, 6)
    pooled = windows.pooled.log_rates(block, 3)
    for first, member in enumerate(windows.bootstrapped):
        assert np.array_equal(pooled[..., first::2], member.log_rates(block, 3)[..., first::2])


def test_it_is_backtested_and_shown(windows):
    size = {"ages": (65, 90), "horizon": 5, "paths": 256, "seed": 1}
    tested = backtest(windows.recipe, windows.fits[0], [2004, 2009, 2014], **size)
    assert tested.name == "one-level"
    assert tested.total_coverage > 0.7
    assert "residuals" in exhibits.fits(windows, normal_errors=False).exhibits
    projection = Projection(windows.pooled, 1, 64, 10)
    sources = risk_sources(windows, projection, outlook(projection, ages=[65], years=[2029]))
    assert np.diff(sources.index).mean() == pytest.approx(DRIFT, abs=0.006)
