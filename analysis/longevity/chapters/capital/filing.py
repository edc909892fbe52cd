"""What a firm files beside the SCR: cash flows, segments, other shocks and the templates."""

from __future__ import annotations

from collections.abc import Sequence

from longevity.capital.life_module import life_module
from longevity.capital.methods import MethodValuer
from longevity.capital.sources import RiskBySource
from longevity.chapters.capital import cash_flows, templates
from longevity.chapters.capital.life_module import aggregation
from longevity.chapters.chapter import AtWork
from longevity.core.table import LifeTable
from longevity.exhibits.money import Money
from longevity.valuation.cash_flows import expected_cash_flows
from longevity.valuation.standard import StandardFormula
from longevity.valuation.table_values import stress_run_off


def report(
    chapter: AtWork,
    valuer: MethodValuer,
    table: LifeTable,
    formula: StandardFormula,
    risk: RiskBySource | None,
    rests_on: Sequence[str],
) -> None:
    """All but the one-year `risk` rests on `table`, as the standard `formula` does."""
    portfolio, rules = valuer.portfolio, (valuer.curve, valuer.year, valuer.terms)
    money = Money.of(chapter.setting("currency"), formula.bel)
    shock = chapter.setting("valuation").shock
    shocked, expenses = table.shocked(shock), valuer.terms.has_expenses
    flows = (expected_cash_flows(portfolio, each, *rules) for each in (table, shocked))
    best, after = flows
    segments = {
        name: (
            part.rows,
            expected_cash_flows(part, table, *rules),
            float(stress_run_off(part, table, shocked, *rules, dates=1).scr[0]),
        )
        for name, part in portfolio.segments().items()
    }
    module = life_module(portfolio, table, *rules, formula.scr)
    for found in (
        cash_flows.payments(best, after, formula.scr, money),
        cash_flows.segments(segments, money),
        aggregation(module, formula.bel, expenses=expenses, money=money),
        templates.standard_cells(formula.bel, module, expenses=expenses, shock=shock),
        templates.model_cells(risk),
    ):
        chapter.report(found, rests_on=rests_on)
