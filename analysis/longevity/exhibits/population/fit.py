"""The data of the population chapter, and its Lee-Carter fits."""

from __future__ import annotations

import numpy as np

from longevity.core.arrays import runs
from longevity.core.counts import MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, PLAIN, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.models.lee_carter import LeeCarterFit, normality
from longevity.models.lee_carter_paths import BootstrapMethod, JumpOff, random_walk
from longevity.models.start_years import StartYears

_STALE_YEARS = 3
_SHORT_WINDOW = 15


def data(counts: MortalityCounts, year: int) -> Findings:
    """The cells fitted, and those without deaths."""
    found = Findings()
    first, last = int(counts.years[0]), int(counts.years[-1])
    found.result("first_year", first, PLAIN)
    found.result("last_year", last, PLAIN)
    found.result("first_age", counts.ages[0], PLAIN)
    found.result("last_age", counts.ages[-1], PLAIN)
    found.result("deaths", np.nansum(counts.deaths), COUNT)
    found.phrase("people", formats.listing(PEOPLE[sex] for sex in counts.sexes))
    found.flag("both_sexes", len(counts.sexes) == 2)
    found.flag("gap", year > last + 1)
    if year - last - 1 > _STALE_YEARS:
        found.warn(
            f"The population data ends in {last}, {year - last - 1} years before the valuation "
            "date. The best estimate bridges the gap, and the capital ignores the risk within it."
        )
    empty = counts.cells(counts.deaths == 0)
    found.result("empty_cells", len(empty), COUNT)
    found.flag("empty_cells", empty)
    rows: list[list[Value]] = [
        [PEOPLE[sex].capitalize(), age, runs(t for s, x, t in empty if (s, x) == (sex, age))]
        for sex, age in dict.fromkeys(cell[:2] for cell in empty)
    ]
    if rows:
        columns = [("Sex", TEXT), ("Age", PLAIN), ("Years", TEXT)]
        found.show("empty-cells", Table("Cells without deaths.", columns, rows, grouped=1))
    return found


def method(
    windows: StartYears, bootstraps: int, bootstrap: BootstrapMethod, jump_off: JumpOff
) -> Findings:
    """The choices made, and each start year's fit."""
    found = Findings()
    fit = windows.fits[windows.middle]
    found.phrase("start_years", formats.listing(windows.years))
    found.flag("pooled", len(windows.years) > 1)
    found.result("shown_start_year", windows.years[windows.middle], PLAIN)
    found.result("bootstraps", bootstraps, COUNT)
    found.flag("bootstrapped", bootstraps)
    found.flag(f"bootstrap.{bootstrap}", True)
    found.flag(f"jump_off.{jump_off}", True)
    found.flag(f"smoothing.{fit.smoothing.method}", True)
    found.flag("cross_validated", fit.smoothing.penalty is None)
    found.phrase("degree", str(fit.smoothing.degree))
    penalties = zip(fit.counts.sexes, fit.penalty, strict=True)
    found.phrase("penalties", formats.listing(f"{p:,.0f} for {PEOPLE[s]}" for s, p in penalties))
    if (shortest := len(windows.fits[-1].counts.years)) < _SHORT_WINDOW:
        found.warn(f"The shortest fitting window has {shortest} years: too few for a firm trend.")

    rows: list[list[Value]] = []
    rejected = 0
    for s, sex in enumerate(fit.counts.sexes):
        for start, each in zip(windows.years, windows.fits, strict=True):
            drift, covariance = random_walk(each.kappa)
            sd, test = np.sqrt(np.diag(covariance)), normality(each.residuals[s])
            correlation = formats.share(covariance[0, -1], sd[0] * sd[-1]) if len(sd) > 1 else None
            rejected += test.p_value < 0.05
            found.result(f"explained.{sex}.{start}", each.explained[s], percent(1))
            found.result(f"drift.{sex}.{start}", drift[s], number(2))
            figures = [each.explained[s], drift[s], sd[s], correlation]
            shape = [test.skewness, test.kurtosis, test.p_value]
            rows.append([PEOPLE[sex].capitalize(), start, *figures, *shape])
    found.result("fits", len(rows), COUNT)
    found.result("normality_rejected", rejected, COUNT)
    if rejected and bootstraps and bootstrap == "parametric":
        found.warn(
            f"The parametric bootstrap draws normal errors, but normality is rejected in "
            f"{rejected} of the {len(rows)} fits."
        )
    columns = [
        ("Sex", TEXT),
        ("Start year", PLAIN),
        ("Variance explained", percent(1)),
        ("Drift", number(2)),
        ("Volatility", number(2)),
        ("Correlation of the sexes", number(2)),
        ("Residual skewness", number(2)),
        ("Residual kurtosis", number(2)),
        ("Jarque–Bera p", P_VALUE),
    ]
    note = "Drift, volatility and correlation are those of the index's yearly steps."
    found.show("fits", Table("The fit from each start year.", columns, rows, note, grouped=1))
    return found


def parameters(windows: StartYears) -> Findings:
    """The age terms and residuals of the middle start year."""
    found, fit = Findings(), windows.fits[windows.middle]
    counts = fit.counts
    window = formats.span((int(counts.years[0]), int(counts.years[-1])))
    levels = Chart(
        f"The mean log death rate a, fitted to {window}.",
        "Mean log death rate against age, a line for each sex.",
        AGE,
        Axis("Mean log death rate a"),
    )
    panel = levels.panel()
    for sex, a in zip(counts.sexes, fit.a, strict=True):
        panel.line(counts.ages, a, PEOPLE[sex].capitalize())
    found.show("a", levels)
    found.show("b", _response(fit, window))

    residuals = Chart(
        f"Residuals of the fit to {window}, each divided by its Poisson standard deviation.",
        "Heat map of standardised residuals by year and age, a panel for each sex.",
        YEAR,
        AGE,
        height=2.7,
    )
    standardised = fit.residuals * np.sqrt(counts.exposure * np.exp(fit.fitted_log_rates))
    for sex, surface in zip(counts.sexes, standardised, strict=True):
        residuals.panel_for(sex).heat(counts.years, counts.ages, surface, "Standardised residual")
    found.show("residuals", residuals)
    return found


def _response(fit: LeeCarterFit, window: str) -> Chart:
    chart = Chart(
        f"The response b of each age to the period index, fitted to {window}.",
        "Estimated age response against age with the curve used, a panel for each sex.",
        AGE,
        Axis("Age response b"),
    )
    for sex, raw, used in zip(fit.counts.sexes, fit.raw_b, fit.b, strict=True):
        panel = chart.panel_for(sex)
        panel.rule(y=0.0)
        panel.points(fit.counts.ages, raw, "Least squares", 3)
        panel.line(fit.counts.ages, used, "Used in the projection", 0)
    return chart
