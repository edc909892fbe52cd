"""Between the capital's notebook and its exhibits."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from longevity.capital.at_risk import AtRisk
from longevity.capital.equivalent_shock import ModelPoints, equivalent_shock
from longevity.capital.individual import individual_risk, rows_are_counted
from longevity.capital.methods import Method, MethodValuer
from longevity.capital.one_year import one_year_scenarios
from longevity.capital.scenarios import Scenarios
from longevity.capital.sensitivities import CaseValuer, sensitivities
from longevity.capital.sensitivity_cases import Case, curve_cases
from longevity.capital.simulated import SimulatedCapital
from longevity.capital.sources import RiskBySource
from longevity.capital.today import on_curves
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
from longevity.chapters.capital.sensitivities import effects
from longevity.chapters.chapter import AtWork
from longevity.core.errors import LongevityError
from longevity.core.sampling.tilt import Tilt
from longevity.exhibits.money import Money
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
        self.tilt = Tilt()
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

    def add_run_off(self, var: AtRisk) -> None:
        """What `run_off_var` gave, also for the variants and at every future date."""
        portfolios, own = [case.portfolio for case in self.cases], as_given(self.cases)
        scenarios, later = self._ahead(var)
        step, self.tilt = self.settings.run_off_step, var.scenarios.tilt
        today, ahead, at_points = self.valuer.simulate(scenarios, portfolios, step, later)
        today = [*today[:own], var.capital, *today[own + 1 :]]
        self.run_offs = list(map(SimulatedCapital.followed_by, today, ahead))
        capital = self.run_offs[own]
        names = "run_off", "Run-off quantile", self.projection_name
        self.methods.append(self.valuer.simulated(names, self.tables[-1], capital, at_points))
        self.chapter.report(comparison.run_off_model(capital, var.scenarios, step, var.confidence))

    @property
    def volatility(self) -> dict[str, Any]:
        """The arguments of `one_year_var` that concern the members' own deaths."""
        own = self.settings
        drawn = own.own_deaths and rows_are_counted(self.valuer.portfolio, own.rows_are_policies)
        return {"own_deaths": drawn, "amount_variation": own.amount_variation}

    def add_one_year(self, var: AtRisk) -> None:
        """What `one_year_var` gave: by source, by size and at future dates.

        The run-off must have been added.
        """
        assert self.run_offs is not None and var.refits
        step, self.refits = self.settings.one_year_step, var.refits
        scenarios, later = self._ahead(var)
        _, (ahead,), at_points = self.valuer.simulate(scenarios, [var.portfolio], step, later)
        capital = var.followed_by(ahead, later)
        self._add_sources(var)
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

    def _ahead(self, var: AtRisk) -> tuple[Scenarios, Scenarios | None]:
        """The scenarios for all but today's own figure, and those of a later fit for the dates."""
        year, seed = self.valuer.year, self.chapter.setting("seed")
        if self.later and self.later.projection:
            later = var.ahead(self.later.projection, self.later.windows, year + 1, seed)
            return var.scenarios.first(later.paths), later
        return var.ahead(self.projection, self.projection.windows, year, seed), None

    def _add_sources(self, var: AtRisk) -> None:
        """The capital by size, and by source. The level is what drawing the factors adds."""
        assert var.refits
        own, joint, by_size, trend = self.settings, var.systematic, None, None
        if rows_are_counted(var.portfolio, own.rows_are_policies):
            joint = var.joint
            by_size = individual_risk(var.members, var.scenarios, joint, own.sizes, var.confidence)
        found = one_year.individual(by_size, joint.bel, own.amount_variation, self.money)
        self.chapter.report(found, rests_on=_OWN)
        if any(layer.has_risk for layer in layers(self.projection.simulator)):
            when = self.valuer.year, var.terms.elapsed
            fixed = one_year_scenarios(var.refits, self.projection, *when, level=False)
            rules = [var.curve], var.terms, var.confidence
            trend = on_curves(fixed.for_details(), var.portfolio, *rules)[0].losses
        self.risk = RiskBySource.of(joint, trend, var.confidence)
        found = sources.by_source(self.risk, self.money, own_deaths=own.own_deaths)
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
        seed, paths = self.chapter.setting("seed"), self.settings.sensitivity_paths
        drawn: dict[str, Any] = {"paths": paths, "tilt": self.tilt, "refits": self.refits}
        valuer = CaseValuer(portfolio, **self.rules, confidence=level, **drawn, seed=seed)
        changes = curve_cases(curve, self.settings.curve_shift) + others
        moved, failed = sensitivities(changes, valuer, self.tables[0], curve, own)
        key = reported.KEYS[self.settings.reported]
        found = effects(moved, missing + failed, paths, level, key)
        self.chapter.report(found, rests_on=_OWN)
