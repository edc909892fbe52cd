"""The standard formula beside the run-off model (van Wijk 2012, table 5.1 and appendix C)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.capital.simulated import Scenarios, SimulatedCapital
from longevity.capital.variants import Variant
from longevity.core.curve import Curve
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, ERROR, TEXT, percent, share
from longevity.exhibits.tables import Table, Value
from longevity.valuation.margin import Regime
from longevity.valuation.standard import StandardFormula
from longevity.valuation.table_values import RunOff

COVERS = {False: "Old-age pensions", True: "Old-age and partners' pensions"}
_SHOWN_YEARS = 70


def levels(shock: float, confidence: float) -> Findings:
    """The size of the standard shock, and the level of the quantiles."""
    found = Findings()
    found.phrase("shock", formats.percent_text(shock))
    found.phrase("confidence", formats.percent_text(confidence))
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


def unseen_years(passed: bool, failure: Exception | None) -> Findings:
    """Whether future dates have `passed` last years without full weight, or why they could not."""
    found = Findings()
    found.flag("unseen_years", passed)
    if failure:
        found.warn(
            "The simulated risk margins are too high: the model could not be fitted to a further "
            f"year, so every future date repeats the risk of the years without weight. {failure}"
        )
    return found


def run_off_model(model: SimulatedCapital, scenarios: Scenarios, confidence: float) -> Findings:
    """The size of the run-off model, and the years that it draws before the valuation."""
    found, years = Findings(), scenarios.projection.years
    found.flag("data_gap", scenarios.skipped)
    found.phrase("gap_years", formats.span(years[: max(scenarios.skipped, 1)]))
    found.result(
        "run_off.mean_loss_to_bel", model.mean_loss.value / model.bel, percent(2, signed=True)
    )
    found.result("run_off.paths", model.paths, COUNT)
    found.result("run_off.dates", len(model.future.errors), COUNT)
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
        panel.line(
            *_ratios(formulas[n].run_off.basic or formulas[n].run_off), "Standard formula", 0
        )
        if one_year and n == unshifted[-1]:
            panel.line(*_ratios(one_year.future.run_off), "One-year VaR", 1)
        if models:
            panel.line(*_ratios(models[n].future.run_off), "Run-off quantile", 2)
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
