"""Between the capital's notebook and its exhibits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from longevity.capital.equivalent_shock import ModelPoints, equivalent_shock
from longevity.capital.individual import Members, individual_risk, own_deaths, rows_are_counted
from longevity.capital.methods import Method, MethodValuer
from longevity.capital.one_year import learnt, one_year_scenarios
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.sensitivities import CaseValuer, sensitivities
from longevity.capital.sensitivity_cases import Case, curve_cases
from longevity.capital.simulated import Request, SimulatedCapital, simulated_capital
from longevity.capital.sources import RiskBySource
from longevity.capital.variants import as_given, variants
from longevity.chapters.capital import (
    cases,
    comparison,
    conventions,
    curves,
    filing,
    one_year,
    reported,
    sources,
)
from longevity.chapters.capital.best_estimate import BestEstimate
from longevity.chapters.capital.methods import side_by_side
from longevity.chapters.capital.money import Money
from longevity.chapters.capital.sensitivities import effects
from longevity.chapters.chapter import AtWork
from longevity.core.arrays import Floats
from longevity.core.curve import Curve
from longevity.core.errors import LongevityError
from longevity.projection.next_year import OneYear
from longevity.projection.scenarios import layers
from longevity.valuation.standard import StandardFormula, standard_formula
from longevity.valuation.table_values import stress_run_off
from longevity.valuation.wording import in_prose

_MORTALITY = ("population", "references", "ag_parameters", "table", "improvements", "factors")
_OWN = (*_MORTALITY, "experience", "portfolio", "curve", "other_curves")
"""The inputs behind every exhibit without a Danish stress."""


class Comparison:
    """The methods as the notebook adds them, each with its variants, run-off and exhibits."""

    def __init__(self, chapter: AtWork, projection: Any) -> None:
        self.chapter, self.projection = chapter, projection
        self.settings, self.currency = chapter.setting("capital"), chapter.setting("currency")
        valuation, self.best = chapter.setting("valuation"), BestEstimate.of(chapter, projection)
        portfolio, terms, level = (
            chapter.input("portfolio"),
            valuation.terms(),
            valuation.confidence,
        )
        regime, shock = valuation.rules_on(chapter.setting("valuation_date")), valuation.shock
        self.rules = {"year": chapter.year, "terms": terms, "regime": regime, "shock": shock}
        self.tables, (self.table_name, self.projection_name) = self.best.tables, self.best.names
        self.stresses = chapter.load("danish", "stresses") or ()
        chapter.report(self.best.findings())
        chapter.report(comparison.levels(shock, level))
        self.cases = variants(portfolio, self.settings.age_shifts, self.tables, terms)
        points = ModelPoints.within([*self.tables, *(each.table for each in self.stresses)], terms)
        self.valuer = MethodValuer(
            portfolio,
            chapter.input("curve"),
            chapter.year,
            terms,
            points,
            level,
            valuation.regimes(),
        )
        self.methods: list[Method] = []
        self.formulas: list[StandardFormula] = []
        self.run_offs: list[SimulatedCapital] | None = None
        self.one_year: SimulatedCapital | None = None
        self.refits: OneYear | None = None
        self.later: Case | None = None
        self.risk: RiskBySource | None = None

    @property
    def money(self) -> Money:
        """The unit of every amount. The standard formula must have been added."""
        return Money.of(self.currency, self.methods[0].bel)

    def add_standard(self, formula: StandardFormula) -> None:
        """The standard formula, also on the portfolio's variants and on each curve."""
        report, table, valuer = self.chapter.report, self.tables[0], self.valuer
        main = self.cases[as_given(self.cases)]
        self.formulas = [
            formula
            if case is main
            else standard_formula(case.portfolio, table, valuer.curve, **self.rules)
            for case in self.cases
        ]
        self.methods.append(valuer.standard(formula, self.rules["shock"], self.table_name))
        report(conventions.portfolio_and_terms(valuer.portfolio, valuer.terms, self.money))
        report(comparison.standard(formula, self.money))
        report(conventions.whole_ages(valuer, table, formula.bel))
        named = curves.named_curves(valuer.curve, self.chapter.input("other_curves"))
        values = [standard_formula(valuer.portfolio, table, c, **self.rules) for _, c in named]
        report(curves.as_read(named), rests_on=["curve", "other_curves"])
        report(curves.values(named, values, self.money), rests_on=_OWN)

    def look_past_unseen_years(self, project: Callable[..., Any]) -> None:
        """Prepare the scenarios of future dates, if the last years of data lack full weight.

        `project` is the public call, with which the model is fitted to one more year.
        """
        failure = None
        try:
            self.later = cases.after_an_ordinary_year(self.chapter, self.best, project)
        except LongevityError as error:
            failure = error
        self.chapter.report(comparison.unseen_years(self.later is not None, failure))

    def add_run_off(self, var: Any) -> None:
        """What `run_off_var` gave, also for the variants and at every future date."""
        portfolios = [case.portfolio for case in self.cases]
        scenarios, year = var.scenarios, self.valuer.year + 1
        if self.later and self.later.projection:
            later = run_off_scenarios(self.later.projection, year, scenarios.projection.paths)
            scenarios = replace(scenarios, later=later)
        self.run_offs, at_points = self.valuer.simulate(scenarios, portfolios)
        own = self.run_offs[as_given(self.cases)]
        names = "run_off", "Run-off quantile", self.projection_name
        self.methods.append(self.valuer.simulated(names, self.tables[-1], own, at_points))
        self.chapter.report(comparison.run_off_model(own, var.scenarios, var.confidence))

    def add_one_year(self, var: Any) -> None:
        """What `one_year_var` gave: by source, by size and at future dates.

        The run-off must have been added.
        """
        assert self.run_offs is not None
        step, self.refits = self.settings.one_year_step, var.refits
        scenarios, year, seed = var.scenarios, self.valuer.year + 1, self.chapter.setting("seed")
        if self.later and self.later.projection and self.later.windows:
            refits = learnt(self.later.windows, year, var.refits.paths, seed)
            later = one_year_scenarios(refits, self.later.projection, year, seed, var.terms.elapsed)
            scenarios = replace(scenarios, later=later)
        (capital,), at_points = self.valuer.simulate(scenarios, [var.portfolio], step)
        volatility = self._add_individual_risk(var, capital)
        self._add_sources(var, capital, volatility)
        if volatility is not None and self.settings.own_deaths:
            basic = capital.basic and capital.basic.with_further(
                own_deaths(self._members(var.curve.basic), var.scenarios), var.confidence
            )
            capital = replace(capital.with_further(volatility, var.confidence), basic=basic)
        self.one_year, names = capital, ("one_year", "One-year VaR", self.projection_name)
        self.methods.insert(1, self.valuer.simulated(names, self.tables[-1], capital, at_points))
        found = one_year.value_at_risk(
            capital,
            var.refits,
            var.scenarios,
            self.run_offs[as_given(self.cases)],
            windows=len(self.projection.windows.years),
            step=step,
            confidence=var.confidence,
            money=self.money,
        )
        self.chapter.report(found, rests_on=_OWN)

    def _members(self, curve: Curve) -> Members:
        own, variation = self.valuer, self.settings.amount_variation
        return Members.of(own.portfolio, self.tables[-1], curve, own.year, own.terms, variation)

    def _add_individual_risk(self, var: Any, systematic: SimulatedCapital) -> Floats | None:
        """Report capital by size. Gives the loss from the members' own deaths, if it is known."""
        risk, losses, own = None, None, self.settings
        if rows_are_counted(var.portfolio, own.rows_are_policies):
            members = self._members(var.curve)
            risk = individual_risk(members, var.scenarios, systematic, own.sizes, var.confidence)
            losses = own_deaths(members, var.scenarios)
        found = one_year.individual(risk, systematic.bel, own.amount_variation, self.money)
        self.chapter.report(found, rests_on=_OWN)
        return losses

    def _add_sources(self, var: Any, joint: SimulatedCapital, volatility: Floats | None) -> None:
        """The level's loss on a path is what drawing the factors adds to the trend's."""
        trend, level = joint.losses, None
        if any(layer.has_risk for layer in layers(self.projection.simulator)):
            when = self.valuer.year, self.chapter.setting("seed"), var.terms.elapsed
            fixed = one_year_scenarios(var.refits, self.projection, *when, level=False)
            today = Request([var.portfolio], var.curve, dates=1)
            trend = simulated_capital(fixed, [today], var.terms)[0].losses
            level = joint.losses - trend
        risk = RiskBySource.of(joint.bel, joint.losses, trend, level, volatility, var.confidence)
        self.risk = risk
        found = sources.by_source(risk, self.money, own_deaths=self.settings.own_deaths)
        self.chapter.report(found, rests_on=_OWN)

    def report_side_by_side(self) -> None:
        """The reported measure, all the others, and the variants of the portfolio."""
        report, valuer, regime = self.chapter.report, self.valuer, self.rules["regime"]
        stressed, left_out = valuer.stresses(self.stresses)
        methods = {m.key: m for m in self.methods} | {f"stress.{m.key}": m for m in stressed}
        key = reported.chosen(self.settings.reported, methods, left_out)
        found = side_by_side(methods, key, valuer, regime.name, self.money)
        found.warn(*map(in_prose, left_out))
        report(found)
        rests_on = _OWN if key in (method.key for method in self.methods) else None
        report(reported.headline(key, methods, regime.name, self.money), rests_on=rests_on)
        report(reported.precision([*self.methods, methods[key]]))
        self._judge_standard_formula(methods[key])
        figures = (self.cases, self.formulas, self.run_offs, self.one_year)
        report(comparison.by_portfolio(*figures, valuer.curve, regime, self.money), rests_on=_OWN)

    def _judge_standard_formula(self, own: Method) -> None:
        """Against the directive's measure with all its sources, or else against the run-off.

        The standard shock is taken on the simulations' best estimate, which `own` may not share.
        """
        if len(self.methods) == 1:
            return
        yardstick, valuer, table = self.methods[1], self.valuer, self.tables[-1]
        rules = valuer.curve, valuer.year, valuer.terms
        needed, shock, standard = yardstick.scr, yardstick.shock, self.methods[0].scr.value
        if self.risk and self.risk.volatility and not self.settings.own_deaths:
            needed = self.risk.total.scr
            shock = equivalent_shock(needed, valuer.portfolio, table, *rules)
        if self.best.own:
            shocked = table.shocked(self.rules["shock"])
            standard = float(
                stress_run_off(valuer.portfolio, table, shocked, *rules, dates=1).scr[0]
            )
        found = reported.prudence(yardstick.key, needed, standard, shock, self.money)
        found.flag("judged_elsewhere", own.best_estimate != yardstick.best_estimate)
        self.chapter.report(found)

    def report_for_filing(self) -> None:
        """Cash flows, segments, the other shocks and the templates' cells."""
        formula = self.formulas[as_given(self.cases)]
        filing.report(self.chapter, self.valuer, self.tables[0], formula, self.risk, _OWN)

    def report_sensitivities(self, project: Callable[..., Any]) -> None:
        """The effect of the curve, and of each choice behind the mortality.

        `project` is the public call, with which the model is fitted under other settings.
        """
        portfolio, curve, level = self.valuer.portfolio, self.valuer.curve, self.valuer.confidence
        youngest = portfolio.youngest(self.valuer.terms)
        own, others, missing = cases.on_mortality(self.chapter, self.best, youngest, project)
        seed = self.chapter.setting("seed")
        valuer = CaseValuer(
            portfolio, **self.rules, confidence=level, refits=self.refits, seed=seed
        )
        changes = curve_cases(curve, self.settings.curve_shift) + others
        moved, failed = sensitivities(changes, valuer, self.tables[0], curve, own)
        paths, key = self.settings.sensitivity_paths, reported.KEYS[self.settings.reported]
        found = effects(moved, missing + failed, paths, level, key)
        self.chapter.report(found, rests_on=_OWN)
