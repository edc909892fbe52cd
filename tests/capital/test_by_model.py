from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from longevity.assessment.candidates import fit_candidates, nested_tests
from longevity.assessment.plausibility import plausibility
from longevity.assessment.stand_ins import Design, StandIn, stand_in, variations
from longevity.capital import by_model
from longevity.capital.run_off_model import run_off_capital
from longevity.chapters.models import comparison, outcomes, result
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.projection.closure import Kannisto
from longevity.projection.excess import with_fading_excess
from longevity.projection.recipe import Recipe
from longevity.projection.scenarios import Projection
from longevity.projection.start_years import fit_windows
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
    return by_model.ModelValuer.of(population, population, BOOK, year=2024, age=65, paths=256)


def test_a_failed_model_gives_no_figure_and_the_rest_go_on(candidates, basis, population):
    results = [
        by_model.valued(by_model.project(basis, each.name, each.paths, each.failure), BOOK)
        for each in candidates
    ]
    assert [each.name for each in results if each.bel is None] == ["loose", "li-lee"]
    study = by_model.valued(by_model.from_study(basis, "study"), BOOK)
    shown = result.by_model(study, results, [], set(), set(), basis, "EUR").exhibits
    assert len(shown["result"].rows) == 1 + 4
    assert "loose" not in [row[0] for row in shown["result"].rows]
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
    (capital,) = run_off_capital(
        [PORTFOLIO], population, BOOK.curve, 2024, Terms(), paths=256, dates=1
    )
    assert [outcome.bel, outcome.standard_scr] == pytest.approx([formula.bel, formula.scr])
    assert outcome.run_off_scr.value == pytest.approx(capital.scr.value)
    fewer = by_model.project(replace(basis, paths=64), "own", population.simulator)
    assert by_model.valued(fewer, BOOK).bel_error > 1.9 * outcome.bel_error > 0


DESIGN = Design(COUNTS, (1990, 2000), 4, "residual", 7, fade=0.25)
LIGHTER = dict.fromkeys(COUNTS.sexes, Relation.log_linear(np.log(0.8), 1.0))


@pytest.mark.parametrize("name", ["lee-carter", "apc"])
def test_the_studys_model_as_a_candidate_gives_the_studys_figures(name):
    # The candidates are compared on fewer ages than the study has, and all clip their cohorts.
    recipe = Recipe(name, year_weights={2023: 0.5})
    windows = fit_windows(recipe, COUNTS, [1990, 2000], seed=7, bootstraps=4)
    national = Projection(with_fading_excess(windows, 0.25), 1, 256, 70, Kannisto((70, 88)))
    study = for_portfolio(national, LIGHTER)
    basis = by_model.ModelValuer.of(study, national, BOOK, year=2024, age=65, paths=256)
    (candidate,) = fit_candidates(recipe, [name], COUNTS.select(ages=(60, 80)), (60, 80), (60, 80))
    entered = by_model.project(basis, name, stand_in(candidate, DESIGN, 60).paths)
    own, other = (by_model.valued(each, BOOK) for each in (by_model.from_study(basis, ""), entered))
    assert other.expectancy == pytest.approx(own.expectancy, rel=1e-9)
    figures = [(each.bel, each.standard_scr, each.run_off_scr.value) for each in (own, other)]
    assert figures[1] == pytest.approx(figures[0], rel=1e-9)


def test_a_model_for_old_ages_reaches_the_studys_last_age(candidates):
    cbd = replace(next(each for each in candidates if each.name == "cbd"), ages=(65, 80))
    found = stand_in(cbd, DESIGN, 55)
    assert (found.ages, found.unlike) == ((65, 90), False)


def test_a_model_that_fails_on_a_window_is_marked_and_so_varied(candidates):
    plat, short = candidates[-1], replace(DESIGN, start_years=(1990, 2022))
    found = stand_in(plat, short, 60)
    assert (found.ages, found.unlike) == ((60, 90), True)
    assert [each.ages for each in variations(plat, found, short, 60, 0)] == [(60, 90)] * 2


def test_on_a_given_table_models_differ_by_their_trend_alone(population):
    table = population.best_estimate.shocked(0.1)
    study = population.centred_on(table)
    basis = by_model.ModelValuer.of(study, population, BOOK, year=2024, age=65, paths=64)
    own = population.simulator
    fast = by_model.project(basis, "fast", replace(own, drift=own.drift * 2)).table
    assert fast.q[:, :30, 0] == pytest.approx(table.q[:, :30, 0])
    assert np.all(fast.q[:, :30, 20] < 0.8 * table.q[:, :30, 20])
    other = by_model.from_table(basis, "heavier", table.shocked(-0.2)).expectancy
    assert other == pytest.approx(by_model.from_study(basis, "").expectancy, abs=0.05)


def test_portfolio_factors_reach_models_and_tables_alike(basis, population):
    # This closure leaves the modelled ages alone, so the table still holds the model's rates.
    population = replace(population, closure=Kannisto())
    basis = replace(basis, study=population, population=population)
    members = replace(basis, study=for_portfolio(population, LIGHTER))
    # Both are then the life expectancies of best estimates, and not of the mean of q.
    projected = by_model.project(members, "own", population.simulator).table
    model = by_model.from_table(basis, "model", projected).expectancy
    table = by_model.from_table(members, "table", population.best_estimate).expectancy
    plain = by_model.from_table(basis, "table", population.best_estimate).expectancy
    assert table == pytest.approx(model, abs=0.02)
    assert all(1.0 < table[sex] - plain[sex] < 3.0 for sex in COUNTS.sexes)


def test_a_pace_that_no_population_has_had_is_doubted(candidates):
    own = candidates[0].paths.without_process_risk()
    field = [
        StandIn(name, central=replace(own, drift=own.drift * factor))
        for name, factor in (("same", 1), ("rises", -1), ("slow", 0.1), ("fast", 3))
    ]
    judged = plausibility(field, COUNTS.select(ages=OLD), np.ones(len(COUNTS.years)))
    assert judged.doubtful == ("rises", "fast")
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
    basis = replace(basis, study=own)
    study = by_model.valued(by_model.from_study(basis, "own"), BOOK)
    first, second = by_model.under_closures(basis, study, BOOK)
    assert (first.name, second.name) == ("kannisto", "denuit-goderniaux")
    assert first.run_off_scr == study.run_off_scr != second.run_off_scr
    assert second.table.q[:, :20, :5] == pytest.approx(own.best_estimate.q[:, :20, :5])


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
        (ModelSettings, {"examined": "ag2024"}, "list it under compared"),
        (ModelSettings, {"published": [{"source": "AG", "year": 2060}]}, "male or female"),
    ],
)
def test_wrong_settings_are_named(section, settings, message):
    with pytest.raises(ValidationError, match=message):
        section(**settings)
