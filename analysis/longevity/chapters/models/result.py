"""Life expectancy, best estimate and capital by model, as a table and a figure."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, replace

import numpy as np

from longevity.capital.by_model import ModelValuer, Outcome
from longevity.capital.precision import Multiples
from longevity.chapters.models.names import in_words, spelt_out, title
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, COUNT, PEOPLE, TEXT, YEARS, Format, number
from longevity.exhibits.money import Money
from longevity.exhibits.tables import Table, Value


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

    rows = [("Our table" if basis.given_table else f"Ours: {label(study.name)}", study)]
    rows += [(label(each.name), each) for each in models if each is not study]
    rows += [(each.name, each) for each in tables]
    caption = f"Cohort life expectancy at {basis.age}"
    caption += ", best estimate and capital, by model." if study.bel is not None else ", by model."
    shown = [row for row in rows if row[1].expectancy]
    notes = ["† An implausible projection."] * bool(doubtful)
    notes += ["‡ Could not be fitted like the others."] * bool(unlike)
    notes += ["The last rows have no scenarios, and are in no range."] * any(
        each.expectancy for each in tables
    )
    notes.append(spelt_out([name for name, _ in shown]))
    table = outcome_table(caption, "Model", shown, basis, currency, digits=1)
    note = " ".join(filter(None, [table.note, *notes]))
    found.show("result", replace(table, note=note, strong=[0]))
    found.show("spread", _chart(caption, shown, currency))
    failures = [[label, _reason(each.failure)] for label, each in rows if each.failure]
    found.flag("failures", failures)
    if failures:
        columns = [("Model", TEXT), ("Why it gives no figure", TEXT)]
        found.show("failures", Table("Models and tables that failed.", columns, failures))
    return found


def enlarged(sizes: Mapping[str, Multiples], precision: float) -> Findings:
    """The models whose simulations were made larger, and by how much."""
    found = Findings()
    rows = [[title(name), *astuple(each)] for name, each in sizes.items() if each != Multiples()]
    found.flag("enlarged", rows)
    if rows:
        found.phrase("precision", formats.percent(1)(precision))
        headings = ("Scenarios of the quantile", "Scenarios of the best estimate", "Parameter sets")
        columns = [("Model", TEXT), *((heading, COUNT) for heading in headings)]
        caption = "Larger simulations, as multiples of the usual size."
        found.show("enlarged", Table(caption, columns, rows))
    return found


def _reason(failure: str) -> str:
    """The cause of a failure, without the advice to whoever chose the model."""
    return re.sub(r" (?:Take|Clip) [^.]*\.$", "", in_words(failure))


def outcome_table(
    caption: str,
    heading: str,
    rows: Sequence[tuple[str, Outcome]],
    basis: ModelValuer,
    currency: str,
    *,
    digits: int = 2,
) -> Table:
    """Life expectancies to so many `digits`, with money if there is any, else with intervals.

    Changes are from the first row.
    """
    sexes, first = basis.sexes, rows[0][1]
    columns: list[tuple[str, Format]] = [(heading, TEXT)]
    columns += [(PEOPLE[sex].capitalize(), number(digits, "years")) for sex in sexes]
    if first.bel is None:
        columns += [(f"95% interval, {PEOPLE[sex]}", number(1, "years")) for sex in sexes]
        errors = [i.error for _, each in rows for i in (each.intervals or {}).values()]
        note = (
            f"The bounds have a Monte Carlo error of up to {YEARS(max(errors, default=0))} years."
        )
    else:
        money = Money.of(currency, first.bel).column
        columns += [("BEL", money), ("Change", CHANGE), ("Standard SCR", money)]
        columns.append(("Run-off quantile", money))
        note = "The change in BEL is from the first row."
    body = []
    for label, each in rows:
        cells: list[Value] = [label]
        if each.expectancy is None:
            cells.append("failed")
        else:
            cells += [each.expectancy.get(sex) for sex in sexes]
            cells += _bounds(each) if first.bel is None else _money(each, first.bel, basis)
        body.append(cells + [None] * (len(columns) - len(cells)))
    return Table(caption, columns, body, note)


def _bounds(outcome: Outcome) -> list[Value]:
    intervals = (outcome.intervals or {}).values()
    return [formats.interval(each.lower, each.upper, number(1)) for each in intervals]


def _money(outcome: Outcome, base: float, basis: ModelValuer) -> list[Value]:
    if outcome.bel is None:
        return ["failed"]
    change = formats.share(outcome.bel, base) - 1.0
    # Our own best estimate is the one that we report, and is printed as it is elsewhere.
    error = 0.0 if outcome.projection is basis.study else outcome.bel_error or 0.0
    bel = Estimate(outcome.bel, error)
    return [bel, change, outcome.standard_scr, outcome.run_off_scr]


def _chart(caption: str, rows: Sequence[tuple[str, Outcome]], currency: str) -> Chart:
    study = rows[0][1]
    if study.bel is not None:
        rows = [row for row in rows if row[1].bel is not None]
    labels = [label for label, _ in rows]
    chart = Chart(
        f"{caption.removesuffix('.')}, with 95% intervals"
        + (
            "."
            if study.bel is None
            else " of life expectancy and two Monte Carlo errors of the run-off quantile."
        ),
        "A row for each model, with its life expectancy and, where valued, its BEL and SCR.",
        Axis("Life expectancy", YEARS),
        Axis(""),
        columns=3,
        height=0.6 + 0.17 * len(rows),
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
    panel = chart.panel(x=Axis("BEL against ours", CHANGE))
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
