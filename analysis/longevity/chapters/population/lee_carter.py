"""The least-squares Lee-Carter fits of the population chapter."""

from __future__ import annotations

import numpy as np

from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.fans import AGE
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, P_VALUE, PEOPLE, PLAIN, TEXT, number, percent
from longevity.exhibits.tables import Table, Value
from longevity.models.lee_carter import LeeCarterFit
from longevity.projection.family.lee_carter_paths import random_walk
from longevity.projection.start_years import StartYears
from longevity.series.normality import normality


def fits(windows: StartYears[LeeCarterFit], *, normal_errors: bool) -> Findings:
    """Each start year's fit, and the age terms of the middle one."""
    found = Findings()
    fit = windows.fits[windows.middle]
    found.flag(f"smoothing.{fit.smoothing.method}", True)
    found.flag("cross_validated", fit.smoothing.penalty is None)
    found.phrase("degree", str(fit.smoothing.degree))
    penalties = zip(fit.counts.sexes, fit.penalty, strict=True)
    found.phrase("penalties", formats.listing(f"{p:,.0f} for {PEOPLE[s]}" for s, p in penalties))

    rows: list[list[Value]] = []
    rejected = 0
    for s, sex in enumerate(fit.counts.sexes):
        for start, each in zip(windows.years, windows.fits, strict=True):
            drift, covariance = random_walk(each.kappa, each.weights)
            sd, test = (
                np.sqrt(np.diag(covariance)),
                normality(each.residuals[s][:, each.weights == 1]),
            )
            correlation = formats.share(covariance[0, -1], sd[0] * sd[-1]) if len(sd) > 1 else None
            rejected += test.p_value < 0.05
            found.result(f"explained.{sex}.{start}", each.explained[s], percent(1))
            found.result(f"drift.{sex}.{start}", drift[s], number(2))
            figures = [each.explained[s], drift[s], sd[s], correlation]
            shape = [test.skewness, test.kurtosis, test.p_value]
            rows.append([PEOPLE[sex].capitalize(), start, *figures, *shape])
    found.result("fits", len(rows), COUNT)
    found.result("normality_rejected", rejected, COUNT)
    if rejected and normal_errors:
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

    counts = fit.counts
    window = formats.span(counts.years)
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
