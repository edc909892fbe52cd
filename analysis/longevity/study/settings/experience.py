"""Settings of the portfolio factors."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from longevity.core.arrays import LAST_AGE
from longevity.core.counts import Experience
from longevity.experience.comparison import Basis
from longevity.study.settings.base import Range, Section


class ExperienceSettings(Section):
    """The portfolio's mortality relative to the population's."""

    relation: Literal["log-linear", "age-effect", "polynomial", "stochastic"] = "log-linear"
    """The relation that carries the population's scenarios over to the portfolio. `stochastic`
    is Plat's: its factors move from year to year, so basis risk enters the simulated capital."""
    weights: Literal["equal", "deaths"] = "equal"
    """Whether the regressions weigh all ages alike, as van Wijk does, or by their deaths, which
    is more precise and gives truer intervals. Stochastic factors are always weighted."""
    basis: Literal["lives", "amounts"] | None = None
    """How deaths are counted. By default by amounts where the experience has them."""
    min_deaths: float = Field(10.0, ge=0)
    """By lives: the fitted ages run from the first to the last with this many deaths."""
    min_amount: float = Field(25_000.0, ge=0)
    """By amounts: the fitted ages run from the first to the last where this much fell away."""
    years: Range | None = None
    """The years used. By default all that the population data shares, before the valuation."""
    sub_periods: tuple[Range, ...] | None = None
    """Periods fitted apart, to show whether the relation is stable. By default the two halves."""
    male_degree: int = Field(1, ge=0, le=4)
    """The degree of the polynomial factors for men."""
    female_degree: int = Field(2, ge=0, le=4)
    """The degree of the polynomial factors for women."""
    closing_age: int | None = Field(None, ge=60, le=LAST_AGE)
    """The age at which stochastic factors reach one. By default the best fitting of 100, 105,
    110, 115 and 120."""
    process: Literal["ar1", "white-noise"] | None = None
    """How stochastic factors move. By default an AR(1) where its persistence is significant."""
    uncertainty: bool = False
    """Whether the uncertainty of the relation's coefficients enters the capital."""

    def basis_for(self, experience: Experience) -> Basis:
        """How deaths are counted."""
        return self.basis or ("lives" if experience.amounts is None else "amounts")

    def threshold(self, basis: Basis) -> float:
        """The deaths that the first and last fitted age must reach."""
        return self.min_amount if basis == "amounts" else self.min_deaths
