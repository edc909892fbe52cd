"""Next year's benchmark, rebuilt on simulated national and sector deaths (section 4.1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from longevity.core import blocks
from longevity.core.arrays import Floats, Ints
from longevity.core.quantiles import UpperTail
from longevity.danish.benchmark import Benchmark, cohort_expectancies
from longevity.danish.construction import Construction, Window
from longevity.danish.national import OLDEST_MODELLED, NationalModel

SectorRates: TypeAlias = Literal["centred", "exact-age", "unsmoothed"]
"""What stands for the sector's true rates in (5): the centred benchmark, the benchmark at exact
ages, or the level before it is smoothed."""

OLDEST_COHORT = 100
_BLOCK = 250


@dataclass(frozen=True, eq=False)
class Moved:
    """A window moved on by a year. The regression is linear, so the years that stay are summed.

    `known` [sex, age] is their part of its result, and `weight` that of the new year's log rate.
    """

    window: Window
    known: Floats
    weight: Floats

    @classmethod
    def of(cls, window: Window) -> Moved:
        """Drop the first year of `window`, and make room for one more."""
        known, weight = [], []
        for sex, exposure in enumerate(window.counts.exposure):
            weights = window.regression(np.c_[exposure[:, 1:], _next_exposure(window, sex)])
            known.append((weights[:, :-1] * window.log_rates(sex)[:, 1:]).sum(axis=1))
            weight.append(weights[:, -1])
        return cls(window, np.stack(known), np.stack(weight))

    def exposure(self, sex: int) -> Floats:
        """The new year's exposure [age, 1]."""
        return _next_exposure(self.window, sex)[:, None]

    def estimate(self, sex: int, deaths: Floats) -> Floats:
        """The new trend or level [age, path], given the new year's `deaths` [age, path]."""
        window = self.window
        new = window.old_ages.log_rates(window.counts.ages, deaths, self.exposure(sex))
        return window.smoothed(self.known[sex, :, None] + self.weight[sex, :, None] * new)


def _next_exposure(window: Window, sex: int) -> Floats:
    return np.where(window.counts.ages <= OLDEST_MODELLED, window.counts.exposure[sex, :, -1], 0.0)


@dataclass(frozen=True, eq=False)
class Updater:
    """Simulates next year's data, and rebuilds the benchmark on it."""

    benchmark: Benchmark
    model: NationalModel
    trend: Moved
    level: Moved
    sector_rates: Floats

    @classmethod
    def of(
        cls, built: Construction, model: NationalModel, start: SectorRates = "centred"
    ) -> Updater:
        """Prepare the updates of `built`."""
        now = built.benchmark
        rates = {
            "centred": now.centred(now.ages, np.array([now.year]))[..., 0],
            "exact-age": now.level,
            "unsmoothed": np.exp(built.level.fitted()),
        }
        return cls(now, model, Moved.of(built.trend), Moved.of(built.level), rates[start])

    def deaths(self, sex: int, block: blocks.Block) -> tuple[Floats, Floats]:
        """Next year's national and sector deaths [age, path], by (5) to (7)."""
        model, now = self.model, self.benchmark
        rng = block.generator(now.sexes[sex])
        step = rng.normal(model.drift[sex], model.volatility[sex], block.size)
        rows = np.minimum(now.ages, model.counts.ages[-1]) - now.ages[0]
        change = np.exp(np.outer(model.b[sex, rows], step))
        national = model.rates[sex, rows, -1:] * self.trend.exposure(sex)
        sector = self.sector_rates[sex, :, None] * self.level.exposure(sex)
        return (
            rng.poisson(national * change).astype(np.float64),
            rng.poisson(sector * change).astype(np.float64),
        )

    def expectancies(self, block: blocks.Block) -> Floats:
        """Cohort life expectancies [sex, age, path] on next year's benchmark (8)."""
        first, found = int(self.benchmark.ages[0]), []
        for sex in range(len(self.benchmark.sexes)):
            national, sector = self.deaths(sex, block)
            level, trend = self.level.estimate(sex, sector), self.trend.estimate(sex, national)
            found.append(cohort_expectancies(level, trend, first)[: OLDEST_COHORT + 1 - first])
        return np.stack(found)


@dataclass(frozen=True, eq=False)
class Gains:
    """What next year's update adds to cohort life expectancy, [sex, age].

    `quantile` is (10) and `error` its Monte Carlo error. `draw` and `effect` [sex, age, k] give
    the errors of sums of quantiles, as `core.quantiles.error_of_sum` takes them.
    """

    ages: Ints
    updates: int
    confidence: float
    seed: int
    mean: Floats
    quantile: Floats
    error: Floats
    draw: Ints
    effect: Floats


def simulate_gains(
    built: Construction,
    model: NationalModel,
    *,
    updates: int,
    confidence: float,
    seed: int,
    sector_rates: SectorRates = "centred",
) -> Gains:
    """Rebuild the benchmark `updates` times, and keep the upper tail of the life expectancies."""
    now = built.benchmark
    shown = now.ages <= OLDEST_COHORT
    current = now.expectancies()[:, shown, None]
    tail, total = UpperTail(updates, confidence), np.zeros(current.shape[:2])
    work = Updater.of(built, model, sector_rates).expectancies
    for expectancies in blocks.map_blocks(work, blocks.split(updates, _BLOCK, seed)):
        tail.add(expectancies - current)
        total += (expectancies - current).sum(axis=-1)
    return Gains(
        now.ages[shown],
        updates,
        confidence,
        seed,
        total / updates,
        *tail.quantiles(),
        *tail.exceedances(),
    )
