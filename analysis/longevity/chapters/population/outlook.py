"""Projected life expectancies, and the best-estimate table."""

from __future__ import annotations

from dataclasses import asdict

from longevity.core.arrays import SEXES, Sex
from longevity.core.quantiles import thin_tail_warning
from longevity.core.table import Kind, LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import LIFE_EXPECTANCY, YEAR, draw_fan
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import (
    COUNT,
    ERROR,
    PEOPLE,
    PLAIN,
    TEXT,
    YEARS,
    YEARS_IN_PROSE,
    number,
)
from longevity.exhibits.tables import Table, Value
from longevity.projection.outlook import Outlook

INTERVAL_COLUMNS = [
    ("Best estimate", YEARS),
    ("2.5% quantile", YEARS),
    ("97.5% quantile", YEARS),
    (ERROR, number(3, "years")),
]


def record_expectancy(
    found: Findings, outlook: Outlook, sex: Sex, age: int, year: int, kind: Kind
) -> list[Value]:
    """Make one life expectancy a result, and give its cells under `INTERVAL_COLUMNS`."""
    interval = asdict(outlook.life_expectancy(sex, age=age, year=year, kind=kind))
    for part, value in interval.items():
        found.result(f"e{age}_{kind}_{year}.{sex}.{part}", value, YEARS)
    return list(interval.values())


def expectancy_phrase(outlook: Outlook, year: int, kind: Kind) -> str:
    """The life expectancy at the highest reported age, for each sex, in words."""
    phrases = []
    for sex in outlook.best_estimate.sexes:
        e = outlook.life_expectancy(sex, age=outlook.ages[-1], year=year, kind=kind)
        bounds = formats.interval(e.lower, e.upper, YEARS_IN_PROSE)
        phrases.append(f"{YEARS_IN_PROSE(e.best)} years for {PEOPLE[sex]} ({bounds})")
    return formats.listing(phrases)


def life_expectancies(outlook: Outlook, observed: LifeTable, year: int, target: int) -> Findings:
    """Life expectancies in the last year of data, in the valuation `year` and in `target`."""
    found, last, age = Findings(), int(observed.years[-1]), outlook.ages[-1]
    found.result("paths", outlook.paths, COUNT)
    found.result("target_year", target, PLAIN)
    found.result("age", age, PLAIN)
    found.warn(thin_tail_warning(outlook.paths, 0.975, "life expectancy"))
    found.phrase("cohort_expectancy", expectancy_phrase(outlook, year, "cohort"))
    found.phrase("target_expectancy", expectancy_phrase(outlook, target, "period"))
    latest = {sex: observed.life_expectancy(sex, age=age, year=last) for sex in observed.sexes}
    found.phrase(
        "observed_expectancy",
        formats.listing(
            f"{YEARS_IN_PROSE(e)} years for {PEOPLE[sex]}" for sex, e in latest.items()
        ),
    )

    for sex in observed.sexes:
        path = outlook.period.best[observed.sexes.index(sex), -1]
        if path[-1] < path[0]:
            found.warn(
                f"The projection has the life expectancy of {PEOPLE[sex]} at {age} falling. Check "
                "that the model suits these ages and years."
            )
    if observed.sexes == SEXES:
        ahead = outlook.period.best[0, -1] > outlook.period.best[1, -1]
        if ahead[-1] and not ahead[0]:
            found.warn(
                f"By {outlook.period.years[ahead.argmax()]} the projection has men of {age} "
                "outliving women, because each sex keeps its own past trend. Li–Lee with reference "
                "populations, or an earlier start year, may avoid that."
            )

    rows: list[list[Value]] = []
    shown: list[tuple[Kind, int]] = [("period", year), ("period", target), ("cohort", year)]
    for sex in observed.sexes:
        for at in outlook.ages:
            lead: list[Value] = [PEOPLE[sex].capitalize(), at]
            seen = observed.life_expectancy(sex, age=at, year=last)
            found.result(f"e{at}_observed_{last}.{sex}", seen, YEARS)
            rows.append([*lead, "Period, observed", last, seen, None, None, None])
            for kind, when in dict.fromkeys(shown):
                cells = record_expectancy(found, outlook, sex, at, when, kind)
                rows.append([*lead, kind.capitalize(), when, *cells])
    columns = [("Sex", TEXT), ("Age", PLAIN), ("Kind", TEXT), ("Year", PLAIN), *INTERVAL_COLUMNS]
    note = "The Monte Carlo error is the larger of the two quantiles' standard errors."
    caption = "Remaining life expectancy of the population."
    found.show("expectancy", Table(caption, columns, rows, note, grouped=2))
    found.show("fan", _fan(outlook, observed))
    return found


def life_table(table: LifeTable) -> Findings:
    """The best estimate, with a column for each year. A study can take it as its table."""
    found = Findings()
    rows = [
        [sex, age, *by_year]
        for sex, by_age in zip(table.sexes, table.q.tolist(), strict=True)
        for age, by_year in zip(table.ages.tolist(), by_age, strict=True)
    ]
    found.export("life-table", ["sex", "age", *map(str, table.years)], rows)
    return found


def _fan(outlook: Outlook, observed: LifeTable) -> Chart:
    chart = Chart(
        "Period life expectancy of the population, observed and projected.",
        "Fan charts of life expectancy against calendar year, by sex and age.",
        YEAR,
        LIFE_EXPECTANCY,
        columns=len(observed.sexes),
        height=2.0,
        share_y=False,
    )
    for a, age in enumerate(outlook.ages):
        for s, sex in enumerate(observed.sexes):
            panel = chart.panel(f"{PEOPLE[sex].capitalize()} aged {age}")
            past = [observed.life_expectancy(sex, age=age, year=t) for t in observed.years]
            panel.points(observed.years, past, "Observed", 3)
            draw_fan(panel, outlook.period, s, a)
    return chart
