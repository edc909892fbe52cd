"""The projections by class."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from longevity.chapters.groups.fit import drawn, labels
from longevity.chapters.population.outlook import (
    BOUND_COLUMNS,
    TENTHS,
    bounds_of,
    interval_in_words,
)
from longevity.core.arrays import Sex
from longevity.core.quantiles import Estimate, thin_tail_warning
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import YEAR, draw_bands
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, TEXT, YEARS, YEARS_IN_PROSE, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.groups.fitting import Groups
from longevity.experience.groups.outlook import ClassOutlook


def projections(groups: Groups, outlooks: Mapping[Sex, ClassOutlook]) -> Findings:
    """Life expectancy and death probabilities by class, with intervals."""
    found, first = Findings(), next(iter(outlooks.values()))
    found.phrase("paths", COUNT(first.paths))
    found.warn(thin_tail_warning(first.paths, 0.975, "the projections by class"))
    rows: list[list[Value]] = []
    gaps = []
    for sex, outlook in outlooks.items():
        names, fan = [*labels(groups.sexes[sex]), "Population"], outlook.life_expectancy
        best = fan.best[:, 0]
        for n, name in enumerate(names):
            ahead = None if n == len(names) - 1 else best[n] - best[-1]
            rows.append([PEOPLE[sex].capitalize(), name, best[n], *bounds_of(fan, n, 0), ahead])
        for n, value in enumerate(best[:-2], start=1):
            found.result(f"life_expectancy.{sex}.{n}", value, YEARS)
        gap, (lower, upper) = float(outlook.gap.best[0]), bounds_of(outlook.gap, 0)
        found.result(f"life_expectancy_gap.{sex}", gap, YEARS)
        if gap < 0:
            lower, upper = (Estimate(-end.value, end.error) for end in (upper, lower))
        gaps.append(
            f"{PEOPLE[sex]} aged {outlook.age} in the last class ({names[-3]}) can expect to live "
            f"{YEARS_IN_PROSE(abs(gap))} years {'longer' if gap >= 0 else 'less'} than those in "
            f"the first ({names[0]}), with a 95% interval of {interval_in_words(lower, upper)}"
        )
    found.phrase("gaps", "; ".join(gaps))
    ages = formats.listing(dict.fromkeys(outlook.age for outlook in outlooks.values()))
    columns = [("Sex", TEXT), ("Class", TEXT), ("Life expectancy", TENTHS), *BOUND_COLUMNS]
    columns.append(("Less the population's", number(1, "years", signed=True)))
    caption = f"Cohort life expectancy at {ages} in {first.life_expectancy.years[0]}, by class."
    found.show("expectancy", Table(caption, columns, rows, grouped=1))
    found.show("projection", _fans(groups, outlooks, ages))
    return found


def _fans(groups: Groups, outlooks: Mapping[Sex, ClassOutlook], ages: str) -> Chart:
    chart = Chart(
        f"The death probability at {ages} by class: observed, fitted and projected.",
        "A panel for each class, with past points, a fitted line and a fan into the future.",
        YEAR,
        Axis("Death probability", percent(1), limits=(0.0, None)),
        columns=max(len(drawn(fit)) for fit in groups.sexes.values()),
    )
    for sex, outlook in outlooks.items():
        fit, fan = groups.sexes[sex], outlook.q
        counts, row = fit.counts, outlook.age - fit.counts.ages[0]
        fitted = -np.expm1(-fit.logits.rates(counts.ages)[:, row])
        for n in drawn(fit):
            panel = chart.panel(f"{PEOPLE[sex].capitalize()}: {labels(fit)[n]}")
            draw_bands(panel, fan.years, fan.quantiles[:, n])
            seen = counts.lives[n, row] > 0
            observed = counts.deaths[n, row, seen] / counts.lives[n, row, seen]
            panel.points(counts.years[seen], observed, "Observed", 3)
            panel.line(counts.years, fitted[n], "Regression", 1)
            panel.line(fan.years, fan.best[n], "Projection", 0)
    return chart
