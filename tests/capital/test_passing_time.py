"""Interest, payments and deaths between two valuations."""

from dataclasses import replace

import numpy as np
import pytest

from longevity import Curve, LifeTable, MortalityCounts, Portfolio, Terms
from longevity.capital import roll_forward
from longevity.capital.change import START, Position, Walk, attribute
from longevity.capital.passing_time import Passage
from longevity.core.counts import Experience
from longevity.valuation.standard import standard_formula

HALVES = LifeTable(("male",), np.arange(65, 69), np.array([2020]), np.full((1, 4, 1), 0.5), True)
# 800 a year at 100% pays 400, 200 and 100, which are worth 200 + 50 + 12.5.
OLD = Position(Portfolio.of("male", 65, 800), HALVES, Curve.flat(1.0), 2020, Terms(), "uk", 0.2)


def counts(rate, year=2020):
    deaths, exposure = np.full((1, 1, 1), 1000 * rate), np.full((1, 1, 1), 1000.0)
    return MortalityCounts(("male",), np.array([65]), np.array([year]), deaths, exposure)


def steps(passage):
    start = passage.start
    walk = Walk(start.value(), passage.stages[-1].basis.value(), start, passage.stages)
    values = {cause: basis.value() for cause, basis in walk.bases().items()}
    expected, *rest = attribute(walk, values)
    return {s.causes[0]: s.effect for s in (*passage.split(expected, values[START]), *rest)}


def test_a_year_by_hand():
    # A quarter of the amounts survive, where half were expected to. The count of lives is not used.
    experience = Experience(lives=counts(0.1), amounts=counts(np.log(4)))
    passage = Passage.of(OLD, 2021, 0.0, experience)
    found = steps(passage)
    # 262.5 doubles and 400 is paid. Of the 125 that is left, half falls away.
    bel = {"interest": 262.5, "payments": -400, "payment_dates": 0, "deaths": -62.5, "code": 0}
    assert {cause: effect[0] for cause, effect in found.items()} == pytest.approx(bel, abs=1e-9)
    # The shock adds 800 (0.1 / 2 + 0.11 / 4 + 0.091 / 8) = 71.1, and a year on 31.
    scr = {"interest": 71.1, "payments": 31 - 142.2, "payment_dates": 0, "deaths": -15.5, "code": 0}
    assert {cause: effect[1] for cause, effect in found.items()} == pytest.approx(scr, abs=1e-9)
    assert passage.deaths.actual / passage.deaths.expected == pytest.approx(2)
    assert (passage.deaths.years, passage.deaths.share) == ((2020,), 1)


def test_without_experience_of_the_period_no_deaths_are_set_apart():
    for experience in (None, Experience(counts(0.1, 2019)), Experience(counts(0.1, 2021))):
        assert "deaths" not in steps(Passage.of(OLD, 2021, 0.0, experience))


def test_a_year_s_rates_hold_for_the_part_of_it_that_lies_in_the_period():
    july = replace(OLD, terms=Terms(elapsed=0.5, frequency=2, timing="advance"))
    passage = Passage.of(july, 2021, 182 / 365, Experience(counts(np.log(8))))
    expected, actual = (stage.basis.portfolio.amount.sum() for stage in passage.stages)
    assert (expected, actual) == pytest.approx((400, 800 / np.sqrt(8 * 2)))
    assert passage.deaths.share == pytest.approx(0.5, abs=0.001)


def test_no_time_passes_to_the_same_day_or_an_earlier_one():
    assert Passage.of(OLD, 2020, 0.0, None) is Passage.of(OLD, 2019, 0.5, None) is None


def test_a_portfolio_that_has_run_off_is_worth_nothing():
    found = steps(Passage.of(OLD, 2030, 0.0, None))
    assert found["payments"][0] == pytest.approx(-700)
    assert sum(found.values())[0] == pytest.approx(-262.5)


AGES, YEARS = np.arange(30, 121), np.arange(2020, 2120)
Q = np.multiply.outer(
    [1.0, 0.7], 0.01 * np.exp(0.09 * (AGES[:, None] - 65) - 0.015 * (YEARS - 2020))
)
TABLE = LifeTable(("male", "female"), AGES, YEARS, np.minimum(Q, 0.6))
CURVE = Curve.from_rates([1, 5, 30], [0.01, 0.02, 0.035])
POLICIES = {
    "deferred": {"age": 50.25, "deferred_indexation": 0.03},
    "retiring": {"age": 64.5},
    "temporary": {"age": 70.75, "end_age": 72.0},
    "guaranteed": {"age": 80.5, "guarantee": 5.0},
    "couple": {"age": 85.0, "partner_age": 70.5, "indexation": 0.01},
}


@pytest.mark.parametrize("partner", ["at-death", "joint-life", "dutch"])
@pytest.mark.parametrize("policy", POLICIES)
def test_the_rolled_portfolio_is_worth_what_the_run_off_expected(policy, partner):
    portfolio = Portfolio.of("male", amount=1000, partner_amount=700, **POLICIES[policy])
    terms = Terms(
        partner=partner,
        frequency=12,
        timing="advance",
        elapsed=0.25,
        partner_frequency={40: 0.9, 100: 0.4},
        indexation=Curve.from_rates([1, 10], [0.04, 0.02]),
        expense_share=0.01,
    )
    run_off = standard_formula(portfolio, TABLE, CURVE, year=2020, terms=terms).run_off
    for years in (1, 3):
        left = roll_forward.rolled(portfolio, TABLE, 2020, terms, years)
        curve, later = roll_forward.forward(CURVE, years), roll_forward.later_terms(terms, years)
        found = standard_formula(left, TABLE, curve, year=2020 + years, terms=later)
        assert found.bel == pytest.approx(run_off.bel[years], rel=1e-4)
        assert found.scr == pytest.approx(run_off.scr[years], rel=1e-3)


def test_a_quarter_of_monthly_pensions_leaves_next_to_nothing_to_the_payment_dates():
    portfolio = Portfolio.of(["male", "female"], [60.3, 75.6], 1200, partner_amount=600)
    terms = Terms(frequency=12, timing="advance", expense_per_policy=50)
    start = Position(portfolio, TABLE, CURVE, 2020, terms, "uk", 0.2)
    found = steps(Passage.of(start, 2020, 91 / 366, None))
    assert found["payments"][0] == pytest.approx(-325, rel=0.01)
    assert found["interest"][0] == pytest.approx(0.0025 * start.value()[0], rel=0.02)
    assert abs(found["payment_dates"][0]) < 2e-4 * start.value()[0]
