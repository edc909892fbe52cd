"""Rule R1 against the standard formula: for the portfolio, and for one cohort."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.core.portfolio import Portfolio
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PLAIN, TEXT, percent, share
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value
from longevity.learning.cohort import CohortCapital
from longevity.learning.lives import Lives
from longevity.learning.solvency_rule import RequiredMargin
from longevity.valuation.standard import StandardFormula

_BELIEFS = {"prior": "First belief", "updated": "After experience"}
_EXPERIENCE = ("Deaths as the best estimate", "Deaths as the shock")
_TIME = Axis("Years after valuation", PLAIN)
_SHARE = Axis("Share of best estimate", percent())


def rules(
    portfolio: Portfolio, lives: Lives, horizon: int | None, confidence: float, deaths: str
) -> Findings:
    """What is simulated, and what the rule asks."""
    found = Findings()
    found.phrase("confidence", formats.percent_text(confidence))
    found.phrase("horizon", _horizon(horizon))
    found.phrase("lives", COUNT(lives.count.sum()))
    found.flag("binomial", deaths == "binomial")
    found.flag("row_is_life", portfolio.lives is None)
    if portfolio.lives is None and lives.count.max() == 1:
        found.warn(
            "The portfolio has no column of lives, so rule R1 takes each row as one person. If "
            "the rows are age groups, it overstates chance fluctuations: add the column."
        )
    return found


def portfolio(
    formulas: Sequence[StandardFormula],
    margins: Sequence[RequiredMargin],
    horizon: int | None,
    confidence: float,
    currency: str,
) -> Findings:
    """`formulas` and `margins` are those of the first belief and, if any, of the updated one."""
    found = Findings()
    bel = formulas[0].bel
    rows: list[list[Value]] = []
    chart = Chart(
        "The assets that rule R1 asks for above the best estimate, by horizon.",
        "The required margin against the horizon, beside the standard formula's level.",
        Axis("Horizon in years", PLAIN),
        _SHARE,
        columns=1,
    )
    panel = chart.panel()
    money = Money.of(currency, bel)
    for (key, belief), formula, margin in zip(_BELIEFS.items(), formulas, margins, strict=False):
        standard, rule = formula.scr + formula.risk_margin, margin.at(horizon)
        for name, value in {"scr": formula.scr, "standard": standard, "error": rule.error}.items():
            found.result(f"{key}.{name}", value, money.prose)
        found.result(f"{key}.margin", rule, money.prose)
        found.phrase(f"{key}.ratio", percent(1)(share(rule.value, bel)))
        rows.append([belief, "Standard formula: SCR", formula.scr, share(formula.scr, bel)])
        rows.append([belief, "SCR plus risk margin", standard, share(standard, bel)])
        for years in dict.fromkeys((1, horizon, None)):
            at = margin.at(years)
            rows.append([belief, f"Rule R1 over {_horizon(years)}", at, share(at.value, bel)])
        panel.line(np.arange(1, len(margin.margins) + 1), margin.margins * share(1, bel), belief)
    standard = share(formulas[0].scr + formulas[0].risk_margin, bel)
    panel.line([1, len(margins[0].margins)], standard, "Standard formula plus risk margin", 3)
    columns = [("Belief", TEXT), ("Measure", TEXT), ("Assets above BEL", money.column)]
    columns += [("Share of BEL", percent(1))]
    caption = "The assets that we need above our best estimate."
    note = f"The best estimate is {money.prose(bel)}."
    found.show("portfolio", Table(caption, columns, rows, note, grouped=1))
    found.show("horizons", chart)
    found.phrase("paths", COUNT(margins[0].paths))
    found.warn(thin_tail_warning(margins[0].paths, confidence, "rule R1 for the portfolio"))
    return found


def cohort(capital: CohortCapital, confidence: float) -> Findings:
    """The updated shock and rule R1, by size, time and experience."""
    found = Findings()
    found.phrase("cohort_paths", COUNT(capital.paths))
    found.phrase("cohort_standard", percent(1)(capital.standard[0]))
    found.phrase(
        "cohort_start",
        formats.listing(
            f"{percent(1)(Estimate(capital.rule[0, n, 0], capital.error[0, n, 0]))} "
            f"for {_lives(size)}"
            for n, size in enumerate(capital.sizes)
        ),
    )
    found.show("shocks", _shocks(capital))
    found.show("sizes", _sizes(capital))
    found.show("cohort", _cohort_table(capital))
    found.warn(thin_tail_warning(capital.paths, confidence, "rule R1 for one cohort"))
    return found


def _horizon(years: int | None) -> str:
    return "the whole run-off" if years is None else formats.counted(years, "year")


def _lives(size: int) -> str:
    return "one life" if size == 1 else f"{COUNT(size)} lives"


def _shocks(capital: CohortCapital) -> Chart:
    chart = Chart(
        "The shock as one cohort's deaths come in, by the cohort's first size.",
        "The updated shock fades when deaths follow the best estimate, and else stays level.",
        _TIME,
        Axis("Updated shock", percent()),
        height=2.0,
    )
    for title, by_size in zip(_EXPERIENCE, capital.shocks, strict=True):
        panel = chart.panel(title)
        panel.rule(y=0.0)
        for size, shocks in zip(capital.sizes, by_size[:, :41], strict=True):
            panel.line(np.arange(len(shocks)), shocks, _lives(size))
    return chart


def _sizes(capital: CohortCapital) -> Chart:
    chart = Chart(
        "Rule R1 for one cohort against the standard formula, by the cohort's first size.",
        "Required assets as a share of the best estimate over time, a panel for each experience.",
        _TIME,
        _SHARE,
    )
    for title, by_size in zip(_EXPERIENCE, capital.rule, strict=True):
        panel = chart.panel(title)
        panel.rule(y=0.0)
        draw = panel.line if len(capital.times) > 1 else panel.points
        for size, margins in zip(capital.sizes, by_size, strict=True):
            draw(capital.times, margins, _lives(size))
        draw(capital.times, capital.standard, "Standard formula plus risk margin")
    return chart


def _cohort_table(capital: CohortCapital) -> Table:
    rows: list[list[Value]] = [
        [
            str(time),
            COUNT(size),
            capital.standard[k],
            capital.updated[0, n, k],
            *map(Estimate, capital.rule[:, n, k], capital.error[:, n, k]),
        ]
        for k, time in enumerate(capital.times)
        for n, size in enumerate(capital.sizes)
    ]
    columns = [("Years on", TEXT), ("First size", TEXT), ("Standard formula", percent(1))]
    columns += [("Updated shock (a)", percent(1))]
    columns += [(f"Rule R1 ({case})", percent(2)) for case in "ab"]
    note = (
        "So far deaths have followed (a) the best estimate or (b) the shock. Both forms of the "
        "standard formula include the risk margin; under (b) they are equal."
    )
    caption = "Assets that one cohort needs above its best estimate, as a share of it."
    return Table(caption, columns, rows, note, grouped=1)
