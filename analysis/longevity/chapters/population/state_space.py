"""The population chapter's passage on the state-space model."""

from __future__ import annotations

import numpy as np

from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import CHANGE, PEOPLE, PLAIN, TEXT, percent
from longevity.exhibits.tables import Table, Value
from longevity.models.state_space import readings
from longevity.models.state_space.fit import StateSpaceFit
from longevity.models.state_space.structure import (
    CONSTANTS,
    INDEX_AGES,
    PACE_DOUBT,
    SIZE,
    SLOPE_KEPT,
    TREND_KEPT,
    VOLATILITIES,
)
from longevity.models.year_weights import PANDEMIC_OUTLIERS, RECOVERY_YEARS, weighted_length
from longevity.projection.start_years import StartYears

_YEARS_AHEAD, _AT_THE_EDGE = 50, 0.9
_SHOCKS = {
    "passing": "Passing effect ε",
    "level": "Change of level η",
    "trend": "Change of trend ζ",
}
_FALL = Axis("Yearly fall in the death rate", percent(1))


def exhibits(windows: StartYears[StateSpaceFit]) -> Findings:
    """The model's constants, and what the middle start year's fit has learnt."""
    found, fit = Findings(), windows.fits[windows.middle]
    ages = formats.span(fit.counts.ages[readings.index_rows(fit.counts.ages)])
    found.phrase("filter.shown_ages", ages)
    found.phrase("filter.window", formats.span(fit.counts.years))
    found.phrase("filter.references", formats.listing(fit.references) if fit.references else "")
    found.flag("filter.references", fit.references)
    for name, text in {
        "index_ages": formats.span(np.array(INDEX_AGES)),
        "splines": str(SIZE),
        "settings": str(len(VOLATILITIES)),
        "trend_return": percent(0)(1 - TREND_KEPT),
        "slope_return": percent(0)(1 - SLOPE_KEPT),
        "gap_return": percent(1)(CONSTANTS.gap_return),
        "pace_doubt": percent(1)(PACE_DOUBT),
    }.items():
        found.phrase(f"filter.{name}", text)
    found.show("filter-volatilities", _volatilities(fit, found))
    found.show("filter-paces", _paces(fit, found, ages))
    found.show("filter-level", _level(fit, ages))
    found.show("filter-pace", _pace(fit, ages))
    found.show("filter-ages", _by_age(fit))
    _light_years(fit, found, ages)
    return found


def _volatilities(fit: StateSpaceFit, found: Findings) -> Table:
    rows: list[list[Value]] = []
    weights = fit.belief.weights
    for (name, title), tried, own in zip(
        _SHOCKS.items(), VOLATILITIES.T[:3], fit.volatilities.T[:3], strict=True
    ):
        found.result(f"filter.volatility.{name}", weights @ own, percent(2))
        rows.append([title, tried.min(), tried.max(), weights @ own])
        if weights[own == tried.max()].sum() > _AT_THE_EDGE:
            found.warn(
                f"The data asks for the highest {name} volatility that the model allows, so the "
                "intervals may be too narrow. Check the fitted years for a war, an epidemic or a "
                "break in the data, and give such years less weight."
            )
    headers = ("Lowest allowed", "Highest allowed", "Posterior mean")
    columns = [("Shock", TEXT), *((header, percent(2)) for header in headers)]
    return Table("The standard deviations of the index's yearly shocks.", columns, rows)


def _paces(fit: StateSpaceFit, found: Findings, ages: str) -> Table:
    rows: list[list[Value]] = []
    now, long_run = readings.paces(fit)
    for s, sex in enumerate(fit.counts.sexes):
        found.result(f"filter.pace.{sex}", now.mean[s], percent(1))
        rows.append(
            [f"{PEOPLE[sex].capitalize()}, in {fit.counts.years[-1]}", now.mean[s], now.sd[s]]
        )
    paces = zip(fit.counts.sexes, now.mean, strict=True)
    found.phrase(
        "filter.paces", formats.listing(f"{percent(1)(p)} for {PEOPLE[s]}" for s, p in paces)
    )
    found.result("filter.long_run_pace", long_run.mean[0], percent(1))
    rows.append(["In the long run", long_run.mean[0], long_run.sd[0]])
    columns = [("Pace", TEXT), ("Estimate", percent(2)), ("Standard deviation", percent(2))]
    return Table(f"The yearly fall in the death rates at ages {ages}.", columns, rows)


