"""Settings of the socio-economic groups."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, field_validator

from longevity.core.arrays import LAST_AGE
from longevity.experience.groups.fitting import Design
from longevity.study.settings.base import Range, Section, simulations

_SMALLEST_PANEL = 10_000


class GroupSettings(Section):
    """Mortality by socio-economic group."""

    synthetic_panel: int = Field(0, ge=0, le=1_000_000, json_schema_extra={"draft": 100_000})
    """For demonstration: the number of men in a made-up panel, generated from the seed. A panel
    or groups among the inputs take its place."""
    ages: Range | None = None
    """The ages fitted. By default those from 30 to 89 that the data and the population model
    share."""
    years: Range | None = None
    """The years fitted. By default all that the population data shares, before the valuation."""
    age_slope: Literal["shared", "by-class"] = "shared"
    """Whether the regression gives all classes one slope in age, or each its own."""
    window: int = Field(3, ge=1, le=10)
    """The number of years in the moving window of the factors."""
    closing_age: int = Field(100, ge=60, le=LAST_AGE)
    """The age from which every class has the population's mortality."""
    report_age: int = Field(67, ge=0, le=100)
    """The age at which projections are shown; the nearest fitted age if it is not among them."""
    bootstraps: int = Field(200, ge=20, le=10_000, json_schema_extra={"draft": 40})
    """Resamples of the people, or of the deaths where only counts are given."""
    paths: int = simulations(5000, draft=400)
    """Scenarios for the projections by class."""

    @field_validator("synthetic_panel")
    @classmethod
    def _none_or_enough(cls, people: int) -> int:
        if 0 < people < _SMALLEST_PANEL:
            raise ValueError(f"give a number of people, at least {_SMALLEST_PANEL}, or 0 for none")
        return people

    def design(self) -> Design:
        """What to fit."""
        return Design(self.ages, self.years, self.age_slope, self.window, self.closing_age)
