from dataclasses import replace

import numpy as np
import pytest

from longevity.chapters.danish.unsystematic import by_size
from longevity.core import blocks
from longevity.core.curve import Curve
from longevity.core.portfolio import Portfolio, Terms
from longevity.danish.calibration import Calibration
from longevity.danish.company import compare_company
from longevity.danish.company_updates import OnBenchmark, exposed_lives, retest, simulate_company
from longevity.danish.regression import factors
from longevity.danish.stresses import named_stresses, stress_costs
from longevity.danish.unsystematic import Rule, formulas, unsystematic_stress
from longevity.valuation.scenario_values import Liabilities
from tests.support.danish import BENCHMARK, company_counts
from tests.support.plain import present_value

CURVE, TERMS = Curve.flat(0.03), Terms()
PENSIONS = Portfolio.of(["male", "female"], [50, 75], 1000, partner_amount=[700, 0])


def compared(counts):
    return compare_company(counts, BENCHMARK, (counts.years[0], counts.years[-1]))


def simulated(company, portfolio, *, tested, updates):
    size = {"tested": tested, "updates": updates, "confidence": 0.995, "seed": 1}
    return simulate_company(company, BENCHMARK, portfolio, CURVE, 2013, TERMS, **size)


@pytest.mark.parametrize("first", [2008, 2010, 2012])
def test_the_formulas_give_the_moments_of_next_years_estimate(first):
    company = compared(company_counts(500, (0, 0, -0.3), years=(first, 2012), seed=4))
    died, due = company.deaths.sum(axis=(0, 1)), company.expected.sum(axis=(0, 1))
    alpha, coming = died.sum() / due.sum(), company.expected_next.sum()
    new = np.random.default_rng(1).poisson(alpha * coming, 400_000)
    ratio = (died[-4:].sum() + new) / (due[-4:].sum() + coming) / alpha
    found = formulas(company, Rule())
    exact, constant = found["conditional"], found["conditional-constant"]
    assert exact.mean == pytest.approx(ratio.mean(), abs=2e-4)
    assert exact.deviation == pytest.approx(ratio.std(), rel=0.005)
    assert exact.stress == pytest.approx(1 - np.quantile(ratio, 0.005), rel=0.06)
    assert found["observed"].deviation == pytest.approx(ratio.std(), rel=0.03)
    assert found["expected"].stress == pytest.approx(found["observed"].stress * np.sqrt(alpha))
    assert constant.mean == pytest.approx(
        died[-4:].sum() / died.sum() + 0.2 if first == 2008 else 1
    )


def test_other_confidence_levels_and_windows():
    assert Rule(0.975, window=4).stress(100) == pytest.approx(1.96 / 20, abs=1e-5)


def test_a_tiny_company_is_capped_and_told():
    counts = company_counts(0.05)
    company = compared(replace(counts, deaths=0 * counts.deaths))
    own = unsystematic_stress(company, None, BENCHMARK, Rule(cap=0.5), "observed")
    assert (own.formula, own.ratio.stress) == ("expected", 0.5)
    fallback, cap = by_size(own, Rule(cap=0.5), "observed").warnings
    assert "needs observed deaths" in fallback
    assert "capped at 50.00%" in cap
    assert Rule().stress(1) == Rule().stress(0) == 1


def test_without_experience_the_size_comes_from_the_lives_or_is_missing():
    portfolio = Portfolio.of("female", 80, 1, lives=1000)
    own = unsystematic_stress(None, portfolio, BENCHMARK, Rule())
    by_hand = 1000 * BENCHMARK.centred(np.array([80]), np.arange(2008, 2013))[1].sum()
    assert own.ratio.stress == pytest.approx(2.6 / np.sqrt(5 * by_hand))
    assert unsystematic_stress(None, PENSIONS, BENCHMARK, Rule()) is None
    assert "no unsystematic part" in by_size(None, Rule(), "expected").warnings[0]


def test_on_a_large_portfolio_the_simulated_stress_is_close_to_the_formula():
    company = compared(company_counts(10_000))
    formula = Rule().stress(company.expected.sum())
    pensioners = compared(company_counts(10_000, ages=(65, 99)))
    risk = simulated(company, exposed_lives(pensioners), tested=False, updates=6000)
    assert risk.deaths_stress.value == pytest.approx(formula, rel=0.1)
    assert risk.stress.value == pytest.approx(formula, rel=0.15)


