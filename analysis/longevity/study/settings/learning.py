"""Settings of the capital that learns from experience."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from longevity.core.table import LifeTable
from longevity.learning.cohort import Cohort
from longevity.learning.poisson_gamma import GammaLaw
from longevity.study.settings.base import Section, simulations

COHORT_AGE = 65


class LearningSettings(Section):
    """Capital that learns from experience."""

    shock: float | None = Field(None, ge=0, lt=1)
    """The fall in mortality that is expected before any experience, and the standard formula's in
    this chapter. By default `valuation.shock`; Olivieri uses 0.25."""
    weight: float = Field(100.0, ge=1, le=1e9)
    """How many expected deaths that first belief weighs as: the Gamma law's beta."""
    basis: Literal["lives", "amounts"] = "lives"
    """How past deaths are counted against the study's own table. Against a projection they are
    counted as its portfolio factors were fitted."""
    horizon: int | None = Field(None, ge=1)
    """The years for which rule R1 asks for solvency. By default the whole run-off."""
    deaths: Literal["poisson", "binomial"] = "poisson"
    """The law of simulated deaths, given mortality. Binomial is exact for few and old lives."""
    paths: int = simulations(3000, draft=200)
    """Simulated run-offs of the whole portfolio."""
    sex: Literal["male", "female"] | None = None
    """The sex of the single cohort. By default men, if the table has them."""
    age: int | None = Field(None, ge=0, le=110)
    """The age of the single cohort. By default 65, or the nearest that the table allows."""
    sizes: tuple[Annotated[int, Field(ge=1, le=100_000_000)], ...] = Field(
        (100, 1000, 10_000), min_length=1, max_length=6
    )
    """The numbers of lives with which the single cohort starts."""
    times: tuple[Annotated[int, Field(ge=0, le=120)], ...] = Field(
        (0, 5, 10, 15, 20, 25), max_length=30
    )
    """The years after which the single cohort is valued."""
    cohort_paths: int = simulations(10_000, draft=1000)
    """Simulated run-offs of the single cohort, for each size, time and experience."""

    def prior(self, standard_shock: float) -> GammaLaw:
        """What is believed before any experience."""
        shock = standard_shock if self.shock is None else self.shock
        return GammaLaw.around_shock(shock, self.weight)

    def cohort(self, table: LifeTable, year: int) -> Cohort:
        """The single cohort at the start of `year`."""
        nearest = max(min(COHORT_AGE, int(table.ages[-1]) - 1), int(table.ages[0]))
        sex = self.sex or ("male" if "male" in table.sexes else "female")
        return Cohort(sex, nearest if self.age is None else self.age, year, table)
