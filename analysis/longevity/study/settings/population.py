"""Settings of the population projection."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from longevity.core.ag_parameters import AgFile
from longevity.core.arrays import LAST_AGE, Ints
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.family import LEAST_SQUARES, LI_LEE, MODELS, NOT_SPECIFICATIONS, specification
from longevity.models.smoothing import Smoothing
from longevity.models.specification import Specification
from longevity.models.state_space.fit import STATE_SPACE
from longevity.models.year_weights import PANDEMIC_OUTLIERS, RECOVERY_YEARS
from longevity.projection.closure import CLOSURES, Closure, Kannisto
from longevity.projection.named import NAMED
from longevity.projection.recipe import Recipe
from longevity.study.settings.ag import AgSettings, edition_defaults
from longevity.study.settings.base import Range, Section, by_format, simulations

_NAMES = (*NAMED, *NOT_SPECIFICATIONS)

_THESIS: dict[str, Any] = {"paths": 5000, "jump_off": "observed", "closure": "denuit-goderniaux"}
_FILTERED: dict[str, Any] = {"paths": 6400, "jump_off": "fitted", "closure": "kannisto-joined"}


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

    model: ModelChoice = by_format({1: LEAST_SQUARES, 2: STATE_SPACE})
    """The model behind every later chapter: `state-space`, `lee-carter` (least squares), `li-lee`
    (with `inputs.references`), any other name that `longevity fit` knows, or a mapping that
    describes a model of your own. Its ages must cover the portfolio's. In any format,
    `state-space` brings format 2's `paths`, `jump_off` and `closure`, and the models of
    `longevity fit` bring format 1's."""
    ages: Range | None = None
    """The ages fitted. By default from the data's first to 98, or to its last single age."""
    last_year: int | None = None
    """The last year fitted. By default the data's last before the valuation date."""
    start_years: tuple[int, ...] | None = Field(None, min_length=1, max_length=20)
    """First years of the fitting windows, which are pooled. By default, as far as the data goes
    back: windows of 40, 35, 30, 25 and 20 years, or for `state-space` one of 40."""
    pandemic: Literal["left-out", "full-weight"] = by_format({1: "full-weight", 2: "left-out"})
    """Whether 2020-2023 have a weight of 0 or 1, as far as `year_weights` gives them none."""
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
    """Bootstrap refits for each start year; 0 leaves parameter risk out. `state-space` needs no
    refits: with any other number, each scenario draws its parameters from the posterior."""
    likelihood_bootstraps: int = simulations(500, draft=32, fewest=0)
    """The most refits for each start year of any model but least-squares Lee-Carter, whose refits
    cost far less."""
    paths: int = simulations({1: _THESIS["paths"], 2: _FILTERED["paths"]}, draft=200)
    """Scenarios for each start year."""
    jump_off: Literal["observed", "fitted"] = by_format({1: "observed", 2: "fitted"})
    """Whether the projection starts from the last year's observed or fitted rates. `state-space`
    takes only the fitted ones."""
    closure: Literal["denuit-goderniaux", "kannisto", "kannisto-joined"] = by_format(
        {1: _THESIS["closure"], 2: _FILTERED["closure"]}
    )
    """The curve that extends the table to age 120. `kannisto-joined` starts from the last fitted
    age's rates, with one slope for both sexes."""
    closure_ages: Range | None = None
    """The ages from which the table is extended to 120. By default the oldest fourteen fitted."""
    report_year: int | None = None
    """The year for which life expectancies are tabulated. By default a round year about fifty
    years after the data."""

    ag: AgSettings = AgSettings()
    """Changes to an edition of the AG's model: `ag2016` to `ag2024`, or `iabe2020`. An
    edition brings its own defaults for the ages, years, jump-off, bootstrap and closure."""

    @classmethod
    def implied(cls, given: dict[str, Any]) -> dict[str, Any]:
        if (model := given.get("model")) is None:
            return {}
        if model == STATE_SPACE:
            return _FILTERED
        if edition := edition_defaults(model):
            return {"closure": _THESIS["closure"], "pandemic": "full-weight"} | edition
        return {} if isinstance(model, str) and model in NAMED else _THESIS

    def weights(self) -> dict[int, float]:
        """The years that have a weight of their own, the pandemic's included."""
        left_out = dict.fromkeys(PANDEMIC_OUTLIERS if self.pandemic == "left-out" else (), 0.0)
        return dict(sorted((left_out | self.year_weights).items()))

    def pandemic_alternatives(self, years: Ints) -> dict[str, dict[str, Any]]:
        """Other treatments of the pandemic's years among `years`: the settings, by their title."""
        held, own = [year for year in PANDEMIC_OUTLIERS if year in years], self.weights()
        fades = "excess_fade" not in self.recipe().verbs.unused_settings

        def case(weight: float, fade: float | None) -> dict[str, Any]:
            return {"year_weights": own | dict.fromkeys(held, weight), "excess_fade": fade}

        cases = {"Pandemic years in full": case(1.0, None)}
        cases["Pandemic years left out"] = case(0.0, None)
        if fades and years[-1] in held:
            cases["Pandemic excess fading by 25% a year"] = case(0.0, 0.25)
        if years[-1] in RECOVERY_YEARS:
            since = own | {int(year): 0.0 for year in years if year >= PANDEMIC_OUTLIERS[0]}
            cases["Pandemic and later years left out"] = case(0.0, None) | {"year_weights": since}
        same = {"year_weights": dict.fromkeys(held, 1.0) | own, "excess_fade": self.excess_fade}
        return {title: each for title, each in cases.items() if held and each != same}

    def window(self, counts: MortalityCounts, year: int) -> tuple[MortalityCounts, list[int]]:
        """The cells to fit for a valuation at the start of `year`, and the start years."""
        model, first = self.recipe().verbs, int(counts.years[0])
        last = self.last_year or model.last_year(min(int(counts.years[-1]), year - 1))
        if not first <= last < year:
            raise InputError(
                f"The fit would end in {last}, but it must end before the valuation year {year} "
                f"and the population data starts in {first}. Check valuation_date and "
                "population.last_year."
            )
        starts = sorted({*(self.start_years or model.start_years(first, last))})
        if starts[-1] >= last:
            raise InputError(
                f"population.start_years holds {starts[-1]}, but the fit ends in {last}."
            )
        if self.model == LEAST_SQUARES and self.bootstrap not in ("residual", "parametric"):
            raise InputError(
                f"population.bootstrap cannot be {self.bootstrap} for least-squares lee-carter. "
                "Take residual or parametric, or another population.model."
            )
        if self.model == STATE_SPACE and self.jump_off == "observed":
            raise InputError(
                "population.jump_off cannot be observed for state-space, which keeps a year's "
                "passing effect out of the projection. Leave it out, or choose another model."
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
        if self.closure == "kannisto-joined":
            return self.recipe().verbs.closure(Kannisto(self.closure_ages, joined=True))
        return self.recipe().verbs.closure(CLOSURES[self.closure](self.closure_ages))

    def refits(self) -> int:
        """The bootstrap's size for each start year."""
        if self.model == LEAST_SQUARES:
            return self.bootstraps
        return min(self.bootstraps, self.likelihood_bootstraps)

    def recipe(
        self, references: dict[str, MortalityCounts] | None = None, file: AgFile | None = None
    ) -> Recipe:
        """The model, with the choices that lead to its simulator."""
        model = self.ag.applied(resolved(self.model), file, self.closure, self.closure_ages)
        referring = model == LI_LEE or Recipe(model).verbs.takes_references
        return Recipe(
            model,
            smoothing=self.smoother(),
            year_weights=self.weights(),
            dynamics=self.dynamics,
            jump_off=self.jump_off,
            clip_cohorts=self.clip_cohorts,
            references=references if referring else None,
        )
