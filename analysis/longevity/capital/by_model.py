"""Life expectancy, best estimate and capital under one model after another."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from longevity.capital.aiming import Target
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.today import on_curves, round_rate
from longevity.core.arrays import LAST_AGE, Sex
from longevity.core.curve import Curve
from longevity.core.errors import InputError, LongevityError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate
from longevity.core.reuse import cached
from longevity.core.sampling.figures import Figures
from longevity.core.table import LifeTable
from longevity.projection.closure import CLOSURES
from longevity.projection.given_table import Anchor, Certain, to_last_age
from longevity.projection.outlook import Interval, Outlook, outlook
from longevity.projection.scenarios import Layer, Projection, Simulator, layered, layers
from longevity.projection.splice import Spliced
from longevity.valuation import cohorts
from longevity.valuation.table_values import stress_run_off


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one model gives, or the `failure` that kept it from giving it.

    `expectancy` is the cohort life expectancy at the valuation date, and `intervals` hold its
    quantiles. A table has no `projection`, and so no intervals, no `bel_error` and no
    `run_off_scr`. `at_round_rate` is that quantile on a flat curve, which seldom changes.
    """

    name: str
    table: LifeTable | None = None
    expectancy: dict[Sex, float] | None = None
    intervals: dict[Sex, Interval] | None = None
    projection: Projection | None = None
    bel: float | None = None
    bel_error: float | None = None
    standard_scr: float | None = None
    run_off_scr: Estimate | None = None
    at_round_rate: Figures | None = None
    failure: str = ""


@dataclass(frozen=True, eq=False)
class ModelValuer:
    """What all models share with the `study`'s projection: its draws, closure and factors.

    The best estimate of the study's `population` fills the ages below a model's first. Life
    expectancies are at `age`, at the start of `year`, and nobody valued is below `youngest`.
    """

    study: Projection
    population: Projection
    year: int
    age: int
    youngest: int
    paths: int

    @classmethod
    def of(
        cls,
        study: Projection,
        population: Projection,
        book: Book | None,
        *,
        year: int,
        age: int,
        paths: int,
    ) -> ModelValuer:
        """The basis for valuing `book`, with `paths` scenarios for each best estimate."""
        years = cohorts.horizon(book.portfolio, study.best_estimate, book.terms) if book else 0
        age = max(age, int(study.ages[0]))
        return cls(study, population, year, age, min(age, LAST_AGE + 1 - years), paths)

    @property
    def sexes(self) -> tuple[Sex, ...]:
        """The sexes valued."""
        return self.study.sexes

    @property
    def factors(self) -> list[Layer]:
        """What turns the population's rates into the portfolio's."""
        return layers(self.study.simulator)[len(layers(self.population.simulator)) :]

    @property
    def given_table(self) -> LifeTable | None:
        """The firm's own table, if the study's scenarios are centred on one."""
        return self.study.best_estimate if self.study.anchor else None

    def projection(self, simulator: Simulator) -> Projection:
        """The study's projection at the size of this comparison, on the paths of `simulator`."""
        horizon = min(
            self.year + LAST_AGE - self.youngest - simulator.last_year, self.study.horizon
        )
        return Projection(simulator, self.study.seed, self.paths, horizon, self.study.closure)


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
    basis: ModelValuer, name: str, simulator: Simulator | None, failure: str = ""
) -> Outcome:
    """Run a model of the population on the common basis; without one, pass its `failure` on.

    Where the study rests on a given table, the model sets out from that table's level.
    """
    if simulator is None:
        return Outcome(name, failure=failure)
    try:
        if simulator.ages[0] > basis.population.ages[0]:
            simulator = Spliced(simulator, basis.population.best_estimate)
        projection = basis.projection(layered(simulator, basis.factors))
        if table := basis.given_table:
            projection = _with_mean(basis, projection).levelled_on(table, basis.year)
        return _outcome(basis, name, projection)
    except LongevityError as error:
        return Outcome(name, failure=str(error))


def under_closures(basis: ModelValuer, study: Outcome, book: Book | None) -> tuple[Outcome, ...]:
    """The `study`'s own figures, named by their closure, and then those under the other.

    There are none if the model's own rates reach the last age.
    """
    if basis.study.simulator.ages[-1] == LAST_AGE:
        return ()
    own = basis.projection(basis.study.simulator)
    (name, _), (other, kind) = sorted(
        CLOSURES.items(), key=lambda each: not isinstance(own.closure, each[1])
    )
    projection = replace(own, closure=kind(getattr(own.closure, "ages", None)))
    if table := basis.given_table:
        projection = _with_mean(basis, projection).centred_on(table)
    return replace(study, name=name), valued(_outcome(basis, other, projection), book)


