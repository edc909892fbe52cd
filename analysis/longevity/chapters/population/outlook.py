"""Projected life expectancies, and the best-estimate table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from longevity.core.arrays import SEXES, Sex
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.core.table import Kind, LifeTable
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import LIFE_EXPECTANCY, YEAR, draw_fan
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, TEXT, YEARS, YEARS_IN_PROSE, number
from longevity.exhibits.tables import Table, Value
from longevity.projection.outlook import Fan, Outlook

TENTHS = number(1, "years")
BOUND_COLUMNS = [("Lower 95%", TENTHS), ("Upper 95%", TENTHS)]
_NO_DECIMAL = 0.3
"""From this Monte Carlo error on, a figure in years has no decimal that means anything."""


def bounds_of(fan: Fan, *cell: int) -> tuple[Estimate, Estimate]:
    """The 95% interval of one `cell` of a fan."""
    lower, upper = (
        Estimate(float(fan.quantiles[end][cell]), float(fan.errors[end][cell])) for end in (0, -1)
    )
    return lower, upper


def bounds(
    outlook: Outlook, sex: Sex, age: int, year: int, kind: Kind = "period"
) -> tuple[Estimate, Estimate]:
    """The 95% interval of one life expectancy."""
    fan = outlook.period if kind == "period" else outlook.cohort
    s = outlook.best_estimate.sexes.index(sex)
    return bounds_of(fan, s, outlook.ages.index(age), fan.years.tolist().index(year))


def width(lower: Estimate, upper: Estimate) -> Estimate:
    """The width of an interval. The errors of its far tails are all but independent."""
    return Estimate(upper.value - lower.value, (lower.error**2 + upper.error**2) ** 0.5)


def interval_in_words(lower: Estimate, upper: Estimate) -> str:
    """Two simulated bounds in years, to the digits that they have.

    >>> [interval_in_words(Estimate(19.84, e), Estimate(21.46, e)) for e in (0.02, 0.4)]
    ['19.8 to 21.5', '20 to 21']
    """
    rough = max(lower.error, upper.error) >= _NO_DECIMAL
    return formats.interval(lower.value, upper.value, number(0) if rough else YEARS_IN_PROSE)


def by_sex(years: dict[Sex, float] | dict[Sex, Estimate]) -> str:
    """A number of years for each sex, in words."""
    return formats.listing(f"{YEARS_IN_PROSE(n)} years for {PEOPLE[s]}" for s, n in years.items())


def expectancy_on(table: LifeTable, age: int, year: int, kind: Kind) -> str:
    """One life expectancy of a table, for each sex, in words."""
    return by_sex({s: table.life_expectancy(s, age=age, year=year, kind=kind) for s in table.sexes})


def record_expectancy(
    found: Findings, outlook: Outlook, sex: Sex, age: int, year: int, kind: Kind
) -> list[Value]:
    """Make one life expectancy a result, and give it with its two bounds."""
    interval = outlook.life_expectancy(sex, age=age, year=year, kind=kind)
    for part, value in asdict(interval).items():
        found.result(f"e{age}_{kind}_{year}.{sex}.{part}", value, YEARS)
    return [interval.best, *bounds(outlook, sex, age, year, kind)]


def expectancy_phrase(outlook: Outlook, year: int, kind: Kind) -> str:
    """The life expectancy at the highest reported age with its interval, for each sex, in words."""
    phrases, age = [], outlook.ages[-1]
    for sex in outlook.best_estimate.sexes:
        best = outlook.life_expectancy(sex, age=age, year=year, kind=kind).best
        interval = interval_in_words(*bounds(outlook, sex, age, year, kind))
        phrases.append(f"{YEARS_IN_PROSE(best)} years for {PEOPLE[sex]} ({interval})")
    return formats.listing(phrases)


def life_expectancies(outlook: Outlook, observed: LifeTable, year: int, target: int) -> Findings:
    """Life expectancies in the last year of data, in the valuation `year` and in `target`."""
    found, last, age = Findings(), int(observed.years[-1]), outlook.ages[-1]
    found.result("paths", outlook.paths, COUNT)
    found.result("target_year", target, PLAIN)
    found.result("age", age, PLAIN)
    found.warn(thin_tail_warning(outlook.paths, 0.975, "life expectancy"))
    found.warn(*_implausible(outlook.period, observed.sexes, age))
    found.phrase("cohort_expectancy", expectancy_phrase(outlook, year, "cohort"))
    found.phrase("target_expectancy", expectancy_phrase(outlook, target, "period"))
    found.phrase("static_expectancy", expectancy_on(outlook.mean_q, age, year, "period"))
    found.phrase("observed_expectancy", expectancy_on(observed, age, last, "period"))

    rows: list[list[Value]] = []
    shown: list[tuple[Kind, int]] = [("period", year), ("period", target), ("cohort", year)]
    for sex in observed.sexes:
        for at in outlook.ages:
            lead: list[Value] = [PEOPLE[sex].capitalize(), at]
            seen = observed.life_expectancy(sex, age=at, year=last)
            found.result(f"e{at}_observed_{last}.{sex}", seen, YEARS)
            rows.append([*lead, "Period, observed", last, seen, None, None])
            for kind, when in dict.fromkeys(shown):
                cells = record_expectancy(found, outlook, sex, at, when, kind)
                rows.append([*lead, kind.capitalize(), when, *cells])
    columns = [("Sex", TEXT), ("Age", PLAIN), ("Kind", TEXT), ("Year", PLAIN)]
    columns += [("Life expectancy", TENTHS), *BOUND_COLUMNS]
    caption = "Remaining life expectancy of the population"
    found.show("expectancy", Table(f"{caption}.", columns, rows, grouped=2))
    oldest = [[row[0], *row[2:]] for row in rows if row[1] == age]
    without_age = [columns[0], *columns[2:]]
    found.show("outlook", Table(f"{caption} at {age}.", without_age, oldest, grouped=1))
    found.show("fan", _fan(outlook, observed, -1))
    found.flag("young", len(outlook.ages) > 1)
    if len(outlook.ages) > 1:
        found.show("fan-young", _fan(outlook, observed, 0))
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


def _implausible(period: Fan, sexes: Sequence[Sex], age: int) -> list[str]:
    """Warnings of a life expectancy that falls, and of men who overtake women."""
    paths = period.best[:, -1]
    warnings = [
        f"The projection has the life expectancy of {PEOPLE[sex]} at {age} falling. Check that "
        "the model suits these ages and years."
        for sex, path in zip(sexes, paths, strict=True)
        if path[-1] < path[0]
    ]
    if sexes == SEXES and (ahead := paths[0] > paths[1])[-1] and not ahead[0]:
        warnings.append(
            f"By {period.years[ahead.argmax()]} the projection has men of {age} outliving women, "
            "because each sex keeps its own past trend. The state-space model, Li–Lee or an "
            "earlier start year may avoid that."
        )
    return warnings


def _fan(outlook: Outlook, observed: LifeTable, position: int) -> Chart:
    age = outlook.ages[position]
    chart = Chart(
        f"Period life expectancy of the population at {age or 'birth'}, observed and projected.",
        "Fan charts of life expectancy against calendar year, a panel for each sex.",
        YEAR,
        LIFE_EXPECTANCY,
    )
    for s, sex in enumerate(observed.sexes):
        panel = chart.panel_for(sex)
        past = [observed.life_expectancy(sex, age=age, year=t) for t in observed.years]
        panel.points(observed.years, past, "Observed", 3)
        draw_fan(panel, outlook.period, s, position, "Projection")
    return chart
