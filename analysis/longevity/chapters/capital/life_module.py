"""The mortality and expense shocks, and their aggregation with longevity."""

from __future__ import annotations

from longevity.capital.life_module import LifeModule
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import TEXT, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value


def aggregation(module: LifeModule, bel: float, *, expenses: bool, money: Money) -> Findings:
    """The three shocks and their total; `expenses` says whether the study values any."""
    found = Findings()
    found.flag("expenses_valued", expenses)
    found.flag("other_shocks", money.prose(module.total) != money.prose(module.longevity))
    parts = {
        "longevity": ("Longevity", module.longevity),
        "mortality": ("Mortality", module.mortality),
        "expenses": ("Expenses", module.expenses),
        "diversification": ("Diversification", module.diversification),
        "total": ("Together", module.total),
    }
    rows: list[list[Value]] = []
    for key, (name, loss) in parts.items():
        found.result(f"life.{key}", loss, money.prose)
        rows.append([name, loss, formats.share(loss, bel)])
    columns = [("Risk", TEXT), ("SCR", money.column), ("SCR / BEL", percent(2))]
    caption = "Three risks of the standard formula's life module, and their aggregation."
    found.show("life-module", Table(caption, columns, rows, strong=[len(rows) - 1]))
    return found
