"""The whole of `study.yml`."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from longevity.core.dates import valuation_year
from longevity.study.formats import FORMATS, Format, with_defaults
from longevity.study.settings.base import Section, Text
from longevity.study.settings.capital import CapitalSettings
from longevity.study.settings.danish import DanishSettings
from longevity.study.settings.experience import ExperienceSettings
from longevity.study.settings.files import Located
from longevity.study.settings.groups import GroupSettings
from longevity.study.settings.inputs import InputSettings
from longevity.study.settings.learning import LearningSettings
from longevity.study.settings.models import ModelSettings
from longevity.study.settings.population import PopulationSettings
from longevity.study.settings.prices import PriceSettings
from longevity.study.settings.report import ReportSettings
from longevity.study.settings.review import ReviewSettings
from longevity.study.settings.valuation import ValuationSettings


class Study(Section):
    """One report: its inputs and settings."""

    format: Format = 1
    """Fixes the defaults: format 1 keeps those of release 0.1 for good, and format 2 has those
    that we recommend. `longevity upgrade` moves a study on without changing its results."""
    title: Text = "Longevity risk report"
    """The report's title."""
    version: Text = Field("1", coerce_numbers_to_str=True, min_length=1, max_length=60)
    """The report's version."""
    valuation_date: datetime.date
    """Any date. The valuation is at the start of that day, but at the end of a 31 December."""
    seed: int = Field(1, ge=0)
    """The seed from which every random draw follows."""
    currency: Text = Field("EUR", max_length=10)
    """The currency of all amounts."""
    draft: bool = False
    """Cut every simulation short and mark the report as a draft, as `--quick` does."""
    leave_out: tuple[str, ...] = ()
    """Chapters to leave out although the study has their inputs."""
    inputs: InputSettings
    population: PopulationSettings = PopulationSettings()
    experience: ExperienceSettings = ExperienceSettings()
    valuation: ValuationSettings = ValuationSettings()
    capital: CapitalSettings = CapitalSettings()
    danish: DanishSettings = DanishSettings()
    models: ModelSettings = ModelSettings()
    learning: LearningSettings = LearningSettings()
    groups: GroupSettings = GroupSettings()
    prices: PriceSettings = PriceSettings()
    review: ReviewSettings = ReviewSettings()
    report: ReportSettings = ReportSettings()

    @model_validator(mode="before")
    @classmethod
    def _with_defaults_of_format(cls, given: Any) -> Any:
        if isinstance(given, dict) and (format := given.get("format", 1)) in FORMATS:
            return with_defaults(cls, format, given)
        return given

    def model_post_init(self, context: Any) -> None:
        """Tell the valuation's settings the date."""
        vars(self)["valuation"] = self.valuation.on(self.valuation_date)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy, whose valuation follows a new date."""
        copy = super().model_copy(update=update, deep=deep)
        copy.model_post_init(None)
        return copy

    @property
    def year(self) -> int:
        """The calendar year in which the run-off starts."""
        return valuation_year(self.valuation_date)

    def files(self) -> dict[tuple[str | int, ...], Located]:
        """Every file that the study names, by the keys that lead to it."""
        return dict(_files(self, ()))


def _files(
    value: object, keys: tuple[str | int, ...]
) -> Iterator[tuple[tuple[str | int, ...], Located]]:
    if isinstance(value, Located) and value.path is not None:
        yield keys, value
    if isinstance(value, Section):
        value = dict(value)
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _files(inner, (*keys, key))
