"""Other fits of the study's model: for the sensitivities, and for future dates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from longevity.capital import sensitivity_cases
from longevity.capital.sensitivities import left_out
from longevity.capital.sensitivity_cases import AGES, PANDEMIC, Case, Mortality
from longevity.chapters.capital.best_estimate import BestEstimate
from longevity.chapters.chapter import AtWork
from longevity.chapters.population import steps as population_steps
from longevity.core.errors import LongevityError
from longevity.projection.next_year import with_expected_year
from longevity.projection.scenarios import Projection


def on_mortality(
    chapter: AtWork, best: BestEstimate, youngest: int, project: Callable[..., Any]
) -> tuple[Projection | None, list[Case], list[str]]:
    """The study's own scenarios, the cases to compare with them, and why any is missing.

    `youngest` is the lowest age to be valued, and `project` the public call of that name.
    """
    own, paths = best.projection, chapter.setting("capital").sensitivity_paths
    if own is None:
        return None, sensitivity_cases.table_cases(best.basis) if best.basis else [], []
    parts = _parts(chapter, best, paths)
    cases, missing = parts.cases(), []
    settings = _settings(chapter, paths)
    for assumption, name, changes in _other_settings(chapter, own, youngest):
        try:
            other = project(own.counts, references=own.recipe.references, **settings | changes)
            cases.append(parts.refitted(assumption, name, other, other.windows))
        except LongevityError as error:
            missing.append(left_out(name, error))
    return parts.own, cases, missing


def after_an_ordinary_year(
    chapter: AtWork, best: BestEstimate, project: Callable[..., Any]
) -> Case | None:
    """The model once it has seen a year that went as expected; None if it has just seen one.

    What the last years without full weight hide is revealed once, so future dates must not
    repeat it.
    """
    own, sizes = best.projection, chapter.setting("capital")
    counts = own.windows.fits[0].counts
    if own.recipe.weights(counts)[-1] == 1:
        return None
    year, paths = int(counts.years[-1]) + 1, sizes.paths
    weights = own.recipe.year_weights | {year: 1.0}
    settings = _settings(chapter, paths)
    settings |= {"last_year": year, "year_weights": weights, "excess_fade": None}
    longer = with_expected_year(counts, own.windows.pooled)
    other = project(longer, references=own.recipe.references, **settings)
    return _parts(chapter, best, sizes.paths).refitted("", "", other, other.windows)


def _parts(chapter: AtWork, best: BestEstimate, paths: int) -> Mortality:
    own, population = best.projection, chapter.load("population", "projection")
    return Mortality(own, population, own.windows, paths, own.factors, best.basis)


def _settings(chapter: AtWork, paths: int) -> dict[str, Any]:
    """The study's settings for `paths` scenarios. More refits than that would not be drawn."""
    fewer = {"bootstraps": paths} if chapter.setting("population").refits() > paths else {}
    return population_steps.settings(chapter) | {"paths": paths} | fewer


def _other_settings(
    chapter: AtWork, projection: Any, youngest: int
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    settings, fitted = chapter.setting("population"), projection.windows.fits[0].counts
    if "ages" not in projection.recipe.verbs.unused_settings:
        for ages in sensitivity_cases.other_ages(fitted.ages, projection.counts.ages, youngest):
            closure = {"closure_ages": None} if ages[1] < fitted.ages[-1] else {}
            yield AGES, f"Ages {ages[0]}–{ages[1]}", {"ages": ages, **closure}
    for name, changes in settings.pandemic_alternatives(fitted.years).items():
        yield PANDEMIC, name, changes
