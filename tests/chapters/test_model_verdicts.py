"""The validation tests that need no history: pace, model risk and the Danish model mortality."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from longevity.assessment.plausibility import Bounds, Plausibility
from longevity.capital.by_model import Outcome
from longevity.chapters.danish.company import benchmark_test
from longevity.chapters.models.outcomes import answer
from longevity.chapters.models.pace import own_pace
from longevity.core.counts import MortalityCounts
from longevity.core.quantiles import Estimate
from longevity.core.table import LifeTable
from longevity.danish.company import compare_company
from tests.support.danish import BENCHMARK

AGES, YEARS = np.arange(60, 90), np.arange(2007, 2012)
BOUNDS = Bounds(10, np.full(1, -0.002), np.full(1, 0.035))


def men(deaths, exposure):
    shape = (1, len(AGES), len(YEARS))
    cells = (np.broadcast_to(each, shape).astype(float) for each in (deaths, exposure))
    return MortalityCounts(("male",), AGES, YEARS, *cells)


@pytest.mark.parametrize(("fall", "passed"), [(0.0, False), (0.02, True), (0.04, False)])
def test_a_given_table_is_judged_by_its_own_pace_and_not_the_models(fall, passed):
    ages, ahead = np.arange(65, 121), np.arange(30)
    rates = 0.01 * np.exp(0.08 * (ages[:, None] - 65) - fall * ahead)
    table = LifeTable(("male",), ages, 2013 + ahead, -np.expm1(-rates)[None])
    judged = Plausibility(BOUNDS, {"own": np.array([0.01])}, ("own",))
    found = own_pace(judged, "own", SimpleNamespace(given_table=table, year=2013), men(10, 1000))
    assert found.results["pace.male"].value == pytest.approx(fall)
    assert (found.tests["pace"].passed, found.phrases["paced_ages"]) == (passed, "65–89")


def test_a_model_whose_cohort_effect_is_forced_fails_at_any_pace():
    judged = Plausibility(BOUNDS, {"own": np.array([0.01])}, ("own",))
    found = own_pace(judged, "own", SimpleNamespace(given_table=None), men(10, 1000))
    assert found.flags["forced"]
    assert not found.tests["pace"].passed


@pytest.mark.parametrize(
    ("bel", "aside", "passed"), [(104.0, [], True), (106.0, [], False), (106.0, ["other"], True)]
)
def test_a_plausible_model_must_lie_within_our_run_off_quantile(bel, aside, passed):
    def valued(name, bel):
        money = {"bel": bel, "standard_scr": 7.0, "run_off_scr": Estimate(5.0, 0.1)}
        return Outcome(name, expectancy={"male": 20.0}, **money)

    own = valued("own", 100.0)
    basis = SimpleNamespace(paths=500, age=65, factors=[], given_table=None, sexes=("male",))
    book = SimpleNamespace(paths=2000, confidence=0.995)
    models = [own, valued("lower", 80.0), valued("other", bel)]
    assert answer(own, models, [], aside, basis, book, "EUR").tests["model_risk"].passed == passed


@pytest.mark.parametrize(("wave", "passed"), [(0.02, True), (0.3, False)])
def test_a_pattern_that_the_danish_regressors_cannot_follow_fails(wave, passed):
    expected = 2000 * BENCHMARK.centred(AGES, YEARS)[0]
    deaths = expected * (1 + wave * (-1) ** (AGES // 5))[:, None]
    company = compare_company(men(deaths, 2000), BENCHMARK, (2007, 2011))
    found = benchmark_test(company)
    assert found.tests["fit"].passed == passed
    if passed:
        died, due = (each.reshape(6, -1).sum(axis=1) for each in (deaths, expected))
        pearson = stats.chi2.sf(((died - due) ** 2 / due).sum(), 6)
        assert found.results["fit.p_value"].value == pytest.approx(pearson)
