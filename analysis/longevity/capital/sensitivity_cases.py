"""The other assumptions that the sensitivities try."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from longevity.core.curve import Curve
from longevity.experience.combined import Related, for_portfolio
from longevity.experience.factors import PortfolioFactors
from longevity.experience.relations import FORMS
from longevity.projection.closure import Closure, DenuitGoderniaux, Kannisto
from longevity.projection.excess import WithExcess
from longevity.projection.scenarios import Projection, Simulator

CURVE, WINDOW, CLOSURE, FACTORS = "Curve", "Fitting window", "Closure", "Portfolio factors"


@dataclass(frozen=True, eq=False)
class Case:
    """Another choice for one `assumption`: another curve, or another projection."""

    assumption: str
    name: str
    curve: Curve | None = None
    projection: Projection | None = None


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
    """The first and the last start year alone, other closures, and other factors or none."""
    ends = [min(start_years), max(start_years)] if len(start_years) > 1 else []
    cases = [
        Case(WINDOW, f"From {year} alone", projection=_on_population(projection, start_years[year]))
        for year in ends
    ]
    cases += [
        Case(CLOSURE, name, projection=replace(projection, closure=closure, mean=None))
        for name, closure in _other_closures(projection).items()
    ]
    if factors:
        cases.append(Case(FACTORS, "Population mortality", projection=population))
        uncertain = isinstance(projection.simulator, Related) and projection.simulator.uncertain
        # Only a chosen stochastic relation comes with the process that would have to be drawn.
        for form in (form for form in FORMS if form not in (factors.form, "stochastic")):
            if all(form in fits.forms for fits in factors.sexes.values()):
                relations = {sex: fits.forms[form].relation for sex, fits in factors.sexes.items()}
                other = for_portfolio(population, relations, uncertain=uncertain)
                cases.append(Case(FACTORS, f"{form.capitalize()} relation", projection=other))
    return cases


def _on_population(projection: Projection, population: Simulator) -> Projection:
    def swapped(simulator: Simulator) -> Simulator:
        if isinstance(simulator, Related | WithExcess):
            return replace(simulator, population=swapped(simulator.population))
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
