"""The capital chapter's steps on small simulations, without a notebook."""

from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import Curve, Portfolio
from longevity.capital.sources import PERCENTILES
from longevity.chapters.ahead import Ahead
from longevity.chapters.capital import reported, steps
from longevity.core.quantiles import Estimate
from longevity.core.stress import NamedStress
from longevity.exhibits.money import Money
from longevity.experience.basis import TableBasis
from longevity.experience.combined import for_portfolio
from longevity.experience.relations import Relation
from longevity.study.schema import Study
from tests.support import plain

COUNTS = plain.lee_carter_counts(exposure=2e5)[0]
FUND = Portfolio.of(["male", "female"], [84, 88], [4e5, 3e5], lives=[400, 300])
BASIC = Curve.flat(0.02)
POPULATION = {"model": "lee-carter", "start_years": [1990], "bootstraps": 0, "paths": 128}
CAPITAL = {"paths": 128, "refits": 256, "age_shifts": [], "sizes": [], "sensitivity_paths": 128}
RELATION = replace(Relation.log_linear(-0.1, 1.0), covariance=np.diag([0.004, 1e-8]), years=9)


class Recorded(Ahead):
    def report(self, findings, *, rests_on=None):
        self.kept.setdefault("results", {}).update(
            {f"exhibit.{key}": each for key, each in findings.exhibits.items()}
        )
        self.kept["results"].update({key: each.value for key, each in findings.results.items()})


def run(curve=BASIC, basis=None, sensitivities=False, fund=FUND, weights=None, **capital):
    settings = POPULATION | {"year_weights": weights or {}}
    study = Study.model_validate(
        {
            "format": 2,
            "title": "Test",
            "valuation_date": "2019-12-31",
            "inputs": {},
            "valuation": {"confidence": 0.9, "frequency": 1, "timing": "arrears"},
            "population": settings,
            "capital": CAPITAL | capital,
        }
    )
    population = longevity.project(COUNTS, seed=study.seed, horizon=82, **settings)
    related = for_portfolio(population, dict.fromkeys(population.sexes, RELATION), uncertain=True)
    own = basis.centre(population) if basis else replace(population, simulator=related.simulator)
    table = plain.gompertz_table()
    stress = NamedStress("k", "Stress", "Table", table, table.shocked(0.1), table.shocked(0.11))
    kept = {("population", "projection"): population, ("portfolio", "basis"): basis}
    inputs = {"portfolio": fund, "curve": curve, "population": COUNTS}
    chapter = Recorded("capital", longevity, study, inputs, kept=kept)
    chapter.kept["danish", "stresses"] = [stress]
    made = steps.Comparison(chapter, own)
    rules = {"year": 2020, "terms": study.valuation.terms()}
    made.add_standard(longevity.standard_formula(fund, made.tables[0], curve, **rules))
    rules |= {"confidence": 0.9, "seed": study.seed}
    made.look_past_unseen_years(longevity.project)
    made.add_run_off(longevity.run_off_var(fund, own, curve, scenarios=128, **rules))
    made.add_one_year(
        longevity.one_year_var(fund, own, curve, scenarios=256, **rules | made.volatility)
    )
    made.report_side_by_side()
    if sensitivities:
        made.report_sensitivities(longevity.project)
    return kept["results"], made.risk


@pytest.fixture(scope="module")
def plain_run():
    return run()


def test_no_methods_risk_margin_moves_with_the_volatility_adjustment(plain_run):
    before, after = plain_run[0], run(replace(Curve.flat(0.03), basic=BASIC))[0]
    for method in ("standard", "run_off", "one_year", "stress.k"):
        assert after[f"{method}.scr"] < 0.97 * before[f"{method}.scr"]
        for regime in ("eu-2016", "eu-2027", "uk"):
            key = f"{method}.margin.{regime}"
            assert after[key] == pytest.approx(before[key], rel=1e-10)
    key = "standard.proportional_risk_margin"
    assert after[key] == pytest.approx(before[key], rel=1e-10)


def test_the_one_scr_is_that_of_three_independent_sources(plain_run):
    results, risk = plain_run
    assert list(risk.parts) == ["trend", "level", "volatility"]
    spreads = [part.standard_deviation for part in risk.parts.values()]
    assert min(spreads) > 0.15 * risk.total.standard_deviation
    assert risk.total.standard_deviation == pytest.approx(np.linalg.norm(spreads), rel=0.1)
    assert results["one_year.scr"] == pytest.approx(risk.total.scr.value)
    assert results["source.diversification"] == risk.diversification < 0
    assert list(risk.total.percentiles) == list(PERCENTILES) and len(PERCENTILES) == 22
    assert risk.total.percentiles[0.9] == pytest.approx(risk.total.scr.value)


