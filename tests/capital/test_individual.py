import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import longevity
from longevity import Curve, Portfolio, Terms, standard_formula
from longevity.capital.aiming import Target
from longevity.capital.individual import (
    DeathDraws,
    Members,
    individual_risk,
    rows_are_counted,
    with_own_deaths,
)
from longevity.capital.run_off_model import run_off_scenarios
from longevity.capital.simulated import Request, simulated_capital
from longevity.valuation.cash_flows import best_estimate
from longevity.valuation.table_values import first_year_outcomes
from tests.support import monthly, plain
from tests.support.plain import present_value

TABLE, CURVE, TERMS = plain.gompertz_table(), Curve.flat(0.02), Terms()
PROJECTION = longevity.fit("lee-carter", plain.lee_carter_counts()[0]).project(
    seed=1, paths=4000, horizon=45
)


def losses(lives, at_risk, q, variation=0.0, paths=40_000):
    at_risk = np.array(at_risk, dtype=float)
    cells, spread = np.zeros(len(lives), int), np.full(len(lives), variation)
    members = Members(cells, np.array(lives), at_risk, at_risk, spread)
    return DeathDraws(members).losses(np.full((1, paths), q), np.random.default_rng(0))


@pytest.mark.parametrize("lives", [[1] * 60, [60], [400]])
def test_equal_pensions_give_the_exact_binomial_law(lives):
    n = sum(lives)
    deaths = np.rint(n * 0.1 - losses(lives, [1.0] * len(lives), 0.1)).astype(int)
    seen = np.cumsum(np.bincount(deaths, minlength=n + 1)) / len(deaths)
    assert seen == pytest.approx(stats.binom.cdf(np.arange(n + 1), n, 0.1), abs=0.007)


def test_unequal_pensions_give_the_law_of_all_their_outcomes():
    amounts, q = [1.0, 2.0, 4.0, 8.0], 0.3
    released = np.rint(15 * q - losses([1] * 4, amounts, q)).astype(int)
    seen = np.bincount(released) / len(released)
    for dead in itertools.product((0, 1), repeat=4):
        exact = q ** sum(dead) * (1 - q) ** (4 - sum(dead))
        assert seen[int(np.dot(dead, amounts))] == pytest.approx(exact, abs=0.006)


def test_a_grouped_row_has_the_risk_of_policies_with_its_concentration():
    amounts = np.random.default_rng(1).lognormal(0, 0.8, 3000)
    policies = losses([1] * 3000, amounts, 0.05, paths=20_000)
    grouped = losses([3000], [amounts.mean()], 0.05, variation=amounts.std() / amounts.mean())
    exact = np.sqrt(0.05 * 0.95 * amounts @ amounts)
    assert [policies.std(), grouped.std()] == pytest.approx([exact, exact], rel=0.02)
    assert max(abs(policies.mean()), abs(grouped.mean())) < 0.03 * exact


@pytest.mark.parametrize("partner", ["at-death", "joint-life"])
def test_first_year_outcomes_equal_valuations_with_that_death_made_certain(partner):
    terms = Terms(partner=partner, indexation=0.01)
    policy = Portfolio.of("male", 70, 1000, partner_amount=700)
    outcomes = first_year_outcomes(policy, TABLE, CURVE, 2020, terms)
    for outcome, chance in zip(outcomes, (1.0, 0.0), strict=True):
        q = TABLE.q.copy()
        q[0, TABLE.row(70), 0] = chance
        assert outcome == pytest.approx(
            present_value(policy, replace(TABLE, q=q), CURVE, 2020, terms)
        )


