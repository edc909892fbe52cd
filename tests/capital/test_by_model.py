from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from longevity.assessment.candidates import fit_candidates, nested_tests
from longevity.assessment.plausibility import plausibility
from longevity.capital import by_model
from longevity.capital.run_off_model import run_off_capital
from longevity.chapters.models import comparison, outcomes, result
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.experience.relations import Relation
from longevity.projection.closure import Kannisto
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.study.settings.models import ModelSettings
from longevity.study.settings.population import PopulationSettings
from longevity.valuation.standard import standard_formula
from tests.support import trends

COUNTS, ADULT, OLD = trends.population(), (55, 90), (65, 90)
UNCONSTRAINED = {"name": "loose", "periods": ["constant"], "cohort": "constant"}
PORTFOLIO = Portfolio.of(sex=["male", "female"], age=[60, 70], amount=[1000.0, 500.0])
BOOK = by_model.Book(PORTFOLIO, Curve.flat(0.02), 2024, Terms(), 0.2, 0.995, 256)


@pytest.fixture(scope="module")
def candidates():
    settings = ModelSettings(compared=["lee-carter", UNCONSTRAINED, "li-lee", "apc", "cbd"])
    return fit_candidates(Recipe(), settings.field(references=False), COUNTS, ADULT, OLD)


@pytest.fixture(scope="module")
def population():
    return Projection(Recipe().simulator(Recipe().fit(COUNTS)), 1, 256, 70)


@pytest.fixture(scope="module")
def basis(population):
    return by_model.ModelValuer.of(population, {}, BOOK, year=2024, age=65, paths=256)


def test_a_failed_model_gives_no_figure_and_the_rest_go_on(candidates, basis, population):
    results = [
        by_model.valued(by_model.project(basis, each.name, each.paths, each.failure), BOOK)
        for each in candidates
    ]
    assert [each.name for each in results if each.bel is None] == ["loose", "li-lee"]
    study = by_model.valued(by_model.from_study(basis, "study", population, results[0]), BOOK)
    shown = result.by_model(study, results, [], set(), basis, "EUR").exhibits
    assert shown["result"].printed()[2] == ["loose", "failed", *["–"] * 6]
    reasons = dict(shown["failures"].rows)
    assert "not identified" in reasons["loose"]
    assert "inputs.references" in reasons["Li–Lee"]
    found = outcomes.answer(study, results, [], set(), basis, BOOK, "EUR").results
    assert (found["compared"].value, found["failed"].value) == (4, 2)
    assert found["highest.bel"].value == max(each.bel or 0 for each in results)
    # All four models see the same steady trend.
    assert found["lowest.bel"].value == pytest.approx(found["highest.bel"].value, rel=0.03)


def test_models_are_ranked_only_on_the_same_cells(candidates):
    assert {each.name: each.ages for each in candidates}["cbd"] == OLD
    for ages in (ADULT, OLD):
        fits = [each.fit_to(ages) for each in candidates if each.name in ("apc", "cbd", "plat")]
        assert len({fit.statistics.observations for fit in fits}) == 1
    results = comparison.goodness(candidates, ADULT, OLD).results
    best = max(("apc", "cbd", "plat"), key=lambda name: results[f"bic.adult.{name}"].value)
    assert results["best_bic.adult"].value == best != "cbd"
    assert "bic.adult.lee-carter" not in results
    ((ages, test),) = nested_tests(candidates)
    assert (ages, test.nested, test.general) == (ADULT, "apc", "plat")


def test_the_studys_model_gives_the_capital_chapters_figures(basis, population):
    outcome = by_model.valued(by_model.project(basis, "own", population.simulator), BOOK)
    formula = standard_formula(PORTFOLIO, population.best_estimate, BOOK.curve, year=2024)
    (capital,) = run_off_capital([PORTFOLIO], population, BOOK.curve, 2024, Terms(), paths=256)
    assert [outcome.bel, outcome.standard_scr] == pytest.approx([formula.bel, formula.scr])
    assert outcome.run_off_scr.value == pytest.approx(capital.scr.value)
    fewer = by_model.project(replace(basis, paths=64), "own", population.simulator)
    assert by_model.valued(fewer, BOOK).run_off_scr.error > outcome.run_off_scr.error


def test_portfolio_factors_reach_models_and_tables_alike(basis, population):
    lighter = dict.fromkeys(COUNTS.sexes, Relation.log_linear(np.log(0.8), 1.0))
    # This closure leaves the modelled ages alone, so the table still holds the model's rates.
    population, basis = (replace(each, closure=Kannisto()) for each in (population, basis))
    members = replace(basis, relations=lighter)
    model = by_model.project(members, "own", population.simulator).expectancy
    table = by_model.from_table(members, "table", population.best_estimate).expectancy
    plain = by_model.from_table(basis, "table", population.best_estimate).expectancy
    assert table == pytest.approx(model, abs=0.02)
    assert all(1.0 < table[sex] - plain[sex] < 3.0 for sex in COUNTS.sexes)


def test_a_pace_that_the_past_never_had_is_doubted(candidates):
    own = candidates[0]
    field = [
        replace(own, recipe=Recipe(name), paths=replace(own.paths, drift=own.paths.drift * factor))
        for name, factor in (("same", 1), ("rises", -1), ("slow", 0.1), ("fast", 3))
    ]
    judged = plausibility(field, COUNTS.select(ages=OLD))
    assert judged.doubtful == ("rises", "slow", "fast")
    assert judged.paces["same"] == pytest.approx(-trends.DRIFT, abs=0.005)


def test_a_doubted_model_keeps_its_figures_and_leaves_the_range(basis, population):
    own = population.simulator
    plain, fast = (
        by_model.valued(by_model.project(basis, name, replace(own, drift=own.drift * factor)), BOOK)
        for name, factor in (("plain", 1), ("fast", 3))
    )
    found = outcomes.answer(plain, [plain, fast], [], ["fast"], basis, BOOK, "EUR").results
    assert found["highest.bel"].value == plain.bel < found["model.fast.bel"].value


def test_a_table_that_lacks_a_sex_is_not_valued(basis, population):
    table = population.best_estimate
    men = by_model.from_table(basis, "men", replace(table, sexes=("male",), q=table.q[:1]))
    outcome = by_model.valued(men, BOOK)
    assert outcome.bel is None
    assert BOOK.covered_by(table)
    assert not BOOK.covered_by(men.table)
    assert "female" in outcome.failure


def test_the_studys_own_closure_comes_first(basis, population):
    own = replace(population, closure=PopulationSettings(closure="kannisto").closer())
    first, second = by_model.under_closures(basis, own)
    assert (first.name, second.name) == ("kannisto", "denuit-goderniaux")
    assert first.table.q[:, :, :5] == pytest.approx(own.best_estimate.q[:, :, :5])


@pytest.mark.parametrize(
    ("section", "settings", "message"),
    [
        (PopulationSettings, {"model": "platt"}, "Did you mean plat"),
        (PopulationSettings, {"model": {**UNCONSTRAINED, "name": "cbd"}}, "another name"),
        (PopulationSettings, {"model": {**UNCONSTRAINED, "name": "My model"}}, "small letters"),
        (PopulationSettings, {"year_weights": {2020: 15}}, "less than or equal to 1"),
        (
            ModelSettings,
            {"compared": [UNCONSTRAINED, {"name": "loose", "periods": ["free"]}]},
            "two",
        ),
        (ModelSettings, {"published": [{"source": "AG", "year": 2060}]}, "male or female"),
    ],
)
def test_wrong_settings_are_named(section, settings, message):
    with pytest.raises(ValidationError, match=message):
        section(**settings)