def _level(fit: StateSpaceFit, ages: str) -> Chart:
    chart = Chart(
        f"The death rate at ages {ages}, as a geometric mean: each year's own, and the underlying.",
        "Observed and underlying death rates against calendar year, a panel for each sex.",
        YEAR,
        Axis("Death rate (log scale)", percent(1), log=True),
    )
    years, underlying = fit.counts.years, np.exp(readings.underlying_index(fit))
    for sex, level, ratio in zip(fit.counts.sexes, underlying, readings.excess(fit), strict=True):
        panel, known, full = chart.panel_for(sex), np.isfinite(ratio), fit.weights == 1
        panel.line(years, level, "Underlying", 0)
        panel.points(years[known & full], (level * ratio)[known & full], "The year's own", 3)
        if (light := known & ~full).any():
            panel.points(years[light], (level * ratio)[light], "With less or no weight", 1)
    return chart


def _pace(fit: StateSpaceFit, ages: str) -> Chart:
    chart = Chart(
        f"The pace of improvement at ages {ages}: as the data up to each year showed it, and as "
        "expected from here.",
        "The yearly fall in death rates against calendar year, a panel for each sex.",
        YEAR,
        _FALL,
    )
    rows, years = readings.index_rows(fit.counts.ages), fit.counts.years
    past = readings.falls(fit, fit.states)[:, rows].mean(axis=1)
    ahead = readings.falls(fit, readings.expected_states(fit, _YEARS_AHEAD))[:, rows].mean(axis=1)
    for s, sex in enumerate(fit.counts.sexes):
        panel = chart.panel_for(sex)
        panel.rule(y=float(readings.long_run_falls(fit)[rows].mean()), label="Long run")
        panel.line(years, past[s], "Past", 0)
        panel.line(years[-1] + np.arange(_YEARS_AHEAD + 1), ahead[s], "Expected", 1)
    return chart


def _by_age(fit: StateSpaceFit) -> Chart:
    chart = Chart(
        "The pace of improvement by age.",
        "The yearly fall in death rates against age, now and later, a panel for each sex.",
        AGE,
        _FALL,
    )
    falls, last = readings.falls(fit, readings.expected_states(fit, 10)), fit.counts.years[-1]
    for sex, own in zip(fit.counts.sexes, falls, strict=True):
        panel = chart.panel_for(sex)
        panel.line(fit.counts.ages, own[:, 0], f"In {last}")
        panel.line(fit.counts.ages, own[:, -1], f"In {last + 10}")
        panel.line(fit.counts.ages, readings.long_run_falls(fit), "Long run")
    return chart


def _light_years(fit: StateSpaceFit, found: Findings, ages: str) -> None:
    """The years with less than full weight, and what the data showed in them."""
    years, light = fit.counts.years, fit.weights < 1
    left_out = [year for year in years[fit.weights == 0].tolist() if year in PANDEMIC_OUTLIERS]
    found.flag("filter.light", light.any())
    found.flag("filter.ends_unseen", fit.weights[-1] == 0)
    found.flag("filter.recovering", left_out and fit.weights[-1] and years[-1] in RECOVERY_YEARS)
    found.phrase("filter.last_seen", PLAIN(years[weighted_length(fit.weights) - 1]))
    if light.any():
        ratios = readings.excess(fit)[:, light].T
        rows: list[list[Value]] = [
            [year, weight, *(None if np.isnan(each) else each - 1 for each in own)]
            for year, weight, own in zip(years[light], fit.weights[light], ratios, strict=True)
        ]
        columns = [("Year", PLAIN), ("Weight", percent(0))]
        columns += [(f"Excess, {PEOPLE[sex]}", CHANGE) for sex in fit.counts.sexes]
        caption = f"Years with less weight: deaths at ages {ages} against the underlying rates."
        found.show("filter-light", Table(caption, columns, rows))
