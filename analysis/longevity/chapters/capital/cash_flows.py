"""The expected payments, and the best estimate and capital of each segment."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.core.arrays import Floats
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, TEXT, number, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.valuation.cash_flows import Benefit, ExpectedFlows

BENEFITS: dict[Benefit, str] = {
    "old_age": "Members’ pensions",
    "partner": "Partners’ pensions",
    "expenses": "Expenses",
}
_BANDS = (0, 1, 2, 3, 4, 5, 10, 20, 30, 40, 60)
_DURATION = number(1, "years")
_LISTED = 20


def payments(best: ExpectedFlows, shocked: ExpectedFlows, scr: float, money: Money) -> Findings:
    """By year from the valuation date and by benefit, before and after the longevity shock."""
    found = Findings()
    kinds = [kind for kind in BENEFITS if kind == "old_age" or best.payments[kind].any()]
    found.result("duration", best.duration, _DURATION)
    found.result("shocked_duration", shocked.duration, _DURATION)
    found.result("first_year_payments", best.total[0], money.prose)
    for kind in BENEFITS:
        found.result(f"bel.{kind}", best.present_values[kind].sum(), money.prose)
    found.flag("shock_floored", scr - (shocked.bel - best.bel) > 1e-6 * best.bel)
    found.result("shocked_bel", shocked.bel, money.prose)

    header, columns = ["year"], [np.arange(1, len(best.total) + 1).tolist()]
    for name, flows in (("best_estimate", best), ("shocked", shocked)):
        header += [f"{name}_{part}" for part in (*BENEFITS, "total", "present_value")]
        parts = [*map(flows.payments.__getitem__, BENEFITS), flows.total]
        columns += [part.tolist() for part in (*parts, np.sum([*flows.present_values.values()], 0))]
    found.export("cash-flows", header, list(zip(*columns, strict=True)))
    found.show("payments", _table(best, shocked, kinds, money))
    found.show("yearly-payments", _chart(best, shocked, kinds, money))
    return found


def _table(
    best: ExpectedFlows, shocked: ExpectedFlows, kinds: list[Benefit], money: Money
) -> Table:
    series = [*(best.payments[kind] for kind in kinds), best.total, shocked.total]
    starts = [start for start in _BANDS if start < len(best.total)]
    rows: list[list[Value]] = []
    for start, end in zip(starts, [*starts[1:], len(best.total)], strict=True):
        label = str(end) if end == start + 1 else formats.span((start + 1, end))
        rows.append([label, *(each[start:end].sum() for each in series)])
    rows.append(["All", *(each.sum() for each in series)])
    values = (best.present_values[kind].sum() for kind in kinds)
    rows.append(["Present value", *values, best.bel, shocked.bel])
    names = [*map(BENEFITS.__getitem__, kinds), "Total", "After the shock"]
    columns = [("Years", TEXT), *((name, money.column) for name in names)]
    note = "Year 1 starts at the valuation date. Only the last row is discounted."
    return Table("The expected payments.", columns, rows, note, strong=[len(rows) - 1])


def _chart(
    best: ExpectedFlows, shocked: ExpectedFlows, kinds: list[Benefit], money: Money
) -> Chart:
    chart = Chart(
        "The expected payments in each year, not discounted.",
        "Yearly payments against the years from the valuation date: each benefit, their total, "
        "and the total after the longevity shock.",
        Axis("Years from the valuation date"),
        Axis("Payments", money.column),
        columns=1,
        height=2.0,
    )
    panel, years = chart.panel(), np.arange(1, len(best.total) + 1)
    panel.line(years, best.total, "Best estimate")
    panel.line(years, shocked.total, "After the shock")
    for kind in kinds if len(kinds) > 1 else ():
        panel.line(years, best.payments[kind], BENEFITS[kind])
    return chart


def segments(figures: Mapping[str, tuple[int, ExpectedFlows, float]], money: Money) -> Findings:
    """Each segment's number of rows, its payments and its SCR; nothing without segments."""
    found = Findings()
    found.flag("segments", figures)
    if not figures:
        return found
    # The last figure, BEL times duration, adds up over segments like the others.
    sums = {
        name: np.array([rows, flows.bel, scr, flows.bel * flows.duration])
        for name, (rows, flows, scr) in sorted(figures.items(), key=lambda item: -item[1][1].bel)
    }

    def row(name: str, own: Floats) -> list[Value]:
        count, bel, scr, weighted = own.tolist()
        return [name, int(count), bel, scr, formats.share(scr, bel), formats.share(weighted, bel)]

    rows, parts = [row(*item) for item in sums.items()], list(sums.values())
    header = ["segment", "rows", "bel", "scr", "scr_over_bel", "duration"]
    if len(rows) > _LISTED:
        found.export("all-segments", header, rows)
        others = row(f"{len(rows) - _LISTED + 1:,} others", np.sum(parts[_LISTED - 1 :], axis=0))
        rows = [*rows[: _LISTED - 1], others]
    columns = [("Segment", TEXT), ("Rows", COUNT), ("BEL", money.column), ("SCR", money.column)]
    columns += [("SCR / BEL", percent(1)), ("Duration", _DURATION)]
    rows = [*rows, row("Whole portfolio", np.sum(parts, axis=0))]
    caption = "The standard formula by segment."
    found.show("segments", Table(caption, columns, rows, strong=[len(rows) - 1]))
    return found
