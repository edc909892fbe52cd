"""Between the models' notebook and its exhibits."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

from longevity.assessment.backtest import Backtest, backtest, rolling_origins
from longevity.assessment.candidates import Candidate, fit_candidates, named, nested_tests
from longevity.assessment.plausibility import plausibility
from longevity.assessment.robustness import robustness
from longevity.assessment.stand_ins import Design, StandIn, stand_in, variations
from longevity.capital import by_model
from longevity.capital.precision import Multiples
from longevity.chapters.chapter import AtWork
from longevity.chapters.models import choices, comparison, outcomes, practice, result, validation
from longevity.chapters.models.pace import own_pace
from longevity.core.blocks import map_steps
from longevity.core.reuse import cached
from longevity.core.table import LifeTable
from longevity.exhibits.findings import Findings
from longevity.projection.dutch_practice import practice_tables

_NATIONAL = ("population", "references")


def book(chapter: AtWork) -> by_model.Book | None:
    """The portfolio and its curve, if the study has both and projects the members' ages."""
    portfolio, curve = chapter.input("portfolio"), chapter.input("curve")
    if not (portfolio and curve):
        return None
    valuation, paths = chapter.setting("valuation"), chapter.setting("models").capital_paths
    rules = (chapter.year, valuation.terms(), valuation.shock, valuation.confidence)
    found = by_model.Book(portfolio, curve, *rules, paths)
    return found if found.covered_by(chapter.projection().best_estimate) else None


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

        windows, chosen = chapter.load("population", "windows"), chapter.setting("population")
        self.sets = math.ceil(self.settings.bootstraps / len(windows.years))
        risk = min(self.sets, chosen.refits()), chosen.bootstrap, chapter.seed("bootstrap")
        self.design = Design(self.own, windows.years, *risk, chosen.excess_fade)

        def projected(each: Candidate) -> StandIn:
            if each.name == recipe.name:
                return StandIn.of(windows, self.population.simulator)
            return cached(stand_in, each, self.design, self.adult[0])

        stand_ins = map_steps(projected, self.candidates)
        self.models = dict(zip((each.name for each in self.candidates), stand_ins, strict=True))
        old = self.counts.select(ages=self.old)
        self.judged = plausibility(list(self.models.values()), old, recipe.weights(old))
        self.book, self.sizes = book(chapter), dict[str, Multiples]()
        size = {"year": chapter.year, "age": self.outlook.ages[-1], "paths": self.settings.paths}
        self.basis = by_model.ModelValuer.of(
            chapter.projection(), self.population, self.book, **size
        )

    def report_fits(self) -> None:
        """Which models fit, how well, and what they leave."""
        fits, models, ages = self.candidates, list(self.models.values()), (self.adult, self.old)
        self.report(comparison.field(fits, models, self.judged, self.counts, *ages))
        old = self.counts.select(ages=self.old)
        self.report(own_pace(self.judged, self.population.recipe.name, self.basis, old))
        self.report(comparison.design(self.design))
        self.report(comparison.goodness(fits, *ages))
        self.report(comparison.nested(cached(nested_tests, fits)))
        self.report(comparison.residuals(fits, self.examined.name))
        self.report(choices.examined_model(self.models[self.examined.name]))

    def backtest(self) -> list[Backtest]:
        """Every model's forecasts from earlier origins."""
        settings, recipe = self.settings, self.population.recipe
        origins = rolling_origins(recipe, self.counts, settings.backtests)
        horizon, paths = settings.backtest_horizon, settings.backtest_paths
        size = {"horizon": horizon, "paths": paths, "seed": self.chapter.seed("tests")}

        def tested(each: Candidate) -> Backtest:
            assert each.fit
            return cached(backtest, each.recipe, each.fit, origins, ages=self.old, **size)

        tests = map_steps(tested, [each for each in self.candidates if each.fit and each.paths])
        self.report(validation.rolling(tests, self.counts.sexes, origins, horizon, paths))
        return tests

    def report_robustness(self) -> None:
        """Plat's tests of the model examined."""
        found, model = Findings(), self.examined
        found.flag("robustness", model.fit and model.paths)
        self.report(found)
        if model.fit and model.paths:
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
        self.report(practice.published(self.outlook.mean_q, self.settings.figures()))
        return tables

    def values(self) -> dict[str, by_model.Outcome]:
        """The life expectancy, best estimate and capital under each model."""
        outcomes, sizes = zip(*map_steps(self._precise, self.candidates), strict=True)
        self.sizes = dict(zip(self.models, sizes, strict=True))
        return dict(zip(self.models, outcomes, strict=True))

    def _precise(self, candidate: Candidate) -> tuple[by_model.Outcome, Multiples]:
        """The model's figures, from simulations that have grown until they are precise enough.

        That is judged at a round rate, so that a new curve meets the same scenarios.
        """
        model, sizes = self.models[candidate.name], Multiples()
        asked = self.settings.precision, self.settings.most_enlarged
        outcome = self._value(model, sizes)
        while outcome.at_round_rate and outcome.projection is not self.basis.study:
            if (needed := sizes.needed(outcome.at_round_rate, *asked)) == sizes:
                break
            larger = model if needed.sets == 1 else self._refitted(candidate, needed)
            again = self._value(larger, needed)
            if again.failure or larger.unlike != model.unlike:
                break
            outcome, sizes = again, needed
        return outcome, sizes

    def _refitted(self, candidate: Candidate, sizes: Multiples) -> StandIn:
        return cached(stand_in, self._as_fitted(candidate), self._design(sizes), self.adult[0])

    def _as_fitted(self, candidate: Candidate) -> Candidate:
        """The study's own model keeps the study's choices."""
        own = self.population.recipe
        return replace(candidate, recipe=own) if candidate.name == own.name else candidate

    def _design(self, sizes: Multiples) -> Design:
        return replace(self.design, replicates=self.design.replicates * sizes.sets)

    def _value(self, model: StandIn, sizes: Multiples) -> by_model.Outcome:
        """Those of the study's own model are known, unless a given table takes its place."""
        if model.paths is self.population.simulator and not self.basis.given_table:
            return self._study
        basis = replace(self.basis, paths=self.basis.paths * sizes.paths)
        book = self.book and replace(self.book, paths=self.book.paths * sizes.capital_paths)
        return by_model.valued(
            by_model.project(basis, model.name, model.paths, model.failure), book
        )

    def report_values(
        self,
        values: Mapping[str, by_model.Outcome],
        tables: Mapping[str, LifeTable | str],
        backtests: Sequence[Backtest],
    ) -> None:
        """The study's own figures beside the `values` of the models and those of the `tables`."""
        chapter, basis, book, doubtful = self.chapter, self.basis, self.book, self.judged.doubtful
        given = [by_model.valued(by_model.from_table(basis, *t), book) for t in tables.items()]
        own, models, currency = self._study, list(values.values()), chapter.setting("currency")
        unlike = [name for name, each in self.models.items() if each.unlike]
        aside = [*doubtful, *unlike]
        chapter.report(outcomes.answer(own, models, backtests, aside, basis, book, currency))
        chapter.report(result.by_model(own, models, given, doubtful, unlike, basis, currency))
        chapter.report(result.enlarged(self.sizes, self.settings.precision))

    def report_choices(self, values: Mapping[str, by_model.Outcome]) -> None:
        """Dynamics and parameter risk for the model examined, and the study's closure."""
        chapter, model = self.chapter, self.models[self.examined.name]
        shared = self.basis, chapter.setting("currency")
        if model.paths:
            examined, sizes = self._as_fitted(self.examined), self.sizes[model.name]
            like, sets = replace(model, paths=None, central=None), self.sets * sizes.sets
            varied = cached(variations, examined, like, self._design(sizes), self.adult[0], sets)
            effects = map_steps(partial(self._value, sizes=sizes), varied)
            sets *= 1 if model.unlike else len(self.design.start_years)
            chapter.report(choices.within_model(values[model.name], effects, varied, sets, *shared))
        closed = by_model.under_closures(self.basis, self._study, self.book)
        chapter.report(choices.closures(closed, *shared))

    @cached_property
    def _study(self) -> by_model.Outcome:
        chapter, book = self.chapter, self.book
        related = chapter.load("portfolio", "projection")
        seen = chapter.load("portfolio", "outlook") if related else self.outlook
        own = by_model.from_study(self.basis, self.population.recipe.name, seen)
        return by_model.valued(own, book and replace(book, paths=chapter.setting("capital").paths))
