"""Every way of setting the SCR, brought to one form so that they can be compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longevity.capital.equivalent_shock import ModelPoints, equivalent_shock
from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import Request, SimulatedCapital, simulated_capital
from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import CONFIDENCE, Estimate
from longevity.core.stress import NamedStress
from longevity.core.table import LifeTable
from longevity.valuation.margin import REGIMES, Regime, RegimeName, risk_margin
from longevity.valuation.standard import StandardFormula
from longevity.valuation.table_values import RunOff, stress_run_off


@dataclass(frozen=True, eq=False)
class Method:
    """One method's figures for the portfolio. Errors are 0 unless it is `simulated`.

    `shock` is the uniform shock that costs as much, and `shocks_by_age` [sex, age] the same for
    the model points.
    """

    key: str
    name: str
    best_estimate: str
    simulated: bool
    run_off: RunOff
    scr: Estimate
    margins: dict[RegimeName, Estimate]
    shock: Estimate | None
    shocks_by_age: Floats

    @property
    def bel(self) -> float:
        """The best estimate at the valuation date."""
        return float(self.run_off.bel[0])


@dataclass(frozen=True, eq=False)
class MethodValuer:
    """What all methods share: the portfolio, its valuation, and the model points."""

    portfolio: Portfolio
    curve: Curve
    year: int
    terms: Terms
    points: ModelPoints
    confidence: float = CONFIDENCE
    regimes: dict[RegimeName, Regime] = field(default_factory=REGIMES.copy)

    def standard(self, formula: StandardFormula, shock: float, best_estimate: str) -> Method:
        """The standard formula."""
        return Method(
            "standard",
            "Standard formula",
            best_estimate,
            False,
            formula.run_off,
            Estimate(formula.scr, 0.0),
            self._margins(formula.run_off, formula.run_off),
            Estimate(shock, 0.0),
            np.full((len(self.points.sexes), len(self.points.ages)), shock),
        )

    def simulate(
        self,
        scenarios: Scenarios,
        portfolios: Sequence[Portfolio],
        step: int = 1,
        later: Scenarios | None = None,
    ) -> tuple[list[SimulatedCapital], list[SimulatedCapital], Floats]:
        """The capital of `portfolios` today and at every `step`-th date, and the model points'.

        The dates take the `later` scenarios, if given,
        and the curve without its volatility adjustment.
        """
        basic, rules = self.curve.basic or self.curve, (self.terms, self.confidence)
        dated, count = Request(portfolios, basic, step=step), len(portfolios)
        requests = [Request(portfolios, basic, dates=1) if later else dated]
        requests += [Request(portfolios, self.curve, dates=1)] * (basic is not self.curve)
        requests.append(Request(self.points.portfolios, self.curve, dates=1))
        found = simulated_capital(scenarios, requests, *rules)
        today, at_points = found[:count], found[count * (len(requests) - 1) :]
        ahead = simulated_capital(later, [dated], *rules, table=scenarios) if later else today
        if self.curve.basic:
            pairs = zip(found[count:], today, strict=False)
            today = [replace(own, basic=other) for own, other in pairs]
        return today, ahead, np.array([capital.scr.value for capital in at_points])

    def simulated(
        self,
        names: tuple[str, str, str],
        table: LifeTable,
        capital: SimulatedCapital,
        at_points: Floats,
    ) -> Method:
        """A simulated method; `names` are its key, its name and that of `table`."""
        margins = {
            name: capital.risk_margin(self.curve, each) for name, each in self.regimes.items()
        }
        shocks = self._shocks(table, capital.scr, at_points)
        return Method(*names, True, capital.run_off, capital.scr, margins, *shocks)

    def stress(self, stress: NamedStress) -> Method:
        """A stress that begins anew at each future date."""
        table, rules = stress.table, (self.curve, self.year, self.terms)
        run_off = further = stress_run_off(
            self.portfolio, table, stress.stressed, *rules, restart=True
        )
        if stress.perturbed:
            further = stress_run_off(self.portfolio, table, stress.perturbed, *rules, restart=True)
        scr = Estimate(float(run_off.scr[0]), abs(float(further.scr[0] - run_off.scr[0])))
        at_points = np.empty(0)
        if self.points.portfolios:
            stressed = stress.stressed.window(self.year, len(table.ages))[..., None]
            at_points = self.points.losses(table, stressed, *rules)[:, 0]
        return Method(
            stress.key,
            stress.name,
            stress.best_estimate,
            stress.perturbed is not None,
            run_off,
            scr,
            self._margins(run_off, further),
            *self._shocks(table, scr, at_points),
        )

    def stresses(self, stresses: Sequence[NamedStress]) -> tuple[list[Method], list[str]]:
        """The stresses whose tables cover the portfolio, and why each other one is left out."""
        methods, reasons = [], []
        for stress in stresses:
            try:
                methods.append(self.stress(stress))
            except InputError as error:
                reasons.append(f"{stress.name} is left out of the comparison. {error}")
        return methods, reasons

    def _margins(self, run_off: RunOff, further: RunOff) -> dict[RegimeName, Estimate]:
        return {
            name: Estimate(
                risk_margin(run_off.margin_scr, self.curve, regime),
                abs(risk_margin(further.margin_scr - run_off.margin_scr, self.curve, regime)),
            )
            for name, regime in self.regimes.items()
        }

    def _shocks(
        self, table: LifeTable, scr: Estimate, at_points: Floats
    ) -> tuple[Estimate | None, Floats]:
        rules = table, self.curve, self.year, self.terms
        return equivalent_shock(scr, self.portfolio, *rules), self.points.shocks(at_points, *rules)
