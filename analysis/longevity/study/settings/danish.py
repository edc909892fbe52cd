"""Settings of the Danish benchmark and stress."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from longevity.core.arrays import Span, runs
from longevity.core.counts import MortalityCounts
from longevity.core.errors import InputError
from longevity.study.settings.base import Range, Section, by_format, simulations

_SHORTER_TREND = 2018
_FULL_WINDOW = 5


class DanishSettings(Section):
    """The Danish benchmark and stress. A study gets the chapter if it gives `inputs.sector`,
    `inputs.benchmark_level` or `inputs.benchmark_trend`, or sets `include`."""

    include: bool = False
    """Build the chapter from the population alone, which then stands in for the sector."""
    trend_years: int | None = Field(None, ge=3)
    """The years of national data behind the trend. By default 30, or 20 for valuations from the
    end of 2018, as the supervisor has it; fewer if the data is shorter."""
    trend_end: int | None = None
    """The last of them. By default the data's last before the valuation date."""
    level_years: int | None = Field(None, ge=2)
    """The years of sector data behind the level. By default 5; fewer if the data is shorter."""
    level_end: int | None = None
    """The last of them. By default the data's last before the valuation date."""
    benchmark_year: int | None = None
    """The year of `inputs.benchmark_level`, as its title gives it. By default the latest that is
    published by the valuation date, such as 2022 for the end of 2023; the report then warns."""
    experience_years: int = Field(_FULL_WINDOW, ge=1)
    """The years of the company's experience that are tested, as far as it has them."""
    experience_end: int | None = None
    """The last of them. By default the experience's last before the valuation date."""
    significance: float = Field(0.05, gt=0, lt=1)
    """The level of the tests against the benchmark."""
    updates: int = simulations(10_000, draft=250)
    """Simulated updates of the benchmark."""
    sector_rates: Literal["centred", "exact-age", "unsmoothed"] = by_format(
        {1: "centred", 2: "unsmoothed"}
    )
    """The rates from which the sector's next year is simulated. The level before it is smoothed
    has no bias. The centred benchmark gives too low a level stress, and the benchmark at exact
    ages, which is the paper's reading, too high a one."""
    company_updates: int = simulations(10_000, draft=250)
    """Simulated updates of the company's model mortality, with the tests and without."""
    calibration_ages: Range = (30, 90)
    """The ages whose life expectancies the stress must match, as far as the data has them."""
    unisex: bool = True
    """Whether the capital uses the mean of the sexes' stresses, or each sex's own."""
    unsystematic: Literal["expected", "observed", "conditional", "conditional-constant"] = (
        "expected"
    )
    """The formula of the unsystematic stress in the capital: by expected deaths (equation 23 of
    Jarner and Møller), by observed deaths (26), or given the deaths so far (27 with 28 and 29, or
    with 30 and 25)."""
    cap: float = Field(1.0, gt=0, le=1)
    """The largest unsystematic stress."""

    def usual_trend_years(self, year: int) -> int:
        """The length of the trend's window for a valuation at the start of `year`."""
        return self.trend_years or (20 if year > _SHORTER_TREND else 30)

    def usual_level_years(self) -> int:
        """The length of the level's window."""
        return self.level_years or _FULL_WINDOW

    def trend_span(self, national: MortalityCounts, year: int) -> Span:
        """The years behind the trend."""
        length, exact = self.usual_trend_years(year), self.trend_years is not None
        return _span(national, year, self.trend_end, length, "trend", exact=exact)

    def level_span(self, sector: MortalityCounts, year: int) -> Span:
        """The years behind the level."""
        length, exact = self.usual_level_years(), self.level_years is not None
        return _span(sector, year, self.level_end, length, "level", exact=exact)

    def experience_span(self, lives: MortalityCounts, year: int) -> Span:
        """The years of the company's test."""
        return _span(lives, year, self.experience_end, self.experience_years, "experience")

    def published_year(self, year: int) -> int:
        """The year of the published level, for a valuation at the start of `year`."""
        if self.benchmark_year is None:
            return year - 2
        if not year - 30 <= self.benchmark_year <= year:
            raise InputError(
                f"danish.benchmark_year is {self.benchmark_year}, but must lie in "
                f"{year - 30}-{year} for a valuation at the start of {year}."
            )
        return self.benchmark_year

    def calibrated_ages(self, first_age: int) -> Span:
        """The ages of the calibration, for a benchmark that starts at `first_age`."""
        first, last = max(self.calibration_ages[0], first_age), self.calibration_ages[1]
        if not first < last <= 100:
            raise InputError(
                f"danish.calibration_ages needs two ages or more within {first_age}-100."
            )
        return first, last


def _span(
    counts: MortalityCounts,
    year: int,
    end: int | None,
    length: int,
    name: str,
    *,
    exact: bool = False,
) -> Span:
    """`length` years to `end`; unless `exact`, no earlier than the data starts."""
    known = counts.years[counts.observed.any(axis=(0, 1))]
    usable = known[known < year]
    if not usable.size or (end is not None and end not in usable):
        raise InputError(
            f"The Danish {name} window must end in a year with data before the valuation year "
            f"{year}, but the data has {runs(known)}. Check valuation_date and danish.{name}_end."
        )
    last = int(usable[-1]) if end is None else end
    return (last + 1 - length if exact else max(last + 1 - length, int(usable[0]))), last
