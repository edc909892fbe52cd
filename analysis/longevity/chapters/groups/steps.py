"""Between the notebook on socio-economic groups and its exhibits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from longevity.chapters.chapter import AtWork
from longevity.chapters.groups import fit, outlook
from longevity.core.arrays import Sex
from longevity.core.counts import MortalityCounts
from longevity.core.reuse import cached
from longevity.experience.groups import synthetic
from longevity.experience.groups.fitting import Groups
from longevity.experience.groups.outlook import class_outlook
from longevity.experience.groups.paths import ClassProjection


def data(chapter: AtWork, population: Any) -> tuple[Any, MortalityCounts]:
    """The classes' panel or counts, and the national counts at the ages that were projected."""
    counts, ages = population.counts, population.simulator.ages
    years = (counts.years[0], min(counts.years[-1], chapter.year - 1))
    national = counts.select(ages=(ages[0], ages[-1]), years=years)
    if _made_up(chapter):
        size = chapter.setting("groups").synthetic_panel
        return synthetic.synthetic_panel(national, size, chapter.seed("panel")), national
    return chapter.input("panel") or chapter.input("groups").groups, national


def report_fit(chapter: AtWork, groups: Groups) -> None:
    """The data, the classes' levels and their factors."""
    settings, rests_on = chapter.setting("groups"), ["population", _source(chapter)]
    both = bool(chapter.input("groups") and chapter.input("panel"))
    chapter.report(fit.data(groups, settings.design(), settings.bootstraps, unused_counts=both))
    if groups.sexes:
        planted = synthetic.EFFECTS if _made_up(chapter) else None
        chapter.report(fit.levels(groups, planted), rests_on=rests_on)
        chapter.report(fit.factors(groups), rests_on=rests_on)


def report_outlook(chapter: AtWork, groups: Groups, by_sex: Mapping[Sex, ClassProjection]) -> None:
    """The classes' life expectancies. Their projections are kept for the chapter on prices."""
    settings, source = chapter.setting("groups"), _source(chapter)
    size = {"age": settings.report_age, "year": chapter.year, "paths": settings.paths}
    if outlooks := {sex: cached(class_outlook, each, **size) for sex, each in by_sex.items()}:
        chapter.report(outlook.projections(groups, outlooks), rests_on=["population", source])
    chapter.keep("projections", by_sex)
    chapter.keep("source", source)


def _made_up(chapter: AtWork) -> bool:
    return chapter.input("groups") is None and chapter.input("panel") is None


def _source(chapter: AtWork) -> str:
    return "groups" if chapter.input("groups") and not chapter.input("panel") else "panel"
