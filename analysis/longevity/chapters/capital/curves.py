"""The discount curves as they were read, and the portfolio's value on each."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.core.curve import Curve
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, Format, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.valuation.standard import StandardFormula

_MATURITIES = (10, 30, 60)
_PARAMETERS = {
    "last_liquid_point": ("a last liquid point of", Format(suffix=" years")),
    "first_smoothing_point": ("a first smoothing point of", Format(suffix=" years")),
    "ufr": ("an ultimate forward rate of", percent(2)),
    "alpha": ("a convergence speed of", Format(4)),
    "credit_risk_adjustment": ("a credit risk adjustment of", percent(2)),
    "volatility_adjustment": ("a volatility adjustment of", percent(2)),
}


def named_curves(curve: Curve, others: Mapping[str, Curve] | None) -> list[tuple[str, Curve]]:
    """The study's curve, the same without any volatility adjustment, and the others."""
    basic = [("Without volatility adjustment", curve.basic)] if curve.basic else []
    return [("Our curve", curve), *basic, *(others or {}).items()]


def as_read(curves: list[tuple[str, Curve]]) -> Findings:
    """What is known of the first curve, and a figure of all."""
    found, (_, curve) = Findings(), curves[0]
    facts = [
        f"{words} {style(curve.parameters[key])}"
        for key, (words, style) in _PARAMETERS.items()
        if curve.parameters.get(key)
    ]
    text = "The discount curve" + (f" ({curve.name})" if curve.name else "")
    states = [f"is dated {formats.long_date(curve.date)}"] if curve.date else []
    if len(curve.maturities) > 1:
        states.append(f"runs to {curve.maturities[-1]:g} years")
    text += f" {formats.listing(states or ['has one rate for all maturities'])}."
    found.phrase("curve_facts", text + (f" It has {formats.listing(facts)}." if facts else ""))
    found.flag("adjusted_curve", curve.basic)
    chart = Chart(
        f"The discount curve{'s' * bool(curves[1:])}.",
        "Spot rates and one-year forward rates against maturity, a line for each curve.",
        Axis("Maturity", formats.number(0, "years")),
        Axis("Yearly rate", percent()),
        height=1.9,
    )
    spot, forward, years = chart.panel("Spot"), chart.panel("One-year forward"), np.arange(1, 101)
    for name, each in curves:
        spot.line(years, each.discount(years) ** (-1.0 / years) - 1.0, name)
        forward.line(years, each.discount(years - 1) / each.discount(years) - 1.0, name)
    found.show("curve", chart)
    return found


def values(
    curves: list[tuple[str, Curve]], formulas: list[StandardFormula], money: Money
) -> Findings:
    """The standard formula on each curve."""
    found = Findings()
    rows: list[list[Value]] = [
        [
            name,
            *(float(curve.discount(years)) ** (-1.0 / years) - 1.0 for years in _MATURITIES),
            formula.bel,
            formula.scr,
            formula.risk_margin,
        ]
        for (name, curve), formula in zip(curves, formulas, strict=True)
    ]
    columns = [("Curve", TEXT), *((f"Spot, {years} years", percent(2)) for years in _MATURITIES)]
    columns += [(name, money.column) for name in ("BEL", "SCR", "Risk margin")]
    found.show("curve-values", Table("The standard formula on each curve.", columns, rows))
    return found
