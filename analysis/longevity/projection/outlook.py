"""What a projection says of life expectancy, with intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, Floats, Ints, Sex, sex_index
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.quantiles import quantile_with_error
from longevity.core.table import Kind, LifeTable
from longevity.models.lee_carter import log_rates_with_rule
from longevity.projection.closure import Closure
from longevity.projection.mean_table import Totals
from longevity.projection.scenarios import Projection

LEVELS = (0.025, 0.1, 0.25, 0.75, 0.9, 0.975)
"""The quantiles kept: the 95%, 80% and 50% intervals."""


@dataclass(frozen=True)
class Interval:
    """A best estimate and its 95% interval; `error` is the larger Monte Carlo error of the two."""

    best: float
    lower: float
    upper: float
    error: float


@dataclass(frozen=True, eq=False)
class Fan:
    """A best estimate [sex, age, year] and its quantiles and their errors, by `LEVELS` first."""

    years: Ints
    best: Floats
    quantiles: Floats
    errors: Floats

    @classmethod
    def of(cls, years: Ints, best: Floats, draws: Floats) -> Fan:
        """Summarise `draws`, whose last axis is the path."""
        values, errors = zip(*(quantile_with_error(draws, level) for level in LEVELS), strict=True)
        return cls(years, best, np.stack(values), np.stack(errors))


@dataclass(frozen=True, eq=False)
class Outlook:
    """A projection's best estimate, and its life expectancies and q at a few ages.

    The fans' best figures are those of `mean_q`, the plain mean of the scenarios or a given table.
    """

    best_estimate: LifeTable
    mean_q: LifeTable
    paths: int
    ages: tuple[int, ...]
    period: Fan
    cohort: Fan
    q: Fan

    def life_expectancy(self, sex: Sex, *, age: int, year: int, kind: Kind = "period") -> Interval:
        """One of the life expectancies that were summarised."""
        fan = self.period if kind == "period" else self.cohort
        if age not in self.ages or year not in fan.years:
            raise InputError(f"The {kind} life expectancy at {age} in {year} was not summarised.")
        cell = (
            sex_index(self.best_estimate.sexes, sex, "The projection"),
            self.ages.index(age),
            fan.years.tolist().index(year),
        )
        bounds, errors = fan.quantiles[:, *cell], fan.errors[:, *cell]
        return Interval(
            float(fan.best[cell]), float(bounds[0]), float(bounds[-1]), float(errors[[0, -1]].max())
        )


def outlook(
    projection: Projection,
    *,
    ages: Sequence[int],
    years: Sequence[int],
    cohort_years: Sequence[int] = (),
) -> Outlook:
    """Summarise a projection in one pass, which also gives its best estimate.

    A best-estimate life expectancy is that of the mean of q, as in van Wijk (2012), or that
    of the table which the projection was given as its `mean`. Period figures are taken in
    `years`, and cohort figures in `cohort_years`.
    """
    first, last = int(projection.years[0]), int(projection.years[-1])
    if min(ages) < projection.ages[0]:
        raise InputError(f"The projection starts at age {projection.ages[0]}, not {min(ages)}.")
    needed = [*years, *cohort_years, *(year + LAST_AGE - 1 - min(ages) for year in cohort_years)]
    if not first <= min(needed) <= max(needed) <= last:
        raise InputError(
            f"The projection covers {first}-{last}, but {min(needed)}-{max(needed)} are needed."
        )
    measure = partial(
        _measure,
        np.array(ages) - projection.ages[0],
        np.array(years, dtype=np.int64) - first,
        np.array(cohort_years, dtype=np.int64) - first,
    )
    figures = 2 * len(years) + len(cohort_years)
    draws = np.empty((len(projection.sexes), len(ages), figures, projection.paths))
    total, done = None, 0
    for part, measures in projection.map(partial(_total_and_measures, measure), paired=True):
        total = total + part if total else part
        draws[..., done : done + measures.shape[3]] = measures
        done += measures.shape[3]
    assert total is not None
    table = projection.stated or projection.table(total.mean_q)
    cuts = [len(years), 2 * len(years)]
    period, q, cohort = (
        Fan.of(np.array(when, dtype=np.int64), best, sample)
        for when, best, sample in zip(
            (years, years, cohort_years),
            np.split(measure(np.ascontiguousarray(table.q[..., None]))[..., 0], cuts, axis=2),
            np.split(draws, cuts, axis=2),
            strict=True,
        )
    )
    expected = projection.stated or projection.table(total.best_q)
    return Outlook(expected, table, projection.paths, tuple(ages), period, cohort, q)


def reported_ages(fitted: Ints) -> list[int]:
    """The first fitted age, and 65 if that lies above it."""
    return sorted({int(fitted[0]), max(int(fitted[0]), 65)})


def reported_years(last_year: int, *wanted: int) -> list[int]:
    """The first projected years, every fifth year, and those `wanted`: enough to draw a fan."""
    years = range(last_year + 1, max(wanted))
    return sorted({y for y in years if y <= last_year + 3 or y % 5 == 0} | set(wanted))


def observed_table(
    counts: MortalityCounts, closure: Closure, fitted_log_rates: Floats | None = None
) -> LifeTable:
    """The observed rates of each year, closed like the projected ones.

    Missing cells take the `fitted_log_rates`.
    """
    if fitted_log_rates is not None:
        counts = replace(
            counts,
            deaths=np.where(counts.observed, counts.deaths, np.exp(fitted_log_rates)),
            exposure=np.where(counts.observed, counts.exposure, 1.0),
        )
    q = closure.close(log_rates_with_rule(counts), counts.ages)
    return LifeTable(counts.sexes, np.arange(counts.ages[0], LAST_AGE + 1), counts.years, q)


@compiled.loop
def _measure(rows: Ints, columns: Ints, cohort_columns: Ints, q: Floats) -> Floats:
    """[sex, age, figure, path]: period expectancies, then death probabilities, then cohort ones."""
    count = len(columns)
    figures = np.empty((len(q), len(rows), 2 * count + len(cohort_columns), q.shape[3]))
    for s in range(len(q)):
        for n, row in enumerate(rows):
            for k, column in enumerate(columns):
                _fill_remaining_life(q[s], row, column, 0, figures[s, n, k])
                figures[s, n, count + k] = q[s, row, column]
            for k, column in enumerate(cohort_columns):
                _fill_remaining_life(q[s], row, column, 1, figures[s, n, 2 * count + k])
    return figures


@compiled.borrowing_loop
def _fill_remaining_life(q: Floats, row: int, column: int, ageing: int, years: Floats) -> None:
    """As `core.table.remaining_life`, on `q` [age, year, path]. A cohort is `ageing` by 1."""
    years[:] = 0.5
    for age in range(len(q) - 2, row - 1, -1):
        dying = q[age, column + ageing * (age - row)]
        for i in range(len(years)):
            years[i] = 0.5 + (1.0 - dying[i]) * (0.5 + years[i])


def _total_and_measures(measure: partial[Floats], q: Floats, block: Block) -> tuple[Totals, Floats]:
    return Totals.of(q), measure(np.ascontiguousarray(q))
