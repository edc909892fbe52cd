"""The national Poisson Lee-Carter model: table 7 and figures 3 and 4 of Jarner and Møller."""

from __future__ import annotations

import numpy as np

from longevity.chapters.danish.benchmark import DEATH_RATE
from longevity.core.arrays import Floats
from longevity.danish.national import NationalModel
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import AGE, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, TEXT, number, percent
from longevity.exhibits.tables import Table, Value


def national_model(model: NationalModel) -> Findings:
    """The index's dynamics, and the fit by year and by age."""
    found, counts = Findings(), model.counts
    found.phrase("modelled_ages", formats.span(counts.ages))
    rows: list[list[Value]] = []
    for s, sex in enumerate(counts.sexes):
        found.result(f"index.{sex}.drift", model.drift[s], number(2))
        found.result(f"index.{sex}.volatility", model.volatility[s], number(2))
        lower, upper = model.interval(s)
        inside = (lower <= counts.rates[s]) & (counts.rates[s] <= upper)
        figures = [model.drift[s], model.volatility[s], model.kappa[s, -1]]
        rows.append([PEOPLE[sex].capitalize(), *figures, inside[counts.observed[s]].mean()])
    names = ("Drift", "Volatility", f"Index in {counts.years[-1]}")
    columns = [("Sex", TEXT), *((name, number(2)) for name in names)]
    columns.append(("Rates within their 95% interval", percent(1)))
    found.show("index", Table("The national mortality index and its yearly step.", columns, rows))
    found.show("fit-years", _by_year(model))
    found.show("fit-ages", _by_age(model))
    return found


def _by_year(model: NationalModel) -> Chart:
    counts = model.counts
    rows = np.flatnonzero((counts.ages % 10 == 0) & (counts.ages > 0))
    chart = Chart(
        f"National death rates and their fit at the ages {formats.listing(counts.ages[rows])}.",
        "Observed and fitted death rates against the year at every tenth age, for each sex.",
        YEAR,
        DEATH_RATE,
        height=2.9,
    )
    years = _joined(np.tile(counts.years.astype(np.float64), (len(rows), 1)))
    for s, sex in enumerate(counts.sexes):
        panel = chart.panel_for(sex)
        lower, upper = (_joined(bound[rows]) for bound in model.interval(s))
        panel.band(years, lower, upper, "95% Poisson interval")
        panel.line(years, _joined(counts.rates[s, rows]), "Observed", 0)
        panel.line(years, _joined(model.rates[s, rows]), "Fitted", 1)
    return chart


def _by_age(model: NationalModel) -> Chart:
    counts = model.counts
    chart = Chart(
        "National death rates and their fit in the first and the last year.",
        "Observed and fitted death rates against age in two years, for each sex.",
        AGE,
        DEATH_RATE,
    )
    for s, sex in enumerate(counts.sexes):
        panel = chart.panel_for(sex)
        for t, style in ((0, 1), (-1, 0)):
            label = str(counts.years[t])
            panel.points(counts.ages, _positive(counts.rates[s, :, t]), label, style)
            panel.line(counts.ages, model.rates[s, :, t], label, style)
    return chart


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)


def _joined(lines: Floats) -> Floats:
    """Lines [line, point] as one series with gaps; a log scale has no place for zero."""
    return np.column_stack([_positive(lines), np.full(len(lines), np.nan)]).ravel()
