"""The standard formula beside the run-off quantile (van Wijk 2012, table 5.1 and appendix C)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import SimulatedCapital
from longevity.capital.variants import Variant
from longevity.core.curve import Curve
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, TEXT, percent, share
from longevity.exhibits.money import Money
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
    found.phrase("tail", formats.percent_text(1.0 - confidence))
    return found


def standard(result: StandardFormula, money: Money) -> Findings:
    """The best estimate, and what only the standard formula has."""
    found = Findings()
    found.result("regime", result.regime)
    for name, value in (
        ("bel", result.bel),
        ("standard.proportional_risk_margin", result.proportional_risk_margin),
    ):
        found.result(name, value, money.prose)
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


def run_off_model(
    model: SimulatedCapital, scenarios: Scenarios, step: int, confidence: float
) -> Findings:
    """The size of the run-off model, and the years that it draws before the valuation."""
    found, years = Findings(), scenarios.projection.years
    found.flag("data_gap", scenarios.skipped)
    found.phrase("gap_years", formats.span(years[: max(scenarios.skipped, 1)]))
    found.result(
        "run_off.mean_loss_to_bel", model.mean_loss.value / model.bel, percent(2, signed=True)
    )
    found.result("run_off.paths", model.paths, COUNT)
    found.result("run_off.dates", len(model.future.errors), COUNT)
    found.flag("run_off_every_date", step == 1)
    found.phrase("run_off_step", COUNT(step))
    found.warn(scenarios.thin_tail_warning(confidence, "the run-off"))
    return found


def by_portfolio(
    variants: Sequence[Variant],
    formulas: Sequence[StandardFormula],
    models: Sequence[SimulatedCapital] | None,
    one_year: SimulatedCapital | None,
    curve: Curve,
    regime: Regime,
    money: Money,
) -> Findings:
    """Each variant's capital and risk margin, as shares of its best estimate.

    `one_year` is the capital of the portfolio as it is.
    """
    found, style = Findings(), percent(2)
    rows: list[list[Value]] = []
    for n, (variant, formula) in enumerate(zip(variants, formulas, strict=True)):
        shares: dict[str, float | Estimate] = {}
        for name, figure in (("scr", formula.scr), ("risk_margin", formula.risk_margin)):
            shares[f"standard_{name}"] = share(figure, formula.bel)
            if models:
                own, bel = models[n], models[n].bel
                drawn = own.scr if name == "scr" else own.risk_margin(curve, regime)
                shares[f"run_off_{name}"] = Estimate(
                    share(drawn.value, bel), share(drawn.error, bel)
                )
        found.result(f"variant.{variant.key}.bel", formula.bel, money.prose)
        for name, part in shares.items():
            pairs = (
                [("", part.value), ("_error", part.error)]
                if isinstance(part, Estimate)
                else [("", part)]
            )
            for suffix, value in pairs:
                if np.isfinite(value):
                    found.result(f"variant.{variant.key}.{name}{suffix}_to_bel", value, style)
        cover = "With partners" if variant.partners else "Old-age only"
        rows.append([cover, variant.shift, formula.bel, *shares.values()])
    columns = [("Pensions", TEXT), ("Age shift", formats.number(0, "years", signed=True))]
    columns.append(("BEL", money.column))
    for name in ("SCR", "Risk margin"):
        columns.append((f"{name}, standard", style))
        columns += [(f"{name}, run-off quantile", style)] if models else []
    caption = "SCR and risk margin as shares of the best estimate, by cover and age."
    found.show("variants", Table(caption, columns, rows, grouped=1))

    unshifted = [n for n, variant in enumerate(variants) if not variant.shift]
    run_offs = {COVERS[variants[n].partners]: formulas[n].run_off for n in unshifted}
    found.show("bel", _bel(run_offs, money))
    chart = Chart(
        "The SCR as a share of the best estimate while the portfolio runs off.",
        "SCR over best estimate against calendar year for each measure, a panel for each cover.",
        YEAR,
        Axis("SCR / BEL", percent(), limits=(0.0, None)),
        height=2.0,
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


def _bel(run_offs: dict[str, RunOff], money: Money) -> Table:
    year = next(iter(run_offs.values())).year
    amounts = zip_longest(*(run_off.bel.tolist() for run_off in run_offs.values()), fillvalue=0.0)
    return Table(
        "The best estimate of liabilities while the portfolio runs off.",
        [("Year", formats.PLAIN), *((cover, money.column) for cover in run_offs)],
        [[year + n, *row] for n, row in enumerate(amounts)],
    )


def _ratios(run_off: RunOff) -> tuple[list[int], list[float]]:
    """SCR over BEL for as long as a ten-thousandth of the liabilities is left."""
    dates = np.flatnonzero(run_off.bel > 1e-4 * run_off.bel[0])[: _SHOWN_YEARS + 1]
    return (run_off.year + dates).tolist(), (run_off.scr[dates] / run_off.bel[dates]).tolist()
