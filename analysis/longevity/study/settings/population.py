"""Settings of the population projection."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from longevity.core.arrays import LAST_AGE
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.family import LEAST_SQUARES, LI_LEE, MODELS, NOT_SPECIFICATIONS, specification
from longevity.models.smoothing import Smoothing
from longevity.models.specification import Specification
from longevity.projection.closure import CLOSURES, Closure
from longevity.projection.named import NAMED
from longevity.projection.recipe import Recipe
from longevity.study.settings.base import Range, Section, simulations

_NAMES = (*NAMED, *NOT_SPECIFICATIONS)


def resolved(model: str | dict[str, Any]) -> str | Specification:
    """The name of a known model as it is, and a user's own as its specification."""
    if isinstance(model, str) and model in _NAMES:
        return model
    found = specification(model, also=_NAMES)
    if isinstance(model, str):
        return model
    if not re.fullmatch(r"[a-z][a-z0-9-]{0,39}", found.name):
        raise InputError("A model's name takes up to 40 small letters, digits and hyphens.")
    if found.name in (*_NAMES, *MODELS):
        raise InputError(f"There is a model {found.name} already: give your own another name.")
    return found


def _known(model: str | dict[str, Any]) -> str | dict[str, Any]:
    resolved(model)
    return model


ModelChoice = Annotated[str | dict[str, Any], AfterValidator(_known)]
"""A model's name, or the mapping that describes a user's own."""


class PopulationSettings(Section):
    """The population's mortality and its projection."""

    model: ModelChoice = LEAST_SQUARES
    """The model behind every later chapter: `lee-carter` (least squares), `li-lee` (with
    `inputs.references`), any other name that `longevity fit` knows, or a mapping that describes
    a model of your own. Its ages must cover the portfolio's."""
    ages: Range | None = None
    """The ages fitted. By default from the data's first to 98, or to its last single age."""
    last_year: int | None = None
    """The last year fitted. By default the data's last before the valuation date."""
    start_years: tuple[int, ...] | None = Field(None, min_length=1, max_length=20)
    """First years of the fitting windows, which are pooled. By default windows of 40, 35, 30, 25
    and 20 years, as far as the data goes back."""
    year_weights: dict[int, Annotated[float, Field(ge=0, le=1)]] = {}
    """Weights from 0 to 1 for years such as the pandemic's: `{2020: 0, 2021: 0, 2022: 0.15}`.
    They reach the fit, the drift, the volatility and the jump-off. Other years weigh 1."""
    excess_fade: float | None = Field(None, ge=0, le=1)
    """If the last year has less than full weight: carry its excess mortality forward, less this
    share of it each year (0.25 in AG2024, 0.5 in AG2022). By default it is dropped at once."""
    dynamics: Literal["auto", "random-walk", "plat", "arima"] = "auto"
    """The indices' processes: all random walks, Plat's (the later indices revert), ARIMA orders
    chosen by BIC, or by default those of the model's authors."""
    clip_cohorts: int = Field(4, ge=0, le=20)
    """Cohorts left out at each end by a model with a cohort effect, since they have few cells."""
    smoothing: Literal["polynomial", "penalised", "none"] = "polynomial"
    """How least-squares Lee-Carter's age response b is smoothed."""
    degree: int = Field(5, ge=0, le=20)
    """The degree of the smoothing polynomial."""
    penalty: float | None = Field(None, ge=0)
    """The penalty of the penalised smoothing. By default cross-validation chooses it."""
    bootstrap: Literal["residual", "parametric", "semiparametric", "standard-errors"] = "residual"
    """What the bootstrap redraws: the observed residuals, or data from the model's own law
    (`parametric`: normal errors under least squares; else deaths, also called `semiparametric`).
    With `standard-errors` a likelihood model's parameters are drawn instead, as in Plat (2009)."""
    bootstraps: int = simulations(10_000, draft=200, fewest=0)
    """Bootstrap refits for each start year; 0 leaves parameter risk out."""
    likelihood_bootstraps: int = simulations(500, draft=32, fewest=0)
    """The most refits for each start year of any model but least-squares Lee-Carter, whose refits
    cost far less."""
    paths: int = simulations(5000, draft=200)
    """Scenarios for each start year."""
    jump_off: Literal["observed", "fitted"] = "observed"
    """Whether the projection starts from the last year's observed or fitted rates."""
    closure: Literal["denuit-goderniaux", "kannisto"] = "denuit-goderniaux"
    """The curve that extends the table to age 120."""
    closure_ages: Range | None = None
    """The ages from which the table is extended to 120. By default the oldest fourteen fitted."""
    report_year: int | None = None
    """The year for which life expectancies are tabulated. By default a round year about fifty
    years after the data."""

    def window(self, counts: MortalityCounts, year: int) -> tuple[MortalityCounts, list[int]]:
        """The cells to fit for a valuation at the start of `year`, and the start years."""
        first, last = int(counts.years[0]), self.last_year or min(int(counts.years[-1]), year - 1)
        if not first <= last < year:
            raise InputError(
                f"The fit would end in {last}, but it must end before the valuation year {year} "
                f"and the population data starts in {first}. Check valuation_date and "
                "population.last_year."
            )
        model = self.recipe().verbs
        starts = sorted(set(self.start_years or model.start_years(first, last)))
        if starts[-1] >= last:
            raise InputError(
                f"population.start_years holds {starts[-1]}, but the fit ends in {last}."
            )
        if self.model == LEAST_SQUARES and self.bootstrap not in ("residual", "parametric"):
            raise InputError(
                f"population.bootstrap cannot be {self.bootstrap} for least-squares lee-carter. "
                "Take residual or parametric, or another population.model."
            )
        for name in model.unused_settings:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError(
                    f"population.{name} does not apply to the model {model.name}. Leave it out, "
                    "or choose another population.model."
                )
        ages = self.ages or model.ages(int(counts.ages[0]), int(counts.ages[-1]))
        return counts.select(ages=ages, years=(starts[0], last)), starts

    def target_year(self, last_year: int, year: int) -> int:
        """The year for which life expectancies are tabulated."""
        target = self.report_year or max(-(-(last_year + 45) // 10) * 10, year)
        if not last_year < target <= year + LAST_AGE:
            raise InputError(
                f"population.report_year must lie in {last_year + 1}-{year + LAST_AGE}."
            )
        return target

    def smoother(self) -> Smoothing:
        """The smoothing of b."""
        return Smoothing(self.smoothing, self.degree, self.penalty)

    def closer(self) -> Closure:
        """The closure of the table."""
        return CLOSURES[self.closure](self.closure_ages)

    def refits(self) -> int:
        """The bootstrap's size for each start year."""
        if self.model == LEAST_SQUARES:
            return self.bootstraps
        return min(self.bootstraps, self.likelihood_bootstraps)

    def recipe(self, references: dict[str, MortalityCounts] | None = None) -> Recipe:
        """The model, with the choices that lead to its simulator."""
        model = resolved(self.model)
        referring = model == LI_LEE or Recipe(model).verbs.takes_references
        return Recipe(
            model,
            smoothing=self.smoother(),
            year_weights=dict(sorted(self.year_weights.items())),
            dynamics=self.dynamics,
            jump_off=self.jump_off,
            clip_cohorts=self.clip_cohorts,
            references=references if referring else None,
        )
