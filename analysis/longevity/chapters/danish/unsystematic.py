"""The unsystematic stress: tables 2, 5 and 6 of Jarner and Møller, and their section 6."""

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
from longevity.exhibits.formats import COUNT, TEXT, number, percent
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Cell, Table, Value

_FORMULAS: dict[Formula, str] = {
    "expected": "from expected deaths",
    "observed": "from observed deaths",
    "conditional": "given the deaths so far",
    "conditional-constant": "given the deaths so far, at constant size",
}
_TINY = 50
NEXT_TEST = "our next test against the Danish benchmark"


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
            "The Danish stress has no unsystematic part: we have neither experience nor a "
            "portfolio with lives from which to tell our size."
        )
    else:
        size = COUNT if own.expected >= _TINY else number(1)
        found.result("expected_deaths", own.expected, size)
        _own(found, own, wanted)
        columns.append(("Ours", COUNT))
        yearly.append(Cell(own.expected / own.years, size))
        stress.append(Cell(rule.stress(own.expected, own.years), percent(1)))
        chances.append(("Ours", own.expected))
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
            f"We expect only {own.expected:.1f} deaths, so the unsystematic stress of "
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
    found.warn(thin_tail_warning(updates, rule.confidence, NEXT_TEST))
    rows: list[list[Value]] = [
        [_FORMULAS[name].capitalize(), ratio.stress, None, None]
        for name, ratio in formulas(company, rule).items()
    ]
    for risk in simulated:
        how = "with" if risk.tested else "without"
        rows.append([f"Simulated {how} the tests", risk.deaths_stress, risk.stress, risk.loss])
        found.result(f"simulated.{how}_tests.by_deaths", risk.deaths_stress, STRESS)
        if risk.stress:
            found.result(f"simulated.{how}_tests.by_value", risk.stress, STRESS)
        if currency is not None:
            found.amount(f"simulated.{how}_tests.loss", risk.loss, currency)
        if risk.tested:
            found.result("switched", risk.switched, percent(0))
            found.flag("checked", risk.stress)
    columns = [("Method", TEXT), ("By deaths", STRESS), ("By value", STRESS)]
    if currency is not None:
        columns.append(("Loss", Money.of(currency, simulated[0].value).column))
    caption = "Our unsystematic stress, by formula and by simulation."
    found.show("refinements", Table(caption, columns, [r[: len(columns)] for r in rows]))
    return found
