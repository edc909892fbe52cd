"""Building the benchmark from national and sector data, as the supervisor does (appendix A)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from longevity.core.arrays import Floats, Ints, Span, runs, sex_index
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.danish.benchmark import OLDEST, Benchmark
from longevity.danish.old_ages import OldAges
from longevity.danish.smoothing import level_weights, trend_weights

TREND_OLD_AGES = OldAges(fitted=90, replaced=100)
LEVEL_OLD_AGES = OldAges(fitted=80, replaced=90)
NATIONAL_TO = 25
"""Up to this age the level rests on national data."""
_YOUNGEST_END = 84


@dataclass(frozen=True, eq=False)
class Window:
    """The counts behind the trend or the level, to age 110; a missing cell has no exposure.

    `last_age` is the last age that the data has.
    """

    kind: Literal["trend", "level"]
    counts: MortalityCounts
    last_age: int

    @property
    def years(self) -> Span:
        """Its first and last year."""
        return int(self.counts.years[0]), int(self.counts.years[-1])

    @property
    def old_ages(self) -> OldAges:
        """Where the logistic curve is fitted and used."""
        rule = TREND_OLD_AGES if self.kind == "trend" else LEVEL_OLD_AGES
        return rule.ending_at(self.last_age)

    def log_rates(self, sex: int) -> Floats:
        """The log rates [age, year] that enter the regression."""
        counts = self.counts
        return self.old_ages.log_rates(counts.ages, counts.deaths[sex], counts.exposure[sex])

    def regression(self, exposure: Floats) -> Floats:
        """Weights [age, year] that turn log rates into their line's slope, or its last value.

        Years without `exposure` [age, year] are left out of an age's line.
        """
        ages = self.counts.ages
        known = (exposure > 0) | (ages >= self.old_ages.replaced)[:, None]
        count = known.sum(axis=1, keepdims=True)
        if np.any(count < 2):
            raise InputError(
                f"The benchmark's {self.kind} needs two years of exposure at every age, now and "
                f"after the next update, but lacks them at the ages {runs(ages[count[:, 0] < 2])}."
            )
        t = np.arange(known.shape[1])
        time = t - (known * t).sum(axis=1, keepdims=True) / count
        slope = known * time / (known * time**2).sum(axis=1, keepdims=True)
        return np.asarray(slope if self.kind == "trend" else known / count + slope * time[:, -1:])

    def smoothed(self, fitted: Floats) -> Floats:
        """The trend or the level [age, ...], from the regression's result."""
        if self.kind == "trend":
            return np.maximum(trend_weights(self.counts.ages) @ -np.expm1(fitted), 0.0)
        return np.asarray(level_weights(self.counts.ages) @ np.exp(fitted))

    def fitted(self) -> Floats:
        """The regression's result [sex, age]: a slope, or the last year's log rate."""
        return np.stack(
            [
                (self.regression(exposure) * self.log_rates(sex)).sum(axis=1)
                for sex, exposure in enumerate(self.counts.exposure)
            ]
        )

    def estimate(self) -> Floats:
        """The trend or the level [sex, age]."""
        return np.ascontiguousarray(self.smoothed(self.fitted().T).T)

    def without_deaths(self) -> Ints:
        """The age of each cell whose rate is set to 1e-7."""
        counts = self.counts
        ages = counts.ages[np.nonzero(counts.observed & (counts.deaths == 0))[1]]
        return ages[ages < self.old_ages.replaced]


@dataclass(frozen=True, eq=False)
class Construction:
    """A benchmark and the data behind it. Without a sector, `sector_from` is None."""

    benchmark: Benchmark
    trend: Window
    level: Window
    sector_from: int | None


def trend_window(national: MortalityCounts, years: Span) -> Window:
    """The national data of `years`."""
    counts = _checked(national, years, "national", "trend")
    return Window("trend", _laid_out(counts, int(counts.ages[0])), _last_age(counts, "national"))


