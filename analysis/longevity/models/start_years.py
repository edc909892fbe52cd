"""Lee-Carter on several fitting windows, pooled, and its sources of risk taken apart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from longevity.core import seeds
from longevity.core.counts import MortalityCounts
from longevity.models.lee_carter import LeeCarterFit, fit_lee_carter
from longevity.models.lee_carter_paths import (
    BootstrapMethod,
    JumpOff,
    LeeCarterPaths,
    bootstrap_paths,
    fitted_paths,
    pool,
)
from longevity.models.smoothing import Smoothing

WINDOWS = (40, 35, 30, 25, 20)
"""Lengths in years of the fitting windows of van Wijk (2012)."""


def default_start_years(first: int, last: int) -> list[int]:
    """The thesis's windows ending in `last`, cut off where the data begins."""
    return sorted({max(first, last + 1 - length) for length in WINDOWS})


@dataclass(frozen=True, eq=False)
class StartYears:
    """For each start year: the fit, its paths, and its paths with parameter risk."""

    years: tuple[int, ...]
    fits: tuple[LeeCarterFit, ...]
    fitted: tuple[LeeCarterPaths, ...]
    bootstrapped: tuple[LeeCarterPaths, ...]

    @property
    def middle(self) -> int:
        """Position of the start year that stands for all where only one is shown."""
        return (len(self.years) - 1) // 2

    @property
    def pooled(self) -> LeeCarterPaths:
        """Process, parameter and start-year risk together."""
        return pool(self.bootstrapped)


def fit_start_years(
    counts: MortalityCounts,
    start_years: Sequence[int],
    *,
    seed: int,
    bootstraps: int,
    method: BootstrapMethod = "residual",
    smoothing: Smoothing | None = None,
    jump_off: JumpOff = "observed",
) -> StartYears:
    """Fit and bootstrap the model from each start year to the last year of `counts`."""
    years, last = tuple(sorted(start_years)), int(counts.years[-1])
    fits = tuple(fit_lee_carter(counts.select(years=(year, last)), smoothing) for year in years)
    fitted = tuple(fitted_paths(fit, jump_off) for fit in fits)
    if not bootstraps:
        return StartYears(years, fits, fitted, fitted)
    bootstrapped = tuple(
        bootstrap_paths(fit, bootstraps, seeds.derive(seed, "bootstrap", year), method, jump_off)
        for year, fit in zip(years, fits, strict=True)
    )
    return StartYears(years, fits, fitted, bootstrapped)
