from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from longevity.core import blocks
from longevity.core.curve import Curve
from longevity.core.errors import InputError
from longevity.core.portfolio import Portfolio, Terms
from longevity.core.table import LifeTable
from longevity.learning.cohort import Cohort, cohort_capital
from longevity.learning.lives import Lives, grouped
from longevity.learning.poisson_gamma import GammaLaw
from longevity.learning.random_deaths import uniform
from longevity.learning.solvency_rule import margin_for, required_margin, shortfalls
from longevity.valuation.cash_flows import best_estimate
from longevity.valuation.standard import standard_formula
from tests.support import monthly
from tests.support.plain import gompertz_table, present_value

AGES = np.arange(50, 101)
GOMPERTZ = np.stack([0.004 * 1.1 ** (AGES - 50), 0.003 * 1.1 ** (AGES - 50)])[:, :, None]
TABLE = LifeTable(("male", "female"), AGES, np.array([2025]), GOMPERTZ, period=True)
CURVE = Curve.from_rates([1, 10, 40], [0.01, 0.025, 0.03])
PORTFOLIO = Portfolio.of(
    ["male", "female", "male", "male"],
    [55, 60, 80, 80],
    [9000, 4000, 5000, 700],
    partner_amount=[6000, 1000, 2000, 0],
    lives=[300, 200, 100, 50],
)


def cohort(size, age, table=TABLE, curve=CURVE):
    pensions = Portfolio.of("male", age, size, retirement_age=0, lives=size)
    return Lives.of(pensions, table, curve, 2025, Terms())


def enumerated(size, q, law):
    """The chance and the worst shortfall by horizon of every history, with yearly updating."""
    annuity = [sum(np.cumprod((1 - q[t:]) / 1.03)) for t in range(len(q) + 1)]
    for deaths in product(range(size + 1), repeat=len(q)):
        if sum(deaths) > size:
            continue
        # Deaths beyond the number alive leave no one, so they cannot affect a later year.
        alive, belief, chance, assets, needs = size, law, 1.0, -size * annuity[0], []
        for t, died in enumerate(deaths):
            chances = belief.probabilities(np.arange(alive), alive * q[t])
            chance *= chances[died] if died < alive else 1 - chances.sum()
            belief, alive = belief.updated(died, alive * q[t]), alive - died
            assets += alive / 1.03 ** (t + 1)
            needs.append(assets + alive * annuity[t + 1] / 1.03 ** (t + 1))
        yield chance, np.maximum.accumulate(needs)


@pytest.mark.parametrize("confidence", [0.7, 0.9, 0.995])
def test_the_rule_agrees_with_exact_enumeration(confidence):
    q, law = np.array([0.3, 0.4, 0.5]), GammaLaw(6, 8)
    table = LifeTable(("male",), np.arange(70, 74), TABLE.years, np.r_[q, 1][None, :, None], True)
    chances, worst = map(np.array, zip(*enumerated(6, q, law), strict=True))
    assert chances.sum() == pytest.approx(1)
    lives = cohort(6, 70, table, Curve.flat(0.03))
    result = required_margin(lives, law, paths=200_000, seed=1, confidence=confidence)
    for horizon in (1, 2, 3):
        order = np.argsort(worst[:, horizon - 1])
        exact = order[np.searchsorted(np.cumsum(chances[order]), confidence)]
        assert result.at(horizon).value == pytest.approx(worst[exact, horizon - 1])
    assert result.at() == result.at(50)


def test_one_factor_for_each_path_is_the_same_as_updating_every_year():
    lives, law, paths = cohort(500, 75), GammaLaw(15, 20), 20_000
    rng = np.random.default_rng(1)
    drawn = shortfalls(lives, law.draw(rng, paths), rng, "poisson")
    alive, alpha, beta = np.full(paths, 500), np.full(paths, 15.0), np.full(paths, 20.0)
    spent, updated = -lives.bel, []
    for t in range(15):
        expected = alive * lives.q[t, 0]
        died = rng.negative_binomial(alpha, beta / (beta + expected))
        alive, alpha, beta = alive - np.minimum(died, alive), alpha + died, beta + expected
        spent = spent + alive * lives.paid[0, t, 0]
        updated.append(spent + alive * lives.reserve[0, t + 1, 0])
    assert stats.ks_2samp(drawn[14], updated[14]).pvalue > 0.01
    assert stats.ks_2samp(drawn[:15].max(axis=0), np.max(updated, axis=0)).pvalue > 0.01


