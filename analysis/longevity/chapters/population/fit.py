"""The data of the population chapter, the choices made, and the fits of any model."""

from __future__ import annotations

from typing import cast

import numpy as np

from longevity.chapters.models import dynamics, names
from longevity.chapters.population import lee_carter, likelihood
from longevity.chapters.population.kinds import OWN_EXHIBITS
from longevity.core.arrays import Bools, runs
from longevity.core.counts import MortalityCounts
from longevity.exhibits import formats
from longevity.exhibits.charts import Chart
from longevity.exhibits.fans import AGE, YEAR
from longevity.exhibits.findings import Findings
from longevity.exhibits.formats import COUNT, PEOPLE, PLAIN, TEXT
from longevity.exhibits.tables import Table, Value
from longevity.models.lee_carter import LeeCarterFit
from longevity.projection.closure import Closure, Kannisto
from longevity.projection.protocol import Fit, ParameterRisk
from longevity.projection.recipe import Recipe
from longevity.projection.start_years import StartYears
from longevity.valuation.wording import in_prose

_STALE_YEARS = 3
_SHORT_WINDOW = 15


def data(counts: MortalityCounts, year: int) -> Findings:
    """The cells fitted, and those without deaths or without a figure."""
    found = Findings()
    first, last = int(counts.years[0]), int(counts.years[-1])
    found.result("first_year", first, PLAIN)
    found.result("last_year", last, PLAIN)
    found.result("first_age", counts.ages[0], PLAIN)
    found.result("last_age", counts.ages[-1], PLAIN)
    found.result("deaths", np.nansum(counts.deaths), COUNT)
    found.phrase("people", formats.listing(PEOPLE[sex] for sex in counts.sexes))
    found.flag("both_sexes", len(counts.sexes) == 2)
    if year - last - 1 > _STALE_YEARS:
        found.warn(
            f"The population data that is fitted ends in {last}, {year - last - 1} years before "
            "the valuation date. The projection has to bridge the gap."
        )
    for name, caption, mask in (
        ("empty", "Cells without deaths.", counts.observed & (counts.deaths == 0)),
        ("missing", "Cells without a figure or without exposure.", ~counts.observed),
    ):
        found.result(f"{name}_cells", int(mask.sum()), COUNT)
        found.flag(f"{name}_cells", mask.any())
        if mask.any():
            found.show(f"{name}-cells", _cells(counts, mask, caption))
    return found


def method(
    recipe: Recipe,
    windows: StartYears[Fit],
    bootstraps: int,
    bootstrap: ParameterRisk,
    closure: Closure,
) -> Findings:
    """The choices made."""
    found, described = Findings(), windows.descriptions[windows.middle]
    least_squares = described.kind == "least-squares"
    found.result("model", recipe.name)
    found.phrase("title", names.title(recipe.name))
    found.flag(f"kind.{described.kind}", True)
    found.flag("least_squares", least_squares)
    found.flag("walk", least_squares and not described.processes)
    found.flag("arima", recipe.dynamics == "arima")
    found.phrase("start_years", formats.listing(windows.years))
    found.flag("pooled", len(windows.years) > 1)
    found.result("shown_start_year", windows.years[windows.middle], PLAIN)
    found.result("bootstraps", bootstraps, COUNT)
    found.flag("bootstrapped", bootstraps)
    if bootstrap == "parametric" and not least_squares:
        bootstrap = "semiparametric"
    drawn = bootstraps and bootstrap == "standard-errors"
    found.flag("refitted", bootstraps and not drawn and described.kind not in OWN_EXHIBITS)
    found.flag("drawn", drawn)
    found.flag(f"bootstrap.{bootstrap}", True)
    found.flag(f"jump_off.{recipe.jump_off}", True)
    found.flag("kannisto", isinstance(closure, Kannisto))
    found.flag("joined", isinstance(closure, Kannisto) and closure.joined)
    if (shortest := int(np.sum(recipe.weights(windows.fits[-1].counts) > 0))) < _SHORT_WINDOW:
        found.warn(f"The shortest fitting window has {shortest} years: too few for a firm trend.")
    return found


def fits(windows: StartYears[Fit], *, normal_errors: bool) -> Findings:
    """Each start year's fit; and the terms, processes and residuals of the middle one."""
    described, counts = windows.descriptions[windows.middle], windows.fits[windows.middle].counts
    window = formats.span(counts.years)
    caption = f"Residuals of the fit to {window}, each divided by its Poisson standard deviation."
    if described.kind in OWN_EXHIBITS:
        found = OWN_EXHIBITS[described.kind](windows)
    elif described.kind == "least-squares":
        least_squares = cast(StartYears[LeeCarterFit], windows)
        found = lee_carter.fits(least_squares, normal_errors=normal_errors)
    else:
        found = likelihood.fits(windows, window)
    if described.by_sex:
        caption = f"Deviance residuals of the fit to {window}, scaled by its dispersion."
    if processes := described.processes:
        found.show("processes", dynamics.processes(processes, f"The processes fitted to {window}."))
    alt = "Heat map of standardised residuals by year and age, a panel for each sex."
    chart = Chart(caption, alt, YEAR, AGE, height=2.7)
    for sex, surface in zip(counts.sexes, described.residuals, strict=True):
        chart.panel_for(sex).heat(counts.years, counts.ages, surface, "Standardised residual")
    found.show("residuals", chart)
    return found


def _cells(counts: MortalityCounts, mask: Bools, caption: str) -> Table:
    """Ages that lack the same years share a row."""
    rows: list[list[Value]] = []
    for sex, by_age in zip(counts.sexes, mask, strict=True):
        ages: dict[str, list[int]] = {}
        for age, years in zip(counts.ages.tolist(), by_age, strict=True):
            if years.any():
                ages.setdefault(runs(counts.years[years]), []).append(age)
        rows += [
            [PEOPLE[sex].capitalize(), *map(in_prose, (runs(own), years))]
            for years, own in ages.items()
        ]
    return Table(caption, [("Sex", TEXT), ("Age", TEXT), ("Years", TEXT)], rows, grouped=1)
