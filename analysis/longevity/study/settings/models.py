"""Settings of the chapter on model risk."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from longevity.core.arrays import LAST_AGE, SEXES, Span
from longevity.core.counts import MortalityCounts
from longevity.models.family import LEAST_SQUARES, LI_LEE
from longevity.models.specification import Specification
from longevity.models.state_space.fit import STATE_SPACE
from longevity.projection.ag.editions import EDITIONS
from longevity.projection.dutch_practice import Published
from longevity.projection.named import NAMED
from longevity.study.settings.base import Range, Section, Text, by_format, simulations
from longevity.study.settings.population import ModelChoice, resolved

_FAMILY = (
    "renshaw-haberman",
    "renshaw-haberman-simple",
    "apc",
    "plat",
    "plat-to-1945",
    "plat-reduced",
    "cbd",
    "m6",
    "m7",
    "m8",
)
_ADULT: Span = (20, 90)
_FEWEST_AGES = 15
_ByAge = dict[Annotated[int, Field(ge=0, lt=LAST_AGE)], Annotated[float, Field(gt=0, le=LAST_AGE)]]


class PublishedExpectancies(Section):
    """Life expectancies that someone else has projected for the population."""

    source: Text = Field(min_length=1, max_length=80)
    """Who published them."""
    year: int
    """The calendar year to which they refer."""
    kind: Literal["period", "cohort"] = "period"
    """Whether they take that year's rates or follow a person from it."""
    male: _ByAge = {}
    """Men's remaining years by age: `{0: 85.9, 65: 22.2}`."""
    female: _ByAge = {}
    """Women's remaining years by age."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not (self.male or self.female):
            raise ValueError("give a life expectancy by age under male or female")
        return self


class ModelSettings(Section):
    """The comparison of mortality models."""

    compared: tuple[ModelChoice, ...] | None = Field(None, min_length=1, max_length=30)
    """The models compared, named or described as in `population.model`. By default the whole
    family; `state-space` if the study's own model is not of the family; and Li-Lee if the study
    has `inputs.references` and takes no edition of the AG's model."""
    examined: ModelChoice = "plat"
    """The member of the age-period-cohort family whose residuals, dynamics, parameter risk and
    robustness are looked into."""
    ages: Range | None = None
    """The ages on which the models' fit and their forecasts of deaths are compared. By default
    20-90, as far as `population.ages` covers them. For valuing, models take the study's ages."""
    old_ages_from: int = Field(60, ge=0, lt=LAST_AGE)
    """The first age of the models meant for old ages (CBD, M6-M8, reduced Plat), and of the
    backtests. It is lowered if fewer than 15 ages would remain."""
    paths: int = simulations({1: 500, 2: 1024}, draft=64)
    """Scenarios for each model's best estimate and life expectancies."""
    capital_paths: int = simulations({1: 2000, 2: 1152}, draft=64)
    """Scenarios for each model's run-off SCR, aimed at its tail."""
    bootstraps: int = simulations({1: 200, 2: 500}, draft=16, fewest=0)
    """Parameter sets of each model compared, over all start years; 0 leaves parameter risk out."""
    precision: float = Field(0.015, gt=0, le=1)
    """The Monte Carlo error that each model's run-off SCR may have, as a share of it."""
    most_enlarged: int = by_format({1: 1, 2: 4}, ge=1, le=100, json_schema_extra={"draft": 1})
    """A model that misses `precision` is valued again, with up to so many times its `paths`,
    `capital_paths` and parameter sets. 1 gives every model the same sizes."""
    scored_origins: int = simulations(6, draft=2, fewest=0)
    """Origins, five years apart, from which the study's own projection is scored, as far as 20
    years remain to fit."""
    revisions: int = simulations(20, draft=2, fewest=0)
    """Past years whose real revision of the best estimate is held against the one-year loss."""
    backtests: int = simulations(3, draft=1, fewest=0)
    """Origins of all models' backtest, five years apart, as far as 15 years remain to fit."""
    backtest_horizon: int = Field(10, ge=1, le=50)
    """The most years forecast from each origin."""
    backtest_paths: int = simulations(500, draft=64)
    """Scenarios for each backtest, each past year's one-year loss and each robustness test."""
    published: tuple[PublishedExpectancies, ...] = Field((), max_length=20)
    """Published life expectancies to set beside the study's. Whole tables go under
    `inputs.comparators`."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if isinstance(self.examined, str) and self.examined in NAMED:
            raise ValueError(
                f"examined takes a model of the age-period-cohort family, and {self.examined} is "
                "none: list it under compared"
            )
        models = self.field(references=False)
        names = [_name(model) for model in models]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"two different models are named {min(twice)}")
        return self

    def field(
        self, *, references: bool, study: str | Specification | None = None
    ) -> list[str | Specification]:
        """The models to fit: those compared, the one examined and the `study`'s own."""
        # The reference of an AG edition holds the population, which Li-Lee would count twice.
        li_lee = references and not (study and _name(study) in EDITIONS)
        default = (LEAST_SQUARES, "poisson-lee-carter", *[LI_LEE] * li_lee, *_FAMILY)
        if study and _name(study) in NAMED:
            default = (STATE_SPACE, *default)
        models = [resolved(model) for model in (*(self.compared or default), self.examined)]
        if study and _name(study) not in map(_name, models):
            models.append(study)
        return list(dict.fromkeys(models))

    def examined_name(self) -> str:
        """The name of the model examined."""
        return _name(resolved(self.examined))

    def age_ranges(self, counts: MortalityCounts) -> tuple[Span, Span]:
        """The adult ages and the old ones, within those of the population model's `counts`."""
        first, last = int(counts.ages[0]), int(counts.ages[-1])
        adult = self.ages or (max(first, _ADULT[0]), min(last, _ADULT[1]))
        if not self.ages and adult[1] - adult[0] + 1 < _FEWEST_AGES:
            adult = (first, last)
        old = max(adult[0], min(self.old_ages_from, adult[1] + 1 - _FEWEST_AGES))
        return adult, (old, adult[1])

    def figures(self) -> tuple[Published, ...]:
        """The published life expectancies, one by one."""
        return tuple(
            Published(entry.source, entry.year, entry.kind, sex, age, years)
            for entry in self.published
            for sex in SEXES
            for age, years in sorted(getattr(entry, sex).items())
        )


def _name(model: str | Specification) -> str:
    return model if isinstance(model, str) else model.name
