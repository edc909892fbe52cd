"""A portfolio's past deaths against its best estimate, year by year."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from longevity.core.arrays import Floats, Ints, Sex
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.experience.comparison import Basis, sizes_by_age
from longevity.experience.factors import PortfolioFactors


@dataclass(frozen=True, eq=False)
class History:
    """Actual and expected deaths in each of `years`, over all sexes and ages.

    By amounts, both are divided by one amount per death, chosen so that the total has a Poisson
    count's variance. `in_sample` says that the best estimate was fitted to these very deaths.
    """

    years: Ints
    deaths: Floats
    expected: Floats
    basis: Basis
    in_sample: bool


def against_table(
    experience: Experience, table: LifeTable, *, before: int, basis: Basis = "lives"
) -> History | None:
    """The years before `before` that `table` covers; None if there are none."""

    def rates(sex: Sex, ages: Ints, years: Ints) -> Floats:
        if sex not in table.sexes:
            return np.full((len(ages), len(years)), np.nan)
        q = table.q[table.sexes.index(sex)]
        # A closed age has no finite rate to compare with.
        forces = -np.log1p(-np.where(q < 1, q, np.nan))
        columns = np.minimum(years - table.years[0], len(table.years) - 1)
        return _pick(forces, ages - table.ages[0], 0 * years if table.period else columns)

    return _history(experience, rates, before, basis, in_sample=False)


def against_population(
    experience: Experience, population: MortalityCounts, factors: PortfolioFactors
) -> History | None:
    """The fitted period, with each year's observed population rates under the chosen relation."""
    fitted = next(iter(factors.sexes.values())).observed
    national = population.select(years=fitted.period)

    def rates(sex: Sex, ages: Ints, years: Ints) -> Floats:
        if sex not in factors.sexes:
            return np.full((len(ages), len(years)), np.nan)
        observed = national.rates[national.sexes.index(sex)]
        known = (observed > 0) & np.isin(national.ages, factors.sexes[sex].observed.ages)[:, None]
        logs = factors.relations[sex].apply(np.log(np.where(known, observed, 1.0)), national.ages)
        related = np.where(known, np.exp(logs), np.nan)
        return _pick(related, ages - national.ages[0], years - national.years[0])

    return _history(experience, rates, fitted.period[1] + 1, fitted.basis, in_sample=True)


def _pick(grid: Floats, rows: Ints, columns: Ints) -> Floats:
    """`grid` at these rows and columns, and NaN outside it."""
    padded = np.pad(grid, 1, constant_values=np.nan)
    rows, columns = np.clip(rows, -1, grid.shape[0]), np.clip(columns, -1, grid.shape[1])
    return padded[np.ix_(rows + 1, columns + 1)]


def _history(
    experience: Experience,
    rates: Callable[[Sex, Ints, Ints], Floats],
    before: int,
    basis: Basis,
    *,
    in_sample: bool,
) -> History | None:
    lives = experience.lives
    counts = experience.amounts if basis == "amounts" else lives
    if counts is None:
        raise InputError(
            "The experience has no amounts (deaths_amount, exposure_amount): set learning.basis "
            "to lives."
        )
    m = np.stack([rates(sex, lives.ages, lives.years) for sex in lives.sexes])
    used = counts.observed & lives.observed & (m > 0) & (lives.years < before)
    if not used.any():
        return None
    expected = np.where(used, counts.exposure * m, 0.0)
    per_death = 1.0
    if basis == "amounts":
        sizes = [
            sizes_by_age(experience, counts.select(sex=sex), lives.select(sex=sex), used[n, None])
            for n, sex in enumerate(lives.sexes)
        ]
        per_death = float(np.sum(expected.sum(axis=2) * sizes) / expected.sum())
    years = used.any(axis=(0, 1))
    return History(
        lives.years[years],
        np.where(used, counts.deaths, 0.0).sum(axis=(0, 1))[years] / per_death,
        expected.sum(axis=(0, 1))[years] / per_death,
        basis,
        in_sample,
    )
