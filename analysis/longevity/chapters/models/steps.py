"""Between the models' notebook and its exhibits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

from longevity.assessment.backtest import Backtest, backtest, rolling_origins
from longevity.assessment.candidates import Candidate, fit_candidates, named, nested_tests
from longevity.assessment.plausibility import plausibility
from longevity.assessment.robustness import robustness
from longevity.assessment.variations import Variation, variations
from longevity.capital import by_model
from longevity.chapters.chapter import AtWork
from longevity.chapters.models import choices, comparison, outcomes, practice, result, validation
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.projection.dutch_practice import practice_tables

_NATIONAL = ("population", "references")


class Field:
    """The study's field of models, fitted to the same deaths and valued on the same basis."""

    def __init__(self, chapter: AtWork) -> None:
        self.chapter, self.settings = chapter, chapter.setting("models")
        self.report = partial(chapter.report, rests_on=_NATIONAL)
        self.population = chapter.load("population", "projection")
        self.outlook = chapter.load("population", "outlook")
        self.target_year = chapter.load("population", "target_year")
        self.own = chapter.load("population", "counts")
        recipe, references = self.population.recipe, chapter.input("references")
        self.adult, self.old = self.settings.age_ranges(self.own)
        years = int(self.own.years[0]), int(self.own.years[-1])
        self.counts = self.population.counts.select(ages=self.adult, years=years)
        models = self.settings.field(references=bool(references), study=recipe.model)
        self.candidates = cached(
            fit_candidates, recipe, models, self.counts, self.adult, self.old, references
        )
        self.examined = named(self.candidates, self.settings.examined_name())
        self.judged = plausibility(self.candidates, self.counts.select(ages=self.old))
        self.book, self.basis = self._valuation()

    def report_fits(self) -> None:
        """Which models fit, how well, and what they leave."""
        fits, ages = self.candidates, (self.adult, self.old)
        self.report(comparison.field(fits, self.judged, self.counts, *ages))
        self.report(comparison.goodness(fits, *ages))
        self.report(comparison.nested(cached(nested_tests, fits)))
        self.report(comparison.residuals(fits, self.examined.name))
        self.report(choices.examined_model(self.examined))

    def backtest(self) -> list[Backtest]:
        """Every model's forecasts from earlier origins."""
        settings, recipe = self.settings, self.population.recipe
        origins = rolling_origins(recipe, self.counts, settings.backtests)
        horizon, paths = settings.backtest_horizon, settings.backtest_paths
        size = {"horizon": horizon, "paths": paths, "seed": self.chapter.seed("tests")}
        tests = [
            cached(backtest, each.recipe, each.fit, origins, ages=self.old, **size)
            for each in self.candidates
            if each.fit and each.paths
        ]
        self.report(validation.rolling(tests, origins, horizon, paths))
        self.chapter.report(validation.own_model(tests, recipe.name))
        return tests

    def report_robustness(self) -> None:
        """Plat's tests of the model examined."""
        if (model := self.examined).fit and model.paths:
            size = {"paths": self.settings.backtest_paths, "seed": self.chapter.seed("tests")}
            trials = cached(robustness, model.recipe, model.fit, until=self.target_year, **size)
            self.report(validation.robustness(trials, self.counts.sexes, model.name))

    def tables_from_practice(self) -> dict[str, LifeTable | str]:
        """The two Dutch methods and the study's other tables, or the reason why one is missing."""
        own, population = self.own, self.population
        history = population.counts.select(
            ages=(int(own.ages[0]), int(own.ages[-1])),
            years=(int(population.counts.years[0]), int(own.years[-1])),
        )
        tables = practice_tables(history, population.closure, population.recipe.year_weights)
        tables |= self.chapter.input("comparators") or {}
        found = practice.tables(self.outlook, tables, self.target_year)
        self.report(found, rests_on=(*_NATIONAL, "comparators"))
        self.report(practice.published(self.outlook.best_estimate, self.settings.figures()))
        return tables

    def value(self, model: Candidate | Variation) -> by_model.Outcome:
        """The life expectancy, best estimate and capital under one model."""
        projected = cached(by_model.project, self.basis, model.name, model.paths, model.failure)
        return by_model.valued(projected, self.book)

    def report_values(
        self,
        values: Mapping[str, by_model.Outcome],
        tables: Mapping[str, LifeTable | str],
        backtests: Sequence[Backtest],
    ) -> None:
        """The study's own figures beside the `values` of the models and those of the `tables`."""
        chapter, basis, book, doubtful = self.chapter, self.basis, self.book, self.judged.doubtful
        own = by_model.from_study(basis, "study", chapter.projection(), self._closed[0])
        own = by_model.valued(own, book and replace(book, paths=chapter.setting("capital").paths))
        given = [by_model.valued(by_model.from_table(basis, *t), book) for t in tables.items()]
        models, currency = list(values.values()), chapter.setting("currency")
        chapter.report(outcomes.answer(own, models, backtests, doubtful, basis, book, currency))
        chapter.report(result.by_model(own, models, given, doubtful, basis, currency))

    def report_choices(self, values: Mapping[str, by_model.Outcome]) -> None:
        """Dynamics and parameter risk for the model examined, and the study's closure."""
        chapter, sets = self.chapter, self.settings.bootstraps
        shared = self.basis, chapter.setting("currency")
        if (model := self.examined).fit and model.paths:
            seed = chapter.seed("bootstrap")
            varied = cached(variations, model.recipe, model.fit, replicates=sets, seed=seed)
            effects = [self.value(each) for each in varied]
            chapter.report(choices.within_model(values[model.name], effects, varied, sets, *shared))
        closed = [by_model.valued(each, self.book) for each in self._closed]
        chapter.report(choices.closures(closed, *shared))

    @cached_property
    def _closed(self) -> tuple[by_model.Outcome, ...]:
        return cached(by_model.under_closures, self.basis, self.population)

    def _valuation(self) -> tuple[by_model.Book | None, by_model.ModelValuer]:
        chapter, valuation = self.chapter, self.chapter.setting("valuation")
        portfolio, curve, year = chapter.input("portfolio"), chapter.input("curve"), chapter.year
        rules = (year, valuation.terms(), valuation.shock, valuation.confidence)
        book = (
            portfolio
            and curve
            and by_model.Book(portfolio, curve, *rules, self.settings.capital_paths)
        )
        if book and not book.covered_by(self.population.best_estimate):
            book = None
        factors = chapter.load("portfolio", "factors")
        size = {"year": year, "age": self.outlook.ages[-1], "paths": self.settings.paths}
        relations = factors.relations if factors else {}
        return book, by_model.ModelValuer.of(self.population, relations, book, **size)
