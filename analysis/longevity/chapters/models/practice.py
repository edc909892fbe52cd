"""The study's projection beside those of practice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from longevity.chapters.models.names import some_of
from longevity.core.arrays import Sex
from longevity.core.errors import InputError
from longevity.core.quantiles import Estimate
from longevity.core.table import Kind, LifeTable
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import PEOPLE, PLAIN, TEXT, YEARS, number
from longevity.exhibits.tables import Table, Value
from longevity.projection.dutch_practice import Published
from longevity.projection.outlook import Outlook


def tables(study: Outlook, others: Mapping[str, LifeTable | str], target: int) -> Findings:
    """Period life expectancies of the population in the `target` year."""
    found, own = Findings(), study.mean_q
    cells = [(sex, age) for sex in own.sexes for age in study.ages]
    intervals = [study.life_expectancy(sex, age=age, year=target) for sex, age in cells]
    rows: list[list[Value]] = [
        ["Our population model", target, *(each.best for each in intervals)],
        ["Its 2.5% quantile", target, *(Estimate(each.lower, each.error) for each in intervals)],
        ["Its 97.5% quantile", target, *(Estimate(each.upper, each.error) for each in intervals)],
    ]
    inside = []
    for name, table in others.items():
        if isinstance(table, str):
            continue
        year = min(target, int(table.years[-1]))
        figures = [_expectancy(table, sex, age, target, "period") for sex, age in cells]
        rows.append([name, "no trend" if table.period else year, *figures])
        inside += [
            each.lower <= figure <= each.upper
            for figure, each in zip(figures, intervals, strict=True)
            if figure is not None and year == target and not table.period
        ]
    found.flag("practice", len(rows) > 3)
    found.flag("comparable", inside)
    found.phrase("practice_inside", some_of(sum(inside), len(inside)))
    columns = [("Projection", TEXT), ("Year", PLAIN)]
    columns += [(f"{PEOPLE[sex].capitalize()} at {age}", YEARS) for sex, age in cells]
    caption = "Period life expectancy of the population, by our model and in practice."
    note = "A table that ends earlier is shown in its last year."
    if len(rows) > 3:
        found.show("practice", Table(caption, columns, rows, note))
    return found


def published(own: LifeTable, figures: Sequence[Published]) -> Findings:
    """Each published life expectancy beside the study's for the same year."""
    found = Findings()
    found.flag("published", figures)
    rows: list[list[Value]] = []
    for each in figures:
        covered = each.year <= own.years[-1]
        ours = _expectancy(own, each.sex, each.age, each.year, each.kind) if covered else None
        gap = None if ours is None else ours - each.years
        lead: list[Value] = [each.source, each.year, each.kind.capitalize()]
        rows.append([*lead, PEOPLE[each.sex].capitalize(), each.age, each.years, ours, gap])
    columns = [
        ("Source", TEXT),
        ("Year", PLAIN),
        ("Kind", TEXT),
        ("Sex", TEXT),
        ("Age", PLAIN),
        ("Published", YEARS),
        ("Our population model", YEARS),
        ("Difference", number(2, "years", signed=True)),
    ]
    if rows:
        note = "We have no figure for a sex, an age or a year that we do not project."
        found.show("published", Table("Published life expectancies.", columns, rows, note, 4))
    return found


def _expectancy(table: LifeTable, sex: Sex, age: int, year: int, kind: Kind) -> float | None:
    try:
        return table.life_expectancy(sex, age=age, year=year, kind=kind)
    except InputError:
        return None
