"""The portfolio's projected life expectancy."""

from __future__ import annotations

from longevity.chapters.population.outlook import (
    INTERVAL_COLUMNS,
    expectancy_phrase,
    record_expectancy,
)
from longevity.core.arrays import Sex
from longevity.core.table import Kind, LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import LIFE_EXPECTANCY, YEAR, draw_fan
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, YEARS
from longevity.exhibits.tables import Table, Value
from longevity.projection.outlook import Outlook

_GAP = formats.number(2, "years", signed=True)


def life_expectancies(
    portfolio: Outlook, other: LifeTable, name: str, year: int, target: int
) -> Findings:
    """The portfolio's life expectancies, and their distance from the `other` table's."""
    found, sexes, oldest = Findings(), portfolio.best_estimate.sexes, portfolio.ages[-1]
    found.flag("projected", True)
    found.result("age", oldest, PLAIN)
    found.phrase("cohort_expectancy", expectancy_phrase(portfolio, year, "cohort"))
    rows: list[list[Value]] = []
    shown: list[tuple[Kind, int]] = [("period", target), ("cohort", year)]
    for sex in sexes:
        for age in portfolio.ages:
            for kind, when in shown:
                cells = record_expectancy(found, portfolio, sex, age, when, kind)
                own = portfolio.life_expectancy(sex, age=age, year=when, kind=kind).best
                national = other.life_expectancy(sex, age=age, year=when, kind=kind)
                lead: list[Value] = [PEOPLE[sex].capitalize(), age, kind.capitalize(), when]
                rows.append([*lead, *cells, own - national])
    columns = [("Sex", TEXT), ("Age", PLAIN), ("Kind", TEXT), ("Year", PLAIN), *INTERVAL_COLUMNS]
    columns.append((f"Less the {name}'s", _GAP))
    caption = "Remaining life expectancy in the portfolio."
    found.show("expectancy", Table(caption, columns, rows, grouped=2))

    chart = Chart(
        f"Period life expectancy at {oldest} in the portfolio and the {name}.",
        f"Fan chart of the portfolio's life expectancy with the {name}'s as a line, by sex.",
        YEAR,
        LIFE_EXPECTANCY,
    )
    for s, sex in enumerate(sexes):
        panel = chart.panel_for(sex)
        draw_fan(panel, portfolio.period, s, -1, "Portfolio")
        years = portfolio.period.years
        line = [other.life_expectancy(sex, age=oldest, year=t) for t in years.tolist()]
        panel.line(years, line, name.capitalize(), 1)
    found.show("fan", chart)
    return found


def uncertainty(
    population_risk: Outlook,
    relation_risk: Outlook,
    both: Outlook,
    sexes: list[Sex],
    target: int,
    *,
    carried: bool,
) -> Findings:
    """What the relation's own uncertainty adds for `sexes`, and whether it is `carried` on."""
    found, age = Findings(), both.ages[-1]
    found.flag("uncertain", carried)
    rows: list[list[Value]] = []
    widths = []
    for sex in sexes:
        width = {}
        for key, label, each in (
            ("population", "Population alone", population_risk),
            ("relation", "Relation alone", relation_risk),
            ("both", "Both", both),
        ):
            e = each.life_expectancy(sex, age=age, year=target)
            width[key] = e.upper - e.lower
            found.result(f"width.{sex}.{key}", width[key], YEARS)
            rows.append([PEOPLE[sex].capitalize(), label, e.lower, e.upper, width[key], e.error])
        change = f"from {YEARS(width['population'])} to {YEARS(width['both'])} years"
        widths.append(f"{change} for {PEOPLE[sex]}")
    found.phrase("widening", formats.listing(widths))
    columns = [("Sex", TEXT), ("Risk", TEXT), ("Lower", YEARS), ("Upper", YEARS), ("Width", YEARS)]
    caption = f"The 95% interval of the portfolio's period life expectancy at {age} in {target}."
    found.show("uncertainty", Table(caption, [*columns, INTERVAL_COLUMNS[-1]], rows, grouped=1))
    return found
