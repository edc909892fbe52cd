"""Life expectancy, best estimate and capital under one model after another."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from longevity.capital.run_off_model import run_off_capital
from longevity.core.arrays import LAST_AGE, Sex
from longevity.core.curve import Curve
from longevity.core.errors import InputError, LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.table import LifeTable
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.projection.closure import CLOSURES, Closure
from longevity.projection.given_table import Certain
from longevity.projection.outlook import Interval, outlook
from longevity.projection.scenarios import Projection, Simulator
from longevity.projection.splice import Spliced
from longevity.valuation import cohorts
from longevity.valuation.standard import standard_formula


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one model gives, or the `failure` that kept it from giving it.

    `expectancy` is the cohort life expectancy at the valuation date, and `intervals` hold its
    quantiles. A table has no `projection`, and so no intervals and no `run_off_scr`.
    """

    name: str
    table: LifeTable | None = None
    expectancy: dict[Sex, float] | None = None
    intervals: dict[Sex, Interval] | None = None
    projection: Projection | None = None
    bel: float | None = None
    standard_scr: float | None = None
    run_off_scr: Estimate | None = None
    failure: str = ""


@dataclass(frozen=True, eq=False)
class ModelValuer:
    """What all models share: the draws, the closure, the portfolio's `relations` and the ages.

    `population` is the study's best estimate, modelled up to the age `seam`. It fills the ages
    from `youngest` up to a model's first. Life expectancies are at `age`, at the start of `year`.
    """

    population: LifeTable
    seam: int
    relations: dict[Sex, Relation]
    closure: Closure
    year: int
    age: int
    youngest: int
    paths: int
    seed: int

    @classmethod
    def of(
        cls,
        population: Projection,
        relations: dict[Sex, Relation],
        book: Book | None,
        *,
        year: int,
        age: int,
        paths: int,
    ) -> ModelValuer:
        """The basis of the study's `population`; each model is closed from its own oldest ages."""
        table, seam = population.best_estimate, int(population.simulator.ages[-1])
        years = cohorts.horizon(book.portfolio, table, book.terms) if book else 0
        youngest = min(age, LAST_AGE + 1 - years)
        closure = type(population.closure)()
        return cls(table, seam, relations, closure, year, age, youngest, paths, population.seed)


@dataclass(frozen=True, eq=False)
class Book:
    """A portfolio with all that its valuation needs but mortality; `paths` give a quantile."""

    portfolio: Portfolio
    curve: Curve
    year: int
    terms: Terms
    shock: float
    confidence: float
    paths: int

    def covered_by(self, table: LifeTable) -> bool:
        """Whether `table` has the sex and age of every member and partner."""
        try:
            cohorts.horizon(self.portfolio, table, self.terms)
        except InputError:
            return False
        return True


def project(
    basis: ModelValuer,
    name: str,
    simulator: Simulator | None,
    failure: str = "",
    closure: Closure | None = None,
) -> Outcome:
    """Run a model of the population on the common basis; without one, pass its `failure` on."""
    if simulator is None:
        return Outcome(name, failure=failure)
    horizon = basis.year + LAST_AGE - basis.youngest - simulator.last_year
    spliced = Spliced(simulator, basis.population, basis.youngest)
    projection = Projection(spliced, basis.seed, basis.paths, horizon, closure or basis.closure)
    if basis.relations:
        projection = for_portfolio(projection, basis.relations)
    try:
        seen = outlook(projection, ages=[basis.age], years=[basis.year], cohort_years=[basis.year])
    except LongevityError as error:
        return Outcome(name, failure=str(error))
    intervals = {
        sex: seen.life_expectancy(sex, age=basis.age, year=basis.year, kind="cohort")
        for sex in simulator.sexes
    }
    expectancy = {sex: interval.best for sex, interval in intervals.items()}
    table = seen.best_estimate
    return Outcome(name, table, expectancy, intervals, projection.with_mean(table))


def under_closures(basis: ModelValuer, population: Projection) -> tuple[Outcome, ...]:
    """The study's model under its own closure, then under the other."""
    own, ages = population.closure, getattr(population.closure, "ages", None)
    kinds = sorted(CLOSURES.items(), key=lambda item: not isinstance(own, item[1]))
    return tuple(project(basis, name, population.simulator, "", kind(ages)) for name, kind in kinds)


def from_study(basis: ModelValuer, name: str, projection: Projection, like: Outcome) -> Outcome:
    """The study's own `projection`, with the intervals of `like`, a smaller run of it."""
    table = projection.best_estimate
    return Outcome(name, table, _expectancy(basis, table), like.intervals, projection)


def from_table(basis: ModelValuer, name: str, table: LifeTable | str) -> Outcome:
    """A table of the population, or the reason why there is none, on the common basis.

    Under portfolio factors the table's oldest ages are closed anew, as a model's are.
    """
    if isinstance(table, str):
        return Outcome(name, failure=table)
    try:
        if basis.relations:
            table = _for_portfolio(basis, table)
        return Outcome(name, table, _expectancy(basis, table))
    except LongevityError as error:
        return Outcome(name, failure=str(error))


def valued(outcome: Outcome, book: Book | None) -> Outcome:
    """`outcome` with the best estimate and the capital of `book`.

    The run-off SCR is a quantile less a best estimate. On a smaller projection than `book.paths`
    its error includes that of the best estimate, whose spread is read off the quantile as if
    values were normal.
    """
    if book is None or outcome.table is None:
        return outcome
    portfolio, curve, year, terms = book.portfolio, book.curve, book.year, book.terms
    try:
        formula = standard_formula(
            portfolio, outcome.table, curve, year=year, terms=terms, shock=book.shock
        )
        scr = None
        if projection := outcome.projection:
            (capital,) = run_off_capital(
                [portfolio],
                projection,
                curve,
                year,
                terms,
                paths=book.paths,
                confidence=book.confidence,
                dates=1,
            )
            scr = capital.scr
            if projection.paths < book.paths:
                spread = scr.value / NormalDist().inv_cdf(book.confidence)
                scr = Estimate(scr.value, math.hypot(scr.error, spread / projection.paths**0.5))
    except LongevityError as error:
        return replace(outcome, failure=str(error))
    return replace(outcome, bel=formula.bel, standard_scr=formula.scr, run_off_scr=scr)


def _expectancy(basis: ModelValuer, table: LifeTable) -> dict[Sex, float]:
    return {
        sex: table.life_expectancy(sex, age=basis.age, year=basis.year, kind="cohort")
        for sex in table.sexes
    }


def _for_portfolio(basis: ModelValuer, table: LifeTable) -> LifeTable:
    first = max(table.ages[0], basis.population.ages[0])
    ages = np.arange(first, min(basis.seam, table.ages[-1] - 1) + 1)
    if not ages.size:
        raise InputError("The table has none of the ages at which the portfolio's factors hold.")
    years = basis.year + np.arange(LAST_AGE + 1)
    q = np.clip(table.window(basis.year, len(years)), 1e-12, 1.0 - 1e-12)
    ahead = LifeTable(table.sexes, table.ages, years, q)
    projection = Projection(Certain(ahead, ages), basis.seed, 1, len(years), basis.closure)
    return for_portfolio(projection, basis.relations).best_estimate
