"""From a study's settings to the cases of its sensitivities."""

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
    population = chapter.load("population", "projection")
    parts = Mortality(own, population, own.windows, paths, own.factors, best.basis)
    cases, missing = parts.cases(), []
    settings = population_steps.settings(chapter) | {"paths": paths}
    # More refits than paths would not be drawn.
    if chapter.setting("population").refits() > paths:
        settings["bootstraps"] = paths
    for assumption, name, changes in _other_settings(chapter, own, youngest):
        try:
            other = project(own.counts, references=own.recipe.references, **settings | changes)
            cases.append(parts.refitted(assumption, name, other, other.windows))
        except LongevityError as error:
            missing.append(left_out(name, error))
    return parts.own, cases, missing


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
