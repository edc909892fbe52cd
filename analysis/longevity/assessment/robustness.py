"""Plat's two robustness tests and his backtest (2009, section 5.2), for any model and window.

Of his 45 years he refits the last 25, fits the processes to the last 24 indices and 45 of his 65
cohorts, and forecasts from the first 26. Other windows are cut in the same proportions.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.core.arrays import Floats, Ints, Span
from longevity.core.blocks import split
from longevity.core.errors import LongevityError
from longevity.core.quantiles import quantile_with_error
from longevity.models.year_weights import weighted_length
from longevity.projection.dynamics import Dynamics
from longevity.projection.protocol import Fit
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import BLOCK_PATHS, Simulator

AGES = (25, 45, 65, 84)
"""The ages of his figures."""
LEVELS = (0.05, 0.5, 0.95)


@dataclass(frozen=True, eq=False)
class Trial:
    """`rates` [level, sex, age, year] are quantiles of m in `years`, from the years `fitted`.

    `errors` are their Monte Carlo errors. A trial that could not be made has only its `failure`.
    """

    fitted: Span
    years: Ints
    rates: Floats
    errors: Floats
    failure: str = ""


@dataclass(frozen=True, eq=False)
class Robustness:
    """The `base` projection at a few `ages`, and the three trials beside it."""

    ages: tuple[int, ...]
    observed: Floats
    base: Trial
    recent_fit: Trial
    recent_processes: Trial
    backtest: Trial


def robustness(recipe: Recipe, fit: Fit, *, until: int, paths: int, seed: int) -> Robustness:
    """Project `fit` to the year `until`, and again with less of the past."""
    counts = fit.counts
    first, last = int(counts.years[0]), int(counts.years[-1])
    length = weighted_length(recipe.weights(counts))
    ages = tuple(sorted({int(np.clip(age, counts.ages[0], counts.ages[-1])) for age in AGES}))
    rows = np.array(ages) - counts.ages[0]

    def trial(own: Recipe, fitted: Span, end: int, *, refit: bool) -> Trial:
        years = np.arange(fitted[1] + 1, end + 1)
        try:
            simulator = own.simulator(own.fit(counts.select(years=fitted), fit) if refit else fit)
        except LongevityError as error:
            return Trial(fitted, years, np.empty(0), np.empty(0), str(error))
        return Trial(fitted, years, *_quantiles(simulator, rows, len(years), paths, seed))

    indices = round(length * 24 / 45)
    cohorts = len(recipe.describe(fit).cohorts)
    kind = recipe.dynamics if isinstance(recipe.dynamics, str) else recipe.dynamics.kind
    recent = replace(recipe, dynamics=Dynamics(kind, indices, round(cohorts * 45 / 65)))
    return Robustness(
        ages,
        counts.rates[:, rows],
        trial(recipe, (first, last), until, refit=False),
        trial(recipe, (first + length - round(length * 25 / 45), last), until, refit=True),
        trial(recent, (first + length - indices, last), until, refit=False),
        trial(recipe, (first, first + round(length * 26 / 45) - 1), last, refit=True),
    )


def _quantiles(
    simulator: Simulator, rows: Ints, horizon: int, paths: int, seed: int
) -> tuple[Floats, Floats]:
    blocks = split(paths, BLOCK_PATHS, seed)
    draws = np.concatenate([simulator.log_rates(b, horizon)[:, rows] for b in blocks], axis=3)
    draws.sort(axis=3)
    values, errors = zip(*(quantile_with_error(draws, level) for level in LEVELS), strict=True)
    return np.exp(values), np.exp(values) * np.array(errors)
