"""The sensitivities as a table, a tornado chart and a sentence for the summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from longevity.capital.sensitivities import Sensitivity
from longevity.capital.sensitivity_cases import AGES, CURVE, PANDEMIC, WINDOW
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, ERROR, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.valuation.wording import in_prose

_NOTICED = 5e-4
"""A smaller change prints as nothing."""
_MEASURES: dict[str, Callable[[Sensitivity], float]] = {
    "Best estimate": lambda change: change.bel.value,
    "Standard SCR": lambda change: change.scr,
    "One-year VaR": lambda change: change.one_year_scr.value if change.one_year_scr else np.nan,
    "Run-off quantile": lambda change: change.run_off_scr.value if change.run_off_scr else np.nan,
}


def effects(
    changes: Sequence[Sensitivity], missing: Sequence[str], paths: int, confidence: float
) -> Findings:
    """What each change of assumption does. The widest range in the best estimate comes first."""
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
    found.phrase("main_drivers", _drivers(ranked))
    found.flag("windows_varied", WINDOW in groups)
    found.flag("fits_varied", AGES in groups or PANDEMIC in groups)
    found.phrase("case_paths", COUNT(paths))
    found.warn(*map(in_prose, missing))
    if simulated:
        found.warn(thin_tail_warning(paths, confidence, "each sensitivity"))
    in_order = [change for group in ranked.values() for change in group]
    found.show("sensitivities", _table(in_order, simulated))
    if simulated:
        found.show("sensitivities-simulated", _quantiles(in_order, one_year))
    found.show("tornado", _tornado(ranked, [name for name in _MEASURES if not absent.get(name)]))
    return found


def _range(group: Sequence[Sensitivity], measure: str) -> tuple[float, float]:
    """The lowest and the highest change, no change among them."""
    values = [0.0, *map(_MEASURES[measure], group)]
    return float(np.nanmin(values)), float(np.nanmax(values))


def _drivers(ranked: dict[str, list[Sensitivity]]) -> str:
    lower = max(ranked[CURVE], key=lambda change: change.bel.value)
    text = (
        f"A curve {lower.name} moves the best estimate by {CHANGE(lower.bel.value)} and the "
        f"standard SCR by {CHANGE(lower.scr)}."
    )
    others = [change for name, group in ranked.items() if name != CURVE for change in group]
    largest = []
    for measure, words in (("Best estimate", "best estimate"), ("One-year VaR", "one-year VaR")):
        sizes = np.nan_to_num([abs(_MEASURES[measure](change)) for change in others])
        if sizes.max(initial=0.0) >= _NOTICED:
            choice, size = others[sizes.argmax()].assumption.lower(), percent(1)(sizes.max())
            largest.append(f"the choice of {choice} moves the {words} most, by up to {size}")
    if not largest:
        return text
    return f"{text} Of the assumptions on mortality that were varied, {'; '.join(largest)}."


def _table(changes: Sequence[Sensitivity], simulated: bool) -> Table:
    noisy = simulated and any(change.bel.error for change in changes)
    columns = [("Assumption", TEXT), ("Case", TEXT), ("BEL", percent(2, signed=True))]
    columns += [(ERROR, percent(2))] * noisy
    columns += [("Standard SCR", CHANGE), ("Its risk margin", CHANGE)]
    rows = []
    for change in changes:
        row: list[Value] = [change.assumption, change.name, change.bel.value]
        row += [None if change.assumption == CURVE else change.bel.error] * noisy
        rows.append([*row, change.scr, change.risk_margin])
    caption = "Relative changes in the best estimate and the standard formula, case by case."
    return Table(caption, columns, rows, grouped=1)


def _quantiles(changes: Sequence[Sensitivity], one_year: bool) -> Table:
    columns = [("Assumption", TEXT), ("Case", TEXT)]
    for name in ["One-year VaR"] * one_year + ["Run-off quantile"]:
        columns += [(name, CHANGE), (ERROR, percent(1))]
    rows = []
    for change in changes:
        row: list[Value] = [change.assumption, change.name]
        for figure in [change.one_year_scr] * one_year + [change.run_off_scr]:
            row += [figure.value, figure.error] if figure else [None, None]
        rows.append(row)
    note = "Each Monte Carlo error is that of the change before it. Volatility is left out."
    return Table("Relative changes in the simulated capital.", columns, rows, note, 1)


def _tornado(ranked: dict[str, list[Sensitivity]], measures: Sequence[str]) -> Chart:
    chart = Chart(
        "The largest fall and the largest rise among the cases of each assumption.",
        "A tornado chart: bars for each assumption, from the lowest to the highest change.",
        Axis("Change", percent()),
        Axis(""),
        height=1.0 + 0.13 * len(measures) * len(ranked),
    )
    panel = chart.panel()
    for measure in measures:
        lowest, highest = zip(*(_range(group, measure) for group in ranked.values()), strict=True)
        panel.bars(list(ranked), highest, measure, start=lowest)
    panel.rule(x=0.0)
    return chart
