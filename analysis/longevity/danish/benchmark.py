"""The benchmark: a level and a trend by age, and what follows from them.

Equation numbers in this package are those of Jarner and Møller (2013).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from longevity.core import compiled
from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex, sex_index, span_slice
from longevity.core.errors import InputError
from longevity.core.table import LifeTable

OLDEST = 110
"""The benchmark's last age. Older lives have its level and trend."""


@dataclass(frozen=True, eq=False)
class Benchmark:
    """The force of mortality in `year` and its yearly fall, [sex, age] at exact ages (31)."""

    sexes: tuple[Sex, ...]
    ages: Ints
    year: int
    level: Floats
    trend: Floats

    def stressed(self, level: ArrayLike = 0.0, trend: ArrayLike = 0.0) -> Benchmark:
        """The level lower and the trend steeper by these fractions, for all or by sex (3)."""
        lower, steeper = (np.reshape(part, (-1, 1)) for part in (level, trend))
        return replace(self, level=(1 - lower) * self.level, trend=(1 + steeper) * self.trend)

    def centred(self, ages: Ints, years: Ints) -> Floats:
        """Death rates [sex, age, year] of those aged x to x + 1: the mean of both ends."""
        if ages[0] < self.ages[0]:
            raise InputError(f"The benchmark starts at age {self.ages[0]}, above age {ages[0]}.")
        force = self.level[..., None] * (1.0 - self.trend[..., None]) ** (years - self.year)
        low, high = (np.minimum(x, self.ages[-1]) - self.ages[0] for x in (ages, ages + 1))
        return np.asarray((force[:, low] + force[:, high]) / 2)

    @property
    def table_ages(self) -> Ints:
        """The ages of its life table."""
        return np.arange(self.ages[0], LAST_AGE + 1)

    def table(self, year: int, factors: Floats | float = 1.0) -> LifeTable:
        """The life table from `year` on, with its rates times `factors` [sex, table age]."""
        years = year + np.arange(len(self.table_ages))
        rates = self.centred(self.table_ages, years) * np.asarray(factors)[..., None]
        return LifeTable(self.sexes, self.table_ages, years, -np.expm1(-rates))

    def expectancies(self) -> Floats:
        """Cohort life expectancies [sex, age] in the year after the level's (9)."""
        level = self.level * (1.0 - self.trend)
        return cohort_expectancies(level.T, self.trend.T, int(self.ages[0])).T


def cohort_expectancies(level: Floats, trend: Floats, first_age: int) -> Floats:
    """Life expectancies [age, path] in the year of `level`, for many benchmarks at once.

    They equal those of `Benchmark.table`, but no table is ever held.
    """
    rows = np.minimum(np.arange(LAST_AGE + 1 - first_age), len(level) - 1)
    half, kept = (np.ascontiguousarray(part[rows]) for part in (level / 2.0, 1.0 - trend))
    return _follow_cohorts(half, kept, len(level))


@compiled.loop
def _follow_cohorts(half: Floats, kept: Floats, cohorts: int) -> Floats:
    """`half` [age, path] is half the force of mortality, and falls each year to `kept` of it."""
    last, paths = len(half) - 1, half.shape[1]
    alive, years = np.ones((cohorts, paths)), np.full((cohorts, paths), 0.5)
    for s in range(last):
        for x in range(min(cohorts, last - s)):
            for i in range(paths):
                alive[x, i] *= compiled.exp(-half[x + s, i] - half[x + s + 1, i])
                years[x, i] += alive[x, i]
        for x in range(s + 1, last + 1):
            for i in range(paths):
                half[x, i] *= kept[x, i]
    return years


def with_published(
    rebuilt: Benchmark, level: AgeProfile | None, trend: AgeProfile | None, year: int
) -> Benchmark:
    """`rebuilt`, with the supervisor's `level` of `year` and `trend` where they are given."""
    if level is not None:
        values = _aligned(level, rebuilt, "The published benchmark level")
        if not (np.all(values > 0) and np.all(values[:, -1] > 0.1) and np.all(values < 5)):
            raise InputError(
                "The published benchmark level must hold death rates above 0 that rise towards 1 "
                f"at age {OLDEST}. Check that level and trend are not swapped."
            )
        rebuilt = replace(rebuilt, level=values, year=year)
    if trend is not None:
        values = _aligned(trend, rebuilt, "The published benchmark trend")
        if not np.all(np.abs(values) < 0.25):
            raise InputError(
                "The published benchmark trend must hold yearly improvements as decimals, such as "
                "0.02. Check that level and trend are not swapped."
            )
        rebuilt = replace(rebuilt, trend=values)
    return rebuilt


def _aligned(profile: AgeProfile, like: Benchmark, name: str) -> Floats:
    rows = span_slice(profile.ages, (int(like.ages[0]), OLDEST), "ages", name)
    return profile.values[[sex_index(profile.sexes, sex, name) for sex in like.sexes], rows]
