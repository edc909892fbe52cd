"""The cells of the reporting templates S.26.03 and S.26.14 that a run can fill.

The codes are those of EIOPA's taxonomy 2.10.0.
"""

from __future__ import annotations

from collections.abc import Iterator

from longevity.capital.life_module import LifeModule
from longevity.capital.sources import PERCENTILES, LossDistribution, RiskBySource
from longevity.exhibits.findings import Findings

Row = list[object]

_HEADER = ["Template", "Row", "Column", "Row label", "Column label", "Value", "Status", "Remark"]
_FILLED, _OPEN = "Filled: the firm's to check", "Not filled: the firm's to fill"
_GROSS = "Before reinsurance, without the risk margin."
_WHOLE = f"The whole portfolio's best estimate, also of policies that the shock lowers. {_GROSS}"
_NO_ABSORPTION = "Equal to the gross figure: no loss-absorbing capacity is modelled."
_NO_ASSETS = "Assets are not modelled."


def standard_cells(bel: float, module: LifeModule, *, expenses: bool, shock: float) -> Findings:
    """S.26.03.01: the rows of mortality, longevity and expenses, as a sheet of the workbook."""
    found, rows = Findings(), list[Row]()
    own_shock = "" if shock == 0.2 else f"The study's shock is {shock:.1%}, not the regulation's."
    risks = (
        ("R0100", "Mortality risk", module.mortality, ""),
        ("R0200", "Longevity risk", module.longevity, own_shock),
        ("R0500", "Life expense risk", module.expenses, "" if expenses else "No expenses valued."),
    )
    for code, label, loss, obstacle in risks:
        after = "Liabilities after the shock, {} the loss-absorbing capacity of provisions"
        cells = (
            ("01", "C0020", "Assets before the shock", None, _NO_ASSETS),
            ("01", "C0030", "Liabilities before the shock", bel, _WHOLE),
            ("01", "C0040", "Assets after the shock", None, _NO_ASSETS),
            ("01", "C0050", after.format("after"), bel + loss, _NO_ABSORPTION),
            ("04", "C0060", "Net solvency capital requirement", loss, _NO_ABSORPTION),
            ("01", "C0070", after.format("before"), bel + loss, _GROSS),
            ("04", "C0080", "Gross solvency capital requirement", loss, _GROSS),
        )
        for part, column, heading, value, remark in cells:
            place = (f"S.26.03.01.{part}", code, column, label, heading)
            rows.append(_row(place, None if obstacle else value, obstacle or remark))
    for code, label in (("R0800", "Diversification"), ("R0900", "Total life underwriting risk")):
        for column, kind in (("C0060", "Net"), ("C0080", "Gross")):
            place = ("S.26.03.01.04", code, column, label, f"{kind} solvency capital requirement")
            rows.append(_row(place, None, "It needs the module's other risks too."))
    found.export("s-26-03", _HEADER, rows)
    return found


def model_cells(risk: RiskBySource | None) -> Findings:
    """S.26.14.01: the rows of longevity, from the one-year loss."""
    found = Findings()
    absent = "The run has no one-year value-at-risk."
    losses = {"aggregate": risk.total, **risk.parts} if risk else {}
    parts = (
        ("R0060", "aggregate", absent),
        ("R0070", "trend", absent),
        ("R0080", "level", "The study takes the portfolio's level as known."),
        ("R0090", "volatility", "The number of members is not known."),
        ("R0100", "catastrophe", "No catastrophe is modelled."),
    )
    rows = [
        _row(("S.26.14.01.01", code, column, f"Longevity risk: {name}", heading), value, remark)
        for code, name, why in parts
        for column, heading, value, remark in _columns(
            risk.bel if risk else None, losses.get(name), why if risk else absent
        )
    ]
    found.export("s-26-14", _HEADER, rows)
    return found


def _columns(
    bel: float | None, loss: LossDistribution | None, why: str
) -> Iterator[tuple[str, str, float | None, str]]:
    def cell(value: float | None, remark: str) -> tuple[float | None, str]:
        return (value, remark) if loss else (None, why)

    yield "C0010", "Net best estimate", *cell(bel, _GROSS)
    others = ("Annuities paid out", "Annuities not paid out", "Net written premiums", "Sum insured")
    for number, heading in enumerate(others, start=3):
        yield f"C{10 * number:04}", heading, None, "It comes from the firm's own accounts."
    error = f"Its Monte Carlo error is {loss.scr.error:,.0f}." if loss else ""
    yield "C0070", "Solvency capital requirement", *cell(loss.scr.value if loss else None, error)
    sign = "Of the one-year loss, measured from its mean; a loss is positive."
    yield "C0080", "Mean", *cell(loss.mean if loss else None, sign)
    yield "C0090", "Standard deviation", *cell(loss.standard_deviation if loss else None, sign)
    for number, level in enumerate(PERCENTILES, start=10):
        heading = f"Percentile {100 * level:g}%"
        yield f"C{10 * number:04}", heading, *cell(loss.percentiles[level] if loss else None, sign)


def _row(place: tuple[str, ...], value: float | None, remark: str) -> Row:
    return [*place, value, _OPEN if value is None else _FILLED, remark]
