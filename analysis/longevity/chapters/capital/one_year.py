"""The one-year value-at-risk, and the volatility by size of the portfolio."""

from __future__ import annotations

import numpy as np

from longevity.capital.individual import IndividualRisk
from longevity.capital.scenarios import Scenarios
from longevity.capital.simulated import SimulatedCapital
from longevity.core.quantiles import Estimate
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PLAIN, exact_percent, percent, percent_text, share
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.projection.next_year import OneYear
from longevity.projection.scenarios import layers

_LARGE_MEAN = 0.1
"""A shift of the mean above this share of the SCR earns a warning."""


def value_at_risk(
    capital: SimulatedCapital,
    refits: OneYear,
    scenarios: Scenarios,
    run_off: SimulatedCapital,
    *,
    windows: int,
    step: int,
    confidence: float,
    money: Money,
) -> Findings:
    """How the one-year loss was simulated, and its distribution beside the run-off's."""
    found, excess, simulator = Findings(), capital.mean_loss, scenarios.projection.simulator
    found.result("one_year.refits", capital.paths, COUNT)
    found.result("one_year.mean_loss", excess, money.prose)
    found.flag("log_scale", refits.lessons.log_scale)
    found.phrase("new_data_year", PLAIN(simulator.last_year + 1))
    found.phrase("date_step", PLAIN(step))
    found.flag("refitted", True)
    found.flag("indices_only", refits.lessons.indices_only)
    found.flag("every_date", step == 1)
    found.flag("pooled", windows > 1)
    for way in ("refit", "filter", "stack"):
        found.flag(f"by_{way}", refits.lessons.updating == way)
    drawn = any(layer.has_risk for layer in layers(simulator))
    found.flag("drawn_factors", drawn)
    found.flag("below_run_off", capital.scr.value < run_off.scr.value)
    found.warn(scenarios.thin_tail_warning(confidence, "the one-year loss"))
    if refits.redrawn:
        found.warn(
            f"In {refits.redrawn:,} of {refits.paths:,} one-year scenarios a refit had no maximum, "
            "and the deaths were drawn again."
        )
    shifted = abs(excess.value) > max(_LARGE_MEAN * capital.scr.value, 3 * excess.error)
    relative = (share(figure, capital.scr.value) for figure in (excess.value, excess.error))
    found.test(
        "unbiased",
        "No drift in the best estimate",
        f"Mean one-year loss within {percent_text(_LARGE_MEAN)} of the VaR, or within three "
        "Monte Carlo errors",
        percent(1, signed=True)(Estimate(*relative)),
        passed=not shifted,
    )
    if shifted:
        found.warn(
            "Learning from one more simulated year moves the liabilities by "
            f"{percent(2, signed=True)(excess.value / capital.bel)} on average, where a best "
            "estimate should not move. The one-year SCR leaves that shift out."
        )
    found.show(
        "losses", _losses({"One-year VaR": capital, "Run-off quantile": run_off}, confidence)
    )
    return found


def _losses(capitals: dict[str, SimulatedCapital], confidence: float) -> Chart:
    level = exact_percent(confidence)(confidence)
    chart = Chart(
        "The chance of a larger loss, over one year and over the run-off; the thin line marks "
        f"the {level} quantile.",
        "Probability of exceeding a loss, on a logarithmic scale, for both simulated methods.",
        Axis("Loss / BEL", percent()),
        Axis("Chance of a larger loss", percent(), log=True),
        height=1.8,
    )
    panel = chart.panel()
    for style, (label, capital) in enumerate(capitals.items(), start=1):
        chances = np.geomspace(0.5, min(0.5 * (1.0 - confidence), 0.001), 60)
        panel.line(capital.percentiles(1.0 - chances) / capital.bel, chances, label, style)
    panel.rule(y=1.0 - confidence)
    return chart


def individual(risk: IndividualRisk | None, bel: float, variation: float, money: Money) -> Findings:
    """Capital against the number of members; `risk` is None if that number is unknown."""
    found = Findings()
    found.flag("individual", risk)
    if risk is None:
        return found
    for name, figure in (("alone", risk.own.individual), ("scr", risk.own.combined)):
        amount = Estimate(figure.value * bel, figure.error * bel)
        found.result(f"individual.{name}", amount, money.prose)
    found.phrase("members", COUNT(risk.own.lives))
    found.phrase("variation", exact_percent(variation)(variation))
    found.flag("grouped", risk.grouped)
    style = percent(3)
    rows: list[list[Value]] = [[size.lives, size.individual, size.combined] for size in risk.sizes]
    found.show(
        "sizes",
        Table(
            "One-year capital as a share of the best estimate, by number of members.",
            [("Members", COUNT), ("Volatility alone", style), ("With the other risks", style)],
            [*rows, ["No limit", 0.0, risk.trend]],
        ),
    )
    chart = Chart(
        "One-year capital against the size of the portfolio.",
        "Capital over best estimate against the number of members, for volatility and all risks.",
        Axis("Members", COUNT, log=True),
        Axis("SCR / BEL", percent(), limits=(0.0, None)),
        height=2.1,
    )
    panel, lives = chart.panel(), [size.lives for size in risk.sizes]
    for label, values in (
        ("All together", [size.combined.value for size in risk.sizes]),
        ("Volatility alone", [size.individual.value for size in risk.sizes]),
    ):
        panel.line(lives, values, label)
        panel.points(lives, values, label)
    panel.line(lives, risk.trend.value, "Without volatility")
    found.show("size", chart)
    return found