@pytest.mark.parametrize("partner", ["at-death", "joint-life"])
def test_simulated_lives_are_worth_what_the_table_says(partner):
    terms = Terms(partner=partner, indexation=0.02)
    lives = Lives.of(PORTFOLIO, TABLE, CURVE, 2025, terms)
    assert lives.bel == pytest.approx(present_value(PORTFOLIO, TABLE, CURVE, 2025, terms))
    rng = np.random.default_rng(2)
    fair = shortfalls(lives, np.ones(2000), rng, "binomial")
    assert np.all(np.abs(fair.mean(axis=1)) < 4 * fair.std(axis=1) / 2000**0.5)
    light = shortfalls(lives, np.full(2000, 0.8), rng, "binomial")[-1]
    shocked = present_value(PORTFOLIO, TABLE.shocked(0.2), CURVE, 2025, terms)
    assert light.mean() == pytest.approx(shocked - lives.bel, abs=4 * light.std() / 2000**0.5)


@pytest.mark.parametrize("partner", ["at-death", "dutch"])
def test_simulated_lives_with_real_benefits_are_worth_what_the_table_says(partner):
    rng, table = np.random.default_rng(7), gompertz_table(2025, ages=(35, 120))
    policies = monthly.random_policies(rng, 60)
    policies = replace(policies, lives=np.full(60, 500.0))
    terms = Terms(frequency=12, timing="advance", partner=partner, elapsed=0.3, expense_share=0.1)
    lives = Lives.of(policies, table, CURVE, 2025, terms)
    assert lives.bel == pytest.approx(best_estimate(policies, table, CURVE, 2025, terms))
    fair = shortfalls(lives, np.ones(500), rng, "binomial")
    assert np.all(np.abs(fair.mean(axis=1)) < 4 * fair.std(axis=1) / 500**0.5)
    light = shortfalls(lives, np.full(500, 0.8), rng, "binomial")[-1]
    shocked = best_estimate(policies, table.shocked(0.2), CURVE, 2025, terms)
    assert light.mean() == pytest.approx(shocked - lives.bel, rel=0.02)


@pytest.mark.parametrize("partner", ["at-death", "dutch"])
@pytest.mark.parametrize("deaths", ["poisson", "binomial"])
def test_the_last_days_before_the_table_closes_cost_next_to_nothing(deaths, partner):
    table = gompertz_table(2025, ages=(60, 100))
    ages, known = [85.002, 86.0005, 87.001, 88.4], [np.nan, np.nan, 90.001, 80.0]
    policies = Portfolio.of("female", ages, 1, partner_share=0.7, partner_age=known, lives=1e4)
    terms = Terms(frequency=12, timing="advance", partner=partner)
    lives = Lives.of(policies, table, CURVE, 2025, terms)
    light = shortfalls(lives, np.full(50, 0.8), np.random.default_rng(8), deaths)[-1]
    shocked = best_estimate(policies, table.shocked(0.2), CURVE, 2025, terms)
    assert light.mean() == pytest.approx(shocked - lives.bel, rel=0.05)


