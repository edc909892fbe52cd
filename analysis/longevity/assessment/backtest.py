"""Forecasts made from earlier years, held against the deaths that followed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from longevity.core import compiled, seeds
from longevity.core.arrays import Floats, Span, span_slice
from longevity.core.blocks import Block, map_blocks, split
from longevity.core.counts import MortalityCounts
from longevity.core.errors import LongevityError
from longevity.models.year_weights import last_full
from longevity.projection.protocol import Fit
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import BLOCK_PATHS, Simulator

ORIGIN_STEP = 5
FEWEST_FITTED_YEARS = 15
LEVEL = 0.95


@dataclass(frozen=True, eq=False)
class Forecast:
    """Deaths [sex, age, year] after `origin`, as `observed` and as `expected` by the forecast.

    `observed` is NaN in cells that are not tested. `below` is the share of simulated deaths under
    the observed number, with ties counted half, and `total_below` [sex, year] the same for the
    deaths of all the ages together.
    """

    origin: int
    observed: Floats
    expected: Floats
    below: Floats
    total_below: Floats

    @property
    def total_errors(self) -> Floats:
        """Expected over observed deaths, less 1 [sex, year]; NaN in years that are not tested."""
        tested = np.isfinite(self.observed)
        observed = np.nansum(self.observed, axis=1)
        return np.asarray(
            (self.expected * tested).sum(axis=1) / np.where(observed > 0, observed, np.nan) - 1.0
        )


@dataclass(frozen=True, eq=False)
class Backtest:
    """One model's forecasts, and the origins from which it `failed` to make one."""

    name: str
    forecasts: tuple[Forecast, ...]
    failed: tuple[int, ...]

    @property
    def bias(self) -> float:
        """The mean error in a year's deaths; positive where mortality fell faster than forecast."""
        return float(_tested([each.total_errors for each in self.forecasts]).mean())

    @property
    def bias_by_sex(self) -> Floats:
        """The same for each sex: their errors can cancel. NaN for a sex that is never tested."""
        errors = np.concatenate([each.total_errors for each in self.forecasts], axis=1)
        return np.asarray(np.ma.masked_invalid(errors).mean(axis=1).filled(np.nan))

    @property
    def total_error(self) -> float:
        """The mean absolute error in a year's deaths, as a share of them."""
        return float(np.abs(_tested([each.total_errors for each in self.forecasts])).mean())

    @property
    def cell_error(self) -> float:
        """The absolute errors of all cells, as a share of their deaths."""
        errors = _tested([np.abs(each.expected - each.observed) for each in self.forecasts])
        return float(errors.sum() / _tested([each.observed for each in self.forecasts]).sum())

    @property
    def total_coverage(self) -> float:
        """The share of years whose deaths lie in the forecast's 95% interval."""
        return _covered([each.total_below for each in self.forecasts])

    @property
    def cell_coverage(self) -> float:
        """The share of cells whose deaths lie in the forecast's 95% interval."""
        return _covered([each.below for each in self.forecasts])


def rolling_origins(recipe: Recipe, counts: MortalityCounts, number: int) -> list[int]:
    """Up to `number` origins, five years apart, back from the last year with full weight."""
    end = int(counts.years[last_full(recipe.weights(counts))])
    origins = (end - ORIGIN_STEP * k for k in range(number, 0, -1))
    return [year for year in origins if year - counts.years[0] + 1 >= FEWEST_FITTED_YEARS]


def backtest(
    recipe: Recipe,
    fit: Fit,
    origins: Sequence[int],
    *,
    ages: Span,
    horizon: int,
    paths: int,
    seed: int,
) -> Backtest:
    """Refit the data of `fit` up to each origin, and forecast the deaths at `ages` after it.

    A refit begins its search at `fit`, and takes nothing else from it. Only years with full
    weight are tested.
    """
    counts, forecasts, failed = fit.counts, [], []
    first, last = int(counts.years[0]), int(counts.years[-1])
    for origin in origins:
        try:
            simulator = recipe.simulator(recipe.fit(counts.select(years=(first, origin)), fit))
        except LongevityError:
            failed.append(origin)
            continue
        later = counts.select(ages=ages, years=(origin + 1, min(origin + horizon, last)))
        full = [recipe.year_weights.get(int(year), 1.0) == 1 for year in later.years]
        observed = np.where(later.observed & full, later.deaths, np.nan)
        exposure = np.where(np.isfinite(observed), later.exposure, 0.0)
        rows = span_slice(counts.ages, ages, "ages", "The model")
        work = partial(_tally, simulator, rows, observed, exposure)
        parts = map_blocks(work, split(paths, BLOCK_PATHS, seeds.derive(seed, origin)))
        expected, below, total = (np.sum(part, axis=0) / paths for part in zip(*parts, strict=True))
        tested = np.isfinite(observed)
        shares = np.where(tested, below, np.nan), np.where(tested.any(axis=1), total, np.nan)
        if tested.any():
            forecasts.append(Forecast(origin, observed, expected, *shares))
    return Backtest(recipe.name, tuple(forecasts), tuple(failed))


def _tally(
    simulator: Simulator, rows: slice, observed: Floats, exposure: Floats, block: Block
) -> tuple[Floats, Floats, Floats]:
    """Summed over a block: expected deaths, and how often Poisson deaths stay under `observed`."""
    log_rates = simulator.log_rates(block, observed.shape[2])[:, rows]
    expected = exposure[..., None] * compiled.exps(np.minimum(log_rates, 1.0))
    deaths, seen = block.generator("deaths").poisson(expected), np.nan_to_num(observed)[..., None]

    def under(gap: Floats) -> Floats:
        return np.asarray((0.5 + 0.5 * np.sign(gap)).sum(axis=-1))

    return expected.sum(axis=-1), under(seen - deaths), under((seen - deaths).sum(axis=1))


def _tested(arrays: Sequence[Floats]) -> Floats:
    values = np.concatenate([array.ravel() for array in arrays])
    return np.asarray(values[np.isfinite(values)])


def _covered(shares: Sequence[Floats]) -> float:
    return float(np.mean(np.abs(_tested(shares) - 0.5) <= LEVEL / 2.0))
