"""Between the Danish notebook and its exhibits."""

from __future__ import annotations

from longevity.chapters.chapter import AtWork
from longevity.chapters.danish import benchmark, combined, readings, systematic, unsystematic
from longevity.chapters.danish.company import benchmark_test
from longevity.chapters.danish.national import national_model
from longevity.core.curve import Curve
from longevity.core.portfolio import Terms
from longevity.danish.company_updates import exposed_lives, simulate_company
from longevity.danish.stresses import Derivation, StressCost, stress_costs
from longevity.danish.updates import SectorRates
from longevity.valuation.margin import Regime, risk_margin
from longevity.valuation.table_values import stress_run_off

_REBUILT = ("population", "sector")
_BENCHMARK = (*_REBUILT, "benchmark_level", "benchmark_trend")
_COMPARED: tuple[SectorRates, ...] = ("unsmoothed", "exact-age")


def report_benchmark(chapter: AtWork, stress: Derivation) -> None:
    """How the benchmark was rebuilt, and which one is used."""
    settings, year = chapter.setting("danish"), chapter.year
    usual = settings.usual_trend_years(year), settings.usual_level_years()
    chapter.report(benchmark.construction(stress.built, *usual))
    published = chapter.input("benchmark_level"), chapter.input("benchmark_trend")
    given = settings.benchmark_year is not None
    found = benchmark.basis(stress.built, stress.benchmark, *published, year, year_given=given)
    chapter.report(found, rests_on=_BENCHMARK)


def report_company(chapter: AtWork, stress: Derivation) -> None:
    """The company's test against the benchmark, if it has experience."""
    if stress.company:
        chapter.report(benchmark_test(stress.company), rests_on=[*_BENCHMARK, "experience"])


def report_systematic(chapter: AtWork, stress: Derivation) -> None:
    """The national model, and the stress that matches its simulated updates."""
    chapter.report(national_model(stress.national), rests_on=["population"])
    rates = chapter.setting("danish").sector_rates
    found = systematic.calibration(stress.built.benchmark, stress.gains, stress.calibration, rates)
    chapter.report(found, rests_on=_REBUILT)
    _report_readings(chapter, stress)


def _report_readings(chapter: AtWork, stress: Derivation) -> None:
    """The stress without bias and as Jarner and Møller read it, beside the study's own."""
    found = {chapter.setting("danish").sector_rates: stress}
    found |= {name: stress.under(name) for name in _COMPARED if name not in found}
    costs = {name: cost[0] for name, each in found.items() if (cost := _costs(chapter, each, 1))}
    chapter.report(readings.side_by_side(found, costs, chapter.setting("currency")))


def report_unsystematic(chapter: AtWork, stress: Derivation) -> None:
    """The stress by formula, and for a company with experience its check by simulation."""
    settings, company, rule = chapter.setting("danish"), stress.company, stress.rule
    found = unsystematic.by_size(stress.by_size, rule, settings.unsystematic)
    chapter.report(found, rests_on=_sized_from(stress))
    if company is None:
        return
    portfolio, curve = chapter.input("portfolio"), chapter.input("curve")
    terms, currency = chapter.setting("valuation").terms(), chapter.setting("currency")
    if portfolio is None or curve is None:
        portfolio, curve, terms, currency = exposed_lives(company), Curve.flat(0.0), Terms(), None
    valued = (company, stress.benchmark, portfolio, curve, chapter.year, terms)
    updates, seed = settings.company_updates, chapter.seed("company")
    simulated = [
        simulate_company(*valued, tested=on, seed=seed, updates=updates, confidence=rule.confidence)
        for on in (True, False)
    ]
    chapter.report(unsystematic.refinements(company, rule, simulated, updates, currency))


def report_capital(chapter: AtWork, stress: Derivation) -> None:
    """What the whole stress adds to life expectancy, and what it costs the portfolio."""
    parts = (stress.benchmark, stress.calibration, stress.by_size, stress.rule)
    chapter.report(
        combined.whole_stress(*parts, unisex=stress.unisex), rests_on=_sized_from(stress)
    )
    if costs := _costs(chapter, stress):
        regime = chapter.setting("valuation").rules_on(chapter.setting("valuation_date"))
        error = _margin_error(chapter, stress, regime)
        chapter.report(combined.capital(costs, error, chapter.setting("currency"), regime))


def _margin_error(chapter: AtWork, stress: Derivation, regime: Regime) -> float:
    """What one standard error of the calibration adds to the risk margin."""
    own, portfolio, curve = stress.stresses()[0], chapter.input("portfolio"), chapter.input("curve")
    rules = (curve, chapter.year, chapter.setting("valuation").terms())
    applied, further = (
        stress_run_off(portfolio, own.table, table, *rules, restart=True).margin_scr
        for table in (own.stressed, own.perturbed or own.stressed)
    )
    return abs(risk_margin(further - applied, curve, regime))


def _costs(chapter: AtWork, stress: Derivation, first: int | None = None) -> list[StressCost]:
    """What all stresses cost the study's portfolio, if it has one; or the `first`, today alone."""
    portfolio, curve = chapter.input("portfolio"), chapter.input("curve")
    if portfolio is None or curve is None:
        return []
    valuation = chapter.setting("valuation")
    regime = valuation.rules_on(chapter.setting("valuation_date"))
    rules = (chapter.year, valuation.terms(), None if first else regime)
    return stress_costs(stress.stresses(valuation.shock)[:first], portfolio, curve, *rules)


def _sized_from(stress: Derivation) -> list[str]:
    return [*_BENCHMARK, "experience" if stress.company else "portfolio"]
