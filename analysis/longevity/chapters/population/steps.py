"""Between the population's notebook and its exhibits."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from longevity.chapters.chapter import AtWork
from longevity.chapters.population import fit, pandemic, verdicts
from longevity.chapters.population import outlook as exhibits
from longevity.chapters.population.sources import sources_of_risk
from longevity.core.arrays import LAST_AGE
from longevity.core.counts import MortalityCounts
from longevity.core.table import LifeTable
from longevity.projection import outlook
from longevity.projection.risk_sources import risk_sources
from longevity.study.settings.population import PopulationSettings


def settings(chapter: AtWork) -> dict[str, Any]:
    """The study's settings as arguments of `project`, for a valuation at the study's date."""
    own = chapter.setting("population")
    counts, start_years = own.window(chapter.input("population"), chapter.year)
    last = int(counts.years[-1])
    own.target_year(last, chapter.year)
    sizes = {"paths": own.paths * len(start_years), "horizon": chapter.year + LAST_AGE - last}
    given = dict(own) | {"ag_parameters": chapter.input("ag_parameters")}
    return given | sizes | {"last_year": last, "seed": chapter.setting("seed")}


def report_fits(chapter: AtWork, projection: Any) -> None:
    """The data, the method, each start year's fit, and the test of the middle one."""
    own, windows = chapter.setting("population"), projection.windows
    refits, method = own.refits(), own.bootstrap
    chapter.report(fit.data(_fitted(chapter), chapter.year))
    chapter.report(fit.method(projection.recipe, windows, refits, method, projection.closure))
    chapter.report(fit.fits(windows, normal_errors=refits > 0 and method == "parametric"))
    shown = windows.fits[windows.middle]
    counted = np.isfinite(windows.descriptions[windows.middle].residuals)
    counted &= projection.recipe.weights(shown.counts) == 1
    chapter.report(verdicts.fit_test(shown.counts, shown.fitted_log_rates, counted))


def report_pandemic(chapter: AtWork, projection: Any) -> None:
    """How the pandemic's years, and any others with a weight of their own, are treated."""
    counts, recipe = _fitted(chapter), projection.recipe
    age = outlook.reported_ages(counts.ages)[-1]
    chapter.report(pandemic.treatment(recipe, counts, projection.simulator, age, chapter.year))


def report_outlook(chapter: AtWork, projection: Any) -> outlook.Outlook:
    """Life expectancies with their intervals, and the best estimate."""
    counts, year, target = _fitted(chapter), chapter.year, _target(chapter, projection)
    years = outlook.reported_years(int(counts.years[-1]), year, target)
    ages = outlook.reported_ages(counts.ages)
    pooled = outlook.outlook(projection, ages=ages, years=years, cohort_years=[year])
    report_pandemic(chapter, projection)
    chapter.report(exhibits.life_expectancies(pooled, _observed(chapter, projection), year, target))
    chapter.report(verdicts.sexes_test(pooled.best_estimate, ages[-1], year))
    chapter.report(exhibits.life_table(pooled.best_estimate))
    return pooled


def report_sources_of_risk(chapter: AtWork, projection: Any, pooled: outlook.Outlook) -> None:
    """Process, parameter and start-year risk, each with the paths of one start year."""
    own = chapter.setting("population")
    one = replace(projection, paths=own.paths)
    sources = risk_sources(one.windows, one, pooled, parameter_risk=own.refits() > 0)
    observed = _observed(chapter, one)
    chapter.report(sources_of_risk(sources, pooled, observed, _target(chapter, one)))


def hand_on(chapter: AtWork, projection: Any, pooled: outlook.Outlook) -> None:
    """Keep what later chapters read. The windows go apart, as they are large and seldom needed."""
    chapter.keep("projection", replace(projection, mean=pooled.best_estimate, windows=None))
    chapter.keep("windows", projection.windows)
    chapter.keep("counts", _fitted(chapter))
    chapter.keep("recipe", projection.recipe)
    chapter.keep("outlook", pooled)
    chapter.keep("target_year", _target(chapter, projection))


def _fitted(chapter: AtWork) -> MortalityCounts:
    own: PopulationSettings = chapter.setting("population")
    return own.window(chapter.input("population"), chapter.year)[0]


def _target(chapter: AtWork, projection: Any) -> int:
    last = projection.simulator.last_year
    return int(chapter.setting("population").target_year(last, chapter.year))


def _observed(chapter: AtWork, projection: Any) -> LifeTable:
    fitted = projection.windows.fits[0].fitted_log_rates
    return outlook.observed_table(_fitted(chapter), projection.closure, fitted)
