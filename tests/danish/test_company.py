from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import chi2

from longevity.chapters.danish.company import benchmark_test
from longevity.core.errors import InputError
from longevity.danish.company import compare_company
from longevity.danish.regression import last_accepted, regress, regressors, steps_taken
from tests.support.danish import BENCHMARK, company_counts

YEARS = (2008, 2012)


def compared(counts):
    return compare_company(counts, BENCHMARK, (counts.years[0], counts.years[-1]))


def test_the_regressors():
    values = regressors(np.array([20, 40, 45, 60, 75, 80, 100, 105]))
    assert values.T.tolist() == [
        [1, 1, 0.75, 0, 0, 0, 0, 0],
        [1, 1, 1, 1, 0.25, 0, 0, 0],
        [1, 1, 1, 1, 1, 1, 0, 0],
    ]


def test_the_regression_agrees_with_statsmodels_on_the_cells():
    counts = company_counts(2000, (0.2, -0.15, 0.05), seed=1)
    fits = compared(counts).regressions[0]
    x, t = (grid.ravel() for grid in np.meshgrid(counts.ages, counts.years, indexing="ij"))
    level, kept = BENCHMARK.level[0], 1 - BENCHMARK.trend[0]
    centred = (level[x] * kept[x] ** (t - 2012) + level[x + 1] * kept[x + 1] ** (t - 2012)) / 2
    deaths, expected = counts.deaths[0].ravel(), centred * counts.exposure[0].ravel()
    family = sm.families.Poisson()
    logliks = [family.loglike(deaths, expected)]
    for free in (1, 2, 3):
        glm = sm.GLM(deaths, regressors(x)[:, :free], family, exposure=expected).fit(tol=1e-12)
        assert fits.beta[free, :free, 0] == pytest.approx(glm.params, abs=1e-6)
        logliks.append(glm.llf)
    ratios = 2 * np.array([logliks[3] - logliks[0], *np.diff(logliks)[::-1]])
    assert fits.statistics()[:, 0] == pytest.approx(ratios, abs=1e-7)
    assert fits.p_values()[:, 0] == pytest.approx(chi2.sf(ratios, [3, 1, 1, 1]), rel=1e-6)


def test_under_the_benchmark_the_first_test_rejects_one_time_in_twenty():
    company = compared(company_counts(1000))
    expected = company.expected[0].sum(axis=1)
    deaths = np.random.default_rng(1).poisson(expected[:, None], (len(expected), 10_000))
    rejected = regress(company.ages, deaths.astype(float), expected).p_values()[0] < 0.05
    assert rejected.mean() == pytest.approx(0.05, abs=0.0065)  # Three standard errors.


@pytest.mark.parametrize(
    ("rejected", "free", "steps"),
    [("0111", 0, 1), ("1100", 3, 2), ("1011", 2, 3), ("1001", 1, 4), ("1000", 0, 4)],
)
def test_the_sequence_of_tests(rejected, free, steps):
    verdicts = np.array([digit == "1" for digit in rejected])
    assert (last_accepted(verdicts), steps_taken(verdicts)) == (free, steps)


@pytest.mark.parametrize(
    ("beta", "steps"), [((0, 0, 0), 1), ((0.4, 0, 0), 4), ((0.1, -0.3, 0), 3), ((0, 0.1, -0.2), 2)]
)
def test_planted_coefficients_come_back_with_the_steps_shown(beta, steps):
    company = compared(company_counts(50_000, beta))
    assert company.beta() == pytest.approx(np.array([beta, beta]), abs=1e-6)
    assert len(benchmark_test(company).exhibits["tests"].rows) == 2 * steps


@pytest.mark.parametrize(
    ("lives", "verdict"), [(0.2, "is not rejected"), (100, "is rejected, but")]
)
def test_a_company_without_deaths_keeps_the_benchmark_and_is_told(lives, verdict):
    counts = company_counts(lives)
    company = compared(replace(counts, deaths=0 * counts.deaths))
    limit = 2 * company.expected[0].sum()
    assert company.regressions[0].statistics()[0, 0] == pytest.approx(limit)
    assert not company.beta().any()
    assert not company.beta(tested=False).any()
    assert verdict in benchmark_test(company).warnings[0]


def test_no_deaths_below_sixty_gives_the_limit_and_a_warning():
    counts = company_counts(1000, (0, -0.2, -0.1))
    counts.deaths[:, counts.ages < 60] = 0
    company = compared(counts)
    assert company.beta()[0, 1:] == pytest.approx([-0.2, -0.1], abs=1e-6)
    found = benchmark_test(company)
    assert "No men died at the ages 25–59" in found.warnings[0]
    assert found.exhibits["coefficients"].rows[2][2] == "Unbounded"


def test_sparse_deaths_always_converge():
    company = compared(company_counts(3))
    expected = company.expected[0].sum(axis=1)
    deaths = np.random.default_rng(1).poisson(expected[:, None], (len(expected), 3000))
    fits = regress(company.ages, deaths.astype(float), expected)
    assert np.all(np.diff(fits.gain, axis=0) > -1e-6)
    assert np.isfinite(fits.beta).all()


@pytest.mark.parametrize(
    ("ages", "beta", "degrees"),
    [((65, 99), (0, -0.3, 0.1), [2, 1, 1, 0]), ((25, 58), (0.3, -0.3, 0), [2, 0, 1, 1])],
)
def test_a_coefficient_that_the_ages_do_not_identify_is_not_tested(ages, beta, degrees):
    company = compared(company_counts(100_000, beta, ages=ages))
    assert company.regressions[0].degrees().tolist() == degrees
    assert company.beta()[0] == pytest.approx(beta, abs=1e-6)


def test_a_company_of_one_sex_leaves_the_other_on_the_benchmark():
    company = compared(company_counts(50_000, (0, 0, -0.2)).select(sex="female"))
    assert company.beta() == pytest.approx(np.array([[0, 0, 0], [0, 0, -0.2]]), abs=1e-6)
    assert benchmark_test(company).warnings == [
        "There is no experience for men: they get the Danish benchmark."
    ]


def test_fewer_than_five_years_are_tested_with_a_warning():
    company = compared(company_counts(50_000, (0, 0, -0.2), years=(2011, 2012)))
    assert company.beta()[:, 2] == pytest.approx(-0.2, abs=1e-6)
    assert "we have 2" in benchmark_test(company).warnings[0]


def test_a_year_without_experience_is_refused():
    counts = company_counts(100)
    counts.deaths[..., 2] = np.nan
    with pytest.raises(InputError, match="no exposure in 2010"):
        compare_company(counts, BENCHMARK, YEARS)
