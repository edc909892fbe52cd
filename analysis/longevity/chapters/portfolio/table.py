"""A given life table as the best estimate."""

from __future__ import annotations

import numpy as np

from longevity.chapters.population.outlook import TENTHS, expectancy_on
from longevity.core.age_profile import AgeProfile
from longevity.core.arrays import LAST_AGE
from longevity.core.table import Kind, LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, YEARS, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.basis import TableBasis

_YEARS_NEEDED = 30
"""A table that ends sooner after the valuation leaves out improvements that matter."""
_AGES_SHOWN = (40, 100)


def given(basis: TableBasis, read: LifeTable, year: int, *, improved: bool) -> Findings:
    """What the table covers, as it was `read`, and the firm's own factors on it."""
    found, last = Findings(), int(read.years[-1])
    found.flag("on_table", True)
    found.flag("improved", improved)
    found.flag("period_table", read.period)
    found.flag("own_factors", basis.own)
    found.flag("table_alone", not (basis.own or basis.fitted))
    found.flag("table_cut", read.ages[-1] > basis.given.ages[-1])
    found.phrase("best_estimate", basis.name)
    found.phrase("table_ages", formats.span(read.ages))
    found.phrase("table_years", formats.span(read.years))
    if read.period:
        found.warn(
            "The life table has no calendar years, so the best estimate allows for no fall in "
            "mortality. Give inputs.improvements, unless its rates hold that fall already."
        )
    elif last < year + _YEARS_NEEDED:
        found.warn(f"The life table ends in {last}: the best estimate has no improvement after it.")
    if basis.own:
        found.show("own-factors", _own_factors(basis.own))
    return found


def expectancies(basis: TableBasis, modelled: LifeTable | None, age: int, year: int) -> Findings:
    """Life expectancies on the table, with the factors, and on the `modelled` population."""
    found = Findings()
    found.flag("projected", modelled)
    found.result("age", age, PLAIN)
    tables = {"table": ("Given table", basis.given)}
    if basis.own or basis.fitted:
        tables["best"] = "With the factors", basis.best_estimate
    rows: list[list[Value]] = []
    kinds: tuple[Kind, ...] = ("period", "cohort")
    for sex in basis.given.sexes:
        for kind in kinds:
            rows.append([PEOPLE[sex].capitalize(), kind.capitalize()])
            for key, (_, table) in tables.items():
                rows[-1].append(e := table.life_expectancy(sex, age=age, year=year, kind=kind))
                found.result(f"on_table.{key}.{kind}.{sex}", e, YEARS)
            if modelled:
                known = sex in modelled.sexes and age >= modelled.ages[0]
                own = modelled.life_expectancy
                rows[-1].append(own(sex, age=age, year=year, kind=kind) if known else None)
    columns = [("Sex", TEXT), ("Kind", TEXT), *((name, TENTHS) for name, _ in tables.values())]
    columns += [("Population model", TENTHS)] * bool(modelled)
    caption = f"Remaining life expectancy at {age} in {year}."
    found.show("basis", Table(caption, columns, rows, grouped=1))
    found.phrase("table_expectancy", expectancy_on(basis.given, age, year, "cohort"))
    if not modelled:
        found.phrase("cohort_expectancy", expectancy_on(basis.best_estimate, age, year, "cohort"))
    return found


def beside_model(table: LifeTable, modelled: LifeTable, year: int) -> Findings:
    """How far the table lies from the model's own best estimate, now and later."""
    found = Findings()
    chart = Chart(
        "The given table's death probabilities as a share of the population model's.",
        "The ratio of the table to the model against age, in two years, a panel for each sex.",
        AGE,
        Axis("Table over model", percent()),
    )
    ages = np.intersect1d(table.ages[:-1], modelled.ages[modelled.ages < LAST_AGE])
    shown = ages[(ages >= _AGES_SHOWN[0]) & (ages <= _AGES_SHOWN[1])]
    ages = shown if shown.size else ages
    for sex in (sex for sex in table.sexes if sex in modelled.sexes):
        panel = chart.panel_for(sex)
        panel.rule(y=1.0)
        for style, when in enumerate((year, year + 25)):
            ours, theirs = (
                each.q[each.sexes.index(sex), ages - each.ages[0], each.column(when)]
                for each in (table, modelled)
            )
            panel.line(ages, ours / theirs, str(when), style)
    found.show("beside-model", chart)
    return found


def _own_factors(factors: AgeProfile) -> Chart:
    chart = Chart(
        "Our own factors on the table's death probabilities.",
        "The given factors against age, a panel for each sex.",
        AGE,
        Axis("Portfolio factor", percent()),
    )
    for sex, values in zip(factors.sexes, factors.values, strict=True):
        panel = chart.panel_for(sex)
        panel.rule(y=1.0)
        panel.points(factors.ages, values, "Given factor", 0)
    return chart
