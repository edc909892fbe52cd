"""Between the portfolio's notebook and its exhibits.

`basis` is what `portfolio_table` gave, or None if the best estimate is the study's own projection.
`projection` is the portfolio's, or None if the study has no population data.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from longevity.chapters.chapter import AtWork
from longevity.chapters.population.outlook import life_table
from longevity.chapters.portfolio import bands, credibility, factors, stability, stochastic, table
from longevity.chapters.portfolio import outlook as exhibits
from longevity.core.errors import InputError
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.experience.basis import as_counts
from longevity.experience.comparison import compare_all
from longevity.experience.uncertainty import relation_risks
from longevity.projection.outlook import outlook

_OWN_PROJECTION = ("population", "experience")
_TABLE = ("table", "improvements", "factors")


def given_table(chapter: AtWork) -> LifeTable | None:
    """The study's table, if it is the basis of the whole report."""
    given: LifeTable | None = chapter.input("table")
    if given and chapter.setting("experience").table_use == "basis":
        given.column(chapter.year)
        return given
    if chapter.input("factors"):
        raise InputError(
            "inputs.factors apply to a life table that is the basis: give inputs.table, and set "
            "experience.table_use to basis. A run's tables/population-life-table.csv can serve."
        )
    return None


def report_table(chapter: AtWork, basis: Any, population: Any) -> None:
    """The given table, what the factors make of it, and how far it lies from the model."""
    improved, year = chapter.input("improvements") is not None, chapter.year
    found = table.given(basis, chapter.input("table"), year, improved=improved)
    chapter.report(found, rests_on=_TABLE)
    modelled = population.best_estimate if population else None
    chapter.report(table.expectancies(basis, modelled, _age(chapter, basis), year))
    if modelled:
        chapter.report(
            table.beside_model(basis.given, modelled, year), rests_on=[*_TABLE, "population"]
        )


def report_factors(chapter: AtWork, basis: Any, projection: Any) -> None:
    """The experience, and the relations fitted to it; else its test of a table as it stands."""
    settings, experience = chapter.setting("experience"), chapter.input("experience")
    fitted, rests_on = _fitted(basis, projection), None if basis else _OWN_PROJECTION
    if not fitted:
        if experience:
            past = as_counts(basis.best_estimate, experience.lives.years)
            found = bands.as_it_stands(experience, past, settings, chapter.year)
            chapter.report(found, rests_on=[*_TABLE, "experience"])
        return
    periods = list(dict.fromkeys([fitted.period, *settings.parts(fitted.period)]))
    compared = compare_all(experience, fitted.reference, periods)
    threshold = settings.threshold(fitted.basis)
    if basis:
        chapter.report(factors.years_left_out(fitted, experience.lives.years, chapter.year))
    for found in (
        factors.experience(compared, fitted, threshold, chapter.setting("currency")),
        factors.relations(fitted, basis.given.sexes if basis else None),
        bands.age_bands(fitted),
        stability.over_time(experience, fitted),
        credibility.weights(fitted),
        stochastic.stochastic_factors(fitted),
    ):
        chapter.report(found, rests_on=rests_on)


def report_outlook(chapter: AtWork, basis: Any, projection: Any) -> Any:
    """Life expectancies with their intervals. Gives the projection, with its best estimate."""
    year = chapter.year
    if basis:
        best = basis.best_estimate
        chapter.report(life_table(replace(best, years=np.array([year])) if best.period else best))
    if not projection:
        return None
    like, target = chapter.load("population", "outlook"), chapter.load("population", "target_year")
    ages, years = like.ages, like.period.years
    if basis:
        ages = sorted({max(age, int(projection.ages[0])) for age in ages})
        years = years[years >= projection.anchor.first_year]
    own = cached(outlook, projection, ages=ages, years=years, cohort_years=[year])
    chapter.keep("outlook", own)
    if basis:
        chapter.report(exhibits.life_expectancies(own, basis.given, "table", year, target))
        return projection
    found = exhibits.life_expectancies(own, like.mean_q, "population", year, target)
    chapter.report(found, rests_on=_OWN_PROJECTION)
    chapter.report(life_table(own.best_estimate))
    return projection.with_mean(own.best_estimate)


def report_uncertainty(chapter: AtWork, basis: Any, projection: Any) -> None:
    """The risk in the fitted factors, with the population's and without."""
    if not (projection and (fitted := projection.factors)):
        return
    population, year = (chapter.load("population", name) for name in ("projection", "target_year"))
    where = {"age": _age(chapter, basis), "year": year, "centre": basis and basis.best_estimate}
    risks = cached(relation_risks, population, fitted.relations, fitted.process, **where)
    sexes = [sex for sex in fitted.relations if sex in projection.sexes]
    carried = chapter.setting("experience").uncertainty
    found = exhibits.uncertainty(*risks, sexes, year, carried=carried)
    chapter.report(found, rests_on=None if basis else _OWN_PROJECTION)


def hand_on(chapter: AtWork, basis: Any, projection: Any) -> None:
    """Keep what later chapters read. With a `basis`, the factors belong to its table."""
    kept = {"basis": basis, "projection": projection, "factors": _fitted(basis, projection)}
    for name, value in kept.items():
        if value:
            chapter.keep(name, value)


def _fitted(basis: Any, projection: Any) -> Any:
    return basis.fitted if basis else projection.factors


def _age(chapter: AtWork, basis: Any) -> int:
    """The age of the life expectancies in the prose."""
    like = chapter.load("population", "outlook")
    age = like.ages[-1] if like else 65
    return int(np.clip(age, *basis.given.ages[[0, -1]])) if basis else int(age)
