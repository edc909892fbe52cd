"""From deaths and exposures to scenarios, as a study's chapter on the population does it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from longevity.api.arguments import require, section, whole
from longevity.api.factors import Factors
from longevity.core import seeds
from longevity.core.ag_parameters import AgFile
from longevity.core.arrays import LAST_AGE, Floats
from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.core.reuse import cached
from longevity.core.shown import Shown
from longevity.projection.excess import with_fading_excess
from longevity.projection.protocol import Model
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import StartYears, fit_windows
from longevity.study.settings.population import PopulationSettings

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Projected(Shown, Projection):
    """Scenarios of death probabilities, with all that they were made from.

    `counts` is the population's data as it was given, and `windows` holds the fits of `recipe`,
    which a one-year value-at-risk repeats. A portfolio's projection has `factors`.
    """

    counts: MortalityCounts
    recipe: Recipe
    windows: StartYears[Any] | None
    factors: Factors | None = None

    _shown = ("sexes", "ages", "years", "paths")

    def sample(self, paths: int) -> Floats:
        """Equally likely death probabilities [sex, age, year, path].

        They hold every risk of the projection, but not the chance in who dies. Like those of the
        best estimate they come in pairs, whose normal draws have opposite signs.
        """
        q = np.empty((len(self.sexes), len(self.ages), self.horizon, whole("paths", paths, 1)))
        for start, part in self.map(_placed, paths=paths, paired=True):
            q[..., start : start + part.shape[3]] = part
        return q

    def to_frame(self) -> DataFrame:
        """The best estimate, with a row for each sex, age and year."""
        return self.best_estimate.to_frame()

    def first_valued(self, year: int | None) -> int:
        """The year at whose start a valuation falls: `year`, or else the first one projected."""
        first, last = int(self.years[0]), int(self.years[-1])
        first = self.anchor.first_year if self.anchor else first
        if year is not None and not first <= whole("year", year) <= last:
            raise InputError(f"The projection covers {first}-{last}, not the year {year}.")
        return first if year is None else int(year)


def project(
    counts: MortalityCounts,
    *,
    seed: int,
    paths: int | None = None,
    horizon: int | None = None,
    references: Mapping[str, MortalityCounts] | None = None,
    **settings: Any,
) -> Projected:
    """Project `counts` from their last year, as a study of format 2 with this `seed` would.

    `settings` are those under `population`, such as `model`, which may also be a model object.
    `paths` counts the scenarios of all start years together. By default the `horizon` lets a
    newborn reach the last age. `references` are a model's other populations, by label.
    An edition of the AG's model also takes `ag_parameters`, from `read_ag_parameters`.
    """
    chosen, recipe, fitted, start_years = prepared(counts, references, settings)
    total = chosen.paths * len(start_years) if paths is None else whole("paths", paths, 1)
    years = LAST_AGE + 1 if horizon is None else whole("horizon", horizon, 1)
    windows = cached(
        fit_windows,
        recipe,
        fitted,
        start_years,
        seed=seeds.derive(whole("seed", seed), "population", "bootstrap"),
        bootstraps=chosen.refits(),
        method=chosen.bootstrap,
    )
    simulator = with_fading_excess(windows, chosen.excess_fade)
    closure = recipe.verbs.closure(chosen.closer())
    origin: dict[str, Any] = {"counts": counts, "recipe": recipe, "windows": windows}
    return Projected(simulator, paths_seed(seed), total, years, closure, **origin)


def paths_seed(seed: int) -> int:
    """The seed of the scenarios of a study with this `seed`."""
    return seeds.derive(whole("seed", seed), "population", "paths")


def prepared(
    counts: MortalityCounts,
    references: Mapping[str, MortalityCounts] | None,
    settings: Mapping[str, Any],
) -> tuple[PopulationSettings, Recipe, MortalityCounts, list[int]]:
    """The checked settings, their recipe, the cells to fit and the start years."""
    require("counts", counts, MortalityCounts, "read_population")
    others, settings = dict(references) if references else None, dict(settings)
    if (file := settings.pop("ag_parameters", None)) is not None:
        require("ag_parameters", file, AgFile, "read_ag_parameters")
    if isinstance(settings.get("model"), Model):
        # A model object gets the sizes and methods of any model that is fitted by likelihood.
        chosen = section(PopulationSettings, {**settings, "model": "poisson-lee-carter"})
        recipe = replace(chosen.recipe(), model=settings["model"], references=others)
    else:
        chosen = section(PopulationSettings, settings)
        recipe = chosen.recipe(others, file)
    return chosen, recipe, *chosen.window(counts, (chosen.last_year or int(counts.years[-1])) + 1)


def _placed(q: Floats, block: Block) -> tuple[int, Floats]:
    return block.start, q