def build_benchmark(
    national: MortalityCounts,
    sector: MortalityCounts | None,
    *,
    trend_years: Span,
    level_years: Span,
) -> Construction:
    """The benchmark of the last of `level_years`. Without a `sector`, the nation stands in."""
    trend = trend_window(national, trend_years)
    falls, ages = trend.estimate(), trend.counts.ages
    if sector is None:
        own, start = _checked(national, level_years, "national", "level"), None
        counts, last_age = _laid_out(own, int(ages[0])), _last_age(own, "national")
    else:
        own = _checked(sector, level_years, "sector", "level")
        last_age = _last_age(own, "sector")
        start = max(NATIONAL_TO + 1, int(own.ages[own.observed.any(axis=(0, 2))][0]), int(ages[0]))
        counts = _spliced(national, _laid_out(own, int(ages[0])), start, falls, trend_years[1])
    level = Window("level", counts, last_age)
    benchmark = Benchmark(national.sexes, ages, level_years[1], level.estimate(), falls)
    return Construction(benchmark, trend, level, start)


def _checked(counts: MortalityCounts, years: Span, whose: str, kind: str) -> MortalityCounts:
    first, last = years
    if first < counts.years[0] or last > counts.years[-1] or last - first < 1:
        raise InputError(
            f"The benchmark's {kind} needs at least two years and is to rest on {first}-{last}, "
            f"but the {whose} data covers {runs(counts.years)}. "
            f"Check danish.{kind}_years and danish.{kind}_end."
        )
    counts = counts.select(years=years)
    empty = counts.years[~counts.observed.any(axis=1).all(axis=0)]
    if empty.size:
        raise InputError(
            f"The benchmark's {kind} is to rest on {first}-{last}, but the {whose} data has no "
            f"figures for {runs(empty)}, for one sex at least."
        )
    return counts


def _last_age(counts: MortalityCounts, whose: str) -> int:
    ages = counts.ages[counts.observed.any(axis=(0, 2))]
    if ages[-1] < _YOUNGEST_END or ages[0] > _YOUNGEST_END - 8:
        raise InputError(
            f"The benchmark extends the oldest ages by a logistic curve, and so needs {whose} data "
            f"at the ages {_YOUNGEST_END - 8}-{_YOUNGEST_END} at least, not {ages[0]}-{ages[-1]}."
        )
    return min(int(ages[-1]), OLDEST)


def _laid_out(counts: MortalityCounts, first_age: int) -> MortalityCounts:
    """The counts at every age from `first_age` to 110, with zeros where there are none."""
    ages = np.arange(first_age, OLDEST + 1)
    cells = np.zeros((2, len(counts.sexes), len(ages), len(counts.years)))
    given = np.where(counts.observed, [counts.deaths, counts.exposure], 0.0)
    cells[:, :, np.isin(ages, counts.ages)] = given[:, :, np.isin(counts.ages, ages)]
    return MortalityCounts(counts.sexes, ages, counts.years, cells[0], cells[1])


def _spliced(
    national: MortalityCounts, sector: MortalityCounts, start: int, trend: Floats, end: int
) -> MortalityCounts:
    """The sector from age `start`, and the nation below it.

    National data that ends before the sector's is carried forward by the `trend`.
    """
    order = [sex_index(sector.sexes, sex, "The sector data") for sex in national.sexes]
    lag = max(int(sector.years[-1]) - end, 0)
    years = (int(sector.years[0]) - lag, int(sector.years[-1]) - lag)
    nation = _laid_out(_checked(national, years, "national", "level"), int(sector.ages[0]))
    young = (sector.ages < start)[:, None]
    deaths = np.where(young, nation.deaths * (1.0 - trend[..., None]) ** lag, sector.deaths[order])
    exposure = np.where(young, nation.exposure, sector.exposure[order])
    return MortalityCounts(national.sexes, sector.ages, sector.years, deaths, exposure)
