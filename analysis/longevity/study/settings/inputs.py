"""The files that a study reads."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from longevity.study.settings.base import Section, Text
from longevity.study.settings.curve import CurveInput
from longevity.study.settings.experience_files import ExperienceInput, ImprovementsInput
from longevity.study.settings.files import CountsInput, InputFile, TableInput


class InputSettings(Section):
    """Each input is a path, or a mapping with `path` and how to read it."""

    population: CountsInput | None = None
    """National deaths and exposures as one long table."""
    deaths: InputFile | None = None
    """National deaths, with `exposures`, in place of `population`."""
    exposures: InputFile | None = None
    """National exposures, with `deaths`."""
    experience: ExperienceInput | None = None
    """The portfolio's own deaths and exposures."""
    portfolio: InputFile | None = None
    """The pensions to value."""
    curve: CurveInput | None = None
    """The discount curve."""
    other_curves: dict[Text, CurveInput] = {}
    """Further curves by label, on which the portfolio is valued for comparison."""
    table: TableInput | None = None
    """A given best-estimate life table; `experience.table_use` says what rests on it."""
    improvements: ImprovementsInput | None = None
    """Improvements that carry `table`, as a base table, through the years."""
    factors: InputFile | None = None
    """The firm's own factors on the death probabilities of `table`, by sex and age."""
    sector: CountsInput | None = None
    """Deaths and exposures of the insurance sector, for the Danish benchmark's level."""
    benchmark_level: InputFile | None = None
    """The Danish FSA's benchmark of current mortality."""
    benchmark_trend: InputFile | None = None
    """The Danish FSA's benchmark of yearly improvements."""
    references: dict[Text, CountsInput] = {}
    """Other populations by label, for a common trend."""
    ag_parameters: InputFile | None = None
    """Published parameters of the AG's model, in place of a fit; or its excess term alone."""
    comparators: dict[Text, TableInput] = {}
    """Published life tables by label, to set beside the projection."""
    groups: CountsInput | None = None
    """Deaths and exposures by socio-economic group."""
    panel: InputFile | None = None
    """A row for each person and year, with the person's group."""

    @model_validator(mode="after")
    def _one_population(self) -> Self:
        if (self.deaths is None) != (self.exposures is None):
            raise ValueError("deaths and exposures come together")
        if self.improvements and not self.table:
            raise ValueError("improvements need a base table, given as table")
        if self.population and self.deaths:
            raise ValueError("give either population, or deaths with exposures")
        return self