def test_the_level_is_the_value_of_what_one_more_year_does_to_the_factors(plain_run):
    table = longevity.project(COUNTS, seed=1, horizon=82, **POPULATION).best_estimate
    values = []
    for sex in (0, 1):
        lower = table.q.copy()
        lower[sex] = 1 - (1 - lower[sex]) ** np.exp(-0.1 - 0.01)
        even = table.q.copy()
        even[sex] = 1 - (1 - even[sex]) ** np.exp(-0.1)
        bels = [
            longevity.standard_formula(FUND, replace(table, q=q), BASIC).bel for q in (lower, even)
        ]
        values.append((bels[0] - bels[1]) / 0.01 * np.sqrt(0.004 / 10))
    assert plain_run[1].level.standard_deviation == pytest.approx(np.hypot(*values), rel=0.15)


def test_own_deaths_raise_the_margin_by_their_share_of_the_best_estimate(plain_run):
    joint, apart = plain_run[0], run(own_deaths=False)[0]
    assert apart["source.total.scr"] == joint["source.total.scr"] > apart["one_year.scr"]
    per_unit = joint["standard.proportional_risk_margin"] / joint["standard.scr"]
    assert joint["one_year.risk_margin"] - apart["one_year.risk_margin"] == pytest.approx(
        (joint["one_year.scr"] - apart["one_year.scr"]) * per_unit
    )


def test_years_without_weight_are_revealed_today_and_not_at_every_future_date(plain_run):
    def future(results, method):
        """The margin for the dates after today."""
        return results[f"{method}.risk_margin"] - 0.06 / 1.02 * results[f"{method}.scr"]

    usual, hidden = plain_run[0], run(weights=dict.fromkeys(range(2014, 2020), 0.0))[0]
    assert hidden["source.trend.scr"] > 2 * usual["source.trend.scr"]
    for method in ("one_year", "run_off"):
        assert future(hidden, method) == pytest.approx(future(usual, method), rel=0.1)


def test_the_reported_measure_leads_and_the_others_keep_their_figures(plain_run):
    usual, results = plain_run[0], run(reported="one-year")[0]
    for own, key, name in ((usual, "standard", "Standard"), (results, "one_year", "One-year")):
        assert own["reported.measure"] == key
        assert own["exhibit.methods"].rows[0][0].startswith(name)
        for figure in ("scr", "risk_margin"):
            assert own[f"reported.{figure}"] == usual[f"{key}.{figure}"]
    assert results["reported.scr_error"] == usual["one_year.scr_error"] > 0
    assert "reported.scr_error" not in usual
    drawn = {row[2] for row in results["exhibit.alternatives"].data()[1]}
    assert drawn == {"One-year VaR (reported)", "Standard formula", "Run-off quantile"}


def test_prudence_is_judged_with_the_members_own_deaths_whatever_is_reported(plain_run):
    joint, apart = plain_run[0], run(own_deaths=False)[0]
    surplus = joint["standard.scr"] - joint["one_year.scr"]
    assert joint["prudence.surplus"] == pytest.approx(surplus)
    assert apart["prudence.surplus"] == pytest.approx(surplus)


@pytest.mark.parametrize(
    ("standard", "verdict"),
    [(111.0, "prudent"), (109.0, "level"), (91.0, "level"), (89.0, "short")],
)
def test_a_gap_within_two_errors_is_no_verdict(standard, verdict):
    found = reported.prudence("one_year", Estimate(100.0, 5.0), standard, None, Money.of("", 1e3))
    assert found.results["prudence.verdict"].value == verdict


def test_a_stress_that_the_run_lacks_cannot_be_reported():
    with pytest.raises(longevity.InputError, match=r"danish-own, which this run lacks\. Too old"):
        reported.chosen("danish-own", {}, ["Too old."])


def test_a_book_of_unknown_size_has_no_volatility():
    results, risk = run(rows_are_policies=False, fund=replace(FUND, lives=None))
    assert list(risk.parts) == ["trend", "level"]
    assert results["one_year.scr"] == pytest.approx(risk.total.scr.value)


def test_on_a_given_table_every_figure_lies_around_its_best_estimate():
    table = plain.gompertz_table(ages=(40, 110))
    results, risk = run(basis=TableBasis(table), sensitivities=True)
    bel = plain.present_value(FUND, table, BASIC, 2020, longevity.Terms())
    for figure in (results["bel"], results["one_year.bel"], results["run_off.bel"], risk.bel):
        assert figure == pytest.approx(bel)
    assert [row[1] for row in results["exhibit.methods"].rows[:3]] == pytest.approx([bel] * 3)
    assert abs(results["run_off.mean_loss_to_bel"]) < 1e-3
    for assumption in ("fitted_ages", "closure"):
        ends = [f"sensitivity.{assumption}.{{}}_{end}" for end in ("lowest", "highest")]
        assert [results[end.format("bel")] for end in ends] == [0, 0]
        assert 0 < np.ptp([results[end.format("one_year")] for end in ends]) < 0.5
