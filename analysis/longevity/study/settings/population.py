"""Settings of the population projection."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from longevity.core.arrays import LAST_AGE
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.models.closure import Closure, DenuitGoderniaux
from longevity.models.smoothing import Smoothing
from longevity.models.start_years import default_start_years
from longevity.study.settings.base import Range, Section, simulations

OLDEST_FITTED_AGE = 98


class PopulationSettings(Section):
    """The population's mortality and its projection."""

    ages: Range | None = None
    """The ages fitted. By default from the data's first to 98, or to its last single age."""
    last_year: int | None = None
    """The last year fitted. By default the data's last before the valuation date."""
    start_years: tuple[int, ...] | None = Field(None, min_length=1, max_length=20)
    """First years of the fitting windows, which are pooled. By default windows of 40, 35, 30, 25
    and 20 years, as far as the data goes back."""
    smoothing: Literal["polynomial", "penalised", "none"] = "polynomial"
    """How Lee-Carter's age response b is smoothed."""
    degree: int = Field(5, ge=0, le=20)
    """The degree of the smoothing polynomial."""
    penalty: float | None = Field(None, ge=0)
    """The penalty of the penalised smoothing. By default cross-validation chooses it."""
    bootstrap: Literal["residual", "parametric"] = "residual"
    """Whether the bootstrap redraws the observed residuals or normal ones."""
    bootstraps: int = simulations(10_000, draft=200, fewest=0)
    """Bootstrap refits for each start year; 0 leaves parameter risk out."""
    paths: int = simulations(5000, draft=200)
    """Scenarios for each start year."""
    jump_off: Literal["observed", "fitted"] = "observed"
    """Whether the projection starts from the last year's observed or fitted rates."""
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
        starts = sorted(set(self.start_years or default_start_years(first, last)))
        if starts[-1] >= last:
            raise InputError(
                f"population.start_years holds {starts[-1]}, but the fit ends in {last}."
            )
        ages = self.ages or (int(counts.ages[0]), min(int(counts.ages[-1]), OLDEST_FITTED_AGE))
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
        return DenuitGoderniaux(self.closure_ages)
