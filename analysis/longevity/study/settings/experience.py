"""Settings of the portfolio factors."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, Self

from pydantic import Field, model_validator

from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import LAST_AGE, Ints, Span
from longevity.core.counts import Experience, MortalityCounts
from longevity.core.errors import InputError
from longevity.core.table import LifeTable
from longevity.experience.amounts import FULL_CREDIBILITY
from longevity.experience.basis import TableBasis, as_counts
from longevity.experience.comparison import Basis, halves, shared_period, table_period
from longevity.experience.factors import Against, PortfolioFactors, fit_factors
from longevity.projection.given_table import to_last_age
from longevity.study.settings.base import Range, Section, by_format

_FOR_LOG_RATES = {"lives": 10.0, "amounts": 25_000.0}


class ExperienceSettings(Section):
    """The portfolio's mortality relative to the population's, or to a given table."""

    table_use: Literal["standard-formula", "basis"] = by_format({1: "standard-formula", 2: "basis"})
    """What `inputs.table` is for. As the `basis`, it takes the portfolio's factors, and all
    scenarios are centred on the result. Else it feeds the standard formula alone, as it is."""
    against: Literal["table", "population"] | None = None
    """What the factors on a table are fitted against. By default the `table`, which leaves out the
    years before its first. `population` takes the observed national rates of all years instead,
    and suits a national table such as the AG's."""
    relation: Literal["log-linear", "age-effect", "polynomial", "stochastic", "none"] = "log-linear"
    """The relation that carries the population's scenarios over to the portfolio. `stochastic`
    is Plat's: its factors move from year to year, so basis risk enters the simulated capital.
    `none` keeps a table that is the portfolio's already, and only tests it on the experience."""
    weights: Literal["equal", "deaths", "poisson"] = by_format({1: "equal", 2: "poisson"})
    """How the relations are fitted: by `poisson` likelihood, which suits funds of any size, or by
    least squares, with all ages `equal` as van Wijk has them or weighted by their `deaths`.
    Stochastic factors are always a weighted regression."""
    credibility: bool = False
    """Whether the factors go only as far from 1 as their limited-fluctuation weight. That suits
    a table made for members like these; against a whole population it lowers the liabilities.
    The report gives the weights either way."""
    full_credibility: float = Field(FULL_CREDIBILITY, gt=0)
    """The deaths that earn full weight if pensions are equal: 1,082 are within 5% at 90%."""
    basis: Literal["lives", "amounts"] | None = None
    """How deaths are counted. By default by amounts where the experience has them."""
    min_deaths: float | None = by_format({1: 10.0, 2: None}, ge=0)
    """By lives: the fitted ages run from the first to the last with this many deaths, which by
    likelihood are the expected ones. If null, 10 for least squares, and none by likelihood."""
    min_amount: float | None = by_format({1: 25_000.0, 2: None}, ge=0)
    """By amounts: the same for the pensions that fell away. If null, 25,000 or none."""
    years: Range | None = None
    """The years used. By default all before the valuation that have rates to compare with."""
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
    uncertainty: bool = by_format({1: False, 2: True})
    """Whether the uncertainty of the relation's coefficients enters the capital."""

    @model_validator(mode="after")
    def _moving_against_population(self) -> Self:
        if self.relation == "stochastic" and self.against == "table":
            raise ValueError(
                "stochastic factors move against each year's national rates, not against a table"
            )
        return self

    def basis_for(self, experience: Experience) -> Basis:
        """How deaths are counted."""
        return self.basis or ("lives" if experience.amounts is None else "amounts")

    def threshold(self, basis: Basis) -> float:
        """The deaths that the first and last fitted age must reach."""
        given = self.min_amount if basis == "amounts" else self.min_deaths
        if given is not None:
            return given
        return 0.0 if self.weights == "poisson" else _FOR_LOG_RATES[basis]

    def parts(self, period: Span) -> list[Span]:
        """The sub-periods of `period`."""
        return halves(period) if self.sub_periods is None else list(self.sub_periods)

    def on_population(
        self, experience: Experience, counts: MortalityCounts, ages: Ints, year: int
    ) -> PortfolioFactors:
        """The factors against the national `counts` at the modelled `ages`, before `year`."""
        if self.relation == "none" or self.against == "table":
            setting = "against: table" if self.against == "table" else "relation: none"
            raise InputError(
                f"experience.{setting} needs a life table as the basis: give inputs.table, and "
                "set experience.table_use to basis."
            )
        shared = int(max(ages[0], counts.ages[0])), int(min(ages[-1], counts.ages[-1]))
        national = counts.select(ages=shared)
        period = shared_period(experience, national, before=year, wanted=self.years)
        return self._fitted(experience, national, period, "population")

    def on_table(
        self,
        table: LifeTable,
        year: int,
        *,
        experience: Experience | None = None,
        factors: AgeProfile | None = None,
        population: tuple[MortalityCounts, Ints] | None = None,
    ) -> TableBasis:
        """`table` with the firm's `factors`, or else with those of the `experience` before `year`.

        `population` has the national counts and the modelled ages, if there will be scenarios.
        """
        if population and table.ages[-1] > LAST_AGE:
            table = to_last_age(table)
        if factors or not experience or self.relation == "none":
            return TableBasis(table, own=factors)
        if self.against == "population" or self.relation == "stochastic":
            if not population:
                setting = "against: population" if self.against else "relation: stochastic"
                raise InputError(f"experience.{setting} needs inputs.population.")
            fitted = self.on_population(experience, *population, year)
        else:
            period = table_period(experience, table, before=year, wanted=self.years)
            for part in self.parts(period):
                table_period(experience, table, before=year, wanted=part)
            fitted = self._fitted(
                experience, as_counts(table, experience.lives.years), period, "table"
            )
        return TableBasis(table, fitted, uncertain=self.uncertainty)

    def _fitted(
        self, experience: Experience, reference: MortalityCounts, period: Span, against: Against
    ) -> PortfolioFactors:
        assert self.relation != "none"
        basis = self.basis_for(experience)
        factors = fit_factors(
            experience,
            reference,
            form=self.relation,
            basis=basis,
            threshold=self.threshold(basis),
            period=period,
            sub_periods=self.parts(period),
            degrees={"male": self.male_degree, "female": self.female_degree},
            weights=self.weights,
            closing_age=self.closing_age,
            dynamics=self.process,
            against=against,
        )
        return replace(factors, weighted=self.credibility, full=self.full_credibility)
