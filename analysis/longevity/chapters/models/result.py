"""Life expectancy, best estimate and capital by model, as a table and a figure."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from longevity.capital.by_model import ModelValuer, Outcome
from longevity.chapters.models.names import in_words, title
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, ERROR, PEOPLE, TEXT, YEARS, Format, number
from longevity.exhibits.tables import Table, Value

STUDY = "This study"


def by_model(
    study: Outcome,
    models: Sequence[Outcome],
    tables: Sequence[Outcome],
    doubtful: Collection[str],
    unlike: Collection[str],
    basis: ModelValuer,
    currency: str,
) -> Findings:
    """One table and one figure, and the reason for each failure."""
    found = Findings()
    found.flag("doubted", doubtful)
    found.flag("unlike", unlike)

    def label(name: str) -> str:
        marks = "†" * (name in doubtful) + "‡" * (name in unlike)
        return f"{title(name)}\N{NO-BREAK SPACE}{marks}" if marks else title(name)

    rows = [(f"{STUDY}: {label(study.name)}" if study in models else STUDY, study)]
    rows += [(label(each.name), each) for each in models if each is not study]
    rows += [(each.name, each) for each in tables]
    caption = f"Cohort life expectancy at {basis.age}"
    caption += ", best estimate and capital, by model." if study.bel is not None else ", by model."
    found.show("result", outcome_table(caption, "Model", rows, basis, currency))
    found.show("spread", _chart(caption, [row for row in rows if row[1].expectancy], currency))
    failures = [[label, in_words(each.failure)] for label, each in rows if each.failure]
    found.flag("failures", failures)
    if failures:
        columns = [("Model", TEXT), ("Why it gives no figure", TEXT)]
        found.show("failures", Table("Models and tables that failed.", columns, failures))
    return found


def outcome_table(
    caption: str,
    heading: str,
    rows: Sequence[tuple[str, Outcome]],
    basis: ModelValuer,
    currency: str,
) -> Table:
    """Life expectancies with money where there is any, else with their intervals.

    Changes are from the first row.
    """
    sexes, first = basis.sexes, rows[0][1]
    columns: list[tuple[str, Format]] = [(heading, TEXT)]
    columns += [(PEOPLE[sex].capitalize(), YEARS) for sex in sexes]
    if first.bel is None:
        columns += [(f"95% interval, {PEOPLE[sex]}", number(1, "years")) for sex in sexes]
        columns.append((ERROR, number(2, "years")))
        note = "The Monte Carlo error is the largest of the bounds' standard errors."
    else:
        money = formats.money(currency, [each.bel or 0.0 for _, each in rows])
        columns += [("BEL", money), ("Change", CHANGE), ("Standard SCR", money)]
        columns += [("Run-off quantile", money), (ERROR, money)]
        note = "The change in BEL is from the first row. The error is that of the run-off quantile."
    body = []
    for label, each in rows:
        cells: list[Value] = [label]
        if each.expectancy is None:
            cells.append("failed")
        else:
            cells += [each.expectancy.get(sex) for sex in sexes]
            cells += _bounds(each) if first.bel is None else _money(each, first.bel)
        body.append(cells + [None] * (len(columns) - len(cells)))
    return Table(caption, columns, body, note)


def _bounds(outcome: Outcome) -> list[Value]:
    intervals = list((outcome.intervals or {}).values())
    texts = [formats.interval(each.lower, each.upper, number(1)) for each in intervals]
    return [*texts, max(each.error for each in intervals)] if intervals else []


def _money(outcome: Outcome, base: float) -> list[Value]:
    if outcome.bel is None:
        return ["failed"]
    cells: list[Value] = [outcome.bel, formats.share(outcome.bel, base) - 1.0, outcome.standard_scr]
    scr = outcome.run_off_scr
    return [*cells, scr.value, scr.error] if scr else cells


def _chart(caption: str, rows: Sequence[tuple[str, Outcome]], currency: str) -> Chart:
    study = rows[0][1]
    if study.bel is not None:
        rows = [row for row in rows if row[1].bel is not None]
    labels = [label for label, _ in rows]
    chart = Chart(
        f"{caption} Lines through life expectancies are 95% intervals"
        + (
            "."
            if study.bel is None
            else ", and those through the run-off quantile two standard errors."
        ),
        "A row for each model, with its life expectancy and, where valued, its BEL and SCR.",
        Axis("Life expectancy", YEARS),
        Axis(""),
        columns=3,
        height=0.7 + 0.2 * len(rows),
        share_x=False,
    )
    panel = chart.panel()
    for style, sex in enumerate(study.expectancy or ()):
        best, lower, upper = np.transpose([_with_bounds(each, sex) for _, each in rows])
        panel.ranges(labels, best, lower, upper, PEOPLE[sex].capitalize(), style)
    if study.bel is None:
        return chart
    bel = [each.bel or 0.0 for _, each in rows]
    change = [formats.share(value, study.bel) - 1.0 for value in bel]
    panel = chart.panel(x=Axis("BEL against the study's", CHANGE))
    panel.rule(x=0.0)
    panel.ranges(labels, change, change, change, "BEL", 3)
    standard = [each.standard_scr or 0.0 for _, each in rows]
    scr = [each.run_off_scr or Estimate(math.nan, math.nan) for _, each in rows]
    value, error = np.array([(each.value, each.error) for each in scr]).T
    panel = chart.panel(x=Axis("SCR", formats.money(currency, bel), limits=(0.0, None)))
    panel.ranges(labels, standard, standard, standard, "Standard formula", 2)
    panel.ranges(labels, value, value - 2.0 * error, value + 2.0 * error, "Run-off quantile", 4)
    return chart


def _with_bounds(outcome: Outcome, sex: Sex) -> tuple[float, float, float]:
    best = (outcome.expectancy or {}).get(sex, math.nan)
    interval = (outcome.intervals or {}).get(sex)
    return (best, interval.lower, interval.upper) if interval else (best, best, best)
