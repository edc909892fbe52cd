"""The portfolio's projected life expectancy."""

from __future__ import annotations

from longevity.chapters.population.outlook import (
    BOUND_COLUMNS,
    TENTHS,
    bounds,
    by_sex,
    expectancy_on,
    expectancy_phrase,
    record_expectancy,
    width,
)
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate
from longevity.core.table import Kind, LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import LIFE_EXPECTANCY, YEAR, draw_fan
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, YEARS, number
from longevity.exhibits.tables import Table, Value
from longevity.projection.outlook import Outlook

_GAP = number(1, "years", signed=True)


def life_expectancies(
    portfolio: Outlook, other: LifeTable, name: str, year: int, target: int
) -> Findings:
    """The portfolio's life expectancies, and their distance from the `other` table's."""
    found, sexes, oldest = Findings(), portfolio.best_estimate.sexes, portfolio.ages[-1]
    found.flag("projected", True)
    found.result("age", oldest, PLAIN)
    found.phrase("cohort_expectancy", expectancy_phrase(portfolio, year, "cohort"))
    found.phrase(f"{name}_expectancy", expectancy_on(other, oldest, year, "cohort"))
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
    columns = [("Sex", TEXT), ("Age", PLAIN), ("Kind", TEXT), ("Year", PLAIN)]
    columns += [("Best estimate", TENTHS), *BOUND_COLUMNS, (f"Less the {name}'s", _GAP)]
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
    widths: dict[str, dict[Sex, Estimate]] = {}
    for sex in sexes:
        for key, label, each in (
            ("population", "Population alone", population_risk),
            ("relation", "Relation alone", relation_risk),
            ("both", "Both", both),
        ):
            ends = bounds(each, sex, age, target)
            wide = widths.setdefault(key, {})[sex] = width(*ends)
            found.result(f"width.{sex}.{key}", wide.value, YEARS)
            rows.append([PEOPLE[sex].capitalize(), label, *ends, wide])
    changes = (
        f"from {YEARS(widths['population'][s])} to {YEARS(widths['both'][s])} years for {PEOPLE[s]}"
        for s in sexes
    )
    found.phrase("widening", formats.listing(changes))
    found.phrase("own_widths", by_sex(widths["relation"]))
    columns = [("Sex", TEXT), ("Risk", TEXT), *BOUND_COLUMNS, ("Width", YEARS)]
    caption = f"The 95% interval of the portfolio's period life expectancy at {age} in {target}."
    note = (
        "The relation alone is drawn around the central table, which need not have the life "
        "expectancy of the scenarios' mean."
    )
    found.show("uncertainty", Table(caption, columns, rows, note, grouped=1))
    return found
