"""The other assumptions that the sensitivities try."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from longevity.core.arrays import Ints
from longevity.core.curve import Curve
from longevity.core.table import LifeTable
from longevity.experience.basis import TableBasis
from longevity.experience.combined import for_portfolio
from longevity.experience.factors import PortfolioFactors
from longevity.experience.relations import FORMS
from longevity.projection.closure import Closure, DenuitGoderniaux, Kannisto
from longevity.projection.scenarios import Layer, Projection, layered, layers
from longevity.projection.start_years import StartYears

CURVE, WINDOW, CLOSURE, FACTORS = "Curve", "Fitting window", "Closure", "Portfolio factors"
AGES, PANDEMIC = "Fitted ages", "Pandemic years"

_FEWER_AGES = 5
"""The least by which other fitted ages differ from the study's."""
_OLDEST = 90
"""Counts beyond this age are thin and often estimated, so many fits stop here."""
_FEWEST_AGES = 20


@dataclass(frozen=True, eq=False)
class Case:
    """Another choice for one `assumption`: another curve, table or projection.

    A projection that rests on other fits than the study's comes with their `windows`.
    """

    assumption: str
    name: str
    curve: Curve | None = None
    table: LifeTable | None = None
    projection: Projection | None = None
    windows: StartYears[Any] | None = None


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


def table_cases(basis: TableBasis) -> list[Case]:
    """A given table under other factors or none, for a study without a projection."""
    others = basis.alternatives().items()
    return [Case(FACTORS, name, table=other.best_estimate) for name, other in others]


def other_ages(fitted: Ints, given: Ints, youngest: int) -> list[tuple[int, int]]:
    """Other ages to fit, of those `given`: another first age, and a lower last one.

    The first is that of the `youngest` life to be valued, or else the data's first.

    >>> import numpy as np
    >>> other_ages(np.arange(99), np.arange(111), 22)
    [(22, 98), (0, 90)]
    >>> other_ages(np.arange(20, 91), np.arange(111), 22)
    [(0, 90), (20, 85)]
    """
    first, last = int(fitted[0]), int(fitted[-1])
    starts = (min(youngest, last - 2 * _FEWEST_AGES), int(given[0]))
    start = next(
        (age for age in starts if age >= given[0] and abs(age - first) >= _FEWER_AGES), first
    )
    spans = [(start, last), (first, min(_OLDEST, last - _FEWER_AGES))]
    return [span for span in spans if span != (first, last) and span[1] - span[0] >= _FEWEST_AGES]


@dataclass(frozen=True, eq=False)
class Mortality:
    """The study's mortality in its parts, from which cases of `paths` scenarios are put together.

    `portfolio` is `population` under the portfolio's `factors`, or around the given `basis`.
    """

    portfolio: Projection
    population: Projection
    windows: StartYears[Any]
    paths: int
    factors: PortfolioFactors | None = None
    basis: TableBasis | None = None

    @property
    def own(self) -> Projection:
        """The study's own choices, on as many scenarios as the cases have."""
        return self._for_portfolio(self.population)

    def refitted(
        self, assumption: str, name: str, population: Projection, windows: StartYears[Any]
    ) -> Case:
        """The case of another `population`, which rests on the fits of `windows`."""
        return Case(assumption, name, projection=self._for_portfolio(population), windows=windows)

    def cases(self) -> list[Case]:
        """The first and the last start year alone, other closures, and other factors or none."""
        own, ends = self.population, (0, -1) if len(self.windows.years) > 1 else ()
        cases = []
        for alone in (_only(self.windows, end) for end in ends):
            paths = own.with_simulator(layered(alone.pooled, layers(own.simulator)))
            cases.append(self.refitted(WINDOW, f"From {alone.years[0]} alone", paths, alone))
        cases += [
            Case(CLOSURE, name, projection=self._for_portfolio(replace(own, closure=closure)))
            for name, closure in _other_closures(own).items()
        ]
        return cases + [Case(FACTORS, name, projection=each) for name, each in self._factors()]

    def _factors(self) -> list[tuple[str, Projection]]:
        population, factors = self._sized(self.population), self.factors
        if self.basis:
            return [(name, b.centre(population)) for name, b in self.basis.alternatives().items()]
        if not factors:
            return []
        others = [("Population mortality", population)]
        uncertain = any(layer.has_risk for layer in self._layers)
        # Only a chosen stochastic relation comes with the process that would have to be drawn.
        for form in (form for form in FORMS if form not in (factors.form, "stochastic")):
            if all(form in fits.forms for fits in factors.sexes.values()):
                relations = {sex: fits.forms[form].relation for sex, fits in factors.sexes.items()}
                other = for_portfolio(population, relations, uncertain=uncertain)
                others.append((f"{form.capitalize()} relation", other))
        return others

    @property
    def _layers(self) -> Sequence[Layer]:
        return layers(self.portfolio.simulator)[len(layers(self.population.simulator)) :]

    def _sized(self, projection: Projection) -> Projection:
        return replace(projection.with_simulator(projection.simulator), paths=self.paths)

    def _for_portfolio(self, population: Projection) -> Projection:
        sized = self._sized(population)
        if self.basis:
            return self.basis.centre(sized)
        return sized.with_simulator(layered(sized.simulator, self._layers))


def _only(windows: StartYears[Any], position: int) -> StartYears[Any]:
    parts = ("years", "fits", "fitted", "bootstrapped")
    alone: dict[str, Any] = {name: (getattr(windows, name)[position],) for name in parts}
    return replace(windows, **alone)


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
