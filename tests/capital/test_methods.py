import datetime
from dataclasses import replace

import numpy as np
import pytest

import longevity
from longevity import Curve, Portfolio, Terms, standard_formula
from longevity.capital.aiming import Target
from longevity.capital.equivalent_shock import ModelPoints, equivalent_shock
from longevity.capital.methods import MethodValuer
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.sensitivities import CaseValuer, sensitivities
from longevity.capital.sensitivity_cases import Case, Mortality, curve_cases, shifted
from longevity.core.quantiles import Estimate
from longevity.core.stress import NamedStress
from longevity.study.settings.valuation import ValuationSettings
from longevity.valuation.margin import REGIMES
from longevity.valuation.table_values import stress_run_off
from tests.support import plain
from tests.support.plain import present_value

TABLE, CURVE, TERMS = plain.gompertz_table(), Curve.flat(0.02), Terms()
MIXED = plain.mixed_portfolio()
POINTS = ModelPoints.within([TABLE], TERMS)
BASIS = MethodValuer(MIXED, CURVE, 2020, TERMS, POINTS)
PROJECTION = longevity.fit("lee-carter", plain.lee_carter_counts()[0]).project(
    seed=1, paths=128, horizon=72
)


def test_a_uniform_stress_is_equal_to_itself_at_every_age():
    stress = NamedStress("key", "Name", "Table", TABLE, TABLE.shocked(0.137), TABLE.shocked(0.147))
    method = BASIS.stress(stress)
    assert method.shock.value == pytest.approx(0.137, abs=1e-7)
    assert method.shock.error == pytest.approx(0.01, rel=0.02)
    assert POINTS.ages.tolist() == list(range(40, 96, 5))
    assert method.shocks_by_age == pytest.approx(np.full((2, 12), 0.137), abs=1e-5)
    for regime in REGIMES:
        formula = standard_formula(MIXED, TABLE, CURVE, regime=regime, shock=0.137)
        assert method.margins[regime].value == pytest.approx(formula.risk_margin)


def test_a_study_can_replace_a_regimes_values():
    settings = ValuationSettings(
        regime="uk", margin_rules={"uk": {"taper": 1, "cost_of_capital": 0.03}}
    )
    own = standard_formula(MIXED, TABLE, CURVE, regime=settings.rules_on(datetime.date(2020, 1, 1)))
    margins = replace(BASIS, regimes=settings.regimes()).standard(own, 0.2, "").margins
    assert own.regime == "uk"
    assert own.risk_margin == margins["uk"].value == pytest.approx(margins["eu-2016"].value / 2)


def test_no_shock_equals_a_capital_beyond_that_of_immortality():
    rules = MIXED, TABLE, CURVE, 2020, TERMS
    assert equivalent_shock(Estimate(1e12, 0.0), *rules) is None
    assert equivalent_shock(Estimate(0.0, 0.0), *rules).value == 0


@pytest.mark.parametrize("partner", ["at-death", "joint-life"])
def test_a_trend_stress_builds_up_anew_from_each_date(partner):
    def from_date(date):
        return replace(TABLE, q=TABLE.q * 0.99 ** (np.arange(70) - date + 1).clip(0))

    rules = CURVE, 2020, Terms(partner=partner)
    portfolio = plain.mixed_portfolio(ages=(50, 90))
    restarted = stress_run_off(portfolio, TABLE, from_date(0), *rules, restart=True)
    for date in (0, 7, 30):
        alone = stress_run_off(portfolio, TABLE, from_date(date), *rules)
        assert restarted.scr[date] == pytest.approx(alone.scr[date])


def test_a_stress_whose_table_lacks_a_member_is_left_out_with_the_reason():
    short = plain.gompertz_table(ages=(60, 110))
    methods, reasons = BASIS.stresses([NamedStress("k", "Short", "", short, short.shocked(0.1))])
    assert methods == []
    assert "Short is left out" in reasons[0] and "60-110" in reasons[0]


def test_a_simulated_shock_by_age_costs_that_ages_own_quantile():
    table, pension = PROJECTION.best_estimate, Portfolio.of("female", 70, 1000)
    basis = replace(BASIS, portfolio=pension, points=ModelPoints.within([table], TERMS))
    scenarios = run_off_scenarios(PROJECTION, 2020, 128, Target(pension, TERMS))
    _, (capital,), at_points = basis.simulate(scenarios, [pension])
    method = basis.simulated(("k", "n", "t"), table, capital, at_points)
    shock = method.shocks_by_age[1, basis.points.ages.tolist().index(70)]
    assert shock == pytest.approx(method.shock.value, abs=1e-5)
    cost = standard_formula(pension, table, CURVE, shock=shock).scr
    assert cost == pytest.approx(capital.scr.value, rel=1e-4)


def test_a_shifted_curve_moves_its_basic_curve_too():
    moved = shifted(replace(Curve.flat(0.03), basic=CURVE), -0.005)
    assert (moved.rates, moved.basic.rates) == pytest.approx((0.025, 0.015))


def test_sensitivities_equal_valuations_under_the_other_assumption():
    def project(**settings):
        sizes = {"paths": 128, "horizon": 72, "bootstraps": 0, "start_years": [1980, 2000]}
        return longevity.project(counts, seed=1, model="lee-carter", **sizes | settings)

    counts, pension = plain.lee_carter_counts()[0], Portfolio.of("male", 80, 1000)
    own, late, fewer = project(), project(start_years=[2000]), project(ages=(60, 90))
    parts = Mortality(own, own, own.windows, 128)
    cases = curve_cases(CURVE, 0.005) + parts.cases()
    cases += [parts.refitted("Ages", "Fewer", fewer, fewer.windows), Case("", "", projection=own)]
    rules = {"scenarios": 1024, "confidence": 0.9, "year": 2022, "seed": 1}
    run_off, one_year = (
        var(pension, own, CURVE, **rules) for var in (longevity.run_off_var, longevity.one_year_var)
    )
    drawn = 512, run_off.scenarios.tilt, one_year.refits
    valuation = CaseValuer(pension, 2022, TERMS, "uk", 0.2, 0.9, *drawn, seed=1)
    found, missing = sensitivities(cases, valuation, TABLE, CURVE, parts.own)
    lower, _, _, alone, kannisto, wider, other_ages, same = found
    assert not missing

    before, after = (
        present_value(pension, TABLE, c, 2022, TERMS) for c in (CURVE, Curve.flat(0.015))
    )
    assert lower.bel.value == pytest.approx(after / before - 1)
    assert (same.bel.value, same.scr) == (0, 0)
    assert same.run_off_scr == same.one_year_scr == Estimate(0, 0)
    assert same.bel.error == pytest.approx(0)
    for change, other in ((alone, late), (other_ages, fewer)):
        for var, figure in (
            (longevity.run_off_var, change.run_off_scr),
            (longevity.one_year_var, change.one_year_scr),
        ):
            old, new = (var(pension, each, CURVE, **rules) for each in (own, other))
            assert change.bel.value == pytest.approx(new.bel / old.bel - 1)
            noise = np.hypot(figure.error, np.hypot(old.error, new.error) / old.scr)
            assert abs(figure.value - (new.scr / old.scr - 1)) < 3 * noise < 0.15
    assert (kannisto.name, wider.name) == ("Kannisto", "Fitted to ages 75–98")
    assert kannisto.bel.value != 0 != wider.bel.value
