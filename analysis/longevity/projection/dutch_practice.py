"""Two deterministic projections of Dutch practice (van Wijk 2012, sections 3.2.3 and 3.2.4).

Both were made on data to 2008. Here every year is counted from the last year of the data given.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longevity.core import compiled
from longevity.core.arrays import LAST_AGE, SEXES, Floats, Ints, Sex
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import Kind, LifeTable
from longevity.models.lee_carter import log_rates_with_rule
from longevity.projection.closure import Closure

_SHORT, _LONG, _TO_GOAL = 6, 20, 52
_PLT_SHORTEST, _PLT_YEARS = 5, 50
_OLDEST_REGULAR = 94
_SMOOTHED_AGES = 11


@dataclass(frozen=True)
class Published:
    """A life expectancy of so many `years` that someone else has projected."""

    source: str
    year: int
    kind: Kind
    sex: Sex
    age: int
    years: float


def practice_tables(
    counts: MortalityCounts, closure: Closure, year_weights: Mapping[int, float]
) -> dict[str, LifeTable | str]:
    """Both projections by name, or the reason why one cannot be made.

    Neither has weights, so their data ends before any recent year with less than full weight.
    """
    first, last = int(counts.years[0]), int(counts.years[-1])
    for year in sorted(year_weights, reverse=True):
        if year_weights[year] < 1 and max(first, last - _SHORT - 2) < year <= last:
            last = year - 1
    tables: dict[str, LifeTable | str] = {}
    for name, method in (("AG2010 method", ag2010), ("PLT method", plt2010)):
        try:
            tables[name] = method(counts.select(years=(first, last)), closure)
        except InputError as error:
            tables[name] = str(error)
    return tables


def ag2010(counts: MortalityCounts, closure: Closure) -> LifeTable:
    """The Actuarieel Genootschap's method: a short trend that leads to the long trend's goal.

    The thesis gives the path in words only. Here the yearly factor starts at the short trend and
    changes by a constant ratio, so that it meets the goal table after 52 years.
    """
    q = _smoothed_history(counts, _LONG + 2, _LONG + 2, "AG2010")
    paired = np.log((q[:, :, 1:] + q[:, :, :-1]) / 2.0)
    short = (paired[:, :, -1] - paired[:, :, -1 - _SHORT]) / _SHORT
    long = (paired[:, :, -1] - paired[:, :, -1 - _LONG]) / _LONG
    start = np.where(
        counts.ages <= _OLDEST_REGULAR,
        paired[:, :, -1] + short / 2.0,
        np.log(q[:, :, -_SHORT:].mean(axis=2)) + 2.0 * short,
    )
    ratio = 2.0 * (long - short) / (_TO_GOAL - 1)
    factors = short[..., None] + ratio[..., None] * np.arange(_TO_GOAL)
    log_q = start[..., None] + np.cumsum(factors, axis=2)
    if counts.sexes == SEXES:
        log_q[1] = np.minimum(log_q[1], log_q[0])
    return _closed(counts, log_q, closure)


def plt2010(counts: MortalityCounts, closure: Closure) -> LifeTable:
    """The insurers' method: k years ahead, q falls at its mean pace of the last k years.

    The look back is at least five years, and stops where the data begins.
    """
    q = _smoothed_history(counts, _PLT_SHORTEST + 1, _PLT_YEARS + 1, "PLT")
    log_q = np.log(q)
    back = np.clip(np.arange(1, _PLT_YEARS + 1), _PLT_SHORTEST, q.shape[2] - 1)
    factors = (log_q[:, :, -1:] - log_q[:, :, -1 - back]) / back
    return _closed(counts, log_q[:, :, -1:] + np.cumsum(factors, axis=2), closure)


def van_broekhoven(log_rates: Floats, ages: Ints) -> Floats:
    """Each log rate [sex, age, year] read off a parabola through the eleven nearest ages.

    Age 0 lies on no such curve: it is kept, and no other age leans on it.
    """
    first = int(ages[0] == 0)
    width = min(_SMOOTHED_AGES, len(ages) - first)
    smoother = np.eye(len(ages))
    for x in range(first, len(ages)):
        low = int(np.clip(x - width // 2, first, len(ages) - width))
        design = np.vander(np.arange(low, low + width) - x, 3, increasing=True)
        smoother[x, low : low + width] = np.linalg.pinv(design)[0]
    return np.asarray(smoother @ log_rates)


def _smoothed_history(counts: MortalityCounts, fewest: int, most: int, name: str) -> Floats:
    """Smoothed death probabilities [sex, age, year] of the last `most` years."""
    if len(counts.years) < fewest:
        raise InputError(f"{name} needs {fewest} years of data, but has {len(counts.years)}.")
    last = int(counts.years[-1])
    recent = counts.select(years=(max(int(counts.years[0]), last + 1 - most), last))
    if not recent.observed.all():
        raise InputError(
            f"{name} needs every cell, but lacks: {recent.name_cells(~recent.observed)}."
        )
    return compiled.death_probabilities(van_broekhoven(log_rates_with_rule(recent), counts.ages))


def _closed(counts: MortalityCounts, log_q: Floats, closure: Closure) -> LifeTable:
    q = closure.close(np.log(compiled.forces(np.exp(log_q))), counts.ages)
    years = counts.years[-1] + 1 + np.arange(log_q.shape[2])
    ages = np.arange(counts.ages[0], LAST_AGE + 1)
    return LifeTable(counts.sexes, ages, years, np.minimum(q, 1.0))
