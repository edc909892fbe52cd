"""How a study names its members' records, and the improvements of its base table."""

from __future__ import annotations

import datetime
from dataclasses import fields
from typing import Literal, Self

from pydantic import Field, model_validator

from longevity.core.age_profile import ImprovementForm
from longevity.projection.improvements import Schedule
from longevity.study.settings.base import Range, Section
from longevity.study.settings.files import InputFile, TableInput


class ExperienceInput(InputFile):
    """A portfolio's deaths and exposures: one long table, or its members' records."""

    records: InputFile | None = None
    """A row for each member, with the dates of birth, entry and exit, in place of `path`."""
    start: datetime.date | None = None
    """The first day for which the records hold every death. By default each member's entry."""
    end: datetime.date | None = None
    """The last such day. Members without an exit stay until then."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.path is None) == (self.records is None):
            raise ValueError("give either one long table, or records")
        if self.path and (self.start or self.end):
            raise ValueError("start and end go with records; for a table, set experience.years")
        return self


class ScheduleSettings(Section):
    """How improvements run over time."""

    base_year: int | None = Field(None, ge=1900, le=2200)
    """The calendar year in which the base table holds. An age shift needs none."""
    long_term_rate: float | None = Field(None, ge=-0.1, le=0.1)
    """The yearly improvement, such as 0.015, to which the file's rates converge."""
    taper_ages: Range | None = None
    """The ages between which the long-term rate falls to zero, such as `85-110`."""
    hold_years: int = Field(0, ge=0, le=100)
    """The years for which the rates stay, after the base year or the file's last year."""
    convergence_years: int | None = Field(None, ge=1, le=100)
    """The years that they then take to reach the long-term rate."""
    convergence: Literal["cubic", "linear"] = "cubic"
    """The path of that convergence."""
    damping: float | None = Field(None, gt=0)
    """With d here, n years count as d arctan(n / d). The Austrian AVÖ 2005R has 100."""

    def schedule(self) -> Schedule:
        """The same, for the library."""
        return Schedule(**{field.name: getattr(self, field.name) for field in fields(Schedule)})


class ImprovementsInput(ScheduleSettings, TableInput):
    """Improvements of a base table: one file, or a file for each sex."""

    form: ImprovementForm | None = None
    """What the figures are, where the file does not say. `yearly` multiplies q by 1 less the rate
    each year, and `exponential` by exp(-rate). `cumulative` figures are factors on the base table,
    and a `shift` is added to the age."""