def test_members_of_broken_ages_die_as_often_as_the_squares_they_pass_say():
    policies = Portfolio.of("female", [70.25, 80.75], 1000, partner_share=0.7, guarantee=0.5)
    terms = Terms(frequency=12, timing="advance", elapsed=0.5)
    members = Members.of(policies, TABLE, CURVE, 2020, terms, variation=0.0)
    forces = -np.log1p(-TABLE.q[:, :, :2].clip(max=0.9))
    living = [monthly.survival(TABLE, 1, age, 2020, 0.5)(0, 1) for age in (70.25, 80.75)]
    assert np.exp(-np.tensordot(members.exposure, forces, 3)) == pytest.approx(living)
    assert members.value.sum() == pytest.approx(best_estimate(policies, TABLE, CURVE, 2020, terms))


def risk_of(portfolio, sizes, projection=PROJECTION):
    scenarios = run_off_scenarios(projection, 2020, projection.paths, Target(portfolio, TERMS))
    (trend,) = simulated_capital(scenarios, [Request([portfolio], CURVE, dates=1)], TERMS)
    members = Members.of(portfolio, scenarios.best, CURVE, 2020, TERMS, variation=0.0)
    assert members.lives @ members.value == pytest.approx(trend.bel)
    joint = with_own_deaths(trend, members, scenarios, 0.995)
    return individual_risk(members, scenarios, joint, sizes), members


def test_capital_is_the_binomial_quantile_and_fades_with_the_root_of_size():
    certain = PROJECTION.with_simulator(PROJECTION.simulator.without_process_risk())
    risk, members = risk_of(Portfolio.of("male", 85, 1e4, lives=1e4), [400, 1_000_000], certain)
    q = certain.best_estimate.death_probability("male", age=85, year=2020)
    for size in risk.sizes:
        fewest = stats.binom.ppf(0.005, size.lives, q)
        exact = (q - fewest / size.lives) * members.at_risk[0] / members.value[0]
        assert size.individual.value == pytest.approx(exact, rel=0.08)
        assert size.combined.value == pytest.approx(size.individual.value)
    _, own, large = risk.sizes
    assert own is risk.own
    assert own.individual.value / large.individual.value == pytest.approx(10, rel=0.1)


def test_with_size_the_capital_falls_to_that_of_the_trend():
    risk, _ = risk_of(Portfolio.of("male", 85, 20, lives=20), [1_000_000])
    assert risk.own.combined.value > 1.3 * risk.trend.value
    assert risk.sizes[-1].combined.value == pytest.approx(risk.trend.value, rel=0.02)


def test_a_resized_portfolio_keeps_the_mix():
    portfolio = Portfolio.of("male", [60, 80, 90], [600, 900, 0], lives=[600, 300, 5])
    members = Members.of(portfolio, TABLE, CURVE, 2020, TERMS, variation=1.0)
    assert members.resized(30).lives.tolist() == [20, 10]
    assert members.resized(9000).lives.tolist() == [6000, 3000]


def test_rows_count_as_policies_only_if_the_file_shows_it_or_the_study_says_so():
    grouped, policies = Portfolio.of("male", [60, 61], 1e6), Portfolio.of("male", [60, 60], 1e3)
    assert [rows_are_counted(grouped, stated) for stated in (None, True)] == [False, True]
    assert [rows_are_counted(policies, stated) for stated in (None, False)] == [True, False]
    assert rows_are_counted(Portfolio.of("male", 60, 1e6, lives=100), None)


def test_a_policy_file_and_its_grouped_form_give_the_same_bel_and_standard_scr():
    rng = np.random.default_rng(2)
    sex, age = rng.choice(["male", "female"], 5000), rng.integers(45, 100, 5000)
    amount = rng.lognormal(8, 1, 5000)
    policies = Portfolio.of(sex, age, amount, partner_amount=0.7 * amount)
    cells = sorted(set(zip(sex, age, strict=True)))
    totals = np.array([amount[(sex == s) & (age == x)].sum() for s, x in cells])
    grouped = Portfolio.of(*zip(*cells, strict=True), totals, partner_amount=0.7 * totals)
    one, other = (standard_formula(each, TABLE, CURVE) for each in (policies, grouped))
    assert (one.bel, one.scr, one.risk_margin) == pytest.approx(
        (other.bel, other.scr, other.risk_margin), rel=1e-12
    )
