"""The sensitivities as a table, a tornado chart and sentences for the summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from longevity.capital.sensitivities import Sensitivity
from longevity.capital.sensitivity_cases import AGES, CLOSURE, CURVE, FACTORS, PANDEMIC, WINDOW
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.valuation.wording import in_prose

_NOTICED = 5e-4
"""A smaller change prints as nothing."""
_CHOICES = {
    WINDOW: "the years that we fit",
    AGES: "the ages that we fit",
    PANDEMIC: "how we treat the pandemic’s years",
    CLOSURE: "how we extend the table to the oldest ages",
    FACTORS: "how our members’ mortality differs from the general level",
}
_MEASURES: dict[str, Callable[[Sensitivity], float]] = {
    "Best estimate": lambda change: change.bel.value,
    "Standard SCR": lambda change: change.scr,
    "One-year VaR": lambda change: change.one_year_scr.value if change.one_year_scr else np.nan,
    "Run-off quantile": lambda change: change.run_off_scr.value if change.run_off_scr else np.nan,
}


def effects(
    changes: Sequence[Sensitivity],
    missing: Sequence[str],
    paths: int,
    confidence: float,
    reported: str = "standard",
) -> Findings:
    """What each change of assumption does. The widest range in the best estimate comes first.

    The main drivers are those of the method `reported`, where that is varied.
    """
    found, groups = Findings(), dict[str, list[Sensitivity]]()
    for change in changes:
        groups.setdefault(change.assumption, []).append(change)
    ranked = dict(
        sorted(groups.items(), key=lambda item: -np.ptp(_range(item[1], "Best estimate")))
    )
    simulated = any(change.run_off_scr for change in changes)
    one_year = any(change.one_year_scr for change in changes)
    absent = {"Run-off quantile": not simulated, "One-year VaR": not one_year}
    kept = {"bel": "Best estimate"} | ({"one_year": "One-year VaR"} if one_year else {})
    for name, group in ranked.items():
        key = name.lower().replace(" ", "_")
        for figure, measure in kept.items():
            for end, value in zip(("lowest", "highest"), _range(group, measure), strict=True):
                found.result(f"sensitivity.{key}.{figure}_{end}", value, CHANGE)
    _drivers(found, changes, reported)
    found.flag("windows_varied", WINDOW in groups)
    found.flag("fits_varied", AGES in groups or PANDEMIC in groups)
    found.phrase("case_paths", COUNT(paths))
    found.warn(*map(in_prose, missing))
    if simulated:
        found.warn(thin_tail_warning(paths, confidence, "each sensitivity", aimed=True))
    in_order = [change for group in ranked.values() for change in group]
    found.show("sensitivities", _table(in_order, simulated=simulated, one_year=one_year))
    found.show("tornado", _tornado(ranked, [name for name in _MEASURES if not absent.get(name)]))
    return found


def _range(group: Sequence[Sensitivity], measure: str) -> tuple[float, float]:
    """The lowest and the highest change, no change among them."""
    values = [0.0, *map(_MEASURES[measure], group)]
    return float(np.nanmin(values)), float(np.nanmax(values))


def _drivers(found: Findings, changes: Sequence[Sensitivity], reported: str) -> None:
    """The phrases `driver.*`: the lower curve, and the choices on mortality that weigh most.

    A change within two of its errors may be chance, and is no driver.
    """

    def capital(change: Sensitivity) -> Estimate | None:
        simulated = {"one_year": change.one_year_scr, "run_off": change.run_off_scr}
        return simulated.get(reported, Estimate(change.scr, 0.0))

    curves = [change for change in changes if change.assumption == CURVE]
    lower = max(curves, key=lambda change: change.bel.value)
    found.phrase("driver.curve.case", lower.name)
    figures: dict[str, Callable[[Sensitivity], Estimate | None]] = {
        "bel": lambda change: change.bel,
        "scr": capital,
    }
    for name, figure in figures.items():
        found.phrase(f"driver.curve.{name}", CHANGE(figure(lower)))
        moves = [
            (change, move)
            for change in changes
            if change not in curves
            and (move := figure(change))
            and abs(move.value) >= max(_NOTICED, 2 * move.error)
        ]
        found.flag(f"driver.{name}", moves)
        if moves:
            change, move = max(moves, key=lambda pair: abs(pair[1].value))
            found.phrase(f"driver.{name}.choice", _CHOICES[change.assumption])
            found.phrase(f"driver.{name}.case", change.name)
            found.phrase(f"driver.{name}.effect", CHANGE(move))


def _table(changes: Sequence[Sensitivity], *, simulated: bool, one_year: bool) -> Table:
    columns = [("Assumption", TEXT), ("Case", TEXT), ("BEL", CHANGE)]
    columns += [("Standard SCR", CHANGE), ("Its risk margin", CHANGE)]
    columns += [("One-year VaR", CHANGE)] * one_year + [("Run-off quantile", CHANGE)] * simulated
    rows: list[list[Value]] = [
        [
            change.assumption,
            change.name,
            change.bel,
            change.scr,
            change.risk_margin,
            *[change.one_year_scr] * one_year,
            *[change.run_off_scr] * simulated,
        ]
        for change in changes
    ]
    closed = any(change.assumption == CLOSURE for change in changes)
    notes = ["The closure is the curve that extends the table to the oldest ages."] * closed
    notes += ["The one-year VaR is varied without its volatility."] * one_year
    caption = "Relative changes under other assumptions."
    return Table(caption, columns, rows, " ".join(notes), grouped=1)


def _tornado(ranked: dict[str, list[Sensitivity]], measures: Sequence[str]) -> Chart:
    chart = Chart(
        "The largest fall and the largest rise among the cases of each assumption.",
        "A tornado chart: bars for each assumption, from the lowest to the highest change.",
        Axis("Change", percent()),
        Axis(""),
        height=0.7 + 0.095 * len(measures) * len(ranked),
    )
    panel = chart.panel()
    for measure in measures:
        lowest, highest = zip(*(_range(group, measure) for group in ranked.values()), strict=True)
        panel.bars(list(ranked), highest, measure, start=lowest)
    panel.rule(x=0.0)
    return chart
