"""How complete the data is, and what was left out of it."""

from __future__ import annotations

import numpy as np

from longevity.chapters.data.directory import title
from longevity.core.arrays import SEXES
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT
from longevity.exhibits.tables import Table, Value
from longevity.readers.directory import Directory, Entry
from longevity.valuation.wording import in_prose

_CHARTED = ("population", "experience")


def exclusions(data: Directory) -> Findings:
    """The rows left out with their reasons, the limits of the fit, and the warnings."""
    found = Findings()
    found.warn(*data.all_warnings(in_prose))
    rows: list[list[Value]] = [
        [file.name, part.count, in_prose(part.where).capitalize(), part.reason.capitalize()]
        for entry in data.entries
        for file in entry.files
        for part in file.left_out
    ]
    files = [file for entry in data.entries for file in entry.files]
    left_out = sum(part.count for file in files for part in file.left_out)
    found.phrase("rows_read", COUNT(left_out + sum(file.rows for file in files)))
    found.phrase("rows_dropped", COUNT(left_out))
    found.phrase("selection", in_prose(" ".join(data.notes)))
    found.flag("excluded", rows)
    found.flag("selected", data.notes)
    found.flag("warned", found.warnings)
    if rows:
        columns = [("File", TEXT), ("Rows", COUNT), ("Which", TEXT), ("Reason", TEXT)]
        found.show("exclusions", Table("Rows left out, and why.", columns, rows, grouped=1))
    return found


def completeness(data: Directory) -> Findings:
    """The cells and totals of every set of deaths and exposures."""
    found = Findings()
    rows: list[list[Value]] = []
    for entry in data.entries:
        if counts := entry.completeness:
            totals = [float(counts.deaths.sum()), float(counts.exposure.sum())]
            cells = [counts.cells, counts.unobserved, counts.without_deaths]
            rows.append([_marked(entry), *cells, *totals])
            if entry.name in _CHARTED:
                found.result(f"{entry.name}.deaths", totals[0], COUNT)
                found.result(f"{entry.name}.exposure", totals[1], COUNT)
    found.flag("counts", rows)
    if rows:
        headers = ("Cells", "Not observed", "Without deaths", "Deaths", "Person-years")
        caption = "Completeness of the deaths and exposures, with control totals."
        note = "A cell is one sex, single age and year. An open last age group is not counted."
        columns = [("Input", TEXT), *((header, COUNT) for header in headers)]
        found.show("completeness", Table(caption, columns, rows, note))
    return found


def crude_rates(data: Directory) -> Findings:
    """Deaths per person-year over time, where a break in the records shows at a glance."""
    found = Findings()
    chart = Chart(
        "Crude death rates: each year's deaths over its exposure, all single ages together.",
        "Line charts of the crude death rate by calendar year, for men and for women.",
        YEAR,
        Axis("Deaths per 1,000 person-years", formats.Format(0, scale=0.001), limits=(0, None)),
        share_x=False,
        share_y=False,
    )
    for entry in data.entries:
        if entry.name in _CHARTED and (counts := entry.completeness) and len(counts.years) > 1:
            panel, rates = chart.panel(_marked(entry)), np.full(counts.deaths.shape, np.nan)
            np.divide(counts.deaths, counts.exposure, out=rates, where=counts.exposure > 0)
            for sex, rate in zip(counts.sexes, rates, strict=True):
                panel.line(counts.years, rate, PEOPLE[sex].capitalize(), SEXES.index(sex))
    found.flag("charted", chart.panels)
    if chart.panels:
        found.show("rates", chart)
    return found


def _marked(entry: Entry) -> str:
    return title(entry) + " (synthetic)" * entry.synthetic
