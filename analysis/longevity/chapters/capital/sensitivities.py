"""The sensitivities as a table, a tornado chart and a sentence for the summary."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from longevity.capital.sensitivities import Sensitivity
from longevity.capital.sensitivity_cases import CURVE, WINDOW
from longevity.core.quantiles import thin_tail_warning
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, ERROR, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.valuation.wording import in_prose

_MEASURES: dict[str, Callable[[Sensitivity], float]] = {
    "Best estimate": lambda change: change.bel.value,
    "Standard SCR": lambda change: change.scr,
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
    for name, group in ranked.items():
        key = name.lower().replace(" ", "_")
        for end, value in zip(("lowest", "highest"), _range(group, "Best estimate"), strict=True):
            found.result(f"sensitivity.{key}.bel_{end}", value, CHANGE)
    found.phrase("main_drivers", _drivers(ranked))
    found.flag("windows_varied", WINDOW in groups)
    found.phrase("case_paths", COUNT(paths))
    found.warn(*map(in_prose, missing))
    if simulated:
        found.warn(thin_tail_warning(paths, confidence, "each sensitivity"))
    found.show("sensitivities", _table([c for group in ranked.values() for c in group], simulated))
    found.show("tornado", _tornado(ranked, list(_MEASURES)[: 2 + simulated]))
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
    if not others:
        return text
    most = max(others, key=lambda change: abs(change.bel.value))
    return (
        f"{text} Of the assumptions on mortality that were varied, the choice of "
        f"{most.assumption.lower()} moves the best estimate most, by up to "
        f"{percent(1)(abs(most.bel.value))}."
    )


def _table(changes: Sequence[Sensitivity], simulated: bool) -> Table:
    columns = [("Assumption", TEXT), ("Case", TEXT), ("BEL", percent(2, signed=True))]
    columns += [(ERROR, percent(2))] * simulated
    columns += [("Standard SCR", CHANGE), ("Its risk margin", CHANGE)]
    columns += [("Run-off quantile", CHANGE), (ERROR, percent(1))] * simulated
    rows = []
    for change in changes:
        quantile = change.run_off_scr
        row: list[Value] = [change.assumption, change.name, change.bel.value]
        row += [None if change.assumption == CURVE else change.bel.error] * simulated
        row += [change.scr, change.risk_margin]
        row += [quantile.value, quantile.error] if quantile else [None, None] * simulated
        rows.append(row)
    note = "Each Monte Carlo error is that of the change before it." if simulated else ""
    return Table("Relative changes when one assumption is replaced.", columns, rows, note, 1)


def _tornado(ranked: dict[str, list[Sensitivity]], measures: Sequence[str]) -> Chart:
    chart = Chart(
        "The largest fall and the largest rise among the cases of each assumption.",
        "A tornado chart: bars for each assumption, from the lowest to the highest change.",
        Axis("Change", percent()),
        Axis(""),
        height=0.8 + 0.4 * len(ranked),
    )
    panel = chart.panel()
    for measure in measures:
        lowest, highest = zip(*(_range(group, measure) for group in ranked.values()), strict=True)
        panel.bars(list(ranked), highest, measure, start=lowest)
    panel.rule(x=0.0)
    return chart
