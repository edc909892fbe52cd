"""The classes' data, their regressions, and their factors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from longevity.chapters.population.verdicts import is_missed, poisson_interval
from longevity.core.arrays import Floats
from longevity.core.quantiles import quantile
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.experience.groups.factors import averaging, with_whole
from longevity.experience.groups.fitting import ClassFit, Design, Groups
from longevity.valuation.wording import in_prose

WHOLE = "All classes"
_MOST_DRAWN = 3


def class_labels(names: Sequence[str]) -> list[str]:
    """The names of the classes and of the whole; a bare number becomes "Class 1"."""
    return [*(f"Class {name}" if name.isdigit() else name for name in names), WHOLE]


def labels(fit: ClassFit) -> list[str]:
    """The `class_labels` of a fit."""
    return class_labels(fit.counts.names)


def drawn(fit: ClassFit) -> list[int]:
    """The classes that figures show: the first, a middle one and the last."""
    size = len(fit.counts.names)
    return sorted({0, (size - 1) // 2, size - 1})


def data(groups: Groups, design: Design, bootstraps: int, *, unused_counts: bool) -> Findings:
    """What was fitted, and why anything was not. `unused_counts` were passed over for a panel."""
    found = Findings()
    found.flag("fitted", groups.sexes)
    found.warn(
        *(
            f"The classes of {PEOPLE[s]} are not fitted. {in_prose(why)}"
            for s, why in groups.not_fitted.items()
        )
    )
    if not groups.sexes:
        return found
    if unused_counts:
        found.warn("There is both a panel and a set of counts by group. Only the panel is used.")
    fits = list(groups.sexes.values())
    found.flag("panel", fits[0].people is not None)
    found.flag("own_slopes", design.age_slope == "by-class")
    found.flag("some_drawn", any(len(fit.counts.names) > _MOST_DRAWN for fit in fits))
    found.result("bootstraps", bootstraps, COUNT)
    found.phrase("closing_age", str(design.closing_age))
    windows = sorted({fit.window for fit in fits})
    found.phrase("window", " or ".join(map(str, windows)) + (" years", " year")[windows == [1]])
    covered = []
    for sex, fit in groups.sexes.items():
        counts, who = fit.counts, PEOPLE[sex]
        found.result(f"deaths.{sex}", counts.deaths.sum(), COUNT)
        among = who if fit.people is None else f"{COUNT(fit.people)} {who}"
        covered.append(
            f"{COUNT(counts.deaths.sum())} deaths among {among} aged {formats.span(counts.ages)} "
            f"in {formats.span(counts.years)}"
        )
        if fit.window < design.window:
            found.warn(f"With so few years, the moving window for {who} is cut to {fit.window}.")
        if empty := int(np.sum(counts.deaths.sum(axis=1) == 0)):
            found.warn(
                f"Among {who}, a class has a year without deaths ({empty} in all). The regression "
                "counts half a death there."
            )
    found.phrase("covered", ", and ".join(covered))
    return found


def levels(groups: Groups, planted: Sequence[float] | None = None) -> Findings:
    """How far apart the classes are. `planted` are the log odds behind a synthetic panel."""
    found = Findings()
    found.flag("planted", planted)
    rows: list[list[Value]] = []
    ranges, falling = [], []
    for sex, fit in groups.sexes.items():
        names, deaths = labels(fit), with_whole(fit.counts.deaths).sum(axis=(1, 2))
        relative = deaths / fit.expected.sum(axis=(1, 2))
        exposure = with_whole(fit.exposure).sum(axis=(1, 2))
        odds = np.exp(fit.effects)
        for n, name in enumerate(names):
            compared = 0 < n < len(names) - 1
            row: list[Value] = [PEOPLE[sex].capitalize(), name, exposure[n], deaths[n], relative[n]]
            row += _bootstrapped(odds[:, n]) if compared else [1.0 if n == 0 else None, None, None]
            if planted:
                row.append(np.exp(planted[n]) if n < len(planted) else None)
            rows.append(row)
        for n, name in enumerate(fit.counts.names):
            found.result(f"class.{sex}.{n + 1}", name)
            found.result(f"actual_to_expected.{sex}.{n + 1}", relative[n], percent(1))
            found.result(f"odds_ratio.{sex}.{n + 1}", odds[0, n], number(3))
        high, low = int(relative[:-1].argmax()), int(relative[:-1].argmin())
        ranges.append(
            f"from {percent(0)(relative[high])} ({names[high]}) to {percent(0)(relative[low])} "
            f"({names[low]}) for {PEOPLE[sex]}"
        )
        falling.append(np.all(np.diff(relative[:-1]) < 0))
    found.phrase("ranges", ", and ".join(ranges))
    found.flag("falling", all(falling))
    columns = [("Sex", TEXT), ("Class", TEXT), ("Person-years", COUNT), ("Deaths", COUNT)]
    columns.append(("Actual / population", percent(1)))
    odds_columns = ["Odds ratio", "Lower 95%", "Upper 95%", *(["True ratio"] if planted else [])]
    columns += [(name, number(2)) for name in odds_columns]
    note = "Odds of dying against the first class: the geometric mean of the yearly regressions."
    found.show("levels", Table("Mortality by class.", columns, rows, note, grouped=1))
    found.show("ages", _by_age(groups))
    header = ["sex", "class", "year", "log odds at age 0", "slope in age", "factor"]
    found.export("regressions", header, _regressions(groups))
    return found


def factors(groups: Groups) -> Findings:
    """The factors over time, their process, and the test for a difference in trend."""
    found = Findings()
    process: list[list[Value]] = []
    trends: list[list[Value]] = []
    verdicts, differing = [], []
    for sex, fit in groups.sexes.items():
        who, own, apart = PEOPLE[sex], fit.trends, fit.differences
        innovations = fit.process.innovations.pick(0)
        modelled = (fit.expected * fit.ratios[..., None]).sum(axis=(1, 2))
        deaths = with_whole(fit.counts.deaths).sum(axis=(1, 2))
        ratio = deaths / modelled
        for n, name in enumerate(labels(fit)):
            moves = [innovations.deviation[n], innovations.correlation[n], ratio[n]]
            process.append([who.capitalize(), name, *_bootstrapped(fit.process.mean[:, n]), *moves])
            versus = [None] * 3 if name is WHOLE else [apart.slope[n], apart.error[n], apart.p[n]]
            trends.append([who.capitalize(), name, own.slope[n], own.error[n], own.p[n], *versus])
        found.result(f"trend_p.{sex}", apart.any_p, P_VALUE)
        verdicts.append(f"{P_VALUE(apart.any_p)} for {who}")
        if apart.any_p < 0.05:
            differing.append(who)
        intervals = map(poisson_interval, deaths, modelled)
        if missed := [n for n, interval in enumerate(intervals) if is_missed(*interval)]:
            worst = max(missed, key=lambda n: abs(ratio[n] - 1))
            found.warn(
                f"The deaths of {who} in {labels(fit)[worst]} are {percent(0)(ratio[worst])} of "
                "those that their factor gives. Try another groups.closing_age or groups.age_slope."
            )
    found.phrase("trend_tests", formats.listing(verdicts))
    found.flag("trends_differ", differing)
    if differing:
        found.phrase("differing", formats.listing(differing))
        found.warn(
            f"The classes of {formats.listing(differing)} have improved at different paces, but "
            "their projection holds the differences constant."
        )
    lead = [("Sex", TEXT), ("Class", TEXT)]
    columns = [*lead, *((name, number(3)) for name in ("Mean μ", "Lower 95%", "Upper 95%"))]
    columns += [("Volatility", number(3)), ("Correlation with index", number(2))]
    columns.append(("Actual / fitted", percent(1)))
    found.show("process", Table("The process of each class's factor.", columns, process, grouped=1))
    slope, error = number(4, signed=True), ("Standard error", number(4))
    columns = [*lead, ("Against the population", slope), error, ("p", P_VALUE)]
    columns += [("Against all classes", slope), error, ("p", P_VALUE)]
    note = "A positive slope means slower improvement. The p-values are those of single tests."
    caption = "The yearly change in each class's factor."
    found.show("trends", Table(caption, columns, trends, note, grouped=1))
    found.show("factors", _over_time(groups))
    return found


def _bootstrapped(values: Floats) -> list[Value]:
    """The estimate, which comes first among `values`, and the 95% interval of the replicates."""
    return [float(values[0]), quantile(values[1:], 0.025), quantile(values[1:], 0.975)]


def _regressions(groups: Groups) -> list[list[object]]:
    rows: list[list[object]] = []
    for sex, fit in groups.sexes.items():
        logits, years = fit.logits, fit.counts.years.tolist()
        terms = np.dstack(
            [logits.level - logits.pivot * logits.slope, logits.slope, fit.yearly[:-1]]
        )
        for name, by_year in zip(fit.counts.names, terms.tolist(), strict=True):
            rows += ([sex, name, year, *row] for year, row in zip(years, by_year, strict=True))
    return rows


def _by_age(groups: Groups) -> Chart:
    chart = Chart(
        "Death rates by class as a share of the population's: observed in bands of five ages "
        "(points), and under the mean factor (lines).",
        "Relative mortality against age, with points and a line for each class.",
        AGE,
        Axis("Share of the population's rate", percent(0)),
        height=2.6,
    )
    for sex, fit in groups.sexes.items():
        panel, ages = chart.panel_for(sex), fit.counts.ages
        panel.rule(y=1.0)
        band = (ages - ages[0]) // 5
        for style, n in enumerate(drawn(fit)):
            deaths, expected = (
                np.bincount(band, cells[n].sum(axis=1))
                for cells in (fit.counts.deaths, fit.expected)
            )
            middle, seen = np.bincount(band, ages) / np.bincount(band), expected > 0
            panel.points(middle[seen], deaths[seen] / expected[seen], labels(fit)[n], style)
            panel.line(ages, fit.ratios[n], labels(fit)[n], style)
    return chart


def _over_time(groups: Groups) -> Chart:
    chart = Chart(
        "Each class's factor: by year (points), and over the moving window with its 95% "
        "bootstrap interval (lines and bands).",
        "The factor of each class against the year, with a band around each line.",
        YEAR,
        Axis("Factor f", number(1)),
        height=2.6,
    )
    for sex, fit in groups.sexes.items():
        panel, years = chart.panel_for(sex), fit.counts.years
        middle: Floats = years @ averaging(len(years), fit.window)
        for style, n in enumerate(drawn(fit)):
            name = labels(fit)[n]
            lower, upper = np.quantile(fit.factors[1:, n], [0.025, 0.975], axis=0)
            panel.band(middle, lower, upper, name, style)
            panel.line(middle, fit.factors[0, n], name, style)
            panel.points(years, fit.yearly[n], name, style)
    return chart
