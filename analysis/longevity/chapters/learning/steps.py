"""Between the notebook on experience-based capital and its exhibits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from longevity.chapters.chapter import AtWork
from longevity.chapters.learning import required, updating
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.learning.cohort import cohort_capital
from longevity.learning.history import against_population, against_table
from longevity.learning.lives import Lives
from longevity.learning.poisson_gamma import GammaLaw, learn
from longevity.learning.solvency_rule import required_margin
from longevity.valuation.standard import StandardFormula


def best_estimate(chapter: AtWork) -> LifeTable:
    """The given table with the portfolio's factors, or as it is; else the projection's."""
    basis = chapter.load("portfolio", "basis")
    given = basis.best_estimate if basis else chapter.input("table")
    table: LifeTable = given or chapter.projection().best_estimate
    return table


def first_belief(chapter: AtWork, table: LifeTable) -> GammaLaw:
    """The law of the factor on `table` before any experience."""
    settings, own = chapter.setting("learning"), chapter.input("table") is not None
    prior: GammaLaw = settings.prior(chapter.setting("valuation").shock)
    cohort = settings.cohort(table, chapter.year)
    found = updating.first_belief(prior, cohort, settings.sizes, own_table=own)
    if basis := chapter.load("portfolio", "basis"):
        found.phrase("table", basis.name)
    chapter.report(found, rests_on=_source(chapter))
    return prior


def update(chapter: AtWork, prior: GammaLaw) -> list[GammaLaw]:
    """The first belief, and the one after the portfolio's deaths if it has any."""
    experience, table, past = chapter.input("experience"), chapter.input("table"), None
    given, factors = chapter.load("portfolio", "basis"), chapter.load("portfolio", "factors")
    fitted = given.fitted if given else None
    if experience and table and not (fitted and fitted.against == "population"):
        basis = fitted.basis if fitted else chapter.setting("learning").basis
        past = against_table(experience, best_estimate(chapter), before=chapter.year, basis=basis)
        past = past and replace(past, in_sample=bool(fitted))
    elif experience:
        past = against_population(experience, chapter.input("population"), factors)
    laws = learn(prior, past.deaths, past.expected) if past else [prior]
    found = updating.history(past, laws, has_experience=experience is not None)
    chapter.report(found, rests_on=[*_source(chapter), "experience"])
    return [prior, laws[-1]] if past else [prior]


def report_portfolio(
    chapter: AtWork,
    table: LifeTable,
    beliefs: Sequence[GammaLaw],
    formulas: Sequence[StandardFormula],
) -> None:
    """Rule R1 on each of the `beliefs`, beside the standard formula with that belief's shock."""
    settings, valuation = chapter.setting("learning"), chapter.setting("valuation")
    portfolio, level = chapter.input("portfolio"), valuation.confidence
    lives = Lives.of(portfolio, table, chapter.input("curve"), chapter.year, valuation.terms())
    rule, seed = {"confidence": level, "deaths": settings.deaths}, chapter.seed("portfolio")
    margins = [required_margin(lives, b, paths=settings.paths, seed=seed, **rule) for b in beliefs]
    chapter.report(required.rules(portfolio, lives, settings.horizon, **rule))
    currency = chapter.setting("currency")
    chapter.report(required.portfolio(formulas, margins, settings.horizon, level, currency))


def report_cohort(chapter: AtWork, table: LifeTable, prior: GammaLaw) -> None:
    """The capital of one cohort, by its size and the time that has passed."""
    settings, valuation = chapter.setting("learning"), chapter.setting("valuation")
    by_size = cached(
        cohort_capital,
        settings.cohort(table, chapter.year),
        chapter.input("curve"),
        prior,
        sizes=settings.sizes,
        times=settings.times,
        paths=settings.cohort_paths,
        seed=chapter.seed("cohort"),
        horizon=settings.horizon,
        regime=valuation.rules_on(chapter.setting("valuation_date")),
        confidence=valuation.confidence,
        deaths=settings.deaths,
    )
    found = required.cohort(by_size, valuation.confidence)
    chapter.report(found, rests_on=[*_source(chapter), "curve"])


def _source(chapter: AtWork) -> list[str]:
    if (basis := chapter.load("portfolio", "basis")) and basis.fitted:
        return ["table", "experience"]
    return ["table"] if chapter.input("table") else ["population", "experience"]