def test_with_the_tests_a_company_on_the_benchmark_seems_to_run_no_risk():
    risk = simulated(compared(company_counts(100)), PENSIONS, tested=True, updates=500)
    assert (risk.loss.value, risk.switched) == (0, 0)


def test_a_simulated_update_is_the_procedure_and_the_valuation_done_plainly():
    counts = company_counts(3000, (0.2, -0.2, 0.03), seed=2)
    company, block, ages = compared(counts), blocks.Block(5, 0, 40), BENCHMARK.table_ages
    table = BENCHMARK.table(2013, company.factors(ages))
    liabilities = Liabilities.of([PENSIONS], table, CURVE, 2013, TERMS)
    on = OnBenchmark(liabilities, BENCHMARK.centred(ages, 2013 + np.arange(liabilities.years)))
    fast = on.modelled(retest(company, tested=True, updates=40, seed=5).beta, block)
    rates = BENCHMARK.centred(counts.ages, np.array([2013]))[..., 0] * company.factors(counts.ages)
    new = [
        block.generator(sex).poisson(mean, (block.size, len(mean)))
        for sex, mean in zip(counts.sexes, rates * counts.exposure[..., -1], strict=True)
    ]
    for path in range(0, block.size, 3):
        deaths = np.dstack([counts.deaths[..., 1:], np.array(new)[:, path]])
        then = compared(replace(counts, years=counts.years + 1, deaths=deaths))
        table = BENCHMARK.table(2013, then.factors(ages))
        assert fast[path] == pytest.approx(present_value(PENSIONS, table, CURVE, 2013, TERMS))


def test_the_stress_by_value_is_the_uniform_fall_that_costs_the_loss():
    company = compared(company_counts(300, seed=3))
    risk = simulated(company, PENSIONS, tested=False, updates=500)
    lower = (1 - risk.stress.value) * company.factors(BENCHMARK.table_ages, tested=False)
    value = present_value(PENSIONS, BENCHMARK.table(2013, lower), CURVE, 2013, TERMS)
    assert value - risk.value == pytest.approx(risk.loss.value, rel=0.002)
    widows = Portfolio.of("male", 70, 0, partner_amount=1)
    assert simulated(company, widows, tested=False, updates=20).stress is None


def test_the_capital_of_each_stress_by_hand():
    beta = np.array([0.0, -0.2, -0.1])
    company, pension = compared(company_counts(50_000, beta)), Portfolio.of("male", 70, 1000)
    stress = np.array([[0.02, 0.1], [0.04, 0.2]])
    fitted = Calibration((30, 90), stress, 0 * stress, np.zeros(2), 0.001, np.zeros(2))

    def annuity(level=0.0, trend=0.0, poisson=0.0, shock=0.0):
        alive, value = 1.0, 0.0
        for s, age in enumerate(range(70, 120), start=1):
            ends = np.minimum([age, age + 1], 110)
            mu = (1 - level) * BENCHMARK.level[0] * (1 - (1 + trend) * BENCHMARK.trend[0]) ** s
            rate = (1 - poisson) * factors(np.array([age]), beta)[0] * mu[ends].mean()
            alive *= 1 - (1 - shock) * (1 - np.exp(-rate))
            value += 1000 * alive / 1.03**s
        return value

    for unisex, own in ((True, (0.03, 0.15)), (False, (0.02, 0.1))):
        stresses = named_stresses(BENCHMARK, company, fitted, 0.05, 2013, unisex=unisex)
        costs = stress_costs(stresses, pension, CURVE, 2013, TERMS, "eu-2016")
        stressed = [annuity(*own, 0.05), annuity(0.06, 0.06, 0.05), annuity(shock=0.2)]
        assert [cost.bel + cost.scr for cost in costs] == pytest.approx(stressed)
        assert costs[0].bel == pytest.approx(annuity())
        further = annuity(own[0] + 0.001, own[1], 0.05) - stressed[0]
        assert costs[0].error == pytest.approx(further, rel=1e-4)
    assert {each.best_estimate for each in stresses} == {"Danish model mortality"}
    assert named_stresses(BENCHMARK, None, fitted, 0, 2013)[0].best_estimate == "Danish benchmark"
