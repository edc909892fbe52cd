"""The standard formula beside the run-off model (van Wijk 2012, table 5.1 and appendix C)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.capital.simulated import SimulatedCapital
from longevity.capital.variants import Variant
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, ERROR, PLAIN, TEXT, percent, share
from longevity.exhibits.tables import Table, Value
from longevity.valuation.margin import Regime
from longevity.valuation.standard import StandardFormula
from longevity.valuation.table_values import RunOff

COVERS = {False: "Old-age pensions", True: "Old-age and partners' pensions"}
_SHOWN_YEARS = 70


def basis(
    portfolio: Portfolio, terms: Terms, shock: float, confidence: float, currency: str
) -> Findings:
    """The portfolio in a few figures, and the conventions of the valuation."""
    found = Findings()
    for name, amounts in (
        ("amount", portfolio.amount),
        ("partner_amount", portfolio.partner_amount),
    ):
        found.amount(name, amounts.sum(), currency)
    weights = portfolio.amount if portfolio.amount.any() else portfolio.partner_amount
    found.result("mean_age", np.average(portfolio.age, weights=weights), formats.number(1))
    found.flag("lives", portfolio.lives is not None)
    if portfolio.lives is not None:
        found.result("lives", portfolio.lives.sum(), COUNT)
    found.flag("partners", portfolio.has_partners)
    found.flag("joint_life", terms.partner == "joint-life")
    found.flag("forward_rates", terms.future_rates == "forward")
    found.flag("indexed", terms.indexation)
    found.phrase("retirement_age", PLAIN(terms.retirement_age))
    found.phrase("partner_age_gap", PLAIN(terms.partner_age_gap))
    for name, value in (
        ("shock", shock),
        ("confidence", confidence),
        ("indexation", terms.indexation),
    ):
        found.phrase(name, formats.percent_text(value))
    return found


def standard(result: StandardFormula, currency: str) -> Findings:
    """The best estimate, and what only the standard formula has."""
    found = Findings()
    found.result("regime", result.regime)
    for name, value in (
        ("bel", result.bel),
        ("standard.proportional_risk_margin", result.proportional_risk_margin),
    ):
        found.amount(name, value, currency)
    found.phrase("extensions", " ".join(result.notes))
    found.flag("extensions", result.notes)
    return found


def run_off_model(model: SimulatedCapital, confidence: float) -> Findings:
    """The size of the run-off model."""
    found = Findings()
    found.result("run_off.paths", model.paths, COUNT)
    found.result("run_off.dates", len(model.errors), COUNT)
    found.warn(thin_tail_warning(model.paths, confidence, "the run-off"))
    return found


def by_portfolio(
    variants: Sequence[Variant],
    formulas: Sequence[StandardFormula],
    models: Sequence[SimulatedCapital] | None,
    one_year: SimulatedCapital | None,
    curve: Curve,
    regime: Regime,
    currency: str,
) -> Findings:
    """Each variant's capital and risk margin, as shares of its best estimate.

    `one_year` is the capital of the portfolio as it is.
    """
    found, style = Findings(), percent(2)
    rows: list[list[Value]] = []
    for n, (variant, formula) in enumerate(zip(variants, formulas, strict=True)):
        shares = {"standard_scr": share(formula.scr, formula.bel)}
        margins = {"standard_risk_margin": share(formula.risk_margin, formula.bel)}
        if models:
            scr, bel = models[n].scr, models[n].run_off.bel[0]
            margin = models[n].risk_margin(curve, regime)
            shares |= {
                "run_off_scr": share(scr.value, bel),
                "run_off_scr_error": share(scr.error, bel),
            }
            margins["run_off_risk_margin"] = share(margin.value, bel)
            margins["run_off_risk_margin_error"] = share(margin.error, bel)
        found.amount(f"variant.{variant.key}.bel", formula.bel, currency)
        for name, value in (shares | margins).items():
            if np.isfinite(value):
                found.result(f"variant.{variant.key}.{name}_to_bel", value, style)
        cover = "With partners" if variant.partners else "Old-age only"
        rows.append([cover, variant.shift, formula.bel, *shares.values(), *margins.values()])
    columns = [("Pensions", TEXT), ("Age shift", formats.number(0, "years", signed=True))]
    columns.append(("BEL", formats.money(currency, (formula.bel for formula in formulas))))
    for name in ("SCR", "Risk margin"):
        columns.append((f"{name}, standard", style))
        columns += [(f"{name}, run-off quantile", style), (ERROR, style)] if models else []
    caption = "SCR and risk margin as shares of the best estimate, by cover and age."
    found.show("variants", Table(caption, columns, rows, grouped=1))

    unshifted = [n for n, variant in enumerate(variants) if not variant.shift]
    found.show(
        "bel",
        _bel({COVERS[variants[n].partners]: formulas[n].run_off for n in unshifted}, currency),
    )
    chart = Chart(
        "The SCR as a share of the best estimate while the portfolio runs off.",
        "SCR over best estimate against calendar year for each method, a panel for each cover.",
        YEAR,
        Axis("SCR / BEL", percent(), limits=(0.0, None)),
    )
    for n in unshifted:
        panel = chart.panel(COVERS[variants[n].partners])
        panel.line(*_ratios(formulas[n].run_off), "Standard formula", 0)
        if one_year and n == unshifted[-1]:
            panel.line(*_ratios(one_year.run_off), "One-year VaR", 1)
        if models:
            panel.line(*_ratios(models[n].run_off), "Run-off quantile", 2)
    found.show("ratio", chart)
    return found


def _bel(run_offs: dict[str, RunOff], currency: str) -> Chart:
    chart = Chart(
        "The best estimate of liabilities while the portfolio runs off.",
        "Best estimate against calendar year, a line for each cover.",
        YEAR,
        Axis("BEL", formats.money(currency, (r.bel.max() for r in run_offs.values()))),
        height=2.0,
    )
    panel = chart.panel()
    for label, run_off in run_offs.items():
        panel.line(run_off.year + np.arange(len(run_off.bel)), run_off.bel, label)
    return chart


def _ratios(run_off: RunOff) -> tuple[list[int], list[float]]:
    """SCR over BEL for as long as a ten-thousandth of the liabilities is left."""
    dates = np.flatnonzero(run_off.bel > 1e-4 * run_off.bel[0])[: _SHOWN_YEARS + 1]
    return (run_off.year + dates).tolist(), (run_off.scr[dates] / run_off.bel[dates]).tolist()
