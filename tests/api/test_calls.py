"""The public calls on small made-up data: hand cases, invariants and refusals."""

from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import Curve, InputError, LifeTable, Portfolio
from longevity.core import reuse
from longevity.core.counts import Experience
from longevity.core.quantiles import quantile
from longevity.pipeline.cache import memo
from tests.projection.test_protocol import OneLevel
from tests.support import plain
from tests.support.needs import ROOT

COUNTS = plain.lee_carter_counts()[0]
LAST = int(COUNTS.years[-1])
SMALL = {"seed": 1, "paths": 128, "model": "lee-carter", "bootstraps": 8, "horizon": 60}
MEMBER, CURVE = Portfolio.of("male", 70, 1000), Curve.flat(0.02)


@pytest.fixture(scope="module")
def projection():
    return longevity.project(COUNTS, **SMALL)


def test_the_best_estimate_has_the_mean_survival_of_the_sample(projection):
    sample = projection.sample(128)
    assert sample.shape == (len(projection.sexes), len(projection.ages), 60, 128)
    assert projection.years[0] == LAST + 1
    best, drawn = (
        np.cumprod(1 - q[:, 10 + np.arange(40), np.arange(40)], axis=1)
        for q in (projection.best_estimate.q, sample)
    )
    assert drawn.mean(axis=2) == pytest.approx(best)


def test_the_run_off_var_is_the_quantile_of_annuities_on_plain_paths(projection):
    def annuities(q, block):
        q = q[projection.sexes.index("male"), 70 - projection.ages[0] :]
        years = np.arange(len(q))
        return 1000 * 1.02 ** -(years + 1.0) @ np.cumprod(1 - q[years, years], axis=0)

    values = np.hstack(list(projection.map(annuities, paths=12_000)))
    found = longevity.run_off_var(MEMBER, projection, CURVE, scenarios=4096)
    plain = quantile(values - found.bel, 0.995)
    assert abs(found.scr - plain.value) < 3 * np.hypot(found.error, plain.error)
    assert found.standard_deviation == pytest.approx(values.std(ddof=1), rel=0.04)
    assert not found.notes
    found = longevity.run_off_var(MEMBER, projection, CURVE, scenarios=200)
    assert "200 simulations" in found.notes[0]
    same, other = (
        longevity.run_off_var(MEMBER, projection, CURVE, scenarios=200, seed=seed)
        for seed in (1, 2)
    )
    assert (same.scr, same.bel) == (found.scr, other.bel)
    assert other.scr != found.scr


@pytest.mark.parametrize("route", ["project", "fit", "a model object"])
def test_one_year_holds_less_risk_than_the_run_off(projection, route):
    if route == "fit":
        projection = longevity.fit("lee-carter", COUNTS).project(seed=1, paths=128, horizon=60)
    elif route == "a model object":
        men = COUNTS.select(sex="male")
        projection = longevity.project(men, **SMALL | {"model": OneLevel(), "bootstraps": 2})
    year, whole = (
        var(MEMBER, projection, CURVE, seed=1, scenarios=128)
        for var in (longevity.one_year_var, longevity.run_off_var)
    )
    formula = longevity.standard_formula(MEMBER, projection.best_estimate, CURVE)
    assert year.bel == pytest.approx(formula.bel)
    assert 0 < year.standard_deviation < whole.standard_deviation


def test_an_experience_of_a_fifth_fewer_deaths_gives_that_factor(projection):
    experience = Experience(replace(COUNTS, deaths=0.8 * COUNTS.deaths))
    own = longevity.apply_experience(projection, experience, relation="log-linear")
    ratio = np.log1p(-own.best_estimate.q[:, 0, 0]) / np.log1p(-projection.best_estimate.q[:, 0, 0])
    assert ratio == pytest.approx(0.8, rel=1e-3)
    assert own.factors.to_frame().fitted[0] == pytest.approx(0.8, rel=0.01)
    with pytest.raises(InputError, match="already"):
        longevity.apply_experience(own, experience)


def test_cash_flows_of_a_man_who_dies_with_probability_one_half():
    halves = LifeTable(("male",), np.arange(65, 68), np.array([2025]), np.full((1, 3, 1), 0.5))
    flows = longevity.cash_flows(Portfolio.of("male", 65, 100), halves, Curve.flat(0.25))
    expected = [[1, 50, 0, 0, 50, 40], [2, 25, 0, 0, 25, 16]]
    assert flows.to_frame().to_numpy()[:2] == pytest.approx(np.array(expected))
    assert (flows.bel, flows.duration) == pytest.approx((56, 72 / 56))


def test_results_show_themselves(projection):
    table = projection.best_estimate
    for result in (
        *(projection, table, MEMBER, CURVE, longevity.fit("lee-carter", COUNTS)),
        longevity.standard_formula(MEMBER, table, CURVE),
        longevity.run_off_var(MEMBER, projection, CURVE, scenarios=8),
        longevity.cash_flows(MEMBER, table, CURVE),
        longevity.open_run(ROOT / "tests" / "fixtures" / "format-1" / "run"),
    ):
        assert len(repr(result).replace(str(ROOT), "")) < 160
        assert 1 < result._repr_html_().count("<tr") < 16
    cell = table.to_frame().set_index(["sex", "age", "year"]).q["male", 80, LAST + 7]
    assert cell == table.death_probability("male", age=80, year=LAST + 7)


def test_costly_steps_go_through_the_cache_and_the_refits_need_no_curve(monkeypatch):
    calls = []

    def cache(step, *args, **kwargs):
        calls.append(step.__name__)
        assert not any(isinstance(each, Curve) for each in (*args, *kwargs.values()))
        return memo.call(step, args, kwargs, None)[0]

    monkeypatch.setattr(reuse, "_cache", cache)
    longevity.one_year_var(MEMBER, longevity.project(COUNTS, **SMALL), CURVE, scenarios=2)
    assert calls == ["fit_windows", "refit_next_year", "refit_next_year"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: longevity.project(COUNTS, seed=1, modle="plat"), "Did you mean model"),
        (lambda p: longevity.project("deaths.csv", seed=1), "read_population"),
        (lambda p: longevity.project(COUNTS, seed=1, paths=0), "paths must be"),
        (lambda p: p.sample(0), "paths must be"),
        (lambda p: longevity.one_year_var(MEMBER, p.best_estimate, CURVE), "come from project"),
        (lambda p: longevity.one_year_var(MEMBER, p, CURVE, year=LAST), "projection covers"),
        (lambda p: longevity.run_off_var(MEMBER, p, CURVE, confidence=99.5), "such as 0.995"),
        (lambda p: longevity.run_off_var(MEMBER, p, CURVE, year=LAST + 30), "longer horizon"),
        (lambda p: longevity.open_run(ROOT / "docs"), "not a finished run"),
    ],
)
def test_a_wrong_call_is_refused_with_its_cause(projection, call, message):
    with pytest.raises(InputError, match=message):
        call(projection)