def from_study(basis: ModelValuer, name: str, seen: Outlook | None = None) -> Outcome:
    """The study's own figures. `seen` is its outlook, if a chapter has kept that."""
    if seen is None or basis.age not in seen.ages:
        seen = _outlook(basis, basis.study)
    intervals, table = _intervals(basis, seen), basis.study.best_estimate
    expectancy = {sex: interval.best for sex, interval in intervals.items()}
    if basis.given_table:
        expectancy = _expectancy(basis, table)
    return Outcome(name, table, expectancy, intervals, basis.study)


def from_table(basis: ModelValuer, name: str, table: LifeTable | str) -> Outcome:
    """A table of the population, or the reason why there is none, on the common basis.

    Under portfolio factors the table's oldest ages are closed anew, as a model's are.
    """
    if isinstance(table, str):
        return Outcome(name, failure=table)
    try:
        if given := basis.given_table:
            ahead = _ahead(basis, to_last_age(table))
            table = Anchor.between(ahead, given, only=basis.year).table(ahead)
        elif basis.factors:
            table = _for_portfolio(basis, table)
        return Outcome(name, table, _expectancy(basis, table))
    except LongevityError as error:
        return Outcome(name, failure=str(error))


def valued(outcome: Outcome, book: Book | None) -> Outcome:
    """`outcome` with the best estimate and the capital of `book`."""
    if book is None or outcome.table is None:
        return outcome
    portfolio, curve, year, terms = book.portfolio, book.curve, book.year, book.terms
    try:
        shocked = outcome.table.shocked(book.shock)
        formula = stress_run_off(portfolio, outcome.table, shocked, curve, year, terms, dates=1)
        scr = bel_error = steady = None
        if projection := outcome.projection:
            target = Target(portfolio, terms, book.confidence)
            scenarios = run_off_scenarios(projection, year, book.paths, target)
            curves = curve, round_rate(curve)
            capital, flat = on_curves(scenarios, portfolio, curves, terms, book.confidence)
            scr, bel_error, steady = capital.scr, capital.bel_error, flat.figures[0]
    except LongevityError as error:
        return replace(outcome, failure=str(error))
    bel, standard = float(formula.bel[0]), float(formula.scr[0])
    outcome = replace(outcome, bel=bel, bel_error=bel_error, standard_scr=standard)
    return replace(outcome, run_off_scr=scr, at_round_rate=steady)


def _expectancy(basis: ModelValuer, table: LifeTable) -> dict[Sex, float]:
    return {
        sex: table.life_expectancy(sex, age=basis.age, year=basis.year, kind="cohort")
        for sex in table.sexes
    }


def _outlook(basis: ModelValuer, projection: Projection) -> Outlook:
    bare, year = projection.with_simulator(projection.simulator), [basis.year]
    return cached(outlook, bare, ages=[basis.age], years=year, cohort_years=year)


def _with_mean(basis: ModelValuer, projection: Projection) -> Projection:
    own = replace(basis, age=max(basis.age, int(projection.ages[0])))
    return projection.with_mean(_outlook(own, projection).best_estimate)


def _intervals(basis: ModelValuer, seen: Outlook) -> dict[Sex, Interval]:
    return {
        sex: seen.life_expectancy(sex, age=basis.age, year=basis.year, kind="cohort")
        for sex in seen.best_estimate.sexes
    }


def _outcome(basis: ModelValuer, name: str, projection: Projection) -> Outcome:
    seen = _outlook(basis, projection)
    intervals, table = _intervals(basis, seen), projection.mean or seen.best_estimate
    expectancy = {sex: interval.best for sex, interval in intervals.items()}
    if projection.anchor:
        expectancy = _expectancy(basis, table)
    return Outcome(name, table, expectancy, intervals, projection.with_mean(table))


def _ahead(basis: ModelValuer, table: LifeTable) -> LifeTable:
    years = basis.year + np.arange(LAST_AGE + 1)
    q = np.clip(table.window(basis.year, len(years)), 1e-12, 1.0 - 1e-12)
    return LifeTable(table.sexes, table.ages, years, q)


def _for_portfolio(basis: ModelValuer, table: LifeTable) -> LifeTable:
    modelled, closure = basis.population.simulator.ages, basis.study.closure
    ages = np.arange(max(table.ages[0], modelled[0]), min(modelled[-1], table.ages[-1] - 1) + 1)
    if not ages.size:
        raise InputError("The table has none of the ages at which the portfolio's factors hold.")
    ahead = _ahead(basis, table)
    related = layered(Certain(ahead, ages), (layer.central() for layer in basis.factors))
    if ages[-1] < modelled[-1] < LAST_AGE:
        closure = type(closure)()
    return Projection(related, basis.study.seed, 1, len(ahead.years), closure).best_estimate
