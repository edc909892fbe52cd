"""A model on several fitting windows, pooled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from longevity.core import seeds
from longevity.core.counts import MortalityCounts
from longevity.core.errors import LongevityError
from longevity.projection.description import Description
from longevity.projection.protocol import Fit, ParameterRisk, Paths
from longevity.projection.recipe import Recipe

FitKind = TypeVar("FitKind", bound=Fit, covariant=True)


@dataclass(frozen=True, eq=False)
class StartYears(Generic[FitKind]):
    """For each start year: the fit, its paths, and its paths with parameter risk."""

    recipe: Recipe
    years: tuple[int, ...]
    fits: tuple[FitKind, ...]
    fitted: tuple[Paths, ...]
    bootstrapped: tuple[Paths, ...]

    @property
    def middle(self) -> int:
        """Position of the start year that stands for all where only one is shown."""
        return (len(self.years) - 1) // 2

    @property
    def pooled(self) -> Paths:
        """Process, parameter and start-year risk together."""
        return self.recipe.verbs.pool(self.bootstrapped)

    @cached_property
    def descriptions(self) -> tuple[Description, ...]:
        """What the model says of each fit."""
        return tuple(map(self.recipe.describe, self.fits, self.fitted))


def fit_windows(
    recipe: Recipe,
    counts: MortalityCounts,
    start_years: Sequence[int],
    *,
    seed: int,
    bootstraps: int,
    method: ParameterRisk = "residual",
) -> StartYears[Fit]:
    """Fit and bootstrap the model from each start year to the last year of `counts`."""
    years, last = tuple(sorted(start_years)), int(counts.years[-1])
    fits, fitted, bootstrapped = [], [], []
    for year in years:
        own_seed = seeds.derive(seed, "bootstrap", year)
        try:
            fits.append(recipe.fit(counts.select(years=(year, last))))
            fitted.append(recipe.simulator(fits[-1]))
            bootstrapped.append(
                recipe.simulator(fits[-1], bootstraps, own_seed, method)
                if bootstraps
                else fitted[-1]
            )
        except LongevityError as error:
            error.args = (f"The fit to {year}-{last} failed. {error}",)
            raise
    return StartYears(recipe, years, tuple(fits), tuple(fitted), tuple(bootstrapped))
