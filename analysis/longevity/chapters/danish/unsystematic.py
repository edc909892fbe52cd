"""The unsystematic stress: the paper's tables 2, 5 and 6, and the refinements of its section 6."""

from __future__ import annotations

from collections.abc import Sequence

from longevity.chapters.danish.systematic import STRESS
from longevity.core.quantiles import thin_tail_warning
from longevity.danish.company import Company
from longevity.danish.company_updates import SimulatedRisk
from longevity.danish.unsystematic import (
    ALPHAS,
    SIZES,
    Formula,
    Rule,
    Unsystematic,
    chance_estimate_is_worse,
    formulas,
)
from longevity.exhibits import formats
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, ERROR, TEXT, number, percent
from longevity.exhibits.tables import Cell, Table, Value

_FORMULAS: dict[Formula, str] = {
    "expected": "from expected deaths",
    "observed": "from observed deaths",
    "conditional": "given the deaths so far",
    "conditional-constant": "given the deaths so far, at constant size",
}
_TINY = 50


def by_size(own: Unsystematic | None, rule: Rule, wanted: Formula) -> Findings:
    """The stress for portfolios of any size and for this one, and table 6."""
    found = Findings()
    found.phrase("deviations", f"{rule.deviations:.3g}")
    found.phrase("window", str(rule.window))
    found.phrase("cap", formats.percent_text(rule.cap))
    found.flag("sized", own)
    columns = [("Portfolio", TEXT), *((f"H = {h:,}", COUNT) for h in SIZES)]
    yearly: list[Value | Cell] = ["Expected deaths a year", *(h / rule.window for h in SIZES)]
    stress: list[Value | Cell] = ["Stress", *(Cell(rule.stress(h), percent(1)) for h in SIZES)]
    chances = [(f"H = {h}", float(h)) for h in SIZES[:3]]
    if own is None:
        found.warn(
            "The Danish stress has no unsystematic part: the study has neither experience nor a "
            "portfolio with lives from which to tell the company's size."
        )
    else:
        size = COUNT if own.expected >= _TINY else number(1)
        found.result("expected_deaths", own.expected, size)
        _own(found, own, wanted)
        columns.append(("This company", COUNT))
        yearly.append(Cell(own.expected / own.years, size))
        stress.append(Cell(rule.stress(own.expected, own.years), percent(1)))
        chances.append(("This company", own.expected))
    caption = "The unsystematic stress from expected deaths, for portfolios of different size."
    found.show("sizes", Table(caption, columns, [yearly, stress]))
    found.show(
        "worse",
        Table(
            "The chance that the estimate lies further from the true level α than 1 does.",
            [("Portfolio", TEXT), *((f"α = {alpha}", percent(0)) for alpha in ALPHAS)],
            [[name, *(chance_estimate_is_worse(a, h) for a in ALPHAS)] for name, h in chances],
        ),
    )
    return found


def _own(found: Findings, own: Unsystematic, wanted: Formula) -> None:
    found.result("unsystematic_stress", own.ratio.stress, STRESS)
    found.phrase("formula", _FORMULAS[own.formula])
    found.flag("from_lives", own.source == "lives")
    if own.formula != wanted:
        found.warn(
            f"The unsystematic stress {_FORMULAS[wanted]} needs observed deaths. There are none, "
            "so it is taken from expected deaths."
        )
    if own.ratio.capped:
        found.warn(
            f"The unsystematic stress is capped at {STRESS(own.ratio.stress)}: the portfolio is "
            "too small for its own deaths to say anything about its mortality."
        )
    elif own.expected < _TINY:
        found.warn(
            f"The company expects only {own.expected:.1f} deaths, so the unsystematic stress of "
            f"{STRESS(own.ratio.stress)} is a rough figure."
        )


def refinements(
    company: Company,
    rule: Rule,
    simulated: Sequence[SimulatedRisk],
    updates: int,
    currency: str | None,
) -> Findings:
    """The formulas beside the simulations. Without a `currency`, these valued stand-in pensions."""
    found = Findings()
    found.result("company_updates", updates, COUNT)
    found.warn(thin_tail_warning(updates, rule.confidence, "the company's next benchmark test"))
    rows: list[list[Value]] = [
        [_FORMULAS[name].capitalize(), ratio.stress, None, None, None, None, None]
        for name, ratio in formulas(company, rule).items()
    ]
    for risk in simulated:
        how = "with" if risk.tested else "without"
        stress = [risk.stress.value, risk.stress.error] if risk.stress else [None, None]
        deaths, loss = risk.deaths_stress, risk.loss
        figures = [deaths.value, deaths.error, *stress, loss.value, loss.error]
        rows.append([f"Simulated {how} the tests", *figures])
        found.result(f"simulated.{how}_tests.by_deaths", deaths.value, STRESS)
        if risk.stress:
            found.result(f"simulated.{how}_tests.by_value", risk.stress.value, STRESS)
        if currency is not None:
            style = formats.amount(currency, loss.value)
            found.result(f"simulated.{how}_tests.loss", loss.value, style)
        if risk.tested:
            found.result("switched", risk.switched, percent(0))
    columns = [("Method", TEXT), ("By deaths", STRESS), (ERROR, STRESS)]
    columns += [("By value", STRESS), (ERROR, STRESS)]
    if currency is not None:
        money = formats.money(currency, [risk.loss.value for risk in simulated])
        columns += [("Loss", money), (ERROR, money)]
    caption = "The company's unsystematic stress, by formula and by simulation."
    found.show("refinements", Table(caption, columns, [r[: len(columns)] for r in rows]))
    return found
