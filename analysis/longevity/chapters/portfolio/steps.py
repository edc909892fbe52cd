"""Between the portfolio's notebook and its exhibits."""

from __future__ import annotations

from typing import Any

from longevity.chapters.chapter import AtWork
from longevity.chapters.population.outlook import life_table
from longevity.chapters.portfolio import bands, factors, stochastic
from longevity.chapters.portfolio import outlook as exhibits
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.experience.comparison import compare_all, halves
from longevity.experience.uncertainty import relation_risks
from longevity.projection.outlook import outlook


def report_factors(chapter: AtWork, projection: Any) -> None:
    """The experience against the population, and the relations fitted to it."""
    settings, experience = chapter.setting("experience"), chapter.input("experience")
    fitted, ages = projection.factors, projection.simulator.ages
    national = projection.counts.select(ages=(ages[0], ages[-1]))
    observed = next(iter(fitted.sexes.values())).observed
    parts = halves(observed.period) if settings.sub_periods is None else settings.sub_periods
    compared = compare_all(experience, national, [observed.period, *parts])
    threshold = settings.threshold(observed.basis)
    chapter.report(factors.experience(compared, fitted, threshold, chapter.setting("currency")))
    chapter.report(factors.relations(fitted, national.sexes))
    chapter.report(bands.age_bands(fitted))
    chapter.report(stochastic.stochastic_factors(fitted))


def report_outlook(chapter: AtWork, projection: Any) -> LifeTable:
    """Life expectancies beside the population's, and the best estimate, which it returns."""
    like, target = chapter.load("population", "outlook"), chapter.load("population", "target_year")
    year, years = chapter.year, like.period.years
    own = cached(outlook, projection, ages=like.ages, years=years, cohort_years=[year])
    chapter.report(exhibits.life_expectancies(own, like, year, target))
    chapter.report(life_table(own.best_estimate))
    return own.best_estimate


def report_uncertainty(chapter: AtWork, population: Any, fitted: Any) -> None:
    """The risk in the `fitted` factors, with the population's and without."""
    age = chapter.load("population", "outlook").ages[-1]
    year, carried = chapter.load("population", "target_year"), chapter.setting("experience")
    risks = cached(relation_risks, population, fitted.relations, fitted.process, age=age, year=year)
    sexes = list(fitted.relations)
    chapter.report(exhibits.uncertainty(*risks, sexes, year, carried=carried.uncertainty))
