"""The one-year SCR by source of risk."""

from __future__ import annotations

from longevity.capital.sources import PERCENTILES, RiskBySource
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import ERROR, TEXT, percent, share
from longevity.exhibits.tables import Table, Value


def by_source(risk: RiskBySource, currency: str, *, own_deaths: bool) -> Findings:
    """Each source alone and all together. With `own_deaths` the SCR includes the volatility."""
    found, parts, total = Findings(), risk.parts, risk.total
    named = {**parts, "total": total}
    for name, part in named.items():
        found.amount(f"source.{name}.scr", part.scr.value, currency)
        found.amount(f"source.{name}.scr_error", part.scr.error, currency)
        found.amount(f"source.{name}.standard_deviation", part.standard_deviation, currency)
    found.amount("source.diversification", risk.diversification, currency)
    found.phrase("diversified", formats.amount_text(currency, abs(risk.diversification)))
    found.phrase("sources", formats.listing(parts))
    found.flag("several_sources", len(parts) > 1)
    found.flag("diversifies", risk.diversification < 0)
    found.flag("own_deaths", risk.volatility and own_deaths)
    found.flag("own_deaths_apart", risk.volatility and not own_deaths)

    rows: list[list[Value]] = [
        [name, p.scr.value, p.scr.error, share(p.scr.value, risk.bel), p.standard_deviation]
        for name, p in zip([*map(str.capitalize, parts), "Together"], named.values(), strict=True)
    ]
    saving = risk.diversification
    rows.insert(-1, ["Diversification", saving, None, share(saving, risk.bel), None])
    money = formats.money(currency, [total.scr.value])
    columns = [("Source", TEXT), ("SCR", money), (ERROR, money), ("SCR / BEL", percent(2))]
    caption = "The one-year loss by source of risk."
    if len(parts) > 1:
        found.show("sources", Table(caption, [*columns, ("Standard deviation", money)], rows))
    distribution: list[list[Value]] = [
        ["mean", *(part.mean for part in named.values())],
        ["standard deviation", *(part.standard_deviation for part in named.values())],
    ]
    for level in PERCENTILES:
        distribution.append([level, *(part.percentiles[level] for part in named.values())])
    found.export("loss-distribution", ["statistic", *named], distribution)
    return found
