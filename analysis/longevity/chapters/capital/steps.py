"""Between the capital's notebook and its exhibits."""

from __future__ import annotations

from typing import Any

from longevity.capital.equivalent_shock import ModelPoints
from longevity.capital.individual import Members, individual_risk, rows_are_counted
from longevity.capital.methods import Method, MethodValuer
from longevity.capital.sensitivities import CaseValuer, sensitivities
from longevity.capital.sensitivity_cases import curve_cases, mortality_cases
from longevity.capital.simulated import SimulatedCapital
from longevity.capital.variants import as_given, variants
from longevity.chapters.capital import best_estimate, comparison, curves, one_year
from longevity.chapters.capital.methods import side_by_side
from longevity.chapters.capital.sensitivities import effects
from longevity.chapters.chapter import AtWork
from longevity.valuation.standard import StandardFormula, standard_formula

_OWN = ("population", "references", "experience", "portfolio", "table", "curve", "other_curves")
"""The inputs behind every exhibit without a Danish stress."""


class Comparison:
    """The methods as the notebook adds them, each with its variants, run-off and exhibits."""

    def __init__(self, chapter: AtWork, projection: Any) -> None:
        self.chapter, self.projection = chapter, projection
        self.settings, self.currency = chapter.setting("capital"), chapter.setting("currency")
        valuation, own_table = chapter.setting("valuation"), chapter.input("table")
        portfolio, terms, level = (
            chapter.input("portfolio"),
            valuation.terms(),
            valuation.confidence,
        )
        regime, shock = valuation.rules_on(chapter.setting("valuation_date")), valuation.shock
        self.rules = {"year": chapter.year, "terms": terms, "regime": regime, "shock": shock}
        self.tables = [t for t in (own_table, projection and projection.best_estimate) if t]
        self.stresses = chapter.load("danish", "stresses") or ()
        given = {
            "own_table": bool(own_table),
            "experience": bool(projection and projection.factors),
        }
        self.table_name, self.projection_name = best_estimate.table_names(**given)
        chapter.report(best_estimate.mortality_basis(**given, projected=projection is not None))
        chapter.report(comparison.basis(portfolio, terms, shock, level, self.currency))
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
        report(comparison.standard(formula, self.currency))
        named = curves.named_curves(valuer.curve, self.chapter.input("other_curves"))
        values = [standard_formula(valuer.portfolio, table, c, **self.rules) for _, c in named]
        report(curves.as_read(named), rests_on=["curve", "other_curves"])
        report(curves.values(named, values, self.currency), rests_on=_OWN)

    def add_run_off(self, var: Any) -> None:
        """What `run_off_var` gave, also for the variants and at every future date."""
        portfolios = [case.portfolio for case in self.cases]
        self.run_offs, at_points = self.valuer.simulate(var.scenarios, portfolios)
        own = self.run_offs[as_given(self.cases)]
        names = "run_off", "Run-off quantile", self.projection_name
        self.methods.append(self.valuer.simulated(names, self.tables[-1], own, at_points))
        self.chapter.report(comparison.run_off_model(own, var.confidence))

    def add_one_year(self, var: Any) -> None:
        """What `one_year_var` gave, also at future dates. The run-off must have been added."""
        assert self.run_offs is not None
        step, names = (
            self.settings.one_year_step,
            ("one_year", "One-year VaR", self.projection_name),
        )
        (self.one_year,), at_points = self.valuer.simulate(var.scenarios, [var.portfolio], step)
        method = self.valuer.simulated(names, self.tables[-1], self.one_year, at_points)
        self.methods.insert(1, method)
        found = one_year.value_at_risk(
            self.one_year,
            var.refits,
            var.scenarios,
            self.run_offs[as_given(self.cases)],
            windows=len(self.projection.windows.years),
            step=step,
            confidence=var.confidence,
            currency=self.currency,
        )
        self.chapter.report(found, rests_on=_OWN)

    def add_individual_risk(self, var: Any) -> None:
        """The members' own deaths, on the scenarios of the one-year value-at-risk."""
        assert self.one_year is not None
        risk, variation, sizes = None, self.settings.amount_variation, self.settings.sizes
        if rows_are_counted(var.portfolio, self.settings.rows_are_policies):
            rules = (var.curve, self.chapter.year, var.terms, variation)
            members = Members.of(var.portfolio, self.tables[-1], *rules)
            risk = individual_risk(members, var.scenarios, self.one_year, sizes, var.confidence)
        found = one_year.individual(risk, self.one_year.bel, variation, self.currency)
        self.chapter.report(found, rests_on=_OWN)

    def report_side_by_side(self) -> None:
        """All methods with the Danish stresses, and the variants of the portfolio."""
        report, valuer, regime = self.chapter.report, self.valuer, self.rules["regime"]
        stressed, left_out = valuer.stresses(self.stresses)
        report(side_by_side(self.methods, stressed, left_out, valuer, regime.name, self.currency))
        figures = (self.cases, self.formulas, self.run_offs, self.one_year)
        report(
            comparison.by_portfolio(*figures, valuer.curve, regime, self.currency), rests_on=_OWN
        )

    def report_sensitivities(self) -> None:
        """The effect of the curve, and of each choice behind the projection."""
        own, curve, level = self.projection, self.valuer.curve, self.valuer.confidence
        changes, paths = (
            curve_cases(curve, self.settings.curve_shift),
            self.settings.sensitivity_paths,
        )
        if own:
            start_years = dict(zip(own.windows.years, own.windows.bootstrapped, strict=True))
            population = self.chapter.load("population", "projection")
            changes += mortality_cases(own, population, start_years, own.factors)
        valuer = CaseValuer(self.valuer.portfolio, **self.rules, confidence=level)
        moved, missing = sensitivities(changes, valuer, self.tables[0], curve, own, paths)
        self.chapter.report(effects(moved, missing, paths, level), rests_on=_OWN)
