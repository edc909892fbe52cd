"""Fitting one model, and projecting that fit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from longevity.api.projection import Projected
from longevity.core.arrays import Floats
from longevity.core.counts import MortalityCounts
from longevity.core.shown import Shown, by_cell
from longevity.models.by_name import Weights, fit_by_name
from longevity.models.family import LEAST_SQUARES, ModelChoice
from longevity.models.statistics import FitStatistics
from longevity.projection.recipe import Recipe
from longevity.projection.start_years import StartYears

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel(Shown):
    """One model's fit. Its terms, such as `a` and `kappa`, are attributes too."""

    _model: Any
    _fit: Any

    _shown = ("statistics",)

    @property
    def statistics(self) -> FitStatistics:
        """The likelihood, deviance and BIC of all sexes together."""
        statistics: FitStatistics = self._fit.statistics
        return statistics

    @property
    def fitted_log_rates(self) -> Floats:
        """ln m [sex, age, year]."""
        rates: Floats = self._fit.fitted_log_rates
        return rates

    def project(
        self, *, seed: int, paths: int = 5000, horizon: int = 125, bootstraps: int = 0, **more: Any
    ) -> Projected:
        """Scenarios for `horizon` years; with `bootstraps` refits they hold parameter risk too.

        `more` may choose the bootstrap's `method`, the `dynamics` and the `jump_off`. Least
        squares starts from the observed rates and redraws residuals; the other models start from
        the fitted rates and redraw deaths.
        """
        usual = {"jump_off": "fitted", "method": "semiparametric"}
        if self._model == LEAST_SQUARES:
            usual = {"jump_off": "observed", "method": "residual"}
        chosen: dict[str, Any] = usual | more
        method = chosen.pop("method")
        recipe, counts = Recipe(self._model, **chosen), self._fit.counts
        simulator = recipe.simulator(self._fit, bootstraps, seed, method)
        fitted = recipe.simulator(self._fit) if bootstraps else simulator
        window = StartYears(recipe, (int(counts.years[0]),), (self._fit,), (fitted,), (simulator,))
        origin: dict[str, Any] = {"counts": counts, "recipe": recipe, "windows": window}
        return Projected(simulator, seed, paths, horizon, **origin)

    def to_frame(self) -> DataFrame:
        """The observed and the fitted central death rate, for each sex, age and year."""
        counts = self._fit.counts
        return by_cell(counts, observed=counts.rates, fitted=np.exp(self.fitted_log_rates))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._fit, name)


def fit(
    model: ModelChoice,
    counts: MortalityCounts,
    *,
    weights: Weights | None = None,
    clip_cohorts: int = 0,
    last_cohort: int | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
) -> FittedModel:
    """Fit `model` to each sex in `counts`. The result has `statistics` and `project(seed=...)`.

    `model` is a name such as "plat", "lee-carter" (least squares) or "li-lee", or a model of
    one's own as a dict. `weights` are an array by year, by age and year, or by sex, age and year,
    or name some years, as {2020: 0}. `clip_cohorts` leaves out the cells of so many cohorts at
    each end. Those born after `last_cohort` get no cohort effect. `references` are the other
    populations of Li-Lee, by name.

    A model that the data do not identify, or that has no maximum, raises a ComputationError.
    """
    found = fit_by_name(model, counts, weights, clip_cohorts, last_cohort, references)
    return FittedModel(found.model, found)
