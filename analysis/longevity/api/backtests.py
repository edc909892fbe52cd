"""A model's forecasts from earlier years, held against the deaths that followed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from longevity.api.arguments import require, section, whole
from longevity.api.projection import prepared
from longevity.assessment import backtest as assessment
from longevity.core import seeds
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError, InputError
from longevity.core.shown import Shown, frame
from longevity.study.settings.models import ModelSettings

if TYPE_CHECKING:
    from pandas import DataFrame

_UNUSED = (
    *("start_years", "bootstrap", "bootstraps", "likelihood_bootstraps", "excess_fade"),
    *("closure", "closure_ages", "report_year"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Scores(Shown, assessment.Backtest):
    """How well a model forecast the deaths after each origin."""

    sexes: tuple[str, ...]

    _shown = ("name", "bias", "total_error", "total_coverage", "failed")

    def to_frame(self) -> DataFrame:
        """The observed and the forecast deaths, for each origin, sex and year that was tested."""
        rows = [
            (each.origin, sex, each.origin + 1 + t, np.nansum(seen), expected[seen >= 0].sum())
            for each in self.forecasts
            for sex, *both in zip(self.sexes, each.observed, each.expected, strict=True)
            for t, (seen, expected) in enumerate(zip(both[0].T, both[1].T, strict=True))
            if np.isfinite(seen).any()
        ]
        names = ("origin", "sex", "year", "observed", "expected")
        return frame(**dict(zip(names, zip(*rows, strict=True), strict=True)))


def backtest(
    counts: MortalityCounts,
    *,
    seed: int,
    origins: Sequence[int] | None = None,
    horizon: int | None = None,
    paths: int | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
    **settings: Any,
) -> Scores:
    """Fit `counts` up to each of the years in `origins`, and forecast `horizon` years of deaths.

    `settings` are those under `population` that concern one fit, such as `model` and `ages`.
    As in the report, each forecast rests on one window, from the first year of `counts`, and holds
    no parameter risk. By default there are up to three origins, five years apart.
    """
    if unused := [name for name in _UNUSED if name in settings]:
        raise InputError(f"A backtest has no use for {', '.join(unused)}: leave that out.")
    require("counts", counts, MortalityCounts, "read_population")
    start = {"start_years": [int(counts.years[0])]}
    _, recipe, fitted, _ = prepared(counts, references, settings | start)
    usual, first, last = section(ModelSettings, {}), int(fitted.years[0]), int(fitted.years[-1])
    if origins is None:
        origins = assessment.rolling_origins(recipe, fitted, usual.backtests)
    years = [whole("An origin", origin) for origin in np.ravel(origins).tolist()]
    if not years or not first < min(years) <= max(years) < last:
        raise InputError(f"The data has {first}-{last}: give origins between those years.")
    found = assessment.backtest(
        recipe,
        recipe.fit(fitted),
        years,
        ages=(int(fitted.ages[0]), int(fitted.ages[-1])),
        horizon=usual.backtest_horizon if horizon is None else whole("horizon", horizon, 1),
        paths=usual.backtest_paths if paths is None else whole("paths", paths, 2),
        seed=seeds.derive(whole("seed", seed), "models", "tests"),
    )
    if not found.forecasts:
        raise ComputationError(f"{recipe.name} gave no forecast to test from any of {years}.")
    return Scores(**vars(found), sexes=fitted.sexes)
