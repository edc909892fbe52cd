"""How the best estimate and the capital move when one assumption changes.

A case on other mortality is compared with the study's own on the same random numbers, so that
little of the difference is noise.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.simulated import Request, SimulatedCapital, simulated_capital
from longevity.capital.standard import StandardFormula, standard_formula
from longevity.core.curve import Curve
from longevity.core.errors import LongevityError
from longevity.core.margin import RegimeName
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import Estimate, error_of_sum, mean
from longevity.core.table import LifeTable
from longevity.experience.combined import Related, for_portfolio
from longevity.experience.factors import PortfolioFactors
from longevity.experience.relations import FORMS
from longevity.models.closure import Closure, DenuitGoderniaux, Kannisto
from longevity.models.excess import WithExcess
from longevity.models.projection import Projection, Simulator

CURVE, WINDOW, CLOSURE, FACTORS = "Curve", "Fitting window", "Closure", "Portfolio factors"


@dataclass(frozen=True, eq=False)
class Case:
    """Another choice for one `assumption`: another curve, or another projection."""

    assumption: str
    name: str
    curve: Curve | None = None
    projection: Projection | None = None


@dataclass(frozen=True)
class Sensitivity:
    """Relative changes. `scr` and `risk_margin` are the standard formula's."""

    assumption: str
    name: str
    bel: Estimate
    scr: float
    risk_margin: float
    run_off_scr: Estimate | None


def shifted(curve: Curve, shift: float) -> Curve:
    """The curve with every annual spot rate higher by `shift`."""
    moved = Curve.from_rates(curve.maturities, curve.rates + shift)
    return replace(moved, basic=curve.basic and shifted(curve.basic, shift))


def curve_cases(curve: Curve, shift: float) -> list[Case]:
    """The curve down and up."""
    return [
        Case(CURVE, f"{1e4 * shift:g} basis points {word}", curve=shifted(curve, sign * shift))
        for word, sign in (("lower", -1), ("higher", 1))
    ]


def mortality_cases(
    projection: Projection,
    population: Projection,
    start_years: Mapping[int, Simulator],
    factors: PortfolioFactors | None,
) -> list[Case]:
    """Each start year alone, other closures, and other portfolio factors or none."""
    cases = [
        Case(WINDOW, f"From {year} alone", projection=_on_population(projection, simulator))
        for year, simulator in start_years.items()
        if len(start_years) > 1
    ]
    cases += [
        Case(CLOSURE, name, projection=replace(projection, closure=closure, mean=None))
        for name, closure in _other_closures(projection).items()
    ]
    if factors:
        cases.append(Case(FACTORS, "None: population mortality", projection=population))
        for form in FORMS:
            if form != factors.form and all(form in fits.forms for fits in factors.sexes.values()):
                relations = {sex: fits.forms[form].relation for sex, fits in factors.sexes.items()}
                name = f"{form.capitalize()} relation" + ", at its mean" * (form == "stochastic")
                cases.append(Case(FACTORS, name, projection=for_portfolio(population, relations)))
    return cases


def _on_population(projection: Projection, population: Simulator) -> Projection:
    def swapped(simulator: Simulator) -> Simulator:
        if isinstance(simulator, Related):
            return replace(simulator, population=swapped(simulator.population))
        if isinstance(simulator, WithExcess):
            return replace(simulator, simulator=population)
        return population

    return projection.with_simulator(swapped(projection.simulator))


def _other_closures(projection: Projection) -> dict[str, Closure]:
    own, ages = projection.closure, projection.simulator.ages
    if not isinstance(own, DenuitGoderniaux | Kannisto):
        return {}
    wider = (max(int(ages[0]), int(ages[-1]) - 23), int(ages[-1]))
    others: dict[str, Closure] = (
        {"Denuit–Goderniaux": DenuitGoderniaux(own.ages)}
        if isinstance(own, Kannisto)
        else {"Kannisto": Kannisto(own.ages)}
    )
    if wider != own.ages and len(ages) > 14:
        others[f"Fitted to ages {wider[0]}–{wider[1]}"] = replace(own, ages=wider)
    return others


@dataclass(frozen=True, eq=False)
class Valuation:
    """The portfolio and the rules by which every case is valued."""

    portfolio: Portfolio
    year: int
    terms: Terms
    regime: RegimeName
    shock: float
    confidence: float

    def standard(self, table: LifeTable, curve: Curve) -> StandardFormula:
        """The standard formula."""
        return standard_formula(
            self.portfolio,
            table,
            curve,
            year=self.year,
            terms=self.terms,
            regime=self.regime,
            shock=self.shock,
        )

    def simulated(
        self, projection: Projection, curves: Sequence[Curve], paths: int
    ) -> tuple[LifeTable, list[SimulatedCapital]]:
        """The mean table of the first `paths` paths, and the run-off capital on each curve."""
        scenarios = run_off_scenarios(replace(projection, paths=paths, mean=None), self.year, paths)
        requests = [Request([self.portfolio], curve, dates=1) for curve in curves]
        return scenarios.best, simulated_capital(scenarios, requests, self.terms, self.confidence)


def sensitivities(
    cases: Sequence[Case],
    valuation: Valuation,
    table: LifeTable,
    curve: Curve,
    projection: Projection | None,
    paths: int,
) -> tuple[list[Sensitivity], list[str]]:
    """The effect of each case, and why any is missing.

    Other curves are valued on `table`. Other mortality is compared with `projection`.
    """
    curves = {case: case.curve for case in cases if case.curve}
    base, found, missing = valuation.standard(table, curve), [], []
    capitals: dict[Case, SimulatedCapital] = {}
    own = None
    if projection:
        mean_table, (own, *others) = valuation.simulated(
            projection, [curve, *curves.values()], paths
        )
        projected = valuation.standard(mean_table, curve)
        capitals = dict(zip(curves, others, strict=True))
    for case in cases:
        if case.curve:
            after = valuation.standard(table, case.curve)
            found.append(_change(case, base, after, 0.0, own, capitals.get(case)))
        elif case.projection and own:
            try:
                mean_table, (capital,) = valuation.simulated(case.projection, [curve], paths)
            except LongevityError as error:
                missing.append(f"The sensitivity “{case.name}” is left out. {error}")
                continue
            after = valuation.standard(mean_table, curve)
            # A path's pull on the mean table moves the best estimate about as its own value does.
            noise = mean(capital.losses - own.losses * after.bel / projected.bel).error
            found.append(_change(case, projected, after, noise / projected.bel, own, capital))
    return found, missing


def _change(
    case: Case,
    before: StandardFormula,
    after: StandardFormula,
    error: float,
    simulated_before: SimulatedCapital | None,
    simulated_after: SimulatedCapital | None,
) -> Sensitivity:
    def relative(old: float, new: float) -> float:
        return new / old - 1.0 if old else np.nan

    return Sensitivity(
        case.assumption,
        case.name,
        Estimate(relative(before.bel, after.bel), error),
        relative(before.scr, after.scr),
        relative(before.risk_margin, after.risk_margin),
        _quantile_change(simulated_before, simulated_after),
    )


def _quantile_change(old: SimulatedCapital | None, new: SimulatedCapital | None) -> Estimate | None:
    """The error allows for the paths that the two quantiles share."""
    if not (old and new and old.scr.value):
        return None
    ratio = new.scr.value / old.scr.value
    error = error_of_sum(
        np.array([1.0, -ratio]) / old.scr.value,
        np.concatenate([new.tail_paths, old.tail_paths]),
        np.concatenate([new.tail_effects, old.tail_effects]),
        old.paths,
    )
    return Estimate(ratio - 1.0, error)