@pytest.mark.parametrize("deaths", ["poisson", "binomial"])
@pytest.mark.parametrize("size", [3, 150, 1490, 1510])
def test_a_year_s_deaths_have_the_stated_law(deaths, size):
    table = LifeTable(("male",), AGES[:2], TABLE.years, np.array([[[0.125], [1.0]]]), period=True)
    lives = cohort(size, 50, table, Curve.flat(0.0))
    excess = shortfalls(lives, np.full(50_000, 0.8), np.random.default_rng(6), deaths)[0]
    died = np.rint(size - lives.bel - excess).astype(int)
    law = stats.poisson(size * 0.1) if deaths == "poisson" else stats.binom(size, 0.1)
    counts = np.arange(min(died.max(), size - 1) + 1)
    seen = np.cumsum(np.bincount(died))[counts] / len(died)
    assert np.abs(seen - law.cdf(counts)).max() < 1.63 / len(died) ** 0.5


def test_the_uniform_draws_are_those_of_splitmix64():
    from_seed_zero = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert [uniform(n) for n in (1, 2, 3)] == [(bits >> 11) / 2**53 for bits in from_seed_zero]


def test_groups_years_and_paths_die_independently():
    q = np.array([[[0.1], [0.1], [0.1], [1.0]]])
    table = LifeTable(("male",), AGES[:4], TABLE.years, q, period=True)
    pensions = Portfolio.of("male", [50, 51], 500, retirement_age=0, lives=500)
    lives = Lives.of(pensions, table, Curve.flat(0.0), 2025, Terms())
    first, both = shortfalls(lives, np.ones(20_480), np.random.default_rng(3), "poisson")[:2]
    released = lives.paid[0, 0] + lives.reserve[0, 1]
    assert first.var() == pytest.approx(50 * released @ released, rel=0.04)
    others = [both - first, np.roll(first, 1), np.roll(first, 256)]
    assert np.abs(np.corrcoef(first, others)[0, 1:]).max() < 0.03


def test_a_huge_cohort_needs_the_value_at_the_factor_s_quantile():
    law, size = GammaLaw(75, 100), 10**8
    result = required_margin(cohort(size, 65), law, paths=20_000, seed=3)
    stressed = TABLE.shocked(1 - law.quantile(0.005))
    value = present_value(Portfolio.of("male", 65, size), stressed, CURVE, 2025, Terms())
    assert result.at().value == pytest.approx(value - result.bel, abs=3 * result.at().error)


def test_the_result_does_not_depend_on_the_workers():
    lives = Lives.of(PORTFOLIO, TABLE, CURVE, 2025, Terms())
    alone = required_margin(lives, GammaLaw(75, 100), paths=4500, seed=4)
    with ThreadPoolExecutor(2) as pool, blocks.using(pool):
        shared = required_margin(lives, GammaLaw(75, 100), paths=4500, seed=4)
    assert np.array_equal(alone.margins, shared.margins)
    single = margin_for(lives, GammaLaw(75, 100), 7, paths=4500, seed=4)
    assert (single.value, single.error) == pytest.approx((alone.at(7).value, alone.at(7).error))


def test_unequal_amounts_count_as_fewer_lives():
    policies = Portfolio.of("male", [70, 70, 70, 60, 60, 60, 80], [1, 1, 1, 10, 1, 1, 0])
    group, count = grouped(policies, Terms())
    assert (group.tolist(), count.tolist()) == ([1, 1, 1, 0, 0, 0, -1], [1, 3])
    with pytest.raises(InputError, match="no amounts"):
        grouped(Portfolio.of("male", 70, 0), Terms())


def test_a_cohort_is_valued_only_while_someone_is_left():
    capital = cohort_capital(
        Cohort("male", 80, 2025, TABLE),
        CURVE,
        GammaLaw(80, 100),
        sizes=[3, 1000],
        times=[15, 40],
        paths=500,
        seed=5,
    )
    assert capital.times.tolist() == [0, 15]
    assert np.isnan(capital.rule[0]).tolist() == [[False, True], [False, False]]
    formula = standard_formula(Portfolio.of("male", 80, 1), TABLE, CURVE, year=2025)
    assert capital.standard[0] == pytest.approx((formula.scr + formula.risk_margin) / formula.bel)
    with pytest.raises(InputError, match="aged 100"):
        Cohort("male", 100, 2025, TABLE)
