"""The one-year SCR by source of risk."""

from __future__ import annotations

from longevity.capital.sources import PERCENTILES, RiskBySource
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, percent, share
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value

_WORDS = {
    "trend": "the population’s trend",
    "level": "the portfolio’s level of mortality",
    "volatility": "the chance in which members die",
}


def by_source(risk: RiskBySource, money: Money, *, own_deaths: bool) -> Findings:
    """Each source alone and all together. With `own_deaths` the SCR includes the volatility."""
    found, parts, total = Findings(), risk.parts, risk.total
    named = {**parts, "total": total}
    for name, part in named.items():
        found.result(f"source.{name}.scr", part.scr, money.prose)
        found.result(f"source.{name}.standard_deviation", part.standard_deviation, money.prose)
    found.result("source.diversification", risk.diversification, money.prose)
    found.phrase("diversified", money.prose(abs(risk.diversification)))
    largest = max(parts, key=lambda name: parts[name].scr.value)
    found.phrase("largest_source", _WORDS[largest])
    found.phrase("largest_source_scr", money.prose(parts[largest].scr))
    found.phrase("sources", formats.listing(parts))
    found.flag("several_sources", len(parts) > 1)
    found.flag("diversifies", risk.diversification < 0)
    found.flag("own_deaths", risk.volatility and own_deaths)
    found.flag("own_deaths_apart", risk.volatility and not own_deaths)

    rows: list[list[Value]] = [
        [name, part.scr, share(part.scr.value, risk.bel), part.standard_deviation]
        for name, part in zip(
            [*map(str.capitalize, parts), "Together"], named.values(), strict=True
        )
    ]
    saving = risk.diversification
    rows.insert(-1, ["Diversification", saving, share(saving, risk.bel), None])
    columns = [("Source", TEXT), ("VaR", money.column), ("VaR / BEL", percent(2))]
    columns.append(("Standard deviation", money.column))
    caption = "The one-year loss by source of risk."
    if len(parts) > 1:
        note = "The diversification is a difference of the other rows, and shares their errors."
        found.show("sources", Table(caption, columns, rows, note, strong=[len(rows) - 1]))
    distribution: list[list[Value]] = [
        ["mean", *(part.mean for part in named.values())],
        ["standard deviation", *(part.standard_deviation for part in named.values())],
    ]
    for level in PERCENTILES:
        distribution.append([level, *(part.percentiles[level] for part in named.values())])
    found.export("loss-distribution", ["statistic", *named], distribution)
    return found
